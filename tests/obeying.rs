//! What holds for every command: it follows its project, loses no file, and says why it has stopped.

mod sandbox;

use sandbox::Sandbox;

const HALF: &str = "[] > half\n  7.div 2 > @\n";
const TESTED: &str = "[] > app\n  1 > @\n\n  ++> can-count\n    true > @\n";

fn pinned(version: &str, files: &[(&str, &str)]) -> Sandbox {
    Sandbox::new(&[&[("eo.toml", &*format!("dialect = \"{version}\"\n"))], files].concat())
}

#[test]
fn wrong_settings_stop_every_command() {
    let commands = "check,check --fix,run half.eo,run half,run half.eo --dialect classic,eval 1,repl,repl half.eo,\
        test,fmt,coupling,export phi half.eo,doc --out site,migrate --to latest";
    for settings in ["# Ours.\ndialect = 0.28.14\n", "# Ours.\ndialect = \"clasic\"\n"] {
        let text = HALF.replace("div ", "div  ");
        let sandbox = Sandbox::new(&[("eo.toml", settings), ("half.eo", &text)]);
        for command in commands.split(',') {
            let outcome = sandbox.run(command);
            let said = outcome.stdout + &outcome.stderr;
            assert!(outcome.status == 2 && said.contains("eo.toml:2:"), "{command}: {said}");
        }
        assert_eq!((sandbox.read("eo.toml"), sandbox.read("half.eo")), (settings.to_owned(), text));
        assert!(!sandbox.path("site").exists());
    }
}

#[test]
fn an_expression_stands_in_its_project() {
    let third = "+package sums\n\n[] > third\n  7.div 3 > @\n";
    let sandbox = pinned("0.28.14", &[("half.eo", HALF), ("sums/third.eo", third)]);
    assert_eq!(sandbox.run("eval Q.half").stdout, "3\n");
    assert_eq!(sandbox.pipe("repl", "9.div 2\nQ.half\nQ.sums.third\n").stdout, "4\n3\n2\n");
    assert_eq!(sandbox.run("eval --dialect 0.62.1 half").stdout, "3.5\n");
    let sandbox = pinned("0.63.5", &[("half.eo", HALF)]);
    assert_eq!(sandbox.pipe("repl", "half > mine\nmine.plus half\n").stdout, "7\n");
}

#[test]
fn an_output_never_takes_the_place_of_another_kind_of_file() {
    let files =
        [("app.eo", TESTED), ("notes.txt", "mine"), ("site/eo-doc.css", "mine"), ("web/index.html", "mine")];
    let sandbox = Sandbox::new(&files);
    let flags = ["test --coverage", "lsp --log-file", "doc --out"];
    let calls =
        flags.iter().flat_map(|flag| ["notes.txt", "app.eo", "eo.toml"].map(|file| format!("{flag} {file}")));
    for call in calls.chain(["doc --out site".into(), "doc --out web".into()]) {
        assert_eq!(sandbox.run(&call).status, 2, "{call}");
    }
    assert!(
        files.iter().all(|(name, text)| sandbox.read(name) == *text) && sandbox.read("eo.toml").is_empty()
    );
    for (call, status) in
        [("test --coverage out", 0), ("doc --out docs", 0), ("lsp --log-level trace --log-file log", 1)]
    {
        let input = if status == 0 { "" } else { "Content-Length: 1\r\n\r\n{" };
        assert_eq!([0, 1].map(|_| sandbox.pipe(call, input).status), [status; 2], "{call}");
    }
    assert!(!sandbox.read("log").is_empty());
}

#[test]
fn a_filter_that_matches_nothing_fails() {
    let sandbox = Sandbox::new(&[("app.eo", TESTED)]);
    let outcome = sandbox.run("test --filter can-cuont");
    assert!(outcome.status == 1 && outcome.stderr.contains("did you mean `can-count`"), "{}", outcome.stderr);
    let outcome = sandbox.run("test --filter can-count --line 1 --format json");
    assert_eq!((outcome.status, outcome.stdout.trim()), (1, "[]"));
    assert_eq!(sandbox.run("test --filter count").status, 0);
}

#[test]
fn a_junit_report_has_no_part_of_a_terminal_escape() {
    let text = "[] > app\n  \"\\u001B[1;31mred\\u001B[0m \\u001B]0;title\\u0007text\" > loud\n\n  ++> fails\n    seq * > @\n      stdout loud\n      T loud\n";
    let report = Sandbox::new(&[("app.eo", text)]).run("test --format junit").stdout;
    assert!(report.contains("<system-out>red text<") && report.contains("message=\"red text\""), "{report}");
    assert!(!report.contains("31m") && !report.contains("title"), "{report}");
}

