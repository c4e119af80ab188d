//! The other projects whose objects a project uses. Finding them reads only the disk; `fetch` fills the cache.

mod fetch;
mod lock;

use std::path::{Path, PathBuf};

use eo_syntax::{Severity, Version};

pub use self::fetch::{Fetching, Update, fetch_dependencies};
use self::lock::Lock;
use super::discover::{Scan, is_marked, marked_root};
use super::paths::{absolute, real};
use super::pin::Reader;
use crate::database::Db;
use crate::diagnostic::Notice;
use crate::file::{File, Origin, Project};
use crate::globals::exports;
use crate::settings::{DependencySource, Overrides, Requirement};

/// The code of the notice that a fetch mends.
pub const UNFETCHED: &str = "unfetched-dependency";
const BROKEN: &str = "broken-dependency";

/// A dependency of a project, or of another of its dependencies.
#[derive(Clone)]
pub(super) struct Dependency {
    pub folder: PathBuf,
    /// It lies in the cache, where nothing changes.
    pub is_fetched: bool,
    /// The names that lead to it from the project, for messages.
    way: String,
    /// The line of the project's own `eo.toml` that it comes through.
    first: Requirement,
    source: DependencySource,
    commit: Option<String>,
    version: Option<Version>,
}

/// What a project depends on, as far as it has been found.
#[derive(Clone, Default)]
pub(super) struct Dependencies {
    /// The `eo.toml` that names them.
    pub settings: PathBuf,
    pub all: Vec<Dependency>,
    pub problem: Option<Notice>,
}

/// The code and the message of a notice.
type Problem = (&'static str, String);

/// Gives the commit of a dependency in git, once that is in the cache. It gets the name, and the folder that a
/// relative URL starts from.
type Locate<'a> = dyn FnMut(&str, &DependencySource, &Path) -> Result<String, Problem> + 'a;

struct Search<'a> {
    found: Vec<Dependency>,
    /// The folders on the way to the one that is being read, the project's own first.
    open: Vec<PathBuf>,
    reader: &'a mut Reader,
    locate: &'a mut Locate<'a>,
}

impl Dependencies {
    /// Those of `eo.toml` at `settings`, at the commits of its lock.
    pub fn of(settings: &Path, requirements: &[Requirement], reader: &mut Reader) -> Dependencies {
        if requirements.is_empty() {
            return Dependencies::default();
        }
        let lock = match Lock::beside(settings, reader) {
            Ok(lock) => lock,
            Err(notice) => return Dependencies { problem: Some(notice), ..Dependencies::default() },
        };
        Dependencies::search(settings, requirements, reader, &mut |_, source, _| {
            let commit = lock.commit_of(source).filter(|commit| fetch::checkout(commit).is_dir());
            commit.map(str::to_owned).ok_or((UNFETCHED, "has not been fetched; `eo check` fetches it".into()))
        })
    }

    fn search<'a>(
        settings: &Path,
        requirements: &[Requirement],
        reader: &'a mut Reader,
        locate: &'a mut Locate<'a>,
    ) -> Dependencies {
        let home = settings.parent().unwrap_or(settings);
        let mut search = Search { found: Vec::new(), open: vec![real(home)], reader, locate };
        let problem = requirements.iter().find_map(|first| {
            let (code, message) = search.visit(first, first, home, "").err()?;
            Some(notice(settings, first, code, message))
        });
        Dependencies { settings: settings.to_owned(), all: search.found, problem }
    }

    /// The sources that they offer. A dependency keeps its Maven tests and its own program to itself.
    pub fn sources(&self) -> Vec<PathBuf> {
        let of = |dependency: &Dependency| {
            let is_private = |path: &Path| {
                let inner = path.strip_prefix(&dependency.folder).unwrap_or(path);
                inner.starts_with("src/test") || ["app.eo", "main.eo"].iter().any(|it| inner == Path::new(it))
            };
            Scan::project(&dependency.folder)
                .sources
                .into_iter()
                .filter(|path| !is_private(path))
                .collect::<Vec<_>>()
        };
        self.all.iter().flat_map(of).collect()
    }

    pub fn holding(&self, path: &Path) -> Option<&Dependency> {
        self.all.iter().filter(|it| path.starts_with(&it.folder)).max_by_key(|it| it.folder.as_os_str().len())
    }

    /// The first thing that keeps them from being used in `project`.
    pub fn notice(&self, db: &dyn Db, project: Project) -> Option<Notice> {
        let broken =
            |dependency: &Dependency, message| notice(&self.settings, &dependency.first, BROKEN, message);
        let misfit = || {
            let own = project.files(db).first().filter(|_| !self.all.is_empty())?.dialect(db).version;
            let (dependency, theirs) =
                self.all.iter().find_map(|it| Some((it, it.version.filter(|&it| !it.serves(own))?)))?;
            let way = &dependency.way;
            Some(broken(
                dependency,
                format!(
                    "`{way}` is written for EO {theirs}, which cannot be mixed with this project's {own}"
                ),
            ))
        };
        let twice = || {
            let (path, [one, other]) = first_clash(db, project).as_ref().filter(|_| !self.all.is_empty())?;
            let provider =
                |file: &File| self.holding(file.path(db)).filter(|_| file.origin(db) == Origin::Dependency);
            let side = |file: &File| match provider(file) {
                Some(it) => format!(
                    "`{}` in {}",
                    it.way,
                    file.path(db).strip_prefix(&it.folder).unwrap_or(file.path(db)).display()
                ),
                None => format!(
                    "this project in {}",
                    file.path(db).strip_prefix(project.root(db)).unwrap_or(file.path(db)).display()
                ),
            };
            Some(broken(
                provider(other)?,
                format!("`{path}` is provided twice: by {}, and by {}", side(one), side(other)),
            ))
        };
        self.problem.clone().or_else(misfit).or_else(twice)
    }
}

