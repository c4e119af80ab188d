//! After an edit, parses only the lines around it.
//!
//! All that the parser carries from one line to the next is the indents of the open blocks. So the
//! lines between two *anchors*, unchanged lines whose indents are known, can be parsed alone and
//! put in place of the old ones. Tree-sitter's own reuse takes ten times as long in a large file.

use std::sync::Arc;

use text_size::{TextRange, TextSize};

use super::{Change, Kind, Node, Slot, Tree, build};

/// Telling an anchor takes a look at the indent of every line around it.
const DEEPEST_ANCHOR: usize = 64;

/// `None` when the whole text has to be parsed.
pub(crate) fn reparse(old: &Tree, text: &Arc<str>) -> Option<Tree> {
    // At a zero byte tree-sitter recovers from an error, in a way that depends on all that came before.
    if old.text.contains('\0') || text.contains('\0') {
        return None;
    }
    let changed = Change::between(&old.text, text).old;
    let index_at = |offset: TextSize| old.nodes.partition_point(|slot| slot.range.start() < offset);
    let first = old.span(0..index_at(changed.start())).rev().find(|&node| is_anchor(node));
    if old.span(0..first.map_or(0, index)).any(looks_ahead) {
        return None;
    }
    let mut later = old.span(index_at(changed.end())..old.nodes.len()).filter(|&node| is_anchor(node));
    let mut skipped = 0;
    loop {
        let last = later.nth(skipped);
        let tree = splice(old, text, first, last);
        if tree.is_some() || last.is_none() {
            return tree;
        }
        skipped = 2 * skipped + 1;
    }
}

/// Parses from the anchor `first` to the anchor `last`; with none, from the start or to the end.
/// `None` when the edit has changed how the text from `last` on is read.
fn splice(old: &Tree, text: &Arc<str>, first: Option<Node<'_>>, last: Option<Node<'_>>) -> Option<Tree> {
    let grown = |offset: TextSize| offset + TextSize::of(&**text) - TextSize::of(&*old.text);
    let depth = first.map_or(0, depth_of);
    let start = first.map_or(0, |line| usize::from(line.range().start()) - 2 * depth);
    let stop = last.map_or(text.len(), |line| grown(line.range().start()).into());
    let end = text[stop..].find('\n').map_or(text.len(), |at| stop + at + 1);
    // The blocks that are open at `first` are opened by lines that stand in for the real ones.
    let opening: String = (0..depth).map(|level| format!("{}a\n", "  ".repeat(level))).collect();
    let part = build::parse([&opening, &text[start..end]].concat().into());
    let placed = |offset: TextSize| offset + TextSize::new(start as u32) - TextSize::of(&opening);
    let twin = |at: usize, anchor: Node<'_>| {
        let at = TextSize::new((at + opening.len() - start) as u32);
        let line = part.nodes().find(|&node| is_line(node) && node.range().start() == at)?;
        (is_anchor(line) && depth_of(line) == depth_of(anchor)).then_some(line)
    };
    let new_first = first.map_or(Some(None), |line| twin(start + 2 * depth, line).map(Some))?;
    let new_last = last.map_or(Some(None), |line| twin(stop, line).map(Some))?;
    let (head, tail) = (first.map_or(1, index), last.map_or(old.nodes.len(), index));
    let fresh = new_first.map_or(1, index)..new_last.map_or(part.nodes.len(), index);
    if last.is_some() && part.span(fresh.clone()).any(looks_ahead) {
        return None;
    }

    let (around_first, around_last) = (counterparts(new_first, first), counterparts(last, new_last));
    let from_part = |node: u32| match (node as usize).checked_sub(fresh.start) {
        Some(offset) => (head + offset) as u32,
        None => around_first(node),
    };
    let from_tail = |node: u32| match (node as usize).checked_sub(tail) {
        Some(offset) => (head + fresh.len() + offset) as u32,
        None => from_part(around_last(node)),
    };
    let mut nodes = Vec::with_capacity(head + fresh.len() + old.nodes.len() - tail);
    nodes.extend(old.nodes[..head].iter().map(|&slot| Slot { after: 0, ..slot }));
    nodes.extend(part.nodes[fresh.clone()].iter().map(|slot| moved(slot, placed, from_part)));
    nodes.extend(old.nodes[tail..].iter().map(|slot| moved(slot, grown, from_tail)));

    let before = old.comments.iter().copied().take_while(|comment| usize::from(comment.start()) < start);
    let within = part.comments.iter().map(|&comment| TextRange::at(placed(comment.start()), comment.len()));
    let after = old
        .comments
        .iter()
        .filter(|comment| last.is_some_and(|line| line.range().start() <= comment.start()));
    let comments = before
        .chain(within.take_while(|comment| usize::from(comment.start()) < stop))
        .chain(after.map(|comment| TextRange::at(grown(comment.start()), comment.len())));
    Some(build::finish(text.clone(), nodes, comments.collect()))
}

