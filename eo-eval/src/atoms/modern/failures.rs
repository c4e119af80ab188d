//! Failing, and going on after a failure.

use eo_syntax::Rule;

use crate::atoms::{Call, Keeps, Table, each_time};
use crate::code::Decoratee;
use crate::machine::{Catches, Outcome};
use crate::value::Value;

pub(super) const ATOMS: Table =
    &[("error", each_time(error)), ("try", each_time(attempt)), ("recovered", each_time(recovered))];

fn error(call: &mut Call) -> Outcome {
    let payload = call.usable(call.argument(0));
    let thrown = call.machine.thrown(call.site(), payload, Value::Unset);
    Err(call.throw(thrown))
}

fn attempt(call: &mut Call) -> Outcome {
    let mut result = call.attempt(Catches::Everything, |call| Ok(call.argument(0)))?;
    if let Value::Thrown(thrown) = result {
        let (handler, payload) = (call.evaluated(call.argument(1))?, call.machine.heap.cells[thrown + 1]);
        result = call.attempt(Catches::Everything, |call| call.apply(handler, &[payload]))?;
    }
    call.data(call.argument(2))?;
    match result {
        Value::Thrown(_) => Err(call.throw(result)),
        _ if call.follows(Rule::TryGivesBytes) => Ok(call.machine.heap.untyped(result)),
        _ => Ok(result),
    }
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
    let end = call.end_catching(argument, catches)?;
    if let Value::Bottom(_) | Value::Thrown(_) = end {
        return Ok(end);
    }
    let runs_again = |call: &Call, object| matches!(call.machine.shape_of(object).decoratee, Decoratee::Atom(_, atom) if atom.keeps == Keeps::PureResult);
    Ok(match call.evaluated(argument)? {
        Value::Object(object) if runs_again(call, object) && end.is_scalar() => end,
        value => value,
    })
}
