//! Colours that depend on what a name means.

use eo_syntax::{AttrKind, TextRange};

use super::documentation::is_older_name;
use super::occurrences::{Role, Target};
use super::source::Source;
use super::symbols::SymbolKind;
use crate::{Db, File};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SemanticToken {
    pub range: TextRange,
    pub kind: SymbolKind,
    pub is_declaration: bool,
    pub is_constant: bool,
    pub is_atom: bool,
    pub is_library: bool,
    /// A name that the library keeps only for older programs.
    pub is_deprecated: bool,
}

/// The names within a range whose meaning is known, in order.
pub fn semantic_tokens(db: &dyn Db, file: File, within: TextRange) -> Vec<SemanticToken> {
    let source = Source::new(db, file);
    let names = source.occurrences().iter().filter(|occurrence| {
        within.intersect(occurrence.range).is_some()
            && source.text[occurrence.range].starts_with(char::is_alphabetic)
    });
    let tokens = names.filter(|occurrence| !source.guesses(occurrence)).filter_map(|occurrence| {
        let plain = SemanticToken {
            range: occurrence.range,
            kind: SymbolKind::Package,
            is_declaration: matches!(occurrence.role, Role::Declaration(_)),
            is_constant: false,
            is_atom: false,
            is_library: false,
            is_deprecated: false,
        };
        let Target::Attribute(definition) = source.targets(occurrence).into_iter().next()? else {
            return Some(plain);
        };
        Some(SemanticToken {
            kind: SymbolKind::of(db, definition),
            is_constant: matches!(definition.data(db).kind, AttrKind::Bound { constant: true, .. }),
            is_atom: definition.object(db).is_some_and(|object| object.is_atom(db)),
            is_library: definition.source(db).is_library(),
            is_deprecated: is_older_name(source, definition),
            ..plain
        })
    });
    tokens.collect()
}
