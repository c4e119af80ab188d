//! Keeps the inputs of the database in step with the disk and with an editor's buffers.

mod borrowing;
mod dependencies;
mod discover;
mod make;
mod maven;
mod moving;
mod paths;
mod pin;
mod pulled;
mod skipping;
mod watching;

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use eo_syntax::{DecodeError, IncrementalParser};
use rustc_hash::{FxHashMap, FxHashSet};
use salsa::{Durability, Setter};

use self::dependencies::Dependencies;
pub use self::dependencies::{Fetching, UNFETCHED, Update, fetch_dependencies};
pub use self::discover::SETTINGS_FILES;
use self::discover::{Scan, is_marked, is_source, marked_root, read_source};
pub use self::moving::{MovedPins, PinGroup};
use self::paths::{Spellings, absolute, real};
use self::pin::Reader;
pub(crate) use self::pulled::usable_pulled;
pub use self::skipping::Skip;
use crate::database::{Database, Db};
use crate::diagnostic::Notice;
use crate::file::{File, Origin, Project, Source};
use crate::settings::{Overrides, Settings};

/// What [`Database::load`] found.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Loaded {
    /// The source files at or under the paths, each once, in order.
    pub files: Vec<File>,
    /// What could not be read. The rest is loaded all the same.
    pub unreadable: Vec<(PathBuf, io::Error)>,
    /// The folders that gave no file, each with what was left out of it and holds sources.
    pub empty: Vec<(PathBuf, Vec<(PathBuf, Skip)>)>,
}

#[derive(Clone)]
pub(crate) struct Workspace {
    overrides: Overrides,
    /// By root.
    projects: BTreeMap<PathBuf, Root>,
    /// Every file ever seen, so that one that comes back keeps its identity.
    sources: FxHashMap<PathBuf, File>,
    /// The files whose text is the editor's, not the disk's.
    open: FxHashSet<File>,
    spellings: Spellings,
}

#[derive(Clone)]
struct Root {
    project: Project,
    /// Only the folder of a file that belongs to no project, so not every subfolder counts.
    loose: bool,
    /// Files that count although a walk would skip them.
    named: Vec<PathBuf>,
    /// Files that count only for as long as they are open.
    guests: Vec<PathBuf>,
    /// It is here only for as long as one of its files is open.
    is_guest: bool,
    /// The real paths of the files that links lead to.
    linked: Vec<PathBuf>,
    /// What reading its settings has left behind.
    read: Reader,
    dependencies: Dependencies,
    /// Their files, by path.
    borrowed: FxHashMap<PathBuf, File>,
}

/// Only open documents change often, so a keystroke leaves everything else valid at a glance.
const ON_DISK: Durability = Durability::MEDIUM;

impl Workspace {
    pub(crate) fn new(overrides: Overrides) -> Workspace {
        Workspace {
            overrides,
            projects: BTreeMap::new(),
            sources: FxHashMap::default(),
            open: FxHashSet::default(),
            spellings: Spellings::default(),
        }
    }
}

