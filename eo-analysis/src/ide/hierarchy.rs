//! Who copies whom, and who decorates whom.

use eo_syntax::{Expr, TextRange, TextSize};

use super::navigation::{objects_at, uses};
use super::occurrences::{Occurrence, Role, Target};
use super::source::{Definition, Object, Source, distinct};
use super::symbols::Symbol;
use crate::{Db, File};

/// The other end of some calls, and where in the caller they are.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Calls {
    pub symbol: Symbol,
    pub ranges: Vec<TextRange>,
}

impl Symbol {
    /// The declarations of the name at `offset`: the roots of a hierarchy.
    pub fn at(db: &dyn Db, file: File, offset: TextSize) -> Vec<Symbol> {
        let definitions = Source::new(db, file).definitions_at(offset);
        definitions.into_iter().map(|definition| Symbol::new(db, definition)).collect()
    }
}

/// The objects that use the one named at `offset`.
pub fn incoming_calls(db: &dyn Db, file: File, offset: TextSize) -> Vec<Calls> {
    let source = Source::new(db, file);
    let targets: Vec<Target> = source.definitions_at(offset).into_iter().map(Target::Attribute).collect();
    let found = uses(db, &source.project_files(), &targets).into_iter();
    grouped(
        db,
        found.filter_map(|(source, occurrence)| Some((caller(source, occurrence)?, occurrence.range))),
    )
}

/// The formations that the object named at `offset` uses.
pub fn outgoing_calls(db: &dyn Db, file: File, offset: TextSize) -> Vec<Calls> {
    let calls = Source::new(db, file).definitions_at(offset).into_iter().flat_map(|definition| {
        let source = definition.source(db);
        let within = source.map.attrs[definition.attr].range;
        let expected = definition.object(db).map(|_| definition);
        let own = source.occurrences().iter().filter(move |occurrence| {
            within.contains_range(occurrence.range)
                && caller(source, occurrence).is_some_and(|caller| expected.is_none_or(|it| it == caller))
        });
        own.flat_map(move |occurrence| {
            let callees = source.attributes_named_by(occurrence).into_iter();
            callees.filter(move |callee| callee.object(db).is_some()).map(|callee| (callee, occurrence.range))
        })
    });
    grouped(db, calls)
}

/// The innermost named formation around a use by name.
fn caller(source: Source<'_>, occurrence: &Occurrence) -> Option<Definition> {
    let Role::Use(expr) = occurrence.role else { return None };
    if matches!(&source.text[occurrence.range], "^" | "&" | "$") {
        return None;
    }
    let named = source.scopes(expr).find_map(|scope| source.holder(scope));
    named
        .or_else(|| source.ancestors(expr).filter_map(|it| source.holder(it)).last())
        .map(|attr| source.definition(attr))
}

fn grouped(db: &dyn Db, calls: impl Iterator<Item = (Definition, TextRange)>) -> Vec<Calls> {
    let mut positions = rustc_hash::FxHashMap::default();
    let mut groups: Vec<Calls> = Vec::new();
    for (other, range) in calls {
        let position = *positions.entry(other).or_insert_with(|| {
            groups.push(Calls { symbol: Symbol::new(db, other), ranges: Vec::new() });
            groups.len() - 1
        });
        groups[position].ranges.push(range);
    }
    groups
}

/// What the object named at `offset` decorates.
pub fn supertypes(db: &dyn Db, file: File, offset: TextSize) -> Vec<Symbol> {
    symbols(
        db,
        objects_at(Source::new(db, file), offset).into_iter().flat_map(|object| decorated(db, object)),
    )
}

/// What decorates the object named at `offset`.
pub fn subtypes(db: &dyn Db, file: File, offset: TextSize) -> Vec<Symbol> {
    let source = Source::new(db, file);
    symbols(db, objects_at(source, offset).into_iter().flat_map(|object| decorators(source, object)))
}

fn symbols(db: &dyn Db, objects: impl Iterator<Item = Object>) -> Vec<Symbol> {
    distinct(objects).into_iter().filter_map(|object| Some(Symbol::new(db, object.definition(db)?))).collect()
}

pub(super) fn decorated(db: &dyn Db, object: Object) -> Vec<Object> {
    let source = object.source(db);
    let known = object.decoratee(db).filter(|&expr| source.module.exprs[expr] != Expr::Missing);
    known.map(|expr| source.objects(expr)).unwrap_or_default()
}

pub(super) fn decorators(source: Source<'_>, object: Object) -> Vec<Object> {
    source.project_objects().filter(|&other| decorated(source.db, other).contains(&object)).collect()
}
