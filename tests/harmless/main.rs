//! No rewrite changes what a program does, whatever its version and whatever else its project holds.

#[path = "../sandbox/mod.rs"]
mod sandbox;
mod shadowing;

use eo_analysis::{Database, File, ide};
use eo_eval::{Capture, Host, Limits, Runnable, Runner};
use eo_syntax::{Dialect, Edit, Fix, Parse, TextRange, TextSize, Tree, Version, readings};
use sandbox::Sandbox;
use shadowing::shadowing_project;

fn pinned(version: &str, files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new(files);
    sandbox.write("eo.toml", format!("dialect = \"{version}\"\n"));
    sandbox
}

#[test]
fn a_global_that_the_package_hides_keeps_its_root() {
    let main = "+package shop\n\n[] > main\n  Q.pi.times Q.e > @\n";
    let sandbox = pinned("current", &[("pi.eo", "+package shop\n\n3 > [] > pi\n"), ("main.eo", main)]);
    let formatted = "+package shop\n\nQ.pi.times > [] > main\n  e\n";
    assert_eq!(sandbox.pipe("fmt -", main).stdout, "+package shop\n\nQ.pi.times > [] > main\n  Q.e\n");
    assert_eq!(sandbox.pipe("fmt - --stdin-filename main.eo", main).stdout, formatted);
    sandbox.run("fmt");
    assert_eq!(sandbox.read("main.eo"), formatted);
    assert!(sandbox.run("export xmir main.eo").stdout.contains("Φ.pi.times"));
    sandbox.write("main.eo", main.replace("Q.pi", "pi"));
    assert!(sandbox.run("export xmir main.eo").stdout.contains("Φ.shop.pi.times"));
}

#[test]
fn an_identity_keeps_the_name_that_another_file_gives_as_a_label() {
    let sandbox =
        pinned("latest", &[("same.eo", "item > [item] > same\n"), ("main.eo", "same 1:item > [] > main\n")]);
    sandbox.run("fmt");
    assert_eq!(sandbox.read("same.eo"), "item > [item] > same\n");
    sandbox.write("main.eo", "same 1 > [] > main\n");
    sandbox.run("fmt");
    assert_eq!(sandbox.read("same.eo"), "I > same\n");
}

#[test]
fn a_file_that_nothing_pins_gets_only_what_all_its_versions_have() {
    let old_test = "+package app\n\n# Squares.\n[x] > square\n  x.times x > @\n\n  [] +> tests-it\n    eq. > @\n      square 3\n      9\n";
    let outer_name = "[] > main\n  5 > base\n  [x] > add\n    ^.base.plus x > @\n  add 2 > @\n";
    let commented = "# Belongs to the object.\n[] > main\n  1 > @\n";
    for text in [old_test, outer_name, commented] {
        let sandbox = Sandbox::new(&[("main.eo", text)]);
        assert_eq!((sandbox.run("fmt").status, sandbox.run("check --fix").status), (0, 0));
        assert_eq!(sandbox.read("main.eo"), text);
    }
    // 0.62 and 0.63 both accept this, and the `^.` that only one would drop stays.
    let either = "[n] > main\n  [] > inner\n    ^.n > @\n\n  true ++> works\n";
    let formatted = Sandbox::new(&[]).pipe("fmt -", either).stdout;
    assert_eq!(formatted, "[n] > main\n  ^.n > [] > inner\n\n  true ++> works\n");
}

#[test]
fn a_version_newer_than_any_known_gets_warnings_and_white_space_alone() {
    let sandbox = pinned(
        "0.70.0",
        &[
            ("a.eo", "[] > a\n    Q.novelty  2 > z\n    1 > b\n"),
            ("b.eo", "[] > b\n  1 ~> novelty\n"),
            ("c.eo", "[n] > c\n  n > [] > inner\n"),
        ],
    );
    assert_eq!(sandbox.run("fmt").status, 0);
    let checked = sandbox.run("check --fix --format json");
    assert_eq!(checked.status, 0, "{}", checked.stdout);
    assert_eq!(checked.stdout.matches("newer-version").count(), 1);
    assert_eq!(checked.stdout.matches("may be out of date").count(), 3, "{}", checked.stdout);
    assert_eq!(
        ["a.eo", "b.eo", "c.eo"].map(|name| sandbox.read(name)),
        ["[] > a\n  Q.novelty 2 > z\n  1 > b\n", "[] > b\n  1 ~> novelty\n", "[n] > c\n  n > [] > inner\n"]
    );
}