impl Database {
    /// Loads the files at or under `paths`, and the projects that they belong to.
    pub fn load(&mut self, paths: &[impl AsRef<Path>]) -> Loaded {
        let mut loaded = Loaded::default();
        let mut wanted = Vec::new();
        for path in paths {
            let full = self.known_spelling(path.as_ref());
            match std::fs::metadata(&full) {
                Ok(metadata) if metadata.is_dir() => {
                    let root = marked_root(&full).or_else(|| self.folder_of(&full));
                    self.register(root.as_deref().unwrap_or(&full), false);
                    let mut scan = Scan::whole(&full);
                    self.drop_dependencies(&full, &mut scan.sources);
                    let is_empty = scan.sources.is_empty() && scan.unreadable.is_empty();
                    loaded.unreadable.append(&mut scan.unreadable);
                    scan.linked.iter().for_each(|path| self.workspace_mut().spellings.prefer(path));
                    wanted.extend(scan.sources.drain(..).map(|path| (path, false)));
                    loaded.empty.extend(is_empty.then(|| (full, scan.hidden_sources())));
                }
                Ok(_) => {
                    self.root_for(&full, None);
                    if full.is_symlink() {
                        self.workspace_mut().spellings.prefer(&full);
                    }
                    wanted.push((full, true));
                }
                Err(error) => loaded.unreadable.push((full, error)),
            }
        }
        let mut roots = BTreeMap::<PathBuf, Vec<PathBuf>>::new();
        let mut root_by_folder = FxHashMap::default();
        for (path, named) in &wanted {
            let root =
                root_by_folder.entry(path.parent()).or_insert_with(|| self.root_for(path, None)).clone();
            if *named {
                self.name_file(&root, path);
            }
            roots.entry(root).or_default().push(path.clone());
        }
        let mut failures = FxHashMap::default();
        for (root, found) in roots {
            self.workspace_mut().projects.entry(root.clone()).and_modify(|root| root.is_guest = false);
            failures.extend(self.scan(&root, &found));
        }
        let live: FxHashSet<File> = self.files().into_iter().collect();
        let (mut seen_paths, mut seen_files) = (FxHashSet::default(), FxHashSet::default());
        // Two arguments may lead to one file from two projects.
        let identity = |path: &PathBuf| if paths.len() > 1 { real(path) } else { path.clone() };
        for (path, _) in wanted.into_iter().filter(|(path, _)| seen_paths.insert(identity(path))) {
            if let Some(error) = failures.remove(&path) {
                loaded.unreadable.push((path, error));
                continue;
            }
            let file = self.workspace.sources.get(&path).copied().filter(|file| live.contains(file));
            loaded.files.extend(file.or_else(|| self.file(&path)).filter(|&file| seen_files.insert(file)));
        }
        loaded
    }

    /// Forgets the projects at or under a folder, except for their open documents.
    pub fn unload(&mut self, folder: &Path) {
        let roots: Vec<PathBuf> =
            self.workspace.projects.keys().filter(|root| root.starts_with(folder)).cloned().collect();
        for root in roots {
            let project = self.workspace.projects[&root].project;
            if !project.files(self).iter().any(|file| self.workspace.open.contains(file)) {
                self.workspace_mut().projects.remove(&root);
            }
        }
    }

    /// The loaded file that `path` leads to, by any spelling. It may be the cached copy of a built-in one.
    pub fn file(&self, path: &Path) -> Option<File> {
        let live = |&file: &File| {
            let project = file.project(self);
            project.files(self).contains(&file) || project.pulled(self).contains(&file)
        };
        let at = |path: &Path| self.workspace.sources.get(path).copied().filter(live);
        at(path).or_else(|| self.library_file_at(path)).or_else(|| self.fetched_file_at(path)).or_else(|| {
            let path = absolute(path);
            at(&path).or_else(|| self.workspace.spellings.of(&path).iter().find_map(|path| at(path)))
        })
    }

    /// The files of every loaded project.
    pub fn files(&self) -> Vec<File> {
        self.workspace.projects.values().flat_map(|root| root.project.files(self)).copied().collect()
    }

    /// What is wrong with the settings of the loaded projects.
    pub fn notices(&self) -> Vec<Notice> {
        let mut notices: Vec<Notice> = Vec::new();
        for root in self.workspace.projects.values() {
            let others = root
                .dependencies
                .notice(self, root.project)
                .into_iter()
                .chain(pulled::notices(self, root.project));
            for notice in root.read.notices.iter().cloned().chain(others) {
                if !notices.contains(&notice) {
                    notices.push(notice);
                }
            }
        }
        notices
    }

    /// The first error in the settings of the project of `file`. While there is one, nothing of it is run.
    pub fn wrong_setting(&self, file: File) -> Option<Notice> {
        let root = self.workspace.projects.get(file.project_root(self))?;
        root.read.error().cloned().or_else(|| root.dependencies.notice(self, root.project))
    }

    pub fn set_overrides(&mut self, overrides: Overrides) {
        self.workspace_mut().overrides = overrides;
        for root in self.workspace.projects.keys().cloned().collect::<Vec<_>>() {
            self.read_settings(&root);
        }
    }

