//! The Debug Adapter Protocol for EO.
//!
//! One thread reads requests. The other runs the program, and answers them between its steps.

mod breakpoints;
mod conventions;
mod launch;
mod session;
mod streams;
mod transport;
mod variables;

use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex};

use eo_analysis::Overrides;
use eo_syntax::Version;

use crate::session::{Debugger, Session};

/// Serves one debugging session, until the client disconnects or closes `input`. A `dialect` in
/// the launch request wins over the one given here.
pub fn serve(
    input: impl Read + Send + 'static,
    output: impl Write + Send + 'static,
    dialect: Option<Version>,
) -> io::Result<()> {
    let mut overrides = Overrides::default();
    overrides.dialect = dialect;
    serve_with(input, output, overrides)
}

/// [`serve`], with any settings from outside the project.
pub fn serve_with(
    input: impl Read + Send + 'static,
    output: impl Write + Send + 'static,
    overrides: Overrides,
) -> io::Result<()> {
    let session = Session::new(transport::requests(input)?, transport::Client::new(output), overrides);
    let debugger = Debugger(Arc::new(Mutex::new(session)));
    let launch = debugger.session().configure();
    if let Some(launch) = launch {
        launch.run(&debugger);
    }
    debugger.session().linger();
    Ok(())
}
