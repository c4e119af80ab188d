//! Generated programs give the same data and output, or fail, however they are run.

mod programs;
mod reference;

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::process::Command;

use eo_analysis::{Database, Overrides};
use eo_eval::{Capture, FailureKind, Host, Limits, Observer, Observing, Runnable, Runner, Stop};
use eo_syntax::Version;

const PROGRAMS: u64 = 400;

struct Bystander;

impl Observer for Bystander {
    fn step(&mut self, _: &mut Stop<'_>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect()
}

/// Each program by its name, with its text.
fn generated(
    version: Version,
    make: impl Fn(&str, u64) -> String,
) -> impl Iterator<Item = (String, String, Runnable)> {
    let mut overrides = Overrides::default();
    overrides.dialect = Some(version);
    let mut db = Database::new(overrides);
    (0..eo_testing::rounds(PROGRAMS)).map(move |seed| {
        let name = format!("p{seed}");
        let text = make(&name, seed);
        let file = db.open_untitled(&name, &text);
        let program =
            Runnable::new(&db, file).unwrap_or_else(|_| panic!("{text}\n{:?}", file.blocking_errors(&db)));
        (name, text, program)
    })
}

/// The data in hexadecimal or `FAILED` and the message between tabs, a space, and the output in hexadecimal, of the last of `runs`.
fn outcome(program: &Runnable, runs: usize, prepare: fn(Runner) -> Runner) -> String {
    let output = Capture::default();
    let mut runner =
        prepare(Runner::new(program, Host::sandbox(&output), Limits { time: None, ..Limits::sandbox() }));
    for _ in 1..runs {
        _ = (runner.bytes(&program.main().unwrap()), output.take());
    }
    let data = runner.bytes(&program.main().unwrap()).map_or_else(
        |failure| match failure.kind {
            FailureKind::Program => format!("FAILED\t{}\t", failure.message),
            _ => failure.message,
        },
        |bytes| hex(&bytes),
    );
    format!("{data} {}", hex(output.take().as_bytes()))
}

/// The same without the message.
fn unworded(outcome: &str) -> String {
    outcome.rsplit_once('\t').map_or(outcome.into(), |(_, output)| format!("FAILED{output}"))
}

fn of_any_kind(version: Version) -> impl Iterator<Item = (String, String, Runnable)> {
    generated(version, move |name, seed| programs::program(name, seed, version == Version::CLASSIC))
}

fn run_alike(programs: impl Iterator<Item = (String, String, Runnable)>) {
    let (mut count, mut succeeded, mut failed, mut differences) = (0, 0, String::new(), String::new());
    for (_, text, program) in programs {
        let plain = outcome(&program, 1, Runner::unoptimized);
        let observed = outcome(&program, 1, |runner| runner.observed(Box::new(Bystander), Observing::Lines));
        let fast = outcome(&program, 1, |runner| runner);
        let compiled = outcome(&program, 3, Runner::stressed);
        // A short cut fails in its own name, and the EO body that it stands for in that of another object.
        if unworded(&fast) != unworded(&plain) || observed != fast || compiled != fast {
            differences += &format!(
                "{text}plain: {plain}\nfast: {fast}\nobserved: {observed}\ncompiled: {compiled}\n\n"
            );
        }
        count += 1;
        match plain.starts_with("FAILED") {
            true => failed = format!("{text}{plain}"),
            false => succeeded += 1,
        }
    }
    assert!(differences.is_empty(), "{differences}");
    assert!(succeeded > count / 2, "only {succeeded} programs give data, and not this one:\n{failed}");
}

#[test]
fn short_cuts_and_observers_change_nothing() {
    run_alike(of_any_kind(Version::CURRENT));
    run_alike(of_any_kind(Version::CLASSIC));
}

#[test]
fn classic_loops_read_and_write_in_the_same_order() {
    for (version, holds_bytes) in [("0.28.14", false), ("0.32.0", true)] {
        let make = |name: &str, seed| programs::looping_program(name, seed, holds_bytes);
        run_alike(generated(version.parse().unwrap(), make).step_by(4));
    }
}

#[test]
fn the_reference_gives_the_same_data_output_message_and_line() {
    let count = eo_testing::rounds(PROGRAMS);
    let (mut db, mut succeeded) = (Database::default(), 0);
    let file = db.open_untitled("plain.eo", "");
    for seed in 0..count {
        db.set_text(file, &programs::plain_program("plain", seed));
        succeeded += u64::from(reference::assert_agrees(&db, file));
    }
    assert!((count / 2..count * 19 / 20).contains(&succeeded), "{succeeded} programs give data");
}

/// The variable names a command that takes a folder of programs, runs each on the official runtime,
/// and prints a line for each: its name, a space, and what [`outcome`] gives. It prints `UNCOMPILED`
/// or `TIMEOUT` for a program that it has no answer for.
fn agrees_with(variable: &str, version: Version) {
    let command = std::env::var_os(variable).unwrap();
    let (folder, programs) = (tempfile::tempdir().unwrap(), of_any_kind(version).collect::<Vec<_>>());
    for (name, text, _) in &programs {
        std::fs::write(folder.path().join(format!("{name}.eo")), text).unwrap();
    }
    let printed =
        String::from_utf8(Command::new(command).arg(folder.path()).output().unwrap().stdout).unwrap();
    let official: HashMap<&str, &str> = printed.lines().filter_map(|line| line.split_once(' ')).collect();
    let has_answer = |name: &str| {
        official.get(name).is_some_and(|it| !it.starts_with("UNCOMPILED") && !it.starts_with("TIMEOUT"))
    };
    // The parser of 0.28.14 gives a label in a row of arguments to the wrong object.
    let is_read_right = |text: &str| version != Version::CLASSIC || !text.contains(":b ");
    let answered: Vec<_> =
        programs.iter().filter(|(name, text, _)| has_answer(name) && is_read_right(text)).collect();
    eprintln!("{} programs of {version} are compared", answered.len());
    let differences = answered.iter().filter_map(|(name, _, program)| {
        let (ours, theirs) = (outcome(program, 1, |runner| runner), official[name.as_str()]);
        let ours = unworded(&ours);
        (ours != theirs).then(|| format!("{name}: {ours}, but officially {theirs}"))
    });
    assert_eq!(differences.collect::<Vec<_>>().join("\n"), "");
    assert!(answered.len() >= 300);
}

#[eo_testing::test_needing("$EO_OFFICIAL_CURRENT")]
fn current_programs_agree_with_the_official_runtime() {
    agrees_with("EO_OFFICIAL_CURRENT", Version::CURRENT);
}

#[eo_testing::test_needing("$EO_OFFICIAL_CLASSIC")]
fn classic_programs_agree_with_the_official_runtime() {
    agrees_with("EO_OFFICIAL_CLASSIC", Version::CLASSIC);
}
