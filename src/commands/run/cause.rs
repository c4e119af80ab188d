//! What the checker knows of a failure that a run has met.

use eo_analysis::{Category, Database, Diagnostic};
use eo_eval::{Entry, Failure, FailureKind};
use eo_syntax::{TextRange, Version};

use crate::Common;
use crate::inputs::Paths;
use crate::report::{self, Finding};

/// The finding that tells most about where the failure comes from, as `eo check` shows it. A run fails where a
/// value is used, and the checker knows the line that supplied it.
pub fn of(failure: &Failure, paths: &Paths, common: &Common) -> Option<String> {
    let failed =
        failure.location().filter(|_| matches!(failure.kind, FailureKind::Program | FailureKind::Runaway))?;
    let mut db = Database::new(common.overrides());
    // The outermost place is in the file that was run, which is the one to give the value.
    let places = || failure.trace.iter().filter(|it| !it.library).filter_map(|it| it.location.as_ref());
    let outermost = places().next_back()?;
    db.load(&[outermost.path()]);
    let (file, inner) = (db.file(outermost.path())?, db.file(failed.path())?);
    if file.text(&db) != outermost.source().0 {
        return None;
    }
    let line = |file: eo_analysis::File, range: TextRange| (file, file.lines(&db).line(range.start()) + 1);
    let rank = |found: &Diagnostic| {
        let mut lines =
            found.related.iter().map(|it| line(it.file, it.range)).chain([line(file, found.range)]);
        let passed = |at: (_, usize)| places().any(|it| (db.file(it.path()), it.line) == (Some(at.0), at.1));
        match lines.clone().any(|at| at == (inner, failed.line)) {
            true => Some(0),
            false => (lines.any(passed) || found.severity == eo_syntax::Severity::Error).then_some(1),
        }
    };
    let findings = file.diagnostics(&db).iter().filter(|found| found.category == Category::Shape);
    let (_, found) =
        findings.filter_map(|found| Some(((rank(found)?, found.severity), found))).min_by_key(|it| it.0)?;
    Some(report::text::render(&Finding::new(&db, paths, file, found)))
}

/// What to do about a program that has read its arguments, and was given none.
pub fn no_arguments(program: &str, entry: &Entry, version: Version) -> String {
    let call = format!("No argument was given; they follow `--`, as in `eo run {program} -- ARG`.");
    let idiom = match version.default_for_arguments() {
        Some(idiom) if entry.is_program => idiom,
        _ => return call,
    };
    let idiom: String = idiom.lines().map(|line| format!("\n    {line}")).collect();
    format!(
        "{call}\nWith none, `args` is not an empty tuple but absent. For a default, read `given` in its place:\n{idiom}"
    )
}
