//! EO's library, built into the binary as source files. Each object is written once, and says which
//! versions have it and where; a [`Library`] is what one version sees of them.
//!
//! The files are written in one EO for each family, whatever version they serve, and know one another
//! by their ids, which are their paths in the family's folder. So `string/printf.eo` is
//! `org.eolang.txt.sprintf` to a program of 0.45, and `string.printf` to the other files.

mod cache;
pub(crate) mod renamed;
pub(crate) mod signature;
mod template;

use std::path::PathBuf;
use std::sync::{Arc, LazyLock, OnceLock};

use eo_syntax::{Dialect, Feature, Name, Profile, Version};
use include_dir::{Dir, DirEntry, include_dir};
use rustc_hash::{FxHashMap, FxHashSet};
use salsa::Durability;

pub(crate) use self::cache::cache_folder;
use self::signature::Signature;
use self::template::{Range, Template};
use crate::database::{Database, Db};
use crate::file::{File, Origin, Project, Source};
use crate::globals::{Index, in_library, join, last_segment, parent_package};
use crate::settings::Settings;

static SOURCES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/library");

/// The files that serve the versions whose objects are built alike.
struct Family {
    serves: Range,
    written_in: Version,
    templates: Vec<Template>,
}

static FAMILIES: LazyLock<[Family; 2]> = LazyLock::new(|| {
    [("classic", "-0.35", Version::CLASSIC), ("modern", "0.36-", Version::CURRENT)].map(
        |(folder, serves, written_in)| Family {
            serves: Range::parse(serves).expect("it is a range"),
            written_in,
            templates: templates(SOURCES.get_dir(folder).expect("the folder is built in")),
        },
    )
});

/// The first version of each stretch in which the library stays the same, in order.
static EDITIONS: LazyLock<Vec<Version>> = LazyLock::new(|| {
    let templates = FAMILIES.iter().flat_map(|family| &family.templates);
    let mut starts: Vec<Version> = templates.flat_map(Template::boundaries).collect();
    starts.extend(FAMILIES.iter().map(|family| family.serves.0).chain([WITHOUT_PREFIX]));
    starts.sort_unstable();
    starts.dedup();
    starts
});

/// The first version whose library is not in `org.eolang`.
const WITHOUT_PREFIX: Version = Version(0, 59, 7);

fn templates(root: &'static Dir<'static>) -> Vec<Template> {
    let (mut found, mut folders) = (Vec::new(), vec![root]);
    while let Some(folder) = folders.pop() {
        for entry in folder.entries() {
            match entry {
                DirEntry::Dir(inner) => folders.push(inner),
                DirEntry::File(file) => {
                    let path = file.path().to_str().and_then(|path| path.strip_suffix(".eo"));
                    let parts = path.expect("it is a file of EO").split(['/', '\\']).skip(1);
                    let id = parts.fold(Name::default(), |path, part| join(&path, part));
                    found.extend(file.contents_utf8().map(|text| Template::new(id, text)));
                }
            }
        }
    }
    found.sort_unstable_by(|left, right| left.id.cmp(&right.id));
    found
}

fn edition_of(version: Version) -> usize {
    EDITIONS.partition_point(|&start| start <= version) - 1
}

fn folder_of(edition: usize) -> String {
    let named = [("classic", Version::CLASSIC), ("current", Version::CURRENT)];
    let name = named.iter().find(|&&(_, version)| edition_of(version) == edition);
    name.map_or(EDITIONS[edition].to_string(), |(name, _)| name.to_string())
}

/// Room for the library of each edition. One is made when it is first needed.
pub(crate) struct Libraries(Box<[OnceLock<Library>]>);

impl Default for Libraries {
    fn default() -> Libraries {
        Libraries(EDITIONS.iter().map(|_| OnceLock::new()).collect())
    }
}

/// The library of one version. No file is rendered or parsed until it is used.
pub(crate) struct Library {
    /// The first version that has it.
    pub version: Version,
    pub written_in: Version,
    /// The global objects and the methods, which is what a program can reach by name.
    pub files: Vec<File>,
    /// The global objects by the paths that programs use.
    pub public: Index,
    /// All files by their ids.
    pub own: Index,
    entries: FxHashMap<File, Entry>,
    /// Every name that the files give, worked out when a name is first doubted.
    pub names: OnceLock<FxHashSet<Name>>,
}

