//! Settings, files and the log, as they change under a running server.

use serde_json::{Value, json};

use crate::client::Client;
use crate::{APP, BOOK};

const WRONG: &str = "# Wrong.\n\n[] > wrong\n  nowhere > @\n";

fn dialect(client: &mut Client, name: &str) -> Value {
    client.result("eo/dialect", client.document(name))
}

#[test]
fn settings_that_a_notification_does_not_name_stay() {
    let mut client = Client::spawn(&[("eo.toml", ""), ("a.eo", "[] > a\n  1 > @\n"), APP, BOOK]);
    let options = json!({ "dialect": "0.62.0", "runOnSave": false });
    let capabilities = json!({ "experimental": { "eoRuns": true } });
    client.initialize(
        json!({ "capabilities": capabilities, "rootUri": client.uri(""), "initializationOptions": options }),
    );
    client.open("a.eo");
    client.open("app.eo");
    for settings in [
        json!({ "python": { "dialect": "classic" } }),
        json!({ "eo": { "inlayHints": { "parents": false } } }),
        json!({ "eo": { "dialect": "unheard-of", "runOnSave": "yes" } }),
        json!(null),
    ] {
        client.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
        client.notify("textDocument/didSave", client.document("a.eo"));
        let found = dialect(&mut client, "a.eo");
        assert_eq!(
            (&found["version"], &found["source"]),
            (&json!("0.62.0"), &json!("setting")),
            "{settings}"
        );
    }
    client.notification("window/showMessage");
    let settings = json!({ "eo": { "dialect": null, "runOnSave": null } });
    client.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
    assert_eq!(dialect(&mut client, "a.eo")["source"], "inferred");
    client.notify("textDocument/didSave", client.document("app.eo"));
    assert!(client.notification("eo/runFinished")["uri"].as_str().unwrap().ends_with("app.eo"));
}

#[test]
fn an_inherited_eo_toml_is_live_whoever_watches() {
    for watches in [false, true] {
        let source = "# Deep.\n\n[x] > a\n  x.as-bytes > @\n";
        let mut client = Client::spawn(&[("module/pom.xml", "<project/>"), ("module/a.eo", source)]);
        let capabilities =
            json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": watches } } });
        client.initialize(json!({ "capabilities": capabilities, "rootUri": client.uri("module") }));
        let found = dialect(&mut client, "module/a.eo");
        assert!(
            found["source"] == "eo.toml" && found["uri"].as_str().unwrap().ends_with("/eo.toml"),
            "{found}"
        );
        client.write("eo.toml", "max-coupling = 0\n");
        client.wait_for_errors("a.eo", &["coupling-depth"]);
    }
}

#[test]
fn the_diagnostics_of_an_ignored_file_go_when_it_is_closed() {
    let mut client = Client::start(&[(".gitignore", "old/\n"), ("old/wrong.eo", WRONG)]);
    client.open("old/wrong.eo");
    client.wait_for_errors("wrong.eo", &["unknown-name"]);
    client.notify("textDocument/didClose", client.document("old/wrong.eo"));
    assert_eq!(client.wait_for_errors("wrong.eo", &[])["diagnostics"], json!([]));
}

#[test]
fn a_folder_that_is_moved_into_a_project_under_target_is_seen() {
    let mut client = Client::spawn(&[("target/shop/eo.toml", ""), ("away/wrong.eo", WRONG)]);
    client.initialize(json!({ "capabilities": {}, "rootUri": client.uri("target/shop") }));
    assert_eq!(client.result("workspace/symbol", json!({ "query": "wrong" })), json!([]));
    std::fs::rename(client.root.join("away"), client.root.join("target/shop/here")).unwrap();
    client.wait_for_errors("wrong.eo", &["unknown-name"]);
}

#[cfg(unix)]
#[test]
fn two_buffers_of_one_file_are_one_file_that_follows_the_last_edit() {
    let mut client = Client::start(&[APP, BOOK]);
    std::os::unix::fs::symlink(&client.root, client.root.with_file_name("link")).unwrap();
    client.open("book.eo");
    client.open("../link/book.eo");
    let symbols = client.result("workspace/symbol", json!({ "query": "double" }));
    assert_eq!(symbols.as_array().unwrap().len(), 1, "{symbols}");
    for name in ["book.eo", "../link/book.eo"] {
        assert!(client.result("textDocument/hover", client.at(name, 2, 17)).is_object(), "{name}");
    }
    client.edit("book.eo", 1, (2, 16), (2, 20), "tome");
    client.wait_for_errors("app.eo", &["unknown-name"]);
    assert_eq!(client.result("textDocument/hover", client.at("../link/book.eo", 2, 17)), Value::Null);
    client.notify("textDocument/didClose", client.document("book.eo"));
    client.wait_for_errors("app.eo", &[]);
    client.edit("../link/book.eo", 1, (2, 16), (2, 20), "tome");
    client.wait_for_errors("app.eo", &["unknown-name"]);
}

