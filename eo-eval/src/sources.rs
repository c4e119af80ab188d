//! What a run needs of the analysis, copied out so that the run does not hold the database.

use std::path::Path;
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use eo_analysis::{Database, Diagnostic, File, Names, Origin, Resolution};
use eo_syntax::{AttrId, Era, Expr, ExprId, Feature, LineIndex, Module, Name, SourceMap, TextRange, Version};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::failure::Location;

/// One file, parsed and resolved.
pub(crate) struct Unit {
    /// None for a file of the built-in library.
    file: Option<File>,
    pub built_in: bool,
    pub version: Version,
    pub names: Names,
    pub source_map: SourceMap,
    module: Arc<Module>,
    text: Arc<Text>,
    /// The first error that keeps it from running.
    error: Option<String>,
    /// The user's files that define the global paths that this one mentions.
    definers: FxHashMap<Name, File>,
    /// The packages that it uses as objects, so that any member may be reached.
    open_packages: Vec<Name>,
}

#[derive(Debug)]
pub(crate) struct Text {
    pub path: Box<Path>,
    pub text: Box<str>,
    pub lines: LineIndex,
}

/// Everything that a program may reach.
#[derive(Clone)]
pub(crate) struct Sources {
    pub classic: bool,
    user: Arc<UserSources>,
}

#[derive(Default)]
struct UserSources {
    units: FxHashMap<File, Arc<Unit>>,
    objects: FxHashMap<Name, File>,
    packages: FxHashSet<Name>,
}

/// Who defines a global object: a user's file, or with none the built-in library.
pub(crate) type Definer = Option<File>;

/// Makes the [`Sources`] of several files, which share what they have in common.
pub(crate) struct Loader<'db> {
    db: &'db Database,
    units: FxHashMap<File, Arc<Unit>>,
    /// By project and era: the paths that a run may reach although no name leads to them.
    implicit: FxHashMap<(&'db Path, bool), Vec<Name>>,
}

pub(crate) fn is_classic(version: Version) -> bool {
    version.has(Feature::Home)
}

/// The errors that keep a file from running. Two leave its meaning clear, and EO's own examples have
/// them: a nameless attribute in classic EO, and `>>` on an argument inside an inline formation.
pub(crate) fn obstacles(db: &Database, file: File) -> Vec<&Diagnostic> {
    let is_harmless = |error: &Diagnostic| match error.code {
        "noname-attribute" => is_classic(file.dialect(db).version),
        "invalid-naming" => {
            file.text(db)[error.range].starts_with(">>") && error.message.contains("only-phi formation")
        }
        _ => false,
    };
    file.blocking_errors(db).into_iter().filter(|error| !is_harmless(error)).collect()
}

impl Unit {
    fn new(db: &Database, file: File) -> Unit {
        let (built_in, version) = (file.origin(db) == Origin::BuiltIn, file.dialect(db).version);
        let (module, names) = (file.module(db).clone(), file.names(db).clone());
        let text =
            Text { path: file.path(db).into(), text: file.text(db).into(), lines: file.lines(db).clone() };
        let errors = if built_in { Vec::new() } else { obstacles(db, file) };
        let error = errors.first().map(|error| {
            format!("{}:{}: {}", text.path.display(), text.lines.line(error.range.start()) + 1, error.message)
        });
        let (mut definers, mut open_packages) = (FxHashMap::default(), Vec::new());
        if !built_in {
            let resolved = |(id, expr): (ExprId, &Expr)| match expr {
                Expr::Dispatch { receiver, .. } => names.resolution(id).map(|_| *receiver),
                _ => None,
            };
            let skipped: FxHashSet<ExprId> = module.exprs.iter().filter_map(resolved).collect();
            let used = module.exprs.iter().filter(|(id, _)| !skipped.contains(id));
            let paths: FxHashSet<&Name> = (used.filter_map(|(id, _)| names.resolution(id)))
                .filter_map(|found| if let Resolution::Global(path) = found { Some(path) } else { None })
                .collect();
            for path in paths {
                definers.extend(definer(db, file, path).map(|definer| (path.clone(), definer)));
                open_packages.extend(file.defining_file(db, path).is_none().then(|| path.clone()));
            }
        }
        let (file, source_map) = ((!built_in).then_some(file), file.source_map(db).clone());
        Unit {
            file,
            built_in,
            version,
            names,
            source_map,
            module,
            text: Arc::new(text),
            error,
            definers,
            open_packages,
        }
    }

