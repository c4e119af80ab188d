//! `[dependencies]`, `eo.lock`, `eo add` and `eo update`, with local repositories and a server on loopback.

mod sandbox;

use std::process::Command;

use eo_testing::test_needing;
use sandbox::Sandbox;

const PIN: &str = "dialect = \"0.63.5\"\n";
const APP: (&str, &str) = ("app.eo", "[] > app\n  geo.origin > @\n");
const RUN: &str = "run app.eo --print";

fn origin(value: &str) -> String {
    format!("+package geo\n\n[] > origin\n  {value} > @\n")
}

fn settings(dependencies: &str) -> String {
    format!("{PIN}\n[dependencies]\n{dependencies}\n")
}

fn project(dependencies: &str) -> Sandbox {
    Sandbox::new(&[("eo.toml", &settings(dependencies)), APP])
}

fn git(repository: &Sandbox, arguments: &str) -> String {
    let mut git = Command::new("git");
    git.args(["-c", "user.name=eo", "-c", "user.email=eo@localhost"]).args(arguments.split(' '));
    let output = git.current_dir(repository.path("")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().trim().to_owned()
}

/// Commits these files, and gives the commit.
fn commit(repository: &Sandbox, files: &[(&str, &str)]) -> String {
    files.iter().for_each(|(name, text)| repository.write(name, text));
    ["init -q -b main", "add -A", "commit -q -m change"].iter().for_each(|step| _ = git(repository, step));
    git(repository, "rev-parse HEAD")
}

/// A repository whose `geo.origin` is 1 at the tag `v1`, and 2 on its branch.
fn library() -> Sandbox {
    let repository = Sandbox::new(&[("eo.toml", PIN), ("app.eo", "[] > app\n  0 > @\n")]);
    commit(&repository, &[("geo/origin.eo", &origin("1"))]);
    git(&repository, "tag -a v1 -m first");
    commit(&repository, &[("geo/origin.eo", &origin("2"))]);
    repository
}

fn url(repository: &Sandbox) -> String {
    repository.path("").display().to_string().replace('\\', "/")
}

fn printed(sandbox: &Sandbox, call: &str) -> String {
    let outcome = sandbox.run(call);
    assert_eq!(outcome.status, 0, "{call}: {}{}", outcome.stdout, outcome.stderr);
    outcome.stdout.trim().to_owned()
}

fn assert_refused(sandbox: &Sandbox, call: &str, parts: &[&str]) {
    let outcome = sandbox.run(call);
    let said = outcome.stdout + &outcome.stderr;
    assert!(outcome.status == 2 && parts.iter().all(|part| said.contains(part)), "{call}: {said}");
}

#[test]
fn a_dependency_by_path_is_used_and_otherwise_left_alone() {
    let untidy = origin("Q.unit.plus 1") + "  1 > spare\n\n  ++> fails\n    false > @\n";
    let sandbox = Sandbox::new(&[
        ("eo.toml", &format!("# Ours.\n{PIN}\n[lints]\nset = \"default\"")),
        ("app.eo", "[] > app\n  geo.origin > @\n\n  app.eq 8 ++> works\n"),
        ("vendor/geo/eo.toml", &settings("unit = { path = \"../unit\" }")),
        ("vendor/geo/geo/origin.eo", &untidy),
        ("vendor/unit/eo.toml", "dialect = \"0.63.0\"\n"),
        ("vendor/unit/unit.eo", "[] > unit\n  7 > @\n"),
    ]);
    assert!(sandbox.run(RUN).stderr.contains("`eo add geo --path vendor/geo`"));
    printed(&sandbox, "add geo --path ./vendor/geo");
    assert!(
        sandbox.read("eo.toml").ends_with("\"default\"\n\n[dependencies]\ngeo = { path = \"vendor/geo\" }\n")
    );
    assert_eq!([printed(&sandbox, RUN), printed(&sandbox, "eval geo.origin")], ["8", "8"]);
    let before = sandbox.read("vendor/geo/geo/origin.eo");
    assert_eq!(printed(&sandbox, "check --fix"), "Checked 1 file: 0 errors, 0 warnings");
    assert!(printed(&sandbox, "test --coverage lcov.info").ends_with("1 passed, 0 failed, 0 skipped"));
    printed(&sandbox, "fmt");
    assert!(
        !sandbox.read("lcov.info").contains("vendor") && sandbox.read("vendor/geo/geo/origin.eo") == before
    );
    printed(&sandbox, "doc --out site");
    assert!(sandbox.path("site/objects/geo.origin.html").exists() && !sandbox.path("eo.lock").exists());
    assert_eq!(sandbox.run("test vendor/geo").status, 1);
}

#[test]
fn what_cannot_be_put_together_is_refused_with_both_sides() {
    let (one, other) = (origin("1"), origin("2"));
    type Files<'a> = &'a [(&'a str, &'a str)];
    let cases: [(&str, Files, &[&str]); 7] = [
        (
            "a = { path = \"a\" }\nb = { path = \"b\" }",
            &[("b/geo/origin.eo", &other)],
            &["`geo.origin`", "`a` in geo", "`b` in geo"],
        ),
        ("a = { path = \"a\" }", &[("geo/origin.eo", &other)], &["this project in geo", "`a` in geo"]),
        (
            "a = { path = \"a\" }",
            &[("a/eo.toml", &settings("top = { path = \"..\" }"))],
            &["`a → top` is a cycle", "this project"],
        ),
        ("a = { path = \"a\" }", &[("a/eo.toml", "dialect = \"0.62.1\"")], &["`a`", "0.62.1", "0.63.5"]),
        ("a = { path = \"nowhere\" }", &[], &["eo.toml:4:1", "`a` is not there", "nowhere"]),
        ("a = { git = \"--upload-pack=x\" }", &[], &["eo.toml:4:", "takes a URL"]),
        ("a = { git = \"a\", tga = \"v1\" }", &[], &["unknown key `tga`"]),
    ];
    for (dependencies, files, parts) in cases {
        let sandbox = project(dependencies);
        let usual = [("a/eo.toml", PIN), ("b/eo.toml", PIN), ("a/geo/origin.eo", &one)];
        usual.iter().chain(files).for_each(|(name, text)| sandbox.write(name, text));
        ["check", RUN].iter().for_each(|call| assert_refused(&sandbox, call, parts));
    }
}

#[test_needing("git")]
fn the_lock_holds_a_commit_until_it_is_updated() {
    let (library, sandbox) = (library(), Sandbox::new(&[("eo.toml", PIN), APP]));
    assert_refused(&sandbox, &format!("add geo --git {} --tag v9", url(&library)), &["v9", "was not added"]);
    assert_eq!(sandbox.read("eo.toml"), PIN);
    printed(&sandbox, &format!("add geo --git {}", url(&library)));
    let (lock, first) = (sandbox.read("eo.lock"), git(&library, "rev-parse HEAD"));
    assert!(lock.contains("format = 1\n") && lock.contains(&first), "{lock}");
    commit(&library, &[("geo/origin.eo", &origin("3"))]);

    let clone = Sandbox::new(&[("eo.toml", &sandbox.read("eo.toml")), ("eo.lock", &lock), APP]);
    assert_eq!([printed(&sandbox, RUN), printed(&clone, &format!("{RUN} --locked"))], ["2", "2"]);
    assert_refused(&sandbox, "update --locked", &["--locked"]);
    assert_refused(&sandbox, "update other", &["no dependency `other`"]);
    printed(&sandbox, "update geo");
    assert_eq!(printed(&sandbox, RUN), "3");

    for (line, value) in
        [("tag = \"v1\"", "1"), ("branch = \"main\"", "3"), (&format!("rev = \"{}\"", &first[..8]), "2")]
    {
        sandbox.write("eo.toml", settings(&format!("geo = {{ git = \"{}\", {line} }}", url(&library))));
        assert_refused(&sandbox, "check --locked", &["`geo`", "--locked"]);
        assert_eq!(printed(&sandbox, RUN), value);
    }
    drop(library);
    assert_eq!((printed(&clone, RUN), clone.read("eo.lock")), ("2".into(), lock.clone()));
    clone.write("eo.lock", lock.replace("format = 1", "format = 2"));
    assert_refused(&clone, RUN, &["eo.lock:1", "format 2"]);
}

#[test_needing("git")]
fn one_repository_comes_at_one_commit_and_names_only_what_it_holds() {
    let (library, middle) = (library(), Sandbox::new(&[]));
    let line = |name, repository, rest| format!("{name} = {{ git = \"{}\"{rest} }}\n", url(repository));
    commit(&middle, &[("eo.toml", &settings(&line("geo", &library, ", tag = \"v1\"")))]);
    assert_eq!(printed(&project(&line("middle", &middle, "")), RUN), "1");
    let both = project(&(line("geo", &library, "") + &line("middle", &middle, "")));
    assert_refused(&both, RUN, &["`middle → geo`", "but `geo`", "one commit"]);
    assert!(!both.path("eo.lock").exists());
    commit(&middle, &[("eo.toml", &settings(&format!("geo = {{ path = \"{}\" }}", url(&library))))]);
    assert_refused(&project(&line("middle", &middle, "")), RUN, &["leads out of the repository"]);
}

#[cfg(unix)]
struct Server(std::process::Child);

#[cfg(unix)]
impl Drop for Server {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[cfg(unix)]
#[test_needing("git")]
fn fetches_from_a_server_at_once_leave_one_whole_copy() {
    use std::net::{TcpListener, TcpStream};

    let (library, port) = (library(), TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port());
    // Started through `git`, it would outlive its parent.
    let mut daemon = Command::new(format!("{}/git-daemon", git(&library, "--exec-path")));
    daemon.args(["--export-all", "--reuseaddr", "--listen=127.0.0.1", &format!("--port={port}")]);
    let mut server =
        Server(daemon.arg(url(&library) + ".git").stderr(std::process::Stdio::null()).spawn().unwrap());
    while TcpStream::connect(("127.0.0.1", port)).is_err() {
        assert!(server.0.try_wait().unwrap().is_none(), "the server has ended");
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    let sandbox =
        project(&format!("geo = {{ git = \"git://127.0.0.1:{port}{}.git\", tag = \"v1\" }}", url(&library)));
    // What a fetch that was killed has left behind.
    sandbox.write(".cache/git/.fetch-cut/tree/geo/origin.eo", "(");
    for run in [0; 4].map(|_| sandbox.start(RUN)) {
        let output = run.wait_with_output().unwrap();
        assert_eq!(output.stdout, b"1\n", "{}", String::from_utf8_lossy(&output.stderr));
    }
    assert_eq!(std::fs::read_dir(sandbox.path(".cache/git")).unwrap().count(), 2);
}

#[test]
fn a_migration_leaves_a_dependency_and_says_so() {
    let old = "+package geo\n\n[] > origin\n  7.div 2 > @\n";
    let sandbox = Sandbox::new(&[
        ("eo.toml", "dialect = \"classic\"\n[dependencies]\ngeo = { path = \"geo\" }\n"),
        ("app.eo", "[] > app\n  Q.geo.origin.div 2 > @\n"),
        ("geo/eo.toml", "dialect = \"classic\"\n"),
        ("geo/geo/origin.eo", old),
    ]);
    let outcome = sandbox.run("migrate --to latest");
    assert!(outcome.status == 1 && outcome.stderr.contains("1 thing left"), "{}", outcome.stderr);
    assert_eq!(sandbox.read("geo/geo/origin.eo"), old);
    printed(&sandbox, "migrate geo --to latest");
    assert_eq!(printed(&sandbox, RUN), "1");
}

#[test]
fn the_example_library_passes_its_tests_and_serves_a_program() {
    let kit = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/kit").replace('\\', "/");
    let app = "[] > app\n  (kit.sorted (kit.csv (kit.text-file \"in.csv\").content) shorter).at 0 > @\n  a.length.lt b.length > [a b] > shorter\n";
    let sandbox = project(&format!("kit = {{ path = \"{kit}\" }}"));
    [("app.eo", app), ("in.csv", "a,b,c\nd,e\n")].iter().for_each(|(name, text)| sandbox.write(name, text));
    assert_eq!(printed(&sandbox, RUN), "* \"d\" \"e\"");
    for call in ["test", "check", "fmt --check"] {
        let mut eo = Command::new(env!("CARGO_BIN_EXE_eo"));
        assert!(eo.args(call.split(' ')).current_dir(&kit).output().unwrap().status.success(), "{call}");
    }
}
