//! Runs in the sandbox. What a program prints, and each result, is an event as soon as it is known.

use std::io::{self, BufWriter, Cursor, Write};
use std::time::Duration;

use eo_eval::{Entry, Failure, FailureKind, Host, Limits, Runnable, Runner, Verdict};
use serde_json::{Value, json};

use crate::{Program, Reply};

/// How long the program, or one test, may take.
const TIME: Duration = Duration::from_secs(10);

/// What a phone's browser gives a page without ending it, with room for the collector.
const MEMORY: usize = 256 << 20;

const LONGEST_TRACE: usize = 16;

pub(crate) fn run(program: &Program<'_>, args: &[String], input: String) -> Reply {
    let runnable = runnable(program)?;
    let main = runnable.main().ok_or("there is no object to run")?;
    let value = runner(&runnable, input).value(&main, args);
    report(program, &main, value);
    Ok(Value::Null)
}

pub(crate) fn test(program: &Program<'_>) -> Reply {
    let runnable = runnable(program)?;
    let (tests, mut runner) = (runnable.tests(), runner(&runnable, String::new()));
    if tests.is_empty() {
        return Err("the program has no tests".into());
    }
    for test in &tests {
        let result = match runner.test(test) {
            Verdict::Passed => Ok("passed".into()),
            Verdict::Failed(failure) => Err(failure),
        };
        report(program, test, result);
    }
    Ok(Value::Null)
}

fn runnable(program: &Program<'_>) -> Result<Runnable, String> {
    Runnable::new(program.db, program.file).or_else(|reason| {
        program.without_errors()?;
        Err(reason.to_string())
    })
}

fn runner(runnable: &Runnable, input: String) -> Runner {
    let host = Host::new(Cursor::new(input), BufWriter::new(Printed), Printed);
    Runner::new(runnable, host, limits())
}

pub(crate) fn limits() -> Limits {
    Limits { time: Some(TIME), memory: MEMORY, ..Limits::sandbox() }
}

fn report(program: &Program<'_>, entry: &Entry, result: Result<String, Failure>) {
    let (outcome, text, trace) = match result {
        Ok(value) => ("passed", value, Vec::new()),
        Err(Failure { kind: FailureKind::Denied(effect), .. }) => {
            ("skipped", format!("needs {effect}, which the playground does not give"), Vec::new())
        }
        Err(Failure { message, trace, .. }) => ("failed", message, trace),
    };
    let trace = trace.iter().take(LONGEST_TRACE).map(|step| {
        let place = step.location.as_ref().filter(|place| place.file == Some(program.file));
        json!({ "name": step.name, "line": place.map(|place| place.line) })
    });
    emit(&json!({ "result": {
        "name": entry.name,
        "range": program.offsets.range(entry.location.range),
        "outcome": outcome,
        "text": text,
        "trace": trace.collect::<Value>(),
    }}));
}

fn emit(event: &Value) {
    println!(r#"{{"event":{event}}}"#);
}

/// A stream of the program, whose every write is an event.
struct Printed;

impl Write for Printed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // The page decodes the bytes, since a character may be written in two parts.
        emit(&json!({ "printed": bytes }));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
