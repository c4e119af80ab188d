//! Navigation, renames and refactorings on whole projects, whose tests must go on passing.

use std::path::{Path, PathBuf};

use eo_analysis::ide::{self, AssistKind, Change, FileRange};
use eo_analysis::{Database, File, Overrides};
use eo_eval::{Limits, Runnable, Verdict, run_tests};
use eo_syntax::{Expr, TextRange, Version};

const TEST_RUNS: usize = 10;

/// A copy of a folder of sources.
struct Project {
    db: Database,
    _folder: tempfile::TempDir,
}

impl Project {
    fn new(original: &Path, dialect: Version) -> Project {
        let folder = tempfile::tempdir().unwrap();
        for path in eo_testing::eo_files(original) {
            write(
                &folder.path().join(path.strip_prefix(original).unwrap()),
                &std::fs::read_to_string(&path).unwrap(),
            );
        }
        let mut overrides = Overrides::default();
        overrides.dialect = Some(dialect);
        let mut db = Database::new(overrides);
        db.load(&[folder.path()]);
        Project { db, _folder: folder }
    }

    fn ours() -> Project {
        Project::new(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/classic_library"), Version::CLASSIC)
    }

    fn official() -> Project {
        Project::new(
            &eo_testing::corpus("eo-0.62.1/eo-runtime/src/main/eo").expect("EO_CORPUS"),
            Version::CURRENT,
        )
    }

    fn official_classic() -> Project {
        Project::new(&eo_testing::corpus("home/0.28.14/tests").expect("EO_CORPUS"), Version::CLASSIC)
    }

    /// Each name that is used, and whether it follows a dot.
    fn uses(&self) -> Vec<(FileRange, bool)> {
        let of_file = |file: File| {
            file.module(&self.db).exprs.iter().filter_map(move |(id, expr)| match expr {
                Expr::Name(name) | Expr::Dispatch { name, .. } if name.starts_with(char::is_alphabetic) => {
                    let range = file.source_map(&self.db).exprs[id].token;
                    Some((FileRange { file, range }, matches!(expr, Expr::Dispatch { .. })))
                }
                _ => None,
            })
        };
        self.db.files().into_iter().flat_map(of_file).collect()
    }

    fn apply(&mut self, change: &Change) {
        let mut touched: Vec<PathBuf> = Vec::new();
        for (file, edits) in &change.edits {
            let (mut text, mut edits) = (file.text(&self.db).to_owned(), edits.clone());
            edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
            edits
                .iter()
                .rev()
                .for_each(|edit| text.replace_range(std::ops::Range::<usize>::from(edit.range), &edit.text));
            let old = file.path(&self.db).to_owned();
            let new = change
                .moves
                .iter()
                .find(|(moved, _)| moved == file)
                .map_or(old.clone(), |(_, path)| path.clone());
            std::fs::remove_file(&old).unwrap();
            write(&new, &text);
            touched.extend([old, new]);
        }
        self.db.changed_on_disk(&touched);
    }

    fn passing_tests(&self) -> usize {
        let programs: Vec<Runnable> =
            Runnable::of_files(&self.db, &self.db.files()).into_iter().flatten().collect();
        let tests: Vec<_> =
            programs.iter().flat_map(|it| it.tests().into_iter().map(move |test| (it, test))).collect();
        let mut passed = 0;
        run_tests(&tests, &Limits::sandbox(), |_, result| {
            passed += usize::from(matches!(result.verdict, Verdict::Passed))
        });
        passed
    }

    /// Makes `count` changes, one on top of another, at seeded places. `change` gives none where it is refused.
    fn keeps_passing(
        mut self,
        count: usize,
        mut change: impl FnMut(&Database, FileRange, usize) -> Option<Change>,
    ) {
        let (expected, mut random) = (self.passing_tests(), fastrand::Rng::with_seed(7));
        let (mut made, mut tried, mut unchecked) = (0, 0, Vec::new());
        assert!(expected > 0);
        while made < count {
            tried += 1;
            assert!(tried < 100 * count, "only {made} changes were accepted");
            let (place, _) = random.choice(self.uses()).unwrap();
            let Some(change) = change(&self.db, place, made) else { continue };
            unchecked.push((place.file.path(&self.db).to_owned(), change.clone()));
            self.apply(&change);
            made += 1;
            // A change is never undone, so what it breaks is still broken a few changes later.
            if made % count.div_ceil(TEST_RUNS) == 0 || made == count {
                assert!(self.passing_tests() >= expected, "a test fails after one of {unchecked:?}");
                unchecked.clear();
            }
        }
        println!("{made} changes of {tried} were accepted, and {expected} tests still pass");
    }
}

fn write(path: &Path, text: &str) {
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, text).unwrap();
}

