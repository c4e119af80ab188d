//! Whole programs, and what the interpreter records of their dots.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use eo_analysis::{AttrRef, Database, ExprRef};
use eo_eval::{Answered, Capture, FailureKind, Host, Limits, Runnable, Runner, Verdict};

pub struct Program {
    pub name: String,
    pub folder: PathBuf,
}

/// What a project's programs and tests do.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Behaviour {
    /// What each program prints, and how it fails.
    pub output: String,
    pub passed: usize,
    /// The tests that do not pass.
    pub failed: usize,
    /// The programs and the tests that end in a failure: not in a wrong answer, and not at a limit.
    pub broken: usize,
}

pub type Answers = BTreeMap<ExprRef, Vec<Answered>>;

/// The programs in `tests/corpus/tuned` or `tests/corpus/held-out`.
pub fn ours(group: &str) -> Vec<Program> {
    in_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/corpus").join(group))
}

/// Each folder in `parent` is a program.
pub fn in_folder(parent: &Path) -> Vec<Program> {
    let mut folders: Vec<PathBuf> = std::fs::read_dir(parent).unwrap().map(|it| it.unwrap().path()).collect();
    folders.sort();
    let program =
        |folder: PathBuf| Program { name: folder.file_name().unwrap().to_str().unwrap().into(), folder };
    folders.into_iter().map(program).collect()
}

pub fn load(folder: &Path) -> Database {
    let mut db = Database::default();
    db.load(&[folder]);
    db
}

/// Runs every test, and each `app.eo` with the words of the `app.args` beside it. With `answers`, it
/// adds what has answered at each dot.
pub fn run(db: &Database, mut answers: Option<&mut Answers>) -> Behaviour {
    let (files, mut behaviour) = (db.files(), Behaviour::default());
    for (file, program) in files.iter().zip(Runnable::of_files(db, &files)) {
        let Ok(program) = program else {
            behaviour.broken += 1;
            continue;
        };
        let (output, path) = (Capture::default(), file.path(db));
        let limits = Limits { depth: 50_000, chain: 50_000, ..Limits::sandbox() };
        let runner = Runner::new(&program, Host::sandbox(&output).with_system(), limits);
        let mut runner = if answers.is_some() { runner.recording() } else { runner };
        if let Some(main) = program.main().filter(|_| path.ends_with("app.eo")) {
            let args = std::fs::read_to_string(path.with_extension("args")).unwrap_or_default();
            let ended = runner.run(&main, &Vec::from_iter(args.split_whitespace().map(str::to_owned)));
            behaviour.output += &output.take();
            behaviour.broken += usize::from(ended.is_err_and(|it| it.kind == FailureKind::Program));
        }
        for test in program.tests() {
            match runner.test(&test) {
                Verdict::Passed => behaviour.passed += 1,
                Verdict::Failed(_) => {
                    behaviour.failed += 1;
                    behaviour.broken +=
                        usize::from(runner.run(&test, &[]).is_err_and(|it| it.kind == FailureKind::Program));
                }
            }
        }
        if let Some(answers) = &mut answers {
            runner.answers().into_iter().for_each(|it| answers.entry(it.dot).or_default().push(it));
        }
    }
    behaviour
}

/// How the inference fares at the dots that ran.
#[derive(Debug, Default)]
pub struct Score {
    pub ran: usize,
    /// The places where it says that it does not know.
    pub unknown: Vec<String>,
    /// The places where it is sure of an answer that lacks the attribute which was taken.
    pub wrong: Vec<String>,
}

pub fn score(db: &Database, answers: &Answers) -> Score {
    let mut score = Score { ran: answers.len(), ..Score::default() };
    for (&dot, taken) in answers {
        let known = dot.known_definitions(db);
        let is_known = |taken: &Answered| {
            known.iter().any(|it: &AttrRef| it.attr == taken.attr && it.file.path(db) == taken.path)
        };
        match (dot.is_certain(db), taken.iter().find(|it| !is_known(it))) {
            (false, _) => score.unknown.push(place(db, dot)),
            (true, Some(missed)) => {
                score.wrong.push(format!("{} takes from {}", place(db, dot), missed.path.display()))
            }
            (true, None) => {}
        }
    }
    score
}

pub fn place(db: &Database, ExprRef { file, expr }: ExprRef) -> String {
    let (token, path) = (file.source_map(db).exprs[expr].token, file.path(db));
    let path = path.strip_prefix(file.project_root(db)).unwrap_or(path);
    format!("{}:{} .{}", path.display(), file.lines(db).line(token.start()) + 1, &file.text(db)[token])
}
