//! The atoms of `math`, and the buckets of `collections.multimap`.

use std::hash::{BuildHasher, RandomState};

use super::formatting::shown;
use super::refuse;
use crate::atoms::{Call, Table, each_time};
use crate::machine::Outcome;
use crate::value::Value;

pub(super) const ATOMS: Table = &[
    ("math.angle.sin", each_time(|call| Ok(Value::number(radians(call)?.sin())))),
    ("math.angle.cos", each_time(|call| Ok(Value::number(radians(call)?.cos())))),
    ("math.number.is-int", each_time(|call| Ok(Value::truth(matches!(own(call)?, Value::Int(_)))))),
    ("math.number.is-float", each_time(|call| Ok(Value::truth(matches!(own(call)?, Value::Number(_)))))),
    (
        "math.number.abs",
        each_time(|call| mapped(call, i64::wrapping_abs, |it| if it < 0.0 { -it } else { it })),
    ),
    (
        "math.number.signum",
        each_time(|call| mapped(call, i64::signum, |it| if it == 0.0 { 0.0 } else { it.signum() })),
    ),
    ("math.number.mod", each_time(remainder)),
    ("math.number.pow", each_time(power)),
    ("math.number.as-float", each_time(|call| own_float(call).map(Value::number))),
    ("math.number.as-int", each_time(as_int)),
    ("math.number.as-string", each_time(|call| own(call).map(|data| call.new_text(shown(call, data))))),
    ("math.number.is-nan", each_time(|call| tested(call, f64::is_nan))),
    ("math.number.is-infinite", each_time(|call| tested(call, f64::is_infinite))),
    ("math.number.power", each_time(exact_power)),
    ("math.number.sqrt", each_time(|call| wrapped(call, f64::sqrt))),
    ("math.number.ln", each_time(|call| wrapped(call, f64::ln))),
    ("math.number.exp", each_time(|call| Ok(Value::number(own_float(call)?.exp())))),
    ("math.number.arccos", each_time(|call| Ok(Value::number(own_float(call)?.acos())))),
    ("math.number.log", each_time(logarithm)),
    ("collections.hash-code-of", each_time(hash_code)),
    ("dice", each_time(|call| Ok(Value::number(drawn(call) as f64 / (1u64 << f64::MANTISSA_DIGITS) as f64)))),
    ("math.random.pseudo", each_time(pseudo)),
    ("collections.multimap.rebuild", each_time(buckets)),
];

fn radians(call: &mut Call) -> Outcome<f64> {
    let angle = call.take(call.home(), "f")?;
    call.number(angle)
}

fn own(call: &mut Call) -> Outcome {
    let number = call.take(call.home(), "n")?;
    call.data(number)
}

pub(super) fn widened(call: &mut Call, data: Value) -> Outcome<f64> {
    match data {
        Value::Int(int) => Ok(int as f64),
        Value::Number(float) => Ok(float.get()),
        Value::Octets(bits) if !call.checks_types() => Ok(f64::from_bits(bits)),
        _ => Err(call.mistyped(data, "an int or a float")),
    }
}

fn mapped(call: &mut Call, on_int: fn(i64) -> i64, on_float: fn(f64) -> f64) -> Outcome {
    match own(call)? {
        Value::Int(int) => Ok(Value::Int(on_int(int))),
        data => Ok(Value::number(on_float(widened(call, data)?))),
    }
}

fn as_int(call: &mut Call) -> Outcome {
    match own(call)? {
        int @ Value::Int(_) => Ok(int),
        data => Ok(Value::Int(widened(call, data)? as i64)),
    }
}

fn remainder(call: &mut Call) -> Outcome {
    let divisor = call.int(call.argument(0))?;
    if divisor == 0 {
        return refuse(call, "mod by zero");
    }
    let dividend = own(call)?;
    Ok(Value::Int(call.as_int(dividend)?.wrapping_rem(divisor)))
}

/// Even an `int` goes through a `float`, as in Java's `Math.pow`.
fn power(call: &mut Call) -> Outcome {
    let (base, exponent) = (own(call)?, call.data(call.argument(0))?);
    let exponent = widened(call, exponent)?;
    if base == Value::Int(0) && exponent < 0.0 {
        return refuse(call, "0 cannot be raised to a negative power");
    }
    let result = widened(call, base)?.powf(exponent);
    Ok(if matches!(base, Value::Int(_)) { Value::Int(result as i64) } else { Value::number(result) })
}

fn own_float(call: &mut Call) -> Outcome<f64> {
    own(call).and_then(|data| widened(call, data))
}

fn tested(call: &mut Call, test: fn(f64) -> bool) -> Outcome {
    Ok(Value::truth(matches!(own(call)?, Value::Number(number) if test(number.get()))))
}

fn wrapped(call: &mut Call, function: fn(f64) -> f64) -> Outcome {
    let result = Value::number(function(own_float(call)?));
    call.global("org.eolang.math.number", &[result])
}

fn logarithm(call: &mut Call) -> Outcome {
    let (number, base) = (own_float(call)?, call.data(call.argument(0))?);
    Ok(Value::number(number.log(widened(call, base)?)))
}

fn exact_power(call: &mut Call) -> Outcome {
    let (base, exponent) = (own(call)?, call.data(call.argument(0))?);
    if let (Value::Int(base), Value::Int(exponent)) = (base, exponent)
        && let Ok(exponent) = u32::try_from(exponent)
    {
        return Ok(Value::Int(base.wrapping_pow(exponent)));
    }
    let (base, exponent) = (widened(call, base)?, widened(call, exponent)?);
    let is_undefined = base.is_nan() || exponent.is_nan() || base < 0.0 && exponent == f64::INFINITY;
    Ok(Value::number(if is_undefined { f64::NAN } else { base.powf(exponent) }))
}

/// Java's codes for a `bool` and for eight bytes, and for any others one that follows their size.
fn hash_code(call: &mut Call) -> Outcome {
    let data = call.as_bytes(call.argument(0))?;
    let bytes = call.view(data);
    Ok(Value::Int(match (&*bytes, <[u8; 8]>::try_from(&*bytes).map(u64::from_be_bytes)) {
        ([1], _) => 1231,
        ([0], _) => 1237,
        (_, Ok(bits)) => (bits ^ bits >> 32) as i64,
        (bytes, _) => 31i64.wrapping_pow(bytes.len() as u32),
    }))
}

fn pseudo(call: &mut Call) -> Outcome {
    let seed = drawn(call);
    call.global("org.eolang.math.random", &[Value::Int(seed as i64)])
}

/// As many random bits as a `float` has digits.
fn drawn(call: &mut Call) -> u64 {
    call.effect();
    RandomState::new().hash_one(()) >> (u64::BITS - f64::MANTISSA_DIGITS)
}

fn buckets(call: &mut Call) -> Outcome {
    let (hashes, pairs) = (call.all_data(call.argument(0))?, call.tuple(call.argument(1))?);
    if hashes.len() != pairs.len() {
        return Err(call.fail(format!(
            "{} pairs need as many hash codes, not {}",
            pairs.len(),
            hashes.len()
        )));
    }
    let mut buckets = vec![Vec::new(); pairs.len()];
    for (index, hash) in hashes.into_iter().enumerate() {
        let bucket = call.as_int(hash)?.unsigned_abs() % pairs.len() as u64;
        buckets[bucket as usize].push(call.element(pairs, index));
    }
    let buckets: Vec<Value> = buckets.into_iter().map(|bucket| call.new_tuple(bucket)).collect();
    Ok(call.new_tuple(buckets))
}
