//! `cargo bench --bench interpreter [-- PART…]`: the speed and the memory of `eo run`. The parts are
//!
//! - `python`: the programs of `benches/programs` against their twins on CPython;
//! - `edits`: the same programs after edits that change nothing;
//! - `versions`: some of them as other versions of EO have them;
//! - `scaling`: the programs of `benches/scaling` at sizes that differ tenfold;
//! - `official`: against the official runtime, with Maven, a JDK and the library of 0.59.9 in `EO_CORPUS`;
//! - `start`: hello world, and the tests of EO's library if that is in `EO_CORPUS`.
//!
//! Times are those of the processor, which other processes disturb less than the clock.

#[path = "interpreter/edits.rs"]
mod edits;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use wait4::Wait4;

/// Each program with its size, at which CPython takes about a third of a second.
const PROGRAMS: [(&str, u32); 47] = [
    ("accounts", 3_000_000),
    ("bounce", 8_000),
    ("bubble", 3_000),
    ("caesar", 60_000),
    ("cells", 200_000),
    ("collatz", 50_000),
    ("combinators", 2_000_000),
    ("counting", 5_000_000),
    ("decorators", 20_000),
    ("distance", 35),
    ("fibonacci", 32),
    ("formulas", 5_000),
    ("graph", 300_000),
    ("hashing", 3_000_000),
    ("ints", 2_500_000),
    ("json", 20_000),
    ("life", 150),
    ("lines", 400_000),
    ("lists", 500),
    ("mandelbrot", 300),
    ("matrices", 170),
    ("memo", 300_000),
    ("nbody", 12_000),
    ("palindromes", 2_000_000),
    ("permute", 9),
    ("printing", 1_000_000),
    ("queens", 11),
    ("quicksort", 150_000),
    ("ranges", 3_000_000),
    ("recursion", 1_000_000),
    ("richards", 20_000),
    ("roman", 500_000),
    ("searching", 50_000),
    ("sieve", 2_000_000),
    ("sorting", 100_000),
    ("spectral", 300),
    ("storage", 10),
    ("streams", 300_000),
    ("strings", 1_000_000),
    ("swapping", 500_000),
    ("tak", 9),
    ("towers", 18),
    ("trees", 19),
    ("trig", 1_000_000),
    ("tuples", 1_000_000),
    ("vowels", 300_000),
    ("words", 1_000_000),
];

const RUNS: usize = 5;

/// The least that any of several runs took, and what they print.
struct Cost {
    seconds: f64,
    megabytes: f64,
    output: String,
}

fn main() {
    let chosen: Vec<String> = std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect();
    let parts: [(&str, fn()); 6] = [
        ("python", python),
        ("edits", harmless_edits),
        ("versions", versions),
        ("scaling", scaling),
        ("start", start),
        ("official", official),
    ];
    for (_, part) in parts.iter().filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|it| it == name))
    {
        part();
    }
}

fn python() {
    let mut ratios = Vec::new();
    for (name, size) in PROGRAMS {
        let mut twin = Command::new("python3");
        twin.arg("-E").arg(folder().join("peers.py")).args([name, &size.to_string()]);
        let [ours, theirs] = costs([running(&program(name), size), twin]);
        assert!(ours.output == theirs.output, "the twins of {name} disagree");
        ratios.push(ours.seconds / theirs.seconds);
        println!(
            "{name}: {:.0} ms, {:.2} times CPython; {:.0} MB, {:.2} times CPython",
            ours.seconds * 1e3,
            ours.seconds / theirs.seconds,
            ours.megabytes,
            ours.megabytes / theirs.megabytes
        );
    }
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    println!("geometric mean: {mean:.2}; worst: {:.2}", ratios.into_iter().fold(0.0, f64::max));
}

fn harmless_edits() {
    let edited = tempfile::tempdir().unwrap();
    std::fs::copy(folder().join("programs/eo.toml"), edited.path().join("eo.toml")).unwrap();
    for (name, size) in PROGRAMS {
        let text = std::fs::read_to_string(program(name)).unwrap();
        let ratios = edits::ALL.map(|(what, edit)| {
            let path = edited.path().join(format!("{name}.eo"));
            std::fs::write(&path, edit(&text, name)).unwrap();
            let [plain, cost] = costs([running(&program(name), size), running(&path, size)]);
            assert!(cost.output == plain.output, "{what} changes {name}");
            format!("{what} {:.2}", cost.seconds / plain.seconds)
        });
        println!("{name}, times the time: {}", ratios.join(", "));
    }
}

fn versions() {
    let mut versions: Vec<_> = std::fs::read_dir(folder().join("versions")).unwrap().flatten().collect();
    versions.sort_by_key(std::fs::DirEntry::path);
    for (name, size) in PROGRAMS {
        let paths =
            versions.iter().map(|version| (version.file_name(), version.path().join(format!("{name}.eo"))));
        for (version, path) in paths.filter(|(_, path)| path.exists()) {
            let [current, other] = costs([running(&program(name), size), running(&path, size)]);
            assert_eq!(other.output, current.output);
            println!(
                "{name} in {}: {:.2} times the time",
                version.display(),
                other.seconds / current.seconds
            );
        }
    }
}

