//! Objects that order the evaluation of others: sequences, loops, recovery, and walks over tuples.

use crate::atoms::{Call, Keeps, Table, arithmetic, continuation, each_time, once};
use crate::code::Decoratee;
use crate::machine::{Outcome, quick};
use crate::value::{Span, Value};

pub(super) const ATOMS: Table = &[("dataized", each_time(dataized)), ("recovered", each_time(recovered))];

/// Each of these has an EO body too, which the analysis reads and a test runs in its place.
pub(in crate::atoms) const SHORTCUTS: Table = &[
    ("bool.and", each_time(|call| junction(call, Value::False))),
    ("bool.or", each_time(|call| junction(call, Value::True))),
    ("chunk.put", once(super::memory::put)),
    ("seq", continuation(seq)),
    ("while", continuation(repeat)),
    ("tuple.at", once(at)),
    ("tuple.eq", once(eq)),
    ("tuple.with", once(with)),
    ("tuple.each", once(|call| each(call, false))),
    ("tuple.eachi", once(|call| each(call, true))),
    ("tuple.filtered", once(|call| filtered(call, false))),
    ("tuple.filteredi", once(|call| filtered(call, true))),
    ("tuple.mapped", once(|call| mapped(call, false))),
    ("tuple.mappedi", once(|call| mapped(call, true))),
    ("tuple.reduced", once(|call| reduced(call, false))),
    ("tuple.reducedi", once(|call| reduced(call, true))),
];

fn dataized(call: &mut Call) -> Outcome {
    let data = call.data(call.argument(0))?;
    Ok(call.machine.heap.untyped(data))
}

fn recovered(call: &mut Call) -> Outcome {
    match normalized(call, 0)? {
        Value::Bottom(_) => normalized(call, 1),
        value => Ok(value),
    }
}

/// The terminator if the argument ends in it; otherwise the argument, or an atom's result.
fn normalized(call: &mut Call, index: usize) -> Outcome {
    let value = call.evaluated(call.argument(index))?;
    let end = call.end(value)?;
    let runs_again = |object| matches!(call.machine.shape_of(object).decoratee, Decoratee::Atom(_, atom) if atom.keeps == Keeps::PureResult);
    Ok(match (value, end) {
        (_, Value::Bottom(_)) => end,
        (Value::Object(object), _) if runs_again(object) && end.is_scalar() => end,
        _ => value,
    })
}

/// `and` and `or`: a receiver that is `decisive` is the result.
fn junction(call: &mut Call, decisive: Value) -> Outcome {
    if Value::truth(call.truth(call.receiver())?) == decisive {
        return Ok(decisive);
    }
    let other = call.as_bytes(call.argument(0))?;
    Ok(Value::truth(*call.view(other) == [1]))
}

fn seq(call: &mut Call) -> Outcome {
    let steps = call.tuple(call.argument(0))?;
    let Some(last) = steps.len().checked_sub(1) else { return Ok(Value::True) };
    let done = call.progress(Value::Int(0));
    while call.step(done) < last {
        call.data_of(|call| Ok(call.element(steps, call.step(done))))?;
        call.next_step(done)?;
    }
    Ok(call.element(steps, last))
}

fn repeat(call: &mut Call) -> Outcome {
    let condition = call.evaluated(call.argument(0))?;
    if !holds(call, condition, 0)? {
        return Ok(Value::False);
    }
    let body = call.evaluated(call.argument(1))?;
    let turns = call.progress(Value::Int(0));
    loop {
        let turn = call.step(turns);
        if !holds(call, condition, turn + 1)? {
            return call.apply(body, &[Value::count(turn)]);
        }
        call.data_of(|call| call.apply(body, &[Value::count(turn)]))?;
        call.next_step(turns)?;
    }
}

#[inline(always)]
fn holds(call: &mut Call, condition: Value, turn: usize) -> Outcome<bool> {
    let verdict = call.data_of(|call| call.apply(condition, &[Value::count(turn)]))?;
    Ok(verdict == Value::True || *call.view(verdict) == [1])
}

fn at(call: &mut Call) -> Outcome {
    let index = call.number(call.argument(0))?;
    let tuple = call.tuple(call.receiver())?;
    match arithmetic::index_in(index, tuple.len()) {
        Some(index) => Ok(call.element(tuple, index)),
        None => call.fallback(1, "Given index is out of tuple bounds"),
    }
}

fn with(call: &mut Call) -> Outcome {
    let (tuple, item) = (call.tuple(call.receiver())?, call.usable(call.argument(0)));
    Ok(Value::Tuple(call.machine.heap.with(tuple, item)))
}