fn notice(settings: &Path, at: &Requirement, code: &'static str, message: String) -> Notice {
    Notice {
        path: settings.to_owned(),
        line: at.line,
        column: at.column,
        code,
        severity: Severity::Error,
        message,
    }
}

/// An object that a dependency defines, and the project or another dependency defines otherwise.
#[salsa::tracked]
fn first_clash(db: &dyn Db, project: Project) -> Option<(eo_syntax::Name, [File; 2])> {
    let is_borrowed = |file: &&File| file.origin(db) == Origin::Dependency;
    project.pulled(db).iter().find(is_borrowed)?;
    let mut providers = rustc_hash::FxHashMap::default();
    for &file in project.files(db).iter().chain(project.pulled(db).iter().filter(is_borrowed)) {
        for path in exports(db, file.0)
            .iter()
            .filter(|_| !file.text(db).lines().any(|it| it == "+junit" || it == "+tests"))
        {
            let first: File = *providers.entry(path).or_insert(file);
            // Two projects may both hold one helper of a migration.
            if is_borrowed(&&file) && first.text(db) != file.text(db) {
                return Some((path.clone(), [first, file]));
            }
        }
    }
    None
}

impl Search<'_> {
    /// Finds a dependency of the project in the folder `from`, to which `way` leads, and then its own.
    fn visit(
        &mut self,
        first: &Requirement,
        wanted: &Requirement,
        from: &Path,
        way: &str,
    ) -> Result<(), Problem> {
        let Requirement { name, source, .. } = wanted;
        let way = if way.is_empty() { name.clone() } else { format!("{way} → {name}") };
        let broken = |reason: String| Err((BROKEN, format!("`{way}` {reason}")));
        let (folder, commit) = match &source.path {
            Some(path) => (absolute(&from.join(path)), None),
            None => {
                let commit = (self.locate)(name, source, from)
                    .map_err(|(code, why)| (code, format!("`{way}` {why}")))?;
                (fetch::checkout(&commit), Some(commit))
            }
        };
        let (place, path) = (real(&folder), source.path.as_deref().unwrap_or_default());
        let checkout = fetch::checkout_around(from);
        if !self.reader.exists(&folder) || !folder.is_dir() {
            return broken(format!("is not there: {} has no folder {path}", from.display()));
        } else if commit.is_none() && checkout.is_some_and(|checkout| !place.starts_with(real(checkout))) {
            return broken(format!("has the path {path}, which leads out of the repository that names it"));
        } else if let Some(start) = self.open.iter().position(|open| *open == place) {
            let target =
                way.split(" → ").take(start).last().map_or("this project".into(), |it| format!("`{it}`"));
            return broken(format!("is a cycle: it leads back to {target}"));
        } else if !is_marked(&folder)
            && marked_root(&folder).is_some_and(|root| self.open.contains(&real(&root)))
        {
            return broken(format!("is a part of the project that names it; give {path} an eo.toml"));
        }
        let address = |it: &DependencySource| {
            Some(it.git.as_ref()?.trim_end_matches('/').trim_end_matches(".git").to_owned())
        };
        let is_rival = |it: &&Dependency| {
            commit.is_some() && address(&it.source) == address(source) && it.commit != commit
        };
        if let Some(rival) = self.found.iter().find(is_rival) {
            let [one, other] = [&commit, &rival.commit].map(|it| &it.as_deref().unwrap_or_default()[..10]);
            let (theirs, asked) = (&rival.way, &rival.source);
            return broken(format!(
                "is {source} at {one}, but `{theirs}` is {asked} at {other}; a project takes one commit of each"
            ));
        }
        if self.found.iter().any(|it| real(&it.folder) == place) {
            return Ok(());
        }
        let mut own = Reader::default();
        let (settings, _) = own.settings(&folder, &[], &Overrides::default());
        self.reader.consulted.append(&mut own.consulted);
        if let Some(wrong) = own.error() {
            return broken(format!("has wrong settings: {wrong}"));
        }
        let (is_fetched, version) = (commit.is_some() || checkout.is_some(), settings.dialect);
        let (first, source) = (first.clone(), source.clone());
        self.found.push(Dependency {
            folder: folder.clone(),
            is_fetched,
            way: way.clone(),
            first: first.clone(),
            source,
            commit,
            version,
        });
        // Settings that it only inherits from above name the dependencies of another.
        let requirements = if folder.join("eo.toml").exists() { settings.dependencies } else { Vec::new() };
        self.open.push(place);
        requirements.iter().try_for_each(|next| self.visit(&first, next, &folder, &way))?;
        self.open.pop();
        Ok(())
    }
}
