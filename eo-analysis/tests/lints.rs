//! The lint rules: the official packs, the sets, `+unlint` and the fixes. docs/diagnostics.md holds
//! an example of each rule, which the tests of `eo explain` run.

use eo_analysis::{Category, Database, Diagnostic, File, LintSet, Overrides};
use eo_syntax::{Severity, Version};
use eo_testing::{Pack, corpus, current_program, packs};

fn open(text: &str, set: LintSet, version: Version) -> (Database, File) {
    let mut overrides = Overrides::default();
    (overrides.lint_set, overrides.dialect) = (Some(set), Some(version));
    let mut db = Database::new(overrides);
    let file = db.open_untitled("main.eo", text);
    (db, file)
}

fn lints(text: &str, set: LintSet, version: Version) -> Vec<(&'static str, usize)> {
    let (db, file) = open(text, set, version);
    let found = file.diagnostics(&db).iter().filter(|found| found.category == Category::Lint);
    found.map(|found| (found.code, file.lines(&db).line(found.range.start()) + 1)).collect()
}

/// The packs that do not hold, each because it asserts a sentence that is worded otherwise here.
/// Their counts and lines are checked all the same.
const OTHER_WORDS: &[&str] = &[
    "anonymous-formation/catches-anonymous-accessing-undefined-with-proper-message",
    "anonymous-formation/catches-anonymous-with-outside-object-access",
    "sprintf-without-formatters/catches-sprintf-with-incorrect-formatter",
    "sprintf-without-formatters/catches-sprintf-without-formatters",
    "wrong-sprintf-arguments/catches-incorrect-arguments-as-mix-of-static-and-dynamic",
];

/// Whether one of the few forms of XPath that the packs use holds, and whether it is about wording.
fn holds(assert: &str, found: &[(usize, &Diagnostic)]) -> (bool, bool) {
    let number = |text: &str| text.trim_matches(|c: char| !c.is_ascii_digit()).parse::<usize>().unwrap();
    if let Some(rest) = assert.strip_prefix("/defects[count(defect") {
        let severity =
            ["error", "critical"].iter().any(|name| rest.contains(name)).then_some(Severity::Error);
        let severity = severity.or(rest.contains("warning").then_some(Severity::Warning));
        let count = found
            .iter()
            .filter(|(_, found)| severity.is_none_or(|severity| found.severity == severity))
            .count();
        return (if rest.contains('>') { count > number(rest) } else { count == number(rest) }, false);
    }
    if let Some(line) = assert.strip_prefix("/defects/defect[@line=") {
        return (found.iter().any(|(own, _)| *own == number(line)), false);
    }
    let start = assert.find(['\'', '"']).unwrap_or_else(|| panic!("unknown assert {assert}"));
    let words = &assert[start + 1..assert.rfind(&assert[start..=start]).unwrap()];
    (found.iter().any(|(_, found)| found.message.contains(words)), true)
}

/// The asserts that fail, and whether each is about wording.
fn failures(pack: &Pack) -> Vec<(String, bool)> {
    let rule =
        pack.fields["sheets"][0].as_str().unwrap().rsplit('/').next().unwrap().trim_end_matches(".xsl");
    let (db, file) = open(pack.text("input"), LintSet::Official, Version::CURRENT);
    let found = file.diagnostics(&db).iter().filter(|found| found.code == rule);
    let found: Vec<_> = found.map(|found| (file.lines(&db).line(found.range.start()) + 1, found)).collect();
    let asserts = pack.fields["asserts"]
        .as_sequence()
        .into_iter()
        .flatten()
        .map(|assert| assert.as_str().unwrap().to_owned());
    let count = pack.fields["defects"].as_u64().map(|count| format!("/defects[count(defect)={count}]"));
    let results = asserts.chain(count).map(|assert| (holds(&assert, &found), assert));
    results.filter(|((holds, _), _)| !holds).map(|((_, wording), assert)| (assert, wording)).collect()
}

