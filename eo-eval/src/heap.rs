//! The machine's memory: cells for objects, and growing buffers for bytes and tuples.

use std::ops::Deref;

use rustc_hash::FxHashMap;

use crate::value::{Pair, Ref, Span, Value};

/// The cell of `^` in an object.
pub(crate) const PARENT: usize = 1;
/// The cell of `&` in a classic object.
pub(crate) const HOME: usize = 2;

/// The state of a thunk that nobody has asked for.
pub(crate) const WAITING: u32 = 0;
/// The state of a thunk that holds its value. Any other state marks it as running.
pub(crate) const DONE: u32 = u32::MAX;

/// The header of a constant, which no object has.
pub(crate) const CONSTANT_HEADER: Pair = Pair::new(u32::MAX, 0);

pub(crate) const CELL_SIZE: usize = size_of::<Value>();

/// Longer bytes keep the room that they were written in.
const LARGEST_SCRATCH: usize = 4096;

#[derive(Clone)]
pub(crate) struct Heap {
    pub cells: Vec<Value>,
    pub blobs: Vec<Blob>,
    pub free_blobs: Vec<usize>,
    pub segments: Vec<Segment>,
    pub free_segments: Vec<usize>,
    /// The blocks of `malloc` that are in scope, the oldest first.
    pub blocks: Vec<Block>,
    /// Bytes held outside the cells: exact after a collection, and an upper bound between two.
    pub outside: usize,
    /// The numbers that classic `.<` has given out.
    pub vertices: FxHashMap<Ref, i64>,
    /// Room for [`Heap::written`].
    scratch: Vec<u8>,
}

#[derive(Clone)]
pub(crate) struct Block {
    pub id: u64,
    pub bytes: Vec<u8>,
    /// How many of the machine's effects were reads and writes of this block.
    pub uses: u64,
}

#[derive(Clone, Default)]
pub(crate) struct Blob {
    pub bytes: Vec<u8>,
    pub state: Liveness,
}

/// The elements of a tuple that follow those of `base`.
#[derive(Clone)]
pub(crate) struct Segment {
    pub base: Span,
    pub items: Vec<Value>,
    /// No item refers to anything, so the collector need not look at them.
    pub is_plain: bool,
    pub state: Liveness,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Liveness {
    #[default]
    Unmarked,
    Marked,
    Free,
    /// A literal of the code: never freed, never appended to.
    Permanent,
}

/// The bytes of a scalar, borrowed where they are stored.
pub(crate) enum View<'a> {
    Short([u8; 8], usize),
    Stored(&'a [u8]),
}

impl Block {
    #[inline(always)]
    fn used(&mut self, effects: &mut u64) -> &mut Vec<u8> {
        *effects += 1;
        self.uses += 1;
        &mut self.bytes
    }
}

impl Deref for View<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            View::Short(bytes, len) => &bytes[..*len],
            View::Stored(bytes) => bytes,
        }
    }
}

impl Heap {
    pub fn new() -> Heap {
        Heap {
            // No node starts at 0, so that 0 can stand for none.
            cells: vec![Value::Unset],
            blobs: vec![Blob { bytes: Vec::new(), state: Liveness::Permanent }],
            free_blobs: Vec::new(),
            segments: vec![Segment {
                base: Span::EMPTY,
                items: Vec::new(),
                is_plain: true,
                state: Liveness::Permanent,
            }],
            free_segments: Vec::new(),
            blocks: Vec::new(),
            outside: 0,
            vertices: FxHashMap::default(),
            scratch: Vec::new(),
        }
    }

    /// The bytes in use, garbage included.
    pub fn size(&self) -> usize {
        self.cells.len() * CELL_SIZE + self.outside
    }

    #[inline(always)]
    pub fn node<const N: usize>(&mut self, cells: [Value; N]) -> Ref {
        let start = self.cells.len();
        self.cells.extend(cells);
        start
    }

    #[inline(always)]
    pub fn header(&self, node: Ref) -> Pair {
        match self.cells[node] {
            Value::Header(header) => header,
            _ => unreachable!("every node starts with a header"),
        }
    }

    #[inline(always)]
    pub fn thunk(&mut self, code: u32, subject: Value) -> Value {
        Value::Thunk(self.node([Value::Header(Pair::new(code, WAITING)), subject]))
    }

    /// The value itself, or what a finished thunk holds.
    #[inline(always)]
    pub fn known(&self, value: Value) -> Value {
        match value {
            Value::Thunk(thunk) if self.header(thunk).high() == DONE => self.cells[thunk + 1],
            _ => value,
        }
    }

