//! `eo fmt`, `eo check --fix` and `eo export` as a user meets them.

mod sandbox;

use std::fs;

use eo_syntax::Encoding;
use sandbox::Sandbox;

const UNTIDY: &str = "[] > app\n    2 > b\n    1  > a";
const TIDY: &str = "[] > app\n  1 > a\n  2 > b\n";
const PIN: (&str, &str) = ("eo.toml", "dialect = \"current\"\n");
const BROKEN: &str = "[] > order\n  fee > @\n  (1.plus 2 > fee\n";

#[test]
fn files_are_formatted_and_unchanged_ones_are_not_written() {
    let sandbox = Sandbox::new(&[("a/app.eo", UNTIDY), ("b/app.eo", TIDY)]);
    let long_ago = std::time::UNIX_EPOCH + std::time::Duration::from_secs(86_400);
    fs::File::options().write(true).open(sandbox.path("b/app.eo")).unwrap().set_modified(long_ago).unwrap();
    let outcome = sandbox.run("fmt");
    assert_eq!((outcome.status, outcome.stderr.as_str()), (0, "1 file formatted, 1 already formatted\n"));
    assert_eq!(sandbox.read("a/app.eo"), TIDY);
    assert_eq!(fs::metadata(sandbox.path("b/app.eo")).unwrap().modified().unwrap(), long_ago);
    assert_eq!(sandbox.run("fmt --check").status, 0);
}

#[test]
fn check_and_diff_change_nothing() {
    let sandbox = Sandbox::new(&[("app.eo", "[] > app\n  2 > b\n  1 > a\n")]);
    let (check, diff) = (sandbox.run("fmt --check"), sandbox.run("fmt --diff"));
    assert_eq!((check.status, check.stdout.as_str()), (1, "app.eo\n"));
    assert_eq!(diff.status, 1);
    assert!(
        diff.stdout.starts_with("--- app.eo\n+++ app.eo\n@@ -1,3 +1,3 @@\n [] > app\n"),
        "{}",
        diff.stdout
    );
    assert_eq!(sandbox.read("app.eo"), "[] > app\n  2 > b\n  1 > a\n");
}

#[test]
fn a_broken_file_keeps_every_byte_and_the_others_are_formatted() {
    let sandbox = Sandbox::new(&[("order.eo", BROKEN), ("app.eo", UNTIDY)]);
    let outcome = sandbox.run("fmt");
    assert!(outcome.status == 1 && outcome.stderr.contains("order.eo:3:"), "{}", outcome.stderr);
    assert_eq!((sandbox.read("order.eo").as_str(), sandbox.read("app.eo").as_str()), (BROKEN, TIDY));
}

#[test]
fn standard_input_follows_the_settings_and_is_never_lost() {
    let sandbox = Sandbox::new(&[]);
    assert_eq!(sandbox.pipe("fmt -", UNTIDY).stdout, TIDY);
    let broken = sandbox.pipe("fmt -", BROKEN);
    assert!(
        broken.status == 1 && broken.stdout == BROKEN && broken.stderr.contains("<stdin>:3:"),
        "{}",
        broken.stderr
    );
    sandbox.write("eo.toml", "[format]\nstyle = \"preserve\"\n");
    assert_eq!(sandbox.pipe("fmt -", UNTIDY).stdout, "[] > app\n  2 > b\n  1 > a\n");
}

#[test]
fn wrong_settings_stop_the_command() {
    let sandbox = Sandbox::new(&[("eo.toml", "[format]\nstyle = \"preserved\"\n"), ("app.eo", UNTIDY)]);
    let outcome = sandbox.run("fmt");
    assert!(outcome.status == 2 && outcome.stderr.contains("eo.toml:2:"), "{}", outcome.stderr);
    assert_eq!(sandbox.read("app.eo"), UNTIDY);
}

#[test]
fn encoding_and_line_endings_stay() {
    let sandbox = Sandbox::new(&[]);
    for encoding in [Encoding::Utf8WithBom, Encoding::Utf16Le, Encoding::Utf16Be] {
        sandbox.write("app.eo", encoding.encode(&UNTIDY.replace('\n', "\r\n")));
        assert_eq!(sandbox.run("fmt").status, 0);
        assert_eq!(fs::read(sandbox.path("app.eo")).unwrap(), encoding.encode(&TIDY.replace('\n', "\r\n")));
    }
}

#[cfg(unix)]
#[test]
fn links_and_permissions_stay_and_a_read_only_file_is_refused() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let sandbox = Sandbox::new(&[("real.txt", UNTIDY), ("locked.eo", UNTIDY)]);
    symlink("real.txt", sandbox.path("link.eo")).unwrap();
    fs::set_permissions(sandbox.path("real.txt"), fs::Permissions::from_mode(0o750)).unwrap();
    fs::set_permissions(sandbox.path("locked.eo"), fs::Permissions::from_mode(0o444)).unwrap();
    let outcome = sandbox.run("fmt link.eo locked.eo");
    assert!(
        outcome.status == 2 && outcome.stderr.contains("locked.eo") && outcome.stderr.contains("read-only")
    );
    assert!(sandbox.path("link.eo").is_symlink());
    assert_eq!((sandbox.read("real.txt").as_str(), sandbox.read("locked.eo").as_str()), (TIDY, UNTIDY));
    assert_eq!(fs::metadata(sandbox.path("real.txt")).unwrap().permissions().mode() & 0o777, 0o750);
}

