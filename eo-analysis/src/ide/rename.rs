//! Renames an attribute, an alias or a package everywhere, or says why it will not.

mod checks;
mod files;

use std::fmt;

use eo_syntax::{Expr, Kind, TextRange, TextSize};

use super::Change;
use super::documentation::entry_line;
use super::navigation::uses;
use super::occurrences::{Occurrence, Role, Target};
use super::source::{Definition, Source, distinct, joined, split};
use crate::{Db, File};

pub(super) use checks::{check_complete, check_owned};
pub(super) use files::in_package;
pub use files::move_files;

/// Why a rename was not made.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Refusal(String);

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Refusal {}

fn refuse<T>(reason: String) -> Result<T, Refusal> {
    Err(Refusal(reason))
}

enum Subject {
    /// All that share a use must share the new name.
    Attributes(Vec<Definition>),
    /// A local name that differs from the object's own.
    Alias,
    Package(String),
}

/// The name at `offset`, if it can be renamed at all.
pub fn prepare_rename(db: &dyn Db, file: File, offset: TextSize) -> Result<TextRange, Refusal> {
    subject(Source::new(db, file), offset).map(|(occurrence, _)| occurrence.range)
}

pub fn rename(db: &dyn Db, file: File, offset: TextSize, new: &str) -> Result<Change, Refusal> {
    let source = Source::new(db, file);
    let (occurrence, subject) = subject(source, offset)?;
    let old = &source.text[occurrence.range];
    let mut change = Change::default();
    if new == old {
        return Ok(change);
    }
    checks::check_spelling(source, new)?;
    match subject {
        Subject::Attributes(definitions) => rename_attributes(source, &definitions, new, &mut change)?,
        Subject::Alias => rename_alias(source, old, new, &mut change)?,
        Subject::Package(path) => rename_package(source, &path, new, &mut change)?,
    }
    Ok(change)
}

fn subject(source: Source<'_>, offset: TextSize) -> Result<(&Occurrence, Subject), Refusal> {
    let db = source.db;
    let named =
        source.occurrence_at(offset).filter(|it| source.text[it.range].starts_with(char::is_alphabetic));
    let Some(occurrence) = named else { return refuse("there is no name here".into()) };
    let name = &source.text[occurrence.range];
    if source.is_library() {
        return refuse("this file is part of a library".into());
    }
    let mut targets = source.targets(occurrence);
    // Where the name alone tells, it can only be the project's one attribute of that name.
    if source.guesses(occurrence)
        && !matches!(targets[..], [Target::Attribute(only)] if !only.source(db).is_library())
    {
        targets.clear();
    }
    let subject = match targets.as_slice() {
        [] => return refuse(format!("it is not known what `{name}` refers to here")),
        [target] if target.name(db) != name || matches!(occurrence.role, Role::Alias(_)) => Subject::Alias,
        [Target::Package(path)] => Subject::Package(path.clone()),
        _ => {
            let definitions = sharing_uses(source, source.attributes_named_by(occurrence));
            definitions.iter().try_for_each(|&definition| checks::check_owned(db, definition))?;
            Subject::Attributes(definitions)
        }
    };
    Ok((occurrence, subject))
}

/// The attributes, with every other that one of their uses may also mean.
fn sharing_uses(source: Source<'_>, mut definitions: Vec<Definition>) -> Vec<Definition> {
    let name = definitions[0].name(source.db);
    let files = source.project_files().into_iter().map(|file| Source::new(source.db, file));
    let mut groups: Vec<Vec<Definition>> = files
        .flat_map(|user| {
            user.occurrences_of(name)
                .filter(move |it| !user.guesses(it))
                .map(move |it| user.attributes_named_by(it))
        })
        .collect();
    while let Some(index) = groups.iter().position(|group| group.iter().any(|it| definitions.contains(it))) {
        definitions = distinct(definitions.into_iter().chain(groups.swap_remove(index)));
    }
    definitions
}

