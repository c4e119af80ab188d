//! The before and the after at the top of each step's file. `UPDATE_EXPECT=1` rewrites the afters.

use std::fs;
use std::path::Path;

use eo_analysis::{Database, Overrides};
use eo_migrate::{Migration, Trial};
use eo_syntax::Version;

fn migrated(text: &str, from: Version, to: Version) -> (Migration, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("app.eo"), text).unwrap();
    let mut overrides = Overrides::default();
    overrides.dialect = Some(from);
    let mut db = Database::new(overrides);
    let file = db.load(&[folder.path()]).files[0];
    (eo_migrate::migrate(&db, &[file], to, &Trial::default()).unwrap(), folder)
}

fn first_text(migration: &Migration) -> &str {
    migration.changes[0].new.as_deref().unwrap()
}

/// The version and the code of the block that starts at `start`, and where its lines end.
fn block(source: &str, start: usize) -> (Version, String, std::ops::Range<usize>) {
    let (head, rest) = source[start..].split_once('\n').unwrap();
    let first = start + head.len() + 1;
    let lines = first..first + rest.find("//! ```").unwrap();
    let code = source[lines.clone()].lines().map(|line| line.get(4..).unwrap_or_default().to_owned() + "\n");
    (head.rsplit('-').next().unwrap().parse().unwrap(), code.collect(), lines)
}

#[test]
fn each_step_gives_its_after() {
    let steps = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src/steps")).unwrap();
    for path in steps.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()) {
        let mut source = fs::read_to_string(&path).unwrap();
        let starts: Vec<usize> = source.match_indices("//! ```eo-").map(|(start, _)| start).collect();
        let ((from, before, _), (to, after, lines)) = (block(&source, starts[0]), block(&source, starts[1]));
        let (migration, _folder) = migrated(&before, from, to);
        let is_own =
            |path: &Path| path.extension().unwrap() == "eo" && !path.parent().unwrap().ends_with("compat");
        let own: Vec<&str> = migration
            .changes
            .iter()
            .filter(|it| is_own(&it.path))
            .filter_map(|it| it.new.as_deref())
            .collect();
        let result = if own.is_empty() { before } else { own.join("\n") };
        assert_eq!(migration.proof.changed, 0, "{}: {:#?}", path.display(), migration.leftovers);
        assert!(migration.leftovers.iter().all(|it| !it.is_in_result), "{:#?}", migration.leftovers);
        if std::env::var_os("UPDATE_EXPECT").is_some() {
            let commented = result.lines().map(|line| format!("//! {line}").trim_end().to_owned() + "\n");
            source.replace_range(lines, &commented.collect::<String>());
            fs::write(&path, source).unwrap();
        } else {
            assert_eq!(result, after, "{}", path.display());
        }
    }
}

fn classic(body: &str) -> Migration {
    migrated(
        &format!("+alias org.eolang.io.stdout\n+alias org.eolang.txt.sprintf\n\n{body}"),
        Version::CLASSIC,
        Version::LATEST,
    )
    .0
}

#[test]
fn programs_write_what_they_wrote() {
    let programs = [
        // A division of whole numbers rounds towards zero, also in a cell.
        "memory -7 > m\n  stdout (sprintf \"%s %s %s\" (m.div 2) (7.0.div 2.0) (4.0.div 2.0)) > @",
        // A formation with no free attributes keeps its cell from one use to the next.
        "[] > box\n    memory 0 > n\n  seq (box.n.write 5) (stdout (sprintf \"%d\" (box.n))) > @",
        // The oldest words, on a cell that starts empty.
        "memory > m\n  seq (m.write 3) (stdout (sprintf \"%s\" ((m.add 1).div (m.sub 1)))) > @",
        // A copy of the library's object is migrated too.
        "[] > input\n    \" 12 \" > next-line\n  stdout (sprintf \"%d\" ((QQ.txt.scanner input).nextInt)) > @",
        // A constant keeps the first value.
        "memory 1 > n\n  n.plus 1 > c!\n  seq c (n.write 10) (stdout (sprintf \"%d %d\" c n)) > @",
        "memory 0 > i\n  while. > @\n    i.lt 3\n    [t]\n      seq (stdout (sprintf \"%d\" i)) (i.write (i.plus 1)) > @",
        "memory \"a\" > s\n  seq (s.write \"longer\") (stdout s) (s.write \"b\") (stdout s) > @",
        // A jump from inside a loop is no last step.
        "goto > @\n    [g]\n      seq > @\n        TRUE.while\n          [t]\n            (t.eq 3).if (g.forward 1) (stdout \"x\") > @\n        stdout \"never\"",
        "try > @\n    []\n      seq (stdout \"a\") (error \"b\") > @\n    [e]\n      stdout e > @\n    stdout \"c\"",
        // With nothing to gather, the tuple is empty.
        "[a xs...] > f\n    a.plus (xs.length) > @\n  f 5 > h\n  stdout (sprintf \"%d %d %d\" (f 1 7 8) h (h.plus 1)) > @",
        "[xs...] > f\n    xs.length > @\n  * 1 2 > two\n  stdout (sprintf \"%d %d\" (f ...two) (f.plus 0)) > @",
        "[xs...] > f\n    xs.length > @\n  [n] > g\n    n.plus 1 > @\n  stdout (sprintf \"%d %d %d\" f (g f) (1.plus f)) > @",
    ];
    for program in programs {
        let migration = classic(&format!("[args...] > app\n  {program}\n"));
        assert_eq!((migration.proof.programs, migration.proof.unproved), (1, 0), "{program}");
        assert_eq!(migration.leftovers, [], "{program}");
    }
}

