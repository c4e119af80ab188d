//! Short cuts for the classic `multimap`, on which `map` rests, and for `set`.
//!
//! The library makes all the buckets of a map anew at each change. While its keys are plain ints and
//! texts, the changes go into a table instead, and `pair-index` makes the buckets when somebody asks.

use super::lists::{array_of, cell};
use crate::atoms::{Call, Table, each_time, once};
use crate::heap::{CELL_SIZE, HOME};
use crate::machine::Outcome;
use crate::value::{Span, Value};

pub(super) const SHORTCUTS: Table = &[
    ("collections.multimap.size", once(size)),
    ("collections.multimap.found", once(found)),
    ("collections.multimap.with", once(|call| changed(call, true))),
    ("collections.multimap.without", once(|call| changed(call, false))),
    ("collections.set", once(distinct)),
];

pub(super) const ATOMS: Table = &[
    ("collections.pair-index.pairs", each_time(pairs)),
    ("collections.pair-index.arranged", each_time(arranged)),
];

const INDEX: &str = "org.eolang.collections.pair-index";

/// The free attributes of a `pair-index`.
#[derive(Clone, Copy)]
struct Index {
    /// A table whose value for a key has each of its pairs, followed by the number of the change that added that.
    rows: Span,
    /// How many pairs there were after each change.
    sizes: Span,
}

impl Index {
    fn in_object(call: &Call, object: Value) -> Option<Index> {
        match (object, [1, 2].map(|free| cell(call, object, HOME + free))) {
            (Value::Object(it), [Value::Tuple(rows), Value::Tuple(sizes)])
                if call.machine.layout_of(it).id == INDEX =>
            {
                Some(Index { rows, sizes })
            }
            _ => None,
        }
    }

    /// That of the map which the atom belongs to, if it has one or is empty.
    fn of_map(call: &mut Call) -> Outcome<Option<Index>> {
        let buckets = cell(call, call.home(), HOME + 1);
        if buckets.is_unset() {
            return Ok(None);
        }
        let buckets = call.evaluated(buckets)?;
        let empty =
            (buckets == Value::EMPTY_TUPLE).then_some(Index { rows: Span::EMPTY, sizes: Span::EMPTY });
        Ok(empty.or_else(|| Index::in_object(call, buckets)))
    }

    fn size_after(self, call: &mut Call, change: usize) -> u64 {
        if let Value::Int(size) = call.machine.heap.item(self.sizes, change) { size as u64 } else { 0 }
    }

    fn size(self, call: &mut Call) -> u64 {
        self.sizes.len().checked_sub(1).map_or(0, |last| self.size_after(call, last))
    }

    fn entries_at(self, call: &mut Call, row: Option<usize>) -> Span {
        match row.map(|row| call.machine.heap.item(self.rows, row + crate::heap::ROW_VALUE)) {
            Some(Value::Tuple(entries)) => entries,
            _ => Span::EMPTY,
        }
    }

    fn entries(self, call: &mut Call, key: Value) -> Span {
        let row = call.machine.heap.find_row(self.rows, key);
        self.entries_at(call, row)
    }

    /// Each pair with the number of its change.
    fn all(self, call: &mut Call) -> Vec<(Value, usize)> {
        let mut all = Vec::new();
        for row in call.machine.heap.live_rows(self.rows) {
            let entries = self.entries_at(call, Some(row));
            for entry in call.machine.heap.elements(entries).chunks(2) {
                all.extend(if let [pair, Value::Int(change)] = *entry {
                    Some((pair, change as usize))
                } else {
                    None
                });
            }
        }
        all
    }
}

/// The data of `key`, if that is an int or a text which compares as one, and reads nothing that can change.
fn plain_key(call: &mut Call, key: Value) -> Outcome<Option<Value>> {
    let data = call.once(|call| Ok(call.machine.settled_data(key)))?;
    Ok(matches!(data, Value::Int(_) | Value::Text(_)).then_some(data))
}

/// The index of the map and the first argument, if both serve.
fn keyed(call: &mut Call) -> Outcome<Option<(Index, Value)>> {
    let Some(index) = Index::of_map(call)? else { return Ok(None) };
    Ok(plain_key(call, call.argument(0))?.map(|key| (index, key)))
}

