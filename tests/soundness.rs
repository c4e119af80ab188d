//! The shape analysis against the interpreter, on generated programs.

use eo_analysis::{Category, Database, Overrides};
use eo_eval::{Capture, Host, Limits, Runnable, Runner};
use eo_syntax::{Severity, Version};
use fastrand::Rng;

const NAMES: [&str; 3] = ["left", "right", "mass"];

/// Objects that work whenever their arguments fit; the attributes below use them at random.
fn prelude(random: &mut Rng) -> String {
    let mut text = String::from("[] > app\n");
    for object in 0..3 {
        text += &format!("  [] > o{object}\n");
        for name in NAMES.iter().filter(|_| random.u8(..3) > 0).collect::<Vec<_>>() {
            let value =
                if object > 0 && random.bool() { format!("o{}", random.usize(..object)) } else { "7".into() };
            text += &format!("    {value} > {name}\n");
        }
        let decoratee =
            if object > 0 && random.bool() { format!("o{}", random.usize(..object)) } else { "3".into() };
        text += &format!("    {decoratee} > @\n");
    }
    let name = NAMES[random.usize(..3)];
    text + &format!(
        "  [x] > same\n    x > @\n  [x] > take\n    x.{name} > @\n  [x] > box\n    x > left\n    1 > @\n  \
         [x y] > first\n    x > @\n  [f x] > call\n    f x > @\n  [c a b] > pick\n    c.if a b > @\n  \
         [n x] > wrap\n    (n.lt 1).if x (wrap (n.minus 1) (box x)) > @\n"
    )
}

fn expression(random: &mut Rng, depth: u8, earlier: usize) -> String {
    let mut inner = || {
        let text = expression(random, depth - 1, earlier);
        if text.contains(' ') { format!("({text})") } else { text }
    };
    if depth == 0 {
        return match random.u8(..6) {
            0 => "2".into(),
            1 if earlier > 0 => format!("r{}", random.usize(..earlier)),
            _ => format!("o{}", random.u8(..3)),
        };
    }
    let (a, b) = (inner(), inner());
    let condition = format!("({}.lt 1)", random.u8(..2));
    match random.u8(..16) {
        0..=2 => format!("{a}.{}", NAMES[random.usize(..3)]),
        3 => format!("{} {a}", ["same", "take", "box"][random.usize(..3)]),
        4 => format!("call {} {a}", ["same", "take", "box", "o0"][random.usize(..4)]),
        5 => format!("{condition}.if {a} {b}"),
        6 => format!("wrap {} {a}", random.u8(..3)),
        7 => format!("2.plus {a}"),
        8 => format!("(* o0 o1 o2).at {}", ["0", "2", "(0.plus 1)"][random.usize(..3)]),
        9 => format!("pick {condition} o{} o{}", random.u8(..3), random.u8(..3)),
        10 => format!("same {a} {b}"),
        11 => format!("(* {a} {b}).at {}", random.u8(..2)),
        12 => format!("pick {condition} {a} {b}"),
        13 => format!("first {a} {b}"),
        _ => expression(random, 0, earlier),
    }
}

#[test]
fn a_program_that_runs_has_no_shape_error() {
    let (mut running, mut failing, mut caught) = (0, 0, 0);
    for seed in 0..eo_testing::rounds(60) {
        let mut random = Rng::with_seed(seed);
        let mut overrides = Overrides::default();
        overrides.dialect = Some(if seed % 2 == 0 { Version::CURRENT } else { Version::CLASSIC });
        let mut db = Database::new(overrides);
        let (mut text, mut kept) = (prelude(&mut random), 0);
        let file = db.open_untitled("app", &text);
        for _ in 0..12 {
            let depth = random.u8(1..4);
            let candidate = format!("{text}  {} > r{kept}\n", expression(&mut random, depth, kept));
            db.set_text(file, &candidate);
            let program = Runnable::new(&db, file).unwrap_or_else(|_| panic!("cannot run:\n{candidate}"));
            let mut runner = Runner::new(&program, Host::sandbox(&Capture::default()), Limits::sandbox());
            let runs = runner.bytes(&program.object(&format!("app.r{kept}")).unwrap()).is_ok();
            drop((runner, program));
            let found: Vec<_> =
                file.diagnostics(&db).iter().filter(|found| found.category == Category::Shape).collect();
            let has_error = found.iter().any(|found| found.severity == Severity::Error);
            if runs {
                assert!(!has_error, "seed {seed}:\n{candidate}\n{found:#?}");
                (text, kept, running) = (candidate, kept + 1, running + 1);
            } else {
                failing += 1;
                caught +=
                    usize::from(found.iter().any(|found| usize::from(found.range.start()) >= text.len()));
            }
        }
    }
    assert!(
        running > 200 && failing > 100 && caught * 3 >= failing * 2,
        "{running} ran; {caught} of {failing} failures were foreseen"
    );
}

#[test]
fn a_fault_in_an_argument_is_an_error_only_if_it_is_read() {
    for (body, severity) in [("7", Severity::Warning), ("given", Severity::Error)] {
        for argument in ["take 2", "2.absent"] {
            let text = format!(
                "[] > app\n  [x] > take\n    x.absent > @\n  [given] > box\n    {body} > @\n  box ({argument}) > @\n"
            );
            let mut db = Database::default();
            let file = db.open_untitled("app", &text);
            let last_line = file.diagnostics(&db).iter().rfind(|found| found.category == Category::Shape);
            assert_eq!(last_line.map(|found| found.severity), Some(severity), "{text}");
        }
    }
}
