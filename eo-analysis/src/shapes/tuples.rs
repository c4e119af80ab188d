//! Tuples and arrays: their elements, and the objects of the library that go through them.

use eo_syntax::{Arg, AttrId, Feature, Profile, Rule};
use rustc_hash::FxHashSet;

use super::domain::*;
use super::engine::{Engine, Place};
use super::folding::Store;
use crate::library::signature::{Need, Role, Roles};

/// A longer tuple is kept as the set of its elements.
const MAX_ELEMENTS: usize = 32;

/// Where any of more kinds of element may be there, they are kept as one value.
const MAX_KINDS: usize = 2;

/// How often a total is refined before it is gathered in a cell.
const MAX_PASSES: u8 = 2;
const MAX_TURNS: usize = 6;

/// How many decorators are looked through for tuples.
const MAX_SEEN: usize = 512;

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

    fn roles(self) -> Roles {
        let mut roles = Vec::from_iter((self.purpose == Purpose::Reduce).then_some(Role::Total));
        roles.push(Role::Item);
        self.index_at.into_iter().for_each(|position| roles.insert(position, Role::Index));
        roles.into_iter().collect()
    }
}

/// The elements of everything that a value can be.
pub(super) struct Elements {
    pub values: Vec<Value>,
    pub extent: Extent,
    /// Those of reading the tuple itself.
    pub faults: Vec<Fault>,
}

impl<'db> Engine<'db> {
    pub fn tuple_literal(&mut self, place: Place<'db>, items: &[Arg]) -> Value {
        let mut values = Vec::with_capacity(items.len());
        for item in items {
            let value = self.evaluate(place, item.value);
            match item.spread {
                true => values.extend(self.elements(&value).values),
                false => values.push(self.as_argument(place, item.value, value)),
            }
        }
        self.tuple(
            values,
            if items.iter().any(|item| item.spread) { Extent::SomeOf } else { Extent::Exactly },
        )
    }

    pub fn tuple(&mut self, values: Vec<Value>, mut extent: Extent) -> Value {
        let classic = self.follows(Rule::TypedData);
        let Some(empty) = self.typed(if classic { "array" } else { "tuple" }).choices.first().copied() else {
            return Value::unknown();
        };
        let mut elements: Vec<ValueId> = values.into_iter().map(|value| self.bounded(value)).collect();
        if extent > Extent::Grown || elements.len() > MAX_ELEMENTS {
            extent = extent.max(Extent::EachOf);
            elements.sort_unstable();
            elements.dedup();
        }
        if elements.len() > if extent == Extent::SomeOf { MAX_KINDS } else { MAX_ELEMENTS } {
            let any = Value::either(elements.iter().map(|&element| self.shapes[element].clone()), true);
            (elements, extent) = (vec![self.bounded(any)], Extent::SomeOf);
        }
        let object = Object {
            content: Content::Elements(elements.into(), extent),
            ..self.shapes[empty.object].clone()
        };
        Value::of(self.shapes.object(object))
    }

