//! Replaces a finished call by its result, so that `f (n.plus 1)` is `f` of a number again.
//!
//! A call is an object too, and a dot would take its own attributes before those of its result. So it
//! stays where some dot of the project has such a name.

use eo_syntax::Name;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::domain::*;
use super::engine::Engine;
use super::vocabulary::{library_asks, project_asks};
use crate::names::Resolution;

#[derive(Default)]
pub(super) struct Calls<'db> {
    /// For each formation, those of its attributes' names that the project takes by a dot.
    asked: FxHashMap<Site, SmallVec<[&'db Name; 2]>>,
    /// The names that [`Flags::hiding`] numbers.
    hidden: IndexSet<&'db str, FxBuildHasher>,
}

impl Calls<'_> {
    /// Whether a call that a value with these flags has lost may have had that attribute.
    pub fn may_hide(&self, flags: Flags, name: &str) -> bool {
        flags.has(Flags::SIMPLIFIED)
            && self.hidden.get_index_of(name).is_some_and(|index| flags.has(Flags::hiding(index)))
    }
}

impl<'db> Engine<'db> {
    pub fn simplify(&mut self, value: Value) -> Value {
        self.simplify_within(value, &mut SmallVec::new())
    }

    fn simplify_within(&mut self, value: Value, seen: &mut SmallVec<[ObjectId; 8]>) -> Value {
        if !value.objects().any(|object| self.is_call(object)) {
            return value;
        }
        let mut results: SmallVec<[Value; 2]> = value.is_unknown().then(Value::unknown).into_iter().collect();
        for choice in &value.choices {
            if !seen.contains(&choice.object) {
                let result = self.result_of(choice.object, seen).unwrap_or_else(|| Value::of(choice.object));
                results.push(result.via(choice.via));
            }
        }
        Value::either(results, value.flags.has(Flags::LOOSE)).flagged(value.flags).after(&value.faults)
    }

    /// What stands in for the object, if it is a call that can be spared. `seen` has those spared so far.
    fn result_of(&mut self, call: ObjectId, seen: &mut SmallVec<[ObjectId; 8]>) -> Option<Value> {
        if !self.is_call(call) || seen.len() > 128 {
            return None;
        }
        let (asked, is_library) =
            (self.asked_names(call), self.layout(call).id.is_some() || !self.unit_of(call).is_of_project);
        // The editor offers attributes that no dot takes yet.
        let is_shown = !is_library
            && self.recorder.is_some()
            && !self.is_closed
            && !self.layout(call).is_nameless(self.unit_of(call).module);
        if !is_library && !asked.is_empty() || is_shown && self.decorates_attribute(call) {
            return None;
        }
        let before = seen.len();
        seen.push(call);
        let result = self.decoratee(call).unwrap_or_else(Value::unknown);
        let result = self.simplify_within(result, seen).flagged(Flags::SIMPLIFIED);
        let is_data = result.objects().all(|object| self.shapes[object].content.is_datum());
        if if is_data { is_shown && !result.choices.is_empty() } else { !asked.is_empty() } {
            seen.truncate(before);
            return None;
        }
        Some(result.flagged(self.flags_of_spared(call)))
    }

    /// What a value must remember of a call that it stands in for: nothing, unless a dot may take from it.
    pub fn flags_of_spared(&mut self, call: ObjectId) -> Flags {
        let asked = self.asked_names(call);
        let hide = |flags, name: &'db Name| {
            flags | Flags::SIMPLIFIED | Flags::hiding(self.calls.hidden.insert_full(name).0)
        };
        asked.into_iter().fold(Flags::default(), hide)
    }

    fn is_call(&self, object: ObjectId) -> bool {
        let shape = &self.shapes[object];
        if shape.content != Content::Nothing {
            return false;
        }
        let (layout, is_atom) = (self.layout(object), self.formation(object).atom.is_some());
        // An object that was never applied may be named for its own sake, as `$` and `^` are.
        let is_applied = shape.slots.iter().any(|slot| matches!(slot, Slot::Bound(_)))
            || shape.slots.is_empty() && is_atom;
        is_applied
            && match layout.varargs {
                true => is_atom,
                false => {
                    (layout.is_function && (layout.id.is_some() || !self.unit_of(object).is_of_project)
                        || layout.is_private)
                        && !shape.slots.contains(&Slot::Unbound)
                }
            }
    }

    /// Whether its `@` is just another of its attributes, as a decorator's is.
    pub fn decorates_attribute(&self, object: ObjectId) -> bool {
        let unit = self.unit_of(object);
        self.layout(object).decoratee.is_some_and(|attr| {
            unit.module.attrs[attr].value().is_none_or(|value| {
                matches!(unit.names.resolution(value), Some(&Resolution::Attr { attr, hops: 0 }) if unit.module.attrs[attr].is_free())
            })
        })
    }

    /// The names of the object's own attributes that some dot of the project has.
    pub fn asked_names(&mut self, object: ObjectId) -> SmallVec<[&'db Name; 2]> {
        let (db, site, layout, home) =
            (self.db, self.site_of(object), self.layout(object), self.unit(HOME).file);
        let is_asked = |name: &&Name| {
            name.starts_with(char::is_alphabetic)
                && (project_asks(db, home, name)
                    || layout.id.is_none() && self.unit(site.0).is_of_project && library_asks(db, home, name))
        };
        if let Some(known) = self.calls.asked.get(&site) {
            return known.clone();
        }
        let asked: SmallVec<[&Name; 2]> = layout.named.keys().filter(is_asked).collect();
        self.calls.asked.insert(site, asked.clone());
        asked
    }
}
