//! Gives up detail without giving up the formation, so that there are finitely many objects.
//!
//! A *folded* object has a cell in place of each argument, and stands for all the objects that were
//! poured into it. A cell holds only folded objects, itself among them if the data is recursive. Copies
//! of one formation are folded together only if their arguments are of the same formations, which keeps
//! a tree of numbers apart from a tree of records.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::domain::*;
use super::engine::Engine;

/// An argument in which others nest this deep is folded.
const MAX_DEPTH: u8 = 8;
/// How many different objects one application makes before the next are folded: in a project, in the library.
const MAX_MADE: [u32; 2] = [32, 512];
/// How many folded objects a formation has before the next are all one: in a project, in the library.
const MAX_VARIANTS: [u32; 2] = [24, 256];
/// How many copies of one formation a value keeps apart as they are.
const MAX_COPIES: usize = 3;
/// A literal tuple of up to so many elements may be a record, each position with a meaning of its own.
const MAX_FIELDS: usize = 4;
/// How many collections deep a cell tells the levels apart.
const MAX_LEVELS: u8 = 3;

#[derive(Default)]
pub(super) struct Folding {
    folded: FxHashMap<ObjectId, ObjectId>,
    widened: FxHashMap<ObjectId, ObjectId>,
    /// The formations of which some copy has been found to hold another.
    recursive: FxHashSet<u32>,
    /// By the object with blanks for its arguments, and the tag of those.
    summaries: FxHashMap<(Object, u64), ObjectId>,
    variants: FxHashMap<Object, u32>,
    cells: FxHashMap<NodeId, Cell>,
    made: FxHashMap<Site, u32>,
    surplus: FxHashSet<ObjectId>,
    named: FxHashMap<Store, NodeId>,
}

#[derive(Default)]
struct Cell {
    poured: FxHashSet<ObjectId>,
    /// The cells that get all that this one does.
    outlets: Vec<NodeId>,
    /// One for each formation, which stands for all the collections of it that come here.
    collections: SmallVec<[ObjectId; 1]>,
    level: u8,
    /// The formations of which it has had too many copies.
    widened: SmallVec<[u32; 2]>,
}

/// A cell that belongs to no folded object.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Store {
    /// The totals of that call of `reduced`.
    Total(ObjectId),
    /// What is written to any `cage`.
    Caged,
    /// What is written to any classic `memory`.
    Written,
    /// What any `goto` is left with.
    Forwarded,
    /// What any `error` carries.
    Thrown,
}