fn size(call: &mut Call) -> Outcome {
    match Index::of_map(call)? {
        Some(index) => Ok(Value::Int(index.size(call) as i64)),
        None => call.written_body(),
    }
}

fn found(call: &mut Call) -> Outcome {
    let Some((index, key)) = keyed(call)? else { return call.written_body() };
    let (entries, mut values) = (index.entries(call, key), Vec::new());
    for pair in call.machine.heap.elements(entries).into_iter().step_by(2) {
        values.extend(if let Value::Tuple(pair) = pair { Some(call.element(pair, 1)) } else { None });
    }
    Ok(call.new_tuple(values))
}

fn changed(call: &mut Call, adds: bool) -> Outcome {
    let Some((index, key)) = keyed(call)?.filter(|_| !adds || !call.argument(1).is_unset()) else {
        return call.written_body();
    };
    let (entries, size) = (index.entries(call, key), index.size(call));
    let (size, row) = if adds {
        let pair = call.new_tuple([call.argument(0), call.argument(1)]);
        let entries = call.machine.heap.with(entries, pair);
        (
            size + 1,
            [
                Value::True,
                Value::Tuple(call.machine.heap.with(entries, Value::Int(index.sizes.len() as i64))),
            ],
        )
    } else {
        (size - entries.len() as u64 / 2, [Value::Unset; 2])
    };
    let heap = &mut call.machine.heap;
    let parts =
        [heap.with_row(index.rows, key, row[0], row[1]), heap.with(index.sizes, Value::Int(size as i64))];
    let index = call.global(INDEX, &parts.map(Value::Tuple))?;
    call.global("org.eolang.collections.multimap", &[index])
}

fn own_index(call: &mut Call) -> Outcome<Index> {
    Index::in_object(call, call.home()).ok_or_else(|| call.fail("this is not the index of a map"))
}

fn pairs(call: &mut Call) -> Outcome {
    let all = own_index(call)?.all(call);
    Ok(call.new_tuple(all.into_iter().map(|(pair, _)| pair)))
}

/// The buckets that making them anew at each change would have led to. Pairs that share a bucket stand
/// as they stood before, and a new one last.
fn arranged(call: &mut Call) -> Outcome {
    let (hashes, index) = (call.all_data(call.argument(0))?, own_index(call)?);
    let hashes = hashes
        .into_iter()
        .map(|hash| call.as_int(hash).map(i64::unsigned_abs))
        .collect::<Outcome<Vec<_>>>()?;
    let mut all: Vec<_> = hashes.into_iter().zip(index.all(call)).collect();
    call.reserve(all.len() * 8 * CELL_SIZE)?;
    all.sort_by(|&(ours, (_, first)), &(theirs, (_, second))| {
        let changes = (first.max(second)..index.sizes.len()).rev().take_while(|_| ours != theirs);
        let mut orders = changes
            .map(|change| index.size_after(call, change))
            .map(|size| (ours % size).cmp(&(theirs % size)));
        orders.find(|order| order.is_ne()).unwrap_or(first.cmp(&second))
    });
    let mut buckets = vec![Vec::new(); all.len()];
    all.iter().for_each(|&(hash, (pair, _))| buckets[(hash % all.len() as u64) as usize].push(pair));
    let buckets: Vec<Value> = buckets.into_iter().map(|bucket| call.new_tuple(bucket)).collect();
    Ok(call.new_tuple(buckets))
}

/// The list of the first of each group of equal elements.
fn distinct(call: &mut Call) -> Outcome {
    let Some(array) = array_of(call, call.argument(0))? else { return call.written_body() };
    let kept = call.once(|call| {
        let (mut seen, mut kept) = (rustc_hash::FxHashSet::default(), Vec::new());
        for position in 0..array.len() {
            let element = call.element(array, position);
            match call.machine.settled_data(element) {
                data @ (Value::Int(_) | Value::Text(_)) if seen.insert(call.view(data).to_vec()) => {
                    kept.push(element)
                }
                Value::Int(_) | Value::Text(_) => {}
                _ => return Ok(Value::Unset),
            }
        }
        Ok(call.new_tuple(kept))
    })?;
    if kept.is_unset() { call.written_body() } else { call.global("org.eolang.collections.list", &[kept]) }
}
