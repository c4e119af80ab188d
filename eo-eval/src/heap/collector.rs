//! The collector. It marks what the roots lead to and slides that together, in place.
//!
//! Most collections look only at the young nodes, which are those made since the last one. A full
//! collection is the same work with every node taken as young. Neither uses the native stack.

use crate::code::{Kind, Layout};
use crate::heap::{Heap, Packed};
use crate::value::{Ref, Value};

/// A chain of decoratees that is still growing is shortened only from this length on, so that traces show the short ones whole.
pub(crate) const LONG_CHAIN: usize = 32;

/// Whatever holds references into the heap.
pub(crate) trait Roots {
    /// Replaces each reference by what `update` gives for it.
    fn update(&mut self, update: &mut impl FnMut(Value) -> Value);
}

/// Which objects may be left out where something else can stand for them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Omits {
    /// The steps in the middle of a long chain of decoratees.
    pub steps: bool,
    /// Every [opaque](Layout::is_opaque) object whose decoratee is computed.
    pub opaque: bool,
}

struct Collector<'a> {
    heap: &'a mut Heap,
    layouts: &'a [Layout],
    omits: Omits,
    /// A bit for each young cell that lives.
    marks: Vec<u64>,
    /// A bit for each young object of which only the cells that are not [hidden](Layout::hidden) live.
    shells: Vec<u64>,
    /// For each word of marks, where its first living cell goes.
    targets: Vec<Ref>,
    /// What is marked, and not yet looked into.
    waiting: Vec<Value>,
    /// The segments that hold young nodes, each with the first item that is one.
    segments: Vec<(u32, u32)>,
    /// How many more links of chains may be followed, which keeps a collection linear.
    links_left: usize,
}

pub(crate) fn collect(
    heap: &mut Heap,
    layouts: &[Layout],
    omits: Omits,
    is_full: bool,
    roots: &mut impl Roots,
) {
    heap.last_lookup = None;
    if is_full {
        heap.young = 1;
        heap.changed.clear();
        heap.grown.clear();
        let blocks: usize = heap.blocks.iter().map(|block| block.bytes.len()).sum();
        heap.outside = blocks + heap.blobs.rejuvenate() + heap.segments.rejuvenate();
    }
    let (mut changed, size) = (std::mem::take(&mut heap.changed), heap.cells.top() - heap.young);
    changed.sort_unstable_by_key(|&node| start_of(node));
    changed.dedup();
    let (marks, grown) = (vec![0; size.div_ceil(64)], std::mem::take(&mut heap.grown));
    let (targets, waiting) = (Vec::new(), changed.clone());
    let mut collector = Collector {
        heap,
        layouts,
        omits,
        shells: marks.clone(),
        marks,
        targets,
        waiting,
        segments: Vec::new(),
        links_left: size + 1024,
    };
    for index in grown {
        collector.scan_items(index, collector.heap.segments[index].seen as usize);
    }
    roots.update(&mut |root| collector.mark(root));
    while let Some(node) = collector.waiting.pop() {
        collector.scan(node);
    }
    collector.empty_shells();
    collector.slide(&changed, roots);
    heap.young = heap.cells.top();
    heap.outside = heap.outside.saturating_sub(heap.blobs.sweep() + heap.segments.sweep());
}

/// Where the node of `value` starts, or 0 if it has none.
#[inline(always)]
fn start_of(value: Value) -> Ref {
    use Value::*;
    match value {
        Object(node) | Bottom(node) | Constant(node) | Thrown(node) | Thunk(node) | Recent(node)
        | Fresh(node) => node,
        _ => 0,
    }
}

/// An object that was only called is of no more use than its result. Each one passed takes a link.
#[inline(always)]
pub(crate) fn stand_in(heap: &Heap, layouts: &[Layout], value: Value, links: &mut usize) -> Value {
    match after_calls(heap, layouts, value, links) {
        Value::Object(object) if layout_in(heap, layouts, object).wraps.is_some() => {
            unwrapped(heap, layouts, object, links)
        }
        end => end,
    }
}

#[inline(always)]
fn layout_in<'a>(heap: &Heap, layouts: &'a [Layout], object: Ref) -> &'a Layout {
    &layouts[heap.header(object).low() as usize]
}

