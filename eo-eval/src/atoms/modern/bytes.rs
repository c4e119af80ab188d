//! `bytes`, and the members of its package.

use eo_syntax::Rule;

use crate::arithmetic;
use crate::atoms::{Call, Table, each_time, once};
use crate::machine::Outcome;
use crate::render::dashed;
use crate::value::Value;

pub(super) const ATOMS: Table = &[
    ("bytes.and", each_time(|call| bitwise(call, call.receiver(), call.argument(0), |a, b| a & b))),
    ("bytes.or", each_time(|call| bitwise(call, call.receiver(), call.argument(0), |a, b| a | b))),
    ("bytes.xor", each_time(|call| bitwise(call, call.argument(0), call.argument(1), |a, b| a ^ b))),
    ("bytes.right", each_time(|call| shift(call, call.receiver(), call.argument(0), 1))),
    ("bytes.left", once(|call| shift(call, call.argument(0), call.argument(1), -1))),
    ("bytes.concat", each_time(concat)),
    ("bytes.eq", each_time(eq)),
    ("bytes.not", each_time(not)),
    (
        "bytes.size",
        each_time(|call| call.data(call.receiver()).map(|data| call.count(call.view(data).len()))),
    ),
    ("bytes.slice", each_time(slice)),
    ("bytes.array", once(array)),
    ("bytes.as-bool", once(as_bool)),
    ("bytes.as-number", once(as_number)),
    ("bytes.hash", once(hash)),
];

pub(super) const OFFICIAL: Table = &[
    ("bytes.as-float", once(as_number)),
    ("bytes.as-int", once(|call| call.int(call.argument(0)).map(Value::Int))),
    ("bytes.as-string", once(|call| call.data(call.argument(0)).map(|data| call.machine.heap.as_text(data)))),
];

fn bitwise(call: &mut Call, left: Value, right: Value, combine: fn(u8, u8) -> u8) -> Outcome {
    let (left, right) = (call.data(left)?, call.data(right)?);
    let (left, right) = (call.view(left), call.view(right));
    if left.len() != right.len() {
        let (name, sizes) = (&call.shape().name, (left.len(), right.len()));
        return Err(call.fail(format!(
            "`{name}` needs operands of one size, but got {} and {} bytes",
            sizes.0, sizes.1
        )));
    }
    let bytes: Vec<u8> = left.iter().zip(right.iter()).map(|(&left, &right)| combine(left, right)).collect();
    Ok(call.new_bytes(&bytes))
}

fn shift(call: &mut Call, bytes: Value, bits: Value, direction: i64) -> Outcome {
    let (data, bits) = (call.data(bytes)?, call.int(bits)?);
    if i32::try_from(bits).is_err() {
        return Err(call.mistyped(Value::Int(bits), "a count of bits that fits in 32 bits"));
    }
    let bytes = arithmetic::shifted(&call.view(data), bits * direction);
    Ok(call.new_bytes(&bytes))
}

fn concat(call: &mut Call) -> Outcome {
    let (left, right) = (call.data(call.receiver())?, call.data(call.argument(0))?);
    call.reserve(call.view(left).len() + call.view(right).len())?;
    Ok(call.machine.heap.concat(left, right))
}

fn eq(call: &mut Call) -> Outcome {
    let (right, left) = (call.as_bytes(call.argument(0))?, call.data(call.receiver())?);
    Ok(call.compared(*call.view(left) == *call.view(right), left, right))
}

fn not(call: &mut Call) -> Outcome {
    let flipped: Vec<u8> = call.bytes(call.receiver())?.into_iter().map(|byte| !byte).collect();
    Ok(call.new_bytes(&flipped))
}

fn slice(call: &mut Call) -> Outcome {
    let data = call.data(call.receiver())?;
    let (start, len) = (call.natural(call.argument(0))?, call.natural(call.argument(1))?);
    let size = call.view(data).len();
    match call.view(data).get(start..start.saturating_add(len)).map(<[u8]>::to_vec) {
        Some(bytes) => Ok(call.new_bytes(&bytes)),
        None => call.fallback(
            2,
            &format!("cannot slice '{len}' bytes from offset '{start}' of bytes of size {size}"),
        ),
    }
}

fn array(call: &mut Call) -> Outcome {
    let bytes = call.bytes(call.argument(0))?;
    call.reserve(bytes.len() * size_of::<Value>())?;
    let items: Vec<Value> = bytes.iter().map(|&byte| call.new_bytes(&[byte])).collect();
    Ok(call.new_tuple(items))
}

fn as_bool(call: &mut Call) -> Outcome {
    let data = call.data(call.argument(0))?;
    Ok(Value::truth(*call.view(data) == [1]))
}

fn as_number(call: &mut Call) -> Outcome {
    let data = call.data(call.argument(0))?;
    match call.as_number_of_size(data) {
        Some(number) if is_unusual_nan(number) && !call.follows(Rule::AnyNanIsNan) => {
            call.global("number", &[Value::Octets(number.to_bits())])
        }
        Some(number) => Ok(Value::number(number)),
        None => {
            let reason = format!(
                "Can't convert non 8 length bytes to a number, bytes are {}",
                dashed(&call.view(data))
            );
            call.fallback(1, &reason)
        }
    }
}

pub(super) fn is_unusual_nan(number: f64) -> bool {
    number.is_nan() && number.to_bits() != 0x7FF8 << 48
}

fn hash(call: &mut Call) -> Outcome {
    let data = call.as_bytes(call.argument(0))?;
    Ok(hash_code(&call.view(data)))
}

pub(super) fn hash_code(bytes: &[u8]) -> Value {
    Value::number(
        bytes.iter().fold(0i64, |code, &byte| code.wrapping_mul(31).wrapping_add(byte.into())) as f64
    )
}
