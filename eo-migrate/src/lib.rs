//! Moves an EO project to a later version of the language. Nothing is written: the result is the new texts.
//! Its printer, which writes any version, also turns XMIR back into EO.
//!
//! ```
//! use eo_eval::Limits;
//! use eo_syntax::Version;
//!
//! let mut db = eo_analysis::Database::default();
//! let file = db.open_untitled("app.eo", "[] > app\n  QQ.io.stdout (TRUE.if \"yes\" \"no\") > @\n");
//! let migration = eo_migrate::migrate(&db, file, Version::LATEST, &Limits::sandbox()).unwrap();
//! assert!(migration.changes[0].new.contains("true.if"));
//! assert!(migration.leftovers.is_empty());
//! ```

mod known;
mod library;
mod pins;
mod print;
mod project;
mod proof;
mod read;
mod steps;
mod support;
mod tree;
mod xmir;

use std::fmt;
use std::path::{Path, PathBuf};

use eo_analysis::{Database, File, Overrides};
use eo_eval::Limits;
use eo_syntax::{Severity, TextRange, Version};

use crate::project::Printed;
pub use crate::proof::Proof;
pub use crate::xmir::{XmirError, print_xmir};

/// All that moving one project takes, and what is known of the result.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Migration {
    /// The sources in order of path, and then the build files.
    pub changes: Vec<Change>,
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
    pub new: String,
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
        }
    }
}

impl std::error::Error for Refusal {}

/// Migrates the project of `file`. Each of its tests and programs runs twice in the sandbox, under `limits`.
///
/// A buffer with no path stays one file, and holds the objects that a project would get as new files.
pub fn migrate(db: &Database, file: File, to: Version, limits: &Limits) -> Result<Migration, Refusal> {
    if to > Version::LATEST {
        return Err(Refusal::Unknown(to));
    }
    let all = file.project_files(db);
    if let Some(file) = all.iter().find(|file| file.dialect(db).oldest > to) {
        return Err(Refusal::Backwards(file.path(db).to_owned(), file.dialect(db).oldest));
    }
    let mut migration = Migration::default();
    let (mut moving, mut kept) = (Vec::new(), Vec::new());
    for &file in all {
        let broken = unreadable(db, file);
        let is_there = file.dialect(db).version >= to;
        if broken.is_some() || is_there { &mut kept } else { &mut moving }.push(file);
        migration.leftovers.extend(broken);
    }
    if !moving.is_empty() {
        let (mut printed, remarks) =
            stacker::maybe_grow(8 << 20, 64 << 20, || project::rewrite(db, &moving, &kept, to));
        for remark in remarks {
            let Some(file) = remark.file else { continue };
            let list = if remark.advice.is_some() { &mut migration.leftovers } else { &mut migration.notes };
            list.push(Remark::at(db, file, remark.at, remark.reason, remark.advice));
        }
        if let Some(added) =
            printed.iter().find(|it| it.input.is_none() && it.path.is_absolute() && it.path.exists())
        {
            return Err(Refusal::Occupied(added.path.clone()));
        }
        printed.extend(kept.iter().map(|&file| Printed {
            path: file.path(db).to_owned(),
            input: Some(file),
            text: file.text(db).to_owned(),
            is_untouched: true,
        }));
        printed.sort_by(|left, right| left.path.cmp(&right.path));
        migration.settle(db, printed, &moving, to, limits);
    }
    if !moving.is_empty() || migration.leftovers.is_empty() {
        let is_alone = || db.has_whole_folder(file);
        migration.changes.extend(pins::changes(db, all, to, is_alone()));
    }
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
    let reason = format!(
        "the file is left as it was, since EO {} cannot read it: {message}",
        file.dialect(db).version
    );
    Some(Remark::at(db, file, at, reason, Some("mend it and migrate again, or rewrite it by hand".into())))
}

fn database_of(version: Version) -> Database {
    let mut overrides = Overrides::default();
    overrides.dialect = Some(version);
    Database::new(overrides)
}