fn eq(call: &mut Call) -> Outcome {
    let (ours, theirs) = (call.tuple(call.receiver())?, call.tuple(call.argument(0))?);
    let mut equal = ours.len() == theirs.len();
    let done = call.progress(Value::Int(0));
    while equal && call.step(done) < ours.len() {
        let index = ours.len() - 1 - call.step(done);
        let (left, right) = (call.element(ours, index), call.element(theirs, index));
        let method = call.take(left, "eq")?;
        let verdict = call.data_of(|call| call.apply(method, &[right]))?;
        equal = call.as_truth(verdict)?;
        if equal {
            call.next_step(done)?;
        }
    }
    Ok(call.compared(equal, Value::Tuple(ours), Value::Tuple(theirs)))
}

/// The tuple of a walk, and the object that it applies, which an empty tuple does not need.
fn walk(call: &mut Call, function: usize) -> Outcome<(Span, Value)> {
    let tuple = call.tuple(call.argument(0))?;
    Ok((tuple, if tuple.len() == 0 { Value::Unset } else { call.evaluated(call.argument(function))? }))
}

/// `function` applied to `item`, and to `index` too in a walk that is `indexed`.
#[inline(always)]
fn applied(call: &mut Call, function: Value, item: Value, index: usize, indexed: bool) -> Outcome {
    call.apply(function, &[item, Value::count(index)][..1 + usize::from(indexed)])
}

fn each(call: &mut Call, indexed: bool) -> Outcome {
    let (tuple, function) = walk(call, 1)?;
    let Some(last) = tuple.len().checked_sub(1) else { return Ok(Value::True) };
    let visit = |call: &mut Call, index| {
        let item = call.element(tuple, index);
        applied(call, function, item, index, indexed)
    };
    let done = call.progress(Value::Int(0));
    while call.step(done) < last {
        call.data_of(|call| visit(call, call.step(done)))?;
        call.next_step(done)?;
    }
    visit(call, last)
}

/// The elements are tried from the last to the first, as the official library does.
fn filtered(call: &mut Call, indexed: bool) -> Outcome {
    let (tuple, function) = walk(call, 1)?;
    let (kept, done) = (call.progress(Value::EMPTY_TUPLE), call.progress(Value::Int(0)));
    loop {
        let Value::Tuple(found) = call.state(kept) else { unreachable!("it starts as a tuple") };
        let Some(index) = tuple.len().checked_sub(call.step(done) + 1) else {
            return Ok(call.new_tuple(call.machine.heap.elements(found).into_iter().rev()));
        };
        let item = call.element(tuple, index);
        let verdict = call.data_of(|call| applied(call, function, item, index, indexed))?;
        if call.as_truth(verdict)? {
            let found = call.machine.heap.with(found, item);
            call.remember(kept, Value::Tuple(found));
        }
        call.next_step(done)?;
    }
}

/// Whether `function`, once it has `count` arguments, can be told from its decoratee by nothing.
fn is_opaque(call: &Call, function: Value, count: usize) -> bool {
    let Value::Object(function) = function else { return false };
    let shape = call.machine.shape_of(function);
    shape.free_count() == count && call.machine.program.is_opaque(shape)
}

/// Where `object` is plain arithmetic that is done now, so that no long chain of such objects is left.
#[inline(always)]
fn simplified(call: &mut Call, object: Value, is_opaque: bool) -> Value {
    call.machine.settled(object, 0, quick::SPECULATIVE);
    match object {
        Value::Object(copy) if is_opaque => match call.machine.shape_of(copy).decoratee {
            Decoratee::Attribute(cell) => Some(call.machine.heap.cells[copy + cell as usize])
                .filter(|it| it.is_scalar())
                .unwrap_or(object),
            _ => object,
        },
        _ => object,
    }
}

fn mapped(call: &mut Call, indexed: bool) -> Outcome {
    let (tuple, function) = walk(call, 1)?;
    let (done, is_opaque) =
        (call.progress(Value::EMPTY_TUPLE), is_opaque(call, function, 1 + usize::from(indexed)));
    while let Value::Tuple(made) = call.state(done)
        && made.len() < tuple.len()
    {
        let item = call.element(tuple, made.len());
        let image = applied(call, function, item, made.len(), indexed)?;
        let image = simplified(call, image, is_opaque);
        let made = call.machine.heap.with(made, image);
        call.advance(done, Value::Tuple(made))?;
    }
    Ok(call.state(done))
}

fn reduced(call: &mut Call, indexed: bool) -> Outcome {
    let (tuple, function) = walk(call, 2)?;
    let (start, is_opaque) =
        (call.usable(call.argument(1)), is_opaque(call, function, 2 + usize::from(indexed)));
    let (total, done) = (call.progress(start), call.progress(Value::Int(0)));
    while call.step(done) < tuple.len() {
        let index = call.step(done);
        let arguments = [call.state(total), call.element(tuple, index), Value::count(index)];
        let next = call.apply(function, &arguments[..2 + usize::from(indexed)])?;
        let next = simplified(call, next, is_opaque);
        call.remember(total, next);
        call.next_step(done)?;
    }
    Ok(call.state(total))
}
