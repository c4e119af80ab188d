//! Programs that touch files and streams lose nothing, and say why they fail. `library/` holds the same
//! behaviour against the official runtimes.

mod sandbox;

use sandbox::{Outcome, Sandbox};

/// A project whose `app` is these lines.
fn project(version: &str, lines: &str, files: &[(&str, &str)]) -> Sandbox {
    let body: String = lines.lines().map(|line| format!("  {line}\n")).collect();
    let (settings, app) = (format!("dialect = \"{version}\"\n"), format!("[] > app\n{body}"));
    Sandbox::new(&[&[("eo.toml", &*settings), ("app.eo", &app)], files].concat())
}

#[track_caller]
fn fails(outcome: Outcome, parts: &[&str]) {
    assert_eq!(outcome.status, 1, "{}", outcome.stdout);
    assert!(parts.iter().all(|part| outcome.stderr.contains(part)), "{}", outcome.stderr);
}

#[track_caller]
fn value(sandbox: &Sandbox) -> String {
    let outcome = sandbox.run("run app.eo --print");
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    outcome.stdout.trim_end().into()
}

#[test]
fn a_move_replaces_no_file_before_0_62() {
    let files = [("old", "new text"), ("kept", "precious")];
    for (version, call) in [("0.28.14", "(QQ.fs.file \"old\").mv"), ("0.61.3", "(Q.fs.file \"old\").moved")] {
        let sandbox = project(version, &format!("{call} \"kept\" > @"), &files);
        fails(sandbox.run("run app.eo"), &["old", "the target exists"]);
        assert_eq!([sandbox.read("old"), sandbox.read("kept")], ["new text", "precious"]);
    }
}

#[test]
fn a_glob_meets_the_absolute_path_before_0_62() {
    let files = [("shelf/a.md", ""), ("shelf/box/b.md", "")];
    let counts = |version, folder: &str| {
        ["*.md", "**/*.md"]
            .map(|glob| value(&project(version, &format!("({folder}.walk \"{glob}\").length > @"), &files)))
    };
    assert_eq!(counts("0.28.14", "(QQ.fs.dir (QQ.fs.file \"shelf\"))"), ["0", "2"]);
    assert_eq!(counts("0.45.0", "(QQ.fs.dir (QQ.fs.file \"shelf\"))"), ["0", "2"]);
    assert_eq!(counts("0.62.1", "(directory (file \"shelf\"))"), ["1", "1"]);
    assert_eq!(counts("0.63.5", "(directory (file \"shelf\"))"), ["1", "2"]);
}

#[test]
fn a_temporary_file_stays_from_0_63() {
    for (version, stays) in [("0.62.1", false), ("0.63.0", true)] {
        let sandbox =
            project(version, "stdout (directory (file \"shelf\")).tmpfile.path > @", &[("shelf/a", "")]);
        let path = std::path::PathBuf::from(sandbox.run("run app.eo").stdout);
        assert_eq!((path.starts_with("shelf"), path.is_absolute()), (stays, !stays), "{}", path.display());
        assert_eq!(std::fs::read_dir(sandbox.path("shelf")).unwrap().count(), 1 + usize::from(stays));
    }
}

#[test]
fn what_is_absent_is_named_unless_a_fallback_is_given() {
    for attribute in ["size", "is-directory", "is-symlink"] {
        let absent = |rest| project("0.63.5", &format!("(file \"gone.txt\").{attribute}{rest} > @"), &[]);
        fails(absent("").run("run app.eo"), &["'gone.txt': ", "app.eo:2"]);
        assert_eq!(value(&absent(" 7")), "7");
    }
    fails(
        project("0.63.5", "getenv \"EO_NOT_SET\" > @", &[]).run("run app.eo"),
        &["'EO_NOT_SET' is not set"],
    );
}

#[test]
fn a_failure_in_the_scope_of_a_file_keeps_its_cause_and_its_line() {
    for (version, file) in [("0.57.2", "QQ.fs.file"), ("0.62.1", "file"), ("0.63.5", "file")] {
        let lines = format!("({file} \"log\").open > @\n  \"a\"\n  [f]\n    f.write ((* 1).at 3) > @");
        fails(project(version, &lines, &[]).run("run app.eo"), &["out of tuple bounds", "--> app.eo:5:"]);
    }
    let handled = "(file \"log\").open > @\n  \"a\"\n  (* 1).at 3 > [f]\n  stdout \"handled\" > [why]";
    assert_eq!(project("0.63.5", handled, &[]).run("run app.eo").stdout, "handled");
}

#[test]
fn a_drained_input_is_reported_and_a_constant_reads_it() {
    let reading = |body| {
        project(
            "0.63.5",
            &format!("(file \"notes\").open > @\n  \"r\"\n  [f]\n{body}"),
            &[("notes", "all of it")],
        )
    };
    let twice = reading("    stdout (string text) > @\n    (input f).as-bytes > text");
    assert_eq!(twice.run("run app.eo").stdout, "");
    assert!(twice.run("check").stdout.contains("drained-input"));
    let once = reading("    stdout (string text) > @\n    (input f).as-bytes > text!");
    assert_eq!(once.run("run app.eo").stdout, "all of it");
    assert!(!once.run("check").stdout.contains("drained-input"));
}

