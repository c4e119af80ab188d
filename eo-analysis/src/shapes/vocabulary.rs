//! Which attribute names exist at all, in a project and in the library.

use std::cell::OnceCell;

use eo_syntax::{AttrKind, Expr, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::layouts;
use crate::database::Db;
use crate::file::{File, Origin, Project, Source};
use crate::library::Library;
use crate::names::Outward;
use crate::users::{batch, batches};

/// The attribute names that one file can know of.
pub(super) struct Vocabulary<'db> {
    db: &'db dyn Db,
    file: File,
    library: &'db Library,
    own: OnceCell<&'db FxHashSet<Name>>,
}

impl<'db> Vocabulary<'db> {
    pub fn of(db: &'db dyn Db, file: File) -> Vocabulary<'db> {
        Vocabulary { db, file, library: file.library(db), own: OnceCell::new() }
    }

    /// Whether any object of the project or the library has an attribute of that name.
    pub fn has(&self, name: &Name) -> bool {
        library_declares(self.db, self.library, name)
            || self.own.get_or_init(|| declared_names(self.db, self.file.0)).contains(name)
            || project_declares(self.db, self.file.project(self.db), name.clone())
    }
}

/// Goes by the text, since parsing the whole library would cost more than checking a small project.
pub(super) fn library_declares(db: &dyn Db, library: &Library, name: &str) -> bool {
    let words = || {
        let lines = library.all_files().flat_map(|file| file.text(db).lines());
        let code = lines.filter(|line| !line.trim_start().starts_with('#'));
        let names = code.flat_map(|line| {
            let lists = line.split('[').skip(1).map(|list| list.split(']').next().unwrap_or_default());
            let bound = line.split("> ").skip(1).filter_map(|after| after.split([' ', '!', ')']).next());
            bound.chain(lists.flat_map(|list| list.split([' ', '.'])))
        });
        names.map(Name::from).collect()
    };
    library.names.get_or_init(words).contains(name)
}

/// One query a name, so that a new attribute somewhere reruns only the files that were waiting for it.
#[salsa::tracked(returns(copy))]
fn project_declares(db: &dyn Db, project: Project, name: Name) -> bool {
    project.files(db).iter().chain(project.pulled(db)).any(|file| declared_names(db, file.0).contains(&name))
}

#[salsa::tracked]
pub(super) fn declared_names(db: &dyn Db, source: Source) -> FxHashSet<Name> {
    let module = File(source).module(db);
    let attrs = module.attrs.values().filter(|attr| !matches!(attr.kind, AttrKind::Test { .. }));
    attrs
        .filter_map(|attr| attr.written_name())
        .chain(module.package())
        .flat_map(|name| name.split('.'))
        .map(Name::from)
        .collect()
}

/// Whether a dot of the project may take that name from an object that does not stand around the dot.
pub(super) fn project_asks(db: &dyn Db, file: File, name: &Name) -> bool {
    file.origin(db) != Origin::BuiltIn && is_asked(db, file.project(db), name.clone())
}

/// Whether the library has a dot before that name. It goes by the text, as [`library_declares`] does.
pub(super) fn library_asks(db: &dyn Db, file: File, name: &Name) -> bool {
    file.library(db).files.first().is_some_and(|first| asked_by_library(db, first.0).contains(name))
}

#[salsa::tracked]
fn asked_by_library(db: &dyn Db, first: Source) -> FxHashSet<Name> {
    let lines = File(first).library(db).all_files().flat_map(|file| file.text(db).lines());
    let code = lines.filter(|line| !line.trim_start().starts_with(['#', '+']));
    let chains = code.flat_map(|line| line.split([' ', '('])).filter(|it| !it.starts_with(['Q', '/', '^']));
    let names = chains.flat_map(|chain| chain.split('.').skip(usize::from(!chain.ends_with('.'))));
    names.map(|name| name.trim_end_matches(')').into()).collect()
}

#[salsa::tracked(returns(copy))]
fn is_asked(db: &dyn Db, project: Project, name: Name) -> bool {
    (0..batches(db, project)).any(|index| asked_in_batch(db, project, index).contains(&name))
}

#[salsa::tracked]
fn asked_in_batch(db: &dyn Db, project: Project, index: usize) -> FxHashSet<Name> {
    batch(db, project, index).iter().flat_map(|file| asked_by(db, file.0)).cloned().collect()
}

#[salsa::tracked]
fn asked_by(db: &dyn Db, source: Source) -> FxHashSet<Name> {
    let file = File(source);
    let (module, names, layouts) = (file.module(db), file.names(db), layouts(db, source));
    let asked = module.exprs.iter().filter_map(|(id, expr)| {
        let Expr::Dispatch { receiver, name, .. } = expr else { return None };
        let around = Outward::of(module, *receiver).and_then(|way| names.scopes(id).nth(way.levels()));
        let is_lexical = around.is_some_and(|formation| layouts[formation].named.contains_key(name));
        (!is_lexical && names.resolution(id).is_none()).then(|| name.clone())
    });
    asked.collect()
}

/// How many formations of the project have both that attribute and a decoratee, counted up to two.
#[salsa::tracked(returns(copy))]
pub(super) fn decorators_with(db: &dyn Db, project: Project, name: Name) -> usize {
    let counts = project.files(db).iter().filter_map(|file| decorator_names(db, file.0).get(&name));
    counts.flat_map(|&count| 0..count).take(2).count()
}

#[salsa::tracked]
fn decorator_names(db: &dyn Db, source: Source) -> FxHashMap<Name, usize> {
    let mut counts = FxHashMap::default();
    for layout in layouts(db, source).values().filter(|layout| layout.decoratee.is_some()) {
        layout.named.keys().for_each(|name| *counts.entry(name.clone()).or_default() += 1);
    }
    counts
}
