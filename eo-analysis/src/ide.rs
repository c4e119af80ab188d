//! Editor features, as plain functions of the database. Places are byte offsets.

mod assists;
mod completion;
mod documentation;
mod hierarchy;
mod hover;
mod inlay_hints;
mod markup;
mod navigation;
mod occurrences;
mod reference;
mod rename;
mod semantic_tokens;
mod semantics;
mod signature_help;
mod source;
mod structure;
mod symbols;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use eo_syntax::{Edit, TextRange};

pub use assists::{Assist, AssistKind, assists};
pub use completion::{Completion, Completions, completions};
pub use hierarchy::{Calls, incoming_calls, outgoing_calls, subtypes, supertypes};
pub use hover::{Hover, hover};
pub use inlay_hints::{InlayHint, InlayHintKind, inlay_hints};
pub use markup::Markup;
pub use navigation::{
    Reference, alias_links, definitions, highlights, implementations, object_at, references, type_definitions,
};
pub use reference::{Description, describe, name_links};
pub use rename::{Refusal, move_files, prepare_rename, rename};
pub use semantic_tokens::{SemanticToken, semantic_tokens};
pub use signature_help::{Signature, signature_help};
pub use structure::{Fold, FoldKind, folds, selection_ranges};
pub use symbols::{Symbol, SymbolKind, document_symbols, workspace_symbols};

use crate::File;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileRange {
    pub file: File,
    pub range: TextRange,
}

/// New files, edits of several files, and then moves.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Change {
    /// The edits of one file do not overlap, and all refer to its text before the change.
    pub edits: Vec<(File, Vec<Edit>)>,
    pub moves: Vec<(File, PathBuf)>,
    pub new_files: Vec<(PathBuf, String)>,
    /// The edits that the user must confirm, each with the reason.
    pub doubts: Vec<(FileRange, String)>,
}

impl Change {
    fn replace(&mut self, file: File, range: TextRange, text: impl Into<String>) {
        let edit = Edit { range, text: text.into() };
        match self.edits.iter_mut().rfind(|(edited, _)| *edited == file) {
            Some((_, edits)) if edits.contains(&edit) => {}
            Some((_, edits)) => edits.push(edit),
            None => self.edits.push((file, vec![edit])),
        }
    }
}