struct Entry {
    object: LibraryObject,
    template: &'static Template,
    /// The path that its text gives it.
    shown: Name,
    text: OnceLock<Arc<str>>,
}

/// An object of the built-in library, as one version has it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct LibraryObject {
    pub file: File,
    /// The path that it has in every version, for the library's own files and for the atoms.
    pub id: Name,
    /// Its path from `Q`, if it is a global object in this version.
    pub path: Option<Name>,
    /// It is an attribute of the object whose id is in front of its own, which it gets as its first argument.
    pub is_method: bool,
}

impl Library {
    pub fn of(db: &dyn Db, version: Version) -> &Library {
        let edition = edition_of(version);
        db.state().libraries.0[edition].get_or_init(|| Library::new(db, edition))
    }

    fn new(db: &dyn Db, edition: usize) -> Library {
        let version = EDITIONS[edition];
        let family = FAMILIES.iter().find(|it| it.serves.contains(version)).expect("each version has one");
        let (root, prefix) = (PathBuf::from(folder_of(edition)), root_package(version));
        let settings = Settings { dialect: Some(version), ..Settings::default() };
        let project = Project::builder(root.clone(), Vec::new(), Vec::new(), settings);
        let project = project.durability(Durability::HIGH).new(db);
        let internal = format!("internal{}", std::path::MAIN_SEPARATOR);
        let mut paths = FxHashMap::<&str, Name>::default();
        let (mut entries, no_text) = (Vec::with_capacity(family.templates.len()), Arc::<str>::from(""));
        for rivals in family.templates.chunk_by(|left, right| left.id == right.id) {
            let template = rivals.iter().max_by_key(|it| it.fitness(version)).expect("a chunk is not empty");
            let path = template.path(version).map(|path| join(prefix, in_library(path)));
            let (id, is_method) = (&template.id, template.is_method(version));
            let as_method = || Some(join(paths.get(parent_package(id))?, last_segment(id)));
            let shown = path.clone().or_else(|| as_method().filter(|_| is_method));
            let folder = if shown.is_some() { "" } else { &internal };
            let shown = shown.unwrap_or_else(|| template.title(version).map_or(id.clone(), Name::from));
            let on_disk = root.join([folder, &shown.replace('.', "/"), ".eo"].concat());
            let source = Source::builder(on_disk, no_text.clone(), None, project, Origin::BuiltIn);
            let file = File(source.durability(Durability::HIGH).new(db));
            paths.extend(path.clone().map(|path| (id.as_str(), path)));
            let object = LibraryObject { file, id: id.clone(), path, is_method };
            entries.push(Entry { object, template, shown, text: OnceLock::new() });
        }
        let objects = || entries.iter().map(|entry| &entry.object);
        let visible = objects().filter(|object| object.path.is_some() || object.is_method);
        Library {
            version,
            written_in: family.written_in,
            files: visible.map(|object| object.file).collect(),
            public: Index::new(objects().filter_map(|it| Some((it.path.as_ref()?, it.file)))),
            own: Index::new(objects().map(|object| (&object.id, object.file))),
            entries: entries.into_iter().map(|entry| (entry.object.file, entry)).collect(),
            names: OnceLock::new(),
        }
    }

    /// The text of one of its files.
    pub fn text(&self, file: File) -> Option<&Arc<str>> {
        let entry = self.entries.get(&file)?;
        Some(entry.text.get_or_init(|| entry.template.render(self.version, &entry.shown).into()))
    }

    pub fn all_files(&self) -> impl Iterator<Item = File> {
        self.entries.keys().copied()
    }

    pub fn entry(&self, file: File) -> Option<&LibraryObject> {
        self.entries.get(&file).map(|entry| &entry.object)
    }

    pub fn by_id(&self, id: &str) -> Option<&LibraryObject> {
        self.entry(self.own.file(id)?)
    }

    pub fn by_path(&self, path: &str) -> Option<&LibraryObject> {
        self.entry(self.public.file(path)?)
    }

    /// What the attributes of the object with that id take and give, each by its path in the object.
    pub fn signatures(&self, id: &str) -> Vec<(String, Signature)> {
        let family =
            FAMILIES.iter().find(|it| it.serves.contains(self.version)).expect("each version has one");
        let rivals = &family.templates[family.templates.partition_point(|it| it.id.as_str() < id)..];
        let template = rivals.iter().take_while(|it| it.id == id).max_by_key(|it| it.fitness(self.version));
        template.map_or(Vec::new(), |template| template.signatures(self.version))
    }

