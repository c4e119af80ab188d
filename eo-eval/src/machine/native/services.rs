//! The functions that machine code calls for whatever it does not do itself. The comment of each
//! begins with the words that it takes.

use super::convention::*;
use crate::code::{AS_BYTES, NOWHERE, Need, Operation, Site};
use crate::heap::{Packed, Parts};
use crate::machine::dispatch::Dispatch;
use crate::machine::lookup::Answer;
use crate::machine::loops::Turn;
use crate::machine::routines::specialized;
use crate::machine::{Frame, Interrupt, Next, Walk, guesses, operations};
use crate::value::{Ref, Span, Value};

/// `(object)`: a new copy of a quick atom.
pub(super) fn run_early() -> Service {
    guessing(|machine, [object, ..]| Parts::of(machine.run_early(object as Ref)))
}

/// `(tag, payload)`
pub(super) fn guess_constant() -> Service {
    service(|machine, [tag, payload, ..]| Parts::of(machine.guess_constant(value(tag, payload))))
}

/// `(object)`: a new copy of a type that wraps data.
pub(super) fn unwrapped() -> Service {
    service(|machine, [object, ..]| Parts::of(machine.unwrapped(object as Ref)))
}

/// `(size)`
pub(super) fn make_room() -> Service {
    service(|machine, [size, ..]| {
        machine.make_room(size as usize);
        Parts::of(Value::Unset)
    })
}

/// `(fixed, env)`
pub(super) fn pause() -> Service {
    service(|machine, [fixed, env, ..]| {
        let Fixed { code, need, .. } = Fixed::of(fixed);
        parts(Err(machine.suspend(Next::Evaluate(code, env as Ref, need))))
    })
}

/// `(fixed, env)`: code that is left out, or with an `extra` code whose machine code has met a rare case.
pub(super) fn evaluate() -> Service {
    running(|machine, [fixed, env, ..]| {
        let Fixed { code, need, extra } = Fixed::of(fixed);
        let run = if extra == 0 { machine.routine(code).run } else { machine.watch_of(code).run };
        parts(run(machine, code, env as Ref, need))
    })
}

/// The same for a guess.
pub(super) fn guess() -> Service {
    guessing(|machine, [fixed, env, ..]| {
        let Fixed { code, extra, .. } = Fixed::of(fixed);
        let guess = if extra == 0 { machine.routine(code).guess } else { machine.watch_of(code).guess };
        Parts::of(guess(machine, code, env as Ref))
    })
}

/// `(fixed, object)`, with the cell for `extra`.
pub(super) fn attribute() -> Service {
    running(|machine, [fixed, object, ..]| {
        let Fixed { code, need, extra } = Fixed::of(fixed);
        let object = object as Ref;
        parts(match machine.heap.get(object + extra as usize) {
            Value::Thunk(thunk) => machine.argument(object, extra, thunk, need.kept()),
            _ => machine.attribute(object, extra, need, code),
        })
    })
}

/// `(fixed, object)`: tells the collector of the cell `extra` of an old object.
pub(super) fn note_change() -> Service {
    service(|machine, [fixed, object, ..]| {
        let (object, cell) = (object as Ref, Fixed::of(fixed).extra as usize);
        machine.heap.store(object, cell, machine.heap.get(object + cell));
        Parts::of(Value::Unset)
    })
}

/// `(fixed, object)`: the computation of the cell `extra` has been interrupted.
pub(super) fn wait_to_store() -> Service {
    service(|machine, [fixed, object, ..]| {
        parts(Err(machine.wait(Frame::Store { object: object as Ref, cell: Fixed::of(fixed).extra })))
    })
}

/// `(fixed, env, tag and effects, payload)`: the rest of a dispatch, whose receiver is evaluated.
pub(super) fn send(operation: Operation) -> Service {
    specialized!(operation, OPERATION => running(|machine, [fixed, env, tag, payload, _]| {
        let (Fixed { code, need, .. }, env, effects) = (Fixed::of(fixed), env as Ref, (tag >> 32) as u32);
        parts(match given(tag, payload) {
            Ok(object @ Value::Object(_)) => machine.send(object, machine.dispatch(code, env, need, effects)),
            Ok(data) => operations::on_data::<OPERATION>(machine, code, env, need, data),
            Err(_) => Err(machine.wait_for_receiver(code, env, need, effects)),
        })
    }))
}

