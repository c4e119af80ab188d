//! What a watcher of the disk needs to know.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::discover::{configures, is_source, marked_root};
use super::skipping::{is_built, is_hidden};
use crate::database::Database;

impl Database {
    /// Whether a change at `path` is worth telling to [`Database::changed_on_disk`].
    pub fn is_affected_by(&self, path: &Path) -> bool {
        let projects = &self.workspace.projects;
        if projects
            .values()
            .any(|root| root.read.consulted.contains(path) || root.linked.iter().any(|it| it == path))
        {
            return true;
        }
        if (is_source(path) || !path.is_file()) && self.dependents(path).next().is_some() {
            return true;
        }
        let holds_project = |folder: &Path| projects.keys().any(|root| root.starts_with(folder));
        if configures(path) && path.parent().is_some_and(holds_project)
            || holds_project(path) && !path.exists()
        {
            return true;
        }
        let is_inside = |path: &Path| path.ancestors().any(|folder| projects.contains_key(folder));
        let path = if is_inside(path) { path.to_owned() } else { self.workspace.spellings.first_of(path) };
        if !is_inside(&path) || is_source(&path) || configures(&path) {
            return is_inside(&path);
        }
        // What lies above the project's root says nothing about it, whatever its name.
        let mut around = path.ancestors().take_while(|folder| !projects.contains_key(*folder)).skip(1);
        let was_folder = || self.workspace.sources.keys().any(|source| source.starts_with(&path));
        !path.is_file()
            && !around.any(|folder| is_hidden(folder) || is_built(folder))
            && (path.is_dir() || was_folder())
    }

    /// The folders, inside the projects or not, with files that settings come from or that links lead to.
    /// Watching the roots alone would miss an inherited `eo.toml` or a parent POM.
    pub fn consulted_folders(&self) -> Vec<PathBuf> {
        let roots = self.workspace.projects.values();
        let paths = roots.flat_map(|root| root.read.consulted.iter().chain(&root.linked));
        // Far above a project, a file that is not there is not expected either.
        let (present, absent): (Vec<_>, Vec<_>) = paths.partition(|path| path.exists());
        let folders = |paths: Vec<&PathBuf>| -> BTreeSet<PathBuf> {
            paths.into_iter().filter_map(|path| path.parent()).map(Path::to_owned).collect()
        };
        let mut all = folders(present);
        all.extend(folders(absent).into_iter().filter(|it| it.is_dir() && marked_root(it).is_some()));
        all.into_iter().collect()
    }
}
