//! Mapping and folding a tuple, as both libraries do: the images and the steps stay lazy.

use crate::atoms::Call;
use crate::machine::{Function, Outcome};
use crate::value::{Span, Value};

/// What a function is given for each element.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arguments {
    Element,
    PositionFirst,
    PositionLast,
}

impl Arguments {
    pub fn count(self) -> usize {
        if self == Arguments::Element { 1 } else { 2 }
    }

    /// They are the first [`Arguments::count`] of these.
    #[inline(always)]
    pub fn at(self, call: &mut Call, tuple: Span, index: usize) -> [Value; 2] {
        let position = call.count(index);
        let element = call.element(tuple, index);
        if self == Arguments::PositionFirst { [position, element] } else { [element, position] }
    }
}

pub(super) fn mapped(call: &mut Call, tuple: Span, function: Value, arguments: Arguments) -> Outcome {
    let (done, function) = (call.progress(Value::EMPTY_TUPLE), call.function(function, arguments.count()));
    while let Value::Tuple(made) = call.state(done)
        && made.len() < tuple.len()
    {
        let given = arguments.at(call, tuple, made.len());
        let image = step(call, &function, &given[..arguments.count()])?;
        let made = call.machine.heap.with(made, image);
        call.advance(done, Value::Tuple(made))?;
    }
    Ok(call.state(done))
}

/// `function` takes the result so far before its other arguments.
pub(super) fn reduced(
    call: &mut Call,
    tuple: Span,
    function: Value,
    start: Value,
    arguments: Arguments,
) -> Outcome {
    let (total, done) = (call.progress(start), call.progress(Value::Int(0)));
    let function = call.function(function, arguments.count() + 1);
    while call.step(done) < tuple.len() {
        let [first, second] = arguments.at(call, tuple, call.step(done));
        let next = step(call, &function, &[call.state(total), first, second][..=arguments.count()])?;
        call.remember(total, next);
        call.next_step(done)?;
    }
    Ok(call.state(total))
}

/// `function` applied to `arguments`, and evaluated early, so that no long chain of lazy steps is left.
#[inline(always)]
fn step(call: &mut Call, function: &Function, arguments: &[Value]) -> Outcome {
    let object = call.machine.apply_function(function, arguments)?;
    Ok(call.machine.speculated(object))
}
