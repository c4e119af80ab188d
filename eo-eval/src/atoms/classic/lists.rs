//! Folding, mapping and cutting a classic `list`. Where the list holds no real array, or the function is no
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
    ("collections.list.reduced", once(|call| reduced(call, Arguments::Element)).folding()),
    (
        "collections.list.reducedi",
        once(|call| {
            let is_last = call.follows(Rule::PositionComesLast);
            reduced(call, if is_last { Arguments::PositionLast } else { Arguments::PositionFirst })
        }),
    ),
    (
        "collections.list.head",
        once(|call| {
            sublist(call, |count, len| Some(if count < 0 { (len + count, len) } else { (0, count) }))
        }),
    ),
    ("collections.list.tail", once(|call| sublist(call, |count, len| Some((len.checked_sub(count)?, len))))),
    ("collections.list.without", once(without_end)),
    ("collections.list.withouti", once(without_end)),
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

pub(super) fn cell(call: &Call, object: Value, cell: usize) -> Value {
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
    let layout = call.machine.layout_of(object);
    let is_vacant = |cell: usize| call.machine.heap.get(object + cell).is_unset();
    if layout.free_count() != count
        || layout.varargs != 0
        || !(layout.first_free..layout.first_bound).all(is_vacant)
    {
        return Ok(None);
    }
    Ok(array_of(call, items)?.map(|array| (array, function)))
}

/// The array that answers for the `length` and the `at` of `items`, if one does.
pub(super) fn array_of(call: &mut Call, items: Value) -> Outcome<Option<Span>> {
    if items.is_unset() {
        return Ok(None);
    }
    let length = call.take(items, "length")?;
    let Value::Tuple(array) = cell(call, length, HOME) else { return Ok(None) };
    let at = call.take(items, "at")?;
    Ok(matches!(cell(call, at, HOME), Value::Tuple(_)).then_some(array))
}

/// The elements in the range that `kept` gives for the first argument and the length, if it gives one.
fn part(call: &mut Call, kept: fn(i64, i64) -> Option<(i64, i64)>) -> Outcome<Option<Value>> {
    let Some(array) = array_of(call, cell(call, call.home(), HOME + 1))? else { return Ok(None) };
    let Value::Int(index) = call.once(|call| Ok(call.machine.settled_data(call.argument(0))))? else {
        return Ok(None);
    };
    let Some(ends) = kept(index, array.len() as i64) else { return Ok(None) };
    let [start, end] = [ends.0, ends.1].map(|end| end.clamp(0, array.len() as i64) as usize);
    let heap = &mut call.machine.heap;
    let part = heap.shared_part(array, start..end).unwrap_or_else(|| {
        let mut items = heap.spare_items(end - start);
        heap.copy_items(array, start..end, &mut items);
        heap.tuple_of(items)
    });
    Ok(Some(Value::Tuple(part)))
}

fn sublist(call: &mut Call, kept: fn(i64, i64) -> Option<(i64, i64)>) -> Outcome {
    match part(call, kept)? {
        Some(part) => call.global("org.eolang.collections.list", &[part]),
        None => call.written_body(),
    }
}

/// `without`, which is `withouti` once another object has that name.
fn without_end(call: &mut Call) -> Outcome {
    let Value::Object(list) = call.home() else { return call.written_body() };
    let renamed = call.machine.program.symbol("withouti");
    let by_position = call.layout().short_name() == "withouti"
        || !call.machine.layout_of(list).members.contains_key(&renamed);
    let kept = |index, len| (index == 0).then_some((1, len)).or((index == len - 1).then_some((0, index)));
    let part = if by_position { part(call, kept)? } else { None };
    part.map_or_else(|| call.written_body(), Ok)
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
                machine.program.code[machine.layout_of(owner).cells[cell as usize] as usize],
                Code::Formation(_)
            )
        }
        other => matches!(other, Value::Object(_)),
    }
}
