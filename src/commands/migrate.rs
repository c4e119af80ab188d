//! `eo migrate`

mod journal;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use eo_analysis::{Database, File, VersionSource};
use eo_eval::Limits;
use eo_migrate::{Change, Migration, Remark};
use eo_syntax::Version;
use similar::TextDiff;

use self::journal::Journal;
use crate::inputs::{Inputs, Paths};
use crate::report::{self, count, printable};
use crate::{Common, Status};

#[derive(Args)]
pub struct Arguments {
    /// Files and folders; the whole project of each is migrated [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The version to move to
    #[arg(long, value_name = "X.Y.Z|latest")]
    to: Version,
    /// Write nothing; list the files that would change
    #[arg(long)]
    check: bool,
    /// Write nothing; show the changes
    #[arg(long)]
    diff: bool,
}

pub fn run(arguments: &Arguments, common: &Common) -> io::Result<Status> {
    let mut db = Database::new(common.overrides());
    let Some(Inputs { files, mut status, paths }) = Inputs::load(&mut db, &arguments.paths) else {
        return Ok(Status::Unusable);
    };
    if status == Status::Unusable {
        return Ok(status);
    }
    let projects: BTreeMap<PathBuf, File> =
        files.iter().map(|&file| (file.project_root(&db).to_owned(), file)).collect();
    for (root, file) in projects {
        let left = Journal::find(&root)?;
        let is_new = left.is_none();
        let journal = match left {
            Some(left) if left.to == arguments.to.to_string() => left,
            Some(left) => {
                let (folder, to) = (paths.show(&root), left.to);
                return Err(io::Error::other(format!(
                    "a migration of {folder} was cut short; finish it with `--to {to}`"
                )));
            }
            None => {
                let migration = match common.dialect.is_some() && is_pinned_to(file.path(&db), arguments.to) {
                    true => Migration::default(),
                    false => plan(&db, file, arguments.to, &paths)?,
                };
                let report = describe(&migration, &paths);
                Journal::new(
                    &root,
                    arguments.to.to_string(),
                    &migration.changes,
                    report,
                    migration.leftovers.is_empty(),
                )
            }
        };
        status = status.max(carry_out(&journal, &root, is_new, arguments, &paths)?);
    }
    Ok(status)
}

fn plan(db: &Database, file: File, to: Version, paths: &Paths) -> io::Result<Migration> {
    report::doubt::of_files(db, file.project_files(db), paths);
    eo_migrate::migrate(db, file, to, &Limits::sandbox()).map_err(io::Error::other)
}

/// `--dialect` says where a migration starts, so after it the project's own pin is what counts.
fn is_pinned_to(path: &Path, to: Version) -> bool {
    let mut db = Database::default();
    let files = db.load(&[path]).files;
    files.iter().all(|file| {
        matches!(file.version_source(&db), VersionSource::File(_)) && file.dialect(&db).version == to
    })
}

fn carry_out(
    journal: &Journal,
    root: &Path,
    is_new: bool,
    arguments: &Arguments,
    paths: &Paths,
) -> io::Result<Status> {
    let (changes, to, is_dry) = (journal.pending(root), arguments.to, arguments.check || arguments.diff);
    if !is_dry && (!changes.is_empty() || !is_new) {
        if is_new {
            journal.save(root)?;
        }
        journal.finish(root)?;
    }
    let summary = match (changes.len(), is_dry) {
        (0, _) => format!("No file of {} needs a change for EO {to}", paths.show(root)),
        (files, true) => format!("{} would change for EO {to}", count(files, "file")),
        (files, false) => format!("Migrated {} to EO {to}", count(files, "file")),
    };
    let listing = changes.iter().filter(|_| is_dry).map(|change| listed(change, arguments.diff, paths));
    // A closed pipe must not turn what is left to do into a success.
    _ = io::stdout().write_all(listing.collect::<String>().as_bytes());
    _ = writeln!(io::stderr(), "{}{summary}", printable(&journal.report));
    let is_fine = journal.is_complete && (!is_dry || changes.is_empty());
    Ok(if is_fine { Status::Fine } else { Status::Failed })
}

fn listed(change: &Change, as_diff: bool, paths: &Paths) -> String {
    let path = paths.show(&change.path);
    if !as_diff {
        return path + "\n";
    }
    let diff = TextDiff::from_lines(change.old.as_deref().unwrap_or_default(), &change.new);
    diff.unified_diff().header(if change.old.is_some() { &path } else { "/dev/null" }, &path).to_string()
}

fn describe(migration: &Migration, paths: &Paths) -> String {
    let entry = |kind: &str, remark: &Remark| {
        let place = format!("{}:{}:{}", paths.show(&remark.path), remark.line, remark.column);
        let text = if remark.is_in_result { " (of the new text)" } else { "" };
        let advice = remark.advice.as_ref().map(|advice| format!("  to do: {advice}\n")).unwrap_or_default();
        format!("{place}{text}: {kind}{}\n{advice}", remark.reason)
    };
    let mut text: String = migration.notes.iter().map(|note| entry("note: ", note)).collect();
    text.extend(migration.leftovers.iter().map(|leftover| entry("", leftover)));
    let proof = migration.proof;
    if proof.tests + proof.programs > 0 {
        let (tests, programs) = (count(proof.tests, "test"), count(proof.programs, "program"));
        text += &format!("Ran {tests} and {programs} before and after: {} changed", proof.changed);
        if proof.tests > 0 {
            text += &format!("; {} passed before, {} now", proof.passed_before, proof.passed_after);
        }
        if proof.unproved > 0 {
            text += &format!("; {} prove nothing in the sandbox", proof.unproved);
        }
        text += "\n";
    }
    if !migration.leftovers.is_empty() {
        text += &format!("{} left to do by hand\n", count(migration.leftovers.len(), "thing"));
    }
    text
}
