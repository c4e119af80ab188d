//! Carries messages between the streams and the service.
//!
//! tower-lsp's own loop stops at the first malformed message and starts handlers in no fixed order.
//! This one starts each handler as its message arrives, so what a handler does before its first
//! `await` happens in the client's order.

use std::io::{BufReader, Read, Write};
use std::panic::AssertUnwindSafe;
use std::sync::mpsc as blocking;
use std::thread;
use std::time::{Duration, Instant};

use futures::{FutureExt, SinkExt, StreamExt};
use tokio::sync::mpsc;
use tower_lsp_server::jsonrpc::{Error, ErrorCode, Response};
use tower_lsp_server::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

use crate::capabilities;
use crate::framing::{Incoming, read_message};

const UNREAD_MESSAGES: usize = 16;
const FAREWELL: Duration = Duration::from_secs(1);
const CLIENT_CHECK_PERIOD: Duration = Duration::from_secs(2);

/// Serves until the client says `exit`, closes the input or dies. Tells whether it asked to shut down first.
pub(crate) async fn serve<S: LanguageServer>(
    input: impl Read + Send + 'static,
    output: impl Write + Send + 'static,
    mut service: LspService<S>,
    socket: ClientSocket,
) -> bool {
    let mut incoming = spawn_reader(input);
    let outgoing = Outgoing::spawn(output);
    let (mut to_client, mut answers) = socket.split();
    let sender = outgoing.clone();
    tokio::spawn(async move {
        while let Some(call) = to_client.next().await {
            sender.send(&call);
        }
    });

    let mut shut_down = false;
    let mut client_process = None;
    let mut client_check = tokio::time::interval(CLIENT_CHECK_PERIOD);
    loop {
        let message = tokio::select! {
            message = incoming.recv() => message,
            _ = client_check.tick() => if client_process.is_some_and(has_ended) { None } else { continue },
        };
        match message {
            None => break,
            Some(Incoming::Broken(answer)) => {
                tracing::info!("a message cannot be read: {:?}", answer.error().map(|error| &error.message));
                outgoing.send(&answer);
            }
            Some(Incoming::Answer(answer)) => _ = answers.send(answer).await,
            Some(Incoming::Call(call)) => {
                match call.method() {
                    "exit" => break,
                    "shutdown" => shut_down = true,
                    // A client in another container names a process that was never visible here.
                    "initialize" => {
                        let id = call.params().and_then(|params| params["processId"].as_i64());
                        client_process = client_process.or(id.filter(|&id| !has_ended(id)));
                    }
                    _ => {}
                }
                if std::future::poll_fn(|context| service.poll_ready(context)).await.is_err() {
                    break;
                }
                let (id, is_initialize) = (call.id().cloned(), call.method() == "initialize");
                let (method, start) = (call.method().to_owned(), Instant::now());
                tracing::trace!("received {call}");
                let sender = outgoing.clone();
                let handled = AssertUnwindSafe(service.call(call)).catch_unwind().map(move |outcome| {
                    // tower-lsp drops an unknown `$/` request, which the protocol wants answered.
                    let error =
                        if outcome.is_ok() { Error::method_not_found() } else { Error::internal_error() };
                    let answer = outcome.ok().and_then(|answer| answer.ok().flatten());
                    match answer.as_ref().and_then(Response::error) {
                        Some(error) if error.code == ErrorCode::InternalError => {
                            tracing::error!("{method}: {error}")
                        }
                        Some(error) => tracing::debug!("{method}: {error}"),
                        None => tracing::debug!("{method} took {:.1?}", start.elapsed()),
                    }
                    if let Some(answer) = answer.or_else(|| Some(Response::from_error(id?, error))) {
                        sender.send(&if is_initialize { capabilities::completed(answer) } else { answer });
                    }
                });
                let mut handled = Box::pin(handled);
                if (&mut handled).now_or_never().is_none() {
                    tokio::spawn(handled);
                }
            }
        }
    }
    tracing::info!(shut_down, "the server stops");
    outgoing.finish();
    shut_down
}

fn spawn_reader(input: impl Read + Send + 'static) -> mpsc::Receiver<Incoming> {
    let (sender, receiver) = mpsc::channel(UNREAD_MESSAGES);
    thread::spawn(move || {
        let mut input = BufReader::new(input);
        while let Ok(Some(message)) = read_message(&mut input)
            && sender.blocking_send(message).is_ok()
        {}
    });
    receiver
}

/// A queue to a thread that writes, so that a client that reads slowly holds up nothing else.
#[derive(Clone)]
struct Outgoing(blocking::Sender<Parcel>);

enum Parcel {
    Message(String),
    Receipt(blocking::Sender<()>),
}

impl Outgoing {
    fn spawn(mut output: impl Write + Send + 'static) -> Outgoing {
        let (sender, receiver) = blocking::channel();
        thread::spawn(move || {
            receiver.into_iter().try_for_each(|parcel| match parcel {
                Parcel::Message(body) => eo_wire::write(&mut output, &body),
                Parcel::Receipt(receipt) => receipt.send(()).or(Ok(())),
            })
        });
        Outgoing(sender)
    }

    fn send(&self, message: &impl serde::Serialize) {
        if let Ok(body) = serde_json::to_string(message) {
            _ = self.0.send(Parcel::Message(body));
        }
    }

    /// Gives the client a moment to read what is queued.
    fn finish(&self) {
        let (receipt, written) = blocking::channel();
        _ = self.0.send(Parcel::Receipt(receipt));
        _ = written.recv_timeout(FAREWELL);
    }
}

#[cfg(unix)]
fn has_ended(process: i64) -> bool {
    use rustix::process::{Pid, test_kill_process};
    let id = i32::try_from(process).ok().filter(|&id| id > 0).and_then(Pid::from_raw);
    id.is_some_and(|id| test_kill_process(id) == Err(rustix::io::Errno::SRCH))
}

/// Elsewhere the end of the input is the only sign.
#[cfg(not(unix))]
fn has_ended(_process: i64) -> bool {
    false
}
