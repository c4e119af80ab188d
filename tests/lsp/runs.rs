use serde_json::{Value, json};

use crate::client::Client;

const GREETER: &str = "# Greets.\n\n[args] > app\n  stdout \"Hello\\n\" > @\n\n  ++> can-add\n    (2.plus 2).eq 4 > @\n\n  ++> can-miscount\n    (2.plus 2).eq 5 > @\n";

fn save(client: &mut Client) {
    client.open("app.eo");
    client.notify("textDocument/didSave", client.document("app.eo"));
}

fn outcomes(report: &Value) -> Vec<String> {
    let results = report["results"].as_array().unwrap().iter();
    results
        .map(|it| format!("{} {}", it["name"].as_str().unwrap(), it["outcome"].as_str().unwrap()))
        .collect()
}

#[test]
fn saving_runs_everything_and_a_failure_lasts_until_the_next_edit() {
    let mut client = Client::start(&[("app.eo", GREETER)]);
    save(&mut client);
    let report = client.notification("eo/runFinished");
    assert_eq!(outcomes(&report), ["app passed", "can-add passed", "can-miscount failed"]);
    assert!(report["output"].as_str().unwrap().contains("Hello\n"));
    let pushed = client.wait_for_errors("app.eo", &["run-failed"]);
    let failure = pushed["diagnostics"].as_array().unwrap().last().unwrap();
    assert_eq!(failure["range"]["start"]["line"], 9, "{failure}");
    client.edit("app.eo", 1, (0, 2), (0, 2), "x");
    client.wait_for_errors("app.eo", &[]);
}

#[test]
fn a_lens_runs_one_test_and_a_plain_client_sees_it_as_a_hint() {
    let mut client = Client::start_with(&[("app.eo", GREETER)], json!({}));
    client.open("app.eo");
    let lenses = client.result("textDocument/codeLens", client.document("app.eo"));
    client.result("workspace/executeCommand", lenses[1]["command"].clone());
    assert!(client.notification("window/logMessage")["message"].as_str().unwrap().contains("can-add"));
    let mut params = client.document("app.eo");
    params["range"] = crate::client::range((5, 0), (5, 99));
    assert_eq!(client.result("textDocument/inlayHint", params)[0]["label"], "  ✓ passed");
}

#[test]
fn a_program_that_needs_files_says_so_and_touches_none() {
    let mut client = Client::start(&[("eo.toml", "dialect = \"classic\"\n")]);
    let target = client.root.join("touched");
    client.write("app.eo", &format!("[] > app\n  (QQ.fs.file {:?}).touch > @\n", target.to_str().unwrap()));
    save(&mut client);
    let report = client.notification("eo/runFinished");
    assert_eq!(outcomes(&report), ["app skipped"]);
    assert!(
        report["results"][0]["summary"].as_str().unwrap().contains("files") && !target.exists(),
        "{report}"
    );
}

#[test]
fn a_program_that_reads_its_arguments_is_not_at_fault() {
    let mut client = Client::start(&[("eo.toml", "dialect = \"current\"\n")]);
    client.write("app.eo", "[args] > app\n  stdout (args.at 0) > @\n");
    save(&mut client);
    let report = client.notification("eo/runFinished");
    assert_eq!(outcomes(&report), ["app skipped"]);
    assert!(report["results"][0]["summary"].as_str().unwrap().starts_with("needs arguments"), "{report}");
}

#[test]
fn runaway_programs_are_stopped_and_named_while_requests_are_answered() {
    let regex = format!("(\"/^(a*)*\\\\1b/\".regex.match \"{}\").next.exists", "a".repeat(60));
    let cases = [
        ("while step step".to_owned(), "time"),
        ("deeper 1".into(), "recursion|memory|time"),
        ("malloc.of 100000000000 step".into(), "memory"),
        ("while step shout".into(), "output"),
        (regex, "regex|time"),
    ];
    for (body, causes) in cases {
        let helpers = format!(
            "  [i] > step\n    true > @\n  [n] > deeper\n    (deeper n).plus 1 > @\n  [i] > shout\n    stdout \"{}\" > @",
            "A".repeat(999)
        );
        let mut client = Client::start(&[("app.eo", &format!("[] > app\n  {body} > @\n{helpers}\n"))]);
        save(&mut client);
        assert!(client.result("textDocument/completion", client.at("app.eo", 1, 3))["items"][0].is_object());
        let result = client.notification("eo/runFinished")["results"][0].take();
        assert!(
            causes.split('|').any(|cause| result["summary"].as_str().unwrap().contains(cause)),
            "{body}: {result}"
        );
    }
}

#[test]
fn an_edit_cancels_the_run() {
    let mut client =
        Client::start(&[("app.eo", "[] > app\n  while step step > @\n  [i] > step\n    true > @\n")]);
    save(&mut client);
    client.edit("app.eo", 1, (1, 2), (1, 17), "42");
    client.notify("textDocument/didSave", client.document("app.eo"));
    assert_eq!(client.notification("eo/runFinished")["results"][0]["summary"], "42");
}

#[test]
fn nothing_runs_for_a_client_that_does_not_trust_the_workspace() {
    let mut client = Client::spawn(&[("app.eo", GREETER)]);
    client.initialize(json!({ "capabilities": {}, "rootUri": client.uri(""), "initializationOptions": { "trusted": false } }));
    client.notify("workspace/didChangeConfiguration", json!({ "settings": { "eo": { "trusted": true } } }));
    save(&mut client);
    assert_eq!(client.result("textDocument/codeLens", client.document("app.eo")), json!([]));
    let run = json!({ "command": "eo.run", "arguments": [client.uri("app.eo"), "app"] });
    assert!(client.request("workspace/executeCommand", run)["error"].is_object());
}

#[test]
fn nothing_runs_while_the_settings_are_wrong() {
    let mut client = Client::start(&[("app.eo", GREETER), ("eo.toml", "dialect = 0.62.1\n")]);
    client.wait_for_errors("eo.toml", &["invalid-setting"]);
    save(&mut client);
    let report = client.notification("eo/runFinished");
    assert!(outcomes(&report).is_empty(), "{report}");
    assert!(report["output"].as_str().unwrap().contains("eo.toml:1:"), "{report}");
}
