//! The scanner and the generated parser, on any bytes and again after an edit: as an editor drives
//! them, and as `eo-syntax` does.

#![no_main]

use eo_syntax::{Dialect, IncrementalParser, Parse, Version};
use tree_sitter::{InputEdit, Parser, Point, Tree};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [high, low, length, after @ ..] = bytes else { return };
    let start = usize::from(u16::from_be_bytes([*high, *low])) % (after.len() + 1);
    let end = after.len().min(start + usize::from(length % 16));
    let before = [&after[..start], &after[end..]].concat();
    let mut parser = Parser::new();
    parser.set_language(&tree_sitter_eo::LANGUAGE.into()).unwrap();
    let mut old = parser.parse(&before, None).unwrap();
    old.edit(&InputEdit {
        start_byte: start,
        old_end_byte: start,
        new_end_byte: end,
        start_position: end_of(&after[..start]),
        old_end_position: end_of(&after[..start]),
        new_end_position: end_of(&after[..end]),
    });
    let (edited, fresh) = (parser.parse(after, Some(&old)).unwrap(), parser.parse(after, None).unwrap());
    let (Ok(before), Ok(after)) = (std::str::from_utf8(&before), std::str::from_utf8(after)) else { return };
    let mut ours = IncrementalParser::default();
    let dialect = Dialect::pinned(if length & 16 == 0 { Version::CURRENT } else { Version::CLASSIC });
    for text in [before, after, before] {
        let tree = ours.parse(text.into());
        assert!(tree == eo_syntax::Tree::new(text), "the lines parsed alone differ");
        assert!(ours.lower(&tree, dialect) == Parse::new(&tree, dialect), "the lines lowered before differ");
    }
    if !after.contains('\0') {
        assert!(!fresh.root_node().has_error(), "the grammar is total");
        assert_eq!(shape(&edited), shape(&fresh), "the incremental parse differs");
    }
});

fn end_of(text: &[u8]) -> Point {
    let lines = text.split(|&byte| byte == b'\n');
    Point::new(lines.clone().count() - 1, lines.clone().next_back().map_or(0, <[u8]>::len))
}

fn shape(tree: &Tree) -> String {
    tree.root_node().to_sexp()
}
