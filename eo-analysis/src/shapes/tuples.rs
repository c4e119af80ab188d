//! Tuples and arrays: their elements, and the objects of the library that go through them.

use eo_syntax::{Arg, Feature, Profile, Rule};

use super::domain::*;
use super::engine::{Engine, Place};

/// A longer tuple is kept as the set of its elements.
const MAX_ELEMENTS: usize = 32;

/// How an object of the library applies a function to each element.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Walk {
    purpose: Purpose,
    /// Where the element's index goes among the function's arguments.
    index_at: Option<usize>,
    /// The tuple is the first argument, not the parent's.
    takes_tuple: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Visit,
    Map,
    Filter,
    Reduce,
}

impl Walk {
    pub fn current(name: &str, free: usize) -> Option<Walk> {
        Walk::named(name, free.checked_sub(1)?, 2, true)
    }

    pub fn classic(name: &str, free: usize, profile: Profile) -> Option<Walk> {
        Walk::named(name, free, if profile.follows(Rule::PositionComesLast) { 2 } else { 1 }, false)
    }

    fn named(name: &str, free: usize, reduce_index: usize, takes_tuple: bool) -> Option<Walk> {
        let (purpose, index_at) = match (name.strip_suffix('i').unwrap_or(name), free) {
            ("each", 1) => (Purpose::Visit, 1),
            ("mapped", 1) => (Purpose::Map, 1),
            ("filtered", 1) => (Purpose::Filter, 1),
            ("reduced", 2) => (Purpose::Reduce, reduce_index),
            _ => return None,
        };
        Some(Walk { purpose, index_at: name.ends_with('i').then_some(index_at), takes_tuple })
    }
}

/// The elements of everything that a value can be.
struct Elements {
    values: Vec<Value>,
    extent: Extent,
    /// Those of reading the tuple itself.
    faults: Vec<Fault>,
}

impl<'db> Engine<'db> {
    pub fn tuple_literal(&mut self, place: Place<'db>, items: &[Arg]) -> Value {
        let mut values = Vec::with_capacity(items.len());
        for item in items {
            let value = self.evaluate(place, item.value);
            values.push(if item.spread {
                Value::unknown()
            } else {
                self.as_argument(place, item.value, value)
            });
        }
        self.tuple(
            values,
            if items.iter().any(|item| item.spread) { Extent::EachOf } else { Extent::Exactly },
        )
    }

    pub fn tuple(&mut self, values: Vec<Value>, mut extent: Extent) -> Value {
        let classic = self.follows(Rule::TypedData);
        let Some(empty) = self.typed(if classic { "array" } else { "tuple" }).choices.first().copied() else {
            return Value::unknown();
        };
        let mut elements: Vec<ValueId> = values.into_iter().map(|value| self.bounded(value)).collect();
        if extent != Extent::Exactly || elements.len() > MAX_ELEMENTS {
            extent = extent.max(Extent::EachOf);
            elements.sort_unstable();
            elements.dedup();
        }
        if elements.len() > MAX_ELEMENTS {
            elements.truncate(MAX_ELEMENTS - 1);
            elements.push(self.shapes.value(Value::unknown()));
        }
        let object = Object {
            content: Content::Elements(elements.into(), extent),
            ..self.shapes[empty.object].clone()
        };
        Value::of(self.shapes.object(object))
    }

    pub fn elements_of(&mut self, value: &Value) -> Vec<Value> {
        self.elements(value).values
    }

    /// Looks for tuples down through decoration.
    fn elements(&mut self, value: &Value) -> Elements {
        let mut found =
            Elements { values: Vec::new(), extent: Extent::Exactly, faults: value.faults.clone() };
        let (mut pending, mut seen, mut ends) = (vec![value.clone()], Vec::new(), 0);
        while let Some(value) = pending.pop() {
            let mut unknown = value.is_unknown() || seen.len() > 64;
            for choice in
                value.choices.iter().filter(|_| !value.is_unknown() || !value.flags.has(Flags::LOOSE))
            {
                if let Content::Elements(elements, extent) = &self.shapes[choice.object].content {
                    found
                        .values
                        .extend(elements.iter().map(|&element| self.shapes[element].clone().via(choice.via)));
                    found.extent = found.extent.max(*extent);
                    ends += 1;
                } else if !seen.contains(&choice.object) && seen.len() <= 64 {
                    seen.push(choice.object);
                    let inner = self.decoratee(choice.object);
                    unknown |= inner.is_none();
                    pending.extend(inner.map(|inner| inner.via(choice.via)));
                }
            }
            if unknown {
                found.values.push(Value::unknown());
                ends += 2;
            }
        }
        if ends > 1 {
            found.extent = Extent::SomeOf;
        }
        found
    }

    /// `head`, `tail` and `length`, the free attributes of a current tuple.
    pub fn element_attribute(&mut self, object: ObjectId, name: &str) -> Option<Value> {
        if !matches!(self.shapes[object].content, Content::Elements(..))
            || self.unit_of(object).version.has(Feature::Arrays)
        {
            return None;
        }
        match name {
            "length" => Some(self.typed("number")),
            "head" => Some(self.elements(&Value::of(object)).pick(Some(-1))),
            "tail" => {
                let values = self.elements(&Value::of(object)).values;
                Some(self.tuple(values, Extent::SomeOf))
            }
            _ => None,
        }
    }

