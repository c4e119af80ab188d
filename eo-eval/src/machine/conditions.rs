//! The condition of a classic `while`, which is one object that is dataized at each turn.
//! Mostly it compares whole numbers, and is then taken apart once.

use super::{Machine, Outcome};
use crate::Mechanism;
use crate::arithmetic::on_ints;
use crate::code::Operation::{self, Gt, Gte, Lt, Lte};
use crate::heap::PARENT;
use crate::value::{Ref, Value};

/// It is valid until the next collection.
pub(crate) struct Comparison {
    operation: Operation,
    /// The cell in which its atom would keep a result.
    result: Ref,
    sides: [Side; 2],
}

#[derive(Clone, Copy)]
enum Side {
    Fixed(i64),
    /// The cell of a variable that holds an `int`.
    Int(Ref),
    /// The cell of a variable that holds bytes, and the result cell of the `as-int` that reads them.
    Bytes(Ref, Ref),
}

impl Machine {
    /// `condition` as a comparison of constants and variables, if it is one.
    pub(crate) fn comparison(&self, condition: Value) -> Option<Comparison> {
        let Value::Object(atom) = condition else { return None };
        let shape = Some(self.shape_of(atom))
            .filter(|&shape| self.mode.has(Mechanism::Conditions) && self.program.is_built_in(shape))?;
        let operation = Operation::named(shape.id.strip_prefix("org.eolang.int.")?, 1);
        if !matches!(operation, Lt | Lte | Gt | Gte) {
            return None;
        }
        let [left, right] = [PARENT, shape.first_free].map(|cell| self.side(self.heap.get(atom + cell)));
        Some(Comparison { operation, result: atom + shape.last_cell as usize, sides: [left?, right?] })
    }

    fn side(&self, value: Value) -> Option<Side> {
        let content = |object| self.variable_at(object).map(|it| it + self.shape_of(it).first_free);
        let object = match self.heap.known(value) {
            Value::Int(int) => return Some(Side::Fixed(int)),
            Value::Object(object) => object,
            _ => return None,
        };
        let shape = self.shape_of(object);
        match (self.known_end(object), self.heap.get(object + PARENT)) {
            (Value::Int(int), _) => Some(Side::Fixed(int)),
            (_, Value::Object(bytes)) if shape.id == "org.eolang.bytes.as-int" => {
                Some(Side::Bytes(content(bytes)?, object + shape.last_cell as usize))
            }
            _ => content(object).map(Side::Int),
        }
    }

    /// What dataizing the comparison gives now, or [`Value::Unset`] if that is left to its atom.
    #[inline(always)]
    pub(crate) fn compare(&mut self, comparison: &Comparison) -> Outcome {
        let read = |side| match side {
            Side::Fixed(int) => Some(int),
            Side::Int(cell) if let Value::Int(int) = self.heap.get(cell) => Some(int),
            Side::Bytes(cell, result)
                if let (Value::Octets(bits), Value::Unset) = (self.heap.get(cell), self.heap.get(result)) =>
            {
                Some(bits as i64)
            }
            _ => None,
        };
        let ([Some(left), Some(right)], Value::Unset) =
            (comparison.sides.map(read), self.heap.get(comparison.result))
        else {
            return Ok(Value::Unset);
        };
        self.act()?;
        self.effects += 1;
        Ok(on_ints(comparison.operation, left, right))
    }
}
