//! `eo test`

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use eo_analysis::Database;
use eo_eval::{Entry, Limits, Runnable, TestResult, Unrunnable, Verdict};

use crate::inputs::Inputs;
use crate::report::tests::{Outcome, Record};
use crate::watch::Watch;
use crate::{Common, Status, report};

/// What one test may write.
const MOST_OUTPUT: usize = 16 << 20;

#[derive(Args)]
pub struct Arguments {
    /// Files and folders [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Run only the tests whose name contains TEXT
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// With --filter, run only the tests whose name is TEXT
    #[arg(long, requires = "filter")]
    exact: bool,
    /// With --filter, run only a test that is declared on this line
    #[arg(long, value_name = "N", requires = "filter")]
    line: Option<usize>,
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// The time limit for each test
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// Run the tests again whenever a file changes
    #[arg(long)]
    watch: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
    /// The XML that CI servers read
    Junit,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let positive = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    positive.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).ok_or("it is no positive number")
}

pub fn run(arguments: &Arguments, common: &Common) -> io::Result<Status> {
    let mut db = Database::new(common.overrides());
    if !arguments.watch {
        return test(&mut db, arguments);
    }
    Watch::repeat(&mut db, &arguments.paths, |db| test(db, arguments))
}

fn test(db: &mut Database, arguments: &Arguments) -> io::Result<Status> {
    let Inputs { files, status, paths } = Inputs::load(db, &arguments.paths);
    let db = &*db;
    let wanted = |test: &Entry| {
        let fits =
            |text: &String| if arguments.exact { test.name == *text } else { test.name.contains(text) };
        arguments.filter.as_ref().is_none_or(fits)
            && arguments.line.is_none_or(|line| line == test.location.line)
    };
    let found = db.map_files(&files, |db, file| {
        // A broken line may have been a test.
        let is_broken = file.undecodable(db).is_some() || file.parse(db).has_errors();
        let tests: Vec<Entry> = Runnable::tests_of(db, file).into_iter().filter(wanted).collect();
        (!tests.is_empty() || is_broken && arguments.filter.is_none()).then_some((file, tests))
    });
    let (files, tests): (Vec<_>, Vec<_>) = found.into_iter().flatten().unzip();
    let programs = Runnable::of_files(db, &files);
    let running = files.iter().zip(&programs).filter(|(_, program)| program.is_ok());
    report::doubt::of_files(db, &running.map(|(&file, _)| file).collect::<Vec<_>>(), &paths);
    let (mut records, mut queue, mut places) = (Vec::new(), Vec::new(), Vec::new());
    for ((&file, tests), program) in files.iter().zip(tests).zip(&programs) {
        let record = |name: &str, line| Record::new(paths.show_file(db, file), line, name);
        let first = records.len();
        records.extend(tests.iter().map(|test| record(&test.name, test.location.line)));
        match program {
            Ok(program) => {
                places.extend(first..records.len());
                queue.extend(tests.into_iter().map(|test| (program, test)));
            }
            Err(reason) => {
                records.extend(tests.is_empty().then(|| record("(the whole file)", 1)));
                let outcome = if *reason == Unrunnable::Errors { Outcome::Failed } else { Outcome::Skipped };
                let message =
                    file.blocking_errors(db).first().filter(|_| outcome == Outcome::Failed).map_or_else(
                        || reason.to_string(),
                        |error| {
                            format!(
                                "{reason}, the first on line {}: {}",
                                file.lines(db).line(error.range.start()) + 1,
                                error.message
                            )
                        },
                    );
                records[first..]
                    .iter_mut()
                    .for_each(|it| (it.outcome, it.message) = (outcome, message.clone()));
                records[first].details = super::run::refusal(db, file, &paths, reason);
            }
        }
    }
    let limits = Limits { time: Some(arguments.timeout), output: Some(MOST_OUTPUT), ..Limits::default() };
    let (shows_progress, mut done, mut failed) = (io::stderr().is_terminal(), 0, 0);
    eo_eval::run_tests(&queue, &limits, |index, TestResult { verdict, output, duration }| {
        let record = &mut records[places[index]];
        (record.output, record.duration_ms) = (output, duration.as_micros() as f64 / 1000.0);
        if let Verdict::Failed(failure) = verdict {
            (record.outcome, record.details) = (Outcome::Failed, report::failure::render(&failure, &paths));
            record.message = failure.message;
            failed += 1;
        }
        done += 1;
        if shows_progress {
            let progress = if done < queue.len() {
                format!("{done} of {}, {failed} failed", queue.len())
            } else {
                String::new()
            };
            _ = write!(io::stderr(), "\r{progress:<40}\r");
        }
    });
    let written = match arguments.format {
        Format::Text => report::tests::text(&records),
        Format::Json => report::tests::json(&records),
        Format::Junit => report::tests::junit(&records),
    };
    let has = |outcome| records.iter().any(|record| record.outcome == outcome);
    let is_failure = has(Outcome::Failed) || has(Outcome::Skipped) && !has(Outcome::Passed);
    match anstream::stdout().write_all(written.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe || arguments.watch => Err(error),
        _ => Ok(status.max(if is_failure { Status::Failed } else { Status::Fine })),
    }
}
