//! Running a [quick](Speed) atom when it is made, if the data of its arguments is known by then.

use super::{Call, Machine};
use crate::code::{Decoratee, Speed};
use crate::heap::PARENT;
use crate::value::{Ref, Span, Value};

/// The most bytes that an argument may have for an atom that is quick only on short ones.
const SHORT: usize = 64;
/// The most elements that a tuple among the arguments may have.
const FEW: usize = 8;

impl Machine {
    /// A new copy that has got its arguments, or its result where nothing could tell that from the copy.
    #[inline(always)]
    pub(super) fn finished(&mut self, object: Ref) -> Value {
        if self.layout_of(object).speed == Speed::Unknown {
            return Value::Object(object);
        }
        self.run_early(object)
    }

    /// The same for a copy of a quick atom. It has no frame, since a run that is interrupted is taken back.
    #[inline(never)]
    pub(super) fn run_early(&mut self, object: Ref) -> Value {
        let layout = self.layout_of(object);
        let Decoratee::Atom(cell, atom) = layout.decoratee else { return Value::Object(object) };
        let longest = if layout.speed == Speed::Quick { usize::MAX } else { SHORT };
        let is_at_hand = |argument| match argument {
            Value::Tuple(items) => self.has_short_data(items),
            _ => self.is_known_within(argument, longest),
        };
        let parent = self.heap.get(object + PARENT);
        if !matches!(parent, Value::Package(_)) && !is_at_hand(parent) {
            return Value::Object(object);
        }
        let mut may_replace = layout.is_opaque && self.omits.opaque;
        for cell in layout.first_free..layout.first_bound {
            match self.heap.get(object + cell) {
                Value::Number(_) | Value::Octets(_) => {}
                // An optional argument may yet be given.
                Value::Unset => may_replace = false,
                argument if is_at_hand(argument) => {}
                _ => return Value::Object(object),
            }
        }
        let (body, answers) = (self.registry.bodies[atom.body as usize], self.answers.len());
        self.attempts += 1;
        let result = body(&mut Call::new(self, object, answers).early());
        self.attempts -= 1;
        self.answers.truncate(answers);
        match result.map(|result| self.made(result)) {
            Ok(result) if may_replace && !matches!(result, Value::Bottom(_)) => return result,
            Ok(result) => self.heap.cells.set(object + cell as usize, result),
            Err(_) => drop(self.take_back()),
        }
        Value::Object(object)
    }

    /// Whether the data of `value` is known, and has no more than `longest` bytes.
    #[inline(always)]
    fn is_known_within(&self, value: Value, longest: usize) -> bool {
        match if let Value::Object(object) = value { self.known_end(object) } else { value } {
            Value::Bytes(span) | Value::Text(span) => span.len() <= longest,
            data => data.is_scalar(),
        }
    }

    #[inline(never)]
    fn has_short_data(&self, items: Span) -> bool {
        items.len() <= FEW && !self.heap.has_item(items, |item| !self.is_known_within(item, SHORT))
    }
}
