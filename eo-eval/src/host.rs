//! The one door through which a program reaches anything outside the machine.

use std::fmt;
use std::io::{self, BufRead, BufReader, BufWriter, IsTerminal, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::system::{System, bad_descriptor};

/// How long output may wait in a buffer while the program computes.
const STALE: Duration = Duration::from_millis(50);

/// The standard streams of a program, and whether it may touch the real system.
pub struct Host {
    input: Box<dyn BufRead + Send>,
    output: Box<dyn Write + Send>,
    errors: Box<dyn Write + Send>,
    /// When the oldest output that may still be in a buffer was written.
    unflushed: Option<Instant>,
    /// Why the output could not be flushed, until somebody is told.
    refusal: Option<io::Error>,
    /// The part of a line that came before the input had to be waited for.
    partial: Vec<u8>,
    /// The output so far ends inside a line.
    pub(crate) mid_line: bool,
    pub(crate) system: Option<System>,
}

/// What a sandbox denies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    Files,
    Network,
    Processes,
    Environment,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stream {
    Output,
    Error,
}

/// Collects what a program writes. Its clones share one buffer.
#[derive(Debug, Clone, Default)]
pub struct Capture(Arc<Mutex<Vec<u8>>>);

impl Host {
    /// The streams of this process, and the real system.
    pub fn real() -> Host {
        let output: Box<dyn Write + Send> = if io::stdout().is_terminal() {
            Box::new(io::stdout())
        } else {
            Box::new(BufWriter::new(io::stdout()))
        };
        Host::new(BufReader::new(io::stdin()), output, io::stderr()).with_system()
    }

    /// No input, no system, and all output into `capture`.
    pub fn sandbox(capture: &Capture) -> Host {
        Host::new(io::empty(), capture.clone(), capture.clone())
    }

    /// A sandbox with these streams. An input that has nothing yet may fail with
    /// [`io::ErrorKind::WouldBlock`]; the machine then checks its limits and asks again.
    pub fn new(
        input: impl BufRead + Send + 'static,
        output: impl Write + Send + 'static,
        errors: impl Write + Send + 'static,
    ) -> Host {
        let (input, output, errors) = (Box::new(input), Box::new(output), Box::new(errors));
        let (unflushed, refusal, partial) = (None, None, Vec::new());
        Host { input, output, errors, unflushed, refusal, partial, mid_line: false, system: None }
    }

    /// Lets the program use files, sockets, processes and the environment.
    pub fn with_system(self) -> Host {
        Host { system: Some(System::default()), ..self }
    }

    /// Whether the program has closed the standard stream with that descriptor.
    pub(crate) fn is_closed(&self, descriptor: usize) -> bool {
        self.system.as_ref().is_some_and(|system| system.closed[descriptor])
    }

    pub(crate) fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        if self.is_closed(if stream == Stream::Error { 2 } else { 1 }) {
            return Err(bad_descriptor());
        }
        if stream == Stream::Error {
            self.flush();
        }
        self.refusal.take().map_or(Ok(()), Err)?;
        if stream == Stream::Error {
            return self.errors.write_all(bytes);
        }
        self.mid_line = bytes.last().map_or(self.mid_line, |&last| last != b'\n');
        self.unflushed.get_or_insert_with(Instant::now);
        self.output.write_all(bytes)
    }

    /// Up to `limit` bytes: all through the first `until`, or without one as many as are at hand.
    pub(crate) fn read(&mut self, limit: usize, until: Option<u8>) -> io::Result<Vec<u8>> {
        self.flush();
        if self.is_closed(0) {
            return Err(bad_descriptor());
        } else if let Some(until) = until {
            io::Read::take(&mut self.input, limit as u64).read_until(until, &mut self.partial)?;
            return Ok(std::mem::take(&mut self.partial));
        }
        let available = if limit == 0 { &[] } else { self.input.fill_buf()? };
        let bytes = available[..limit.min(available.len())].to_vec();
        self.input.consume(bytes.len());
        Ok(bytes)
    }

    /// A failure shows at the next write, or at [`Host::finish`].
    pub(crate) fn flush(&mut self) {
        if self.unflushed.take().is_some() {
            self.refusal = self.output.flush().err();
        }
    }

    /// Flushes at the end of a run, and tells whether all its output was written.
    pub(crate) fn finish(&mut self) -> io::Result<()> {
        self.flush();
        self.refusal.take().map_or(Ok(()), Err)
    }

    pub(crate) fn flush_if_stale(&mut self) {
        if self.unflushed.is_some_and(|since| since.elapsed() > STALE) {
            self.flush();
        }
    }
}

impl Capture {
    /// What was written since the last call.
    pub fn take(&self) -> String {
        let bytes = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        String::from_utf8_lossy(&bytes).into_owned()
    }
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Effect::Files => "files",
            Effect::Network => "the network",
            Effect::Processes => "processes",
            Effect::Environment => "the environment",
        })
    }
}
