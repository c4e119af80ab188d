//! What a shape is, in words: "tuple of string", "map from string to `group`".

use std::collections::BTreeSet;

use eo_syntax::{Feature, Name, Rule};

use super::domain::*;
use super::engine::Engine;
use super::sorts::Sort;

/// How many collections deep a description goes.
const MAX_NESTING: u8 = 3;
const MAX_ALTERNATIVES: usize = 4;
/// How many objects are looked at for one level of a description.
const MAX_LOOKED_AT: usize = 256;

/// All that is seen to get to one place.
#[derive(Debug, Clone, Default)]
pub(crate) struct Kinds {
    data: BTreeSet<String>,
    /// The objects of the project, and those of the library that are neither data nor collections.
    objects: BTreeSet<Name>,
    /// What the version calls a tuple, and its elements.
    tuple: Option<(&'static str, Box<Kinds>)>,
    map: Option<Box<[Kinds; 2]>>,
    /// Something has no name to go by.
    has_nameless: bool,
}

impl Kinds {
    pub fn add(&mut self, other: &Kinds) {
        self.data.extend(other.data.iter().cloned());
        self.objects.extend(other.objects.iter().cloned());
        self.has_nameless |= other.has_nameless;
        if let Some((name, elements)) = &other.tuple {
            self.tuple.get_or_insert_with(|| (name, Box::default())).1.add(elements);
        }
        if let Some(parts) = &other.map {
            self.map
                .get_or_insert_default()
                .iter_mut()
                .zip(parts.iter())
                .for_each(|(own, other)| own.add(other));
        }
    }

    /// Whether it is only ever data or a collection.
    pub fn is_plain(&self) -> bool {
        self.objects.is_empty()
    }

    pub fn has_collection(&self) -> bool {
        self.tuple.is_some() || self.map.is_some()
    }

    /// `None` if nothing is known, or too much to say. The name of an object stands in backticks.
    pub fn in_words(&self) -> Option<String> {
        let inner = |kinds: &Kinds| {
            kinds.in_words().map(|words| if words.contains(" or ") { format!("({words})") } else { words })
        };
        let mut all: Vec<String> = self.data.iter().cloned().collect();
        all.extend(self.objects.iter().map(|name| format!("`{name}`")));
        all.extend(self.tuple.iter().map(|(name, elements)| match inner(elements) {
            Some(element) => format!("{name} of {element}"),
            None => (*name).into(),
        }));
        all.extend(self.map.iter().map(|parts| match parts.each_ref().map(inner) {
            [None, None] => "map".into(),
            parts => {
                let [key, value] = parts.map(|part| part.unwrap_or("anything".into()));
                format!("map from {key} to {value}")
            }
        }));
        (!self.has_nameless && (1..=MAX_ALTERNATIVES).contains(&all.len())).then(|| all.join(" or "))
    }
}

impl Engine<'_> {
    pub fn kinds(&mut self, objects: &[ObjectId]) -> Kinds {
        self.kinds_within(objects.to_vec(), MAX_NESTING)
    }

    fn kinds_within(&mut self, mut objects: Vec<ObjectId>, depth: u8) -> Kinds {
        let mut kinds = Kinds { has_nameless: depth == 0, ..Kinds::default() };
        let mut parts: [Vec<ObjectId>; 3] = Default::default();
        let mut next = 0;
        while let Some(&object) = objects.get(next).filter(|_| depth > 0 && next < MAX_LOOKED_AT) {
            next += 1;
            let name = self.sort(object).map(|sort| self.sort_in_words(sort));
            let shape = self.shapes[object].clone();
            match (&shape.content, name) {
                (Content::Elements(..), Some(name)) => {
                    kinds.tuple = Some((name, Box::default()));
                    shape.held().for_each(|element| parts[0].extend(self.read(element).objects()));
                }
                (Content::Holds(pairs), _) if self.member(object, "found").is_some() => {
                    kinds.map = Some(Box::default());
                    for (index, &part) in pairs.as_flattened().iter().enumerate() {
                        parts[1 + index % 2].extend(self.read(part).objects());
                    }
                }
                (Content::Encoded(_), Some(name)) => _ = kinds.data.insert(format!("bytes of {name}")),
                (_, Some(name)) => _ = kinds.data.insert(name.into()),
                _ if self.member(object, "match").is_some() && self.layout(object).id.is_some() => {
                    kinds.data.insert("regex".into());
                }
                _ if self.is_told_by_result(object) => {
                    let result = self.decoratee(object).unwrap_or_default();
                    let new: Vec<ObjectId> = result.objects().filter(|it| !objects.contains(it)).collect();
                    objects.extend(new);
                }
                _ => match self.name_in_words(object) {
                    Some(name) => _ = kinds.objects.insert(name),
                    None => kinds.has_nameless = true,
                },
            }
        }
        let [elements, keys, values] = parts.map(|mut part| {
            part.sort_unstable();
            part.dedup();
            if part.is_empty() { Kinds::default() } else { self.kinds_within(part, depth - 1) }
        });
        kinds.tuple = kinds.tuple.map(|(name, _)| (name, Box::new(elements)));
        kinds.map = kinds.map.map(|_| Box::new([keys, values]));
        kinds
    }

    /// Whether it is a call, or the library's wrapper of something. An object of the project is more than
    /// what it decorates only if a dot takes something from it, or if it has a formation of its own.
    fn is_told_by_result(&mut self, object: ObjectId) -> bool {
        let (layout, unit) = (self.layout(object), self.unit_of(object));
        let has_result = layout.decoratee.is_some() || self.formation(object).atom.is_some();
        if layout.id.is_some() || !unit.is_of_project {
            return has_result
                && (layout.signature.is_some() || !self.shapes[object].slots.contains(&Slot::Unbound));
        }
        let is_own = |name: &&Name| !unit.module.attrs[layout.named[*name]].is_free();
        has_result
            && !self.shapes[object].slots.contains(&Slot::Unbound)
            && (layout.is_function || !self.asked_names(object).iter().any(is_own))
    }

    /// A top-level object goes by its path, and any other by its name.
    fn name_in_words(&self, object: ObjectId) -> Option<Name> {
        let (layout, module) = (self.layout(object), self.unit_of(object).module);
        let attr = &module.attrs[layout.attr?];
        match attr.owner == module.root {
            true => layout.path.as_deref().map(|path| crate::globals::in_library(path).into()),
            false => attr.written_name().filter(|name| *name != "@").cloned(),
        }
    }

    fn sort_in_words(&self, sort: Sort) -> &'static str {
        match sort {
            Sort::Number if self.follows(Rule::Integers) => "float",
            Sort::Number => "number",
            Sort::Int => "int",
            Sort::String => "string",
            Sort::Bool => "bool",
            Sort::Bytes => "bytes",
            Sort::Tuple if self.unit(HOME).version.has(Feature::Arrays) => "array",
            Sort::Tuple => "tuple",
        }
    }
}
