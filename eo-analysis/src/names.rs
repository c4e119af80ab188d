//! The names of a file, which the resolver of `eo-syntax` finds with the whole project in view.

mod check;
mod outward;

use std::sync::Arc;

use eo_fmt::Formatter;
pub use eo_syntax::{Alias, Names, Resolution};
use eo_syntax::{Globals, Name};
use rustc_hash::FxHashSet;

pub(crate) use self::check::check;
pub(crate) use self::outward::{Outward, named_attribute};
use crate::database::Db;
use crate::file::{File, Source};

impl File {
    pub fn names(self, db: &dyn Db) -> &Names {
        names(db, self.0)
    }

    /// Lends `work` the formatter of this file, which sees its project.
    pub fn with_formatter<T>(self, db: &dyn Db, work: impl FnOnce(Formatter) -> T) -> T {
        let (dialect, options) = (self.dialect(db), self.settings(db).format);
        work(Formatter { dialect, options, project: &self.surroundings(db) })
    }

    fn surroundings(self, db: &dyn Db) -> impl eo_fmt::Project {
        Surroundings { db, file: self }
    }
}

#[salsa::tracked]
pub(crate) fn names(db: &dyn Db, source: Source) -> Arc<Names> {
    let file = File(source);
    Arc::new(Names::new(file.module(db), file.dialect(db).version, &file.surroundings(db)))
}

struct Surroundings<'db> {
    db: &'db dyn Db,
    file: File,
}

impl Globals for Surroundings<'_> {
    fn has_object(&self, path: &str) -> bool {
        self.file.defining_file(self.db, path).is_some()
    }

    fn has(&self, path: &str) -> bool {
        self.file.has_global(self.db, path)
    }
}

impl eo_fmt::Project for Surroundings<'_> {
    fn asks_for(&self, name: &str) -> bool {
        let mut others = self.file.project_files(self.db).iter().filter(|&&other| other != self.file);
        others.any(|other| other.text(self.db).contains(name) && asked_names(self.db, other.0).contains(name))
    }
}

/// The names that a file writes after a dot or a colon.
#[salsa::tracked]
fn asked_names(db: &dyn Db, source: Source) -> FxHashSet<Name> {
    File(source).module(db).asked_names().cloned().collect()
}