/// The same for a dispatch that passes decorators. The second byte of the tag's word counts the
/// hops so far, and the last word is the origin of the walk. `extra` has a bit for each tag that
/// the caller goes on with itself, if the walk comes to it.
pub(super) fn walk() -> Service {
    running(|machine, [fixed, env, tag, payload, origin]| {
        let (Fixed { code, need, extra: stops }, hops) = (Fixed::of(fixed), u32::from((tag >> 8) as u8));
        let walk = Walk { origin: origin as Ref, hops, site: machine.program.send(code).site };
        let mut dispatch = Dispatch { code, env: env as Ref, need, walk, effects: (tag >> 32) as u32 };
        let found = given(tag, payload).map_err(|_| machine.wait_in(&dispatch));
        let Ok((holder, answer)) = found.and_then(|value| machine.seek(value, &mut dispatch)) else {
            return parts(Err(Interrupt));
        };
        let may_stop = match (holder, answer) {
            (Value::Object(_), Answer::Formation(..)) => true,
            (Value::Object(_), _) | (Value::EMPTY_TUPLE, _) => false,
            _ => !machine.has_changing_receiver(&dispatch),
        };
        if may_stop && dispatch.walk.hops > hops && stops >> holder.tag() & 1 != 0 {
            let mut parts = Parts::of(holder);
            parts.tag += u64::from(ARRIVED);
            return parts;
        }
        parts(machine.end_send(holder, answer, &dispatch))
    })
}

/// `(fixed, env, receiver, effects, operand)`: the walk to the data of an operand has been interrupted.
pub(super) fn wait_for_operand() -> Service {
    service(|machine, [fixed, env, receiver, effects, operand]| {
        let (Fixed { code, need, extra }, env, effects) = (Fixed::of(fixed), env as Ref, effects as u32);
        let [receiver, operand] =
            [value(extra.into(), receiver), Value::Object(operand as Ref)].map(Packed::new);
        parts(Err(machine.wait(Frame::Operand { code, env, need, receiver, operand, effects })))
    })
}

/// `(fixed, receiver, operand, tag and effects, payload)`: the rest of an operation, which has the data of its operand.
pub(super) fn operate_on_data() -> Service {
    running(|machine, [fixed, receiver, operand, tag, payload]| {
        let Fixed { code, need, extra } = Fixed::of(fixed);
        let values = [value(extra.into(), receiver), Value::Object(operand as Ref), value(tag, payload)];
        parts(machine.with_data(code, need, values, (tag >> 32) as u32))
    })
}

/// `(fixed, tag and hops, payload, origin, last site)`: the rest of a walk to data. The code is the
/// site that it began with. With an `extra`, it goes by `as-bytes`.
pub(super) fn data() -> Service {
    running(|machine, [fixed, tag, payload, origin, site]| {
        let (Fixed { code, extra, .. }, hops) = (Fixed::of(fixed), (tag >> 8) as u32);
        let mut walk = Walk { origin: origin as Ref, hops, site: code };
        if extra != 0 {
            let dispatch =
                Dispatch { code: AS_BYTES, env: 0, need: Need::Data, walk, effects: machine.effects as u32 };
            let found = given(tag, payload).map_err(|_| machine.wait_in(&dispatch));
            let bytes = found.and_then(|value| machine.send(value, dispatch));
            return parts(machine.data_of_taken(bytes));
        }
        if site as Site != NOWHERE {
            walk.site = site as Site;
        }
        parts(machine.data_once(given(tag, payload), walk))
    })
}

/// `(fixed, object)`: the result of an atom, for a walk that with an `extra` dataizes.
pub(super) fn atom() -> Service {
    running(|machine, [fixed, object, ..]| {
        let (Fixed { need, extra, .. }, object) = (Fixed::of(fixed), object as Ref);
        parts(machine.enter_atom(object, machine.layout_of(object).last_cell, need, extra != 0))
    })
}

/// `(fixed, env, tag, payload)`: the rest of an application, whose head is evaluated.
pub(super) fn apply() -> Service {
    running(|machine, [fixed, env, tag, payload, _]| {
        parts(machine.after_head(given(tag, payload), Fixed::of(fixed).code, env as Ref))
    })
}

/// `(address, count)`: a tuple of the cells at that address.
pub(super) fn tuple() -> Service {
    service(|machine, [address, count, ..]| {
        // SAFETY: machine code has just written so many cells there.
        let items = unsafe {
            std::slice::from_raw_parts(std::ptr::with_exposed_provenance(address as usize), count as usize)
        };
        let tuple = Value::Tuple(machine.heap.with_all(Span::EMPTY, items));
        Parts::of(machine.made(tuple))
    })
}

/// `(block)`: its bytes, or unset if that is left to the routine.
pub(super) fn content() -> Service {
    service(|machine, [block, ..]| {
        let bytes =
            if machine.is_speculating() { None } else { machine.heap.block(block, &mut machine.effects) };
        Parts::of(bytes.and_then(|bytes| Value::few_bytes(bytes)).unwrap_or(Value::Unset))
    })
}

/// `(block, tag, payload)`: unset if `put` is left to the routine.
pub(super) fn put() -> Service {
    service(|machine, [block, tag, payload, ..]| {
        let is_done = !machine.is_speculating()
            && given(tag, payload)
                .is_ok_and(|data| matches!(machine.put(Value::Chunk(block), data), Ok(true)));
        Parts::of(if is_done { Value::True } else { Value::Unset })
    })
}

