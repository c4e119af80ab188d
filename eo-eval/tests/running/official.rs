//! The official suites, from `EO_CORPUS` and `EO_CONFORMANCE`.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::Duration;

use eo_eval::{Capture, Host, Limits, Runnable, Runner, Verdict};
use eo_syntax::Version;

use super::database;

const LIBRARY: &str = "eo-0.62.1/eo-runtime/src/main/eo";

/// Runs the `count` tests under `folder`: those that fail are the suite's exceptions.
fn passes(suite: &str, folder: &Path, version: Version, count: usize) {
    let mut db = database(version);
    let files = db.load(&[folder]).files;
    let programs: Vec<Runnable> = Runnable::of_files(&db, &files).into_iter().map(Result::unwrap).collect();
    let tests: Vec<_> =
        programs.iter().flat_map(|it| it.tests().into_iter().map(move |test| (it, test))).collect();
    let (mut failed, limits) =
        (BTreeSet::new(), Limits { time: Some(Duration::from_secs(120)), ..Limits::default() });
    eo_eval::run_tests(&tests, &limits, |index, result| {
        if let Verdict::Failed(failure) = result.verdict {
            eprintln!("{}: {}", tests[index].1.name, failure.message);
            failed.insert(tests[index].1.name.as_str());
        }
    });
    let listed = include_str!("../exceptions.txt")
        .lines()
        .filter_map(|line| line.strip_prefix(suite)?.strip_prefix(' '));
    assert_eq!(failed, listed.filter_map(|rest| rest.split_whitespace().next()).collect());
    assert_eq!(tests.len(), count);
}

#[eo_testing::test_needing("$EO_CORPUS/eo-0.62.1/eo-runtime/src/main/eo")]
fn the_current_library_runs_as_a_users_source() {
    passes("library", &eo_testing::corpus(LIBRARY).unwrap(), Version::CURRENT, 1456);
}

#[eo_testing::test_needing("$EO_CORPUS/eo-0.62.1/eo-runtime/src/main/eo")]
fn its_tests_pass_on_the_built_in_library() {
    let folder = eo_testing::corpus(LIBRARY).unwrap();
    let (mut db, lifted) = (database(Version::CURRENT), tempfile::tempdir().unwrap());
    for (index, file) in db.load(&[folder]).files.into_iter().enumerate() {
        let (text, module, lines) = (file.text(&db), file.module(&db), file.lines(&db));
        let metas = text.lines().filter(|line| line.starts_with("+alias") || line.starts_with("+package"));
        let mut source: String = metas.map(|meta| format!("{meta}\n")).collect();
        source += &format!("{}[] > lifted-{index}\n", if source.is_empty() { "" } else { "\n" });
        for (id, _) in module.attrs.iter().filter(|(_, attr)| attr.is_test()) {
            let range = file.source_map(&db).attrs[id].range;
            source +=
                &format!("\n{}\n", text[range.cover(lines.line_range(lines.line(range.start())))].trim_end());
        }
        std::fs::write(lifted.path().join(format!("lifted-{index}.eo")), source).unwrap();
    }
    passes("lifted", lifted.path(), Version::CURRENT, 1456);
}

#[eo_testing::test_needing("$EO_CORPUS/home/0.28.14/tests")]
fn the_classic_tests_pass_on_the_built_in_library() {
    passes("classic", &eo_testing::corpus("home/0.28.14/tests").unwrap(), Version::CLASSIC, 627);
}

#[eo_testing::test_needing("$EO_CORPUS/eo-0.23.19", "$EO_CORPUS/eo-0.35.0")]
fn the_tests_of_other_classic_releases_pass() {
    for (release, count) in
        [("0.23.19", 404), ("0.27.2", 329), ("0.29.6", 537), ("0.32.0", 433), ("0.35.0", 416)]
    {
        // Apart from the runtime's own sources, so that the built-in library is the one that runs.
        let (tests, copy) = (format!("eo-{release}/eo-runtime/src/test/eo"), tempfile::tempdir().unwrap());
        let tests = eo_testing::corpus(&tests).unwrap();
        for file in eo_testing::eo_files(&tests) {
            let target = copy.path().join(file.strip_prefix(&tests).unwrap());
            std::fs::create_dir_all(target.parent().unwrap()).unwrap();
            std::fs::copy(file, target).unwrap();
        }
        passes(release, copy.path(), release.parse().unwrap(), count);
    }
}

#[eo_testing::test_needing("$EO_CONFORMANCE/current/run", "$EO_CONFORMANCE/classic/run")]
fn the_run_packs_print_what_they_should() {
    for (folder, version) in [("current/run", Version::CURRENT), ("classic/run", Version::CLASSIC)] {
        for pack in eo_testing::packs(folder).unwrap() {
            let texts = |field: &str| {
                let items = pack.fields[field].as_sequence().unwrap().iter();
                items.map(|item| item.as_str().unwrap().to_owned()).collect::<Vec<_>>()
            };
            let (mut db, args, output) = (database(version), texts("args"), Capture::default());
            let file = db.open_untitled(&pack.name, pack.text("eo"));
            let program = Runnable::new(&db, file).unwrap();
            let mut runner = Runner::new(&program, Host::sandbox(&output), Limits::default());
            let value = runner.value(&program.object(&args[0]).unwrap(), &args[1..]).unwrap();
            let as_text =
                value.split('-').filter_map(|byte| u8::from_str_radix(byte, 16).ok()).map(char::from);
            let printed = output.take() + &as_text.collect::<String>();
            // The official build also logs the paths of its own files.
            for pattern in texts("out").iter().filter(|pattern| !pattern.contains("eoc/")) {
                assert!(
                    eo_java::regex::Regex::new(pattern).unwrap().is_match(&printed) == Ok(true),
                    "{}: {printed}",
                    pack.name
                );
            }
        }
    }
}