    /// Takes the text of the file at `path`, which need not exist, from an editor.
    pub fn open_document(&mut self, path: &Path, text: &str) -> File {
        let path = absolute(path);
        if let Some(read_only) = self.library_file_at(&path).or_else(|| self.fetched_file_at(&path)) {
            return read_only;
        }
        let known = self.file(&path);
        let file = known.unwrap_or_else(|| {
            let projects = self.workspace.projects.len();
            let path = self.known_spelling(&path);
            let root = self.root_for(&path, Some(text));
            let is_new = self.workspace.projects.len() > projects;
            self.workspace_mut().projects.entry(root.clone()).and_modify(|root| root.is_guest |= is_new);
            if self.known_spelling(&path) != path || path.is_symlink() {
                // It may be a second path of a file that is not loaded yet.
                self.scan(&root, &[]);
                if let Some(file) = self.file(&path) {
                    return file;
                }
            }
            let file =
                self.put(&path, Ok(text.into()), self.workspace.projects[&root].project, Origin::Project);
            self.workspace_mut().open.insert(file);
            self.scan(&root, &[]);
            file
        });
        self.start_editing(file, text);
        file
    }

    /// Adds a buffer that has no path. It is a project of its own.
    pub fn open_untitled(&mut self, name: &str, text: &str) -> File {
        let root = Path::new("untitled:").join(name);
        let project = self.register(&root, true);
        let file = self.put(Path::new(name), Ok(text.into()), project, Origin::Project);
        project.set_files(self).with_durability(ON_DISK).to(vec![file]);
        self.start_editing(file, text);
        file
    }

    /// Adds a project that is not on disk. Its files keep the paths that they are given.
    pub fn open_project(&mut self, name: &str, files: &[(&Path, &str)]) -> Vec<File> {
        let project = self.register(&Path::new("untitled:").join(name), true);
        let put = |&(path, text): &(&Path, &str)| self.put(path, Ok(text.into()), project, Origin::Project);
        let files: Vec<File> = files.iter().map(put).collect();
        project.set_files(self).with_durability(ON_DISK).to(files.clone());
        files
    }

    /// Changes the text of an open document. The parse that follows is incremental.
    pub fn set_text(&mut self, file: File, text: &str) {
        if !matches!(file.origin(self), Origin::BuiltIn | Origin::Dependency) && file.text(self) != text {
            file.0.set_text(self).with_durability(Durability::LOW).to(text.into());
        }
    }

    /// Goes back to what the disk has.
    pub fn close_document(&mut self, file: File) {
        if !self.workspace_mut().open.remove(&file) {
            return;
        }
        self.state().parsers().remove(&file);
        let (path, root) = (file.path(self).to_owned(), file.project_root(self).to_owned());
        if !path.is_absolute() {
            self.workspace_mut().projects.remove(&root);
            return self.set_text(file, "");
        }
        self.changed_on_disk(&[&path]);
        let Some(known) = self.workspace.projects.get(&root) else { return };
        if known.is_guest && self.workspace.open.iter().all(|open| open.project(self) != known.project) {
            // Its files must not look live, to be found by their paths.
            known.project.set_files(self).with_durability(ON_DISK).to(Vec::new());
            self.workspace_mut().projects.remove(&root);
        } else if known.guests.contains(&path) {
            self.scan(&root, &[]);
        }
    }

    /// Reads again what was created, changed or deleted: sources, folders, settings, build files.
    pub fn changed_on_disk(&mut self, paths: &[impl AsRef<Path>]) {
        let mut rescan = FxHashSet::default();
        for path in paths.iter().map(|path| absolute(path.as_ref())) {
            rescan.extend(self.dependents(&path).cloned());
            let is_own = |file: &File| matches!(file.origin(self), Origin::Project | Origin::Pulled);
            if let Some(file) = self.file(&path).filter(is_own) {
                if self.workspace.open.contains(&file) {
                    continue;
                }
                if let Ok(content) = read_source(&path) {
                    let known = file.path(self).to_owned();
                    self.put(&known, content, file.project(self), file.origin(self));
                    continue;
                }
            }
            let is_known =
                self.workspace.projects.keys().any(|root| path.starts_with(root) || root.starts_with(&path));
            let path = if is_known || !is_source(&path) { path } else { self.known_spelling(&path) };
            let readers = self.workspace.projects.iter().filter(|(_, it)| it.read.consulted.contains(&path));
            rescan.extend(readers.map(|(root, _)| root.clone()));
            let folder = path.parent().unwrap_or(&path);
            let configures = discover::configures(&path);
            if configures || is_source(&path) || !path.is_file() {
                let reach = if configures { folder } else { &path };
                let touched = |root: &&PathBuf| {
                    root.is_absolute() && (root.starts_with(reach) || path.starts_with(root))
                };
                rescan.extend(self.workspace.projects.keys().filter(touched).cloned());
            }
        }
        let mut roots: Vec<PathBuf> = rescan.into_iter().collect();
        roots.sort();
        while let Some(root) = roots.pop() {
            let absorbed = !is_marked(&root) && marked_root(&root).is_some();
            if absorbed {
                // Its marker is gone, or a folder above has got one.
                let old = self.workspace_mut().projects.remove(&root);
                let outer = self.root_for(&root.join("any.eo"), None);
                old.iter().flat_map(|old| &old.named).for_each(|path| self.name_file(&outer, path));
                roots.insert(0, outer);
                continue;
            }
            let known: Vec<PathBuf> = self.workspace.projects.keys().cloned().collect();
            self.scan(&root, &[]);
            roots.extend(self.workspace.projects.keys().filter(|root| !known.contains(root)).cloned());
        }
    }