/// `(tuple, index)`: an element, which may be a thunk.
pub(super) fn element() -> Service {
    service(|machine, [tuple, index, ..]| Parts::of(machine.element(Span::from_bits(tuple), index as usize)))
}

/// `(text)`: unset if it is left to the routine.
pub(super) fn length() -> Service {
    service(|machine, [text, ..]| {
        Parts::of(machine.unary(Operation::Length, Value::Text(Span::from_bits(text))))
    })
}

/// `(text, index)`: unset if it is left to the routine.
pub(super) fn character() -> Service {
    service(|machine, [text, index, ..]| {
        Parts::of(machine.binary(Operation::At, Value::Text(Span::from_bits(text)), Value::Int(index as i64)))
    })
}

/// `(fixed, thunk)`
pub(super) fn force() -> Service {
    running(|machine, [fixed, thunk, ..]| {
        parts(machine.force(Value::Thunk(thunk as Ref), Fixed::of(fixed).need))
    })
}

/// `(block, offset, length)`: unset if the read is left to the routine.
pub(super) fn read() -> Service {
    service(|machine, [block, offset, length, ..]| {
        Parts::of(if machine.is_speculating() {
            Value::Unset
        } else {
            machine.read_part(block, offset as usize, length as usize)
        })
    })
}

/// `(block, offset, tag, payload)`: unset if the write is left to the routine.
pub(super) fn write() -> Service {
    service(|machine, [block, offset, tag, payload, _]| {
        let is_done = !machine.is_speculating()
            && given(tag, payload).is_ok_and(|data| machine.write_part(block, offset as usize, data));
        Parts::of(if is_done { Value::True } else { Value::Unset })
    })
}

/// `(fixed, env, receiver, tag and effects, payload)`: the rest of an operation, whose operand is
/// evaluated. `extra` is the tag of the receiver.
pub(super) fn operate(operation: Operation) -> Service {
    specialized!(operation, OPERATION => running(|machine, [fixed, env, receiver, tag, payload]| {
        let Fixed { code, need, extra } = Fixed::of(fixed);
        let (receiver, operand, effects) = (value(extra.into(), receiver), given(tag, payload), (tag >> 32) as u32);
        parts(machine.after_operand(Operation::numbered(OPERATION), code, env as Ref, need, (receiver, operand), effects))
    }))
}

/// `(fixed, env, tag, payload)`: the rest of the guess of a dispatch.
pub(super) fn guess_send(operation: Operation) -> Service {
    specialized!(operation, OPERATION => guessing(|machine, [fixed, env, tag, payload, _]| {
        Parts::of(guesses::on_receiver::<OPERATION>(machine, Fixed::of(fixed).code, env as Ref, value(tag, payload)))
    }))
}

/// The same as [`operate`] for a guess.
pub(super) fn guess_operation(operation: Operation) -> Service {
    specialized!(operation, OPERATION => service(|machine, [fixed, _, receiver, tag, payload]| {
        let receiver = value(Fixed::of(fixed).extra.into(), receiver);
        Parts::of(machine.guess_with(Operation::numbered(OPERATION), receiver, value(tag, payload)))
    }))
}

/// `(tuple, tag, payload)`
pub(super) fn append() -> Service {
    service(|machine, [tuple, tag, payload, ..]| {
        Parts::of(machine.append(Span::from_bits(tuple), value(tag, payload)))
    })
}

/// `(fixed, env)`: the step of a `seq` before the one that `extra` counts has been interrupted.
pub(super) fn wait_for_step() -> Service {
    service(|machine, [fixed, env, ..]| {
        let Fixed { code, need, extra: next } = Fixed::of(fixed);
        parts(Err(machine.wait(Frame::Sequence { code, env: env as Ref, need, next })))
    })
}

fn turn([fixed, env, number, ..]: [u64; 5]) -> Turn {
    let Fixed { code, need, .. } = Fixed::of(fixed);
    Turn { code, env: env as Ref, need, number: number as usize }
}

/// `(fixed, env, number)`
pub(super) fn pause_before_turn() -> Service {
    service(|machine, words| parts(Err(machine.pause_before(turn(words)))))
}

/// `(fixed, env, number)`: the body before that turn has been interrupted.
pub(super) fn wait_for_turn() -> Service {
    service(|machine, words| parts(Err(machine.wait(Frame::Loop(turn(words))))))
}

/// `(fixed, env, number)`
pub(super) fn wait_for_condition() -> Service {
    service(|machine, words| parts(Err(machine.wait(Frame::Condition(turn(words))))))
}

/// `(tag, payload)`: data as a bool.
pub(super) fn holds() -> Service {
    service(|machine, [tag, payload, ..]| {
        Parts::of(Value::truth(*machine.heap.view(value(tag, payload)) == [1]))
    })
}

/// `(tag, payload)`: `x!`, of the data of `x`.
pub(super) fn dataized() -> Service {
    service(|machine, [tag, payload, ..]| parts(machine.dataized(given(tag, payload))))
}
