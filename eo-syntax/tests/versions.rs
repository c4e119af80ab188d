//! Telling a file's version from the file and its project.

use eo_syntax::{Clues, Dialect, Era, ProjectClues, Tree, Version};

fn detected(text: &str) -> Dialect {
    Dialect::detect(&Tree::new(text))
}

fn in_project(text: &str, others: &[&str]) -> Version {
    let clues = |text: &str| Clues::new(&Tree::new(text), &|_| false);
    clues(text).dialect(&ProjectClues::new(others.iter().chain([&text]).map(|text| clues(text)))).version
}

const PLAIN: &str = "[] > app\n  42 > @\n";

#[test]
fn a_file_with_no_sign_is_current() {
    assert_eq!(detected(PLAIN).version, Version::CURRENT);
    assert_eq!(
        detected("+version 0.28.14\n+rt jvm org.eolang:eo-runtime:0.0.0\n\n[] > a\n").version,
        Version::CURRENT
    );
}

#[test]
fn syntax_and_vocabulary_date_a_file() {
    for text in [
        "[] > a\n  &.b > @\n",
        "[args...] > a\n",
        "[] > a\n  QQ.io.stdout > @\n",
        "+alias org.eolang.txt.sprintf\n\n[] > a\n",
        "[] > a\n  memory 0 > m\n",
    ] {
        assert_eq!(detected(text).version, Version::CLASSIC, "{text}");
    }
    assert_eq!(detected("[] > a\n  1.add 2 > @\n").version, Version(0, 23, 10));
    for text in ["[] > a ?\n", "[] > a\n  QQ.tt.sprintf > @\n", "[] > a\n  QQ.io.stdout > @\n    [x] >>\n"] {
        assert_eq!(detected(text).version.era(), Era::Between, "{text}");
    }
    assert_eq!(detected("[] > a\n  f 'c' > @\n").version.to_string(), "0.23.5");
}

#[test]
fn own_names_and_broken_lines_are_no_sign() {
    assert_eq!(detected("[memory] > a\n  memory > @\n").version, Version::CURRENT);
    assert_eq!(detected("[] > a\n  (1.plus 2 > b\n").version, Version::CURRENT);
}

#[test]
fn the_runtime_outranks_the_syntax_but_is_approximate() {
    let with = |runtime: &str, line: &str| {
        detected(&format!("+rt jvm org.eolang:eo-runtime:{runtime}\n\n[] > a\n  {line} > @\n"))
            .version
            .to_string()
    };
    assert_eq!(with("0.45.0", "1"), "0.45.0");
    assert_eq!(with("0.62.0", "TRUE"), "0.62.0");
    assert_eq!(with("0.49.1", "f *1"), "0.50");
    assert_eq!(with("0.99.0", "1"), "0.63.5");
}

#[test]
fn a_project_dates_only_the_files_that_do_not_date_themselves() {
    let classic = "[] > b\n  TRUE > @\n";
    assert_eq!(in_project(PLAIN, &[classic]), Version::CLASSIC);
    assert_eq!(in_project(PLAIN, &["+rt jvm org.eolang:eo-runtime:0.50.0\n\n[] > b\n"]), Version(0, 50, 0));
    assert_eq!(in_project("[] > a\n  x?.y > @\n", &[classic, classic]), Version::CURRENT);
}
