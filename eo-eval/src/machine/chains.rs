//! Breaking chains of lazy arguments in recursions that are no loops.
//!
//! A recursion that hands its state from call to call builds nothing but promises, and then needs
//! them from the last to the first, all on the stack at once. When the stack shows that, the
//! formation becomes *eager*: while the stack stays deep, it tries that argument before its body.
//! Like every attempt, this one is given up at an effect or a failure. But it may take long, so it
//! has a frame and lives through collections.

use rustc_hash::FxHashMap;

use super::{Frame, Machine, Next, Outcome};
use crate::Mechanism;
use crate::code::{Code, CodeId, FREE, Need};
use crate::heap::{DONE, WAITING};
use crate::value::{Ref, Value};

/// The stack is deep from this many frames on, and is looked at each time it has so many more.
const DEEP: usize = 4096;
/// So many calls among those frames that wait for the same argument are a chain.
const LINKS: usize = 64;
/// The collections that attempts may take, and how many more they earn by each one outside them.
const CREDIT: u32 = 512;
const EARNED: u32 = 8;
/// An attempt that has this many more bytes alive is saving nothing.
const GROWTH: usize = 8 << 20;

pub(super) struct Chains {
    /// The height of the stack when it was last looked at, or the lowest since.
    height: usize,
    /// The height at which the last chain was found. Below half of that, the chain has been worked off.
    found_at: usize,
    credit: u32,
    /// The bytes in use when the outermost attempt began.
    size: usize,
}

impl Default for Chains {
    fn default() -> Chains {
        Chains { height: 0, found_at: usize::MAX, credit: CREDIT, size: 0 }
    }
}

impl Machine {
    /// Looks for chains, and counts a collection that is due against the credit.
    pub(super) fn review_stack(&mut self) {
        let (height, deep) = (self.stack.len(), if self.stress.is_some() { 16 } else { DEEP });
        if self.floor == usize::MAX {
            let credit = self.chains.credit;
            self.chains.credit =
                if self.is_speculating() { credit.saturating_sub(1) } else { CREDIT.min(credit + EARNED) };
        }
        self.chains.height = self.chains.height.min(height);
        if height < self.chains.height + deep || !self.mode.has(Mechanism::Chains) {
            return;
        }
        self.chains.height = height;
        let mut links = FxHashMap::<_, usize>::default();
        for frame in &self.stack[height - deep..] {
            let &Frame::Store { object, .. } = frame else { continue };
            let layout = self.layout_of(object);
            for cell in (layout.first_free..layout.first_bound)
                .filter(|cell| self.is_running(self.heap.get(object + cell)))
            {
                *links.entry((self.heap.header(object).low(), cell as u32)).or_default() += 1;
            }
        }
        for ((id, cell), count) in links {
            let (body, last_cell) = (self.program.layout(id).body, self.program.layout(id).last_cell);
            if count * DEEP < LINKS * deep || body == FREE {
                continue;
            }
            self.chains.found_at = self.chains.found_at.min(height);
            let mut bodies = std::iter::successors(Some(body), |&it| Some(self.eager_parts(it)?.1));
            if !bodies.any(|it| self.eager_parts(it).is_some_and(|parts| parts.0 == cell)) {
                let eager = self.program.add(Code::Eager { cell, body }, self.program.origins[body as usize]);
                let layout = &mut self.program.layouts[id as usize];
                (layout.body, layout.cells[last_cell as usize]) = (eager, eager);
                self.admit_code();
                self.forget_machine_code();
            }
        }
    }

    fn eager_parts(&self, code: CodeId) -> Option<(u32, CodeId)> {
        if let Code::Eager { cell, body } = *self.program.code(code) { Some((cell, body)) } else { None }
    }

    /// Whether an argument is being evaluated, or is a call whose body is.
    fn is_running(&self, argument: Value) -> bool {
        match argument {
            Value::Thunk(thunk) => !matches!(self.heap.header(thunk).high(), WAITING | DONE),
            Value::Object(call) => {
                matches!(self.heap.get(call + self.layout_of(call).last_cell as usize), Value::Pending(_))
            }
            _ => false,
        }
    }

    /// Evaluates a [`Code::Eager`].
    pub(super) fn eager(&mut self, code: CodeId, env: Ref, need: Need) -> Outcome {
        let Some((cell, body)) = self.eager_parts(code) else { unreachable!("it is run as eager code") };
        let (record, argument) =
            (self.record(self.heap.header(env).low(), cell as usize), self.heap.get(env + cell as usize));
        if self.stack.len() < self.chains.found_at / 2 {
            self.chains.found_at = usize::MAX;
        } else if matches!(argument, Value::Thunk(_) | Value::Object(_))
            && (self.is_speculating() || self.chains.credit >= CREDIT / 4)
            && self.program.backoffs[record].is_due()
        {
            if !self.is_speculating() {
                self.chains.size = self.size();
            }
            self.survey_layouts();
            self.attempts += 1;
            let speculated = self.speculate_through(argument);
            self.attempts -= 1;
            speculated.map_err(|_| self.wait(Frame::Attempt { code, env, need }))?;
            self.program.backoffs[record].note(true, 0);
        }
        self.evaluate(body, env, need)
    }

    /// Whether the attempts on the stack cannot go on, or have taken too much.
    pub(super) fn must_give_up(&self) -> bool {
        self.is_speculating()
            && (self.fault.is_some()
                || matches!(self.next, Next::Fail)
                || self.chains.credit == 0
                || self.size() > self.chains.size + GROWTH)
    }

    /// Takes every attempt off the stack, and goes on with the body that the outermost stood before.
    pub(super) fn give_up(&mut self) {
        self.fault = None;
        while self.is_speculating() {
            match self.pop() {
                Frame::Attempt { code, env, need } if !self.is_speculating() => {
                    let Some((cell, body)) = self.eager_parts(code) else { continue };
                    let record = self.record(self.heap.header(env).low(), cell as usize);
                    self.program.backoffs[record].note(false, 0);
                    self.next = Next::Evaluate(body, env, need);
                }
                frame => self.abandon(frame),
            }
        }
    }
}