fn scaling() {
    for path in eo_testing::eo_files(&folder().join("scaling")) {
        let [small, middle, large] =
            costs([10_000, 100_000, 1_000_000].map(|size| running(&path, size))).map(|cost| cost.seconds);
        let name = path.file_stem().unwrap().display();
        println!(
            "{name}: {:.1} and {:.1} times the time, up to {:.0} ms",
            middle / small,
            large / middle,
            large * 1e3
        );
    }
}

fn start() {
    let wall = |command: &mut Command, runs| eo_testing::fastest(runs, || command.output().unwrap()).0;
    println!(
        "hello world, from source to output: {:.1?}",
        wall(eo("run").arg(folder().join("hello/hello.eo")), 30)
    );
    if let Some(library) = eo_testing::corpus("eo-0.62.1/eo-runtime/src/main/eo") {
        println!("the tests of EO's library: {:.1?}", wall(eo("test").arg(library), 3));
    }
}

/// The release 0.60.0 has no tag, so it gets the library before it. The sizes are small, and
/// the time of the JVM's start is taken off, as is that of the compilation.
fn official() {
    let Some(library) = eo_testing::corpus("eo-0.59.9/eo-runtime/src/main/eo") else { return };
    let (programs, scratch) = (folder().join("versions/0.60.0"), tempfile::tempdir().unwrap());
    let official = eo_testing::Official::new("0.60.0", scratch.path()).unwrap();
    // The atoms of the package `fs` have other names in 0.60.0, and no program here uses it.
    let kept = tempfile::tempdir().unwrap();
    for file in eo_testing::eo_files(&library).iter().filter(|file| !file.parent().unwrap().ends_with("fs")) {
        let copy = kept.path().join(file.strip_prefix(&library).unwrap());
        std::fs::create_dir_all(copy.parent().unwrap()).unwrap();
        std::fs::copy(file, copy).unwrap();
    }
    let (compiling, ()) = eo_testing::timed(|| official.build(&[&programs, kept.path()]).unwrap());
    println!("the official compilation, with the library: {compiling:.0?}");
    for (name, size) in [("tak", 3), ("queens", 4)] {
        let theirs = |size: u32| eo_testing::timed(|| official.run(name, &[&size.to_string()], b"").unwrap());
        let ((start, _), (whole, printed)) = (theirs(0), theirs(size));
        let [ours] = costs([running(&programs.join(format!("{name}.eo")), size)]);
        assert_eq!(String::from_utf8_lossy(&printed.stdout).lines().next(), Some(ours.output.as_str()));
        let (theirs, ours) = (whole.saturating_sub(start).as_secs_f64(), ours.seconds);
        println!(
            "{name} {size}: {:.1} ms, {:.0} times as fast as the official {theirs:.1} s",
            ours * 1e3,
            theirs / ours
        );
    }
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches")
}

fn program(name: &str) -> PathBuf {
    folder().join(format!("programs/{name}.eo"))
}

fn eo(command: &str) -> Command {
    let mut eo = Command::new(env!("CARGO_BIN_EXE_eo"));
    eo.arg(command);
    eo
}

fn running(path: &Path, size: u32) -> Command {
    let mut command = eo("run");
    command.arg(path).args(["--", &size.to_string()]);
    command
}

/// The commands take turns, so that a host whose speed drifts treats them alike.
fn costs<const COUNT: usize>(mut commands: [Command; COUNT]) -> [Cost; COUNT] {
    let mut least = commands.each_mut().map(cost);
    for _ in 1..RUNS {
        for (least, cost) in least.iter_mut().zip(commands.each_mut().map(cost)) {
            (least.seconds, least.megabytes) =
                (least.seconds.min(cost.seconds), least.megabytes.min(cost.megabytes));
        }
    }
    least
}

/// A twin tells its own time on the standard error, so that the start of CPython is not counted.
#[allow(clippy::zombie_processes, reason = "wait4 reaps it")]
fn cost(command: &mut Command) -> Cost {
    let files = tempfile::tempdir().unwrap();
    let [output, errors] = ["output", "errors"].map(|name| files.path().join(name));
    let [stdout, stderr] = [&output, &errors].map(|path| std::fs::File::create(path).unwrap());
    let used = command.stdin(Stdio::null()).stdout(stdout).stderr(stderr).spawn().unwrap().wait4().unwrap();
    let told = std::fs::read_to_string(&errors).unwrap();
    assert!(used.status.success(), "{command:?}: {told}");
    let seconds = told.trim().parse().unwrap_or((used.rusage.utime + used.rusage.stime).as_secs_f64());
    // A child's peak starts from what this process holds, so only the end of a long output is read.
    let last_line =
        std::io::BufRead::lines(std::io::BufReader::new(std::fs::File::open(output).unwrap())).last();
    Cost { seconds, megabytes: used.rusage.maxrss as f64 / 1e6, output: last_line.unwrap().unwrap() }
}
