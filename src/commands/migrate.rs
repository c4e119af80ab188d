//! `eo migrate`

mod journal;

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use eo_analysis::{Database, File, Overrides, PinGroup, VersionSource};
use eo_migrate::{Change, Migration, Remark, Trial};
use eo_syntax::Version;
use similar::TextDiff;

use self::journal::{Journal, Source};
use crate::inputs::{Inputs, Paths, shown_skip};
use crate::report::{self, Finding, count, printable};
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
    /// What the programs read in their runs before and after; `-` is the standard input
    #[arg(long, value_name = "FILE")]
    stdin: Option<PathBuf>,
    /// Arguments for the programs in those runs
    #[arg(last = true, value_name = "ARG")]
    args: Vec<String>,
}

pub fn run(arguments: &Arguments, common: &Common) -> io::Result<Status> {
    let mut trial = Trial { args: arguments.args.clone(), ..Trial::default() };
    if let Some(path) = &arguments.stdin {
        let read = match path.to_str() {
            Some("-") => io::stdin().read_to_end(&mut trial.input),
            _ => fs::File::open(path).and_then(|mut file| file.read_to_end(&mut trial.input)),
        };
        read.map_err(|error| io::Error::other(format!("cannot read {}: {error}", path.display())))?;
    }
    Command { arguments, trial }.migrate(&arguments.paths, common.overrides())
}

struct Command<'a> {
    arguments: &'a Arguments,
    trial: Trial,
}

impl Command<'_> {
    fn migrate(&self, named: &[PathBuf], overrides: Overrides) -> io::Result<Status> {
        let (mut db, to) = (Database::new(overrides.clone()), self.arguments.to);
        let Some(Inputs { files, status: Status::Fine, paths }) = Inputs::load(&mut db, named) else {
            return Ok(Status::Unusable);
        };
        let mut status = Status::Fine;
        let mut projects: BTreeMap<PathBuf, File> =
            files.iter().map(|&file| (file.project_root(&db).to_owned(), file)).collect();
        while let Some((_, file)) = projects.pop_first() {
            let group = db.pin_group(file);
            let roots: Vec<&Path> = group.projects.iter().map(|file| file.project_root(&db)).collect();
            projects.retain(|root, _| !roots.contains(&&**root));
            if !is_readable(&db, &group, &paths) {
                return Ok(Status::Unusable);
            }
            let sources = group.projects.iter().flat_map(|file| file.project_files(&db));
            let sources: Vec<Source<'_>> = sources.map(|file| (file.path(&db), file.text(&db))).collect();
            let mut left =
                [&*group.home].into_iter().chain(roots).filter_map(|it| Journal::find(it).transpose());
            let outcome = match left.next().transpose()? {
                None => self.start(&db, &group, &sources, overrides.dialect, &paths)?,
                Some(left) if left.to != to.to_string() => {
                    let (folder, to) = (paths.show(&left.home), left.to);
                    let advice = format!("finish it with `--to {to}`");
                    return Err(io::Error::other(format!("a migration of {folder} was cut short; {advice}")));
                }
                Some(left) => match left.unplanned(&sources) {
                    Some(path) => {
                        let path = paths.show(&path);
                        report::warn(format_args!(
                            "{path} is not in the plan that was cut short, so the migration starts anew"
                        ));
                        self.start_anew(&left, file.path(&db), &overrides, &paths)?
                    }
                    None => self.carry_out(&left, false, &paths)?,
                },
            };
            status = status.max(outcome);
        }
        Ok(status)
    }

    fn start(
        &self,
        db: &Database,
        group: &PinGroup,
        sources: &[Source<'_>],
        from: Option<Version>,
        paths: &Paths,
    ) -> io::Result<Status> {
        let to = self.arguments.to;
        let mut migration = Migration::default();
        if from.is_none() || !is_pinned_to(group.projects[0].path(db), to) {
            group.projects.iter().for_each(|file| report::doubt::of_files(db, file.project_files(db), paths));
            migration =
                eo_migrate::migrate(db, &group.projects, to, &self.trial).map_err(io::Error::other)?;
        }
        if migration.is_blocked {
            let summary = format!(
                "Nothing was written: the pin of {} moves only with every source",
                paths.show(&group.home)
            );
            _ = writeln!(io::stderr(), "{}{summary}", printable(&describe(&migration, paths)));
            return Ok(Status::Failed);
        }
        if let Some((path, skip)) = group.ignored.first().filter(|_| !migration.changes.is_empty()) {
            let (path, others) = (paths.show(path), group.ignored.len() - 1);
            let others = if others > 0 {
                format!(", as would {}", count(others, "other file"))
            } else {
                String::new()
            };
            return Err(io::Error::other(format!(
                "{path} would stay unconverted under the new pin{others}: {}\n\
                 name it or its folder as a PATH too, or move it away, or give its folder an eo.toml",
                shown_skip(skip, paths)
            )));
        }
        let mut journal = Journal::new(&group.home, &migration.changes, sources);
        (journal.to, journal.from) = (to.to_string(), from.map(|it| it.to_string()));
        (journal.report, journal.is_complete) = (describe(&migration, paths), migration.leftovers.is_empty());
        self.carry_out(&journal, true, paths)
    }

    /// Takes back what a run that was cut short has written, and migrates the project of `file` as it is now.
    fn start_anew(
        &self,
        left: &Journal,
        file: &Path,
        overrides: &Overrides,
        paths: &Paths,
    ) -> io::Result<Status> {
        if self.is_dry() {
            return self.carry_out(left, false, paths);
        }
        left.undo()?;
        let is_inside = |path: &&PathBuf| {
            std::path::absolute(path).is_ok_and(|it| it.starts_with(&left.home) && it.exists())
        };
        let mut named: Vec<PathBuf> = self.arguments.paths.iter().filter(is_inside).cloned().collect();
        if named.is_empty() {
            named.push(if file.exists() { file } else { &left.home }.to_owned());
        }
        let mut overrides = overrides.clone();
        overrides.dialect = left.from.as_ref().and_then(|it| it.parse().ok()).or(overrides.dialect);
        self.migrate(&named, overrides)
    }

    fn is_dry(&self) -> bool {
        self.arguments.check || self.arguments.diff
    }

    fn carry_out(&self, journal: &Journal, is_new: bool, paths: &Paths) -> io::Result<Status> {
        let (changes, to, is_dry) = (journal.pending(), self.arguments.to, self.is_dry());
        if !is_dry && (!changes.is_empty() || !is_new) {
            if is_new {
                journal.save()?;
            }
            journal.finish()?;
        }
        let summary = match (changes.len(), is_dry) {
            (0, _) => format!("No file of {} needs a change for EO {to}", paths.show(&journal.home)),
            (files, true) => format!("{} would change for EO {to}", count(files, "file")),
            (files, false) => format!("Migrated {} to EO {to}", count(files, "file")),
        };
        let listing =
            changes.iter().filter(|_| is_dry).map(|change| listed(change, self.arguments.diff, paths));
        // A closed pipe must not turn what is left to do into a success.
        _ = io::stdout().write_all(listing.collect::<String>().as_bytes());
        _ = writeln!(io::stderr(), "{}{summary}", printable(&journal.report));
        let is_fine = journal.is_complete && (!is_dry || changes.is_empty());
        Ok(if is_fine { Status::Fine } else { Status::Failed })
    }
}

