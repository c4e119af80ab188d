//! A real JVM, as the oracle for what EO takes from Java.

use std::fs::{self, File};
use std::process::Command;

/// The answers of `jvm/Oracle.java` to questions of several words each. It needs Java 17 or later.
pub fn ask_java(questions: &[Vec<String>]) -> Vec<String> {
    let hexadecimal = |word: &String| word.bytes().map(|byte| format!("{byte:02x}")).collect::<String>();
    let lines =
        questions.iter().map(|words| words.iter().map(hexadecimal).collect::<Vec<_>>().join(" ") + "\n");
    let folder = tempfile::tempdir().unwrap();
    let [source, input] = ["Oracle.java", "questions"].map(|name| folder.path().join(name));
    fs::write(&source, include_str!("jvm/Oracle.java")).unwrap();
    fs::write(&input, lines.collect::<String>()).unwrap();
    let mut java = Command::new("java");
    let output =
        java.arg("-XX:TieredStopAtLevel=1").arg(source).stdin(File::open(input).unwrap()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = |line: &str| {
        let bytes = (0..line.len()).step_by(2).map(|at| u8::from_str_radix(&line[at..at + 2], 16).unwrap());
        String::from_utf8(bytes.collect()).unwrap()
    };
    let answers: Vec<String> = String::from_utf8(output.stdout).unwrap().lines().map(text).collect();
    assert_eq!(answers.len(), questions.len());
    answers
}
