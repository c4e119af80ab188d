//! Changes of signatures and moves of objects in the corpus, which must go on behaving as it did.

use std::path::{Path, PathBuf};

use eo_analysis::Database;
use eo_analysis::ide::{self, Change};
use eo_syntax::TextRange;

use crate::corpus;

/// A part of the title of each kind of change.
const KINDS: [&str; 5] = ["Add a free", "Move `", "Remove `", "to a file of its own", "to the package"];

fn apply(db: &mut Database, change: &Change) {
    let write = |path: &Path, text: &str| {
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
        path.to_owned()
    };
    let mut touched: Vec<PathBuf> = change.new_files.iter().map(|(path, text)| write(path, text)).collect();
    for (file, edits) in &change.edits {
        let (mut text, mut edits) = (file.text(db).to_owned(), edits.clone());
        edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
        edits
            .iter()
            .rev()
            .for_each(|it| text.replace_range(std::ops::Range::<usize>::from(it.range), &it.text));
        touched.push(write(file.path(db), &text));
    }
    for (file, target) in &change.moves {
        touched
            .extend([write(target, &std::fs::read_to_string(file.path(db)).unwrap()), file.path(db).into()]);
        std::fs::remove_file(file.path(db)).unwrap();
    }
    db.changed_on_disk(&touched);
}

/// Makes up to `count` changes of each kind, one on top of another, and gives how many it has made.
fn refactor(program: &corpus::Program, count: usize) -> [usize; KINDS.len()] {
    let folder = tempfile::tempdir().unwrap();
    for path in eo_testing::eo_files(&program.folder).into_iter().chain([program.folder.join("eo.toml")]) {
        let copy = folder.path().join(path.strip_prefix(&program.folder).unwrap());
        std::fs::create_dir_all(copy.parent().unwrap()).unwrap();
        std::fs::copy(path, copy).unwrap();
    }
    let (mut db, mut random) = (corpus::load(folder.path()), fastrand::Rng::with_seed(5));
    let expected = corpus::run(&db, None);
    KINDS.map(|kind| {
        let mut made = 0;
        for _ in 0..count {
            let names =
                |file: eo_analysis::File| file.source_map(&db).attrs.values().map(move |it| (file, it.name));
            let mut places = Vec::from_iter(db.files().into_iter().flat_map(names));
            random.shuffle(&mut places);
            // What was added is what nothing reads.
            places.sort_by_key(|&(file, name)| {
                kind == "Remove `" && !file.text(&db)[name].starts_with("extra")
            });
            let is_wanted =
                |title: &str| title.contains(kind) && (kind != "Move `" || title.ends_with("call"));
            let assists = places
                .into_iter()
                .flat_map(|(file, name)| ide::assists(&db, file, TextRange::empty(name.start())));
            let Some(assist) = assists.into_iter().find(|it| is_wanted(&it.title)) else { break };
            apply(&mut db, &assist.change);
            assert_eq!(
                corpus::run(&db, None),
                expected,
                "{}: {} {:#?}",
                program.name,
                assist.title,
                assist.change
            );
            made += 1;
        }
        made
    })
}

#[test]
fn each_kind_of_change_keeps_a_program_as_it_was() {
    for program in corpus::ours("tuned").iter().filter(|it| ["library", "shop"].contains(&it.name.as_str())) {
        assert_eq!(refactor(program, 1), [1; KINDS.len()], "{}", program.name);
    }
}

#[test]
#[ignore = "takes minutes"]
fn many_changes_keep_every_program_as_it_was() {
    for program in ["tuned", "held-out"].into_iter().flat_map(corpus::ours) {
        println!("{}: {:?} of {KINDS:?}", program.name, refactor(&program, 5));
    }
}
