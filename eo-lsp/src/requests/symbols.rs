#![expect(deprecated, reason = "the protocol's types still have the field `deprecated`")]

use eo_analysis::ide::{self, Symbol};
use tower_lsp_server::ls_types::*;

use crate::snapshot::Snapshot;

pub(super) fn kind(kind: ide::SymbolKind) -> SymbolKind {
    match kind {
        ide::SymbolKind::Package => SymbolKind::PACKAGE,
        ide::SymbolKind::Object => SymbolKind::CLASS,
        ide::SymbolKind::Method => SymbolKind::METHOD,
        ide::SymbolKind::Test => SymbolKind::FUNCTION,
        ide::SymbolKind::Free | ide::SymbolKind::Keyword => SymbolKind::VARIABLE,
        ide::SymbolKind::Bound => SymbolKind::FIELD,
    }
}

pub(crate) fn of_document(
    snapshot: &Snapshot,
    params: &DocumentSymbolParams,
) -> Option<DocumentSymbolResponse> {
    let symbols = ide::document_symbols(&snapshot.db, snapshot.file(&params.text_document.uri)?);
    Some(if snapshot.session.can.nest_symbols {
        nested(snapshot, symbols).into()
    } else {
        flat(snapshot, symbols).into()
    })
}

pub(crate) fn of_workspace(
    snapshot: &Snapshot,
    params: &WorkspaceSymbolParams,
) -> Option<WorkspaceSymbolResponse> {
    Some(flat(snapshot, ide::workspace_symbols(&snapshot.db, &snapshot.db.files(), &params.query)).into())
}

fn nested(snapshot: &Snapshot, symbols: Vec<Symbol>) -> Vec<DocumentSymbol> {
    let converted = symbols.into_iter().map(|symbol| DocumentSymbol {
        name: symbol.name,
        detail: symbol.detail,
        kind: kind(symbol.kind),
        tags: None,
        deprecated: None,
        range: snapshot.range(symbol.place.file, symbol.range),
        selection_range: snapshot.range(symbol.place.file, symbol.place.range),
        children: Some(nested(snapshot, symbol.children)),
    });
    converted.collect()
}

fn flat(snapshot: &Snapshot, symbols: Vec<Symbol>) -> Vec<SymbolInformation> {
    let mut pending: Vec<Symbol> = symbols.into_iter().rev().collect();
    let mut converted = Vec::new();
    while let Some(Symbol { name, kind: own, container, place, children, .. }) = pending.pop() {
        pending.extend(children.into_iter().rev());
        converted.extend(snapshot.location(place).map(|location| SymbolInformation {
            name,
            kind: kind(own),
            tags: None,
            deprecated: None,
            location,
            container_name: Some(container),
        }));
    }
    converted
}
