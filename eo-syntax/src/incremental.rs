//! The successive states of one document.

use std::sync::Arc;

use crate::lower::Memory;
use crate::tree::{Tree, reparse};
use crate::{Dialect, Parse};

/// Parses the successive states of one document, reusing what an edit left alone.
#[derive(Debug, Default)]
pub struct IncrementalParser {
    tree: Option<Tree>,
    lowered: Option<Memory>,
}

impl IncrementalParser {
    /// The same tree as [`Tree::new`] gives for `text`.
    pub fn parse(&mut self, text: Arc<str>) -> Tree {
        let tree = self.tree.take().and_then(|old| reparse(&old, &text)).unwrap_or_else(|| Tree::new(text));
        self.tree.insert(tree).clone()
    }

    /// The same as [`Parse::new`] gives.
    pub fn lower(&mut self, tree: &Tree, dialect: Dialect) -> Parse {
        Parse::remembering(tree, dialect, Some(&mut self.lowered))
    }
}
