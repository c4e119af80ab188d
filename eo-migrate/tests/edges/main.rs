//! Runs each attribute of a library on edge inputs, before and after a migration. Whatever differs must have got a
//! to-do on its line. `EO_PROBES=TEXT` tries only the attributes whose key has that text.

mod probes;

use std::collections::BTreeSet;
use std::fs;
use std::io::Cursor;
use std::path::Path;

use eo_analysis::{Database, File, Overrides};
use eo_eval::{Capture, Host, Limits, Runnable, Runner};
use eo_migrate::Trial;
use eo_syntax::{Feature, Version};

use self::probes::Probe;

/// What the calls pass as functions.
const HELPERS: [(&str, &str, &str); 14] = [
    ("itself", "x", "x"),
    ("first", "x y", "x"),
    ("second", "x y", "y"),
    ("second-of-three", "x y z", "y"),
    ("third", "x y z", "z"),
    ("is-one", "x", "x.eq 1"),
    ("second-is-one", "x y", "y.eq 1"),
    ("puts", "x", "x.put CA-FE"),
    ("writes", "x", "x.write 1 CA-FE"),
    ("reads", "x", "x.read 1 2"),
    ("reads-file", "x", "x.read 9"),
    ("writes-file", "x", "x.write \"é\""),
    ("jumps", "x", "x.forward 7"),
    ("constant", "x", "9"),
];

const INPUTS: [&str; 5] = ["", "a\nb\n", "a\n\nb", "é\r\nb\r\n", "\n"];

fn database(version: Version) -> Database {
    let mut overrides = Overrides::default();
    overrides.dialect = Some(version);
    Database::new(overrides)
}

/// A file whose attribute `cN`, on line N + 3, is the call at N.
fn text_of(name: &str, calls: &[String]) -> String {
    let lines = calls.iter().enumerate().map(|(index, call)| format!("  {call} > c{index}\n"));
    let used = HELPERS.iter().filter(|(name, ..)| calls.iter().any(|call| call.contains(name)));
    let helpers = used.map(|(name, params, body)| format!("  [{params}] > {name}\n    {body} > @\n"));
    // One call alone is a program, which may then keep a state.
    let second = if calls.len() == 1 { "c0 > @" } else { "1 > one" };
    format!("[] > {name}\n  {second}\n{}", lines.chain(helpers).collect::<String>())
}

/// Gives the folder the files that the calls name, and nothing else.
fn plant(tree: &Path) {
    _ = fs::remove_dir_all(tree);
    fs::create_dir_all(tree.join("folder/inner")).unwrap();
    for name in ["file", "é", "folder/a.txt", "folder/inner/b.txt"] {
        fs::write(tree.join(name), name).unwrap();
    }
    #[cfg(unix)]
    for (link, target) in [("link", "file"), ("folder-link", "folder"), ("dangling", "nowhere")] {
        std::os::unix::fs::symlink(target, tree.join(link)).unwrap();
    }
}

fn listing(folder: &Path) -> String {
    let entry = |entry: fs::DirEntry| match entry.file_type().unwrap() {
        kind if kind.is_dir() => format!("{:?}[{}]", entry.file_name(), listing(&entry.path())),
        kind if kind.is_symlink() => format!("{:?}@", entry.file_name()),
        _ => format!("{:?}={:?}", entry.file_name(), fs::read_to_string(entry.path()).unwrap_or_default()),
    };
    fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(entry)
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect()
}

/// A value as every version spells it.
fn plain(value: &str, has_ints: bool) -> String {
    let word = |word: &str| {
        let core = word.trim_matches(['(', ')']);
        let number = match core {
            "TRUE" | "FALSE" => Some(core.to_lowercase()),
            "pinf" => Some("inf".into()),
            "ninf" => Some("-inf".into()),
            // An `int` is spelled with all its digits, and a `number` only those that tell it from the next.
            _ if core.parse::<i64>().is_ok_and(|it| it as f64 as i128 != i128::from(it)) && has_ints => None,
            _ => core.parse::<f64>().ok().map(|it| format!("{it:?}")),
        };
        number.map_or(word.to_owned(), |it| word.replace(core, &it))
    };
    if value.starts_with('"') {
        value.into()
    } else {
        value.split(' ').map(word).collect::<Vec<_>>().join(" ")
    }
}

/// How each call ends, with what it writes and the files that it leaves.
fn outcomes(db: &Database, file: File, calls: &[String], tree: &Path) -> Vec<String> {
    let Ok(program) = Runnable::new(db, file) else { return vec!["its file has errors".into(); calls.len()] };
    let capture = Capture::default();
    let runner = |input: &str| {
        let host = Host::new(Cursor::new(input.to_owned()), capture.clone(), capture.clone());
        Runner::new(
            &program,
            host.with_system(),
            Limits { memory: 64 << 20, depth: 100_000, chain: 1_000_000, ..Limits::sandbox() },
        )
    };
    let mut common = runner("");
    let outcome = |(index, call): (usize, &String)| {
        let Some(entry) =
            (if calls.len() == 1 { program.main() } else { program.object(&format!("c{index}")) })
        else {
            return "is not found".into();
        };
        let end = |runner: &mut Runner| {
            let value = runner
                .value(&entry, &[])
                .map_or("fails".into(), |value| plain(&value, program.version().has(Feature::Integers)));
            value
                + &Some(capture.take())
                    .filter(|it| !it.is_empty())
                    .map(|it| format!(" writing {it:?}"))
                    .unwrap_or_default()
        };
        if call.contains("stdin") || call.contains("console.read") {
            INPUTS.map(|input| end(&mut runner(input))).join(", ")
        } else if call.contains("TREE") {
            plant(tree);
            let (before, end) = (listing(tree), end(&mut runner("")).replace(tree.to_str().unwrap(), "TREE"));
            end + &Some(listing(tree))
                .filter(|after| *after != before)
                .map(|it| format!(" leaving {it}"))
                .unwrap_or_default()
        } else {
            end(&mut common)
        }
    };
    calls.iter().enumerate().map(outcome).collect()
}

