//! A text with the client's way of counting positions in it.

use eo_syntax::{TextRange, TextSize};
use ropey::Rope;
use tower_lsp_server::ls_types::{Position, Range};

/// The unit in which the client counts columns.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    #[default]
    Utf16,
}

/// Cloning is cheap. No position is out of range: each is moved to the nearest valid one before it.
#[derive(Clone)]
pub(crate) struct Document {
    rope: Rope,
    encoding: Encoding,
}

impl Document {
    pub(crate) fn new(text: &str, encoding: Encoding) -> Document {
        Document { rope: Rope::from_str(text), encoding }
    }

    pub(crate) fn text(&self) -> String {
        String::from(&self.rope)
    }

    pub(crate) fn offset(&self, position: Position) -> TextSize {
        let index = position.line as usize;
        let Some(line) = self.rope.get_line(index) else { return size(self.rope.len_bytes()) };
        let breaks =
            line.chars_at(line.len_chars()).reversed().take_while(|c| matches!(c, '\r' | '\n')).count();
        let line = line.slice(..line.len_chars() - breaks);
        let column = position.character as usize;
        let character = match self.encoding {
            Encoding::Utf8 => line.byte_to_char(column.min(line.len_bytes())),
            Encoding::Utf16 => line.utf16_cu_to_char(column.min(line.len_utf16_cu())),
        };
        size(self.rope.line_to_byte(index) + line.char_to_byte(character))
    }

    pub(crate) fn text_range(&self, range: Range) -> TextRange {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        TextRange::new(start.min(end), start.max(end))
    }

    pub(crate) fn position(&self, offset: TextSize) -> Position {
        let offset = usize::from(offset).min(self.rope.len_bytes());
        let line = self.rope.byte_to_line(offset);
        let column = match self.encoding {
            Encoding::Utf8 => offset - self.rope.line_to_byte(line),
            Encoding::Utf16 => {
                self.rope.char_to_utf16_cu(self.rope.byte_to_char(offset))
                    - self.rope.char_to_utf16_cu(self.rope.line_to_char(line))
            }
        };
        Position::new(line as u32, column as u32)
    }

    pub(crate) fn range(&self, range: TextRange) -> Range {
        Range::new(self.position(range.start()), self.position(range.end()))
    }

    /// Replaces a range, or with `None` the whole text.
    pub(crate) fn edit(&mut self, range: Option<Range>, text: &str) {
        let Some(range) = range.map(|range| self.text_range(range)) else {
            self.rope = Rope::from_str(text);
            return;
        };
        let start = self.rope.byte_to_char(range.start().into());
        self.rope.remove(start..self.rope.byte_to_char(range.end().into()));
        self.rope.insert(start, text);
    }
}

fn size(bytes: usize) -> TextSize {
    TextSize::try_from(bytes).unwrap_or(u32::MAX.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "é😀x\r\nb\rc\u{2028}d\n";

    #[test]
    fn every_offset_survives_the_round_trip() {
        for encoding in [Encoding::Utf8, Encoding::Utf16] {
            let document = Document::new(TEXT, encoding);
            for (offset, _) in TEXT.char_indices().filter(|&(offset, _)| offset != 8) {
                assert_eq!(document.offset(document.position(size(offset))), size(offset));
            }
        }
    }

    #[test]
    fn impossible_positions_are_moved_back() {
        let document = Document::new(TEXT, Encoding::Utf16);
        assert_eq!(document.offset(Position::new(0, 2)), size(2), "inside a surrogate pair");
        assert_eq!(document.offset(Position::new(0, 99)), size(7), "past the end of a line");
        assert_eq!(document.offset(Position::new(99, 0)), size(TEXT.len()));
        assert_eq!(Document::new(TEXT, Encoding::Utf8).offset(Position::new(0, 4)), size(2));
    }

    #[test]
    fn an_edit_counts_in_the_clients_units() {
        let mut document = Document::new(TEXT, Encoding::Utf16);
        document.edit(Some(Range::new(Position::new(1, 1), Position::new(0, 3))), "-");
        assert_eq!(document.text(), "é😀-\rc\u{2028}d\n");
    }
}
