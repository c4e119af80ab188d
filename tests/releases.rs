//! Programs that print, read input and fail, in three releases of EO. Beside each lies what the official
//! toolchain prints for it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use eo_testing::{Official, eo_files};

const RELEASES: [&str; 3] = ["0.32.0", "0.45.0", "0.57.2"];
const ARGUMENT: &str = "Ann";
const INPUT: &str = "first line\nsecond\nthird\n";
/// The programs that end in a failure.
const FAILING: [&str; 2] = ["absent", "fails"];

fn folder(release: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/releases").join(release)
}

/// Runs each program of a release by its name and arguments, and lists those that end otherwise than they should.
fn differences(release: &str, run: impl Fn(&str, &[&str]) -> Output) -> Vec<String> {
    let files = eo_files(&folder(release));
    assert!(!files.is_empty());
    let difference = |file: &PathBuf| {
        let name = file.file_stem().unwrap().to_str().unwrap();
        let takes_arguments = fs::read_to_string(file).unwrap().contains("[args");
        let output = run(name, if takes_arguments { &[ARGUMENT] } else { &[] });
        // The library joins lines with the system's own separator.
        let printed =
            String::from_utf8_lossy(&output.stdout).replace(if cfg!(windows) { "\r\n" } else { "\n" }, "\n");
        let found = (printed, output.status.success());
        let expected = (fs::read_to_string(file.with_extension("out")).unwrap(), !FAILING.contains(&name));
        let errors = String::from_utf8_lossy(&output.stderr);
        (found != expected).then(|| format!("{name} at {release}: {found:?}, not {expected:?}\n{errors}"))
    };
    files.iter().filter_map(difference).collect()
}

#[test]
fn we_print_what_the_official_toolchain_does() {
    let scratch = tempfile::tempdir().unwrap();
    let input = scratch.path().join("input");
    fs::write(&input, INPUT).unwrap();
    let ours = |release| {
        differences(release, |name, arguments| {
            let mut eo = Command::new(env!("CARGO_BIN_EXE_eo"));
            eo.args(["run", name, "--"]).args(arguments).current_dir(folder(release));
            eo.stdin(fs::File::open(&input).unwrap()).output().unwrap()
        })
    };
    let differences = RELEASES.map(ours).concat();
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

#[test]
#[ignore = "it needs Maven, a JDK, EO_CORPUS and minutes"]
fn the_official_toolchain_prints_what_is_recorded() {
    let theirs = |release| {
        let scratch = tempfile::tempdir().unwrap();
        let official = Official::new(release, scratch.path()).unwrap();
        let library =
            eo_testing::corpus(&format!("eo-{release}/eo-runtime/src/main/eo")).expect("EO_CORPUS has it");
        official.build(&[&folder(release), &library]).unwrap();
        differences(release, |name, arguments| official.run(name, arguments, INPUT.as_bytes()).unwrap())
    };
    let differences = RELEASES.map(theirs).concat();
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}
