//! `eo run`

mod cause;
mod full_name;

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;

use clap::Args;
use eo_analysis::{Database, File};
use eo_eval::{Failure, FailureKind, Host, Limits, Observer, Observing, Runnable, Runner, Stop, Unrunnable};

use crate::inputs::{Inputs, Paths, fetch_missing, settings_are_usable};
use crate::report::{self, Finding};
use crate::{Common, Status};

#[derive(Args)]
pub struct Arguments {
    /// A file, or the full name of an object of the project, such as `conway.life`
    #[arg(value_name = "FILE|PACKAGE.OBJECT")]
    file: PathBuf,
    /// The object to dataize, such as `app` or `app.total` [default: the file's main object]
    #[arg(long, value_name = "NAME")]
    object: Option<String>,
    /// Print the object's value after the program's own output
    #[arg(long)]
    print: bool,
    /// Write each step of dataization to standard error
    #[arg(long)]
    trace: bool,
    /// Arguments for the program
    #[arg(last = true, value_name = "ARG")]
    args: Vec<String>,
}

pub fn run(arguments: &Arguments, common: &Common) -> io::Result<Status> {
    let full_name = full_name::of(&arguments.file);
    let loaded = match full_name {
        Some(name) => load_named(name, common),
        None => load(&arguments.file, common, Runnable::new)
            .map(|(program, paths)| (program, paths, arguments.file.display().to_string())),
    };
    let (program, paths, file) = match loaded {
        Ok(loaded) => loaded,
        Err(status) => return Ok(status),
    };
    let object = arguments.object.as_deref().or(full_name);
    let Some(entry) = object.map_or_else(|| program.main(), |name| program.object(name)) else {
        let objects = program.objects();
        let names: Vec<&str> = objects.iter().map(|object| &*object.name).collect();
        report::complain(format_args!(
            "{}",
            match object {
                Some(name) if !names.is_empty() =>
                    format!("{file} has no object `{name}`; it has {}", names.join(", ")),
                _ if program.tests().is_empty() => format!("{file} has no object to run"),
                _ => format!("{file} has only tests; run them with `eo test`"),
            }
        ));
        return Ok(Status::Unusable);
    };
    let mut runner = Runner::new(&program, Host::real(), Limits::default());
    if arguments.trace {
        let tracer = Tracer { paths: Paths::new(std::slice::from_ref(&arguments.file)) };
        runner = runner.observed(Box::new(tracer), Observing::Atoms);
    }
    let outcome = match arguments.print {
        true => runner.value(&entry, &arguments.args).map(Some),
        false => runner.run(&entry, &arguments.args).map(|()| None),
    };
    let cause = outcome.as_ref().err().and_then(|failure| cause::of(failure, &paths, common));
    let lacks_arguments =
        arguments.args.is_empty() && outcome.as_ref().is_err_and(|it| entry.lacks_arguments(it));
    let status = finish(&mut runner, outcome, &paths)?;
    if lacks_arguments {
        let advice = cause::no_arguments(&arguments.file.display().to_string(), &entry, program.version());
        _ = writeln!(anstream::stderr(), "\n{}", report::printable(&advice));
    }
    if let Some(cause) = cause {
        _ = writeln!(anstream::stderr(), "\n`eo check` finds a likely cause:\n{cause}");
    }
    Ok(status)
}

/// One of the constructors of [`Runnable`].
type Make = fn(&Database, File) -> Result<Runnable, Unrunnable>;

/// Reads a file to run. What keeps it from running has been reported when this fails.
pub fn load(path: &PathBuf, common: &Common, make: Make) -> Result<(Runnable, Paths), Status> {
    if path.is_dir() {
        report::complain(format_args!("{} is a folder; name the file to run", path.display()));
        return Err(Status::Unusable);
    }
    let mut db = Database::new(common.overrides());
    let Inputs { files, paths, .. } =
        Inputs::load(&mut db, std::slice::from_ref(path)).ok_or(Status::Unusable)?;
    let &file = files.first().ok_or(Status::Unusable)?;
    Ok((prepare(&db, file, &paths, make)?, paths))
}

