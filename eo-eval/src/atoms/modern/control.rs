//! Objects that order the evaluation of others: sequences, loops and walks over tuples.

use eo_syntax::Rule;

use crate::arithmetic;
use crate::atoms::walks::{self, Arguments};
use crate::atoms::{Call, Table, continuation, each_time, once};
use crate::machine::Outcome;
use crate::value::{Span, Value};

pub(super) const ATOMS: Table = &[
    ("dataized", each_time(dataized).pure()),
    ("anew", once(|call| call.evaluated(call.argument(0)).map(|object| call.machine.copy(object))).copying()),
    ("unique", once(unique)),
    ("if", each_time(choose).pure()),
    ("rust", crate::atoms::MISSING),
    (
        "as-phi",
        each_time(|call| call.evaluated(call.argument(0)).map(|it| call.new_text(call.machine.phi_term(it))))
            .inspecting(),
    ),
];

/// Each of these has an EO body too, which the analysis reads and a test runs in its place.
pub(super) const SHORTCUTS: Table = &[
    ("bool.and", each_time(|call| junction(call, Value::False)).pure()),
    ("bool.or", each_time(|call| junction(call, Value::True)).pure()),
    ("chunk.put", once(super::memory::put)),
    ("seq", continuation(seq).repeating_under(Rule::RepeatingSequences).pure()),
    ("while", continuation(repeat).pure()),
    ("tuple.at", once(at).pure()),
    ("tuple.eq", once(eq).pure()),
    ("tuple.with", once(with).pure()),
    ("tuple.each", once(|call| each(call, Arguments::Element)).pure()),
    ("tuple.eachi", once(|call| each(call, Arguments::PositionLast)).pure()),
    ("tuple.filtered", once(|call| filtered(call, Arguments::Element)).pure()),
    ("tuple.filteredi", once(|call| filtered(call, Arguments::PositionLast)).pure()),
    ("tuple.mapped", once(|call| mapped(call, Arguments::Element)).pure()),
    ("tuple.mappedi", once(|call| mapped(call, Arguments::PositionLast)).pure()),
    ("tuple.reduced", once(|call| reduced(call, Arguments::Element)).pure().folding()),
    ("tuple.reducedi", once(|call| reduced(call, Arguments::PositionLast)).pure().folding()),
];

fn dataized(call: &mut Call) -> Outcome {
    let data = call.data(call.argument(0))?;
    Ok(call.machine.heap.untyped(data))
}

fn choose(call: &mut Call) -> Outcome {
    let truth = call.truth(call.argument(0))?;
    Ok(call.usable(call.argument(if truth { 1 } else { 2 })))
}

fn unique(call: &mut Call) -> Outcome {
    call.machine.last_identifier += 1;
    Ok(call.count(call.machine.last_identifier as usize))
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
    let Some(last) = steps.len().checked_sub(1) else {
        return Ok(Value::truth(!call.follows(Rule::RepeatingSequences)));
    };
    let done = call.progress(Value::Int(0));
    while call.step(done) < last {
        call.data_of(|call| Ok(call.element(steps, call.step(done))))?;
        call.next_step(done)?;
    }
    Ok(call.element(steps, last))
}

fn repeat(call: &mut Call) -> Outcome {
    let condition = call.evaluated(call.argument(0))?;
    if !call.applied_data(condition, &[call.count(0)]).map(|verdict| holds(call, verdict))? {
        return Ok(Value::False);
    }
    let body = call.evaluated(call.argument(1))?;
    let (condition, body) = (call.function(condition, 1), call.function(body, 1));
    // Each turn takes two steps: the condition of the next turn, and its own body.
    let steps = call.progress(Value::Int(0));
    loop {
        let step = call.step(steps);
        let turn = call.count(step / 2);
        if step.is_multiple_of(2) {
            let verdict = call.step_data(&condition, &[call.count(step / 2 + 1)])?;
            if !holds(call, verdict) {
                return call.machine.apply_function(&body, &[turn]);
            }
            call.remember(steps, Value::Int(step as i64 + 1));
        }
        call.step_data(&body, &[turn])?;
        call.advance(steps, Value::Int((step as i64 | 1) + 1))?;
    }
}

#[inline(always)]
fn holds(call: &Call, verdict: Value) -> bool {
    matches!(verdict, Value::True) || *call.view(verdict) == [1]
}

fn at(call: &mut Call) -> Outcome {
    let index = call.amount(call.argument(0))?;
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

fn each(call: &mut Call, arguments: Arguments) -> Outcome {
    let (tuple, function) = walk(call, 1)?;
    let Some(last) = tuple.len().checked_sub(1) else { return Ok(Value::True) };
    let (done, function) = (call.progress(Value::Int(0)), call.function(function, arguments.count()));
    while call.step(done) < last {
        let given = arguments.at(call, tuple, call.step(done));
        call.step_data(&function, &given[..arguments.count()])?;
        call.next_step(done)?;
    }
    let given = arguments.at(call, tuple, last);
    call.machine.apply_function(&function, &given[..arguments.count()])
}

/// The elements are tried from the last to the first, as the official library does.
fn filtered(call: &mut Call, arguments: Arguments) -> Outcome {
    let (tuple, function) = walk(call, 1)?;
    let (kept, done) = (call.progress(Value::EMPTY_TUPLE), call.progress(Value::Int(0)));
    let function = call.function(function, arguments.count());
    loop {
        let Value::Tuple(found) = call.state(kept) else { unreachable!("it starts as a tuple") };
        let Some(index) = tuple.len().checked_sub(call.step(done) + 1) else {
            return Ok(Value::Tuple(call.machine.heap.reversed(found)));
        };
        let given = arguments.at(call, tuple, index);
        let verdict = call.step_data(&function, &given[..arguments.count()])?;
        if call.as_truth(verdict)? {
            let found = call.machine.heap.with(found, given[0]);
            call.remember(kept, Value::Tuple(found));
        }
        call.next_step(done)?;
    }
}

fn mapped(call: &mut Call, arguments: Arguments) -> Outcome {
    let (tuple, function) = walk(call, 1)?;
    walks::mapped(call, tuple, function, arguments)
}

fn reduced(call: &mut Call, arguments: Arguments) -> Outcome {
    let (tuple, function) = walk(call, 2)?;
    let start = call.usable(call.argument(1));
    walks::reduced(call, tuple, function, start, arguments)
}
