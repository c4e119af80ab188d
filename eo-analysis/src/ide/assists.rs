//! Code actions that need no diagnostic. Each is a file that opens with a before and an after.

pub(super) mod aliases;
mod change_signature;
mod create_attribute;
mod extract_attribute;
mod inline_attribute;
mod meaning;
mod move_object;
mod notation;

use eo_syntax::{Edit, TextRange};

use super::Change;
use super::source::Source;
use crate::{Db, File};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AssistKind {
    Fix,
    Rewrite,
    Extract,
    Inline,
    Signature,
    Move,
    OrganizeAliases,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Assist {
    pub title: String,
    pub kind: AssistKind,
    pub change: Change,
}

/// What can be done at a cursor or a selection.
pub fn assists(db: &dyn Db, file: File, selection: TextRange) -> Vec<Assist> {
    let source = Source::new(db, file);
    if source.is_library() {
        return Vec::new();
    }
    let offset = selection.start();
    let mut assists = aliases::import(source, offset);
    assists.extend(
        [
            create_attribute::bound(source, offset),
            create_attribute::free(source, offset),
            aliases::shorten(source, offset),
            aliases::remove_unused(source, offset),
            notation::to_vertical(source, offset),
            notation::to_horizontal(source, offset),
            extract_attribute::assist(source, selection),
            inline_attribute::assist(source, offset),
            aliases::sort(source),
        ]
        .into_iter()
        .flatten(),
    );
    assists.extend(change_signature::assists(source, offset));
    assists.extend(move_object::assists(source, offset));
    assists.retain(|assist| assist.change.edits.iter().all(|(file, edits)| file.admits(db, edits)));
    assists
}

impl Assist {
    fn new(title: impl Into<String>, kind: AssistKind, source: Source<'_>, edits: Vec<Edit>) -> Assist {
        Assist {
            title: title.into(),
            kind,
            change: Change { edits: vec![(source.file, edits)], ..Change::default() },
        }
    }
}

impl Source<'_> {
    /// Inserts whole lines at the start of a line or at the end of the text. `lines` are split by `\n`.
    fn insert_lines(self, offset: eo_syntax::TextSize, lines: &str) -> Edit {
        let opening = if self.before(offset).is_empty() { "" } else { "\n" };
        Edit {
            range: TextRange::empty(offset),
            text: format!("{opening}{lines}\n").replace('\n', self.newline()),
        }
    }
}

/// The lines after the first, moved from under a line with the indent `from` to under one with `to`.
fn reindented(text: &str, from: &str, to: &str) -> String {
    text.replace(&format!("\n{from}"), &format!("\n{to}"))
}
