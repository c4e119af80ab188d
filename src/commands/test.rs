//! `eo test`

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use eo_analysis::{Database, File};
use eo_eval::{Coverage, Entry, Limits, Runnable, TestResult, Unrunnable, Verdict};

use crate::inputs::{Inputs, Paths};
use crate::outputs::Output;
use crate::report::coverage::Row;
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
    /// Write which lines and branches the tests reach to FILE, as LCOV, and print a table
    #[arg(long, value_name = "FILE")]
    coverage: Option<PathBuf>,
    /// Fail when the tests reach less than this share of the lines
    #[arg(long, value_name = "PERCENT", value_parser = percent)]
    min_coverage: Option<f64>,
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

fn percent(text: &str) -> Result<f64, &'static str> {
    let number = text.trim_end_matches('%').parse().ok();
    number.filter(|number| (0.0..=100.0).contains(number)).ok_or("it is no number from 0 to 100")
}

pub fn run(arguments: &Arguments, common: &Common) -> io::Result<Status> {
    arguments.coverage.iter().try_for_each(|path| Output::COVERAGE.claim(path))?;
    let mut db = Database::new(common.overrides());
    if !arguments.watch {
        return test(&mut db, arguments);
    }
    Watch::repeat(&mut db, &arguments.paths, |db| test(db, arguments))
}

fn test(db: &mut Database, arguments: &Arguments) -> io::Result<Status> {
    let Some(Inputs { files, status, paths }) = Inputs::load(db, &arguments.paths) else {
        return Ok(Status::Unusable);
    };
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
    let (inputs, mut status) = (files, status);
    let (files, tests): (Vec<_>, Vec<_>) = found.into_iter().flatten().unzip();
    if let Some(text) = arguments.filter.as_ref().filter(|_| files.is_empty()) {
        report::complain(format_args!("{}", no_match(db, &inputs, text, arguments)));
        status = status.max(Status::Failed);
    }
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
    let finished = |index: usize, TestResult { verdict, output, duration }| {
        let record = &mut records[places[index]];
        (record.output, record.duration_ms) = (output, duration.as_micros() as f64 / 1000.0);
        if let Verdict::Failed(mut failure) = verdict {
            if arguments.format == Format::Junit {
                failure.message = report::tests::without_escapes(&failure.message);
            }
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
    };
    let mut table = String::new();
    if arguments.coverage.is_some() || arguments.min_coverage.is_some() {
        let rows = coverage_rows(db, &inputs, &eo_eval::run_tests_covered(&queue, &limits, finished), &paths);
        status = status.max(judge_coverage(&rows, arguments));
        table = report::coverage::table(&rows);
    } else {
        eo_eval::run_tests(&queue, &limits, finished);
    }
    if arguments.format != Format::Text {
        _ = write!(io::stderr(), "{table}");
    }
    let written = match arguments.format {
        Format::Text => report::tests::text(&records, &table),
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

/// Says that the filter has left no test, and names the nearest.
fn no_match(db: &Database, files: &[File], text: &str, arguments: &Arguments) -> String {
    let names = files.iter().flat_map(|&file| Runnable::tests_of(db, file)).map(|test| test.name);
    let scored = names.map(|name| (strsim::jaro_winkler(&name, text), name));
    let nearest = scored.filter(|(score, _)| *score > 0.8).max_by(|left, right| left.0.total_cmp(&right.0));
    let relation = if arguments.exact { "is" } else { "contains" };
    let place = arguments.line.map(|line| format!(" on line {line}")).unwrap_or_default();
    let advice =
        nearest.filter(|(_, name)| name != text).map(|(_, name)| format!("; did you mean `{name}`?"));
    format!(
        "--filter matches no test: none{place} has a name that {relation} `{text}`{}",
        advice.unwrap_or_default()
    )
}

/// Every file of the projects of `inputs` that has anything to reach.
fn coverage_rows(db: &Database, inputs: &[File], counts: &Coverage, paths: &Paths) -> Vec<Row> {
    let projects: BTreeMap<_, _> =
        inputs.iter().map(|file| (file.project_root(db), file.project_files(db))).collect();
    let row = |&file: &File| Row {
        path: file.path(db).display().to_string(),
        shown: paths.show_file(db, file),
        coverage: crate::coverage::of_file(db, file, counts),
    };
    projects.into_values().flatten().map(row).filter(|row| !row.coverage.lines.is_empty()).collect()
}

/// Writes the report, and holds the share of the lines against the least that is asked for.
fn judge_coverage(rows: &[Row], arguments: &Arguments) -> Status {
    if let Some(path) = &arguments.coverage {
        let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
        // A test may have written the file meanwhile.
        let folder = folder.and_then(|()| Output::COVERAGE.claim(path));
        if let Err(error) = folder.and_then(|()| fs::write(path, report::coverage::lcov(rows))) {
            report::complain(format_args!("cannot write {}: {error}", path.display()));
            return Status::Unusable;
        }
    }
    let reached = report::coverage::percent(rows);
    let Some(least) = arguments.min_coverage.filter(|&least| reached < least) else { return Status::Fine };
    let reached = report::coverage::shown_percent(reached);
    report::complain(format_args!(
        "the tests reach {reached} of the lines, and --min-coverage asks for {least}%"
    ));
    Status::Failed
}
