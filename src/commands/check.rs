//! `eo check`

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use eo_analysis::{Database, LintSet};
use eo_syntax::Severity;

use crate::inputs::{Inputs, Piped, announce};
use crate::report::{self, Finding};
use crate::watch::Watch;
use crate::{Common, Status, fix};

#[derive(Args)]
pub struct Arguments {
    /// Files and folders, or `-` for standard input [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Make each connection with more than N dots an error
    #[arg(long, value_name = "N")]
    max_coupling: Option<u32>,
    /// Which lint rules to apply
    #[arg(long, value_enum)]
    lints: Option<Lints>,
    /// Exit with 1 on a warning too
    #[arg(long)]
    deny_warnings: bool,
    /// Apply the fixes that need no judgement
    #[arg(long, conflicts_with = "watch")]
    fix: bool,
    /// Check again whenever a file changes
    #[arg(long)]
    watch: bool,
    /// Read standard input as this file of its project, which need not exist
    #[arg(long, value_name = "PATH")]
    stdin_filename: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
    /// Annotations for GitHub Actions
    Github,
    Sarif,
}

#[derive(Clone, Copy, ValueEnum)]
enum Lints {
    /// The rules that find mistakes
    Default,
    /// Every rule of the official linter
    Official,
}

impl Arguments {
    fn is_piped(&self) -> bool {
        self.stdin_filename.is_some() || self.paths.iter().any(|path| path == "-")
    }
}

pub fn run(arguments: &Arguments, common: &Common) -> io::Result<Status> {
    let mut overrides = common.overrides();
    overrides.max_coupling = arguments.max_coupling;
    overrides.lint_set = arguments.lints.map(|lints| match lints {
        Lints::Default => LintSet::Default,
        Lints::Official => LintSet::Official,
    });
    let mut db = Database::new(overrides);
    if arguments.is_piped() && (arguments.fix || arguments.watch) {
        return Err(io::Error::other("--fix and --watch need files, not standard input"));
    }
    if !arguments.watch {
        let status = check(&mut db, arguments);
        // Freeing a large database takes time, and the process is about to end.
        std::mem::forget(db);
        return status;
    }
    Watch::repeat(&mut db, &arguments.paths, |db| check(db, arguments))
}

fn check(db: &mut Database, arguments: &Arguments) -> io::Result<Status> {
    let Inputs { files, mut status, paths } =
        match Piped::read(db, &arguments.paths, arguments.stdin_filename.as_deref())? {
            Some(Piped { file, paths, .. }) => Inputs { files: vec![file], status: Status::Fine, paths },
            None => Inputs::load_regardless(db, &arguments.paths),
        };
    let fetched = if arguments.is_piped() {
        Ok(())
    } else {
        db.fetch_missing(io::stderr().is_terminal(), &mut announce)
    };
    let mut notices = db.notices();
    if let Err(failure) = fetched {
        notices.retain(|notice| notice.code != eo_analysis::UNFETCHED && *notice != failure);
        notices.push(failure);
    }
    if arguments.fix && notices.iter().all(|notice| notice.severity != Severity::Error) {
        status = status.max(fix::files(db, &files, &paths));
    }
    let db = &*db;
    db.map_files(&files, |db, file| file.diagnostics(db).len());
    let mut findings: Vec<Finding<'_>> =
        notices.iter().map(|notice| Finding::of_notice(&paths, notice)).collect();
    if notices.iter().any(|notice| notice.severity == Severity::Error) {
        status = Status::Unusable;
    }
    for &file in &files {
        findings.extend(file.diagnostics(db).iter().map(|found| Finding::new(db, &paths, file, found)));
    }
    let fails =
        |severity| severity == Severity::Error || arguments.deny_warnings && severity == Severity::Warning;
    if findings.iter().any(|finding| fails(finding.severity)) {
        status = status.max(Status::Failed);
    }
    let written = match arguments.format {
        Format::Text => report::text::summary(&findings, files.len()),
        Format::Json => report::machine::json(&findings),
        Format::Github => report::machine::github(&findings),
        Format::Sarif => report::machine::sarif(&findings),
    };
    match anstream::stdout().write_all(written.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe || arguments.watch => Err(error),
        _ => Ok(status),
    }
}