    pub fn path(&self) -> &Path {
        &self.text.path
    }

    pub fn module(&self) -> &Module {
        &self.module
    }

    /// Why a machine for one era cannot run this file.
    pub fn obstacle(&self, classic: bool) -> Option<String> {
        if self.version.era() == Era::Between || is_classic(self.version) != classic {
            let path = self.text.path.display();
            return Some(format!(
                "{path} is written in EO {}, which cannot run with this program",
                self.version
            ));
        }
        self.error.as_ref().map(|error| format!("a file that this needs has an error: {error}"))
    }

    pub fn line_of(&self, expr: ExprId) -> usize {
        self.source_map.exprs.get(expr).map_or(0, |source| self.text.lines.line(source.token.start()))
    }

    pub fn location(&self, range: TextRange) -> Location {
        let (line, column) = self.text.lines.position(&self.text.text, range.start());
        Location { file: self.file, range, line, column, text: self.text.clone() }
    }

    pub fn location_of(&self, expr: ExprId) -> Location {
        self.location(self.source_map.exprs.get(expr).map(|source| source.token).unwrap_or_default())
    }
}

/// The user's file that defines `path` for `file`.
///
/// The official classic library is half Java, so ours stands in for each file of it that has atoms.
fn definer(db: &Database, file: File, path: &str) -> Definer {
    let found = file.defining_file(db, path).filter(|found| found.origin(db) != Origin::BuiltIn)?;
    let has_atoms = || {
        found.module(db).exprs.values().any(|expr| matches!(expr, Expr::Formation(it) if it.atom.is_some()))
    };
    let replaced =
        is_classic(file.dialect(db).version) && Library::of(true).objects.contains_key(path) && has_atoms();
    (!replaced).then_some(found)
}

fn parent(path: &str) -> Option<&str> {
    path.rsplit_once('.').map(|(package, _)| package)
}

impl<'db> Loader<'db> {
    pub fn new(db: &'db Database) -> Loader<'db> {
        Loader { db, units: FxHashMap::default(), implicit: FxHashMap::default() }
    }

    pub fn unit(&mut self, file: File) -> Arc<Unit> {
        self.units.entry(file).or_insert_with(|| Arc::new(Unit::new(self.db, file))).clone()
    }

    /// The files that a run of `entry` may reach.
    pub fn sources(&mut self, entry: File) -> Sources {
        let (db, classic) = (self.db, is_classic(entry.dialect(self.db).version));
        let implicit = self.implicit.entry((entry.project_root(db), classic)).or_insert_with(|| {
            let paths: FxHashSet<Name> = entry.global_paths(db).into_iter().collect();
            let is_method = |path: &str| {
                std::iter::successors(parent(path), |it| parent(it)).any(|it| paths.contains(it))
            };
            let unnamed = |path: &&Name| {
                Library::of(classic).objects.contains_key(*path) || !classic && is_method(path)
            };
            paths.iter().filter(unnamed).filter(|path| definer(db, entry, path).is_some()).cloned().collect()
        });
        let (mut user, mut paths, mut files) = (UserSources::default(), implicit.clone(), vec![entry]);
        let mut opened = FxHashSet::default();
        loop {
            while let Some(path) = paths.pop() {
                let Some(file) = definer(db, entry, &path) else { continue };
                user.packages.extend(std::iter::successors(parent(&path), |it| parent(it)).map(Name::from));
                user.objects.insert(path, file);
                files.push(file);
            }
            let Some(file) = files.pop() else { break };
            if user.units.contains_key(&file) {
                continue;
            }
            let unit = self.unit(file);
            paths.extend(unit.definers.keys().cloned());
            files.extend(unit.definers.values());
            for package in unit.open_packages.iter().filter(|&package| opened.insert(package.clone())) {
                let prefix = crate::compile::joined(package, "");
                paths.extend(
                    entry.global_paths(db).into_iter().filter(|path| path.starts_with(prefix.as_str())),
                );
            }
            user.units.insert(file, unit);
        }
        Sources { classic, user: Arc::new(user) }
    }
}

impl Sources {
    /// Who defines `path` for the program as a whole.
    pub fn definer(&self, path: &str) -> Definer {
        self.user.objects.get(path).copied()
    }

