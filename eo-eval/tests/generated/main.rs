//! Generated programs give the same data and output, or fail, however they are run: in each mode of the
//! product, on a reference evaluator, and on the official runtime.

mod official;
mod programs;
mod projects;
mod reference;

use std::ops::ControlFlow;
use std::path::Path;

use eo_analysis::{Database, File, Overrides};
use eo_eval::{Capture, FailureKind, Host, Limits, Observer, Observing, Runnable, Runner, Stop};
use eo_syntax::Version;

use self::projects::Writer;

const PROGRAMS: u64 = 400;

/// A release of each generation of the library and of the object model.
const GENERATIONS: [&str; 9] =
    ["0.28.14", "0.32.0", "0.35.0", "0.38.0", "0.45.0", "0.57.2", "0.61.3", "0.62.1", "0.63.5"];

struct Bystander;

impl Observer for Bystander {
    fn step(&mut self, _: &mut Stop<'_>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

/// The data or the message of the failure with its line, and the output.
type Outcome = (Result<Vec<u8>, (String, usize)>, String);

/// A way to run a program, and how many runs come before the one that counts.
type Mode = (&'static str, fn(Runner) -> Runner, usize);

const PLAIN: Mode = ("plain", |runner| runner, 0);
/// The later runs are in machine code that is made for what the first has met.
const STRESSED: Mode = ("stressed", Runner::stressed, 2);
const DEBUGGED: Mode = ("debugged", |runner| runner.observed(Box::new(Bystander), Observing::Lines), 0);
const TRACED: Mode = ("traced", |runner| runner.observed(Box::new(Bystander), Observing::Atoms), 0);
const COVERED: Mode = ("covered", Runner::counting, 0);
/// It runs the EO bodies that short cuts stand for, which fail in other words.
const UNOPTIMIZED: Mode = ("unoptimized", Runner::unoptimized, 0);

fn outcome(program: &Runnable, (_, prepare, warming): Mode, compiled: &mut usize) -> Outcome {
    let (output, main) = (Capture::default(), program.main().unwrap());
    // A `cage` may be given itself to hold, and then has no end.
    let limits = Limits { time: None, chain: 1_000_000, ..Limits::sandbox() };
    let mut runner = prepare(Runner::new(program, Host::sandbox(&output), limits));
    for _ in 0..warming {
        _ = (runner.bytes(&main), output.take());
    }
    let data = runner.bytes(&main).map_err(|failure| {
        let expected = [FailureKind::Program, FailureKind::Invalid, FailureKind::Runaway];
        assert!(expected.contains(&failure.kind), "{}", failure.message);
        (failure.message.clone(), failure.location().unwrap().line)
    });
    *compiled += runner.compiled_functions();
    (data, output.take())
}

/// Collects the programs that do not run alike.
#[derive(Default)]
struct Comparison {
    differences: Vec<String>,
    count: usize,
    succeeded: usize,
    compiled: usize,
}

/// How much of a failure must be the same.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Alike {
    Failure,
    Message,
    MessageAndLine,
}

impl Comparison {
    /// `with_reference` tells how alike a failure on the reference must be, if the program is run there.
    fn add(
        &mut self,
        db: &Database,
        file: File,
        text: &str,
        modes: &[(Mode, Alike)],
        with_reference: Option<Alike>,
    ) {
        let program =
            Runnable::new(db, file).unwrap_or_else(|_| panic!("{text}\n{:?}", file.blocking_errors(db)));
        let plain = outcome(&program, PLAIN, &mut 0);
        let mut others: Vec<_> = modes
            .iter()
            .map(|&(mode, alike)| (mode.0, outcome(&program, mode, &mut self.compiled), alike))
            .collect();
        others.extend(with_reference.map(|alike| {
            let (data, output) = reference::run(db, file);
            ("reference", (data, String::from_utf8_lossy(&output).into()), alike)
        }));
        let essence = |(data, output): &Outcome, alike: Alike| {
            let kept = |(words, line)| {
                ((alike >= Alike::Message).then_some(words), (alike > Alike::Message).then_some(line))
            };
            (data.clone().map_err(kept), output.clone())
        };
        others.retain(|(_, other, alike)| essence(other, *alike) != essence(&plain, *alike));
        if !others.is_empty() {
            let others: String =
                others.iter().map(|(name, other, _)| format!("{name}: {other:?}\n")).collect();
            self.differences.push(format!(
                "{}\n{}plain: {plain:?}\n{others}",
                file.path(db).display(),
                programs::without_frame(text)
            ));
        }
        (self.count, self.succeeded) = (self.count + 1, self.succeeded + usize::from(plain.0.is_ok()));
    }

    fn finish(self, version: Version) {
        let Comparison { differences, count, succeeded, compiled } = self;
        assert!(
            differences.is_empty(),
            "{} of {count} differ in {version}:\n{}",
            differences.len(),
            differences[..differences.len().min(4)].join("\n")
        );
        assert!(succeeded > count / 2, "only {succeeded} of {count} programs of {version} give data");
        let has_compiler = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));
        assert!(compiled > count || !has_compiler, "only {compiled} functions have been compiled");
    }
}

