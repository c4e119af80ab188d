//! EO's library, built into the binary as source files.

use std::hash::{Hash, Hasher};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use eo_syntax::{Era, Version};
use include_dir::{Dir, DirEntry, include_dir};
use salsa::{Durability, Setter};

use crate::database::{Database, Db};
use crate::file::{File, Origin, Project, Source};
use crate::settings::Settings;

static SOURCES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/library");

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Library {
    Classic,
    Current,
}

impl Library {
    pub(crate) const ALL: [Library; 2] = [Library::Classic, Library::Current];

    /// The library that comes nearest to that version's, if one does.
    pub(crate) fn of(version: Version) -> Option<Library> {
        match version.era() {
            Era::Classic => Some(Library::Classic),
            Era::Between => None,
            Era::Current => Some(Library::Current),
        }
    }

    pub(crate) fn texts(self) -> impl Iterator<Item = &'static str> {
        sources().into_iter().filter(move |(path, _)| path.starts_with(self.folder())).map(|(_, text)| text)
    }

    fn folder(self) -> &'static str {
        match self {
            Library::Classic => "classic",
            Library::Current => "current",
        }
    }
}

/// The library as a project of its own. No file is parsed until it is used.
pub(crate) fn load(db: &mut Database, library: Library) -> Project {
    let version = if library == Library::Classic { Version::CLASSIC } else { Version::CURRENT };
    let settings = Settings { dialect: Some(version), ..Settings::default() };
    let root = PathBuf::from(library.folder());
    let project =
        Project::builder(root.clone(), Vec::new(), Vec::new(), settings).durability(Durability::HIGH).new(db);
    let files = sources().into_iter().filter(|(path, _)| path.starts_with(&root)).map(|(path, text)| {
        let source = Source::builder(path.into(), text.into(), None, project, Origin::BuiltIn);
        File(source.durability(Durability::HIGH).new(db))
    });
    let files = files.collect();
    project.set_files(db).with_durability(Durability::HIGH).to(files);
    project
}

fn sources() -> Vec<(&'static Path, &'static str)> {
    let mut found = Vec::new();
    let mut folders = vec![&SOURCES];
    while let Some(folder) = folders.pop() {
        for entry in folder.entries() {
            match entry {
                DirEntry::Dir(inner) => folders.push(inner),
                DirEntry::File(file)
                    if file.path().extension().is_some_and(|extension| extension == "eo") =>
                {
                    found.extend(file.contents_utf8().map(|text| (file.path(), text)));
                }
                DirEntry::File(_) => {}
            }
        }
    }
    found.sort_unstable();
    found
}

/// Named by the library's content, so that two builds of eo never share a stale copy.
static CACHE: LazyLock<PathBuf> = LazyLock::new(|| {
    let mut hasher = rustc_hash::FxHasher::default();
    sources().hash(&mut hasher);
    let base =
        std::env::var_os("EO_CACHE_DIR").map(PathBuf::from).and_then(|dir| std::path::absolute(dir).ok());
    let base = base.unwrap_or_else(|| dirs::cache_dir().unwrap_or_else(std::env::temp_dir).join("eo"));
    base.join(format!("library-{:08x}", hasher.finish() >> 32))
});

impl File {
    /// Where an editor can open the file. A built-in one is first written, read-only, to the user's
    /// cache folder, or to `EO_CACHE_DIR`.
    pub fn path_on_disk(self, db: &dyn Db) -> io::Result<PathBuf> {
        if self.origin(db) != Origin::BuiltIn {
            return Ok(self.path(db).to_owned());
        }
        let path = CACHE.join(self.path(db));
        if std::fs::read(&path).is_ok_and(|bytes| bytes == self.text(db).as_bytes()) {
            return Ok(path);
        }
        let folder = path.parent().unwrap_or(&CACHE);
        std::fs::create_dir_all(folder)?;
        let mut copy = tempfile::NamedTempFile::new_in(folder)?;
        copy.write_all(self.text(db).as_bytes())?;
        let written = copy.persist(&path)?;
        let mut permissions = written.metadata()?.permissions();
        permissions.set_readonly(true);
        written.set_permissions(permissions)?;
        Ok(path)
    }
}

impl Database {
    /// The files of the built-in library that serves `version`; none for a version between.
    pub fn library_files(&self, version: Version) -> &[File] {
        Library::of(version).map_or(&[], |library| self.state().library(library).files(self))
    }

    /// The built-in file whose copy [`File::path_on_disk`] puts at `path`.
    pub(crate) fn library_file_at(&self, path: &Path) -> Option<File> {
        let folder = path.ancestors().find(|folder| folder.file_name() == CACHE.file_name())?;
        let inner = path.strip_prefix(folder).ok()?;
        let mut files = Library::ALL.iter().flat_map(|&library| self.state().library(library).files(self));
        files.find(|file| file.path(self) == inner).copied()
    }
}
