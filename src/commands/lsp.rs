//! `eo lsp`

use std::fs::OpenOptions;
use std::io;
use std::path::PathBuf;
use std::sync::Mutex;

use clap::Args;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::writer::BoxMakeWriter;
use tracing_subscriber::prelude::*;

use crate::outputs::Output;
use crate::{Common, Status};

#[derive(Args)]
pub struct Arguments {
    /// Use the standard streams, as it does anyway
    #[arg(long)]
    stdio: bool,
    /// How much to log: off, error, warn, info, debug or trace
    #[arg(long, value_name = "LEVEL", default_value = "warn")]
    log_level: LevelFilter,
    /// Add the log to this file [default: standard error]
    #[arg(long, value_name = "FILE")]
    log_file: Option<PathBuf>,
}

pub fn run(arguments: &Arguments, common: &Common) -> io::Result<Status> {
    start_log(arguments)?;
    let was_shut_down = eo_lsp::serve(io::stdin(), io::stdout(), common.overrides())?;
    Ok(if was_shut_down { Status::Fine } else { Status::Failed })
}

fn start_log(arguments: &Arguments) -> io::Result<()> {
    let writer = match &arguments.log_file {
        None => BoxMakeWriter::new(io::stderr),
        Some(path) => {
            Output::LOG.claim(path)?;
            let file = OpenOptions::new().create(true).append(true).open(path);
            let file =
                file.map_err(|error| io::Error::other(format!("cannot write {}: {error}", path.display())))?;
            BoxMakeWriter::new(Mutex::new(file))
        }
    };
    // The libraries log each query, which would drown the rest.
    let ours = Targets::new().with_target("eo", arguments.log_level);
    let lines =
        tracing_subscriber::fmt::layer().with_target(false).log_internal_errors(false).with_writer(writer);
    tracing_subscriber::registry().with(ours).with(lines).init();
    let print = std::panic::take_hook();
    let is_to_file = arguments.log_file.is_some();
    std::panic::set_hook(Box::new(move |panic| {
        if is_to_file {
            tracing::error!("{panic}");
        }
        print(panic);
    }));
    Ok(())
}
