//! Reading and writing a classic `memory`, without the objects that stand for that.
//!
//! `i.plus 1` reads `i` anew each time that it is dataized, so as a rule it must be an object.
//! Where it is dataized [only once](Need::Once), the sum will do.

use eo_syntax::Rule;

use super::dispatch::Dispatch;
use super::lookup::Answer;
use super::{Frame, Machine, Outcome, Walk};
use crate::Mechanism;
use crate::code::{Code, CodeId, Decoratee, Holds, Layout, Need, Operation};
use crate::heap::Packed;
use crate::value::{Ref, Value};

impl Machine {
    /// Whether the dispatch `code`, with that `need`, may be done on what a copy of `layout` holds.
    #[inline(always)]
    pub(super) fn works_on_content(&self, layout: &Layout, code: CodeId, need: Need) -> bool {
        let Decoratee::Variable(holds) = layout.decoratee else { return false };
        match self.program.send(code).operation {
            _ if need != Need::Once || !self.mode.has(Mechanism::Variables) => false,
            Operation::Assign => holds != Holds::Object,
            operation => operation.computes() || operation == Operation::If,
        }
    }

    /// Whether the operand of the dispatch `code` may write the variable before that is read.
    pub(super) fn reads_variable_last(&self, code: CodeId) -> bool {
        let send = self.program.send(code);
        send.operation.reads_receiver_last()
            && !matches!(self.program.code(send.operands[0]), Code::Literal(_))
    }

    /// `object` if it is a variable, or else the variable that it is known to decorate. From EO 0.31
    /// `memory` is an atom that gives one.
    #[inline(always)]
    pub(super) fn variable_at(&self, object: Ref) -> Option<Ref> {
        let variable = match self.heap.get(object + self.layout_of(object).last_cell as usize) {
            Value::Object(decoratee) => decoratee,
            _ => object,
        };
        matches!(self.layout_of(variable).decoratee, Decoratee::Variable(_)).then_some(variable)
    }

    /// Ends the dispatch of an operation on `receiver`, which may be a variable.
    #[inline(never)]
    pub(super) fn on_variable(&mut self, receiver: Ref, dispatch: Dispatch) -> Outcome {
        let Dispatch { code, env, need, .. } = dispatch;
        let passes =
            matches!(self.known_answer(self.heap.header(receiver).low(), code), Some(Answer::Passes));
        let is_reached =
            |&it: &Ref| (it == receiver || passes) && self.works_on_content(self.layout_of(it), code, need);
        let Some(variable) = self.variable_at(receiver).filter(is_reached) else {
            return self.send(Value::Object(receiver), dispatch);
        };
        let (object, content, send) =
            (Value::Object(variable), self.content(variable), *self.program.send(code));
        let is_read_last = self.reads_variable_last(code);
        match (self.known_answer(self.heap.header(variable).low(), code), content) {
            (Some(_), _) if send.operation == Operation::Assign => {
                self.operate_on(object, send.operation, send.operands[0], code, env, need)
            }
            (Some(Answer::Passes), Value::Int(_)) if is_read_last => {
                self.note_receiver(code, content);
                self.operate_on(object, send.operation, send.operands[0], code, env, need)
            }
            (Some(Answer::Passes), _) if content.is_scalar() && !is_read_last => {
                self.read_variable(variable)?;
                self.send_to_value(content, &self.dispatch(code, env, need, self.effects as u32))
            }
            _ => self.send(Value::Object(receiver), dispatch),
        }
    }

    /// The rest of an operation that comes to `variable` only when it has the `data` of its operand.
    #[inline(never)]
    pub(super) fn with_variable(&mut self, variable: Ref, code: CodeId, data: Value) -> Outcome {
        let operation = self.program.send(code).operation;
        let result = match operation {
            Operation::Assign => self.assign(variable, data)?,
            _ => match self.read_variable(variable)? {
                int @ Value::Int(_) => self.binary(operation, int, data),
                _ => Value::Unset,
            },
        };
        if !result.is_unset() {
            return Ok(result);
        }
        let (head, site) = (self.program.without_arguments(code), self.program.send(code).site);
        // A comparison is that of the `int` which the variable held at first.
        let holder = if operation == Operation::Assign { Value::Object(variable) } else { Value::Int(0) };
        match self.take_by(holder, head, Need::Object, Walk { origin: variable, hops: 0, site }) {
            Ok(method) => self.apply_to(method, &[data], site),
            Err(_) => Err(self.wait(Frame::Extend { receiver: Packed::new(data) })),
        }
    }

    #[inline(always)]
    fn content(&self, variable: Ref) -> Value {
        self.heap.get(variable + self.layout_of(variable).first_free)
    }

    /// What `object` holds, if it is a variable and that is plain data. Otherwise nothing has been read.
    #[inline(always)]
    pub(crate) fn data_in_variable(&mut self, object: Ref) -> Outcome<Option<Value>> {
        match self.variable_at(object) {
            Some(variable) if self.content(variable).is_scalar() => self.read_variable(variable).map(Some),
            _ => Ok(None),
        }
    }

    #[inline(always)]
    fn read_variable(&mut self, variable: Ref) -> Outcome {
        self.act()?;
        self.effects += 1;
        Ok(self.content(variable))
    }

    /// `write` in its usual cases, or else [`Value::Unset`].
    fn assign(&mut self, variable: Ref, data: Value) -> Outcome {
        self.act()?;
        let &Layout { decoratee, first_free, .. } = self.layout_of(variable);
        let (content, result) = match decoratee {
            _ if !data.is_scalar() => return Ok(Value::Unset),
            Decoratee::Variable(Holds::Data) => {
                (data, if self.follows(Rule::WriteGivesData) { data } else { Value::True })
            }
            _ if self.heap.get(variable + first_free + 1) == Value::Int(data.size() as i64) => {
                let bytes = self.heap.untyped(data);
                (bytes, bytes)
            }
            _ => return Ok(Value::Unset),
        };
        self.heap.store(variable, first_free, content);
        self.effects += 1;
        Ok(result)
    }
}
