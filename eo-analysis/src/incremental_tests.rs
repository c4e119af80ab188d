//! An edit reruns only what depends on it, and gives what a fresh database gives.

use std::path::Path;
use std::sync::{Arc, Mutex};

use eo_syntax::Expr;
use eo_testing::{classic_program, corpus, current_program, eo_files, random_edit, random_rewrite, rounds};
use salsa::Database as _;
use salsa::plumbing::AsId;

use crate::{Database, Diagnostic, File, Resolution};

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

#[test]
fn an_edit_in_a_large_file_reruns_only_the_sections_that_read_it() {
    let members = (0..400).map(|n| format!("  [x] > f{n}\n    x.plus {n} > @\n"));
    let text = format!("[] > app\n  f399 1 > first\n{}  $.late > last\n", String::from_iter(members));
    let log = Arc::new(Mutex::new(Vec::new()));
    let sink = log.clone();
    let mut db = Database::observed(move |key| sink.lock().unwrap().push(key.ingredient_index()));
    let file = db.open_untitled("app", "");
    let mut check = |text: &str| {
        db.set_text(file, text);
        let codes: Vec<&str> = file.diagnostics(&db).iter().map(|found| found.code).collect();
        let ran = std::mem::take(&mut *log.lock().unwrap());
        (codes, ran.into_iter().filter(|&query| db.ingredient_debug_name(query) == "checked").count())
    };
    let (codes, sections) = check(&text);
    assert!(codes == ["missing-attribute"] && sections > 30, "{codes:?} {sections}");
    for (from, to, expected) in [
        ("plus 200", "plus (2.times 100)", &["missing-attribute"][..]),
        ("  [x] > f100\n", "  7 > late\n  [x] > f100\n", &[]),
        ("x.plus 399", "x.length", &["nonconforming-argument", "missing-attribute"]),
    ] {
        check(&text);
        let (codes, reruns) = check(&text.replace(from, to));
        assert!(codes == expected && (1..=4).contains(&reruns), "{to}: {codes:?} {reruns}");
    }
}

fn described(db: &Database, file: File) -> Vec<String> {
    let related = |found: &Diagnostic| Vec::from_iter(found.related.iter().map(|related| related.range));
    let described = |found: &Diagnostic| {
        format!(
            "{:?} {:?} {} {} {:?}",
            found.range,
            found.severity,
            found.code,
            found.full_message(),
            related(found)
        )
    };
    file.diagnostics(db).iter().map(described).collect()
}

#[test]
fn incremental_analysis_equals_a_fresh_one() {
    let examples = eo_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples"));
    let written = [
        examples,
        corpus("eo-0.62.1/eo-runtime/src/main/eo").map_or(Vec::new(), |library| eo_files(&library)),
    ]
    .concat();
    let (mut db, mut other) = (Database::default(), Database::default());
    for seed in 0..rounds(24) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut text = match seed % 4 {
            0 => current_program(seed),
            1 => classic_program(seed),
            _ => std::fs::read_to_string(random.choice(&written).unwrap()).unwrap(),
        };
        let file = db.open_untitled(&format!("app{seed}"), &text);
        for step in 0..15 {
            let before = text.clone();
            random.choice([random_edit, random_rewrite, random_rewrite]).unwrap()(&mut random, &mut text);
            db.set_text(file, &text);
            let fresh = other.open_untitled(&format!("app{seed}-{step}"), &text);
            assert_eq!(described(&db, file), described(&other, fresh), "seed {seed}:\n{before}\n{text}");
            if file.parse(&db).has_errors() && random.bool() {
                text = before;
            }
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
