//! Many turns of a `while` loop in one direct run.

use eo_syntax::Rule;

use super::evaluate::{Role, Slot};
use super::plan::Plan;
use crate::machine::Machine;
use crate::value::Value;

/// The most turns between two looks at the limits.
const TURNS: usize = 4096;

impl Machine {
    /// Does whole turns from `first` on, and tells which is the next. A turn asks `condition`, for
    /// the number of the following turn in current EO, and then dataizes `body` for its own number.
    /// The turn that ends the loop or gives up is undone, and left to the caller.
    pub(crate) fn turns(&mut self, condition: Value, body: Value, first: usize) -> usize {
        let Value::Object(action) = body else { return first };
        let (mut turn, mut blamed) = (first, self.heap.header(action).low());
        let asked = match condition {
            _ if self.follows(Rule::SharedObjects) => None,
            Value::Object(condition) => Some(self.heap.header(condition).low()),
            _ => return first,
        };
        if self.is_resting(blamed) || asked.is_some_and(|shape| self.is_resting(shape)) {
            return first;
        }
        self.begin(blamed, true);
        let acting = blamed;
        let mut work = || {
            let action = self.frame_for(action, &[Value::True])?;
            let question = match condition {
                Value::Object(condition) if !self.follows(Rule::SharedObjects) => {
                    blamed = self.heap.header(condition).low();
                    Some(self.frame_for(condition, &[Value::True])?)
                }
                _ => None,
            };
            while turn < first + TURNS && self.direct.refills < 8 && !self.is_crowded() {
                blamed = asked.unwrap_or(acting);
                let verdict = match question {
                    Some(question) => self.turn(question, Value::count(turn + 1))?,
                    None => self.stored_data(condition, Role::Operand)?,
                };
                match verdict {
                    Value::True => blamed = acting,
                    Value::False => break,
                    _ => return None,
                }
                self.turn(action, self.count(turn))?;
                self.direct.journal.clear();
                turn += 1;
            }
            Some(())
        };
        let has_given_up = work().is_none();
        self.undo_writes();
        self.end(blamed, has_given_up && turn < first + 8, (turn - first) as u32);
        turn
    }

    /// Dataizes a frame anew, with another argument.
    #[inline(always)]
    fn turn(&mut self, (plan, frame): (Plan, usize), argument: Value) -> Option<Value> {
        self.direct.slots[frame + 1] = Slot::Exact(argument);
        for (slot, index) in (frame + 2..).zip(plan.attributes.range()) {
            self.direct.slots[slot] = Slot::Lazy(self.direct.lists[index], frame as u32);
        }
        self.direct_data(plan.body, frame, Role::Statement).filter(|data| data.is_scalar())
    }
}
