//! How much of what learners get wrong `eo check` finds, with the interpreter as the oracle.
//!
//! Each `VERSION.txt` holds correct programs. `=== NAME ARGUMENT…` starts one, `<` a line of its input and `>`
//! a line of its output. Every third program is held out: nothing was tuned on its mutants.
//! `EO_LEARNERS=misses` prints the mutants of the others that are missed, and `EO_LEARNERS=all` every one.

mod mutations;
mod signatures;

use std::collections::BTreeMap;
use std::io::Cursor;
use std::time::Duration;

use eo_analysis::{Category, Database, Diagnostic, File, Overrides};
use eo_eval::{Capture, Failure, Host, Limits, Runnable, Runner};
use eo_syntax::Severity;

const GENERATIONS: [(&str, &str); 3] = [
    ("0.28.14", include_str!("0.28.14.txt")),
    ("0.57.2", include_str!("0.57.2.txt")),
    ("0.62.1", include_str!("0.62.1.txt")),
];

#[derive(Default)]
struct Program {
    name: String,
    args: Vec<String>,
    input: String,
    text: String,
    output: String,
}

fn programs(list: &str) -> impl Iterator<Item = Program> {
    list.strip_prefix("=== ").unwrap().split("\n=== ").map(|part| {
        let mut words = part.lines().next().unwrap().split(' ').map(str::to_owned);
        let marked =
            |mark| part.lines().filter_map(move |line| Some(format!("{}\n", line.strip_prefix(mark)?)));
        let code = part.lines().skip(1).filter(|line| !line.starts_with(['<', '>']));
        Program {
            name: words.next().unwrap(),
            args: words.collect(),
            input: marked("< ").collect(),
            text: code.map(|line| format!("{line}\n")).collect(),
            output: marked("> ").collect(),
        }
    })
}

/// One document of one version, whose text changes.
struct Bench {
    db: Database,
    file: File,
}

impl Bench {
    fn new(version: &str) -> Bench {
        let mut overrides = Overrides::default();
        overrides.dialect = version.parse().ok();
        let mut db = Database::new(overrides);
        let file = db.open_untitled("main", "");
        Bench { db, file }
    }

    fn check(&mut self, text: &str) -> Vec<Diagnostic> {
        self.db.set_text(self.file, text);
        self.file.diagnostics(&self.db).to_vec()
    }

    /// What the text that was last checked prints, or how it fails.
    fn run(&self, program: &Program) -> Result<String, String> {
        let (runnable, output) =
            (Runnable::new(&self.db, self.file).map_err(|it| it.to_string())?, Capture::default());
        let host = Host::new(Cursor::new(program.input.clone()), output.clone(), output.clone());
        let time = Some(Duration::from_secs(2));
        let limits = Limits { time, depth: 20_000, chain: 20_000, output: Some(10_000), ..Limits::sandbox() };
        let ended = Runner::new(&runnable, host, limits).run(&runnable.main().unwrap(), &program.args);
        let told = |failure: Failure| {
            failure
                .trace
                .iter()
                .filter(|it| it.library)
                .fold(failure.message.clone(), |text, it| format!("{text} in `{}`", it.name))
        };
        ended.map(|()| output.take()).map_err(told)
    }

    fn line(&self, range: eo_syntax::TextRange) -> usize {
        self.file.lines(&self.db).line(range.start())
    }
}

#[derive(Default, Clone, Copy)]
struct Tally {
    running: usize,
    failing: usize,
    found: usize,
    /// A finding stands on the mutated line.
    placed: usize,
    /// It stands there, or names that line as where its value comes from or is used.
    shown: usize,
    with_fix: usize,
    /// The fix gives the program that prints what the first one did.
    restored: usize,
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Tally>>(all: I) -> Tally {
        all.fold(Tally::default(), |a, b| Tally {
            running: a.running + b.running,
            failing: a.failing + b.failing,
            found: a.found + b.found,
            placed: a.placed + b.placed,
            shown: a.shown + b.shown,
            with_fix: a.with_fix + b.with_fix,
            restored: a.restored + b.restored,
        })
    }
}

fn percent(part: usize, whole: usize) -> f64 {
    100.0 * part as f64 / whole.max(1) as f64
}

#[derive(Default)]
struct Results {
    /// By whether the program is held out, its version, and the kind of mistake.
    tallies: Vec<(bool, &'static str, &'static str, Tally)>,
    faults: Vec<String>,
}

