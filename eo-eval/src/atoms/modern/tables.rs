//! `table`, which is the store behind `map` and `set`.

use crate::atoms::{Call, Table, once};
use crate::code::NOWHERE;
use crate::heap::{PARENT, Packed, ROW_VALUE};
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

const CODE: usize = 0;
const KEY: usize = 1;
pub(super) const VALUE: usize = ROW_VALUE;

/// The log of the table that the atom belongs to.
#[inline]
fn log(call: &mut Call) -> Outcome<Span> {
    let Value::Object(table) = call.receiver() else { return Err(call.mistyped(call.receiver(), "a table")) };
    call.tuple(call.machine.heap.get(table + call.machine.layout_of(table).first_free))
}

fn size(call: &mut Call) -> Outcome {
    let log = log(call)?;
    let size = call.machine.heap.count_keys(log);
    Ok(call.count(size))
}

fn column(call: &mut Call, column: usize) -> Outcome {
    let log = log(call)?;
    let heap = &mut call.machine.heap;
    let items =
        heap.live_rows(log).into_iter().map(|row| Packed::new(heap.item(log, row + column))).collect();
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

/// The value is evaluated early, so that one that is made of the value before it does not keep every table so far.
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
pub(super) fn with_row(call: &mut Call, table: Ref, log: Span, [code, key, value]: [Value; 3]) -> Value {
    let machine = &mut *call.machine;
    if !value.is_scalar() {
        machine.speculate(value, machine.heap.header(table).low(), 0);
    }
    let log = machine.heap.with_row(log, code, machine.heap.known(key), machine.heap.known(value));
    another(call, table, Value::Tuple(log))
}

/// A copy of the formation of `original`, whose one free attribute is `argument`.
#[inline(always)]
pub(super) fn another(call: &mut Call, original: Ref, argument: Value) -> Value {
    let machine = &mut *call.machine;
    let copy = machine.instantiate(
        machine.heap.header(original).low(),
        machine.heap.get(original + PARENT),
        NOWHERE,
    );
    machine.heap.cells.set(copy + machine.layout_of(copy).first_free, argument);
    Value::Object(copy)
}