    /// Looks for tuples down through decoration.
    pub fn elements(&mut self, value: &Value) -> Elements {
        let mut found =
            Elements { values: Vec::new(), extent: Extent::Exactly, faults: value.faults.clone() };
        let (mut pending, mut seen, mut ends) = (vec![value.clone()], FxHashSet::default(), 0);
        let mut is_sure = true;
        while let Some(value) = pending.pop() {
            let mut unknown = value.is_unknown() || seen.len() > MAX_SEEN;
            let is_doubtful = value.is_unknown() && value.flags.has(Flags::LOOSE);
            for choice in &value.choices {
                if let Content::Elements(elements, extent) = self.shapes[choice.object].content.clone() {
                    for element in elements {
                        let element = self.read(element).via(choice.via);
                        if extent == Extent::SomeOf && element == Value::default() {
                            continue;
                        }
                        found.values.push(if is_doubtful {
                            element.flagged(Flags::UNKNOWN | Flags::LOOSE)
                        } else {
                            element
                        });
                    }
                    found.extent =
                        found.extent.max(if extent == Extent::Grown { Extent::Exactly } else { extent });
                    ends += 1;
                } else if seen.len() <= MAX_SEEN && seen.insert(choice.object) {
                    let inner = self.decoratee(choice.object);
                    // The library asks anything for its `length` and its elements, as it would a tuple.
                    if inner.is_none() && (!self.is_closed || self.member(choice.object, "length").is_some())
                    {
                        unknown = true;
                        self.escape(&Value::of(choice.object));
                    }
                    is_sure &= value.choices.len() == 1 && !value.is_unknown();
                    let faults = inner.iter().flat_map(|inner| &inner.faults);
                    faults.for_each(|&it| {
                        add_fault(&mut found.faults, if is_sure { it } else { it.doubted() })
                    });
                    pending.extend(inner.map(|inner| inner.via(choice.via)));
                }
            }
            if unknown {
                found.values.push(Value::unknown());
                ends += 2;
            }
        }
        if ends != 1 {
            found.extent = Extent::SomeOf;
            let mut known = FxHashSet::default();
            found.values.retain(|value| known.insert(value.clone()));
        }
        found
    }

    /// The free attributes of a tuple, whatever its version calls them: all but the last element, the last
    /// element, and the length.
    pub fn element_attribute(&mut self, object: ObjectId, name: &str) -> Option<Value> {
        if !matches!(self.shapes[object].content, Content::Elements(..))
            || self.unit_of(object).version.has(Feature::Arrays)
        {
            return None;
        }
        let attr = self.member(object, name)?;
        let position =
            self.formation(object).attrs.iter().take(self.layout(object).free).position(|&it| it == attr);
        match position {
            _ if name == "length" => Some(self.plain(Need::Count)),
            Some(1) => Some(self.elements(&Value::of(object)).pick(Some(-1))),
            Some(0) => {
                let values = self.elements(&Value::of(object)).values;
                Some(self.tuple(values, Extent::SomeOf))
            }
            _ => None,
        }
    }

    /// The attribute that answers in place of a tuple's if that is empty, where the empty one is another formation.
    pub fn of_empty_tuple(&self, object: ObjectId, name: &str) -> Option<AttrId> {
        let Content::Elements(elements, extent) = &self.shapes[object].content else { return None };
        let unit = self.unit_of(object);
        let may_be_empty =
            (elements.is_empty() || *extent == Extent::SomeOf) && !self.follows(Rule::TypedData);
        let empty = unit.module.attrs[self.member(object, "empty").filter(|_| may_be_empty)?].value()?;
        unit.layouts.get(empty)?.named.get(name).copied()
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
        let elements = self.own_elements(method);
        let count = (elements.extent == Extent::Exactly).then_some(elements.values.len() as i32);
        let faults = elements.faults.clone();
        let mut element = elements.pick(position).after(&faults);
        let has_fallback = matches!(self.shapes[method].slots.get(1), Some(Slot::Bound(_) | Slot::Any));
        if has_fallback && self.layout(method).signature.is_none() {
            element = Value::either([element, Value::unknown()], true);
        } else if !has_fallback
            && position.zip(count).is_some_and(|(position, count)| !(-count..count).contains(&position))
        {
            let fault = Fault::new(FaultKind::OutOfRange, self.site_of(method), index.choices[0]);
            element = element.after(&[Fault { is_excusable: true, ..fault }]);
        }
        element.after(&index.faults)
    }

    pub fn with_element(&mut self, method: ObjectId) -> Value {
        let Elements { mut values, extent, .. } = self.own_elements(method);
        values.push(self.argument(method, 0));
        // A loop that appends must come to a shape that stays the same.
        let repeats =
            values[..values.len() - 1].iter().filter(|&value| Some(value) == values.last()).count() > 2;
        self.tuple(values, if repeats { extent.max(Extent::EachOf) } else { extent.max(Extent::Grown) })
    }

