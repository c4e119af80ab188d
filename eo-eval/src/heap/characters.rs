//! Finding the characters of a text without reading it from its start each time.

use std::sync::Arc;

use super::{Blob, Heap};
use crate::value::Value;

/// One character in this many has its offset noted. A shorter text is simply read.
const STRIDE: usize = 32;

/// What is known of the start of a buffer. A buffer only grows, so it stays true.
#[derive(Clone, Default)]
pub(crate) struct Index {
    /// How many bytes at the start are ASCII.
    ascii: usize,
    /// The offsets of every [`STRIDE`]th character after those.
    marks: Vec<u32>,
    /// For classic EO, an offset about every [`STRIDE`] bytes, with the number of UTF-16 units before it.
    units: Vec<(u32, u32)>,
    /// How many bytes at the start are known to be UTF-8.
    valid: usize,
    /// The text that was last asked for as one that outlives a borrow of the heap.
    shared: Option<Arc<str>>,
}

#[inline(never)]
fn starts_with_ascii(blob: &Blob, count: usize) -> bool {
    blob.bytes()[..count].is_ascii()
}

impl Heap {
    /// Whether the first `count` bytes of `text` are ASCII, as far as that is quick to tell.
    #[inline(always)]
    pub fn is_known_ascii(&self, text: Value, count: usize) -> bool {
        let (Value::Text(span) | Value::Bytes(span)) = text else { return false };
        match (span.as_short(), &self.blobs[span.buffer()]) {
            _ if count > span.len() => false,
            (Some(bytes), _) => u64::from_le_bytes(bytes) & 0x0080_8080_8080_8080 == 0,
            (_, Blob::Large { characters: Some(index), .. }) => count <= index.ascii,
            (_, Blob::Backward { characters, .. }) => {
                characters.as_ref().is_some_and(|it| it.0 == span.len() && count <= it.1.ascii)
            }
            (_, blob) => count <= STRIDE && starts_with_ascii(blob, count),
        }
    }

    /// The byte at `offset`, if it and all before it are known to be ASCII.
    #[inline(always)]
    pub fn ascii_at(&self, text: Value, offset: usize) -> Option<u8> {
        let (Value::Text(span) | Value::Bytes(span)) = text else { return None };
        if offset >= span.len() || !self.is_known_ascii(text, offset + 1) {
            return None;
        }
        match span.as_short() {
            Some(bytes) => Some((u64::from_le_bytes(bytes) >> (8 * offset)) as u8),
            None => self.blobs[span.buffer()].part(span.len()).get(offset).copied(),
        }
    }

    /// Whether the bytes of a scalar are UTF-8. Those that a buffer has been found to have are not read again.
    pub fn is_utf8(&mut self, data: Value) -> bool {
        let (Value::Text(span) | Value::Bytes(span)) = data else {
            return str::from_utf8(&self.view(data)).is_ok();
        };
        let is_boundary = |bytes: &[u8], at: usize| bytes.get(at).is_none_or(|&byte| byte as i8 >= -0x40);
        match &mut self.blobs[span.buffer()] {
            _ if span.len() <= STRIDE => str::from_utf8(&self.view(data)).is_ok(),
            Blob::Large { bytes, characters } => {
                let valid = &mut characters.get_or_insert_default().valid;
                *valid += bytes[*valid..].utf8_chunks().next().map_or(0, |chunk| chunk.valid().len());
                span.len() == *valid || span.len() < *valid && is_boundary(bytes, span.len())
            }
            Blob::Backward { bytes, valid, .. } => {
                let (start, known) = (bytes.len() - span.len(), bytes.len() - *valid as usize);
                if start < known && str::from_utf8(&bytes[start..known]).is_ok() {
                    *valid = span.len() as u32;
                }
                span.len() <= *valid as usize && is_boundary(bytes, start)
            }
            Blob::Small { .. } => str::from_utf8(&self.view(data)).is_ok(),
        }
    }

    /// A scalar as a text, with what is no UTF-8 replaced. A long one that is asked for again is not copied again.
    pub fn shared_text(&mut self, data: Value) -> Arc<str> {
        let decoded = |bytes: &[u8]| Arc::from(String::from_utf8_lossy(bytes));
        if let (Value::Text(span) | Value::Bytes(span), true) =
            (data, self.is_long(data) && self.is_utf8(data))
            && let Some((bytes, index)) = self.blobs[span.buffer()].indexed(span.len())
        {
            index.shared.take_if(|known| known.len() != bytes.len());
            return index.shared.get_or_insert_with(|| decoded(bytes)).clone();
        }
        decoded(&self.view(data))
    }

    /// A place in `text`, as its offset and the number of characters before it, that is close before
    /// the character number `wanted`, or before the end. All before it is well-formed.
    pub fn near_character(&mut self, text: Value, wanted: usize) -> (usize, usize) {
        let (Value::Text(span) | Value::Bytes(span)) = text else { return (0, 0) };
        if span.len() <= STRIDE {
            return (0, 0);
        }
        let Some((bytes, index)) = self.blobs[span.buffer()].indexed(span.len()) else { return (0, 0) };
        index.extend(bytes);
        let ascii = index.ascii.min(bytes.len());
        let within = match index.marks.last() {
            Some(&last) if last as usize > bytes.len() => {
                index.marks.partition_point(|&it| it as usize <= bytes.len())
            }
            _ => index.marks.len(),
        };
        match within.min(wanted.saturating_sub(ascii) / STRIDE) {
            0 => (ascii.min(wanted), ascii.min(wanted)),
            marks => (index.marks[marks - 1] as usize, ascii + marks * STRIDE),
        }
    }

    /// The same for a text that is counted in UTF-16 units.
    pub fn near_unit(&mut self, text: Value, wanted: usize) -> (usize, usize) {
        let (Value::Text(span) | Value::Bytes(span)) = text else { return (0, 0) };
        let Some((bytes, index)) = self.blobs[span.buffer()].indexed(span.len()) else { return (0, 0) };
        index.extend_units(bytes);
        let is_before =
            |&(offset, units): &(u32, u32)| offset as usize <= span.len() && units as usize <= wanted;
        let passed = &index.units[..index.units.partition_point(is_before)];
        passed.last().map_or((0, 0), |&(offset, units)| (offset as usize, units as usize))
    }
}

impl Index {
    fn extend_units(&mut self, bytes: &[u8]) {
        let (mut offset, mut units) = self.units.last().copied().unwrap_or_default();
        while let Some(window) = bytes.get(offset as usize..offset as usize + STRIDE)
            && let Some(valid) = window.utf8_chunks().next().map(|chunk| chunk.valid())
            && !valid.is_empty()
        {
            offset += valid.len() as u32;
            units += valid.encode_utf16().count() as u32;
            self.units.push((offset, units));
        }
    }

    fn extend(&mut self, bytes: &[u8]) {
        if self.marks.is_empty() {
            self.ascii += bytes.iter().skip(self.ascii).take_while(|byte| byte.is_ascii()).count();
        }
        let mut offset = self.marks.last().map_or(self.ascii, |&mark| mark as usize);
        let after = |offset: usize| match bytes.get(offset)?.leading_ones() {
            0 => Some(offset + 1),
            size @ 2..=4 => Some(offset + size as usize).filter(|&end| end <= bytes.len()),
            _ => None,
        };
        while let Some(next) = (0..STRIDE).try_fold(offset, |offset, _| after(offset)) {
            self.marks.push(next as u32);
            offset = next;
        }
    }
}
