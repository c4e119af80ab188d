//! The files that a command was given, and how to name them to the user.

use std::path::{Path, PathBuf};

use eo_analysis::{Database, File, Origin};

use crate::{Status, report};

pub struct Inputs {
    pub files: Vec<File>,
    /// [`Status::Unusable`] when something could not be read, which has been reported.
    pub status: Status,
    pub paths: Paths,
}

/// Spells paths as the user did.
pub struct Paths {
    /// The arguments that were absolute.
    given: Vec<PathBuf>,
    current: PathBuf,
}

impl Inputs {
    /// Loads `paths`, or the current folder when there are none.
    pub fn load(db: &mut Database, paths: &[PathBuf]) -> Inputs {
        let here = [PathBuf::from(".")];
        let loaded = db.load(if paths.is_empty() { &here[..] } else { paths });
        let paths = Paths::new(paths);
        for (path, error) in &loaded.unreadable {
            report::complain(format_args!("cannot read {}: {error}", paths.show(path)));
        }
        let status = if loaded.unreadable.is_empty() { Status::Fine } else { Status::Unusable };
        Inputs { files: loaded.files, status, paths }
    }
}

impl Paths {
    pub fn new(given: &[PathBuf]) -> Paths {
        let absolute = given.iter().filter(|path| path.is_absolute());
        Paths { given: absolute.cloned().collect(), current: std::env::current_dir().unwrap_or_default() }
    }

    /// In full under an absolute argument, and otherwise from the current folder.
    pub fn show(&self, path: &Path) -> String {
        if !path.is_absolute() || self.given.iter().any(|full| path.starts_with(full)) {
            return path.display().to_string();
        }
        let mut shared = self.current.ancestors().enumerate().filter(|(_, folder)| folder.parent().is_some());
        let relative = shared.find_map(|(ups, folder)| {
            Some(PathBuf::from("../".repeat(ups)).join(path.strip_prefix(folder).ok()?))
        });
        relative.as_deref().unwrap_or(path).display().to_string()
    }

    pub fn show_file(&self, db: &Database, file: File) -> String {
        match file.origin(db) {
            Origin::BuiltIn => format!("<library>/{}", file.path(db).display()),
            _ => self.show(file.path(db)),
        }
    }
}
