//! `array`, `bytes`, `string` and `char` of classic EO. Strings are indexed in UTF-16 units.

use eo_syntax::Rule;

use super::numbers::{AS_BYTES, EQ};
use super::{operands, refuse};
use crate::atoms::{Call, Table, bits, each_time, units};
use crate::machine::Outcome;
use crate::value::{Span, Value};

pub(super) const ATOMS: Table = &[
    ("array.length", each_time(|call| Ok(Value::Int(call.tuple(call.receiver())?.len() as i64)))),
    ("array.at", each_time(at)),
    ("array.with", each_time(with)),
    ("array.head", each_time(|call| filled(call).map(|array| Value::Tuple(call.machine.heap.tail(array))))),
    ("array.tail", each_time(|call| filled(call).map(|array| call.element(array, array.len() - 1)))),
    ("bytes.as-char", each_time(as_char)),
    ("bytes.eq", EQ),
    ("bytes.size", each_time(|call| Ok(Value::Int(call.bytes_data(call.receiver())?.size() as i64)))),
    ("bytes.slice", each_time(slice_bytes)),
    ("bytes.concat", each_time(concat)),
    ("bytes.and", each_time(|call| bitwise(call, |ours, theirs| ours & theirs))),
    ("bytes.or", each_time(|call| bitwise(call, |ours, theirs| ours | theirs))),
    ("bytes.xor", each_time(|call| bitwise(call, |ours, theirs| ours ^ theirs))),
    ("bytes.not", each_time(not)),
    ("bytes.right", each_time(right)),
    ("bytes.as-string", each_time(as_string)),
    ("bytes.as-int", each_time(|call| Ok(Value::Int(i64::from_be_bytes(octets(call)?))))),
    ("bytes.as-float", each_time(|call| Ok(Value::number(f64::from_be_bytes(octets(call)?))))),
    ("bytes.as-hash", each_time(hash)),
    ("string.eq", EQ),
    ("string.as-bytes", AS_BYTES),
    ("string.length", each_time(length)),
    ("string.slice", each_time(slice_string)),
    ("string.toInt", each_time(|call| parsed(call, "an int", |text| text.parse().ok().map(Value::Int)))),
    (
        "string.toFloat",
        each_time(|call| parsed(call, "a float", |text| text.trim().parse().ok().map(Value::number))),
    ),
    ("char.as-string", each_time(|call| call.text(call.receiver()).map(|text| call.new_text(text)))),
];

fn at(call: &mut Call) -> Outcome {
    let (array, index) = (call.tuple(call.receiver())?, call.int(call.argument(0))?);
    let (len, is_backwards) = (array.len(), index < 0 && call.follows(Rule::NegativePositions));
    let position = if is_backwards { index + len as i64 } else { index };
    if let Some(position) = usize::try_from(position).ok().filter(|&position| position < len) {
        return Ok(call.element(array, position));
    }
    // Programs catch these errors and compare their texts, so they are the official ones.
    let noun = call.layout().name.rsplit('.').nth(1).unwrap_or("array");
    let message = match len {
        0 if !call.checks_types() => "Can't get an object from the empty tuple".into(),
        _ if !call.checks_types() => "Given index is out of tuple bounds".into(),
        _ if is_backwards => format!("Can't #at({index}) the {position}th element of the {noun}"),
        _ if call.follows(Rule::PositionsInErrors) => {
            let nth = index.saturating_add(1);
            format!("Can't #at({index}) the {nth}th element of the {noun}, there are just {len} of them")
        }
        _ => format!("Can't at() the {index}th element of the {noun}, there are just {len} of them"),
    };
    refuse(call, message)
}

/// The receiver, which must have an element.
fn filled(call: &mut Call) -> Outcome<Span> {
    let array = call.tuple(call.receiver())?;
    if array.len() == 0 {
        return Err(call.fail(format!("the empty tuple has no `{}`", call.layout().short_name())));
    }
    Ok(array)
}

fn hash(call: &mut Call) -> Outcome {
    let (bytes, reads) = (call.bytes(call.receiver())?, call.follows(Rule::HashReadsBytes));
    let step = |code: i64, byte: &u8| {
        code.wrapping_mul(31).wrapping_add(if reads { (*byte as i8).into() } else { 0 })
    };
    Ok(Value::Int(bytes.iter().fold(1, step)))
}

fn as_char(call: &mut Call) -> Outcome {
    let bytes = call.bytes(call.receiver())?;
    let first = String::from_utf8_lossy(&bytes).chars().find(|&char| char != '\0');
    Ok(Value::Char(first.unwrap_or_default().into()))
}

