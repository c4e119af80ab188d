//! Changes to the user's files, which happen whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

/// Replaces the text `old` of a source or a build file by `new`, in the encoding that the file has. A file
/// that no longer holds `old` is left alone.
pub fn replace_text(path: &Path, old: &str, new: &str) -> io::Result<()> {
    replace(path, &encoding_of(path, old)?.encode(new))
}

/// Removes a file, unless it no longer holds `old`.
pub fn remove(path: &Path, old: &str) -> io::Result<()> {
    encoding_of(path, old).and_then(|_| fs::remove_file(path))
}

fn encoding_of(path: &Path, expected: &str) -> io::Result<eo_syntax::Encoding> {
    match eo_syntax::decode_build_file(&fs::read(path)?) {
        (text, encoding) if text == expected => Ok(encoding),
        _ => Err(io::Error::other("it has changed since it was read")),
    }
}

/// Creates a file, with its folders. It appears whole, and never takes the place of another.
pub fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut temporary = builder.prefix(".eo-").tempfile_in(folder)?;
    temporary.write_all(bytes)?;
    temporary.as_file().sync_all()?;
    temporary.persist_noclobber(path).map(drop).map_err(|failure| failure.error)
}

/// Writes a new file beside the one that `path` leads to, and renames it into place. Symbolic links,
/// permissions and the owner stay.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let target = fs::canonicalize(path)?;
    let metadata = fs::metadata(&target)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    // A rename needs no right to the file itself, so that right is checked here.
    if metadata.permissions().readonly() {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    fs::OpenOptions::new().write(true).open(&target)?;
    let mut temporary =
        tempfile::Builder::new().prefix(".eo-").tempfile_in(target.parent().unwrap_or(&target))?;
    let file = temporary.as_file_mut();
    file.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away; a member of its group may still keep the group.
        let _ = fchown(&*file, Some(metadata.uid()), Some(metadata.gid()))
            .or_else(|_| fchown(&*file, None, Some(metadata.gid())));
    }
    file.set_permissions(metadata.permissions())?;
    file.sync_all()?;
    temporary.persist(&target).map(drop).map_err(|failure| failure.error)
}