fn moved(slot: &Slot, offset: impl Fn(TextSize) -> TextSize, node: impl Fn(u32) -> u32) -> Slot {
    let range = TextRange::at(offset(slot.range.start()), slot.range.len());
    Slot { kind: slot.kind, range, parent: node(slot.parent), after: 0 }
}

/// Leads from each node around one line to the node as far out from its twin.
fn counterparts(line: Option<Node<'_>>, twin: Option<Node<'_>>) -> impl Fn(u32) -> u32 + use<> {
    let around = |line: Option<Node<'_>>| -> Vec<u32> {
        line.into_iter().flat_map(Node::ancestors).map(|node| node.index).collect()
    };
    let (from, to) = (around(line), around(twin));
    move |node| to.get(from.partition_point(|&inner| inner > node)).copied().unwrap_or(0)
}

fn index(node: Node<'_>) -> usize {
    node.index as usize
}

fn is_line(node: Node<'_>) -> bool {
    matches!(node.kind(), Kind::Object | Kind::Meta)
}

fn depth_of(line: Node<'_>) -> usize {
    line.ancestors().filter(|node| node.kind() == Kind::Block).count()
}

/// Whether it is a line at which every open block is known to be two spaces deeper than the last.
fn is_anchor(node: Node<'_>) -> bool {
    let has_indent = |line: Node<'_>, depth: usize| {
        let before = line.text_before().trim_end_matches(' ');
        line.text_before().len() - before.len() == 2 * depth && (before.is_empty() || before.ends_with('\n'))
    };
    is_line(node)
        && depth_of(node) <= DEEPEST_ANCHOR
        && node.ancestors().step_by(2).zip((0..=depth_of(node)).rev()).all(|(line, depth)| {
            let first = line.parent().and_then(Node::first_child);
            has_indent(line, depth) && first.is_some_and(|first| has_indent(first, depth))
        })
}

/// Whether it is a text block for whose end the scanner may have read any number of later lines.
fn looks_ahead(node: Node<'_>) -> bool {
    let is_closed_plainly = || {
        let indent = node.text().strip_suffix("\"\"\"")?.rsplit_once('\n')?.1;
        let line = node
            .ancestors()
            .find(|&above| is_anchor(above))
            .filter(|line| line.line_range().contains_range(node.range()))?;
        (indent.len() <= 2 * depth_of(line) && indent.bytes().all(|byte| byte == b' ')).then_some(())
    };
    node.kind() == Kind::TextBlock && is_closed_plainly().is_none()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_edits_parse_only_a_few_lines() {
        const TEXT: &str = "# Top.\n\n+package a\n\n[] > app\n  \"\"\"\n  é\n  \"\"\" > t\n  [x] > f\n    x.plus > @\n      1\n  2 > y\n  3 > z\n  4 > w\n";
        let old = Tree::new(TEXT);
        let last = old.nodes().filter(|&node| is_line(node)).last();
        for (from, to) in [
            ("Top", "T"),
            ("app", "ap"),
            ("é", "e"),
            ("plus", "plus ("),
            ("1\n", "1\n  \n  a\n"),
            ("  2", "2"),
        ] {
            let text: Arc<str> = TEXT.replacen(from, to, 1).into();
            assert_eq!(reparse(&old, &text), Some(Tree::new(text.clone())), "{to}");
            assert_eq!(splice(&old, &text, None, last), Some(Tree::new(text)), "{to}");
        }
    }
}
