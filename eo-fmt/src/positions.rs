//! Lines and columns as the official toolchain counts them.

use eo_syntax::{LineIndex, TextRange, TextSize};

pub struct Positions<'a> {
    text: &'a str,
    lines: LineIndex,
    ascii: bool,
}

impl<'a> Positions<'a> {
    pub fn new(text: &'a str) -> Self {
        Positions { text, lines: LineIndex::new(text), ascii: text.is_ascii() }
    }

    /// Counted from 1.
    pub fn line(&self, offset: TextSize) -> usize {
        self.lines.line(offset) + 1
    }

    /// Counted from 0, in UTF-16 units.
    pub fn column(&self, offset: TextSize) -> usize {
        let before = self.before(offset);
        if self.ascii { before.len() } else { before.encode_utf16().count() }
    }

    /// Where the line of this offset starts, after its indent.
    pub fn line_head(&self, offset: TextSize) -> TextSize {
        let before = self.before(offset);
        offset - TextSize::of(before.trim_start_matches(' '))
    }

    fn before(&self, offset: TextSize) -> &str {
        &self.text[TextRange::new(self.lines.line_range(self.lines.line(offset)).start(), offset)]
    }
}
