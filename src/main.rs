//! The `eo` command line. Each command has a file in `commands/`; none of them knows EO.

mod commands;
mod coverage;
mod files;
mod fix;
mod inputs;
mod outputs;
mod report;
mod watch;

use std::io;
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};
use eo_analysis::Overrides;
use eo_syntax::Version;

/// Checker, formatter, interpreter and language server for EO (EOLANG)
#[derive(Parser)]
#[command(name = "eo", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    /// Report errors and warnings
    Check(commands::check::Arguments),
    /// Dataize a file's main object, or an object by its full name
    Run(commands::run::Arguments),
    /// Print the value of an expression
    Eval(commands::eval::Arguments),
    /// Run tests
    Test(commands::test::Arguments),
    /// Evaluate expressions as they are typed
    Repl(commands::repl::Arguments),
    /// Serve the Debug Adapter Protocol on the standard streams
    Dap(commands::dap::Arguments),
    /// Format files in place, or standard input to standard output
    Fmt(commands::fmt::Arguments),
    /// List the depth of every connection between objects
    Coupling(commands::coupling::Arguments),
    /// Write another view of a program to standard output
    Export(commands::export::Arguments),
    /// Write the documentation of a project and of the library, as a static site
    Doc(commands::doc::Arguments),
    /// Turn XMIR back into EO
    Print(commands::print::Arguments),
    /// Rewrite a project, and its pin, for a later version of EO
    Migrate(commands::migrate::Arguments),
    /// Describe a diagnostic code, with a wrong and a right example
    Explain(commands::explain::Arguments),
    /// Serve the Language Server Protocol on the standard streams
    Lsp(commands::lsp::Arguments),
    /// Create a project with a program and a test
    New(commands::new::Arguments),
    /// Add a dependency to eo.toml, and fetch it
    Add(commands::add::Arguments),
    /// Move dependencies to the commits that their tags and branches have now
    Update(commands::update::Arguments),
    /// Print a script that completes eo's commands in a shell
    Completions(commands::completions::Arguments),
}

/// What every command takes.
#[derive(Args)]
struct Common {
    /// The version of EO to read files as; found out for each file when not given
    #[arg(long, global = true, value_name = "classic|current|latest|X.Y.Z")]
    dialect: Option<Version>,
    /// Like --dialect, but only where eo.toml names no version; editors pass their setting this way
    #[arg(long, global = true, value_name = "classic|current|X.Y.Z")]
    default_dialect: Option<Version>,
    /// Stop where eo.lock would have to change
    #[arg(long, global = true)]
    locked: bool,
}

/// How a command ended. The later of two is the worse.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Fine = 0,
    /// Errors were found, a file would change, or a test or the program failed.
    Failed = 1,
    /// The call is wrong, or a file cannot be read.
    Unusable = 2,
}

/// Room for the recursion over the deepest file that is read.
const STACK_SIZE: usize = 256 * 1024 * 1024;

fn main() -> ExitCode {
    // A write past the limit of a file's size then fails with a reason, where the signal would end the process.
    #[cfg(unix)]
    let _ = nix::sys::signal::SigSet::from(nix::sys::signal::SIGXFSZ).thread_block();
    let cli = Cli::parse();
    let worker = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(move || run(cli));
    let status = match worker.map(|worker| worker.join()) {
        Ok(Ok(Ok(status))) => status,
        Ok(Ok(Err(error))) if error.kind() == io::ErrorKind::BrokenPipe => Status::Fine,
        Ok(Ok(Err(error))) | Err(error) => {
            report::complain(format_args!("{error}"));
            Status::Unusable
        }
        Ok(Err(panic)) => std::panic::resume_unwind(panic),
    };
    ExitCode::from(status as u8)
}

fn run(Cli { command, common }: Cli) -> io::Result<Status> {
    match command {
        Command::Check(arguments) => commands::check::run(&arguments, &common),
        Command::Run(arguments) => commands::run::run(&arguments, &common),
        Command::Eval(arguments) => commands::eval::run(&arguments, &common),
        Command::Test(arguments) => commands::test::run(&arguments, &common),
        Command::Repl(arguments) => commands::repl::run(&arguments, &common),
        Command::Dap(arguments) => commands::dap::run(&arguments, &common),
        Command::Fmt(arguments) => commands::fmt::run(&arguments, &common),
        Command::Coupling(arguments) => commands::coupling::run(&arguments, &common),
        Command::Export(arguments) => commands::export::run(&arguments, &common),
        Command::Print(arguments) => commands::print::run(&arguments, &common),
        Command::Doc(arguments) => commands::doc::run(&arguments, &common),
        Command::Migrate(arguments) => commands::migrate::run(&arguments, &common),
        Command::Explain(arguments) => commands::explain::run(&arguments),
        Command::Lsp(arguments) => commands::lsp::run(&arguments, &common),
        Command::New(arguments) => commands::new::run(&arguments, &common),
        Command::Add(arguments) => commands::add::run(&arguments, &common),
        Command::Update(arguments) => commands::update::run(&arguments, &common),
        Command::Completions(arguments) => commands::completions::run(&arguments),
    }
}

impl Common {
    fn overrides(&self) -> Overrides {
        let mut overrides = Overrides::default();
        overrides.dialect = self.dialect;
        overrides.editor_dialect = self.default_dialect;
        overrides.is_locked = self.locked;
        overrides
    }
}
