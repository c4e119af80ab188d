//! A parsed text, and the guard that compares it with its formatted form.

use eo_syntax::{Dialect, Parse, Severity, SyntaxCode, SyntaxError, Tree};

use crate::meaning::same_meaning;
use crate::objects::{self, Program};

pub(crate) struct Source {
    pub text: String,
    pub dialect: Dialect,
    parse: Parse,
}

impl Source {
    pub fn new(text: &str, dialect: Dialect) -> Self {
        Source::of(&Tree::new(text), dialect)
    }

    pub fn of(tree: &Tree, dialect: Dialect) -> Self {
        Source { text: tree.text().to_owned(), dialect, parse: Parse::new(tree, dialect) }
    }

    pub fn errors(&self) -> impl Iterator<Item = &SyntaxError> {
        self.parse.errors.iter().filter(|error| error.severity == Severity::Error)
    }

    pub fn has_errors(&self) -> bool {
        self.parse.has_errors()
    }

    /// The official parser reads one of its literals otherwise, so no new spelling is safe.
    pub fn has_disputed_literal(&self) -> bool {
        self.parse.errors.iter().any(|error| error.code == SyntaxCode::Literal)
    }

    /// The comment lines after their `#`.
    pub fn comments(&self) -> impl Iterator<Item = &str> {
        self.parse
            .source_map
            .comments
            .iter()
            .map(|&range| self.text[range].trim_start_matches(' ').get(1..).unwrap_or(""))
    }

    pub fn program(&self) -> Option<Program> {
        objects::resolve(&self.text, &self.parse.module, &self.parse.source_map)
    }

    /// The guard for changes of white space.
    pub fn has_same_core(&self, other: &Source) -> bool {
        self.is_sound_beside(other) && self.parse.module == other.parse.module
    }

    /// The guard for changes of layout: the other's program, if it means what `program` does.
    pub fn same_program(&self, program: &Program, other: &Source) -> Option<Program> {
        other.program().filter(|resolved| self.is_sound_beside(other) && same_meaning(program, resolved))
    }

    fn is_sound_beside(&self, other: &Source) -> bool {
        !other.has_errors() && self.comments().map(str::trim).eq(other.comments().map(str::trim))
    }
}
