//! The plan of a migration, kept in the project until all of it is written, so that a killed run can be finished.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{fs, io};

use eo_migrate::Change;
use serde::{Deserialize, Serialize};

use crate::files;

const NAME: &str = ".eo-migrate.json";

#[derive(Default, Serialize, Deserialize)]
pub struct Journal {
    pub to: String,
    /// What `--dialect` said.
    pub from: Option<String>,
    /// In the order of writing: each file's path from `home`, its old text if it had one, and its new one if it stays.
    files: Vec<(PathBuf, Option<String>, Option<String>)>,
    /// The fingerprint of each source that the plan has seen.
    #[serde(default)]
    seen: BTreeMap<PathBuf, u64>,
    /// What to tell the user at the end.
    pub report: String,
    pub is_complete: bool,
    /// The folder that it lies in.
    #[serde(skip)]
    pub home: PathBuf,
}

/// The path and the text of a source.
pub type Source<'a> = (&'a Path, &'a str);

/// What the disk has of one change.
#[derive(Clone, Copy, PartialEq)]
enum State {
    Old,
    New,
    Edited,
}

fn fingerprint(text: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    hasher.finish()
}

fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == "eo")
}

impl Journal {
    /// A journal of these changes to these sources. The caller fills in the rest.
    pub fn new(home: &Path, changes: &[Change], sources: &[Source<'_>]) -> Journal {
        let own = |path: &Path| path.strip_prefix(home).unwrap_or(path).to_owned();
        Journal {
            files: changes.iter().map(|it| (own(&it.path), it.old.clone(), it.new.clone())).collect(),
            seen: sources.iter().map(|(path, text)| (own(path), fingerprint(text))).collect(),
            home: home.to_owned(),
            ..Journal::default()
        }
    }

    /// The journal that a run has left in `home`.
    pub fn find(home: &Path) -> io::Result<Option<Journal>> {
        let path = home.join(NAME);
        let damaged = |error: &dyn std::fmt::Display| {
            io::Error::other(format!("cannot read {}: {error}", path.display()))
        };
        let journal: Journal = match fs::read(&path) {
            Ok(bytes) => serde_json::from_slice(&bytes).map_err(|error| damaged(&error))?,
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            Err(error) => return Err(damaged(&error)),
        };
        // A cloned repository may bring this file, so it may lead only to sources and build files, and make only the former.
        let is_allowed = |(path, old, new): &(PathBuf, Option<String>, Option<String>)| {
            let is_inside = path.components().all(|part| matches!(part, std::path::Component::Normal(_)));
            match (old, new) {
                _ if is_inside && (is_source(path) || path.ends_with("eo.toml")) => true,
                (Some(old), Some(new)) => {
                    is_inside && path.extension().is_some_and(|it| it == "xml")
                        || differ_in_versions(old, new)
                }
                _ => false,
            }
        };
        if !journal.files.iter().all(is_allowed) {
            return Err(damaged(&"it names a change that no migration makes"));
        }
        Ok(Some(Journal { home: home.to_owned(), ..journal }))
    }

    /// Each change, and how far it is. They are written in order, so a file that is as neither text has it was
    /// edited after its change if a later one is written, and before it if an earlier one is not.
    fn states(&self) -> Vec<(Change, State)> {
        let state = |(path, old, new): &(PathBuf, Option<String>, Option<String>)| {
            let change = Change { path: self.home.join(path), old: old.clone(), new: new.clone() };
            let state = match fs::read(&change.path).map(|bytes| eo_syntax::decode_build_file(&bytes).0) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => State::Old,
                text if text.as_ref().ok() == new.as_ref() => State::New,
                text if text.as_ref().ok() == old.as_ref() => State::Old,
                _ => State::Edited,
            };
            (change, state)
        };
        self.files.iter().map(state).collect()
    }

    /// The changes that are not yet on disk.
    pub fn pending(&self) -> Vec<Change> {
        let mut states = self.states();
        let written = states.iter().rposition(|(_, state)| *state == State::New).unwrap_or(0);
        let mut index = 0..;
        states.retain(|(_, state)| {
            (index.next() >= Some(written) || *state == State::Old) && *state != State::New
        });
        states.into_iter().map(|(change, _)| change).collect()
    }

    /// A source that would stay behind under the new pin, since it was added or edited after the plan was made.
    pub fn unplanned(&self, sources: &[Source<'_>]) -> Option<PathBuf> {
        let states = self.states();
        let is_unplanned = |(path, text): &&Source<'_>| {
            let own = path.strip_prefix(&self.home).unwrap_or(path);
            states.iter().all(|(change, _)| change.path != *path)
                && self.seen.get(own) != Some(&fingerprint(text))
        };
        let mut unwritten = states.iter().skip_while(|(_, state)| *state != State::Old);
        let edited = unwritten.find(|(_, state)| *state == State::Edited).map(|(change, _)| &*change.path);
        let found = edited.or(sources.iter().find(is_unplanned).map(|(path, _)| *path));
        found.filter(|_| !self.pending().is_empty()).map(Path::to_owned)
    }

    pub fn save(&self) -> io::Result<()> {
        files::create(&self.home.join(NAME), &serde_json::to_vec(self)?)
    }

    /// Writes what is still to be written, and then removes the journal.
    pub fn finish(&self) -> io::Result<()> {
        self.write(self.pending())
    }

    /// Puts back what was written, the pins first, and then removes the journal.
    pub fn undo(&self) -> io::Result<()> {
        let states = self.states();
        let mut written = states.iter().take_while(|(_, state)| *state != State::Old);
        if let Some((change, _)) = written.find(|(_, state)| *state == State::Edited) {
            return Err(self.stopped(&change.path, &"it was edited after the migration began"));
        }
        let written = states.into_iter().rev().filter(|(_, state)| *state == State::New);
        self.write(
            written.map(|(Change { path, old, new }, _)| Change { path, old: new, new: old }).collect(),
        )
    }

    fn write(&self, changes: Vec<Change>) -> io::Result<()> {
        for Change { path, old, new } in changes {
            let written = match (&old, &new) {
                (Some(old), Some(new)) => files::replace_text(&path, old, new),
                (None, Some(new)) => files::create(&path, new.as_bytes()),
                (old, None) => files::remove(&path, old.as_deref().unwrap_or_default()),
            };
            written.map_err(|error| self.stopped(&path, &error))?;
        }
        fs::remove_file(self.home.join(NAME))
    }

    fn stopped(&self, path: &Path, reason: &dyn std::fmt::Display) -> io::Error {
        let (path, journal) = (path.display(), self.home.join(NAME));
        let advice =
            format!("mend that and run this again; {} has the old and the new texts", journal.display());
        io::Error::other(format!("cannot write {path}: {reason}\n{advice}"))
    }
}

/// Whether two texts differ in nothing but versions.
fn differ_in_versions(old: &str, new: &str) -> bool {
    let bare = |text: &str| {
        let text = text.replace("classic", "").replace("current", "").replace("latest", "");
        text.replace(|it: char| it.is_ascii_digit() || it == '.', "")
    };
    bare(old) == bare(new)
}
