//! `[dependencies]` of `eo.toml`.

use std::fmt;

use serde::{Deserialize, Serialize};
use toml::de::{DeTable, DeValue};

use super::{Reader, Settings};

const KEYS: &[&str] = &["path", "git", "tag", "rev", "branch"];

/// One line of the table.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Requirement {
    pub name: String,
    pub source: DependencySource,
    /// Of its name, from 1.
    pub line: usize,
    pub column: usize,
}

/// Where another project is: at `path`, or at `git` with one of the other three at most.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct DependencySource {
    pub path: Option<String>,
    pub git: Option<String>,
    pub tag: Option<String>,
    pub rev: Option<String>,
    pub branch: Option<String>,
}

impl DependencySource {
    fn fields(&self) -> impl Iterator<Item = (&'static str, &String)> {
        let values = [&self.path, &self.git, &self.tag, &self.rev, &self.branch];
        KEYS.iter().zip(values).filter_map(|(key, value)| Some((*key, value.as_ref()?)))
    }

    /// What is wrong with it. A URL or a ref that passes is nothing but data to git.
    fn fault(&self) -> Option<String> {
        let keys: Vec<&str> = self.fields().map(|(key, _)| key).collect();
        if !matches!(keys[..], ["path"] | ["git"] | ["git", _]) {
            return Some(
                "a dependency takes a `path`, or `git` with at most one of `tag`, `rev` and `branch`".into(),
            );
        }
        self.fields().find_map(|(key, value)| {
            let is_fine = match key {
                "path" => true,
                "git" => !value.starts_with('-') && !value.contains(char::is_control),
                "rev" => (4..=64).contains(&value.len()) && value.bytes().all(|it| it.is_ascii_hexdigit()),
                _ => {
                    let is_odd = |it: char| it.is_control() || " :*?[\\^~".contains(it);
                    !value.starts_with('-')
                        && !value.contains(is_odd)
                        && !value.contains("..")
                        && !value.contains("@{")
                }
            };
            let noun = if key == "rev" {
                "the hash of a commit"
            } else if key == "git" {
                "a URL"
            } else {
                "a name"
            };
            (value.is_empty() || !is_fine).then(|| format!("`{key}` takes {noun}, and {value:?} is none"))
        })
    }

    /// The text of an `eo.toml` with one more dependency.
    pub fn added_to(&self, name: &str, text: &str) -> Result<String, String> {
        if name.is_empty() || !name.chars().all(|it| it.is_ascii_alphanumeric() || "-_".contains(it)) {
            return Err(format!(
                "`{name}` is no name for a dependency: it takes letters, digits, `-` and `_`"
            ));
        }
        self.fault().map_or(Ok(()), Err)?;
        let names = |text: &str| {
            let dependencies = Settings::parse("eo.toml".as_ref(), text, &mut Vec::new()).dependencies;
            dependencies.into_iter().map(|it| it.name).collect::<Vec<_>>()
        };
        if names(text).iter().any(|it| it == name) {
            return Err(format!("there is a dependency `{name}` already; edit its line in eo.toml"));
        }
        let end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        let text =
            if text.is_empty() || text.ends_with('\n') { text.to_owned() } else { format!("{text}{end}") };
        let table = DeTable::parse(&text).map_err(|error| error.message().to_owned())?.into_inner();
        let line = format!("{name} = {self}{end}");
        let new = match table.get("dependencies").map(|header| header.span().end) {
            Some(header) => {
                let (before, after) =
                    text.split_at(header + text[header..].find('\n').map_or(0, |at| at + 1));
                format!("{before}{line}{after}")
            }
            None => format!("{text}{}[dependencies]{end}{line}", if text.is_empty() { "" } else { end }),
        };
        match names(&new).iter().any(|it| it == name) {
            true => Ok(new),
            false => Err(format!(
                "eo.toml has no line `[dependencies]` to add it under; write `{}` by hand",
                line.trim()
            )),
        }
    }
}

/// As `eo.toml` spells it.
impl fmt::Display for DependencySource {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted = |text: &str| toml::Value::from(text).to_string();
        let fields: Vec<String> =
            self.fields().map(|(key, value)| format!("{key} = {}", quoted(value))).collect();
        write!(out, "{{ {} }}", fields.join(", "))
    }
}

impl Reader<'_> {
    pub(super) fn dependencies(&mut self, table: &DeTable<'_>) -> Vec<Requirement> {
        let mut found = Vec::new();
        for (key, value) in table {
            let DeValue::Table(fields) = value.get_ref() else {
                self.invalid(
                    value.span(),
                    r#"write `{ path = "FOLDER" }` or `{ git = "URL", tag = "TAG" }`"#,
                );
                continue;
            };
            // A misspelled `tag` would quietly give another commit.
            if let Some(unknown) = fields.keys().find(|field| !KEYS.contains(&field.get_ref().as_ref())) {
                let message =
                    format!("unknown key `{}`; the keys here are {}", unknown.get_ref(), KEYS.join(", "));
                self.invalid(unknown.span(), &message);
            } else if let Some(source) = self.value::<DependencySource>(value) {
                let (line, column) = self.position(key.span().start);
                match source.fault() {
                    Some(fault) => self.invalid(value.span(), &fault),
                    None => found.push(Requirement { name: key.get_ref().to_string(), source, line, column }),
                }
            }
        }
        found
    }
}