fn rename_attributes(
    source: Source<'_>,
    definitions: &[Definition],
    new: &str,
    change: &mut Change,
) -> Result<(), Refusal> {
    let db = source.db;
    let old = definitions[0].name(db);
    let targets: Vec<Target> = definitions.iter().copied().map(Target::Attribute).collect();
    let mut found = uses(db, &source.project_files(), &targets);
    found.retain(|(user, occurrence)| &user.text[occurrence.range] == old && !user.guesses(occurrence));
    // A use in doubt gets the new name, unless it is seen to take another attribute.
    for (user, occurrence) in checks::doubtful_uses(source, definitions)? {
        let is_other = !user.guesses(occurrence)
            && user.targets(occurrence).first().is_some_and(|it| !targets.contains(it));
        change.replace(user.file, occurrence.range, if is_other { old } else { new });
        change.doubts.push((user.at(occurrence.range), checks::doubt(user, occurrence)));
    }
    checks::check_no_capture(source, definitions, &found, new)?;
    for (user, occurrence) in found {
        change.replace(user.file, occurrence.range, new);
    }
    for &definition in definitions {
        let home = definition.source(db);
        if let Some(line) = entry_line(db, definition)
            && let Some(end) = home.text[line].find("`: ")
        {
            let end = line.start() + TextSize::of(&home.text[line][..end]);
            change.replace(home.file, TextRange::new(end - TextSize::of(old), end), new);
        }
        if definition.is_top_level(db) && home.path().file_stem().is_some_and(|stem| stem == old) {
            files::move_to(home, home.path().with_file_name(format!("{new}.eo")), change)?;
        }
    }
    Ok(())
}

fn rename_alias(source: Source<'_>, old: &str, new: &str, change: &mut Change) -> Result<(), Refusal> {
    if let Some(clash) =
        source.occurrences_of(new).find(|it| is_leading(source, it) || !matches!(it.role, Role::Use(_)))
    {
        return refuse(format!("`{new}` already means something else at {}", source.describe(clash.range)));
    }
    for occurrence in source.occurrences_of(old) {
        let is_aliased = match occurrence.role {
            Role::Alias(_) => true,
            Role::Use(expr) => {
                is_leading(source, occurrence)
                    && source.scopes(expr).all(|it| source.attribute(it, old).is_none())
            }
            _ => false,
        };
        if is_aliased {
            change.replace(source.file, occurrence.range, new);
        }
    }
    Ok(())
}

fn is_leading(source: Source<'_>, occurrence: &Occurrence) -> bool {
    matches!(occurrence.role, Role::Use(expr) if matches!(source.module.exprs[expr], Expr::Name(_)))
}

fn rename_package(source: Source<'_>, path: &str, new: &str, change: &mut Change) -> Result<(), Refusal> {
    let db = source.db;
    let (outer, old) = split(path);
    let new_path = joined(outer, new);
    let prefix = joined(path, "");
    let members: Vec<_> = source.globals(|inner| inner.starts_with(&prefix)).collect();
    members.iter().try_for_each(|(_, definition)| checks::check_owned(db, *definition))?;
    if source.global(path).is_some() {
        return refuse(format!("the members of the package `{path}` are methods of the object of that name"));
    }
    if source.global(&new_path).is_some() || source.is_package(&new_path) {
        return refuse(format!("`{new_path}` exists already"));
    }
    let files = source.project_files();
    for (user, occurrence) in uses(db, &files, &[Target::Package(path.to_owned())]) {
        if let (Role::Use(expr), true) = (&occurrence.role, is_leading(user, occurrence)) {
            checks::check_not_hidden(user, *expr, None, new)?;
        }
        if &user.text[occurrence.range] == old {
            change.replace(user.file, occurrence.range, new);
        }
    }
    for user in files.into_iter().map(|file| Source::new(db, file)) {
        checks::check_readable(user, old)?;
        let package = user.module.package().map_or("", |package| package.as_str());
        if let Some(inner) = joined(package, "").strip_prefix(&prefix)
            && let Some(target) =
                files::in_package(user.path(), package, joined(&new_path, inner).trim_end_matches('.'))
        {
            files::move_to(user, target, change)?;
        }
    }
    Ok(())
}

/// The stretches of a file that could not be read.
fn unreadable(source: Source<'_>) -> impl Iterator<Item = TextRange> {
    source.tree.nodes().filter(|node| node.kind() == Kind::Unexpected).map(|node| node.range())
}
