//! Tells which version a run took, when that was a guess and another would run the code differently,
//! and which of the project's objects it leaves aside.

use std::collections::{HashMap, HashSet, VecDeque};
use std::io::Write;

use eo_analysis::{Database, File};
use eo_eval::Runnable;
use eo_syntax::{Doubt, Kind, Severity};

use crate::inputs::Paths;

/// Tells of the first doubt in these files, or in the files of their projects that they name.
pub fn of_files(db: &Database, files: &[File], paths: &Paths) {
    let mut roots = HashSet::new();
    files.iter().filter(|file| roots.insert(file.project_root(db))).for_each(|&file| of_replaced(db, file));
    let mut pending: VecDeque<File> =
        files.iter().copied().filter(|file| file.settings(db).dialect.is_none()).collect();
    let mut seen: HashSet<File> = pending.iter().copied().collect();
    let mut projects = HashMap::new();
    while let Some(file) = pending.pop_front() {
        if let Some(doubt) = file.dialect(db).doubt(file.tree(db)) {
            let place =
                format!("{}:{}: ", paths.show_file(db, file), file.lines(db).line(doubt.range.start()) + 1);
            return tell(&place, &doubt, &format!(", or `dialect = \"{}\"` in eo.toml", doubt.pin));
        }
        let unseen =
            projects.entry(file.project_root(db)).or_insert_with(|| by_name(db, file.project_files(db)));
        let words = file.tree(db).nodes().filter(|node| matches!(node.kind(), Kind::Name | Kind::MetaPart));
        let named = words.filter_map(|word| unseen.remove(word.text().rsplit('.').next()?));
        pending.extend(named.flatten().filter(|&other| seen.insert(other)));
    }
}

/// The same for an expression, which has no place.
pub fn of_expression(db: &Database, file: File) {
    if let Some(doubt) = file.dialect(db).doubt(file.tree(db)) {
        tell("", &doubt, "");
    }
}

fn of_replaced(db: &Database, file: File) {
    let replaced = Runnable::replaced_objects(db, file);
    if !replaced.is_empty() {
        let reason = "these objects of the project need Java, so the built-in ones run in their place";
        let message = format!("{reason}\n{}", replaced.join(", "));
        _ = writeln!(anstream::stderr(), "{}", super::text::headline(Severity::Warning, &message));
    }
}

/// Files by their stem, which is the name of their object.
fn by_name<'db>(db: &'db Database, files: &[File]) -> HashMap<&'db str, Vec<File>> {
    let mut named = HashMap::<_, Vec<_>>::new();
    for &file in files {
        let stem = file.path(db).file_stem().and_then(|stem| stem.to_str());
        named.entry(stem.unwrap_or_default()).or_default().push(file);
    }
    named
}

fn tell(place: &str, Doubt { difference, pin, .. }: &Doubt, other_way: &str) {
    let guess = format!("no version is pinned, so this runs as EO {pin}");
    let message = format!("{guess}\n{place}{difference}\npin a version with `--dialect {pin}`{other_way}");
    _ = writeln!(anstream::stderr(), "{}", super::text::headline(Severity::Warning, &message));
}
