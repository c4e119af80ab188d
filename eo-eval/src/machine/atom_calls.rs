//! Running atoms. An atom that needs the machine leaves a request and is run again with the answer.

use eo_syntax::Rule;

use super::{Catches, Frame, Machine, Next, Walk, Want, unwind};
use crate::atoms::{Atom, Call, Keeps};
use crate::code::{CodeId, Decoratee, NOWHERE, Site, Symbol};
use crate::failure::FailureKind;
use crate::value::{Pair, Ref, Value};

/// What an atom, or the machine's caller, wants done.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Request {
    /// Nothing but a chance to collect garbage and to check the limits.
    Again,
    /// The failure for the machine's fault.
    Fail,
    Evaluate(CodeId, Ref),
    Force(Value),
    Dataize(Value, Want, Catches),
    Take(Value, Symbol),
}

impl Machine {
    #[inline(always)]
    pub(super) fn start(&mut self, request: Request) -> Next {
        match request {
            Request::Again => {
                self.ticks = 1;
                self.stack.push(Frame::Again);
                Next::Return(Value::Unset)
            }
            Request::Fail => Next::Fail,
            Request::Evaluate(code, env) => Next::Evaluate(code, env),
            Request::Force(value) => self.force(value),
            Request::Dataize(value, want, _) => {
                self.stack.push(Frame::Dataize { want, walk: Walk::default() });
                self.force(value)
            }
            Request::Take(value, name) => {
                let code = self.program.take(name);
                self.stack.push(Frame::Send {
                    code,
                    env: 0,
                    walk: Walk::default(),
                    effects: self.effects as u32,
                });
                self.force(value)
            }
        }
    }

    /// The result of an atom, which is kept in `cell` where running it again could not differ.
    #[inline(always)]
    pub(super) fn enter_atom(&mut self, object: Ref, cell: u32, atom: Atom, dataizing: bool) -> Next {
        let cell = object + cell as usize;
        match self.heap.cells[cell] {
            Value::Pending(effects) if effects == self.effects => {
                self.fail(FailureKind::Program, self.heap.header(object).high(), unwind::SELF_DEPENDENT)
            }
            Value::Unset | Value::Pending(_) => {
                self.heap.cells[cell] = Value::Pending(self.effects);
                let (answers, effects) = (self.answers.len() as u32, self.effects as u32);
                self.stack.push(Frame::Atom { object, answers, effects, catches: Catches::Nothing });
                if self.ticks <= 1 {
                    self.resume_atom()
                } else {
                    self.run_atom(object, cell, atom, answers, effects)
                }
            }
            Value::Recent(recent) => {
                self.effects += 1;
                if dataizing {
                    self.heap.cells[cell] = Value::Unset;
                }
                self.force(self.heap.cells[recent + 1])
            }
            result => self.force(result),
        }
    }

    /// Runs the atom on top of the stack again, from its start.
    #[inline(never)]
    pub(super) fn resume_atom(&mut self) -> Next {
        if self.ticks <= 1 && self.pause(&mut 0).is_err() {
            return Next::Fail;
        }
        let Some(&Frame::Atom { object, answers, effects, .. }) = self.stack.last() else {
            return Next::Fail;
        };
        let Decoratee::Atom(cell, atom) = self.shape_of(object).decoratee else { return Next::Fail };
        self.run_atom(object, object + cell as usize, atom, answers, effects)
    }

    #[inline(always)]
    fn run_atom(&mut self, object: Ref, cell: usize, atom: Atom, answers: u32, effects: u32) -> Next {
        self.ticks -= 1;
        let outcome = (atom.run)(&mut Call::new(self, object, answers as usize));
        if self.is_crowded() {
            self.ticks = 1;
        }
        let Ok(result) = outcome else { return self.serve_atom() };
        self.stack.pop();
        self.answers.truncate(answers as usize);
        self.heap.cells[cell] = if atom.keeps != Keeps::PureResult || effects == self.effects as u32 {
            result
        } else if self.follows(Rule::SharedObjects) && matches!(self.stack.last(), Some(Frame::Send { .. })) {
            Value::Recent(self.heap.node([Value::Header(Pair::new(0, NOWHERE)), result]))
        } else {
            Value::Unset
        };
        self.force(result)
    }

    /// Does what the atom on top of the stack has asked for, or fails as it has.
    #[inline(always)]
    fn serve_atom(&mut self) -> Next {
        let request = if self.fault.is_some() { Request::Fail } else { self.request };
        if let Some(Frame::Atom { catches, .. }) = self.stack.last_mut() {
            *catches = if let Request::Dataize(.., caught) = request { caught } else { Catches::Nothing };
        }
        self.start(request)
    }

    /// A classic error, or with a `target` a jump to that `goto`.
    pub(crate) fn thrown(&mut self, site: Site, payload: Value, target: Value) -> Value {
        Value::Thrown(self.heap.node([Value::Header(Pair::new(0, site)), payload, target]))
    }
}
