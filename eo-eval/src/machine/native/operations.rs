//! Machine code for the operations on plain data. It has the usual cases of `machine/operations.rs`.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, Block, InstBuilder};
use eo_syntax::Rule;

use super::builder::*;
use super::dispatches::Dispatch;
use super::walks::Route;
use super::{Task, services};
use crate::arithmetic::ALWAYS_WHOLE;
use crate::code::Operation::{
    self, And, AsBool, AsNumber, At, Concat, Div, Eq, Floor, Gt, Gte, If, Length, Lt, Lte, Minus, Mod, Neg,
    Not, Or, Plus, Put, Read, Times, With, Write,
};
use crate::code::{Code, CodeId, NOWHERE, Need};
use crate::heap::Parts;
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
            (_, CHUNK) if task == Task::Guess => false,
            (And | Or | Not, TRUE) | (Neg, NUMBER | INT) => true,
            (Mod, NUMBER) => !has_integers,
            (operation, NUMBER | INT) if operation.is_arithmetic() => true,
            (With, TUPLE) => !matches!(machine.program.code(send.operands[0]), Code::Formation(_)),
            (Put, CHUNK) => need.is_private(),
            (Read | Write, CHUNK) => need.is_once(),
            (AsNumber, NUMBER | OCTETS | CHUNK) => is_loose && !has_integers,
            (AsBool, TRUE | CHUNK) | (Eq, TRUE) | (Floor, NUMBER) | (Eq | Concat, OCTETS | BYTES | TEXT) => {
                is_loose
            }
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
        let Dispatch { code, send, task, sink, rest } = dispatch;
        for (truth, block) in [(true, yes), (false, no)] {
            self.enter(block);
            let receiver = self.constant(Value::truth(truth));
            match (send.operation, truth) {
                (If, _) => self.expression(send.operands[usize::from(!truth)], task, sink),
                // The code of the operand is made only once.
                (Eq, _) if truth != (self.machine.routine(code).receivers & 1 << TRUE != 0) => {
                    self.deliver(receiver, Sink::Any { other: rest });
                }
                (And, true) | (Or, false) | (Eq, _) => {
                    let (yes, no, other) = (self.block(), self.block(), self.block_for_any());
                    self.with_operand(dispatch, receiver, Sink::Branch { yes, no, other }, |builder| {
                        for (result, block) in [(true, yes), (false, no)] {
                            builder.enter(block);
                            builder.deliver_constant(
                                Value::truth(result == (truth || send.operation != Eq)),
                                sink,
                            );
                        }
                    });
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
                self.count(length)
            }
            (With, _) => Held::Typed(TUPLE, self.append(payload, dispatch.send.operands[0])),
            (Neg, INT) => Held::Typed(INT, self.function.ins().ineg(payload)),
            (Neg, _) => Held::Typed(NUMBER, self.function.ins().fneg(payload)),
            (AsBool, _) => {
                let [tag, bytes] = self.call(services::content(), &[payload]);
                let is_short = self.compare(IntCC::Equal, tag, BYTES.into());
                self.require_receiver(dispatch, is_short, receiver);
                let one = Value::few_bytes(&[1]).map_or(0, Parts::payload_of);
                Held::Truth(self.compare(IntCC::Equal, bytes, one as i64))
            }
            (AsNumber, _) => {
                let mut bits = payload;
                if tag == CHUNK {
                    let [tag, bytes] = self.call(services::content(), &[payload]);
                    let is_eight = self.compare(IntCC::Equal, tag, OCTETS.into());
                    self.require_receiver(dispatch, is_eight, receiver);
                    bits = bytes;
                }
                let number = self.cast(F64, bits);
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
                let (evaluated, other) = (self.block_for_any(), self.block_for_any());
                let effects = self.operand(dispatch, Sink::Any { other: evaluated });
                let operand @ [tag, data] = self.enter_with_any(evaluated);
                if dispatch.send.operation == Put {
                    let [is_done, _] = self.call(services::put(), &[payload, tag, data]);
                    self.require(is_done, other, &operand);
                    self.deliver(receiver, dispatch.sink);
                } else {
                    self.jump(other, &operand);
                }
                return self.rest_of_operation(dispatch, receiver, other, effects);
            }
            _ => return self.binary(dispatch, tag, payload),
        };
        self.deliver(result, dispatch.sink);
    }

    /// Evaluates the operand, and gives the count of effects before that.
    fn operand(&mut self, dispatch: Dispatch, sink: Sink) -> Option<ir::Value> {
        let (send, task) = (dispatch.send, dispatch.task_of_operand());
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

    pub fn count(&mut self, count: ir::Value) -> Held {
        let tag = self.counting();
        Held::Typed(tag, if tag == INT { count } else { self.function.ins().fcvt_from_sint(F64, count) })
    }

    /// The payload of such a number, as a position or a size.
    fn position(&mut self, count: ir::Value, unusual: Block) -> ir::Value {
        if self.counting() == NUMBER {
            return self.whole(count, 0, i32::MAX as u64, unusual);
        }
        let is_small = self.compare(IntCC::UnsignedLessThanOrEqual, count, u32::MAX.into());
        self.require(is_small, unusual, &[]);
        count
    }

    fn guess_position(&mut self, code: CodeId, unusual: Block) -> ir::Value {
        if let Code::Literal(literal) = *self.machine.program.code(code)
            && let Some(size) = self.machine.size_in(literal)
        {
            return self.word(size as u64);
        }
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

    /// Gives `sink` the operand or its data, has `finish` fill the blocks that it hits, and leaves the rest to services.
    fn with_operand(
        &mut self,
        dispatch: Dispatch,
        receiver: Held,
        sink: Sink,
        finish: impl FnOnce(&mut Self),
    ) {
        let (Sink::Typed { other: rest, .. } | Sink::Branch { other: rest, .. }, Held::Typed(kind, _)) =
            (sink, receiver)
        else {
            unreachable!("the tags are known")
        };
        let (send, is_loose) = (dispatch.send, !self.machine.follows(Rule::TypedData));
        let route = match send.operation {
            Eq if !is_loose => None,
            Eq if kind != NUMBER => Some(Route::Bytes),
            And | Or if is_loose => Some(Route::Bytes),
            _ => Some(Route::Data(NOWHERE)),
        };
        let met = self.tags_of(send.operands[0], dispatch.task_of_operand());
        let route = route.filter(|_| met & 1 << OBJECT != 0);
        let (handled, first) = (sink.tags() | 1 << UNSET, self.block_for_any());
        self.rare(first, met & !handled != 0);
        self.rare(rest, met & !handled & !(u32::from(route.is_some()) << OBJECT) != 0);
        let effects = self.operand(dispatch, sink.with_other(first));
        let operand @ [tag, payload] = self.enter_with_any(first);
        // The bytes of `x!` serve as a number.
        if is_loose
            && met & 1 << OCTETS != 0
            && matches!(sink, Sink::Typed { tag: NUMBER | INT, .. })
            && kind != TUPLE
        {
            let next = self.block();
            self.require_equal(tag, OCTETS.into(), next, &[]);
            self.deliver(Held::Typed(kind, payload), sink);
            self.enter(next);
        }
        match (route, effects) {
            (Some(route), Some(effects)) => {
                self.require_equal(tag, OBJECT.into(), rest, &operand);
                self.walk_operand(dispatch, receiver, payload, effects, route, sink);
            }
            (Some(Route::Data(_)), None)
                if let Some(shape) = self.last_shape(send.operands[0])
                    && self.passes(shape, Route::Data(NOWHERE)) =>
            {
                let (unknown, other) = (self.block(), self.block_for_any());
                self.require_equal(tag, OBJECT.into(), unknown, &[]);
                let found = self.shape_of(payload);
                self.require_equal(found, shape, unknown, &[]);
                self.decoratee(payload, shape, Task::Guess, true, unknown, sink.with_other(other));
                self.enter(other);
                self.jump(unknown, &[]);
                self.enter(unknown);
                self.jump(rest, &operand);
            }
            _ => self.jump(rest, &operand),
        }
        finish(self);
        self.rest_of_operation(dispatch, receiver, rest, effects);
    }

    /// Gives `sink` the data of an operand that is an object, unless the operation then needs an object of its own.
    fn walk_operand(
        &mut self,
        dispatch: Dispatch,
        receiver: Held,
        object: ir::Value,
        effects: ir::Value,
        route: Route,
        sink: Sink,
    ) {
        let (Dispatch { code, send, task, .. }, Held::Typed(kind, _)) = (dispatch, receiver) else {
            unreachable!("the receiver's tag has been tested")
        };
        let (walked, other, operand) =
            (self.block_for_any(), self.block_for_any(), self.words(Held::Typed(OBJECT, object)));
        self.data_of(self.last_shape(send.operands[0]), operand, route, Sink::Any { other: walked });
        let data @ [tag, payload] = self.enter_with_any(walked);
        if task != Task::Run(Need::ONCE) {
            self.require_no_effect(effects, other, &data);
        }
        self.deliver(Held::Any(tag, payload), sink.with_other(other));

        self.rare(other, false);
        let [tag, payload] = self.enter_with_any(other);
        let (fixed, [_, receiver]) = (self.fixed(code, task, kind.into()), self.words(receiver));
        self.unless_interrupted(
            tag,
            services::wait_for_operand(),
            &[fixed, self.env, receiver, effects, object],
            dispatch.sink,
        );
        let words = [fixed, receiver, object, self.with_effects(tag, Some(effects)), payload];
        self.leave_to(services::operate_on_data(), &words, dispatch.sink);
    }

    /// An operation whose operand has the tag of its receiver, or is an index.
    fn binary(&mut self, dispatch: Dispatch, kind: u8, left: ir::Value) {
        let (operation, receiver) = (dispatch.send.operation, Held::Typed(kind, left));
        let tag = if operation == At { self.counting() } else { kind };
        let (hit, other, unusual) = (self.block_for(tag), self.block_for_any(), self.rare_block());
        self.with_operand(dispatch, receiver, Sink::Typed { tag, hit, other }, |builder| {
            let right = builder.enter_with(hit);
            builder.on_both(dispatch, kind, [left, right], unusual);
            builder.enter(unusual);
            builder.deliver(Held::Typed(tag, right), Sink::Any { other });
        });
    }

    fn on_both(&mut self, dispatch: Dispatch, kind: u8, [left, right]: [ir::Value; 2], unusual: Block) {
        let operation = dispatch.send.operation;
        let result = match kind {
            TUPLE => None,
            NUMBER => Some(self.on_numbers(operation, left, right, unusual)),
            INT => Some(self.on_ints(operation, left, right, unusual)),
            _ => {
                // Short bytes are their own payloads, which have their top bit set.
                if kind != OCTETS {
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
                let [dividend, divisor] = [left, right].map(|number| self.whole(number, 1, 1 << 50, unusual));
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

    /// A number as an integer, if it is one from `least` up to `end`, which is no more than half of [`ALWAYS_WHOLE`].
    fn whole(&mut self, number: ir::Value, least: u64, end: u64, unusual: Block) -> ir::Value {
        // The sum is rounded to a whole number, which is then in its low bits.
        let shift = self.function.ins().f64const(ALWAYS_WHOLE);
        let shifted = self.function.ins().fadd(number, shift);
        let back = self.function.ins().fsub(shifted, shift);
        let is_whole = self.function.ins().fcmp(FloatCC::Equal, back, number);
        self.require(is_whole, unusual, &[]);
        let (bits, zero, least_word) =
            (self.cast(I64, shifted), self.word(ALWAYS_WHOLE.to_bits()), self.word(least));
        let whole = self.function.ins().isub(bits, zero);
        let offset = self.function.ins().isub(whole, least_word);
        let is_within = self.compare(IntCC::UnsignedLessThan, offset, (end - least) as i64);
        self.require(is_within, unusual, &[]);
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
