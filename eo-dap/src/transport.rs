//! Requests in, responses and events out.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

/// How many requests may wait for their answers before reading pauses.
const BACKLOG: usize = 1024;

#[derive(Deserialize)]
pub(crate) struct Request {
    #[serde(default)]
    seq: i64,
    pub command: String,
    #[serde(default)]
    arguments: Value,
}

/// The body of a response, or why the request failed.
pub(crate) type Answer = Result<Value, String>;

/// The way to the client. Its clones share one stream and one count of messages.
#[derive(Clone)]
pub(crate) struct Client(Arc<Mutex<(Box<dyn Write + Send>, i64)>>);

impl Request {
    pub fn arguments<T: DeserializeOwned>(&self) -> Result<T, String> {
        let arguments = if self.arguments.is_null() { json!({}) } else { self.arguments.clone() };
        serde_json::from_value(arguments)
            .map_err(|error| format!("wrong arguments of `{}`: {error}", self.command))
    }
}

/// Reads requests on a thread of its own. A message that is none arrives as the reason.
pub(crate) fn requests(input: impl Read + Send + 'static) -> io::Result<Receiver<Result<Request, String>>> {
    let (sender, receiver) = sync_channel(BACKLOG);
    let mut input = BufReader::new(input);
    std::thread::Builder::new().spawn(move || {
        while let Ok(Some(message)) = read(&mut input)
            && sender.send(message).is_ok()
        {}
    })?;
    Ok(receiver)
}

fn read(input: &mut impl BufRead) -> io::Result<Option<Result<Request, String>>> {
    Ok(eo_wire::read(input)?.map(|body| {
        let body = body.map_err(|reason| reason.to_string())?;
        serde_json::from_slice(&body).map_err(|error| error.to_string())
    }))
}

impl Client {
    pub fn new(output: impl Write + Send + 'static) -> Client {
        Client(Arc::new(Mutex::new((Box::new(output), 0))))
    }

    pub fn respond(&self, request: &Request, answer: Answer) {
        let mut message = json!({"type": "response", "request_seq": request.seq, "command": request.command, "success": answer.is_ok()});
        match answer {
            Ok(body) => message["body"] = body,
            Err(reason) => message["message"] = reason.into(),
        }
        self.send(message);
    }

    pub fn event(&self, event: &str, body: Value) {
        self.send(json!({"type": "event", "event": event, "body": body}));
    }

    /// `category` is `stdout`, `stderr` or `console`.
    pub fn output(&self, category: &str, text: &str) {
        self.event("output", json!({"category": category, "output": text}));
    }

    /// A client that cannot be written to has gone, which the end of its requests will tell.
    fn send(&self, mut message: Value) {
        let (output, sent) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *sent += 1;
        message["seq"] = (*sent).into();
        _ = eo_wire::write(output, &message.to_string());
    }
}
