//! Evaluating an argument before anybody asks for it, where nothing can tell.
//!
//! Lazy arguments cost memory: a loop that passes `sum.plus i` on would keep all its steps until
//! the end. So the evaluator tries two things. It *guesses* an argument that is a few operations on
//! known data. And in loops it *ripens* the others: it evaluates them in the usual way, but gives
//! up, and leaves no trace, at the first effect, at a failure, or when that takes too much.

use eo_syntax::Rule;

use super::lookup::Answer;
use super::{Frame, Machine, Next, Outcome, Walk};
use crate::code::{Backoff, Code, CodeId, Decoratee, FREE, Need, Operation, Send, Shape, ShapeId};
use crate::collector::is_saturated;
use crate::heap::{Heap, PARENT};
use crate::value::{Ref, Span, Value};

/// The bytes that one attempt may take beyond what would have started a collection.
pub(crate) const ALLOWANCE: usize = 1 << 20;
/// How many levels of arguments of arguments are ripened while little is alive.
const DEPTH: u32 = 1;
/// Once much is, all the new parts are. But a lazy structure may have no end, so if they are more
/// than [`PARTS`], only so many levels are from then on.
const SHALLOW: u32 = 3;
const PARTS: u32 = 256;

/// The elements that may be new: all of a short tuple, and the last of a long one.
fn newest(tuple: Span) -> std::ops::Range<usize> {
    (if tuple.len() <= 16 { 0 } else { tuple.len() - 1 })..tuple.len()
}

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

    #[inline(always)]
    pub(crate) fn is_speculating(&self) -> bool {
        self.attempts > 0
    }

    /// Comes before every effect, and every read of what can change.
    #[inline(always)]
    pub(crate) fn act(&mut self) -> Outcome<()> {
        if self.is_speculating() { Err(self.suspend(Next::Fail)) } else { Ok(()) }
    }

    /// Ripens the arguments of one step of a loop.
    #[inline(always)]
    pub(super) fn ripen_arguments(&mut self, object: Ref) {
        let (id, shape) = (self.heap.header(object).low(), self.shape_of(object));
        for cell in shape.first_free..shape.first_bound {
            let argument = self.heap.get(object + cell);
            if match argument {
                Value::Tuple(tuple) => self.heap.has_references(tuple),
                _ => matches!(argument, Value::Thunk(_) | Value::Object(_)),
            } {
                self.ripen(argument, id, cell);
            }
        }
    }

    /// Ripens a new copy, and gives its data instead if nothing could tell the two apart.
    #[inline(always)]
    pub(crate) fn ripened(&mut self, value: Value) -> Value {
        let Value::Object(object) = value else { return value };
        let id = self.heap.header(object).low();
        let &Shape { body, last_cell, is_record, .. } = self.program.shape(id);
        if !self.begin_attempt(id, 0) {
            return value;
        }
        // Most such copies are calls that give data at once.
        let next = if body == FREE || is_record {
            Ok(value)
        } else {
            self.compute(object, last_cell, body, Need::DATA.private())
        };
        let ripened = match next {
            Ok(data) if data.is_scalar() => Ok(()),
            next => next.and_then(|_| self.ripen_parts(value, id, 0, object)),
        };
        self.end_attempt(id, 0, ripened);
        let (omits, shape) = (self.omits, self.program.shape(id));
        match self.heap.get(object + last_cell as usize) {
            data if data.is_scalar()
                && shape.is_opaque
                && omits.opaque
                && is_saturated(&self.heap, object, shape) =>
            {
                data
            }
            _ => value,
        }
    }

    /// Tries to evaluate `value`, and to walk its decoratees. After attempts for that `cell` of that
    /// `shape` have been given up, ever more of the next ones are left out.
    #[inline(never)]
    pub(crate) fn ripen(&mut self, value: Value, shape: ShapeId, cell: usize) {
        let (top, young) = (self.heap.cells.top(), self.heap.young);
        let since = std::mem::replace(&mut self.backoff(shape, cell).top, top);
        let since = if since > top { young } else { since };
        if self.is_unripe(value, since) && self.begin_attempt(shape, cell) {
            let ripened = self.ripen_parts(value, shape, cell, since);
            self.end_attempt(shape, cell, ripened);
        }
    }

    #[inline(always)]
    fn begin_attempt(&mut self, shape: ShapeId, cell: usize) -> bool {
        let may_begin = self.mode.unseen && !self.must_pause() && self.backoff(shape, cell).is_due();
        if may_begin {
            self.survey_shapes();
            self.attempts += 1;
        }
        may_begin
    }

    #[inline(always)]
    fn end_attempt(&mut self, shape: ShapeId, cell: usize, ripened: Outcome<()>) {
        self.attempts -= 1;
        let patience = if ripened.is_err() { self.take_back() } else { 0 };
        if self.overdraft > 0 && !self.is_speculating() {
            self.floor = usize::MAX;
        }
        self.backoff(shape, cell).note(ripened.is_ok(), patience);
    }

    /// Leaves an interrupted attempt as if it had not been made, and tells how many such ends are to be forgiven.
    #[cold]
    fn take_back(&mut self) -> u32 {
        // A loop that was cut short keeps the steps that it has done, so the next attempt goes on with it.
        let is_looping = |frame: &Frame| matches!(frame, Frame::Send { walk, .. } | Frame::Dataize { walk, .. } if walk.hops > 64);
        let goes_on =
            self.overdraft > ALLOWANCE && self.fault.is_none() && self.unwound.iter().any(is_looping);
        while let Some(frame) = self.unwound.pop() {
            self.abandon(frame);
        }
        (self.fault, self.next) = (None, Next::Fail);
        if goes_on { (self.limits.memory / ALLOWANCE / 8) as u32 } else { 0 }
    }

    #[inline(always)]
    fn ripen_parts(&mut self, value: Value, shape: ShapeId, cell: usize, since: Ref) -> Outcome<()> {
        let deepest = if self.backoff(shape, cell).is_shallow { SHALLOW } else { PARTS };
        let depth = if self.has_grown { deepest } else { DEPTH };
        let mut parts_left = PARTS;
        self.ripen_to(value, since, depth, &mut parts_left)?;
        if parts_left == 0 {
            self.backoff(shape, cell).is_shallow = true;
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn backoff(&mut self, shape: ShapeId, cell: usize) -> &mut Backoff {
        &mut self.program.shapes[shape as usize].backoffs[cell]
    }

    /// A loop hands many of its arguments on as they are. An object from before `since` has had its chance.
    #[inline(always)]
    fn is_unripe(&mut self, value: Value, since: Ref) -> bool {
        let is_unripe = |heap: &Heap, value: Value| match heap.known(value) {
            Value::Thunk(_) => true,
            Value::Object(object) => object >= since,
            _ => false,
        };
        match self.heap.known(value) {
            Value::Tuple(tuple) if self.heap.has_references(tuple) => newest(tuple).any(|index| {
                let item = self.heap.item(tuple, index);
                is_unripe(&self.heap, item)
            }),
            _ => is_unripe(&self.heap, value),
        }
    }

    /// Evaluates `value`, and walks on to a record.
    #[inline(always)]
    pub(super) fn ripen_whole(&mut self, value: Value) -> Outcome {
        match self.force(value, Need::DATA)? {
            Value::Object(call) if !self.shape_of(call).is_record => self.end_of_calls(call),
            end => Ok(end),
        }
    }

    fn ripen_to(&mut self, value: Value, since: Ref, depth: u32, parts_left: &mut u32) -> Outcome<()> {
        let end = self.ripen_whole(value)?;
        *parts_left -= 1;
        let parts = match end {
            _ if depth == 0 => return Ok(()),
            Value::Object(object) if object >= since => {
                self.shape_of(object).first_free..self.shape_of(object).first_bound
            }
            Value::Tuple(tuple) => newest(tuple),
            _ => return Ok(()),
        };
        for index in parts {
            let part = match end {
                Value::Tuple(tuple) => self.heap.item(tuple, index),
                Value::Object(object) => self.heap.get(object + index),
                _ => break,
            };
            if self.is_unripe(part, since) && *parts_left > 0 {
                self.ripen_to(part, since, depth - 1, parts_left)?;
            }
        }
        Ok(())
    }

    /// Walks from `object` to a record, or to whatever ends the chain. An attempt that is
    /// interrupted is given up or starts again, so this leaves no frame.
    #[inline(always)]
    fn end_of_calls(&mut self, mut object: Ref) -> Outcome {
        let mut walk = Walk::default();
        while !self.shape_of(object).is_record && !matches!(self.shape_of(object).decoratee, Decoratee::None)
        {
            match self.pass(object, self.heap.header(object), &mut walk, Need::DATA, true)? {
                Value::Object(next) => object = next,
                end => return Ok(end),
            }
        }
        Ok(Value::Object(object))
    }
}
