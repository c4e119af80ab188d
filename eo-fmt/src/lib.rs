//! A formatter for EO that writes the official layout and never changes the meaning.
//!
//! Every result is parsed again and compared with the original before it is returned.

mod canonical;
mod edits;
mod literals;
mod meaning;
pub mod objects;
mod options;
mod positions;
mod source;
mod whitespace;

use std::fmt;

use eo_syntax::{Dialect, Era, MAX_NESTING, SyntaxError, Tree, Version};

use crate::canonical::Handles;
use crate::objects::Program;
use crate::source::Source;

pub use edits::{document_edits, on_type_edits, range_edits};
pub use literals::{dashed_hex, java_double, literal_text};
pub use options::{Options, Penalties, Style};
pub use positions::Positions;

/// Why a file is left as it is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Error {
    /// It has errors that are not of white space alone.
    Syntax(Vec<SyntaxError>),
    /// The formatted text would not mean the same.
    MeaningChanged,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Error::Syntax(_) => "the file has syntax errors",
            Error::MeaningChanged => "formatting would change what the file means",
        })
    }
}

impl std::error::Error for Error {}

/// Formats a file, with the line ending that most of its lines have.
pub fn format(tree: &Tree, dialect: Dialect, options: &Options) -> Result<String, Error> {
    with_stack_for(tree.text(), || format_on_this_stack(tree, dialect, options))
}

/// Runs a recursion over the objects of `text` on a stack that its deepest possible nesting fits.
pub fn with_stack_for<T>(text: &str, run: impl FnOnce() -> T) -> T {
    let size = 128 * 1024 + text.len().min(6 * MAX_NESTING) * 8 * 1024;
    stacker::maybe_grow(size, size, run)
}

fn format_on_this_stack(tree: &Tree, dialect: Dialect, options: &Options) -> Result<String, Error> {
    let text = tree.text();
    let windows_lines = text.matches("\r\n").count();
    let source = match windows_lines {
        0 => Source::of(tree, dialect),
        _ => Source::new(&text.replace("\r\n", "\n"), dialect),
    };
    let refusal = || Error::Syntax(Source::of(tree, dialect).errors().cloned().collect());
    // Whether a lone carriage return ends a line is for the user to say.
    if source.text.contains('\r') && Source::of(tree, dialect).has_errors() {
        return Err(refusal());
    }
    let source = if source.has_errors() { repair(&source).ok_or_else(refusal)? } else { source };
    let canonical = dialect.version.era() == Era::Current
        && options.style != Some(Style::Preserve)
        && !source.has_disputed_literal();
    let formatted = match canonical.then(|| source.program()).flatten() {
        Some(program) => settle(source, &program, options)?,
        None => preserve(&source)?,
    };
    Ok(if 2 * windows_lines > text.matches('\n').count() {
        formatted.replace('\n', "\r\n")
    } else {
        formatted
    })
}

/// One pass of the canonical printer. [`format`] repeats it until nothing changes, as the official
/// goal does; the official test packs describe a single pass.
pub fn print_once(text: &str, options: &Options) -> Result<String, Error> {
    let source = Source::new(text, Dialect::pinned(Version::CURRENT));
    let program = source.program().ok_or_else(|| Error::Syntax(source.errors().cloned().collect()))?;
    Ok(pass(&source, &program, &program, options)?.map_or(source.text, |(next, _)| next.text))
}

/// Whether two texts have no errors, mean the same and have the same comments.
pub fn equivalent(left: &str, right: &str, dialect: Dialect) -> bool {
    let [one, other] = [left, right].map(|text| Source::new(&text.replace("\r\n", "\n"), dialect));
    let same_program = || one.program().is_some_and(|program| one.same_program(&program, &other).is_some());
    let is_current = dialect.version.era() == Era::Current;
    !one.has_errors()
        && (one.has_same_core(&other)
            || is_current
                && with_stack_for(std::cmp::max_by_key(left, right, |text| text.len()), same_program))
}

/// The file with regular white space, if that is all it takes to have no errors.
fn repair(broken: &Source) -> Option<Source> {
    let mended = Source::new(&whitespace::regularise(&broken.text, broken.dialect.version)?, broken.dialect);
    let [before, after] =
        [broken, &mended].map(|source| source.text.chars().filter(|c| !c.is_ascii_whitespace()));
    (before.eq(after) && !mended.has_errors()).then_some(mended)
}

fn preserve(source: &Source) -> Result<String, Error> {
    let tidied =
        [whitespace::regularise, whitespace::tidy].map(|tidy| tidy(&source.text, source.dialect.version));
    let mut safe = tidied.into_iter().flatten();
    safe.find(|text| *text == source.text || source.has_same_core(&Source::new(text, source.dialect)))
        .ok_or(Error::MeaningChanged)
}

/// Prints and parses until the text repeats. As in the official goal, only the last pass has the
/// user's penalties.
fn settle(mut source: Source, original: &Program, options: &Options) -> Result<String, Error> {
    const MOST_PASSES: usize = 64;
    let defaults = Options { style: options.style, ..Options::default() };
    let mut program = None;
    let mut earlier: Vec<String> = Vec::new();
    while earlier.len() < MOST_PASSES
        && let Some((next, resolved)) =
            pass(&source, program.as_ref().unwrap_or(original), original, &defaults)?
    {
        earlier.push(std::mem::replace(&mut source, next).text);
        program = Some(resolved);
        // Nameless attributes are ordered by their line numbers, which can swap them for ever.
        if let Some(first) = earlier.iter().position(|text| *text == source.text) {
            source = Source::new(earlier[first..].iter().min().unwrap_or(&source.text), source.dialect);
            program = source.program();
            break;
        }
    }
    if *options == defaults {
        return Ok(source.text);
    }
    let last = pass(&source, program.as_ref().unwrap_or(original), original, options)?;
    Ok(last.map_or(source.text, |(next, _)| next.text))
}

/// The next text, or `None` if it is this one. Handles stay where moving them changes the meaning,
/// and a program that the canonical layout has no form for keeps its own.
fn pass(
    source: &Source,
    program: &Program,
    original: &Program,
    options: &Options,
) -> Result<Option<(Source, Program)>, Error> {
    let comments: Vec<&str> = source.comments().collect();
    let printed = [Handles::Move, Handles::Stay].into_iter();
    let mut printed =
        printed.filter_map(|handles| canonical::print(program, &comments, options, handles)).peekable();
    let tidied = if printed.peek().is_none() { Some(preserve(source)?) } else { None };
    for text in printed.chain(tidied) {
        if text == source.text {
            return Ok(None);
        }
        let next = Source::new(&text, source.dialect);
        if let Some(resolved) = source.same_program(original, &next) {
            return Ok(Some((next, resolved)));
        }
    }
    Err(Error::MeaningChanged)
}
