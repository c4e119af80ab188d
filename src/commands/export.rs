//! `eo export`

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use eo_analysis::Database;

use crate::inputs::Inputs;
use crate::report::{self, Finding};
use crate::{Common, Status};

#[derive(Args)]
pub struct Arguments {
    #[arg(value_enum)]
    view: View,
    file: PathBuf,
    /// How to write φ-calculus [default: paper]
    #[arg(long, value_enum)]
    notation: Option<Notation>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Notation {
    /// As in "EOLANG and φ-calculus"
    Paper,
    /// As objectionary/phino reads it
    Phino,
}

#[derive(Clone, Copy, ValueEnum)]
enum View {
    /// The XML of the official parser
    Xmir,
    /// The term of φ-calculus
    Phi,
    /// The instructions that build the object graph
    Gmi,
    /// The object graph, for Graphviz
    Dot,
    /// The object graph, as a picture
    Svg,
}

pub fn run(arguments: &Arguments, common: &Common) -> io::Result<Status> {
    if arguments.notation.is_some() && !matches!(arguments.view, View::Phi) {
        return Err(io::Error::other("--notation goes only with `phi`"));
    }
    if arguments.file.is_dir() {
        return Err(io::Error::other(format!("{} is a folder; name one file", arguments.file.display())));
    }
    let mut db = Database::new(common.overrides());
    let Some(Inputs { files, status, paths }) = Inputs::load(&mut db, std::slice::from_ref(&arguments.file))
    else {
        return Ok(Status::Unusable);
    };
    let (db, &[file]) = (&db, files.as_slice()) else { return Ok(status) };
    let errors = file.blocking_errors(db);
    if !errors.is_empty() {
        errors.iter().for_each(|error| report::show(&Finding::new(db, &paths, file, error)));
        return Ok(Status::Failed);
    }
    let export = eo_export::Export { tree: file.tree(db), parse: file.parse(db), names: file.names(db) };
    let name = arguments.file.file_stem().unwrap_or_default().to_string_lossy();
    let view = match arguments.view {
        View::Xmir => match export.xmir(&name) {
            Ok(xmir) => xmir,
            Err(cause) => {
                report::complain(format_args!("{}: {cause}", paths.show_file(db, file)));
                return Ok(Status::Failed);
            }
        },
        View::Phi if arguments.notation == Some(Notation::Phino) => match export.phino() {
            Ok(term) => term,
            Err(cause) => {
                let (line, column) = file.lines(db).position(file.text(db), cause.range.start());
                report::complain(format_args!("{}:{line}:{column}: {cause}", paths.show_file(db, file)));
                return Ok(Status::Failed);
            }
        },
        View::Phi => export.phi(None),
        View::Gmi => export.gmi(),
        View::Dot => export.object_graph(None).to_dot(),
        View::Svg => export.object_graph(None).to_svg(),
    };
    io::stdout().write_all(view.as_bytes())?;
    Ok(status)
}
