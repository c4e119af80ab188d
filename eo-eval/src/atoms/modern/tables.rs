//! `table`, which is the store behind `map` and `set`.

use crate::atoms::{Call, Table, once};
use crate::heap::{PARENT, ROW};
use crate::machine::Outcome;
use crate::value::{Span, Value};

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
    let (Value::Object(table), machine) = (call.receiver(), &mut *call.machine) else {
        return Ok(Value::Unset);
    };
    let (code, shape) = (machine.heap.untyped(code), machine.heap.header(table).low());
    machine.ripen(value, shape, 0);
    let (key, value) = (machine.heap.known(key), machine.heap.known(value));
    let log = Value::Tuple(machine.heap.with_row(log, code, key, value));
    let table = machine.instantiate(shape, machine.heap.get(table + PARENT), crate::code::NOWHERE);
    machine.heap.cells.set(table + machine.shape_of(table).first_free, log);
    Ok(Value::Object(table))
}
