//! `eo lsp`

use std::io;

use clap::Args;

use crate::{Common, Status};

#[derive(Args)]
pub struct Arguments {
    /// Use the standard streams, as it does anyway
    #[arg(long)]
    stdio: bool,
}

pub fn run(_: &Arguments, common: &Common) -> io::Result<Status> {
    let was_shut_down = eo_lsp::serve(io::stdin(), io::stdout(), common.overrides())?;
    Ok(if was_shut_down { Status::Fine } else { Status::Failed })
}