/// Compares the programs of one file that `make` makes of the seeds.
fn compare(
    version: Version,
    count: u64,
    make: impl Fn(u64) -> String,
    modes: &[(Mode, Alike)],
    with_reference: Option<Alike>,
) {
    let mut overrides = Overrides::default();
    overrides.dialect = Some(version);
    let (mut db, mut comparison) = (Database::new(overrides), Comparison::default());
    let file = db.open_untitled("app.eo", "");
    for text in (0..eo_testing::rounds(count)).map(make) {
        db.set_text(file, &text);
        comparison.add(&db, file, &text, modes, with_reference);
    }
    comparison.finish(version);
}

const MODES: [(Mode, Alike); 3] =
    [(UNOPTIMIZED, Alike::Failure), (DEBUGGED, Alike::Message), (STRESSED, Alike::Message)];

#[test]
fn short_cuts_and_observers_change_nothing() {
    compare(Version::CURRENT, PROGRAMS, |seed| programs::program("app", seed, false), &MODES, None);
}

#[test]
fn classic_programs_run_as_on_the_reference() {
    compare(
        Version::CLASSIC,
        PROGRAMS,
        |seed| programs::program("app", seed, true),
        &MODES,
        Some(Alike::Failure),
    );
}

#[test]
fn classic_loops_read_and_write_in_the_same_order() {
    for (version, holds_bytes) in [("0.28.14", false), ("0.32.0", true)] {
        let make = |seed| programs::looping_program("app", seed * 4, holds_bytes);
        compare(version.parse().unwrap(), PROGRAMS / 4, make, &MODES, None);
    }
}

#[test]
fn the_reference_gives_the_same_data_output_message_and_line() {
    let (modes, make) = ([(STRESSED, Alike::MessageAndLine)], |seed| programs::plain_program("app", seed));
    compare(Version::CURRENT, PROGRAMS, make, &modes, Some(Alike::MessageAndLine));
}

/// Writes `count` programs into `folder`, and gives the file and the text of the main object of each.
fn project(version: Version, count: u64, folder: &Path) -> (Database, Vec<(File, String)>) {
    let (writer, mut db) = (Writer::new(version), Database::default());
    writer.prepare(folder);
    let texts: Vec<String> = (0..count).map(|seed| writer.program(folder, seed)).collect();
    let files = db.load(&[folder]).files;
    let main =
        |seed| *files.iter().find(|file| file.path(&db).ends_with(format!("p{seed}/main.eo"))).unwrap();
    let programs = (0..count).map(main).zip(texts).collect();
    (db, programs)
}

#[test]
fn programs_that_look_inside_objects_run_alike_in_every_generation() {
    let modes = [UNOPTIMIZED, TRACED, COVERED, DEBUGGED, STRESSED].map(|mode| (mode, Alike::Failure));
    let compared = GENERATIONS.map(|version| {
        let (version, folder) = (version.parse().unwrap(), tempfile::tempdir().unwrap());
        let ((db, programs), mut comparison) =
            (project(version, eo_testing::rounds(30), folder.path()), Comparison::default());
        programs
            .iter()
            .for_each(|(file, text)| comparison.add(&db, *file, text, &modes, Some(Alike::Failure)));
        std::panic::catch_unwind(|| comparison.finish(version)).is_ok()
    });
    assert!(!compared.contains(&false));
}
