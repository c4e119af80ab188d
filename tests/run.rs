//! `eo run`, `eo eval`, `eo test` and `eo repl`, as a user calls them.

mod sandbox;

use std::path::Path;

use sandbox::Sandbox;

const GREETER: &str =
    "[args] > app\n  stdout (\"Hi, %s\".printf (* (args.at 0))) > @\n  6.times 7 > answer\n";
const TESTS: &str = r#"[x] > twice
  x.times 2 > @

  (twice 2).eq 4 ++> doubles

  (twice 2).eq 5 ++> miscounts

  ++> talks
    seq (* (stdout "<noise>") false) > @

  twice "a" --> refuses-text

  (twice 1).eq 2 --> should-fail

  --> lacks-an-atom
    native > @
    [] > native /Q.number

  while ++> never-ends
    true > [i]
    true > [i]
"#;

#[test]
fn the_current_examples_print_what_they_should() {
    let examples = eo_testing::eo_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/current"));
    let mut checked = 0;
    for example in &examples {
        let Ok(expected) = std::fs::read_to_string(example.with_extension("out")) else { continue };
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_eo"));
        let ran = command.arg("run").arg(example).output().unwrap();
        assert_eq!(
            String::from_utf8([ran.stdout, ran.stderr].concat()).unwrap(),
            expected,
            "{}",
            example.display()
        );
        checked += 1;
    }
    assert!(checked >= 12);
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_eo"));
    assert!(command.arg("test").args(examples).output().unwrap().status.success());
}

#[test]
fn run_passes_arguments_and_prints_values() {
    let project = Sandbox::new(&[("app.eo", GREETER)]);
    assert_eq!(project.run("run app.eo -- Ann").stdout, "Hi, Ann");
    assert_eq!(project.run("run app.eo --print -- Ann").stdout, "Hi, Ann\ntrue\n");
    assert_eq!(project.run("run app.eo --object answer --print").stdout, "42\n");
    assert_eq!(project.run("run app.eo --object absent").status, 2);
    assert_eq!(project.run("run absent.eo").status, 2);
}

#[test]
fn objects_come_from_the_project_and_the_library_keeps_its_own() {
    let project = Sandbox::new(&[
        ("app.eo", "+alias shop.price\n\n[] > app\n  * (price 2) 5.half (set (* 1 1)).size map > @\n"),
        ("shop/price.eo", "+package shop\n\n[n] > price\n  n.times tax > @\n"),
        ("shop/tax.eo", "+package shop\n\n1.5 > tax\n"),
        ("number/half.eo", "+package number\n\n[n] > half\n  n.div 2 > @\n"),
        ("map.eo", "\"of the town\" > map\n"),
    ]);
    assert_eq!(project.run("run app.eo --print").stdout, "* 3 2.5 1 \"of the town\"\n");
}

#[test]
fn a_failure_names_its_line_and_its_objects() {
    let text = "[] > app\n  stdout > @\n    pick 5\n  [i] > pick\n    (* \"a\").at i > @\n";
    let ran = Sandbox::new(&[("app.eo", text)]).run("run app.eo");
    assert_eq!((ran.status, &*ran.stdout), (1, ""));
    assert!(
        ran.stderr.starts_with("error[run]: Given index is out of tuple bounds\n --> app.eo:5:13\n"),
        "{}",
        ran.stderr
    );
    let trace = "  in `tuple.at` of the library\n  in `app.pick` at app.eo:5:13\n  in `app` at app.eo:3:5\n";
    assert!(ran.stderr.ends_with(trace), "{}", ran.stderr);
}

#[test]
fn what_cannot_run_says_why() {
    let project = Sandbox::new(&[("app.eo", GREETER), ("typo.eo", "[] > typo\n  stdot 1 > @\n")]);
    let typo = project.run("run typo.eo");
    assert!(typo.status == 1 && typo.stderr.contains("unknown-name"));
}

#[test]
fn an_auto_name_inside_an_inline_formation_does_not_stop_a_run() {
    let text = "malloc.for > [word] > app\n  1\n  stdout (word.at 0) > [m] >>\n";
    assert_eq!(Sandbox::new(&[("app.eo", text)]).run("run app.eo -- hi").stdout, "hi");
}

#[test]
fn a_trace_shows_each_step_with_its_line() {
    let ran = Sandbox::new(&[("app.eo", "[] > app\n  twice 3 > @\n  [n] > twice\n    n.plus n > @\n")])
        .run("run app.eo --trace");
    let steps: Vec<String> =
        ran.stderr.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(
        steps,
        [
            "app.eo:2 𝔻 app ⇒ twice 3 > @",
            "app.eo:4 𝔻 twice(n: 3) ⇒ n.plus n > @",
            "app.eo:4 λ 3.plus(x: 3) = 6"
        ]
    );
}