#[test]
fn an_atom_of_a_project_runs_where_the_library_has_its_like() {
    let file = "+package org.eolang.fs\n\n[path] > file\n  path > @\n  \"mine\" > owner\n  [p] > resolve /file\n  [] > exists /bool\n  [to] > mv /file\n";
    let name = "+package org.eolang.fs\n\n[f] > base-name /string\n";
    let own = |lines| {
        project("0.32.0", lines, &[("org/eolang/fs/file.eo", file), ("org/eolang/fs/base-name.eo", name)])
    };
    let served = own(
        "QQ.fs.file \".\" > here\nif. > @\n  here.exists\n  QQ.fs.base-name (here.resolve (here.owner))\n  0",
    );
    let outcome = served.run("run app.eo --print");
    assert_eq!(outcome.stdout, "\"mine\"\n");
    assert_eq!(outcome.stderr.matches("org.eolang.fs.file.resolve").count(), 1, "{}", outcome.stderr);
    let hints = served.run("check").stdout;
    assert!(hints.matches("[foreign-atom]").count() == 1 && hints.contains("file.mv"), "{hints}");
    fails(
        own("(QQ.fs.file \"app.eo\").mv \"b\" > @").run("run app.eo"),
        &["`org.eolang.fs.file.mv` is an atom"],
    );
}

#[cfg(target_os = "linux")]
mod on_linux {
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::process::Command;

    use super::*;

    fn in_shell(sandbox: &Sandbox, script: &str) -> Outcome {
        let mut shell = Command::new("sh");
        let output = shell
            .args(["-c", script, env!("CARGO_BIN_EXE_eo")])
            .current_dir(sandbox.path(""))
            .output()
            .unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome { status: output.status.code().unwrap(), stdout, stderr }
    }

    #[test]
    fn deleting_a_link_spares_its_folder_before_0_63() {
        for (version, call) in [
            ("0.28.14", "(QQ.fs.dir (QQ.fs.file \"door/\")).rm-rf"),
            ("0.45.0", "(QQ.fs.dir (QQ.fs.file \"door\")).deleted"),
            ("0.61.3", "(Q.fs.dir (Q.fs.file \"door\")).deleted"),
            ("0.61.3", "(Q.fs.dir (Q.fs.file \"door/\")).deleted"),
            ("0.62.1", "(directory (file \"door\")).deleted"),
        ] {
            let sandbox = project(version, &format!("{call} > @"), &[("room/box/gold", "kept")]);
            symlink("room", sandbox.path("door")).unwrap();
            let is_refused = version == "0.62.1";
            assert_eq!(sandbox.run("run app.eo").status, i32::from(is_refused), "{call}");
            assert_eq!(
                (sandbox.path("door").exists(), &*sandbox.read("room/box/gold")),
                (is_refused, "kept"),
                "{call}"
            );
        }
    }

    #[test]
    fn a_failed_write_or_read_fails_the_run() {
        for (version, file) in [("0.57.2", "QQ.fs.file"), ("0.62.1", "file"), ("0.63.5", "file")] {
            let open = |path, mode, body: &str| {
                project(
                    version,
                    &format!("({file} \"{path}\").open > @\n  \"{mode}\"\n  [f]\n    {body} > @"),
                    &[],
                )
            };
            fails(open("/dev/full", "w", "f.write \"x\"").run("run app.eo"), &["'/dev/full': No space left"]);
            let long = open("out", "w", &format!("f.write \"{}\"", "x".repeat(3000)));
            fails(in_shell(&long, "ulimit -f 1; $0 run app.eo"), &["'out': File too large"]);
            fails(open(".", "r", "f.read 1").run("run app.eo"), &["'.': ", "s a directory"]);
        }
    }

    #[test]
    fn a_failed_write_to_a_standard_stream_fails_the_run_but_a_closed_pipe_does_not() {
        let printing = |version, call: &str| project(version, &format!("{call} \"few bytes\" > @"), &[]);
        for (version, call) in
            [("0.28.14", "QQ.io.stdout"), ("0.45.0", "QQ.io.console.write"), ("0.63.5", "stdout")]
        {
            fails(in_shell(&printing(version, call), "$0 run app.eo > /dev/full"), &["No space left"]);
        }
        assert_eq!(in_shell(&printing("0.63.5", "stderr"), "$0 run app.eo 2> /dev/full").status, 1);
        let closed = project("0.63.5", "seq (* (posix.close 1) (stdout \"a\")) > @", &[]);
        fails(closed.run("run app.eo"), &["Bad file descriptor"]);
        let endless = project("0.63.5", "while > @\n  true > [i]\n  stdout \"y\\n\" > [i]", &[]);
        let outcome = in_shell(&endless, "{ $0 run app.eo; echo $? >&2; } | head -1");
        assert_eq!([outcome.stdout, outcome.stderr], ["y\n", "0\n"]);
    }

