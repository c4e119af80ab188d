//! `eo migrate`, run by the binary.

mod sandbox;

use std::fs;
use std::path::Path;

use eo_testing::{Official, corpus, eo_files};
use sandbox::Sandbox;

const APP: &str = "+rt jvm org.eolang:eo-runtime:0.28.14\n\n[args...] > app\n  memory 7 > n\n  QQ.io.stdout (QQ.txt.sprintf \"%d\" (n.div 2)) > @\n";

fn project(build: &[(&str, &str)]) -> Sandbox {
    Sandbox::new(&[build, &[("app.eo", APP)]].concat())
}

/// A project with the sources under `folder`, which are of `version`.
fn copy_of(folder: &Path, version: &str) -> Sandbox {
    let sandbox = Sandbox::new(&[("eo.toml", &format!("dialect = \"{version}\"\n"))]);
    for file in eo_files(folder) {
        sandbox.write(file.strip_prefix(folder).unwrap().to_str().unwrap(), fs::read(&file).unwrap());
    }
    sandbox
}

fn sources(sandbox: &Sandbox) -> Vec<(std::path::PathBuf, String)> {
    let files = eo_files(&sandbox.path("")).into_iter().chain([sandbox.path("eo.toml")]);
    files
        .map(|file| (file.strip_prefix(sandbox.path("")).unwrap().into(), fs::read_to_string(&file).unwrap()))
        .collect()
}

fn examples() -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/classic")
}

#[test]
fn the_classic_examples_write_the_same_and_a_second_run_changes_nothing() {
    let sandbox = copy_of(&examples(), "classic");
    let outcome = sandbox.run("migrate --to latest");
    // It reads a number, and its sums can pass 2^53.
    let is_to_do = |line: &&str| line.contains(".eo:") && !line.contains(": note: ");
    let listed: Vec<&str> = outcome.stderr.lines().filter(is_to_do).collect();
    assert!(listed.len() == 2 && listed.iter().all(|it| it.contains("fibonacci.eo:")), "{}", outcome.stderr);
    for file in eo_files(&examples()) {
        let output = sandbox.run(&format!("run {}", file.strip_prefix(examples()).unwrap().display()));
        assert_eq!(
            output.stdout,
            fs::read_to_string(file.with_extension("out")).unwrap(),
            "{}",
            output.stderr
        );
    }
    let migrated = sources(&sandbox);
    for again in ["migrate --to latest", "migrate --dialect classic --to latest", "fmt --check", "check"] {
        assert_eq!(sandbox.run(again).status, 0, "{again}");
    }
    assert_eq!(sources(&sandbox), migrated);
}

#[test]
fn check_and_diff_write_nothing() {
    let sandbox = project(&[]);
    let before = sources(&sandbox);
    let (check, diff) =
        (sandbox.run("migrate --to 0.63.0 --check"), sandbox.run("migrate --to 0.63.0 --diff"));
    assert_eq!((check.status, diff.status, sources(&sandbox)), (1, 1, before));
    assert!(check.stdout.starts_with("app.eo\n") && check.stdout.ends_with("eo.toml\n"), "{}", check.stdout);
    assert!(
        diff.stdout.contains("-  memory 7 > n\n") && diff.stdout.contains("--- /dev/null"),
        "{}",
        diff.stdout
    );
}

#[test]
fn every_pin_moves_and_no_other_version_does() {
    let pom = "<project><version>0.28.14</version><properties><v>OLD</v></properties><build><plugins><plugin>\
        <groupId>org.eolang</groupId><artifactId>eo-maven-plugin</artifactId><version>${v}</version></plugin>\
        <plugin><artifactId>other</artifactId><version>0.28.14</version></plugin></plugins></build></project>";
    let make = "EO := OLD\nTOOL = 0.28.14\nall:\n\teoc --pin $(TOOL) --parser=$(EO) --home-tag OLD test\n";
    let builds = [
        ("pom.xml", pom),
        ("Makefile", make),
        ("eo-version.txt", "OLD\n"),
        ("eo.toml", "dialect = 'OLD' # ours\n"),
    ];
    for (name, text) in builds {
        let sandbox = project(&[(name, &text.replace("OLD", "0.28.14"))]);
        assert_eq!(sandbox.run("migrate --to 0.63.0").status, 0);
        assert_eq!(sandbox.read(name), text.replace("OLD", "0.63.0"));
        assert!(sandbox.read("app.eo").contains("eo-runtime:0.63.0\n"));
        assert!(name == "eo.toml" || sandbox.read("eo.toml").is_empty());
        assert_eq!(sandbox.run("run app.eo").stdout, "3");
    }
}

