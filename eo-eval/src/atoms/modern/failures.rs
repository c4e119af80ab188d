//! Failing, and going on after a failure.

use eo_syntax::Rule;

use crate::atoms::{Call, Table, each_time};
use crate::code::{Decoratee, Keeps};
use crate::machine::{Catches, Outcome, Want};
use crate::value::Value;

pub(super) const ATOMS: Table = &[
    ("error", each_time(error).storing()),
    ("try", each_time(attempt).storing()),
    ("recovered", each_time(recovered)),
    ("if-given", each_time(|call| Ok(given(call, 0)?.unwrap_or_else(|| call.usable(call.argument(1)))))),
    ("closing", each_time(closing)),
];

/// The argument at `index`, unless it stands for a free attribute that was given nothing.
fn given(call: &mut Call, index: usize) -> Outcome<Option<Value>> {
    if call.argument(index).is_unset() {
        return Ok(None);
    }
    let value = call.evaluated(call.argument(index))?;
    let is_absent = matches!(value, Value::Bottom(node) if !call.machine.heap.get(node + 2).is_unset());
    Ok((!is_absent).then_some(value))
}

fn closing(call: &mut Call) -> Outcome {
    let result = call.attempt(Catches::Everything, |call| Ok(call.argument(0)))?;
    call.data(call.argument(1))?;
    match result {
        Value::Thrown(_) if given(call, 2)?.is_some() => Ok(call.usable(call.argument(3))),
        Value::Thrown(_) => Err(call.throw(result)),
        _ => Ok(result),
    }
}

fn error(call: &mut Call) -> Outcome {
    let payload = call.usable(call.argument(0));
    let thrown = call.machine.thrown(call.site(), payload, Value::Unset);
    Err(call.throw(thrown))
}

fn attempt(call: &mut Call) -> Outcome {
    let mut result = outcome(call, |call| Ok(call.argument(0)))?;
    if let Value::Thrown(thrown) = result {
        let (handler, payload) = (call.evaluated(call.argument(1))?, call.machine.heap.get(thrown + 1));
        result = outcome(call, |call| call.apply(handler, &[payload]))?;
    }
    call.data(call.argument(2))?;
    if let Value::Thrown(_) = result { Err(call.throw(result)) } else { Ok(result) }
}

/// The data of what `make` makes, with its type where this version keeps that; or the failure.
fn outcome(call: &mut Call, make: impl FnOnce(&mut Call) -> Outcome) -> Outcome {
    if call.follows(Rule::TryGivesBytes) {
        return call.attempt(Catches::Everything, make).map(|data| call.machine.heap.untyped(data));
    }
    let object = call.once(make)?;
    let typed = call.walked(object, Want::Typed, Catches::Everything)?;
    if let Value::Thrown(_) = typed {
        return Ok(typed);
    }
    let data = call.attempt(Catches::Everything, |_| Ok(typed))?;
    Ok(if let Value::Thrown(_) = data { data } else { typed })
}

fn recovered(call: &mut Call) -> Outcome {
    let catches = if call.follows(Rule::RecoveryCatches) { Catches::Everything } else { Catches::Nothing };
    match normalized(call, 0, catches)? {
        Value::Bottom(_) | Value::Thrown(_) => normalized(call, 1, Catches::Nothing),
        value => Ok(value),
    }
}

/// The terminator or the failure if the argument ends in one; otherwise the argument, or an atom's result.
fn normalized(call: &mut Call, index: usize, catches: Catches) -> Outcome {
    let argument = call.once(|call| Ok(call.usable(call.argument(index))))?;
    let end = call.walked(argument, Want::End, catches)?;
    if let Value::Bottom(_) | Value::Thrown(_) = end {
        return Ok(end);
    }
    let runs_again = |call: &Call, object| matches!(call.machine.layout_of(object).decoratee, Decoratee::Atom(_, atom) if atom.keeps == Keeps::PureResult);
    Ok(match call.evaluated(argument)? {
        Value::Object(object) if runs_again(call, object) && end.is_scalar() => end,
        value => value,
    })
}