impl Migration {
    /// Gives the new texts their last form, checks them, and runs the project before and after.
    fn settle(
        &mut self,
        db: &Database,
        printed: Vec<Printed>,
        moving: &[File],
        to: Version,
        limits: &Limits,
    ) {
        let old_text =
            |it: &Printed| it.input.filter(|file| file.path(db) == it.path).map(|file| file.text(db));
        let mut after = database_of(to);
        let texts: Vec<(&Path, &str)> = printed.iter().map(|it| (&*it.path, &*it.text)).collect();
        let files = after.open_project("migrated", &texts);
        let mut texts = Vec::new();
        for (&file, printed) in files.iter().zip(&printed) {
            let old = old_text(printed);
            let is_kept = printed.input.is_some_and(|input| !moving.contains(&input));
            let is_as_good = |old: &&str| {
                let aliases = printed.input.iter().flat_map(|input| input.names(db).aliases());
                let aliases_hold = || aliases.clone().all(|alias| file.global(&after, &alias.path).exists());
                is_kept
                    || printed.is_untouched
                        && aliases_hold()
                        && file.with_formatter(&after, |it| it.equivalent(old, &printed.text))
            };
            let text = old.filter(is_as_good).map(str::to_owned).unwrap_or_else(|| {
                let style = printed.input.map(|input| input.settings(db).format).unwrap_or_default();
                let formatted = file.with_formatter(&after, |it| {
                    eo_fmt::Formatter { options: style, ..it }.format(file.tree(&after))
                });
                let text = formatted.unwrap_or_else(|_| printed.text.clone());
                let has_windows_lines = printed.input.is_some_and(|input| input.text(db).contains("\r\n"));
                if has_windows_lines { text.replace('\n', "\r\n") } else { text }
            });
            texts.push(if is_kept { text } else { pins::in_source(&text, to) });
        }
        files.iter().zip(&texts).for_each(|(&file, text)| after.set_text(file, text));
        let mut pairs = Vec::new();
        for ((&file, printed), new) in files.iter().zip(&printed).zip(texts) {
            if printed.input.is_none_or(|input| moving.contains(&input)) {
                self.check(
                    &after,
                    file,
                    printed.input.map(|input| input.diagnostics(db)).unwrap_or_default(),
                );
                pairs.extend(printed.input.map(|input| (file, input)));
            }
            let old = old_text(printed).map(str::to_owned);
            self.changes.extend((old.as_ref() != Some(&new)).then(|| Change {
                path: printed.path.clone(),
                old,
                new,
            }));
        }
        let before = || proof::run(db, &moving.iter().map(|&file| (file, file)).collect::<Vec<_>>(), limits);
        let (proof, changed) = proof::compare(&before(), &proof::run(&after, &pairs, limits), &before);
        self.proof = proof;
        let advice = || Some("mend what it uses, or what it expects".to_owned());
        self.leftovers
            .extend(changed.into_iter().map(|(file, at, how)| Remark::at(db, file, at, how, advice())));
    }

    /// Lists the errors of a new file, but for those of a kind that it had `before`.
    fn check(&mut self, db: &Database, file: File, before: &[eo_analysis::Diagnostic]) {
        let is_error = |it: &&eo_analysis::Diagnostic| it.severity == Severity::Error;
        let mut known: Vec<&str> = before.iter().filter(is_error).map(|it| it.code).collect();
        for error in file.diagnostics(db).iter().filter(is_error) {
            if let Some(index) = known.iter().position(|&code| code == error.code) {
                known.swap_remove(index);
                continue;
            }
            let advice = error.hint.clone().unwrap_or_else(|| format!("see `eo explain {}`", error.code));
            let remark = Remark::at(db, file, error.range, error.message.clone(), Some(advice));
            self.leftovers.push(Remark { is_in_result: true, ..remark });
        }
    }
}

impl Remark {
    fn at(db: &Database, file: File, at: TextRange, reason: String, advice: Option<String>) -> Remark {
        let (line, column) = file.lines(db).position(file.text(db), at.start());
        Remark { path: file.path(db).to_owned(), line, column, is_in_result: false, reason, advice }
    }
}
