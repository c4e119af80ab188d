//! Copies of the library's files on disk, for editors to open.

use std::hash::{Hash, Hasher};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use super::{EDITIONS, FAMILIES, folder_of};
use crate::database::{Database, Db};
use crate::file::{File, Origin};

/// Named by the library's content, so that two builds of eo never share a stale copy.
static CACHE: LazyLock<PathBuf> = LazyLock::new(|| {
    let mut hasher = rustc_hash::FxHasher::default();
    FAMILIES.iter().flat_map(|family| &family.templates).for_each(|it| it.text.hash(&mut hasher));
    cache_folder().join(format!("library-{:08x}", hasher.finish() >> 32))
});

/// `EO_CACHE_DIR`, or ours in the user's cache folder.
pub(crate) fn cache_folder() -> PathBuf {
    let chosen = std::env::var_os("EO_CACHE_DIR").and_then(|folder| std::path::absolute(folder).ok());
    chosen.unwrap_or_else(|| dirs::cache_dir().unwrap_or_else(std::env::temp_dir).join("eo"))
}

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
    /// The built-in file whose copy [`File::path_on_disk`] puts at `path`.
    pub(crate) fn library_file_at(&self, path: &Path) -> Option<File> {
        let folder = path.ancestors().find(|folder| folder.file_name() == CACHE.file_name())?;
        let inner = path.strip_prefix(folder).ok()?;
        let edition = (0..EDITIONS.len()).find(|&edition| inner.starts_with(folder_of(edition)))?;
        let mut files = super::Library::of(self, EDITIONS[edition]).all_files();
        files.find(|file| file.path(self) == inner)
    }
}
