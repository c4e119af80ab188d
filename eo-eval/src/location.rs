//! Places in the sources of a run.

use std::path::Path;
use std::sync::Arc;

use eo_analysis::File;
use eo_syntax::{LineIndex, TextRange};

#[derive(Debug)]
pub(crate) struct Text {
    pub path: Box<Path>,
    pub text: Box<str>,
    pub lines: LineIndex,
}

/// A place in a source file, as that was when the run began.
#[derive(Debug, Clone)]
pub struct Location {
    /// None in the built-in library.
    pub file: Option<File>,
    pub range: TextRange,
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    pub(crate) text: Arc<Text>,
}

impl Location {
    /// As [`File::path`] gives it.
    pub fn path(&self) -> &Path {
        &self.text.path
    }

    /// The text of the whole file, with its lines.
    pub fn source(&self) -> (&str, &LineIndex) {
        (&self.text.text, &self.text.lines)
    }

    /// The text of its line, without the indentation.
    pub fn line_text(&self) -> &str {
        self.text.text[self.text.lines.line_range(self.line - 1)].trim()
    }
}
