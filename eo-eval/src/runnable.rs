//! A file that is ready to run, and the objects and tests in it.

use std::fmt;
use std::sync::Arc;

use eo_analysis::{Database, File, Resolution};
use eo_syntax::{AttrId, AttrKind, ExprId, Feature, Version};

use crate::location::Location;
use crate::sources::{Loader, Sources, Unit, is_suite};

/// A file with all that it may reach. It does not hold the database, and a clone is cheap.
#[derive(Clone)]
pub struct Runnable {
    pub(crate) sources: Sources,
    pub(crate) unit: Arc<Unit>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Unrunnable {
    /// The file is in a version that cannot be run. Every known version can.
    Version(Version),
    /// See [`File::blocking_errors`].
    Errors,
}

/// An object that a run can start from.
#[derive(Debug, Clone)]
pub struct Entry {
    /// For a test its own name; for an attribute its dotted path in the file.
    pub name: String,
    pub attr: AttrId,
    /// Of its name.
    pub location: Location,
    /// It is a test that passes by failing.
    pub must_fail: bool,
    /// It can be dataized as it stands: it has a decoratee, and needs no arguments but `args`.
    pub is_program: bool,
    /// The attributes that lead to it from the top level, itself last.
    pub(crate) path: Vec<AttrId>,
}

impl Runnable {
    pub fn new(db: &Database, file: File) -> Result<Runnable, Unrunnable> {
        Runnable::load(db, &mut Loader::new(db), file)
    }

    /// The same with every object of the project, for a prompt at which any of them may be named.
    pub fn with_project(db: &Database, file: File) -> Result<Runnable, Unrunnable> {
        let mut loader = Loader::new(db);
        let program = Runnable::load(db, &mut loader, file)?;
        Ok(Runnable { sources: loader.sources_with(file, file.global_paths(db)), ..program })
    }

    /// The same for each of `files`, with what they share loaded once.
    pub fn of_files(db: &Database, files: &[File]) -> Vec<Result<Runnable, Unrunnable>> {
        let mut loader = Loader::new(db);
        files.iter().map(|&file| Runnable::load(db, &mut loader, file)).collect()
    }

    fn load(db: &Database, loader: &mut Loader<'_>, file: File) -> Result<Runnable, Unrunnable> {
        if !crate::sources::obstacles(db, file).is_empty() {
            return Err(Unrunnable::Errors);
        }
        Ok(Runnable { sources: loader.sources(file), unit: loader.unit(file) })
    }

    /// The paths of the objects that the project of `file` defines and that a run takes from the built-in
    /// library all the same. Those are its atoms that the library has too, and the sources of classic EO's own runtime.
    pub fn replaced_objects(db: &Database, file: File) -> Vec<eo_syntax::Name> {
        crate::sources::replaced(db, file)
    }

    pub fn version(&self) -> Version {
        self.unit.version
    }

    /// The tests of any file, whether it can run or not, in order.
    pub fn tests_of(db: &Database, file: File) -> Vec<Entry> {
        let module = file.module(db);
        if !is_suite(module) && !module.attrs.values().any(|attr| attr.is_test()) {
            return Vec::new();
        }
        tests(&Loader::new(db).unit(file))
    }

    /// The top-level objects of any file that are no tests and can be dataized as they stand.
    pub fn programs_of(db: &Database, file: File) -> Vec<Entry> {
        let unit = Loader::new(db).unit(file);
        let tests = if is_suite(unit.module()) { tests(&unit) } else { Vec::new() };
        let objects = unit.module().objects().iter().map(|&attr| entry(&unit, vec![attr]));
        objects
            .filter(|object| object.is_program && tests.iter().all(|test| test.attr != object.attr))
            .collect()
    }

    pub fn tests(&self) -> Vec<Entry> {
        tests(&self.unit)
    }

    /// The top-level objects that are not tests.
    pub fn objects(&self) -> Vec<Entry> {
        let tests = self.tests();
        let objects =
            self.unit.module().objects().iter().filter(|&&attr| tests.iter().all(|test| test.attr != attr));
        objects.map(|&attr| entry(&self.unit, vec![attr])).collect()
    }

    /// The object that `eo run` starts from: the one named as the file, or `main`, or `app`, or
    /// else the last program that no other object of the file uses.
    pub fn main(&self) -> Option<Entry> {
        let (module, names) = (self.unit.module(), &self.unit.names);
        let is_used = |entry: &Entry| {
            let own = module.attrs[entry.attr].value();
            let refers = |id| matches!(names.resolution(id), Some(Resolution::Attr { attr, .. }) if *attr == entry.attr);
            module.exprs.iter().any(|(id, _)| refers(id) && !names.scopes(id).any(|scope| Some(scope) == own))
        };
        let mut objects = self.objects();
        let stem =
            objects.first()?.location.path().file_stem().map(|stem| stem.to_string_lossy().into_owned());
        let rank = |entry: &Entry| {
            let named =
                ["app", "main", stem.as_deref().unwrap_or_default()].iter().position(|&it| it == entry.name);
            (entry.is_program, named)
        };
        let best = objects.iter().map(rank).max()?;
        objects.retain(|entry| rank(entry) == best);
        objects.iter().rev().take(64).find(|entry| !is_used(entry)).or(objects.last()).cloned()
    }

