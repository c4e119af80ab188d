//! Making room for new nodes, and deciding when to collect and how much.

use super::{Frame, Machine, Next, speculation};
use crate::Mechanism;
use crate::code::{CodeId, Decoratee, LayoutId, Site, Symbol};
use crate::heap::collector::{self, Roots};
use crate::heap::{CELL_SIZE, PARENT, WAITING};
use crate::survey::Survey;
use crate::value::{Pair, Ref, Value};

/// The bytes that are made between two collections. They fit the processor's cache.
const NURSERY: usize = 512 << 10;
/// The cells that are made ready at a time before the first collection, and once one is due.
const STEP: usize = 2048;
/// No full collection happens in a smaller heap.
const SMALLEST_HEAP: usize = 1 << 20;
/// The bytes that a full collection passes in a small part of the time that it takes to fill the nursery.
const SMALL: usize = NURSERY / 32;

/// The sizes from which on a collection is due.
#[derive(Clone, Copy)]
pub(super) struct Thresholds {
    /// Of the bytes outside the cells.
    outside: usize,
    /// Of the whole heap, for a full collection.
    heap: usize,
    /// The last full collection has left next to nothing.
    is_small: bool,
}

/// How much of each stack has stayed as it was at the last collection, and so holds nothing young.
#[derive(Default)]
pub(super) struct Aged {
    pub frames: usize,
    pub answers: usize,
}

struct MachineRoots<'a> {
    frames: &'a mut [Frame],
    next: &'a mut Next,
    values: [&'a mut [Value]; 5],
    difference: &'a mut Option<(Site, [Value; 2])>,
}

impl Default for Thresholds {
    fn default() -> Thresholds {
        Thresholds { outside: NURSERY, heap: SMALLEST_HEAP, is_small: true }
    }
}

impl Roots for MachineRoots<'_> {
    fn update(&mut self, update: &mut impl FnMut(Value) -> Value) {
        self.frames.iter_mut().for_each(|frame| frame.update(update));
        self.next.update(update);
        let sides = self.difference.iter_mut().flat_map(|(_, sides)| sides);
        for value in self.values.iter_mut().flat_map(|values| values.iter_mut()).chain(sides) {
            *value = update(*value);
        }
    }
}

/// Whether the system would give `size` more bytes, and as many again for a buffer that doubles.
/// Where it would not, the run must end now: the allocation that fails would abort the process.
pub(super) fn system_has_room(size: usize) -> bool {
    size < 8 * SMALLEST_HEAP || {
        let mut probe = Vec::<u8>::new();
        let has_room = probe.try_reserve_exact(size.saturating_mul(2)).is_ok();
        // An allocation that nothing uses could be left out by the compiler.
        std::hint::black_box(&mut probe);
        has_room
    }
}

impl Machine {
    /// `size` unset cells. Nothing moves: a collection that is due waits for the next pause.
    #[inline(always)]
    pub(super) fn allocate(&mut self, size: usize) -> Ref {
        if self.heap.cells.room() < size {
            self.make_room(size);
        }
        self.heap.cells.allocate(size)
    }

    #[cold]
    pub(super) fn make_room(&mut self, size: usize) {
        self.heap.cells.prepare(size + STEP);
        if (self.heap.cells.top() + size - self.heap.young) * CELL_SIZE >= NURSERY {
            self.crowd((size + STEP) * CELL_SIZE);
        }
    }

    /// Asks for a collection, since the nursery is `excess` bytes fuller again. An attempt may end first.
    #[cold]
    fn crowd(&mut self, excess: usize) {
        self.overdraft += excess;
        if !self.is_speculating() || self.overdraft > speculation::ALLOWANCE {
            self.floor = usize::MAX;
        }
    }

    /// Hands back a value that may have taken memory outside the cells.
    #[inline(always)]
    pub(crate) fn made(&mut self, value: Value) -> Value {
        if self.heap.outside > self.thresholds.outside {
            self.crowd(self.heap.outside - self.thresholds.outside);
            self.thresholds.outside = self.heap.outside;
        }
        value
    }

    #[inline(always)]
    pub(crate) fn node<const SIZE: usize>(&mut self, cells: [Value; SIZE]) -> Ref {
        let node = self.allocate(SIZE);
        self.heap.cells.set_all(node, cells);
        node
    }

    /// `code`, to be evaluated in `subject` when somebody asks.
    #[inline(always)]
    pub(crate) fn thunk(&mut self, code: CodeId, subject: Value) -> Value {
        Value::Thunk(self.node([Value::Header(Pair::new(code, WAITING)), subject]))
    }

    /// Finds out which objects this program cannot miss, among those compiled so far.
    #[inline(always)]
    pub(super) fn survey_layouts(&mut self) {
        if self.surveyed < self.program.layouts.len() {
            self.survey_new_layouts();
        }
    }

