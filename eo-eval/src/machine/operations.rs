//! The [`Operation`]s on plain data. Each answers [`Value::Unset`] where only the library's object can tell.

use eo_syntax::Rule;

use super::Machine;
use crate::atoms::{LONGEST_DATA, arithmetic};
use crate::code::Operation::{self, *};
use crate::value::{Span, Value};

/// The most bytes that are copied or compared in passing.
pub(super) const SHORT: usize = 256;

impl Machine {
    /// `operand` gives the data of the argument, and is called only if that is needed.
    #[inline(always)]
    pub(super) fn operate_on_scalar(
        &mut self,
        operation: Operation,
        receiver: Value,
        operand: impl FnOnce(&mut Machine) -> Value,
    ) -> Value {
        match (operation, receiver) {
            (Not, Value::True | Value::False) => Value::truth(receiver == Value::False),
            (And, Value::False) | (Or, Value::True) => receiver,
            (And, Value::True) | (Or, Value::False) => match operand(self) {
                truth @ (Value::True | Value::False) => truth,
                _ => Value::Unset,
            },
            (Neg, Value::Number(number)) => Value::number(-number.get()),
            (Neg, Value::Int(int)) => Value::Int(int.wrapping_neg()),
            (Plus | Minus | Times | Lt | Gt, Value::Number(left)) => match operand(self) {
                Value::Number(right) => arithmetic::on_numbers(operation, left.get(), right.get()),
                _ => Value::Unset,
            },
            _ if self.follows(Rule::TypedData) || !receiver.is_scalar() => Value::Unset,
            (Floor, Value::Number(number)) => Value::number(arithmetic::floor(number.get())),
            (AsBool, Value::True | Value::False) => receiver,
            (AsBytes, _) => self.heap.untyped(receiver),
            (Size, _) => self.count(receiver.size()),
            (Eq | Concat, _) if !matches!((operation, receiver), (Eq, Value::Number(_))) => {
                let right = operand(self);
                let (ours, theirs) = (receiver.size(), right.size());
                let copied = theirs + self.heap.growing(receiver).map_or(ours, |_| 0);
                match operation {
                    _ if !right.is_scalar() => Value::Unset,
                    Eq if theirs <= SHORT => {
                        Value::truth(*self.heap.view(receiver) == *self.heap.view(right))
                    }
                    Concat if copied <= SHORT && ours < LONGEST_DATA - SHORT => {
                        self.heap.concat(receiver, right)
                    }
                    _ => Value::Unset,
                }
            }
            _ => Value::Unset,
        }
    }

    /// `argument` is the new element for `with`, and the data of the index for `at`. An element
    /// that is found may be a thunk.
    #[inline]
    pub(super) fn operate_on_tuple(&mut self, operation: Operation, tuple: Span, argument: Value) -> Value {
        let len = tuple.len();
        let index = match (operation, argument) {
            (Length, _) => return self.count(len),
            (Tail, _) if len > 0 => return Value::Tuple(self.heap.tail(tuple)),
            (With, item) => return Value::Tuple(self.heap.with(tuple, item)),
            (Head, _) => len.checked_sub(1),
            (At, Value::Int(index)) => usize::try_from(index).ok(),
            (At, index) if !self.follows(Rule::Integers) => {
                index.as_number().and_then(|index| arithmetic::index_in(index, len))
            }
            _ => Option::None,
        };
        index.filter(|&index| index < len).map_or(Value::Unset, |index| self.element(tuple, index))
    }
}
