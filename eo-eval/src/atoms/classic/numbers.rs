//! `int` and `float`, and the `eq` and `as-bytes` that all classic data has.

use eo_syntax::Rule;

use super::{operands, refuse};
use crate::arithmetic::{on_ints, on_numbers};
use crate::atoms::{Atom, Call, Table, each_time};
use crate::code::Operation::{self, Div, Gt, Gte, Lt, Lte, Minus, Mod, Plus, Times};
use crate::machine::Outcome;
use crate::value::Value;

pub(super) const EQ: Atom = each_time(eq);
pub(super) const AS_BYTES: Atom =
    each_time(|call| call.data(call.receiver()).map(|data| bytes_of(call, data)));

pub(super) const ATOMS: Table = &[
    ("bool.eq", EQ),
    ("int.eq", EQ),
    ("int.as-bytes", AS_BYTES),
    ("int.neg", each_time(|call| Ok(Value::Int(call.int(call.receiver())?.wrapping_neg())))),
    ("int.plus", each_time(|call| fold(call, Plus, ints))),
    ("int.minus", each_time(|call| fold(call, Minus, ints))),
    ("int.times", each_time(|call| fold(call, Times, ints))),
    ("int.div", each_time(|call| fold(call, Div, ints))),
    ("int.mod", each_time(|call| binary(call, Mod, ints))),
    ("int.gt", each_time(|call| binary(call, Gt, ints))),
    ("int.lte", each_time(|call| binary(call, Lte, ints))),
    ("int.lt", each_time(|call| backwards(call, Lt, ints))),
    ("int.gte", each_time(|call| backwards(call, Gte, ints))),
    ("float.eq", EQ),
    ("float.as-bytes", AS_BYTES),
    ("float.neg", each_time(|call| Ok(Value::number(-call.number(call.receiver())?)))),
    ("float.plus", each_time(|call| fold(call, Plus, floats))),
    ("float.minus", each_time(|call| fold(call, Minus, floats))),
    ("float.times", each_time(|call| fold(call, Times, floats))),
    ("float.div", each_time(|call| fold(call, Div, floats))),
    ("float.gt", each_time(|call| binary(call, Gt, floats))),
    ("float.lte", each_time(|call| binary(call, Lte, floats))),
    ("float.lt", each_time(|call| backwards(call, Lt, floats))),
    ("float.gte", each_time(|call| backwards(call, Gte, floats))),
];

const BY_ZERO: &str = "division by zero is infinity";

type Compute = fn(&mut Call, Operation, Value, Value) -> Outcome;

#[inline(always)]
fn ints(call: &mut Call, operation: Operation, left: Value, right: Value) -> Outcome {
    match on_ints(operation, call.as_int(left)?, call.as_int(right)?) {
        Value::Unset => Err(call.fail(BY_ZERO)),
        result => Ok(result),
    }
}

/// `lte` is "not `gt`" and `gte` is "not `lt`", which shows on a NaN, until there are infinities.
#[inline(always)]
fn floats(call: &mut Call, operation: Operation, left: Value, right: Value) -> Outcome {
    let (left, right) = (call.as_number(left)?, call.as_number(right)?);
    match operation {
        Lte | Gte if (left.is_nan() || right.is_nan()) && !call.follows(Rule::FloatsDivideByZero) => {
            Ok(Value::True)
        }
        Lte | Gte if left == right && call.checks_types() && !call.follows(Rule::OneZero) => {
            Ok(Value::truth(left.to_bits() == right.to_bits()))
        }
        _ => Ok(on_numbers(operation, left, right)),
    }
}

#[inline(always)]
fn binary(call: &mut Call, operation: Operation, compute: Compute) -> Outcome {
    let (left, right) = (call.data(call.receiver())?, call.data(call.argument(0))?);
    compute(call, operation, left, right)
}

/// The argument is dataized before the receiver, as in the official library.
#[inline(always)]
fn backwards(call: &mut Call, operation: Operation, compute: Compute) -> Outcome {
    let (right, left) = (call.data(call.argument(0))?, call.data(call.receiver())?);
    compute(call, operation, left, right)
}

#[inline(always)]
fn fold(call: &mut Call, operation: Operation, compute: Compute) -> Outcome {
    let first = call.data(call.receiver())?;
    let tuple = if call.gathers() { Some(call.tuple(call.argument(0))?) } else { None };
    let (one, many);
    let rest: &[Value] = match tuple {
        Some(tuple) if tuple.len() == 1 => {
            one = [call.data_of(|call| Ok(call.element(tuple, 0)))?];
            &one
        }
        _ => {
            many = operands(call)?;
            &many
        }
    };
    let mut total = first;
    for (index, &operand) in rest.iter().enumerate() {
        if let Some(objection) = objection(call, operation, first, index, operand) {
            return refuse(call, objection);
        }
        total = compute(call, operation, total, operand)?;
    }
    Ok(total)
}

/// Programs catch these errors and compare their texts, so they are the official ones.
#[inline(always)]
fn objection(
    call: &mut Call,
    operation: Operation,
    first: Value,
    index: usize,
    operand: Value,
) -> Option<String> {
    let problem = match (first, operand) {
        (Value::Int(_), Value::Int(0) | Value::Octets(0)) if operation == Div && !call.checks_types() => {
            return Some("Can't divide by integer zero".into());
        }
        _ if !call.checks_types() => return None,
        (Value::Int(_), Value::Int(0)) if operation == Div && !call.gathers() => {
            return Some("Division by zero is undefined".into());
        }
        (Value::Number(_), Value::Number(_)) if call.follows(Rule::FloatsDivideByZero) => return None,
        (Value::Int(_), Value::Int(0)) if operation == Div => format!("is invalid: {BY_ZERO}"),
        (Value::Number(_), _) if operation == Div && operand == Value::number(0.0) => {
            format!("is invalid: {BY_ZERO}")
        }
        (Value::Int(_), Value::Int(_)) | (Value::Number(_), Value::Number(_)) => return None,
        (_, Value::Text(_)) => {
            format!("is not a(n) {}: {}", java_type(first), call.machine.message_of(operand))
        }
        _ => format!("is not a(n) {}: {}", java_type(first), call.machine.summary(operand)),
    };
    let name = call.layout().title();
    Some(format!("The {}th argument of '{name}' {problem}", index + 1))
}

fn java_type(number: Value) -> &'static str {
    if let Value::Int(_) = number { "Long" } else { "Double" }
}

/// In the versions with one zero, both have the bytes of the negative one, so that they are equal, and
/// differ from the int.
fn bytes_of(call: &mut Call, data: Value) -> Value {
    match data {
        Value::Number(number) if number.get() == 0.0 && call.follows(Rule::OneZero) => {
            Value::Octets((-0f64).to_bits())
        }
        _ => call.machine.heap.untyped(data),
    }
}

fn eq(call: &mut Call) -> Outcome {
    let (left, right) = (call.data(call.receiver())?, call.as_bytes(call.argument(0))?);
    if let (Value::Number(ours), false) = (left, call.checks_types()) {
        let equal = call.as_number_of_size(right) == Some(ours.get());
        return Ok(call.compared(equal, left, right));
    }
    if let (Value::Int(0), Value::Number(_)) | (Value::Number(_), Value::Int(0)) = (left, right)
        && call.checks_types()
    {
        return Ok(call.compared(false, left, right));
    }
    let (ours, theirs) = (bytes_of(call, left), bytes_of(call, right));
    Ok(call.compared(*call.view(ours) == *call.view(theirs), left, right))
}
