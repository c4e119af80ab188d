//! The files of dependencies in the database. A file that two projects use is two files, since its names lead into
//! each one's own library and dependencies.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use salsa::Setter;

use super::ON_DISK;
use super::dependencies::{Fetching, fetch_dependencies};
use super::discover::{marked_root, read_source};
use super::paths::absolute;
use crate::database::Database;
use crate::diagnostic::Notice;
use crate::file::{File, Origin, Project, Source};

impl Database {
    /// Fetches what the loaded projects lack, and reads it. `tell` gets a line for each thing that is done.
    pub fn fetch_missing(&mut self, has_terminal: bool, tell: &mut dyn FnMut(&str)) -> Result<(), Notice> {
        let how =
            Fetching { is_locked: self.workspace.overrides.is_locked, has_terminal, ..Fetching::default() };
        for (root, known) in self.workspace.clone().projects.iter() {
            let (dependencies, is_wrong) = (&known.dependencies, known.read.error().is_some());
            if !is_wrong && dependencies.settings.is_absolute() {
                fetch_dependencies(&dependencies.settings, &how, tell)?;
                if dependencies.problem.is_some() {
                    self.scan(root, &[]);
                }
            }
        }
        Ok(())
    }

    /// The `eo.toml` that names the dependencies of the project around `folder`. It need not exist.
    pub fn settings_file(folder: &Path) -> PathBuf {
        let folder = absolute(folder);
        let root = marked_root(&folder).unwrap_or(folder);
        super::pin::Reader::default().way_up(&root).1.unwrap_or(root.join("eo.toml"))
    }

    /// Reads the sources of the dependencies of the project at `root`.
    pub(super) fn borrow(&mut self, root: &Path, project: Project) -> Vec<File> {
        let Some(known) =
            self.workspace.projects.get(root).filter(|it| !it.dependencies.all.is_empty()).cloned()
        else {
            return Vec::new();
        };
        let (mut files, mut borrowed, mut watched) = (Vec::new(), FxHashMap::default(), Vec::new());
        for path in known.dependencies.sources() {
            let unreadable = |error| eo_syntax::DecodeError {
                line: 1,
                column: 1,
                message: format!("cannot read the file: {error}"),
            };
            let content = read_source(&path).unwrap_or_else(|error| Err(unreadable(error)));
            let (text, undecodable) =
                content.map_or_else(|error| ("".into(), Some(error)), |text| (text, None));
            let file = match known
                .borrowed
                .get(&path)
                .copied()
                .filter(|file| *file.0.undecodable(self) == undecodable)
            {
                Some(file) if *file.0.text(self) == text => file,
                Some(file) => {
                    file.0.set_text(self).with_durability(ON_DISK).to(text);
                    file
                }
                None => File(
                    Source::builder(path.clone(), text, undecodable, project, Origin::Dependency)
                        .durability(ON_DISK)
                        .new(self),
                ),
            };
            watched
                .extend(known.dependencies.holding(&path).filter(|it| !it.is_fetched).map(|_| path.clone()));
            borrowed.insert(path, file);
            files.push(file);
        }
        if let Some(known) = self.workspace_mut().projects.get_mut(root) {
            known.borrowed = borrowed;
            known.read.consulted.extend(watched);
        }
        files
    }

    /// The file at `path` in the cache, if a loaded project uses it. One that a path leads to has a project of its own.
    pub(super) fn fetched_file_at(&self, path: &Path) -> Option<File> {
        let mut users = self.workspace.projects.values().filter(|it| !it.borrowed.is_empty());
        users.find_map(|it| {
            it.dependencies.holding(path).filter(|it| it.is_fetched).and(it.borrowed.get(path).copied())
        })
    }

    /// The roots of the projects with a dependency that holds `path`.
    pub(super) fn dependents(&self, path: &Path) -> impl Iterator<Item = &PathBuf> {
        let projects = self.workspace.projects.iter();
        projects.filter(move |(_, it)| it.dependencies.holding(path).is_some()).map(|(root, _)| root)
    }

    /// Leaves out of a walk of `folder` the projects inside it that a project around them depends on.
    pub(super) fn drop_dependencies(&mut self, folder: &Path, sources: &mut Vec<PathBuf>) {
        let parents: BTreeSet<PathBuf> = sources.iter().filter_map(|it| Some(it.parent()?.into())).collect();
        let roots: BTreeSet<PathBuf> = parents.iter().filter_map(|it| marked_root(it)).collect();
        let mut held: Vec<PathBuf> = Vec::new();
        for root in marked_root(folder).iter().chain(&roots) {
            if held.iter().all(|it| !root.starts_with(it)) {
                self.register(root, false);
                let inner = self.workspace.projects[root].dependencies.all.iter().map(|it| it.folder.clone());
                held.extend(inner.filter(|it| it.starts_with(root) && !folder.starts_with(it)));
            }
        }
        sources.retain(|path| held.iter().all(|it| !path.starts_with(it)));
    }
}
