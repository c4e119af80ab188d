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
mod project;
mod reordering;
mod source;
mod whitespace;

use std::fmt;

use eo_syntax::{Alone, Dialect, Feature, MAX_NESTING, Parse, SyntaxError, Tree, Version, readings};

use crate::canonical::Handles;
use crate::objects::Program;
use crate::source::{Resolved, Source};

pub use edits::{document_edits, on_type_edits, range_edits};
pub use literals::{dashed_hex, java_double, literal_text};
pub use options::{Options, Penalties, Style};
pub use positions::Positions;
pub use project::{Project, Unseen};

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

/// How to read and write one file.
#[derive(Clone, Copy)]
pub struct Formatter<'a> {
    pub dialect: Dialect,
    pub options: Options,
    pub project: &'a dyn Project,
}

impl Formatter<'_> {
    /// Formats a file, with the line ending that most of its lines have.
    pub fn format(self, tree: &Tree) -> Result<String, Error> {
        let text = tree.text();
        let windows_lines = text.matches("\r\n").count();
        let unix = if windows_lines == 0 { tree.clone() } else { Tree::new(text.replace("\r\n", "\n")) };
        let as_given = || Source::read(tree, self.dialect, self.project);
        let refusal = || Error::Syntax(as_given().errors().cloned().collect());
        // Whether a lone carriage return ends a line is for the user to say.
        if unix.text().contains('\r') && as_given().has_errors() {
            return Err(refusal());
        }
        let formatted = with_stack_for(text, || match Source::read(&unix, self.dialect, self.project) {
            source if !source.has_errors() => self.format_sound(&unix, source),
            _ if eo_syntax::may_lack_space(&unix) => Err(refusal()),
            broken => repair(&broken)
                .ok_or_else(refusal)
                .and_then(|(tree, mended)| self.format_sound(&tree, mended)),
        })?;
        Ok(if 2 * windows_lines > text.matches('\n').count() {
            formatted.replace('\n', "\r\n")
        } else {
            formatted
        })
    }

    /// One pass of the canonical printer. [`Formatter::format`] repeats it until nothing changes, as
    /// the official goal does; the official test packs describe a single pass.
    pub fn print_once(self, text: &str) -> Result<String, Error> {
        let source = Source::read(&Tree::new(text), self.dialect, self.project);
        let resolved = source.resolved().ok_or_else(|| Error::Syntax(source.errors().cloned().collect()))?;
        Ok(pass(&source, &resolved, &resolved.program, &self.options)?
            .map_or(source.text, |(next, _)| next.text))
    }

    /// Whether two texts have no errors, mean the same and have the same comments, in every version
    /// that the first may be of.
    pub fn equivalent(self, left: &str, right: &str) -> bool {
        let [one, other] = [left, right].map(|text| Tree::new(text.replace("\r\n", "\n")));
        let source = Source::read(&one, self.dialect, self.project);
        with_stack_for(std::cmp::max_by_key(left, right, |text| text.len()), || {
            !source.has_errors()
                && source.means_the_same(&Source::read(&other, self.dialect, self.project))
                && self.suits_all_versions(&one, &other)
        })
    }

    fn format_sound(self, tree: &Tree, source: Source) -> Result<String, Error> {
        let suits =
            |text: &String| text == tree.text() || self.suits_all_versions(tree, &Tree::new(text.as_str()));
        let is_canonical = self.options.style != Some(Style::Preserve)
            && !self.dialect.is_ahead()
            && source.has(Feature::CanonicalLayout)
            && !source.has_disputed_literal();
        if self.dialect.is_pinned() {
            return match is_canonical.then(|| source.resolved()).flatten() {
                Some(resolved) => settle(source, &resolved, &self.options),
                None => preserve(&source, &|_| true),
            };
        }
        if is_canonical {
            // The layout of the likely version may drop what another needs, and the newest drops the least.
            for version in [self.dialect.version, Version::LATEST] {
                let pinned = Source::read(tree, Dialect::pinned(version), self.project);
                let resolved = pinned.resolved().filter(|_| !pinned.has_errors());
                let text = resolved.and_then(|resolved| settle(pinned, &resolved, &self.options).ok());
                if let Some(text) = text.filter(suits) {
                    return Ok(text);
                }
            }
        }
        preserve(&source, &suits)
    }

    /// Whether each version that accepts `before` accepts `after`, and reads it as the same program.
    fn suits_all_versions(self, before: &Tree, after: &Tree) -> bool {
        if self.dialect.is_pinned() {
            return true;
        }
        readings(before, self.dialect).all(|old| {
            let new = Parse::new(after, old.dialect);
            new.is_accepted()
                && Source::of(before, old, self.project).means_the_same(&Source::of(after, new, self.project))
        })
    }
}

/// [`Formatter::format`] for a file whose project cannot be seen.
pub fn format(tree: &Tree, dialect: Dialect, options: &Options) -> Result<String, Error> {
    Formatter { dialect, options: *options, project: &Unseen }.format(tree)
}

