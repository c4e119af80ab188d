//! Moves an EO project to a later version of the language. Nothing is written: the result is the new texts.
//! Its printer, which writes any version, also turns XMIR back into EO.
//!
//! ```
//! use eo_migrate::Trial;
//! use eo_syntax::Version;
//!
//! let mut db = eo_analysis::Database::default();
//! let file = db.open_untitled("app.eo", "[] > app\n  QQ.io.stdout (TRUE.if \"yes\" \"no\") > @\n");
//! let migration = eo_migrate::migrate(&db, &[file], Version::LATEST, &Trial::default()).unwrap();
//! assert!(migration.changes[0].new.as_ref().unwrap().contains("true.if"));
//! assert!(migration.leftovers.is_empty());
//! ```

mod known;
mod library;
mod pins;
mod print;
mod project;
mod proof;
mod reach;
mod read;
mod settling;
mod steps;
mod support;
mod tree;
mod xmir;

use std::fmt;
use std::path::PathBuf;

use eo_analysis::{Database, File, Overrides};
use eo_syntax::{Severity, TextRange, Version};

pub use crate::proof::{Proof, Trial};
pub use crate::xmir::{XmirError, print_xmir};

/// All that moving some projects takes, and what is known of the result.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Migration {
    /// In the order in which to write them: the sources, those that go, and last the build files.
    pub changes: Vec<Change>,
    /// A source cannot be read, so there are no changes. The leftovers name it.
    pub is_blocked: bool,
    /// What is left to do by hand. If there is nothing, every test and program behaves as before.
    pub leftovers: Vec<Remark>,
    /// What is good to know, and needs nothing done.
    pub notes: Vec<Remark>,
    pub proof: Proof,
}

/// The whole new text of one file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Change {
    pub path: PathBuf,
    /// None for a new file.
    pub old: Option<String>,
    /// None for one that goes.
    pub new: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Remark {
    pub path: PathBuf,
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    /// The place is in the new text; otherwise it is in the text before the migration.
    pub is_in_result: bool,
    pub reason: String,
    /// What to write or do.
    pub advice: Option<String>,
}

/// Why a project is not migrated at all.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// The version is newer than any that is known.
    Unknown(Version),
    /// This file is pinned to a later version than the wanted one.
    Backwards(PathBuf, Version),
    /// The migration would add a file where there is one.
    Occupied(PathBuf),
    /// This `eo.toml` is a link to the settings of another project.
    ForeignSettings(PathBuf),
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Refusal::Unknown(version) => {
                write!(f, "EO {version} is not known; the newest is {}", Version::LATEST)
            }
            Refusal::Backwards(path, version) => {
                write!(f, "{} is of EO {version}, and a migration goes only forwards", path.display())
            }
            Refusal::Occupied(path) => {
                write!(f, "the migration adds {}, which exists; move it away", path.display())
            }
            Refusal::ForeignSettings(path) => {
                write!(
                    f,
                    "{} is a link that leads out of the project; put a copy in its place",
                    path.display()
                )
            }
        }
    }
}

impl std::error::Error for Refusal {}

/// Migrates projects, each given by one of its files. Each of their tests and programs runs twice in the sandbox.
///
/// A buffer with no path stays one file, and holds the objects that a project would get as new files.
pub fn migrate(db: &Database, projects: &[File], to: Version, trial: &Trial) -> Result<Migration, Refusal> {
    if to > Version::LATEST {
        return Err(Refusal::Unknown(to));
    }
    let all = || projects.iter().flat_map(|file| file.project_files(db)).copied();
    let own = || all().filter(|&file| db.linked_from(file).is_none());
    if let Some(file) = own().find(|file| file.dialect(db).oldest > to) {
        return Err(Refusal::Backwards(file.path(db).to_owned(), file.dialect(db).oldest));
    }
    let leftovers: Vec<Remark> = own().filter_map(|file| unreadable(db, file)).collect();
    let mut migration = Migration { is_blocked: !leftovers.is_empty(), leftovers, ..Migration::default() };
    if migration.is_blocked {
        return Ok(migration);
    }
    for &file in projects {
        stacker::maybe_grow(8 << 20, 64 << 20, || migration.move_sources(db, file, to, trial))?;
    }
    migration.move_pins(db, projects, to)?;
    for list in [&mut migration.leftovers, &mut migration.notes] {
        list.sort();
        list.dedup();
    }
    Ok(migration)
}

/// Why a file cannot be migrated at all.
fn unreadable(db: &Database, file: File) -> Option<Remark> {
    let mut errors = file.parse(db).errors.iter().filter(|error| error.severity == Severity::Error);
    let runs = eo_eval::Runnable::new(db, file).is_ok();
    let error = errors.next().filter(|_| !runs).map(|error| (error.range, error.message.clone()));
    let (at, message) =
        error.or_else(|| Some((TextRange::default(), file.undecodable(db)?.message.clone())))?;
    let reason = format!("EO {} cannot read this file: {message}", file.dialect(db).version);
    Some(Remark::at(db, file, at, reason, Some("mend it, and migrate again".into())))
}

fn database_of(version: Version) -> Database {
    let mut overrides = Overrides::default();
    overrides.dialect = Some(version);
    Database::new(overrides)
}

impl Remark {
    fn on_file(path: PathBuf, reason: String, advice: Option<String>) -> Remark {
        Remark { path, line: 1, column: 1, is_in_result: false, reason, advice }
    }

    fn at(db: &Database, file: File, at: TextRange, reason: String, advice: Option<String>) -> Remark {
        let (line, column) = file.lines(db).position(file.text(db), at.start());
        Remark { path: file.path(db).to_owned(), line, column, is_in_result: false, reason, advice }
    }
}
