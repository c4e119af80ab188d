//! The EO grammar for tree-sitter.