    /// The methods of the object with that id.
    pub fn methods(&self, id: &str) -> impl Iterator<Item = &LibraryObject> {
        self.own.members(id).filter_map(move |name| self.by_id(&join(id, name))).filter(|it| it.is_method)
    }

    /// One version for each library that serves some version from `oldest` to `newest`.
    pub fn editions(oldest: Version, newest: Version) -> impl Iterator<Item = Version> {
        EDITIONS[edition_of(oldest)..=edition_of(newest).max(edition_of(oldest))].iter().copied()
    }

    /// Whether a version that `dialect` allows, and does not take, may give the object with that id the
    /// attribute `name`; or with no name, other free attributes. An empty id stands for any object.
    pub fn may_differ(id: &str, name: Option<&str>, dialect: Dialect) -> bool {
        /// The objects that became one another.
        const KIN: [&[&str]; 2] = [&["int", "float", "number", "real"], &["array", "tuple", "list"]];
        let (id, plausible) = (last_segment(id), Range(dialect.oldest, dialect.newest));
        let is_kin = |other: &str| {
            let other = last_segment(other);
            id.is_empty() || other == id || KIN.iter().any(|kin| kin.contains(&id) && kin.contains(&other))
        };
        let families = FAMILIES.iter().filter(|it| it.serves.0 <= plausible.1 && plausible.0 < it.serves.1);
        let mut templates = families.flat_map(|family| family.templates.iter().map(move |it| (family, it)));
        edition_of(dialect.oldest) != edition_of(dialect.newest)
            && templates.any(|(family, template)| {
                let is_own = family.serves.contains(dialect.version);
                match name {
                    Some(name)
                        if last_segment(&template.id) == name && is_kin(parent_package(&template.id)) =>
                    {
                        Library::editions(plausible.0, plausible.1).any(|version| template.is_method(version))
                    }
                    _ if !is_kin(&template.id) => false,
                    Some(name) => template.may_declare(name),
                    None if is_own => template.changes_within(plausible),
                    None => family.serves.0 > dialect.version,
                }
            })
    }

    /// Whether a number or a string of that version may have an attribute of that name.
    pub fn may_be_method(name: &str, version: Version) -> bool {
        let families = FAMILIES.iter().filter(|family| family.serves.contains(version));
        let is_data = |id: &str| ["number", "string", "int", "float"].contains(&in_library(id));
        families.flat_map(|family| &family.templates).any(|it| match it.is_method(version) {
            true => is_data(parent_package(&it.id)) && last_segment(&it.id) == name,
            false => is_data(&it.id) && it.may_declare(name),
        })
    }

    /// Whether some library from `oldest` to `newest` has an object or a package at `path`, which is
    /// given without the package of the whole library. It makes none of them.
    pub fn ever_serves(path: &str, oldest: Version, newest: Version) -> bool {
        let is_at = |served: &str| {
            in_library(served).strip_prefix(path).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        Library::editions(oldest, newest).any(|version| {
            let families = FAMILIES.iter().filter(|family| family.serves.contains(version));
            families.flat_map(|family| &family.templates).any(|it| it.path(version).is_some_and(is_at))
        })
    }
}

/// The package that the whole library is in.
pub(crate) fn root_package(version: Version) -> &'static str {
    if version.has(Feature::OrgEolangPrefix) { "org.eolang" } else { "" }
}

impl File {
    /// The library that the file uses, or is a part of.
    pub(crate) fn library(self, db: &dyn Db) -> &Library {
        let own = (self.origin(db) == Origin::BuiltIn).then(|| self.settings(db).dialect).flatten();
        Library::of(db, own.unwrap_or_else(|| self.dialect(db).version))
    }

    /// The rules that the file runs by. For a built-in file they are those of the version that it serves.
    pub fn profile(self, db: &dyn Db) -> Profile {
        let is_built_in = self.origin(db) == Origin::BuiltIn;
        Profile::of(if is_built_in { self.library(db).version } else { self.dialect(db).version })
    }

    /// The id that the library has for this file's top-level object at `path`: its own if the file
    /// is built in, or that of the object that it stands in for.
    pub fn library_id<'db>(self, db: &'db dyn Db, path: &str) -> Option<&'db Name> {
        let library = self.library(db);
        let parent = || library.by_path(parent_package(path));
        let method = || library.by_id(&join(&parent()?.id, last_segment(path))).filter(|it| it.is_method);
        library.entry(self).or_else(|| library.by_path(path)).or_else(method).map(|object| &object.id)
    }
}

