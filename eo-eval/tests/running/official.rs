//! The official suites, from `EO_CORPUS` and `EO_CONFORMANCE`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::time::Duration;

use eo_eval::{Capture, Host, Limits, Runnable, Runner, Verdict};
use eo_syntax::{Feature, Version};

use super::database;

/// Runs the tests under `folder`. Gives how many there are, and the name and the message of each that fails.
fn failures(folder: &Path, version: Version) -> (usize, Vec<(String, String)>) {
    let mut db = database(version);
    let files = db.load(&[folder]).files;
    let (mut programs, mut failed) = (Vec::new(), Vec::new());
    for (&file, program) in files.iter().zip(Runnable::of_files(&db, &files)) {
        let refusal = || format!("{}: {}", file.path(&db).display(), file.blocking_errors(&db)[0].message);
        match program {
            Ok(program) => programs.push(program),
            Err(_) => failed.extend(Runnable::tests_of(&db, file).into_iter().map(|it| (it.name, refusal()))),
        }
    }
    let tests: Vec<_> =
        programs.iter().flat_map(|it| it.tests().into_iter().map(move |test| (it, test))).collect();
    let count = tests.len() + failed.len();
    let limits = Limits { time: Some(Duration::from_secs(120)), ..Limits::default() };
    eo_eval::run_tests(&tests, &limits, |index, result| {
        if let Verdict::Failed(failure) = result.verdict {
            failed.push((tests[index].1.name.clone(), failure.message));
        }
    });
    (count, failed)
}

/// Runs the `count` tests under `folder`: those that fail are the suite's exceptions.
fn passes(suite: &str, folder: &Path, version: Version, count: usize) {
    let (found, failed) = failures(folder, version);
    let lines = include_str!("../exceptions.txt").lines();
    let listed = lines.filter_map(|line| line.strip_prefix(suite)?.strip_prefix(' ')?.split_once(' '));
    let listed: BTreeMap<&str, &str> = listed.collect();
    let failed: BTreeMap<String, String> = failed.into_iter().collect();
    let new: Vec<_> = failed.iter().filter(|(name, _)| !listed.contains_key(name.as_str())).collect();
    let mended: Vec<_> = listed
        .iter()
        .filter(|(name, reason)| !failed.contains_key(**name) && !reason.starts_with("At times"))
        .collect();
    assert!(
        new.is_empty() && mended.is_empty(),
        "in {suite}, these fail: {new:#?}\nand these pass: {mended:#?}"
    );
    assert_eq!(found, count, "{suite}");
}

/// A folder with the tests of the runtime at `sources` and none of its objects, so that the built-in
/// library is the one that runs.
fn lifted(sources: &Path, version: Version) -> tempfile::TempDir {
    let (mut db, lifted) = (database(version), tempfile::tempdir().unwrap());
    let suites = Some(sources.join("test/eo")).filter(|folder| folder.is_dir());
    for (index, file) in suites.iter().flat_map(|folder| eo_testing::eo_files(folder)).enumerate() {
        let folder = lifted.path().join(index.to_string());
        std::fs::create_dir(&folder).unwrap();
        std::fs::copy(&file, folder.join(file.file_name().unwrap())).unwrap();
    }
    for (index, file) in db.load(&[sources.join("main/eo")]).files.into_iter().enumerate() {
        let (text, module, lines) = (file.text(&db), file.module(&db), file.lines(&db));
        if !module.attrs.values().any(|attr| attr.is_test()) {
            continue;
        }
        let metas = text.lines().filter(|line| line.starts_with("+alias") || line.starts_with("+package"));
        let mut metas: BTreeSet<String> = metas.map(|meta| format!("{meta}\n")).collect();
        // The tests name their own object, which they no longer stand in.
        let own = module.package().map(|it| format!("{it}.{}", module.attrs[module.objects()[0]].name));
        let is_built_in =
            |own: &String| db.library_objects(version).any(|it| it.path.as_deref() == Some(own));
        if let Some(own) = own.filter(is_built_in).filter(|_| !version.has(Feature::PackageMethods)) {
            metas.insert(format!("+alias {own}\n"));
        }
        let mut source = String::from_iter(metas);
        source += &format!("{}[] > lifted-{index}\n", if source.is_empty() { "" } else { "\n" });
        for (id, _) in module.attrs.iter().filter(|(_, attr)| attr.is_test()) {
            let range = file.source_map(&db).attrs[id].range;
            source +=
                &format!("\n{}\n", text[range.cover(lines.line_range(lines.line(range.start())))].trim_end());
        }
        std::fs::write(lifted.path().join(format!("lifted-{index}.eo")), source).unwrap();
    }
    lifted
}

/// For each release, a test that its own suite passes on the built-in library; and with `in_place`,
/// one that it passes on the official library, which then runs as a user's source.
macro_rules! releases {
    ($($module:ident: $tag:literal, $version:literal, $count:literal $(, $in_place:ident)?;)*) => {$(
        mod $module {
            fn sources() -> std::path::PathBuf {
                eo_testing::corpus(concat!("eo-", $tag, "/eo-runtime/src")).unwrap()
            }

            #[eo_testing::test_needing("$EO_CORPUS/eo-" $tag)]
            fn lifted() {
                let version = $version.parse().unwrap();
                super::passes($version, super::lifted(&sources(), version).path(), version, $count);
            }
            $(
                #[eo_testing::test_needing("$EO_CORPUS/eo-" $tag)]
                fn $in_place() {
                    super::passes(concat!($version, "-in-place"), &sources(), $version.parse().unwrap(), $count);
                }
            )?
        }
    )*};
}

