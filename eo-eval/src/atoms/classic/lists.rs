//! Folding and mapping a classic `list`. Where the list holds no real array, or the function is no
//! formation that takes just these arguments, the EO body runs instead.

use eo_syntax::Rule;

use crate::atoms::walks::{self, Arguments};
use crate::atoms::{Call, Table, once};
use crate::code::Code;
use crate::heap::HOME;
use crate::machine::Outcome;
use crate::value::{Span, Value};

/// Each of these has an EO body too, which the analysis reads and a test runs in its place.
pub(super) const SHORTCUTS: Table = &[
    ("collections.list.reduced", once(|call| reduced(call, Arguments::Element))),
    (
        "collections.list.reducedi",
        once(|call| {
            let is_last = call.follows(Rule::PositionComesLast);
            reduced(call, if is_last { Arguments::PositionLast } else { Arguments::PositionFirst })
        }),
    ),
    ("collections.list.mapped.all-images", once(|call| mapped(call, Arguments::Element))),
    ("collections.list.mappedi.all-images", once(|call| mapped(call, Arguments::PositionLast))),
];

fn reduced(call: &mut Call, arguments: Arguments) -> Outcome {
    match operands(call, call.home(), call.argument(1), 1 + arguments.count())? {
        Some((array, function)) if !call.argument(0).is_unset() => {
            walks::reduced(call, array, function, call.argument(0), arguments)
        }
        _ => call.written_body(),
    }
}

fn mapped(call: &mut Call, arguments: Arguments) -> Outcome {
    let method = call.home();
    match operands(call, cell(call, method, HOME), cell(call, method, HOME + 1), arguments.count())? {
        Some((array, function)) => walks::mapped(call, array, function, arguments),
        None => call.written_body(),
    }
}

fn cell(call: &Call, object: Value, cell: usize) -> Value {
    if let Value::Object(object) = object { call.machine.heap.get(object + cell) } else { Value::Unset }
}

/// The array of `list`, and `function` as a formation with `count` free attributes.
fn operands(call: &mut Call, list: Value, function: Value, count: usize) -> Outcome<Option<(Span, Value)>> {
    let items = cell(call, list, HOME + 1);
    if call.once(|call| Ok(Value::truth(is_formation(call, function) && !items.is_unset())))? == Value::False
    {
        return Ok(None);
    }
    let function = call.evaluated(function)?;
    let Value::Object(object) = function else { return Ok(None) };
    let shape = call.machine.shape_of(object);
    let is_vacant = |cell: usize| call.machine.heap.get(object + cell).is_unset();
    if shape.free_count() != count
        || shape.varargs != 0
        || !(shape.first_free..shape.first_bound).all(is_vacant)
    {
        return Ok(None);
    }
    let length = call.take(items, "length")?;
    let Value::Tuple(array) = cell(call, length, HOME) else { return Ok(None) };
    let at = call.take(items, "at")?;
    Ok(matches!(cell(call, at, HOME), Value::Tuple(_)).then_some((array, function)))
}

/// Whether evaluating `function` is sure to be nothing but making a copy of a formation.
fn is_formation(call: &mut Call, function: Value) -> bool {
    let machine = &mut *call.machine;
    match machine.heap.known(function) {
        Value::Thunk(thunk) => {
            let (code, env) = (machine.heap.header(thunk).low(), machine.heap.get(thunk + 1));
            let (Code::Attribute { up, cell }, Value::Object(env)) =
                (machine.program.code[code as usize], env)
            else {
                return false;
            };
            let owner = machine.up(env, up);
            matches!(
                machine.program.code[machine.shape_of(owner).cells[cell as usize] as usize],
                Code::Formation(_)
            )
        }
        other => matches!(other, Value::Object(_)),
    }
}