/// The same for the file that has the object with a full name, and that file's path.
fn load_named(name: &str, common: &Common) -> Result<(Runnable, Paths, String), Status> {
    let (mut db, paths) = (Database::new(common.overrides()), Paths::new(&[]));
    let found = full_name::find(&mut db, name, &paths);
    if !fetch_missing(&mut db, &paths) || !settings_are_usable(&db, &paths) {
        return Err(Status::Unusable);
    }
    let file = found.map_err(|reason| {
        report::complain(format_args!("{reason}"));
        Status::Unusable
    })?;
    let shown = paths.show_file(&db, file);
    Ok((prepare(&db, file, &paths, Runnable::new)?, paths, shown))
}

pub fn prepare(db: &Database, file: File, paths: &Paths, make: Make) -> Result<Runnable, Status> {
    match make(db, file) {
        Ok(program) => {
            report::doubt::of_files(db, &[file], paths);
            Ok(program)
        }
        Err(reason) => {
            anstream::eprintln!("{}", refusal(db, file, paths, &reason));
            Err(Status::Failed)
        }
    }
}

/// Why a file cannot run, in full.
pub fn refusal(db: &Database, file: File, paths: &Paths, reason: &Unrunnable) -> String {
    if *reason != Unrunnable::Errors {
        return report::text::headline(
            eo_syntax::Severity::Error,
            &format!("{}: {reason}", paths.show_file(db, file)),
        );
    }
    let errors = file.blocking_errors(db).into_iter();
    errors
        .map(|error| report::text::render(&Finding::new(db, paths, file, error)))
        .collect::<Vec<_>>()
        .join("\n\n")
}

/// Prints the value of a run on a line of its own, or else its failure.
pub fn finish(
    runner: &mut Runner,
    outcome: Result<Option<String>, Failure>,
    paths: &Paths,
) -> io::Result<Status> {
    let line_break = if runner.take_open_line() { "\n" } else { "" };
    match outcome {
        Ok(Some(value)) => writeln!(io::stdout(), "{line_break}{value}").map(|()| Status::Fine),
        Ok(None) => Ok(Status::Fine),
        Err(Failure { kind: FailureKind::Output(kind @ io::ErrorKind::BrokenPipe), .. }) => Err(kind.into()),
        Err(failure) => {
            _ = writeln!(anstream::stderr(), "{line_break}{}", report::failure::render(&failure, paths));
            Ok(Status::Failed)
        }
    }
}

/// Writes the steps of a run, each indented under the one that waits for it.
struct Tracer {
    paths: Paths,
}

impl Tracer {
    fn write(&self, stop: &Stop<'_>, step: &str) -> ControlFlow<()> {
        let Some((path, line)) = stop.line() else { return ControlFlow::Continue(()) };
        let (place, indent) =
            (format!("{}:{line}", self.paths.show(path)), "· ".repeat(stop.depth().clamp(1, 40) - 1));
        match io::stderr().write_all(format!("{place:<20} {indent}{step}\n").as_bytes()) {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        }
    }
}

impl Observer for Tracer {
    fn step(&mut self, stop: &mut Stop<'_>) -> ControlFlow<()> {
        let Some(location) = stop.location() else { return ControlFlow::Continue(()) };
        let (subject, text) = (stop.subject(), location.line_text());
        self.write(
            stop,
            &match stop.attribute() {
                Some("@") => format!("𝔻 {subject} ⇒ {text}"),
                Some(name) => format!("𝔸 {subject}.{name} ⇒ {text}"),
                None => format!("ξ {subject} ⇒ {text}"),
            },
        )
    }

    fn atom(&mut self, stop: &mut Stop<'_>, result: &str) {
        _ = self.write(stop, &format!("λ {} = {result}", stop.subject()));
    }
}
