//! Machine code for the first steps from an object to its data.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, InstBuilder};

use super::attributes::Slot;
use super::builder::*;
use super::{Task, services};
use crate::code::{AS_BYTES, Code, CodeId, Decoratee, FREE, LayoutId, NOWHERE, Need, Site};
use crate::machine::lookup::Answer;

/// How a walk comes to data.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Route {
    /// It dataizes, for the code at that site.
    Data(Site),
    /// It takes `as-bytes` and dataizes that.
    Bytes,
}

/// One walk to data.
#[derive(Clone, Copy)]
struct Walk {
    route: Route,
    sink: Sink,
    /// The block that leaves it to the service. It takes the words of that, but for the first.
    rest: Block,
    /// It begins at a copy that has just been made, and is kept nowhere.
    is_of_new: bool,
}

/// The most objects that machine code passes itself.
const HOPS: usize = 3;

impl Builder<'_> {
    /// Delivers the decoratee of `object`, which has that `layout`. One that only a routine can find is left to `otherwise`.
    pub fn decoratee(
        &mut self,
        object: ir::Value,
        layout: LayoutId,
        task: Task,
        is_dataizing: bool,
        otherwise: Block,
        sink: Sink,
    ) {
        let cells = self.machine.program.layout(layout);
        let slot = Slot { object, cell: cells.last_cell };
        let (tag, unready) = (self.tag_in(object, slot.cell as usize), self.block());
        self.require_ready(tag, unready);
        let payload = self.payload_in(I64, object, slot.cell as usize);
        self.deliver(Held::Ready(tag, payload), sink);
        self.enter(unready);
        match (task, cells.decoratee) {
            (Task::Run(need), Decoratee::Atom(..)) => {
                let words = [self.fixed(FREE, Task::Run(need.kept()), is_dataizing.into()), object];
                self.leave_to(services::atom(), &words, sink);
            }
            (Task::Run(need), _) if cells.body != FREE => {
                self.require_equal(tag, UNSET.into(), otherwise, &[]);
                let need = if need == Need::Once && is_dataizing { need } else { need.kept() };
                self.compute(slot, cells.body, Task::Run(need), sink);
            }
            _ => self.jump(otherwise, &[]),
        }
    }

    /// The layout of the last object that `code` has given.
    pub fn last_layout(&self, code: CodeId) -> Option<LayoutId> {
        self.watch(code)?.layout
    }

    /// Whether machine code can pass a copy of `layout` on `route`.
    pub fn passes(&self, layout: LayoutId, route: Route) -> bool {
        let as_bytes = (layout, self.machine.program.send(AS_BYTES).name, true);
        let passes =
            route != Route::Bytes || matches!(self.machine.lookups.get(&as_bytes), Some(Answer::Passes));
        passes && self.machine.program.layout(layout).last_cell != 0
    }

    /// Evaluates `code` to be dataized at once, and delivers its data.
    pub fn dataize(&mut self, code: CodeId, route: Route, sink: Sink) {
        let is_of_new = matches!(self.machine.program.code(code), Code::Call(_));
        let (task, walk) = (Task::Run(Need::Once), Walk { is_of_new, ..self.begin_walk(route, sink) });
        self.split(
            self.tags_of(code, task),
            |builder, sink| builder.expression(code, task, sink),
            |builder, held| builder.walk_on(held, builder.last_layout(code), &[], walk),
        );
        self.end_walk(walk);
    }

    /// Delivers the data of `object`, which is expected to have that `layout`.
    pub fn data_of(&mut self, object: ir::Value, layout: Option<LayoutId>, route: Route, sink: Sink) {
        let walk = self.begin_walk(route, sink);
        self.walk_on(Held::Typed(OBJECT, object), layout, &[], walk);
        self.end_walk(walk);
    }

    fn begin_walk(&mut self, route: Route, sink: Sink) -> Walk {
        let rest = self.block_for_any();
        for _ in 0..2 {
            self.function.append_block_param(rest, I64);
        }
        Walk { route, sink, rest, is_of_new: false }
    }

    fn end_walk(&mut self, Walk { route, sink, rest, .. }: Walk) {
        self.enter(rest);
        let fixed = match route {
            Route::Data(site) => self.fixed(site, Task::Guess, 0),
            Route::Bytes => self.fixed(FREE, Task::Guess, 1),
        };
        let words = [&[fixed], self.function.block_params(rest)].concat();
        self.leave_to(services::data(), &words, sink);
    }

    /// Goes on with a walk that has `passed` some objects and come to `held`, which may be an interrupt too.
    fn walk_on(&mut self, held: Held, layout: Option<LayoutId>, passed: &[ir::Value], walk: Walk) {
        let is_usual = !self.function.current_block().is_some_and(|block| self.is_rare(block));
        let is_variable = |&layout: &LayoutId| {
            matches!(self.machine.program.layout(layout).decoratee, Decoratee::Variable(_))
        };
        let variable = layout.filter(is_variable).filter(|_| is_usual && walk.route != Route::Bytes);
        let layout =
            layout.filter(|&layout| is_usual && passed.len() < HOPS && self.passes(layout, walk.route));
        match held {
            Held::Typed(TRUE..=TEXT, _) => return self.deliver(held, walk.sink),
            Held::Any(tag, payload) => {
                let (is_scalar, other) = (self.is_scalar(tag), self.block());
                self.rare(other, is_usual);
                self.require(is_scalar, other, &[]);
                self.deliver(Held::Ready(tag, payload), walk.sink);
                self.enter(other);
            }
            _ => {}
        }
        let ([tag, payload], stop) = (self.words(held), self.block());
        match (held, layout.or(variable)) {
            (Held::Typed(CHUNK, _), _) if walk.route != Route::Bytes => {
                let [tag, bytes] = self.call(services::content(), &[payload]);
                self.require(tag, stop, &[]);
                self.deliver(Held::Ready(tag, bytes), walk.sink);
            }
            (Held::Typed(OBJECT, _) | Held::Any(..), Some(layout)) => {
                if let Held::Any(..) = held {
                    self.require_equal(tag, OBJECT.into(), stop, &[]);
                }
                let found = self.layout_of(payload);
                self.require_equal(found, layout, stop, &[]);
                if variable.is_some() {
                    let content = self.content(payload, layout, stop);
                    self.deliver(content, walk.sink);
                } else {
                    self.pass_on(payload, layout, passed, walk, stop);
                }
            }
            _ => self.jump(stop, &[]),
        }
        self.enter(stop);
        let (mut site, hops) = (self.word(NOWHERE.into()), self.word(passed.len() as u64));
        let origin = passed.first().copied().unwrap_or(site);
        for &object in passed {
            let later = self.site_in(object);
            site = self.function.ins().select(later, later, site);
        }
        let tag = self.with_hops(tag, hops);
        self.jump(walk.rest, &[tag, payload, origin, site]);
    }

    /// Takes a walk through `object`, which has that `layout`.
    fn pass_on(
        &mut self,
        object: ir::Value,
        layout: LayoutId,
        passed: &[ir::Value],
        walk: Walk,
        stop: Block,
    ) {
        let cells = self.machine.program.layout(layout);
        let need = if walk.is_of_new && passed.is_empty() { cells.need_when_new() } else { Need::Data };
        let (task, passed) = (Task::Run(need), [passed, &[object]].concat());
        self.split(
            self.tags_of(cells.body, task),
            |builder, sink| builder.decoratee(object, layout, task, walk.route != Route::Bytes, stop, sink),
            |builder, held| builder.walk_on(held, builder.last_layout(cells.body), &passed, walk),
        );
    }

    pub fn is_scalar(&mut self, tag: ir::Value) -> ir::Value {
        let first = self.word(TRUE.into());
        let offset = self.function.ins().isub(tag, first);
        self.compare(IntCC::UnsignedLessThanOrEqual, offset, (TEXT - TRUE).into())
    }

    /// One word for a tag and a count of hops.
    pub fn with_hops(&mut self, tag: ir::Value, hops: ir::Value) -> ir::Value {
        let byte = self.word(8);
        let hops = self.function.ins().ishl(hops, byte);
        self.function.ins().bor(tag, hops)
    }
}
