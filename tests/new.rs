//! `eo new` and `eo completions`.

mod sandbox;

use sandbox::Sandbox;

#[test]
fn a_new_project_is_clean_and_runs() {
    let releases =
        "0.22.0 0.33.0 0.34.0 0.35.11 0.36.0 0.38.0 0.39.0 0.50.2 0.56.1 0.57.3 0.59.6 0.59.9 0.61.3";
    for dialect in ["latest", "current", "classic"].into_iter().chain(releases.split(' ')) {
        let sandbox = Sandbox::new(&[]);
        let said = sandbox.run(&format!("new hello --dialect {dialect}")).stdout;
        let app = said.lines().find_map(|line| line.trim().strip_prefix("eo run ")).unwrap();
        assert_eq!(sandbox.run("check hello --format json").stdout.trim(), "[]", "{dialect}");
        assert_eq!(sandbox.run("fmt --diff hello").stdout, "", "{dialect}");
        assert_eq!(sandbox.run("fmt --check hello").status, 0);
        assert!(sandbox.run("test hello").stdout.ends_with("1 passed, 0 failed, 0 skipped\n"), "{dialect}");
        assert_eq!(sandbox.run(&format!("run hello/{app}")).stdout, "Hello, world!\n", "{dialect}");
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
