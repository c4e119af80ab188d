//! What is done to a file by its path, as each platform does it.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

/// `open` of POSIX.
#[cfg(unix)]
pub(crate) fn open(path: &Path, flags: i64, mode: i64) -> io::Result<File> {
    use rustix::fs::{Mode, OFlags};
    let flags = OFlags::from_bits_retain(flags as _) | OFlags::CLOEXEC;
    Ok(rustix::fs::open(path, flags, Mode::from_bits_retain(mode as _))?.into())
}

/// `open` with the flags of Linux, which `posix` declares on a system that has none of its own.
#[cfg(not(unix))]
pub(crate) fn open(path: &Path, flags: i64, _mode: i64) -> io::Result<File> {
    open_by(path, flags, [1024, 64, 512, 128])
}

/// `_open` of Windows.
pub(crate) fn open_as_windows(path: &Path, flags: i64) -> io::Result<File> {
    open_by(path, flags, [8, 256, 512, 1024])
}

/// `bits` are the flags that append, create, truncate, and refuse a file that is there.
fn open_by(path: &Path, flags: i64, bits: [i64; 4]) -> io::Result<File> {
    let [appends, creates, truncates, excludes] = bits.map(|bit| flags & bit != 0);
    let (reads, writes) = (flags & 3 != 1, flags & 3 != 0);
    if creates || truncates {
        // Rust does these only to a file that is opened for plain writing.
        let mut options = OpenOptions::new();
        options.write(true).create(creates).create_new(creates && excludes).truncate(truncates).open(path)?;
    }
    OpenOptions::new().read(reads).write(writes).append(writes && appends).open(path)
}

pub(crate) fn make_directory(path: &Path, mode: i64) -> io::Result<()> {
    #[cfg(unix)]
    return Ok(rustix::fs::mkdir(path, rustix::fs::Mode::from_bits_retain(mode as _))?);
    #[cfg(not(unix))]
    return (mode, fs::create_dir(path)).1;
}

/// Whether this process has the rights in `wanted`: 4 to read, 2 to write, 1 to execute.
pub(crate) fn access(path: &Path, wanted: i64) -> io::Result<()> {
    #[cfg(unix)]
    return Ok(rustix::fs::access(path, rustix::fs::Access::from_bits_retain(wanted as _))?);
    #[cfg(not(unix))]
    match fs::metadata(path)?.permissions().readonly() && wanted & 2 != 0 {
        true => Err(io::ErrorKind::PermissionDenied.into()),
        false => Ok(()),
    }
}

/// The mode, as POSIX has it, and the size; with `follows`, of what a link leads to.
pub(crate) fn status(path: &Path, follows: bool) -> io::Result<(u32, u64)> {
    let metadata = if follows { fs::metadata(path) } else { fs::symlink_metadata(path) }?;
    #[cfg(unix)]
    let mode = std::os::unix::fs::MetadataExt::mode(&metadata) & 0xFFFF;
    #[cfg(not(unix))]
    let mode = if metadata.is_symlink() {
        0o120_000
    } else if metadata.is_dir() {
        0o40_000
    } else {
        0o100_000
    } | if metadata.permissions().readonly() { 0o555 } else { 0o777 };
    Ok((mode, metadata.len()))
}

/// `GetFileAttributesW` of Windows.
pub(crate) fn attributes(path: &Path) -> io::Result<i64> {
    let metadata = fs::symlink_metadata(path)?;
    #[cfg(windows)]
    return Ok(std::os::windows::fs::MetadataExt::file_attributes(&metadata).into());
    #[cfg(not(windows))]
    return (metadata, Err(io::ErrorKind::Unsupported.into())).1;
}

/// Makes a symbolic link to `target`.
pub(crate) fn link(target: &Path, link: &Path) -> io::Result<()> {
    #[cfg(unix)]
    return std::os::unix::fs::symlink(target, link);
    #[cfg(not(unix))]
    Err(io::Error::other(format!("{} cannot be linked to {} here", link.display(), target.display())))
}

/// `rename` of the C library, which replaces the target everywhere but on Windows.
pub(crate) fn rename(source: &Path, target: &Path) -> io::Result<()> {
    if cfg!(windows) && is_taken(source, target)? { Err(taken()) } else { fs::rename(source, target) }
}

/// `Files.move` of Java, which replaces nothing, and copies a file that has to change its disk.
pub(crate) fn move_to(source: &Path, target: &Path) -> io::Result<()> {
    if is_taken(source, target)? {
        return Err(taken());
    }
    match fs::rename(source, target) {
        Err(error)
            if error.kind() == io::ErrorKind::CrossesDevices && fs::symlink_metadata(source)?.is_file() =>
        {
            fs::copy(source, target).inspect_err(|_| _ = fs::remove_file(target))?;
            fs::remove_file(source)
        }
        outcome => outcome,
    }
}

/// Whether something other than `source` is at `target`. A link is itself, not what it leads to.
fn is_taken(source: &Path, target: &Path) -> io::Result<bool> {
    let (ours, Ok(theirs)) = (fs::symlink_metadata(source)?, fs::symlink_metadata(target)) else {
        return Ok(false);
    };
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        Ok((ours.dev(), ours.ino()) != (theirs.dev(), theirs.ino()))
    }
    #[cfg(not(unix))]
    Ok(ours.is_symlink() != theirs.is_symlink() || fs::canonicalize(source)? != fs::canonicalize(target)?)
}

fn taken() -> io::Error {
    io::Error::new(io::ErrorKind::AlreadyExists, "the target exists")
}

/// `Files.delete` of Java: a file, a link or an empty directory.
pub(crate) fn remove(path: &Path) -> io::Result<()> {
    if fs::symlink_metadata(path)?.is_dir() {
        return fs::remove_dir(path);
    }
    // On Windows a link to a directory is removed as a directory is.
    fs::remove_file(path).or_else(|error| fs::remove_dir(path).map_err(|_| error))
}

/// `Path.toAbsolutePath` of Java, which keeps `.` and `..`. It has no separator at its end, which would
/// make the system follow a link there.
pub(crate) fn absolute(path: &Path) -> io::Result<PathBuf> {
    let whole = std::env::current_dir()?.join(path);
    let text = whole.to_string_lossy();
    let parts = text.split(std::path::is_separator).enumerate();
    let kept = parts.filter(|&(index, part)| index <= usize::from(cfg!(windows)) || !part.is_empty());
    let joined = kept.map(|(_, part)| part).collect::<Vec<_>>().join(std::path::MAIN_SEPARATOR_STR);
    Ok(if joined.contains(MAIN_SEPARATOR) { joined.into() } else { whole })
}
