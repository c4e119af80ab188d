//! Bytes and texts. Long ones lie in buffers that only grow, so that appending copies nothing old.

use std::ops::Deref;

use super::{Age, Blob, Heap, LONGEST_DATA};
use crate::value::{Span, Value};

/// Longer bytes keep the room that they were written in.
const LARGEST_SCRATCH: usize = 4096;

/// A text of this many bytes is shared by one that is made of it, where that can be done.
const LONG: usize = 256;

/// The bytes of a scalar, borrowed where they are stored.
pub(crate) enum View<'a> {
    Short([u8; 8], usize),
    Stored(&'a [u8]),
}

impl View<'_> {
    /// The bytes of a value that is neither bytes nor a text.
    #[inline(always)]
    fn of_word(value: Value) -> View<'static> {
        match value {
            Value::True => View::Stored(&[1]),
            Value::False => View::Stored(&[0]),
            Value::Number(number) => View::Short(number.octets().to_be_bytes(), 8),
            Value::Int(int) => View::Short(int.to_be_bytes(), 8),
            Value::Octets(bits) => View::Short(bits.to_be_bytes(), 8),
            Value::Char(code) => View::Short(encoded(code), value.size()),
            _ => View::Stored(&[]),
        }
    }
}

/// A character in UTF-8, and zeros after it.
#[inline(never)]
fn encoded(code: u64) -> [u8; 8] {
    let mut bytes = [0; 8];
    char::from_u32(code as u32).unwrap_or_default().encode_utf8(&mut bytes);
    bytes
}

impl Deref for View<'_> {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        match self {
            View::Short(bytes, len) => &bytes[..*len],
            View::Stored(bytes) => bytes,
        }
    }
}