/// One version for each way in which names are found.
const VERSIONS: [Version; 8] = [
    Version::CLASSIC,
    Version(0, 32, 0),
    Version(0, 38, 0),
    Version(0, 45, 0),
    Version(0, 57, 3),
    Version(0, 61, 3),
    Version::CURRENT,
    Version::LATEST,
];

/// The value of each file's object, or that it has none.
fn values(db: &Database, files: &[File]) -> Vec<Option<String>> {
    let value = |program: Runnable| {
        let mut runner = Runner::new(&program, Host::sandbox(&Capture::default()), Limits::sandbox());
        runner.value(&program.main()?, &[]).ok()
    };
    Runnable::of_files(db, files).into_iter().map(|program| program.ok().and_then(value)).collect()
}

/// Every rewrite of the file that keeps to that file: its format, each safe fix, and each code action at some places.
fn rewrites(db: &Database, file: File, random: &mut fastrand::Rng) -> Vec<(String, String)> {
    let text = file.text(db);
    let applied = |mut edits: Vec<Edit>| {
        edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
        Fix { title: String::new(), edits }.apply(text)
    };
    let formatted = file.with_formatter(db, |formatter| formatter.format(file.tree(db)));
    let blind = eo_fmt::format(file.tree(db), file.dialect(db), &Default::default());
    let mut all =
        vec![("format".to_owned(), formatted.unwrap()), ("format alone".to_owned(), blind.unwrap())];
    let fixes =
        file.diagnostics(db).iter().filter(|found| found.fix_is_safe).filter_map(|found| found.fix.as_ref());
    all.extend(
        fixes.filter(|fix| file.admits(db, &fix.edits)).map(|fix| (fix.title.clone(), fix.apply(text))),
    );
    for _ in 0..4 {
        let cursor = TextRange::empty(TextSize::new(random.u32(..text.len() as u32)));
        let keeps_to_file = |change: &ide::Change| {
            change.moves.is_empty()
                && change.new_files.is_empty()
                && change.edits.iter().all(|it| it.0 == file)
        };
        for assist in ide::assists(db, file, cursor).into_iter().filter(|it| keeps_to_file(&it.change)) {
            all.extend(
                assist.change.edits.into_iter().map(|(_, edits)| (assist.title.clone(), applied(edits))),
            );
        }
    }
    all.sort();
    all.dedup();
    all.retain(|(_, rewritten)| rewritten != text);
    all
}

#[test]
fn generated_projects_have_the_same_values_after_each_rewrite() {
    let mut tried = std::collections::BTreeSet::new();
    for (seed, version) in (0..eo_testing::rounds(48) as u64).zip(VERSIONS.into_iter().cycle()) {
        let (sandbox, mut random) = (Sandbox::new(&[]), fastrand::Rng::with_seed(seed));
        shadowing_project(seed, version).iter().for_each(|(path, text)| sandbox.write(path, text));
        // The program runs as its version says, and every other project is rewritten with no pin.
        let is_pinned = (seed / VERSIONS.len() as u64).is_multiple_of(2);
        let [mut running, editing] = [Some(version), is_pinned.then_some(version)].map(|dialect| {
            let mut overrides = eo_analysis::Overrides::default();
            overrides.dialect = dialect;
            let mut db = Database::new(overrides);
            db.load(&[sandbox.path("")]);
            db
        });
        let files = running.files();
        let expected = values(&running, &files);
        assert!(expected.iter().all(Option::is_some), "seed {seed} in {version}: {expected:?}");
        for (&file, edited) in files.iter().zip(editing.files()) {
            let original = edited.text(&editing);
            for (title, text) in rewrites(&editing, edited, &mut random) {
                let story = format!("seed {seed} in {version}, `{title}`:\n{original}--\n{text}");
                running.set_text(file, &text);
                assert_eq!(values(&running, &files), expected, "{story}");
                let after = Tree::new(text);
                for reading in readings(edited.tree(&editing), edited.dialect(&editing)) {
                    assert!(
                        Parse::new(&after, Dialect::pinned(reading.dialect.version)).is_accepted(),
                        "{story}"
                    );
                }
                tried.insert(title.split(' ').next().unwrap().to_owned());
            }
            running.set_text(file, original);
        }
    }
    for kind in ["format", "Extract", "Inline", "Put", "Use", "Remove"] {
        assert!(tried.contains(kind), "{kind} is not among {tried:?}");
    }
}
