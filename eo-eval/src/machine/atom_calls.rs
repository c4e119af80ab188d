//! Running atoms, and keeping their results.

use super::{Call, Catches, Frame, Interrupt, Machine, Next, Outcome, unwind};
use crate::code::{Decoratee, Keeps, NOWHERE, Need, Site};
use crate::failure::FailureKind;
use crate::value::{Pair, Ref, Value};

impl Machine {
    /// The result of an atom, which is kept in `cell` where running it again could not differ.
    #[inline(always)]
    pub(super) fn enter_atom(&mut self, object: Ref, cell: u32, need: Need, dataizing: bool) -> Outcome {
        let (cell, shares) = (cell as usize, self.mode.model.shares_objects);
        let result = match self.heap.get(object + cell) {
            Value::Pending(effects) if effects == self.effects || self.is_speculating() => {
                let site = self.heap.header(object).high();
                return Err(self.interrupt(FailureKind::Program, site, unwind::SELF_DEPENDENT));
            }
            Value::Unset | Value::Pending(_) => return self.start_atom(object, cell as u32, need, dataizing),
            Value::Recent(node) | Value::Fresh(node) => {
                self.act()?;
                self.effects += u64::from(shares);
                self.heap.store(
                    object,
                    cell,
                    if shares && !dataizing { Value::Recent(node) } else { Value::Unset },
                );
                self.heap.get(node + 1)
            }
            result => result,
        };
        self.force(result, need)
    }

    #[inline(always)]
    pub(super) fn start_atom(&mut self, object: Ref, cell: u32, need: Need, dataizing: bool) -> Outcome {
        self.heap.cells.set(object + cell as usize, Value::Pending(self.effects));
        self.run_atom(object, self.answers.len() as u32, self.effects as u32, need, dataizing)
    }

    /// Runs the atom of `frame` again, from its start.
    pub(super) fn resume_atom(&mut self, frame: Frame) -> Outcome {
        let Frame::Atom { object, answers, effects, need, dataizing, .. } = frame else {
            unreachable!("only an atom runs again")
        };
        self.run_atom(object, answers, effects, need, dataizing)
    }

    #[inline(always)]
    fn run_atom(&mut self, object: Ref, answers: u32, effects: u32, need: Need, dataizing: bool) -> Outcome {
        let Decoratee::Atom(cell, atom) = self.layout_of(object).decoratee else {
            unreachable!("only an atom is run")
        };
        let (result, catches) = if !atom.is_pure && self.act().is_err() {
            (Err(Interrupt), Catches::Nothing)
        } else if self.must_pause() {
            (Err(self.suspend(Next::Again)), Catches::Nothing)
        } else {
            let body = self.registry.bodies[atom.body as usize];
            let mut call = Call::new(self, object, answers as usize);
            (body(&mut call), call.catches)
        };
        let Ok(result) = result else {
            self.wait(Frame::Atom { object, answers, effects, catches, need, dataizing });
            return Err(Interrupt);
        };
        self.answers.truncate(answers as usize);
        let kept = if atom.keeps != Keeps::PureResult || effects == self.effects as u32 {
            result
        } else if self.mode.model.shares_objects && !dataizing {
            Value::Recent(self.node([Value::Header(Pair::new(0, NOWHERE)), result]))
        } else {
            Value::Unset
        };
        self.heap.store(object, cell as usize, kept);
        if self.mode.atom_results {
            return Err(self.suspend(Next::Ran(object, result, need)));
        }
        let result = self.made(result);
        self.force(result, need)
    }

    /// A classic error, or with a `target` a jump to that `goto`.
    pub(crate) fn thrown(&mut self, site: Site, payload: Value, target: Value) -> Value {
        Value::Thrown(self.node([Value::Header(Pair::new(0, site)), payload, target]))
    }
}
