//! Diagnostics for programs: JSON, GitHub's annotations, SARIF.

use std::collections::BTreeSet;
use std::fmt::Write;

use eo_syntax::Severity;
use serde::Serialize;
use serde_json::{Value, json};

use super::{Finding, Place, severity_name};

#[derive(Serialize)]
struct Row<'a> {
    file: &'a str,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
    severity: &'a str,
    kind: &'a str,
    code: &'a str,
    message: String,
}

pub fn json(findings: &[Finding<'_>]) -> String {
    let rows = findings.iter().map(|finding| Row {
        file: &finding.place.path,
        line: finding.place.start.0,
        column: finding.place.start.1,
        end_line: finding.place.end.0,
        end_column: finding.place.end.1,
        severity: severity_name(finding.severity),
        kind: finding.category.name(),
        code: finding.code,
        message: finding.full_message(),
    });
    pretty(&rows.collect::<Vec<_>>())
}

pub fn github(findings: &[Finding<'_>]) -> String {
    let data = |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    let mut text = String::new();
    for finding in findings {
        let Place { path, start: (line, column), end: (end_line, end_column), .. } = &finding.place;
        let level =
            if finding.severity == Severity::Hint { "notice" } else { severity_name(finding.severity) };
        let file =
            data(&path.replace(std::path::MAIN_SEPARATOR, "/")).replace(':', "%3A").replace(',', "%2C");
        let (code, message) = (finding.code, data(&finding.full_message()));
        let place = format!("line={line},col={column},endLine={end_line},endColumn={end_column}");
        let _ = writeln!(text, "::{level} file={file},{place},title={code}::{message}");
    }
    text
}

pub fn sarif(findings: &[Finding<'_>]) -> String {
    let codes: BTreeSet<&str> = findings.iter().map(|finding| finding.code).collect();
    let rules: Vec<Value> = codes.iter().map(|code| json!({ "id": code })).collect();
    let results = findings.iter().map(|finding| {
        let related = finding.related.iter().enumerate().map(|(id, (place, message))| {
            json!({ "id": id, "physicalLocation": location(place), "message": sarif_message(message) })
        });
        json!({
            "ruleId": finding.code,
            "level": if finding.severity == Severity::Hint { "note" } else { severity_name(finding.severity) },
            "message": sarif_message(&finding.full_message()),
            "locations": [{ "physicalLocation": location(&finding.place) }],
            "relatedLocations": related.collect::<Vec<_>>(),
        })
    });
    pretty(&json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "eo", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "columnKind": "unicodeCodePoints",
            "results": results.collect::<Vec<_>>(),
        }],
    }))
}

/// In SARIF `{0}` is a placeholder, and `[text](target)` a link (3.11.5 and 3.11.6).
fn sarif_message(text: &str) -> Value {
    let mut text = text.replace('{', "{{").replace('}', "}}");
    if text.contains("](") {
        text = text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]");
    }
    json!({ "text": text })
}

fn location(place: &Place<'_>) -> Value {
    let uri = eo_wire::uri_of_path(place.path.as_ref());
    json!({
        "artifactLocation": { "uri": uri },
        "region": {
            "startLine": place.start.0, "startColumn": place.start.1, "endLine": place.end.0, "endColumn": place.end.1,
        },
    })
}

fn pretty(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("numbers and strings are JSON") + "\n"
}
