//! A client of the real `eo lsp`, in a folder of its own.

use std::collections::VecDeque;
use std::io::{BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::{Duration, Instant};

use eo_testing::read_message;
use serde_json::{Value, json};

const PATIENCE: Duration = Duration::from_secs(120);

pub struct Client {
    pub process: Child,
    pub root: PathBuf,
    input: Option<ChildStdin>,
    output: Receiver<Value>,
    unread: VecDeque<Value>,
    last_id: i64,
    _folder: tempfile::TempDir,
}

impl Client {
    /// The server is running, and has not been initialized.
    pub fn spawn(files: &[(&str, &str)]) -> Client {
        Client::spawn_with(files, &[])
    }

    pub fn spawn_with(files: &[(&str, &str)], flags: &[&str]) -> Client {
        let folder = tempfile::tempdir().unwrap();
        let mut process = Command::new(env!("CARGO_BIN_EXE_eo"))
            .args(["lsp", "--stdio"])
            .args(flags)
            .env("EO_CACHE_DIR", folder.path().join("cache"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        // With no queue, the server's output is read only as fast as a test asks for it.
        let (sender, output) = sync_channel(0);
        let mut stream = BufReader::new(process.stdout.take().unwrap());
        std::thread::spawn(move || {
            while read_message(&mut stream).is_some_and(|message| sender.send(message).is_ok()) {}
        });
        let (input, root) = (process.stdin.take(), folder.path().join("моя лавка"));
        let client =
            Client { process, root, input, output, unread: VecDeque::new(), last_id: 0, _folder: folder };
        client.write("eo.toml", "dialect = \"current\"\n");
        files.iter().for_each(|(name, text)| client.write(name, text));
        client
    }

    pub fn start(files: &[(&str, &str)]) -> Client {
        Client::start_with(files, json!({ "experimental": { "eoRuns": true } }))
    }

    pub fn start_with(files: &[(&str, &str)], capabilities: Value) -> Client {
        let mut client = Client::spawn(files);
        client.initialize(json!({ "capabilities": capabilities, "rootUri": client.uri("") }));
        client
    }

    pub fn initialize(&mut self, params: Value) -> Value {
        let result = self.result("initialize", params);
        self.notify("initialized", json!({}));
        result
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.root.join(name).parent().unwrap()).unwrap();
        std::fs::write(self.root.join(name), text).unwrap();
    }

    /// Unescaped, as a careless client would send it.
    pub fn uri(&self, name: &str) -> String {
        format!("file:///{}/{name}", self.root.to_str().unwrap().replace('\\', "/").trim_start_matches('/'))
    }

    pub fn document(&self, name: &str) -> Value {
        json!({ "textDocument": { "uri": self.uri(name) } })
    }

    pub fn at(&self, name: &str, line: usize, character: usize) -> Value {
        json!({ "textDocument": { "uri": self.uri(name) }, "position": { "line": line, "character": character } })
    }

    pub fn open(&mut self, name: &str) {
        let text = std::fs::read_to_string(self.root.join(name)).unwrap();
        self.open_uri(&self.uri(name), &text);
    }

    pub fn open_uri(&mut self, uri: &str, text: &str) {
        self.notify(
            "textDocument/didOpen",
            json!({ "textDocument": { "uri": uri, "languageId": "eo", "version": 0, "text": text } }),
        );
    }

    pub fn edit(&mut self, name: &str, version: usize, from: (usize, usize), to: (usize, usize), text: &str) {
        let changes = json!([{ "range": range(from, to), "text": text }]);
        let params = json!({ "textDocument": { "uri": self.uri(name), "version": version }, "contentChanges": changes });
        self.notify("textDocument/didChange", params);
    }

    pub fn send_text(&mut self, body: &str) {
        let message = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.input.as_mut().unwrap().write_all(message.as_bytes()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_text(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    pub fn send_request(&mut self, method: &str, params: Value) -> i64 {
        self.last_id += 1;
        self.send_text(
            &json!({ "jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params }).to_string(),
        );
        self.last_id
    }

    pub fn response(&mut self, id: i64) -> Value {
        self.wait_for(|message| message["id"] == id && message["method"].is_null())
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.send_request(method, params);
        self.response(id)
    }

    #[track_caller]
    pub fn result(&mut self, method: &str, params: Value) -> Value {
        let mut response = self.request(method, params.clone());
        assert!(response["error"].is_null(), "{method} {params}: {response}");
        response["result"].take()
    }

    /// Takes the first message, old or new, that is wanted.
    #[track_caller]
    pub fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.unread.iter().position(&is_wanted) {
            return self.unread.remove(index).unwrap();
        }
        loop {
            match self.output.recv_timeout(PATIENCE) {
                Ok(message) if is_wanted(&message) => return message,
                Ok(message) => self.unread.push_back(message),
                Err(error) => panic!("{error}; the last message was {:?}", self.unread.back()),
            }
        }
    }

    pub fn notification(&mut self, method: &str) -> Value {
        self.wait_for(|message| message["method"] == method)["params"].take()
    }

    /// Waits until the errors that are pushed for a file have these codes.
    #[track_caller]
    pub fn wait_for_errors(&mut self, name: &str, codes: &[&str]) -> Value {
        let is_about =
            |message: &Value| message["params"]["uri"].as_str().is_some_and(|uri| uri.ends_with(name));
        loop {
            let mut message =
                self.wait_for(|it| it["method"] == "textDocument/publishDiagnostics" && is_about(it));
            if errors(&message["params"]["diagnostics"]) == codes {
                return message["params"].take();
            }
        }
    }

    pub fn forget_messages(&mut self) {
        self.unread.clear();
    }

    pub fn close_input(&mut self) {
        self.input = None;
    }

    pub fn exit_code(&mut self) -> Option<i32> {
        let start = Instant::now();
        while self.process.try_wait().unwrap().is_none() && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(10));
        }
        self.process.try_wait().unwrap()?.code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

pub fn range(from: (usize, usize), to: (usize, usize)) -> Value {
    json!({ "start": { "line": from.0, "character": from.1 }, "end": { "line": to.0, "character": to.1 } })
}

pub fn errors(diagnostics: &Value) -> Vec<&str> {
    let errors = diagnostics.as_array().unwrap().iter().filter(|found| found["severity"] == 1);
    errors.map(|found| found["code"].as_str().unwrap()).collect()
}
