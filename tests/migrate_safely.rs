//! `eo migrate` leaves no source behind, loses nothing, and gives a project that works as it stands.

mod sandbox;

use std::fs;

use sandbox::Sandbox;

const CLASSIC: (&str, &str) = ("eo.toml", "dialect = \"classic\"\n");
const MIGRATE: &str = "migrate --to latest";

/// A program that is 3 in classic EO, and 3.5 if it is read as a later one.
fn half(name: &str) -> String {
    format!("[] > {name}\n  7.div 2 > @\n")
}

fn value(sandbox: &Sandbox, file: &str) -> String {
    let outcome = sandbox.run(&format!("run --print {file}"));
    (outcome.stdout + &outcome.stderr).trim().to_owned()
}

fn succeeds(sandbox: &Sandbox, call: &str) -> String {
    let outcome = sandbox.run(call);
    assert_eq!(outcome.status, 0, "{call}: {}{}", outcome.stdout, outcome.stderr);
    outcome.stderr
}

fn with_locked<T>(sandbox: &Sandbox, name: &str, work: impl FnOnce() -> T) -> T {
    let writable = fs::metadata(sandbox.path(name)).unwrap().permissions();
    let mut locked = writable.clone();
    locked.set_readonly(true);
    fs::set_permissions(sandbox.path(name), locked).unwrap();
    let result = work();
    fs::set_permissions(sandbox.path(name), writable).unwrap();
    result
}

fn cut_short_at(name: &str) -> Sandbox {
    let cells = "[] > a\n  memory 7 > n\n  n.div 2 > @\n";
    let sandbox = Sandbox::new(&[CLASSIC, ("a.eo", cells), ("y.eo", &half("y")), ("z.eo", &half("z"))]);
    let stopped = with_locked(&sandbox, name, || sandbox.run(MIGRATE));
    assert!(stopped.status == 2 && stopped.stderr.contains(name), "{}", stopped.stderr);
    assert_eq!(sandbox.read("eo.toml"), CLASSIC.1);
    sandbox
}

#[test]
fn a_run_that_was_cut_short_goes_on_to_the_same_end() {
    let sandbox = cut_short_at("y.eo");
    assert_eq!(sandbox.run("migrate --to 0.62.1").status, 2);
    assert!(!succeeds(&sandbox, MIGRATE).contains("anew"));
    assert_eq!(["a.eo", "y.eo", "z.eo"].map(|file| value(&sandbox, file)), ["3"; 3]);
    assert!(!sandbox.path(".eo-migrate.json").exists());
}

#[test]
fn a_source_that_is_added_or_edited_before_the_run_goes_on_is_converted_too() {
    for (stop, name) in [("y.eo", "late"), ("eo.toml", "late"), ("y.eo", "z")] {
        let (sandbox, file) = (cut_short_at(stop), format!("{name}.eo"));
        sandbox.write(&file, half(name).replace('7', "9"));
        succeeds(&sandbox, MIGRATE);
        assert_eq!(
            [value(&sandbox, "a.eo"), value(&sandbox, "y.eo"), value(&sandbox, &file)],
            ["3", "3", "4"]
        );
    }
}

/// The first release wrote these fields, and named only the files that change.
#[test]
fn a_journal_of_the_first_release_is_finished() {
    let new = "3 > [] > a\n";
    let files =
        serde_json::json!([["a.eo", half("a"), new], ["eo.toml", CLASSIC.1, "dialect = \"0.63.5\"\n"]]);
    let journal =
        serde_json::json!({"to": "0.63.5", "files": files, "report": "Ran.\n", "is_complete": true});
    for has_other in [false, true] {
        let sandbox = Sandbox::new(&[CLASSIC, ("a.eo", new), (".eo-migrate.json", &journal.to_string())]);
        if has_other {
            sandbox.write("b.eo", half("b"));
        }
        succeeds(&sandbox, MIGRATE);
        assert!(sandbox.read("eo.toml").contains("0.63.5") && value(&sandbox, "a.eo") == "3");
        assert!(if has_other { value(&sandbox, "b.eo") == "3" } else { sandbox.read("a.eo") == new });
    }
}

