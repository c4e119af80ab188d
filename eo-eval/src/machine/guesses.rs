//! Guessing an argument: computing it when it is passed, if that is a few operations on known data.
//!
//! A guess evaluates no thunk, has no effect and cannot fail, so nothing can tell. It saves the
//! thunk, and with it all that the thunk would keep alive. One that finds nothing gives [`Value::Unset`].

use super::Machine;
use super::lookup::Answer;
use crate::code::{Code, CodeId, Kind, Need, Operation, Send, Speed};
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
                Value::Orphan(layout) => machine.adopt(layout, Value::Object(object)),
                Value::Unset => machine.guess_attribute(object, cell as usize),
                _ => machine.stored(object, cell as usize),
            }
        }
        Code::Formation(layout) if !machine.mode.model.has_home => Value::Orphan(layout as usize),
        Code::Formation(layout) => {
            Value::Object(machine.instantiate(layout, Value::Object(env), machine.site_of(code)))
        }
        Code::Member { up, layout } => {
            let owner = Value::Object(machine.up(env, up));
            Value::Object(machine.instantiate(layout, owner, machine.site_of(code)))
        }
        Code::Dataized(operand) if !machine.mode.model.caches_constants && !machine.is_deep() => {
            let operand = machine.guess(operand, env);
            machine.guess_constant(operand)
        }
        Code::This => Value::Object(env),
        Code::Tuple(items) if items.is_short() && !machine.is_deep() => {
            machine.tuple(items, env).unwrap_or(Value::Unset)
        }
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

/// The rest of [`dispatch`], once its receiver is guessed.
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
        // A block of memory is read when it is walked, and no sooner.
        (_, Value::Chunk(_)) if operation != Operation::None => Value::Unset,
        _ if OPERATION == 0 || !machine.program.send(code).elides(operation, receiver.tag(), Need::Data) => {
            machine.guess_method_of_data(receiver, code, env)
        }
        (Operation::If, _) => machine.guess(operands[usize::from(receiver != Value::True)], env),
        (Operation::And, Value::False) | (Operation::Or, Value::True) => receiver,
        (Operation::With, _) => machine.appended(receiver, operands[0], env),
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
            // `eq`, `and` and `or` take `as-bytes` from their argument, which no atom has itself.
            Value::Object(object)
                if matches!(receiver, Value::Number(_) | Value::Tuple(_))
                    || matches!(receiver, Value::Int(_)) && operation != Operation::Eq
                    || self.is_plain_result(object) =>
            {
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
        let code = self.layout_of(object).cells[cell];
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
            let layout = self.heap.header(object).low();
            match self.known_answer(layout, code) {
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
                Some(_) if self.program.layout(layout).wraps.is_some() => {
                    let operation = self.program.send(code).operation;
                    return Err(Some(if operation == Operation::None {
                        self.unwrapped(object)
                    } else {
                        self.unwrapped_for(object, operation)
                    })
                    .filter(|it| it.is_scalar())
                    .unwrap_or(Value::Unset));
                }
                Some(answer @ (Answer::Formation(..) | Answer::Method(_) | Answer::Function(..))) => {
                    return Ok(self.plain_method(Value::Object(object), answer, code, env));
                }
                Some(Answer::Passes) => {
                    match self.program.layout(layout).decoratee.cell().map(|cell| self.stored(object, cell)) {
                        Some(Value::Object(next)) => object = next,
                        data => return Err(data.unwrap_or(Value::Unset)),
                    }
                }
                _ => break,
            }
        }
        Ok(Value::Unset)
    }

    /// A new copy of a method that the dispatch has taken from such data before.
    #[inline(never)]
    fn guess_method_of_data(&mut self, data: Value, code: CodeId, env: Ref) -> Value {
        let layout =
            Kind::of(data).filter(|_| data != Value::EMPTY_TUPLE).and_then(|kind| self.kinds[kind as usize]);
        let Some(answer) = layout.and_then(|layout| self.known_answer(layout, code)) else {
            return Value::Unset;
        };
        let method = self.plain_method(data, answer, code, env);
        self.routines[code as usize].holders |= u32::from(!method.is_unset()) << data.tag();
        method
    }

    /// `x!`, where `x` is guessed.
    #[inline(always)]
    pub(super) fn guess_constant(&mut self, operand: Value) -> Value {
        let data = if let Value::Object(object) = operand { self.known_end(object) } else { operand };
        if data.is_scalar() { self.heap.untyped(data) } else { Value::Unset }
    }

    /// Whether `object` is a quick atom that has given plain data.
    fn is_plain_result(&self, object: Ref) -> bool {
        let layout = self.layout_of(object);
        layout.speed != Speed::Unknown && self.heap.get(object + layout.last_cell as usize).is_scalar()
    }

    /// The data that the computed decoratees of `object` end in, or [`Value::Unset`].
    #[inline(always)]
    pub(crate) fn known_end(&self, mut object: Ref) -> Value {
        for _ in 0..4 {
            // Without a cell, this reads the header.
            match self.stored(object, self.layout_of(object).last_cell as usize) {
                Value::Object(next) => object = next,
                data if data.is_scalar() => return data,
                _ => break,
            }
        }
        Value::Unset
    }
}
