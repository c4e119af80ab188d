//! What programs give, how they fail, and what holds them in.

mod classic;
mod collections;
mod compiled;
mod current;
mod edges;
mod exposure;
mod growth;
mod java;
mod limits;
mod official;
mod speed;

use eo_analysis::{Database, Overrides};
use eo_eval::{Capture, Failure, Fragment, Host, Limits, Runnable, Runner};
use eo_syntax::Version;

fn database(version: Version) -> Database {
    let mut overrides = Overrides::default();
    overrides.dialect = Some(version);
    Database::new(overrides)
}

/// The value of the lines, and what they print.
fn evaluate(
    text: &str,
    version: Version,
    prepare: impl Fn(&Runnable, &Capture) -> Runner,
) -> (Result<String, Failure>, String) {
    let (Fragment { db, file, .. }, output) = (Fragment::body(text, Some(version)), Capture::default());
    let program =
        Runnable::new(&db, file).unwrap_or_else(|_| panic!("{text}\n{:?}", file.blocking_errors(&db)));
    let mut runner = prepare(&program, &output);
    (runner.evaluate(&program, None).and_then(|object| runner.value_of(object)), output.take())
}

fn limited(text: &str, version: Version, limits: &Limits) -> Result<String, Failure> {
    evaluate(text, version, |program, output| Runner::new(program, Host::sandbox(output), limits.clone())).0
}

/// Checks cases that blank lines keep apart, with the short cuts, without, and in machine code. Each ends with `=> ` and
/// what is printed followed by the value, or with `=> fails: ` and a part of the message.
fn check(version: Version, cases: &str) {
    let mut wrong = Vec::new();
    for case in cases.trim().split("\n\n") {
        let (text, expected) = case.rsplit_once("=> ").unwrap();
        for prepare in [|runner| runner, Runner::unoptimized, Runner::stressed] {
            let (value, output) = evaluate(text, version, |program, output| {
                let host = Host::new(&b"one\r\ntwo\nthree"[..], output.clone(), output.clone());
                prepare(Runner::new(program, host.with_system(), Limits::default()))
            });
            let actual = output + &value.unwrap_or_else(|failure| format!("fails: {}", failure.message));
            // The library joins the lines of the input with the system's own separator.
            let actual =
                if cfg!(windows) && text.contains("stdin") { actual.replace("\\r", "") } else { actual };
            let is_failure = |part| actual.contains("fails: ") && actual.contains(part);
            if !expected.strip_prefix("fails: ").map_or(actual == expected, is_failure) {
                wrong.push(format!("{case}\nbut it is {actual}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
}
