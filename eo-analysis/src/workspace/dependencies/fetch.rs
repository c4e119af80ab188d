//! Brings dependencies into the cache with the user's own `git`, and keeps the lock.
//!
//! The cache has a folder for each commit. One is made aside and then renamed, so it is whole or absent.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fs, str};

use super::lock::{Entry, Lock, is_commit};
use super::{BROKEN, Dependencies};
use crate::diagnostic::Notice;
use crate::settings::{DependencySource, Overrides};
use crate::workspace::pin::Reader;

#[derive(Default)]
pub struct Fetching<'a> {
    /// The lock must stay as it is.
    pub is_locked: bool,
    pub update: Update<'a>,
    /// Git may show its progress, and ask for a password.
    pub has_terminal: bool,
}

/// Which dependencies leave the commits of the lock.
#[derive(Default, Clone, Copy)]
pub enum Update<'a> {
    #[default]
    None,
    One(&'a str),
    All,
}

fn checkouts() -> PathBuf {
    crate::library::cache_folder().join("git")
}

pub(super) fn checkout(commit: &str) -> PathBuf {
    checkouts().join(commit)
}

/// The folder of the commit that holds `path`, if that is in the cache.
pub(super) fn checkout_around(path: &Path) -> Option<&Path> {
    let all = checkouts();
    path.ancestors().find(|folder| folder.parent() == Some(&all))
}

/// Fetches what the `eo.toml` at `settings` needs and the cache lacks, and writes the lock. `tell` gets a line for
/// each thing that is done.
pub fn fetch_dependencies(
    settings: &Path,
    how: &Fetching<'_>,
    tell: &mut dyn FnMut(&str),
) -> Result<(), Notice> {
    let mut reader = Reader::default();
    let requirements =
        reader.settings(settings.parent().unwrap_or(settings), &[], &Overrides::default()).0.dependencies;
    reader.error().cloned().map_or(Ok(()), Err)?;
    let path = Lock::path(settings);
    let failed = |message| Notice {
        path: settings.to_owned(),
        line: 1,
        column: 1,
        code: BROKEN,
        severity: eo_syntax::Severity::Error,
        message,
    };
    let old = Lock::beside(settings, &mut reader).or_else(|wrong| {
        if matches!(how.update, Update::All) && !how.is_locked { Ok(Lock::default()) } else { Err(wrong) }
    })?;
    let mut new = Lock::default();
    let found = Dependencies::search(settings, &requirements, &mut reader, &mut |name, source, from| {
        let moves = matches!(how.update, Update::All) || matches!(how.update, Update::One(it) if it == name);
        let known = new.commit_of(source).or(old.commit_of(source).filter(|_| !moves));
        let commit = match known {
            Some(commit) if checkout(commit).is_dir() => commit.to_owned(),
            None if how.is_locked => {
                return Err((
                    BROKEN,
                    "is not in eo.lock as it is, and --locked forbids changing that".into(),
                ));
            }
            _ => {
                tell(&format!("Fetching {name} {source}"));
                fetch(source, known, from, how.has_terminal)
                    .map_err(|why| (BROKEN, format!("cannot be fetched from {source}: {why}")))?
            }
        };
        if let Some(before) = old.commit_of(source).filter(|&it| it != commit && known.is_none()) {
            tell(&format!("Moved {name} from {} to {}", &before[..10], &commit[..10]));
        }
        new.entries.push(Entry { name: name.into(), source: source.clone(), commit: commit.clone() });
        Ok(commit)
    });
    if let Some(problem) = found.problem {
        return Err(problem);
    }
    if let Update::One(name) = how.update
        && found.all.iter().all(|it| it.way.rsplit(" → ").next() != Some(name))
    {
        return Err(failed(format!("there is no dependency `{name}`")));
    }
    new.entries.sort();
    new.entries.dedup();
    let is_anew = matches!(how.update, Update::All) && path.exists() && !how.is_locked;
    if new == old && !is_anew {
        return Ok(());
    } else if how.is_locked {
        return Err(failed(
            "eo.lock has what eo.toml no longer asks for, and --locked forbids changing it".into(),
        ));
    }
    write_whole(&path, &new.text())
        .map_err(|error| failed(format!("cannot write {}: {error}", path.display())))
}

fn write_whole(path: &Path, text: &str) -> io::Result<()> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.prefix(".eo-").tempfile_in(path.parent().unwrap_or(path))?;
    file.write_all(text.as_bytes())?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}

