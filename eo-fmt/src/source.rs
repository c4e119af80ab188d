//! A parsed text, and the guard that compares it with its formatted form.

use eo_syntax::{Dialect, Feature, Names, Parse, Severity, SyntaxCode, SyntaxError, Tree};

use crate::meaning::same_meaning;
use crate::objects::{self, Program};
use crate::reordering::same_but_for_order;
use crate::{Project, canonical};

pub(crate) struct Source<'a> {
    pub text: String,
    pub project: &'a dyn Project,
    pub parse: Parse,
}

/// A text whose names are resolved.
pub(crate) struct Resolved {
    pub program: Program,
    pub names: Names,
}

impl<'a> Source<'a> {
    pub fn of(tree: &Tree, parse: Parse, project: &'a dyn Project) -> Self {
        Source { text: tree.text().to_owned(), project, parse }
    }

    pub fn read(tree: &Tree, dialect: Dialect, project: &'a dyn Project) -> Self {
        Source::of(tree, Parse::new(tree, dialect), project)
    }

    /// Another text in the same place.
    pub fn with_text(&self, text: &str) -> Self {
        Source::read(&Tree::new(text), self.parse.dialect, self.project)
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.parse.dialect.version.has(feature)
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

    /// `None` also in a version that has no canonical layout, and for `$.`, which that layout cannot write.
    pub fn resolved(&self) -> Option<Resolved> {
        if !self.has(Feature::CanonicalLayout) || self.parse.module.asked_names().any(|name| name == "$") {
            return None;
        }
        let Parse { module, source_map, dialect, .. } = &self.parse;
        let names = Names::new(module, dialect.version, self.project);
        let mut program = objects::resolved(&self.text, module, source_map, &names)?;
        if self.has(Feature::IdentityObject) {
            let is_asked =
                |name: &str| module.asked_names().any(|it| it == name) || self.project.asks_for(name);
            canonical::rename_identities(&mut program, &is_asked);
        }
        Some(Resolved { program, names })
    }

    /// The guard for changes of white space.
    pub fn has_same_core(&self, other: &Source) -> bool {
        self.is_sound_beside(other) && self.parse.module == other.parse.module
    }

    /// The guard for changes of layout: the other text, if it means what `program` does.
    pub fn same_program(&self, program: &Program, other: &Source) -> Option<Resolved> {
        other
            .resolved()
            .filter(|resolved| self.is_sound_beside(other) && same_meaning(program, &resolved.program))
    }

    /// Whichever guard the version allows.
    pub fn means_the_same(&self, other: &Source) -> bool {
        if !self.has(Feature::CanonicalLayout) {
            return self.is_sound_beside(other) && same_but_for_order(&self.parse, &other.parse);
        }
        self.has_same_core(other)
            || self.resolved().is_some_and(|own| self.same_program(&own.program, other).is_some())
    }

    fn is_sound_beside(&self, other: &Source) -> bool {
        !other.has_errors() && self.comments().map(str::trim).eq(other.comments().map(str::trim))
    }
}
