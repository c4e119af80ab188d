//! The plan of a migration, kept in the project until all of it is written, so that a killed run can be finished.

use std::path::{Path, PathBuf};
use std::{fs, io};

use eo_migrate::Change;
use serde::{Deserialize, Serialize};

use crate::files;

const NAME: &str = ".eo-migrate.json";

#[derive(Serialize, Deserialize)]
pub struct Journal {
    pub to: String,
    /// Each file's path from the project's folder, its old text if it had one, and its new text.
    files: Vec<(PathBuf, Option<String>, String)>,
    /// What to tell the user at the end.
    pub report: String,
    pub is_complete: bool,
}

impl Journal {
    pub fn new(root: &Path, to: String, changes: &[Change], report: String, is_complete: bool) -> Journal {
        let entry = |it: &Change| {
            (it.path.strip_prefix(root).unwrap_or(&it.path).to_owned(), it.old.clone(), it.new.clone())
        };
        Journal { to, files: changes.iter().map(entry).collect(), report, is_complete }
    }

    /// The journal that a run has left in `root`.
    pub fn find(root: &Path) -> io::Result<Option<Journal>> {
        let path = root.join(NAME);
        let damaged = |error: &dyn std::fmt::Display| {
            io::Error::other(format!("cannot read {}: {error}", path.display()))
        };
        let journal: Journal = match fs::read(&path) {
            Ok(bytes) => serde_json::from_slice(&bytes).map_err(|error| damaged(&error))?,
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            Err(error) => return Err(damaged(&error)),
        };
        // A cloned repository may bring this file, so it may lead only to sources and build files, and make only the former.
        let is_allowed = |(path, old, _): &(PathBuf, Option<String>, String)| {
            let is_inside = path.components().all(|part| matches!(part, std::path::Component::Normal(_)));
            let is_ours = path.extension().is_some_and(|it| it == "eo") || path.ends_with("eo.toml");
            is_inside && is_ours || old.as_ref().is_some_and(|_| journal.only_pins(path))
        };
        if !journal.files.iter().all(is_allowed) {
            return Err(damaged(&"it names a change that no migration makes"));
        }
        Ok(Some(journal))
    }

    /// Whether the file's two texts differ in nothing but versions.
    fn only_pins(&self, wanted: &Path) -> bool {
        let bare = |text: &str| {
            let text = text.replace("classic", "").replace("current", "").replace("latest", "");
            text.replace(|it: char| it.is_ascii_digit() || it == '.', "")
        };
        let mut own = self.files.iter().filter(|(path, ..)| path == wanted);
        own.all(|(_, old, new)| old.as_deref().map(bare) == Some(bare(new)))
    }

    /// The changes that are not yet on disk.
    pub fn pending(&self, root: &Path) -> Vec<Change> {
        let changes = self.files.iter().map(|(path, old, new)| Change {
            path: root.join(path),
            old: old.clone(),
            new: new.clone(),
        });
        let is_done = |change: &Change| {
            fs::read(&change.path)
                .is_ok_and(|bytes| eo_syntax::decode(&bytes).is_ok_and(|(text, _)| text == change.new))
        };
        changes.filter(|change| !is_done(change)).collect()
    }

    pub fn save(&self, root: &Path) -> io::Result<()> {
        files::create(&root.join(NAME), &serde_json::to_vec(self)?)
    }

    /// Writes what is still to be written, and then removes the journal.
    pub fn finish(&self, root: &Path) -> io::Result<()> {
        for change in self.pending(root) {
            let written = match &change.old {
                Some(old) => files::replace_text(&change.path, old, &change.new),
                None => files::create(&change.path, change.new.as_bytes()),
            };
            written.map_err(|error| {
                let journal = root.join(NAME);
                let (path, journal) = (change.path.display(), journal.display());
                io::Error::other(format!("cannot write {path}: {error}\nmend that and run this again; {journal} has the old and the new texts"))
            })?;
        }
        fs::remove_file(root.join(NAME))
    }
}
