//! Definitions, references, types and implementations.

use eo_syntax::{AttrId, Expr, TextRange, TextSize};

use super::FileRange;
use super::hierarchy::decorators;
use super::occurrences::{Occurrence, Role, Target};
use super::semantics::Receiver;
use super::source::{Object, Source, distinct, split};
use crate::{Db, File};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Reference {
    pub place: FileRange,
    pub is_declaration: bool,
}

/// Where the name at `offset` is declared. For a package, that is each of its objects.
pub fn definitions(db: &dyn Db, file: File, offset: TextSize) -> Vec<FileRange> {
    let source = Source::new(db, file);
    let Some(occurrence) = source.occurrence_at(offset) else { return Vec::new() };
    let places = source.targets(occurrence).into_iter().flat_map(|target| match target {
        Target::Attribute(definition) => vec![definition.place(db)],
        Target::Package(package) => {
            let inside = source.objects_in(&package).into_iter();
            inside.map(|(_, definition)| definition.place(db)).collect()
        }
    });
    match (places.collect::<Vec<_>>(), &occurrence.role) {
        // `^` or `$` of a formation with no name.
        (places, Role::Use(expr))
            if places.is_empty() && !source.text[occurrence.range].starts_with(char::is_alphabetic) =>
        {
            source.objects(*expr).iter().map(|object| object.place(db)).collect()
        }
        (places, _) => places,
    }
}

/// Every place that names what the name at `offset` does.
pub fn references(db: &dyn Db, file: File, offset: TextSize) -> Vec<Reference> {
    let source = Source::new(db, file);
    let targets =
        source.occurrence_at(offset).map(|occurrence| source.targets(occurrence)).unwrap_or_default();
    let declaring = targets.iter().filter_map(|target| match target {
        Target::Attribute(definition) => Some(definition.file),
        Target::Package(_) => None,
    });
    let files = distinct([file].into_iter().chain(declaring).chain(source.project_files()));
    as_references(uses(db, &files, &targets))
}

/// The [`references`] in the same file.
pub fn highlights(db: &dyn Db, file: File, offset: TextSize) -> Vec<Reference> {
    let source = Source::new(db, file);
    let targets =
        source.occurrence_at(offset).map(|occurrence| source.targets(occurrence)).unwrap_or_default();
    as_references(uses(db, &[file], &targets))
}

fn as_references(found: Vec<(Source<'_>, &Occurrence)>) -> Vec<Reference> {
    let reference = |(source, occurrence): (Source<'_>, &Occurrence)| Reference {
        place: source.at(occurrence.range),
        is_declaration: matches!(occurrence.role, Role::Declaration(_)),
    };
    found.into_iter().map(reference).collect()
}

/// The occurrences in `files` that name any of `targets`: by its name, by an alias, or as `^`, `$` or `%`.
pub(super) fn uses<'db>(
    db: &'db dyn Db,
    files: &[File],
    targets: &[Target],
) -> Vec<(Source<'db>, &'db Occurrence)> {
    let names: Vec<&str> = targets.iter().map(|target| target.name(db)).collect();
    let declared_in =
        |file| targets.iter().any(|target| matches!(target, Target::Attribute(it) if it.file == file));
    let mut found = Vec::new();
    for source in files.iter().map(|&file| Source::new(db, file)) {
        if !declared_in(source.file)
            && !names.iter().chain(&[".^", ".&", "^."]).any(|name| source.text.contains(name))
        {
            continue;
        }
        let aliases = source.aliases().filter(|alias| names.contains(&split(alias.path).1));
        let spellings: Vec<&str> = aliases.map(|alias| alias.name).chain(names.iter().copied()).collect();
        let candidates = source.occurrences().iter().filter(|occurrence| {
            let text = &source.text[occurrence.range];
            spellings.contains(&text) || matches!(text, "^" | "&" | "$" | "%" | "|")
        });
        let named =
            candidates.filter(|occurrence| source.targets(occurrence).iter().any(|it| targets.contains(it)));
        found.extend(named.map(|occurrence| (source, occurrence)));
    }
    found
}

