//! What atoms give: their declared types, and what the library promises beyond them.

use eo_syntax::{Annotation, AttrId, AttrKind, Feature, Name, Profile};

use super::domain::*;
use super::engine::Engine;
use super::flows::Flow;
use super::sorts::Sort;
use super::tuples::Walk;
use crate::globals::{in_library, join, last_segment, parent_package};
use crate::library::root_package;

/// An object of the library whose effect on shapes is known by its path, whoever has written it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Known {
    /// Classic `bool.if`
    If,
    /// `bool.and` and `bool.or`
    Logic,
    Seq,
    Switch,
    /// `recovered`: the first argument may fail.
    Recovered,
    /// `nop`: nothing in it is a fault.
    Opaque,
    /// What keeps an object, or hands it on by a jump.
    Flow(Flow),
    At,
    With,
    Concat,
    /// `each`, `mapped`, `reduced` and their kin.
    Walk(Walk),
}

impl Known {
    /// `free` and `is_atom` keep a user's own object of such a name from being taken for it.
    pub fn at(path: &str, free: usize, is_atom: bool, profile: Profile) -> Option<Known> {
        let classic = path.strip_prefix("org.eolang.");
        let path = classic.unwrap_or(path);
        Some(match (path, free) {
            ("bool.if", 2) if is_atom => Known::If,
            ("bool.and" | "bool.or", 1) if classic.is_none() => Known::Logic,
            ("seq" | "seq-of-tuple", 1) => Known::Seq,
            ("switch", 1 | 2) => Known::Switch,
            ("recovered", 2) if is_atom => Known::Recovered,
            ("nop", 1) => Known::Opaque,
            _ if let Some(flow) = Flow::at(path, free, is_atom) => Known::Flow(flow),
            ("tuple.at", 1 | 2) | ("array.at", 1) => Known::At,
            ("tuple.with" | "array.with", 1) => Known::With,
            ("tuple.concat", 2) => Known::Concat,
            _ => match parent_package(path) {
                "tuple" if classic.is_none() => Known::Walk(Walk::current(last_segment(path), free)?),
                "collections.list" if classic.is_some() => {
                    Known::Walk(Walk::classic(last_segment(path), free, profile)?)
                }
                _ => return None,
            },
        })
    }
}

/// The types whose objects are data, and whose atoms dataize their first argument.
const DATA_TYPES: [&str; 7] = ["number", "int", "float", "bytes", "string", "bool", "char"];

impl<'db> Engine<'db> {
    /// Any object of a type of the library, such as `number`.
    pub fn typed(&mut self, name: &'static str) -> Value {
        if let Some(id) = self.type_ids.get(name).cloned() {
            return self.of_type(&id);
        }
        let library = self.unit(HOME).file.library(self.db);
        let path = join(root_package(library.version), name);
        // A classic literal is of the object with that id, whichever one the name leads to.
        let public = library.by_id(&path).or_else(|| library.by_path(&path));
        let id = public.map_or(name.into(), |object| object.id.clone());
        self.type_ids.insert(name, id.clone());
        self.of_type(&id)
    }

    /// Any object of the type with that id in the library.
    pub fn of_type(&mut self, path: &Name) -> Value {
        if let Some(known) = self.types.get(path) {
            return known.clone();
        }
        self.types.insert(path.clone(), Value::unknown());
        let value = match self.library_object(path) {
            Some(found) => self.build_type(found, path),
            None => self.inner_type(path).map_or(Value::unknown(), Value::of),
        };
        self.types.insert(path.clone(), value.clone());
        value
    }

    /// Any object of a formation that stands inside one of the library's.
    fn inner_type(&mut self, path: &str) -> Option<ObjectId> {
        let outer = Some(parent_package(path)).filter(|outer| !outer.is_empty())?;
        let outer = self.of_type(&outer.into()).objects().next()?;
        let module = self.unit_of(outer).module;
        let inner = module.attrs[self.member(outer, last_segment(path))?].value()?;
        module.formation(inner).map(|_| self.instance(self.shapes[outer].unit, inner, outer, Slot::Any))
    }

    /// Any object of the type that a project's file has at `path`.
    fn of_user_type(&mut self, path: &Name) -> Value {
        match self.unit(HOME).file.library(self.db).by_path(path) {
            Some(object) => self.of_type(&object.id),
            None => self.find_global(HOME, path).map_or(Value::unknown(), |found| self.build_type(found, "")),
        }
    }