    /// The library takes each element with `at`, a call whose own attributes a dot would find first.
    fn as_picked(&mut self, elements: Vec<Value>) -> Vec<Value> {
        let tuple = self.tuple(Vec::new(), Extent::Exactly).objects().next();
        let at = tuple.and_then(|tuple| Some((tuple, self.member(tuple, "at")?)));
        let at = at.and_then(|(tuple, attr)| self.attribute(tuple, attr).objects().next());
        let flags = at.map_or(Flags::default(), |at| self.flags_of_spared(at));
        elements.into_iter().map(|element| element.flagged(flags)).collect()
    }

    pub fn concatenation(&mut self, call: ObjectId) -> Value {
        let [first, second] = [0, 1].map(|position| {
            let tuple = self.argument(call, position);
            self.elements(&tuple)
        });
        let extent = first.extent.max(second.extent).max(Extent::Grown);
        let added = self.as_picked(second.values);
        self.tuple([first.values, added].concat(), extent).after(&first.faults).after(&second.faults)
    }

    /// `seq`: every step but the last is dataized, and the last is the result.
    pub fn sequence(&mut self, call: ObjectId) -> Value {
        let steps = self.argument(call, 0);
        let Elements { mut values, extent, mut faults } = self.elements(&steps);
        if extent != Extent::Exactly || values.is_empty() {
            values.iter().for_each(|step| _ = self.dataize(step));
            values.push(self.typed("bool"));
            return Value { faults, ..Value::either(values, true) };
        }
        let (site, last) = (self.site_of(call), values.remove(values.len() - 1));
        for step in values {
            faults.extend(self.demand_data(&step, site));
        }
        // Some versions give the last step's data, which has no attribute that the step lacks.
        if !self.unit(HOME).version.has(Feature::SpecifiedSyntax) {
            faults.extend(self.dataize(&last).0.into_iter().map(Fault::doubted));
        }
        last.after(&faults)
    }

    /// `switch`, if it has cases, each a condition and a value. What it gives when no case
    /// holds may be impossible, since the conditions may well cover everything.
    pub fn chosen_case(&mut self, call: ObjectId) -> Option<Value> {
        let cases = self.argument(call, 0);
        let Elements { values: cases, extent, mut faults } = self.elements(&cases);
        let (mut values, mut is_covered) = (Vec::new(), false);
        let truth = self.library_value("true");
        // Each pair that a case may be is a case of its own.
        let extent = if cases.iter().any(|case| case.choices.len() != 1) { Extent::SomeOf } else { extent };
        let pairs = |case: Value| match case.choices.len() {
            1 => vec![case],
            _ => Vec::from_iter(
                case.choices
                    .iter()
                    .map(|&it| Value { choices: smallvec::smallvec![it], ..case.clone() })
                    .chain(case.is_unknown().then(Value::unknown)),
            ),
        };
        for case in cases.into_iter().flat_map(pairs) {
            let parts = self.elements(&case);
            let [condition, value] = match <[Value; 2]>::try_from(parts.values) {
                Ok(pair) if parts.extent == Extent::Exactly => pair,
                _ => {
                    self.escape(&case);
                    [Value::unknown(), Value::lost()]
                }
            };
            // Only the first condition is sure to be asked.
            let is_asked = values.is_empty() && extent == Extent::Exactly;
            let met = parts.faults.into_iter().chain(self.dataize(&condition).0);
            faults.extend(met.map(|fault| Fault { certain: fault.certain && is_asked, ..fault }));
            values.push(value);
            is_covered = extent == Extent::Exactly
                && !condition.is_unknown()
                && matches!((&condition.choices[..], &truth.choices[..]), ([ours], [truth]) if ours.object == truth.object);
            if is_covered {
                break;
            }
        }
        if values.is_empty() {
            return None;
        }
        if !is_covered {
            let (mut other, free) = (self.typed("bool"), self.layout(call).free);
            if free > 1 {
                other = Value::either([other, self.fallback(call, free - 1)], true);
            }
            values.push(other.flagged(Flags::LOOSE));
        }
        Some(Value::either(values, extent != Extent::Exactly).after(&faults))
    }

