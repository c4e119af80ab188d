//! The mutable cells of classic EO: `memory` and `cage`.

use eo_syntax::Rule;

use crate::atoms::{Call, Table, each_time, once};
use crate::code::Kind;
use crate::machine::Outcome;
use crate::value::{Ref, Value};

pub(super) const ATOMS: Table = &[
    ("memory.@", each_time(|call| content(call, "enclosure"))),
    ("memory.write", each_time(write)),
    ("memory.is-empty", each_time(is_empty)),
    ("cage.is-empty", each_time(is_empty)),
    ("byte-memory", once(byte_cell)),
    ("byte-cell.@", each_time(|call| content(call, "content"))),
    ("byte-cell.write", each_time(write_bytes)),
    ("cage.@", each_time(|call| content(call, "enclosure"))),
    ("cage.write", each_time(encage).storing()),
];

/// The free attributes of a cell: what it holds, and how many bytes it has room for.
const CONTENT: usize = 0;
const ROOM: usize = 1;

fn content(call: &mut Call, name: &str) -> Outcome {
    call.effect();
    call.take(call.home(), name)
}

/// A free attribute of the cell that this `write` belongs to.
fn slot(call: &Call, index: usize) -> (Ref, usize) {
    let Value::Object(cell) = call.home() else { unreachable!("a cell is no plain value") };
    (cell, call.machine.layout_of(cell).first_free + index)
}

fn held(call: &Call, index: usize) -> Value {
    let (object, cell) = slot(call, index);
    call.machine.heap.get(object + cell)
}

fn store(call: &mut Call, index: usize, value: Value) {
    let (object, cell) = slot(call, index);
    call.machine.heap.store(object, cell, value);
    call.effect();
}

fn write(call: &mut Call) -> Outcome {
    let data = call.data(call.argument(0))?;
    store(call, CONTENT, data);
    Ok(if call.follows(Rule::WriteGivesData) { data } else { Value::True })
}

fn bytes(call: &mut Call, data: Value) -> Value {
    if data.is_scalar() { call.machine.heap.untyped(data) } else { data }
}

fn is_empty(call: &mut Call) -> Outcome {
    call.effect();
    Ok(Value::truth(held(call, CONTENT).is_unset()))
}

fn byte_cell(call: &mut Call) -> Outcome {
    if call.argument(0).is_unset() {
        return call.global("org.eolang.byte-cell", &[]);
    }
    let data = call.data(call.argument(0))?;
    let content = [bytes(call, data), Value::Int(data.size() as i64)];
    call.global("org.eolang.byte-cell", &content)
}

fn write_bytes(call: &mut Call) -> Outcome {
    let data = call.data(call.argument(0))?;
    let room = if let Value::Int(room) = held(call, ROOM) { room as usize } else { data.size() };
    if data.size() > room {
        let size = data.size();
        return Err(
            call.fail(format!("Can't write to memory {size} bytes because {room} were already allocated"))
        );
    }
    store(call, ROOM, Value::Int(room as i64));
    let bytes = bytes(call, data);
    store(call, CONTENT, bytes);
    Ok(bytes)
}

fn encage(call: &mut Call) -> Outcome {
    let object = call.usable(call.argument(0));
    let held = call.once(|call| Ok(held(call, CONTENT)))?;
    if call.follows(Rule::CageKeepsFormation) && !held.is_unset() {
        let (held, new) = (call.evaluated(held)?, call.evaluated(object)?);
        if let (Some(held), Some(new)) = (formation(call, held), formation(call, new))
            && held != new
        {
            let problem = format!("formed by {new} because object formed by {held} was saved before");
            return Err(call.fail(format!("Can't write an object {problem}")));
        }
    }
    store(call, CONTENT, object);
    Ok(Value::True)
}

/// The name of the formation that `value` is a copy of. A call of the library may have been replaced
/// by its result, so nothing is said of one.
fn formation(call: &Call, value: Value) -> Option<String> {
    match value {
        Value::Object(object) => {
            let layout = call.machine.layout_of(object);
            (!call.machine.program.is_built_in(layout)).then(|| layout.name.to_string())
        }
        _ => Kind::of(value).map(|kind| kind.id(call.machine.mode.profile).into()),
    }
}
