//! `i8` to `i64` and `u8` to `u64`.

use eo_syntax::Rule;

use crate::arithmetic::IntegerType;
use crate::atoms::{Call, Table, once};
use crate::machine::{Interrupt, Outcome};
use crate::render::dashed;
use crate::value::Value;

/// The type with that name.
macro_rules! kind {
    ($name:literal) => {
        &const { IntegerType::named($name).expect("the table has such names") }
    };
}

/// Each type lists its own atoms, and then the types that it converts to.
macro_rules! integer_atoms {
    ($($kind:tt: $($name:literal $body:ident),* => [$($target:tt),*];)*) => {
        &[$(
            (concat!("bytes.as-", $kind), once(|call| from_bytes(call, kind!($kind)))),
            (concat!($kind, ".as-number"), once(|call| as_number(call, kind!($kind)))),
            (concat!($kind, ".plus"), once(|call| arithmetic(call, kind!($kind), i128::wrapping_add))),
            (concat!($kind, ".minus"), once(|call| arithmetic(call, kind!($kind), i128::wrapping_sub))),
            (concat!($kind, ".times"), once(|call| arithmetic(call, kind!($kind), i128::wrapping_mul))),
            (concat!($kind, ".lt"), once(|call| less(call, kind!($kind), i128::lt))),
            (concat!($kind, ".lte"), once(|call| less(call, kind!($kind), i128::le))),
            (concat!($kind, ".gt"), once(|call| comparison(call, kind!($kind), i128::gt))),
            (concat!($kind, ".gte"), once(|call| comparison(call, kind!($kind), i128::ge))),
            $((concat!($kind, ".", $name), once(|call| $body(call, kind!($kind)))),)*
            $((concat!($kind, ".as-", $target), once(|call| converted(call, kind!($kind), kind!($target)))),)*
        )*]
    };
}

pub(super) const ATOMS: Table = integer_atoms! {
    "i8": "div" div, "neg" neg => ["i16"];
    "i16": "div" div, "neg" neg => ["i32", "i64"];
    "i32": "div" div, "neg" neg => ["i16", "i64"];
    "i64": "div" member_div, "neg" neg => ["i32"];
    "u8": "div" div => ["i16"];
    "u16": "div" div => ["i32"];
    "u32": "div" div => ["i64"];
    "u64": "div" member_div => [];
};

impl IntegerType {
    /// Dataizes `int` as a value of this type.
    #[inline(always)]
    fn value(&self, call: &mut Call, int: Value) -> Outcome<i128> {
        let data = call.data(int)?;
        let value = match data {
            Value::Octets(word) if self.size == 8 => Some(self.of_word(word)),
            _ => self.read(&call.view(data)),
        };
        value.ok_or_else(|| self.mistyped(call, data))
    }

    #[cold]
    fn mistyped(&self, call: &mut Call, data: Value) -> Interrupt {
        call.mistyped(data, &format!("the {} bytes of an `{}`", self.size, self.name))
    }

    /// An object of this type, with the bits of `int` that fit.
    #[inline(always)]
    fn make(&self, call: &mut Call, int: i128) -> Outcome {
        let bytes = call.new_bytes(&int.to_be_bytes()[16 - self.size..]);
        call.global_around(self.name, bytes)
    }

    /// An operand is first converted to this type; for `i64` its bytes are taken as they are.
    #[inline(always)]
    fn operand(&self, call: &mut Call, operand: Value) -> Outcome<i128> {
        let operand = if self.name == "i64" { operand } else { call.take(operand, self.conversion)? };
        self.value(call, operand)
    }
}

#[inline(always)]
fn as_number(call: &mut Call, kind: &IntegerType) -> Outcome {
    let int = kind.value(call, call.receiver())?;
    // The processor converts 64 bits itself, but not 128.
    Ok(Value::number(if int < 0 { int as i64 as f64 } else { int as u64 as f64 }))
}

fn neg(call: &mut Call, kind: &IntegerType) -> Outcome {
    let int = kind.value(call, call.receiver())?;
    kind.make(call, -int)
}

#[inline(always)]
fn arithmetic(call: &mut Call, kind: &IntegerType, compute: fn(i128, i128) -> i128) -> Outcome {
    let (left, right) = (kind.value(call, call.receiver())?, kind.operand(call, call.argument(0))?);
    let result = compute(left, right);
    let overflow = result >> (8 * kind.size);
    let folds = kind.size < 8 && !(-1..=0).contains(&overflow) && !call.follows(Rule::ExactIntegers);
    kind.make(call, if folds { result + overflow } else { result })
}

fn less(call: &mut Call, kind: &IntegerType, holds: fn(&i128, &i128) -> bool) -> Outcome {
    if kind.size < 8 || call.follows(Rule::ExactIntegers) {
        return comparison(call, kind, holds);
    }
    let (left, right) = (kind.value(call, call.receiver())?, kind.operand(call, call.argument(0))?);
    Ok(Value::truth(holds(&((left - right) as i64).into(), &0)))
}

fn comparison(call: &mut Call, kind: &IntegerType, holds: fn(&i128, &i128) -> bool) -> Outcome {
    let (left, right) = (kind.value(call, call.receiver())?, kind.operand(call, call.argument(0))?);
    Ok(Value::truth(holds(&left, &right)))
}

fn div(call: &mut Call, kind: &IntegerType) -> Outcome {
    divide(call, kind, call.receiver(), 0)
}

/// The widest types have `div` in their packages.
fn member_div(call: &mut Call, kind: &IntegerType) -> Outcome {
    divide(call, kind, call.argument(0), 1)
}

fn divide(call: &mut Call, kind: &IntegerType, dividend: Value, divisor: usize) -> Outcome {
    let left = kind.value(call, dividend)?;
    match left.checked_div(kind.operand(call, call.argument(divisor))?) {
        Some(quotient) if quotient == 1 << 63 && left < 0 && call.follows(Rule::CheckedDivision) => {
            call.fallback(divisor + 1, "the smallest i64 divided by minus one is past the largest i64")
        }
        Some(quotient) => kind.make(call, quotient),
        None if kind.name == "i64" => call.fallback(divisor + 1, "i64 cannot be divided by zero"),
        None => call.fallback(divisor + 1, &format!("Can't divide {left} by {} zero", kind.name)),
    }
}

fn converted(call: &mut Call, from: &IntegerType, to: &IntegerType) -> Outcome {
    let int = from.value(call, call.receiver())?;
    if to.read(&int.to_be_bytes()[16 - to.size..]) == Some(int) {
        return to.make(call, int);
    }
    let (from, to) = (from.name, to.name);
    call.fallback(0, &format!("Can't convert {from} number {int} to {to} because it's out of {to} bounds"))
}

#[inline(always)]
fn from_bytes(call: &mut Call, &IntegerType { name, size, .. }: &IntegerType) -> Outcome {
    let data = call.data(call.argument(0))?;
    if data.size() == size {
        let bytes = call.machine.heap.untyped(data);
        return call.global_around(name, bytes);
    }
    unlike_size(call, data, name, size)
}

#[cold]
fn unlike_size(call: &mut Call, data: Value, name: &str, size: usize) -> Outcome {
    let reason =
        format!("Can't convert non {size} length bytes to {name}, bytes are {}", dashed(&call.view(data)));
    call.fallback(1, &reason)
}
