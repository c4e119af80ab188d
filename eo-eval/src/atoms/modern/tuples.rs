//! Short cuts for the members of `tuple` that cut, join and search, and for `range.naturals`. Each
//! runs its EO body unless its positions are whole numbers that are at hand.

use std::ops::Range;

use crate::arithmetic::small_natural;
use crate::atoms::{Call, Table, once};
use crate::heap::{CELL_SIZE, Packed};
use crate::machine::Outcome;
use crate::value::{Span, Value};

pub(super) const SHORTCUTS: Table = &[
    ("range.naturals", once(naturals).pure()),
    ("tuple.back", once(back).pure()),
    ("tuple.concat", once(concat).pure()),
    ("tuple.contains", once(|call| search(call, false, |_, found| Value::truth(found.is_some()))).pure()),
    ("tuple.front", once(front).pure()),
    ("tuple.index-of", once(|call| search(call, false, index)).pure()),
    ("tuple.last-index-of", once(|call| search(call, true, index)).pure()),
    ("tuple.slice", once(slice).pure()),
    ("tuple.withi", once(inserted).pure()),
    ("tuple.withouti", once(removed).pure()),
];

/// The first argument, if it is a tuple that is at hand.
#[inline(always)]
fn list(call: &mut Call) -> Outcome<Option<Span>> {
    let list = call.once(|call| {
        let mut list = call.early_argument(call.object, 0);
        // The members of `tuple` have none of the attributes that a tuple has.
        for _ in 0..8 {
            let Value::Object(object) = list else { break };
            let layout = call.machine.layout_of(object);
            match crate::heap::collector::decoratee(&call.machine.heap, object, layout) {
                Some(next) if layout.id.starts_with("tuple.") => list = next,
                _ => break,
            }
        }
        Ok(list)
    })?;
    Ok(if let Value::Tuple(list) = list { Some(list) } else { None })
}

/// The argument at `index`, if it is a whole number that is at hand, and has no minus sign.
#[inline(always)]
fn offset(call: &mut Call, index: usize) -> Outcome<Option<usize>> {
    position(call, index).map(natural)
}

/// The argument at `index`, as far as it can be computed early. A collection that is due comes first, since
/// it would keep that from being tried.
#[inline(always)]
fn position(call: &mut Call, index: usize) -> Outcome {
    if call.is_first_run() && call.machine.must_pause() {
        return Err(call.again());
    }
    call.once(|call| Ok(call.early_argument(call.object, index)))
}

#[inline(always)]
fn natural(value: Value) -> Option<usize> {
    let natural = value.as_number().and_then(small_natural);
    natural.filter(|&it| Value::number(it.into()) == value && it <= i32::MAX as u32).map(|it| it as usize)
}

fn naturals(call: &mut Call) -> Outcome {
    let made = call.once(|call| {
        let Value::Object(range) = call.machine.heap.known(call.argument(0)) else { return Ok(Value::Unset) };
        let layout = call.machine.layout_of(range);
        if layout.id != "range" || !call.machine.program.is_built_in(layout) {
            return Ok(Value::Unset);
        }
        let [start, end] = [0, 1].map(|index| {
            let end = call.early_argument(range, index);
            natural(call.machine.settled_data(end))
        });
        let (Some(start), Some(end)) = (start, end) else { return Ok(Value::Unset) };
        call.reserve(end.saturating_sub(start) * CELL_SIZE)?;
        Ok(call.new_tuple((start..end).map(Value::count)))
    })?;
    if made.is_unset() { call.written_body() } else { Ok(made) }
}

/// A tuple of the elements of `list` in two ranges, with `between` between them.
#[inline(always)]
fn spliced(
    call: &mut Call,
    list: Span,
    first: Range<usize>,
    between: Option<Value>,
    last: Range<usize>,
) -> Outcome {
    let len = first.len() + usize::from(between.is_some()) + last.len();
    let heap = &mut call.machine.heap;
    let (is_whole, kept) = match (first.is_empty(), last.is_empty()) {
        (true, _) => (between.is_none(), last.clone()),
        (_, is_whole) => (is_whole, first.clone()),
    };
    if is_whole && let Some(part) = heap.shared_part(list, kept) {
        return Ok(Value::Tuple(between.map_or(part, |item| heap.with(part, item))));
    }
    call.reserve(len * CELL_SIZE)?;
    let mut items = call.machine.heap.spare_items(len);
    take(call, list, first, &mut items);
    items.extend(between.map(Packed::new));
    take(call, list, last, &mut items);
    Ok(Value::Tuple(call.machine.heap.tuple_of(items)))
}

