use std::process::Command;

use serde_json::json;

use crate::client::{Client, errors};
use crate::{APP, BOOK};

#[track_caller]
fn assert_works(client: &mut Client) {
    let found = client.result("textDocument/definition", client.at("app.eo", 3, 4));
    assert!(found[0]["uri"].as_str().is_some_and(|uri| uri.ends_with("/book.eo")), "{found}");
}

#[test]
fn bad_messages_get_errors_and_the_server_goes_on() {
    let mut client = Client::start(&[APP, BOOK]);
    for (text, code) in
        [("{\"jsonrpc\":", -32700), ("", -32700), (&"[".repeat(100_000), -32700), ("[1]", -32600)]
    {
        client.send_text(text);
        assert_eq!(client.wait_for(|message| message["error"].is_object())["error"]["code"], code);
    }
    assert_eq!(client.request("no/such", json!({}))["error"]["code"], -32601);
    assert_eq!(client.request("$/no-such", json!({}))["error"]["code"], -32601);
    assert_eq!(client.request("textDocument/hover", json!({ "position": 1 }))["error"]["code"], -32602);
    client.notify("no/such", json!({}));
    client.notify("textDocument/didOpen", json!(7));
    client.edit("never-opened.eo", 1, (0, 0), (0, 0), "x");
    client.send_text(r#"{"jsonrpc":"2.0","id":99,"result":"to nothing"}"#);
    assert_works(&mut client);
}

#[test]
fn requests_out_of_turn_are_refused() {
    let mut client = Client::spawn(&[APP, BOOK]);
    assert_eq!(client.request("textDocument/hover", client.at("app.eo", 0, 0))["error"]["code"], -32002);
    let offered = client.initialize(json!({ "capabilities": {}, "rootUri": client.uri("") }));
    assert_eq!(offered["capabilities"]["typeHierarchyProvider"], true);
    assert!(client.request("initialize", json!({ "capabilities": {} }))["error"].is_object());
    assert_works(&mut client);
    client.result("shutdown", json!(null));
    assert_eq!(client.request("textDocument/hover", client.at("app.eo", 0, 0))["error"]["code"], -32600);
    client.notify("exit", json!(null));
    assert_eq!(client.exit_code(), Some(0));
}

#[test]
fn the_server_exits_when_its_input_ends() {
    let mut client = Client::start(&[APP]);
    client.close_input();
    assert_eq!(client.exit_code(), Some(1));
}

#[cfg(unix)]
#[test]
fn the_server_exits_when_its_client_dies_with_the_pipe_still_open() {
    let mut editor = Command::new("cat").stdin(std::process::Stdio::piped()).spawn().unwrap();
    let mut client = Client::spawn(&[APP]);
    client.initialize(json!({ "capabilities": {}, "processId": editor.id() }));
    editor.wait().unwrap();
    assert_eq!(client.exit_code(), Some(1));
}

#[test]
fn impossible_positions_and_half_a_surrogate_pair_do_no_harm() {
    let mut client = Client::start(&[APP, BOOK]);
    client.open("app.eo");
    for (line, character) in [(3, 10), (3, 999), (999, 0), (u32::MAX as usize, u32::MAX as usize)] {
        client.result("textDocument/completion", client.at("app.eo", line, character));
        client.edit("app.eo", 1, (line, character), (line, character), "");
    }
    let change = json!({ "textDocument": { "uri": client.uri("app.eo"), "version": 2 }, "contentChanges": [{ "text": APP.1 }] });
    let message = json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": change });
    client.send_text(&message.to_string().replace('😀', r"\ud83d"));
    assert_eq!(
        client.result("textDocument/hover", client.at("app.eo", 3, 17))["range"]["start"]["character"],
        16
    );
}

#[test]
fn a_thousand_requests_in_flight_are_each_answered_while_nothing_is_read() {
    let mut client = Client::start(&[APP, BOOK]);
    client.open("app.eo");
    let ids: Vec<i64> = (0..1000)
        .map(|index| {
            let id = client.send_request("textDocument/completion", client.at("app.eo", 3, 18));
            if index % 3 == 0 {
                client.notify("$/cancelRequest", json!({ "id": id }));
            }
            if index % 100 == 50 {
                client.edit("app.eo", index, (0, 2), (0, 2), "x");
            }
            id
        })
        .collect();
    for id in ids {
        let response = client.response(id);
        let is_excused = matches!(response["error"]["code"].as_i64(), Some(-32800 | -32801));
        assert!(is_excused || response["result"]["items"][0]["label"] == "title", "{response}");
    }
    assert_works(&mut client);
}

#[test]
fn a_client_that_never_answers_holds_nothing_up() {
    let refresh = json!({ "refreshSupport": true });
    let workspace = json!({
        "configuration": true, "didChangeWatchedFiles": { "dynamicRegistration": true },
        "inlayHint": refresh, "codeLens": refresh, "semanticTokens": refresh,
    });
    let mut client = Client::start_with(
        &[APP, BOOK],
        json!({ "workspace": workspace, "window": { "workDoneProgress": true } }),
    );
    for settings in (0..100).flat_map(|_| [json!(null), json!({ "eo": { "runOnSave": false } })]) {
        client.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
    }
    client.open("app.eo");
    client.wait_for_errors("app.eo", &[]);
    assert_works(&mut client);
}

#[test]
fn a_branch_switch_of_a_thousand_files_ends_right() {
    let watched = json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } });
    for (capabilities, tells) in [(watched, true), (json!({}), false)] {
        let mut client = Client::start_with(&[("app.eo", "[] > app\n  Q.parts.p999 > @\n")], capabilities);
        client.open("app.eo");
        client.wait_for_errors("app.eo", &["unknown-name"]);
        for index in 0..1000 {
            let name = format!("parts/p{index}.eo");
            client.write(&name, &format!("+package parts\n\n[] > p{index}\n  {index} > @\n"));
            if tells {
                client.notify(
                    "workspace/didChangeWatchedFiles",
                    json!({ "changes": [{ "uri": client.uri(&name), "type": 1 }] }),
                );
            }
        }
        client.wait_for_errors("app.eo", &[]);
    }
}

