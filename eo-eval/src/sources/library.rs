//! The built-in library as runs see it. It never changes, so one copy serves every run of the process.

use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use eo_analysis::{Database, LibraryObject};
use eo_syntax::{Name, Version};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Unit, joined, parent};

/// The package in which a run keeps the library's objects under their ids. No source can spell it.
const INTERNAL: &str = "#";

/// The path that leads to the library's object with that id, whatever the project defines.
pub(crate) fn internal(id: &str) -> Name {
    if id.is_empty() { INTERNAL.into() } else { joined(INTERNAL, id) }
}

pub(crate) fn is_internal(path: &str) -> bool {
    path.starts_with(INTERNAL)
}

/// The library of one version. A file is parsed when a run first reaches it.
pub(super) struct Library {
    objects: Vec<(LibraryObject, OnceLock<Arc<Unit>>)>,
    /// The place in `objects` for each path, internal or not.
    paths: FxHashMap<Name, usize>,
    packages: FxHashSet<Name>,
    version: Version,
    dotted_words: OnceLock<FxHashSet<&'static str>>,
}

static DATABASE: LazyLock<Mutex<Database>> = LazyLock::new(Mutex::default);

impl Library {
    pub fn of(version: Version) -> Arc<Library> {
        static MADE: LazyLock<Mutex<FxHashMap<Version, Arc<Library>>>> = LazyLock::new(Mutex::default);
        let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
        made.entry(version).or_insert_with(|| Arc::new(Library::new(version))).clone()
    }

    fn new(version: Version) -> Library {
        let db = DATABASE.lock().unwrap_or_else(PoisonError::into_inner);
        let objects: Vec<_> = db.library_objects(version).map(|it| (it.clone(), OnceLock::new())).collect();
        let (mut paths, mut packages) = (FxHashMap::default(), FxHashSet::default());
        for (index, (object, _)) in objects.iter().enumerate() {
            for path in object.path.iter().cloned().chain([internal(&object.id)]) {
                packages.extend(std::iter::successors(parent(&path), |it| parent(it)).map(Name::from));
                paths.insert(path, index);
            }
        }
        Library { objects, paths, packages, version, dotted_words: OnceLock::new() }
    }

    /// The words that follow a dot or end in one.
    pub fn dotted_words(&self) -> &FxHashSet<&'static str> {
        let db = || DATABASE.lock().unwrap_or_else(PoisonError::into_inner);
        self.dotted_words.get_or_init(|| db().library_dotted_names(self.version))
    }

    pub fn objects(&self) -> impl Iterator<Item = &LibraryObject> {
        self.objects.iter().map(|(object, _)| object)
    }

    fn object(&self, path: &str) -> Option<&LibraryObject> {
        self.paths.get(path).map(|&index| &self.objects[index].0)
    }

    pub fn unit(&self, path: &str) -> Option<&Arc<Unit>> {
        let (object, unit) = &self.objects[*self.paths.get(path)?];
        let load =
            || Arc::new(Unit::new(&DATABASE.lock().unwrap_or_else(PoisonError::into_inner), object.file));
        Some(unit.get_or_init(load))
    }

    pub fn id_at(&self, path: &str) -> Option<&str> {
        self.object(path).map(|object| &*object.id)
    }

    /// The path by which programs know the object with that id.
    pub fn path_of(&self, id: &str) -> Option<&Name> {
        self.object(&internal(id))?.path.as_ref()
    }

    pub fn is_package(&self, path: &str) -> bool {
        self.packages.contains(path)
    }

    pub fn is_method(&self, path: &str) -> bool {
        self.object(path).is_some_and(|object| object.is_method)
    }

    /// Whether the object with that id has a file of its own in the package of another object.
    pub fn is_member(&self, id: &str) -> bool {
        [Some(id), parent(id)].into_iter().all(|id| id.is_some_and(|id| self.object(&internal(id)).is_some()))
    }

    /// The ids of the objects that programs can use as methods of the one with that id.
    pub fn methods_of(&self, id: &str) -> impl Iterator<Item = &Name> {
        let is_offered = move |object: &&LibraryObject| {
            parent(&object.id) == Some(id) && (object.is_method || object.path.as_ref() == Some(&object.id))
        };
        self.objects().filter(is_offered).map(|object| &object.id)
    }
}
