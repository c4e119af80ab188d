//! Machine code for the operations on plain data. It has the usual cases of `machine/operations.rs`.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, Block, InstBuilder};

use super::builder::*;
use super::dispatches::Dispatch;
use super::{Task, services};
use crate::arithmetic::ALWAYS_WHOLE;
use crate::code::Operation::{
    And, AsBool, AsBytes, AsFloat, AsInt, AsNumber, At, Concat, Eq, Floor, Get, Head, If, Length, Neg, Not,
    Or, Put, Read, Size, Tail, With, Write,
};
use crate::code::{Code, CodeId, Need};
use crate::heap::Parts;
use crate::value::Value;

impl Builder<'_> {
    /// The tag of the receivers that the operation is compiled for. [`TRUE`] stands for both bools.
    pub fn fused_tag(&self, Dispatch { code, send, task, .. }: Dispatch) -> Option<u8> {
        let (machine, routine) = (self.machine, self.machine.routine(code));
        let need = if let Task::Run(need) = task { need } else { Need::Data };
        let has_emitter = |tag: u8| match (send.operation, tag) {
            (_, CHUNK) if task == Task::Guess => false,
            (With, _) => !matches!(machine.program.code(send.operands[0]), Code::Formation(_)),
            (AsBool, _) => matches!(tag, TRUE | CHUNK),
            (Concat, _) => matches!(tag, OCTETS | BYTES | TEXT),
            (operation, _) => !matches!(operation, AsBytes | Size | Head | Tail | Get),
        };
        let is_fused = |&tag: &u8| send.elides(send.operation, tag, need) && has_emitter(tag);
        // In a deep recursion, no walk may have come to its data yet.
        let has_met_nothing = routine.receivers == 0 && !routine.has_answer();
        let usual = 1 << TRUE | 1 << self.counting();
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
            (Length, TEXT) => {
                let [tag, length] = self.call(services::length(), &[payload]);
                self.require_receiver(dispatch, tag, receiver);
                Held::Typed(self.counting(), length)
            }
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
            (AsInt, _) => Held::Typed(INT, payload),
            (AsNumber | AsFloat, _) => {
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
            let ([tag, payload], failed) = (self.any(second, Task::Run(Need::Once)), self.block_for_any());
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
            TEXT if operation == At => {
                let index = self.position(right, unusual);
                let [tag, character] = self.call(services::character(), &[left, index]);
                self.require(tag, unusual, &[]);
                Some(Held::Typed(TEXT, character))
            }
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
}
