//! Conditions, loops, jumps, errors and the standard streams of classic EO.

use eo_syntax::Rule;

use crate::atoms::{Call, Table, each_time};
use crate::failure::FailureKind;
use crate::heap::PARENT;
use crate::host::Stream;
use crate::machine::{Catches, Function, Outcome, Progress};
use crate::value::Value;

pub(super) const ATOMS: Table = &[
    (
        "bool.if",
        each_time(|call| call.truth(call.receiver()).map(|it| call.usable(call.argument(usize::from(!it)))))
            .pure(),
    ),
    ("bool.not", each_time(|call| Ok(Value::truth(!call.truth(call.receiver())?))).pure()),
    ("bool.and", each_time(|call| junction(call, false)).pure()),
    ("bool.or", each_time(|call| junction(call, true)).pure()),
    ("bool.while", each_time(repeat)),
    ("seq", each_time(seq)),
    ("seq-of-tuple", each_time(seq)),
    ("goto", each_time(goto).storing()),
    ("goto-token.backward", each_time(|call| jump(call, Value::Unset))),
    ("goto-token.forward", each_time(forward)),
    ("try", each_time(attempt).storing()),
    ("thrower", each_time(throw).storing()),
    ("foreign-rust", each_time(foreign)),
    ("error", each_time(error).storing()),
    ("as-phi", each_time(as_phi).inspecting()),
    ("io.stdout", each_time(stdout)),
    ("io.stdin.@", each_time(all_lines)),
    ("io.stdin.next-line", each_time(next_line)),
];

/// `and` and `or`: the first operand that is `decisive` is the result.
fn junction(call: &mut Call, decisive: bool) -> Outcome {
    if call.truth(call.receiver())? == decisive {
        return Ok(Value::truth(decisive));
    }
    if !call.gathers() {
        return call.truth(call.argument(0)).map(Value::truth);
    }
    let (operands, done) = (call.tuple(call.argument(0))?, call.progress(Value::Int(0)));
    while call.step(done) < operands.len() {
        let operand = call.data_of(|call| Ok(call.element(operands, call.step(done))))?;
        if call.as_truth(operand)? == decisive {
            return Ok(operand);
        }
        call.next_step(done)?;
    }
    Ok(Value::truth(!decisive))
}

/// A copy of an object that the atom runs. One written in place has the atom for its `^`.
#[inline(always)]
fn body(call: &mut Call, original: Value, arguments: &[Value]) -> Outcome {
    let copy =
        if arguments.is_empty() { call.machine.copy(original) } else { call.apply(original, arguments)? };
    Ok(adopted(call, copy))
}

#[inline(always)]
fn adopted(call: &mut Call, copy: Value) -> Value {
    if let Value::Object(copy) = copy
        && call.machine.layout_of(copy).unnamed
    {
        call.machine.heap.store(copy, PARENT, Value::Object(call.object));
    }
    copy
}

/// The body of a `while`, applied to the number of the turn.
#[inline(always)]
fn turn(call: &mut Call, body: &Function, turns: Progress) -> Outcome {
    let copy = call.machine.apply_function(body, &[call.state(turns)])?;
    Ok(adopted(call, copy))
}

/// The condition is checked before the body of the turn before is dataized; the last body is the result.
fn repeat(call: &mut Call) -> Outcome {
    if !call.follows(Rule::WhileLags) {
        return repeat_at_once(call);
    }
    if !call.truth(call.receiver())? {
        return Ok(Value::False);
    }
    let (original, turns) = (call.evaluated(call.argument(0))?, call.progress(Value::Int(0)));
    let body = call.function(original, 1);
    loop {
        if !call.truth(call.receiver())? {
            return turn(call, &body, turns);
        }
        call.data_of_new(|call| turn(call, &body, turns))?;
        call.next_step(turns)?;
    }
}

fn repeat_at_once(call: &mut Call) -> Outcome {
    let original = call.evaluated(call.argument(0))?;
    let (last, turns) = (call.progress(Value::False), call.progress(Value::Int(0)));
    let (counts, body) = (call.follows(Rule::WhileCounts), call.function(original, 1));
    loop {
        if !call.truth(call.receiver())? {
            return Ok(call.state(if counts { turns } else { last }));
        }
        let data = call.data_of_new(|call| turn(call, &body, turns))?;
        call.remember(last, data);
        call.next_step(turns)?;
    }
}

fn seq(call: &mut Call) -> Outcome {
    let steps = call.tuple(call.argument(0))?;
    let Some(last) = steps.len().checked_sub(1) else { return Ok(Value::False) };
    let done = call.progress(Value::Int(0));
    while call.step(done) < last {
        call.data_of(|call| Ok(call.element(steps, call.step(done))))?;
        call.next_step(done)?;
    }
    Ok(call.element(steps, last))
}