#[test]
fn a_deleted_root_leaves_the_open_file_working() {
    let mut client = Client::start(&[APP, BOOK]);
    client.open("app.eo");
    client.wait_for_errors("app.eo", &[]);
    std::fs::remove_dir_all(&client.root).unwrap();
    client.wait_for_errors("app.eo", &["unknown-name"]);
    assert!(client.result("textDocument/hover", client.at("app.eo", 2, 10)).is_object());
    client.write(BOOK.0, BOOK.1);
    client.wait_for_errors("app.eo", &[]);
}

#[test]
fn any_uri_can_be_edited() {
    let mut client = Client::start(&[]);
    for uri in [
        "untitled:Untitled-1",
        "file:///c%3A/My%20Code/a.eo",
        "file:///D:/é [1]/b.eo",
        "git:/c.eo?ref=1",
        "file://",
    ] {
        client.open_uri(uri, "[] > a\n  nowhere > @\n");
        let document = json!({ "textDocument": { "uri": uri } });
        assert_eq!(
            errors(&client.result("textDocument/diagnostic", document.clone())["items"]),
            ["unknown-name"],
            "{uri}"
        );
        client.notify("textDocument/didClose", document);
    }
}

#[test]
fn a_file_beyond_the_limits_is_refused_and_one_at_them_is_served() {
    let mut client = Client::start(&[]);
    client.open_uri(&client.uri("huge.eo"), &"# padding\n".repeat(2 << 20));
    client.wait_for_errors("huge.eo", &["unreadable-text"]);
    client.result("textDocument/hover", client.at("huge.eo", 9000, 3));

    let deep: String = (0..990).map(|level| format!("{}[] > a{level}\n", "  ".repeat(level))).collect();
    client.open_uri(&client.uri("deep.eo"), &deep);
    for method in [
        "documentSymbol",
        "foldingRange",
        "semanticTokens/full",
        "completion",
        "hover",
        "prepareCallHierarchy",
    ] {
        client.result(&format!("textDocument/{method}"), client.at("deep.eo", 989, 1985));
    }
}

#[test]
fn random_messages_each_get_an_answer_and_leave_the_server_working() {
    for seed in 0..eo_testing::rounds(12) {
        eo_testing::editor_conversation(&eo_testing::random_bytes(seed), |input, output| {
            let cache = tempfile::tempdir().unwrap();
            let mut server = Command::new(env!("CARGO_BIN_EXE_eo"));
            let ended = server
                .arg("lsp")
                .env("EO_CACHE_DIR", cache.path())
                .stdin(input)
                .stdout(output)
                .output()
                .unwrap();
            assert_eq!((ended.status.code(), String::from_utf8_lossy(&ended.stderr).as_ref()), (Some(1), ""));
        });
    }
}
