use std::fmt::Display;

use eo_analysis::ide;
use tower_lsp_server::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp_server::ls_types::*;

use crate::snapshot::Snapshot;
use crate::uri;

const REQUEST_FAILED: i64 = -32803;

fn refused(reason: impl Display) -> Error {
    Error {
        code: ErrorCode::ServerError(REQUEST_FAILED),
        message: format!("Cannot rename: {reason}.").into(),
        data: None,
    }
}

pub(crate) fn prepare(
    snapshot: &Snapshot,
    params: &TextDocumentPositionParams,
) -> Option<Result<PrepareRenameResponse>> {
    let (file, offset) = snapshot.place(params)?;
    let name = ide::prepare_rename(&snapshot.db, file, offset).map_err(refused);
    Some(name.map(|range| PrepareRenameResponse::Range(snapshot.range(file, range))))
}

pub(crate) fn rename(snapshot: &Snapshot, params: &RenameParams) -> Option<Result<WorkspaceEdit>> {
    let (file, offset) = snapshot.place(&params.text_document_position)?;
    Some(match ide::rename(&snapshot.db, file, offset, &params.new_name) {
        Ok(change) if !change.moves.is_empty() && !snapshot.can_move_files() => {
            Err(refused("its file must be renamed too, which this editor cannot be asked to do"))
        }
        Ok(change) if !change.doubts.is_empty() && !snapshot.session.can.confirm_edits => {
            Err(refused(&change.doubts[0].1))
        }
        Ok(change) => Ok(snapshot.workspace_edit(change)),
        Err(refusal) => Err(refused(refusal)),
    })
}

pub(crate) fn files(snapshot: &Snapshot, params: &RenameFilesParams) -> Option<WorkspaceEdit> {
    let db = &snapshot.db;
    let path = |text: &str| uri::to_path(&text.parse().ok()?);
    let renames = params.files.iter().filter_map(|rename| path(&rename.old_uri).zip(path(&rename.new_uri)));
    let moves = renames.flat_map(|(old, new)| {
        db.files().into_iter().filter_map(move |file| {
            Some((file, new.iter().chain(file.path(db).strip_prefix(&old).ok()?).collect()))
        })
    });
    let change = ide::move_files(db, &moves.collect::<Vec<_>>());
    (!change.edits.is_empty()).then(|| snapshot.workspace_edit(change))
}
