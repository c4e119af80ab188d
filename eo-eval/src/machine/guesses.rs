//! Guessing an argument: computing it when it is passed, if that is a few operations on known data.
//!
//! A guess evaluates no thunk, has no effect and cannot fail, so nothing can tell. It saves the
//! thunk, and with it all that the thunk would keep alive. One that finds nothing gives [`Value::Unset`].

use eo_syntax::Rule;

use super::Machine;
use super::lookup::Answer;
use crate::code::{Code, CodeId, Operation, Send, ShapeId};
use crate::heap::PARENT;
use crate::value::{Ref, Value};

pub(super) fn nothing(_: &mut Machine, _: CodeId, _: Ref) -> Value {
    Value::Unset
}

pub(super) fn literal(machine: &mut Machine, code: CodeId, _: Ref) -> Value {
    if let Code::Literal(literal) = *machine.program.code(code) { literal } else { Value::Unset }
}

/// Making a copy evaluates nothing, and takes no more than a thunk for it would.
pub(super) fn call(machine: &mut Machine, code: CodeId, env: Ref) -> Value {
    if machine.is_deep() { Value::Unset } else { machine.call_of(code, env) }
}

#[inline(never)]
pub(super) fn other(machine: &mut Machine, code: CodeId, env: Ref) -> Value {
    match *machine.program.code(code) {
        Code::Attribute { up, cell } => {
            let object = machine.up(env, up);
            match machine.heap.get(object + cell as usize) {
                Value::Orphan(shape) => machine.adopt(shape, Value::Object(object)),
                Value::Unset => machine.guess_attribute(object, cell as usize),
                _ => machine.stored(object, cell as usize),
            }
        }
        Code::Formation(shape) if !machine.follows(Rule::HomeLink) => Value::Orphan(shape as usize),
        Code::Formation(shape) => {
            Value::Object(machine.instantiate(shape, Value::Object(env), machine.site_of(code)))
        }
        Code::Member { up, shape } => {
            let owner = Value::Object(machine.up(env, up));
            Value::Object(machine.instantiate(shape, owner, machine.site_of(code)))
        }
        Code::This => Value::Object(env),
        Code::Tuple(args) if args.len == 0 => Value::EMPTY_TUPLE,
        Code::Parent => machine.stored(env, PARENT),
        _ => Value::Unset,
    }
}

/// A dispatch of the operation with that number.
pub(super) fn dispatch<const OPERATION: u8>(machine: &mut Machine, code: CodeId, env: Ref) -> Value {
    if machine.is_deep() {
        return Value::Unset;
    }
    let receiver = machine.guess(machine.program.send(code).receiver, env);
    on_receiver::<OPERATION>(machine, code, env, receiver)
}

/// The rest of that, once its receiver is guessed.
#[inline(never)]
pub(super) fn on_receiver<const OPERATION: u8>(
    machine: &mut Machine,
    code: CodeId,
    env: Ref,
    receiver: Value,
) -> Value {
    let (operation, &Send { operands, .. }) = (Operation::numbered(OPERATION), machine.program.send(code));
    let receiver = match receiver {
        Value::Object(object) => match machine.guess_in(object, code, env) {
            Ok(attribute) => return attribute,
            Err(data) => data,
        },
        data => data,
    };
    if !receiver.is_ready() {
        return Value::Unset;
    }
    machine.note_receiver(code, receiver);
    match (operation, receiver) {
        (Operation::None, _) => Value::Unset,
        (Operation::If, Value::True) => machine.guess(operands[0], env),
        (Operation::If, Value::False) => machine.guess(operands[1], env),
        (Operation::If, _) => Value::Unset,
        (Operation::And, Value::False) | (Operation::Or, Value::True) => receiver,
        (Operation::With, _) => machine.appended(receiver, operands[0], env),
        (Operation::Get, _) => Value::Unset,
        _ if operands[0] == 0 => machine.unary(operation, receiver),
        _ => {
            let operand = machine.guess(operands[0], env);
            machine.guess_with(operation, receiver, operand)
        }
    }
}

impl Machine {
    /// An operation on an operand that is guessed.
    #[inline(always)]
    pub(super) fn guess_with(&mut self, operation: Operation, receiver: Value, operand: Value) -> Value {
        match operand {
            Value::Unset => Value::Unset,
            Value::Object(object) if operation != Operation::Eq || matches!(receiver, Value::Number(_)) => {
                let data = self.known_end(object);
                self.binary(operation, receiver, data)
            }
            data => self.binary(operation, receiver, data),
        }
    }

    #[inline(always)]
    fn stored(&self, object: Ref, cell: usize) -> Value {
        match self.heap.get(object + cell) {
            value if value.is_ready() => value,
            thunk @ Value::Thunk(_) => self.heap.known(thunk),
            _ => Value::Unset,
        }
    }

    /// Computes a bound attribute whose code can be guessed. While that is tried it counts as pending.
    fn guess_attribute(&mut self, object: Ref, cell: usize) -> Value {
        let code = self.shape_of(object).cells[cell];
        if !self.program.code(code).is_guessed_as_attribute() {
            return Value::Unset;
        }
        self.heap.cells.set(object + cell, Value::Pending(self.effects));
        let value = Some(self.guess(code, object)).filter(|value| value.is_ready()).unwrap_or(Value::Unset);
        self.heap.store(object, cell, value);
        value
    }

    /// Follows the computed decoratees of `object` to the stored attribute or the method that `code` takes, or to plain data.
    #[inline(always)]
    fn guess_in(&mut self, mut object: Ref, code: CodeId, env: Ref) -> Result<Value, Value> {
        for _ in 0..4 {
            let shape = self.heap.header(object).low();
            match self.known_answer(shape, code) {
                Some(Answer::Cell(cell)) if self.program.send(code).args.len == 0 => {
                    return Ok(match self.stored(object, cell as usize) {
                        Value::Object(held)
                            if self.is_finished_call(held)
                                && self.heap.get(object + cell as usize).is_ready() =>
                        {
                            self.settled(object, cell as usize)
                        }
                        value => value,
                    });
                }
                Some(Answer::Formation(method, 0))
                    if self.takes_plainly(method, 0, self.program.send(code).args) =>
                {
                    return Ok(self.guess_method(method, object, code, env));
                }
                Some(Answer::Passes) => {
                    match self.program.shape(shape).decoratee.cell().map(|cell| self.stored(object, cell)) {
                        Some(Value::Object(next)) => object = next,
                        data => return Err(data.unwrap_or(Value::Unset)),
                    }
                }
                _ => break,
            }
        }
        Ok(Value::Unset)
    }

    /// A new copy of a formation of `holder`, which evaluates nothing.
    #[inline(never)]
    fn guess_method(&mut self, method: ShapeId, holder: Ref, code: CodeId, env: Ref) -> Value {
        let &Send { args, site, .. } = self.program.send(code);
        let object = self.instantiate(method, Value::Object(holder), site);
        self.fill_from(object + self.outwards + 1, args, env);
        Value::Object(object)
    }

    /// The number that the computed decoratees of `object` end in, or [`Value::Unset`].
    pub(super) fn known_end(&self, mut object: Ref) -> Value {
        for _ in 0..4 {
            match self.shape_of(object).decoratee.cell().map(|cell| self.stored(object, cell)) {
                Some(Value::Object(next)) => object = next,
                Some(number @ (Value::Number(_) | Value::Int(_))) => return number,
                _ => break,
            }
        }
        Value::Unset
    }
}