    fn workspace_mut(&mut self) -> &mut Workspace {
        Arc::make_mut(&mut self.workspace)
    }

    /// The path by which a loaded project knows what `path` leads to.
    fn known_spelling(&self, path: &Path) -> PathBuf {
        let path = absolute(path);
        match self.file(&path).filter(|file| file.origin(self) != Origin::BuiltIn) {
            Some(file) => file.path(self).to_owned(),
            None => self.workspace.spellings.first_of(&path),
        }
    }

    fn start_editing(&mut self, file: File, text: &str) {
        self.workspace_mut().open.insert(file);
        self.state().parsers().insert(file, IncrementalParser::default());
        file.0.set_text(self).with_durability(Durability::LOW).to(text.into());
        if file.undecodable(self).is_some() {
            file.0.set_undecodable(self).with_durability(ON_DISK).to(None);
        }
    }

    /// The innermost loaded folder, marked or not, that holds `path`.
    fn folder_of(&self, path: &Path) -> Option<PathBuf> {
        let whole = |folder: &&Path| self.workspace.projects.get(*folder).is_some_and(|root| !root.loose);
        path.ancestors().find(whole).map(Path::to_owned)
    }

    /// The root of the project of the file at `path`, registered but not yet scanned.
    fn root_for(&mut self, path: &Path, text: Option<&str>) -> PathBuf {
        let folder = path.parent().unwrap_or(path);
        let whole = marked_root(folder).or_else(|| self.folder_of(folder));
        let loose = whole.is_none();
        let root = whole.unwrap_or_else(|| discover::source_root(path, text));
        self.register(&root, loose);
        root
    }

    fn register(&mut self, root: &Path, loose: bool) -> Project {
        if let Some(known) = self.workspace_mut().projects.get_mut(root) {
            known.loose &= loose;
            return known.project;
        }
        let project = Project::builder(root.into(), Vec::new(), Vec::new(), Settings::default());
        let project = project.durability(ON_DISK).new(self);
        let (named, guests, linked, read, dependencies, borrowed) = Default::default();
        let workspace = self.workspace_mut();
        workspace.projects.insert(
            root.into(),
            Root { project, loose, named, guests, is_guest: false, linked, read, dependencies, borrowed },
        );
        if root.is_absolute() {
            workspace.spellings.prefer(root);
        }
        self.read_settings(root);
        project
    }

    fn name_file(&mut self, root: &Path, path: &Path) {
        if let Some(root) = self.workspace_mut().projects.get_mut(root) {
            root.named.push(path.to_owned());
        }
    }

    fn read_settings(&mut self, root: &Path) {
        let Some(project) = self.workspace.projects.get(root).map(|root| root.project) else { return };
        let mut read = Reader::default();
        let files: Vec<&Path> = project.files(self).iter().map(|file| file.path(self)).collect();
        let (settings, pins) = read.settings(root, &files, &self.workspace.overrides);
        let toml = read.way_up(root).1.unwrap_or_default();
        let dependencies = Dependencies::of(&toml, &settings.dependencies, &mut read);
        if project.pins(self) != pins {
            project.set_pins(self).with_durability(ON_DISK).to(pins);
        }
        if *project.settings(self) != settings {
            project.set_settings(self).with_durability(ON_DISK).to(settings);
        }
        self.workspace_mut()
            .projects
            .entry(root.into())
            .and_modify(|root| (root.read, root.dependencies) = (read, dependencies));
    }

