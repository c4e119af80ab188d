//! Machine code for the operations on plain data. It has the usual cases of `machine/operations.rs`.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{self, Block, InstBuilder};
use eo_syntax::Rule;

use super::attributes::Slot;
use super::builder::*;
use super::dispatches::Dispatch;
use super::{Task, services};
use crate::arithmetic::ALWAYS_WHOLE;
use crate::code::Operation::{
    self, And, AsBool, AsNumber, At, Concat, Div, Eq, Floor, Gt, Gte, If, Length, Lt, Lte, Minus, Mod, Neg,
    Not, Or, Plus, Put, Read, Times, With, Write,
};
use crate::code::{Code, CodeId, FREE, Need};
use crate::value::Value;

impl Builder<'_> {
    /// The tag of the receivers that the operation is compiled for. [`TRUE`] stands for both bools.
    pub fn fused_tag(&self, Dispatch { code, send, task, .. }: Dispatch) -> Option<u8> {
        let (machine, routine) = (self.machine, self.machine.routine(code));
        let need = if let Task::Run(need) = task { need } else { Need::DATA };
        let (is_loose, has_integers) = (!machine.follows(Rule::TypedData), machine.follows(Rule::Integers));
        let is_fused = |&tag: &u8| match (send.operation, tag) {
            (If, TRUE) | (Length | At, TUPLE) => need.is_walked(),
            _ if !need.is_computed() => false,
            (And | Or | Not, TRUE) | (Neg, NUMBER | INT) => true,
            (Mod, NUMBER) => !has_integers,
            (operation, NUMBER | INT) if operation.is_arithmetic() => true,
            (With, TUPLE) => !matches!(machine.program.code(send.operands[0]), Code::Formation(_)),
            (Put, CHUNK) => need.is_private(),
            (Read | Write, CHUNK) => need.is_once(),
            (AsNumber, NUMBER | OCTETS) => is_loose && !has_integers,
            (AsBool, TRUE) | (Floor, NUMBER) | (Eq | Concat, OCTETS | BYTES | TEXT) => is_loose,
            _ => false,
        };
        // In a deep recursion, no walk may have come to its data yet.
        let has_met_nothing = routine.receivers == 0 && !routine.has_answer();
        let usual = 1 << TRUE | 1 << if has_integers { INT } else { NUMBER };
        let met = if has_met_nothing { usual } else { routine.receivers };
        let met = met | (met >> FALSE & 1) << TRUE;
        [TRUE, INT, NUMBER, TUPLE, TEXT, BYTES, OCTETS, CHUNK]
            .into_iter()
            .filter(|tag| met & 1 << tag != 0)
            .find(is_fused)
    }

    pub fn on_truth(&mut self, dispatch: Dispatch, yes: Block, no: Block) {
        let Dispatch { send, task, sink, .. } = dispatch;
        for (truth, block) in [(true, yes), (false, no)] {
            self.enter(block);
            match (send.operation, truth) {
                (If, _) => self.expression(send.operands[usize::from(!truth)], task, sink),
                (And, true) | (Or, false) => {
                    let receiver = self.constant(Value::truth(truth));
                    let (yes, no, other) = (self.block(), self.block(), self.block_for_any());
                    let effects =
                        self.operand(dispatch, Sink::Branch { yes, no, other }, 1 << TRUE | 1 << FALSE);
                    for (result, block) in [(Value::True, yes), (Value::False, no)] {
                        self.enter(block);
                        self.deliver_constant(result, sink);
                    }
                    self.rest_of_operation(dispatch, receiver, other, effects);
                }
                _ => self.deliver_constant(Value::truth(truth != (send.operation == Not)), sink),
            }
        }
    }

    /// The operation on the payload that `hit` takes.
    pub fn on_data(&mut self, dispatch: Dispatch, tag: u8, hit: Block) {
        let payload = self.enter_with(hit);
        let receiver = Held::Typed(tag, payload);
        let result = match (dispatch.send.operation, tag) {
            (Length, _) => {
                let half = self.word(32);
                let length = self.function.ins().ushr(payload, half);
                match self.machine.follows(Rule::Integers) {
                    true => Held::Typed(INT, length),
                    false => Held::Typed(NUMBER, self.function.ins().fcvt_from_sint(F64, length)),
                }
            }
            (With, _) => Held::Typed(TUPLE, self.append(payload, dispatch.send.operands[0])),
            (Neg, INT) => Held::Typed(INT, self.function.ins().ineg(payload)),
            (Neg, _) => Held::Typed(NUMBER, self.function.ins().fneg(payload)),
            (AsNumber, _) => {
                let number = self.cast(F64, payload);
                let is_number = self.function.ins().fcmp(FloatCC::Ordered, number, number);
                self.require_receiver(dispatch, is_number, receiver);
                Held::Typed(NUMBER, number)
            }
            (Read | Write, _) => return self.on_block(dispatch, payload),
            (Floor, _) => {
                for (condition, bound) in [(FloatCC::GreaterThan, 0.0), (FloatCC::LessThan, ALWAYS_WHOLE)] {
                    let is_within = self.compare_float(condition, payload, bound);
                    self.require_receiver(dispatch, is_within, receiver);
                }
                let whole = self.function.ins().fcvt_to_sint_sat(I64, payload);
                Held::Typed(NUMBER, self.function.ins().fcvt_from_sint(F64, whole))
            }
            (Put | Concat, _) => {
                let other = self.block_for_any();
                let effects = self.operand(dispatch, Sink::Any { other }, 0);
                return self.rest_of_operation(dispatch, receiver, other, effects);
            }
            _ => return self.binary(dispatch, tag, payload),
        };
        self.deliver(result, dispatch.sink);
    }

    /// Evaluates the operand, and gives the count of effects before that. `handled` has the tags that `sink` hits.
    fn operand(
        &mut self,
        Dispatch { send, task, .. }: Dispatch,
        sink: Sink,
        handled: u32,
    ) -> Option<ir::Value> {
        let task = if let Task::Run(need) = task { Task::Run(need.of_operand(send.operation)) } else { task };
        if let Sink::Typed { other, .. } | Sink::Branch { other, .. } = sink {
            self.rare(other, self.tags_of(send.operands[0], task) & !handled & !(1 << UNSET) != 0);
        }
        // The count matters only for an operand that is an object.
        let is_literal = matches!(self.machine.program.code(send.operands[0]), Code::Literal(_));
        let effects = (task != Task::Guess && !is_literal).then(|| self.effects());
        self.expression(send.operands[0], task, sink);
        effects
    }

    /// Leaves the operand that `other` takes to the service.
    fn rest_of_operation(
        &mut self,
        dispatch: Dispatch,
        receiver: Held,
        other: Block,
        effects: Option<ir::Value>,
    ) {
        let (Dispatch { code, send, task, sink, .. }, Held::Typed(kind, _)) = (dispatch, receiver) else {
            unreachable!("the receiver's tag has been tested")
        };
        let [tag, payload] = self.enter_with_any(other);
        let (fixed, [_, receiver]) = (self.fixed(code, task, kind.into()), self.words(receiver));
        let words = [fixed, self.env, receiver, self.with_effects(tag, effects), payload];
        let service = if task == Task::Guess { services::guess_operation } else { services::operate };
        self.leave_to(service(send.operation), &words, sink);
    }

    /// The tag of the numbers that this version counts with.
    fn counting(&self) -> u8 {
        if self.machine.follows(Rule::Integers) { INT } else { NUMBER }
    }

    /// The payload of such a number, as a position or a size.
    fn position(&mut self, count: ir::Value, unusual: Block) -> ir::Value {
        if self.counting() == NUMBER {
            let whole = self.whole(count, 0, unusual);
            return self.function.ins().uextend(I64, whole);
        }
        let is_small = self.compare(IntCC::UnsignedLessThanOrEqual, count, u32::MAX.into());
        self.require(is_small, unusual, &[]);
        count
    }

    fn guess_position(&mut self, code: CodeId, unusual: Block) -> ir::Value {
        let (tag, other) = (self.counting(), self.block_for_any());
        let (hit, other) = (self.block_for(tag), self.rare(other, false));
        self.expression(code, Task::Guess, Sink::Typed { tag, hit, other });
        self.enter(other);
        self.jump(unusual, &[]);
        let count = self.enter_with(hit);
        self.position(count, unusual)
    }

    /// `read` or `write`, at an offset that is at hand.
    fn on_block(&mut self, dispatch: Dispatch, block: ir::Value) {
        let ([first, second], unusual) = (dispatch.send.operands, self.rare_block());
        let (offset, receiver) = (self.guess_position(first, unusual), Held::Typed(CHUNK, block));
        if dispatch.send.operation == Read {
            let length = self.guess_position(second, unusual);
            let [tag, payload] = self.call(services::read(), &[block, offset, length]);
            self.require(tag, unusual, &[]);
            self.deliver(Held::Ready(tag, payload), dispatch.sink);
        } else {
            let ([tag, payload], failed) = (self.any(second, Task::Run(Need::ONCE)), self.block_for_any());
            let [is_done, _] = self.call(services::write(), &[block, offset, tag, payload]);
            self.rare(failed, false);
            self.require(is_done, failed, &[tag, payload]);
            self.deliver_constant(Value::True, dispatch.sink);
            self.rest_of_operation(dispatch, receiver, failed, None);
        }
        self.enter(unusual);
        self.deliver(receiver, Sink::Any { other: dispatch.rest });
    }

    fn element(
        &mut self,
        Dispatch { code, task, sink, .. }: Dispatch,
        tuple: ir::Value,
        index: ir::Value,
        unusual: Block,
    ) {
        let (index, half) = (self.position(index, unusual), self.word(32));
        let length = self.function.ins().ushr(tuple, half);
        let is_inside = self.function.ins().icmp(IntCC::UnsignedLessThan, index, length);
        self.require(is_inside, unusual, &[]);
        let [tag, payload] = self.call(services::element(), &[tuple, index]);
        if task == Task::Guess {
            return self.deliver(Held::Any(tag, payload), sink);
        }
        let (is_ready, lazy) = (self.compare(IntCC::NotEqual, tag, THUNK.into()), self.rare_block());
        self.require(is_ready, lazy, &[]);
        self.deliver(Held::Ready(tag, payload), sink);
        self.enter(lazy);
        let words = [self.fixed(code, task, 0), payload];
        self.leave_to(services::force(), &words, sink);
    }

    /// Takes an operand that is a call one step towards its data. One that then has none goes to `other` as it came.
    fn call_operand(
        &mut self,
        dispatch: Dispatch,
        receiver: Held,
        effects: Option<ir::Value>,
        from: Block,
        sink: Sink,
    ) {
        let (Sink::Typed { tag, hit, other }, Held::Typed(kind, _)) = (sink, receiver) else {
            unreachable!("the tags are known")
        };
        let operand @ [found, object] = self.enter_with_any(from);
        let shape = self.watch(dispatch.send.operands[0]).and_then(|watch| watch.shape).unwrap_or_default();
        self.require_equal(found, OBJECT.into(), other, &operand);
        let (found, layout) = (self.shape_of(object), self.machine.program.shape(shape));
        self.require_equal(found, shape, other, &operand);
        let (slot, computed) = (Slot { object, cell: layout.last_cell }, self.block());
        if let Some(effects) = effects.filter(|_| layout.body != FREE) {
            let (state, stepped) = (self.tag_in(object, slot.cell as usize), self.block_for_any());
            self.require_equal(state, UNSET.into(), computed, &[]);
            self.compute(slot, layout.body, Task::Run(Need::DATA.private()), Sink::Any { other: stepped });
            let [state, _] = self.enter_with_any(stepped);
            self.require_equal(state, services::INTERRUPTED.into(), computed, &[]);
            let (fixed, [_, receiver]) =
                (self.fixed(dispatch.code, dispatch.task, kind.into()), self.words(receiver));
            let [_, payload] =
                self.call(services::wait_for_operand(), &[fixed, self.env, receiver, effects, object]);
            self.deliver(Held::Typed(services::INTERRUPTED, payload), dispatch.sink);
            self.enter(computed);
        }
        let found = self.tag_in(object, slot.cell as usize);
        self.require_equal(found, tag.into(), other, &operand);
        effects.iter().for_each(|&effects| self.require_no_effect(effects, other, &operand));
        let data = self.payload_in(if tag == NUMBER { F64 } else { I64 }, object, slot.cell as usize);
        self.jump(hit, &[data]);
    }

    /// An operation whose operand has the tag of its receiver, or is an index.
    fn binary(&mut self, dispatch: Dispatch, kind: u8, left: ir::Value) {
        let (operation, receiver) = (dispatch.send.operation, Held::Typed(kind, left));
        let tag = if operation == At { self.counting() } else { kind };
        let (hit, other, unusual) = (self.block_for(tag), self.block_for_any(), self.rare_block());
        let shape = self.watch(dispatch.send.operands[0]).and_then(|watch| watch.shape);
        // The other kinds of `eq` do not take the data of their argument.
        let calls = shape.is_some_and(|shape| self.machine.program.shape(shape).last_cell != 0)
            && (operation != Eq || kind == NUMBER && !self.machine.follows(Rule::TypedData));
        let first = if calls { self.block_for_any() } else { other };
        let effects = self.operand(dispatch, Sink::Typed { tag, hit, other: first }, 1 << tag);
        if calls {
            self.call_operand(dispatch, receiver, effects, first, Sink::Typed { tag, hit, other });
        }
        let right = self.enter_with(hit);
        let result = match kind {
            TUPLE => None,
            NUMBER => Some(self.on_numbers(operation, left, right, unusual)),
            INT => Some(self.on_ints(operation, left, right, unusual)),
            _ => {
                // Short bytes are their own payloads, which have their top bit set.
                if tag != OCTETS {
                    let both = self.function.ins().band(left, right);
                    let are_short = self.compare(IntCC::SignedLessThan, both, 0);
                    self.require(are_short, unusual, &[]);
                }
                Some(Held::Truth(self.function.ins().icmp(IntCC::Equal, left, right)))
            }
        };
        match result {
            Some(result) => self.deliver(result, dispatch.sink),
            None => self.element(dispatch, left, right, unusual),
        }
        self.enter(unusual);
        self.deliver(Held::Typed(tag, right), Sink::Any { other });
        self.rest_of_operation(dispatch, receiver, other, effects);
    }

    fn compare_float(&mut self, condition: FloatCC, left: ir::Value, right: f64) -> ir::Value {
        let right = self.function.ins().f64const(right);
        self.function.ins().fcmp(condition, left, right)
    }

    fn on_numbers(
        &mut self,
        operation: Operation,
        left: ir::Value,
        right: ir::Value,
        unusual: Block,
    ) -> Held {
        if operation == Eq {
            let are_numbers = self.function.ins().fcmp(FloatCC::Ordered, left, right);
            self.require(are_numbers, unusual, &[]);
        }
        if matches!(operation, Eq | Lte | Gte | Div) && self.machine.follows(Rule::Integers) {
            let size = self.function.ins().fabs(right);
            let is_no_zero = self.compare_float(FloatCC::GreaterThan, size, 0.0);
            self.require(is_no_zero, unusual, &[]);
        }
        let condition = match operation {
            Plus => return Held::Typed(NUMBER, self.function.ins().fadd(left, right)),
            Minus => return Held::Typed(NUMBER, self.function.ins().fsub(left, right)),
            Times => return Held::Typed(NUMBER, self.function.ins().fmul(left, right)),
            Div => return Held::Typed(NUMBER, self.function.ins().fdiv(left, right)),
            Mod => {
                let [dividend, divisor] = [left, right].map(|number| self.whole(number, 1, unusual));
                let remainder = self.function.ins().urem(dividend, divisor);
                return Held::Typed(NUMBER, self.function.ins().fcvt_from_sint(F64, remainder));
            }
            Lt => FloatCC::LessThan,
            Lte => FloatCC::LessThanOrEqual,
            Gt => FloatCC::GreaterThan,
            Gte => FloatCC::GreaterThanOrEqual,
            _ => FloatCC::Equal,
        };
        Held::Truth(self.function.ins().fcmp(condition, left, right))
    }

    /// A number as an integer of 32 bits, if it is one and is at least `least`.
    fn whole(&mut self, number: ir::Value, least: i64, unusual: Block) -> ir::Value {
        let whole = self.function.ins().fcvt_to_sint_sat(I32, number);
        let back = self.function.ins().fcvt_from_sint(F64, whole);
        let is_whole = self.function.ins().fcmp(FloatCC::Equal, back, number);
        self.require(is_whole, unusual, &[]);
        let is_enough = self.compare(IntCC::SignedGreaterThanOrEqual, whole, least);
        self.require(is_enough, unusual, &[]);
        whole
    }

    fn on_ints(&mut self, operation: Operation, left: ir::Value, right: ir::Value, unusual: Block) -> Held {
        if matches!(operation, Div | Mod) {
            for (int, least) in [(left, 0), (right, 1)] {
                let is_enough = self.compare(IntCC::SignedGreaterThanOrEqual, int, least);
                self.require(is_enough, unusual, &[]);
            }
        }
        let condition = match operation {
            Plus => return Held::Typed(INT, self.function.ins().iadd(left, right)),
            Minus => return Held::Typed(INT, self.function.ins().isub(left, right)),
            Times => return Held::Typed(INT, self.function.ins().imul(left, right)),
            Div => return Held::Typed(INT, self.function.ins().udiv(left, right)),
            Mod => return Held::Typed(INT, self.function.ins().urem(left, right)),
            Lt => IntCC::SignedLessThan,
            Lte => IntCC::SignedLessThanOrEqual,
            Gt => IntCC::SignedGreaterThan,
            Gte => IntCC::SignedGreaterThanOrEqual,
            _ => IntCC::Equal,
        };
        Held::Truth(self.function.ins().icmp(condition, left, right))
    }
}
