//! `cage`: a place whose object can be replaced. It lives until the run ends.

use crate::atoms::{Call, Table, each_time, once};
use crate::machine::Outcome;
use crate::value::Value;

pub(super) const ATOMS: Table = &[
    ("cage.@", once(create).storing()),
    ("cage.encaged.@", each_time(content).storing()),
    ("cage.encaged.encage", each_time(encage).storing()),
];

fn create(call: &mut Call) -> Outcome {
    let (object, place) = (call.take(call.receiver(), "object")?, call.take(call.receiver(), "encaged")?);
    call.machine.cages.push(object);
    call.apply(place, &[call.count(call.machine.cages.len() - 1)])
}

fn locator(call: &mut Call) -> Outcome<usize> {
    let locator = call.take(call.receiver(), "locator")?;
    let locator = call.natural(locator)?;
    if locator >= call.machine.cages.len() {
        return Err(call.fail(format!("there is no cage with the locator {locator}")));
    }
    Ok(locator)
}

fn content(call: &mut Call) -> Outcome {
    let locator = locator(call)?;
    call.effect();
    Ok(call.machine.cages[locator])
}

fn encage(call: &mut Call) -> Outcome {
    let (locator, object) = (locator(call)?, call.evaluated(call.argument(0))?);
    let [before, now] = [call.machine.cages[locator], object].map(|it| formation_of(call, it));
    // Data may be what a method of it gave, with no object made for the method.
    if before != now && !(object.is_scalar() && before.starts_with(now.trim_end_matches('`'))) {
        return Err(call.fail(format!("a cage that holds {before} cannot be given {now}")));
    }
    call.effect();
    call.machine.cages[locator] = object;
    Ok(Value::True)
}

/// What `value` is a copy of, in words.
fn formation_of(call: &Call, value: Value) -> String {
    match (value, crate::code::Kind::of(value)) {
        (Value::Object(object), _) => format!("a `{}`", call.machine.layout_of(object).title()),
        (_, kind) => format!("a `{}`", kind.map_or("T", |kind| kind.id(call.machine.mode.profile))),
    }
}
