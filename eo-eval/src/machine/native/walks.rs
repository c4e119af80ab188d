//! Machine code for the first steps from an object to its data.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, InstBuilder};

use super::attributes::Slot;
use super::builder::*;
use super::{Task, services};
use crate::code::{AS_BYTES, CodeId, Decoratee, FREE, Need, ShapeId, Site};
use crate::machine::lookup::Answer;

/// How a walk comes to data.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Route {
    /// It dataizes, for the code at that site.
    Data(Site),
    /// It takes `as-bytes` and dataizes that.
    Bytes,
}

impl Builder<'_> {
    /// Delivers the decoratee of `object`, which has that `shape`. One that only a routine can find is left to `otherwise`.
    pub fn decoratee(
        &mut self,
        object: ir::Value,
        shape: ShapeId,
        task: Task,
        is_dataizing: bool,
        otherwise: Block,
        sink: Sink,
    ) {
        let layout = self.machine.program.shape(shape);
        let slot = Slot { object, cell: layout.last_cell };
        let (tag, unready) = (self.tag_in(object, slot.cell as usize), self.block());
        self.require_ready(tag, unready);
        let payload = self.payload_in(I64, object, slot.cell as usize);
        self.deliver(Held::Ready(tag, payload), sink);
        self.enter(unready);
        match (task, layout.decoratee) {
            (Task::Run(need), Decoratee::Atom(..)) => {
                let words = [self.fixed(FREE, Task::Run(need.shared()), is_dataizing.into()), object];
                self.leave_to(services::atom(), &words, sink);
            }
            (Task::Run(need), _) if layout.body != FREE => {
                self.require_equal(tag, UNSET.into(), otherwise, &[]);
                self.compute(slot, layout.body, Task::Run(need.private()), sink);
            }
            _ => self.jump(otherwise, &[]),
        }
    }

    /// The shape of the last object that `code` has given.
    pub fn last_shape(&self, code: CodeId) -> Option<ShapeId> {
        self.watch(code)?.shape
    }

    /// Whether machine code can pass a copy of `shape` on `route`.
    pub fn passes(&self, shape: ShapeId, route: Route) -> bool {
        let as_bytes = (shape, self.machine.program.send(AS_BYTES).name, true);
        let passes =
            route != Route::Bytes || matches!(self.machine.lookups.get(&as_bytes), Some(Answer::Passes));
        passes && self.machine.program.shape(shape).last_cell != 0
    }

    /// Delivers the data of a `result`, which may be an interrupt too. It is expected to have that `shape`.
    pub fn data_of(&mut self, shape: Option<ShapeId>, result: [ir::Value; 2], route: Route, sink: Sink) {
        let passes = |&shape: &ShapeId| self.passes(shape, route);
        let first = shape.filter(passes);
        let second =
            first.and_then(|first| self.last_shape(self.machine.program.shape(first).body)).filter(passes);
        // The service takes what the walk has come to, the count of its hops, and the last object passed.
        let (further, data) = (self.block_for_any(), self.block_for_any());
        let [hops, last] = [(); 2].map(|()| self.function.append_block_param(further, I64));
        let ([mut tag, mut payload], mut passed) = (result, result[1]);
        for (count, shape) in [first, second, None].into_iter().enumerate() {
            let (stop, words) = (self.block(), [tag, payload, self.word(count as u64), passed]);
            let is_no_scalar = self.is_no_scalar(tag);
            self.require(is_no_scalar, data, &[tag, payload]);
            let next = shape.map(|shape| {
                self.require_equal(tag, OBJECT.into(), stop, &[]);
                let (found, other) = (self.shape_of(payload), self.block_for_any());
                self.require_equal(found, shape, stop, &[]);
                self.decoratee(
                    payload,
                    shape,
                    Task::Run(Need::DATA),
                    route != Route::Bytes,
                    stop,
                    Sink::Any { other },
                );
                other
            });
            if next.is_none() {
                self.jump(stop, &[]);
            }
            self.enter(stop);
            self.jump(further, &words);
            let Some(next) = next else { break };
            passed = payload;
            [tag, payload] = self.enter_with_any(next);
        }

        let [tag, payload] = self.enter_with_any(further);
        let fixed = match route {
            Route::Data(site) => self.fixed(site, Task::Guess, 0),
            Route::Bytes => self.fixed(FREE, Task::Guess, 1),
        };
        let words = [fixed, self.with_hops(tag, hops), payload, result[1], last];
        self.leave_to(services::data(), &words, sink);
        let [tag, payload] = self.enter_with_any(data);
        self.deliver(Held::Ready(tag, payload), sink);
    }

    fn is_no_scalar(&mut self, tag: ir::Value) -> ir::Value {
        let first = self.word(TRUE.into());
        let offset = self.function.ins().isub(tag, first);
        self.compare(IntCC::UnsignedGreaterThan, offset, (TEXT - TRUE).into())
    }

    /// One word for a tag and a count of hops.
    pub fn with_hops(&mut self, tag: ir::Value, hops: ir::Value) -> ir::Value {
        let byte = self.word(8);
        let hops = self.function.ins().ishl(hops, byte);
        self.function.ins().bor(tag, hops)
    }
}
