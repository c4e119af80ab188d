//! Every request at every token, and every example typed a character at a time.

use std::path::{Path, PathBuf};

use eo_syntax::Tree;
use serde_json::{Value, json};

use crate::client::{Client, range};

const AT_A_POSITION: [&str; 14] = [
    "textDocument/completion",
    "textDocument/hover",
    "textDocument/signatureHelp",
    "textDocument/definition",
    "textDocument/typeDefinition",
    "textDocument/implementation",
    "textDocument/references",
    "textDocument/documentHighlight",
    "textDocument/selectionRange",
    "textDocument/codeAction",
    "textDocument/prepareRename",
    "textDocument/prepareCallHierarchy",
    "textDocument/prepareTypeHierarchy",
    "eo/phi",
];

const OF_A_FILE: [&str; 9] = [
    "documentSymbol",
    "documentLink",
    "foldingRange",
    "inlayHint",
    "semanticTokens/full",
    "semanticTokens/range",
    "codeLens",
    "formatting",
    "diagnostic",
];

fn examples(dialect: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(dialect)
}

/// A server on a copy of a folder, with the name and the text of each source.
fn serve(folder: &Path, dialect: &str) -> (Client, Vec<(String, String)>) {
    let read = |path: PathBuf| {
        (
            path.strip_prefix(folder).unwrap().to_str().unwrap().to_owned(),
            std::fs::read_to_string(path).unwrap(),
        )
    };
    let files: Vec<(String, String)> = eo_testing::eo_files(folder).into_iter().map(read).collect();
    assert!(!files.is_empty(), "{} has no sources", folder.display());
    let settings = format!("dialect = \"{dialect}\"\n");
    let all: Vec<_> = files
        .iter()
        .map(|(name, text)| (name.as_str(), text.as_str()))
        .chain([("eo.toml", &*settings)])
        .collect();
    // An unoptimized server is too slow for all of them.
    let client = Client::start(&all);
    (client, files.into_iter().step_by(if cfg!(debug_assertions) { 32 } else { 1 }).collect())
}

fn position(before: &str) -> (usize, usize) {
    (before.matches('\n').count(), before.rsplit('\n').next().unwrap().encode_utf16().count())
}

/// Parameters that suit any request about a place.
fn params(client: &Client, name: &str, (line, character): (usize, usize)) -> Value {
    let mut params = client.at(name, line, character);
    params["positions"] = json!([params["position"]]);
    params["range"] = range((line, character), (line, character));
    params["context"] =
        json!({ "includeDeclaration": true, "diagnostics": [], "triggerKind": 1, "isRetrigger": false });
    params["options"] = json!({ "tabSize": 2, "insertSpaces": true });
    params
}

fn ask_everything_at(client: &mut Client, name: &str, place: (usize, usize)) {
    let sent = AT_A_POSITION.map(|method| (method, client.send_request(method, params(client, name, place))));
    for (method, id) in sent {
        let response = client.response(id);
        let is_refusal = method.ends_with("Rename") && response["error"]["code"] == -32803;
        assert!(response["error"].is_null() || is_refusal, "{method} at {name} {place:?}: {response}");
        let follow_ups = match method {
            "textDocument/prepareCallHierarchy" => {
                ["callHierarchy/incomingCalls", "callHierarchy/outgoingCalls"]
            }
            "textDocument/prepareTypeHierarchy" => ["typeHierarchy/supertypes", "typeHierarchy/subtypes"],
            _ => continue,
        };
        let declared_here = |item: &&Value| {
            item["selectionRange"]["start"] == json!({ "line": place.0, "character": place.1 })
        };
        if let Some(item) = response["result"].get(0).filter(declared_here) {
            follow_ups.into_iter().for_each(|method| _ = client.result(method, json!({ "item": item })));
        }
    }
}

fn sweep(folder: &Path, dialect: &str) {
    let (mut client, files) = serve(folder, dialect);
    for (name, text) in files {
        let mut whole = params(&client, &name, (0, 0));
        whole["range"] = range((0, 0), position(&text));
        OF_A_FILE
            .iter()
            .for_each(|method| _ = client.result(&format!("textDocument/{method}"), whole.clone()));
        let tree = Tree::new(&*text);
        let mut starts: Vec<usize> = tree.nodes().map(|node| node.range().start().into()).collect();
        starts.dedup();
        starts.into_iter().for_each(|start| ask_everything_at(&mut client, &name, position(&text[..start])));
        client.forget_messages();
    }
}

#[test]
fn every_request_is_answered_at_every_token_of_the_examples() {
    sweep(&examples("current"), "current");
    sweep(&examples("classic"), "classic");
}

#[test]
#[ignore = "takes minutes; needs EO_CORPUS and a release build"]
fn every_request_is_answered_at_every_token_of_the_official_library() {
    sweep(&eo_testing::corpus("eo-0.62.1/eo-runtime/src/main/eo").expect("EO_CORPUS"), "current");
}

fn type_out(dialect: &str) {
    let (mut client, files) = serve(&examples(dialect), dialect);
    for (name, text) in files {
        let fresh = client.result("textDocument/diagnostic", client.document(&name));
        client.open_uri(&client.uri(&name), "");
        for (offset, character) in text.char_indices() {
            let (before, after) =
                (position(&text[..offset]), position(&text[..offset + character.len_utf8()]));
            client.edit(&name, offset + 1, before, before, &character.to_string());
            client.result("textDocument/completion", client.at(&name, after.0, after.1));
            if offset % 47 == 0 {
                ask_everything_at(&mut client, &name, after);
            }
            client.forget_messages();
        }
        assert_eq!(client.result("textDocument/diagnostic", client.document(&name)), fresh, "{name}");
        client.notify("textDocument/didClose", client.document(&name));
    }
}

#[test]
fn typing_the_current_examples_ends_as_a_fresh_check_does() {
    type_out("current");
}

#[test]
fn typing_the_classic_examples_ends_as_a_fresh_check_does() {
    type_out("classic");
}