impl Database {
    /// The files of the built-in library that a program of `version` can reach by name.
    pub fn library_files(&self, version: Version) -> &[File] {
        &Library::of(self, version).files
    }

    /// All the objects of the built-in library of `version`, those that only it uses included.
    pub fn library_objects(&self, version: Version) -> impl Iterator<Item = &LibraryObject> {
        Library::of(self, version).entries.values().map(|entry| &entry.object)
    }

    /// Each name that the code of that library may have after a dot, or before one that ends a word.
    /// There may be a few more, from attributes that this version lacks.
    pub fn library_dotted_names(&self, version: Version) -> FxHashSet<&'static str> {
        let (library, mut names) = (Library::of(self, version), FxHashSet::default());
        for entry in library.entries.values() {
            entry.template.add_dotted_names(library.version, &mut names);
        }
        names
    }

    /// The first version of each stretch of versions that share one built-in library.
    pub fn library_editions() -> impl Iterator<Item = Version> {
        EDITIONS.iter().copied().filter(|version| version.0 != u16::MAX)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The dotted path of each attribute of a file's object, with its formation if it is one.
    fn attributes(db: &Database, file: File) -> Vec<(String, Option<&eo_syntax::Formation>)> {
        let module = file.module(db);
        let (mut found, mut pending) = (Vec::new(), vec![("$".to_owned(), module.objects()[0])]);
        while let Some((path, attr)) = pending.pop() {
            let formation = module.attrs[attr].value().and_then(|value| module.formation(value));
            let inner = formation.iter().flat_map(|it| &it.attrs);
            pending
                .extend(inner.map(|&it| (format!("{path}.{}", module.attrs[it].name).replace("$.", ""), it)));
            found.push((path, formation));
        }
        found
    }

    #[test]
    fn the_dotted_names_of_a_library_hold_each_name_that_it_dispatches() {
        let db = Database::default();
        for version in [(23, 5), (28, 14), (35, 0), (36, 0), (57, 2), (62, 1), (63, 5)] {
            let version = Version(0, version.0, version.1);
            let names = db.library_dotted_names(version);
            assert!(names.contains("length") && !names.contains("func"));
            for object in db.library_objects(version) {
                let (module, text) = (object.file.module(&db), object.file.text(&db));
                for expr in module.exprs.values() {
                    // The parser adds dispatches that the text does not have, as for an alias.
                    if let eo_syntax::Expr::Dispatch { name, .. } = expr
                        && let mut code = text.lines().filter(|it| !it.trim_start().starts_with(['#', '+']))
                        && code.any(|line| line.contains(&format!(".{name} ")))
                    {
                        assert!(names.contains(name.as_str()), "{name} in {} of {version}", object.id);
                    }
                }
            }
        }
    }

    #[test]
    fn each_atom_with_a_free_attribute_has_a_signature_and_each_signature_its_attribute() {
        let db = Database::default();
        let (mut written, mut used, mut unsigned) =
            (FxHashSet::default(), FxHashSet::default(), FxHashSet::default());
        for version in [(23, 5), (28, 14), (35, 0), (36, 0), (57, 2), (62, 1), (63, 5)] {
            let library = Library::of(&db, Version(0, version.0, version.1));
            for Entry { object, .. } in library.entries.values() {
                let (signatures, module) = (library.signatures(&object.id), object.file.module(&db));
                written.extend(signatures.iter().map(|it| format!("{} {}", object.id, it.0)));
                for (path, formation) in attributes(&db, object.file) {
                    let free = formation.iter().flat_map(|it| &it.attrs).map(|&it| &module.attrs[it]);
                    let free = free.filter(|it| it.is_free() && !it.name.starts_with("cant-")).count();
                    let is_atom = formation.is_some_and(|it| it.atom.is_some());
                    match signatures.iter().find(|it| it.0 == path) {
                        Some((_, it)) if it.takes.len() <= free => {
                            used.insert(format!("{} {path}", object.id))
                        }
                        _ => is_atom && free > 0 && unsigned.insert(format!("{} {path}", object.id)),
                    };
                }
            }
        }
        let idle: Vec<_> = written.difference(&used).collect();
        assert!(unsigned.is_empty() && idle.is_empty(), "no signature: {unsigned:?}\nno attribute: {idle:?}");
    }
}
