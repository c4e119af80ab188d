//! The queries compile, and capture what editors expect.

use tree_sitter::{Parser, Query, QueryCursor, StreamingIterator};
use tree_sitter_eo::{FOLDS_QUERY, HIGHLIGHTS_QUERY, INDENTS_QUERY, LANGUAGE, LOCALS_QUERY, TAGS_QUERY};

const SOURCE: &str =
    "+package shop\n\n[items] > cart\n  [x] > add\n    items.with x > @\n  if. > total\n    true\n";

/// The first line of each node that has the capture.
fn captured(query: &str, capture: &str) -> Vec<&'static str> {
    let mut parser = Parser::new();
    parser.set_language(&LANGUAGE.into()).unwrap();
    let tree = parser.parse(SOURCE, None).unwrap();
    let query = Query::new(&LANGUAGE.into(), query).unwrap();
    let index = query.capture_index_for_name(capture).unwrap();
    let mut cursor = QueryCursor::new();
    let mut matches = cursor.matches(&query, tree.root_node(), SOURCE.as_bytes());
    let mut ranges = Vec::new();
    while let Some(found) = matches.next() {
        ranges.extend(found.nodes_for_capture_index(index).map(|node| (node.start_byte(), node.end_byte())));
    }
    ranges.sort_unstable();
    ranges.dedup();
    ranges.into_iter().map(|(start, end)| SOURCE[start..end].lines().next().unwrap()).collect()
}

#[test]
fn each_query_captures_its_nodes() {
    assert_eq!(captured(HIGHLIGHTS_QUERY, "function"), ["cart", "add"]);
    assert_eq!(captured(HIGHLIGHTS_QUERY, "function.method"), ["with", "if"]);
    assert_eq!(captured(HIGHLIGHTS_QUERY, "boolean"), ["true"]);
    assert_eq!(captured(LOCALS_QUERY, "local.definition.parameter"), ["items", "x"]);
    assert_eq!(captured(LOCALS_QUERY, "local.reference"), ["items", "x", "true"]);
    assert_eq!(captured(TAGS_QUERY, "definition.method"), ["[x] > add"]);
    assert_eq!(
        captured(FOLDS_QUERY, "fold"),
        ["+package shop", "[items] > cart", "[x] > add", "if. > total"]
    );
    assert_eq!(captured(INDENTS_QUERY, "indent.begin"), ["[items] > cart", "[x] > add", "if. > total"]);
}
