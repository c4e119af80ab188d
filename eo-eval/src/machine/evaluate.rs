//! Evaluating code to an object, at most once for each attribute and each argument.

use eo_syntax::Rule;

use super::routines::Read;
use super::{Fault, Frame, Machine, Next, Outcome, Walk, Want, unwind};
use crate::code::{Args, COPY_OF, Code, CodeId, FREE, Need};
use crate::collector;
use crate::failure::FailureKind;
use crate::heap::{DONE, HOME, PARENT};
use crate::value::{Pair, Ref, Value};

/// An attribute of the object `UP` formations out, or for the largest `UP` of any other.
pub(super) fn attribute<const UP: u32>(machine: &mut Machine, code: CodeId, env: Ref, need: Need) -> Outcome {
    let Read { up, cell } = machine.routine(code).reads[0];
    match machine.outwards_of(env, if UP == u32::MAX { up } else { UP }) {
        Some(object) => machine.attribute(object, cell, need, code),
        None => other(machine, code, env, need),
    }
}

pub(super) fn call<const COUNT: u32>(machine: &mut Machine, code: CodeId, env: Ref, need: Need) -> Outcome {
    if machine.must_pause() {
        return Err(machine.suspend(Next::Evaluate(code, env, need)));
    }
    Ok(machine.call_of::<COUNT>(code, env))
}

pub(super) fn sequence(machine: &mut Machine, code: CodeId, env: Ref, need: Need) -> Outcome {
    if !need.is_private() || machine.must_pause() {
        return other(machine, code, env, need);
    }
    let last = machine.steps(code, env, need, 0)?;
    machine.evaluate(last, env, need)
}

/// Code of any other form.
#[inline(never)]
pub(super) fn other(machine: &mut Machine, code: CodeId, env: Ref, need: Need) -> Outcome {
    if machine.must_pause() {
        return Err(machine.suspend(Next::Evaluate(code, env, need)));
    }
    machine.work(code, env, need)
}

impl Machine {
    #[inline(always)]
    fn work(&mut self, code: CodeId, env: Ref, need: Need) -> Outcome {
        match *self.program.code(code) {
            Code::This => Ok(Value::Object(env)),
            Code::Parent => self.force(self.heap.get(env + PARENT), need.shared()),
            Code::Home => Ok(self.heap.get(env + HOME)),
            Code::Member { up, shape } => {
                let owner = Value::Object(self.up(env, up));
                Ok(Value::Object(self.instantiate(shape, owner, self.site_of(code))))
            }
            Code::Formation(shape) => {
                Ok(Value::Object(self.instantiate(shape, Value::Object(env), self.site_of(code))))
            }
            Code::Outer { up, take } => self.outer(env, up, take, need, code),
            Code::Global(place) => self.global(place, self.site_of(code)),
            Code::Apply { head, .. } => self.application(code, head, env, need),
            Code::Sequence { application, .. } => self.evaluate(application, env, need),
            Code::Tuple(args) => self.tuple(args, env),
            Code::Bottom => Ok(self.bottom(self.site_of(code), Value::Unset, Value::Unset)),
            Code::Dataized(operand) => self.dataized(operand, env, code),
            Code::Constant(operand) => match self.evaluate(operand, env, Need::OBJECT) {
                Ok(value) => Ok(self.constant(value)),
                Err(_) => Err(self.wait(Frame::MakeConstant)),
            },
            Code::Copy(operand) => match self.evaluate(operand, env, Need::OBJECT) {
                Ok(value) => Ok(self.copy(value)),
                Err(_) => Err(self.wait(Frame::Copy)),
            },
            Code::Step(_) => Err(self.suspend(Next::Step(code, env, need))),
            Code::Counted(operand) => {
                *self.counts.entry(code).or_default() += 1;
                self.evaluate(operand, env, need)
            }
            Code::Invalid(reason) => {
                let reason = self.program.name(reason).to_string();
                Err(self.interrupt(FailureKind::Invalid, self.site_of(code), reason))
            }
            Code::Attribute { up, cell } => {
                let object = self.up(env, up);
                self.attribute(object, cell, need, code)
            }
            Code::Literal(_) | Code::Send(_) | Code::Call(_) => self.evaluate(code, env, need),
        }
    }

    /// The data of `code`, whose object nothing else will see.
    #[inline(always)]
    fn data_of_code(&mut self, code: CodeId, env: Ref, walk: Walk) -> Outcome {
        match self.evaluate(code, env, Need::ONCE) {
            Ok(data) if data.is_scalar() => Ok(data),
            Ok(value) => self.data_from(value, walk),
            Err(_) => Err(self.wait(Frame::Dataize { want: Want::Data, walk })),
        }
    }

    fn dataized(&mut self, operand: CodeId, env: Ref, code: CodeId) -> Outcome {
        let data = self.data_of_code(operand, env, Walk::at(self.site_of(code)));
        match data {
            _ if self.follows(Rule::CachingConstants) => data,
            Ok(data) => Ok(self.heap.untyped(data)),
            Err(_) => Err(self.wait(Frame::Untype)),
        }
    }

