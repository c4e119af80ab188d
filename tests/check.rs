//! `eo check` and `eo coupling`, as users call them.

mod sandbox;

use sandbox::Sandbox;
use serde_json::{Value, json};

const TYPO: &str = "[größe] > app\n  \"é\".eq grösse > @\n";

fn rows(sandbox: &Sandbox, arguments: &str) -> Vec<Value> {
    serde_json::from_str(&sandbox.run(&format!("{arguments} --format json")).stdout).unwrap()
}

#[test]
fn text_quotes_the_line_and_sums_up() {
    let outcome = Sandbox::new(&[("src/app.eo", "[count] > app\n  cuont > @\n")]).run("check");
    let expected = "error[unknown-name]: unknown name `cuont`\n --> src/app.eo:2:3\n  |\n2 |   cuont > @\n  |   ^^^^^\n  |\n  \
        = help: did you mean `count`?\n\nChecked 1 file: 1 error, 0 warnings\n";
    assert_eq!((outcome.status, outcome.stdout), (1, expected.replace('/', std::path::MAIN_SEPARATOR_STR)));
}

#[test]
fn machine_formats_count_columns_in_characters() {
    let sandbox = Sandbox::new(&[("a,é.eo", TYPO)]);
    let row = json!({
        "file": "a,é.eo", "line": 2, "column": 10, "end_line": 2, "end_column": 16, "severity": "error", "kind": "name",
        "code": "unknown-name", "message": "unknown name `grösse`; did you mean `größe`?",
    });
    assert_eq!(rows(&sandbox, "check"), [row]);
    let github = sandbox.run("check --format github").stdout;
    assert!(
        github.starts_with(
            "::error file=a%2Cé.eo,line=2,col=10,endLine=2,endColumn=16,title=unknown-name::unknown name"
        ),
        "{github}"
    );
    let sarif: Value = serde_json::from_str(&sandbox.run("check --format sarif").stdout).unwrap();
    let location = &sarif["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
    assert_eq!(
        (&location["artifactLocation"]["uri"], &location["region"]["startColumn"]),
        (&json!("a%2C%C3%A9.eo"), &json!(10))
    );
}

#[test]
fn exit_codes() {
    let sandbox = Sandbox::new(&[("app.eo", "[x] > app\n  x.unheard-of > @\n")]);
    assert_eq!(rows(&sandbox, "check")[0]["severity"], "warning");
    for (arguments, status) in
        [("check", 0), ("check --max-coupling 0", 1), ("check absent.eo", 2), ("check --dialect modern", 2)]
    {
        assert_eq!(sandbox.run(arguments).status, status, "{arguments}");
    }
    sandbox.write("eo.toml", "dialect = classic");
    assert_eq!((sandbox.run("check").status, &rows(&sandbox, "check")[0]["file"]), (2, &json!("eo.toml")));
}

#[test]
fn files_as_windows_saves_them_give_the_same_result() {
    let sandbox = Sandbox::new(&[("app.eo", TYPO)]);
    let clean = rows(&sandbox, "check");
    let crlf = TYPO.replace('\n', "\r\n");
    for encoding in
        [eo_syntax::Encoding::Utf8WithBom, eo_syntax::Encoding::Utf16Le, eo_syntax::Encoding::Utf16Be]
    {
        sandbox.write("app.eo", encoding.encode(crlf.trim_end()));
        sandbox.write("eo.toml", encoding.encode("dialect = \"current\"\r\n"));
        assert_eq!(rows(&sandbox, "check"), clean);
    }
}

#[test]
fn bad_files_do_not_stop_the_others() {
    let sandbox = Sandbox::new(&[("typo.eo", TYPO), ("empty.eo", "")]);
    sandbox.write("binary.eo", b"\x7FELF\0\x01\xFF");
    sandbox.write("legacy.eo", b"[] > legacy\n  \"caf\xE9\" > @\n");
    sandbox.write("huge.eo", vec![b'#'; eo_syntax::MAX_FILE_SIZE + 1]);
    #[cfg(unix)]
    for (target, link) in [(".", "loop"), ("absent", "dangling.eo"), ("typo.eo", "again.eo")] {
        std::os::unix::fs::symlink(target, sandbox.path(link)).unwrap();
    }
    let found: Vec<String> = rows(&sandbox, "check")
        .iter()
        .map(|row| format!("{}:{} {}", row["file"].as_str().unwrap(), row["line"], row["message"]))
        .collect();
    let expected = [
        ("binary.eo:1", "binary"),
        ("huge.eo:1", "16 MiB"),
        ("legacy.eo:2", "code page"),
        ("typo.eo:2", "unknown name"),
    ];
    assert!(
        found.len() == 4
            && found
                .iter()
                .zip(expected)
                .all(|(found, (place, cause))| found.starts_with(place) && found.contains(cause)),
        "{found:#?}"
    );
    let outcome = sandbox.run("check");
    assert!(
        !cfg!(unix) || outcome.status == 2 && outcome.stderr.contains("cannot read dangling.eo"),
        "{}",
        outcome.stderr
    );
}

#[test]
fn a_walk_skips_what_is_ignored_or_built() {
    let sandbox = Sandbox::new(&[
        (".gitignore", "old/\n"),
        ("old/a.eo", TYPO),
        ("target/b.eo", TYPO),
        (".eoc/c.eo", TYPO),
    ]);
    let outcome = sandbox.run("check");
    assert_eq!((outcome.status, outcome.stdout.as_str()), (0, "Checked 0 files: 0 errors, 0 warnings\n"));
    let reasons: Vec<&str> = outcome.stderr.lines().map(str::trim).collect();
    let expected = [
        "warning: there is no .eo file in ., but for those left out; name one to have it read",
        ".eoc: it is hidden",
        "old: `old/` in .gitignore ignores it",
        "target: it is a build's output",
    ];
    assert_eq!(reasons, expected);
    assert_eq!(sandbox.run("check old/a.eo").status, 1);
}

#[test]
fn standard_input_is_read_as_the_file_that_it_is_named() {
    let sandbox = Sandbox::new(&[
        ("old/eo.toml", "dialect = \"classic\"\n"),
        ("old/book.eo", "[] > book\n  TRUE > sold\n"),
        ("old/app.eo", TYPO),
    ]);
    let piped =
        |arguments: &str, text| sandbox.pipe(&format!("{arguments} - --stdin-filename old/app.eo"), text);
    assert_eq!(
        piped("check", "+alias book\n\n[args...] > app\n  book.sold > @\n").stdout,
        "Checked 1 file: 0 errors, 0 warnings\n"
    );
    let wrong = piped("check --format json", "[book] > app\n  bok > @\n");
    let found: Value = serde_json::from_str(&wrong.stdout).unwrap();
    assert_eq!(found[0]["file"].as_str().map(std::path::Path::new), Some("old/app.eo".as_ref()));
    assert_eq!((wrong.status, &found[0]["message"]), (1, &json!("unknown name `bok`; did you mean `book`?")));
    assert_eq!(piped("fmt", "[args...]  > app\n  TRUE > @\n").stdout, "[args...] > app\n  TRUE > @\n");
    assert_eq!(sandbox.read("old/app.eo"), TYPO);
    for wrong in
        ["check - --fix", "check - old", "fmt old --stdin-filename a.eo", "check - --stdin-filename old"]
    {
        assert_eq!(sandbox.run(wrong).status, 2, "{wrong}");
    }
}

#[test]
fn the_default_dialect_gives_way_to_eo_toml() {
    let sandbox = Sandbox::new(&[("app.eo", "[args...] > app\n  TRUE > @\n")]);
    assert_eq!(sandbox.run("check --default-dialect current").status, 1);
    sandbox.write("eo.toml", "dialect = \"classic\"\n");
    assert_eq!(sandbox.run("check --default-dialect current").status, 0);
}

#[test]
fn a_users_text_stays_text_in_reports() {
    let sandbox = Sandbox::new(&[("eo.toml", "\"{0} [a](b)\" = 1\n")]);
    let sarif: Value = serde_json::from_str(&sandbox.run("check --format sarif").stdout).unwrap();
    let message = sarif["runs"][0]["results"][0]["message"]["text"].as_str().unwrap();
    assert!(message.starts_with(r"unknown key `{{0}} \[a\](b)`"), "{message}");
    let test = "[] > a\n  1 > @\n\n  ++> fails\n    seq * > @\n      stdout \"\\u001b[2J\"\n      false\n";
    sandbox.write("a.eo", test);
    assert!(sandbox.run("test").stdout.contains("    ␛[2J\n"));
}

#[test]
fn one_test_can_be_run_alone() {
    let tests = "[] > a\n\n  ++> adds\n    true > @\n\n  ++> adds-more\n    true > @\n";
    let sandbox = Sandbox::new(&[("a.eo", tests)]);
    let lines = |flags| {
        rows(&sandbox, &format!("test --filter adds{flags}")).into_iter().map(|row| row["line"].clone())
    };
    assert!(lines("").eq([3, 6]) && lines(" --exact").eq([3]) && lines(" --line 6").eq([6]));
}

#[test]
fn watch_checks_again_after_a_change() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    let sandbox = Sandbox::new(&[("module/pom.xml", "<project/>"), ("module/app.eo", TYPO)]);
    let mut command = Command::new(env!("CARGO_BIN_EXE_eo"));
    let mut child = command
        .args(["check", "--watch"])
        .current_dir(sandbox.path("module"))
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let (sender, summaries) = std::sync::mpsc::channel();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines().map_while(Result::ok);
    std::thread::spawn(move || {
        lines.filter(|line| line.starts_with("Checked")).try_for_each(|line| sender.send(line))
    });
    let next = || summaries.recv_timeout(std::time::Duration::from_secs(60)).unwrap_or_default();
    let first = next();
    sandbox.write("module/app.eo", "[] > app\n  1.plus 1 > @\n");
    let second = next();
    sandbox.write("eo.toml", "max-coupling = 0\n");
    let third = next();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(
        [first, second, third],
        ["1 error", "0 errors", "1 error"].map(|errors| format!("Checked 1 file: {errors}, 0 warnings"))
    );
}

