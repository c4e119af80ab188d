//! Runs the tests and the programs of a project in the sandbox, so that those before and after can be compared.

use std::collections::BTreeMap;

use eo_analysis::{Database, File};
use eo_eval::{Capture, Entry, Failure, FailureKind, Host, Limits, Runnable, Runner, Verdict};
use eo_syntax::TextRange;

/// What the runs before and after have shown.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    pub tests: usize,
    pub passed_before: usize,
    pub passed_after: usize,
    /// Objects that can be dataized as they stand; they are run with no arguments and no input.
    pub programs: usize,
    /// Tests and programs that end otherwise now, or write something else.
    pub changed: usize,
    /// Those that the sandbox stopped, or that write something else each time, which proves nothing.
    pub unproved: usize,
}

#[derive(Clone)]
pub(crate) struct Run {
    pub at: TextRange,
    pub is_test: bool,
    pub end: End,
    pub output: String,
    /// What a program is, if that is a number, a text or a truth, spelled alike in all versions.
    pub value: Option<String>,
}

#[derive(Clone)]
pub(crate) enum End {
    Passed,
    Failed(String),
    /// A limit, or an effect that the sandbox denies.
    Stopped(String),
}

/// By the file that it comes from, its name, and which of those with that name it is.
pub(crate) type Runs = BTreeMap<(File, String, usize), Run>;

/// `files` are each with the file that it comes from.
pub(crate) fn run(db: &Database, files: &[(File, File)], limits: &Limits) -> Runs {
    let mut runs = Runs::new();
    let own: Vec<File> = files.iter().map(|&(file, _)| file).collect();
    for (&(file, origin), program) in files.iter().zip(Runnable::of_files(db, &own)) {
        let tests = Runnable::tests_of(db, file).into_iter().map(|entry| (entry, true));
        let capture = Capture::default();
        let mut runner = program.ok().map(|it| Runner::new(&it, Host::sandbox(&capture), limits.clone()));
        for (entry, is_test) in
            tests.chain(Runnable::programs_of(db, file).into_iter().map(|entry| (entry, false)))
        {
            let refused = || (End::Failed("its file has errors".into()), None);
            let (end, value) = runner.as_mut().map_or_else(refused, |it| end(it, &entry, is_test));
            let rank = (0..)
                .find(|&rank| !runs.contains_key(&(origin, entry.name.clone(), rank)))
                .unwrap_or_default();
            runs.insert(
                (origin, entry.name, rank),
                Run { at: entry.location.range, is_test, end, value, output: capture.take() },
            );
        }
    }
    runs
}

fn end(runner: &mut Runner, entry: &Entry, is_test: bool) -> (End, Option<String>) {
    let result = match is_test.then(|| runner.test(entry)) {
        Some(Verdict::Passed) => Ok(None),
        Some(Verdict::Failed(failure)) => Err(failure),
        None => runner.value(entry, &[]).map(comparable),
    };
    match result {
        Ok(value) => (End::Passed, value),
        Err(Failure {
            kind: FailureKind::Limit | FailureKind::Denied(_) | FailureKind::Cancelled,
            message,
            ..
        }) => (End::Stopped(message), None),
        Err(failure) => (End::Failed(failure.message), None),
    }
}

fn comparable(value: String) -> Option<String> {
    match value.to_lowercase().as_str() {
        truth @ ("true" | "false") => Some(truth.to_owned()),
        _ if value.starts_with('"') => Some(value),
        _ => value.parse::<f64>().ok().map(|number| number.to_string()),
    }
}

/// The counts, and for each test or program that has changed its file, its place and how.
/// `again` repeats the runs before, to tell which write something else each time.
pub(crate) fn compare(
    before: &Runs,
    after: &Runs,
    again: &dyn Fn() -> Runs,
) -> (Proof, Vec<(File, TextRange, String)>) {
    let (mut proof, mut changes) = (Proof::default(), Vec::new());
    let again = std::cell::LazyCell::new(again);
    for (key @ (file, name, rank), old) in before {
        let new = after
            .get(&(*file, name.clone(), *rank))
            .or_else(|| after.get(&(*file, format!("{name}-holds"), 0)));
        let passes = |run: Option<&Run>| {
            usize::from(old.is_test && run.is_some_and(|it| matches!(it.end, End::Passed)))
        };
        // An object that now takes the block of the cells is no program; those that use it stand for it.
        if new.is_none() && !old.is_test {
            continue;
        }
        *if old.is_test { &mut proof.tests } else { &mut proof.programs } += 1;
        proof.passed_before += passes(Some(old));
        proof.passed_after += passes(new);
        let first_line = |message: &str| message.split_whitespace().collect::<Vec<_>>().join(" ");
        let how = match (&old.end, new.map(|new| (&new.end, &new.output))) {
            (_, None) => "is no longer found".to_owned(),
            (End::Stopped(_), Some((End::Stopped(_), _))) | (End::Stopped(_), Some((End::Passed, _))) => {
                proof.unproved += 1;
                continue;
            }
            (End::Passed, Some((End::Failed(why) | End::Stopped(why), _)))
            | (End::Stopped(_), Some((End::Failed(why), _))) => {
                format!("now fails: {}", first_line(why))
            }
            (End::Failed(why), Some((End::Passed, _))) => {
                format!("no longer fails, as it did with: {}", first_line(why))
            }
            (_, Some((_, output))) if *output != old.output => {
                if again.get(key).is_some_and(|it| it.output != old.output) {
                    proof.unproved += 1;
                    continue;
                }
                let lines = |text: &str| {
                    text.split_inclusive('\n')
                        .map(Some)
                        .chain([None])
                        .map(|it| it.map(str::to_owned))
                        .collect::<Vec<_>>()
                };
                let (was, is) = lines(&old.output)
                    .into_iter()
                    .zip(lines(output))
                    .find(|(was, is)| was != is)
                    .unwrap_or_default();
                format!(
                    "now writes {:?} where it wrote {:?}",
                    is.unwrap_or_default(),
                    was.unwrap_or_default()
                )
            }
            _ => match (&old.value, new.and_then(|new| new.value.as_ref())) {
                (Some(was), Some(is))
                    if was != is && again.get(key).is_some_and(|it| it.value == old.value) =>
                {
                    format!("is now {is}, and was {was}")
                }
                _ => continue,
            },
        };
        proof.changed += 1;
        changes.push((
            *file,
            old.at,
            format!("the {} `{name}` {how}", if old.is_test { "test" } else { "program" }),
        ));
    }
    (proof, changes)
}
