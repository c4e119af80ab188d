//! `eo fmt`

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use eo_analysis::{Category, Database, File};
use similar::TextDiff;

use crate::inputs::{Inputs, Paths, Piped, settings_are_usable};
use crate::report::{self, Finding};
use crate::{Common, Status, files};

#[derive(Args)]
pub struct Arguments {
    /// Files and folders, or `-` for standard input [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing; list the files that would change
    #[arg(long)]
    check: bool,
    /// Change nothing; show what would change
    #[arg(long)]
    diff: bool,
    /// Read standard input as this file of its project, which need not exist
    #[arg(long, value_name = "PATH")]
    stdin_filename: Option<PathBuf>,
}

enum Outcome {
    Unchanged,
    Changed(String),
    Refused(eo_fmt::Error),
    Unreadable,
    Unwritable(io::Error),
}

pub fn run(arguments: &Arguments, common: &Common) -> io::Result<Status> {
    let mut db = Database::new(common.overrides());
    let status = match Piped::read(&mut db, &arguments.paths, arguments.stdin_filename.as_deref())? {
        Some(piped) => filter(&db, piped, arguments),
        None => in_place(&mut db, arguments),
    };
    // Freeing a large database takes time, and the process is about to end.
    std::mem::forget(db);
    status
}

fn in_place(db: &mut Database, arguments: &Arguments) -> io::Result<Status> {
    let Some(Inputs { files, mut status, paths }) = Inputs::load(db, &arguments.paths) else {
        return Ok(Status::Unusable);
    };
    let outcomes = db.map_files(&files, |db, file| match format(db, file, true) {
        Outcome::Changed(text) if arguments.writes() => {
            match files::replace_text(file.path(db), file.text(db), &text) {
                Ok(()) => Outcome::Changed(text),
                Err(error) => Outcome::Unwritable(error),
            }
        }
        outcome => outcome,
    });
    let mut listing = String::new();
    for (&file, outcome) in files.iter().zip(&outcomes) {
        status = status.max(tell(db, &paths, file, outcome, arguments, &mut listing));
    }
    let changed = outcomes.iter().filter(|outcome| matches!(outcome, Outcome::Changed(_))).count();
    let unchanged = outcomes.iter().filter(|outcome| matches!(outcome, Outcome::Unchanged)).count();
    let skipped = match files.len() - changed - unchanged {
        0 => String::new(),
        skipped => format!(", {skipped} left alone"),
    };
    let status = write_out(listing.as_bytes(), status)?;
    let verb = if arguments.writes() { "formatted" } else { "would change" };
    let _ = writeln!(
        io::stderr(),
        "{} {verb}, {unchanged} already formatted{skipped}",
        report::count(changed, "file")
    );
    Ok(status)
}

/// What cannot be formatted is passed through, so that an editor's filter loses nothing.
fn filter(db: &Database, piped: Piped, arguments: &Arguments) -> io::Result<Status> {
    let Piped { file, paths, mut bytes, encoding } = piped;
    let mut listing = String::new();
    let mut status = Status::Unusable;
    if settings_are_usable(db, &paths) {
        let outcome = format(db, file, arguments.stdin_filename.is_some());
        status = tell(db, &paths, file, &outcome, arguments, &mut listing);
        if let Outcome::Changed(formatted) = outcome {
            bytes = encoding.encode(&formatted);
        }
    }
    write_out(if arguments.writes() { &bytes } else { listing.as_bytes() }, status)
}

impl Arguments {
    fn writes(&self) -> bool {
        !self.check && !self.diff
    }
}

fn format(db: &Database, file: File, sees_project: bool) -> Outcome {
    if file.undecodable(db).is_some() {
        return Outcome::Unreadable;
    }
    let formatted = file.with_formatter(db, |formatter| match sees_project {
        true => formatter.format(file.tree(db)),
        false => eo_fmt::Formatter { project: &eo_fmt::Unseen, ..formatter }.format(file.tree(db)),
    });
    match formatted {
        Ok(text) if text == file.text(db) => Outcome::Unchanged,
        Ok(text) => Outcome::Changed(text),
        Err(error) => Outcome::Refused(error),
    }
}

/// Reports failures at once, and adds what is meant for standard output to `listing`.
fn tell(
    db: &Database,
    paths: &Paths,
    file: File,
    outcome: &Outcome,
    arguments: &Arguments,
    listing: &mut String,
) -> Status {
    let path = paths.show_file(db, file);
    match outcome {
        Outcome::Unchanged => Status::Fine,
        Outcome::Changed(_) if arguments.writes() => Status::Fine,
        Outcome::Changed(text) => {
            listing.push_str(&match arguments.diff {
                true => {
                    TextDiff::from_lines(file.text(db), text).unified_diff().header(&path, &path).to_string()
                }
                false => format!("{path}\n"),
            });
            Status::Failed
        }
        Outcome::Refused(eo_fmt::Error::MeaningChanged) => {
            let cause = eo_fmt::Error::MeaningChanged;
            report::complain(format_args!(
                "{path} is left as it is: {cause}; `style = \"preserve\"` under [format] in eo.toml moves no code"
            ));
            Status::Failed
        }
        Outcome::Refused(eo_fmt::Error::Syntax(_)) if file.dialect(db).is_ahead() => {
            let unread = file.diagnostics(db).iter().filter(|found| found.category == Category::Syntax);
            unread.for_each(|found| report::show(&Finding::new(db, paths, file, found)));
            Status::Fine
        }
        Outcome::Refused(eo_fmt::Error::Syntax(_)) | Outcome::Unreadable => {
            let syntax_errors = file.parse(db).errors.iter().map(|error| error.range).collect::<HashSet<_>>();
            let is_unreadable = matches!(outcome, Outcome::Unreadable);
            for error in file
                .blocking_errors(db)
                .into_iter()
                .filter(|error| is_unreadable || syntax_errors.contains(&error.range))
            {
                report::show(&Finding::new(db, paths, file, error));
            }
            if is_unreadable { Status::Unusable } else { Status::Failed }
        }
        Outcome::Unwritable(error) => {
            report::complain(format_args!("cannot write {path}, which is left as it is: {error}"));
            Status::Unusable
        }
    }
}

/// A closed pipe does not change the status.
fn write_out(bytes: &[u8], status: Status) -> io::Result<Status> {
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error),
        _ => Ok(status),
    }
}
