//! What a walk leaves out: what git ignores, what is hidden, and what a build has made.

use std::path::{Path, PathBuf};
use std::{fmt, fs};

use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use walkdir::WalkDir;

use super::discover::{is_marked, is_source, package_of, read_bytes, read_source};

/// Why a walk passed a file or a folder by.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Skip {
    /// This pattern of this `.gitignore`, `.ignore` or `.git/info/exclude` matches it.
    Ignored { file: PathBuf, pattern: String },
    /// Its name starts with a dot.
    Hidden,
    /// A build has written it, or downloaded into it.
    Built,
}

impl fmt::Display for Skip {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Skip::Ignored { file, pattern } => write!(out, "`{pattern}` in {} ignores it", file.display()),
            Skip::Hidden => write!(out, "it is hidden"),
            Skip::Built => write!(out, "it is a build's output"),
        }
    }
}

/// The patterns in force at one point of a walk, by folder, the outermost first.
#[derive(Default)]
pub(super) struct Rules(Vec<Layer>);

struct Layer {
    folder: PathBuf,
    /// The strongest first.
    lists: Vec<Gitignore>,
    /// Git reads no pattern from above the root of a repository.
    is_repository: bool,
    folds_case: bool,
}

impl Rules {
    /// The rules inside `folder`: from the root of its repository down or, with none, of its project.
    /// Whoever names an ignored folder wants it read, so the rules that ignore it are dropped.
    pub fn inside(folder: &Path) -> Rules {
        let repository = folder.ancestors().find(|folder| folder.join(".git").exists());
        let top = repository.or_else(|| folder.ancestors().filter(|folder| is_marked(folder)).last());
        let way: Vec<&Path> =
            folder.ancestors().take_while(|it| it.starts_with(top.unwrap_or(folder))).collect();
        let mut rules = Rules::default();
        for folder in way.into_iter().rev() {
            if rules.verdict(folder, true).is_ignore() {
                rules.0.clear();
            }
            rules.enter(folder);
        }
        rules
    }

    pub fn enter(&mut self, folder: &Path) {
        let git = git_folder(folder);
        let folds_case = match &git {
            Some(git) => folds_case(git),
            None => self.0.last().is_some_and(|outer| outer.folds_case),
        };
        let own = [".ignore", ".gitignore"].map(|name| folder.join(name));
        let files = own.into_iter().chain(git.iter().map(|git| git.join("info").join("exclude")));
        let lists = files.filter_map(|file| patterns(folder, &file, folds_case)).collect();
        self.0.push(Layer { folder: folder.to_owned(), lists, is_repository: git.is_some(), folds_case });
    }

    /// Why the next entry of a depth-first walk is left out, if it is.
    pub fn skip(&mut self, path: &Path, is_folder: bool) -> Option<Skip> {
        while self.0.pop_if(|layer| !path.starts_with(&layer.folder)).is_some() {}
        match self.verdict(path, is_folder) {
            Match::Ignore(_) if is_compat(path, is_folder) => None,
            Match::Ignore(glob) => {
                let pattern = glob.original().replace("\\{", "{").replace("\\}", "}");
                Some(Skip::Ignored { file: glob.from()?.to_owned(), pattern })
            }
            Match::None if is_hidden(path) => Some(Skip::Hidden),
            _ => (is_folder && is_built(path)).then_some(Skip::Built),
        }
    }

    fn verdict(&self, path: &Path, is_folder: bool) -> Match<&ignore::gitignore::Glob> {
        let layers = &self.0[self.0.iter().rposition(|layer| layer.is_repository).unwrap_or(0)..];
        let lists = layers.iter().rev().flat_map(|layer| &layer.lists);
        lists.map(|list| list.matched(path, is_folder)).find(|found| !found.is_none()).unwrap_or(Match::None)
    }
}

fn text_of(path: &Path) -> Option<String> {
    Some(String::from_utf8_lossy(&read_bytes(path).ok()??).trim_start_matches('\u{FEFF}').to_owned())
}