fn measure(version: &'static str, list: &str) -> Results {
    let (mut bench, mut results) = (Bench::new(version), Results::default());
    let shown = std::env::var("EO_LEARNERS").unwrap_or_default();
    for (index, program) in programs(list).enumerate() {
        let (findings, is_held_out) = (bench.check(&program.text), index % 3 == 2);
        let printed = bench.run(&program);
        if !findings.is_empty() || printed.as_deref().map(str::trim_end) != Ok(program.output.trim_end()) {
            results.faults.push(format!("{version} {}: {printed:?} {findings:#?}", program.name));
            continue;
        }
        for mutant in mutations::mutants(&bench.db, bench.file) {
            let mut findings = bench.check(&mutant.text);
            if findings.iter().any(|it| it.category == Category::Syntax && it.severity == Severity::Error) {
                continue;
            }
            // An alias that the mutation has left idle says nothing of the failure.
            findings.retain(|it| it.code != "unused-alias");
            let (ended, mut tally) = (bench.run(&program), Tally::default());
            let is_mutated = |range| mutant.lines.contains(&bench.line(range));
            let is_placed = findings.iter().any(|it| is_mutated(it.range));
            let mut related = findings.iter().flat_map(|it| &it.related).filter(|it| it.file == bench.file);
            let is_shown = is_placed || related.any(|it| is_mutated(it.range));
            let said = findings.iter().map(|it| {
                format!(
                    "  {} {:?} {}: {}\n",
                    bench.line(it.range) + 1,
                    it.severity,
                    it.code,
                    it.full_message()
                )
            });
            let line = mutant.text.lines().nth(*mutant.lines.start()).unwrap_or_default().trim();
            let report = format!(
                "{version} {}:{} ({}) {line}\n  run: {ended:?}\n{}",
                program.name,
                mutant.lines.start() + 1,
                mutant.kind,
                said.collect::<String>()
            );
            if !is_held_out && (shown == "all" || shown == "misses" && ended.is_err() && !is_placed) {
                println!("{report}");
            }
            let is_private = |name: &&str| {
                let is_named = [format!("`{name}`"), format!(".{name}`"), format!("`{name}(")]
                    .iter()
                    .any(|it| report.contains(it));
                is_named && (*name == "[]" || !mutant.text.contains(*name))
            };
            if let Some(name) =
                ["[]", "ctor", "step", "serialized", "initialized", "chosen", "dropped", "table"]
                    .into_iter()
                    .find(is_private)
            {
                results.faults.push(format!("`{name}` is a private part of the library: {report}"));
            }
            if ended.is_ok() {
                tally.running = 1;
                if findings.iter().any(|it| it.severity == Severity::Error) {
                    results.faults.push(format!("an error in a program that runs: {report}"));
                }
            } else {
                (tally.failing, tally.found) = (1, usize::from(!findings.is_empty()));
                (tally.placed, tally.shown) = (usize::from(is_placed), usize::from(is_shown));
            }
            for found in findings.iter().filter(|it| it.category == Category::Shape) {
                let Some(fix) = &found.fix else { continue };
                let after = bench.check(&fix.apply(&mutant.text));
                let mended = bench.run(&program);
                tally.with_fix = 1;
                tally.restored |= usize::from(mended == printed);
                let is_new = |it: &&Diagnostic| {
                    it.category != Category::Shape
                        && it.severity == Severity::Error
                        && findings.iter().all(|old| old.message != it.message)
                };
                if after.iter().any(|it| is_new(&it)) || ended.is_ok() && mended.is_err() {
                    results
                        .faults
                        .push(format!("a fix breaks the program: {} {mended:?}\n{report}", fix.title));
                } else if shown == "fixes" && !is_held_out && mended.is_err() && findings.len() == 1 {
                    println!("{report}  then: {mended:?}\n");
                }
            }
            results.tallies.push((is_held_out, version, mutant.kind, tally));
        }
    }
    results
}

#[test]
fn the_checker_finds_the_mutants_that_fail_and_spares_those_that_run() {
    let all: Vec<Results> = std::thread::scope(|scope| {
        let threads = GENERATIONS.map(|(version, list)| {
            let thread = std::thread::Builder::new().stack_size(16 << 20);
            thread.spawn_scoped(scope, move || measure(version, list)).unwrap()
        });
        threads.map(|thread| thread.join().unwrap()).into()
    });
    let mut rows: BTreeMap<(u8, &str), Vec<Tally>> = BTreeMap::new();
    for &(is_held_out, version, kind, tally) in all.iter().flat_map(|results| &results.tallies) {
        for row in [(0, if is_held_out { "held out" } else { "tuned on" }), (1, version), (2, kind)] {
            rows.entry(row).or_default().push(tally);
        }
    }
    let rows = rows.into_iter().map(|(row, tallies)| (row, tallies.into_iter().sum::<Tally>()));
    let rows: Vec<_> = rows.collect();
    println!(
        "{:30} {:>5} {:>5} {:>6} {:>7} {:>6} {:>6} {:>8}",
        "", "run", "fail", "found", "placed", "shown", "fixes", "restored"
    );
    for ((_, name), it) in &rows {
        let (found, placed, shown) =
            (percent(it.found, it.failing), percent(it.placed, it.found), percent(it.shown, it.found));
        let Tally { running, failing, with_fix, restored, .. } = it;
        println!(
            "{name:30} {running:5} {failing:5} {found:5.1}% {placed:6.1}% {shown:5.1}% {with_fix:6} {restored:8}"
        );
    }
    let faults: Vec<&str> = all.iter().flat_map(|results| &results.faults).map(String::as_str).collect();
    assert!(faults.is_empty(), "{}\n{} faults", faults.join("\n"), faults.len());
    for ((_, name), it) in rows.iter().filter(|(row, _)| row.0 == 0) {
        assert!(percent(it.found, it.failing) >= 95.0 && percent(it.placed, it.found) >= 90.0, "{name}");
    }
}
