//! Between the bytes that the analysis counts and the UTF-16 units that the page counts.

use eo_syntax::{Edit, TextRange, TextSize};
use serde_json::{Value, json};

/// The place after each character that is not ASCII, in bytes and in units, and then the end of the text.
pub(crate) struct Offsets(Vec<Mark>);

#[derive(Clone, Copy, Default)]
struct Mark {
    bytes: u32,
    units: u32,
}

impl Offsets {
    pub fn new(text: &str) -> Offsets {
        let (mut marks, mut surplus) = (vec![Mark::default()], 0);
        if !text.is_ascii() {
            for (start, wide) in text.char_indices().filter(|(_, character)| !character.is_ascii()) {
                surplus += wide.len_utf8() - wide.len_utf16();
                let bytes = start + wide.len_utf8();
                marks.push(Mark { bytes: bytes as u32, units: (bytes - surplus) as u32 });
            }
        }
        marks.push(Mark { bytes: text.len() as u32, units: (text.len() - surplus) as u32 });
        Offsets(marks)
    }

    pub fn units(&self, offset: TextSize) -> u32 {
        let offset = u32::from(offset);
        let mark = self.0[self.0.partition_point(|mark| mark.bytes <= offset) - 1];
        mark.units + offset - mark.bytes
    }

    /// A place inside a character is its start, and one past the end is the end.
    pub fn bytes(&self, text: &str, units: u32) -> TextSize {
        let mark = self.0[self.0.partition_point(|mark| mark.units <= units) - 1];
        TextSize::new(text.floor_char_boundary(mark.bytes.saturating_add(units - mark.units) as usize) as u32)
    }

    pub fn range(&self, range: TextRange) -> Value {
        json!({ "from": self.units(range.start()), "to": self.units(range.end()) })
    }

    pub fn edit(&self, Edit { range, text }: &Edit) -> Value {
        json!({ "from": self.units(range.start()), "to": self.units(range.end()), "insert": text })
    }

    pub fn edits(&self, edits: &[Edit]) -> Value {
        edits.iter().map(|edit| self.edit(edit)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_boundary_goes_there_and_back() {
        for text in ["", "ab", "é", "a𝔻é b€\n😀"] {
            let offsets = Offsets::new(text);
            for at in (0..=text.len()).filter(|&at| text.is_char_boundary(at)) {
                let (bytes, units) = (TextSize::new(at as u32), text[..at].encode_utf16().count() as u32);
                assert_eq!((offsets.units(bytes), offsets.bytes(text, units)), (units, bytes));
            }
            assert_eq!(offsets.bytes(text, u32::MAX), TextSize::of(text));
        }
    }
}
