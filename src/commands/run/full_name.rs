//! Finds an object of the project by its package and name.

use std::path::Path;

use eo_analysis::{Database, File};
use eo_eval::Runnable;

use crate::inputs::Paths;

/// The argument as a full name, unless it is a file or is spelled as a path.
pub fn of(argument: &Path) -> Option<&str> {
    let name = argument.to_str()?;
    let is_path = name.ends_with(".eo") || name.contains(['/', '\\']) || name.split('.').any(str::is_empty);
    (!is_path && (argument.is_dir() || !argument.exists())).then_some(name)
}

/// The one file that has the object: under the current folder, or else anywhere in its project.
pub fn find(db: &mut Database, name: &str, paths: &Paths) -> Result<File, String> {
    let mut files = db.load(&["."]).files;
    if !files.iter().any(|&file| defines(db, file, name)) {
        // A document in the current folder belongs to the project, even when that folder has no source.
        let visitor = db.open_document(Path::new("<run>"), "");
        files.extend(visitor.project_files(db).iter().filter(|&&file| file != visitor));
        files.sort_by_key(|file| file.path(db));
        files.dedup();
    }
    let found: Vec<File> = files.iter().copied().filter(|&file| defines(db, file, name)).collect();
    match found[..] {
        [file] => Ok(file),
        [] if Path::new(name).is_dir() => Err(format!("{name} is a folder; name the file to run")),
        [] => {
            Err(format!("`{name}` is no file, and no object of this project{}", programs(db, &files, name)))
        }
        _ => {
            let places: Vec<String> = found.iter().map(|&file| paths.show_file(db, file)).collect();
            Err(format!("`{name}` is defined in {}; name the file to run", places.join(" and in ")))
        }
    }
}

/// Whether `name` is that of a top-level object of the file, or of something inside one.
fn defines(db: &Database, file: File, name: &str) -> bool {
    let module = file.module(db);
    let inner = match module.package() {
        Some(package) => name.strip_prefix(package.as_str()).and_then(|rest| rest.strip_prefix('.')),
        None => Some(name),
    };
    let Some(top) = inner.and_then(|inner| inner.split('.').next()) else { return false };
    module.objects().iter().any(|&attr| module.attrs[attr].written_name().is_some_and(|own| own == top))
}

/// The end of a message that lists what can be run, with those of the same last name first.
fn programs(db: &Database, files: &[File], wanted: &str) -> String {
    const MOST: usize = 8;
    let mut names = Vec::new();
    for &file in files {
        let package = file.module(db).package().map(|package| format!("{package}.")).unwrap_or_default();
        names.extend(Runnable::programs_of(db, file).iter().map(|entry| format!("{package}{}", entry.name)));
    }
    names.sort_by_key(|name| name.rsplit('.').next() != wanted.rsplit('.').next());
    match names.len() {
        0 => String::new(),
        1..=MOST => format!("; it has {}", names.join(", ")),
        count => format!("; it has {} and {} more", names[..MOST].join(", "), count - MOST),
    }
}
