//! Takes an attribute from a shape, and dataizes one: both go down through decoration.

use eo_syntax::{AttrId, Expr, ExprId, Feature, Rule};
use smallvec::SmallVec;

use super::domain::*;
use super::engine::{Engine, Outcome, Place, Question};
use crate::file::{AttrRef, ExprRef, File, Origin};
use crate::globals::join;

/// One look for an attribute.
struct Search<'a> {
    name: &'a str,
    /// The file that asks.
    asker: UnitId,
    /// The receiver, as an argument to blame.
    via: Option<Route>,
    seen: SmallVec<[ObjectId; 8]>,
    definitions: SmallVec<[AttrRef; 2]>,
    /// It reached an object that has neither the attribute nor a decoratee.
    lacks: bool,
    /// The argument that a call on the way gave back, which is the one to blame.
    returned: Option<Choice>,
    /// It reached something unknown.
    open: bool,
    loose: bool,
}

/// The longest chain of decorators, with its branches, that one look follows.
const MAX_SEEN: usize = 256;

impl<'db> Engine<'db> {
    /// The dispatch at `id`, given its receiver.
    pub fn dispatch(&mut self, place: Place<'db>, id: ExprId, receiver: Value) -> Outcome {
        let &Expr::Dispatch { receiver: inner, ref name, fragile } = &place.unit.module.exprs[id] else {
            return Outcome::default();
        };
        if !name.starts_with(char::is_alphabetic) {
            return Outcome {
                value: self.special(place, name, &receiver).after(&receiver.faults),
                unanswered: false,
            };
        }
        let (value, definitions, unanswered) =
            self.look_up(&receiver, name, (place.id, id), self.route(place.id, inner), fragile);
        if place.id == HOME && !definitions.is_empty() {
            self.answered.insert(id);
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.definitions(ExprRef { file: place.unit.file, expr: id }, definitions);
        }
        Outcome { value, unanswered }
    }

    /// The attribute `name`, as the library takes it at `site`.
    pub fn taken(&mut self, receiver: &Value, name: &str, site: Site) -> Value {
        self.look_up(receiver, name, site, None, false).0
    }

    /// Gives the attribute, the declarations that were found, and [`Outcome::unanswered`].
    fn look_up(
        &mut self,
        receiver: &Value,
        name: &str,
        site: Site,
        via: Option<Route>,
        fragile: bool,
    ) -> (Value, Vec<AttrRef>, bool) {
        let (mut definitions, mut lacking) = (Vec::new(), SmallVec::<[Choice; 2]>::new());
        let (mut open, mut loose) = (receiver.is_unknown(), receiver.flags.has(Flags::LOOSE));
        let mut results: SmallVec<[Value; 2]> = open.then(Value::unknown).into_iter().collect();
        for &choice in &receiver.choices {
            let via = Route::then(choice.via, via);
            let mut search = Search {
                name,
                asker: site.0,
                via,
                seen: SmallVec::new(),
                definitions: SmallVec::new(),
                lacks: false,
                returned: None,
                open: false,
                loose: false,
            };
            results.push(self.search_object(choice.object, receiver.flags, &mut search).via(choice.via));
            let returned = search.returned.filter(|_| self.layout(choice.object).is_function);
            lacking.extend(search.lacks.then(|| returned.unwrap_or(choice)));
            (open, loose) = (open || search.open, loose || search.loose);
            definitions.extend(search.definitions);
        }
        let mut value = Value::either(results, receiver.flags.has(Flags::LOOSE));
        let certain = definitions.is_empty() && !open;
        if fragile {
            value.faults.clear();
        } else {
            let faults = lacking.iter().map(|&culprit| Fault {
                certain,
                partial: !definitions.is_empty(),
                ..Fault::new(FaultKind::Missing, site, culprit)
            });
            let faults: Vec<Fault> = faults.filter(|_| certain || !loose).collect();
            value = value.after(&faults).after(&receiver.faults);
        }
        let unanswered =
            definitions.is_empty() && (open || lacking.is_empty() && !receiver.choices.is_empty());
        (value, definitions, unanswered)
    }

