//! `eo.toml`, and what the command line or the editor says beside it.

mod dependencies;
mod wording;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use eo_syntax::{LineIndex, Severity, SyntaxCode, TextSize, Version};
use serde::Deserialize;
use toml::de::{DeTable, DeValue};

pub use self::dependencies::DependencySource;
pub(crate) use self::dependencies::Requirement;
use crate::diagnostic::Notice;
use crate::suggest::nearest;

/// The settings of one project, with every source of them applied.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The version that the user or the project's build has stated. A subfolder's build may state another.
    pub dialect: Option<Version>,
    pub max_coupling: Option<u32>,
    pub lint_set: LintSet,
    /// By the code of the diagnostic.
    pub lint_levels: BTreeMap<String, Level>,
    pub format: eo_fmt::Options,
    pub(crate) dependencies: Vec<Requirement>,
}

/// Where the version of a file comes from.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum VersionSource {
    /// `--dialect`.
    Flag,
    /// The editor's setting.
    Editor,
    /// This `eo.toml`, `pom.xml`, makefile or `eo-version.txt`.
    File(PathBuf),
    /// A `+rt` meta, of the file or of others in its project.
    Runtime,
    /// Nothing states it, so it is told from syntax and vocabulary.
    Inferred,
}

/// A version that is stated for the files under a folder.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Pin {
    /// Empty for the whole project.
    pub folder: PathBuf,
    pub version: Version,
    pub source: VersionSource,
}

/// Settings that come from outside a project.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overrides {
    /// `--dialect`, which wins over `eo.toml`.
    pub dialect: Option<Version>,
    /// The editor's setting, which `eo.toml` wins over.
    pub editor_dialect: Option<Version>,
    /// `--max-coupling`, which wins over `eo.toml`.
    pub max_coupling: Option<u32>,
    /// `--lints`, which wins over `eo.toml`.
    pub lint_set: Option<LintSet>,
    /// `--locked`: a fetch must leave `eo.lock` as it is.
    pub is_locked: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum LintSet {
    /// The rules that find mistakes.
    #[default]
    Default,
    /// Every rule of the official linter.
    Official,
}

/// What `eo.toml` makes of a code.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Level {
    Off,
    Hint,
    #[serde(alias = "warn")]
    Warning,
    Error,
}

impl Level {
    pub(crate) fn severity(self) -> Option<Severity> {
        match self {
            Level::Off => None,
            Level::Hint => Some(Severity::Hint),
            Level::Warning => Some(Severity::Warning),
            Level::Error => Some(Severity::Error),
        }
    }
}

const KEYS: &[&str] = &["dialect", "max-coupling", "lints", "format", "dependencies"];

impl Settings {
    /// The `dialect` of an `eo.toml`, and where it stands between its quotes.
    pub(crate) fn stated_dialect(text: &str) -> Option<(Version, Range<usize>)> {
        let table = DeTable::parse(text).ok()?.into_inner();
        let value = table.get("dialect")?;
        let (span, version) = (value.span(), value.get_ref().as_str()?.parse().ok()?);
        let quotes = span.len() - text[span.clone()].trim_start_matches(['"', '\'']).len();
        Some((version, span.start + quotes..span.end - quotes))
    }

    /// Reads the text of an `eo.toml`. A wrong value costs that setting alone.
    pub(crate) fn parse(path: &Path, text: &str, notices: &mut Vec<Notice>) -> Settings {
        let mut reader = Reader { path, text, lines: LineIndex::new(text), notices };
        let mut settings = Settings::default();
        let table = match DeTable::parse(text) {
            Ok(table) => table.into_inner(),
            Err(error) => {
                let span = error.span().unwrap_or_default();
                reader.invalid(span.clone(), &wording::of_syntax(error.message(), text, span.start));
                return settings;
            }
        };
        reader.check_keys(&table, KEYS);
        for (key, value) in &table {
            match (key.get_ref().as_ref(), value.get_ref()) {
                ("dialect", _) => {
                    let version = reader.value::<String>(value).map(|name| name.parse());
                    settings.dialect = version
                        .and_then(|read| read.map_err(|why: String| reader.invalid(value.span(), &why)).ok());
                }
                ("max-coupling", _) => settings.max_coupling = reader.value(value),
                ("format", DeValue::Table(format)) => {
                    reader.check_keys(format, eo_fmt::Options::KEYS);
                    if let Some(DeValue::Table(penalties)) =
                        format.get("penalties").map(|value| value.get_ref())
                    {
                        reader.check_keys(penalties, eo_fmt::Penalties::KEYS);
                    }
                    settings.format = reader.value(value).unwrap_or_default();
                }
                ("lints", DeValue::Table(lints)) => reader.lints(lints, &mut settings),
                ("dependencies", DeValue::Table(table)) => settings.dependencies = reader.dependencies(table),
                (name @ ("format" | "lints" | "dependencies"), _) => {
                    reader.invalid(
                        value.span(),
                        &format!("`{name}` is a table: write `[{name}]`, and its keys under it"),
                    );
                }
                _ => {}
            }
        }
        settings
    }
}

struct Reader<'a> {
    path: &'a Path,
    text: &'a str,
    lines: LineIndex,
    notices: &'a mut Vec<Notice>,
}

impl Reader<'_> {
    fn lints(&mut self, table: &DeTable<'_>, settings: &mut Settings) {
        let known: Vec<&str> = std::iter::once("set").chain(crate::check::adjustable_codes()).collect();
        self.check_keys(table, &known);
        for (key, value) in table {
            if key.get_ref() == "set" {
                settings.lint_set = self.value(value).unwrap_or_default();
            } else if let Some(level) =
                known.contains(&key.get_ref().as_ref()).then(|| self.value(value)).flatten()
            {
                settings.lint_levels.insert(key.get_ref().to_string(), level);
            }
        }
    }

    fn value<T: serde::de::DeserializeOwned>(&mut self, value: &toml::Spanned<DeValue<'_>>) -> Option<T> {
        let read = T::deserialize(toml::de::ValueDeserializer::from(value.clone()));
        read.map_err(|error| {
            self.invalid(error.span().unwrap_or(value.span()), &wording::of_value(error.message()))
        })
        .ok()
    }

    fn check_keys(&mut self, table: &DeTable<'_>, known: &[&str]) {
        for key in table.keys().filter(|key| !known.contains(&key.get_ref().as_ref())) {
            let name = key.get_ref();
            let message = match nearest(name, known.iter().copied()) {
                _ if known.contains(&"set") && SyntaxCode::ALL.iter().any(|code| code.name() == name) => {
                    format!("`{name}` is a code of syntax, which has no level")
                }
                Some(nearest) => format!("unknown key `{name}`; did you mean `{nearest}`?"),
                None if known.len() < 10 => {
                    format!("unknown key `{name}`; the keys here are {}", known.join(", "))
                }
                None => format!("unknown key `{name}`"),
            };
            self.notice(key.span(), "unknown-setting", Severity::Warning, message);
        }
    }

    fn invalid(&mut self, span: Range<usize>, message: &str) {
        self.notice(span, "invalid-setting", Severity::Error, message.to_owned());
    }

    fn position(&self, offset: usize) -> (usize, usize) {
        self.lines.position(self.text, TextSize::new(self.text.floor_char_boundary(offset) as u32))
    }

    fn notice(&mut self, span: Range<usize>, code: &'static str, severity: Severity, message: String) {
        let (line, column) = self.position(span.start);
        self.notices.push(Notice { path: self.path.to_owned(), line, column, code, severity, message });
    }
}
