//! Machine code for each form of [`Code`] but the dispatch.

use std::mem::offset_of;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, InstBuilder, StackSlotData, StackSlotKind};

use super::attributes::Slot;
use super::builder::*;
use super::walks::Route;
use super::{Task, Watch, services};
use crate::code::{Args, Code, CodeId, Construction, LayoutId, NOWHERE, Need, Owner, Site, Speed};
use crate::heap::{CELL_SIZE, HOME, PARENT, WAITING};
use crate::machine::Machine;
use crate::value::{Pair, Value};

/// A function with this many blocks includes no more code, which then gets functions of its own.
/// Compiling takes a few kilobytes for each block.
const LARGEST: usize = 200;
/// A longer list of arguments or of steps is left to its routine.
pub(super) const LONGEST_LIST: u32 = 32;

impl<'a> Builder<'a> {
    /// The whole function. It pauses at its start, which every recursion passes. A loop does at each turn.
    pub fn root(&mut self, code: CodeId, task: Task) {
        let floor =
            if task == Task::Guess { offset_of!(Machine, deepest) } else { offset_of!(Machine, floor) };
        if let Code::Turn { .. } = self.machine.program.code(code) {
            return self.include(code, task, Sink::Return);
        }
        let pause = self.rare_block();
        self.require_room(floor, pause);
        self.include(code, task, Sink::Return);
        self.enter(pause);
        if task == Task::Guess {
            return self.deliver_constant(Value::Unset, Sink::Return);
        }
        let words = [self.fixed(code, task, 0), self.env];
        self.leave_to(services::pause(), &words, Sink::Return);
    }