    /// `.^`, `.&`, `.@` and `.<`
    fn special(&mut self, place: Place<'db>, name: &str, receiver: &Value) -> Value {
        if name == "<" {
            return self.typed("int");
        }
        let doubtful = receiver.is_unknown() || receiver.flags.has(Flags::SIMPLIFIED);
        let mut results: Vec<Value> =
            doubtful.then(|| Value::unknown().flagged(Flags::LOOSE)).into_iter().collect();
        for choice in &receiver.choices {
            results.push(match (name, self.layout(choice.object).decoratee) {
                ("^", _) => self.parent(choice.object, place.unit.version.has(Feature::FixedParent)),
                ("&", _) => self.parent(choice.object, true),
                ("@", Some(attr)) if self.shapes[choice.object].content == Content::Nothing => {
                    // Classic `[] > @ /?` gives the atom's result, not the atom.
                    let value = self.attribute(choice.object, attr);
                    let is_atom =
                        value.choices.iter().any(|choice| self.formation(choice.object).atom.is_some());
                    if is_atom { Value::unknown() } else { value }
                }
                _ => Value::unknown(),
            });
        }
        Value::either(results, doubtful || receiver.flags.has(Flags::LOOSE))
    }

    fn search_object(&mut self, object: ObjectId, flags: Flags, search: &mut Search<'_>) -> Value {
        if search.seen.contains(&object) {
            return Value::default();
        }
        search.seen.push(object);
        let (layout, file) = (self.layout(object), self.unit_of(object).file);
        if let Some(attr) = self.member(object, search.name) {
            search.definitions.push(AttrRef { file, attr });
            return self.known_attribute(object, search.name).unwrap_or_else(|| self.attribute(object, attr));
        }
        if let Some((unit, attr)) = self.method(object, search) {
            search.definitions.push(AttrRef { file: self.unit(unit).file, attr });
            let method = self.attribute(self.root(unit), attr);
            return self.call_method(&method, Choice { object, via: search.via });
        }
        let lost = flags.has(Flags::SIMPLIFIED) && self.lost_names.contains(search.name);
        // An atom may have given an error in place of its result.
        let lost =
            lost || search.name == "msg" && self.follows(Rule::ErrorsAreResults) && layout.id.is_some();
        if lost || self.formation(object).incomplete || search.seen.len() > MAX_SEEN {
            (search.open, search.loose) = (true, true);
            return Value::unknown().flagged(Flags::LOOSE);
        }
        // `string.name` asks the package, not a string that was given no bytes.
        let is_package = layout.has_package
            && self.shapes[object].slots.contains(&Slot::Unbound)
            && search.seen.len() == 1;
        let is_package = is_package && self.shapes[object].slots.iter().all(|&slot| slot == Slot::Unbound);
        let inner = self
            .decoratee(object)
            .filter(|inner| !is_package || inner.is_unknown() || !inner.choices.is_empty());
        let Some(inner) = inner else {
            search.lacks = true;
            return Value::default();
        };
        search.open |= inner.is_unknown();
        search.loose |= inner.flags.has(Flags::LOOSE);
        let mut results: SmallVec<[Value; 2]> = inner.is_unknown().then(Value::unknown).into_iter().collect();
        for choice in &inner.choices {
            let lacked = search.lacks;
            let found = stacker::maybe_grow(64 * 1024, 1024 * 1024, || {
                self.search_object(choice.object, flags | inner.flags, search)
            });
            if search.lacks && !lacked && choice.via.is_some() && layout.is_function {
                let deeper = search.returned.filter(|_| self.layout(choice.object).is_function);
                search.returned = deeper.or(Some(*choice));
            }
            results.push(found.via(choice.via));
        }
        Value::either(results, inner.flags.has(Flags::LOOSE)).after(&inner.faults)
    }

    /// The object of a package that serves as an attribute of `object`. The library's files see all of
    /// the library's, and any other file those that its version has.
    fn method(&mut self, object: ObjectId, search: &Search<'_>) -> Option<(UnitId, AttrId)> {
        let (db, layout, owner) = (self.db, self.layout(object), self.unit_of(object).file);
        let is_built_in = |file: File| file.origin(db) == Origin::BuiltIn;
        let is_internal = is_built_in(owner) && is_built_in(self.unit(search.asker).file);
        if !is_internal
            && self.follows(Rule::PackageMethods)
            && (layout.has_package || self.is_extended(object))
            && let Some(found) = self.find_global(HOME, &join(layout.path.as_ref()?, search.name))
        {
            return Some(found);
        }
        let id = layout.id.as_ref().filter(|_| layout.has_package || !is_built_in(owner))?;
        let method = owner.library(db).by_id(&join(id, search.name))?;
        (is_internal || method.is_method).then(|| self.top_level(method.file, search.name)).flatten()
    }

