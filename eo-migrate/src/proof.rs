//! Runs the tests and the programs of a project in the sandbox, before and after, and compares them.

use std::collections::BTreeMap;
use std::io::Cursor;

use eo_analysis::{Database, File};
use eo_eval::{Capture, Entry, Failure, FailureKind, Host, Limits, Runnable, Runner, Verdict};
use eo_syntax::{Name, TextRange};
use rustc_hash::FxHashSet;

use crate::steps::Remark;

/// What the programs get for their runs before and after. Tests get only the limits.
#[derive(Debug, Clone)]
pub struct Trial {
    pub limits: Limits,
    /// For each program that takes arguments.
    pub args: Vec<String>,
    pub input: Vec<u8>,
}

impl Default for Trial {
    fn default() -> Trial {
        Trial { limits: Limits::sandbox(), args: Vec::new(), input: Vec::new() }
    }
}

/// What the runs before and after have shown.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    pub tests: usize,
    pub passed_before: usize,
    pub passed_after: usize,
    /// Objects that can be dataized as they stand, or with the arguments of a command line.
    pub programs: usize,
    /// Tests and programs that end otherwise now, or write something else.
    pub changed: usize,
    /// Those whose runs prove nothing. A note names each.
    pub unproved: usize,
    /// Of those, the programs that fail both times, as one does that lacks its arguments or its input.
    pub failing: usize,
}

/// A new file, and the one that it comes from.
pub(crate) struct Pair {
    pub file: File,
    pub origin: File,
    /// The name that its object had, if that was another.
    pub renamed: Option<Name>,
}

struct Run {
    at: TextRange,
    is_test: bool,
    end: End,
    output: String,
    /// What a program is, if that is a number, a text or a truth, spelled alike in all versions.
    value: Option<String>,
}

enum End {
    Passed,
    Failed(String),
    /// A limit, or an effect that the sandbox denies.
    Stopped(String),
}

/// The file that a run comes from, its name there, and which of those with that name it is.
type Key = (File, String, usize);
type Runs = BTreeMap<Key, Run>;

enum Outcome {
    Same,
    Changed(String),
    Unproved(String),
}

/// Adds to the counts, and gives a remark on each test and program that has changed or proves nothing. With
/// them come the programs that are seen to give the same, each by its file and its name.
pub(crate) fn compare(
    db: &Database,
    after: &Database,
    pairs: &[Pair],
    trial: &Trial,
    proof: &mut Proof,
) -> (Vec<Remark>, FxHashSet<(File, String)>) {
    let new = run(after, pairs, trial, &|_| false);
    let mut origins: Vec<File> = pairs.iter().map(|pair| pair.origin).collect();
    origins.sort();
    origins.dedup();
    let origins: Vec<Pair> =
        origins.into_iter().map(|file| Pair { file, origin: file, renamed: None }).collect();
    // What takes its arguments one by one counts as a program if it has become one.
    let before = || run(db, &origins, trial, &|key| new.get(key).is_some_and(|run| !run.is_test));
    let (again, mut remarks) = (std::cell::LazyCell::new(before), Vec::new());
    let mut proved = FxHashSet::default();
    for (key @ (file, name, _), old) in &before() {
        let new = new.get(key).or_else(|| new.get(&(*file, format!("{name}-holds"), 0)));
        // An object that now takes the block of the cells is no program; those that use it stand for it.
        if new.is_none() && !old.is_test {
            continue;
        }
        let passes = |run: &Run| usize::from(old.is_test && matches!(run.end, End::Passed));
        *if old.is_test { &mut proof.tests } else { &mut proof.programs } += 1;
        proof.passed_before += passes(old);
        proof.passed_after += new.map_or(0, passes);
        let varies = || again.get(key).is_some_and(|it| (&it.output, &it.value) != (&old.output, &old.value));
        let (how, advice) =
            match new.map_or(Outcome::Changed("is no longer found".into()), |new| judge(old, new, &varies)) {
                Outcome::Same => {
                    let is_seen = !old.output.is_empty()
                        || old.value.is_some() && new.is_some_and(|it| it.value.is_some());
                    proved.extend((is_seen && !old.is_test).then(|| (*file, name.clone())));
                    continue;
                }
                Outcome::Changed(how) => {
                    proof.changed += 1;
                    (how, Some("mend what it uses, or what it expects".to_owned()))
                }
                Outcome::Unproved(why) => {
                    proof.unproved += 1;
                    proof.failing += usize::from(matches!(old.end, End::Failed(_)));
                    (format!("is not compared, since {why}"), None)
                }
            };
        let reason = format!("the {} `{name}` {how}", if old.is_test { "test" } else { "program" });
        remarks.push(Remark { file: Some(*file), at: old.at, reason, advice });
    }
    (remarks, proved)
}