#[test]
fn coupling_lists_counts_and_draws() {
    let sandbox = Sandbox::new(&[
        ("garage.eo", "[car] > garage\n  car.engine.size > @\n  car.colour > paint\n"),
        ("eo.toml", "max-coupling = 1"),
    ]);
    let text = sandbox.run("coupling").stdout;
    assert!(text.starts_with("  2  garage.eo:2:14  garage -> car.engine.size\n  1  garage.eo:3:7  garage -> car.colour\n\nDepth"), "{text}");
    assert!(text.ends_with("2 connections in 1 file; the greatest depth is 2\n"), "{text}");
    assert_eq!(
        rows(&sandbox, "coupling")[0],
        json!({ "file": "garage.eo", "line": 2, "column": 14, "from": "garage", "chain": "car.engine.size", "depth": 2 })
    );
    assert_eq!(sandbox.run("coupling --format dot").stdout.matches("color=red").count(), 2);
    assert!(sandbox.run("coupling --format svg").stdout.contains(">engine<"));
}

#[test]
fn a_warning_fails_only_when_warnings_are_denied() {
    let sandbox = Sandbox::new(&[("app.eo", "[] > app\n  stdout 42 > @\n")]);
    assert_eq!(["check", "check --deny-warnings"].map(|command| sandbox.run(command).status), [0, 1]);
    sandbox.write("eo.toml", "[lints]\nwrong-kind = \"hint\"\n");
    assert_eq!(sandbox.run("check --deny-warnings").status, 0);
}
