//! Evaluating code to an object, at most once for each attribute and each argument.

use super::loops::Turn;
use super::{Fault, Frame, Machine, Next, Outcome, Walk, Want, unwind};
use crate::code::*;
use crate::failure::FailureKind;
use crate::heap::collector;
use crate::heap::{DONE, HOME, PARENT};
use crate::value::{Pair, Ref, Value};

pub(super) fn attribute(machine: &mut Machine, code: CodeId, env: Ref, need: Need) -> Outcome {
    let Code::Attribute { up, cell } = *machine.program.code(code) else {
        unreachable!("it is run as an attribute")
    };
    let object = machine.up(env, up);
    machine.attribute(object, cell, need, code)
}

pub(super) fn call(machine: &mut Machine, code: CodeId, env: Ref, need: Need) -> Outcome {
    if machine.must_pause() {
        return Err(machine.suspend(Next::Evaluate(code, env, need)));
    }
    Ok(machine.call_of(code, env))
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
            Code::Parent => self.force(self.heap.get(env + PARENT), need.kept()),
            Code::Home => Ok(self.heap.get(env + HOME)),
            Code::Member { up, layout } => {
                let owner = Value::Object(self.up(env, up));
                Ok(Value::Object(self.instantiate(layout, owner, self.site_of(code))))
            }
            Code::Formation(layout) => {
                Ok(Value::Object(self.instantiate(layout, Value::Object(env), self.site_of(code))))
            }
            Code::Outer { up, take } => self.outer(env, up, take, need, code),
            Code::Global(place) => self.named_global(code, place),
            Code::Apply { head, .. } => self.application(code, head, env, need),
            Code::Sequence(_) => self.steps(code, env, need, 0),
            Code::Loop(turn) => self.turns(Turn { code: turn, env, need, number: 0 }),
            Code::Fused { least, short, application } => {
                self.evaluate(if need >= least { short } else { application }, env, need)
            }
            Code::Applied { head, .. } => {
                let head = self.evaluate(head, env, Need::Object);
                self.after_head(head, code, env)
            }
            Code::Tuple(args) => self.tuple(args, env),
            Code::Bottom => Ok(self.bottom(self.site_of(code), Value::Unset, Value::Unset)),
            Code::Dataized(operand) => {
                let operand = self.evaluate(operand, env, Need::Once);
                let data = self.data_once(operand, Walk::at(self.site_of(code)));
                self.dataized(data)
            }
            Code::Constant(operand) => match self.evaluate(operand, env, Need::Object) {
                Ok(value) => Ok(self.constant(value)),
                Err(_) => Err(self.wait(Frame::MakeConstant)),
            },
            Code::Copy(operand) => match self.evaluate(operand, env, Need::Object) {
                Ok(value) => Ok(self.copy(value)),
                Err(_) => Err(self.wait(Frame::Copy)),
            },
            Code::Step(_) => Err(self.suspend(Next::Step(code, env, need))),
            Code::Eager { .. } => self.eager(code, env, need),
            Code::Counted(operand) => {
                *self.counts.entry(code).or_default() += 1;
                self.evaluate(operand, env, need)
            }
            Code::Invalid(reason) => {
                let reason = self.program.name(reason).to_string();
                Err(self.interrupt(FailureKind::Invalid, self.site_of(code), reason))
            }
            Code::Attribute { .. } | Code::Turn { .. } | Code::Literal(_) | Code::Send(_) | Code::Call(_) => {
                self.evaluate(code, env, need)
            }
        }
    }

    /// Evaluates a [`Code::Global`]. One that is a new copy each time is rewritten for the next.
    fn named_global(&mut self, code: CodeId, place: PlaceId) -> Outcome {
        let (site, top) = (self.site_of(code), self.heap.cells.top());
        let value = self.global(place, site)?;
        let Place { object, parent, .. } = self.program.places[place as usize];
        if let Some(Global { member: Member { cell: 0, formation: Some(layout), .. }, .. }) = object
            && value == Value::Object(top)
        {
            let call = Construction { layout, owner: Owner::Package(parent), args: Args::default(), site };
            self.program.code[code as usize] = Code::Call(call);
            self.choose(code);
        }
        Ok(value)
    }

    /// The data of what has been evaluated for [`Need::Once`].
    #[inline(always)]
    pub(super) fn data_once(&mut self, evaluated: Outcome, walk: Walk) -> Outcome {
        match evaluated {
            Ok(data) if data.is_scalar() => Ok(data),
            Ok(value) => self.data_from(value, walk),
            Err(_) => Err(self.wait(Frame::Dataize { want: Want::Data, walk })),
        }
    }

    /// `x!`, of the data of `x`.
    pub(super) fn dataized(&mut self, data: Outcome) -> Outcome {
        match data {
            _ if self.mode.model.caches_constants => data,
            Ok(data) => Ok(self.heap.untyped(data)),
            Err(_) => Err(self.wait(Frame::Untype)),
        }
    }

    /// Dataizes the steps of a `seq` from `first` on, and evaluates the last.
    #[inline(always)]
    pub(super) fn steps(&mut self, code: CodeId, env: Ref, need: Need, first: u32) -> Outcome {
        let Code::Sequence(Args { start, len, .. }) = *self.program.code(code) else {
            unreachable!("only a sequence has steps")
        };
        for index in first..len - 1 {
            let step = self.program.argument(start + index).code;
            let data = match self.evaluate(step, env, Need::Once) {
                Ok(call) if matches!(self.program.code(step), Code::Call(_)) => self.data_of_new(call),
                result => self.data_once(result, Walk::default()),
            };
            if data.is_err() {
                return Err(self.wait(Frame::Sequence { code, env, need, next: index + 1 }));
            }
        }
        self.evaluate(self.program.argument(start + len - 1).code, env, need)
    }

    /// `value`, or what it has been computed to where nothing can tell the two apart.
    #[inline(always)]
    pub(crate) fn seen_through(&self, value: Value) -> Value {
        match self.heap.known(value) {
            call @ Value::Object(_) if self.omits.opaque => {
                collector::stand_in(&self.heap, &self.program.layouts, call, &mut 8)
            }
            value => value,
        }
    }

    /// The value in a cell, after a finished call there has been replaced by its result.
    #[inline(never)]
    pub(super) fn settled(&mut self, object: Ref, cell: usize) -> Value {
        let held = self.heap.get(object + cell);
        if cell <= self.mode.model.outwards {
            return held;
        }
        let mut value = self.seen_through(held);
        if let Value::Object(wrapper) = value
            && self.layout_of(wrapper).wraps.is_some()
        {
            value = self.settled_inside(wrapper);
        }
        match held {
            // Copies that lack an optional argument can still be applied, so they must stay.
            Value::Object(call) if value == held => self.note_call(self.heap.header(call).low(), false),
            _ => self.heap.store(object, cell, value),
        }
        value
    }

    /// The same for `string x` and the like, where `x` is mostly a loop with many finished steps.
    #[cold]
    fn settled_inside(&mut self, wrapper: Ref) -> Value {
        let (cell, mut links) = (self.layout_of(wrapper).first_free, 1024);
        let inside = self.heap.known(self.heap.get(wrapper + cell));
        let inside = collector::stand_in(&self.heap, &self.program.layouts, inside, &mut links);
        self.heap.store(wrapper, cell, inside);
        self.unwrapped(wrapper)
    }

    pub(super) fn note_call(&mut self, layout: LayoutId, is_call: bool) {
        self.program.layouts[layout as usize].is_call = is_call;
        self.native.note_call(layout, if is_call { self.program.layout(layout).last_cell } else { 0 });
    }

    /// The attribute in a cell of `object`, computed if this is its first use.
    #[inline(always)]
    pub(super) fn attribute(&mut self, object: Ref, cell: u32, need: Need, used_by: CodeId) -> Outcome {
        match self.heap.get(object + cell as usize) {
            Value::Object(held) if self.is_finished_call(held) => Ok(self.settled(object, cell as usize)),
            value if value.is_ready() => Ok(value),
            _ => self.unready(object, cell, need.kept(), used_by),
        }
    }

    /// The argument in a cell that holds `thunk`.
    #[inline(always)]
    pub(super) fn argument(&mut self, object: Ref, cell: u32, thunk: Ref, need: Need) -> Outcome {
        let value = self.force_thunk(thunk, need)?;
        // A classic variable may have been given something else meanwhile.
        if matches!(self.heap.get(object + cell as usize), Value::Thunk(held) if held == thunk) {
            self.heap.store(object, cell as usize, value);
        }
        Ok(value)
    }

    #[inline(always)]
    pub(super) fn is_finished_call(&self, object: Ref) -> bool {
        let layout = self.layout_of(object);
        layout.is_call && self.omits.opaque && self.heap.get(object + layout.last_cell as usize).is_ready()
    }

    #[inline(never)]
    pub(super) fn unready(&mut self, object: Ref, cell: u32, need: Need, used_by: CodeId) -> Outcome {
        match self.heap.get(object + cell as usize) {
            _ if self.must_pause() => Err(self.suspend(Next::Attribute(object, cell, need, used_by))),
            Value::Thunk(thunk) => self.argument(object, cell, thunk, need),
            Value::Orphan(layout) => Ok(self.adopt(layout, Value::Object(object))),
            Value::Pending(effects) if effects == self.effects || self.is_speculating() => {
                self.fault = Some(Fault::Cycle(object, cell));
                Err(super::Interrupt)
            }
            _ => match self.layout_of(object).cells[cell as usize] {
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
        if let Value::Thunk(thunk) = value { self.force_apart(thunk, need.kept()) } else { Ok(value) }
    }

    #[inline(never)]
    fn force_apart(&mut self, thunk: Ref, need: Need) -> Outcome {
        self.force_thunk(thunk, need)
    }

    #[inline(always)]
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
        match self.force(original, Need::Object) {
            Ok(original) if self.is_shared(original) => Ok(original),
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