    /// The bytes of a scalar; none for any other value.
    #[inline]
    pub fn view(&self, value: Value) -> View<'_> {
        match value {
            Value::True => View::Stored(&[1]),
            Value::False => View::Stored(&[0]),
            Value::Number(number) => View::Short(number.octets().to_be_bytes(), 8),
            Value::Int(int) => View::Short(int.to_be_bytes(), 8),
            Value::Octets(bits) => View::Short(bits.to_be_bytes(), 8),
            Value::Char(code) => {
                let mut bytes = [0; 8];
                let len = char::from_u32(code as u32).unwrap_or_default().encode_utf8(&mut bytes).len();
                View::Short(bytes, len)
            }
            Value::Bytes(span) | Value::Text(span) => match span.as_short() {
                Some(bytes) => View::Short(bytes, span.len()),
                None => View::Stored(&self.blobs[span.buffer()].bytes[..span.len()]),
            },
            _ => View::Stored(&[]),
        }
    }

    /// A scalar as plain `bytes`.
    pub fn untyped(&mut self, value: Value) -> Value {
        match value {
            Value::True => self.bytes(&[1]),
            Value::False => self.bytes(&[0]),
            Value::Number(number) => Value::Octets(number.octets()),
            Value::Int(int) => Value::Octets(int as u64),
            Value::Text(span) if span.len() != 8 => Value::Bytes(span),
            Value::Text(_) | Value::Char(_) => {
                let (bytes, len) = self.few_bytes(value);
                self.bytes(&bytes[..len])
            }
            _ => value,
        }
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
            self.blobs[blob].bytes.extend_from_slice(bytes);
            Span::new(blob, bytes.len())
        })
    }

    /// The bytes that `write` makes, which may come from the heap itself.
    #[inline]
    pub fn written(&mut self, write: impl FnOnce(&Heap, &mut Vec<u8>)) -> Span {
        let mut bytes = std::mem::take(&mut self.scratch);
        bytes.clear();
        write(self, &mut bytes);
        if bytes.capacity() <= LARGEST_SCRATCH {
            let span = self.span(&bytes);
            self.scratch = bytes;
            return span;
        }
        let (blob, len) = (self.fresh_blob(0), bytes.len());
        self.outside += bytes.capacity();
        self.blobs[blob].bytes = bytes;
        Span::new(blob, len)
    }

    /// Keeps the bytes of a literal for as long as the machine lives.
    pub fn keep(&mut self, literal: Value) -> Value {
        if let Value::Bytes(span) | Value::Text(span) = literal {
            self.blobs[span.buffer()].state = Liveness::Permanent;
        }
        literal
    }

    /// The bytes of one scalar followed by those of another. Appending to the newest end of a
    /// buffer copies only what is new, so a text that is built piece by piece takes linear time.
    pub fn concat(&mut self, left: Value, right: Value) -> Value {
        let len = left.size() + right.size();
        if len <= 8 {
            let mut short = [0; 8];
            let (ours, theirs) = (self.view(left), self.view(right));
            short[..ours.len()].copy_from_slice(&ours);
            short[ours.len()..len].copy_from_slice(&theirs);
            return self.bytes(&short[..len]);
        }
        let growing = self.growing(left);
        let blob = growing.unwrap_or_else(|| self.fresh_blob(len));
        if matches!(right, Value::Bytes(span) | Value::Text(span) if span.buffer() == blob) {
            let count = right.size();
            self.blobs[blob].bytes.extend_from_within(..count);
        } else {
            let mut bytes = std::mem::take(&mut self.blobs[blob].bytes);
            if growing.is_none() {
                bytes.extend_from_slice(&self.view(left));
            }
            bytes.extend_from_slice(&self.view(right));
            self.blobs[blob].bytes = bytes;
        }
        self.outside += growing.map_or(0, |_| right.size());
        Value::Bytes(Span::new(blob, len))
    }

    /// The buffer of `value`, if more bytes may be put right after it.
    pub fn growing(&self, value: Value) -> Option<usize> {
        let (Value::Bytes(span) | Value::Text(span)) = value else { return None };
        let blob = &self.blobs[span.buffer()];
        (blob.state != Liveness::Permanent && blob.bytes.len() == span.len()).then_some(span.buffer())
    }

    /// A block of `malloc`, whose use counts among `effects`.
    #[inline(always)]
    pub fn block(&mut self, id: u64, effects: &mut u64) -> Option<&mut Vec<u8>> {
        let is_newest = self.blocks.last().is_some_and(|block| block.id == id);
        let index = if is_newest {
            self.blocks.len() - 1
        } else {
            self.blocks.binary_search_by_key(&id, |block| block.id).ok()?
        };
        Some(self.blocks[index].used(effects))
    }

    /// The same, for a block that is among the last few.
    #[inline(always)]
    pub fn recent_block(&mut self, id: u64, effects: &mut u64) -> Option<&mut Vec<u8>> {
        self.blocks.iter_mut().rev().take(4).find(|block| block.id == id).map(|block| block.used(effects))
    }

    /// The present content of a block of `malloc`.
    #[inline]
    pub fn snapshot(&mut self, block: u64, effects: &mut u64) -> Option<Value> {
        let bytes = self.block(block, effects)?;
        if let Ok(octets) = bytes.as_slice().try_into() {
            return Some(Value::Octets(u64::from_be_bytes(octets)));
        }
        let bytes = bytes.clone();
        Some(self.bytes(&bytes))
    }

    pub fn tuple(&mut self, items: impl IntoIterator<Item = Value>) -> Span {
        self.tuple_of(items.into_iter().collect())
    }

    pub fn tuple_of(&mut self, items: Vec<Value>) -> Span {
        if items.is_empty() {
            return Span::EMPTY;
        }
        let (index, len) = (self.fresh_segment(Span::EMPTY), items.len());
        self.outside += items.capacity() * CELL_SIZE;
        let segment = &mut self.segments[index];
        (segment.is_plain, segment.items) = (items.iter().all(|&item| is_plain(item)), items);
        Span::new(index, len)
    }

    /// The tuple with one more element, in constant time.
    #[inline]
    pub fn with(&mut self, tuple: Span, item: Value) -> Span {
        let segment = &self.segments[tuple.buffer()];
        let at_end = tuple.buffer() != 0 && segment.base.len() + segment.items.len() == tuple.len();
        let index = if at_end { tuple.buffer() } else { self.fresh_segment(tuple) };
        let segment = &mut self.segments[index];
        segment.is_plain &= is_plain(item);
        segment.items.push(item);
        self.outside += CELL_SIZE;
        Span::new(index, tuple.len() + 1)
    }

    /// All but the last element of a tuple that is not empty.
    pub fn tail(&self, tuple: Span) -> Span {
        let base = self.segments[tuple.buffer()].base;
        if base.len() == tuple.len() - 1 { base } else { Span::new(tuple.buffer(), tuple.len() - 1) }
    }

    /// The element at an index that is in range.
    #[inline]
    pub fn item(&mut self, tuple: Span, index: usize) -> Value {
        let mut segment = &self.segments[tuple.buffer()];
        for _ in 0..8 {
            match index.checked_sub(segment.base.len()) {
                Some(offset) => return segment.items[offset],
                None => segment = &self.segments[segment.base.buffer()],
            }
        }
        let items = self.items(tuple.buffer(), None);
        self.outside += items.len() * CELL_SIZE;
        let segment = &mut self.segments[tuple.buffer()];
        (segment.base, segment.items, segment.is_plain) = (Span::EMPTY, items, false);
        segment.items[index]
    }

    /// The elements of a tuple, where they lie side by side.
    pub fn adjacent(&self, tuple: Span) -> Option<&[Value]> {
        let segment = &self.segments[tuple.buffer()];
        (segment.base.len() == 0).then(|| &segment.items[..tuple.len()])
    }

    pub fn elements(&self, tuple: Span) -> Vec<Value> {
        self.items(tuple.buffer(), Some(tuple.len()))
    }

    fn items(&self, mut index: usize, mut len: Option<usize>) -> Vec<Value> {
        let mut parts = Vec::new();
        while index != 0 {
            let segment = &self.segments[index];
            parts.push(&segment.items[..len.map_or(segment.items.len(), |len| len - segment.base.len())]);
            (index, len) = (segment.base.buffer(), Some(segment.base.len()));
        }
        parts.reverse();
        parts.concat()
    }

    fn fresh_blob(&mut self, capacity: usize) -> usize {
        self.outside += capacity + size_of::<Blob>();
        let index = self.free_blobs.pop().unwrap_or_else(|| {
            self.blobs.push(Blob::default());
            self.blobs.len() - 1
        });
        self.blobs[index].state = Liveness::Unmarked;
        self.blobs[index].bytes.reserve(capacity);
        index
    }

    fn fresh_segment(&mut self, base: Span) -> usize {
        self.outside += size_of::<Segment>() + 3 * CELL_SIZE;
        let index = self.free_segments.pop().unwrap_or_else(|| {
            self.segments.push(Segment {
                base,
                items: Vec::new(),
                is_plain: true,
                state: Liveness::Unmarked,
            });
            self.segments.len() - 1
        });
        let segment = &mut self.segments[index];
        (segment.base, segment.is_plain, segment.state) = (base, true, Liveness::Unmarked);
        index
    }
}

/// Whether `value` refers to nothing that the collector moves or frees.
#[inline(always)]
fn is_plain(value: Value) -> bool {
    match value {
        Value::Bytes(span) | Value::Text(span) => span.buffer() == 0,
        _ => value.is_scalar(),
    }
}
