//! Diagnostics as people and programs read them.

pub mod coverage;
pub mod doubt;
pub mod failure;
pub mod machine;
pub mod tests;
pub mod text;

use std::fmt;
use std::io::Write;

use eo_analysis::{Category, Database, Diagnostic, File, Notice};
use eo_syntax::{LineIndex, Severity, TextRange};

use crate::inputs::Paths;

/// A diagnostic with its places spelled out.
pub struct Finding<'db> {
    pub place: Place<'db>,
    pub category: Category,
    pub code: &'static str,
    pub severity: Severity,
    pub message: &'db str,
    pub hint: Option<&'db str>,
    pub related: Vec<(Place<'db>, &'db str)>,
}

pub struct Place<'db> {
    pub path: String,
    /// The line and the column in characters, from 1.
    pub start: (usize, usize),
    /// Just past the last character.
    pub end: (usize, usize),
    /// The text to quote, where there is one.
    pub source: Option<(&'db str, &'db LineIndex, TextRange)>,
}

/// Tells of a failure of the command itself, on standard error.
pub fn complain(message: fmt::Arguments<'_>) {
    // Nothing more can be done when standard error is closed too.
    let _ = writeln!(anstream::stderr(), "{}", text::headline(Severity::Error, &message.to_string()));
}

/// Tells of something that the user would not expect, on standard error.
pub fn warn(message: fmt::Arguments<'_>) {
    let _ = writeln!(anstream::stderr(), "{}", text::headline(Severity::Warning, &message.to_string()));
}

/// A user's text with the characters that would steer a terminal made visible.
pub fn printable(text: &str) -> String {
    let shown = |char: char| match char {
        '\n' | '\t' => char,
        ..' ' => char::from_u32(0x2400 + u32::from(char)).unwrap_or(char::REPLACEMENT_CHARACTER),
        _ if char.is_control() => char::REPLACEMENT_CHARACTER,
        _ => char,
    };
    text.chars().map(shown).collect()
}

/// Shows a diagnostic on standard error, for commands whose standard output is something else.
pub fn show(finding: &Finding<'_>) {
    let _ = writeln!(anstream::stderr(), "{}\n", text::render(finding));
}

impl<'db> Finding<'db> {
    pub fn new(db: &'db Database, paths: &Paths, file: File, found: &'db Diagnostic) -> Finding<'db> {
        let related = found
            .related
            .iter()
            .map(|other| (Place::new(db, paths, other.file, other.range), &*other.message));
        Finding {
            place: Place::new(db, paths, file, found.range),
            category: found.category,
            code: found.code,
            severity: found.severity,
            message: &found.message,
            hint: found.hint.as_deref(),
            related: related.collect(),
        }
    }

    pub fn of_notice(paths: &Paths, notice: &'db Notice) -> Finding<'db> {
        Finding {
            place: Place::point(paths.show(&notice.path), notice.line, notice.column),
            category: Category::Syntax,
            code: notice.code,
            severity: notice.severity,
            message: &notice.message,
            hint: None,
            related: Vec::new(),
        }
    }

    fn full_message(&self) -> String {
        self.hint.map_or_else(|| self.message.to_owned(), |hint| format!("{}; {hint}", self.message))
    }
}

impl<'db> Place<'db> {
    pub fn new(db: &'db Database, paths: &Paths, file: File, range: TextRange) -> Place<'db> {
        let path = paths.show_file(db, file);
        if let Some(error) = file.undecodable(db) {
            return Place::point(path, error.line, error.column);
        }
        let (text, lines) = (file.text(db), file.lines(db));
        let (start, end) = (lines.position(text, range.start()), lines.position(text, range.end()));
        Place { path, start, end, source: Some((text, lines, range)) }
    }

    fn point(path: String, line: usize, column: usize) -> Place<'db> {
        Place { path, start: (line, column), end: (line, column + 1), source: None }
    }
}

fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Hint => "hint",
    }
}

/// `1 file`, `2 files`
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
