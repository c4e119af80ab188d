//! The kind of data that a shape is, in words: "tuple of string".

use eo_syntax::{Feature, Rule};

use super::domain::*;
use super::engine::Engine;
use super::sorts::Sort;

/// How many collections deep a description goes.
const MAX_NESTING: u8 = 3;
const MAX_ALTERNATIVES: usize = 3;

impl Engine<'_> {
    /// `None` unless each of the objects is data or a collection.
    pub fn kind_in_words(&mut self, objects: &[ObjectId]) -> Option<String> {
        let value = Value::either(objects.iter().map(|&object| Value::of(object)), false);
        self.words(&value, MAX_NESTING)
    }

    fn words(&mut self, value: &Value, depth: u8) -> Option<String> {
        // An object of the project is more than the data that it decorates.
        let is_own = |choice: &Choice| {
            let is_function = self.layout(choice.object).is_function;
            !is_function && !self.unit_of(choice.object).file.stands_for_library(self.db)
        };
        if depth == 0 || value.choices.iter().any(is_own) {
            return None;
        }
        let data = self.data_of(value);
        if data.is_unknown() {
            return None;
        }
        let mut all = Vec::new();
        for choice in &data.choices {
            let words = self.words_for(choice.object, depth)?;
            all.extend((!all.contains(&words)).then_some(words));
        }
        (1..=MAX_ALTERNATIVES).contains(&all.len()).then(|| all.join(" or "))
    }

    fn words_for(&mut self, object: ObjectId, depth: u8) -> Option<String> {
        let among = |this: &mut Self, values: &mut dyn Iterator<Item = ValueId>| {
            let any = Value::either(values.map(|value| this.shapes[value].clone()), false);
            let words = this.words(&any, depth - 1)?;
            Some(if words.contains(" or ") { format!("({words})") } else { words })
        };
        let name = self.sort(object).map(|sort| self.sort_in_words(sort));
        Some(match self.shapes[object].content.clone() {
            Content::Elements(elements, _) => match among(self, &mut elements.into_iter()) {
                Some(element) => format!("{} of {element}", name?),
                None => name?.into(),
            },
            Content::Holds(pairs) => {
                match [0, 1].map(|part| among(self, &mut pairs.iter().map(|it| it[part]))) {
                    [None, None] => "map".into(),
                    parts => {
                        let [key, value] = parts.map(|part| part.unwrap_or("anything".into()));
                        format!("map from {key} to {value}")
                    }
                }
            }
            Content::Encoded(_) => format!("bytes of {}", name?),
            _ if self.member(object, "match").is_some() && self.layout(object).id.is_some() => "regex".into(),
            _ => name?.into(),
        })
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