    /// The object at a dotted path such as `app.total`, with or without the file's package. An
    /// attribute of the main object may be named alone.
    pub fn object(&self, path: &str) -> Option<Entry> {
        let module = self.unit.module();
        let follow = |mut attrs: Vec<AttrId>, path: &str| {
            for name in path.split('.') {
                let owner = attrs.last().map_or(Some(module.root), |&attr| module.attrs[attr].value())?;
                let is_named =
                    |attr: &&AttrId| module.attrs[**attr].written_name().is_some_and(|it| it == name);
                attrs.push(*module.attrs_of(owner).iter().find(is_named)?);
            }
            Some(entry(&self.unit, attrs))
        };
        let unpackaged = || path.strip_prefix(module.package()?.as_str())?.strip_prefix('.');
        (follow(Vec::new(), path))
            .or_else(|| follow(Vec::new(), unpackaged()?))
            .or_else(|| follow(self.main()?.path, path))
    }
}

impl Entry {
    /// Whether a run of this object has failed on one of its own free attributes, which are the arguments of a
    /// command line.
    pub fn lacks_arguments(&self, failure: &crate::Failure) -> bool {
        let name = self.name.rsplit('.').next().unwrap_or_default();
        failure.message.ends_with(&format!("` of `{name}` was given no argument"))
    }
}

impl fmt::Display for Unrunnable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Unrunnable::Version(version) => write!(f, "EO {version} cannot be run"),
            Unrunnable::Errors => f.write_str("the file has errors"),
        }
    }
}

fn tests(unit: &Unit) -> Vec<Entry> {
    let module = unit.module();
    let mut found = Vec::new();
    let mut pending: Vec<(ExprId, Vec<AttrId>)> = vec![(module.root, Vec::new())];
    while let Some((formation, path)) = pending.pop() {
        for &attr in module.attrs_of(formation) {
            let inner = module.attrs[attr].value().filter(|&value| module.formation(value).is_some());
            let path = || path.iter().copied().chain([attr]).collect();
            if module.attrs[attr].is_test() {
                found.push(entry(unit, path()));
            } else if let Some(inner) = inner {
                pending.push((inner, path()));
            }
        }
    }
    if found.is_empty() && is_suite(module) {
        let mut paths: Vec<Vec<AttrId>> = module.objects().iter().map(|&attr| vec![attr]).collect();
        // Where a file has room for one object, the tests are the formations in it.
        if let (&[only], true) = (module.objects(), unit.version.has(Feature::OneObjectInGrammar))
            && !entry(unit, vec![only]).is_program
        {
            let attrs = module.attrs[only].value().map_or(&[][..], |value| module.attrs_of(value));
            let is_formation = |attr: &&AttrId| {
                module.attrs[**attr].value().is_some_and(|it| module.formation(it).is_some())
            };
            paths = attrs.iter().filter(is_formation).map(|&attr| vec![only, attr]).collect();
        }
        found.extend(paths.into_iter().map(|path| entry(unit, path)).filter(|entry| entry.is_program));
    }
    found.sort_by_key(|test| test.location.range.start());
    found
}

fn entry(unit: &Unit, path: Vec<AttrId>) -> Entry {
    let (module, id) = (unit.module(), path[path.len() - 1]);
    let attr = &module.attrs[id];
    let names = path.iter().map(|&attr| module.attrs[attr].written_name().map_or("[]", |name| name));
    let name = if attr.is_test() { attr.name.to_string() } else { names.collect::<Vec<_>>().join(".") };
    let must_fail = matches!(attr.kind, AttrKind::Test { must_fail: true, .. })
        || unit.version.has(Feature::ThrowsPrefix) && attr.name.starts_with("throws");
    let is_program = attr.value().is_some_and(|value| {
        let attrs = || module.attrs_of(value).iter().map(|&attr| &module.attrs[attr]);
        let is_optional = |attr: &eo_syntax::Attr| {
            attr.name == "args" || !matches!(attr.kind, AttrKind::Free { varargs: false, .. })
        };
        module.formation(value).is_none() || attrs().any(|attr| attr.name == "@") && attrs().all(is_optional)
    });
    let location = unit.location(unit.source_map.attrs.get(id).map(|source| source.name).unwrap_or_default());
    Entry { name, attr: id, location, must_fail, is_program, path }
}
