//! The objects that a migration adds to a project, in the package `compat`: our own helpers, and copies of
//! the library's objects that the new version lacks.

use std::path::Path;

use eo_analysis::{Database, File};
use eo_syntax::{Meta, Name, Version};
use include_dir::{Dir, include_dir};

use crate::known::Oracle;
use crate::library::Edition;
use crate::read::read;
use crate::tree::{Global, Kind, Unit, Written};

static HELPERS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/support");

pub const PACKAGE: &str = "compat";
const WRITTEN_IN: Version = Version::CURRENT;

pub fn path(name: &str) -> Name {
    format!("{PACKAGE}.{name}").into()
}

/// Whether a helper has that path.
pub fn has(path: &str) -> bool {
    path.strip_prefix(PACKAGE)
        .and_then(|it| it.strip_prefix('.'))
        .is_some_and(|name| HELPERS.contains(format!("{name}.eo")))
}

/// Whether the file is one of the helpers.
pub fn holds(unit: &Unit) -> bool {
    unit.input.is_none() && unit.objects.iter().all(|object| has(&unit.path_of(&object.name)))
}

/// The path that the copy of the library's object with that id has.
pub fn carried_path(id: &str) -> Name {
    let name = id.rsplit('.').next().unwrap_or(id);
    let is_taken = has(&path(name)) || id.contains('.') && !id.starts_with("classic.");
    path(&if is_taken {
        format!("old-{}", id.trim_start_matches("classic.").replace('.', "-"))
    } else {
        name.to_owned()
    })
}

pub struct Helpers {
    db: Database,
    pub library: Edition,
    files: Vec<File>,
}

impl Helpers {
    pub fn new() -> Helpers {
        let mut db = crate::database_of(WRITTEN_IN);
        let texts: Vec<(&Path, &str)> =
            HELPERS.files().filter_map(|it| Some((it.path(), it.contents_utf8()?))).collect();
        let files = db.open_project(PACKAGE, &texts);
        Helpers { library: Edition::new(&db, WRITTEN_IN), db, files }
    }

    /// It counts as written for `to`, since it relies on no behaviour that has changed.
    pub fn read(&self, path: &str, to: Version) -> Option<Unit> {
        let is_it = |file: &&File| {
            file.path(&self.db).file_stem().is_some_and(|it| self::path(&it.to_string_lossy()) == path)
        };
        let file = *self.files.iter().find(is_it)?;
        Some(read(&Oracle { db: &self.db, library: &self.library }, file, to))
    }
}

/// A copy of the library's object with that id.
pub fn carry(oracle: &Oracle, id: &str, from: Version) -> Option<Unit> {
    let mut unit = read(oracle, oracle.library.file(id)?, from);
    let path = carried_path(id);
    let name: Name = path.rsplit('.').next()?.into();
    unit.metas = vec![Meta { head: "package".into(), parts: vec![PACKAGE.into()] }];
    unit.objects.first_mut()?.name = name.clone();
    unit.copy_of = Some(id.into());
    unit.rewrite(&mut |node| {
        if matches!(&node.kind, Kind::Global(Global::Library(own), _) if own == id) {
            node.kind = Kind::Global(Global::Path(path.clone()), Written::Plain(name.clone()));
        }
    });
    Some(unit)
}
