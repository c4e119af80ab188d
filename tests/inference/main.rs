//! The inference against the interpreter, which records the attribute that answers at each dot.

mod corpus;
mod generated;
mod refactorings;

use eo_analysis::{AttrRef, Database};
use eo_eval::{Capture, Host, Limits, Runnable, Runner};

#[test]
fn a_recording_run_tells_which_attribute_answered_at_each_dot() {
    let mut db = Database::default();
    let text =
        "[] > app\n  [i] > cell\n  * (cell 7) > cells\n  ((cells.at 0).i.plus cells.head.i).minus 1 > @\n";
    let file = db.open_untitled("app", text);
    let program = Runnable::new(&db, file).unwrap();
    let mut runner = Runner::new(&program, Host::sandbox(&Capture::default()), Limits::sandbox()).recording();
    assert_eq!(runner.value(&program.main().unwrap(), &[]).unwrap(), "6");
    let mut answers = runner.answers();
    answers.sort_by_key(|it| file.source_map(&db).exprs[it.dot.expr].token.start());
    let holders: Vec<_> = answers.iter().map(|it| it.path.file_stem().unwrap().to_str().unwrap()).collect();
    assert_eq!(holders, ["tuple", "tuple", "number", "tuple", "app", "minus"]);
    assert_eq!(AttrRef { file, attr: answers[4].attr }.get(&db).name, "i");
}

/// Gives how many dots ran, and at how many of them the inference does not know.
fn compare(program: &corpus::Program) -> (usize, usize) {
    let (db, mut answers, name) = (corpus::load(&program.folder), Default::default(), &program.name);
    corpus::run(&db, Some(&mut answers));
    let score = corpus::score(&db, &answers);
    println!("{name}: {} dots ran, {} are not known: {:?}", score.ran, score.unknown.len(), score.unknown);
    assert!(score.wrong.is_empty(), "{name}: {:#?}", score.wrong);
    (score.ran, score.unknown.len())
}

fn assert_known(group: &str) {
    for program in corpus::ours(group) {
        let (ran, unknown) = compare(&program);
        assert!(ran > 30 && unknown * 50 <= ran, "{}", program.name);
    }
}

#[test]
fn the_tuned_programs_are_known_at_the_dots_that_run() {
    assert_known("tuned");
}

#[test]
fn the_held_out_programs_are_known_at_the_dots_that_run() {
    assert_known("held-out");
}

#[test]
fn the_corpus_runs_and_has_no_finding() {
    for program in ["tuned", "held-out"].into_iter().flat_map(corpus::ours) {
        let db = corpus::load(&program.folder);
        let behaviour = corpus::run(&db, None);
        assert_eq!(behaviour.output, std::fs::read_to_string(program.folder.join("app.out")).unwrap());
        assert!(behaviour.passed > 0 && behaviour.failed + behaviour.broken == 0, "{}", program.name);
        for file in db.files() {
            assert_eq!(file.diagnostics(&db), [], "{}", file.path(&db).display());
        }
    }
}

#[test]
#[ignore = "needs EO_PROGRAMS, a folder of projects"]
fn other_programs_are_never_answered_wrongly() {
    let parent = std::env::var("EO_PROGRAMS").expect("EO_PROGRAMS");
    corpus::in_folder(parent.as_ref()).iter().for_each(|program| _ = compare(program));
}
