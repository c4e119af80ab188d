//! `eo add`

use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use clap::{ArgGroup, Args};
use eo_analysis::{Database, DependencySource};

use crate::inputs::{Paths, announce, fetch_missing, settings_are_usable};
use crate::{Common, Status, files};

#[derive(Args)]
#[command(group(ArgGroup::new("source").required(true)))]
pub struct Arguments {
    /// What eo.toml and messages call it
    name: String,
    /// The folder of another project
    #[arg(long, value_name = "DIR", group = "source")]
    path: Option<PathBuf>,
    /// A repository; its default branch, unless a tag, a branch or a commit is named
    #[arg(long, value_name = "URL", group = "source")]
    git: Option<String>,
    #[arg(long, group = "ref", conflicts_with = "path")]
    tag: Option<String>,
    #[arg(long, group = "ref", conflicts_with = "path")]
    branch: Option<String>,
    #[arg(long, value_name = "COMMIT", group = "ref", conflicts_with = "path")]
    rev: Option<String>,
}

pub fn run(arguments: &Arguments, common: &Common) -> io::Result<Status> {
    let settings = Database::settings_file(".".as_ref());
    let home = settings.parent().unwrap_or(&settings);
    let from_home =
        |path: &Path| io::Result::Ok(way_from(home, path)?.display().to_string().replace('\\', "/"));
    let Arguments { name, path, git, tag, branch, rev } = arguments;
    let url = |url: &String| if Path::new(url).is_dir() { from_home(url.as_ref()) } else { Ok(url.clone()) };
    let source = DependencySource {
        path: path.as_deref().map(from_home).transpose()?,
        git: git.as_ref().map(url).transpose()?,
        tag: tag.clone(),
        branch: branch.clone(),
        rev: rev.clone(),
    };
    let kept = [&settings, &settings.with_file_name("eo.lock")].map(|path| (path.clone(), text_of(path)));
    let old = kept[0].1.as_deref();
    if settings.exists() && old.is_none() {
        return Err(io::Error::other(format!("cannot read {}", settings.display())));
    }
    put(&settings, Some(&source.added_to(name, old.unwrap_or_default()).map_err(io::Error::other)?))?;
    let (mut db, paths) = (Database::new(common.overrides()), Paths::new(&[]));
    db.open_document(&home.join("<add>"), "");
    if fetch_missing(&mut db, &paths) && settings_are_usable(&db, &paths) {
        announce(&format!("Added {name} = {source}"));
        return Ok(Status::Fine);
    }
    kept.iter().try_for_each(|(path, text)| put(path, text.as_deref()))?;
    Err(io::Error::other(format!("`{name}` was not added")))
}

fn text_of(path: &Path) -> Option<String> {
    Some(eo_syntax::decode_build_file(&fs::read(path).ok()?).0)
}

/// Gives a file that text, or with none takes it away.
fn put(path: &Path, text: Option<&str>) -> io::Result<()> {
    let written = match (text_of(path), text) {
        (old, new) if old.as_deref() == new => Ok(()),
        (Some(old), Some(new)) => files::replace_text(path, &old, new),
        (None, Some(new)) => files::create(path, new.as_bytes()),
        (old, None) => files::remove(path, &old.unwrap_or_default()),
    };
    written.map_err(|error| io::Error::other(format!("cannot write {}: {error}", path.display())))
}

/// A path that was given from the current folder, as it is from `home` above that.
fn way_from(home: &Path, path: &Path) -> io::Result<PathBuf> {
    let mut way = std::env::current_dir()?.strip_prefix(home).map(Path::to_owned).unwrap_or_default();
    for part in path.components().filter(|&part| part != Component::CurDir) {
        if part != Component::ParentDir || way.ends_with("..") || !way.pop() {
            way.push(part);
        }
    }
    Ok(if way.as_os_str().is_empty() { ".".into() } else { way })
}
