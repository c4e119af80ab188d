//! `cargo bench -p eo-eval --bench machine -- PART`, where the part is
//!
//! - `mechanisms`: what each mechanism of the machine buys on the programs of `benches/programs`;
//! - `growth [WORD]`: the time and the memory that ten times as many steps take, in each generation;
//! - `run [--without MECHANISM]… [--listing] FILE [ARG…]`: one program. `--listing` then writes its
//!   compiled code to the standard error, with what has been compiled to machine code.

use std::path::Path;
use std::process::{Command, ExitCode, Stdio};

use eo_analysis::Database;
use eo_eval::{Host, Limits, Mechanism, Runnable, Runner};
use eo_testing::growth;
use wait4::Wait4;

const RUNS: usize = 3;

fn main() -> ExitCode {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    match words.split_first().map(|(part, rest)| (part.as_str(), rest)) {
        Some(("run", rest)) => {
            if let Err(message) = run(rest) {
                eprintln!("error: {message}");
                return ExitCode::FAILURE;
            }
        }
        Some(("growth", rest)) => scaling(rest.first().map_or("", String::as_str)),
        Some(("mechanisms", _)) => mechanisms(),
        _ => {
            mechanisms();
            scaling("");
        }
    }
    ExitCode::SUCCESS
}

fn run(mut words: &[String]) -> Result<(), String> {
    let (mut without, mut lists) = (Vec::new(), false);
    let (path, args) = loop {
        words = match words {
            [flag, name, rest @ ..] if flag == "--without" => {
                let found =
                    Mechanism::ALL.into_iter().find(|it| format!("{it:?}").eq_ignore_ascii_case(name));
                without.push(found.ok_or(format!("`{name}` is none of {:?}", Mechanism::ALL))?);
                rest
            }
            [flag, rest @ ..] if flag == "--listing" => {
                lists = true;
                rest
            }
            [path, args @ ..] => break (path, args),
            [] => return Err("no file is named".into()),
        };
    };
    let mut db = Database::default();
    let file = *db.load(&[Path::new(path)]).files.first().ok_or(format!("{path} cannot be read"))?;
    let program = Runnable::new(&db, file).map_err(|_| format!("{:?}", file.blocking_errors(&db)))?;
    let limits = Limits { time: Some(std::time::Duration::from_secs(20)), ..Limits::default() };
    let mut runner = without.into_iter().fold(Runner::new(&program, Host::real(), limits), Runner::without);
    let result = runner.value(&program.main().ok_or("the file has no main object")?, args);
    if lists {
        eprint!("{}", runner.listing());
    }
    result.map(|value| println!("{value}")).map_err(|failure| failure.message)
}

/// The seconds of the processor and the megabytes that a run takes, unless it fails.
#[allow(clippy::zombie_processes, reason = "wait4 reaps it")]
fn cost(path: &Path, without: Option<Mechanism>) -> Option<[f64; 2]> {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.arg("run").args(without.iter().flat_map(|it| ["--without".into(), format!("{it:?}")])).arg(path);
    let used = command.stdout(Stdio::null()).spawn().unwrap().wait4().unwrap();
    let seconds = (used.rusage.utime + used.rusage.stime).as_secs_f64();
    used.status.success().then_some([seconds, used.rusage.maxrss as f64 / 1e6])
}

/// The least of several runs.
fn least(mut cost: impl FnMut() -> Option<[f64; 2]>) -> Option<[f64; 2]> {
    (1..RUNS)
        .try_fold(cost()?, |[time, memory], _| cost().map(|next| [time.min(next[0]), memory.min(next[1])]))
}

fn mechanisms() {
    let programs = eo_testing::eo_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs"));
    let whole: Vec<_> = programs.iter().map(|path| least(|| cost(path, None)).unwrap()).collect();
    for mechanism in Mechanism::ALL {
        let ratios = programs.iter().zip(&whole).map(|(path, with)| {
            let without = least(|| cost(path, Some(mechanism))).unwrap_or([f64::INFINITY; 2]);
            ([0, 1].map(|part| without[part] / with[part]), path.file_stem().unwrap().display())
        });
        let ratios: Vec<_> = ratios.collect();
        let mean = (ratios.iter().map(|it| it.0[0].ln()).sum::<f64>() / ratios.len() as f64).exp();
        let [time, memory] = [0, 1].map(|part| {
            let (ratios, name) = ratios.iter().max_by(|a, b| a.0[part].total_cmp(&b.0[part])).unwrap();
            format!("{:.2} in {name}", ratios[part])
        });
        println!("without {mechanism:?}: {mean:.2} times the time, at most {time}; memory at most {memory}");
    }
}

/// Only the programs whose version or name has `word` are run.
fn scaling(word: &str) {
    let folder = tempfile::tempdir().unwrap();
    for version in growth::GENERATIONS {
        std::fs::write(folder.path().join("eo.toml"), format!("dialect = \"{version}\"\n")).unwrap();
        let [small, large] = [20_000, 200_000].map(|size| growth::programs(version, size));
        for ((name, small), (_, large)) in
            small.into_iter().zip(large).filter(|it| version == word || it.0.0.contains(word))
        {
            let measure = |text: String| {
                std::fs::write(folder.path().join("app.eo"), text).unwrap();
                cost(&folder.path().join("app.eo"), None)
            };
            match measure(small).and_then(|small| Some((small, measure(large)?))) {
                Some((small, large)) => println!(
                    "{name} in {version}: {:.1} times the time, {:.1} times the memory, up to {:.0} ms and {:.0} MB",
                    large[0] / small[0],
                    large[1] / small[1],
                    large[0] * 1e3,
                    large[1]
                ),
                None => println!("{name} in {version} fails"),
            }
        }
    }
}