    fn build_type(&mut self, (unit, attr): (UnitId, AttrId), path: &str) -> Value {
        self.read_attr(unit, attr);
        let module = self.unit(unit).module;
        let Some(formation) = module.attrs[attr].value().filter(|&value| module.formation(value).is_some())
        else {
            return Value::unknown();
        };
        let root = self.root(unit);
        let any = self.instance(unit, formation, root, Slot::Any);
        let mut object = self.shapes[any].clone();
        match in_library(path) {
            "tuple" | "array" => {
                object.content =
                    Content::Elements([self.shapes.value(Value::unknown())].into(), Extent::SomeOf);
            }
            name if DATA_TYPES.contains(&name) => object.content = Content::Data,
            _ => {}
        }
        for (position, &free) in module.attrs_of(formation).iter().enumerate().take(object.slots.len()) {
            if module.attrs[free].name == "as-bytes" {
                // Only here is it worth telling them apart: `as-number` takes the bytes of a string.
                let bytes = self.bytes_of((path == "string").then_some(Sort::String));
                object.slots[position] = Slot::Bound(self.shapes.value(bytes));
            } else if module.attrs[free].name == "if" && path == "bool" {
                // It is the chooser of `true` or that of `false`.
                let choosers = ["true", "false"].map(|name| match self.library_value(name).choices[..] {
                    [only]
                        if (self.shapes[only.object].unit, self.shapes[only.object].formation)
                            == (unit, formation) =>
                    {
                        self.attribute(only.object, free)
                    }
                    _ => Value::unknown(),
                });
                object.slots[position] = Slot::Bound(self.shapes.value(Value::either(choosers, false)));
            }
        }
        Value::of(self.shapes.object(object))
    }

    pub fn library_value(&mut self, id: &str) -> Value {
        let found = self.library_object(id);
        found.map_or(Value::unknown(), |(unit, attr)| self.attribute(self.root(unit), attr))
    }

    /// An attribute of a `bool` or a tuple whose shape its declaration does not show.
    pub fn known_attribute(&mut self, object: ObjectId, name: &str) -> Option<Value> {
        if name == "not" && self.layout(object).id.as_deref() == Some("bool") {
            return Some(self.typed("bool"));
        }
        self.element_attribute(object, name)
    }

    pub fn is_data_type(&self, object: ObjectId) -> bool {
        self.layout(object).id.as_ref().is_some_and(|path| DATA_TYPES.contains(&in_library(path)))
    }

    /// Whether `.if` on it is the choice of a `bool`. Of something unknown, that is assumed.
    pub fn is_boolean(&mut self, value: &Value) -> bool {
        let mut pending: Vec<ObjectId> = value.choices.iter().map(|choice| choice.object).collect();
        let mut seen = Vec::new();
        while let Some(object) = pending.pop().filter(|_| seen.len() < 64) {
            let has_if = self.member(object, "if").is_some();
            if has_if && self.layout(object).id.as_deref().map(in_library) != Some("bool") {
                return false;
            }
            if !has_if && !seen.contains(&object) {
                seen.push(object);
                pending.extend(
                    self.decoratee(object)
                        .iter()
                        .flat_map(|inner| &inner.choices)
                        .map(|choice| choice.object),
                );
            }
        }
        true
    }

    /// The argument at `position`; reading one that is not there is a fault.
    pub fn argument(&mut self, object: ObjectId, position: usize) -> Value {
        self.attribute(object, self.formation(object).attrs[position])
    }

    /// The answer to [`super::solver::Question::Result`].
    pub fn atom_result(&mut self, object: ObjectId) -> Value {
        let layout = self.layout(object);
        match (&layout.signature, layout.known) {
            (Some(signature), _) => self.signed_result(object, signature),
            (None, Some(known)) => self.known_result(object, known),
            (None, None) => self.declared_result(object, true),
        }
    }

    pub fn known_result(&mut self, object: ObjectId, known: Known) -> Value {
        match known {
            Known::If => Value::either([self.argument(object, 0), self.argument(object, 1)], false),
            Known::Logic => {
                let operand = self.argument(object, 0);
                let faults =
                    self.dataize(&operand).0.into_iter().map(|fault| Fault { certain: false, ..fault });
                self.typed("bool").after(&faults.collect::<Vec<_>>())
            }
            Known::Opaque => Value::unknown(),
            Known::Flow(flow) => self.flow(object, flow),
            Known::Recovered => {
                let attempt = self.argument(object, 0);
                let sound = self.dataize(&attempt).0.is_empty();
                let attempt = if sound {
                    attempt
                } else {
                    Value { faults: Vec::new(), ..attempt }.flagged(Flags::UNKNOWN)
                };
                Value::either([attempt, self.argument(object, 1)], true)
            }
            Known::Seq => self.sequence(object),
            Known::Switch => self
                .chosen_case(object)
                .or_else(|| self.written_decoratee(object))
                .unwrap_or_else(Value::unknown),
            Known::At => self.element_at(object),
            Known::Concat => self.concatenation(object),
            Known::With => self.with_element(object),
            Known::Walk(walk) => self.walk(object, walk),
        }
    }

