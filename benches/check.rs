//! `cargo bench --bench check`: a cold `eo check` against a bare parse, against larger projects and
//! larger files, and against the official parser and linter.
//!
//! The last needs Maven, a JDK and `EO_CORPUS`, and takes minutes. The newest parser on Maven does not
//! read 0.62.1, so both sides get the newest library that it does read.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use eo_testing::fastest;
use wait4::Wait4;

#[derive(Clone, Copy)]
struct Cost {
    time: Duration,
    megabytes: f64,
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let project = |times: usize| {
        let root = folder.path().join(format!("x{times}"));
        eo_testing::scaled_project(&root, times);
        root
    };
    let usual = project(1);
    let (parse, ours) = (bare_parse(&usual), check(&usual, &[], 15));
    println!("a bare parse on one thread: {parse:.1?}");
    println!(
        "eo check: {:.1?} and {:.0} MB, {:.1} times the parse",
        ours.time,
        ours.megabytes,
        ours.time.div_duration_f64(parse)
    );
    for (times, runs) in [(10, 15), (100, 3)] {
        compare(&format!("{times} times the project"), check(&project(times), &[], runs), ours);
    }
    let linted = check(&usual, &["--lints", "official"], 15);
    println!("eo check --lints official: {:.1?} and {:.0} MB", linted.time, linted.megabytes);
    let file_growth = |name: &str, size: usize, text: &dyn Fn(usize) -> String| {
        let [small, large] = [size, 10 * size].map(|size| {
            let root = tempfile::tempdir().unwrap();
            std::fs::write(root.path().join("app.eo"), text(size)).unwrap();
            check(root.path(), &[], 3)
        });
        compare(&format!("10 times the {name}"), large, small);
    };
    let growth = |name: &str, size: usize, body: &dyn Fn(usize) -> String| {
        file_growth(name, size, &|size| format!("[x] > app\n{}", body(size)));
    };
    let each = |count: usize, piece: &dyn Fn(usize) -> String| (0..count).map(piece).collect::<String>();
    file_growth("aliases", 5_000, &|count| {
        each(count, &|n| format!("+alias a{n} stdout\n"))
            + "\n[x] > app\n"
            + &each(count, &|n| format!("  a{n} x > b{n}\n"))
    });
    file_growth("free attributes", 20_000, &|count| {
        format!("[x{}] > app\n", each(count, &|n| format!(" a{n}")))
    });
    growth("misspelled attributes", 5_000, &|count| each(count, &|n| format!("  $.nmae{n} > name{n}\n")));
    growth("attributes", 5_000, &|count| each(count, &|n| format!("  x.plus {n} > a{n}\n")));
    growth("chained attributes", 5_000, &|count| {
        each(count, &|n| format!("  a{}.plus 1 > a{n}\n", (n + 1).min(count - 1)))
    });
    growth("unknown names", 5_000, &|count| each(count, &|n| format!("  absent{n} > a{n}\n")));
    growth("line length", 20_000, &|count| format!("  *{} > a\n", " x.size".repeat(count)));
    growth("depth", 99, &|depth| {
        each(100, &|n| format!("  {}x.neg{} > a{n}\n", "x.plus (1.plus ".repeat(depth), ")".repeat(depth)))
    });
    if let Some(library) = eo_testing::corpus("home/0.59.9/objects")
        && let Some(mut official) = official(folder.path(), &library)
    {
        let (theirs, ours) = (cost(&mut official, 1), check(&library, &["--lints", "official"], 15));
        println!("eo check --lints official at 0.59.9: {:.1?} and {:.0} MB", ours.time, ours.megabytes);
        compare("the official parser and linter", theirs, ours);
        compare("the same, against our check of the usual project", theirs, linted);
    }
}

/// The official parser and linter, as the newest release on Maven pairs them.
fn official(folder: &Path, sources: &Path) -> Option<Command> {
    let official = eo_testing::Official::new("0.60.0", &folder.join("official")).unwrap();
    match official.checker(sources, Some("0.0.60")) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
            eprintln!("skipped: {error}");
            None
        }
        checker => Some(checker.unwrap()),
    }
}

fn compare(name: &str, theirs: Cost, ours: Cost) {
    let (time, memory) = (theirs.time.div_duration_f64(ours.time), theirs.megabytes / ours.megabytes);
    println!(
        "{name}: {time:.1} times the time ({:.1?}), {memory:.1} times the memory ({:.0} MB)",
        theirs.time, theirs.megabytes
    );
}

fn check(folder: &Path, options: &[&str], runs: usize) -> Cost {
    cost(
        Command::new(env!("CARGO_BIN_EXE_eo")).args(["check", "--format", "json"]).args(options).arg(folder),
        runs,
    )
}

/// The fastest run of a whole process, with its peak of resident memory.
#[allow(clippy::zombie_processes, reason = "wait4 reaps it")]
fn cost(command: &mut Command, runs: usize) -> Cost {
    let (time, used) = fastest(runs, || {
        let used = command.stdout(Stdio::null()).spawn().unwrap().wait4().unwrap();
        assert!(matches!(used.status.code(), Some(0 | 1)), "{command:?} failed");
        used
    });
    Cost { time, megabytes: used.rusage.maxrss as f64 / 1e6 }
}

/// Tree-sitter alone, on texts that are in memory already.
fn bare_parse(folder: &Path) -> Duration {
    let texts: Vec<Vec<u8>> =
        eo_testing::eo_files(folder).iter().map(|path| std::fs::read(path).unwrap()).collect();
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&tree_sitter_eo::LANGUAGE.into()).unwrap();
    fastest(15, || texts.iter().for_each(|text| drop(parser.parse(text, None)))).0
}