#[inline(always)]
fn after_calls(heap: &Heap, layouts: &[Layout], value: Value, links: &mut usize) -> Value {
    let Value::Object(first) = value else { return value };
    let (mut before, mut object, mut layout) = (first, first, layout_in(heap, layouts, first));
    if !layout.is_opaque || !is_saturated(heap, first, layout) {
        return value;
    }
    let mut left = *links;
    while layout.is_opaque && left > 0 {
        match decoratee(heap, object, layout) {
            Some(Value::Object(next)) => {
                (before, object, layout) = (object, next, layout_in(heap, layouts, next))
            }
            None | Some(Value::Bottom(_) | Value::Package(_)) => break,
            Some(end) => {
                *links = left;
                return end;
            }
        }
        left -= 1;
    }
    *links = left;
    // Applying the first could only fail, so what stands for it must take no argument either.
    let is_full = |&object: &Ref| is_saturated(heap, object, layout_in(heap, layouts, object));
    Value::Object([object, before].into_iter().find(is_full).unwrap_or(first))
}

/// The plain value that `number x` or `string x` is, once `x` has turned out to be plain bytes.
#[inline(never)]
fn unwrapped(heap: &Heap, layouts: &[Layout], object: Ref, links: &mut usize) -> Value {
    let layout = layout_in(heap, layouts, object);
    let inside = after_calls(heap, layouts, heap.known(heap.get(object + layout.first_free)), links);
    layout
        .wraps
        .filter(|_| Kind::of(inside) == Some(Kind::Bytes))
        .and_then(|kind| kind.typed(inside))
        .unwrap_or(Value::Object(object))
}

#[inline(always)]
pub(crate) fn is_saturated(heap: &Heap, object: Ref, layout: &Layout) -> bool {
    (layout.first_free..layout.first_bound).all(|cell| !heap.get(object + cell).is_unset())
}

/// The decoratee of `object`, if it is computed and will stay the same.
#[inline(always)]
pub(crate) fn decoratee(heap: &Heap, object: Ref, layout: &Layout) -> Option<Value> {
    // Without a cell, this reads the header.
    match heap.get(object + layout.last_cell as usize) {
        next if next.is_ready() => Some(next),
        _ => Some(heap.known(heap.get(object + layout.decoratee.cell()?))).filter(|it| it.is_ready()),
    }
}

