//! Takes an attribute from a shape, and dataizes one: both go down through decoration.

use eo_syntax::{AttrId, Expr, ExprId, Feature, Rule};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::domain::*;
use super::engine::{Engine, Outcome, Place};
use super::solver::Question;
use crate::file::{AttrRef, ExprRef, File, Origin};
use crate::globals::join;

/// What one dispatch has met, over all the calls of its formation.
#[derive(Clone, Copy, Default)]
pub(super) struct Dot {
    /// An attribute that it takes from some receiver.
    pub answer: Option<AttrRef>,
    /// Some receiver is not fully known.
    pub is_open: bool,
    /// A receiver that is sure to lack it.
    pub lacking: Option<ObjectId>,
    /// A call whose own attribute it takes, though the result of that call has one of the name too.
    pub hiding: Option<(AttrRef, AttrRef)>,
}

/// What a look for an attribute has come to.
struct Found {
    value: Value,
    definitions: Vec<AttrRef>,
    /// The objects whose own attributes those are.
    holders: SmallVec<[(ObjectId, AttrId); 2]>,
    lacking: Option<ObjectId>,
    is_open: bool,
}

/// One look for an attribute.
struct Search<'a> {
    name: &'a str,
    /// The file that asks.
    asker: UnitId,
    /// The receiver, as an argument to blame.
    via: Option<Route>,
    /// The object that is asked.
    start: ObjectId,
    /// How many decorators it is under.
    depth: usize,
    /// The decoratees that it has passed.
    seen: FxHashSet<ObjectId>,
    definitions: SmallVec<[AttrRef; 2]>,
    holders: SmallVec<[(ObjectId, AttrId); 2]>,
    /// It reached an object that has neither the attribute nor a decoratee.
    lacks: bool,
    /// The argument that a call on the way gave back, which is the one to blame.
    returned: Option<Choice>,
    /// It reached something unknown.
    open: bool,
    loose: bool,
}

/// The longest chain of decorators that one look follows.
const MAX_CHAIN: usize = 128;

impl<'db> Engine<'db> {
    /// The dispatch at `id`, given its receiver.
    pub fn dispatch(&mut self, place: Place<'db>, id: ExprId, receiver: Value) -> Outcome {
        let &Expr::Dispatch { receiver: inner, ref name, fragile } = &place.unit.module.exprs[id] else {
            return Outcome::default();
        };
        if !name.starts_with(char::is_alphabetic) {
            return self.special(place, name, &receiver).after(&receiver.faults).into();
        }
        let found = self.look_up(&receiver, name, (place.id, id), self.route(place.id, inner), fragile);
        if place.id == HOME || place.unit.is_of_project && (self.is_closed || !place.unit.is_own_library) {
            let hiding =
                found.holders.iter().find_map(|&(holder, attr)| self.hidden_by(holder, attr, place, inner));
            let dot = self.dots.entry((place.id, id)).or_default();
            dot.answer = dot.answer.or(found.definitions.first().copied());
            dot.is_open |= found.is_open;
            dot.lacking = dot.lacking.or(found.lacking.filter(|_| !fragile));
            dot.hiding = dot.hiding.or(hiding);
        }
        let unanswered = found.definitions.is_empty()
            && (found.is_open || found.lacking.is_none() && !receiver.choices.is_empty());
        self.record_definitions((place.id, id), found.definitions);
        Outcome { value: found.value, unanswered, is_open: found.is_open }
    }

    /// The attribute `name`, as the library takes it at `site`.
    pub fn taken(&mut self, receiver: &Value, name: &str, site: Site) -> Value {
        let found = self.look_up(receiver, name, site, None, false);
        self.record_definitions(site, found.definitions);
        found.value
    }

    fn record_definitions(&mut self, (id, expr): Site, mut definitions: Vec<AttrRef>) {
        let unit = self.unit(id);
        if let Some(recorder) = &mut self.recorder {
            definitions
                .retain(|it| unit.is_of_project || id == HOME || it.file.origin(self.db) == Origin::Project);
            recorder.definitions(ExprRef { file: unit.file, expr }, definitions);
        }
    }