#[test]
fn a_wrong_call_changes_nothing() {
    let sandbox = project(&[("eo.toml", "dialect = \"classic\"\n"), ("compat/cell.eo", "[] > mine\n")]);
    let before = sources(&sandbox);
    for (to, reason) in
        [("0.23.0", "only forwards"), ("0.70.0", "not known"), ("latest", "cell.eo, which exists")]
    {
        let outcome = sandbox.run(&format!("migrate --to {to}"));
        assert!(outcome.status == 2 && outcome.stderr.contains(reason), "{}", outcome.stderr);
    }
    assert_eq!(sources(&sandbox), before);
}

/// Migrates the sources under a folder of the corpus, and gives how many of their tests pass and fail then.
fn tests_after(folder: &str, from: &str, to: &str) -> (usize, usize) {
    let sandbox = copy_of(&corpus(folder).unwrap(), from);
    let (migration, tests) = (sandbox.run(&format!("migrate --to {to}")), sandbox.run("test"));
    let mut counts = tests.stdout.lines().last().unwrap().split(' ').filter_map(|word| word.parse().ok());
    let (passed, failed) = (counts.next().unwrap(), counts.next().unwrap());
    // Only 0.63 can do all that `go.to` did.
    assert!(migration.status == i32::from(failed > 0) || to != "latest", "{}", migration.stderr);
    (passed, failed)
}

#[eo_testing::test_needing("$EO_CORPUS/projects/game-of-life", "$EO_CORPUS/projects/eo3-programs")]
fn the_maintained_projects_keep_every_test() {
    for to in ["0.62.1", "latest"] {
        assert_eq!(tests_after("projects/game-of-life", "0.61.3", to), (10, 0));
        assert_eq!(tests_after("projects/eo3-programs", "0.61.3", to), (46, 0));
    }
}

#[eo_testing::test_needing("$EO_CORPUS/projects/eo-collections", "$EO_CORPUS/projects/eo-hamcrest")]
fn the_stranded_libraries_keep_nine_tests_in_ten() {
    for (project, least) in [("projects/eo-collections", 180), ("projects/eo-hamcrest", 106)] {
        let (passed, failed) = tests_after(project, "0.32.0", "latest");
        assert!(passed >= least, "{project}: {passed} pass, {failed} fail");
    }
}

#[test]
#[ignore = "it needs Maven, a JDK, EO_CORPUS and minutes"]
fn the_official_toolchain_builds_the_migrated_examples_and_they_write_the_same() {
    for release in ["0.45.0", "0.57.2"] {
        let (sandbox, scratch) = (copy_of(&examples(), "classic"), tempfile::tempdir().unwrap());
        let said = sandbox.run(&format!("migrate --to {release}")).stderr;
        assert!(said.contains("18 programs before and after: 0 changed\n"), "{said}");
        let official = Official::new(release, scratch.path()).unwrap();
        let library = corpus(&format!("eo-{release}/eo-runtime/src/main/eo")).expect("EO_CORPUS has it");
        official.build(&[&sandbox.path(""), &library]).unwrap();
        let differs = |file: &std::path::PathBuf| {
            let name =
                file.strip_prefix(examples()).unwrap().with_extension("").to_str().unwrap().replace('/', ".");
            let output = official.run(&name, &["9"], b"").unwrap();
            let written = String::from_utf8_lossy(&output.stdout);
            let errors = String::from_utf8_lossy(&output.stderr);
            (written != fs::read_to_string(file.with_extension("out")).unwrap())
                .then(|| format!("{name} at {release}: {written:?}\n{errors}"))
        };
        let differences: Vec<String> = eo_files(&examples()).iter().filter_map(differs).collect();
        assert!(differences.is_empty(), "{}", differences.join("\n"));
    }
}
