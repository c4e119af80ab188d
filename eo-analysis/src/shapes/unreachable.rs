//! The attributes that neither a program nor a test can get to.

use eo_syntax::{AttrId, Expr, ExprId, Name, Severity};
use rustc_hash::FxHashSet;

use super::closed::{Runs, runs};
use super::whole_file::programs;
use crate::database::Db;
use crate::diagnostic::{Category, Diagnostic};
use crate::file::{AttrRef, File, Origin};
use crate::users::users;

/// A file with more users is taken for a library, whose attributes are there for anybody.
const MAX_USERS: usize = 48;

/// Hints on the outermost such attributes, if the file is part of a program and all of that can be read.
pub(crate) fn unreachable(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    if file.origin(db) != Origin::Project || file.stands_for_library(db) {
        return Vec::new();
    }
    let files: Vec<File> = std::iter::once(file).chain(users(db, file).take(MAX_USERS)).collect();
    let is_whole = |file: &File| file.blocking_errors(db).is_empty();
    if files.len() > MAX_USERS
        || files.iter().all(|it| programs(db, it.0).is_empty())
        || !files.iter().all(is_whole)
    {
        return Vec::new();
    }
    let all: Vec<&Runs> = files.iter().map(|it| runs(db, it.0)).collect();
    if all.iter().any(|it| it.is_cut_short) {
        return Vec::new();
    }
    let blind = all.iter().flat_map(|it| &it.open_dots).filter_map(|dot| match dot.get(db) {
        Expr::Dispatch { name, .. } => Some(name),
        _ => None,
    });
    let blind: FxHashSet<&Name> = blind.collect();
    let (module, names) = (file.module(db), file.names(db));
    let is_idle = |&id: &AttrId| {
        let (attr, at) = (&module.attrs[id], AttrRef { file, attr: id });
        let is_candidate = !attr.is_free() && !attr.is_test() && attr.owner != module.root;
        let name = attr.written_name().filter(|name| is_candidate && *name != "@");
        name.is_some_and(|name| !blind.contains(name)) && all.iter().all(|it| !it.read.contains(&at))
    };
    let mut idle: Vec<AttrId> = module.attrs.iter().map(|(id, _)| id).filter(is_idle).collect();
    // An atom may read what stands around it or in it, and a test is run wherever it stands.
    let atoms =
        module.exprs.iter().filter(|&(id, _)| module.formation(id).is_some_and(|it| it.atom.is_some()));
    let known_to_atoms: FxHashSet<ExprId> =
        atoms.flat_map(|(id, _)| [Some(id), names.scope(id)]).flatten().collect();
    idle.retain(|&id| !known_to_atoms.contains(&module.attrs[id].owner));
    let values: FxHashSet<ExprId> = idle.iter().filter_map(|&id| module.attrs[id].value()).collect();
    idle.retain(|&id| {
        module.attrs[id].value().is_some_and(|it| !names.scopes(it).any(|it| values.contains(&it)))
    });
    let hint = |id: AttrId| {
        let range = file.source_map(db).attrs[id].name;
        let message = format!("no program and no test can reach `{}`", &file.text(db)[range]);
        Diagnostic::error(Category::Shape, "unused-attribute", range, message).with_severity(Severity::Hint)
    };
    idle.into_iter().map(hint).collect()
}
