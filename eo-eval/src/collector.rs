//! A copying collector. It uses no native stack, and cycles cost it nothing.

use crate::code::{Decoratee, Shape};
use crate::heap::{Blob, CELL_SIZE, CONSTANT_HEADER, DONE, Heap, Liveness, Segment};
use crate::value::{Ref, Value};

/// A chain of decoratees is shortened only from this length on.
const LONG_CHAIN: usize = 32;
/// A freed buffer keeps up to this many items of room for its next use.
const SPARE_ROOM: usize = 16;

/// One collection. The caller passes each root through it, and then calls [`Collector::finish`].
pub(crate) struct Collector<'a> {
    heap: &'a mut Heap,
    old: Vec<Value>,
    shapes: &'a [Shape],
    unscanned_segments: Vec<usize>,
    /// How many more links of chains may be looked at, which keeps a collection linear.
    links_left: usize,
}

impl<'a> Collector<'a> {
    /// `spare` is the space that the last collection left behind.
    pub fn new(heap: &'a mut Heap, mut spare: Vec<Value>, shapes: &'a [Shape], shortens: bool) -> Self {
        spare.clear();
        spare.push(Value::Unset);
        let old = std::mem::replace(&mut heap.cells, spare);
        let links_left = if shortens { old.len() } else { 0 };
        Collector { heap, old, shapes, unscanned_segments: Vec::new(), links_left }
    }

    /// Updates a reference to an object, where 0 stands for none.
    pub fn object(&mut self, object: &mut Ref) {
        if *object != 0 {
            *object = self.copy_object(*object);
        }
    }

    /// Updates a reference to a thunk that is running.
    pub fn thunk(&mut self, thunk: &mut Ref) {
        *thunk = self.copy(*thunk, 2);
    }

    pub fn constant(&mut self, constant: &mut Ref) {
        *constant = self.copy(*constant, 4);
    }

    /// Updates the start of a walk: an object, a constant, or 0.
    pub fn origin(&mut self, origin: &mut Ref) {
        match self.old[*origin] {
            Value::Header(CONSTANT_HEADER) => self.constant(origin),
            _ => self.object(origin),
        }
    }

    #[inline]
    pub fn value(&mut self, value: Value) -> Value {
        let value = self.known(value);
        match value {
            Value::Object(object) => Value::Object(self.copy_object(object)),
            Value::Thunk(thunk) => Value::Thunk(self.copy(thunk, 2)),
            Value::Bottom(node) => Value::Bottom(self.copy(node, 3)),
            Value::Constant(node) => Value::Constant(self.copy(node, 4)),
            Value::Recent(node) => Value::Recent(self.copy(node, 2)),
            Value::Thrown(node) => Value::Thrown(self.copy(node, 3)),
            Value::Bytes(span) | Value::Text(span) => {
                let state = &mut self.heap.blobs[span.buffer()].state;
                if *state == Liveness::Unmarked {
                    *state = Liveness::Marked;
                }
                value
            }
            Value::Tuple(span) => {
                let state = &mut self.heap.segments[span.buffer()].state;
                if *state == Liveness::Unmarked {
                    *state = Liveness::Marked;
                    self.unscanned_segments.push(span.buffer());
                }
                value
            }
            _ => value,
        }
    }

    /// Copies all that the roots lead to, and hands back the emptied space with the amount of work
    /// done, in bytes.
    pub fn finish(mut self) -> (Vec<Value>, usize) {
        let (mut scanned, mut elements) = (1, 0);
        loop {
            while scanned < self.heap.cells.len() {
                self.heap.cells[scanned] = self.value(self.heap.cells[scanned]);
                scanned += 1;
            }
            let Some(index) = self.unscanned_segments.pop() else { break };
            self.value(Value::Tuple(self.heap.segments[index].base));
            if self.heap.segments[index].is_plain {
                continue;
            }
            let mut items = std::mem::take(&mut self.heap.segments[index].items);
            elements += items.len();
            items.iter_mut().for_each(|item| *item = self.value(*item));
            self.heap.segments[index].items = items;
        }
        let survivor = |(object, vertex)| match self.old[object] {
            Value::Moved(moved) => Some((moved, vertex)),
            _ => None,
        };
        self.heap.vertices =
            std::mem::take(&mut self.heap.vertices).into_iter().filter_map(survivor).collect();
        self.sweep();
        let buffers = self.heap.blobs.len() + self.heap.segments.len() + self.heap.blocks.len();
        (self.old, (scanned + elements + buffers) * CELL_SIZE)
    }

