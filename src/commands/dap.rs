//! `eo dap`

use std::io;

use clap::Args;

use crate::{Common, Status};

#[derive(Args)]
pub struct Arguments {
    /// Accepted for clients that pass it; the standard streams are the only transport
    #[arg(long)]
    stdio: bool,
}

pub fn run(_: &Arguments, common: &Common) -> io::Result<Status> {
    eo_dap::serve_with(io::stdin(), io::stdout(), common.overrides()).map(|()| Status::Fine)
}
