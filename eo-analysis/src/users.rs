//! Which files of a project use which.

use eo_syntax::{Expr, Name, Rule};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::database::Db;
use crate::file::{File, Origin, Project, Source};
use crate::globals::{exports, last_segment, parent_package};
use crate::names::Resolution;

/// What is gathered over a project is gathered in batches of so many files, so that an edit redoes one.
const BATCH: usize = 64;

pub(crate) fn batches(db: &dyn Db, project: Project) -> usize {
    project.files(db).len().div_ceil(BATCH)
}

pub(crate) fn batch(db: &dyn Db, project: Project, index: usize) -> &[File] {
    project.files(db).chunks(BATCH).nth(index).unwrap_or_default()
}

/// The other files of the project that name one of this file's objects, and those that name
/// theirs in turn, nearest first. Only those are looked for that are taken.
pub(crate) fn users(db: &dyn Db, file: File) -> impl Iterator<Item = File> {
    let (mut found, mut seen) = (vec![file], FxHashSet::from_iter([file]));
    let (mut followed, mut given) = (0, 0);
    std::iter::from_fn(move || {
        given += 1;
        while found.len() <= given {
            let used = *found.get(followed)?;
            found.extend(direct_users(db, used.0).iter().filter(|&&user| seen.insert(user)));
            followed += 1;
        }
        Some(found[given])
    })
}

#[salsa::tracked(returns(copy))]
pub(crate) fn is_used(db: &dyn Db, source: Source) -> bool {
    users(db, File(source)).next().is_some()
}

#[salsa::tracked(returns(deref))]
fn direct_users(db: &dyn Db, source: Source) -> Vec<File> {
    let (file, mut found) = (File(source), Vec::new());
    let project = file.project(db);
    for path in exports(db, source).iter().filter(|_| file.origin(db) == Origin::Project) {
        let as_method = is_method(db, file, path).then(|| Mention::Dot(last_segment(path).into()));
        for mention in [Mention::Global(path.clone())].into_iter().chain(as_method) {
            let batches = (0..batches(db, project)).map(|index| mentions_in_batch(db, project, index));
            found.extend(batches.filter_map(|mentions| mentions.get(&mention)).flatten());
        }
    }
    found
}

fn is_method(db: &dyn Db, file: File, path: &str) -> bool {
    file.profile(db).follows(Rule::PackageMethods) && file.defining_file(db, parent_package(path)).is_some()
}

#[salsa::tracked]
fn method_names(db: &dyn Db, project: Project) -> FxHashSet<Name> {
    let paths = project
        .files(db)
        .iter()
        .flat_map(|&file| exports(db, file.0).iter().filter(move |it| is_method(db, file, it)));
    paths.map(|path| last_segment(path).into()).collect()
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Mention {
    Global(Name),
    /// A name after a dot, which is also that of a package's method.
    Dot(Name),
}

#[salsa::tracked]
fn mentions_in_batch(db: &dyn Db, project: Project, index: usize) -> FxHashMap<Mention, Vec<File>> {
    let mut all: FxHashMap<Mention, Vec<File>> = FxHashMap::default();
    for &file in batch(db, project, index) {
        mentions(db, file.0).iter().for_each(|mention| all.entry(mention.clone()).or_default().push(file));
    }
    all
}

#[salsa::tracked]
fn mentions(db: &dyn Db, source: Source) -> FxHashSet<Mention> {
    let (module, names) = (File(source).module(db), File(source).names(db));
    let methods = method_names(db, File(source).project(db));
    let mentioned = module.exprs.iter().filter_map(|(id, expr)| match (names.resolution(id), expr) {
        (Some(Resolution::Global(path)), _) => Some(Mention::Global(path.clone())),
        (None, Expr::Dispatch { name, .. }) if methods.contains(name) => Some(Mention::Dot(name.clone())),
        _ => None,
    });
    mentioned.collect()
}
