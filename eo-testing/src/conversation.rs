//! Turns any bytes into a conversation with a server, and checks that the server stands it.
//!
//! The fuzzers supply the bytes, and the tests seed them. A conversation names no file outside a
//! folder of its own, and launches only programs that have no effects.

mod debugger;
mod editor;

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, PipeReader, PipeWriter, Read, Write};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use serde_json::{Value, json};

pub use self::debugger::debugger_conversation;
pub use self::editor::editor_conversation;

const PATIENCE: Duration = Duration::from_secs(120);

/// Serves until its input ends.
pub type Serve = fn(PipeReader, PipeWriter);

/// The body of the next message with a `Content-Length` header.
pub fn read_message(stream: &mut impl BufRead) -> Option<Value> {
    let header = stream.lines().next()?.ok()?;
    stream.lines().next()?.ok()?;
    let mut body = Vec::new();
    stream.take(header.strip_prefix("Content-Length: ")?.parse().ok()?).read_to_end(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

/// Decisions read from bytes. Past their end, each is the first option.
struct Choices<'a>(&'a [u8]);

impl Choices<'_> {
    fn below(&mut self, limit: usize) -> usize {
        usize::from(self.0.split_off_first().copied().unwrap_or(0)) % limit
    }

    fn rarely(&mut self) -> bool {
        self.below(16) == 15
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    /// Mostly below `usual`.
    fn number(&mut self, usual: usize) -> u64 {
        if self.rarely() {
            self.pick(&[999, 0x7FFF_FFFF, 0xFFFF_FFFF, u64::MAX])
        } else {
            self.below(usual) as u64
        }
    }

    fn text(&mut self) -> String {
        if self.below(2) == 0 {
            return self.pick(crate::edits::PIECES).into();
        }
        let length = self.below(24).min(self.0.len());
        String::from_utf8_lossy(self.0.split_off(..length).unwrap_or_default()).into()
    }

    /// Now and then, replaces one part of a value by something of another type.
    fn spoiled(&mut self, mut whole: Value) -> Value {
        if !self.rarely() {
            return whole;
        }
        let mut part = &mut whole;
        loop {
            let count = part.as_array().map(Vec::len).or(part.as_object().map(|fields| fields.len()));
            let index = self.below(count.unwrap_or(0) * 4 + 1).checked_sub(1).map(|index| index / 4);
            part = match (index, part) {
                (Some(index), Value::Array(items)) => &mut items[index],
                (Some(index), Value::Object(fields)) => fields.values_mut().nth(index).unwrap(),
                (_, part) => {
                    *part = self.pick(&[
                        json!(null),
                        json!(-1),
                        json!(0.5),
                        json!(""),
                        json!([]),
                        json!({}),
                        json!(true),
                    ]);
                    return whole;
                }
            };
        }
    }
}

/// A server on a thread, and the requests that it still owes an answer.
struct Peer {
    input: PipeWriter,
    output: Receiver<Value>,
    server: JoinHandle<()>,
    /// The number of the request that a message answers.
    answered: fn(&Value) -> Option<u64>,
    owed: BTreeSet<u64>,
    last_id: u64,
}

impl Peer {
    fn start(serve: Serve, answered: fn(&Value) -> Option<u64>) -> Peer {
        let ((requests, input), (answers, written)) = (std::io::pipe().unwrap(), std::io::pipe().unwrap());
        let server =
            thread::Builder::new().stack_size(64 << 20).spawn(move || serve(requests, written)).unwrap();
        let (sender, output) = channel();
        thread::spawn(move || {
            let mut answers = BufReader::new(answers);
            while read_message(&mut answers).is_some_and(|message| sender.send(message).is_ok()) {}
        });
        Peer { input, output, server, answered, owed: BTreeSet::new(), last_id: 0 }
    }

    fn next_id(&mut self) -> u64 {
        self.last_id += 1;
        self.owed.insert(self.last_id);
        self.last_id
    }

    fn send(&mut self, body: impl ToString) {
        let body = body.to_string();
        write!(self.input, "Content-Length: {}\r\n\r\n{body}", body.len()).expect("the server is up");
    }

    /// Sends a part of a message, which is no JSON.
    fn send_cut(&mut self, message: &Value, choices: &mut Choices<'_>) {
        let text = message.to_string();
        self.send(&text[..text.floor_char_boundary(choices.below(text.len()))]);
    }

    /// Waits until each request has its one answer, and gives all that came.
    fn settle(&mut self) -> Vec<Value> {
        let mut messages = Vec::new();
        while !self.owed.is_empty() {
            let message = self.output.recv_timeout(PATIENCE);
            let message = message.unwrap_or_else(|error| panic!("{error}: no answer to {:?}", self.owed));
            if let Some(id) = (self.answered)(&message) {
                assert!(self.owed.remove(&id), "an answer that is not owed: {message}");
            }
            assert_ne!(message["error"]["code"], -32603, "{message}");
            messages.push(message);
        }
        messages
    }

    /// Sends bytes with no frame, unless they might name a file, and then leaves.
    fn leave_after(mut self, noise: &[u8]) {
        let text = String::from_utf8_lossy(noise).to_lowercase();
        if !["file", "path", "launch", "\\u00"].iter().any(|word| text.contains(word)) {
            _ = self.input.write_all(noise);
        }
        drop(self.input);
        let start = std::time::Instant::now();
        while !self.server.is_finished() {
            assert!(start.elapsed() < PATIENCE, "the server outlives its input");
            if let Err(RecvTimeoutError::Disconnected) = self.output.recv_timeout(Duration::from_millis(1)) {
                thread::yield_now();
            }
        }
        self.server.join().expect("the server ends in peace");
    }
}
