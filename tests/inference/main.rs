//! The inference against the interpreter, which records the attribute that answers at each dot.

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
