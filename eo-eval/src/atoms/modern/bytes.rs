//! `bytes`, and the members of its package.

use eo_syntax::Rule;

use crate::atoms::{Call, Table, bits, each_time, once};
use crate::machine::{Interrupt, Outcome};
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
    ("bytes.size", each_time(|call| call.data(call.receiver()).map(|data| call.count(data.size())))),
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

fn bitwise(call: &mut Call, left: Value, right: Value, combine: impl Fn(u64, u64) -> u64) -> Outcome {
    let (left, right) = (call.data(left)?, call.data(right)?);
    if left.size() != right.size() && call.follows(Rule::SameSizeOperands) {
        return Err(unlike_sizes(call, left.size(), right.size()));
    }
    Ok(bits::combined(&mut call.machine.heap, left, right, combine))
}

#[cold]
fn unlike_sizes(call: &mut Call, left: usize, right: usize) -> Interrupt {
    let name = &call.layout().name;
    call.fail(format!("`{name}` needs operands of one size, but got {left} and {right} bytes"))
}

#[inline(always)]
fn shift(call: &mut Call, bytes: Value, count: Value, direction: i64) -> Outcome {
    let data = call.data(bytes)?;
    let count = match call.follows(Rule::WholePositions) {
        true => call.int(count)?,
        false if call.follows(Rule::Integers) => (call.int(count)? as i32).into(),
        false => (call.number(count)? as i32).into(),
    };
    if i32::try_from(count).is_err() {
        return Err(call.mistyped(Value::Int(count), "a count of bits that fits in 32 bits"));
    }
    Ok(bits::shifted(&mut call.machine.heap, data, count * direction))
}

fn concat(call: &mut Call) -> Outcome {
    let (left, right) = (call.data(call.receiver())?, call.data(call.argument(0))?);
    call.reserve(left.size() + right.size())?;
    Ok(call.machine.heap.concat(left, right))
}

fn eq(call: &mut Call) -> Outcome {
    let (right, left) = (call.as_bytes(call.argument(0))?, call.data(call.receiver())?);
    Ok(call.compared(*call.view(left) == *call.view(right), left, right))
}

fn not(call: &mut Call) -> Outcome {
    let data = call.bytes_data(call.receiver())?;
    Ok(bits::inverted(&mut call.machine.heap, data))
}

fn slice(call: &mut Call) -> Outcome {
    let data = call.data(call.receiver())?;
    let (start, len) = (call.natural(call.argument(0))?, call.natural(call.argument(1))?);
    let size = data.size();
    match start.checked_add(len).filter(|&end| end <= size) {
        Some(end) => Ok(call
            .machine
            .heap
            .written_bytes(|heap, out| out.extend_from_slice(&heap.view(data)[start..end]))),
        None if start <= size && call.follows(Rule::SlicesArePadded) => {
            call.reserve(len)?;
            let mut piece = call.view(data)[start..].to_vec();
            piece.resize(len, 0);
            Ok(call.new_bytes(&piece))
        }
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
