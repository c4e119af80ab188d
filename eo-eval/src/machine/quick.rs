//! Arithmetic on data that is already known, done with no objects and no stack.
//!
//! Nothing here fails, has an effect that was not asked for, or takes more than a few steps: where it cannot go on it
//! answers [`Value::Unset`], and the loop does the work in the general way. So an argument may be
//! tried before anybody asks for it, which keeps chains of lazy arguments from growing.

use eo_syntax::Rule;

use super::{Machine, Next};
use crate::atoms::arithmetic;
use crate::code::{Code, CodeId, Decoratee, FREE, Operation, Send};
use crate::heap::{PARENT, WAITING};
use crate::value::{Ref, Value};

/// How many levels down an attempt may go, and whether its result is needed right now. Only then
/// may it read memory that can change.
#[derive(Clone, Copy)]
pub(crate) struct Effort(u32);

const NOW: u32 = 1 << 8;
const WRITES: u32 = 1 << 9;
pub(crate) const SPECULATIVE: Effort = Effort(10);
pub(crate) const DEMANDED: Effort = Effort(10 | NOW);
/// The result is stored and dataized, so the last step to it may be a `put`: that is then done once.
const DATAIZED: Effort = Effort(10 | NOW | WRITES);

impl Effort {
    #[inline(always)]
    fn deeper(self) -> Option<Effort> {
        (!self.0.is_multiple_of(NOW)).then(|| Effort(self.0 - 1))
    }

    #[inline(always)]
    fn is_demanded(self) -> bool {
        self.0 >= NOW
    }

    #[inline(always)]
    fn may_write(self) -> bool {
        self.0 >= WRITES
    }

    #[inline(always)]
    fn reading(self) -> Effort {
        Effort(self.0 % WRITES)
    }

    #[inline(always)]
    fn speculative(self) -> Effort {
        Effort(self.0 % NOW)
    }
}

impl Machine {
    /// What `code` evaluates to, if that is quick to tell.
    #[inline(always)]
    pub(super) fn quick(&mut self, code: CodeId, env: Ref, effort: Effort) -> Value {
        match self.program.code[code as usize] {
            Code::Literal(value) => value,
            Code::Attribute { up, cell } => {
                let object = self.up(env, up);
                self.quick_attribute(object, cell, effort)
            }
            Code::Send(Send { cheap: true, .. }) => self.quick_send(code, env, effort),
            Code::Parent => self.heap.known(self.heap.cells[env + PARENT]).evaluated(),
            _ => Value::Unset,
        }
    }

    #[inline(always)]
    fn quick_attribute(&mut self, object: Ref, cell: u32, effort: Effort) -> Value {
        match self.heap.cells[object + cell as usize] {
            Value::Unset => self.quick_compute(object, cell, effort),
            Value::Thunk(thunk) => self.quick_force(thunk, effort),
            Value::Pending(_) | Value::Orphan(_) | Value::Recent(_) => Value::Unset,
            value => value,
        }
    }

    #[inline(never)]
    fn quick_compute(&mut self, object: Ref, cell: u32, effort: Effort) -> Value {
        let code = self.shape_of(object).cells[cell as usize];
        let Some(effort) = effort.deeper().filter(|_| code != FREE) else { return Value::Unset };
        let value = self.quick(code, object, effort);
        self.heap.cells[object + cell as usize] = value;
        value
    }

    #[inline(never)]
    fn quick_force(&mut self, thunk: Ref, effort: Effort) -> Value {
        let header = self.heap.header(thunk);
        match (self.heap.cells[thunk + 1], effort.deeper()) {
            (Value::Object(env), Some(effort)) if header.high() == WAITING && effort.is_demanded() => {
                let value = self.quick(header.low(), env, effort);
                if !value.is_unset() {
                    self.finish_thunk(thunk, value);
                }
                value
            }
            _ => self.heap.known(Value::Thunk(thunk)).evaluated(),
        }
    }

    #[inline(never)]
    fn quick_send(&mut self, code: CodeId, env: Ref, effort: Effort) -> Value {
        let (Code::Send(send), Some(effort)) = (self.program.code[code as usize], effort.deeper()) else {
            return Value::Unset;
        };
        let (last, effort) = (effort, effort.reading());
        let receiver = self.quick(send.receiver, env, effort);
        if send.operation == Operation::Put {
            return if last.may_write() { self.put(&send, receiver, env, effort) } else { Value::Unset };
        }
        match (send.operation, self.settled(receiver, send.operation.bit(), effort)) {
            (_, Value::Unset) => Value::Unset,
            (Operation::If, truth @ (Value::True | Value::False)) => {
                self.quick(self.branch(&send, truth), env, last)
            }
            (_, data) => self.operate(&send, data, env, effort),
        }
    }

    /// `chunk.put` of a number into a block of that size.
    #[inline(never)]
    fn put(&mut self, send: &Send, receiver: Value, env: Ref, effort: Effort) -> Value {
        let Value::Chunk(block) = receiver else { return Value::Unset };
        let data = self.quick(self.program.arguments[send.args.start as usize].code, env, effort);
        let bits = match self.settled(data, Operation::Size.bit(), effort) {
            Value::Number(number) => number.octets(),
            Value::Octets(bits) => bits,
            _ => return Value::Unset,
        };
        let Some(Ok(room)) =
            self.heap.block(block, &mut self.effects).map(|bytes| <&mut [u8; 8]>::try_from(&mut bytes[..]))
        else {
            return Value::Unset;
        };
        *room = bits.to_be_bytes();
        receiver
    }