/// Half of the new names are fresh, and half are ones that the file uses, which invites a capture.
fn rename(db: &Database, FileRange { file, range }: FileRange, made: usize) -> Option<Change> {
    let taken: Vec<_> = file.module(db).attrs.values().filter_map(|attr| attr.written_name()).collect();
    let name = match taken.get(usize::from(range.start()) % (2 * taken.len())) {
        Some(name) => name.to_string(),
        None => format!("renamed-{made}"),
    };
    ide::rename(db, file, range.start(), &name).ok().filter(|change| !change.edits.is_empty())
}

fn refactor(db: &Database, FileRange { file, range }: FileRange, made: usize) -> Option<Change> {
    let wanted = [AssistKind::Inline, [AssistKind::Rewrite, AssistKind::Extract][made % 2]];
    let assists = ide::assists(db, file, TextRange::empty(range.start()));
    wanted
        .iter()
        .find_map(|kind| assists.iter().find(|assist| assist.kind == *kind))
        .map(|it| it.change.clone())
}

fn assert_navigable(project: &Project) {
    let db = &project.db;
    let uses = project.uses();
    let (mut answered, mut single) = (0, 0);
    let mut references = std::collections::HashMap::new();
    for &(place, is_dispatch) in &uses {
        let definitions = ide::definitions(db, place.file, place.range.start());
        answered += usize::from(is_dispatch && !definitions.is_empty());
        single += usize::from(is_dispatch && definitions.len() == 1);
        let is_package =
            |found: &FileRange| found.file.text(db)[found.range] != place.file.text(db)[place.range];
        if definitions.iter().any(is_package) {
            continue;
        }
        for definition in definitions.into_iter().filter(|it| place.file.project_files(db).contains(&it.file))
        {
            let known = references
                .entry(definition)
                .or_insert_with(|| ide::references(db, definition.file, definition.range.start()));
            assert!(
                known.iter().any(|it| it.place == place),
                "{:?} {:?} is no reference",
                place.file.path(db),
                place.range
            );
        }
    }
    for (definition, known) in references {
        for FileRange { file, range } in known.into_iter().map(|reference| reference.place) {
            assert!(
                ide::definitions(db, file, range.start()).contains(&definition),
                "{:?} {range:?}",
                file.path(db)
            );
        }
    }
    let all = uses.iter().filter(|(_, is_dispatch)| *is_dispatch).count();
    println!("{answered} of {all} names after a dot have a definition, {single} exactly one");
    assert!(answered * 100 >= all * 95);
}

#[test]
fn references_and_definitions_agree() {
    assert_navigable(&Project::ours());
}

#[test]
fn renames_keep_the_tests_passing() {
    Project::ours().keeps_passing(10, rename);
}

#[test]
fn refactorings_keep_the_tests_passing() {
    Project::ours().keeps_passing(6, refactor);
}

#[test]
#[ignore = "needs EO_CORPUS and a release build"]
fn official_references_and_definitions_agree() {
    assert_navigable(&Project::official());
    assert_navigable(&Project::official_classic());
}

#[test]
#[ignore = "takes minutes; needs EO_CORPUS and a release build"]
fn official_tests_pass_after_renames() {
    Project::official().keeps_passing(200, rename);
}

#[test]
#[ignore = "takes minutes; needs EO_CORPUS and a release build"]
fn official_tests_pass_after_refactorings() {
    Project::official().keeps_passing(90, refactor);
    Project::official_classic().keeps_passing(90, refactor);
}
