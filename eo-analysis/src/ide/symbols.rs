//! The outline of a file, and the search for a declaration by name.

use eo_syntax::{AttrKind, TextRange};

use super::FileRange;
use super::source::{Definition, Source};
use crate::{Db, File};

const MOST_MATCHES: usize = 256;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SymbolKind {
    Package,
    /// A top-level formation.
    Object,
    /// Any other formation.
    Method,
    Free,
    Bound,
    Test,
    /// `^`, `$`, a meta's name and the like.
    Keyword,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    /// The free attributes of a formation.
    pub detail: Option<String>,
    /// The path of the package or the object that has it.
    pub container: String,
    /// Its name.
    pub place: FileRange,
    /// Its whole declaration.
    pub range: TextRange,
    pub children: Vec<Symbol>,
}

impl SymbolKind {
    pub(super) fn of(db: &dyn Db, definition: Definition) -> SymbolKind {
        match definition.data(db).kind {
            AttrKind::Free { .. } => SymbolKind::Free,
            _ if definition.is_test(db) => SymbolKind::Test,
            _ if definition.object(db).is_none() => SymbolKind::Bound,
            _ if definition.is_top_level(db) => SymbolKind::Object,
            _ => SymbolKind::Method,
        }
    }
}

impl Symbol {
    pub(super) fn new(db: &dyn Db, definition: Definition) -> Symbol {
        let place = definition.place(db);
        Symbol {
            name: definition.name(db).to_owned(),
            kind: SymbolKind::of(db, definition),
            detail: definition.object(db).map(|object| object.brackets(db)),
            container: super::source::split(&definition.full_name(db)).0.to_owned(),
            place,
            range: definition.source(db).map.attrs[definition.attr].range.cover(place.range),
            children: Vec::new(),
        }
    }
}

/// The declarations of a file, nested as its text is.
pub fn document_symbols(db: &dyn Db, file: File) -> Vec<Symbol> {
    let source = Source::new(db, file);
    let written = source.map.attrs.iter().filter(|(_, place)| !place.name.is_empty());
    let mut flat: Vec<Symbol> = written.map(|(attr, _)| Symbol::new(db, source.definition(attr))).collect();
    flat.sort_by_key(|symbol| (symbol.range.start(), std::cmp::Reverse(symbol.range.end())));
    // From the end, each symbol takes those after it that lie inside it.
    let mut later: Vec<Symbol> = Vec::new();
    for mut symbol in flat.into_iter().rev() {
        while let Some(child) = later.pop_if(|next| symbol.range.contains_range(next.range)) {
            symbol.children.push(child);
        }
        later.push(symbol);
    }
    later.reverse();
    later
}

/// The bound attributes in `files` whose names have the letters of `query` in order, best first.
pub fn workspace_symbols(db: &dyn Db, files: &[File], query: &str) -> Vec<Symbol> {
    let query = query.to_lowercase();
    let mut matches = Vec::new();
    for source in files.iter().map(|&file| Source::new(db, file)) {
        for (id, attr) in source.module.attrs.iter().filter(|(_, attr)| !attr.is_free() && attr.name != "@") {
            let definition = source.definition(id);
            let Some(name) = attr.written_name() else { continue };
            let name =
                if query.contains('.') { definition.full_name(db) } else { name.to_string() }.to_lowercase();
            let mut letters = name.chars();
            if query.chars().all(|wanted| letters.any(|letter| letter == wanted)) {
                let rank =
                    (name.find(&query).unwrap_or(usize::MAX), attr.owner != source.module.root, name.len());
                matches.push((rank, definition));
            }
        }
    }
    matches.sort_by_key(|(rank, _)| *rank);
    matches.into_iter().take(MOST_MATCHES).map(|(_, definition)| Symbol::new(db, definition)).collect()
}