fn with(call: &mut Call) -> Outcome {
    let (array, item) = (call.tuple(call.receiver())?, call.usable(call.argument(0)));
    Ok(Value::Tuple(call.machine.heap.with(array, item)))
}

/// A slice that runs over the end is padded with zeros.
fn slice_bytes(call: &mut Call) -> Outcome {
    let (start, len) = (call.natural(call.argument(0))?, call.natural(call.argument(1))?);
    let data = call.bytes_data(call.receiver())?;
    if start > data.size() {
        return Err(call.fail(format!("a slice cannot start at {start} in {} bytes", data.size())));
    }
    call.reserve(len)?;
    Ok(call.machine.heap.written_bytes(|heap, slice| {
        slice.extend(heap.view(data)[start..].iter().copied().chain(std::iter::repeat(0)).take(len))
    }))
}

fn is_bytes(call: &Call, data: Value) -> bool {
    matches!(data, Value::Bytes(_) | Value::Octets(_)) || data.is_scalar() && !call.checks_types()
}

fn concat(call: &mut Call) -> Outcome {
    let (left, right) = (call.data(call.receiver())?, call.data(call.argument(0))?);
    if let Some(other) = [left, right].into_iter().find(|&it| !is_bytes(call, it)) {
        return Err(call.mistyped(other, "bytes"));
    }
    call.reserve(call.view(left).len() + call.view(right).len())?;
    Ok(call.machine.heap.concat(left, right))
}

/// The result is as long as the receiver; a shorter operand leaves the rest of it alone.
fn bitwise(call: &mut Call, combine: fn(u64, u64) -> u64) -> Outcome {
    let (receiver, operands) = (call.data(call.receiver())?, operands(call)?);
    let mut bytes =
        if receiver.is_scalar() { call.machine.heap.untyped(receiver) } else { call.new_bytes(&[]) };
    for operand in operands {
        if !is_bytes(call, operand) {
            return Err(call.mistyped(operand, "bytes"));
        }
        bytes = bits::combined(&mut call.machine.heap, bytes, operand, combine);
    }
    Ok(bytes)
}

fn not(call: &mut Call) -> Outcome {
    let data = call.bytes_data(call.receiver())?;
    Ok(bits::inverted(&mut call.machine.heap, data))
}

fn right(call: &mut Call) -> Outcome {
    let (data, count) = (call.bytes_data(call.receiver())?, call.int(call.argument(0))?);
    Ok(bits::shifted(&mut call.machine.heap, data, (count as i32).into()))
}

fn as_string(call: &mut Call) -> Outcome {
    let data = call.bytes_data(call.receiver())?;
    if call.machine.heap.is_utf8(data) {
        return Ok(call.machine.heap.as_text(data));
    }
    Ok(call.new_text(String::from_utf8_lossy(&call.view(data)).into_owned()))
}

fn octets(call: &mut Call) -> Outcome<[u8; 8]> {
    let data = call.data(call.receiver())?;
    (*call.view(data)).try_into().map_err(|_| call.mistyped(data, "8 bytes"))
}

fn length(call: &mut Call) -> Outcome {
    let text = call.data(call.receiver())?;
    units::measured(call, text).map(|(length, _)| Value::Int(length as i64))
}

fn slice_string(call: &mut Call) -> Outcome {
    let text = call.data(call.receiver())?;
    let (length, is_ascii) = units::measured(call, text)?;
    let (start, len) = (call.int(call.argument(0))?, call.int(call.argument(1))?);
    let end = start.saturating_add(len);
    let problem = if start < 0 {
        format!("Start index must be greater than 0 but was {start}")
    } else if len < 0 {
        format!("End index must be greater or equal to start but was {end} < {start}")
    } else if end as usize > length {
        format!("Start index + length must not exceed string length but was {end} > {length}")
    } else if is_ascii {
        let range = start as usize..end as usize;
        return Ok(Value::Text(
            call.machine.heap.written(|heap, piece| piece.extend_from_slice(&heap.view(text)[range])),
        ));
    } else {
        let piece = units::piece(call, text, start as usize, len as usize);
        return Ok(call.new_text(piece));
    };
    refuse(call, problem)
}

fn parsed(call: &mut Call, wanted: &str, parse: fn(&str) -> Option<Value>) -> Outcome {
    let text = call.text(call.receiver())?;
    parse(&text).ok_or_else(|| call.fail(format!("{text:?} does not spell {wanted}")))
}