fn goto(call: &mut Call) -> Outcome {
    let original = call.evaluated(call.argument(0))?;
    let token = call.once(|call| call.global("org.eolang.goto-token", &[]))?;
    let (jumping, turns) = (call.once(|call| body(call, original, &[token]))?, call.progress(Value::Int(0)));
    loop {
        let result = call.attempt(Catches::Jumps, |_| Ok(jumping))?;
        let Value::Thrown(jump) = result else {
            return Ok(if call.follows(Rule::BodiesAreResults) { jumping } else { result });
        };
        match (call.machine.heap.get(jump + 1), call.machine.heap.get(jump + 2)) {
            (_, target) if target != token => return Err(call.throw(result)),
            (Value::Unset, _) => call.next_step(turns)?,
            (forwarded, _) => return Ok(forwarded),
        }
    }
}

fn forward(call: &mut Call) -> Outcome {
    let result = call.usable(call.argument(0));
    jump(call, result)
}

/// A jump with no `result` goes backwards.
fn jump(call: &mut Call, result: Value) -> Outcome {
    let thrown = call.machine.thrown(call.site(), result, call.home());
    Err(call.throw(thrown))
}

fn error(call: &mut Call) -> Outcome {
    let payload = call.usable(call.argument(0));
    let thrown = call.machine.thrown(call.site(), payload, Value::Unset);
    Err(call.throw(thrown))
}

fn takes_argument(call: &Call, value: Value) -> bool {
    let Value::Object(object) = value else { return false };
    let layout = call.machine.layout_of(object);
    layout.free_count() > 0 && call.machine.heap.get(object + layout.first_free).is_unset()
}

fn throw(call: &mut Call) -> Outcome {
    let payload = call.usable(call.argument(1));
    let thrown = call.machine.thrown(call.site(), payload, call.argument(0));
    Err(call.throw(thrown))
}

fn foreign(call: &mut Call) -> Outcome {
    Err(call
        .stop(FailureKind::MissingAtom, "`rust` holds code in another language, which cannot be run here"))
}

/// `try`
fn attempt(call: &mut Call) -> Outcome {
    let main = call.evaluated(call.argument(0))?;
    let main = call.once(|call| {
        if !call.follows(Rule::TryHandsThrower) || !takes_argument(call, main) {
            return body(call, main, &[]);
        }
        let thrower = call.global("org.eolang.thrower", &[call.this()])?;
        body(call, main, &[thrower])
    })?;
    let gives_object = call.follows(Rule::BodiesAreResults);
    let mut result = call.attempt(Catches::Everything, |_| Ok(main))?;
    match result {
        Value::Thrown(thrown) if [Value::Unset, call.this()].contains(&call.machine.heap.get(thrown + 2)) => {
            let (handler, payload) = (call.evaluated(call.argument(1))?, call.machine.heap.get(thrown + 1));
            let handler = call.once(|call| body(call, handler, &[payload]))?;
            result = if gives_object { handler } else { call.attempt(Catches::Everything, |_| Ok(handler))? };
        }
        Value::Thrown(_) => {}
        _ if gives_object => result = main,
        _ => {}
    }
    let finally = call.evaluated(call.argument(2))?;
    call.data_of(|call| body(call, finally, &[]))?;
    if let Value::Thrown(_) = result { Err(call.throw(result)) } else { Ok(result) }
}

fn as_phi(call: &mut Call) -> Outcome {
    let object = call.evaluated(call.argument(0))?;
    Ok(call.new_text(call.machine.phi_term(object)))
}

fn stdout(call: &mut Call) -> Outcome {
    match call.data(call.argument(0))? {
        text @ Value::Text(_) if call.view(text).is_ascii() => {
            call.print_data(Stream::Output, text, text.size())?
        }
        data => call.as_text(data).and_then(|text| call.print(Stream::Output, text.as_bytes()))?,
    }
    Ok(Value::True)
}

fn next_line(call: &mut Call) -> Outcome {
    let line = call.input(usize::MAX, Some(b'\n'))?;
    if line.is_empty() {
        return Err(call.fail("There is no line in the standard input stream to consume"));
    }
    Ok(call.new_text(String::from_utf8_lossy(&line).lines().next().unwrap_or_default()))
}

fn all_lines(call: &mut Call) -> Outcome {
    let empty = call.new_text("");
    let lines = call.progress(empty);
    loop {
        let (line, before) = (call.input(usize::MAX, Some(b'\n'))?, call.state(lines));
        let Some(line) =
            String::from_utf8_lossy(&line).lines().next().map(|it| it.to_owned() + crate::system::EOL)
        else {
            return Ok(call.machine.heap.as_text(before));
        };
        call.reserve(call.view(before).len() + line.len())?;
        let line = call.new_text(line);
        let longer = call.machine.heap.concat(before, line);
        call.advance(lines, longer)?;
    }
}
