//! The sort of data that a shape comes to, and whether that is what the library needs.

use eo_syntax::{ExprId, Name, Rule};

use super::domain::*;
use super::engine::Engine;
use super::solver::Question;
use crate::globals::in_library;
use crate::library::signature::Need;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Sort {
    /// A `number`, or a classic `float`.
    Number,
    Int,
    String,
    Bool,
    Bytes,
    Tuple,
}

/// What matters of a string literal. Literals that are alike in this share one shape.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Spelling {
    /// It is as long as a number, so that an atom which only counts bytes takes it for one.
    has_eight_bytes: bool,
    has_digits: bool,
    is_slashed: bool,
    /// The text itself, if it has a `%` or is the key of a map.
    pub text: Option<Name>,
    /// Where it is written in the checked file, while blame is traced.
    pub literal: Option<ExprId>,
}

impl Spelling {
    pub fn of(text: &str, literal: Option<ExprId>) -> Spelling {
        Spelling {
            has_eight_bytes: text.len() == 8,
            has_digits: text.contains(|char: char| char.is_ascii_digit()),
            is_slashed: text.strip_prefix('/').is_some_and(|rest| rest.contains('/')),
            text: text.contains('%').then(|| text.into()),
            literal,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Fits,
    /// It fails for some data of its sort, or is taken for something that it is not.
    Doubtful,
    Fails,
}

impl Sort {
    fn of_type(id: &str) -> Option<Sort> {
        Some(match in_library(id) {
            "number" | "float" => Sort::Number,
            "int" => Sort::Int,
            "string" | "char" => Sort::String,
            "bool" => Sort::Bool,
            "bytes" => Sort::Bytes,
            _ => return None,
        })
    }

    pub fn need(self) -> Need {
        match self {
            Sort::Number => Need::Float,
            Sort::Int => Need::Int,
            Sort::String => Need::String,
            Sort::Bool => Need::Bool,
            Sort::Bytes => Need::Bytes,
            Sort::Tuple => Need::Tuple,
        }
    }
}

impl Engine<'_> {
    /// The sort of an object that is itself data or a tuple. Bytes have the sort that they were made of.
    pub fn sort(&self, object: ObjectId) -> Option<Sort> {
        match self.shapes[object].content {
            Content::Elements(..) => Some(Sort::Tuple),
            Content::Encoded(sort) => Some(sort),
            _ => Sort::of_type(self.layout(object).id.as_ref()?),
        }
    }

    /// The objects at which the decoration of a value comes to data, to a tuple or to its end.
    pub fn data_of(&mut self, value: &Value) -> Value {
        let mut ends = Vec::from_iter(value.is_unknown().then(Value::unknown));
        for choice in &value.choices {
            let object = choice.object;
            let is_end = self.shapes[object].content.is_datum();
            let end = if is_end { Value::of(object) } else { self.ask(Question::Datum(object)) };
            ends.push(end.via(choice.via));
        }
        Value::either(ends, value.flags.has(Flags::LOOSE))
    }

    /// The answer to [`Question::Datum`].
    pub fn datum(&mut self, object: ObjectId) -> Value {
        if self.formation(object).incomplete {
            return Value::unknown();
        }
        // What is wrapped in `number` or `string` is meant to be read as that.
        if self.sort(object).is_some() {
            return Value::of(object);
        }
        let Some(inner) = self.decoratee(object) else { return Value::of(object) };
        Value { faults: Vec::new(), ..self.data_of(&inner) }
    }

    /// The literal string that a value is sure to be, with the route by which it came.
    pub fn spelling_of(&mut self, value: &Value) -> Option<(Spelling, Choice)> {
        let data = self.data_of(value);
        let [only] = data.choices[..] else { return None };
        let Content::Text(spelling) = &self.shapes[only.object].content else { return None };
        (!data.is_unknown()).then(|| (spelling.clone(), only))
    }

    /// The one sort of all that a value can be.
    pub fn only_sort(&mut self, value: &Value) -> Option<Sort> {
        let data = self.data_of(value);
        let mut sorts = data.choices.iter().map(|choice| self.sort(choice.object));
        let first = sorts.next()??;
        (!data.is_unknown() && sorts.all(|sort| sort == Some(first))).then_some(first)
    }

    /// Bytes, which remember the sort of the data that they were taken from.
    pub fn bytes_of(&mut self, sort: Option<Sort>) -> Value {
        let bytes = self.typed("bytes");
        match sort.filter(|sort| !matches!(sort, Sort::Bytes | Sort::Tuple)) {
            Some(sort) => self.holding(bytes, Content::Encoded(sort)),
            None => bytes,
        }
    }

    /// The same type with another content.
    pub fn holding(&mut self, value: Value, content: Content) -> Value {
        // A project's own library has no signatures that could use it, and each content costs its own summaries.
        let [only] = value.choices[..] else { return value };
        if self.unit_of(only.object).is_of_project {
            return value;
        }
        let object = Object { content, ..self.shapes[only.object].clone() };
        Value::of(self.shapes.object(object))
    }

    /// The faults, each of that `kind`, of giving a value where `need` is to be met.
    pub fn unmet(&mut self, value: &Value, need: Need, kind: FaultKind, site: Site) -> Vec<Fault> {
        let data = if need == Need::Regex { self.patterns_of(value) } else { self.data_of(value) };
        let verdicts: Vec<Verdict> = data.choices.iter().map(|it| self.verdict(it.object, need)).collect();
        let partial = verdicts.contains(&Verdict::Fits);
        if partial {
            self.fitted.insert(kind);
        }
        if (partial || data.is_unknown()) && data.flags.has(Flags::LOOSE) {
            return Vec::new();
        }
        let certain = !data.is_unknown() && verdicts.iter().all(|&verdict| verdict == Verdict::Fails);
        let misfits = data.choices.iter().zip(verdicts).filter(|&(_, verdict)| verdict != Verdict::Fits);
        misfits.map(|(&culprit, _)| Fault { certain, partial, ..Fault::new(kind, site, culprit) }).collect()
    }

    /// Like [`Engine::data_of`], but whatever may be a compiled regex is unknown.
    fn patterns_of(&mut self, value: &Value) -> Value {
        let objects: Vec<ObjectId> = value.objects().collect();
        let has_pattern = self.decorated(&objects).into_iter().any(|it| self.member(it, "match").is_some());
        if has_pattern { Value::unknown() } else { self.data_of(value) }
    }

    fn verdict(&self, object: ObjectId, need: Need) -> Verdict {
        let Some(sort) = self.sort(object) else { return Verdict::Fits };
        let content = &self.shapes[object].content;
        let spelling = if let Content::Text(spelling) = content { Some(spelling) } else { None };
        let checks_types = self.follows(Rule::TypedData) && !self.follows(Rule::LooseData);
        let wrong = if checks_types { Verdict::Fails } else { Verdict::Doubtful };
        let need = match need {
            Need::Count if self.follows(Rule::Integers) => Need::Int,
            other => other,
        };
        let verdict = match (need, sort) {
            (Need::Tuple, Sort::Tuple) => Verdict::Fits,
            (Need::Tuple | Need::Regex, _) => Verdict::Fails,
            // Only a classic array is data, and any other has the fault of that.
            (_, Sort::Tuple) if !self.follows(Rule::TypedData) => Verdict::Fits,
            (Need::Bytes, Sort::Bytes) => Verdict::Fits,
            (Need::Bytes, _) | (_, Sort::Bytes) if !checks_types => Verdict::Fits,
            (Need::Count, Sort::Number) if *content == Content::Fraction => Verdict::Doubtful,
            (Need::Number | Need::Float | Need::Count, Sort::Number) => Verdict::Fits,
            (Need::Number | Need::Int, Sort::Int) | (Need::Bool, Sort::Bool) => Verdict::Fits,
            (Need::Number | Need::Int | Need::Float | Need::Count, Sort::Bool) => Verdict::Fails,
            (Need::Number | Need::Int | Need::Float | Need::Count, Sort::String)
                if spelling.is_some_and(|it| !it.has_eight_bytes) =>
            {
                Verdict::Fails
            }
            (Need::Digits, Sort::String) if spelling.is_some_and(|it| !it.has_digits) => Verdict::Doubtful,
            (Need::Slashed, Sort::String) if spelling.is_some_and(|it| !it.is_slashed) => Verdict::Fails,
            (Need::String | Need::Digits | Need::Slashed, Sort::String) => Verdict::Fits,
            _ => wrong,
        };
        // A cell may have been given other data since, and an error may be a result that is looked at.
        let is_unsure = matches!(content, Content::Encoded(_)) || self.follows(Rule::ErrorsAreResults);
        if verdict == Verdict::Fails && is_unsure { Verdict::Doubtful } else { verdict }
    }
}
