//! `eo test --coverage`

mod sandbox;

use sandbox::Sandbox;

const SIGN: &str = "[x] > sign
  if. > @
    x.lt 0
    \"minus\"
    \"plus\"
  [] > unused
    x.neg > @

  [] +> is-plus
    (sign 1).eq (sign 2) > @
";

fn project() -> Sandbox {
    Sandbox::new(&[
        ("eo.toml", "dialect = \"current\"\n"),
        ("sign.eo", SIGN),
        ("other.eo", "[] > other\n  42 > @\n"),
    ])
}

#[test]
fn lines_and_arms_are_counted_and_tests_and_the_library_are_not() {
    let sandbox = project();
    let outcome = sandbox.run("test --coverage out/lcov.info");
    let table = "\
File           Lines    Branches  Missed lines
other.eo  0/1   0.0%           -  2
sign.eo   3/5  60.0%  1/2  50.0%  4, 7
Total     3/6  50.0%  1/2  50.0%

1 passed, 0 failed, 0 skipped
";
    assert_eq!((outcome.status, &*outcome.stdout), (0, table));
    let report = sandbox.read("out/lcov.info");
    let files: Vec<&str> = report.lines().filter_map(|line| line.strip_prefix("SF:")).collect();
    assert!(
        matches!(files[..], [other, sign] if other.ends_with("other.eo") && sign.ends_with("sign.eo")),
        "{report}"
    );
    let counts = "BRDA:2,0,0,0\nBRDA:2,0,1,2\nBRF:2\nBRH:1\nDA:2,2\nDA:3,2\nDA:4,0\nDA:5,2\nDA:7,0\nLF:5\nLH:3\nend_of_record\n";
    assert!(report.ends_with(counts), "{report}");
}

#[test]
fn too_little_coverage_fails_the_run() {
    let sandbox = project();
    assert_eq!(sandbox.run("test --coverage a.info --min-coverage 50").status, 0);
    let outcome = sandbox.run("test --min-coverage 50.5 --format json");
    assert!(outcome.status == 1 && outcome.stderr.contains("50.0% of the lines"), "{}", outcome.stderr);
    assert!(serde_json::from_str::<serde_json::Value>(&outcome.stdout).is_ok());
    assert_eq!(sandbox.run("test --min-coverage 101").status, 2);
}

#[test]
fn the_report_never_takes_the_place_of_a_source() {
    let sandbox = project();
    assert_eq!((sandbox.run("test --coverage sign.eo").status, &*sandbox.read("sign.eo")), (2, SIGN));
}

#[test]
fn a_classic_file_of_tests_does_not_count() {
    let suite = "+alias p.twice\n+junit\n\n[] > doubles\n  (twice 2).eq 4 > @\n";
    let sandbox =
        Sandbox::new(&[("twice.eo", "+package p\n\n[x] > twice\n  x.plus x > @\n"), ("suite.eo", suite)]);
    let outcome = sandbox.run("test suite.eo --dialect classic --min-coverage 100");
    assert!(
        outcome.status == 0 && outcome.stdout.contains("twice.eo  1/1") && !outcome.stdout.contains("suite"),
        "{}",
        outcome.stdout
    );
}

#[eo_testing::test_needing("genhtml")]
fn genhtml_accepts_the_report() {
    let sandbox = project();
    sandbox.run("test --coverage lcov.info");
    let mut genhtml = std::process::Command::new("genhtml");
    let output = genhtml
        .args(["--branch-coverage", "-o", "html", "lcov.info"])
        .current_dir(sandbox.path(""))
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stdout);
    assert!(
        output.status.success() && said.contains("(3 of 6 lines)") && said.contains("(1 of 2 branches)"),
        "{output:?}"
    );
}