    /// Dataizes the steps of a `seq` from `first` on, and gives the code of the last, which it leaves.
    #[inline(always)]
    pub(super) fn steps(&mut self, code: CodeId, env: Ref, need: Need, first: u32) -> Outcome<CodeId> {
        let Code::Sequence { steps: Args { start, len, .. }, .. } = *self.program.code(code) else {
            unreachable!("only a sequence has steps")
        };
        for index in first..len - 1 {
            let step = self.program.argument(start + index).code;
            if self.data_of_code(step, env, Walk::default()).is_err() {
                return Err(self.wait(Frame::Sequence { code, env, need, next: index + 1 }));
            }
        }
        Ok(self.program.argument(start + len - 1).code)
    }

    /// The value in a cell, after a finished call there has been replaced by its result.
    #[inline(never)]
    pub(super) fn settled(&mut self, object: Ref, cell: usize) -> Value {
        let held = self.heap.get(object + cell);
        if cell <= self.outwards {
            return held;
        }
        let value = collector::stand_in(&self.heap, &self.program.shapes, held, &mut 8);
        match held {
            // Copies that lack an optional argument can still be applied, so they must stay.
            Value::Object(call) if value == held => {
                self.program.shapes[self.heap.header(call).low() as usize].is_call = false
            }
            _ => self.heap.store(object, cell, value),
        }
        value
    }

    /// The attribute in a cell of `object`, computed if this is its first use.
    #[inline(always)]
    pub(super) fn attribute(&mut self, object: Ref, cell: u32, need: Need, used_by: CodeId) -> Outcome {
        match self.heap.get(object + cell as usize) {
            Value::Object(held) if self.is_finished_call(held) => Ok(self.settled(object, cell as usize)),
            value if value.is_ready() => Ok(value),
            _ => self.unready(object, cell, need.shared(), used_by),
        }
    }

    #[inline(always)]
    pub(super) fn is_finished_call(&self, object: Ref) -> bool {
        let shape = self.shape_of(object);
        shape.is_call && self.omits.opaque && self.heap.get(object + shape.last_cell as usize).is_ready()
    }

    #[inline(never)]
    pub(super) fn unready(&mut self, object: Ref, cell: u32, need: Need, used_by: CodeId) -> Outcome {
        match self.heap.get(object + cell as usize) {
            _ if self.must_pause() => Err(self.suspend(Next::Attribute(object, cell, need, used_by))),
            Value::Thunk(thunk) => {
                let value = self.force_thunk(thunk, need)?;
                // A classic variable may have been given something else meanwhile.
                if self.heap.get(object + cell as usize) == Value::Thunk(thunk) {
                    self.heap.store(object, cell as usize, value);
                }
                Ok(value)
            }
            Value::Orphan(shape) => Ok(self.adopt(shape, Value::Object(object))),
            Value::Pending(effects) if effects == self.effects || self.is_speculating() => {
                self.fault = Some(Fault::Cycle(object, cell));
                Err(super::Interrupt)
            }
            _ => match self.shape_of(object).cells[cell as usize] {
                FREE => self.vacant(object, cell, used_by),
                code => self.compute(object, cell, code, need),
            },
        }
    }

    #[inline(always)]
    pub(super) fn compute(&mut self, object: Ref, cell: u32, code: CodeId, need: Need) -> Outcome {
        self.heap.cells.set(object + cell as usize, Value::Pending(self.effects));
        let value =
            self.evaluate(code, object, need).map_err(|_| self.wait(Frame::Store { object, cell }))?;
        self.heap.store(object, cell as usize, value);
        Ok(value)
    }

    /// `value` itself, or what it evaluates to if it is a thunk.
    #[inline(always)]
    pub(crate) fn force(&mut self, value: Value, need: Need) -> Outcome {
        if let Value::Thunk(thunk) = value { self.force_thunk(thunk, need.shared()) } else { Ok(value) }
    }

    #[inline]
    fn force_thunk(&mut self, thunk: Ref, need: Need) -> Outcome {
        let (header, subject) = (self.heap.header(thunk), self.heap.get(thunk + 1));
        if header.high() == DONE {
            return Ok(subject);
        }
        if self.must_pause() {
            return Err(self.suspend(Next::Force(Value::Thunk(thunk), need)));
        }
        let running = (self.effects as u32 & (DONE >> 1)) + 1;
        if header.high() == running {
            return Err(self.interrupt(
                FailureKind::Program,
                self.site_of(header.low()),
                unwind::SELF_DEPENDENT,
            ));
        }
        self.heap.cells.set(thunk, Value::Header(Pair::new(header.low(), running)));
        let value = match subject {
            Value::Object(env) if header.low() != COPY_OF => self.evaluate(header.low(), env, need),
            _ => self.force_copy(subject),
        };
        let value = value.map_err(|_| self.wait(Frame::Update { thunk }))?;
        self.finish_thunk(thunk, value);
        Ok(value)
    }

    /// A thunk may copy a thunk that copies a thunk, to any depth.
    #[inline(never)]
    fn force_copy(&mut self, original: Value) -> Outcome {
        match self.force(original, Need::OBJECT) {
            Ok(original) => Ok(self.copy(original)),
            Err(_) => Err(self.wait(Frame::Copy)),
        }
    }

    #[inline(always)]
    pub(super) fn finish_thunk(&mut self, thunk: Ref, value: Value) {
        self.heap.cells.set(thunk, Value::Header(Pair::new(FREE, DONE)));
        self.heap.store_in(Value::Thunk, thunk, 1, value);
    }
}
