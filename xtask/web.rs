//! `cargo xtask playground` and `cargo xtask site`. The scripts of `web/` do what needs Node.

use anyhow::Result;
use clap::Args;
use xshell::{Shell, cmd};

use crate::tools;

const TRIPLE: &str = "wasm32-wasip1";

#[derive(Args)]
pub struct Arguments {
    /// Only build it
    #[arg(long)]
    no_serve: bool,
    /// The port to serve on; 0 takes any that is free
    #[arg(long, default_value_t = 8000)]
    port: u16,
}

pub fn playground(shell: &Shell, arguments: &Arguments) -> Result<()> {
    build_playground(shell)?;
    serve(shell, arguments, "web/dist/playground")
}

pub fn site(shell: &Shell, arguments: &Arguments) -> Result<()> {
    tools::install_node_modules(shell, "web")?;
    cmd!(shell, "node web/scripts/manual.mjs").run()?;
    // As in the scripts of CI, EO_BINARY names an eo that is built already.
    let eo = match shell.var_os("EO_BINARY") {
        Some(binary) => shell.cmd(binary),
        None => cmd!(shell, "cargo run --quiet --locked --"),
    };
    eo.args(["doc", "--library", "--out", "web/dist/library"]).run()?;
    build_playground(shell)?;
    serve(shell, arguments, "web/dist")
}

fn build_playground(shell: &Shell) -> Result<()> {
    tools::add_rust_target(shell, TRIPLE)?;
    tools::install_node_modules(shell, "web")?;
    // Zig compiles the grammar, since it has the C headers of WASI.
    cmd!(shell, "cargo-zigbuild zigbuild --locked --package eo-web --profile web --target {TRIPLE}").run()?;
    let engine = tools::target(shell)?.join(TRIPLE).join("web").join("eo_web.wasm");
    Ok(cmd!(shell, "node web/scripts/playground.mjs {engine}").run()?)
}

fn serve(shell: &Shell, arguments: &Arguments, folder: &str) -> Result<()> {
    if !arguments.no_serve {
        let port = arguments.port.to_string();
        cmd!(shell, "node web/scripts/serve.mjs {folder} {port}").run()?;
    }
    Ok(())
}