    /// Whether the project adds methods to a built-in object that has no package of its own.
    fn is_extended(&self, object: ObjectId) -> bool {
        let (home, unit) = (self.unit(HOME), self.unit_of(object));
        let top_level = self.shapes[object].parent.is_some_and(|parent| self.shapes[parent].parent.is_none());
        top_level && unit.file != home.file
    }

    /// Whether the value may be made only for a method of its package, which takes its free attributes.
    /// `range 1 5` is nothing by itself, but `naturals` makes a tuple of it.
    pub fn may_only_hold(&self, value: &Value) -> bool {
        value.choices.iter().any(|choice| {
            let layout = self.layout(choice.object);
            layout.has_package
                && layout.named.len() == layout.free + 1
                && layout.decoratee.is_some()
                && layout.signature.is_none()
        })
    }

    /// What the object stands for: its `@`, or an atom's result. `None` when it has neither.
    pub fn decoratee(&mut self, object: ObjectId) -> Option<Value> {
        let layout = self.layout(object);
        if self.formation(object).atom.is_some() || layout.known.is_some() || layout.signature.is_some() {
            return Some(self.ask(Question::Result(object)));
        }
        self.written_decoratee(object)
    }

    /// What the `@` of the object's formation is.
    pub fn written_decoratee(&mut self, object: ObjectId) -> Option<Value> {
        let layout = self.layout(object);
        let is_typed = || self.is_data_type(object) && layout.id.as_deref() != Some("org.eolang.bytes");
        if layout.decoratee.is_none() && self.follows(Rule::LooseData) && is_typed() {
            return Some(self.typed("bytes"));
        }
        let attr = layout.decoratee?;
        // Under the bytes of a datum there is nothing.
        let free = self.unit_of(object).module.attrs[attr].is_free();
        if free
            && self.shapes[object].content != Content::Nothing
            && self.shapes[object].slots.iter().all(|&slot| slot == Slot::Any)
        {
            return None;
        }
        let object = if !free && self.recursion_of(object) >= 2 { self.widen(object) } else { object };
        Some(self.attribute(object, attr))
    }

    /// The faults of dataizing a value, and whether it certainly has no data.
    pub fn dataize(&mut self, value: &Value) -> (Vec<Fault>, bool) {
        let ends = self.dataize_choices(value);
        (ends.faults, !ends.choices.is_empty() && !ends.flags.has(Flags::UNKNOWN))
    }

    /// The faults of dataizing a value that `site` cannot do without.
    pub fn demand_data(&mut self, value: &Value, site: Site) -> Vec<Fault> {
        let (mut faults, no_data) = self.dataize(value);
        if let Some(&culprit) = value.choices.first().filter(|_| no_data) {
            let is_excusable = self.unit(site.0).is_of_project;
            add_fault(
                &mut faults,
                Fault { is_excusable, ..Fault::new(FaultKind::NotDataizable, site, culprit) },
            );
        }
        faults
    }

    fn dataize_choices(&mut self, value: &Value) -> Value {
        let mut ends: SmallVec<[Value; 2]> = value.is_unknown().then(Value::unknown).into_iter().collect();
        for choice in &value.choices {
            let object =
                if self.recursion_of(choice.object) >= 2 { self.widen(choice.object) } else { choice.object };
            let is_data = self.shapes[object].content.is_datum();
            ends.push(if is_data { Value::unknown() } else { self.ask(Question::Dataization(object)) });
        }
        Value::either(ends, value.flags.has(Flags::LOOSE)).after(&value.faults)
    }

    /// The answer to [`Question::Dataization`]. Reaching data, or anything unknown, is "unknown".
    pub fn dataize_object(&mut self, object: ObjectId) -> Value {
        let classic_array = matches!(self.shapes[object].content, Content::Elements(..))
            && self.unit_of(object).profile.follows(Rule::TypedData);
        if classic_array || self.formation(object).incomplete {
            return Value::unknown();
        }
        let Some(inner) = self.decoratee(object) else { return Value::of(object) };
        let mut ends = self.dataize_choices(&inner);
        if ends.is_unknown() {
            ends.choices.clear();
        }
        ends
    }
}
