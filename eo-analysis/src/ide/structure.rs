//! Folds and widening selections, from the syntax alone.

use eo_syntax::{Kind, TextRange, TextSize};

use super::source::Source;
use crate::{Db, File};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FoldKind {
    Code,
    Comment,
    Metas,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Fold {
    pub range: TextRange,
    pub kind: FoldKind,
}

/// Everything of more than one line that can be folded.
pub fn folds(db: &dyn Db, file: File) -> Vec<Fold> {
    let source = Source::new(db, file);
    let lines = source.tree.nodes().filter(|node| node.kind() == Kind::Object);
    let mut folds: Vec<Fold> = lines.map(|line| Fold { range: line.range(), kind: FoldKind::Code }).collect();
    let comments = source.tree.comments().iter().map(|&range| Fold { range, kind: FoldKind::Comment });
    let metas = source.map.metas.iter().map(|meta| Fold { range: meta.range, kind: FoldKind::Metas });
    for line in comments.chain(metas) {
        match folds.last_mut() {
            Some(run)
                if run.kind == line.kind
                    && source.line_end(run.range.end()) == source.line_start(line.range.start()) =>
            {
                run.range = run.range.cover(line.range);
            }
            _ => folds.push(line),
        }
    }
    folds.retain(|fold| source.text[fold.range].contains('\n'));
    folds.sort_by_key(|fold| fold.range.start());
    folds
}

/// The ranges around `offset`, each inside the next.
pub fn selection_ranges(db: &dyn Db, file: File, offset: TextSize) -> Vec<TextRange> {
    let mut ranges: Vec<TextRange> = Vec::new();
    for node in Source::new(db, file).tree.node_at(offset).ancestors() {
        // A chain grows a link at a time.
        let links = node.children().filter(|_| node.kind() == Kind::Chain);
        let steps = links.map(|link| TextRange::new(node.range().start(), link.range().end()));
        let own_line = (node.kind() == Kind::Object).then(|| node.line_range());
        for range in steps.chain(own_line).chain([node.range()]) {
            let inner = ranges.last().copied();
            if inner != Some(range) && range.contains_range(inner.unwrap_or(TextRange::empty(offset))) {
                ranges.push(range);
            }
        }
    }
    ranges
}
