//! An atom of a user's file. It runs only where the built-in library has its like.

use eo_syntax::Rule;

use super::Call;
use crate::failure::FailureKind;
use crate::heap::{HOME, PARENT};
use crate::machine::Outcome;
use crate::sources::internal;
use crate::value::{Ref, Value};

pub(super) fn run(call: &mut Call) -> Outcome {
    let layout = call.layout();
    if call.machine.program.units[layout.unit].source.serves_atom(layout.formation) == Some(true) {
        return like(call, call.object);
    }
    let message = format!(
        "`{}` is an atom: its body is not EO but Java or another language, which cannot be run here",
        call.layout().name
    );
    Err(call.stop(FailureKind::MissingAtom, message))
}

/// The library's object at the path of `object`, with the same arguments at each level.
fn like(call: &mut Call, object: Ref) -> Outcome {
    let layout = call.machine.layout_of(object);
    let (id, cells) = (layout.id.clone(), layout.first_free..layout.first_bound);
    let outer = call.machine.heap.get(object + if call.follows(Rule::HomeLink) { HOME } else { PARENT });
    let formation = match (outer, id.rsplit_once('.')) {
        (Value::Object(outer), Some((start, name))) if call.machine.layout_of(outer).id == start => {
            like(call, outer).and_then(|outer| call.take(outer, name))?
        }
        _ => call.once(|call| {
            let (place, site) = (call.machine.program.place(&internal(&id)), call.site());
            call.machine.global(place, site)
        })?,
    };
    let arguments = cells.map(|cell| call.machine.heap.get(object + cell)).take_while(|it| !it.is_unset());
    let arguments: Vec<Value> = arguments.collect();
    if arguments.is_empty() { Ok(formation) } else { call.once(|call| call.apply(formation, &arguments)) }
}
