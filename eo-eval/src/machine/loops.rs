//! A `while` whose condition and body are formations that the code names. It has no object of its own.

use super::{Frame, Interrupt, Machine, Next, Outcome};
use crate::code::{Code, CodeId, Construction, Need};
use crate::value::{Ref, Value};

/// One run of a [`Code::Turn`], at the turn whose condition comes next.
#[derive(Clone, Copy)]
pub(crate) struct Turn {
    pub code: CodeId,
    pub env: Ref,
    pub need: Need,
    pub number: usize,
}

impl Machine {
    /// Runs the loop from `turn` to its end. Each turn is evaluated as code, so a long loop gets compiled while it runs.
    pub(super) fn turns(&mut self, Turn { code, env, need, number }: Turn) -> Outcome {
        for number in number.. {
            self.turn = number;
            match self.evaluate(code, env, need)? {
                Value::Unset => {}
                end => return Ok(end),
            }
        }
        unreachable!("no loop counts so far")
    }

    /// Evaluates a [`Code::Turn`]: the end of the loop, or [`Value::Unset`] if it goes on.
    pub(super) fn one_turn(&mut self, code: CodeId, env: Ref, need: Need) -> Outcome {
        let turn = Turn { code, env, need, number: self.turn };
        if self.must_pause() {
            return Err(self.pause_before(turn));
        }
        let condition = self.step_of(self.parts_of(code)[0], env, turn.number);
        let verdict = self.data_of(condition).map_err(|_| self.wait(Frame::Condition(turn)))?;
        self.after_condition(turn, verdict)
    }

    pub(super) fn pause_before(&mut self, turn: Turn) -> Interrupt {
        self.wait(Frame::Loop(turn));
        self.suspend(Next::Return(Value::True))
    }

    /// The body of a turn is dataized only after the condition of the next. The last body is the end of the loop.
    pub(super) fn after_condition(&mut self, turn: Turn, verdict: Value) -> Outcome {
        let holds = *self.heap.view(verdict) == [1];
        let Some(before) = turn.number.checked_sub(1) else {
            return Ok(if holds { Value::Unset } else { Value::False });
        };
        let body = self.step_of(self.parts_of(turn.code)[1], turn.env, before);
        if !holds {
            return Ok(body);
        }
        self.data_of(body).map_err(|_| self.wait(Frame::Loop(turn.next())))?;
        Ok(Value::Unset)
    }

    pub(super) fn parts_of(&self, code: CodeId) -> [Construction; 2] {
        let Code::Turn { condition, body } = *self.program.code(code) else {
            unreachable!("it is run as a turn")
        };
        [condition, body].map(|part| match *self.program.code(part) {
            Code::Call(call) => call,
            _ => unreachable!("the parts of a turn are calls"),
        })
    }

    fn step_of(&mut self, part: Construction, env: Ref, number: usize) -> Value {
        let object = self.call(part, env);
        self.heap.cells.set(object + self.mode.model.outwards + 1, self.count(number));
        Value::Object(object)
    }
}

impl Turn {
    pub fn next(self) -> Turn {
        Turn { number: self.number + 1, ..self }
    }
}