    /// Makes a project's files those on disk, with `found` among them. Gives what could not be read.
    fn scan(&mut self, root: &Path, found: &[PathBuf]) -> Vec<(PathBuf, io::Error)> {
        let Some(Root { project, loose, named, .. }) = self.workspace.projects.get(root).cloned() else {
            return Vec::new();
        };
        let is_here = |file: &&File| {
            file.origin(self) == Origin::Project
                && (file.project(self) == project || !loose && file.path(self).starts_with(root))
        };
        let open: Vec<File> = self.workspace.open.iter().filter(is_here).copied().collect();
        let scan = if loose {
            Scan::loose(root, &named, open.iter().map(|file| file.text(self).to_owned()).collect())
        } else {
            Scan::project(root)
        };
        scan.linked.iter().for_each(|path| self.workspace_mut().spellings.prefer(path));
        let mut paths: BTreeSet<PathBuf> = scan.sources.into_iter().collect();
        let own = |path: &PathBuf| path.parent().and_then(marked_root).is_none_or(|marked| marked == root);
        let mut add = |path: &PathBuf| {
            !paths.contains(path)
                && !self.workspace.spellings.of(path).iter().any(|other| paths.contains(other))
                && paths.insert(path.clone())
        };
        let named = named.into_iter().filter(own).chain(found.iter().cloned()).filter(&mut add).collect();
        let open = open.iter().map(|file| file.path(self).to_owned()).filter(own);
        let guests = open.filter(|path| paths.insert(path.clone())).collect();
        if let Some(known) = self.workspace_mut().projects.get_mut(root) {
            // A loose project is what its named files lead to, so it keeps them all.
            known.named = if loose { std::mem::take(&mut known.named) } else { named };
            (known.guests, known.linked) = (guests, scan.linked.iter().map(|path| real(path)).collect());
        }
        let paths = paths.into_iter().collect();
        let mut failures = Vec::new();
        let files = self.read_all(paths, project, Origin::Project, &mut failures);
        if project.files(self) != files {
            project.set_files(self).with_durability(ON_DISK).to(files);
        }
        let nested = discover::nested_names(&scan.nested);
        if project.nested(self) != nested {
            project.set_nested(self).with_durability(ON_DISK).to(nested);
        }
        self.read_settings(root);
        let mut pulled = self.borrow(root, project);
        pulled.extend(self.read_all(pulled::find(root), project, Origin::Pulled, &mut failures));
        if project.pulled(self) != pulled {
            project.set_pulled(self).with_durability(ON_DISK).to(pulled);
        }
        // A folder that has become a project of its own takes its files along.
        for nested in scan.nested {
            let inside = |path: &PathBuf| path.starts_with(&nested);
            if !self.workspace.projects.contains_key(&nested) && self.workspace.sources.keys().any(inside) {
                self.register(&nested, false);
            }
        }
        failures
    }

    fn read_all(
        &mut self,
        paths: Vec<PathBuf>,
        project: Project,
        origin: Origin,
        failures: &mut Vec<(PathBuf, io::Error)>,
    ) -> Vec<File> {
        let mut files = Vec::with_capacity(paths.len());
        for path in paths {
            let open = self.workspace.sources.get(&path).filter(|file| self.workspace.open.contains(file));
            match open.map_or_else(|| read_source(&path), |file| Ok(Ok(file.0.text(self).clone()))) {
                Ok(content) => files.push(self.put(&path, content, project, origin)),
                Err(error) => failures.push((path, error)),
            }
        }
        files
    }

    /// Creates or updates a file, setting only what differs.
    fn put(
        &mut self,
        path: &Path,
        content: Result<Arc<str>, DecodeError>,
        project: Project,
        origin: Origin,
    ) -> File {
        let (text, undecodable) = content.map_or_else(|error| ("".into(), Some(error)), |text| (text, None));
        let Some(&file) = self.workspace.sources.get(path) else {
            let file = File(
                Source::builder(path.into(), text, undecodable, project, origin)
                    .durability(ON_DISK)
                    .new(self),
            );
            self.workspace_mut().sources.insert(path.into(), file);
            return file;
        };
        if *file.0.text(self) != text {
            file.0.set_text(self).with_durability(ON_DISK).to(text);
        }
        if *file.0.undecodable(self) != undecodable {
            file.0.set_undecodable(self).with_durability(ON_DISK).to(undecodable);
        }
        if file.project(self) != project {
            file.0.set_project(self).with_durability(ON_DISK).to(project);
        }
        file
    }
}
