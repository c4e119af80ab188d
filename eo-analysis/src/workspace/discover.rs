//! Finds projects and their files on disk.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use eo_syntax::{DecodeError, MAX_FILE_SIZE};
use ignore::WalkBuilder;
use rustc_hash::FxHashSet;

const MARKERS: [&str; 3] = ["eo.toml", "pom.xml", ".git"];

/// The names of the files, beside sources, whose change can change the analysis.
pub const SETTINGS_FILES: &[&str] =
    &["eo.toml", "pom.xml", "Makefile", "makefile", "GNUmakefile", "eo-version.txt", ".gitignore", ".ignore"];

/// How many entries a search for a file's neighbours visits. A home folder may be a git repository.
const MAX_CONTEXT: usize = 200_000;

#[derive(Default)]
pub(super) struct Scan {
    pub sources: Vec<PathBuf>,
    /// The projects inside this one, which were not entered.
    pub nested: Vec<PathBuf>,
    pub unreadable: Vec<(PathBuf, io::Error)>,
}

impl Scan {
    /// Every source under `folder`.
    pub fn whole(folder: &Path) -> Scan {
        Scan::walk(folder, false, usize::MAX)
    }

    /// The sources of the project at `root`.
    pub fn project(root: &Path) -> Scan {
        Scan::walk(root, true, MAX_CONTEXT)
    }

    /// The neighbours of files that lie in no project, as in a downloads folder: the sources in
    /// `root` itself, and those in each subfolder that one of them names as a package.
    pub fn loose(root: &Path, named: &[PathBuf], mut texts: Vec<String>) -> Scan {
        let entries = std::fs::read_dir(root).into_iter().flatten().flatten().map(|entry| entry.path());
        let (sources, mut folders): (Vec<_>, Vec<_>) =
            entries.take(MAX_CONTEXT).partition(|path| is_source(path));
        let mut scan = Scan { sources, ..Scan::default() };
        let mut unread = named.to_vec();
        let mut packages = FxHashSet::default();
        while !unread.is_empty() || !texts.is_empty() {
            texts
                .extend(unread.drain(..).filter_map(|path| Some(read_source(&path).ok()?.ok()?.to_string())));
            for text in texts.drain(..) {
                let paths = text
                    .split([' ', '(', '\r', '\n'])
                    .filter(|word| word.contains('.'))
                    .chain(package_of(&text));
                packages.extend(
                    paths
                        .filter_map(|path| path.trim_start_matches("Q.").split('.').next())
                        .map(String::from),
                );
            }
            let used = |folder: &mut PathBuf| {
                folder.file_name().and_then(|name| name.to_str()).is_some_and(|name| packages.contains(name))
            };
            for folder in folders.extract_if(.., used).filter(|folder| folder.is_dir() && !is_marked(folder))
            {
                unread.extend(Scan::project(&folder).sources);
            }
            scan.sources.extend(unread.iter().cloned());
        }
        scan
    }

    fn walk(folder: &Path, stop_at_projects: bool, limit: usize) -> Scan {
        let nested = Arc::new(Mutex::new(Vec::new()));
        let skipped = nested.clone();
        let mut walker = WalkBuilder::new(folder);
        walker.follow_links(true).require_git(false).git_global(false).sort_by_file_name(Ord::cmp);
        walker.filter_entry(move |entry| {
            if !entry.file_type().is_some_and(|kind| kind.is_dir()) {
                return is_source(entry.path());
            }
            if stop_at_projects && is_marked(entry.path()) {
                skipped.lock().into_iter().for_each(|mut skipped| skipped.push(entry.path().to_owned()));
                return false;
            }
            entry.file_name() != "target" && entry.file_name() != "node_modules"
        });
        let mut scan = Scan::default();
        let mut linked = Vec::new();
        for entry in walker.build().take(limit) {
            match entry {
                Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_dir()) => {
                    linked.extend((entry.path_is_symlink() && entry.depth() > 0).then(|| entry.into_path()));
                }
                Ok(entry) => {
                    linked.extend(entry.path_is_symlink().then(|| entry.path().to_owned()));
                    scan.sources.push(entry.into_path());
                }
                Err(error) => scan.unreadable.extend(unreadable(error, None)),
            }
        }
        if !linked.is_empty() {
            scan.drop_second_paths(&linked);
        }
        scan.nested = nested.lock().map(|nested| nested.clone()).unwrap_or_default();
        scan
    }

    /// A file that links also lead to counts once, by its plain path if it has one.
    fn drop_second_paths(&mut self, links: &[PathBuf]) {
        let (linked, plain): (Vec<_>, Vec<_>) =
            self.sources.drain(..).partition(|path| links.iter().any(|link| path.starts_with(link)));
        let mut seen = FxHashSet::default();
        let first = |path: &PathBuf| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone()));
        self.sources = plain.into_iter().chain(linked).filter(first).collect();
        self.sources.sort();
    }
}

