//! Finds projects and their files on disk.

use std::collections::BTreeSet;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use eo_syntax::{DecodeError, MAX_FILE_SIZE};
use rustc_hash::FxHashSet;
use walkdir::WalkDir;

use super::paths::real;
use super::skipping::{Rules, Skip, sources_in};

const MARKERS: [&str; 3] = ["eo.toml", "pom.xml", ".git"];

/// The names of the files, beside sources, whose change can change the analysis.
pub const SETTINGS_FILES: &[&str] = &[
    "eo.toml",
    "eo.lock",
    "pom.xml",
    "Makefile",
    "makefile",
    "GNUmakefile",
    "eo-version.txt",
    ".gitignore",
    ".ignore",
];

/// How many entries a search for a file's neighbours visits. A home folder may be a git repository.
const MAX_CONTEXT: usize = 200_000;

#[derive(Default)]
pub(super) struct Scan {
    pub sources: Vec<PathBuf>,
    /// The projects inside this one, which were not entered.
    pub nested: Vec<PathBuf>,
    pub unreadable: Vec<(PathBuf, io::Error)>,
    /// The sources that only a link leads to.
    pub linked: Vec<PathBuf>,
    /// The folders and the sources that were left out.
    pub skipped: Vec<(PathBuf, Skip)>,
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
        scan.drop_second_paths(
            &scan.sources.iter().filter(|path| path.is_symlink()).cloned().collect::<Vec<_>>(),
        );
        scan
    }

    /// What was left out and is, or holds, a source.
    pub fn hidden_sources(self) -> Vec<(PathBuf, Skip)> {
        let holds_source = |path: &Path| !path.ends_with(".git") && sources_in(path, 10_000).next().is_some();
        self.skipped.into_iter().filter(|(path, _)| holds_source(path)).collect()
    }

    fn walk(folder: &Path, stop_at_projects: bool, limit: usize) -> Scan {
        let (mut scan, mut links, mut rules) = (Scan::default(), Vec::new(), Rules::inside(folder));
        let mut entries =
            WalkDir::new(folder).min_depth(1).follow_links(true).sort_by_file_name().into_iter();
        let mut visited = 0;
        while visited < limit
            && let Some(entry) = entries.next()
        {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) => {
                    scan.unreadable
                        .extend(unreadable(error).filter(|(path, _)| rules.skip(path, false).is_none()));
                    continue;
                }
            };
            let (path, is_folder) = (entry.path(), entry.file_type().is_dir());
            if !is_folder && !is_source(path) {
                continue;
            }
            visited += 1;
            let skip = rules.skip(path, is_folder);
            if skip.is_some() || is_folder && stop_at_projects && is_marked(path) {
                match skip {
                    Some(skip) => scan.skipped.push((path.to_owned(), skip)),
                    None => scan.nested.push(path.to_owned()),
                }
                if is_folder {
                    entries.skip_current_dir();
                }
                continue;
            }
            links.extend(entry.path_is_symlink().then(|| path.to_owned()));
            if is_folder {
                rules.enter(path);
            } else {
                scan.sources.push(entry.into_path());
            }
        }
        scan.drop_second_paths(&links);
        scan
    }

    /// A file that links also lead to counts once, by its plain path if it has one.
    fn drop_second_paths(&mut self, links: &[PathBuf]) {
        if links.is_empty() {
            return;
        }
        let (mut linked, plain): (Vec<_>, Vec<_>) =
            self.sources.drain(..).partition(|path| links.iter().any(|link| path.starts_with(link)));
        let mut seen: FxHashSet<PathBuf> = plain.iter().map(|path| real(path)).collect();
        linked.retain(|path| seen.insert(real(path)));
        self.sources = plain.into_iter().chain(linked.iter().cloned()).collect();
        self.sources.sort();
        self.linked = linked;
    }
}

/// A loop of links hides no file, and neither does a broken link that is not named like a source.
fn unreadable(error: walkdir::Error) -> Option<(PathBuf, io::Error)> {
    let path = error.path().filter(|path| is_source(path) || path.is_dir())?.to_owned();
    Some((path, error.into_io_error()?))
}

/// The names of the objects and packages in each of these projects, as their first files and folders spell them.
pub(super) fn nested_names(roots: &[PathBuf]) -> Vec<(PathBuf, BTreeSet<String>)> {
    const MOST_PROJECTS: usize = 64;
    const MOST_ENTRIES: usize = 1000;
    let names = |root: &PathBuf| {
        let sources = Scan::walk(root, true, MOST_ENTRIES).sources;
        let parts = sources.iter().filter_map(|path| path.strip_prefix(root).ok()).flatten();
        parts.filter_map(|part| Some(part.to_str()?.trim_end_matches(".eo").to_owned())).collect()
    };
    roots.iter().take(MOST_PROJECTS).map(|root| (root.clone(), names(root))).collect()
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

pub(super) fn package_of(text: &str) -> Option<&str> {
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