/// Where the repository that starts at `folder` keeps its settings. In a linked work tree and in a
/// submodule, `.git` is a file that names the place.
fn git_folder(folder: &Path) -> Option<PathBuf> {
    let git = folder.join(".git");
    if fs::metadata(&git).ok()?.is_dir() {
        return Some(git);
    }
    let own = folder.join(text_of(&git).unwrap_or_default().trim_start_matches("gitdir:").trim());
    Some(text_of(&own.join("commondir")).map_or_else(|| own.clone(), |common| own.join(common.trim())))
}

/// `core.ignoreCase`, which git sets when it makes a repository on such a file system.
fn folds_case(git: &Path) -> bool {
    let config = text_of(&git.join("config")).unwrap_or_default().to_lowercase();
    config.lines().any(|line| line.split_whitespace().collect::<String>() == "ignorecase=true")
}

/// A pattern that is malformed matches nothing, as in git.
fn patterns(folder: &Path, file: &Path, folds_case: bool) -> Option<Gitignore> {
    let text = text_of(file)?;
    let mut list = GitignoreBuilder::new(folder);
    list.allow_unclosed_class(false).case_insensitive(folds_case).ok()?;
    for line in text.lines() {
        _ = list.add_line(Some(file.to_owned()), &as_glob(line));
    }
    list.build().ok()
}

/// For git, braces are plain characters, and a bracket may hold a named class.
fn as_glob(pattern: &str) -> String {
    const CLASSES: [(&str, &str); 7] = [
        ("[:alpha:]", "a-zA-Z"),
        ("[:alnum:]", "a-zA-Z0-9"),
        ("[:digit:]", "0-9"),
        ("[:xdigit:]", "0-9a-fA-F"),
        ("[:lower:]", "a-z"),
        ("[:upper:]", "A-Z"),
        ("[:space:]", " \t"),
    ];
    let pattern =
        CLASSES.iter().fold(pattern.to_owned(), |pattern, (name, range)| pattern.replace(name, range));
    let (mut glob, mut is_escaped) = (String::new(), false);
    for char in pattern.chars() {
        glob.extend((matches!(char, '{' | '}') && !is_escaped).then_some('\\').into_iter().chain([char]));
        is_escaped = char == '\\' && !is_escaped;
    }
    glob
}

/// Whether it is the package that a migration adds, or a file of it. The project does not run without them.
fn is_compat(path: &Path, is_folder: bool) -> bool {
    let folder = if is_folder { Some(path) } else { path.parent().filter(|_| !is_hidden(path)) };
    folder.is_some_and(|folder| folder.ends_with("compat") && is_package(folder))
}

pub(super) fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// `target` is also a fine name for a package, so it takes more than the name.
pub(super) fn is_built(folder: &Path) -> bool {
    const LEFT_BY_BUILDS: [&str; 5] =
        ["CACHEDIR.TAG", "maven-status", "eo-foreign.csv", "eo-foreign.json", "generated-sources"];
    if !folder.ends_with("target") {
        return folder.ends_with("node_modules");
    }
    LEFT_BY_BUILDS.iter().any(|name| folder.join(name).exists())
        || folder.parent().is_some_and(is_marked) && !is_package(folder)
}

/// Whether one of the first sources in `folder` declares a package that the way to it spells.
fn is_package(folder: &Path) -> bool {
    sources_in(folder, 256).any(|path| {
        let way = path.parent().and_then(|inner| inner.strip_prefix(folder.parent()?).ok());
        let text = read_source(&path).ok().and_then(Result::ok).unwrap_or_default();
        package_of(&text)
            .zip(way)
            .is_some_and(|(name, way)| name.split('.').collect::<PathBuf>().ends_with(way))
    })
}

/// The sources among the first entries at or under a path.
pub(super) fn sources_in(path: &Path, entries: usize) -> impl Iterator<Item = PathBuf> {
    let entries = WalkDir::new(path).into_iter().take(entries).flatten();
    entries.map(walkdir::DirEntry::into_path).filter(|path| is_source(path))
}