    #[test]
    fn a_direct_call_passes_on_its_mode_and_its_flags() {
        let mode = |sandbox: &Sandbox, path| {
            std::fs::metadata(sandbox.path(path)).unwrap().permissions().mode() & 0o777
        };
        let folder = project("0.62.1", "(posix \"mkdir\" (* \"own\" 448)).code > @", &[]);
        assert_eq!((&*value(&folder), mode(&folder, "own")), ("0", 0o700));
        let fresh = project(
            "0.63.2",
            "(posix.open \"own\" (posix.creat.plus posix.exclusive) posix.private).code > @",
            &[],
        );
        assert_eq!((&*value(&fresh), mode(&fresh, "own"), &*value(&fresh)), ("3", 0o600, "-1"));
        let call = |name: &str, rest: &str| {
            project("0.63.5", &format!("(posix \"{name}\" (* \"app.eo\" {rest})).code > @"), &[])
        };
        // With `O_DIRECTORY`; then the right to execute.
        let directory = if cfg!(target_arch = "x86_64") { "65536 0" } else { "16384 0" };
        assert_eq!([value(&call("open", directory)), value(&call("access", "1"))], ["-1", "-1"]);
        let older = project("0.57.2", "(QQ.sys.posix \"mkdir\" (* \"own\" 448)).code > @", &[]);
        fails(older.run("run app.eo"), &["no system call named `mkdir`"]);
    }
}

#[cfg(windows)]
#[test]
fn every_call_of_the_official_win32_is_served() {
    let code = |version, win32: &str, call: &str| {
        let sandbox = project(version, &format!("({win32} {call} > @"), &[("box/a", "abc")]);
        sandbox.pipe("run app.eo --print", "in").stdout.trim_end().to_owned()
    };
    for (call, expected) in [
        ("\"GetCurrentProcessId\" *).code.gt 0", "true"),
        ("\"GetEnvironmentVariable\" (* \"EO_NOT_SET\" 512)).code", "0"),
        ("\"GetSystemTime\" *).year.gt 2000", "true"),
        ("\"ReadFile\" (* -10 2)).output", "69-6E"),
        ("\"WriteFile\" (* -11 \"out\" 3)).output", "out\n3"),
        ("\"WSAStartup\" (* 02-02)).code", "0"),
        ("\"WSACleanup\" *).code", "0"),
        ("\"WSAGetLastError\" *).code", "0"),
        ("\"inet_addr\" (* \"1.0.0.0\")).code", "1"),
        ("\"socket\" (* 2 1 6)).code", "3"),
        ("\"closesocket\" (* 9)).code", "-1"),
        ("\"listen\" (* 9 1)).code", "-1"),
        ("\"accept\" (* 9)).code", "-1"),
        ("\"send\" (* 9 \"a\" 1 0)).code", "-1"),
        ("\"recv\" (* 9 1 0)).code", "-1"),
        ("\"bind\" (* 9 (QQ.sys.win32.sockaddr-in 00-02 00-00 00-00-00-00) 16)).code", "-1"),
        ("\"connect\" (* 9 (QQ.sys.win32.sockaddr-in 00-02 00-00 00-00-00-00) 16)).code", "-1"),
    ] {
        assert_eq!(code("0.57.2", "QQ.sys.win32", call), expected, "{call}");
    }
    for (call, expected) in [
        ("\"_getpid\" *).code.gt 0", "true"),
        ("\"getenv\" (* \"EO_NOT_SET\")).code", "false"),
        ("\"_ftime32_s\" *).time.gt 0", "true"),
        ("\"_ftime64_s\" *).millitm.lt 1000", "true"),
        ("\"_open\" (* \"box/a\" win32.rdonly 0)).code", "3"),
        ("\"_creat\" (* \"b\" win32.mode)).code", "3"),
        ("\"_close\" (* 9)).code", "-1"),
        ("\"_read\" (* 0 2)).output", "69-6E"),
        ("\"_write\" (* 1 \"out\" 3)).code", "out\n3"),
        ("\"_access\" (* \"box/a\" 0)).code", "0"),
        ("\"_stat64\" (* \"box/a\")).output.size", "3"),
        (
            "\"GetFileAttributesW\" (* \"box\")).code.as-i64.as-bytes.and 00-00-00-00-00-00-04-10",
            "00-00-00-00-00-00-00-10",
        ),
        ("\"_mkdir\" (* \"new\")).code", "0"),
        ("\"_rmdir\" (* \"box\")).code", "-1"),
        ("\"_unlink\" (* \"box/a\")).code", "0"),
        ("\"rename\" (* \"box/a\" \"b\")).code", "0"),
        ("\"rename\" (* \"box/a\" \"eo.toml\")).code", "-1"),
        ("\"_mkdir\" (* \"box\")).code.plus (win32 \"_errno\" *).code", "16"),
    ] {
        assert_eq!(code("0.63.0", "win32", call), expected, "{call}");
    }
}