    pub fn watch(&self, code: CodeId) -> Option<&'a Watch> {
        self.machine.routines.get(code as usize)?.watch.as_deref()
    }

    /// A bit for the tag of each value that `code` has given.
    pub fn tags_of(&self, code: CodeId, task: Task) -> u32 {
        self.watch(code).map_or(0, |watch| if task == Task::Guess { watch.guesses } else { watch.results })
    }

    /// Code that has not run yet is left out.
    pub fn expression(&mut self, code: CodeId, task: Task, sink: Sink) {
        let has_run = |watch: &Watch| if task == Task::Guess { watch.guesses != 0 } else { watch.has_run };
        match *self.machine.program.code(code) {
            Code::Literal(literal) => self.deliver_constant(literal, sink),
            Code::Send(send) if task == Task::Guess && !send.is_guessed => {
                self.deliver_constant(Value::Unset, sink)
            }
            _ if self.watch(code).is_some_and(has_run) && self.function.func.dfg.num_blocks() < LARGEST => {
                self.include(code, task, sink)
            }
            _ => self.elsewhere(code, task, sink),
        }
    }

    /// Calls the function that `code` has by then, or else its routine.
    pub fn elsewhere(&mut self, code: CodeId, task: Task, sink: Sink) {
        // The watch of code that gains is never replaced, so it stays where it is.
        if let Some(watch) = self.watch(code).filter(|_| task.gains(self.machine.program.code(code))) {
            let (entry, uncompiled) = (self.word_at(&watch.entries[task.index()]), self.rare_block());
            self.require(entry, uncompiled, &[]);
            let [tag, payload] = self.call_at(entry, &[self.env]);
            self.deliver(Held::Any(tag, payload), sink);
            self.enter(uncompiled);
        }
        self.routine(code, task, false, sink);
    }

    /// Leaves `code` to its routine. One that `is_included` must not come back to this function.
    fn routine(&mut self, code: CodeId, task: Task, is_included: bool, sink: Sink) {
        let words = [self.fixed(code, task, is_included.into()), self.env];
        self.leave_to(
            if task == Task::Guess { services::guess() } else { services::evaluate() },
            &words,
            sink,
        );
    }

    fn include(&mut self, code: CodeId, task: Task, sink: Sink) {
        let (machine, unusual) = (self.machine, self.rare_block());
        self.included.push(code);
        match (*machine.program.code(code), task) {
            (Code::Send(send), _) => return self.dispatch(code, &send, task, sink),
            (Code::This, _) => return self.deliver(Held::Typed(OBJECT, self.env), sink),
            (Code::Parent, _) => {
                self.stored(Slot { object: self.env, cell: PARENT as u32 }, false, unusual, sink)
            }
            (Code::Attribute { up, cell }, _) => {
                let slot = Slot { object: self.up(up, unusual), cell };
                if task == Task::Guess {
                    self.guess_attribute(code, slot, unusual, sink);
                } else {
                    self.attribute(
                        code,
                        slot,
                        self.watch(code).and_then(|watch| watch.computes_in),
                        task,
                        sink,
                    );
                }
            }
            (Code::Formation(layout), Task::Guess) if !machine.mode.model.has_home => {
                return self.deliver_constant(Value::Orphan(layout as usize), sink);
            }
            (Code::Formation(layout), _) => {
                self.construct(blank(layout, 0, machine.site_of(code)), unusual, sink)
            }
            (Code::Member { up, layout }, _) => {
                self.construct(blank(layout, up, machine.site_of(code)), unusual, sink)
            }
            (Code::Call(call), _) if call.args.len <= LONGEST_LIST => self.construct(call, unusual, sink),
            (Code::Tuple(items), _) if items.len == 0 => {
                return self.deliver_constant(Value::EMPTY_TUPLE, sink);
            }
            (Code::Tuple(items), _)
                if items.is_short()
                    || task != Task::Guess && !items.is_irregular && items.len <= LONGEST_LIST =>
            {
                return self.tuple(items, sink);
            }
            (Code::Loop(turn), Task::Run(_)) if self.watch(turn).is_some() => {
                let first = self.word(0);
                self.included.push(turn);
                self.turns(turn, first, task, unusual, sink);
            }
            (Code::Turn { .. }, _) => {
                let first = self.field(offset_of!(Machine, turn));
                self.turns(code, first, task, unusual, sink);
            }
            (Code::Sequence(steps), Task::Run(_)) if steps.len <= LONGEST_LIST => {
                return self.sequence(code, steps, task, sink);
            }
            (Code::Fused { least, short, application }, Task::Run(need)) => {
                return self.expression(if need >= least { short } else { application }, task, sink);
            }
            (Code::Applied { head, args, site }, Task::Run(_)) => {
                return self.applied(code, head, args, site, sink);
            }
            (Code::Dataized(operand), Task::Run(_)) => return self.dataized(code, operand, sink),
            (Code::Dataized(operand), Task::Guess) if !machine.mode.model.caches_constants => {
                let words = self.any(operand, task);
                return self.leave_to(services::guess_constant(), &words, sink);
            }
            (
                Code::Fused { .. }
                | Code::Applied { .. }
                | Code::Dataized(_)
                | Code::Global(_)
                | Code::Tuple(_),
                Task::Guess,
            ) => {
                return self.deliver_constant(Value::Unset, sink);
            }
            // An application may yet be rewritten, and then has another routine.
            (Code::Apply { .. }, _) => return self.routine(code, task, false, sink),
            _ => return self.routine(code, task, true, sink),
        }
        self.enter(unusual);
        self.routine(code, task, true, sink);
    }

    /// The tag and the payload of what `code` gives.
    pub fn any(&mut self, code: CodeId, task: Task) -> [ir::Value; 2] {
        let other = self.block_for_any();
        self.expression(code, task, Sink::Any { other });
        self.enter_with_any(other)
    }

    /// The object `count` formations out, unless plain data stands for one on the way.
    fn up(&mut self, count: u32, otherwise: Block) -> ir::Value {
        (0..count).fold(self.env, |object, _| {
            let tag = self.tag_in(object, self.machine.mode.model.outwards);
            self.require_equal(tag, OBJECT.into(), otherwise, &[]);
            self.payload_in(I64, object, self.machine.mode.model.outwards)
        })
    }

    fn guess_attribute(&mut self, code: CodeId, slot: Slot, unusual: Block, sink: Sink) {
        let (program, layout) = (&self.machine.program, self.watch(code).and_then(|watch| watch.computes_in));
        let bound = layout.map(|layout| (layout, program.layout(layout).cells[slot.cell as usize]));
        let Some((layout, bound)) = bound.filter(|bound| program.code(bound.1).is_guessed_as_attribute())
        else {
            return self.stored(slot, false, unusual, sink);
        };
        let unready = self.block();
        self.stored(slot, false, unready, sink);
        self.enter(unready);
        self.require_unset(slot, layout, unusual);
        self.compute(slot, bound, Task::Guess, sink);
    }

    fn construct(
        &mut self,
        Construction { layout, owner, args, site }: Construction,
        unusual: Block,
        sink: Sink,
    ) {
        let parent = self.owner(owner, unusual);
        let object = self.instantiate(layout, parent, site);
        if args.len == 0 || self.machine.program.layout(layout).wraps.is_none() {
            return self.fill(object, layout, 0, args, sink);
        }
        self.fill_cells(object, 0, args);
        let [tag, payload] = self.call(services::unwrapped(), &[object]);
        self.deliver(Held::Ready(tag, payload), sink);
    }

    pub fn owner(&mut self, owner: Owner, unusual: Block) -> Held {
        match owner {
            Owner::Up(up) => Held::Typed(OBJECT, self.up(up, unusual)),
            Owner::Package(place) => self.constant(Value::Package(place as usize)),
        }
    }

    pub fn instantiate(&mut self, layout: LayoutId, parent: Held, site: Site) -> ir::Value {
        let object =
            self.allocate(self.machine.program.layout(layout).size(), Value::Header(Pair::new(layout, site)));
        self.set(object, PARENT, parent);
        if self.machine.mode.model.outwards == HOME {
            self.set(object, HOME, parent);
        }
        object
    }

    pub fn is_quick(&self, layout: LayoutId) -> bool {
        self.machine.program.layout(layout).speed != Speed::Unknown
    }

    /// Gives a new copy the arguments after its first `given`, and delivers it. A quick atom runs first.
    pub fn fill(&mut self, object: ir::Value, layout: LayoutId, given: usize, args: Args, sink: Sink) {
        self.fill_cells(object, given, args);
        if !self.is_quick(layout) {
            return self.deliver(Held::Typed(OBJECT, object), sink);
        }
        self.leave_to(services::run_early(), &[object], sink);
    }

    pub fn fill_cells(&mut self, object: ir::Value, given: usize, args: Args) {
        for (cell, code) in
            (self.machine.mode.model.outwards + 1 + given..).zip(self.machine.program.codes(args))
        {
            let argument = self.delay(code);
            self.set(object, cell, argument);
        }
    }

    /// An argument: its value where that is at hand, otherwise a thunk.
    fn delay(&mut self, code: CodeId) -> Held {
        let guesses = self.tags_of(code, Task::Guess);
        match *self.machine.program.code(code) {
            Code::Literal(literal) => return self.constant(literal),
            Code::Send(_) | Code::Tuple(_) | Code::Global(_) if guesses == 1 << UNSET => {
                return self.thunk(code);
            }
            _ => {}
        }
        let (unknown, other) = (self.block(), self.block_for_any());
        self.rare(unknown, guesses & 1 << UNSET != 0);
        match *self.machine.program.code(code) {
            // An attribute that is ready is taken with no guess, so its routine may never have run.
            Code::Attribute { up: 0, cell } if guesses == 0 => {
                let unready = self.rare_block();
                self.stored(Slot { object: self.env, cell }, false, unready, Sink::Any { other });
                self.enter(unready);
                self.elsewhere(code, Task::Guess, Sink::Guessed { unknown, other });
            }
            _ => self.expression(code, Task::Guess, Sink::Guessed { unknown, other }),
        }
        self.enter(unknown);
        let thunk = self.thunk(code);
        self.deliver(thunk, Sink::Any { other });
        let [tag, payload] = self.enter_with_any(other);
        Held::Ready(tag, payload)
    }

    fn thunk(&mut self, code: CodeId) -> Held {
        let thunk = self.allocate(2, Value::Header(Pair::new(code, WAITING)));
        self.set(thunk, 1, Held::Typed(OBJECT, self.env));
        Held::Typed(THUNK, thunk)
    }

    /// The tuple with the argument `item` after its elements.
    pub fn append(&mut self, tuple: ir::Value, item: CodeId) -> ir::Value {
        let item = self.delay(item);
        let [tag, payload] = self.words(item);
        self.call(services::append(), &[tuple, tag, payload])[1]
    }

    /// The items are gathered on the native stack.
    fn tuple(&mut self, items: Args, sink: Sink) {
        let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, items.len * CELL_SIZE as u32, 0);
        let slot = self.function.create_sized_stack_slot(slot);
        for (cell, code) in self.machine.program.codes(items).enumerate() {
            let (item, address) = (self.delay(code), self.function.ins().stack_addr(I64, slot, 0));
            self.set_at(address, cell, item);
        }
        let words = [self.function.ins().stack_addr(I64, slot, 0), self.word(items.len.into())];
        let [_, tuple] = self.call(services::tuple(), &words);
        self.deliver(Held::Typed(TUPLE, tuple), sink);
    }

    /// An application of what was last a formation with no arguments yet.
    fn applied(&mut self, code: CodeId, head: CodeId, args: Args, site: Site, sink: Sink) {
        let (machine, rest) = (self.machine, self.block_for_any());
        let fits = |&layout: &LayoutId| {
            machine.takes_plainly(layout, 0, args)
                && machine.program.layout(layout).free_count() == args.len as usize
        };
        match self
            .watch(head)
            .and_then(|watch| watch.layout)
            .filter(fits)
            .filter(|_| args.len <= LONGEST_LIST)
        {
            Some(layout) => {
                let (hit, other) = (self.block_for(OBJECT), self.rare(rest, false));
                self.expression(head, Task::Run(Need::Object), Sink::Typed { tag: OBJECT, hit, other });
                let original = self.enter_with(hit);
                let (found, words) = (self.layout_of(original), self.words(Held::Typed(OBJECT, original)));
                self.require_equal(found, layout, rest, &words);
                for cell in (machine.mode.model.outwards + 1..).take(args.len as usize) {
                    let tag = self.tag_in(original, cell);
                    self.require_equal(tag, UNSET.into(), rest, &words);
                }
                let copy = self
                    .allocate(machine.program.layout(layout).size(), Value::Header(Pair::new(layout, site)));
                for cell in PARENT..=machine.mode.model.outwards {
                    let link = Held::Ready(self.tag_in(original, cell), self.payload_in(I64, original, cell));
                    self.set(copy, cell, link);
                }
                if site == NOWHERE {
                    let header = self.payload_in(I64, original, 0);
                    self.set(copy, 0, Held::Typed(Value::DROPPED.tag(), header));
                }
                self.fill_cells(copy, 0, args);
                self.deliver(Held::Typed(OBJECT, copy), sink);
            }
            None => self.expression(head, Task::Run(Need::Object), Sink::Any { other: rest }),
        }
        let [tag, payload] = self.enter_with_any(rest);
        let words = [self.fixed(code, Task::Guess, 0), self.env, tag, payload];
        self.leave_to(services::apply(), &words, sink);
    }

    fn dataized(&mut self, code: CodeId, operand: CodeId, sink: Sink) {
        let (route, other) = (Route::Data(self.machine.site_of(code)), self.block_for_any());
        if self.machine.mode.model.caches_constants {
            return self.dataize(operand, route, sink);
        }
        let hit = self.block_for(NUMBER);
        self.dataize(operand, route, Sink::Typed { tag: NUMBER, hit, other });
        let number = self.enter_with(hit);
        let words = self.words(Held::Typed(NUMBER, number));
        self.require_number(number, other, &words);
        self.deliver(Held::Typed(OCTETS, words[1]), sink);
        let words = self.enter_with_any(other);
        self.leave_to(services::dataized(), &words, sink);
    }
}

/// A copy with no arguments of a formation of the object `up` formations out.
fn blank(layout: LayoutId, up: u32, site: Site) -> Construction {
    Construction { layout, owner: Owner::Up(up), args: Args::default(), site }
}
