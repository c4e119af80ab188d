//! The Language Server Protocol for EO. The features themselves are in `eo_analysis::ide`.

mod capabilities;
mod diagnostics;
mod document;
mod fetching;
mod framing;
mod requests;
mod runs;
mod server;
mod session;
mod settings;
mod snapshot;
mod state;
mod transport;
mod uri;
mod watcher;

use std::io::{self, Read, Write};

use eo_analysis::Overrides;
use tower_lsp_server::LspServiceBuilder;

/// Room for the recursion over the deepest file that is read.
const STACK_SIZE: usize = 64 * 1024 * 1024;
const WORKERS: usize = 4;

/// Serves one client until it leaves. Tells whether it asked to shut down first, as it should.
pub fn serve(
    input: impl Read + Send + 'static,
    output: impl Write + Send + 'static,
    overrides: Overrides,
) -> io::Result<bool> {
    run(input, output, server::service(overrides))
}

fn run(
    input: impl Read + Send + 'static,
    output: impl Write + Send + 'static,
    service: LspServiceBuilder<server::Server>,
) -> io::Result<bool> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .max_blocking_threads(WORKERS)
        .thread_stack_size(STACK_SIZE)
        .build()?;
    let (service, socket) = service.finish();
    let shut_down = runtime.block_on(transport::serve(input, output, service, socket));
    runtime.shutdown_background();
    Ok(shut_down)
}
