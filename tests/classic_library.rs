//! The classic library and the classic examples, run by the binary.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn eo(command: &str, path: &Path) -> Output {
    Command::new(env!("CARGO_BIN_EXE_eo")).args([command, "--dialect", "classic"]).arg(path).output().unwrap()
}

#[test]
fn each_example_prints_what_stands_beside_it() {
    let examples = eo_testing::eo_files(&repository("examples/classic"));
    assert!(!examples.is_empty());
    for example in examples {
        let expected = std::fs::read_to_string(example.with_extension("out")).unwrap();
        let output = eo("run", &example);
        assert_eq!(
            (String::from_utf8(output.stdout).unwrap(), output.status.code()),
            (expected, Some(0)),
            "{example:?}"
        );
    }
}

#[test]
fn the_library_passes_our_tests() {
    let output = eo("test", &repository("tests/classic_library"));
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(
        output.status.success() && report.ends_with(" passed, 0 failed, 0 skipped\n"),
        "{report}{output:?}"
    );
}

#[test]
fn the_library_and_the_examples_have_no_errors() {
    for folder in ["eo-analysis/library/classic", "examples/classic"] {
        let output = eo("check", &repository(folder));
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    }
}
