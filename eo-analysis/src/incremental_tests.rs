//! An edit reruns only what depends on it, and gives what a fresh database gives.

use std::sync::{Arc, Mutex};

use eo_syntax::Expr;
use eo_testing::{classic_program, current_program, random_edit};
use salsa::plumbing::AsId;

use crate::{Database, File, Resolution};

#[test]
fn an_edit_inside_an_object_reruns_no_query_of_an_unrelated_file() {
    let folder = tempfile::tempdir().unwrap();
    let lib = "[x] > lib\n  x.plus 1 > @\n";
    let sources = [
        ("lib.eo", lib),
        ("user.eo", "[] > user\n  lib 1 > @\n"),
        ("other.eo", "[y] > other\n  y.plus y.rare > @\n"),
    ];
    sources.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let log = Arc::new(Mutex::new(Vec::new()));
    let sink = log.clone();
    let mut db = Database::observed(move |key| sink.lock().unwrap().push(key.key_index()));
    db.load(&[folder.path()]);
    let edited = db.open_document(&folder.path().join("lib.eo"), lib);
    let [user, other] = ["user.eo", "other.eo"].map(|name| db.file(&folder.path().join(name)).unwrap());
    let mut reruns = |text: &str| {
        db.set_text(edited, text);
        log.lock().unwrap().clear();
        for file in db.files() {
            file.diagnostics(&db);
        }
        [edited, user, other]
            .map(|file| log.lock().unwrap().iter().filter(|&&key| key == file.0.as_id()).count())
    };
    assert!(reruns(lib).iter().all(|&count| count > 0));
    let [own, dependent, unrelated] = reruns("[x] > lib\n  x.times 2 > @\n  3 > added\n");
    assert!(own > 0 && dependent > 0 && unrelated == 0, "{own} {dependent} {unrelated}");
    assert_eq!(reruns("# Moved down.\n\n[x] > lib\n  x.times 2 > @\n  3 > added\n")[1..], [0, 0]);
    assert_eq!(reruns("[x] > lib\n  x.times (2 > @\n")[2], 0);
}

fn described(db: &Database, file: File) -> Vec<String> {
    file.diagnostics(db)
        .iter()
        .map(|found| format!("{:?} {} {}", found.range, found.code, found.full_message()))
        .collect()
}

#[test]
fn incremental_analysis_equals_a_fresh_one() {
    for seed in 0..16 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut text = if seed % 2 == 0 { current_program(seed) } else { classic_program(seed) };
        let mut db = Database::default();
        let file = db.open_untitled("app", &text);
        for _ in 0..15 {
            random_edit(&mut random, &mut text);
            db.set_text(file, &text);
            let mut fresh = Database::default();
            let again = fresh.open_untitled("app", &text);
            assert_eq!(described(&db, file), described(&fresh, again), "seed {seed}:\n{text}");
        }
    }
}

#[test]
fn breaking_one_line_leaves_the_others_resolved() {
    const SOURCE: &str = "[rate] > shop\n  12 > price\n  [count] > total\n    times. > @\n      price.times count\n      rate\n  \
        seq * > report\n    stdout \"sum\" > said\n    total 3\n  said.and (report.gt price) > @\n";
    let resolved = |db: &Database, file: File, skipped: usize| {
        let names = file.module(db).exprs.iter().filter(|(_, expr)| matches!(expr, Expr::Name(_)));
        let elsewhere = names
            .filter(|&(id, _)| file.lines(db).line(file.source_map(db).exprs[id].token.start()) != skipped);
        elsewhere
            .filter(|&(id, _)| !matches!(file.names(db).resolution(id), None | Some(Resolution::Unknown(_))))
            .count()
    };
    let mut db = Database::default();
    let (whole, file) = (db.open_untitled("whole", SOURCE), db.open_untitled("broken", SOURCE));
    for (number, line) in SOURCE.lines().enumerate() {
        let (indent, code) = line.split_at(line.len() - line.trim_start().len());
        let mut broken = vec![format!("{line} ]"), format!("{line} (\""), format!("{line} , x")];
        // Stray text in front of `[` hides the free attributes, but still must cause no other error.
        broken.extend(["]", "(", "“", "= "].map(|stray| format!("{indent}{stray}{code}")));
        for (variant, broken) in broken.iter().enumerate() {
            db.set_text(file, &SOURCE.replacen(line, broken, 1));
            let lines: Vec<usize> = file
                .blocking_errors(&db)
                .iter()
                .map(|found| file.lines(&db).line(found.range.start()))
                .collect();
            assert_eq!(lines, [number], "{broken}: {:#?}", described(&db, file));
            if variant < 3 || !code.starts_with('[') {
                assert_eq!(resolved(&db, file, number), resolved(&db, whole, number), "{broken}");
            }
        }
    }
}
