//! Machine code for a classic `memory`. It has the usual cases of `machine/variables.rs`.

use std::mem::offset_of;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, InstBuilder};
use eo_syntax::Rule;

use super::Task;
use super::builder::*;
use super::dispatches::Dispatch;
use super::walks::Route;
use crate::code::{Decoratee, Holds, LayoutId, NOWHERE, Operation};
use crate::machine::Machine;
use crate::machine::lookup::Answer;
use crate::value::Value;

impl Builder<'_> {
    /// The layouts of the receiver and of the variable that it is or decorates, if the dispatch works on the content of that.
    pub fn variable_of(&self, Dispatch { code, send, task, .. }: Dispatch) -> Option<[LayoutId; 2]> {
        let (machine, Task::Run(need), Some(receiver)) =
            (self.machine, task, self.last_layout(send.receiver))
        else {
            return None;
        };
        let passes = |layout| matches!(machine.cached_answer(layout, code), Some(Answer::Passes));
        let is_reached = |layout| {
            layout == receiver || passes(receiver) && machine.program.layout(receiver).last_cell != 0
        };
        let seen = machine.routine(code).cache.into_iter().map(|seen| seen.0);
        let variable = seen.filter(|&layout| layout != LayoutId::MAX).find(|&layout| {
            machine.works_on_content(machine.program.layout(layout), code, need)
                && is_reached(layout)
                && (send.operation == Operation::Assign || passes(layout))
        })?;
        Some([receiver, variable])
    }

    /// Evaluates a receiver for which those layouts are expected. What the variable holds goes to `content`.
    pub fn on_variable(
        &mut self,
        dispatch: Dispatch,
        [outer, layout]: [LayoutId; 2],
        inner: Task,
        content: Sink,
    ) {
        let (hit, unusual, operation) = (self.block_for(OBJECT), self.rare_block(), dispatch.send.operation);
        let other = self.block_for_any();
        self.rare(other, false);
        self.expression(dispatch.send.receiver, inner, Sink::Typed { tag: OBJECT, hit, other });
        let [tag, payload] = self.enter_with_any(other);
        self.deliver(Held::Any(tag, payload), content);

        let receiver = self.enter_with(hit);
        let (found, mut variable) = (self.layout_of(receiver), receiver);
        self.require_equal(found, outer, unusual, &[]);
        if outer != layout {
            let cell = self.machine.program.layout(outer).last_cell as usize;
            let tag = self.tag_in(receiver, cell);
            self.require_equal(tag, OBJECT.into(), unusual, &[]);
            variable = self.payload_in(I64, receiver, cell);
            let found = self.layout_of(variable);
            self.require_equal(found, layout, unusual, &[]);
        }
        match operation {
            Operation::Assign => self.assign(dispatch, variable, layout),
            _ if self.machine.reads_variable_last(dispatch.code) => {
                self.compare_content(dispatch, variable, layout, unusual)
            }
            _ => {
                let held = self.content(variable, layout, unusual);
                self.deliver(held, content);
            }
        }
        self.enter(unusual);
        self.deliver(Held::Typed(OBJECT, receiver), Sink::Any { other: dispatch.rest });
    }

    /// Reads a variable that holds plain data.
    pub fn content(&mut self, variable: ir::Value, layout: LayoutId, otherwise: Block) -> Held {
        let cell = self.machine.program.layout(layout).first_free;
        let (tag, payload) = (self.tag_in(variable, cell), self.payload_in(I64, variable, cell));
        let is_scalar = self.is_scalar(tag);
        self.require(is_scalar, otherwise, &[]);
        self.act(otherwise, &[]);
        Held::Ready(tag, payload)
    }

    /// Counts an effect, unless an argument is being evaluated early.
    fn act(&mut self, otherwise: Block, words: &[ir::Value]) {
        let attempts = self.field(offset_of!(Machine, attempts));
        self.require_equal(attempts, 0, otherwise, words);
        let (effects, one) = (self.effects(), self.word(1));
        let effects = self.function.ins().iadd(effects, one);
        self.set_field(offset_of!(Machine, effects), effects);
    }

    fn compare_content(&mut self, dispatch: Dispatch, variable: ir::Value, layout: LayoutId, unusual: Block) {
        let (cell, hit, other) =
            (self.machine.program.layout(layout).first_free, self.block_for(INT), self.block_for_any());
        let found = self.tag_in(variable, cell);
        self.require_equal(found, INT.into(), unusual, &[]);
        self.rare(other, false);
        self.dataize(dispatch.send.operands[0], Route::Data(NOWHERE), Sink::Typed { tag: INT, hit, other });

        let right = self.enter_with(hit);
        let (found, left, words) = (
            self.tag_in(variable, cell),
            self.payload_in(I64, variable, cell),
            self.words(Held::Typed(INT, right)),
        );
        self.require_equal(found, INT.into(), other, &words);
        self.act(other, &words);
        let result = self.on_ints(dispatch.send.operation, left, right, unusual);
        self.deliver(result, dispatch.sink);
        self.rest_of_operation(dispatch, Held::Typed(OBJECT, variable), other, None);
    }

    /// `write` of a number.
    fn assign(&mut self, dispatch: Dispatch, variable: ir::Value, layout: LayoutId) {
        let (cells, operand) = (self.machine.program.layout(layout), dispatch.send.operands[0]);
        let tag = if self.tags_of(operand, dispatch.task) & 1 << NUMBER != 0 { NUMBER } else { INT };
        let (hit, other) = (self.block_for(tag), self.block_for_any());
        self.dataize(operand, Route::Data(NOWHERE), Sink::Typed { tag, hit, other });

        let number = self.enter_with(hit);
        let data = Held::Typed(tag, number);
        let words @ [_, bits] = self.words(data);
        let (content, result) = match cells.decoratee {
            Decoratee::Variable(Holds::Data) if self.machine.follows(Rule::WriteGivesData) => (data, data),
            Decoratee::Variable(Holds::Data) => (data, self.constant(Value::True)),
            _ => {
                let (kind, room) = (
                    self.tag_in(variable, cells.first_free + 1),
                    self.payload_in(I64, variable, cells.first_free + 1),
                );
                self.require_equal(kind, INT.into(), other, &words);
                self.require_equal(room, 8, other, &words);
                if tag == NUMBER {
                    self.require_number(bits, other, &words);
                }
                (Held::Typed(OCTETS, bits), Held::Typed(OCTETS, bits))
            }
        };
        self.act(other, &words);
        self.set(variable, cells.first_free, content);
        self.deliver(result, dispatch.sink);
        self.rest_of_operation(dispatch, Held::Typed(OBJECT, variable), other, None);
    }
}