/// Reports what cannot be read of the projects that came along with the named ones.
fn is_readable(db: &Database, group: &PinGroup, paths: &Paths) -> bool {
    for (path, error) in &group.unreadable {
        report::complain(format_args!("cannot read {}, so nothing was written: {error}", paths.show(path)));
    }
    let wrong = group.projects.iter().find_map(|&file| db.wrong_setting(file));
    wrong.iter().for_each(|notice| report::show(&Finding::of_notice(paths, notice)));
    group.unreadable.is_empty() && wrong.is_none()
}

/// `--dialect` says where a migration starts, so after it the project's own pin is what counts.
fn is_pinned_to(path: &Path, to: Version) -> bool {
    let mut db = Database::default();
    let files = db.load(&[path]).files;
    files.iter().all(|file| {
        matches!(file.version_source(&db), VersionSource::File(_)) && file.dialect(&db).version == to
    })
}

fn listed(change: &Change, as_diff: bool, paths: &Paths) -> String {
    let path = paths.show(&change.path);
    if !as_diff {
        return path + "\n";
    }
    let [old, new] = [&change.old, &change.new].map(|text| text.as_deref().unwrap_or_default());
    let [from, into] =
        [&change.old, &change.new].map(|text| if text.is_some() { &*path } else { "/dev/null" });
    TextDiff::from_lines(old, new).unified_diff().header(from, into).to_string()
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
            text += &format!("; {} not compared", proof.unproved);
        }
        if proof.failing > 0 {
            text += "\nA program gets its arguments after `--`, and its input by `--stdin FILE`";
        }
        text += "\n";
    }
    if !migration.leftovers.is_empty() {
        text += &format!("{} left to do by hand\n", count(migration.leftovers.len(), "thing"));
    }
    text
}
