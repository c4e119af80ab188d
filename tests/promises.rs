//! What the first release answered for two projects, one with every key of `eo.toml`. Scripts rely on it.
//!
//! `promises/answers.json` was recorded from that release, and is never recorded again. A later release
//! may add a field to the JSON, or word a message better.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

/// Whether `now` has all that `then` had.
fn keeps(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => {
            then.iter().all(|(key, then)| match (key.as_str(), now.get(key)) {
                ("message" | "text" | "version", Some(now)) if then.is_string() => now.is_string(),
                ("duration_ms", Some(now)) => now.is_number(),
                ("file", Some(now)) => now.as_str().map(Path::new) == then.as_str().map(Path::new),
                (_, now) => now.is_some_and(|now| keeps(now, then)),
            })
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(now, then)| keeps(now, then))
        }
        _ => now == then,
    }
}

/// The release called `main-colour` redundant, although `app.eo` takes it.
fn was_false(finding: &Value) -> bool {
    finding["code"] == "redundant-object" && finding["file"] == "shop/book.eo" && finding["line"] == 10
}

#[test]
fn commands_answer_as_the_first_release_did() {
    let answers: Vec<Value> = serde_json::from_str(include_str!("promises/answers.json")).unwrap();
    assert!(answers.len() > 15);
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join("promises");
    for then in answers {
        let call = then["call"].as_str().unwrap();
        let output = Command::new(env!("CARGO_BIN_EXE_eo"))
            .args(call.split(' '))
            .current_dir(&folder)
            .output()
            .unwrap();
        let stdout = String::from_utf8(output.stdout).unwrap();
        assert_eq!(Value::from(output.status.code()), then["status"], "{call}\n{stdout}");
        if let Some(mut json) = then.get("json").cloned() {
            if let Value::Array(findings) = &mut json {
                findings.retain(|finding| !was_false(finding));
            }
            assert!(keeps(&serde_json::from_str(&stdout).unwrap(), &json), "{call}\n{stdout}");
        } else if let Some(text) = then["stdout"].as_str() {
            assert_eq!(stdout.replace("shop\\", "shop/"), text, "{call}");
        }
    }
}
