//! `cargo bench --bench interpreter`: the programs of `benches/programs` against the same
//! algorithms on CPython, and against the official toolchain.
//!
//! The official peer needs shell commands. `EO_OFFICIAL_RUN` runs the compiled program `$1` with the
//! argument `$2`; `EO_OFFICIAL_BUILD` compiles and runs the file `$1`; `EO_OFFICIAL_TEST` runs the
//! compiled tests of EO's library, which must then be in `EO_CORPUS`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

/// Each program, its size against CPython, and its size against the official runtime.
const PROGRAMS: [(&str, u32, Option<u32>); 6] = [
    ("fibonacci", 30, Some(14)),
    ("counting", 5_000_000, Some(50)),
    ("tuples", 1_000_000, Some(30)),
    ("recursion", 3_000_000, None),
    ("strings", 1_000_000, None),
    ("decorators", 20_000, None),
];

fn main() {
    for (name, size, small) in PROGRAMS {
        let (ours, printed) = best(&mut eo_run(name, size), 5);
        let python =
            || best(Command::new("python3").arg(program("peers.py")).args([name, &size.to_string()]), 1).1;
        let reports: Vec<String> = (0..5).map(|_| python()).collect();
        assert_eq!(printed.lines().next(), reports[0].lines().next());
        let seconds = reports
            .iter()
            .map(|report| report.lines().last().unwrap().parse().unwrap())
            .fold(f64::MAX, f64::min);
        println!("{name} {size}: {ours:.1?}, {:.2} times CPython", ours.as_secs_f64() / seconds);
        if let (Some(small), Some(mut official)) = (small, peer("EO_OFFICIAL_RUN")) {
            let theirs = best(official.args([name, &small.to_string()]), 1).0;
            compare(&format!("{name} {small}"), best(&mut eo_run(name, small), 5).0, theirs);
        }
    }
    let hello = best(eo("run").arg(program("hello.eo")), 30).0;
    println!("hello world, from source to output: {hello:.1?}");
    if let Some(mut official) = peer("EO_OFFICIAL_BUILD") {
        compare("hello world", hello, best(official.arg(program("hello.eo")), 1).0);
    }
    if let Some(library) = eo_testing::corpus("eo-0.62.1/eo-runtime/src/main/eo") {
        let ours = best(eo("test").arg(library), 3).0;
        println!("the tests of EO's library: {ours:.1?}");
        peer("EO_OFFICIAL_TEST")
            .into_iter()
            .for_each(|mut official| compare("the tests", ours, best(&mut official, 1).0));
    }
}

fn program(file: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs").join(file)
}

fn eo(command: &str) -> Command {
    let mut eo = Command::new(env!("CARGO_BIN_EXE_eo"));
    eo.arg(command);
    eo
}

fn eo_run(name: &str, size: u32) -> Command {
    let mut command = eo("run");
    command.arg(program(&format!("{name}.eo"))).args(["--", &size.to_string()]);
    command
}

fn peer(variable: &str) -> Option<Command> {
    let mut shell = Command::new("sh");
    shell.args(["-c", &std::env::var(variable).ok()?, "sh"]);
    Some(shell)
}

/// The shortest of several runs, and what it printed.
fn best(command: &mut Command, runs: usize) -> (Duration, String) {
    eo_testing::fastest(runs, || {
        let ran = command.output().unwrap();
        assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
        String::from_utf8_lossy(&ran.stdout).into_owned()
    })
}

fn compare(what: &str, ours: Duration, official: Duration) {
    println!(
        "{what}: {ours:.1?}, {:.0} times as fast as the official {official:.1?}",
        official.div_duration_f64(ours)
    );
}
