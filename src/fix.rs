//! `eo check --fix`

use std::io::{self, Write};

use eo_analysis::{Database, File};
use eo_syntax::{Edit, Fix, Severity};

use crate::inputs::Paths;
use crate::{Status, report};

/// Fixes that touch each other take a round each.
const MOST_ROUNDS: usize = 100;

/// Applies the safe fixes of each file, and writes it once.
pub fn files(db: &mut Database, files: &[File], paths: &Paths) -> Status {
    if db.notices().iter().any(|notice| notice.severity == Severity::Error) {
        return Status::Unusable;
    }
    let fixable = db.map_files(files, |db, file| {
        file.diagnostics(db).iter().any(|found| found.fix_is_safe && found.fix.is_some())
    });
    let (mut status, mut changed) = (Status::Fine, 0);
    for (&file, _) in files.iter().zip(fixable).filter(|(_, fixable)| *fixable) {
        let (path, original) = (file.path(db).to_owned(), file.text(db).to_owned());
        db.open_document(&path, &original);
        mend(db, file);
        if file.text(db) != original {
            match crate::files::replace_text(&path, &original, file.text(db)) {
                Ok(()) => changed += 1,
                Err(error) => {
                    report::complain(format_args!(
                        "cannot write {}, which is left as it is: {error}",
                        paths.show(&path)
                    ));
                    db.set_text(file, &original);
                    status = Status::Unusable;
                }
            }
        }
    }
    let _ = writeln!(io::stderr(), "Fixed {}", report::count(changed, "file"));
    status
}

/// Fixes the text in the database until nothing is left, and keeps the last text that has no more
/// errors than the first.
fn mend(db: &mut Database, file: File) {
    let errors = |db: &Database| file.blocking_errors(db).len();
    let (allowed, mut best) = (errors(db), file.text(db).to_owned());
    for _ in 0..MOST_ROUNDS {
        let safe = file
            .diagnostics(db)
            .iter()
            .filter(|found| found.fix_is_safe)
            .filter_map(|found| found.fix.as_ref());
        let mut all = together(safe.clone());
        if !file.admits(db, &all.edits) {
            all = together(safe.filter(|fix| file.admits(db, &fix.edits)));
        }
        let text = all.apply(file.text(db));
        if text == file.text(db) {
            break;
        }
        db.set_text(file, &text);
        if errors(db) <= allowed {
            best = text;
        }
    }
    db.set_text(file, &best);
}

/// One fix made of all those that keep clear of each other.
fn together<'a>(fixes: impl Iterator<Item = &'a Fix>) -> Fix {
    let mut edits: Vec<Edit> = Vec::new();
    for fix in fixes {
        let place = |edits: &[Edit], edit: &Edit| {
            edits.partition_point(|taken| taken.range.end() < edit.range.start())
        };
        let touches = |edit: &Edit| {
            edits.get(place(&edits, edit)).is_some_and(|next| next.range.start() <= edit.range.end())
        };
        if !fix.edits.iter().any(touches) {
            for edit in &fix.edits {
                edits.insert(
                    edits.partition_point(|taken| taken.range.start() <= edit.range.start()),
                    edit.clone(),
                );
            }
        }
    }
    Fix { title: String::new(), edits }
}