#[test]
fn the_formatter_mends_an_indent_exactly_where_the_checker_says_so() {
    let cases = [
        ("[] > app\n 1 > @\n", true),
        ("[] > app\n stdout > @\n  \"a\"\n", true),
        ("[] > app\n [] > b\n  1 > c\n b.c > @\n", true),
        ("[] > app\n 1 > b\n  2 > @\n", false),
        ("[] > app\n\t1 > b\n  2 > @\n", false),
    ];
    for (text, is_mended) in cases {
        let sandbox = pinned("0.62.1", &[("app.eo", text)]);
        assert_eq!(sandbox.run("check").stdout.contains("`eo fmt` can mend"), is_mended, "{text}");
        assert_eq!(
            [sandbox.run("fmt").status, sandbox.run("check").status],
            [i32::from(!is_mended); 2],
            "{text}"
        );
    }
}

/// The official parsers of 0.22.2, 0.23.19, 0.27.2, 0.28.10 and 0.28.11 read these lines so.
#[test]
fn an_early_dot_takes_the_whole_application() {
    let cases = [
        ("5.minus 2.neg", "-3"),
        ("5.minus 2.minus 1.neg", "-2"),
        ("* 4 5 6.length", "3"),
        ("5.minus (2.neg)", "7"),
        ("5.minus (1.plus 1).neg", "7"),
        ("5.minus (1.plus) 1.neg", "7"),
        ("5.minus 1.minus (1.plus 1).neg", "6"),
    ];
    for (line, value) in cases {
        let sandbox = pinned("0.28.11", &[("app.eo", &format!("[] > app\n  {line} > @\n"))]);
        assert_eq!(sandbox.run("run app.eo --print").stdout.trim(), value, "{line}");
        assert_eq!(sandbox.run("migrate --to latest").status, 0, "{line}");
        assert_eq!(sandbox.run("run app.eo --print").stdout.trim(), value, "{line}");
    }
    let sandbox = pinned("0.28.12", &[("app.eo", "[] > app\n  5.minus 2.neg > @\n")]);
    assert_eq!(sandbox.run("run app.eo --print").stdout, "7\n");
}

#[test]
fn a_program_with_no_arguments_is_shown_a_default_that_works() {
    for version in ["0.36.0", "0.57.2", "0.62.1", "0.63.5"] {
        let sandbox = pinned(version, &[("app.eo", "[args] > app\n  args.length > @\n")]);
        let said = sandbox.run("run app.eo").stderr;
        let idiom = said.split_once("in its place:\n\n").unwrap_or_else(|| panic!("{said}")).1;
        let idiom: String = idiom.lines().map(|line| format!("{}\n", &line[2..])).collect();
        sandbox.write("app.eo", format!("[args] > app\n  given.length > @\n{idiom}"));
        let printed =
            ["run app.eo --print", "run app.eo --print -- a b"].map(|call| sandbox.run(call).stdout);
        assert_eq!(printed, ["0\n", "2\n"], "{version}");
    }
}

#[test]
fn a_name_of_a_nested_project_is_explained() {
    let inner =
        [("vendor/lib/eo.toml", ""), ("vendor/lib/geo/origin.eo", "+package geo\n\n[] > origin\n  0 > @\n")];
    for text in [
        "[] > app\n  geo.origin > @\n",
        "[] > app\n  Q.geo.origin > @\n",
        "+alias geo.origin\n\n[] > app\n  origin > @\n",
    ] {
        let said = pinned("0.63.5", &[&inner[..], &[("app.eo", text)]].concat()).run("run app.eo").stderr;
        assert!(said.contains("vendor/lib, which is a project of its own"), "{said}");
    }
}

#[test]
fn an_attribute_is_taken_by_its_position() {
    let text = "# A sum.\n[] > app\n  [a b] > row\n    a.times 100 > c\n    9 > @\n  row 1 20 > it\n  (it.~1.plus it.~2).plus it.~3 > @\n  it.~4 > beyond\n";
    let sandbox = pinned("0.57.2", &[("app.eo", text)]);
    assert_eq!(sandbox.run("run app.eo --print").stdout, "129\n");
    assert_eq!(sandbox.run("run app.eo --object beyond").status, 1);
}

#[test]
fn a_nameless_object_at_the_top_stops_no_run() {
    let sandbox = pinned("0.48.1", &[("app.eo", "# One.\n[] > app\n  1 > @\n\nQQ.io.stdout \"never\"\n")]);
    assert_eq!(sandbox.run("run app.eo --print").stdout, "1\n");
    assert!(sandbox.run("check").stdout.contains("warning[noname-attribute]"));
}
