//! Tuples. One that is made by `with` shares the elements of the one before, whatever else is made of that.

use std::ops::Range;

use super::{Age, Buffer, CELL_SIZE, Heap, Packed};
use crate::value::{Span, Value};

/// Room for more items than this is not kept for another tuple.
const LARGEST_SPARE: usize = 32;

/// The elements of a tuple that follow those of its base. It only grows, at either end.
#[derive(Clone, Default)]
pub(crate) struct Segment {
    /// The buffer of the base.
    below: u32,
    /// The length of the base.
    start: u32,
    pub items: Vec<Packed>,
    /// While it [has grown](Segment::has_grown), the items before this one refer to nothing young.
    pub seen: u32,
    /// The items before this one have had their chance to be evaluated early.
    tried: u32,
    /// It is listed in [`Heap::grown`].
    pub has_grown: bool,
    /// Some item may refer to something.
    pub has_references: bool,
    /// Some item may refer to a node.
    pub has_nodes: bool,
    pub rows: Option<Box<super::rows::Index>>,
    pub window: Option<Box<super::windows::Window>>,
}

impl Segment {
    #[inline(always)]
    pub fn base(&self) -> Span {
        Span::new(self.below as usize, self.start())
    }

    /// The index of its first item in a tuple.
    #[inline(always)]
    pub fn start(&self) -> usize {
        self.start as usize
    }
}

/// Whether a value that is not plain refers to a node, and not to a buffer.
#[inline(always)]
fn is_node(value: Value) -> bool {
    !matches!(value, Value::Bytes(_) | Value::Text(_) | Value::Tuple(_))
}

impl Heap {
    pub fn tuple(&mut self, items: impl IntoIterator<Item = Value>) -> Span {
        let mut items = items.into_iter().peekable();
        if items.peek().is_none() {
            return Span::EMPTY;
        }
        let index = self.fresh_segment(Span::EMPTY);
        let segment = &mut self.segments[index];
        segment.items.reserve_exact(items.size_hint().0);
        segment.items.extend(items.map(Packed::new));
        self.note_items(index, 0)
    }

    /// A tuple of the items themselves.
    pub fn tuple_of(&mut self, items: Vec<Packed>) -> Span {
        if items.is_empty() {
            return Span::EMPTY;
        }
        let index = self.fresh_segment(Span::EMPTY);
        let unused = std::mem::replace(&mut self.segments[index].items, items);
        self.give_back_items(unused);
        self.note_items(index, 0)
    }

    /// Empty room for `len` items, which [`Heap::tuple_of`] or [`Heap::give_back_items`] takes back.
    #[inline(always)]
    pub fn spare_items(&mut self, len: usize) -> Vec<Packed> {
        let mut items = std::mem::take(&mut self.spare);
        items.clear();
        items.reserve_exact(len);
        items
    }

    #[inline(always)]
    pub fn give_back_items(&mut self, items: Vec<Packed>) {
        if items.capacity() <= LARGEST_SPARE {
            self.spare = items;
        }
    }

    /// The tuple with one more element, in constant time.
    #[inline(always)]
    pub fn with(&mut self, tuple: Span, item: Value) -> Span {
        self.with_each(tuple, [item])
    }

    /// The same for a few elements.
    #[inline(always)]
    pub(super) fn with_each<const COUNT: usize>(&mut self, tuple: Span, items: [Value; COUNT]) -> Span {
        let Some(index) = self.segment_after(tuple) else {
            return self.with_all_in_window(tuple, &items.map(Packed::new));
        };
        let segment = &mut self.segments[index];
        let offset = segment.items.len();
        segment.items.extend_from_slice(&items.map(Packed::new));
        if segment.has_nodes && segment.tried as usize == offset && items.iter().all(|item| item.is_scalar())
        {
            segment.tried += COUNT as u32;
        }
        self.outside += COUNT * CELL_SIZE;
        for item in items {
            if !item.is_plain() {
                self.note_reference(index, offset, is_node(item));
            }
        }
        Span::new(index, tuple.len() + COUNT)
    }

    /// The tuple with more elements, in a time that does not grow with its own length.
    #[inline]
    pub fn with_all(&mut self, tuple: Span, items: &[Packed]) -> Span {
        if items.is_empty() {
            return tuple;
        }
        let Some(index) = self.segment_after(tuple) else { return self.with_all_in_window(tuple, items) };
        let offset = self.segments[index].items.len();
        self.segments[index].items.extend_from_slice(items);
        self.note_items(index, offset)
    }

    /// The segment whose next item would follow the elements of `tuple`, unless that is a window.
    #[inline(always)]
    fn segment_after(&mut self, tuple: Span) -> Option<usize> {
        match self.is_at_end(tuple) {
            true => Some(tuple.buffer()),
            false => (!self.is_window(tuple)).then(|| self.fresh_segment(tuple)),
        }
    }

