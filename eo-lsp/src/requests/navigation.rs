use eo_analysis::ide::{self, FileRange};
use eo_analysis::{Db, File};
use eo_syntax::TextSize;
use tower_lsp_server::ls_types::*;

use crate::snapshot::Snapshot;

fn go(
    snapshot: &Snapshot,
    params: &GotoDefinitionParams,
    find: fn(&dyn Db, File, TextSize) -> Vec<FileRange>,
) -> Option<GotoDefinitionResponse> {
    let (file, offset) = snapshot.place(&params.text_document_position_params)?;
    let places = find(&snapshot.db, file, offset).into_iter();
    Some(places.filter_map(|place| snapshot.location(place)).collect::<Vec<_>>().into())
}

pub(crate) fn definition(
    snapshot: &Snapshot,
    params: &GotoDefinitionParams,
) -> Option<GotoDefinitionResponse> {
    go(snapshot, params, ide::definitions)
}

pub(crate) fn type_definition(
    snapshot: &Snapshot,
    params: &GotoDefinitionParams,
) -> Option<GotoDefinitionResponse> {
    go(snapshot, params, ide::type_definitions)
}

pub(crate) fn implementation(
    snapshot: &Snapshot,
    params: &GotoDefinitionParams,
) -> Option<GotoDefinitionResponse> {
    go(snapshot, params, ide::implementations)
}

pub(crate) fn references(snapshot: &Snapshot, params: &ReferenceParams) -> Option<Vec<Location>> {
    let (file, offset) = snapshot.place(&params.text_document_position)?;
    let found = ide::references(&snapshot.db, file, offset).into_iter();
    let wanted = found.filter(|reference| params.context.include_declaration || !reference.is_declaration);
    Some(wanted.filter_map(|reference| snapshot.location(reference.place)).collect())
}

pub(crate) fn highlights(
    snapshot: &Snapshot,
    params: &DocumentHighlightParams,
) -> Option<Vec<DocumentHighlight>> {
    let (file, offset) = snapshot.place(&params.text_document_position_params)?;
    let highlights =
        ide::highlights(&snapshot.db, file, offset).into_iter().map(|reference| DocumentHighlight {
            range: snapshot.range(file, reference.place.range),
            kind: Some(if reference.is_declaration {
                DocumentHighlightKind::WRITE
            } else {
                DocumentHighlightKind::READ
            }),
        });
    Some(highlights.collect())
}

pub(crate) fn links(snapshot: &Snapshot, params: &DocumentLinkParams) -> Option<Vec<DocumentLink>> {
    let file = snapshot.file(&params.text_document.uri)?;
    let links = ide::alias_links(&snapshot.db, file).into_iter().filter_map(|(range, target)| {
        let target = Some(snapshot.uri(target.file)?);
        Some(DocumentLink { range: snapshot.range(file, range), target, tooltip: None, data: None })
    });
    Some(links.collect())
}
