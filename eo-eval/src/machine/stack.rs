//! Leaving the native stack and coming back.
//!
//! The evaluator is a set of plain recursive functions. When it must collect garbage, has gone
//! deep, fails or is observed, the innermost call notes what it was about to do and returns
//! [`Interrupt`]. Each call that this passes through leaves a [`Frame`] with the rest of its work.
//! The loop here then has the whole computation as data, and goes on with it frame by frame.

use super::dispatch::Dispatch;
use super::frames::update_node;
use super::native::native_position;
use super::{Catches, Frame, Interrupt, Machine, Outcome, Walk, Want};
use crate::code::{CodeId, Need, Symbol};
use crate::failure::{Failure, FailureKind};
use crate::value::{Ref, Value};

/// How much of the native stack the evaluator uses before it moves its work to frames.
const NATIVE_STACK: usize = if cfg!(target_family = "wasm") { 16 << 10 } else { 256 << 10 };
/// What an atom or the compiler may need beyond that.
const SPARE_STACK: usize = 512 << 10;

/// What the loop does next.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Next {
    Evaluate(CodeId, Ref, Need),
    /// The attribute in a cell, with the code that uses it.
    Attribute(Ref, u32, Need, CodeId),
    Force(Value, Need),
    Dataize(Value, Want),
    Take(Value, Symbol),
    /// Hands an object, never a thunk, to the top frame.
    Return(Value),
    /// Runs the atom of the top frame again, with no new answer.
    Again,
    /// Tells the observer of a step, and evaluates it.
    Step(CodeId, Ref, Need),
    /// Tells the observer the result of an atom, and goes on with that.
    Ran(Ref, Value, Need),
    /// Unwinds the stack for [`Machine::fault`].
    Fail,
}

impl Machine {
    /// Runs until `first` is answered. A collection moves every value that is not pinned.
    pub fn demand(&mut self, first: Next) -> Result<Value, Failure> {
        stacker::maybe_grow(NATIVE_STACK + SPARE_STACK, 4 * SPARE_STACK, || self.run(first))
    }

    fn run(&mut self, first: Next) -> Result<Value, Failure> {
        let floor = native_position().saturating_sub(NATIVE_STACK);
        (self.floor, self.deepest) = (self.stressed_floor(floor), floor);
        self.admit_code();
        self.stack.push(Frame::Caller);
        let mut outcome = self.perform(first);
        loop {
            outcome = match outcome {
                Ok(value) => match self.pop() {
                    Frame::Caller => {
                        self.native.resume_panic();
                        return Ok(value);
                    }
                    frame => self.resume(frame, value),
                },
                Err(Interrupt) => {
                    self.native.resume_panic();
                    self.attempts +=
                        self.unwound.iter().filter(|it| matches!(it, Frame::Attempt { .. })).count();
                    self.stack.extend(self.unwound.drain(..).rev());
                    if self.must_give_up() {
                        self.give_up();
                    }
                    if self.fault.is_some() || self.pause().is_err() {
                        match self.is_speculating() {
                            true => self.give_up(),
                            false => self.next = self.unwind()?,
                        }
                    }
                    self.floor = self.stressed_floor(floor);
                    let next = std::mem::replace(&mut self.next, Next::Fail);
                    self.perform(next)
                }
            };
        }
    }

    /// A stressed run pauses at ever other depths, and often collects at the first chance.
    fn stressed_floor(&mut self, floor: usize) -> usize {
        let Some(pauses) = &mut self.stress else { return floor };
        *pauses += 1;
        match *pauses * 37 % 101 {
            depth if depth % 8 == 0 => usize::MAX,
            depth => floor + NATIVE_STACK - depth * depth,
        }
    }

    /// Whether the native stack is deep, or the heap wants a collection.
    #[inline(always)]
    pub(crate) fn must_pause(&self) -> bool {
        native_position() < self.floor
    }

    #[inline(always)]
    pub(super) fn is_deep(&self) -> bool {
        native_position() < self.deepest
    }

    /// Stops the computation, which will go on with `next`.
    #[cold]
    pub(crate) fn suspend(&mut self, next: Next) -> Interrupt {
        self.next = next;
        Interrupt
    }

