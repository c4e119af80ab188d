//! Generated programs print what they do on the official runtime.
//!
//! What the first of them print there is recorded in `official/`, so that comparing needs no JVM. A line
//! has the fingerprint of a program's text and its output, which ends in `?` where the program fails.

use std::path::{Path, PathBuf};

use eo_syntax::Version;
use eo_testing::Official;

use super::projects::Writer;
use super::{PLAIN, outcome, project};

const RELEASES: [&str; 3] = ["0.32.0", "0.45.0", "0.57.2"];
/// The fingerprints of the programs that are known to differ, as `docs/running.md` tells.
const DIFFERENT: [(&str, &str); 2] = [
    ("0.45.0", "5dcedb51 ecae3670 0aea7a54 0df6cfac abfa8d09"),
    ("0.57.2", "ecae3670 0aea7a54 0df6cfac 55dcf835"),
];
const RECORDED: u64 = 30;

fn record(release: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/generated/official/{release}.txt"))
}

fn line(text: &str, output: &str) -> String {
    let fingerprint = text.bytes().fold(0_u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
    format!("{fingerprint:08x} {output}")
}

/// Asserts that each program, with its text, has the line that the official runtime has for it.
fn assert_agrees(release: &str, folder: &Path, count: u64, official: impl FnOnce(&[String]) -> Vec<String>) {
    let (db, programs) = project(release.parse().unwrap(), count, folder);
    let official = official(&programs.iter().map(|it| it.1.clone()).collect::<Vec<_>>());
    assert_eq!(official.len(), programs.len());
    let differences = programs.iter().zip(official).filter_map(|((file, text), theirs)| {
        let (data, output) = outcome(&eo_eval::Runnable::new(&db, *file).unwrap(), PLAIN, &mut 0);
        let ours = line(text, &(output + if data.is_ok() { "" } else { "?" }));
        let is_known = DIFFERENT.iter().any(|it| it.0 == release && it.1.contains(&ours[..8]));
        ((ours != theirs) != is_known)
            .then(|| format!("{text}ours:     {ours} {data:?}\nofficial: {theirs}\n"))
    });
    let differences: Vec<String> = differences.collect();
    assert!(differences.is_empty(), "{} differ in {release}:\n{}", differences.len(), differences.join("\n"));
}

#[test]
fn programs_print_what_is_recorded_of_the_official_runtime() {
    for release in RELEASES {
        let recorded = |_: &[String]| {
            std::fs::read_to_string(record(release)).unwrap().lines().map(String::from).collect()
        };
        assert_agrees(release, tempfile::tempdir().unwrap().path(), RECORDED, recorded);
    }
}

/// One run of the JVM takes all the programs, each in a `try` and followed by the end of a line.
fn run_officially(release: &str, folder: &Path, texts: &[String]) -> Vec<String> {
    let (version, scratch): (Version, _) = (release.parse().unwrap(), tempfile::tempdir().unwrap());
    // The steps have names, since the Java class of a formation in a long tuple gets too long a name.
    let step = |seed| {
        format!(
            "  try > step{seed}\n    []\n      Q.p{seed}.main > done!\n      done > @\n    [e]\n      stdout \"?\" > done!\n      done > @\n    []\n      1 > @\n"
        )
    };
    let steps: String = (0..texts.len()).map(step).collect();
    let order: String = (0..texts.len()).map(|seed| format!(" step{seed} (stdout \"\\n\")")).collect();
    let order = if version < Version(0, 34, 0) { order } else { format!(" (*{order})") };
    Writer::new(version).write(folder, "kit", "all", &format!("[] > all\n  seq{order} > @\n{steps}"));
    let library =
        eo_testing::corpus(&format!("home/{release}/objects")).filter(|_| version >= Version(0, 51, 0));
    let official = Official::new(release, scratch.path()).unwrap();
    let refusals = official.refusals(folder).unwrap();
    assert!(refusals.is_empty(), "{refusals:#?}");
    official.build(&Vec::from_iter([Some(folder), library.as_deref()].into_iter().flatten())).unwrap();
    let output = official.run("kit.all", &[], b"").unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    texts
        .iter()
        .zip(String::from_utf8_lossy(&output.stdout).lines())
        .map(|(text, output)| line(text, output))
        .collect()
}

/// It records what they print anew. `EO_RELEASE` names one release to run.
#[test]
#[ignore = "it needs Maven, a JDK, EO_CORPUS and minutes"]
fn programs_print_what_the_official_runtime_does() {
    for release in
        RELEASES.into_iter().filter(|it| std::env::var("EO_RELEASE").ok().is_none_or(|only| only == *it))
    {
        let folder = tempfile::tempdir().unwrap();
        assert_agrees(release, folder.path(), eo_testing::rounds(RECORDED), |texts| {
            let lines = run_officially(release, folder.path(), texts);
            std::fs::write(record(release), lines[..RECORDED as usize].join("\n") + "\n").unwrap();
            lines
        });
    }
}