    /// What a dispatch of an [`Operation`] comes to, where the receiver is known to be plain data.
    #[inline(always)]
    pub(super) fn operate_directly(&mut self, send: &Send, receiver: Value, env: Ref) -> Option<Next> {
        match (send.operation, self.settled(receiver, send.operation.bit(), DEMANDED)) {
            (_, Value::Unset) => None,
            (Operation::If, truth @ (Value::True | Value::False)) => {
                Some(Next::Evaluate(self.branch(send, truth), env))
            }
            (_, data) => match self.operate(send, data, env, DEMANDED) {
                Value::Unset => None,
                result => Some(Next::Return(result)),
            },
        }
    }

    #[inline(always)]
    fn branch(&self, send: &Send, truth: Value) -> CodeId {
        self.program.arguments[send.args.start as usize + usize::from(matches!(truth, Value::False))].code
    }

    /// The data of a value that is needed right now, if that is quick to tell.
    #[inline(always)]
    pub(crate) fn peek(&mut self, value: Value) -> Value {
        match self.settled(value, 0, DATAIZED) {
            Value::Tuple(_) if !self.follows(Rule::TypedData) => Value::Unset,
            data => data,
        }
    }

    /// The plain value at the end of the decoratees of `value`, unless an object on the way may
    /// answer one of `operations` itself.
    #[inline(always)]
    pub(crate) fn settled(&mut self, value: Value, operations: u32, effort: Effort) -> Value {
        if value.is_scalar() || value.is_unset() { value } else { self.settle(value, operations, effort) }
    }

    #[inline(never)]
    fn settle(&mut self, mut value: Value, operations: u32, effort: Effort) -> Value {
        for _ in 0..8 {
            value = match value {
                Value::Thunk(thunk) => self.quick_force(thunk, effort),
                Value::Object(object) => {
                    let shape = self.shape_of(object);
                    match shape.decoratee {
                        _ if shape.operations & operations != 0 => break,
                        Decoratee::Attribute(cell) | Decoratee::Atom(cell, _) => {
                            self.quick_attribute(object, cell, effort)
                        }
                        Decoratee::Variable if operations == 0 && effort.is_demanded() => {
                            let content = self.heap.cells[object + shape.first_free];
                            self.effects += 1;
                            content
                        }
                        _ => break,
                    }
                }
                Value::Chunk(block) if effort.is_demanded() && operations != Operation::Size.bit() => {
                    return self.heap.snapshot(block, &mut self.effects).unwrap_or(Value::Unset);
                }
                Value::Constant(constant) if operations == 0 => return self.heap.cells[constant + 2],
                Value::Tuple(_) => return value,
                _ if value.is_scalar() => return value,
                _ => break,
            };
        }
        Value::Unset
    }

    /// The data of the one argument of `send`. It is read later than the receiver, and perhaps
    /// many times, so it must be data that cannot change.
    #[inline(always)]
    fn operand(&mut self, send: &Send, env: Ref, effort: Effort) -> Value {
        let (code, effort) = (self.program.arguments[send.args.start as usize].code, effort.speculative());
        let value = self.quick(code, env, effort);
        self.settled(value, Operation::AsBytes.bit(), effort)
    }

    #[inline(always)]
    fn operate(&mut self, send: &Send, receiver: Value, env: Ref, effort: Effort) -> Value {
        use Operation::*;
        match (send.operation, receiver) {
            (Plus | Minus | Times | Div | Mod | Lt | Lte | Gt | Gte | Eq, Value::Number(left))
                if !self.follows(Rule::Integers) =>
            {
                match self.operand(send, env, effort).as_number() {
                    Some(right) => arithmetic::on_numbers(send.operation, left.get(), right),
                    Option::None => Value::Unset,
                }
            }
            (Plus | Minus | Times | Div | Mod | Lt | Lte | Gt | Gte | Eq, Value::Int(left)) => {
                match self.operand(send, env, effort) {
                    Value::Int(right) => arithmetic::on_ints(send.operation, left, right),
                    _ => Value::Unset,
                }
            }
            (AsNumber, Value::Number(_) | Value::Octets(_)) if !self.follows(Rule::Integers) => {
                receiver.as_number().map_or(Value::Unset, Value::number)
            }
            _ => self.operate_rare(send, receiver, env, effort),
        }
    }

    #[inline(never)]
    fn operate_rare(&mut self, send: &Send, receiver: Value, env: Ref, effort: Effort) -> Value {
        let Value::Tuple(tuple) = receiver else {
            return self.operate_on_scalar(send.operation, receiver, |it| it.operand(send, env, effort));
        };
        let argument = match send.operation {
            Operation::At => self.operand(send, env, effort),
            Operation::With => {
                let code = self.program.arguments[send.args.start as usize].code;
                match self.quick(code, env, effort.speculative()) {
                    Value::Unset if matches!(self.program.code[code as usize], Code::Formation(_)) => {
                        return Value::Unset;
                    }
                    Value::Unset => self.heap.thunk(code, Value::Object(env)),
                    item => item,
                }
            }
            _ => Value::Unset,
        };
        match self.operate_on_tuple(send.operation, tuple, argument) {
            Value::Thunk(thunk) => self.quick_force(thunk, effort),
            found => found,
        }
    }
}

impl Value {
    /// Itself, unless it is still a thunk.
    fn evaluated(self) -> Value {
        if let Value::Thunk(_) = self { Value::Unset } else { self }
    }
}
