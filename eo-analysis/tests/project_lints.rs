//! The rules that look beyond one object: at its file, its project and its `+unlint` metas.

mod fixture;

use fixture::Fixture;

/// Each finding of the rule, as `file:line message`, with the text that its fix gives.
fn found(project: &str, rule: &str) -> Vec<(String, Option<String>)> {
    let Fixture { db, .. } = &Fixture::new(project);
    let mut all = Vec::new();
    for file in db.files() {
        for it in file.diagnostics(db).iter().filter(|it| it.code == rule) {
            let (name, line) =
                (file.path(db).file_name().unwrap().display(), file.lines(db).line(it.range.start()) + 1);
            all.push((
                format!("{name}:{line} {}", it.message),
                it.fix.as_ref().map(|fix| fix.apply(file.text(db))),
            ));
        }
    }
    all
}

const PINNED: &str = "\n--- eo.toml\ndialect = \"0.62.1\"";

#[test]
fn an_object_of_two_files_is_found_in_both() {
    let said: Vec<String> = found("--- a.eo\n[x] > util\n--- b.eo\n[y] > util", "object-is-not-unique")
        .into_iter()
        .map(|it| it.0)
        .collect();
    assert_eq!(said, ["a.eo:1 `util` is also defined in b.eo", "b.eo:1 `util` is also defined in a.eo"]);
    for apart in [
        "--- a.eo\n+package a\n\n[] > util\n--- b.eo\n[] > util",
        "--- a.eo\n[] > main\n  1 > @\n--- b.eo\n[] > main\n  2 > @",
    ] {
        assert_eq!(found(apart, "object-is-not-unique"), []);
    }
}

#[test]
fn an_object_is_named_as_its_file_where_the_build_needs_that() {
    let (rule, text) = ("object-does-not-match-filename", "[n] > count\n  count n > next");
    assert_eq!(found(&format!("{text}{PINNED}"), rule)[0].1.as_deref(), Some("[n] > app\n  app n > next\n"));
    assert_eq!(found(&format!("{text}\n--- user.eo\n[] > user\n  count 1 > @{PINNED}"), rule)[0].1, None);
    assert_eq!(found(&format!("{text}\n--- eo.toml\ndialect = \"0.45.0\""), rule), []);
    assert_eq!(found(text, rule), []);
}

#[test]
fn a_package_is_named_as_its_folder() {
    let fixes = |path: &str, head: &str| {
        let all =
            found(&format!("--- {path}/cart.eo\n{head}[] > cart{PINNED}"), "package-does-not-match-folder");
        all.into_iter().map(|it| it.1).collect::<Vec<_>>()
    };
    assert_eq!(fixes("eo/store", "+package shop\n\n"), [Some("+package store\n\n[] > cart\n".into())]);
    assert_eq!(
        fixes("src/main/eo/my/shop", "+package shop\n\n"),
        [Some("+package my.shop\n\n[] > cart\n".into())]
    );
    assert_eq!(fixes("src/main/eo/shop", "").len(), 1);
    assert_eq!([fixes("eo/my/shop", "+package my.shop\n\n"), fixes("eo", "")], [[], []]);
}

#[test]
fn an_attribute_that_is_taken_from_its_object_is_not_redundant() {
    let count = |project: &str| {
        found(&format!("{project}\n--- eo.toml\n[lints]\nset = \"official\""), "redundant-object").len()
    };
    assert_eq!(count("[] > app\n  (block 1).self > @\n  [data] > block\n    $ > self"), 0);
    assert_eq!(count("[] > app\n  $ > self\n  [] > inner\n    self > @"), 0);
    assert_eq!(count("[] > app\n  true > linux\n  app.linux.and Q.app.linux > @"), 0);
    assert_eq!(count("[] > app\n  true > linux\n--- user.eo\n[] > user\n  app.linux > @"), 0);
    assert_eq!(count("[] > app\n  true > linux\n--- user.eo\n[] > user\n  app > @"), 1);
}

#[test]
fn an_unlint_names_a_rule_and_silences_something() {
    let of = |metas: &str, rule| found(&format!("{metas}\n\n[] > app\n  42 > the-answer"), rule);
    assert!(
        of("+unlint compound-nam", "incorrect-unlint")[0]
            .1
            .as_ref()
            .unwrap()
            .starts_with("+unlint compound-name\n")
    );
    assert_eq!(
        [of("+unlint", "incorrect-unlint").len(), of("+unlint compound-name:x", "incorrect-unlint").len()],
        [1, 1]
    );
    assert_eq!(of("+unlint broken-ref", "incorrect-unlint"), []);
    let idle = "unlint-non-existing-defect";
    assert_eq!([of("+unlint compound-name", idle), of("+unlint compound-name:2-4", idle)], [[], []]);
    assert_eq!(of("+unlint compound-name:3", idle).len(), 1);
    assert_eq!(of("+unlint unused-alias", idle)[0].1.as_deref(), Some("[] > app\n  42 > the-answer\n"));
}
