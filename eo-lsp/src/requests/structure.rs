use eo_analysis::ide::{self, FoldKind};
use tower_lsp_server::ls_types::*;

use crate::snapshot::Snapshot;

/// Clients read JSON only to a depth, and nobody widens a selection this many times.
const MOST_SELECTIONS: usize = 64;

pub(crate) fn folds(snapshot: &Snapshot, params: &FoldingRangeParams) -> Option<Vec<FoldingRange>> {
    let file = snapshot.file(&params.text_document.uri)?;
    let folds = ide::folds(&snapshot.db, file).into_iter().map(|fold| {
        let range = snapshot.range(file, fold.range);
        let kind = match fold.kind {
            FoldKind::Code => None,
            FoldKind::Comment => Some(FoldingRangeKind::Comment),
            FoldKind::Metas => Some(FoldingRangeKind::Imports),
        };
        FoldingRange {
            start_line: range.start.line,
            end_line: range.end.line,
            kind,
            ..FoldingRange::default()
        }
    });
    Some(folds.collect())
}

pub(crate) fn selections(snapshot: &Snapshot, params: &SelectionRangeParams) -> Option<Vec<SelectionRange>> {
    let file = snapshot.file(&params.text_document.uri)?;
    let selections = params.positions.iter().map(|&position| {
        let ranges = ide::selection_ranges(&snapshot.db, file, snapshot.offset(file, position));
        let innermost = ranges.into_iter().take(MOST_SELECTIONS).rev().fold(
            None,
            |parent: Option<SelectionRange>, range| {
                Some(SelectionRange { range: snapshot.range(file, range), parent: parent.map(Box::new) })
            },
        );
        innermost.unwrap_or(SelectionRange { range: Range::new(position, position), parent: None })
    });
    Some(selections.collect())
}
