//! Tuples. One that is made by `with` shares the elements of the one before, whatever else is made of that.

use super::{Age, Buffer, Heap};
use crate::value::{Span, Value};

/// The elements of a tuple that follow those of `base`. It only grows, at either end.
#[derive(Clone, Default)]
pub(crate) struct Segment {
    pub base: Span,
    pub items: Vec<Value>,
    /// The items before this one are known to refer to nothing young.
    pub seen: u32,
    /// It is listed in [`Heap::grown`].
    pub has_grown: bool,
    /// Some item may refer to something.
    pub has_references: bool,
    pub age: Age,
    pub rows: Option<Box<super::rows::Index>>,
}

impl Heap {
    pub fn tuple(&mut self, items: impl IntoIterator<Item = Value>) -> Span {
        self.tuple_of(items.into_iter().collect())
    }

    pub fn tuple_of(&mut self, items: Vec<Value>) -> Span {
        if items.is_empty() {
            return Span::EMPTY;
        }
        let (index, len) = (self.fresh_segment(Span::EMPTY), items.len());
        self.outside += len * size_of::<Value>();
        let segment = &mut self.segments[index];
        (segment.has_references, segment.items) = (!items.iter().all(|item| item.is_plain()), items);
        Span::new(index, len)
    }

    /// The tuple with one more element, in constant time.
    #[inline(always)]
    pub fn with(&mut self, tuple: Span, item: Value) -> Span {
        let index = if self.is_at_end(tuple) { tuple.buffer() } else { self.fresh_segment(tuple) };
        self.segments[index].items.push(item);
        self.outside += size_of::<Value>();
        if !item.is_plain() {
            self.note_growth(index);
        }
        Span::new(index, tuple.len() + 1)
    }

    /// Whether nothing has been added to `tuple` yet.
    #[inline(always)]
    pub(super) fn is_at_end(&self, tuple: Span) -> bool {
        let segment = &self.segments[tuple.buffer()];
        tuple.buffer() != 0 && segment.base.len() + segment.items.len() == tuple.len()
    }

    #[inline(always)]
    fn note_growth(&mut self, index: usize) {
        let segment = &mut self.segments[index];
        segment.has_references = true;
        if segment.age == Age::Old && !segment.has_grown {
            segment.has_grown = true;
            self.grown.push(index);
        }
    }

    /// Whether one of the elements that were added last may refer to something.
    #[inline(always)]
    pub fn has_references(&self, tuple: Span) -> bool {
        self.segments[tuple.buffer()].has_references
    }

    /// All but the last element of a tuple that is not empty.
    #[inline]
    pub fn tail(&self, tuple: Span) -> Span {
        self.front(tuple, tuple.len() - 1)
    }

    /// The first `len` elements.
    #[inline]
    pub fn front(&self, mut tuple: Span, len: usize) -> Span {
        while tuple.buffer() != 0 && self.segments[tuple.buffer()].base.len() >= len {
            tuple = self.segments[tuple.buffer()].base;
        }
        Span::new(tuple.buffer(), len)
    }

    /// The element at an index that is in range.
    #[inline(always)]
    pub fn item(&mut self, tuple: Span, index: usize) -> Value {
        let segment = &self.segments[tuple.buffer()];
        match index.checked_sub(segment.base.len()) {
            Some(offset) => segment.items[offset],
            None => self.item_of_base(tuple, index),
        }
    }

    #[inline(never)]
    fn item_of_base(&mut self, mut tuple: Span, index: usize) -> Value {
        loop {
            self.shorten(tuple.buffer());
            let segment = &self.segments[tuple.buffer()];
            match index.checked_sub(segment.base.len()) {
                Some(offset) => return segment.items[offset],
                None => tuple = segment.base,
            }
        }
    }

    /// Copies into a segment those before it that are not twice as long as it is by then. So the
    /// segments that are searched double in length, and they are few.
    pub(super) fn shorten(&mut self, index: usize) {
        let segment = &self.segments[index];
        let (mut base, end) = (segment.base, segment.base.len() + segment.items.len());
        while base.len() > 0
            && let below = self.segments[base.buffer()].base
            && base.len() - below.len() < 2 * (end - base.len())
        {
            base = below;
        }
        if base == segment.base {
            return;
        }
        let items = self.items(Span::new(index, end), base.len());
        self.outside += (segment.base.len() - base.len()) * size_of::<Value>();
        let segment = &mut self.segments[index];
        (segment.base, segment.items, segment.seen, segment.rows) = (base, items, 0, None);
        self.note_growth(index);
    }

    /// The elements of a tuple, where they lie side by side.
    pub fn adjacent(&self, tuple: Span) -> Option<&[Value]> {
        let segment = &self.segments[tuple.buffer()];
        (segment.base.len() == 0).then(|| &segment.items[..tuple.len()])
    }

    pub fn elements(&self, tuple: Span) -> Vec<Value> {
        self.items(tuple, 0)
    }

    /// The elements from `start` on, which is where a segment starts.
    fn items(&self, mut tuple: Span, start: usize) -> Vec<Value> {
        let mut parts = Vec::new();
        while tuple.len() > start {
            let segment = &self.segments[tuple.buffer()];
            parts.push(&segment.items[..tuple.len() - segment.base.len()]);
            tuple = segment.base;
        }
        parts.reverse();
        parts.concat()
    }

    fn fresh_segment(&mut self, base: Span) -> usize {
        self.outside += size_of::<Segment>();
        let index = self.segments.take();
        self.segments[index].base = base;
        index
    }
}

impl Buffer for Segment {
    fn age(&mut self) -> &mut Age {
        &mut self.age
    }

    fn size(&self) -> usize {
        size_of::<Segment>()
            + size_of_val(self.items.as_slice())
            + self.rows.as_ref().map_or(0, |rows| rows.size())
    }

    fn empty(&mut self) {
        let mut items = std::mem::take(&mut self.items);
        items.clear();
        *self =
            Segment { items: if items.capacity() > 8 { Vec::new() } else { items }, ..Segment::default() };
    }
}
