//! Byte offsets to lines and columns.

use text_size::{TextRange, TextSize};

/// Where the lines of a text start. Only `\n` ends a line.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LineIndex {
    starts: Vec<TextSize>,
    length: TextSize,
}

impl LineIndex {
    pub fn new(text: &str) -> LineIndex {
        let later = text.match_indices('\n').map(|(at, _)| TextSize::new(at as u32 + 1));
        LineIndex {
            starts: std::iter::once(TextSize::new(0)).chain(later).collect(),
            length: TextSize::of(text),
        }
    }

    /// The line that holds `offset`, from 0.
    pub fn line(&self, offset: TextSize) -> usize {
        self.starts.partition_point(|&start| start <= offset) - 1
    }

    /// A line, from 0, without its `\n`. Past the last line, the end of the text.
    pub fn line_range(&self, line: usize) -> TextRange {
        let start = self.starts.get(line).copied().unwrap_or(self.length);
        let end = self.starts.get(line + 1).map_or(self.length, |&next| next - TextSize::new(1));
        TextRange::new(start, end)
    }

    /// The line and the column in characters, both from 1, as people count them.
    pub fn position(&self, text: &str, offset: TextSize) -> (usize, usize) {
        let line = self.line(offset);
        (line + 1, text[TextRange::new(self.starts[line], offset)].chars().count() + 1)
    }
}