/// A loop of links hides no file, and neither does a broken link that is not named like a source.
fn unreadable(error: ignore::Error, path: Option<PathBuf>) -> Option<(PathBuf, io::Error)> {
    match error {
        ignore::Error::WithPath { path, err } => unreadable(*err, Some(path)),
        ignore::Error::WithDepth { err, .. } => unreadable(*err, path),
        ignore::Error::Io(error) => {
            let path = path.filter(|path| is_source(path) || path.is_dir())?;
            let cause = std::fs::metadata(&path).and_then(|_| std::fs::read_dir(&path)).err();
            Some((path, cause.unwrap_or(error)))
        }
        _ => None,
    }
}

/// What the official toolchain has pulled into the project.
pub(super) fn pulled(root: &Path) -> Vec<PathBuf> {
    let stages = [".eoc", "target/eo"]
        .into_iter()
        .flat_map(|home| std::fs::read_dir(root.join(home)))
        .flatten()
        .flatten();
    let pulls = stages.filter(|stage| stage.file_name().to_string_lossy().contains("pull"));
    let walks =
        pulls.flat_map(|stage| WalkBuilder::new(stage.path()).standard_filters(false).build().flatten());
    let mut paths: Vec<PathBuf> =
        walks.map(ignore::DirEntry::into_path).filter(|path| is_source(path)).collect();
    paths.sort();
    paths
}

pub(super) fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "eo")
}

pub(super) fn is_marked(folder: &Path) -> bool {
    MARKERS.iter().any(|marker| folder.join(marker).exists())
}

/// Whether the file bears on which files a project has, or on its settings.
pub(super) fn configures(path: &Path) -> bool {
    MARKERS.iter().chain(SETTINGS_FILES).any(|name| path.ends_with(name))
}

/// The nearest folder, from `folder` up, that is marked as a project's root.
pub(super) fn marked_root(folder: &Path) -> Option<PathBuf> {
    folder.ancestors().find(|folder| is_marked(folder)).map(Path::to_owned)
}

/// The folder of a file, less the folders that spell its package.
pub(super) fn source_root(path: &Path, text: Option<&str>) -> PathBuf {
    let on_disk = text.is_none().then(|| read_source(path).ok()?.ok()).flatten();
    let package = text.or(on_disk.as_deref()).and_then(package_of).unwrap_or_default();
    let mut folder = path.parent().unwrap_or(path);
    if !package.is_empty() && folder.ends_with(package.split('.').collect::<PathBuf>()) {
        folder = folder.ancestors().nth(package.split('.').count()).unwrap_or(folder);
    }
    folder.to_owned()
}

fn package_of(text: &str) -> Option<&str> {
    text.lines().find_map(|line| line.strip_prefix("+package ")).map(str::trim)
}

/// The outer error is the system's; the inner one is about the bytes.
pub(super) fn read_source(path: &Path) -> io::Result<Result<Arc<str>, DecodeError>> {
    let bytes = read_bytes(path)?.ok_or_else(DecodeError::too_large);
    Ok(bytes.and_then(|bytes| Ok(eo_syntax::decode(&bytes)?.0.into())))
}

/// `None` for a file that is too large.
pub(super) fn read_bytes(path: &Path) -> io::Result<Option<Vec<u8>>> {
    let metadata = std::fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if metadata.len() > MAX_FILE_SIZE as u64 {
        return Ok(None);
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
    std::fs::File::open(path)?.take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes)?;
    Ok(Some(bytes))
}
