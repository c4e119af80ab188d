//! Questions for data of one type. Current EO reads any bytes of the right size; classic EO checks.

use super::Call;
use crate::arithmetic::{is_whole, small_natural};
use crate::code::Operation;
use crate::heap::View;
use crate::machine::Outcome;
use crate::value::{Ref, Value};

impl Call<'_> {
    #[inline]
    pub fn checks_types(&self) -> bool {
        self.machine.mode.model.has_typed_data && !self.machine.mode.model.has_loose_data
    }

    /// A `number`, or a classic `float`.
    #[inline(always)]
    pub fn number(&mut self, value: Value) -> Outcome<f64> {
        let data = self.data(value)?;
        self.as_number(data)
    }

    #[inline(always)]
    pub fn as_number(&mut self, data: Value) -> Outcome<f64> {
        if let Value::Number(number) = data { Ok(number.get()) } else { self.as_loose_number(data) }
    }

    #[inline(never)]
    fn as_loose_number(&mut self, data: Value) -> Outcome<f64> {
        if self.checks_types() {
            return Err(self.mistyped(data, "a float"));
        }
        self.as_number_of_size(data).ok_or_else(|| self.mistyped(data, "a number"))
    }

    /// Any data of eight bytes, as a number.
    pub fn as_number_of_size(&self, data: Value) -> Option<f64> {
        (*self.view(data)).try_into().ok().map(f64::from_be_bytes)
    }

    /// A classic `int`, or a `number` with no fraction.
    #[inline(always)]
    pub fn int(&mut self, value: Value) -> Outcome<i64> {
        match self.data(value)? {
            Value::Int(int) => Ok(int),
            Value::Number(number)
                if !self.machine.mode.model.has_integers
                    && let Some(natural) = small_natural(number.get()) =>
            {
                Ok(natural.into())
            }
            data => self.as_int(data),
        }
    }

    #[inline(never)]
    pub fn as_int(&mut self, data: Value) -> Outcome<i64> {
        match data {
            Value::Int(int) => Ok(int),
            _ if self.checks_types() => Err(self.mistyped(data, "an int")),
            _ if self.machine.mode.model.has_integers => {
                let int = (*self.view(data)).try_into().map(i64::from_be_bytes);
                int.map_err(|_| self.mistyped(data, "an int"))
            }
            _ => match self.as_number(data)? {
                number if is_whole(number) => Ok(number as i64),
                _ => Err(self.mistyped(data, "a whole number")),
            },
        }
    }

    /// A count or an index, of the kind that this version counts with. It may have a fraction.
    #[inline(always)]
    pub fn amount(&mut self, value: Value) -> Outcome<f64> {
        if self.machine.mode.model.has_integers {
            self.int(value).map(|int| int as f64)
        } else {
            self.number(value)
        }
    }

    /// A size or an offset.
    #[inline(always)]
    pub fn natural(&mut self, value: Value) -> Outcome<usize> {
        let int = self.int(value)?;
        usize::try_from(int).map_err(|_| self.mistyped(Value::Int(int), "a number that is not negative"))
    }

    #[inline(always)]
    pub fn truth(&mut self, value: Value) -> Outcome<bool> {
        let data = self.data(value)?;
        self.as_truth(data)
    }

    #[inline(always)]
    pub fn as_truth(&mut self, data: Value) -> Outcome<bool> {
        if let Value::True | Value::False = data {
            Ok(data == Value::True)
        } else {
            self.as_loose_truth(data)
        }
    }

    #[inline(never)]
    fn as_loose_truth(&mut self, data: Value) -> Outcome<bool> {
        match *self.view(data) {
            [byte] if !self.checks_types() => Ok(byte == 1),
            _ => Err(self.mistyped(data, "a bool")),
        }
    }

    /// Data that may be read as bytes.
    #[inline(always)]
    pub fn bytes_data(&mut self, value: Value) -> Outcome {
        let data = self.data(value)?;
        if self.checks_types() && !matches!(data, Value::Bytes(_) | Value::Octets(_)) {
            return Err(self.mistyped(data, "bytes"));
        }
        Ok(data)
    }

    /// A copy of its bytes.
    pub fn bytes(&mut self, value: Value) -> Outcome<Vec<u8>> {
        self.bytes_data(value).map(|data| self.view(data).to_vec())
    }

    pub fn text(&mut self, value: Value) -> Outcome<String> {
        let data = self.data(value)?;
        self.as_text(data)
    }

    pub fn as_text(&mut self, data: Value) -> Outcome<String> {
        if self.checks_types() && !matches!(data, Value::Text(_) | Value::Char(_)) {
            return Err(self.mistyped(data, "a string"));
        }
        Ok(String::from_utf8_lossy(&self.view(data)).into_owned())
    }

    /// The free attribute of `object` at `index`, [seen through](crate::machine::Machine::seen_through) after an attempt to evaluate it early. This is no question.
    #[inline(always)]
    pub fn early_argument(&mut self, object: Ref, index: usize) -> Value {
        let cell = self.machine.layout_of(object).first_free + index;
        match self.machine.heap.get(object + cell) {
            data if data.is_scalar() => data,
            _ => self.speculated_cell(object, cell),
        }
    }

    #[inline(never)]
    fn speculated_cell(&mut self, object: Ref, cell: usize) -> Value {
        let argument = self.machine.heap.get(object + cell);
        if let Value::Thunk(_) | Value::Object(_) = self.machine.seen_through(argument) {
            self.machine.speculate(argument, self.machine.heap.header(object).low(), cell);
        }
        self.machine.seen_through(argument)
    }

    /// Whether `left.eq right` is true, where both are computed and the machine knows that operation.
    #[inline(always)]
    pub fn known_equal(&mut self, left: Value, right: Value) -> Option<bool> {
        let left = if left.is_scalar() { left } else { self.machine.seen_through(left) };
        let is_known = self.machine.mode.knows_data && right.is_scalar();
        match is_known.then(|| self.machine.binary(Operation::Eq, left, right))? {
            Value::Unset => None,
            verdict => Some(verdict == Value::True),
        }
    }

    /// The bytes of data.
    #[inline(always)]
    pub fn view(&self, data: Value) -> View<'_> {
        self.machine.heap.view(data)
    }
}