releases! {
    v23: "0.23.19", "0.23.19", 404;
    v27: "0.27.2", "0.27.2", 329;
    v29: "0.29.6", "0.29.6", 537;
    v32: "0.32.0", "0.32.0", 433;
    v35: "0.35.0", "0.35.0", 416;
    v38: "0.38.0", "0.38.0", 475, in_place;
    v45: "0.45.0", "0.45.0", 926, in_place;
    v50: "0.50.2", "0.50.2", 917, in_place;
    v57: "0.57.3", "0.57.3", 916, in_place;
    v59: "0.59.9", "0.59.9", 977, in_place;
    v61: "0.61.3", "0.61.3", 1001, in_place;
    v62: "0.62.1", "0.62.1", 1456, in_place;
    v63: "93e80c95c0", "0.63.0", 1803, in_place;
}

/// The suite of a release in a project that has pulled its library, which then gets the machine's faster forms.
fn passes_pulled(tag: &str, count: usize) {
    let (version, objects) =
        (tag.parse().unwrap(), eo_testing::corpus(&format!("home/{tag}/objects")).unwrap());
    let project = lifted(&eo_testing::corpus(&format!("eo-{tag}/eo-runtime/src")).unwrap(), version);
    pull(&objects, project.path());
    passes(&format!("{tag}-in-place"), project.path(), version, count);
}

fn pull(objects: &Path, project: &Path) {
    std::fs::write(project.join("eo.toml"), "").unwrap();
    for file in eo_testing::eo_files(objects) {
        let copy = project.join(".eoc/2-pull").join(file.strip_prefix(objects).unwrap());
        std::fs::create_dir_all(copy.parent().unwrap()).unwrap();
        std::fs::copy(file, copy).unwrap();
    }
}

#[eo_testing::test_needing("$EO_CORPUS/eo-0.45.0", "$EO_CORPUS/home/0.45.0/tests")]
fn an_older_suite_passes_on_its_pulled_library() {
    passes_pulled("0.45.0", 926);
}

#[eo_testing::test_needing("$EO_CORPUS/eo-0.57.3", "$EO_CORPUS/home/0.57.3/objects")]
fn a_middle_suite_passes_on_its_pulled_library() {
    passes_pulled("0.57.3", 916);
}

#[eo_testing::test_needing("$EO_CORPUS/eo-0.62.1", "$EO_CORPUS/home/0.62.1/objects")]
fn the_current_suite_passes_on_its_pulled_library() {
    passes_pulled("0.62.1", 1456);
}

/// Without the faster forms, each step of the loop would be kept.
#[eo_testing::test_needing("$EO_CORPUS/home/0.45.0/objects")]
fn a_pulled_library_is_fast_until_it_is_changed() {
    let project = tempfile::tempdir().unwrap();
    pull(&eo_testing::corpus("home/0.45.0/objects").unwrap(), project.path());
    let value = |steps: usize| {
        let (mut db, path) = (database("0.45.0".parse().unwrap()), project.path().join("app.eo"));
        let sum = "  [n made] > sum\n    (n.gt 0).if (sum (n.plus -1) (made.plus n.neg)) made > @\n";
        std::fs::write(&path, format!("[] > app\n  sum {steps} 0 > @\n{sum}")).unwrap();
        let file = db.load(&[&path]).files[0];
        let (program, limits) =
            (Runnable::new(&db, file).unwrap(), Limits { memory: 4 << 20, ..Limits::default() });
        Runner::new(&program, Host::sandbox(&Capture::default()), limits)
            .value(&program.main().unwrap(), &[])
            .unwrap()
    };
    assert_eq!(value(100_000), "-5000050000");
    let number = project.path().join(".eoc/2-pull/org/eolang/number.eo");
    std::fs::write(&number, std::fs::read_to_string(&number).unwrap().replace("times -1", "times -2"))
        .unwrap();
    assert_eq!(value(3), "-12");
}

/// The tests that run foreign code are left out of the count.
#[test]
#[ignore = "it needs eo-<tag> in EO_CORPUS for each release to try, and minutes"]
fn every_release_passes_nearly_all_of_its_tests() {
    let folders = std::fs::read_dir(eo_testing::corpus("").unwrap()).unwrap().map(|it| it.unwrap().path());
    let version = |folder: &Path| folder.file_name()?.to_str()?.strip_prefix("eo-")?.parse::<Version>().ok();
    let releases: BTreeMap<_, _> = folders.filter_map(|folder| Some((version(&folder)?, folder))).collect();
    let mut poor = Vec::new();
    for (version, folder) in releases {
        let (count, mut failed) = failures(lifted(&folder.join("eo-runtime/src"), version).path(), version);
        let foreign = failed.extract_if(.., |(_, message)| message.contains("another language")).count();
        println!("{version}: {} of {count} pass, {foreign} run foreign code", count - foreign - failed.len());
        failed.iter().for_each(|(name, message)| println!("  {name}: {}", message.replace('\n', " ")));
        poor.extend((count == 0 || failed.len() * 50 > count - foreign).then_some(version.to_string()));
    }
    assert!(poor.is_empty(), "under 98%: {poor:?}");
}

#[eo_testing::test_needing("$EO_CORPUS/home/0.28.14/tests")]
fn the_classic_tests_pass_on_the_built_in_library() {
    passes("classic", &eo_testing::corpus("home/0.28.14/tests").unwrap(), Version::CLASSIC, 627);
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