    /// The value itself, or what a finished thunk holds.
    #[inline]
    fn known(&self, value: Value) -> Value {
        match value {
            Value::Thunk(thunk) if matches!(self.old[thunk], Value::Header(it) if it.high() == DONE) => {
                self.old[thunk + 1]
            }
            _ => value,
        }
    }

    #[inline]
    fn copy(&mut self, node: Ref, size: usize) -> Ref {
        if let Value::Moved(moved) = self.old[node] {
            return moved;
        }
        let moved = self.heap.cells.len();
        self.heap.cells.extend_from_slice(&self.old[node..node + size]);
        self.old[node] = Value::Moved(moved);
        moved
    }

    fn copy_object(&mut self, object: Ref) -> Ref {
        let shape = match self.old[object] {
            Value::Moved(moved) => return moved,
            Value::Header(header) => &self.shapes[header.low() as usize],
            _ => unreachable!("every node starts with a header"),
        };
        if let Decoratee::Attribute(cell) = shape.decoratee
            && !shape.reads_decoratee
            && cell as usize >= shape.first_bound
            && let Value::Object(next) = self.old[object + cell as usize]
        {
            self.old[object + cell as usize] = Value::Object(self.end_of_chain(shape, next));
        }
        self.copy(object, shape.size())
    }

    /// A loop written as recursion leaves each step decorating the next. Nothing can be seen of a
    /// step whose attributes `first` has too, so `first` may decorate what follows those steps.
    fn end_of_chain(&mut self, first: &Shape, start: Ref) -> Ref {
        let (mut end, mut length) = (start, 0);
        while self.links_left > 0
            && let Value::Header(header) = self.old[end]
            && let shape = &self.shapes[header.low() as usize]
            && let Decoratee::Attribute(cell) | Decoratee::Atom(cell, _) = shape.decoratee
            && let Value::Object(next) = self.known(self.old[end + cell as usize])
            && first.hides(shape)
        {
            (end, length) = (next, length + 1);
            self.links_left -= 1;
        }
        if length < LONG_CHAIN { start } else { end }
    }

    fn sweep(&mut self) {
        let Heap { blobs, free_blobs, segments, free_segments, blocks, outside, .. } = &mut *self.heap;
        *outside = blocks.iter().map(|block| block.bytes.len()).sum();
        for (index, Blob { bytes, state }) in blobs.iter_mut().enumerate() {
            *outside += size_of::<Blob>() + swept(bytes, state, index, free_blobs);
        }
        for (index, Segment { items, state, .. }) in segments.iter_mut().enumerate() {
            *outside += size_of::<Segment>() + swept(items, state, index, free_segments) * CELL_SIZE;
        }
    }
}

/// Frees a buffer unless it is marked, and tells how many items it has room for.
fn swept<T>(items: &mut Vec<T>, state: &mut Liveness, index: usize, free: &mut Vec<usize>) -> usize {
    match state {
        Liveness::Marked => *state = Liveness::Unmarked,
        Liveness::Unmarked => {
            *state = Liveness::Free;
            items.clear();
            if items.capacity() > SPARE_ROOM {
                *items = Vec::new();
            }
            free.push(index);
        }
        Liveness::Free | Liveness::Permanent => return 0,
    }
    items.capacity()
}
