//! `table`, which is the store behind `map` and `set`.

use crate::atoms::{Call, Table, once};
use crate::code::NOWHERE;
use crate::heap::{PARENT, ROW};
use crate::machine::Outcome;
use crate::value::{Ref, Span, Value};

pub(super) const ATOMS: Table = &[
    ("table.size", once(size)),
    ("table.codes", once(|call| column(call, CODE))),
    ("table.keys", once(|call| column(call, KEY))),
    ("table.values", once(|call| column(call, VALUE))),
    ("table.has", once(|call| row(call).map(|(_, row)| Value::truth(row.is_some())))),
    ("table.value", once(value)),
    ("table.with", once(with)),
    ("table.without", once(|call| changed(call, Value::Unset, Value::Unset))),
];

/// Each runs its EO body unless the key and the table are computed, since a map is lazy in both.
pub(super) const SHORTCUTS: Table = &[
    ("map.ctor.has", once(map_has).pure()),
    ("map.ctor.with", once(map_with).pure()),
    ("map.ctor.found.get", once(map_get).pure()),
];

const CODE: usize = 0;
const KEY: usize = 1;
const VALUE: usize = 2;
const _: () = assert!(VALUE < ROW);

/// The log of the table that the atom belongs to.
#[inline]
fn log(call: &mut Call) -> Outcome<Span> {
    let Value::Object(table) = call.receiver() else { return Err(call.mistyped(call.receiver(), "a table")) };
    call.tuple(call.machine.heap.get(table + call.machine.shape_of(table).first_free))
}

fn size(call: &mut Call) -> Outcome {
    let log = log(call)?;
    let size = call.machine.heap.count_keys(log);
    Ok(call.count(size))
}

fn column(call: &mut Call, column: usize) -> Outcome {
    let log = log(call)?;
    let heap = &mut call.machine.heap;
    let items = heap.live_rows(log).into_iter().map(|row| heap.item(log, row + column)).collect();
    Ok(Value::Tuple(heap.tuple_of(items)))
}

/// The log, and where it has the row for the first argument.
#[inline]
fn row(call: &mut Call) -> Outcome<(Span, Option<usize>)> {
    let (code, log) = (call.data(call.argument(0))?, log(call)?);
    Ok((log, call.machine.heap.find_row(log, code)))
}

fn value(call: &mut Call) -> Outcome {
    match row(call)? {
        (log, Some(row)) => Ok(call.element(log, row + VALUE)),
        (_, None) => Ok(call.terminator("The table has no row with this code")),
    }
}

/// The value is ripened, so that one that is made of the value before it does not keep every table so far.
fn with(call: &mut Call) -> Outcome {
    let key = call.once(|call| Ok(call.usable(call.argument(1))))?;
    let value = call.once(|call| Ok(call.usable(call.argument(2))))?;
    changed(call, key, value)
}

#[inline]
fn changed(call: &mut Call, key: Value, value: Value) -> Outcome {
    let (code, log) = (call.data(call.argument(0))?, log(call)?);
    let Value::Object(table) = call.receiver() else { return Ok(Value::Unset) };
    Ok(with_row(call, table, log, [code, key, value]))
}

#[inline(always)]
fn with_row(call: &mut Call, table: Ref, log: Span, [code, key, value]: [Value; 3]) -> Value {
    let machine = &mut *call.machine;
    machine.ripen(value, machine.heap.header(table).low(), 0);
    let log = machine.heap.with_row(log, code, machine.heap.known(key), machine.heap.known(value));
    another(call, table, Value::Tuple(log))
}

/// A copy of the formation of `original`, whose one free attribute is `argument`.
#[inline(always)]
fn another(call: &mut Call, original: Ref, argument: Value) -> Value {
    let machine = &mut *call.machine;
    let copy = machine.instantiate(
        machine.heap.header(original).low(),
        machine.heap.get(original + PARENT),
        NOWHERE,
    );
    machine.heap.cells.set(copy + machine.shape_of(copy).first_free, argument);
    Value::Object(copy)
}

/// The first argument of `object`, as far as it is computed.
#[inline(always)]
fn first_argument(call: &Call, object: Value) -> Value {
    let Value::Object(object) = object else { return Value::Unset };
    call.machine.heap.known(call.machine.heap.get(object + call.machine.shape_of(object).first_free))
}

/// The table of `map` with its log, where those are computed and `key` is plain data. An atom that
/// has been interrupted has chosen its EO body before.
#[inline(always)]
fn at_hand(call: &Call, map: Value, key: Value) -> Option<(Ref, Span)> {
    let mut table = first_argument(call, map);
    if let Value::Object(atom) = table
        && let Some(result) =
            call.machine.known_decoratee(atom).filter(|_| call.machine.shape_of(atom).id != "table")
    {
        table = Value::Object(result);
    }
    match (table, first_argument(call, table)) {
        (Value::Object(table), Value::Tuple(log))
            if key.is_scalar() && call.is_first_run() && call.machine.shape_of(table).id == "table" =>
        {
            Some((table, log))
        }
        _ => None,
    }
}

fn map_has(call: &mut Call) -> Outcome {
    let key = first_argument(call, call.this());
    match at_hand(call, call.receiver(), key) {
        Some((_, log)) => Ok(Value::truth(call.machine.heap.find_row(log, key).is_some())),
        None => call.written_body(),
    }
}

fn map_with(call: &mut Call) -> Outcome {
    let (key, value) = (first_argument(call, call.this()), call.argument(1));
    match (call.receiver(), at_hand(call, call.receiver(), key)) {
        (Value::Object(map), Some((table, log))) if !value.is_unset() => {
            let value = call.usable(value);
            let table = with_row(call, table, log, [key, key, value]);
            Ok(another(call, map, table))
        }
        _ => call.written_body(),
    }
}

fn map_get(call: &mut Call) -> Outcome {
    let Value::Object(found) = call.receiver() else { return call.written_body() };
    let key = first_argument(call, call.receiver());
    let log = at_hand(call, call.machine.heap.get(found + PARENT), key).map(|(_, log)| log);
    match log.and_then(|log| Some((log, call.machine.heap.find_row(log, key)?))) {
        Some((log, row)) => Ok(call.element(log, row + VALUE)),
        None => call.written_body(),
    }
}
