//! The `launch` request, and the run that it starts.

use std::io::BufReader;
use std::path::PathBuf;
use std::sync::mpsc::{Sender, channel};

use eo_analysis::{Database, Overrides};
use eo_eval::{Entry, Failure, FailureKind, Host, Limits, Observing, Runnable, Runner, Unrunnable, Verdict};
use serde::Deserialize;
use serde_json::json;

use crate::session::Debugger;
use crate::streams::{Input, Output};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Arguments {
    #[serde(deserialize_with = "crate::conventions::path_or_uri")]
    program: PathBuf,
    object: Option<String>,
    test: Option<String>,
    /// The line of the test, from 1, where several have its name.
    line: Option<usize>,
    #[serde(default)]
    args: Vec<String>,
    cwd: Option<PathBuf>,
    dialect: Option<String>,
    /// All of the standard input. Without it, the debug console is the input.
    input: Option<String>,
    #[serde(default)]
    pub stop_on_entry: bool,
    #[serde(default)]
    no_debug: bool,
    just_my_code: Option<bool>,
}

pub(crate) struct Launch {
    pub program: Runnable,
    pub entry: Entry,
    pub arguments: Arguments,
    input: Input,
}

impl Launch {
    /// Loads the program. The sender feeds its input, unless the request gave all of that.
    pub fn new(
        arguments: Arguments,
        db: &mut Database,
        overrides: &Overrides,
    ) -> Result<(Launch, Option<Sender<String>>), String> {
        if let Some(dialect) = arguments.dialect.as_deref().filter(|&it| !it.is_empty() && it != "auto") {
            let mut overrides = overrides.clone();
            overrides.dialect = Some(dialect.parse()?);
            db.set_overrides(overrides);
        }
        if let Some(folder) = &arguments.cwd {
            std::env::set_current_dir(folder)
                .map_err(|error| format!("cannot enter {}: {error}", folder.display()))?;
        }
        let (path, loaded) = (arguments.program.display(), db.load(&[&arguments.program]));
        let file = match (loaded.unreadable.first(), loaded.files.first()) {
            _ if arguments.program.is_dir() => {
                return Err(format!("{path} is a folder; name the file to run"));
            }
            (_, Some(&file)) => file,
            (Some((_, error)), None) => return Err(format!("cannot read {path}: {error}")),
            (None, None) => return Err(format!("cannot read {path}")),
        };
        if let Some(notice) = db.wrong_setting(file) {
            return Err(notice.to_string());
        }
        let program = Runnable::new(db, file).map_err(|reason| match file.blocking_errors(db).first() {
            Some(error) if reason == Unrunnable::Errors => {
                format!("{path}:{}: {}", file.lines(db).line(error.range.start()) + 1, error.full_message())
            }
            _ => format!("{path}: {reason}"),
        })?;
        let entry = match (&arguments.test, &arguments.object) {
            (Some(name), _) => {
                let is_there = |test: &Entry| arguments.line.is_none_or(|line| line == test.location.line);
                let test = program.tests().into_iter().find(|test| test.name == *name && is_there(test));
                let place = arguments.line.map(|line| format!(" on line {line}")).unwrap_or_default();
                test.ok_or_else(|| format!("{path} has no test `{name}`{place}"))?
            }
            (None, Some(name)) => {
                program.object(name).ok_or_else(|| format!("{path} has no object `{name}`"))?
            }
            (None, None) => program.main().ok_or_else(|| format!("{path} has no object to run"))?,
        };
        let (console, typed) = channel();
        arguments.input.iter().for_each(|text| _ = console.send(text.clone()));
        let console = arguments.input.is_none().then_some(console);
        Ok((Launch { program, entry, arguments, input: Input::new(typed) }, console))
    }

    pub fn is_debugged(&self) -> bool {
        !self.arguments.no_debug
    }

    /// Runs to the end, and tells the client how it ended.
    pub fn run(self, debugger: &Debugger) {
        let (client, Launch { program, entry, arguments, input }) = (debugger.session().client.clone(), self);
        let host =
            Host::new(BufReader::new(input), Output::new(&client, "stdout"), Output::new(&client, "stderr"));
        let observing = match (arguments.no_debug, arguments.just_my_code) {
            (true, _) => Observing::Nothing,
            (false, Some(false)) => Observing::LibraryLines,
            (false, _) => Observing::Lines,
        };
        let runner = Runner::new(&program, host.with_system(), Limits::default());
        let mut runner = runner.observed(Box::new(debugger.clone()), observing);
        let outcome = match arguments.test.as_ref().map(|_| runner.test(&entry)) {
            None => runner.value(&entry, &arguments.args).map(|value| format!("{} = {value}", entry.name)),
            Some(Verdict::Passed) => Ok(format!("{} passed", entry.name)),
            Some(Verdict::Failed(failure)) => Err(failure),
        };
        let line_break = if runner.take_open_line() { "\n" } else { "" };
        match &outcome {
            Ok(result) => client.output("console", &format!("{line_break}{result}\n")),
            Err(Failure { kind: FailureKind::Cancelled, .. }) => {}
            Err(failure) => client
                .output("stderr", &format!("{line_break}error: {}\n{}", failure.message, trace(failure))),
        }
        client.event("exited", json!({"exitCode": i32::from(outcome.is_err())}));
        client.event("terminated", json!({}));
    }
}

/// A line for each object that was being computed.
pub(crate) fn trace(failure: &Failure) -> String {
    let lines = failure.trace.iter().map(|activation| match &activation.location {
        Some(at) => {
            format!("  in `{}` at {}:{}:{}\n", activation.name, at.path().display(), at.line, at.column)
        }
        None => format!("  in `{}` of the library\n", activation.name),
    });
    lines.collect()
}