/// A program that keeps a state gives the bytes of its result, and nothing can take that any further.
fn is_same(old: &str, new: &str, is_program: bool) -> bool {
    let bytes = old
        .parse()
        .map_or_else(|_| old.trim_matches('"').into(), |number: f64| number.to_be_bytes().to_vec());
    let pairs: Vec<String> = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
    old == new || is_program && pairs.join("-") == new.trim_end_matches('-')
}

/// The differences that no to-do tells of, and how many calls were compared.
fn silent_differences(from: Version, to: Version, most: usize) -> (Vec<String>, usize) {
    let (home, wanted) = (tempfile::tempdir().unwrap(), std::env::var("EO_PROBES").unwrap_or_default());
    let (project, tree) = (home.path().join("project"), home.path().join("tree"));
    let mut probes = probes::of(from, most);
    probes.retain(|probe| !probe.calls.is_empty() && probe.key.contains(&wanted));
    fs::create_dir(&project).unwrap();
    let path = |index: usize| project.join(format!("p{index}.eo"));
    for (index, probe) in probes.iter().enumerate() {
        let place = tree.to_str().unwrap().replace('\\', "/");
        fs::write(path(index), text_of(&format!("p{index}"), &probe.calls).replace("TREE", &place)).unwrap();
    }
    let mut before = database(from);
    let Some(&first) = before.load(&[&project]).files.first() else { return (Vec::new(), 0) };
    for (index, probe) in probes.iter().enumerate() {
        let file = before.file(&path(index)).unwrap();
        if let Some(error) = file.blocking_errors(&before).first() {
            let line = file.text(&before).lines().nth(file.lines(&before).line(error.range.start()));
            panic!("{} at {from}: {}\n{}", probe.key, error.message, line.unwrap());
        }
    }
    let migration = eo_migrate::migrate(&before, &[first], to, &Trial::default()).unwrap();
    for change in &migration.changes {
        fs::create_dir_all(change.path.parent().unwrap()).unwrap();
        fs::write(&change.path, change.new.as_ref().unwrap()).unwrap();
    }
    let mut after = database(to);
    after.load(&[&project]);
    let mut silent = Vec::new();
    for (index, Probe { key, calls }) in probes.iter().enumerate() {
        let [old, new] =
            [&before, &after].map(|db| outcomes(db, db.file(&path(index)).unwrap(), calls, &tree));
        let listed = migration.leftovers.iter().filter(|it| it.path == path(index) && !it.is_in_result);
        let listed: BTreeSet<usize> = listed.map(|it| it.line).collect();
        let file = before.file(&path(index)).unwrap();
        let wrong = file
            .diagnostics(&before)
            .iter()
            .filter(|it| ["missing-attribute", "not-dataizable"].contains(&it.code));
        let wrong: BTreeSet<usize> = wrong.map(|it| file.lines(&before).line(it.range.start()) + 1).collect();
        // A call that the checker refuses is in no program. A to-do in a function that a call passes is one for it.
        let is_listed = |at: usize| {
            wrong.contains(&(at + 3)) && old[at] == "fails"
                || listed.contains(&(at + 3))
                || listed.last() >= Some(&(calls.len() + 3))
        };
        let differing =
            (0..calls.len()).filter(|&at| !is_same(&old[at], &new[at], calls.len() == 1) && !is_listed(at));
        silent.extend(differing.map(|at| format!("{key}: {} => {} -> {}", calls[at], old[at], new[at])));
    }
    (silent, probes.iter().map(|probe| probe.calls.len()).sum())
}

fn compare(pairs: &[(&str, &str)], most: usize) {
    let mut report = String::new();
    for (from, to) in pairs {
        let (silent, count) = silent_differences(from.parse().unwrap(), to.parse().unwrap(), most);
        println!("{from} to {to}: {count} calls, {} silent differences", silent.len());
        assert!(count > 500 || std::env::var_os("EO_PROBES").is_some(), "{from}: only {count} calls");
        silent.iter().for_each(|line| report += &format!("{from} {to} {line}\n"));
    }
    assert!(report.is_empty(), "these differ, with no to-do:\n{report}");
}

#[test]
fn what_differs_on_the_way_to_the_latest_version_is_listed() {
    compare(&[("0.28.14", "latest"), ("0.57.3", "latest")], 0);
}

/// `EO_PAIRS="0.45.0 0.62.1,…"` names other pairs.
#[test]
#[ignore = "it takes minutes"]
fn what_differs_between_any_two_generations_is_listed() {
    let sources = [
        "0.23.8", "0.27.2", "0.28.14", "0.32.0", "0.35.0", "0.36.0", "0.38.0", "0.45.0", "0.57.3", "0.59.9",
        "0.61.3", "0.62.1", "0.63.0",
    ];
    let others = [
        ("0.28.14", "0.32.0"),
        ("0.28.14", "0.45.0"),
        ("0.28.14", "0.62.1"),
        ("0.38.0", "0.57.2"),
        ("0.45.0", "0.61.3"),
        ("0.61.3", "0.62.1"),
    ];
    let named = std::env::var("EO_PAIRS").unwrap_or_default();
    let mut pairs: Vec<(&str, &str)> = named.split(',').filter_map(|pair| pair.split_once(' ')).collect();
    if pairs.is_empty() {
        pairs.extend(sources.map(|from| (from, "latest")).into_iter().chain(others));
    }
    compare(&pairs, 60);
}
