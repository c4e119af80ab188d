//! The objects and packages under `Q`: the project's, the pulled ones, and the library's.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use eo_syntax::{Kind, Name};
use rustc_hash::FxHashMap;

use crate::database::Db;
use crate::file::{AttrRef, File, Origin, Project, Source};
use crate::library::root_package;

/// What a path from `Q` leads to. In current EO `number` is both an object and a package.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Global {
    pub object: Option<AttrRef>,
    pub is_package: bool,
}

impl Global {
    pub fn exists(self) -> bool {
        self.object.is_some() || self.is_package
    }
}

impl File {
    /// What a dotted path such as `string.printf` means in this file. The empty path is `Q`.
    ///
    /// The project's own object wins over a pulled one, and that over the built-in one.
    pub fn global(self, db: &dyn Db, path: &str) -> Global {
        let is_package = self.is_package(db, path);
        let object = self.defining_file(db, path).and_then(|file| file.object_named(db, last_segment(path)));
        Global { object, is_package }
    }

    /// The top-level object that a path ending in `name` leads to. A built-in file has but one,
    /// which the library's other files may know by another name.
    pub(crate) fn object_named(self, db: &dyn Db, name: &str) -> Option<AttrRef> {
        let (module, is_built_in) = (self.module(db), self.origin(db) == Origin::BuiltIn);
        let attr = *module.objects().iter().find(|&&attr| is_built_in || module.attrs[attr].name == name)?;
        Some(AttrRef { file: self, attr })
    }

    /// The file of the library's object with that id, or of the project's that stands in for it.
    pub(crate) fn library_object(self, db: &dyn Db, id: &str) -> Option<File> {
        let object = self.library(db).by_id(id)?;
        let path = object.path.as_ref().filter(|_| self.origin(db) != Origin::BuiltIn);
        path.and_then(|path| self.defining_file(db, path)).or(Some(object.file))
    }

