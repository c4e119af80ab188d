//! Where two states of a text differ.

use text_size::TextRange;

/// The whole lines that hold all that differs, with the line break of the last.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Change {
    pub old: TextRange,
    pub new: TextRange,
}

impl Change {
    pub fn between(old: &str, new: &str) -> Change {
        const STRIDE: usize = 64;
        let (old, new) = (old.as_bytes(), new.as_bytes());
        let same = |pair: &(&[u8], &[u8])| pair.0 == pair.1;
        let mut start =
            old.chunks_exact(STRIDE).zip(new.chunks_exact(STRIDE)).take_while(same).count() * STRIDE;
        start += old[start..].iter().zip(&new[start..]).take_while(|(a, b)| a == b).count();
        let (rest, new_rest) = (&old[start..], &new[start..]);
        let mut kept =
            rest.rchunks_exact(STRIDE).zip(new_rest.rchunks_exact(STRIDE)).take_while(same).count() * STRIDE;
        kept += rest.iter().rev().zip(new_rest.iter().rev()).skip(kept).take_while(|(a, b)| a == b).count();

        let is_break = |&byte: &u8| byte == b'\n';
        let start = old[..start].iter().rposition(is_break).map_or(0, |at| at + 1);
        let kept = old[old.len() - kept..].iter().position(is_break).map_or(0, |at| kept - at - 1);
        let lines = |text: &[u8]| TextRange::new((start as u32).into(), ((text.len() - kept) as u32).into());
        Change { old: lines(old), new: lines(new) }
    }

    /// Where a part of the new text was, if it lies on unchanged lines of one side.
    pub fn before(&self, range: TextRange) -> Option<TextRange> {
        if range.end() < self.new.start() {
            return Some(range);
        }
        let distance = range.start().checked_sub(self.new.end())?;
        Some(TextRange::at(self.old.end() + distance, range.len()))
    }
}
