//! Tuples that show the elements of another: all but its first ones, or copies of them.
//!
//! A *window* is a segment with no elements of its own. It is made in constant time, and is never
//! the base of another segment: what is added to it is added to the tuple that it shows.

use rustc_hash::FxHashMap;

use super::{Heap, Packed, WAITING};
use crate::code::COPY_OF;
use crate::value::{Pair, Span, Value};

/// The start of a window, which is past any index.
pub(super) const WINDOW: u32 = i32::MAX as u32;

/// A part of a tuple that has no more elements than this is quicker to copy than to share.
const LONGEST_COPIED: usize = 24;

#[derive(Clone, Default)]
pub(crate) struct Window {
    /// How many of the first elements it leaves out.
    skipped: usize,
    /// The elements before this one are copies.
    copied: usize,
    /// The window whose items are the copies that have been asked for.
    copier: usize,
    /// In that window, which item is the copy of each element.
    copies: FxHashMap<u32, u32>,
}

impl Heap {
    #[inline(always)]
    pub(super) fn is_window(&self, tuple: Span) -> bool {
        self.segments[tuple.buffer()].start() == WINDOW as usize
    }

    /// The tuple that ends with the elements of `tuple` and is no window, and how many more it has.
    #[inline(always)]
    pub fn behind(&self, tuple: Span) -> (Span, usize) {
        let segment = &self.segments[tuple.buffer()];
        match &segment.window {
            Some(window) => (self.front(segment.base(), window.skipped + tuple.len()), window.skipped),
            None => (tuple, 0),
        }
    }

    /// Whether some elements of `tuple` are copies, which only [`Heap::item`] makes.
    #[inline(always)]
    pub(super) fn shows_copies(&self, tuple: Span) -> bool {
        self.segments[tuple.buffer()].window.as_ref().is_some_and(|window| window.copied > window.skipped)
    }

    /// The elements in `range`, with none of them copied. There is no such tuple where copying is quicker,
    /// or where it would keep more elements alive at its start than it shows.
    #[inline]
    pub fn shared_part(&mut self, tuple: Span, range: std::ops::Range<usize>) -> Option<Span> {
        if range.len() <= LONGEST_COPIED {
            return None;
        }
        let front = self.first(tuple, range.end);
        let (whole, skipped) = self.behind(front);
        (skipped + range.start <= range.len()).then(|| match range.start {
            0 => front,
            start => self.reopened(front, whole, skipped + start, whole.len()),
        })
    }

    /// A tuple of copies of the elements. Each is made when it is first asked for.
    pub fn copy_of(&mut self, tuple: Span) -> Span {
        let (whole, skipped) = self.behind(tuple);
        self.open(whole, Window { skipped, copied: whole.len(), ..Window::default() })
    }

    /// A window on `whole`, whose elements up to `shared` are those of `tuple`.
    fn reopened(&mut self, tuple: Span, whole: Span, skipped: usize, shared: usize) -> Span {
        let window = self.segments[tuple.buffer()].window.as_ref();
        let (copied, copier) = window.map_or((0, 0), |it| (it.copied.min(shared), it.copier));
        self.open(whole, Window { skipped, copied, copier, ..Window::default() })
    }

    fn open(&mut self, whole: Span, mut window: Window) -> Span {
        let len = whole.len() - window.skipped;
        if len == 0 {
            return Span::EMPTY;
        }
        let index = self.fresh_segment(Span::new(whole.buffer(), WINDOW as usize));
        match window.copier {
            0 if window.copied > 0 => window.copier = index,
            0 => {}
            // The collector keeps what an item leads to.
            copier => self.push_item(index, Value::Tuple(Span::new(copier, 1))),
        }
        self.outside += size_of::<Window>();
        self.segments[index].window = Some(Box::new(window));
        Span::new(index, len)
    }

    #[cold]
    pub(super) fn with_all_in_window(&mut self, tuple: Span, items: &[Packed]) -> Span {
        let (whole, skipped) = self.behind(tuple);
        let (longer, segment) = (self.with_all(whole, items), &self.segments[tuple.buffer()]);
        let is_clear = segment.window.as_ref().is_some_and(|window| window.copied <= whole.len());
        match is_clear && longer.buffer() == segment.base().buffer() {
            true => Span::new(tuple.buffer(), tuple.len() + items.len()),
            false => self.reopened(tuple, longer, skipped, whole.len()),
        }
    }

    pub(super) fn item_in_window(&mut self, tuple: Span, index: usize) -> Value {
        let (whole, skipped) = self.behind(tuple);
        let (item, place) = (self.item(whole, skipped + index), (skipped + index) as u32);
        let window = self.segments[tuple.buffer()].window.as_ref().filter(|it| skipped + index < it.copied);
        let (Some(&Window { copier, .. }), Value::Object(_) | Value::Thunk(_) | Value::Tuple(_)) =
            (window.map(|it| &**it), self.known(item))
        else {
            return item;
        };
        let segment = &mut self.segments[copier];
        let count = segment.items.len() as u32;
        let made = segment.window.as_mut().map_or(count, |it| *it.copies.entry(place).or_insert(count));
        if made == count {
            if self.cells.room() < 2 {
                self.cells.prepare(2);
            }
            let thunk = self.cells.allocate(2);
            self.cells.set_all(thunk, [Value::Header(Pair::new(COPY_OF, WAITING)), self.known(item)]);
            self.push_item(copier, Value::Thunk(thunk));
        }
        self.segments[copier].items[made as usize].get()
    }
}