#[eo_testing::test_needing("$EO_CONFORMANCE/lints")]
fn the_official_packs_hold() {
    let packs = packs("lints").unwrap();
    let unexpected = packs.iter().map(|pack| (&pack.name, failures(pack))).filter(|(name, failures)| {
        let excused = !failures.is_empty() && failures.iter().all(|(_, wording)| *wording);
        if OTHER_WORDS.contains(&name.as_str()) { !excused } else { !failures.is_empty() }
    });
    let unexpected: Vec<_> = unexpected.collect();
    assert!(packs.len() > 250 && unexpected.is_empty(), "{unexpected:#?}");
}

#[eo_testing::test_needing("$EO_CORPUS/eo-0.62.1/eo-runtime/src/main/eo", "$EO_CORPUS/home/0.28.14")]
fn the_default_set_is_silent_on_the_official_libraries() {
    for (folder, version) in
        [("eo-0.62.1/eo-runtime/src/main/eo", Version::CURRENT), ("home/0.28.14", Version::CLASSIC)]
    {
        for path in eo_testing::eo_files(&corpus(folder).unwrap()) {
            assert_eq!(
                lints(&std::fs::read_to_string(&path).unwrap(), LintSet::Default, version),
                [],
                "{}",
                path.display()
            );
        }
    }
}

#[test]
fn hello_world_is_clean_unless_the_official_set_is_asked_for() {
    let hello = "[args] > app\n  stdout \"Hello\" > @\n";
    assert_eq!(lints(hello, LintSet::Default, Version::CURRENT), []);
    assert!(lints(hello, LintSet::Official, Version::CURRENT).contains(&("mandatory-package", 1)));
}

#[test]
fn unlint_takes_a_rule_a_line_or_a_range() {
    let lines = |tail: &str| {
        let text = format!("+unlint {tail}\n\n[] > app\n  1 > a-a\n  2 > b-b\n  3 > c-c\n");
        let found = lints(&text, LintSet::Official, Version::CURRENT).into_iter();
        found.filter(|(code, _)| *code == "compound-name").map(|(_, line)| line).collect::<Vec<_>>()
    };
    assert_eq!(lines("compound-name"), [0; 0]);
    assert_eq!(lines("compound-name:5"), [4, 6]);
    assert_eq!(lines("compound-name:4-5"), [6]);
    assert_eq!(lines("compound-names"), [4, 5, 6]);
}

#[test]
fn formats_are_counted_in_both_dialects() {
    let is_wrong = |call: &str, version| {
        !lints(&format!("[x] > app\n  {call} > @\n"), LintSet::Default, version).is_empty()
    };
    for call in [
        "\"%d %s\".printf (* 1)",
        "string.printf \"%-5.2f%%\" (* 1 2)",
        "\"%d\".printf 1",
        "\"%2$s\".printf (* 1)",
    ] {
        assert!(is_wrong(call, Version::CURRENT), "{call}");
    }
    for call in ["\"%d%%\".printf (* 1)", "\"%d\".printf x", "x.printf 1 2", "\"%1$s %1$s\".printf (* 1)"] {
        assert!(!is_wrong(call, Version::CURRENT), "{call}");
    }
    assert!(is_wrong("QQ.txt.sprintf \"%s %c%n\" 1", Version::CLASSIC));
    assert!(!is_wrong("QQ.txt.sprintf \"%s %c%n\" 1 2", Version::CLASSIC));
    assert!(!is_wrong("QQ.txt.sprintf \"%s %s\" ...x", Version::CLASSIC));
}

#[test]
fn fixes_that_move_attributes_or_change_private_names_keep_the_meaning() {
    let mut applied = 0;
    for text in (0..50).map(current_program) {
        let (db, file) = open(&text, LintSet::Official, Version::CURRENT);
        let moves =
            ["phi-is-not-first", "unsorted-named-attributes", "redundant-attachment", "anonymous-formation"];
        for found in file.diagnostics(&db).iter().filter(|found| moves.contains(&found.code)) {
            let Some(fix) = &found.fix else { continue };
            assert!(
                eo_fmt::equivalent(&text, &fix.apply(&text), file.dialect(&db)),
                "{}\n{text}\n{}",
                found.code,
                fix.apply(&text)
            );
            applied += 1;
        }
    }
    assert!(applied > 25);
}
