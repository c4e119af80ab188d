use serde_json::{Value, json};

use crate::client::{Client, errors, range};
use crate::{APP, BOOK};

#[test]
fn columns_count_in_the_units_that_the_client_chose() {
    for (encodings, column) in [(json!(["utf-16"]), 17), (json!(["utf-8", "utf-16"]), 19)] {
        let mut client =
            Client::start_with(&[APP, BOOK], json!({ "general": { "positionEncodings": encodings } }));
        client.open("app.eo");
        let hover = client.result("textDocument/hover", client.at("app.eo", 3, column));
        assert_eq!(hover["range"], range((3, column), (3, column + 6)));
        client.edit("app.eo", 1, (3, column - 4), (3, column - 2), "cost");
        let pushed = client.wait_for_errors("app.eo", &["unknown-name"]);
        assert_eq!(pushed["version"], 1);
        assert!(
            pushed["diagnostics"]
                .as_array()
                .unwrap()
                .iter()
                .any(|it| it["range"] == range((3, column - 4), (3, column)))
        );
    }
}

#[test]
fn closed_files_follow_an_edit_and_its_undoing_by_a_close() {
    let mut client = Client::start(&[APP, BOOK]);
    client.open("book.eo");
    client.edit("book.eo", 1, (2, 16), (2, 20), "tome");
    client.wait_for_errors("app.eo", &["unknown-name"]);
    client.notify("textDocument/didClose", client.document("book.eo"));
    client.wait_for_errors("app.eo", &[]);
}

#[test]
fn a_client_that_pulls_is_told_when_to_pull_again() {
    let capabilities = json!({ "textDocument": { "diagnostic": {} }, "workspace": { "diagnostics": { "refreshSupport": true } } });
    let mut client = Client::start_with(&[APP], capabilities);
    client.open("app.eo");
    assert_eq!(
        errors(&client.result("textDocument/diagnostic", client.document("app.eo"))["items"]),
        ["unknown-name"]
    );
    client.notification("workspace/diagnostic/refresh");
}

#[test]
fn roots_have_their_own_dialects_and_eo_toml_is_live() {
    let old = "[args...] > old\n  TRUE > @\n";
    let mut client =
        Client::start(&[APP, BOOK, ("../old/eo.toml", "dialect = \"classic\"\n"), ("../old/old.eo", old)]);
    let folder = json!([{ "uri": client.uri("").replace("моя лавка", "old"), "name": "old" }]);
    client.notify(
        "workspace/didChangeWorkspaceFolders",
        json!({ "event": { "added": folder, "removed": [] } }),
    );
    assert_eq!(client.result("eo/dialect", client.document("app.eo"))["era"], "current");
    assert_eq!(client.result("eo/dialect", client.document("../old/old.eo"))["era"], "classic");
    client.write("../old/eo.toml", "dialect = \"current\"\ndialekt = 1\n");
    client.wait_for(|message| message["params"]["uri"].as_str().is_some_and(|uri| uri.ends_with("eo.toml")));
    assert_eq!(client.result("eo/dialect", client.document("../old/old.eo"))["era"], "current");
    client.notify(
        "workspace/didChangeWorkspaceFolders",
        json!({ "event": { "added": [], "removed": folder } }),
    );
    assert_eq!(client.result("workspace/symbol", json!({ "query": "old" })), json!([]));
}

#[test]
fn indexing_is_shown_as_progress() {
    let mut client = Client::start_with(&[APP, BOOK], json!({ "window": { "workDoneProgress": true } }));
    let id = client.wait_for(|message| message["method"] == "window/workDoneProgress/create")["id"].take();
    client.send_text(&json!({ "jsonrpc": "2.0", "id": id, "result": null }).to_string());
    assert_eq!(client.notification("$/progress")["value"]["kind"], "begin");
    assert_eq!(client.notification("$/progress")["value"]["kind"], "end");
}

