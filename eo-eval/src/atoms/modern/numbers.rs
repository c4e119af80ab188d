//! `number`, and the members of its package.

use std::f64::consts::{E, PI};

use eo_syntax::Rule;

use super::series::Series;
use crate::arithmetic::{self, on_numbers};
use crate::atoms::{Call, Table, each_time, once};
use crate::code::Operation;
use crate::machine::Outcome;
use crate::value::Value;

pub(super) const ATOMS: Table = &[
    ("number.plus", each_time(|call| method(call, Operation::Plus))),
    ("number.times", each_time(|call| method(call, Operation::Times))),
    ("number.div", each_time(|call| method(call, Operation::Div))),
    ("number.gt", each_time(|call| method(call, Operation::Gt))),
    ("number.minus", once(|call| member(call, Operation::Minus))),
    ("number.lt", once(|call| member(call, Operation::Lt))),
    ("number.lte", once(|call| member(call, Operation::Lte))),
    ("number.gte", once(|call| member(call, Operation::Gte))),
    ("number.eq", once(eq)),
    ("number.mod", once(remainder)),
    ("number.power", once(power)),
    ("number.as-i64", once(as_i64)),
    ("number.neg", once(|call| function(call, |number| -number))),
    ("number.abs", once(abs)),
    ("number.floor", once(floor)),
    (
        "number.degrees",
        once(|call| refined(call, |radians| radians * 180.0 / PI, |radians| radians / PI * 180.0)),
    ),
    (
        "number.radians",
        once(|call| refined(call, |degrees| degrees * PI / 180.0, |degrees| degrees / 180.0 * PI)),
    ),
    ("number.sine", once(|call| summed(call, Series::sine, f64::sin))),
    ("number.cosine", once(|call| summed(call, Series::cosine, f64::cos))),
    ("number.arc-sine", once(|call| summed(call, Series::arc_sine, f64::asin))),
    (
        "number.arc-cosine",
        once(|call| summed(call, |series, cosine| PI / 2.0 - series.arc_sine(cosine), f64::acos)),
    ),
    ("number.ln", once(|call| summed(call, Series::ln, f64::ln))),
    (
        "number.exp",
        once(|call| summed(call, |series, exponent| series.power(E, exponent), |exponent| E.powf(exponent))),
    ),
    ("number.sqrt", once(|call| summed(call, Series::sqrt, f64::sqrt))),
    ("number.is-nan", once(|call| property(call, f64::is_nan, false))),
    ("number.is-finite", once(|call| property(call, f64::is_finite, !call.follows(Rule::RefinedNumbers)))),
    ("number.is-integer", once(is_integer)),
];

/// Up to 0.59 these are attributes of objects that decorate their number.
pub(super) const OFFICIAL: Table = &[
    ("angle.sin", each_time(|call| of_receiver(call, f64::sin))),
    ("angle.cos", each_time(|call| of_receiver(call, f64::cos))),
    ("real.sqrt", each_time(|call| of_receiver(call, f64::sqrt))),
    ("real.ln", each_time(|call| of_receiver(call, f64::ln))),
    ("real.acos", each_time(|call| of_receiver(call, f64::acos))),
    ("real.asin", each_time(|call| of_receiver(call, f64::asin))),
    (
        "real.pow",
        each_time(|call| {
            Ok(Value::number(java_power(call.number(call.receiver())?, call.number(call.argument(0))?)))
        }),
    ),
];

fn of_receiver(call: &mut Call, compute: fn(f64) -> f64) -> Outcome {
    Ok(Value::number(compute(call.number(call.receiver())?)))
}

/// A function that some versions compute by a `series`, and the others as the processor does.
fn summed(call: &mut Call, series: fn(Series, f64) -> f64, native: fn(f64) -> f64) -> Outcome {
    let number = call.number(call.argument(0))?;
    Ok(Value::number(if call.follows(Rule::SeriesFunctions) {
        series(Series::of(call), number)
    } else {
        native(number)
    }))
}

/// Java differs from C where the base is 1 or -1.
fn java_power(base: f64, exponent: f64) -> f64 {
    if base.abs() == 1.0 && !exponent.is_finite() { f64::NAN } else { base.powf(exponent) }
}

#[inline(always)]
fn method(call: &mut Call, operation: Operation) -> Outcome {
    computed(call, operation, call.receiver(), call.argument(0))
}