    /// Gives a segment one more item, which refers to something.
    pub(super) fn push_item(&mut self, index: usize, item: Value) {
        self.segments[index].items.push(Packed::new(item));
        self.outside += CELL_SIZE;
        self.note_reference(index, self.segments[index].items.len() - 1, is_node(item));
    }

    /// Whether nothing has been added to `tuple` yet.
    #[inline(always)]
    pub(super) fn is_at_end(&self, tuple: Span) -> bool {
        let segment = &self.segments[tuple.buffer()];
        tuple.buffer() != 0 && segment.start() + segment.items.len() == tuple.len()
    }

    /// Takes note of the items of a segment from `offset` on, and gives the tuple that ends with them.
    #[inline(always)]
    fn note_items(&mut self, index: usize, offset: usize) -> Span {
        let segment = &self.segments[index];
        let (items, len) = (&segment.items[offset..], segment.start() + segment.items.len());
        // Numbers are the most common items, and the quickest to tell.
        let others = items.iter().map(|item| item.get()).skip_while(|item| matches!(item, Value::Number(_)));
        let mut references = others.filter(|item| !item.is_plain());
        let has_nodes = references.next().map(|first| is_node(first) || references.any(is_node));
        self.outside += size_of_val(items);
        if let Some(has_nodes) = has_nodes {
            self.note_reference(index, offset, has_nodes);
        }
        Span::new(index, len)
    }

    /// Tells the collector that the new items from `offset` on refer to something.
    #[inline(always)]
    fn note_reference(&mut self, index: usize, offset: usize, has_nodes: bool) {
        let is_old = self.segments.age(index) == Age::Old;
        let segment = &mut self.segments[index];
        segment.has_references = true;
        segment.has_nodes |= has_nodes;
        if is_old && !segment.has_grown {
            (segment.has_grown, segment.seen) = (true, offset as u32);
            self.grown.push(index);
        }
    }

    /// Whether one of the elements that were added last may refer to an object or a thunk.
    #[inline(always)]
    pub fn has_references(&self, tuple: Span) -> bool {
        self.segments[self.behind(tuple).0.buffer()].has_nodes
    }

    /// Whether [`Heap::see_elements`] may find some.
    #[inline(always)]
    pub fn has_unseen(&self, tuple: Span) -> bool {
        let (tuple, _) = self.behind(tuple);
        let segment = &self.segments[tuple.buffer()];
        (segment.has_nodes || segment.tried == 0 && segment.start > 0)
            && segment.start() + (segment.tried as usize) < tuple.len()
    }

    /// A range that has each element which may be an object or a thunk, and has not been in such a range before.
    #[inline]
    pub fn see_elements(&mut self, tuple: Span) -> Range<usize> {
        let ((mut tuple, skipped), mut unseen) = (self.behind(tuple), 0..0);
        while self.has_unseen(tuple) {
            let segment = &mut self.segments[tuple.buffer()];
            if segment.has_nodes {
                unseen = segment.start() + segment.tried as usize..unseen.end.max(tuple.len());
            }
            (segment.tried, tuple) = ((tuple.len() - segment.start()) as u32, segment.base());
        }
        unseen.start.saturating_sub(skipped)..unseen.end.saturating_sub(skipped)
    }

    /// Whether some element, as it is stored, may pass the test.
    #[inline]
    pub fn has_item(&self, tuple: Span, test: impl Fn(Value) -> bool) -> bool {
        self.shows_copies(tuple)
            || self.runs(tuple, 0..tuple.len()).any(|run| run.iter().any(|item| test(item.get())))
    }

    /// All but the last element of a tuple that is not empty.
    #[inline]
    pub fn tail(&self, tuple: Span) -> Span {
        self.first(tuple, tuple.len() - 1)
    }

    /// The first `len` elements.
    #[inline]
    pub fn first(&self, tuple: Span, len: usize) -> Span {
        if self.is_window(tuple) && len > 0 { Span::new(tuple.buffer(), len) } else { self.front(tuple, len) }
    }

    /// The tuple that has the element at `index` for its last, which is the `^` of an unnamed formation there.
    pub fn holder(&self, tuple: Span, index: usize) -> Span {
        self.behind(self.first(tuple, index + 1)).0
    }

    /// The same as [`Heap::first`], of the segment that `tuple` leads to if it is a window.
    #[inline]
    pub(super) fn front(&self, tuple: Span, len: usize) -> Span {
        let mut index = tuple.buffer();
        while index != 0 && self.segments[index].start() >= len {
            index = self.segments[index].below as usize;
        }
        Span::new(index, len)
    }