    pub fn walk(&mut self, call: ObjectId, walk: Walk) -> Value {
        let Elements { values, extent, mut faults } = match walk.takes_tuple {
            true => {
                let tuple = self.argument(call, 0);
                self.elements(&tuple)
            }
            false => self.own_elements(call),
        };
        let values = self.as_picked(values);
        let last = self.layout(call).free - 1;
        let function = self.argument(call, last);
        let mut total = (walk.purpose == Purpose::Reduce).then(|| self.argument(call, last - 1));
        let (mut results, mut met) = (Vec::new(), Vec::new());
        // A few elements are followed one by one, where the total would only nest deeper with more.
        let extent =
            if total.is_some() && values.len() > MAX_TURNS { extent.max(Extent::EachOf) } else { extent };
        // Elements of unknown number are gone through until the total stays the same.
        for round in 1.. {
            let gathered = (round > MAX_PASSES).then(|| self.store(Store::Total(call)));
            if let (Some(cell), Some(total)) = (gathered, &mut total) {
                self.pour(cell, total);
                *total = self.read(ValueId::of_cell(cell));
            }
            let before = total.clone();
            let mut each = Vec::new();
            results.clear();
            for element in &values {
                let result =
                    self.turn(call, walk, &function, total.iter().chain([element]).cloned().collect());
                each.push(result.faults.clone());
                gathered.into_iter().for_each(|cell| self.pour(cell, &result));
                total = total.map(|before| match extent {
                    Extent::Exactly => result.clone(),
                    _ if gathered.is_some() => before,
                    _ => self.condensed(Value {
                        faults: Vec::new(),
                        ..Value::either([before, result.clone()], true)
                    }),
                });
                results.push(result);
            }
            met.extend(extent.faults(each));
            let choices =
                |total: &Option<Value>| total.as_ref().map(|it| (it.choices.clone(), it.is_unknown()));
            // If the cell has grown, the solver asks this again.
            if extent == Extent::Exactly || choices(&before) == choices(&total) {
                break;
            }
        }
        // What is mapped or added up fails for certain only where it is read.
        let is_lazy = matches!(walk.purpose, Purpose::Map | Purpose::Reduce);
        faults.extend(met.into_iter().map(|fault| if is_lazy { fault.doubted() } else { fault }));
        let result = match walk.purpose {
            Purpose::Reduce => total.unwrap_or_default(),
            Purpose::Visit => {
                results.push(self.typed("bool"));
                Value { faults: Vec::new(), ..Value::either(results, true) }
            }
            Purpose::Map => self.same_collection(call, walk, results, extent),
            Purpose::Filter => self.same_collection(call, walk, values, Extent::SomeOf),
        };
        result.after(&faults)
    }

    /// What the body of a walk gives for one element, with the faults of dataizing that.
    fn turn(&mut self, call: ObjectId, walk: Walk, body: &Value, mut args: Vec<Value>) -> Value {
        if let Some(position) = walk.index_at {
            args.insert(position, self.plain(Need::Count));
        }
        let site = self.site_of(call);
        let result = self.call_body(body, args, walk.roles(), site);
        let result = self.simplify(result);
        let mut faults = self.dataize(&result).0;
        match walk.purpose {
            Purpose::Visit => {}
            Purpose::Filter => {
                let unmet = self.unmet(&result, Need::Bool, FaultKind::Unmet(Need::Bool), site);
                faults.extend(unmet.into_iter().map(Fault::doubted));
            }
            // The result may be an object that is never dataized.
            Purpose::Map | Purpose::Reduce => {
                let is_unfinished_call =
                    |fault: &Fault| self.layout(fault.culprit.object).signature.is_some();
                faults.retain(|fault| {
                    !fault.needs_demand() || result.faults.contains(fault) || is_unfinished_call(fault)
                })
            }
        }
        Value { faults: Vec::new(), ..result }.after(&faults)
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
