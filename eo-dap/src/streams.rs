//! The program's standard streams, which are the client's debug console.

use std::io::{self, Read, Write};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use crate::transport::Client;

/// How long a read waits before the machine may answer requests again.
const PATIENCE: Duration = Duration::from_millis(20);

/// Sends what is written as `output` events.
pub(crate) struct Output {
    client: Client,
    category: &'static str,
    /// The start of a character whose other bytes have not been written yet.
    partial: Vec<u8>,
}

/// Reads what was given at launch or is typed into the console. It ends when its sender is dropped.
pub(crate) struct Input {
    typed: Receiver<String>,
    rest: io::Cursor<String>,
}

impl Output {
    pub fn new(client: &Client, category: &'static str) -> Output {
        Output { client: client.clone(), category, partial: Vec::new() }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.partial.extend_from_slice(bytes);
        let tail = self.partial.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
        let is_unfinished = std::str::from_utf8(tail).is_err_and(|error| error.error_len().is_none());
        let whole = self.partial.len() - if is_unfinished { tail.len() } else { 0 };
        if whole > 0 {
            self.client.output(self.category, &String::from_utf8_lossy(&self.partial[..whole]));
            self.partial.drain(..whole);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Input {
    pub fn new(typed: Receiver<String>) -> Input {
        Input { typed, rest: io::Cursor::default() }
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.rest.position() as usize == self.rest.get_ref().len() {
            match self.typed.recv_timeout(PATIENCE) {
                Ok(text) => self.rest = io::Cursor::new(text),
                Err(RecvTimeoutError::Timeout) => return Err(io::ErrorKind::WouldBlock.into()),
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            }
        }
        self.rest.read(buffer)
    }
}