/// The formations that the thing at `offset` is a copy of.
pub fn type_definitions(db: &dyn Db, file: File, offset: TextSize) -> Vec<FileRange> {
    objects_at(Source::new(db, file), offset).iter().map(|object| object.place(db)).collect()
}

pub(super) fn objects_at(source: Source<'_>, offset: TextSize) -> Vec<Object> {
    let db = source.db;
    match source.occurrence_at(offset) {
        Some(Occurrence { role: Role::Use(expr), .. }) => source.objects(*expr),
        Some(_) => {
            distinct(source.definitions_at(offset).into_iter().flat_map(|definition| definition.objects(db)))
        }
        None => {
            let written = |expr| {
                source.map.exprs[expr].token.contains_inclusive(offset)
                    && expr != source.module.root
                    && matches!(
                        source.module.exprs[expr],
                        Expr::Data(_) | Expr::Tuple(_) | Expr::Formation(_)
                    )
            };
            source.innermost(offset, written).map(|expr| source.objects(expr)).unwrap_or_default()
        }
    }
}

/// For a free attribute, the arguments that supply it, the objects that reach it and those that have all it must offer.
/// For a formation, those that decorate it.
pub fn implementations(db: &dyn Db, file: File, offset: TextSize) -> Vec<FileRange> {
    let source = Source::new(db, file);
    let objects =
        source.definitions_at(offset).into_iter().flat_map(|definition| match definition.object(db) {
            Some(object) => decorators(source, object),
            None => [definition.objects(db), conforming(source, &definition.requirements(db))].concat(),
        });
    let suppliers = source.definitions_at(offset).into_iter().flat_map(|definition| definition.suppliers(db));
    distinct(suppliers.chain(objects.map(|object| object.place(db))))
}

/// The formations of the project that have all these attributes.
pub(super) fn conforming(source: Source<'_>, required: &[String]) -> Vec<Object> {
    let db = source.db;
    let conforms = |object: &Object| {
        let declares = |name: &String| object.source(db).attribute(object.formation, name).is_some();
        required.iter().any(declares) && {
            let members = object.source(db).members(&Receiver::Object(*object));
            required.iter().all(|name| members.iter().any(|member| member.definition.name(db) == name))
        }
    };
    source.project_objects().filter(conforms).collect()
}

/// The path of each `+alias`, and the declaration that it leads to.
pub fn alias_links(db: &dyn Db, file: File) -> Vec<(TextRange, FileRange)> {
    let source = Source::new(db, file);
    source
        .aliases()
        .filter_map(|alias| Some((alias.path_range, source.global(alias.path)?.place(db))))
        .collect()
}

/// The attribute whose name is at `offset`, or else the innermost named formation around it.
pub fn object_at(db: &dyn Db, file: File, offset: TextSize) -> Option<AttrId> {
    let source = Source::new(db, file);
    match source.occurrence_at(offset) {
        Some(&Occurrence { role: Role::Declaration(attr), .. }) if !source.module.attrs[attr].is_free() => {
            Some(attr)
        }
        _ => {
            let scope = source.innermost(offset, |expr| source.module.formation(expr).is_some())?;
            source.scopes(scope).find_map(|scope| source.holder(scope))
        }
    }
}

impl<'db> Source<'db> {
    /// Every formation that is written in the project.
    pub fn project_objects(self) -> impl Iterator<Item = Object> + 'db {
        self.project_files().into_iter().flat_map(move |file| {
            let module = Source::new(self.db, file).module;
            let formations = module
                .exprs
                .iter()
                .filter(|(id, expr)| matches!(expr, Expr::Formation(_)) && *id != module.root);
            formations.map(move |(formation, _)| Object { file, formation })
        })
    }
}
