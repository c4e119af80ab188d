//! `eo new` and `eo completions`.

mod sandbox;

use sandbox::Sandbox;

#[test]
fn a_new_project_is_clean_and_runs() {
    for dialect in ["latest", "current", "classic"] {
        let sandbox = Sandbox::new(&[]);
        assert_eq!(sandbox.run(&format!("new hello --dialect {dialect}")).status, 0);
        assert_eq!(sandbox.run("check hello --format json").stdout.trim(), "[]");
        assert_eq!(sandbox.run("fmt --diff hello").stdout, "");
        assert_eq!(sandbox.run("fmt --check hello").status, 0);
        assert!(sandbox.run("test hello").stdout.ends_with("1 passed, 0 failed, 0 skipped\n"));
        assert_eq!(sandbox.run("run hello/app.eo").stdout, "Hello, world!\n");
    }
}

#[test]
fn nothing_is_overwritten() {
    let sandbox = Sandbox::new(&[("hello/app.eo", "mine")]);
    for target in ["hello", "hello/app.eo"] {
        let outcome = sandbox.run(&format!("new {target}"));
        assert!(outcome.status == 2 && outcome.stderr.contains(target), "{}", outcome.stderr);
    }
    assert_eq!(sandbox.read("hello/app.eo"), "mine");
}

#[test]
fn completions_know_the_commands_and_their_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = Sandbox::new(&[]).run(&format!("completions {shell}")).stdout;
        assert!(script.contains("explain") && script.contains("dialect"), "{shell}");
    }
}