/// Adds the elements of `list` in `range` to those of another tuple. An unnamed formation gets the `^`
/// that `at` would give it, and an element that has been computed to data becomes that data.
#[inline(always)]
fn take(call: &mut Call, list: Span, range: Range<usize>, items: &mut Vec<Packed>) {
    let start = items.len();
    call.machine.heap.copy_items(list, range.clone(), items);
    for (index, item) in range.zip(&mut items[start..]) {
        match item.get() {
            Value::Orphan(_) => *item = Packed::new(call.element(list, index)),
            thunk @ Value::Thunk(_)
                if let data = call.machine.heap.known(thunk)
                    && data.is_scalar() =>
            {
                *item = Packed::new(data)
            }
            _ => {}
        }
    }
}

#[inline(always)]
fn part(call: &mut Call, list: Span, start: usize, end: usize) -> Outcome {
    let end = end.min(list.len());
    spliced(call, list, start.min(end)..end, None, 0..0)
}

/// A negative end counts from the end of the tuple.
fn slice(call: &mut Call) -> Outcome {
    let list = call.tuple(call.argument(0))?;
    let place = |end: Value| match end.as_number() {
        Some(end) if end < 0.0 => natural(Value::number(-end)).map(|back| list.len().saturating_sub(back)),
        _ => natural(end),
    };
    match (place(position(call, 1)?), place(position(call, 2)?)) {
        (Some(start), Some(end)) => part(call, list, start, end),
        _ => call.written_body(),
    }
}

fn front(call: &mut Call) -> Outcome {
    match (offset(call, 1)?, list(call)?) {
        (Some(count), Some(list)) => part(call, list, 0, count),
        _ => call.written_body(),
    }
}

fn back(call: &mut Call) -> Outcome {
    match (offset(call, 1)?, list(call)?) {
        (Some(count), Some(list)) if count <= list.len() => part(call, list, list.len() - count, list.len()),
        _ => call.written_body(),
    }
}

/// `withi`. The item is evaluated early, so that one that is made of the tuple before does not keep every tuple so far.
fn inserted(call: &mut Call) -> Outcome {
    match (offset(call, 1)?, list(call)?, call.argument(2)) {
        (Some(index), Some(list), item) if index <= list.len() && !item.is_unset() => {
            let item = call.early_argument(call.object, 2);
            let item = call.usable(item);
            spliced(call, list, 0..index, Some(item), index..list.len())
        }
        _ => call.written_body(),
    }
}

/// `withouti`
fn removed(call: &mut Call) -> Outcome {
    let list = call.tuple(call.argument(0))?;
    let Some(index) = offset(call, 1)? else { return call.written_body() };
    spliced(call, list, 0..index.min(list.len()), None, (index + 1).min(list.len())..list.len())
}

/// The new elements are evaluated early too.
fn concat(call: &mut Call) -> Outcome {
    let Some(list) = list(call)?.filter(|_| !call.argument(1).is_unset()) else { return call.written_body() };
    let passed = call.tuple(call.argument(1))?;
    call.reserve(passed.len() * CELL_SIZE)?;
    if call.machine.heap.has_references(passed) {
        let (layout, cell) = (call.machine.heap.header(call.object).low(), call.layout().first_free + 1);
        call.machine.speculate(Value::Tuple(passed), layout, cell);
        // That takes only the last elements of a long tuple.
        for index in 0..passed.len() {
            let item = call.machine.heap.item(passed, index);
            if let Value::Thunk(_) = call.machine.heap.known(item) {
                call.machine.speculate(item, layout, cell);
            }
        }
    }
    let mut items = call.machine.heap.spare_items(passed.len());
    take(call, passed, 0..passed.len(), &mut items);
    let whole = call.machine.heap.with_all(list, &items);
    call.machine.heap.give_back_items(items);
    Ok(Value::Tuple(whole))
}

fn index(call: &Call, found: Option<usize>) -> Value {
    found.map_or(Value::number(-1.0), |index| call.count(index))
}

/// The search gives up at the first element that is not plain data, since that has an `eq` of its own.
fn search(call: &mut Call, is_backwards: bool, answer: fn(&Call, Option<usize>) -> Value) -> Outcome {
    let Some(list) = list(call)? else { return call.written_body() };
    let found = call.once(|call| {
        let wanted = call.early_argument(call.object, 1);
        for step in 0..list.len() {
            let index = if is_backwards { list.len() - 1 - step } else { step };
            let item = call.machine.heap.item(list, index);
            match call.known_equal(item, wanted) {
                Some(true) => return Ok(answer(call, Some(index))),
                Some(false) => {}
                None => return Ok(Value::Unset),
            }
        }
        Ok(answer(call, None))
    })?;
    if found.is_unset() { call.written_body() } else { Ok(found) }
}
