//! XMIR back to EO.

use eo_migrate::print_xmir;
use eo_syntax::{Alone, Dialect, Tree, Version, parse};
use eo_testing::{Official, corpus, eo_files};

fn exported(text: &str, version: Version) -> String {
    eo_export::xmir(&Tree::new(text), &parse(text, version), "app").unwrap()
}

/// What is wrong with the EO that the XMIR of `text` gives.
fn round_trip(text: &str, version: Version) -> Option<String> {
    let formatter =
        eo_fmt::Formatter { dialect: Dialect::pinned(version), options: Default::default(), project: &Alone };
    match print_xmir(&exported(text, version), None) {
        Ok(printed) => (!formatter.equivalent(text, &printed)).then_some(printed),
        Err(error) => Some(error.to_string()),
    }
}

#[test]
fn sugar_comes_back() {
    let text = "# About.\n\n+package p\n\n[x] > app\n  seq * > @\n    f 1.5 \"a\\n\" 01- x!\n    [y] >>\n      x?.plus y > @\n  \
        x.neg >> hidden!\n  [] > f /Q.number\n    ? > a /A?\n\n  T hidden --> fails\n";
    assert_eq!(round_trip(text, Version::CURRENT), None);
    assert_eq!(round_trip("[^ x] > f\n  [^] > g\n    ^.^.size.plus ^.x > @\n", Version::LATEST), None);
}

#[test]
fn classic_xmir_gives_classic_eo() {
    let text = "+alias org.eolang.io.stdout\n\n[args...] > app\n  (1.plus 2.5).eq \"a\" > k!\n  stdout (* TRUE ...args) > @\n";
    assert_eq!(print_xmir(&exported(text, Version::CLASSIC), None).unwrap(), text);
}

#[test]
fn bad_input_gets_its_place() {
    let deep = format!("<object>{}", "<o name='a'>".repeat(100_000));
    let nested = format!("<object>{}{}</object>", "<o name='a'>".repeat(5_000), "</o>".repeat(5_000));
    let cases = [
        ("<object>\n  <o name='a'>\n</object>", 3, "malformed XML"),
        ("<object>\n<o name='a'", 2, "malformed XML"),
        ("", 1, "malformed XML"),
        (
            "<?xml version='1.0'?>\n<!DOCTYPE o [<!ENTITY e 'a'>]><object><o name='&e;'/></object>",
            2,
            "not expanded",
        ),
        ("<object>\n<o name='&e;'/></object>", 2, "entity"),
        ("<html/>", 1, "`<object>`"),
        ("<object>\n<o/></object>", 2, "no `name`"),
        ("<object>\n<o name='a b'/></object>", 2, "no name"),
        ("<object>\n<o name='a' base='Φ.bytes'>\n<o>ZZ</o></o></object>", 3, "no data"),
        ("<object>\n<o name='a' base='.plus'/></object>", 2, "nothing to be taken from"),
        (&deep, 1, "nested"),
        (&nested, 1, "nested"),
    ];
    for (xmir, line, message) in cases {
        let error = print_xmir(xmir, None).unwrap_err();
        assert!(error.line == line && error.message.contains(message), "{error}");
    }
}

fn library_comes_back(sources: &str, version: Version) {
    let files = eo_files(&corpus(&format!("{sources}/eo-runtime/src/main/eo")).unwrap());
    let wrong = |file: &std::path::PathBuf| {
        let result = round_trip(&std::fs::read_to_string(file).unwrap(), version)?;
        Some(format!("{}: {}", file.display(), result.lines().next().unwrap_or_default()))
    };
    assert!(files.len() > 160);
    assert_eq!(files.iter().filter_map(wrong).collect::<Vec<_>>(), [""; 0]);
}

#[eo_testing::test_needing("$EO_CORPUS/eo-0.62.1")]
fn export_and_print_keep_the_meaning_of_0_62() {
    library_comes_back("eo-0.62.1", Version::CURRENT);
}

#[eo_testing::test_needing("$EO_CORPUS/eo-93e80c95c0")]
fn export_and_print_keep_the_meaning_of_0_63() {
    library_comes_back("eo-93e80c95c0", Version(0, 63, 0));
}

#[eo_testing::test_needing("mvn", "java")]
fn what_the_official_parser_writes_is_read() {
    let text = "# Top.\n[x] > app\n  (x.plus 1.5).eq \"a\" > same!\n  # Inner.\n  [] > inner\n    * ^.same 01-02 > @\n";
    for release in ["0.45.0", "0.57.2"] {
        let (sources, work) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        std::fs::write(sources.path().join("app.eo"), text).unwrap();
        Official::new(release, work.path()).unwrap().save_xmir(sources.path()).unwrap();
        let printed =
            print_xmir(&std::fs::read_to_string(sources.path().join("app.eo.xmir")).unwrap(), None).unwrap();
        assert_eq!(printed.replace("\n\n", "\n").replace("^.", ""), text.replace("^.", ""));
    }
}
