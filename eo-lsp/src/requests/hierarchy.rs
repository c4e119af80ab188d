//! An item is found again by the position of its name.

use eo_analysis::File;
use eo_analysis::ide::{self, Symbol};
use eo_syntax::TextSize;
use tower_lsp_server::ls_types::*;

use super::symbols::kind;
use crate::snapshot::Snapshot;

fn call_item(snapshot: &Snapshot, symbol: Symbol) -> Option<CallHierarchyItem> {
    let Location { uri, range: selection_range } = snapshot.location(symbol.place)?;
    Some(CallHierarchyItem {
        kind: kind(symbol.kind),
        range: snapshot.range(symbol.place.file, symbol.range),
        name: symbol.name,
        detail: Some(symbol.container),
        tags: None,
        data: None,
        uri,
        selection_range,
    })
}

fn type_items(snapshot: &Snapshot, symbols: Vec<Symbol>) -> Option<Vec<TypeHierarchyItem>> {
    let items = symbols.into_iter().filter_map(|symbol| {
        let CallHierarchyItem { name, kind, detail, uri, range, selection_range, .. } =
            call_item(snapshot, symbol)?;
        Some(TypeHierarchyItem { name, kind, tags: None, detail, uri, range, selection_range, data: None })
    });
    Some(items.collect())
}

fn place(snapshot: &Snapshot, uri: &Uri, name: Range) -> Option<(File, TextSize)> {
    let file = snapshot.file(uri)?;
    Some((file, snapshot.offset(file, name.start)))
}

pub(crate) fn prepare_calls(
    snapshot: &Snapshot,
    params: &CallHierarchyPrepareParams,
) -> Option<Vec<CallHierarchyItem>> {
    let (file, offset) = snapshot.place(&params.text_document_position_params)?;
    Some(
        Symbol::at(&snapshot.db, file, offset)
            .into_iter()
            .filter_map(|symbol| call_item(snapshot, symbol))
            .collect(),
    )
}

pub(crate) fn incoming(
    snapshot: &Snapshot,
    params: &CallHierarchyIncomingCallsParams,
) -> Option<Vec<CallHierarchyIncomingCall>> {
    let (file, offset) = place(snapshot, &params.item.uri, params.item.selection_range)?;
    let calls = ide::incoming_calls(&snapshot.db, file, offset).into_iter().filter_map(|calls| {
        let from_ranges =
            calls.ranges.iter().map(|&range| snapshot.range(calls.symbol.place.file, range)).collect();
        Some(CallHierarchyIncomingCall { from: call_item(snapshot, calls.symbol)?, from_ranges })
    });
    Some(calls.collect())
}

pub(crate) fn outgoing(
    snapshot: &Snapshot,
    params: &CallHierarchyOutgoingCallsParams,
) -> Option<Vec<CallHierarchyOutgoingCall>> {
    let (file, offset) = place(snapshot, &params.item.uri, params.item.selection_range)?;
    let calls = ide::outgoing_calls(&snapshot.db, file, offset).into_iter().filter_map(|calls| {
        let from_ranges = calls.ranges.iter().map(|&range| snapshot.range(file, range)).collect();
        Some(CallHierarchyOutgoingCall { to: call_item(snapshot, calls.symbol)?, from_ranges })
    });
    Some(calls.collect())
}

pub(crate) fn prepare_types(
    snapshot: &Snapshot,
    params: &TypeHierarchyPrepareParams,
) -> Option<Vec<TypeHierarchyItem>> {
    let (file, offset) = snapshot.place(&params.text_document_position_params)?;
    type_items(snapshot, Symbol::at(&snapshot.db, file, offset))
}

pub(crate) fn supertypes(
    snapshot: &Snapshot,
    params: &TypeHierarchySupertypesParams,
) -> Option<Vec<TypeHierarchyItem>> {
    let (file, offset) = place(snapshot, &params.item.uri, params.item.selection_range)?;
    type_items(snapshot, ide::supertypes(&snapshot.db, file, offset))
}

pub(crate) fn subtypes(
    snapshot: &Snapshot,
    params: &TypeHierarchySubtypesParams,
) -> Option<Vec<TypeHierarchyItem>> {
    let (file, offset) = place(snapshot, &params.item.uri, params.item.selection_range)?;
    type_items(snapshot, ide::subtypes(&snapshot.db, file, offset))
}
