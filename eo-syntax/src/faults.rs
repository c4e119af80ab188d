//! Collects syntax errors, weighs them by how sure the version is, and keeps one a line.

use text_size::{TextRange, TextSize};

use crate::error::{Fix, Severity, SyntaxCode, SyntaxError};
use crate::{Dialect, Feature, LineIndex};

pub(crate) const TRAILING: &str = "trailing whitespace at end of line";

pub(crate) struct Faults<'t> {
    text: &'t str,
    pub(crate) dialect: Dialect,
    pub(crate) found: Vec<SyntaxError>,
}

impl<'t> Faults<'t> {
    pub(crate) fn new(text: &'t str, dialect: Dialect) -> Faults<'t> {
        Faults { text, dialect, found: Vec::new() }
    }

    pub(crate) fn has(&self, feature: Feature) -> bool {
        self.dialect.version.has(feature)
    }

    pub(crate) fn push(&mut self, error: SyntaxError) {
        self.found.push(error);
    }

    pub(crate) fn error(
        &mut self,
        code: SyntaxCode,
        range: TextRange,
        message: impl Into<String>,
        hint: &str,
    ) {
        self.push(SyntaxError::new(code, range, message, hint));
    }

    /// Breaks a rule of the versions with `rule`: only a warning while a version without it is plausible.
    pub(crate) fn breaks(&mut self, rule: Feature, mut error: SyntaxError) {
        if self.dialect.surely_has(rule) {
            self.push(error);
        } else if self.has(rule) {
            error.hint.push_str(" (other versions of EO allow this; set `dialect` in eo.toml to be sure)");
            // There a comment belongs to the object under it, and parentheses may keep a dot from reaching back.
            let may_harm = |fix: &Fix| match error.code {
                SyntaxCode::Comment => true,
                SyntaxCode::BlankLine => {
                    fix.edits.iter().any(|edit| follows_comment(self.text, edit.range.start()))
                }
                SyntaxCode::RedundantParentheses => self.text[error.range].contains('.'),
                _ => false,
            };
            error.fix = error.fix.take().filter(|fix| rule != Feature::SpecifiedSyntax || !may_harm(fix));
            self.push(error.warning());
        }
    }

    /// Breaks a rule of current EO that older versions did not have.
    pub(crate) fn breaks_spec(
        &mut self,
        code: SyntaxCode,
        range: TextRange,
        message: impl Into<String>,
        hint: &str,
    ) {
        self.breaks(Feature::SpecifiedSyntax, SyntaxError::new(code, range, message, hint));
    }

    /// Breaks the specification of current EO in a way that its parser lets pass.
    pub(crate) fn bends_spec(&mut self, code: SyntaxCode, range: TextRange, message: &str, hint: &str) {
        if self.has(Feature::SpecifiedSyntax) {
            self.push(SyntaxError::new(code, range, message, hint).warning());
        }
    }

    /// Breaks the specification in a way that the parser let pass until 0.63.
    pub(crate) fn enforced(&mut self, error: SyntaxError) {
        self.push(if self.dialect.surely_has(Feature::EnforcedSyntax) { error } else { error.warning() });
    }

    /// The official words for a fault, which 0.63 changed.
    pub(crate) fn worded<'w>(&self, earlier: &'w str, later: &'w str) -> &'w str {
        if self.has(Feature::EnforcedSyntax) { later } else { earlier }
    }

    /// Checks that `gap`, which holds only white space, is `expected`.
    pub(crate) fn spacing(&mut self, gap: TextRange, expected: &str, message: &str, tolerated: bool) {
        let found = &self.text[gap];
        if found == expected || found.contains(|c: char| !matches!(c, ' ' | '\t')) {
            return;
        }
        let (hint, title) = match (expected, found) {
            ("", _) => ("remove the space", "Remove the space"),
            (_, "") => ("put a space here", "Insert a space"),
            _ => ("write exactly one space here", "Write one space"),
        };
        let error = SyntaxError::new(SyntaxCode::Spacing, gap, message, hint)
            .fixed(Fix::replace(title, gap, expected));
        self.push(if tolerated && self.has(Feature::SpecifiedSyntax) { error.warning() } else { error });
    }

    /// In order of position, with the most telling fault of each line.
    pub(crate) fn finish(mut self) -> Vec<SyntaxError> {
        if self.found.is_empty() {
            return self.found;
        }
        // Past the limit of nesting the tree is not to be trusted.
        if let Some(limit) =
            self.found.iter().find(|error| error.code == SyntaxCode::TooDeep).map(|error| error.range.start())
        {
            self.found.retain(|error| error.range.start() <= limit);
        }
        let lines = LineIndex::new(self.text);
        for error in &mut self.found {
            error.range = visible(self.text, error.range);
        }
        self.found.sort_by_key(|error| {
            let start = error.range.start();
            (
                lines.line(start),
                error.severity != Severity::Error,
                urgency(error.code),
                error.message != TRAILING,
                start,
            )
        });
        self.found.dedup_by_key(|error| lines.line(error.range.start()));
        self.found
    }
}

fn follows_comment(text: &str, line_start: TextSize) -> bool {
    text[..line_start.into()].lines().next_back().is_some_and(|line| line.trim_start().starts_with('#'))
}

/// Lower comes first: a cause before what it may have caused.
fn urgency(code: SyntaxCode) -> u8 {
    match code {
        SyntaxCode::TooDeep => 0,
        SyntaxCode::InvisibleCharacter => 1,
        SyntaxCode::Indentation => 2,
        SyntaxCode::MissingArgument | SyntaxCode::Continuation => 4,
        SyntaxCode::BlankLine => 5,
        SyntaxCode::MissingName | SyntaxCode::NonameAttribute => 6,
        _ => 3,
    }
}

/// Widens an empty range to a character of its line, or to the line break of an empty line.
fn visible(text: &str, range: TextRange) -> TextRange {
    if !range.is_empty() {
        return range;
    }
    let (before, after) = text.split_at(range.start().into());
    match (before.chars().next_back(), after.chars().next()) {
        (Some(last), None | Some('\r' | '\n')) if last != '\n' => {
            TextRange::new(range.start() - TextSize::of(last), range.end())
        }
        (_, Some(next)) => TextRange::at(range.start(), TextSize::of(next)),
        _ => range,
    }
}
