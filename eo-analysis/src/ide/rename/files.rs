//! Keeps the names of files and folders in step with those of objects and packages.

use std::path::{Path, PathBuf};

use eo_syntax::{Expr, TextRange};

use super::{Refusal, checks, is_leading, refuse, rename};
use crate::ide::Change;
use crate::ide::assists::aliases::{add_alias, add_meta};
use crate::ide::navigation::uses;
use crate::ide::occurrences::{Role, Target};
use crate::ide::source::{Definition, Source, joined, split};
use crate::{Db, File};

pub(super) fn move_to(source: Source<'_>, target: PathBuf, change: &mut Change) -> Result<(), Refusal> {
    if source.project_files().into_iter().any(|file| Source::new(source.db, file).path() == target) {
        return refuse(format!("the file {} exists already", target.display()));
    }
    change.moves.push((source.file, target));
    Ok(())
}

/// The folder from which the folders of a file spell its package, if they do.
fn source_root<'p>(path: &'p Path, package: &str) -> Option<&'p Path> {
    let mut names = package.rsplit('.').filter(|name| !name.is_empty());
    names.try_fold(path.parent()?, |folder, name| folder.parent().filter(|_| folder.ends_with(name)))
}

/// Where a file of `package` belongs once it is in `new_package`.
pub(in crate::ide) fn in_package(path: &Path, package: &str, new_package: &str) -> Option<PathBuf> {
    let folder =
        new_package.split('.').fold(source_root(path, package)?.to_owned(), |folder, name| folder.join(name));
    Some(folder.join(path.file_name()?))
}

/// The edits that should go with files that the user moves: an object follows the name of its
/// file, and a package follows the folders. What cannot follow safely is left as it is.
pub fn move_files(db: &dyn Db, moves: &[(File, PathBuf)]) -> Change {
    let mut change = Change::default();
    for (file, target) in moves {
        let source = Source::new(db, *file);
        if target.parent() != source.path().parent() {
            repackage(source, target, moves, &mut change);
        } else if let Some(attr) =
            stem(source.path()).and_then(|old| source.attribute(source.module.root, old))
            && let Some(new) = stem(target)
            && let Ok(renamed) = rename(db, *file, source.map.attrs[attr].name.start(), new)
            && renamed.doubts.is_empty()
        {
            for (file, edits) in renamed.edits {
                edits.into_iter().for_each(|edit| change.replace(file, edit.range, edit.text));
            }
        }
    }
    change
}

fn stem(path: &Path) -> Option<&str> {
    path.file_name()?.to_str()?.strip_suffix(".eo")
}

fn repackage(
    source: Source<'_>,
    target: &Path,
    moves: &[(File, PathBuf)],
    change: &mut Change,
) -> Option<()> {
    let db = source.db;
    let old = source.module.package().map_or("", |package| package.as_str());
    let folders = target.parent()?.strip_prefix(source_root(source.path(), old)?).ok()?;
    let names: Vec<&str> = folders.iter().map(|name| name.to_str()).collect::<Option<_>>()?;
    names.iter().try_for_each(|name| checks::check_spelling(source, name)).ok()?;
    let objects: Vec<Definition> = source.object(source.module.root).attributes(db).collect();
    objects.iter().try_for_each(|&object| checks::check_owned(db, object)).ok()?;
    let new = names.join(".");
    match source
        .module
        .metas
        .iter()
        .position(|meta| meta.head == "package")
        .map(|index| &source.map.metas[index])
    {
        Some(meta) if new.is_empty() => change.replace(source.file, source.whole_lines(meta.range), ""),
        Some(meta) => change.replace(source.file, *meta.parts.first()?, &new),
        None => {
            let edit = add_meta(source, &format!("+package {new}"));
            change.replace(source.file, edit.range, edit.text);
        }
    }
    let moves_along =
        |file: File| moves.iter().any(|(it, path)| *it == file && path.parent() == target.parent());
    let alias = |user: Source<'_>, path: &str, change: &mut Change| {
        if user.aliases().all(|alias| alias.name != split(path).1) && path.contains('.') {
            let edit = add_alias(user, path);
            change.replace(user.file, edit.range, edit.text);
        }
    };
    for object in objects {
        let path = joined(&new, object.name(db));
        for (user, occurrence) in uses(db, &source.project_files(), &[Target::Attribute(object)]) {
            match occurrence.role {
                Role::Path(_) => {
                    let line = user.aliases().find(|alias| alias.path_range.end() == occurrence.range.end());
                    line.into_iter().for_each(|alias| change.replace(user.file, alias.path_range, &path));
                }
                Role::Use(_)
                    if is_leading(user, occurrence)
                        && !moves_along(user.file)
                        && &user.text[occurrence.range] == object.name(db)
                        && user.aliases().all(|alias| user.global(alias.path) != Some(object)) =>
                {
                    alias(user, &path, change);
                }
                Role::Use(expr) => {
                    let whole: TextRange = user.map.exprs[expr].range;
                    if let Expr::Dispatch { receiver, .. } = user.module.exprs[expr]
                        && user.package(receiver).is_some()
                        && !user.text[whole].contains(char::is_whitespace)
                    {
                        change.replace(user.file, whole, format!("Q.{path}"));
                    }
                }
                _ => {}
            }
        }
    }
    // The neighbours that it named without an alias stay behind.
    for occurrence in source.occurrences().iter().filter(|it| is_leading(source, it)) {
        for used in source.attributes_named_by(occurrence).into_iter().filter(|it| !moves_along(it.file)) {
            let path = used.full_name(db);
            if used.is_top_level(db) && split(&path) == (old, &source.text[occurrence.range]) {
                alias(source, &path, change);
            }
        }
    }
    Some(())
}