/// A limit on the size of files fails a write half way, as a full disk does.
#[cfg(unix)]
#[test]
fn a_failed_write_leaves_the_original_and_no_litter() {
    let text = format!("[] > app\n    \"{}\" > long\n", "x".repeat(5000));
    let sandbox = Sandbox::new(&[("app.eo", &text)]);
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "trap '' XFSZ; ulimit -f 1; exec \"$0\" fmt", env!("CARGO_BIN_EXE_eo")]);
    let output = shell.current_dir(sandbox.path("")).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write app.eo"));
    assert_eq!((sandbox.read("app.eo"), fs::read_dir(sandbox.path("")).unwrap().count()), (text, 2));
}

/// On Windows, reading a file to watch it would keep it from being replaced.
#[cfg(unix)]
#[test]
fn a_kill_while_files_are_written_leaves_each_wholly_old_or_wholly_new() {
    let value = "x".repeat(20_000);
    let (old, mut rng) =
        (format!("+alias a stdout\n\n[] > app\n  \"{value}\".size > @\n"), fastrand::Rng::with_seed(8));
    for command in ["fmt", "check --fix"] {
        let finished = Sandbox::new(&[("app.eo", &old), PIN]);
        finished.run(command);
        let new = finished.read("app.eo");
        assert_ne!(new, old);
        for _ in 0..eo_testing::rounds(4) {
            let names: Vec<String> = (0..24).map(|n| format!("p{n}/app.eo")).collect();
            let sandbox = Sandbox::new(&[PIN]);
            for name in &names {
                sandbox.write(name, &old);
                sandbox.write(&name.replace("app.eo", PIN.0), PIN.1);
            }
            let mut child = sandbox.start(command);
            let watched = rng.choice(&names).unwrap();
            while sandbox.read(watched) == old && child.try_wait().unwrap().is_none() {}
            child.kill().unwrap();
            child.wait().unwrap();
            assert!(sandbox.read(watched) == new);
            assert!(names.iter().all(|name| [&old, &new].contains(&&sandbox.read(name))));
        }
    }
}

#[test]
fn fixes_are_applied_until_none_is_left_at_the_levels_of_the_settings() {
    let text = "+alias a stdout\r\n+alias b stderr\r\n\r\n[] > app\r\n  3 > c\r\n  2 > b\r\n  b > @\r\n  1 > a-a\r\n";
    let settings = "[lints]\nphi-is-not-first = \"hint\"\nunsorted-named-attributes = \"warning\"\ncompound-name = \"error\"\n";
    let sandbox = Sandbox::new(&[("app.eo", text), ("eo.toml", settings)]);
    let outcome = sandbox.run("check --fix");
    assert_eq!(sandbox.read("app.eo"), "[] > app\r\n  b > @\r\n  1 > a-a\r\n  2 > b\r\n  3 > c\r\n");
    assert!(outcome.status == 1 && outcome.stdout.contains("1 error, 0 warnings"), "{}", outcome.stdout);
    sandbox.write("eo.toml", "[lints]\nset = \"official\"\nmandatory-architect = \"off\"\n");
    let outcome = sandbox.run("check");
    assert!(outcome.status == 0 && outcome.stdout.contains("mandatory-home"), "{}", outcome.stdout);
}

#[test]
fn each_view_is_exported_whole_or_not_at_all() {
    let sandbox =
        Sandbox::new(&[("app.eo", TIDY), ("order.eo", BROKEN), ("typo.eo", "[] > typo\n  nowhere > @\n")]);
    for (view, start) in
        [("xmir", "<?xml"), ("phi", "app ↦ ⟦"), ("gmi", "ADD(Φ);"), ("dot", "digraph"), ("svg", "<svg")]
    {
        let outcome = sandbox.run(&format!("export {view} app.eo"));
        assert!(outcome.status == 0 && outcome.stdout.starts_with(start), "{view}: {}", outcome.stderr);
        for file in ["order.eo", "typo.eo"] {
            let outcome = sandbox.run(&format!("export {view} {file}"));
            assert!(
                outcome.status == 1 && outcome.stdout.is_empty() && outcome.stderr.contains(file),
                "{}",
                outcome.stderr
            );
        }
    }
    assert_eq!(sandbox.run("export phi absent.eo").status, 2);
}

#[test]
fn our_own_library_is_formatted() {
    let library = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("eo-analysis/library");
    let output = std::process::Command::new(env!("CARGO_BIN_EXE_eo"))
        .args(["fmt", "--check"])
        .arg(library)
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&[output.stdout, output.stderr].concat()));
}