impl Heap {
    /// The bytes of a scalar; none for any other value.
    #[inline(always)]
    pub fn view(&self, value: Value) -> View<'_> {
        match value {
            Value::Bytes(span) | Value::Text(span) => match span.as_short() {
                Some(bytes) => View::Short(bytes, span.len()),
                None => View::Stored(self.blobs[span.buffer()].part(span.len())),
            },
            _ => View::of_word(value),
        }
    }

    #[inline(always)]
    pub fn have_same_bytes(&self, first: Value, second: Value) -> bool {
        match (first, second) {
            (Value::Bytes(first) | Value::Text(first), Value::Bytes(second) | Value::Text(second))
                if first.as_short().is_some() && second.as_short().is_some() =>
            {
                first == second
            }
            (Value::Octets(first), Value::Octets(second)) => first == second,
            _ => *self.view(first) == *self.view(second),
        }
    }

    /// A scalar as plain `bytes`.
    #[inline]
    pub fn untyped(&mut self, value: Value) -> Value {
        match value {
            Value::True => self.bytes(&[1]),
            Value::False => self.bytes(&[0]),
            Value::Number(number) => Value::Octets(number.octets()),
            Value::Int(int) => Value::Octets(int as u64),
            Value::Text(span) if span.len() != 8 => Value::Bytes(span),
            Value::Text(_) | Value::Char(_) => self.few(value),
            _ => value,
        }
    }

    /// The same for one of no more than eight bytes.
    pub(super) fn few(&mut self, value: Value) -> Value {
        let (bytes, len) = self.few_bytes(value);
        self.bytes(&bytes[..len])
    }

    /// A scalar as a `string`.
    pub fn as_text(&mut self, value: Value) -> Value {
        match value {
            Value::Bytes(span) | Value::Text(span) => Value::Text(span),
            _ => {
                let (bytes, len) = self.few_bytes(value);
                Value::Text(self.span(&bytes[..len]))
            }
        }
    }

    /// A copy of the bytes of a scalar that has no more than eight.
    fn few_bytes(&self, value: Value) -> ([u8; 8], usize) {
        let (mut bytes, view) = ([0; 8], self.view(value));
        bytes[..view.len()].copy_from_slice(&view);
        (bytes, view.len())
    }

    #[inline]
    pub fn bytes(&mut self, bytes: &[u8]) -> Value {
        match bytes.try_into() {
            Ok(octets) => Value::Octets(u64::from_be_bytes(octets)),
            Err(_) => Value::Bytes(self.span(bytes)),
        }
    }

    #[inline]
    pub fn span(&mut self, bytes: &[u8]) -> Span {
        Span::short(bytes).unwrap_or_else(|| {
            let blob = self.fresh_blob(bytes.len());
            self.blobs[blob].push(bytes);
            Span::new(blob, bytes.len())
        })
    }

    /// The bytes that `write` makes, which may come from the heap itself.
    #[inline]
    pub fn written(&mut self, write: impl FnOnce(&Heap, &mut Vec<u8>)) -> Span {
        let mut bytes = self.scratch();
        write(self, &mut bytes);
        self.span_of(bytes)
    }

    /// The same as plain `bytes`.
    #[inline(never)]
    pub fn written_bytes(&mut self, write: impl FnOnce(&Heap, &mut Vec<u8>)) -> Value {
        let mut bytes = self.scratch();
        write(self, &mut bytes);
        match Value::few_bytes(&bytes) {
            Some(few) => {
                self.give_back(bytes);
                few
            }
            None => Value::Bytes(self.span_of(bytes)),
        }
    }

    /// Empty room to write bytes in, which [`Heap::span_of`] or [`Heap::give_back`] takes back.
    #[inline(always)]
    pub fn scratch(&mut self) -> Vec<u8> {
        let mut bytes = std::mem::take(&mut self.scratch);
        bytes.clear();
        bytes
    }

    #[inline(always)]
    pub fn give_back(&mut self, bytes: Vec<u8>) {
        if bytes.capacity() <= LARGEST_SCRATCH {
            self.scratch = bytes;
        }
    }

    /// The same as [`Heap::span`], for bytes whose room is no longer needed.
    #[inline]
    pub fn span_of(&mut self, bytes: Vec<u8>) -> Span {
        if bytes.capacity() <= LARGEST_SCRATCH || bytes.len() < 8 {
            let span = self.span(&bytes);
            self.give_back(bytes);
            return span;
        }
        let (blob, len) = (self.fresh_blob(0), bytes.len());
        self.outside += bytes.capacity();
        self.blobs[blob] = Blob::of(bytes);
        Span::new(blob, len)
    }

    /// Keeps the bytes of a literal for as long as the machine lives.
    pub fn keep(&mut self, literal: Value) -> Value {
        if let Value::Bytes(span) | Value::Text(span) = literal {
            self.blobs.make_permanent(span.buffer());
        }
        literal
    }

    /// The bytes of one scalar followed by those of another. Appending to the newest end of a
    /// buffer copies only what is new, so a text that is built piece by piece takes linear time.
    pub fn concat(&mut self, left: Value, right: Value) -> Value {
        let len = left.size() + right.size();
        if let Some(whole) = self.appended(left, right) {
            return whole;
        } else if len <= 8 {
            let mut short = [0; 8];
            let (ours, theirs) = (self.view(left), self.view(right));
            short[..ours.len()].copy_from_slice(&ours);
            short[ours.len()..len].copy_from_slice(&theirs);
            return self.bytes(&short[..len]);
        }
        let growing = self.growing(left);
        if let (None, Value::Bytes(span) | Value::Text(span)) = (growing, right)
            && span.len() >= LONG.max(4 * left.size())
        {
            return Value::Bytes(self.prepended(left, span));
        }
        let blob = growing.unwrap_or_else(|| self.fresh_blob(len));
        match right {
            Value::Bytes(span) | Value::Text(span) if span.buffer() == blob => {
                self.blobs[blob].repeat(span.len())
            }
            _ => {
                let mut bytes = std::mem::take(&mut self.blobs[blob]);
                if growing.is_none() {
                    bytes.reserve(len);
                    bytes.push(&self.view(left));
                }
                bytes.push(&self.view(right));
                self.blobs[blob] = bytes;
            }
        }
        self.outside += growing.map_or(0, |_| right.size());
        Value::Bytes(Span::new(blob, len))
    }

    /// The same for a few bytes before many. A buffer that has grown at its start may do so again.
    fn prepended(&mut self, left: Value, right: Span) -> Span {
        let (more, mut blob) = (self.view(left).to_vec(), right.buffer());
        if matches!(&self.blobs[blob], it @ Blob::Backward { .. } if it.bytes().len() == right.len()) {
            self.outside += more.len();
        } else {
            let bytes = self.blobs[blob].part(right.len()).to_vec();
            blob = self.fresh_blob(more.len() + bytes.len());
            self.blobs[blob] = Blob::of(bytes);
        }
        self.blobs[blob].push_front(&more);
        Span::new(blob, more.len() + right.len())
    }

    /// Whether `data` is worth sharing as a part of a longer text, and not copying.
    #[inline(always)]
    pub fn is_long(&self, data: Value) -> bool {
        data.size() >= LONG
    }

    /// The text of `bytes`, with a [long](Heap::is_long) one put in at an offset, if there is one.
    #[inline]
    pub fn text_around(&mut self, bytes: Vec<u8>, long: Option<(usize, Value)>) -> Value {
        let Some((offset, mut whole)) = long else { return Value::Text(self.span_of(bytes)) };
        let [before, after] = [&bytes[..offset], &bytes[offset..]].map(|part| self.bytes(part));
        self.give_back(bytes);
        if offset > 0 {
            whole = self.concat(before, whole);
        }
        if after.size() > 0 {
            whole = self.concat(whole, after);
        }
        self.as_text(whole)
    }

    /// The text of `items`, with `separator` between them.
    pub fn joined(&mut self, items: &[Value], separator: Value) -> Value {
        let (mut bytes, mut long) = (self.scratch(), None);
        for (index, &item) in items.iter().enumerate() {
            bytes.extend_from_slice(&self.view(if index == 0 { Value::Unset } else { separator }));
            match long {
                None if self.is_long(item) => long = Some((bytes.len(), item)),
                _ => bytes.extend_from_slice(&self.view(item)),
            }
        }
        self.text_around(bytes, long)
    }

    /// The same as [`Heap::concat`] in the usual case, which is a few bytes after a few more, or for the newest end of a buffer.
    #[inline(always)]
    pub fn appended(&mut self, left: Value, right: Value) -> Option<Value> {
        let (Value::Bytes(more) | Value::Text(more)) = right else { return None };
        if let Value::Bytes(first) | Value::Text(first) = left
            && let Some(whole) = first.joined(more)
        {
            return Some(Value::Bytes(whole));
        }
        let (bytes, blob) = (more.as_short()?, self.growing(left)?);
        let len = self.blobs[blob].bytes().len() + more.len();
        (9..=LONGEST_DATA).contains(&len).then(|| {
            self.blobs[blob].push_few(bytes, more.len());
            self.outside += more.len();
            Value::Bytes(Span::new(blob, len))
        })
    }

    /// The buffer of `value`, if more bytes may be put right after it.
    #[inline(always)]
    pub fn growing(&self, value: Value) -> Option<usize> {
        let (Value::Bytes(span) | Value::Text(span)) = value else { return None };
        let blob = span.buffer();
        let is_at_end = !matches!(self.blobs[blob], Blob::Backward { .. })
            && self.blobs[blob].bytes().len() == span.len();
        (self.blobs.age(blob) != Age::Permanent && is_at_end).then_some(blob)
    }

    /// An empty blob that is about to get `size` bytes.
    #[inline(always)]
    fn fresh_blob(&mut self, size: usize) -> usize {
        self.outside += size + size_of::<Blob>();
        self.blobs.take()
    }
}
