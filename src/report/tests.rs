//! The results of `eo test`, as people, programs and CI servers read them.

use std::fmt::Write;

use serde::Serialize;

use super::printable;

/// How many of the last lines that a failed test wrote are shown.
const OUTPUT_LINES: usize = 40;

#[derive(Serialize)]
pub struct Record {
    file: String,
    line: usize,
    name: String,
    pub outcome: Outcome,
    pub message: String,
    pub output: String,
    pub duration_ms: f64,
    /// The failure with its source line and its trace, styled.
    #[serde(skip)]
    pub details: String,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Passed,
    Failed,
    Skipped,
}

impl Record {
    pub fn new(file: String, line: usize, name: &str) -> Record {
        let (message, output, details) = Default::default();
        Record {
            file,
            line,
            name: name.into(),
            outcome: Outcome::Passed,
            message,
            output,
            duration_ms: 0.0,
            details,
        }
    }
}

fn count(records: &[Record], outcome: Outcome) -> usize {
    records.iter().filter(|record| record.outcome == outcome).count()
}

/// `table` goes before the last line.
pub fn text(records: &[Record], table: &str) -> String {
    let mut text = String::new();
    for record in records.iter().filter(|record| !record.details.is_empty()) {
        let word = if record.outcome == Outcome::Failed { "FAILED" } else { "SKIPPED" };
        _ = writeln!(
            text,
            "{word} {} ({}:{})\n{}",
            printable(&record.name),
            printable(&record.file),
            record.line,
            record.details
        );
        let lines: Vec<&str> = record.output.lines().collect();
        if !lines.is_empty() {
            text += if lines.len() > OUTPUT_LINES { "  the end of its output:\n" } else { "  its output:\n" };
        }
        for line in &lines[lines.len().saturating_sub(OUTPUT_LINES)..] {
            _ = writeln!(text, "    {}", printable(&line.chars().take(400).collect::<String>()));
        }
        text.push('\n');
    }
    let [passed, failed, skipped] =
        [Outcome::Passed, Outcome::Failed, Outcome::Skipped].map(|it| count(records, it));
    text + table + &format!("{passed} passed, {failed} failed, {skipped} skipped\n")
}

pub fn json(records: &[Record]) -> String {
    serde_json::to_string_pretty(records).expect("records are plain data") + "\n"
}

pub fn junit(records: &[Record]) -> String {
    let totals = |records: &[Record]| {
        let (failed, skipped) = (count(records, Outcome::Failed), count(records, Outcome::Skipped));
        let seconds = records.iter().map(|record| record.duration_ms).sum::<f64>().abs() / 1000.0;
        format!(
            r#"tests="{}" failures="{failed}" errors="0" skipped="{skipped}" time="{seconds:.3}""#,
            records.len()
        )
    };
    let mut xml = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {}>\n", totals(records));
    for suite in records.chunk_by(|first, second| first.file == second.file) {
        let file = escaped(&suite[0].file);
        _ = writeln!(xml, r#"  <testsuite name="{file}" {}>"#, totals(suite));
        for record in suite {
            let (name, line, seconds) = (escaped(&record.name), record.line, record.duration_ms / 1000.0);
            _ = write!(
                xml,
                r#"    <testcase name="{name}" classname="{file}" file="{file}" line="{line}" time="{seconds:.3}">"#
            );
            let message = escaped(&record.message);
            _ = match record.outcome {
                Outcome::Passed => Ok(()),
                Outcome::Failed => {
                    write!(xml, r#"<failure message="{message}">{}</failure>"#, escaped(&record.details))
                }
                Outcome::Skipped => write!(xml, r#"<skipped message="{message}"/>"#),
            };
            if !record.output.is_empty() {
                _ = write!(xml, "<system-out>{}</system-out>", escaped(&record.output));
            }
            xml += "</testcase>\n";
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

/// The text less the sequences that steer a terminal. One that is never ended costs only the rest of its line.
pub fn without_escapes(text: &str) -> String {
    let plain = |line| anstream::adapter::strip_str(line).to_string();
    text.split('\n').map(plain).collect::<Vec<_>>().join("\n")
}

/// Fit for an attribute and for text. XML has no way to hold most control characters.
fn escaped(text: &str) -> String {
    let escape = |char: char| match char {
        '<' | '>' | '&' | '"' | '\n' | '\r' | '\t' => format!("&#{};", u32::from(char)),
        '\0'..' ' | '\u{FFFE}' | '\u{FFFF}' => char::REPLACEMENT_CHARACTER.into(),
        _ => char.into(),
    };
    without_escapes(text).chars().map(escape).collect()
}