#[test]
fn a_journal_from_elsewhere_writes_only_sources_of_its_project() {
    for entry in [r#"["notes.txt",null,"text"]"#, r#"["kept.txt","text",null]"#] {
        let journal = format!(r#"{{"to":"0.63.5","files":[{entry}],"report":"","is_complete":true}}"#);
        let sandbox =
            Sandbox::new(&[("a.eo", &half("a")), ("kept.txt", "text"), (".eo-migrate.json", &journal)]);
        assert_eq!(sandbox.run(MIGRATE).status, 2);
        assert!(!sandbox.path("notes.txt").exists() && sandbox.path("kept.txt").exists());
    }
}

#[test]
fn a_source_that_cannot_be_read_stops_all_writing() {
    for bytes in [&b"[] > b\n  (1 > @\n"[..], b"# Caf\xE9\n[] > b\n"] {
        let sandbox = Sandbox::new(&[CLASSIC, ("a.eo", &half("a"))]);
        sandbox.write("b.eo", bytes);
        let outcome = sandbox.run("migrate a.eo --to latest");
        assert!(outcome.status == 1 && outcome.stderr.contains("b.eo:"), "{}", outcome.stderr);
        assert_eq!((sandbox.read("a.eo"), &*sandbox.read("eo.toml")), (half("a"), CLASSIC.1));
        sandbox.write("b.eo", half("b"));
        succeeds(&sandbox, MIGRATE);
        assert_eq!(value(&sandbox, "b.eo"), "3");
    }
}

#[test]
fn a_source_that_git_ignores_moves_only_when_it_is_named() {
    let ignored = (".gitignore", "drafts/\ntarget/\n");
    let sandbox = Sandbox::new(&[
        CLASSIC,
        ignored,
        ("a.eo", &half("a")),
        ("drafts/b.eo", &half("b")),
        ("target/c.eo", "("),
    ]);
    let outcome = sandbox.run(MIGRATE);
    assert!(outcome.status == 2 && outcome.stderr.contains("b.eo would stay"), "{}", outcome.stderr);
    assert_eq!(sandbox.read("a.eo"), half("a"));
    succeeds(&sandbox, "migrate . drafts --to latest");
    assert_eq!(value(&sandbox, "drafts/b.eo"), "3");
}

#[test]
fn modules_that_share_a_pin_move_together() {
    let plugin = |version| {
        format!(
            "<build><plugins><plugin><artifactId>eo-maven-plugin</artifactId><version>{version}</version></plugin></plugins></build>"
        )
    };
    let name = "<groupId>g</groupId><artifactId>all</artifactId><version>1</version>";
    let module = |own: &str| format!("<project><parent>{name}</parent>{own}</project>");
    let sandbox = Sandbox::new(&[
        ("pom.xml", &format!("<project>{name}{}</project>", plugin("0.28.14"))),
        ("a/pom.xml", &module("")),
        ("b/pom.xml", &module("")),
        ("c/pom.xml", &module(&plugin("0.32.0"))),
        ("a/a.eo", &half("a")),
        ("b/b.eo", "("),
        ("c/c.eo", &half("c")),
    ]);
    assert_eq!(sandbox.run("migrate a --to latest").status, 1);
    assert!(sandbox.read("pom.xml").contains("0.28.14") && sandbox.read("a/a.eo") == half("a"));
    sandbox.write("b/b.eo", half("b"));
    succeeds(&sandbox, "migrate a --to latest");
    assert!(sandbox.read("pom.xml").contains("0.63.5") && sandbox.read("c/c.eo") == half("c"));
    assert_eq!(["a/a.eo", "b/b.eo", "c/c.eo"].map(|file| value(&sandbox, file)), ["3"; 3]);
}

#[test]
fn the_result_runs_beside_an_old_library_and_with_compat_ignored() {
    let pulled =
        "+package org.eolang\n+rt jvm org.eolang:eo-runtime:0.57.2\n\n# Ours.\n[] > pulled\n  1 > @\n";
    let files = [
        ("eo.toml", "dialect = \"0.57.2\"\n"),
        (".eoc/2-pull/org/eolang/pulled.eo", pulled),
        ("a.eo", "# A.\n[] > a\n  QQ.pulled > @\n"),
    ];
    let sandbox = Sandbox::new(&files);
    assert_eq!(value(&sandbox, "a.eo"), "1");
    sandbox.write("eo.toml", "dialect = \"0.57.3\"\n");
    let said = value(&sandbox, "a.eo");
    assert!(said.matches("stale-library").count() == 1 && said.contains("unknown name `pulled`"), "{said}");
    for pattern in ["compat/\n", "*.eo\n!a.eo\n"] {
        let sandbox = Sandbox::new(&[
            CLASSIC,
            (".gitignore", pattern),
            ("a.eo", "[] > a\n  memory 3 > n\n  n.plus 0 > @\n"),
        ]);
        succeeds(&sandbox, MIGRATE);
        assert_eq!(value(&sandbox, "a.eo"), "3");
    }
}

#[cfg(unix)]
#[test]
fn a_file_that_is_linked_from_another_project_is_left_and_listed() {
    let (sandbox, other) =
        (Sandbox::new(&[CLASSIC, ("a.eo", &half("a"))]), Sandbox::new(&[CLASSIC, ("lib/b.eo", &half("b"))]));
    std::os::unix::fs::symlink(other.path("lib"), sandbox.path("lib")).unwrap();
    let outcome = sandbox.run(MIGRATE);
    assert!(
        outcome.status == 1 && outcome.stderr.contains("b.eo:1:1: this file is linked"),
        "{}",
        outcome.stderr
    );
    assert_eq!((other.read("lib/b.eo"), &*other.read("eo.toml")), (half("b"), CLASSIC.1));
    assert_eq!(value(&sandbox, "a.eo"), "3");
}

#[test]
fn a_file_ends_where_the_new_version_needs_it() {
    let sandbox = Sandbox::new(&[
        CLASSIC,
        ("shop/till.eo", "+package shop.money\n\n[] > till\n  Q.shop.money.twice 2 > @\n"),
        ("sums.eo", "+package shop.money\n\n[x] > twice\n  x.eq 2 > @\n"),
        ("first.eo", &half("main")),
    ]);
    assert!(sandbox.run("migrate --to latest --diff").stdout.contains("--- sums.eo\n+++ /dev/null\n"));
    succeeds(&sandbox, MIGRATE);
    assert!(!sandbox.path("sums.eo").exists() && sandbox.path("shop/money/twice.eo").exists());
    assert_eq!([value(&sandbox, "shop/money/till.eo"), value(&sandbox, "first.eo")], ["true", "3"]);
    assert!(sandbox.run("check").stdout.contains("0 errors, 0 warnings"));
}

#[test]
fn a_program_is_compared_on_its_arguments_and_its_input() {
    let text = "[first rest...] > app\n  QQ.io.stdout > @\n    QQ.txt.sprintf \"%s %d %s\" first (rest.length) (QQ.io.stdin.next-line)\n";
    let sandbox = Sandbox::new(&[CLASSIC, ("app.eo", text), ("in.txt", "Bob\n")]);
    let said = sandbox.run("migrate --to latest --check").stderr;
    assert!(
        said.contains("the program `app` is not compared") && said.contains("; 1 not compared"),
        "{said}"
    );
    assert!(
        succeeds(&sandbox, "migrate --to latest --stdin in.txt -- Ann x y")
            .contains("1 program before and after: 0 changed\n")
    );
    assert_eq!(sandbox.pipe("run app.eo -- Ann x y", "Bob\n").stdout, "Ann 2 Bob");
    let text = "[args...] > app\n  (args.length.eq 1).if (0.eq 0.0) FALSE > @\n";
    let said = Sandbox::new(&[CLASSIC, ("app.eo", text)]).run("migrate --to latest -- one").stderr;
    assert!(said.contains("is now true, and was false"), "{said}");
}