/// Puts the commit that is `locked`, or else the one that `source` names now, into the cache.
fn fetch(
    source: &DependencySource,
    locked: Option<&str>,
    from: &Path,
    has_terminal: bool,
) -> Result<String, String> {
    let unwritable = |error: io::Error| format!("cannot write into {}: {error}", checkouts().display());
    fs::create_dir_all(checkouts()).map_err(unwritable)?;
    let aside = tempfile::Builder::new().prefix(".fetch-").tempdir_in(checkouts()).map_err(unwritable)?;
    let (git, tree) =
        (Git { folder: aside.path().join("git"), from, has_terminal }, aside.path().join("tree"));
    git.run(&["init", "--quiet", "--bare", "--template="])?;
    let url = source.git.as_deref().unwrap_or_default();
    let commit = match locked.or(source.rev.as_deref()) {
        Some(hash) => {
            git.fetch(url, &["+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*"])?;
            // A server may still have a commit that no branch leads to.
            let asked_for = || git.fetch(url, &[hash]).ok().and_then(|()| git.commit(hash));
            let is_it = |commit: &String| commit.starts_with(&hash.to_lowercase());
            let advice = if locked.is_some() { "; `eo update` moves the lock" } else { "" };
            git.commit(hash)
                .or_else(asked_for)
                .filter(is_it)
                .ok_or(format!("it has no commit {hash}{advice}"))?
        }
        None => {
            let tag = source.tag.as_ref().map(|tag| format!("refs/tags/{tag}"));
            let name =
                tag.or(source.branch.as_ref().map(|it| format!("refs/heads/{it}"))).unwrap_or("HEAD".into());
            git.fetch(url, &[&format!("+{name}:refs/wanted")])?;
            git.commit("refs/wanted").ok_or(format!("{name} is no commit"))?
        }
    };
    // An empty `.git` makes the folder a project of its own, whatever lies above the cache.
    fs::create_dir_all(tree.join(".git")).map_err(unwritable)?;
    let mut unpack = git.command();
    let plain = ["core.autocrlf=false", "core.eol=lf", "core.symlinks=false", "core.bare=false"];
    unpack.args(plain.iter().flat_map(|it| ["-c", it])).env("GIT_WORK_TREE", &tree);
    git.finish(unpack.args(["read-tree", "-u", "--reset", &commit]))?;
    for entry in walkdir::WalkDir::new(&tree).into_iter().flatten().filter(|it| it.file_type().is_file()) {
        let mut permissions = fs::metadata(entry.path()).map_err(unwritable)?.permissions();
        permissions.set_readonly(true);
        fs::set_permissions(entry.path(), permissions).map_err(unwritable)?;
    }
    // Another fetch may have been quicker.
    match fs::rename(&tree, checkout(&commit)) {
        Err(error) if !checkout(&commit).is_dir() => Err(unwritable(error)),
        _ => Ok(commit),
    }
}

struct Git<'a> {
    /// The repository to fetch into.
    folder: PathBuf,
    /// Where a relative URL starts from.
    from: &'a Path,
    has_terminal: bool,
}

impl Git<'_> {
    fn command(&self) -> Command {
        let mut git = Command::new("git");
        // A hook of git that calls eo passes these on for its own repository.
        for variable in
            ["GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY", "GIT_COMMON_DIR", "GIT_NAMESPACE"]
        {
            git.env_remove(variable);
        }
        git.envs((!self.has_terminal).then_some(("GIT_TERMINAL_PROMPT", "0")));
        git.env("GIT_DIR", &self.folder).current_dir(self.from).stdin(Stdio::null());
        git.args(["-c", "protocol.ext.allow=never", "-c", "gc.auto=0", "-c", "maintenance.auto=false"]);
        git
    }

    /// Gives its output, or what it has complained of.
    fn finish(&self, git: &mut Command) -> Result<String, String> {
        let output = git.output().map_err(|error| format!("git cannot be started: {error}"))?;
        let said = String::from_utf8_lossy(&output.stderr);
        let reason = said.lines().find_map(|line| line.strip_prefix("fatal: ")).or(said.lines().last());
        match output.status.success() {
            true => Ok(str::from_utf8(&output.stdout).unwrap_or_default().trim().to_owned()),
            false => Err(reason.map_or("git has failed".into(), |reason| format!("git says: {reason}"))),
        }
    }

    fn run(&self, arguments: &[&str]) -> Result<String, String> {
        self.finish(self.command().args(arguments))
    }

    fn fetch(&self, url: &str, refs: &[&str]) -> Result<(), String> {
        let mut git = self.command();
        git.args(["fetch", "--no-tags", "--no-recurse-submodules"]);
        if self.has_terminal {
            git.arg("--progress").stderr(Stdio::inherit());
        }
        self.finish(git.args(["--", url]).args(refs)).map(drop)
    }

    fn commit(&self, name: &str) -> Option<String> {
        self.run(&["rev-parse", "--verify", "--quiet", &format!("{name}^{{commit}}")])
            .ok()
            .filter(|it| is_commit(it))
    }
}
