//! The interpreter and its atoms, in the sandbox and in both dialects. A run must keep within its
//! limits, and must end the same way when every object is made as when some are left out, or its code is compiled.
//!
//! An input that names an object is run as it is. Any other input chooses two generated programs:
//! one from the whole library, and one that the reference evaluator must agree on.

#![no_main]

#[path = "interpreter/programs.rs"]
mod programs;

#[allow(dead_code, reason = "the tests use the other grammars")]
#[path = "../../eo-eval/tests/generated/programs.rs"]
mod grammars;
#[path = "../../eo-eval/tests/generated/reference/mod.rs"]
mod reference;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::RefCell;
use std::fmt::Debug;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use eo_analysis::{Database, File, Overrides};
use eo_eval::{Capture, Failure, FailureKind, Host, Limits, Observer, Observing, Runnable, Runner, Stop};
use eo_syntax::{TextRange, Version};

const TIME: Duration = Duration::from_millis(30);
const MEMORY: usize = 2 << 20;
const OUTPUT: usize = 4 << 10;
/// What counts as an overshoot. A run also reads the library and compiles regexes, and the machine may be busy.
const LONGEST_RUN: Duration = Duration::from_secs(3);
const MOST_BYTES: usize = 32 * MEMORY;

struct Dialect {
    db: Database,
    file: File,
    vocabulary: programs::Vocabulary,
}

thread_local! {
    static DIALECTS: RefCell<[Dialect; 2]> = RefCell::new([Version::CURRENT, Version::CLASSIC].map(|version| {
        let mut overrides = Overrides::default();
        overrides.dialect = Some(version);
        let mut db = Database::new(overrides);
        let (file, vocabulary) = (db.open_untitled("main.eo", ""), programs::Vocabulary::new(&db, version));
        Dialect { db, file, vocabulary }
    }));
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    DIALECTS.with_borrow_mut(|dialects| match (std::str::from_utf8(input), input) {
        (Ok(text), _) if text.contains("] > ") => dialects.iter_mut().for_each(|dialect| run(dialect, text)),
        (_, [first, choices @ ..]) => {
            let dialect = &mut dialects[usize::from(first % 2)];
            run(dialect, &dialect.vocabulary.program(choices));
            let Dialect { db, file, .. } = &mut dialects[0];
            let seed =
                input.iter().fold(0u64, |seed, &byte| seed.wrapping_mul(257).wrapping_add(byte.into()));
            db.set_text(*file, &grammars::plain_program("main", seed));
            assert_agrees(db, *file);
        }
        _ => {}
    });
});

/// Runs the one object of `file` on the reference evaluator and in the product.
fn assert_agrees(db: &Database, file: File) {
    let (program, (expected, printed)) = (Runnable::new(db, file).unwrap(), reference::run(db, file));
    let (output, printed) = (Capture::default(), String::from_utf8_lossy(&printed).into_owned());
    let runner = || Runner::new(&program, Host::sandbox(&output), Limits::default());
    // The later runs of a stressed runner are in machine code that is made for what the first has met.
    for (mut runner, runs) in [(runner(), 1), (runner().stressed(), 3)] {
        for _ in 0..runs {
            let data = runner.bytes(&program.main().unwrap());
            let data = data.map_err(|it| (it.message.clone(), it.location().unwrap().line));
            assert_eq!((&data, &output.take()), (&expected, &printed), "\n{}", file.text(db));
        }
    }
}

/// An observed run computes nothing early. One whose atoms are observed makes every object too.
struct Bystander;

impl Observer for Bystander {
    fn step(&mut self, _: &mut Stop<'_>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

fn run(Dialect { db, file, .. }: &mut Dialect, text: &str) {
    if std::env::var_os("EO_FUZZ_SHOW").is_some() {
        eprintln!("{text}");
    }
    db.set_text(*file, text);
    let Ok(program) = Runnable::new(db, *file) else { return };
    if let Some(main) = program.main() {
        let value = |runner: &mut Runner| runner.value(&main, &[]);
        let fast = limited(&program, value);
        if !matches!(fast.0, Err(Failure { kind: FailureKind::Limit | FailureKind::Runaway, .. })) {
            let [lazy, plain] = [Observing::Nothing, Observing::Atoms].map(|observing| {
                limited_as(&program, |it| it.observed(Box::new(Bystander), observing), value)
            });
            compare(&fast, &lazy, text, place);
            compare(&fast, &compiled(&program, value), text, place);
            compare(&fast, &plain, text, |failure| failure.location().map(|place| place.line));
        }
    }
    for test in program.tests().iter().take(3) {
        limited(&program, |runner| runner.test(test));
    }
}

type Outcome = (Result<String, Failure>, String);

/// The rest of a trace may lack calls that have finished, which depends on when garbage was collected.
fn place(failure: &Failure) -> Option<TextRange> {
    failure.location().map(|place| place.range)
}

/// Compares the value, the output, the message and the `place`, unless a run has no one right end.
fn compare<T: PartialEq + Debug>(fast: &Outcome, plain: &Outcome, text: &str, place: impl Fn(&Failure) -> T) {
    let told = |(result, output): &Outcome| {
        (result.clone().map_err(|failure| (place(&failure), failure.message)), output.clone())
    };
    let is_cut_short =
        matches!(plain.0, Err(Failure { kind: FailureKind::Limit | FailureKind::Runaway, .. }));
    let is_chance = ["random", "clock", "gettimeofday", ".<"].iter().any(|word| text.contains(word));
    if !is_cut_short && !is_chance {
        assert_eq!(told(fast), told(plain), "\n{text}");
    }
}

/// The third run of a stressed runner is in machine code that is made for what the first has met.
fn compiled(program: &Runnable, work: impl Fn(&mut Runner) -> Result<String, Failure>) -> Outcome {
    let capture = Capture::default();
    let mut runner = Runner::new(program, Host::sandbox(&capture), limits(LONGEST_RUN)).stressed();
    let [.., last] = [(); 3].map(|()| (work(&mut runner), capture.take()));
    last
}

fn limits(time: Duration) -> Limits {
    Limits {
        time: Some(time),
        memory: MEMORY,
        output: Some(OUTPUT),
        depth: 4_000,
        chain: 20_000,
        ..Limits::default()
    }
}

fn limited<T>(program: &Runnable, work: impl FnOnce(&mut Runner) -> T) -> (T, String) {
    limited_as(program, |runner| runner, work)
}

fn limited_as<T>(
    program: &Runnable,
    prepare: impl FnOnce(Runner) -> Runner,
    work: impl FnOnce(&mut Runner) -> T,
) -> (T, String) {
    let capture = Capture::default();
    let mut runner = prepare(Runner::new(program, Host::sandbox(&capture), limits(TIME)));
    let (started, before) = (Instant::now(), IN_USE.load(Relaxed));
    PEAK.store(before, Relaxed);
    let result = work(&mut runner);
    let (taken, used, printed) = (started.elapsed(), PEAK.load(Relaxed) - before, capture.take());
    assert!(taken < LONGEST_RUN, "the run took {taken:?}");
    assert!(used < MOST_BYTES, "the run took {used} bytes");
    assert!(printed.chars().count() <= OUTPUT, "the run printed {} bytes", printed.len());
    (result, printed)
}

static IN_USE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every request goes to the system's allocator as it is.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(IN_USE.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}