/// `varies` tells whether the old one gives something else each time.
fn judge(old: &Run, new: &Run, varies: &dyn Fn() -> bool) -> Outcome {
    let on_one_line = |message: &str| message.split_whitespace().collect::<Vec<_>>().join(" ");
    let is_other_value = old.value.is_some() && new.value.is_some() && old.value != new.value;
    match (&old.end, &new.end) {
        (End::Stopped(why), End::Stopped(_) | End::Passed) => {
            Outcome::Unproved(format!("the sandbox stops it: {}", on_one_line(why)))
        }
        (End::Passed, End::Failed(why) | End::Stopped(why)) | (End::Stopped(_), End::Failed(why)) => {
            Outcome::Changed(format!("now fails: {}", on_one_line(why)))
        }
        (End::Failed(why), End::Passed) => {
            Outcome::Changed(format!("no longer fails, as it did with: {}", on_one_line(why)))
        }
        _ if (new.output != old.output || is_other_value) && varies() => {
            Outcome::Unproved("it gives something else each time".into())
        }
        _ if new.output != old.output => {
            let [was, is] = [old, new].map(|run| run.output.split_inclusive('\n').chain([""]));
            let (was, is) = was.zip(is).find(|(was, is)| was != is).unwrap_or_default();
            Outcome::Changed(format!("now writes {is:?} where it wrote {was:?}"))
        }
        _ if is_other_value => {
            let [was, is] = [old, new].map(|run| run.value.as_deref().unwrap_or_default());
            Outcome::Changed(format!("is now {is}, and was {was}"))
        }
        (End::Failed(why), _) if !old.is_test => {
            Outcome::Unproved(format!("it fails before and after: {}", on_one_line(why)))
        }
        _ => Outcome::Same,
    }
}

/// Runs the tests, the programs, and the other top-level objects that are `wanted`.
fn run(db: &Database, pairs: &[Pair], trial: &Trial, wanted: &dyn Fn(&Key) -> bool) -> Runs {
    let (mut runs, capture) = (Runs::new(), Capture::default());
    let files: Vec<File> = pairs.iter().map(|pair| pair.file).collect();
    for (&Pair { file, origin, ref renamed }, program) in pairs.iter().zip(Runnable::of_files(db, &files)) {
        let runner = |input: &[u8]| {
            let host = Host::new(Cursor::new(input.to_vec()), capture.clone(), capture.clone());
            program.as_ref().ok().map(|it| Runner::new(it, host, trial.limits.clone()))
        };
        let mut record =
            |name: &str, entry: &Entry, is_test, result: Option<Result<Option<String>, Failure>>| {
                let (end, value) =
                    result.map_or_else(|| (End::Failed("its file has errors".into()), None), end);
                let rank =
                    (0..).find(|&rank| !runs.contains_key(&(origin, name.into(), rank))).unwrap_or_default();
                let run = Run { at: entry.location.range, is_test, end, value, output: capture.take() };
                runs.insert((origin, name.into(), rank), run);
            };
        let mut tester = std::cell::LazyCell::new(|| runner(&[]));
        for test in Runnable::tests_of(db, file) {
            let result = tester.as_mut().map(|runner| match runner.test(&test) {
                Verdict::Passed => Ok(None),
                Verdict::Failed(failure) => Err(failure),
            });
            record(&test.name, &test, true, result);
        }
        let others = program.iter().flat_map(Runnable::objects);
        let others = others.filter(|it| !it.is_program && wanted(&(origin, it.name.clone(), 0)));
        for entry in Runnable::programs_of(db, file).into_iter().chain(others) {
            let module = file.module(db);
            let attrs = module.attrs[entry.attr].value().map_or(&[][..], |value| module.attrs_of(value));
            let args =
                if attrs.iter().any(|&attr| module.attrs[attr].is_free()) { &trial.args[..] } else { &[] };
            let result = runner(&trial.input).map(|mut runner| runner.value(&entry, args).map(comparable));
            record(renamed.as_deref().unwrap_or(&entry.name), &entry, false, result);
        }
    }
    runs
}

fn end(result: Result<Option<String>, Failure>) -> (End, Option<String>) {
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
        _ => value
            .parse::<i64>()
            .map(|it| it.to_string())
            .or(value.parse::<f64>().map(|it| it.to_string()))
            .ok(),
    }
}