    fn own_elements(&mut self, method: ObjectId) -> Elements {
        let owner = self.shapes[method].parent.map_or_else(Value::unknown, Value::of);
        self.elements(&owner)
    }

    pub fn element_at(&mut self, method: ObjectId) -> Value {
        let index = self.argument(method, 0);
        let position = match index.choices[..] {
            [only] if !index.is_unknown() => match self.shapes[only.object].content {
                Content::Position(position) => Some(position),
                _ => None,
            },
            _ => None,
        };
        let mut element = self.own_elements(method).pick(position);
        if matches!(self.shapes[method].slots.get(1), Some(Slot::Bound(_) | Slot::Any)) {
            element = Value::either([element, Value::unknown()], true);
        }
        element.after(&index.faults)
    }

    pub fn with_element(&mut self, method: ObjectId) -> Value {
        let Elements { mut values, extent, .. } = self.own_elements(method);
        values.push(self.argument(method, 0));
        // A loop that appends must come to a shape that stays the same.
        let repeats =
            values[..values.len() - 1].iter().filter(|&value| Some(value) == values.last()).count() > 2;
        self.tuple(values, if repeats { extent.max(Extent::EachOf) } else { extent })
    }

    /// `seq`: every step but the last is dataized, and the last is the result.
    pub fn sequence(&mut self, call: ObjectId) -> Value {
        let steps = self.argument(call, 0);
        let Elements { mut values, extent, mut faults } = self.elements(&steps);
        let Some(last) = values.pop().filter(|_| extent == Extent::Exactly) else {
            return Value::unknown().after(&faults);
        };
        let site = (self.shapes[call].unit, self.shapes[call].formation);
        for step in values {
            faults.extend(self.demand_data(&step, site));
        }
        // Some versions give the last step's data, not the step.
        let doubtful = !self.unit(HOME).version.has(Feature::SpecifiedSyntax);
        (if doubtful { last.flagged(Flags::UNKNOWN | Flags::LOOSE) } else { last }).after(&faults)
    }

    pub fn walk(&mut self, call: ObjectId, walk: Walk) -> Value {
        let Elements { values, extent, mut faults } = match walk.takes_tuple {
            true => {
                let tuple = self.argument(call, 0);
                self.elements(&tuple)
            }
            false => self.own_elements(call),
        };
        let last = self.layout(call).free - 1;
        let function = self.argument(call, last);
        let mut total = (walk.purpose == Purpose::Reduce).then(|| self.argument(call, last - 1));
        let index = self.typed(if self.unit(HOME).version.has(Feature::Integers) { "int" } else { "number" });
        let mut results = Vec::new();
        for element in &values {
            let mut args: Vec<Value> = total.iter().cloned().chain([element.clone()]).collect();
            if let Some(position) = walk.index_at {
                args.insert(position, index.clone());
            }
            let result = self.call(&function, args);
            let result = self.simplify(result);
            let found = self.dataize(&result).0.into_iter().filter(|fault| !fault.needs_demand());
            // Where only some of the elements may be there, the fault of one says nothing.
            faults.extend(
                found
                    .filter(|_| extent != Extent::SomeOf || values.len() == 1)
                    .map(|fault| Fault { certain: fault.certain && extent != Extent::SomeOf, ..fault }),
            );
            let result = Value { faults: Vec::new(), ..result };
            total = total.map(|before| {
                if extent == Extent::Exactly {
                    result.clone()
                } else {
                    Value::either([before, result.clone(), Value::unknown()], true)
                }
            });
            results.push(result);
        }
        let result = match walk.purpose {
            Purpose::Reduce => total.unwrap_or_default(),
            Purpose::Visit => Value::unknown(),
            Purpose::Map => self.same_collection(call, walk, results, extent),
            Purpose::Filter => self.same_collection(call, walk, values, Extent::SomeOf),
        };
        result.after(&faults)
    }

    /// A tuple, or in classic EO a list around an array.
    fn same_collection(&mut self, call: ObjectId, walk: Walk, values: Vec<Value>, extent: Extent) -> Value {
        let tuple = self.tuple(values, extent);
        let Some(list) = self.shapes[call].parent.filter(|_| !walk.takes_tuple) else { return tuple };
        let slots = smallvec::smallvec![Slot::Bound(self.bounded(tuple)); self.shapes[list].slots.len()];
        Value::of(self.shapes.object(Object { slots, ..self.shapes[list].clone() }))
    }
}

impl Elements {
    /// The element at a position, which counts from the end when negative; else any of them.
    fn pick(mut self, position: Option<i32>) -> Value {
        let Some(position) = position.filter(|_| self.extent == Extent::Exactly) else {
            return Value::either(self.values, true);
        };
        let position =
            if position < 0 { self.values.len() as i64 + i64::from(position) } else { position.into() };
        let position = usize::try_from(position).ok().filter(|&position| position < self.values.len());
        position.map_or_else(Value::default, |position| self.values.swap_remove(position))
    }
}