    /// The names in a package as this file sees it, in order.
    pub fn package_members(self, db: &dyn Db, package: &str) -> Vec<Name> {
        let members = self.indexes(db).filter_map(|index| index.packages().get(package)).flatten();
        members.cloned().collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The path of every object that this file can reach, in order.
    pub fn global_paths(self, db: &dyn Db) -> Vec<Name> {
        let paths = self.indexes(db).flat_map(|index| index.objects.keys());
        paths.cloned().collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The paths of the objects whose own names start with `prefix`, in order of name.
    pub(crate) fn globals_starting_with(self, db: &dyn Db, prefix: &str) -> Vec<Name> {
        let found = self.indexes(db).flat_map(|index| {
            let start = index.by_name().partition_point(|path| last_segment(path) < prefix);
            index.by_name()[start..].iter().take_while(|path| last_segment(path).starts_with(prefix))
        });
        let mut paths: Vec<Name> = found.cloned().collect();
        paths.sort_by(by_name);
        paths.dedup();
        paths
    }

    /// The path of the library's root: `org.eolang`, or `Q` itself.
    pub fn library_package(self, db: &dyn Db) -> &'static str {
        root_package(self.dialect(db).version)
    }

    /// Whether the file is of the library, or defines an object in place of the library's.
    pub fn stands_for_library(self, db: &dyn Db) -> bool {
        self.origin(db) != Origin::Project || replaces_library(db, self.0)
    }

    pub(crate) fn is_package(self, db: &dyn Db, path: &str) -> bool {
        path.is_empty() || self.indexes(db).any(|index| index.packages().contains_key(path))
    }

    /// Like [`File::global`], without reading the file that defines it.
    pub(crate) fn has_global(self, db: &dyn Db, path: &str) -> bool {
        self.indexes(db).any(|index| index.objects.contains_key(path) || index.packages().contains_key(path))
    }

    /// The file that has the object at `path`, found without reading it.
    pub fn defining_file(self, db: &dyn Db, path: &str) -> Option<File> {
        let own = index(db, self.project(db)).objects.get(path).map_or(&[][..], Vec::as_slice);
        let built_in = self.library_index(db).file(path);
        // One repository may hold examples of several versions, and several objects of one name.
        let fits = |file: &&File| built_in.is_none() || file.profile(db).mixes_with(self.profile(db));
        let rank = |file: &&File| {
            let shared = file.path(db).iter().zip(self.path(db)).take_while(|(a, b)| a == b).count();
            let named_so = file.path(db).file_stem().is_some_and(|stem| stem == last_segment(path));
            std::cmp::Reverse((file.origin(db) == Origin::Project, named_so, shared))
        };
        own.iter().filter(fits).min_by_key(rank).copied().or(built_in)
    }

    /// The other files of the project that define an object at `path`, and could be built with this one.
    pub(crate) fn rivals(self, db: &dyn Db, path: &str) -> Vec<File> {
        let all = index(db, self.project(db)).objects.get(path).into_iter().flatten().copied();
        let others = all.filter(|&other| other != self && other.origin(db) == Origin::Project);
        let is_kin = |other: &File| {
            other.stated_version(db) == self.stated_version(db)
                && other.profile(db).mixes_with(self.profile(db))
        };
        others.filter(is_kin).collect()
    }

    fn indexes(self, db: &dyn Db) -> impl Iterator<Item = &Index> {
        [index(db, self.project(db)), self.library_index(db)].into_iter()
    }

    /// The library's files know one another by their ids, and any other file by their paths.
    fn library_index(self, db: &dyn Db) -> &Index {
        let library = self.library(db);
        if self.origin(db) == Origin::BuiltIn { &library.own } else { &library.public }
    }
}

#[salsa::tracked(returns(copy))]
fn replaces_library(db: &dyn Db, source: Source) -> bool {
    exports(db, source).iter().any(|path| File(source).library_id(db, path).is_some())
}

/// `package.name`
pub(crate) fn join(package: &str, name: &str) -> Name {
    if package.is_empty() { name.into() } else { Name::from_iter([package, ".", name]) }
}

/// A path of the library without the package that older versions put in front.
pub(crate) fn in_library(path: &str) -> &str {
    path.strip_prefix("org.eolang.").unwrap_or(path)
}

pub(crate) fn last_segment(path: &str) -> &str {
    &path[last_dot(path).map_or(0, |dot| dot + 1)..]
}

pub(crate) fn parent_package(path: &str) -> &str {
    &path[..last_dot(path).unwrap_or(0)]
}

/// Paths are so short that a plain loop beats a search.
fn last_dot(path: &str) -> Option<usize> {
    path.bytes().rposition(|byte| byte == b'.')
}

#[derive(Debug, Default)]
pub(crate) struct Index {
    objects: FxHashMap<Name, Vec<File>>,
    /// The names in each package, worked out when one is first asked for.
    packages: OnceLock<FxHashMap<Name, BTreeSet<Name>>>,
    /// The paths of the objects, in order of [`by_name`]. Only an editor asks for them.
    by_name: OnceLock<Vec<Name>>,
}

/// The rest follows from the objects.
impl PartialEq for Index {
    fn eq(&self, other: &Index) -> bool {
        self.objects == other.objects
    }
}

fn by_name(left: &Name, right: &Name) -> std::cmp::Ordering {
    (last_segment(left), left).cmp(&(last_segment(right), right))
}

#[salsa::tracked]
fn index(db: &dyn Db, project: Project) -> Index {
    let files = project.files(db).iter().chain(crate::workspace::usable_pulled(db, project));
    Index::new(files.flat_map(|&file| exports(db, file.0).iter().map(move |path| (path, file))))
}

impl Index {
    pub fn new<'a>(objects: impl Iterator<Item = (&'a Name, File)>) -> Index {
        let mut index = Index::default();
        for (path, file) in objects {
            index.objects.entry(path.clone()).or_default().push(file);
        }
        index
    }

    fn packages(&self) -> &FxHashMap<Name, BTreeSet<Name>> {
        self.packages.get_or_init(|| {
            let mut packages = FxHashMap::<Name, BTreeSet<Name>>::default();
            for mut member in self.objects.keys().map(Name::as_str) {
                while packages
                    .entry(parent_package(member).into())
                    .or_default()
                    .insert(last_segment(member).into())
                {
                    member = parent_package(member);
                    if member.is_empty() {
                        break;
                    }
                }
            }
            packages
        })
    }

    fn by_name(&self) -> &[Name] {
        self.by_name.get_or_init(|| {
            let mut paths: Vec<Name> = self.objects.keys().cloned().collect();
            paths.sort_unstable_by(by_name);
            paths
        })
    }

    /// The first file that has an object at `path`.
    pub fn file(&self, path: &str) -> Option<File> {
        self.objects.get(path)?.first().copied()
    }

    pub fn members(&self, package: &str) -> impl Iterator<Item = &Name> + use<'_> {
        self.packages().get(package).into_iter().flatten()
    }
}

/// The paths of a file's top-level objects. They come from the tree, so they need no version.
#[salsa::tracked(returns(deref))]
pub(crate) fn exports(db: &dyn Db, source: Source) -> Vec<Name> {
    let root = File(source).tree(db).root();
    let mut metas =
        root.children().filter(|line| line.kind() == Kind::Meta).filter_map(|meta| meta.first_child());
    let package = metas.find(|head| head.text() == "+package").and_then(|head| head.next_sibling());
    let package = package.map_or("", |part| part.text());
    let mut paths = Vec::new();
    for line in root.children().filter(|line| line.kind() == Kind::Object) {
        let name =
            line.child(Kind::Naming).and_then(|naming| naming.child(Kind::Name)).map(|name| name.text());
        let after_stray_text = || Some(line.child(Kind::Unexpected)?.text().rsplit_once("> ")?.1.trim());
        paths.extend(name.or_else(after_stray_text).map(|name| join(package, name)));
    }
    // While its first line is being retyped, a file still stands for the object that it is named after.
    if paths.is_empty() && (root.child(Kind::Object).is_some() || source.undecodable(db).is_some()) {
        paths.extend(source.path(db).file_stem().map(|stem| join(package, &stem.to_string_lossy())));
    }
    paths
}