    /// Who defines `path` for one file. A project may hold several objects of one path, and the
    /// built-in library sees only its own.
    pub fn definer_for(&self, unit: &Unit, path: &str) -> Definer {
        match unit.file {
            Some(file) if self.user.units.get(&file).is_some_and(|known| std::ptr::eq(&**known, unit)) => {
                unit.definers.get(path).copied()
            }
            Some(_) => self.definer(path),
            None => None,
        }
    }

    pub fn object(&self, path: &str, definer: Definer) -> Option<(Arc<Unit>, AttrId)> {
        let unit = match definer {
            Some(file) => self.user.units.get(&file)?.clone(),
            None => Library::of(self.classic).unit(path)?,
        };
        let name = path.rsplit('.').next()?;
        let attr = *unit.module.objects().iter().find(|&&attr| unit.module.attrs[attr].name == name)?;
        Some((unit, attr))
    }

    pub fn user_units(&self) -> impl Iterator<Item = &Arc<Unit>> {
        self.user.units.values()
    }

    pub fn is_package(&self, path: &str) -> bool {
        self.user.packages.contains(path) || Library::of(self.classic).packages.contains(path)
    }

    /// The names of the objects in a package, in order.
    pub fn members_of(&self, package: &str) -> Vec<String> {
        let paths = self.user_paths().chain(Library::of(self.classic).objects.keys());
        let names = paths
            .filter(|path| parent(path) == Some(package))
            .map(|path| path[package.len() + 1..].to_owned());
        names.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    /// The paths of the objects that a user's files define.
    pub fn user_paths(&self) -> impl Iterator<Item = &Name> {
        self.user.objects.keys()
    }
}

/// The built-in library of one era. It never changes, so one copy serves every run of the process.
pub(crate) struct Library {
    pub objects: FxHashMap<Name, (File, OnceLock<Arc<Unit>>)>,
    packages: FxHashSet<Name>,
}

static LIBRARY_DATABASE: LazyLock<Mutex<Database>> = LazyLock::new(Mutex::default);

impl Library {
    pub fn of(classic: bool) -> &'static Library {
        static CLASSIC: LazyLock<Library> = LazyLock::new(|| Library::new(Version::CLASSIC));
        static CURRENT: LazyLock<Library> = LazyLock::new(|| Library::new(Version::CURRENT));
        if classic { &CLASSIC } else { &CURRENT }
    }

    fn new(version: Version) -> Library {
        let db = LIBRARY_DATABASE.lock().unwrap_or_else(PoisonError::into_inner);
        let mut library = Library { objects: FxHashMap::default(), packages: FxHashSet::default() };
        for &file in db.library_files(version) {
            let inner = file.path(&*db).with_extension("");
            let path = inner.iter().skip(1).map(|part| part.to_string_lossy()).collect::<Vec<_>>().join(".");
            library.packages.extend(std::iter::successors(parent(&path), |it| parent(it)).map(Name::from));
            library.objects.insert(path.into(), (file, OnceLock::new()));
        }
        library
    }

    pub fn unit(&self, path: &str) -> Option<Arc<Unit>> {
        let (file, unit) = self.objects.get(path)?;
        let load =
            || Arc::new(Unit::new(&LIBRARY_DATABASE.lock().unwrap_or_else(PoisonError::into_inner), *file));
        Some(unit.get_or_init(load).clone())
    }
}
