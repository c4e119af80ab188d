//! The spelling of paths.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};

/// Without `.` and `..`. Links stay, so that a file keeps the path by which its user knows it.
pub(super) fn absolute(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).components() {
        if part != Component::ParentDir {
            plain.push(part);
            continue;
        }
        if plain.is_symlink() {
            plain = plain.canonicalize().unwrap_or(plain);
        }
        plain.pop();
    }
    plain
}

/// The one path that all paths of a file have in common: with no links, and in the letter case on
/// disk. What does not exist keeps its spelling.
pub(super) fn real(path: &Path) -> PathBuf {
    let existing =
        path.ancestors().find_map(|start| Some((start.canonicalize().ok()?, path.strip_prefix(start).ok()?)));
    let Some((start, rest)) = existing else { return path.to_owned() };
    let mut real = PathBuf::new();
    for part in start.components() {
        let listed = if let Component::Normal(name) = part { as_listed(&real, name) } else { None };
        real.push(listed.as_deref().unwrap_or(part.as_os_str()));
    }
    real.extend(rest);
    real
}

/// The name as its folder lists it, where the file system folds case and the name differs.
fn as_listed(folder: &Path, name: &OsStr) -> Option<OsString> {
    let name = name.to_str()?;
    let lower = name.to_lowercase();
    let other = if lower == name { name.to_uppercase() } else { lower.clone() };
    if other == name || !folder.join(other).exists() {
        return None;
    }
    let names = folder.read_dir().ok()?.flatten().map(|entry| entry.file_name());
    let alike: Vec<OsString> = names.filter(|it| it.to_string_lossy().to_lowercase() == lower).collect();
    alike.iter().all(|it| it != name).then(|| alike.into_iter().next())?
}

/// The paths by which folders and linked files are known, by their real paths.
#[derive(Clone, Default)]
pub(super) struct Spellings(BTreeMap<PathBuf, PathBuf>);

impl Spellings {
    /// Makes `path` the spelling of what it leads to.
    pub fn prefer(&mut self, path: &Path) {
        self.0.insert(real(path), path.to_owned());
    }

    /// The known spellings of what `path` leads to, that of the innermost known folder first.
    pub fn of(&self, path: &Path) -> Vec<PathBuf> {
        let target = real(path);
        let spelled = target.ancestors().filter_map(|start| {
            let mut path = self.0.get(start)?.clone();
            path.extend(target.strip_prefix(start).ok()?);
            Some(path)
        });
        // A link may lead elsewhere by now.
        spelled.filter(|path| real(path) == target).collect()
    }

    /// The first of [`Spellings::of`], and else `path` itself.
    pub fn first_of(&self, path: &Path) -> PathBuf {
        self.of(path).into_iter().next().unwrap_or_else(|| path.to_owned())
    }
}