#[test]
fn the_log_has_what_its_level_asks_for() {
    let folder = tempfile::tempdir().unwrap();
    for (level, expected) in [("warn", [false, false]), ("info", [true, false]), ("debug", [true, true])] {
        let log = folder.path().join(level);
        let mut client =
            Client::spawn_with(&[BOOK], &["--log-level", level, "--log-file", log.to_str().unwrap()]);
        client.initialize(json!({ "capabilities": {}, "rootUri": client.uri("") }));
        dialect(&mut client, "book.eo");
        let text = std::fs::read_to_string(log).unwrap();
        assert_eq!(
            ["INFO found 1 files under", "DEBUG eo/dialect took"].map(|it| text.contains(it)),
            expected,
            "{text}"
        );
    }
}

#[test]
fn a_use_in_doubt_is_renamed_only_by_a_client_that_can_ask_its_user() {
    let files = [("lib.eo", "[any] > lib\n  1 > weight\n  any.weight > @\n")];
    let rename = |edits: Value| {
        let mut client = Client::start_with(&files, json!({ "workspace": { "workspaceEdit": edits } }));
        let mut params = client.at("lib.eo", 1, 7);
        params["newName"] = "mass".into();
        client.request("textDocument/rename", params)
    };
    assert!(rename(json!({}))["error"]["message"].as_str().unwrap().contains("not known whether"));
    let edit = &rename(json!({ "documentChanges": true, "changeAnnotationSupport": {} }))["result"];
    let edits = edit["documentChanges"][0]["edits"].as_array().unwrap();
    let marked: Vec<&Value> = edits.iter().filter(|it| it["annotationId"].is_string()).collect();
    assert_eq!((edits.len(), marked.len(), &marked[0]["range"]["start"]["line"]), (2, 1, &json!(2)));
    assert_eq!(
        edit["changeAnnotations"][marked[0]["annotationId"].as_str().unwrap()]["needsConfirmation"],
        true
    );
}

#[test]
fn an_unreachable_attribute_is_greyed_out() {
    let mut client = Client::start(&[("app.eo", "[] > app\n  1 > idle\n  2 > @\n")]);
    client.open("app.eo");
    let found = client.wait_for(|it| it["params"]["diagnostics"][0]["code"] == "unused-attribute");
    assert_eq!(found["params"]["diagnostics"][0]["tags"], json!([1]));
}

#[eo_testing::test_needing("git")]
fn a_dependency_is_fetched_only_when_the_offer_is_taken() {
    let library = tempfile::tempdir().unwrap();
    std::fs::write(library.path().join("unit.eo"), "# One of a kind.\n\n[] > unit\n  1 > spare\n").unwrap();
    for step in ["init -q", "add -A", "-c user.name=eo -c user.email=eo@localhost commit -q -m first"] {
        let mut git = std::process::Command::new("git");
        assert!(git.args(step.split(' ')).current_dir(library.path()).status().unwrap().success());
    }
    let settings =
        format!("dialect = \"current\"\n[dependencies]\nunit = {{ git = '{}' }}\n", library.path().display());
    let mut client = Client::start(&[("eo.toml", &settings), ("app.eo", "[] > app\n  unit.spare > @\n")]);
    client.wait_for_errors("eo.toml", &["unfetched-dependency"]);
    let offer = client.wait_for(|message| message["method"] == "window/showMessageRequest");
    assert!(!client.root.join("eo.lock").exists());
    client.send_text(
        &json!({ "jsonrpc": "2.0", "id": offer["id"], "result": { "title": "Fetch" } }).to_string(),
    );
    client.wait_for_errors("eo.toml", &[]);
    client.open("app.eo");
    let hover = client.result("textDocument/hover", client.at("app.eo", 1, 3));
    assert!(hover.to_string().contains("One of a kind"), "{hover}");
    let definition = client.result("textDocument/definition", client.at("app.eo", 1, 8));
    assert!(definition.to_string().contains("/unit.eo"), "{definition}");
    assert!(client.request("textDocument/prepareRename", client.at("app.eo", 1, 8))["result"].is_null());
}

#[test]
fn a_change_in_a_dependency_reaches_its_user() {
    let settings = "dialect = \"current\"\n[dependencies]\nlib = { path = \"lib\" }\n";
    let mut client =
        Client::start(&[("eo.toml", settings), ("lib/eo.toml", ""), ("app.eo", "[] > app\n  unit > @\n")]);
    client.open("app.eo");
    client.wait_for_errors("app.eo", &["unknown-name"]);
    client.write("lib/unit.eo", "[] > unit\n  1 > @\n");
    client.notify(
        "workspace/didChangeWatchedFiles",
        json!({ "changes": [{ "uri": client.uri("lib/unit.eo"), "type": 1 }] }),
    );
    client.wait_for_errors("app.eo", &[]);
}
