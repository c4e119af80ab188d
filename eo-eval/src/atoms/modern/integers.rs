//! `i8` to `i64` and `u8` to `u64`. Each atom reads its type from its own path.

use crate::arithmetic::IntegerType;
use crate::atoms::{Atom, Call, Table, once};
use crate::machine::Outcome;
use crate::render::dashed;
use crate::value::Value;

const PLUS: Atom = once(|call| arithmetic(call, i128::wrapping_add));
const MINUS: Atom = once(|call| arithmetic(call, i128::wrapping_sub));
const TIMES: Atom = once(|call| arithmetic(call, i128::wrapping_mul));
const LT: Atom = once(|call| comparison(call, i128::lt));
const LTE: Atom = once(|call| comparison(call, i128::le));
const GT: Atom = once(|call| comparison(call, i128::gt));
const GTE: Atom = once(|call| comparison(call, i128::ge));
const NEG: Atom = once(|call| own(call, call.receiver()).and_then(|(kind, int)| kind.make(call, -int)));
const AS_NUMBER: Atom = once(|call| Ok(Value::number(own(call, call.receiver())?.1 as f64)));
const CONVERTED: Atom = once(converted);
const FROM_BYTES: Atom = once(from_bytes);
const DIV: Atom = once(|call| divide(call, call.receiver(), 0));
/// The widest types have `div` in their packages.
const MEMBER_DIV: Atom = once(|call| divide(call, call.argument(0), 1));

macro_rules! integer_atoms {
    ($($kind:literal: $($name:literal $atom:ident),*;)*) => {
        &[$(
            (concat!("bytes.as-", $kind), FROM_BYTES),
            (concat!($kind, ".as-number"), AS_NUMBER),
            (concat!($kind, ".plus"), PLUS),
            (concat!($kind, ".minus"), MINUS),
            (concat!($kind, ".times"), TIMES),
            (concat!($kind, ".lt"), LT),
            (concat!($kind, ".lte"), LTE),
            (concat!($kind, ".gt"), GT),
            (concat!($kind, ".gte"), GTE),
            $((concat!($kind, ".", $name), $atom),)*
        )*]
    };
}

pub(super) const ATOMS: Table = integer_atoms! {
    "i8": "div" DIV, "neg" NEG, "as-i16" CONVERTED;
    "i16": "div" DIV, "neg" NEG, "as-i32" CONVERTED, "as-i64" CONVERTED;
    "i32": "div" DIV, "neg" NEG, "as-i16" CONVERTED, "as-i64" CONVERTED;
    "i64": "div" MEMBER_DIV, "neg" NEG, "as-i32" CONVERTED;
    "u8": "div" DIV, "as-i16" CONVERTED;
    "u16": "div" DIV, "as-i32" CONVERTED;
    "u32": "div" DIV, "as-i64" CONVERTED;
    "u64": "div" MEMBER_DIV;
};

impl IntegerType {
    fn value(self, call: &mut Call, data: Value) -> Outcome<i128> {
        let int = self.read(&call.view(data));
        int.ok_or_else(|| call.mistyped(data, &format!("the {} bytes of an `{}`", self.size, self.name)))
    }

    /// An object of this type, with the bits of `int` that fit.
    fn make(self, call: &mut Call, int: i128) -> Outcome {
        let bytes = call.new_bytes(&int.to_be_bytes()[16 - self.size..]);
        call.global(self.name, &[bytes])
    }

    /// An operand is first converted to this type; for `i64` its bytes are taken as they are.
    fn operand(self, call: &mut Call, operand: Value) -> Outcome<i128> {
        let operand =
            if self.name == "i64" { operand } else { call.take(operand, &format!("as-{}", self.name))? };
        let data = call.data(operand)?;
        self.value(call, data)
    }
}

/// The type that the atom belongs to, and the value of `int` in it.
fn own(call: &mut Call, int: Value) -> Outcome<(IntegerType, i128)> {
    let kind =
        call.shape().id.split('.').next().and_then(IntegerType::named).expect("the table has such paths");
    let data = call.data(int)?;
    Ok((kind, kind.value(call, data)?))
}

/// The type that an `as-…` atom gives.
fn target(call: &Call) -> IntegerType {
    call.shape().id.rsplit('-').next().and_then(IntegerType::named).expect("the table has such paths")
}

fn arithmetic(call: &mut Call, compute: fn(i128, i128) -> i128) -> Outcome {
    let (kind, left) = own(call, call.receiver())?;
    let right = kind.operand(call, call.argument(0))?;
    kind.make(call, compute(left, right))
}

fn comparison(call: &mut Call, holds: fn(&i128, &i128) -> bool) -> Outcome {
    let (kind, left) = own(call, call.receiver())?;
    Ok(Value::truth(holds(&left, &kind.operand(call, call.argument(0))?)))
}

fn divide(call: &mut Call, dividend: Value, divisor: usize) -> Outcome {
    let (kind, left) = own(call, dividend)?;
    match left.checked_div(kind.operand(call, call.argument(divisor))?) {
        Some(quotient) => kind.make(call, quotient),
        None if kind.name == "i64" => call.fallback(divisor + 1, "i64 cannot be divided by zero"),
        None => call.fallback(divisor + 1, &format!("Can't divide {left} by {} zero", kind.name)),
    }
}

fn converted(call: &mut Call) -> Outcome {
    let ((from, int), to) = (own(call, call.receiver())?, target(call));
    if to.read(&int.to_be_bytes()[16 - to.size..]) == Some(int) {
        return to.make(call, int);
    }
    let (from, to) = (from.name, to.name);
    call.fallback(0, &format!("Can't convert {from} number {int} to {to} because it's out of {to} bounds"))
}

fn from_bytes(call: &mut Call) -> Outcome {
    let (data, IntegerType { name, size }) = (call.data(call.argument(0))?, target(call));
    if call.view(data).len() == size {
        let bytes = call.machine.heap.untyped(data);
        return call.global(name, &[bytes]);
    }
    let reason =
        format!("Can't convert non {size} length bytes to {name}, bytes are {}", dashed(&call.view(data)));
    call.fallback(1, &reason)
}