    /// Leaves the rest of an interrupted call.
    #[cold]
    pub(super) fn wait(&mut self, frame: Frame) -> Interrupt {
        self.unwound.push(frame);
        Interrupt
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Frame {
        let frame = self.stack.pop().unwrap_or(Frame::Caller);
        self.aged.frames = self.aged.frames.min(self.stack.len());
        match frame {
            Frame::Atom { answers, .. } => self.aged.answers = self.aged.answers.min(answers as usize),
            Frame::Attempt { .. } => self.attempts -= 1,
            _ => {}
        }
        frame
    }

    fn perform(&mut self, next: Next) -> Outcome {
        match next {
            Next::Evaluate(code, env, need) => self.evaluate(code, env, need),
            Next::Attribute(object, cell, need, used_by) => self.attribute(object, cell, need, used_by),
            Next::Force(value, need) => self.force(value, need),
            Next::Dataize(value, want) => self.walk_for(value, want),
            Next::Take(value, name) => self.take(value, name),
            Next::Return(value) => Ok(value),
            Next::Again => {
                let frame = self.pop();
                self.resume_atom(frame)
            }
            Next::Step(code, env, need) => {
                self.observe_step(code, env)?;
                self.evaluate(self.program.inside(code), env, need)
            }
            Next::Ran(atom, result, need) => {
                self.observe_atom(atom, result);
                self.force(result, need)
            }
            Next::Fail => {
                self.fault.get_or_insert_with(|| super::Fault::program("the machine has nothing to do"));
                Err(Interrupt)
            }
        }
    }

    /// Does the rest of the call that left `frame`, now that it has its `value`.
    fn resume(&mut self, frame: Frame, value: Value) -> Outcome {
        match frame {
            Frame::Store { object, cell } => self.heap.store(object, cell as usize, value),
            Frame::Update { thunk } => self.finish_thunk(thunk, value),
            Frame::Apply { code, env } => return self.apply(value, code, env),
            Frame::Extend { receiver } => return self.extended(value, receiver.get()),
            Frame::Send { code, env, need, walk, effects } => {
                return self.send(value, Dispatch { code, env, need, walk, effects });
            }
            Frame::Dataize { want, walk } => return self.dataize(value, want, walk),
            Frame::Operand { code, env, need, receiver, operand, effects } => {
                return match operand.get() {
                    Value::Unset => self.with_operand(
                        self.program.send(code).operation,
                        code,
                        env,
                        need,
                        [receiver.get(), value],
                        effects,
                    ),
                    operand => self.with_data(code, need, [receiver.get(), operand, value], effects),
                };
            }
            Frame::Sequence { code, env, need, next } => return self.steps(code, env, need, next),
            Frame::Condition(turn) => {
                return match self.after_condition(turn, value)? {
                    Value::Unset => self.turns(turn.next()),
                    end => Ok(end),
                };
            }
            Frame::Loop(turn) => return self.turns(turn),
            Frame::Attempt { code, env, need } => return self.eager(code, env, need),
            Frame::Atom { .. } => {
                self.answers.push(value);
                return self.resume_atom(frame);
            }
            Frame::Copy => return Ok(self.copy(value)),
            Frame::Untype => return Ok(self.heap.untyped(value)),
            Frame::Retype { kind } => return Ok(self.typed(value, kind).unwrap_or(value)),
            Frame::MakeConstant => return Ok(self.constant(value)),
            Frame::KeepData { constant } => self.heap.store_in(Value::Constant, constant, 2, value),
            Frame::KeepAttribute { constant, name } => self.keep_attribute(constant, name, value),
            Frame::Raise { site } => {
                let message = self.message_of(value);
                return Err(self.interrupt(FailureKind::Program, site, message));
            }
            Frame::Caller => {}
        }
        Ok(value)
    }

    pub(super) fn catcher(&self, needs: Catches) -> Option<usize> {
        self.stack.iter().rposition(|frame| matches!(*frame, Frame::Atom { catches, .. } if catches >= needs))
    }

    /// How many objects wait for data or for an attribute, up to a depth that is enough for display.
    pub(crate) fn depth(&self) -> usize {
        let waits = |frame: &&Frame| match frame {
            Frame::Operand { operand, .. } => operand.get().is_unset(),
            _ => matches!(frame, Frame::Dataize { .. } | Frame::Send { .. }),
        };
        self.stack.iter().take(1000).filter(waits).count()
    }

    /// Leaves a dataization that has not begun.
    #[cold]
    pub(super) fn wait_for(&mut self, want: Want) -> Interrupt {
        self.wait(Frame::Dataize { want, walk: Walk::default() })
    }
}

impl Next {
    /// Replaces each reference by what `update` gives for it.
    pub(super) fn update(&mut self, update: &mut impl FnMut(Value) -> Value) {
        match self {
            Next::Evaluate(_, env, _) | Next::Attribute(env, ..) | Next::Step(_, env, _) => {
                update_node(Value::Object, env, update)
            }
            Next::Force(value, _) | Next::Dataize(value, _) | Next::Take(value, _) | Next::Return(value) => {
                *value = update(*value);
            }
            Next::Ran(atom, result, _) => {
                update_node(Value::Object, atom, update);
                *result = update(*result);
            }
            Next::Again | Next::Fail => {}
        }
    }
}