impl<'a> Collector<'a> {
    #[inline(always)]
    fn layout_of(&self, object: Ref) -> &'a Layout {
        layout_in(self.heap, self.layouts, object)
    }

    #[inline(always)]
    fn size_of(&self, node: Value) -> usize {
        match node {
            Value::Object(object) => self.layout_of(object).size(),
            Value::Bottom(_) | Value::Thrown(_) => 3,
            Value::Constant(_) => 4,
            _ => 2,
        }
    }

    /// Notes that `value` lives, and hands it back.
    #[inline(always)]
    fn mark(&mut self, value: Value) -> Value {
        match value {
            Value::Bytes(span) | Value::Text(span) => drop(self.heap.blobs.keep(span.buffer())),
            Value::Tuple(span) if self.heap.segments.keep(span.buffer()) => self.waiting.push(value),
            _ => {
                let Some(first) = start_of(value).checked_sub(self.heap.young) else { return value };
                if !self.is_marked(first) || self.is_shell(first) {
                    self.shells[first / 64] &= !(1 << (first % 64));
                    self.mark_cells(first, value);
                }
            }
        }
        value
    }

    #[inline(always)]
    fn mark_cells(&mut self, first: usize, node: Value) {
        let size = self.size_of(node);
        if first % 64 + size < 64 {
            self.marks[first / 64] |= ((1 << size) - 1) << (first % 64);
        } else {
            (first..first + size).for_each(|cell| self.marks[cell / 64] |= 1 << (cell % 64));
        }
        self.waiting.push(node);
    }

    /// The same for a value that is only held: no code will be evaluated in it on this account. If
    /// all that the program can take from it is computed, its other cells are not needed.
    #[inline(always)]
    fn mark_held(&mut self, value: Value) -> Value {
        if let Value::Object(object) = value
            && let Some(first) = object.checked_sub(self.heap.young)
        {
            if self.is_marked(first) {
                return value;
            }
            let layout = self.layout_of(object);
            let is_settled = |cell: usize| match self.heap.get(object + cell) {
                Value::Unset => cell >= layout.first_bound && layout.hidden >> cell & 1 != 0,
                held => held.is_ready() || matches!(held, Value::Thunk(_) | Value::DROPPED),
            };
            if layout.hidden != 0 && self.omits.opaque && (layout.first_free..layout.size()).all(is_settled) {
                self.shells[first / 64] |= 1 << (first % 64);
                self.mark_cells(first, value);
                return value;
            }
        }
        self.mark(value)
    }

    #[inline(always)]
    fn is_shell(&self, cell: usize) -> bool {
        self.shells[cell / 64] >> (cell % 64) & 1 != 0
    }

    /// Lets go of the cells that were not marked from.
    fn empty_shells(&mut self) {
        for (index, mut word) in std::mem::take(&mut self.shells).into_iter().enumerate() {
            while word != 0 {
                let object = self.heap.young + index * 64 + word.trailing_zeros() as usize;
                let layout = self.layout_of(object);
                let mut hidden = layout.hidden;
                while hidden != 0 {
                    self.heap.cells.set(object + hidden.trailing_zeros() as usize, Value::DROPPED);
                    hidden &= hidden - 1;
                }
                word &= word - 1;
            }
        }
    }

    #[inline(always)]
    fn is_marked(&self, cell: usize) -> bool {
        self.marks[cell / 64] >> (cell % 64) & 1 != 0
    }

    /// Marks what a node or a segment holds.
    fn scan(&mut self, node: Value) {
        let start = start_of(node);
        // Code is evaluated in what the first cells hold, so nothing else can stand for that.
        let (links, decoratee) = match node {
            Value::Tuple(span) => return self.scan_items(span.buffer(), 0),
            Value::Object(object) => {
                (self.layout_of(object).first_free, self.layout_of(object).decoratee.cell())
            }
            _ => (usize::MAX, None),
        };
        let is_shell = start.checked_sub(self.heap.young).is_some_and(|first| self.is_shell(first));
        let hidden = if is_shell { self.layout_of(start).hidden } else { 0 };
        for cell in 1..self.size_of(node) {
            let value = self.heap.get(start + cell);
            if value.is_plain() || is_shell && hidden >> cell & 1 != 0 {
                continue;
            }
            let value = match self.heap.known(value) {
                value if cell < links => self.mark(value),
                value => {
                    let value = match value {
                        Value::Object(next) if decoratee == Some(cell) => {
                            self.end_of_chain(start, cell, next)
                        }
                        _ => self.stand_in(value),
                    };
                    self.mark_held(value)
                }
            };
            self.heap.cells.set(start + cell, value);
        }
    }

    /// Marks the base of a segment, and its items from `first` on.
    fn scan_items(&mut self, index: usize, first: usize) {
        self.mark(Value::Tuple(self.heap.segments[index].base()));
        let segment = &mut self.heap.segments[index];
        segment.has_grown = false;
        // Most short tuples that live this long have stopped growing.
        if segment.items.len() <= 32 && segment.items.capacity() > segment.items.len() + 2 {
            segment.items = segment.items.to_vec();
        }
        if !segment.has_references {
            return;
        }
        let (mut items, mut first_young) = (std::mem::take(&mut segment.items), usize::MAX);
        let mut has_nodes = segment.has_nodes && first > 0;
        for (offset, item) in (first..).zip(&mut items[first..]) {
            match item.get() {
                Value::Bytes(span) | Value::Text(span) => drop(self.heap.blobs.keep(span.buffer())),
                value if value.is_plain() => {}
                value => {
                    let value = self.stand_in(self.heap.known(value));
                    *item = Packed::new(self.mark_held(value));
                    has_nodes |= start_of(value) != 0;
                    if start_of(value) >= self.heap.young {
                        first_young = first_young.min(offset);
                    }
                }
            }
        }
        let segment = &mut self.heap.segments[index];
        (segment.items, segment.has_nodes) = (items, has_nodes);
        if first_young != usize::MAX {
            self.segments.push((index as u32, first_young as u32));
        }
    }

    #[inline(always)]
    fn stand_in(&mut self, value: Value) -> Value {
        if self.omits.opaque { stand_in(self.heap, self.layouts, value, &mut self.links_left) } else { value }
    }

    /// A loop written as recursion leaves each step decorating the next. Nothing can be seen of a
    /// step whose attributes `first` has too, so `first` may decorate what follows those steps.
    fn end_of_chain(&mut self, first: Ref, cell: usize, start: Ref) -> Value {
        let (first, mut end, mut length) = (self.layout_of(first), Value::Object(start), 0);
        while self.omits.steps
            && first.may_skip(cell)
            && self.links_left > 0
            && let Value::Object(step) = end
            && let Some(next) = decoratee(self.heap, step, self.layout_of(step))
            && first.hides(self.layout_of(step))
        {
            (end, length) = (next, length + 1);
            self.links_left -= 1;
        }
        let is_growing = matches!(end, Value::Object(end) if self.layout_of(end).last_cell != 0);
        if is_growing && length < LONG_CHAIN { Value::Object(start) } else { end }
    }

    /// Moves the living cells together, and makes every reference follow.
    fn slide(&mut self, changed: &[Value], roots: &mut impl Roots) {
        // Much of this is counting bits, for which the first processors of x86-64 have no instruction.
        #[cfg(target_arch = "x86_64")]
        if std::arch::is_x86_feature_detected!("popcnt") {
            #[target_feature(enable = "popcnt")]
            fn counting(collector: &mut Collector, changed: &[Value], roots: &mut impl Roots) {
                collector.move_cells(changed, roots);
            }
            // SAFETY: the processor has the instruction.
            return unsafe { counting(self, changed, roots) };
        }
        self.move_cells(changed, roots);
    }

    #[inline(always)]
    fn move_cells(&mut self, changed: &[Value], roots: &mut impl Roots) {
        let mut top = self.heap.young;
        for word in &self.marks {
            self.targets.push(top);
            top += word.count_ones() as usize;
        }
        roots.update(&mut |root| self.moved(root));
        for &node in changed {
            for cell in start_of(node) + 1..start_of(node) + self.size_of(node) {
                self.heap.cells.set(cell, self.moved(self.heap.get(cell)));
            }
        }
        for (index, first) in std::mem::take(&mut self.segments) {
            let mut items = std::mem::take(&mut self.heap.segments[index as usize].items);
            for item in &mut items[first as usize..] {
                *item = Packed::new(self.moved(item.get()));
            }
            self.heap.segments[index as usize].items = items;
        }
        if !self.heap.vertices.is_empty() {
            let vertices = std::mem::take(&mut self.heap.vertices).into_iter();
            let lives = |object: Ref| object.checked_sub(self.heap.young).is_none_or(|it| self.is_marked(it));
            self.heap.vertices =
                vertices.filter(|it| lives(it.0)).map(|it| (self.target(it.0), it.1)).collect();
        }
        for index in 0..self.marks.len() {
            let (mut word, mut target) = (self.marks[index], self.targets[index]);
            while word != 0 {
                let value = self.heap.get(self.heap.young + index * 64 + word.trailing_zeros() as usize);
                self.heap.cells.set(target, self.moved(value));
                (word, target) = (word & (word - 1), target + 1);
            }
        }
        self.heap.cells.truncate(top);
    }

    #[inline(always)]
    fn target(&self, node: Ref) -> Ref {
        let Some(cell) = node.checked_sub(self.heap.young) else { return node };
        let before = self.marks[cell / 64] & ((1 << (cell % 64)) - 1);
        self.targets[cell / 64] + before.count_ones() as usize
    }

    #[inline(always)]
    fn moved(&self, value: Value) -> Value {
        use Value::*;
        match value {
            // Most cells hold no young node, and one test is quicker than a jump by the kind.
            _ if start_of(value) < self.heap.young => value,
            Object(node) => Object(self.target(node)),
            Thunk(node) => Thunk(self.target(node)),
            Bottom(node) => Bottom(self.target(node)),
            Constant(node) => Constant(self.target(node)),
            Thrown(node) => Thrown(self.target(node)),
            Recent(node) => Recent(self.target(node)),
            Fresh(node) => Fresh(self.target(node)),
            _ => value,
        }
    }
}
