//! A file that cannot be formatted gets no edits: its diagnostics say why, and a save must go on.

use eo_analysis::{File, Origin};
use tower_lsp_server::ls_types::*;

use crate::snapshot::Snapshot;

fn own_file(snapshot: &Snapshot, document: &TextDocumentIdentifier) -> Option<File> {
    snapshot.file(&document.uri).filter(|file| file.origin(&snapshot.db) == Origin::Project)
}

pub(crate) fn document(snapshot: &Snapshot, params: &DocumentFormattingParams) -> Option<Vec<TextEdit>> {
    let (db, file) = (&snapshot.db, own_file(snapshot, &params.text_document)?);
    let edits = file.with_formatter(db, |formatter| formatter.document_edits(file.tree(db)));
    Some(snapshot.text_edits(file, edits.ok()?))
}

pub(crate) fn range(snapshot: &Snapshot, params: &DocumentRangeFormattingParams) -> Option<Vec<TextEdit>> {
    let (db, file) = (&snapshot.db, own_file(snapshot, &params.text_document)?);
    let range = snapshot.text_range(file, params.range);
    let edits = file.with_formatter(db, |formatter| formatter.range_edits(file.tree(db), range));
    Some(snapshot.text_edits(file, edits.ok()?))
}

pub(crate) fn on_type(snapshot: &Snapshot, params: &DocumentOnTypeFormattingParams) -> Option<Vec<TextEdit>> {
    let (db, file) = (&snapshot.db, own_file(snapshot, &params.text_document_position.text_document)?);
    let cursor = snapshot.offset(file, params.text_document_position.position);
    Some(snapshot.text_edits(file, eo_fmt::on_type_edits(file.text(db), file.dialect(db).version, cursor)))
}
