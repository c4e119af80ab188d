//! With a pinned version, what the official parser refuses is an error, and nothing else is.

use std::collections::BTreeSet;
use std::fs;

use eo_syntax::{Dialect, Parse, Severity, SyntaxCode, SyntaxError, Tree, Version, strict_errors};
use eo_testing::{Official, corpus, eo_files, rounds, test_needing};

const SEED: &str = include_str!("mutants/count.eo");

fn errors(text: &str, version: Version) -> Vec<SyntaxError> {
    let (tree, dialect) = (Tree::new(text), Dialect::pinned(version));
    let mut errors = Parse::new(&tree, dialect).errors;
    errors.retain(|error| error.severity == Severity::Error);
    if errors.is_empty() { strict_errors(&tree, dialect) } else { errors }
}

/// The seed with one line or one token changed.
fn mutant(random: &mut fastrand::Rng) -> String {
    const TOKENS: [&str; 22] = [
        "x", "5", "\"s\"", "$", "^", "@", "*", "Q", "&", "[a]", "(", ")", ".", ">", "!", ":", "?", "...",
        "'", "01-", ">>", " ",
    ];
    let mut lines: Vec<String> = SEED.lines().map(String::from).collect();
    let at = random.usize(..lines.len());
    let (line, token) = (lines[at].clone(), TOKENS[random.usize(..TOKENS.len())]);
    let indent = &line[..line.len() - line.trim_start().len()];
    let mut words: Vec<String> = line.trim_start().split(' ').map(String::from).collect();
    let word = random.usize(..words.len());
    match random.u8(..10) {
        0 => lines.insert(at, String::new()),
        1 => {
            lines.insert(at, format!("{indent}{}", SEED.lines().find(|line| line.starts_with('#')).unwrap()))
        }
        2 => drop(lines.remove(at)),
        3 => lines[at] = format!("  {line}"),
        4 => lines[at] = line.strip_prefix("  ").map_or(format!("{line} "), String::from),
        _ if line.trim_start().starts_with('#') => lines[at] += " ",
        change => {
            match change {
                5 => drop(words.remove(word)),
                6 | 7 => words[word] = token.into(),
                8 => words[word] += token,
                _ => words.insert(word + 1, token.into()),
            }
            lines[at] = format!("{indent}{}", words.join(" "));
        }
    }
    lines.join("\n") + "\n"
}

fn agrees_with(release: &str) {
    let mut random = fastrand::Rng::with_seed(release.bytes().map(u64::from).sum());
    let texts: BTreeSet<String> = (0..rounds(80)).map(|_| mutant(&mut random)).chain([SEED.into()]).collect();
    let (sources, work) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let path = |index: usize| sources.path().join(index.to_string()).join("count.eo");
    for (index, text) in texts.iter().enumerate() {
        fs::create_dir(path(index).parent().unwrap()).unwrap();
        fs::write(path(index), text).unwrap();
    }
    let refusals = Official::new(release, work.path()).unwrap().refusals(sources.path()).unwrap();
    let differences = texts.iter().enumerate().filter_map(|(index, text)| {
        let official = refusals.iter().find(|refusal| refusal.file == path(index));
        assert!(text != SEED || official.is_none(), "{official:?}");
        let mut ours = errors(text, release.parse().unwrap());
        // Where the official parser lets a missing name pass, a later step of its toolchain refuses it.
        ours.retain(|error| official.is_some() || error.code != SyntaxCode::NonameAttribute);
        let changed: Vec<_> = text
            .lines()
            .enumerate()
            .find(|&(at, line)| SEED.lines().nth(at) != Some(line))
            .into_iter()
            .collect();
        (official.is_some() == ours.is_empty())
            .then(|| format!("{changed:?}: {:?}; official: {official:?}", ours.first()))
    });
    let differences: Vec<String> = differences.collect();
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

#[test_needing("mvn", "javac")]
fn mutants_are_refused_as_by_0_37() {
    agrees_with("0.37.0");
}

#[test_needing("mvn", "javac")]
fn mutants_are_refused_as_by_0_45() {
    agrees_with("0.45.0");
}

#[test_needing("mvn", "javac")]
fn mutants_are_refused_as_by_0_57() {
    agrees_with("0.57.2");
}

#[test]
fn a_comment_is_mandatory_where_the_grammar_of_the_release_says_so() {
    let text = "[] > a\n  [] > b\n    1 > @\n";
    for (version, missing) in
        [("0.35.1", 0), ("0.35.2", 2), ("0.37.0", 2), ("0.38.0", 1), ("0.58.0", 1), ("0.58.1", 0)]
    {
        let codes: Vec<_> =
            errors(text, version.parse().unwrap()).iter().map(|error| error.code.name()).collect();
        assert_eq!(codes, ["missing-comment"].repeat(missing), "{version}");
    }
}

#[test_needing("$EO_CORPUS/home")]
fn no_release_refuses_its_own_library() {
    let mut wrong = Vec::new();
    for folder in fs::read_dir(corpus("home").unwrap()).unwrap().map(|entry| entry.unwrap().path()) {
        let version: Version = folder.file_name().unwrap().to_str().unwrap().parse().unwrap();
        for path in eo_files(&folder) {
            let tree = Tree::new(fs::read_to_string(&path).unwrap());
            wrong.extend(
                strict_errors(&tree, Dialect::pinned(version))
                    .first()
                    .map(|it| format!("{}: {it:?}", path.display())),
            );
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