#[test]
fn a_client_with_no_capabilities_gets_plain_answers() {
    let mut client = Client::start_with(&[APP, BOOK], json!({}));
    client.open("app.eo");
    assert_eq!(
        client.result("textDocument/hover", client.at("app.eo", 3, 4))["contents"]["kind"],
        "plaintext"
    );
    assert!(
        client.result("textDocument/documentSymbol", client.document("app.eo"))[0]["location"].is_object()
    );
    assert!(!client.result("textDocument/completion", client.at("app.eo", 3, 3)).to_string().contains("${"));
    let mut rename = client.at("app.eo", 3, 18);
    rename["newName"] = "twice".into();
    assert_eq!(client.result("textDocument/rename", rename)["changes"].as_object().unwrap().len(), 2);

    client.edit("app.eo", 1, (3, 3), (3, 7), "bok");
    let mut params = client.document("app.eo");
    (params["range"], params["context"]) =
        (range((3, 4), (3, 4)), json!({ "diagnostics": [], "only": ["quickfix"] }));
    let command = client.result("textDocument/codeAction", params)[0].take();
    client.result("workspace/executeCommand", command);
    assert!(client.notification("workspace/applyEdit").to_string().contains(r#""newText":"book""#));
}

#[test]
fn renaming_an_object_renames_its_file_and_the_other_way_round() {
    let edits = json!({ "documentChanges": true, "resourceOperations": ["rename"] });
    let mut client = Client::start_with(&[APP, BOOK], json!({ "workspace": { "workspaceEdit": edits } }));
    let mut rename = client.at("app.eo", 3, 4);
    rename["newName"] = "tome".into();
    let changes = client.result("textDocument/rename", rename)["documentChanges"].take();
    assert!(changes[2]["newUri"].as_str().unwrap().ends_with("/tome.eo"), "{changes}");
    let files = json!({ "files": [{ "oldUri": client.uri("book.eo"), "newUri": client.uri("tome.eo") }] });
    let edits = client.result("workspace/willRenameFiles", files)["documentChanges"].take();
    assert_eq!(edits.as_array().unwrap()[..], changes.as_array().unwrap()[..2]);
    let refusal = client.request("textDocument/prepareRename", client.at("book.eo", 3, 10));
    assert!(refusal["error"]["message"].is_string(), "{refusal}");
}

#[test]
fn a_delta_of_semantic_tokens_leads_to_the_full_ones() {
    let mut client = Client::start(&[APP, BOOK]);
    client.open("app.eo");
    let before = client.result("textDocument/semanticTokens/full", client.document("app.eo"));
    client.edit("app.eo", 1, (3, 0), (3, 0), "  args > given\n");
    let mut params = client.document("app.eo");
    params["previousResultId"] = before["resultId"].clone();
    let edit = client.result("textDocument/semanticTokens/full/delta", params)["edits"][0].take();
    let (start, count) =
        (edit["start"].as_u64().unwrap() as usize, edit["deleteCount"].as_u64().unwrap() as usize);
    let mut data = before["data"].as_array().unwrap().clone();
    data.splice(start..start + count, edit["data"].as_array().unwrap().clone());
    assert_eq!(
        Value::from(data),
        client.result("textDocument/semanticTokens/full", client.document("app.eo"))["data"]
    );
}

#[test]
fn formatting_touches_only_what_differs() {
    let untidy = "[] > app\n  1.plus   2 > a\n  3.plus   4 > b  \n\n";
    let mut client = Client::start(&[("eo.toml", "dialect = \"classic\"\n"), ("app.eo", untidy)]);
    client.open("app.eo");
    let mut params = client.at("app.eo", 3, 0);
    params["options"] = json!({ "tabSize": 2, "insertSpaces": true });
    (params["range"], params["ch"]) = (range((1, 0), (1, 16)), "\n".into());
    let mut lines = |method| {
        let edits = client.result(method, params.clone());
        edits
            .as_array()
            .unwrap()
            .iter()
            .map(|edit| edit["range"]["start"]["line"].as_u64().unwrap())
            .collect::<Vec<_>>()
    };
    assert_eq!(lines("textDocument/rangeFormatting"), [1]);
    assert!(lines("textDocument/formatting").starts_with(&[1, 2]));
    let on_type = lines("textDocument/onTypeFormatting");
    assert!(!on_type.is_empty() && on_type.iter().all(|&line| line >= 2), "{on_type:?}");
}
