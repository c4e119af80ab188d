//! Machine code that reads attributes, and computes them at their first use.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, Block, InstBuilder};

use super::builder::*;
use super::{Task, services};
use crate::code::{Code, CodeId, FREE, LayoutId};
use crate::machine::Machine;
use crate::value::Value;

/// The code of an attribute is copied into the function that computes it if it has no more pieces than this.
const SMALL: usize = 8;

/// A cell of an object.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub object: ir::Value,
    pub cell: u32,
}

impl Builder<'_> {
    /// Delivers what a cell holds if that is ready, and with `settles` if it is no finished call either.
    pub fn stored(&mut self, Slot { object, cell }: Slot, settles: bool, otherwise: Block, mut sink: Sink) {
        let (cell, settles) = (cell as usize, settles && self.machine.omits.opaque);
        let found = self.tag_in(object, cell);
        if let Sink::Typed { other, .. } | Sink::Branch { other, .. } = sink {
            let unexpected = if self.is_rare(other) { otherwise } else { self.block() };
            if let Sink::Typed { tag, .. } = sink {
                self.require_equal(found, tag.into(), unexpected, &[]);
                let payload = self.payload_in(if tag == NUMBER { F64 } else { I64 }, object, cell);
                if tag == OBJECT && settles {
                    self.require_unfinished(payload, otherwise);
                }
                self.deliver(Held::Typed(tag, payload), sink);
            } else if let Sink::Branch { yes, no, .. } = sink {
                for (tag, branch) in [(TRUE, yes), (FALSE, no)] {
                    let differs = self.compare(IntCC::NotEqual, found, tag.into());
                    self.require(differs, branch, &[]);
                }
                self.jump(unexpected, &[]);
            }
            if unexpected == otherwise {
                return;
            }
            self.enter(unexpected);
            sink = Sink::Any { other };
        }
        self.require_ready(found, otherwise);
        let payload = self.payload_in(I64, object, cell);
        if settles {
            let settled = self.block();
            self.require_equal(found, OBJECT.into(), settled, &[]);
            self.require_unfinished(payload, otherwise);
            self.jump(settled, &[]);
            self.enter(settled);
        }
        self.deliver(Held::Ready(found, payload), sink);
    }

    pub fn require_ready(&mut self, tag: ir::Value, otherwise: Block) {
        let is_ready = self.compare(IntCC::UnsignedGreaterThanOrEqual, tag, TRUE.into());
        self.require(is_ready, otherwise, &[]);
    }

    /// Goes on here unless `object` is a call whose result could stand for it.
    fn require_unfinished(&mut self, object: ir::Value, finished: Block) {
        let (cell, next) = (self.result_cell(object), self.block());
        self.require(cell, next, &[]);
        let result = self.function.ins().iadd(object, cell);
        let tag = self.tag_in(result, 0);
        self.require_ready(tag, next);
        self.jump(finished, &[]);
        self.enter(next);
    }

    /// The attribute in `slot`, for the code `used_by`. With a `layout`, it may well be at its first use.
    pub fn attribute(
        &mut self,
        used_by: CodeId,
        slot: Slot,
        layout: Option<LayoutId>,
        task: Task,
        sink: Sink,
    ) {
        let code =
            layout.map_or(FREE, |layout| self.machine.program.layout(layout).cells[slot.cell as usize]);
        let (unready, unusual) = (self.block(), self.rare_block());
        self.stored(slot, true, if code == FREE { unusual } else { unready }, sink);
        if let Some(layout) = layout.filter(|_| code != FREE) {
            self.enter(unready);
            self.require_unset(slot, layout, unusual);
            let Task::Run(need) = task else { unreachable!("a guess takes what is stored") };
            self.compute(slot, code, Task::Run(need.kept()), sink);
        }
        self.enter(unusual);
        let words = [self.fixed(used_by, task, slot.cell), slot.object];
        self.leave_to(services::attribute(), &words, sink);
    }

    pub fn require_unset(&mut self, Slot { object, cell }: Slot, layout: LayoutId, otherwise: Block) {
        let (tag, found) = (self.tag_in(object, cell as usize), self.layout_of(object));
        self.require_equal(tag, UNSET.into(), otherwise, &[]);
        self.require_equal(found, layout, otherwise, &[]);
    }

    /// Runs or guesses the `code` of an attribute that is unset, and keeps what it gives.
    pub fn compute(&mut self, slot @ Slot { object, cell }: Slot, code: CodeId, task: Task, sink: Sink) {
        let effects = self.effects();
        self.set(object, cell as usize, Held::Typed(Value::Pending(0).tag(), effects));
        let give = |builder: &mut Self, sink| {
            let outer = std::mem::replace(&mut builder.env, object);
            if builder.size_of(code, SMALL) <= SMALL && !builder.included.contains(&code) {
                builder.expression(code, task, sink);
            } else {
                builder.elsewhere(code, task, sink);
            }
            builder.env = outer;
        };
        self.split(self.tags_of(code, task), give, |builder, held| {
            builder.keep(slot, code, task, held, sink)
        });
    }

    /// Stores what has been computed for `slot`, unless that has failed, and delivers it.
    fn keep(&mut self, Slot { object, cell }: Slot, code: CodeId, task: Task, mut held: Held, sink: Sink) {
        if let Held::Any(tag, payload) = held {
            if task == Task::Guess {
                let (is_unready, ready) =
                    (self.compare(IntCC::UnsignedLessThan, tag, TRUE.into()), self.block());
                self.require(is_unready, ready, &[]);
                let unset = self.constant(Value::Unset);
                self.set(object, cell as usize, unset);
                self.deliver(unset, sink);
                self.enter(ready);
            } else {
                let words = [self.fixed(code, task, cell), object];
                self.unless_interrupted(tag, services::wait_to_store(), &words, sink);
            }
            held = Held::Ready(tag, payload);
        }
        self.set(object, cell as usize, held);
        if !matches!(held, Held::Typed(TRUE | FALSE | NUMBER | INT | OCTETS | CHUNK, _)) {
            let (young, old, stored) =
                (self.field(offset_of!(Machine, heap.young)), self.rare_block(), self.block());
            let is_young = self.function.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, object, young);
            self.function.ins().brif(is_young, stored, &[], old, &[]);
            self.enter(old);
            let words = [self.fixed(code, task, cell), object];
            self.call(services::note_change(), &words);
            self.jump(stored, &[]);
            self.enter(stored);
        }
        self.deliver(held, sink);
    }

    /// How many pieces `code` has, counted no further than just past `most`.
    fn size_of(&self, code: CodeId, most: usize) -> usize {
        let (first, args) = match *self.machine.program.code(code) {
            Code::Send(send) => (Some(send.receiver), send.args),
            Code::Call(call) => (None, call.args),
            Code::Tuple(args) | Code::Sequence(args) => (None, args),
            Code::Fused { short, .. } => (Some(short), Default::default()),
            Code::Applied { head, args, .. } => (Some(head), args),
            Code::Dataized(operand) => (Some(operand), Default::default()),
            Code::Loop(_) => return most + 1,
            _ => return 1,
        };
        let parts = first.into_iter().chain(self.machine.program.codes(args));
        parts.fold(1, |size, part| if size > most { size } else { size + self.size_of(part, most - size) })
    }
}