    #[cold]
    fn survey_new_layouts(&mut self) {
        let is_inspected = self.setting().exposure().is_total();
        let survey = self.survey.get_or_insert_with(|| Survey::of(&self.sources));
        self.omits.steps = !survey.takes_decoratees && !self.mode.steps;
        self.omits.opaque = self.mode.has(Mechanism::Results) && !self.mode.model.shares_objects;
        for id in self.surveyed..self.program.layouts.len() {
            let layout = &self.program.layouts[id];
            let is_library = !layout.id.is_empty() || self.program.is_built_in(layout);
            let is_taken = |&name: &Symbol| match (self.program.name(name), layout.decoratee) {
                (name, _) if layout.is_intrinsic => name != "@" && survey.user_takes(name),
                (name, Decoratee::Atom(..))
                    if is_library && layout.members.len() <= layout.free_count() + 1 =>
                {
                    survey.user_takes(name)
                }
                (name, _) => name != "@" && survey.takes(&self.sources, name),
            };
            let is_seen = !self.mode.has(Mechanism::Results)
                || layout.is_data_type
                || layout.has_methods()
                || survey.looks_inside
                || is_inspected
                || layout.is_copied;
            let taken: Vec<_> =
                layout.members.iter().filter(|(name, _)| is_taken(name)).map(|(_, it)| it.cell).collect();
            let hides = !is_seen
                && !is_library
                && layout.size() <= 64
                && !taken.contains(&0)
                && !matches!(layout.decoratee, Decoratee::Formation(_));
            let cells = (layout.first_free..layout.size())
                .filter(|&cell| hides && Some(cell) != layout.decoratee.cell());
            let hidden: u64 =
                cells.filter(|&cell| !taken.contains(&(cell as u32))).map(|cell| 1 << cell).sum();
            // An object that has lost an argument is never copied, so nothing will need its `^` either.
            let loses_argument = hidden != 0 && (hidden.trailing_zeros() as usize) < layout.first_bound;
            let hidden = hidden | u64::from(loses_argument) << PARENT;
            let is_sealed = !is_seen && !is_library && !layout.escapes && !survey.user_takes("&");
            let layout = &mut self.program.layouts[id];
            (layout.is_sealed, layout.is_passed) = (is_sealed, layout.transparent && taken.is_empty());
            (layout.is_opaque, layout.hidden) = (!is_seen && taken.is_empty(), hidden);
        }
        for id in self.surveyed as LayoutId..self.program.layouts.len() as LayoutId {
            self.note_call(id, self.program.layout(id).is_opaque && self.program.layout(id).last_cell != 0);
        }
        self.surveyed = self.program.layouts.len();
    }

    /// The bytes that the heap and the frames take.
    pub(super) fn size(&self) -> usize {
        self.heap.size() + size_of_val(self.stack.as_slice())
    }

    /// Collects garbage, and tells whether what lives is within the limit on memory.
    pub(super) fn collect(&mut self) -> bool {
        let frames = size_of_val(self.stack.as_slice());
        // A small heap is collected whole. Otherwise its dead objects would keep all that they were given since.
        let is_full =
            self.heap.size() > self.thresholds.heap + NURSERY || self.thresholds.is_small && frames < SMALL;
        // Where only the steps of loops can be left out, a short run is not worth a survey.
        if self.mode.has(Mechanism::Results) || self.heap.size() > SMALLEST_HEAP {
            self.survey_layouts();
        }
        let (omits, aged) = (self.omits, if is_full { &Aged::default() } else { &self.aged });
        let first_answer = aged.answers.min(self.answers.len());
        let answers = &mut self.answers[first_answer..];
        let mut roots = MachineRoots {
            frames: &mut self.stack[aged.frames..],
            next: &mut self.next,
            values: [answers, &mut self.pinned, &mut self.handles, &mut self.roots, &mut self.cages],
            difference: &mut self.difference,
        };
        collector::collect(&mut self.heap, &self.program.layouts, omits, is_full, &mut roots);
        self.aged = Aged { frames: self.stack.len(), answers: self.answers.len() };
        self.heap.cells.prepare(NURSERY / CELL_SIZE);
        (self.overdraft, self.thresholds.outside) = (0, self.heap.outside + NURSERY);
        let live = self.size();
        self.has_grown |= self.heap.cells.top() * CELL_SIZE > NURSERY / 4;
        if is_full {
            let room = (live / 2).min(self.limits.memory.saturating_sub(live) + self.limits.memory / 8);
            self.thresholds.heap = SMALLEST_HEAP.max(self.heap.size() + room);
            self.thresholds.is_small = live < SMALL;
        }
        (if is_full { live } else { frames }) <= self.limits.memory && system_has_room(live)
    }
}
