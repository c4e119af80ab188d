use eo_analysis::ide;
use tower_lsp_server::ls_types::*;

use crate::snapshot::Snapshot;

pub(crate) fn complete(snapshot: &Snapshot, params: &CompletionParams) -> Option<CompletionResponse> {
    let (file, offset) = snapshot.place(&params.text_document_position)?;
    let found = ide::completions(&snapshot.db, file, offset);
    let range = snapshot.range(file, found.range);
    let can = &snapshot.session.can;
    let items = found.items.into_iter().enumerate().map(|(rank, item)| {
        let snippet = item.snippet.filter(|_| can.expand_snippets);
        CompletionItem {
            kind: Some(match item.kind {
                ide::SymbolKind::Package => CompletionItemKind::MODULE,
                ide::SymbolKind::Object => CompletionItemKind::CLASS,
                ide::SymbolKind::Method | ide::SymbolKind::Test => CompletionItemKind::METHOD,
                ide::SymbolKind::Free => CompletionItemKind::VARIABLE,
                ide::SymbolKind::Bound => CompletionItemKind::FIELD,
                ide::SymbolKind::Keyword => CompletionItemKind::KEYWORD,
            }),
            label_details: can
                .show_label_details
                .then_some(CompletionItemLabelDetails { detail: None, description: Some(item.origin) }),
            detail: Some(item.detail),
            documentation: snapshot.documentation(&item.documentation, can.complete_in_markdown),
            tags: item.is_deprecated.then(|| vec![CompletionItemTag::DEPRECATED]),
            sort_text: Some(format!("{rank:05}")),
            filter_text: Some(item.label.trim_start_matches("^.").to_owned()),
            insert_text_format: snippet.is_some().then_some(InsertTextFormat::SNIPPET),
            text_edit: Some(TextEdit::new(range, snippet.unwrap_or_else(|| item.label.clone())).into()),
            additional_text_edits: item.alias.map(|edit| snapshot.text_edits(file, vec![edit])),
            label: item.label,
            ..CompletionItem::default()
        }
    });
    Some(CompletionList { is_incomplete: found.is_incomplete, items: items.collect() }.into())
}
