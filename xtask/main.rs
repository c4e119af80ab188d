//! `cargo xtask`: what builds more than the binary. It needs Node 20 and Python 3.9, and installs its other tools.

mod dist;
mod grammar;
mod macos;
mod npm;
mod platform;
mod tools;
mod web;

use std::path::Path;

use clap::Parser;
use xshell::Shell;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Builds the packages, the playground and the site
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Build the archives, wheels, npm packages, VS Code extensions and the grammar's package into dist/
    Dist(dist::Arguments),
    /// Build the playground into web/dist/playground/, and serve it on loopback
    Playground(web::Arguments),
    /// Build the manual, the library's pages and the playground into web/dist/, and serve them on loopback
    Site(web::Arguments),
}

fn main() -> anyhow::Result<()> {
    let (task, shell) = (Task::parse(), Shell::new()?);
    shell.change_dir(Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap_or(Path::new(".")));
    tools::install(&shell)?;
    match task {
        Task::Dist(arguments) => dist::build(&shell, &arguments),
        Task::Playground(arguments) => web::playground(&shell, &arguments),
        Task::Site(arguments) => web::site(&shell, &arguments),
    }
}
