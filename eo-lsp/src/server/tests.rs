//! No real request is known to panic, so these add some that do.

use std::io::{BufReader, Write, pipe};

use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::Result;

use super::{Server, service};

async fn on_a_worker(server: &Server, _: Value) -> Result<()> {
    server.answer(|_, ()| panic!("on a worker"), ()).await
}

async fn under_the_lock(server: &Server, _: Value) -> Result<()> {
    server.change(|_| panic!("under the lock"))
}

#[test]
fn a_panic_fails_its_own_request_alone() {
    let ((input, mut requests), (answers, output)) = (pipe().unwrap(), pipe().unwrap());
    let server = std::thread::spawn(|| {
        let service = service(Default::default()).custom_method("worker", on_a_worker);
        crate::run(input, output, service.custom_method("lock", under_the_lock)).unwrap()
    });
    let mut answers = BufReader::new(answers);
    let mut exchange = |messages: &[(Option<usize>, &str, &Value)]| {
        for (id, method, params) in messages {
            let mut message = json!({ "jsonrpc": "2.0", "method": method, "params": params });
            id.iter().for_each(|&id| message["id"] = id.into());
            write!(requests, "Content-Length: {}\r\n\r\n{message}", message.to_string().len()).unwrap();
        }
        let all = std::iter::from_fn(|| eo_testing::read_message(&mut answers));
        let count = messages.iter().filter(|message| message.0.is_some()).count();
        let mut answers: Vec<Value> = all.filter(|message| message["method"].is_null()).take(count).collect();
        answers.sort_by_key(|answer| answer["id"].as_u64());
        answers
    };
    let document =
        json!({ "uri": "untitled:a", "languageId": "eo", "version": 0, "text": "[x] > a\n  x > @\n" });
    let params =
        &json!({ "capabilities": {}, "textDocument": document, "position": { "line": 1, "character": 2 } });
    exchange(&[(Some(0), "initialize", params)]);
    exchange(&[(None, "initialized", params), (None, "textDocument/didOpen", params)]);
    let definition = "textDocument/definition";
    // More panics than there are workers.
    for (failing, id) in ["worker", "lock"].repeat(5).into_iter().zip((1..).step_by(3)) {
        let answers = exchange(&[
            (Some(id), definition, params),
            (Some(id + 1), failing, params),
            (Some(id + 2), definition, params),
        ]);
        assert_eq!(answers[1]["error"]["code"], -32603, "{}", answers[1]);
        assert!(
            [0, 2].iter().all(|&at| answers[at]["result"][0]["range"]["start"]["character"] == 1),
            "{answers:?}"
        );
    }
    exchange(&[(Some(99), "shutdown", &Value::Null), (None, "exit", &Value::Null)]);
    assert!(server.join().unwrap());
}