#[test]
fn an_own_attribute_keeps_a_name_that_the_library_has_lost() {
    let migration = classic("[] > app\n  [] > bag\n    [x] > add\n      x > @\n  (bag.add 1).add 2 > @\n");
    let text = first_text(&migration);
    assert!(text.contains("bag.add 1") && text.contains("plus") && text.contains("> add"), "{text}");
    assert_eq!(migration.leftovers, []);
}

#[test]
fn what_is_not_known_to_behave_as_before_is_listed_with_its_place() {
    let cases = [
        ("[a b] > app\n  a.div b > @\n", 5, "`int` or `float`"),
        ("[x] > app\n  cage x > box\n", 5, "cage"),
        ("[x] > app\n  x.< > @\n", 5, "identity"),
        (
            "[x] > app\n  [] > base\n    1 > n\n    [] > get\n      ^.n > @\n  [] > more\n    base > @\n    2 > n\n",
            8,
            "decorator",
        ),
        ("[] > app\n  0.eq 0.0 > @\n", 4, "is now true, and was false"),
        ("[] > app\n  9007199254740993 > big\n", 5, "too large"),
        ("[] > app\n  [] > now /int\n", 5, "runtime"),
        (
            "[] > app\n  stdout (sprintf \"%b\" (0.eq 0.0)) > @\n",
            4,
            "now writes \"true\" where it wrote \"false\"",
        ),
    ];
    for (text, line, reason) in cases {
        let leftovers = classic(text).leftovers;
        let is_it =
            |it: &eo_migrate::Remark| it.line == line && it.reason.contains(reason) && it.advice.is_some();
        assert!(leftovers.iter().any(is_it), "{text}{leftovers:#?}");
    }
}

#[test]
fn a_call_that_differs_on_some_inputs_is_listed_only_where_they_can_come() {
    let shouts = "[s] > shout\n  (QQ.txt.text s).upper-case > @\n\n";
    let cases = [
        ("[args...] > app\n  stdout (QQ.txt.text (args.at 0)).upper-case > @\n".to_owned(), true),
        ("[args...] > app\n  stdout (QQ.txt.text \"plain\").upper-case > @\n".into(), false),
        (format!("{shouts}[] > app\n  stdout (shout (QQ.io.stdin.next-line)) > @\n"), true),
        (format!("{shouts}[] > app\n  stdout (shout \"plain\") > @\n"), false),
        (shouts.into(), true),
        ("[n] > next\n  (n.plus 1).minus (\"abc\".length) > @\n".into(), false),
        ("[n] > twice\n  n.times 2 > @\n".into(), true),
        ("[xs] > count\n  xs.length > @\n".into(), false),
    ];
    for (text, is_listed) in cases {
        let leftovers = classic(&text).leftovers;
        assert_eq!(!leftovers.is_empty(), is_listed, "{text}{leftovers:#?}");
    }
}

#[test]
fn comments_survive() {
    let text = "# Licence.\n\n+package p\n\n# Top.\n[] > app\n  # Inner.\n  [] > a\n    # Deep.\n    1 > @\n  seq > @\n    # Step.\n    a\n";
    for to in [Version(0, 45, 0), Version(0, 57, 2), Version::LATEST] {
        let (migration, _) = migrated(text, Version(0, 27, 0), to);
        let new = first_text(&migration);
        assert!(["Licence.", "Top.", "Inner.", "Deep.", "Step."].iter().all(|it| new.contains(it)), "{new}");
        assert_eq!(migration.leftovers, [], "{new}");
    }
}

#[test]
fn a_buffer_stays_one_file() {
    let mut db = Database::default();
    let text = "[x] > twice\n  x.times 2 > @\n\n[args...] > app\n  memory 1 > m\n  seq (m.write (twice m)) (QQ.io.stdout (QQ.txt.sprintf \"%d\" m)) > @\n";
    let file = db.open_untitled("app.eo", text);
    let migration = eo_migrate::migrate(&db, &[file], Version::LATEST, &Trial::default()).unwrap();
    assert_eq!((migration.changes.len(), migration.proof.programs), (1, 1));
    assert_eq!(migration.leftovers, [], "{}", first_text(&migration));
}

#[test]
fn widths_are_kept_where_the_library_has_none() {
    let text = "[] > app\n  QQ.io.stdout (QQ.txt.sprintf \"%04d|%04d|%3d|%-3s|\" 7 -7 1 \"a\") > @\n";
    let (migration, _) = migrated(text, Version::CLASSIC, Version(0, 57, 2));
    assert!(first_text(&migration).contains("\"%s|%s|%s|%s|\""), "{}", first_text(&migration));
    assert_eq!((migration.proof.programs, migration.leftovers), (1, vec![]));
}