    /// Whether an atom may do more with an argument than dataize it or give it back as it declares. Of the
    /// library's, only one that declares no result may, or one of an object that may store it.
    pub fn may_keep(&self, object: ObjectId) -> bool {
        let Some(declared) = self.formation(object).atom.as_deref() else { return false };
        let is_plain = |parent: ObjectId| self.is_data_type(parent) || self.shapes[parent].parent.is_none();
        let is_of_plain = self.shapes[object].parent.is_some_and(is_plain);
        declared == "?" || !is_of_plain || self.unit_of(object).is_of_project
    }

    /// What an atom declares that it gives. With `reads`, it has the faults of its arguments too.
    pub fn declared_result(&mut self, object: ObjectId, reads: bool) -> Value {
        let (unit, formation, layout) = (self.unit_of(object), self.formation(object), self.layout(object));
        let declared = formation.atom.as_deref().unwrap_or("?");
        let path = layout.id.as_deref().map_or("", in_library);
        let owner = parent_package(path);
        let strict = DATA_TYPES.contains(&owner) && owner != "bool"
            || ["dataized", "stdout", "io.stdout"].contains(&path);
        let site = (self.shapes[object].unit, self.shapes[object].formation);
        let mut faults = Vec::new();
        let mut results = Vec::new();
        for (position, &attr) in formation.attrs.iter().enumerate().take(layout.free) {
            let AttrKind::Free { annotation, varargs } = &unit.module.attrs[attr].kind else { continue };
            let needed = reads
                && strict
                && (position == 0 || owner == "number")
                && !matches!(annotation, Some(Annotation::Callback(_)));
            let given = matches!(self.shapes[object].slots[position], Slot::Bound(_));
            if !given && (!needed || *varargs) {
                continue;
            }
            let value = self.attribute(object, attr);
            if reads && self.may_keep(object) && !matches!(annotation, Some(Annotation::Callback(_))) {
                self.escape(&value);
            }
            match annotation {
                Some(Annotation::Type { name, .. }) if name == declared && name.len() == 1 => {
                    results.push(value)
                }
                Some(Annotation::Callback(types)) => {
                    let args = types.iter().map(|name| self.declared_type(object, name)).collect();
                    let called = self.call(&value, args);
                    // The last one may be a fallback, whose result stands for the atom's.
                    let is_fallback = types.iter().all(|name| last_segment(name) == "string");
                    results.extend((is_fallback && reads).then(Value::lost));
                    faults.extend(
                        self.dataize(&called)
                            .0
                            .into_iter()
                            .filter(|fault| !fault.needs_demand() && !is_fallback),
                    );
                }
                _ if !reads => {}
                _ => {
                    let values = if *varargs { self.elements(&value).values } else { vec![value] };
                    for value in values {
                        if needed {
                            faults.extend(self.demand_data(&value, site));
                        } else {
                            let found =
                                self.dataize(&value).0.into_iter().filter(|fault| !fault.needs_demand());
                            faults.extend(found.map(|fault| Fault { certain: false, ..fault }));
                        }
                    }
                }
            }
        }
        if declared.len() > 1 || results.is_empty() {
            results.push(self.declared_type(object, declared));
        }
        Value::either(results, false).after(&faults)
    }

    fn declared_type(&mut self, object: ObjectId, written: &str) -> Value {
        if !written.starts_with(char::is_lowercase) && !written.starts_with("Q.") {
            return Value::unknown();
        }
        // Before `bool` was an object of its own, an atom that gives one was declared to give `true`.
        if ["true", "false"].contains(&last_segment(written)) {
            return self.typed("bool");
        }
        let unit = self.unit_of(object);
        let path = unit.names.type_path(unit.file.library_package(self.db), written);
        let value = match unit.file.origin(self.db) {
            crate::Origin::BuiltIn => self.of_type(&path),
            _ => self.of_user_type(&path),
        };
        // Nothing held a classic atom to its declared type, so only ours are trusted.
        let trusted =
            !unit.version.has(Feature::Integers) || unit.file.origin(self.db) == crate::Origin::BuiltIn;
        if trusted { value } else { value.flagged(Flags::UNKNOWN | Flags::LOOSE) }
    }
}
