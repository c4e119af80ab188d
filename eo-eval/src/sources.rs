//! What a run needs of the analysis, copied out so that the run does not hold the database.

mod declarations;
mod library;
mod official;
mod reach;

use std::path::Path;
use std::sync::{Arc, OnceLock};

use eo_analysis::{Database, Diagnostic, File, Names, Origin, Resolution};
use eo_syntax::{Arg, AttrId, Expr, ExprId, Module, Name, Profile, Rule, SourceMap, TextRange, Version};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::declarations::Traits;
use self::library::Library;
pub(crate) use self::library::{internal, is_internal};
use self::reach::Reach;
use crate::flow::Exposure;
use crate::location::{Location, Text};

/// One file, parsed and resolved.
pub(crate) struct Unit {
    /// None for a file of the built-in library.
    file: Option<File>,
    pub built_in: bool,
    pub is_pulled: bool,
    /// It is a file of the library that no program can name.
    pub is_internal: bool,
    /// The version that it is written in.
    pub version: Version,
    /// The rules that it runs by.
    profile: Profile,
    /// The library's id for each top-level object that is of the library, or stands in for one that is.
    ids: FxHashMap<AttrId, Name>,
    /// For each atom of a user's, whether the built-in library has its like.
    atoms: FxHashMap<ExprId, bool>,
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

/// Everything that a program may reach.
#[derive(Clone)]
pub(crate) struct Sources {
    pub profile: Profile,
    library: Arc<Library>,
    user: Arc<UserSources>,
}

#[derive(Default)]
struct UserSources {
    units: FxHashMap<File, Arc<Unit>>,
    objects: FxHashMap<Name, File>,
    is_official: OnceLock<bool>,
    packages: FxHashSet<Name>,
    /// The names of the attributes inside their objects.
    attributes: OnceLock<FxHashSet<Name>>,
    reach: OnceLock<Option<Reach>>,
    pulled_names: OnceLock<FxHashSet<Name>>,
    exposure: OnceLock<Exposure>,
}

/// Who defines a global object: a user's file, or with none the built-in library.
pub(crate) type Definer = Option<File>;

/// Makes the [`Sources`] of several files, which share what they have in common.
pub(crate) struct Loader<'db> {
    db: &'db Database,
    units: FxHashMap<File, Arc<Unit>>,
    /// By project and version: the paths that a run may reach although no name leads to them.
    implicit: FxHashMap<(&'db Path, Version), Vec<Name>>,
}

/// The errors that keep a file from running. Two leave its meaning clear, and EO's own examples have
/// them: a nameless attribute in classic EO, and `>>` on an argument inside an inline formation.
/// The official library has wrong names in attributes that it never tests: those fail when they are reached.
pub(crate) fn obstacles(db: &Database, file: File) -> Vec<&Diagnostic> {
    let is_harmless = |error: &Diagnostic| match error.code {
        "unknown-name" | "no-parent" => file.stands_for_library(db),
        "noname-attribute" => file.profile(db).follows(Rule::SharedObjects),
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
        let is_internal = built_in && !db.library_files(file.profile(db).version()).contains(&file);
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
        let id = |&attr: &AttrId| {
            let path = joined(module.package().map_or("", |package| package), &module.attrs[attr].name);
            Some((attr, file.library_id(db, &path)?.clone()))
        };
        let (ids, profile) = (module.objects().iter().filter_map(id).collect(), file.profile(db));
        let origin = file.origin(db);
        let atoms = if origin == Origin::Project { file.own_atoms(db) } else { Vec::new() };
        let atoms =
            atoms.iter().filter_map(|it| Some((module.attrs[it.attr].value()?, it.is_served))).collect();
        let (file, source_map) = ((!built_in).then_some(file), file.source_map(db).clone());
        Unit {
            profile,
            ids,
            atoms,
            file,
            built_in,
            is_pulled: origin == Origin::Pulled,
            is_internal,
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

    pub fn file(&self) -> Option<File> {
        self.file
    }

    pub fn path(&self) -> &Path {
        &self.text.path
    }

    pub fn module(&self) -> &Module {
        &self.module
    }

    /// The head and the arguments of an application. `(f 1) 2` is `f 1 2`, and makes one copy.
    pub fn flattened(&self, mut head: ExprId) -> (ExprId, Vec<Arg>) {
        let mut groups = Vec::new();
        while let Expr::Apply { head: inner, args } = &self.module.exprs[head] {
            groups.push(args);
            head = *inner;
        }
        (head, groups.into_iter().rev().flatten().cloned().collect())
    }

    /// Whether `expr` is `$`, `^`, `^.^` and so on.
    pub fn is_around(&self, mut expr: ExprId) -> bool {
        while let Expr::Dispatch { receiver, name, .. } = &self.module.exprs[expr]
            && name == "^"
        {
            expr = *receiver;
        }
        matches!(self.module.exprs[expr], Expr::This | Expr::Parent)
    }

    /// The library's id for a top-level object of this file; empty if it has none.
    pub fn id_of(&self, object: AttrId) -> Name {
        self.ids.get(&object).cloned().unwrap_or_default()
    }

    /// The library's id for the object that this file knows by `path`.
    pub fn id_at<'a>(&self, sources: &'a Sources, path: &'a str) -> Option<&'a str> {
        if self.built_in { Some(path) } else { sources.id_at(path) }
    }

    /// Whether the built-in library runs in place of this atom, if that is a user's own.
    pub fn serves_atom(&self, formation: ExprId) -> Option<bool> {
        self.atoms.get(&formation).copied()
    }

    /// Whether its object, as a method, gets its receiver as `^` and not as its first argument.
    pub fn gets_parent(&self) -> bool {
        !self.built_in && self.profile.follows(Rule::MethodsGetParent)
    }

    /// Why a machine with that profile cannot run this file.
    pub fn obstacle(&self, profile: Profile) -> Option<String> {
        if !self.profile.mixes_with(profile) {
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
fn definer(db: &Database, file: File, path: &str) -> Definer {
    let is_served = |found: File| {
        found.origin(db) == Origin::Project
            && found.library_id(db, path).is_some()
            && found.own_atoms(db).iter().any(|atom| atom.is_global && atom.is_served && atom.path == path)
    };
    file.defining_file(db, path).filter(|&found| {
        found.origin(db) != Origin::BuiltIn && !is_half_java(db, found, path) && !is_served(found)
    })
}

/// Whether `file` is a part of the official classic library that cannot run without its Java, so that
/// ours stands in for it: one that was pulled, or in a project the source of EO's runtime itself.
fn is_half_java(db: &Database, file: File, path: &str) -> bool {
    let Some(id) = file.library_id(db, path).filter(|_| file.profile(db).follows(Rule::TypedData)) else {
        return false;
    };
    let module = file.module(db);
    let has_atoms =
        || module.exprs.values().any(|expr| matches!(expr, Expr::Formation(it) if it.atom.is_some()));
    (file.origin(db) == Origin::Pulled || file.is_of_runtime(db))
        && (has_atoms() || id == "org.eolang.linked-tuple")
}

/// The objects and atoms of the project of `file` for which a run takes the built-in ones, in order.
pub(crate) fn replaced(db: &Database, file: File) -> Vec<Name> {
    let mut paths = Vec::new();
    for path in db.library_objects(file.profile(db).version()).filter_map(|object| object.path.as_ref()) {
        match file.defining_file(db, path).filter(|found| found.origin(db) == Origin::Project) {
            Some(own) if is_half_java(db, own, path) => paths.push(path.clone()),
            Some(own) => {
                paths.extend(own.own_atoms(db).into_iter().filter(|it| it.is_served).map(|it| it.path))
            }
            None => {}
        }
    }
    paths.sort_unstable();
    paths.dedup();
    paths
}

fn parent(path: &str) -> Option<&str> {
    path.bytes().rposition(|byte| byte == b'.').map(|dot| &path[..dot])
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
        self.sources_with(entry, Vec::new())
    }

    /// The same, with the objects at `paths` and what those reach.
    pub fn sources_with(&mut self, entry: File, mut paths: Vec<Name>) -> Sources {
        let (db, profile) = (self.db, entry.profile(self.db));
        let library = Library::of(profile.version());
        let implicit =
            self.implicit.entry((entry.project_root(db), profile.version())).or_insert_with(|| {
                let paths: FxHashSet<Name> = entry.global_paths(db).into_iter().collect();
                let is_method = |path: &str| {
                    std::iter::successors(parent(path), |it| parent(it)).any(|it| paths.contains(it))
                };
                let unnamed = |path: &&Name| {
                    library.id_at(path).is_some() || profile.follows(Rule::PackageMethods) && is_method(path)
                };
                paths
                    .iter()
                    .filter(unnamed)
                    .filter(|path| definer(db, entry, path).is_some())
                    .cloned()
                    .collect()
            });
        paths.extend_from_slice(implicit);
        let (mut user, mut files) = (UserSources::default(), vec![entry]);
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
                let prefix = joined(package, "");
                paths.extend(
                    entry.global_paths(db).into_iter().filter(|path| path.starts_with(prefix.as_str())),
                );
            }
            user.units.insert(file, unit);
        }
        Sources { profile, library, user: Arc::new(user) }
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
        let Some(file) = definer else {
            let unit = self.library.unit(path)?;
            return Some((unit.clone(), *unit.module.objects().first()?));
        };
        let (unit, name) = (self.user.units.get(&file)?.clone(), path.rsplit('.').next()?);
        let attr = *unit.module.objects().iter().find(|&&attr| unit.module.attrs[attr].name == name)?;
        Some((unit, attr))
    }

    /// The library's id for the object that a program knows by `path`.
    pub fn id_at(&self, path: &str) -> Option<&str> {
        self.library.id_at(path)
    }

    /// The path of the library's object with that id, or of the user's that stands in for it.
    pub fn path_of(&self, id: &str) -> Name {
        let path = self.library.path_of(id).filter(|path| self.definer(path).is_some());
        path.cloned().unwrap_or_else(|| internal(id))
    }

    /// The same for an object of the user's, as one file sees it.
    pub fn user_object(&self, viewer: &Unit, path: &str) -> Option<(Arc<Unit>, AttrId)> {
        self.object(path, Some(self.definer_for(viewer, path).or_else(|| self.definer(path))?))
    }

    pub fn exposure(&self) -> &OnceLock<Exposure> {
        &self.user.exposure
    }

    pub fn is_method(&self, path: &str) -> bool {
        self.library.is_method(path)
    }

    /// Whether `atom` has its receiver in `^`, where the library's own has it as its first argument.
    pub fn takes_receiver(&self, id: &str, is_nested: bool, unit: &Unit) -> bool {
        !unit.built_in && (is_nested || unit.gets_parent()) && self.library.is_member(id)
    }

    /// The part of the library that the program can reach, if `name` is worth the parsing that this
    /// needs: only a name that the user's objects have too is.
    fn reach_for(&self, name: &str) -> Option<&Reach> {
        let attributes = || {
            let modules = self.user_units().map(|unit| unit.module());
            let inner =
                modules.flat_map(|module| module.attrs.values().filter(|attr| attr.owner != module.root));
            inner.map(|attr| attr.name.clone()).collect()
        };
        let is_own = self.user.attributes.get_or_init(attributes).contains(name);
        is_own.then(|| self.user.reach.get_or_init(|| Reach::of(self)).as_ref())?
    }

    /// Whether the built-in library may take an attribute of that name in this program.
    pub fn library_takes(&self, name: &str) -> bool {
        self.library.dotted_words().contains(name)
            && self.reach_for(name).is_none_or(|reach| reach.takes(name))
    }

    /// Whether some object of the library may have one.
    pub fn library_may_have(&self, name: &str) -> bool {
        self.library_members(name).next().is_some() || self.reach_for(name).is_none_or(|it| it.declares(name))
    }

    pub fn user_units(&self) -> impl Iterator<Item = &Arc<Unit>> {
        self.user.units.values()
    }

    /// Whether all that stands in for the built-in library, if anything does, is the official one as it was pulled.
    pub fn has_official_library(&self) -> bool {
        *self.user.is_official.get_or_init(|| {
            let units: Vec<_> = self.user_units().filter(|unit| !unit.ids.is_empty()).collect();
            units.is_empty()
                || units.iter().all(|unit| unit.is_pulled)
                    && official::are_released(
                        units.iter().map(|unit| &*unit.text.text),
                        self.profile.version(),
                    )
        })
    }

    pub fn is_package(&self, path: &str) -> bool {
        self.user.packages.contains(path) || self.library.is_package(path)
    }

    /// The names of the objects of packages that serve as methods of `layout`, in order.
    pub fn methods_of(&self, name: &str, id: &str) -> Vec<String> {
        let own = self.user_paths().filter(|path| parent(path) == Some(name));
        let paths = own.chain(self.library.methods_of(id));
        let names = paths.filter_map(|path| Some(path.rsplit_once('.')?.1.to_owned()));
        names.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    /// The paths of the objects that a user's files define.
    pub fn user_paths(&self) -> impl Iterator<Item = &Name> {
        self.user.objects.keys()
    }
}

/// Whether each top-level formation is a test.
pub(crate) fn is_suite(module: &Module) -> bool {
    module.metas.iter().any(|meta| meta.head == "junit" || meta.head == "tests")
}

pub(crate) fn joined(outer: &str, name: &str) -> Name {
    /// Deeper than this, a path keeps only its end, so that names do not grow with the nesting.
    const LONGEST: usize = 200;
    match outer.len() {
        0 => name.into(),
        1..LONGEST => Name::from_iter([outer, ".", name]),
        _ => format!("….{name}").into(),
    }
}