#[inline(always)]
fn member(call: &mut Call, operation: Operation) -> Outcome {
    computed(call, operation, call.argument(0), call.argument(1))
}

/// An infinity takes an `int` for its operand too.
#[inline(always)]
fn computed(call: &mut Call, operation: Operation, left: Value, right: Value) -> Outcome {
    let (left, right) = (call.number(left)?, call.data(right)?);
    let right = match right {
        Value::Int(int) if left.is_infinite() => int as f64,
        _ => call.as_number(right)?,
    };
    Ok(on_numbers(operation, left, right))
}

fn abs(call: &mut Call) -> Outcome {
    let is_unsigned = call.follows(Rule::UnsignedZeroSize);
    function(
        call,
        if is_unsigned { f64::abs } else { |number| if number == 0.0 { number } else { number.abs() } },
    )
}

fn is_integer(call: &mut Call) -> Outcome {
    let number = call.number(call.argument(0))?;
    Ok(Value::truth(
        number.fract() == 0.0 && (call.follows(Rule::FloorRoundsDown) || number as i64 as f64 == number),
    ))
}

fn floor(call: &mut Call) -> Outcome {
    if call.follows(Rule::FloorIsFinite) {
        return function(call, |number| number as i64 as f64);
    }
    let rounds_down = call.follows(Rule::FloorRoundsDown);
    refined(
        call,
        if rounds_down {
            arithmetic::floor
        } else {
            |number| if number.is_finite() { number as i64 as f64 } else { number }
        },
        f64::floor,
    )
}

/// A function that is computed more finely in some versions.
fn refined(call: &mut Call, plain: fn(f64) -> f64, fine: fn(f64) -> f64) -> Outcome {
    function(call, if call.follows(Rule::RefinedNumbers) { fine } else { plain })
}

fn function(call: &mut Call, compute: fn(f64) -> f64) -> Outcome {
    Ok(Value::number(compute(call.number(call.argument(0))?)))
}

/// `otherwise` is the answer for data that is no number.
fn property(call: &mut Call, holds: fn(f64) -> bool, otherwise: bool) -> Outcome {
    let data = call.data(call.argument(0))?;
    Ok(Value::truth(call.as_number_of_size(data).map_or(otherwise, holds)))
}

fn eq(call: &mut Call) -> Outcome {
    let (left, right) = (call.data(call.argument(0))?, call.data(call.argument(1))?);
    let equal = match (call.as_number_of_size(left), call.as_number_of_size(right)) {
        (Some(left), Some(right))
            if call.follows(Rule::AnyNanIsNan) || !super::bytes::is_unusual_nan(left) =>
        {
            left == right
        }
        _ => *call.view(left) == *call.view(right),
    };
    Ok(call.compared(equal, left, right))
}

fn remainder(call: &mut Call) -> Outcome {
    let divisor = call.number(call.argument(1))?;
    if divisor == 0.0 {
        return call.fallback(2, "cannot calculate mod by zero");
    }
    let dividend = call.number(call.argument(0))?;
    Ok(Value::number(arithmetic::modulo(dividend, divisor, call.machine.mode.profile).unwrap_or(f64::NAN)))
}

fn power(call: &mut Call) -> Outcome {
    let exponent = call.number(call.argument(1))?;
    let base = if exponent == 0.0 { 1.0 } else { call.number(call.argument(0))? };
    let is_summed = call.follows(Rule::SeriesFunctions);
    Ok(Value::number(if is_summed {
        Series::of(call).power(base, exponent)
    } else {
        java_power(base, exponent)
    }))
}

fn as_i64(call: &mut Call) -> Outcome {
    let number = call.number(call.argument(0))?;
    let is_clamped = number.is_finite() && !call.follows(Rule::CheckedConversions);
    match whole_part(number).or(is_clamped.then_some(number as i64)) {
        Some(int) => call.global_around("i64", Value::Octets(int as u64)),
        None => beyond_i64(call, number),
    }
}

#[cold]
fn beyond_i64(call: &mut Call, number: f64) -> Outcome {
    let is_short = call.follows(Rule::RefinedNumbers);
    let number = if is_short { format!("{number:.6e}") } else { format!("{number:.6}") };
    call.fallback(1, &format!("Can't convert number {number} to i64 because it's out of i64 bounds"))
}

/// The number rounded towards zero, if that fits.
pub(super) fn whole_part(number: f64) -> Option<i64> {
    (i64::MIN as f64..-(i64::MIN as f64)).contains(&number).then_some(number as i64)
}