    fn look_up(
        &mut self,
        receiver: &Value,
        name: &str,
        site: Site,
        via: Option<Route>,
        fragile: bool,
    ) -> Found {
        let (mut holders, mut seen) = (SmallVec::new(), FxHashSet::default());
        let (mut definitions, mut lacking) = (Vec::new(), SmallVec::<[Choice; 2]>::new());
        let (mut open, mut loose) = (receiver.is_unknown(), receiver.flags.has(Flags::LOOSE));
        let mut results: SmallVec<[Value; 2]> = open.then(Value::unknown).into_iter().collect();
        for &choice in &receiver.choices {
            let via = Route::then(choice.via, via);
            // Where some choices may be impossible, it does not matter which of them leads to what. But
            // a classic method differs with the decorator that it is asked of.
            if !receiver.flags.has(Flags::LOOSE) || self.follows(Rule::MovingParent) {
                seen.clear();
            }
            let mut search = Search {
                name,
                asker: site.0,
                via,
                start: choice.object,
                depth: 0,
                seen,
                holders: SmallVec::new(),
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
            holders.extend(search.holders);
            seen = search.seen;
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
        let lacking = lacking.first().filter(|_| certain).map(|choice| choice.object);
        Found { value, definitions, holders, lacking, is_open: open }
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
        let (layout, file) = (self.layout(object), self.unit_of(object).file);
        if search.seen.contains(&object) {
            return Value::default();
        }
        if self.calls.may_hide(flags, search.name) {
            (search.open, search.loose) = (true, true);
        }
        if let Some(attr) = self.member(object, search.name) {
            search.definitions.push(AttrRef { file, attr });
            search
                .definitions
                .extend(self.of_empty_tuple(object, search.name).map(|attr| AttrRef { file, attr }));
            search.holders.push((object, attr));
            search.seen.extend((object != search.start).then_some(object));
            let value =
                self.known_attribute(object, search.name).unwrap_or_else(|| self.attribute(object, attr));
            return if object == search.start {
                value
            } else {
                self.asked_of(value, object, attr, search.start)
            };
        }
        if let Some((unit, attr)) = self.method(object, search) {
            search.definitions.push(AttrRef { file: self.unit(unit).file, attr });
            let method = self.attribute(self.root(unit), attr);
            return self.call_method(&method, Choice { object, via: search.via });
        }
        search.seen.insert(object);
        let lost = self.calls.may_hide(flags, search.name);
        // An atom may have given an error in place of its result.
        let lost =
            lost || search.name == "msg" && self.follows(Rule::ErrorsAreResults) && layout.id.is_some();
        if lost || self.formation(object).incomplete || search.depth > MAX_CHAIN {
            (search.open, search.loose) = (true, true);
            self.escape(&Value::of(object));
            return Value::lost();
        }
        // `string.name` asks the package, not a string that was given no bytes.
        let is_package = layout.has_package
            && self.shapes[object].slots.contains(&Slot::Unbound)
            && object == search.start;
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
        search.depth += 1;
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
        search.depth -= 1;
        Value::either(results, inner.flags.has(Flags::LOOSE)).after(&inner.faults)
    }

    /// In classic EO, sets the `^` of a formation of `holder` to the decorator that it was asked of.
    fn asked_of(&mut self, value: Value, holder: ObjectId, attr: AttrId, decorator: ObjectId) -> Value {
        let unit = self.unit_of(holder);
        let ([method], true) =
            (&value.choices[..], unit.is_of_project && !unit.version.has(Feature::FixedParent))
        else {
            return value;
        };
        let is_formation = unit.module.attrs[attr].value() == Some(self.shapes[method.object].formation);
        if !is_formation
            || self.shapes[method.object].parent != Some(holder)
            || !self.layout(method.object).reads_parent
        {
            return value;
        }
        let asked_of = Some(self.bounded(Value::of(decorator)));
        Value::of(self.shapes.object(Object { asked_of, ..self.shapes[method.object].clone() }))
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
            let is_data = self.shapes[choice.object].content.is_datum();
            ends.push(if is_data {
                Value::unknown()
            } else {
                self.ask(Question::Dataization(choice.object))
            });
        }
        Value::either(ends, value.flags.has(Flags::LOOSE)).after(&value.faults)
    }

    /// The answer to [`Question::Dataization`]. Reaching data, or anything unknown, is "unknown".
    pub fn dataize_object(&mut self, object: ObjectId) -> Value {
        let classic_array = matches!(self.shapes[object].content, Content::Elements(..))
            && self.unit_of(object).profile.follows(Rule::TypedData);
        if classic_array || self.formation(object).incomplete {
            // The broken line is where the editor most needs to know.
            if self.recorder.is_some() && !classic_array {
                self.decoratee(object).iter().for_each(|inner| _ = self.dataize(inner));
            }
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
