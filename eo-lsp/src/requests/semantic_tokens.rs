use std::sync::Mutex;

use eo_analysis::File;
use eo_analysis::ide::{self, SymbolKind};
use eo_syntax::{TextRange, TextSize};
use tower_lsp_server::ls_types::*;

use crate::server::lock;
use crate::snapshot::Snapshot;

/// The last tokens that the client got for a document, and their number.
pub(crate) type SentTokens = Mutex<(u64, Vec<SemanticToken>)>;

const NUMBERS_PER_TOKEN: u32 = 5;

/// In the order of the numbers in [`tokens`].
pub(crate) fn legend() -> SemanticTokensLegend {
    let types = ["namespace", "class", "method", "parameter", "property", "function"];
    let modifiers = ["declaration", "readonly", "defaultLibrary", "deprecated", "atom", "test"];
    SemanticTokensLegend {
        token_types: types.map(SemanticTokenType::new).into(),
        token_modifiers: modifiers.map(SemanticTokenModifier::new).into(),
    }
}

fn tokens(snapshot: &Snapshot, file: File, within: TextRange) -> Vec<SemanticToken> {
    let document = snapshot.document(file);
    let mut previous = Position::default();
    let tokens = ide::semantic_tokens(&snapshot.db, file, within).into_iter().map(|token| {
        let Range { start, end } = document.range(token.range);
        let before = std::mem::replace(&mut previous, start);
        let is_test = token.kind == SymbolKind::Test;
        let modifiers = [
            token.is_declaration,
            token.is_constant,
            token.is_library,
            token.is_deprecated,
            token.is_atom,
            is_test,
        ];
        SemanticToken {
            delta_line: start.line - before.line,
            delta_start: start.character - if start.line == before.line { before.character } else { 0 },
            length: end.character.saturating_sub(start.character),
            token_type: match token.kind {
                SymbolKind::Package | SymbolKind::Keyword => 0,
                SymbolKind::Object => 1,
                SymbolKind::Method => 2,
                SymbolKind::Free => 3,
                SymbolKind::Bound => 4,
                SymbolKind::Test => 5,
            },
            token_modifiers_bitset: modifiers
                .into_iter()
                .rev()
                .fold(0, |bits, is_on| bits << 1 | u32::from(is_on)),
        }
    });
    tokens.collect()
}

/// All the tokens, and the ones that were sent before them.
fn renew(snapshot: &Snapshot, uri: &Uri) -> Option<(SemanticTokens, SemanticTokens)> {
    let file = snapshot.file(uri)?;
    let data = tokens(snapshot, file, TextRange::up_to(TextSize::of(file.text(&snapshot.db))));
    let Some(open) = snapshot.open.get(&file) else {
        return Some((SemanticTokens { result_id: None, data }, SemanticTokens::default()));
    };
    let mut sent = lock(&open.sent_tokens);
    let old = SemanticTokens {
        result_id: Some(sent.0.to_string()),
        data: std::mem::replace(&mut sent.1, data.clone()),
    };
    sent.0 += 1;
    Some((SemanticTokens { result_id: Some(sent.0.to_string()), data }, old))
}

pub(crate) fn full(snapshot: &Snapshot, params: &SemanticTokensParams) -> Option<SemanticTokensResult> {
    Some(renew(snapshot, &params.text_document.uri)?.0.into())
}

pub(crate) fn delta(
    snapshot: &Snapshot,
    params: &SemanticTokensDeltaParams,
) -> Option<SemanticTokensFullDeltaResult> {
    let (new, old) = renew(snapshot, &params.text_document.uri)?;
    if old.result_id.as_ref() != Some(&params.previous_result_id) {
        return Some(new.into());
    }
    let start = old.data.iter().zip(&new.data).take_while(|(old, new)| old == new).count();
    let (removed, added) = (&old.data[start..], &new.data[start..]);
    let kept = removed.iter().rev().zip(added.iter().rev()).take_while(|(old, new)| old == new).count();
    let edit = (removed != added).then(|| SemanticTokensEdit {
        start: start as u32 * NUMBERS_PER_TOKEN,
        delete_count: (removed.len() - kept) as u32 * NUMBERS_PER_TOKEN,
        data: Some(added[..added.len() - kept].to_vec()),
    });
    Some(SemanticTokensDelta { result_id: new.result_id, edits: edit.into_iter().collect() }.into())
}

pub(crate) fn range(
    snapshot: &Snapshot,
    params: &SemanticTokensRangeParams,
) -> Option<SemanticTokensRangeResult> {
    let file = snapshot.file(&params.text_document.uri)?;
    Some(
        SemanticTokens {
            result_id: None,
            data: tokens(snapshot, file, snapshot.text_range(file, params.range)),
        }
        .into(),
    )
}