    /// The element at an index that is in range.
    #[inline(always)]
    pub fn item(&mut self, tuple: Span, index: usize) -> Value {
        let segment = &self.segments[tuple.buffer()];
        match segment.items.get(index.wrapping_sub(segment.start())) {
            Some(item) => item.get(),
            None => self.item_of_base(tuple, index),
        }
    }

    #[inline(never)]
    fn item_of_base(&mut self, mut tuple: Span, index: usize) -> Value {
        if self.is_window(tuple) {
            return self.item_in_window(tuple, index);
        }
        loop {
            self.shorten(tuple.buffer());
            let segment = &self.segments[tuple.buffer()];
            match index.checked_sub(segment.start()) {
                Some(offset) => return segment.items[offset].get(),
                None => tuple = segment.base(),
            }
        }
    }

    /// Copies into a segment those before it that are not twice as long as it is by then. So the
    /// segments that are searched double in length, and they are few.
    pub(super) fn shorten(&mut self, index: usize) {
        let segment = &self.segments[index];
        let (mut base, end) = (segment.base(), segment.start() + segment.items.len());
        while base.len() > 0
            && let below = self.segments[base.buffer()].base()
            && base.len() - below.len() < 2 * (end - base.len())
        {
            base = below;
        }
        if base == segment.base() {
            return;
        }
        let mut items = Vec::with_capacity(end - base.len());
        self.copy_items(Span::new(index, end), base.len()..end, &mut items);
        let segment = &mut self.segments[index];
        self.outside = self.outside.saturating_sub(size_of_val(segment.items.as_slice()));
        (segment.below, segment.start) = (base.buffer() as u32, base.len() as u32);
        (segment.items, segment.seen, segment.rows) = (items, 0, None);
        self.note_items(index, 0);
    }

    pub fn reversed(&mut self, tuple: Span) -> Span {
        let mut items = self.spare_items(tuple.len());
        self.copy_items(tuple, 0..tuple.len(), &mut items);
        items.reverse();
        self.tuple_of(items)
    }

    /// The elements as they are stored, and so for a copy those of its original.
    pub fn elements(&self, tuple: Span) -> Vec<Value> {
        let (mut elements, mut end) = (vec![Value::Unset; tuple.len()], tuple.len());
        for run in self.runs(tuple, 0..tuple.len()) {
            end -= run.len();
            elements[end..].iter_mut().zip(run).for_each(|(element, item)| *element = item.get());
        }
        elements
    }

    /// Adds the elements of `tuple` in `range` to `items`.
    #[inline(always)]
    pub fn copy_items(&mut self, tuple: Span, range: Range<usize>, items: &mut Vec<Packed>) {
        if self.shows_copies(tuple) {
            return items.extend(range.map(|index| Packed::new(self.item_in_window(tuple, index))));
        }
        let mut end = items.len() + range.len();
        for run in self.runs(tuple, range.clone()) {
            if run.len() == range.len() {
                return items.extend_from_slice(run);
            }
            items.resize(items.len().max(end), Packed::new(Value::Unset));
            items[end - run.len()..end].copy_from_slice(run);
            end -= run.len();
        }
    }

    /// The elements in `range` as the runs of them that lie side by side, the last run first.
    #[inline(always)]
    fn runs(&self, tuple: Span, range: Range<usize>) -> impl Iterator<Item = &[Packed]> {
        let (tuple, skipped) = self.behind(tuple);
        let range = range.start + skipped..range.end + skipped;
        let mut rest = if range.is_empty() { Span::EMPTY } else { self.front(tuple, range.end) };
        std::iter::from_fn(move || {
            let (segment, end) = (&self.segments[rest.buffer()], rest.len());
            rest = segment.base();
            (end > range.start)
                .then(|| &segment.items[range.start.saturating_sub(segment.start())..end - segment.start()])
        })
    }

    #[inline]
    pub(super) fn fresh_segment(&mut self, base: Span) -> usize {
        self.outside += size_of::<Segment>();
        let index = self.segments.take();
        let segment = &mut self.segments[index];
        (segment.below, segment.start) = (base.buffer() as u32, base.len() as u32);
        index
    }
}

impl Buffer for Segment {
    #[inline]
    fn size(&self) -> usize {
        size_of::<Segment>()
            + size_of_val(self.items.as_slice())
            + self.window.as_ref().map_or(0, |window| size_of_val(&**window))
            + self.rows.as_ref().map_or(0, |rows| rows.size())
    }

    #[inline]
    fn empty(&mut self) {
        self.items.clear();
        (self.tried, self.window) = (0, None);
        if self.items.capacity() > LARGEST_SPARE {
            self.items = Vec::new();
        }
        (self.has_grown, self.has_references, self.has_nodes, self.rows) = (false, false, false, None);
    }
}
