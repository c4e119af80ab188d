//! No text makes the parser recover from an error.

#[test]
fn a_lone_carriage_return_gives_no_error_node() {
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&tree_sitter_eo::LANGUAGE.into()).unwrap();
    for text in ["] \ra", "a\n  ]\r\rb\r\n  c", "a\n# b\rc", "a\n  b\n  # c\r # d\r e\n"] {
        assert!(!parser.parse(text, None).unwrap().root_node().has_error(), "{text:?}");
    }
}
