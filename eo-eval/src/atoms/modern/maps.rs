//! Short cuts through `map` and `set` to their table. Each runs its EO body unless the table is computed
//! and the key is plain data, since a map is lazy in both.

use super::tables::{VALUE, another, with_row};
use crate::atoms::{Call, Table, once};
use crate::heap::PARENT;
use crate::machine::Outcome;
use crate::value::{Ref, Span, Value};

pub(super) const SHORTCUTS: Table = &[
    ("map.ctor.has", once(|call| has(call, call.receiver(), call.object, Keyed::ByBytes)).pure()),
    ("map.ctor.with", once(|call| with(call, Keyed::ByBytes)).pure()),
    ("map.ctor.found.present", once(|call| present(call, Keyed::ByBytes)).pure()),
    ("map.ctor.found.get", once(|call| stored(call, Keyed::ByBytes)).pure()),
    ("map.initialized.has", once(|call| has(call, call.receiver(), call.object, Keyed::ByHash)).pure()),
    ("map.initialized.with", once(|call| with(call, Keyed::ByHash)).pure()),
    ("map.initialized.found.present", once(|call| present(call, Keyed::ByHash)).pure()),
    ("map.initialized.found.stored", once(|call| stored(call, Keyed::ByHash)).pure()),
    ("set.over.has", once(set_has).pure()),
    ("set.over.with", once(set_with).pure()),
];

/// What tells the keys of a map apart.
#[derive(Clone, Copy)]
enum Keyed {
    ByBytes,
    ByHash,
}

/// All that a use of a map needs.
struct Use {
    table: Ref,
    log: Span,
    key: Value,
    code: Value,
}

/// The first argument of `object`, as far as it is computed.
#[inline(always)]
fn first_argument(call: &Call, object: Ref) -> Value {
    call.machine.heap.known(call.machine.heap.get(object + call.machine.layout_of(object).first_free))
}

/// The object whose id is wanted, among the first argument of `holder` and the few objects of the
/// library that it is known to decorate.
#[inline(always)]
fn held(call: &Call, holder: Value, is_wanted: impl Fn(&str) -> bool) -> Option<Ref> {
    let Value::Object(holder) = holder else { return None };
    let Value::Object(mut object) = first_argument(call, holder) else { return None };
    for _ in 0..8 {
        match call.machine.layout_of(object).id.as_str() {
            id if is_wanted(id) => return Some(object),
            "" => break,
            _ => object = call.machine.known_decoratee(object)?,
        }
    }
    None
}

/// The use of `map` with the first argument of `asker` as the key, where both are at hand. An atom
/// that has been interrupted has chosen its EO body before.
#[inline(always)]
fn at_hand(call: &mut Call, map: Value, asker: Ref, keyed: Keyed) -> Option<Use> {
    let table = held(call, map, |id| id == "table").filter(|_| call.is_first_run())?;
    let Value::Tuple(log) = first_argument(call, table) else { return None };
    let key = Some(call.early_argument(asker, 0)).filter(|key| key.is_scalar())?;
    let code = match keyed {
        Keyed::ByBytes => key,
        Keyed::ByHash => super::bytes::hash_code(&call.view(key)),
    };
    Some(Use { table, log, key, code })
}

#[inline(always)]
fn has(call: &mut Call, map: Value, asker: Ref, keyed: Keyed) -> Outcome {
    match at_hand(call, map, asker, keyed) {
        Some(Use { log, code, .. }) => Ok(Value::truth(call.machine.heap.find_row(log, code).is_some())),
        None => call.written_body(),
    }
}

#[inline(always)]
fn present(call: &mut Call, keyed: Keyed) -> Outcome {
    let Value::Object(found) = call.receiver() else { return call.written_body() };
    has(call, call.machine.heap.get(found + PARENT), found, keyed)
}

#[inline(always)]
fn stored(call: &mut Call, keyed: Keyed) -> Outcome {
    if let Value::Object(found) = call.receiver()
        && let Some(Use { log, code, .. }) =
            at_hand(call, call.machine.heap.get(found + PARENT), found, keyed)
        && let Some(row) = call.machine.heap.find_row(log, code)
    {
        return Ok(call.element(log, row + VALUE));
    }
    call.written_body()
}

#[inline(always)]
fn with(call: &mut Call, keyed: Keyed) -> Outcome {
    let value = call.argument(1);
    if let (Value::Object(map), false) = (call.receiver(), value.is_unset())
        && let Some(Use { table, log, key, code }) = at_hand(call, call.receiver(), call.object, keyed)
    {
        let value = call.usable(value);
        let table = with_row(call, table, log, [code, key, value]);
        return Ok(another(call, map, table));
    }
    call.written_body()
}

/// The map of the set that the atom belongs to, if it is computed.
#[inline(always)]
fn map_of_set(call: &Call) -> Option<(Ref, Keyed)> {
    let map = held(call, call.receiver(), |id| matches!(id, "map.ctor" | "map.initialized"))?;
    Some((map, if call.machine.layout_of(map).id == "map.ctor" { Keyed::ByBytes } else { Keyed::ByHash }))
}

fn set_has(call: &mut Call) -> Outcome {
    match map_of_set(call) {
        Some((map, keyed)) => has(call, Value::Object(map), call.object, keyed),
        None => call.written_body(),
    }
}

fn set_with(call: &mut Call) -> Outcome {
    if let (Value::Object(set), Some((map, keyed))) = (call.receiver(), map_of_set(call))
        && let Some(Use { table, log, key, code }) = at_hand(call, Value::Object(map), call.object, keyed)
    {
        let table = with_row(call, table, log, [code, key, Value::True]);
        let map = another(call, map, table);
        return Ok(another(call, set, map));
    }
    call.written_body()
}