#[test]
fn eval_prints_a_value_or_fails() {
    let project = Sandbox::new(&[]);
    assert_eq!(project.run("eval -5.abs").stdout, "5\n");
    assert_eq!(project.run("eval TRUE.not").stdout, "FALSE\n");
    assert_eq!(project.run("eval 5.absent").status, 1);
    assert_eq!(project.run("eval (").status, 1);
}

#[test]
fn test_judges_each_style() {
    let project = Sandbox::new(&[("twice.eo", TESTS)]);
    let ran = project.run("test --timeout 0.3");
    assert!(ran.status == 1 && ran.stdout.ends_with("2 passed, 5 failed, 0 skipped\n"), "{}", ran.stdout);
    for part in ["left: 4\n  right: 5", "<noise>", "the test must fail", "is an atom", "the time limit"] {
        assert!(ran.stdout.contains(part), "{part} is not in {}", ran.stdout);
    }
    assert_eq!(project.run("test --filter doubles").stdout, "1 passed, 0 failed, 0 skipped\n");
    let json: serde_json::Value =
        serde_json::from_str(&project.run("test --filter talks --format json").stdout).unwrap();
    assert_eq!(
        [&json[0]["outcome"], &json[0]["output"], &json[0]["file"]],
        ["failed", "<noise>", "twice.eo"]
    );
    let junit = project.run("test --filter talks --format junit").stdout;
    assert!(junit.contains(r#"tests="1" failures="1""#) && junit.contains("&#60;noise&#62;"), "{junit}");

    let classic = "+junit\n\n[] > passes\n  TRUE > @\n\n[] > throws-it\n  1.div 0 > @\n\n[] > explains\n  \"why\" > @\n";
    let ran = Sandbox::new(&[("old.eo", classic)]).run("test");
    assert!(
        ran.stdout.contains("why") && ran.stdout.ends_with("2 passed, 1 failed, 0 skipped\n"),
        "{}",
        ran.stdout
    );
    let ran = Sandbox::new(&[("mid.eo", "+tests\n\n# A test.\n[] > it\n  true > @\n")])
        .run("test --dialect 0.50.0");
    assert!(ran.status == 0 && ran.stdout.ends_with("1 passed, 0 failed, 0 skipped\n"), "{}", ran.stdout);
}

#[test]
fn the_repl_keeps_definitions_and_survives_errors() {
    let project = Sandbox::new(&[("app.eo", GREETER)]);
    let input = "[x] > twice\n  x.times 2 > @\ntwice 4 > eight\nabsent\n(\neight.plus 1\n:attrs eight\n:phi twice\n:load app.eo\nanswer\n";
    let ran = project.pipe("repl", input);
    assert!(ran.stdout.starts_with("9\nx  free  4\n@        times(x: 2) = 8\n"), "{}", ran.stdout);
    assert!(
        ran.stdout.contains("twice(x) ↦ ⟦φ ↦ x.times(2)⟧") && ran.stdout.ends_with("\n42\n"),
        "{}",
        ran.stdout
    );
    assert_eq!((ran.status, ran.stderr.matches("error").count()), (0, 2));
    assert_eq!(
        project.pipe("repl --dialect classic", "memory 0 > m\nm.write 5\nm.plus 1\n").stdout,
        "5\n6\n"
    );
}

#[test]
fn a_failure_in_a_shared_classic_global_is_not_blamed_on_its_first_use() {
    let text = "[] > app\n  seq > @\n    error.<\n    later\n  [] > later\n    error.if 1 2 > @\n";
    let stderr = Sandbox::new(&[("app.eo", text)]).run("run --dialect classic app.eo").stderr;
    assert!(stderr.contains("--> app.eo:6:") && !stderr.contains("app.eo:3:"), "{stderr}");
}

#[test]
fn a_failure_inside_a_body_shows_the_line_that_supplied_the_value() {
    let text = "[] > main\n  * 1 \"two\" > items\n  items.each > @\n    [item]\n      1.plus item > @\n";
    let failed = Sandbox::new(&[("main.eo", text)]).run("run main.eo");
    let (failure, cause) = failed.stderr.split_once("a likely cause").unwrap();
    assert!(failure.contains("main.eo:5:") && cause.contains("main.eo:2:7"), "{}", failed.stderr);
}
