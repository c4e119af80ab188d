//! `eo completions`

use std::io::{self, Write};

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::{Cli, Status};

#[derive(Args)]
pub struct Arguments {
    /// The shell to print a script for
    shell: Shell,
}

pub fn run(arguments: &Arguments) -> io::Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Cli::command(), "eo", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Status::Fine)
}