impl Engine<'_> {
    /// A value as a free attribute or a collection keeps it.
    pub fn bounded(&mut self, value: Value) -> ValueId {
        let mut value = self.condensed(value);
        self.fold_choices(&mut value, |engine, object| {
            let traits = engine.shapes.traits(object);
            traits.is_recursive || traits.depth >= MAX_DEPTH
        });
        self.shapes.value(value)
    }

    /// The object that the application at `site` has made, folded if that makes too many.
    pub fn made_at(&mut self, site: Site, object: Object) -> ObjectId {
        let before = self.shapes.object_count();
        let object = self.shapes.object(object);
        if self.shapes.object_count() > before {
            let limit = MAX_MADE[usize::from(!self.unit(site.0).is_of_project)];
            let count = self.folding.made.entry(site).or_default();
            *count += 1;
            self.folding.surplus.extend((*count > limit).then_some(object));
        }
        if self.folding.surplus.contains(&object) { self.fold(object) } else { object }
    }

    /// The same value with few copies of any one formation.
    pub fn condensed(&mut self, mut value: Value) -> Value {
        if value.choices.len() < 3 {
            return value;
        }
        let mut counts: FxHashMap<u32, usize> = FxHashMap::default();
        value.objects().for_each(|it| *counts.entry(self.shapes.traits(it).formation).or_default() += 1);
        let count = |engine: &Self, object| counts[&engine.shapes.traits(object).formation];
        let (mut many, others): (SmallVec<[Choice; 2]>, SmallVec<[Choice; 2]>) = value
            .choices
            .iter()
            .copied()
            .partition(|it| self.is_collection(it.object) && count(self, it.object) > 2);
        let mut joined: SmallVec<[Choice; 2]> = SmallVec::new();
        while let Some(&Choice { object: first, via }) = many.first() {
            let is_alike =
                |it: &Choice| self.shapes.traits(it.object).formation == self.shapes.traits(first).formation;
            let (alike, rest): (SmallVec<[Choice; 2]>, SmallVec<[Choice; 2]>) =
                many.into_iter().partition(is_alike);
            joined.push(Choice { object: self.joined(&alike), via });
            many = rest;
        }
        value.choices = others;
        self.fold_choices(&mut value, |engine, object| count(engine, object) > MAX_COPIES);
        let crowded = self.crowded(&value);
        self.widen_choices(&mut value, &crowded);
        value.choices.extend(joined);
        Value::either([value], false)
    }

    /// The formations of which a value has too many copies.
    fn crowded(&self, value: &Value) -> SmallVec<[u32; 2]> {
        let held = value
            .objects()
            .filter(|&it| self.shapes.traits(it).depth > 0 && self.shapes[it].content == Content::Nothing);
        let mut formations: SmallVec<[u32; 8]> = held.map(|it| self.shapes.traits(it).formation).collect();
        formations.sort_unstable();
        formations.chunk_by(PartialEq::eq).filter(|run| run.len() > MAX_COPIES).map(|run| run[0]).collect()
    }

    fn widen_choices(&mut self, value: &mut Value, formations: &[u32]) {
        for choice in &mut value.choices {
            if formations.contains(&self.shapes.traits(choice.object).formation) {
                choice.object = self.widen(choice.object);
            }
        }
    }

    /// The folded object that stands for any copy of the formation that has lost its own.
    fn widen(&mut self, object: ObjectId) -> ObjectId {
        if self.shapes.traits(object).depth == 0 {
            return object;
        }
        if let Some(&wide) = self.folding.widened.get(&object) {
            return wide;
        }
        let mut blank = self.blank(object);
        blank.parent = blank.parent.map(|parent| self.widen(parent));
        let wide = self.summary(blank, 0);
        self.folding.widened.insert(object, wide);
        self.pour_into(wide, object);
        wide
    }

    fn fold_choices(&mut self, value: &mut Value, is_due: impl Fn(&Self, ObjectId) -> bool) {
        let mut is_changed = false;
        for choice in &mut value.choices {
            if is_due(self, choice.object) {
                (choice.object, is_changed) = (self.fold(choice.object), true);
            }
        }
        if is_changed {
            value.choices.sort_unstable();
            value.choices.dedup();
        }
    }

    /// One collection that may hold whatever any of these does.
    fn joined(&mut self, collections: &[Choice]) -> ObjectId {
        let mut object = self.blank(collections[0].object);
        let mut parts = [Vec::new(), Vec::new()];
        for collection in collections {
            for (part, value) in self.parts(collection.object) {
                parts[part].push(self.read(value));
            }
        }
        let is_empty = parts[0].is_empty();
        let [first, second] = parts.map(|values| Value::either(values, true));
        // The parts of a recursive collection are not condensed, which would never end.
        let [first, second] = [first, second].map(|mut part| {
            let is_wide = part.choices.len() > MAX_COPIES;
            self.fold_choices(&mut part, |engine, it| is_wide || engine.shapes.traits(it).depth >= MAX_DEPTH);
            self.shapes.value(part)
        });
        object.content = match object.content {
            Content::Holds(_) => Content::Holds((!is_empty).then_some([first, second]).into_iter().collect()),
            _ => Content::Elements((!is_empty).then_some(first).into_iter().collect(), Extent::SomeOf),
        };
        self.shapes.object(object)
    }

    /// Whether it is a map, or a tuple whose positions are not worth keeping.
    fn is_collection(&self, object: ObjectId) -> bool {
        match &self.shapes[object].content {
            Content::Elements(fields, Extent::Exactly) => !(2..=MAX_FIELDS).contains(&fields.len()),
            Content::Elements(..) => true,
            // A classic `memory` has its argument too.
            Content::Holds(_) => self.shapes[object].slots.iter().all(|slot| !matches!(slot, Slot::Bound(_))),
            _ => false,
        }
    }

    /// The values in a collection, each after 0 for an element or a key and 1 for the value of a key.
    fn parts(&self, collection: ObjectId) -> SmallVec<[(usize, ValueId); 4]> {
        let width = if matches!(self.shapes[collection].content, Content::Holds(_)) { 2 } else { 1 };
        self.shapes[collection].held().enumerate().map(|(index, value)| (index % width, value)).collect()
    }

    /// The object with a folded parent, and a blank for each cell that it needs.
    fn blank(&mut self, object: ObjectId) -> Object {
        let (mut blank, nothing) = (self.shapes[object].clone(), self.shapes.value(Value::default()));
        blank.parent =
            blank.parent.map(|parent| if self.is_datum(parent) { parent } else { self.fold(parent) });
        if self.is_collection(object) {
            blank.content = match blank.content {
                Content::Holds(_) => Content::Holds([[nothing; 2]].into()),
                _ => Content::Elements([nothing].into(), Extent::SomeOf),
            };
        }
        blank.held_mut().for_each(|value| *value = nothing);
        blank
    }

    fn is_datum(&self, object: ObjectId) -> bool {
        self.shapes[object].content.is_datum()
    }

    /// The folded object that stands for this one from now on.
    pub fn fold(&mut self, object: ObjectId) -> ObjectId {
        if matches!(self.shapes[object].content, Content::Text(_) | Content::Position(_) | Content::Fraction)
        {
            return self.shapes.object(Object { content: Content::Data, ..self.shapes[object].clone() });
        }
        if self.shapes.traits(object).is_folded {
            return object;
        }
        if let Some(&folded) = self.folding.folded.get(&object) {
            return folded;
        }
        let traits = self.shapes.traits(object);
        self.folding.recursive.extend(traits.holds_itself.then_some(traits.formation));
        let blank = self.blank(object);
        let summary = self.summary(blank, self.tag(object, |_| true));
        self.folding.folded.insert(object, summary);
        self.pour_into(summary, object);
        summary
    }

    /// Folds a call in a recursion with the others that `outermost` leads to, unless it has other callbacks.
    pub fn fold_recursion(&mut self, call: ObjectId, outermost: ObjectId) -> ObjectId {
        let callbacks = self.tag(call, |object| self.shapes[object].slots.contains(&Slot::Unbound));
        let blank = self.blank(call);
        let summary = self.summary(blank, FxBuildHasher.hash_one((self.tag(outermost, |_| true), callbacks)));
        self.pour_into(summary, call);
        summary
    }

    /// A hash that tells apart objects whose arguments have no formation in common, of those that count.
    fn tag(&self, object: ObjectId, counts: impl Fn(ObjectId) -> bool) -> u64 {
        let shape = &self.shapes[object];
        let peek = |value: ValueId| &self.shapes[value.cell().map_or(value, |cell| self.solver.peek(cell))];
        let formation = |object: ObjectId| self.shapes.traits(object).formation;
        // The links of a recursive structure, and its ends, say nothing of what it holds.
        let is_link = |inner: ObjectId| {
            let (other, is_recursive) =
                (&self.shapes[inner], |it| self.folding.recursive.contains(&formation(it)));
            let is_end = || {
                other.slots.iter().all(|&it| it == Slot::Parent)
                    && other.parent.map(formation) == shape.parent.map(formation)
            };
            is_recursive(object) && other.unit == shape.unit && is_end()
                || is_recursive(inner) && (is_recursive(object) || other.unit == shape.unit)
        };
        let mark = |inner: ObjectId| {
            let has_parts = !self.is_datum(inner) && self.shapes[inner].content != Content::Nothing;
            let parts =
                self.shapes[inner].held().filter(|_| has_parts).flat_map(|value| peek(value).objects());
            let (first, last) = parts.map(formation).fold((u32::MAX, 0), |(a, b), it| (a.min(it), b.max(it)));
            (
                formation(inner),
                first,
                if matches!(self.shapes[inner].content, Content::Holds(_)) { last } else { 0 },
            )
        };
        let marks = shape.held().map(peek).map(|value| {
            let least = value.objects().filter(|&it| counts(it)).map(mark).min();
            (value.is_unknown(), least.filter(|_| !value.objects().any(is_link)))
        });
        match self.is_collection(object) {
            true => FxBuildHasher.hash_one(marks.filter(|it| it.1.is_some()).min()),
            false => FxBuildHasher.hash_one(Vec::from_iter(marks)),
        }
    }

    fn summary(&mut self, blank: Object, tag: u64) -> ObjectId {
        let mut key = (blank, tag);
        if key.0.held().next().is_none() {
            return self.shapes.object(key.0);
        }
        if !self.folding.summaries.contains_key(&key) {
            let limit = MAX_VARIANTS[usize::from(!self.unit(key.0.unit).is_of_project)];
            let count = self.folding.variants.entry(key.0.clone()).or_default();
            *count += 1;
            key.1 = if *count > limit { 0 } else { tag };
        }
        if let Some(&summary) = self.folding.summaries.get(&key) {
            return summary;
        }
        let mut summary = key.0.clone();
        summary.held_mut().for_each(|value| *value = ValueId::of_cell(self.new_cell()));
        let summary = self.shapes.object(summary);
        self.folding.summaries.insert(key, summary);
        summary
    }

    /// Adds the arguments of `object` to the cells of `summary`.
    fn pour_into(&mut self, summary: ObjectId, object: ObjectId) {
        let cells: SmallVec<[NodeId; 4]> = self.shapes[summary].held().filter_map(ValueId::cell).collect();
        let values = match self.is_collection(object) {
            true => self.parts(object),
            false => self.shapes[object].held().enumerate().collect(),
        };
        for (position, value) in values {
            let cell = cells[position];
            let Some(source) = value.cell() else {
                self.pour(cell, &self.shapes[value].clone());
                continue;
            };
            if source != cell && !self.cell(source).outlets.contains(&cell) {
                self.cell(source).outlets.push(cell);
                self.pour(cell, &self.shapes[self.solver.peek(source)].clone());
            }
        }
    }

    pub fn new_cell(&mut self) -> NodeId {
        self.solver.add(None)
    }

    fn cell(&mut self, id: NodeId) -> &mut Cell {
        self.folding.cells.entry(id).or_default()
    }

    /// Unless the run is known whole, code that is not seen may write to a store too.
    pub fn store(&mut self, store: Store) -> NodeId {
        if let Some(&cell) = self.folding.named.get(&store) {
            return cell;
        }
        let cell = self.new_cell();
        self.folding.named.insert(store, cell);
        if !self.is_closed && !matches!(store, Store::Total(_)) {
            self.pour(cell, &Value::lost());
        }
        cell
    }

    /// Adds a value to a cell. Its faults and its routes are left behind.
    pub fn pour(&mut self, cell: NodeId, value: &Value) {
        let mut added = Value::default().flagged(value.flags);
        for object in value.objects() {
            if self.cell(cell).poured.insert(object) {
                let object =
                    stacker::maybe_grow(64 * 1024, 1024 * 1024, || match self.is_collection(object) {
                        true => self.gather(cell, object),
                        false => self.fold(object),
                    });
                added.choices.push(Choice { object, via: None });
            }
        }
        let held = self.shapes[self.solver.peek(cell)].flags;
        if added.choices.is_empty() && held | added.flags == held {
            return;
        }
        let mut all = self.with_held(cell, added);
        let crowded = self.crowded(&all);
        let widened = &mut self.cell(cell).widened;
        widened.extend(crowded.into_iter().filter(|it| !widened.contains(it)).collect::<Vec<_>>());
        let widened = widened.clone();
        // Widening pours too, and maybe into this very cell.
        let mut before = None;
        while !widened.is_empty() && before.replace(self.solver.peek(cell)) != Some(self.solver.peek(cell)) {
            all = self.with_held(cell, all);
            self.widen_choices(&mut all, &widened);
            all = Value::either([all], false);
        }
        if all.choices.len() > 1 || all.is_unknown() {
            all = all.flagged(Flags::LOOSE);
        }
        if all != self.shapes[self.solver.peek(cell)] {
            self.solver.change(cell, self.shapes.value(all.clone()));
            for outlet in self.cell(cell).outlets.clone() {
                stacker::maybe_grow(64 * 1024, 1024 * 1024, || self.pour(outlet, &all));
            }
        }
    }

    fn with_held(&self, cell: NodeId, value: Value) -> Value {
        Value::either([self.shapes[self.solver.peek(cell)].clone(), value], false)
    }

    /// Pours a collection into the one that stands for all of its formation in `cell`.
    fn gather(&mut self, cell: NodeId, collection: ObjectId) -> ObjectId {
        let (formation, known) =
            (self.shapes.traits(collection).formation, self.cell(cell).collections.clone());
        let own = known.into_iter().find(|&it| self.shapes.traits(it).formation == formation);
        let own = own.unwrap_or_else(|| {
            let (mut own, level) = (self.blank(collection), self.cell(cell).level + 1);
            for value in own.held_mut() {
                let part = if level > MAX_LEVELS { cell } else { self.new_cell() };
                self.cell(part).level = level.min(MAX_LEVELS);
                *value = ValueId::of_cell(part);
            }
            let own = self.shapes.object(own);
            self.cell(cell).collections.push(own);
            own
        });
        self.pour_into(own, collection);
        own
    }
}
