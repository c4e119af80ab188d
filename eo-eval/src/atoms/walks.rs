//! Mapping and folding a tuple, as both libraries do: the images and the steps stay lazy.

use crate::atoms::Call;
use crate::code::Decoratee;
use crate::machine::{Outcome, quick};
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
    let (done, is_opaque) = (call.progress(Value::EMPTY_TUPLE), is_opaque(call, function, arguments.count()));
    while let Value::Tuple(made) = call.state(done)
        && made.len() < tuple.len()
    {
        let given = arguments.at(call, tuple, made.len());
        let image = simplified(call, function, &given[..arguments.count()], is_opaque)?;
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
    let is_opaque = is_opaque(call, function, 1 + arguments.count());
    let (total, done) = (call.progress(start), call.progress(Value::Int(0)));
    while call.step(done) < tuple.len() {
        let [first, second] = arguments.at(call, tuple, call.step(done));
        let next =
            simplified(call, function, &[call.state(total), first, second][..=arguments.count()], is_opaque)?;
        call.remember(total, next);
        call.next_step(done)?;
    }
    Ok(call.state(total))
}

/// Whether `function`, once it has `count` arguments, can be told from its decoratee by nothing.
fn is_opaque(call: &Call, function: Value, count: usize) -> bool {
    let Value::Object(function) = function else { return false };
    let shape = call.machine.shape_of(function);
    shape.free_count() == count && call.machine.program.is_opaque(shape)
}

/// `function` applied to `arguments`. Where that is little work on plain data it is done now, so that
/// no long chain of such objects is left.
#[inline(always)]
fn simplified(call: &mut Call, function: Value, arguments: &[Value], is_opaque: bool) -> Outcome {
    if is_opaque && let Some(data) = call.machine.value_of_application(function, arguments) {
        return Ok(data);
    }
    let object = call.apply(function, arguments)?;
    call.machine.settled(object, 0, quick::SPECULATIVE);
    Ok(match object {
        Value::Object(copy) if is_opaque => match call.machine.shape_of(copy).decoratee {
            Decoratee::Attribute(cell) => Some(call.machine.heap.cells[copy + cell as usize])
                .filter(|it| it.is_scalar())
                .unwrap_or(object),
            _ => object,
        },
        _ => object,
    })
}