/// [`Formatter::print_once`] for a file of 0.62.1 that stands alone.
pub fn print_once(text: &str, options: &Options) -> Result<String, Error> {
    Formatter { dialect: Dialect::pinned(Version::CURRENT), options: *options, project: &Alone }
        .print_once(text)
}

/// [`Formatter::equivalent`] for a file whose project cannot be seen.
pub fn equivalent(left: &str, right: &str, dialect: Dialect) -> bool {
    Formatter { dialect, options: Options::default(), project: &Unseen }.equivalent(left, right)
}

/// Runs a recursion over the objects of `text` on a stack that its deepest possible nesting fits.
pub fn with_stack_for<T>(text: &str, run: impl FnOnce() -> T) -> T {
    let size = 128 * 1024 + text.len().min(6 * MAX_NESTING) * 8 * 1024;
    stacker::maybe_grow(size, size, run)
}

/// The version whose rules on blank lines and text blocks the white space follows. The rules of
/// 0.62 part a comment from its object, so they hold only where no older version accepts the text.
fn spacing_version(source: &Source) -> Version {
    let dialect = source.parse.dialect;
    let is_older = |version: &Version| !version.has(Feature::SpecifiedSyntax);
    if dialect.is_pinned() || is_older(&dialect.version) {
        return dialect.version;
    }
    let loosened =
        Tree::new(whitespace::regularise(&source.text, BEFORE_THE_RULES).unwrap_or(source.text.clone()));
    readings(&loosened, dialect).map(|parse| parse.dialect.version).find(is_older).unwrap_or(dialect.version)
}

/// The last version with no rules on blank lines.
const BEFORE_THE_RULES: Version = Version(0, 61, 3);

/// The file with regular white space, if that is all it takes to have no errors.
fn repair<'a>(broken: &Source<'a>) -> Option<(Tree, Source<'a>)> {
    let tree = Tree::new(whitespace::regularise(&broken.text, spacing_version(broken))?);
    let mended = Source::read(&tree, broken.parse.dialect, broken.project);
    let [before, after] =
        [broken, &mended].map(|source| source.text.chars().filter(|c| !c.is_ascii_whitespace()));
    (before.eq(after) && !mended.has_errors()).then_some((tree, mended))
}

/// Only white space changes, and only into a text that `suits`.
fn preserve(source: &Source, suits: &dyn Fn(&String) -> bool) -> Result<String, Error> {
    let version = spacing_version(source);
    let mut tidied =
        [whitespace::regularise, whitespace::tidy].into_iter().filter_map(|tidy| tidy(&source.text, version));
    tidied
        .find(|text| *text == source.text || source.has_same_core(&source.with_text(text)) && suits(text))
        .ok_or(Error::MeaningChanged)
}

/// Prints and parses until the text repeats. As in the official goal, only the last pass has the
/// user's penalties.
fn settle(mut source: Source, original: &Resolved, options: &Options) -> Result<String, Error> {
    const MOST_PASSES: usize = 64;
    let defaults = Options { style: options.style, ..Options::default() };
    let mut latest = None;
    let mut earlier: Vec<String> = Vec::new();
    while earlier.len() < MOST_PASSES
        && let Some((next, resolved)) =
            pass(&source, latest.as_ref().unwrap_or(original), &original.program, &defaults)?
    {
        earlier.push(std::mem::replace(&mut source, next).text);
        latest = Some(resolved);
        // Nameless attributes are ordered by their line numbers, which can swap them for ever.
        if let Some(first) = earlier.iter().position(|text| *text == source.text) {
            source = source.with_text(earlier[first..].iter().min().unwrap_or(&source.text));
            latest = source.resolved();
            break;
        }
    }
    if *options == defaults {
        return Ok(source.text);
    }
    let last = pass(&source, latest.as_ref().unwrap_or(original), &original.program, options)?;
    Ok(last.map_or(source.text, |(next, _)| next.text))
}

/// The next text, or `None` if it is this one. Handles stay where moving them changes the meaning,
/// and a program that the canonical layout has no form for keeps its own.
fn pass<'a>(
    source: &Source<'a>,
    resolved: &Resolved,
    original: &Program,
    options: &Options,
) -> Result<Option<(Source<'a>, Resolved)>, Error> {
    let printed = [Handles::Move, Handles::Stay].into_iter();
    let mut printed =
        printed.filter_map(|handles| canonical::print(source, resolved, options, handles)).peekable();
    let tidied = if printed.peek().is_none() { Some(preserve(source, &|_| true)?) } else { None };
    for text in printed.chain(tidied) {
        if text == source.text {
            return Ok(None);
        }
        let next = source.with_text(&text);
        if let Some(resolved) = source.same_program(original, &next) {
            return Ok(Some((next, resolved)));
        }
    }
    Err(Error::MeaningChanged)
}
