//! The official packs on typos, and real sources of every version.

use eo_syntax::{Clues, LineIndex, Parse, ProjectClues, Severity, Tree, Version, parse};
use eo_testing::{corpus, eo_files, packs};

#[eo_testing::test_needing(
    "$EO_CONFORMANCE/current/typos",
    "$EO_CONFORMANCE/next/typos",
    "$EO_CONFORMANCE/classic/typos"
)]
fn each_typo_is_on_its_line_with_its_canonical_text() {
    let mut missed = Vec::new();
    for (folder, field, version, count) in [
        ("current/typos", "input", Version::CURRENT, 86),
        ("next/typos", "input", Version(0, 63, 0), 114),
        ("classic/typos", "eo", Version::CLASSIC, 12),
    ] {
        let packs = packs(folder).unwrap();
        assert_eq!(packs.len(), count);
        for pack in packs {
            let (text, line) = (pack.text(field), pack.fields["line"].as_u64().unwrap() as usize);
            let first = pack.text("message").lines().next().unwrap_or_default();
            let words =
                first.split_once("error: '").map_or(first, |(_, quoted)| quoted.strip_suffix('\'').unwrap());
            let errors = parse(text, version).errors;
            let on_line =
                |error: &&eo_syntax::SyntaxError| LineIndex::new(text).line(error.range.start()) + 1 == line;
            let found = errors.iter().find(on_line).filter(|error| {
                error.severity == Severity::Error && (error.message.clone() + &error.hint).contains(words)
            });
            if found.is_none() {
                let found: Vec<_> = errors.iter().map(|error| (error.severity, &error.message)).collect();
                missed.push(format!("{folder}/{}: wanted `{words}`, found {found:?}", pack.name));
            }
        }
    }
    assert!(missed.is_empty(), "{}", missed.join("\n"));
}

#[eo_testing::test_needing("$EO_CORPUS/home")]
fn real_sources_of_every_version_have_no_error() {
    let home = corpus("home").unwrap();
    let mut projects: Vec<_> = std::fs::read_dir(home).unwrap().map(|tag| tag.unwrap().path()).collect();
    projects.extend(["sandbox-examples", "eo-0.62.1/eo-runtime/src/main/eo"].into_iter().filter_map(corpus));
    for project in projects {
        let files = eo_files(&project);
        let trees: Vec<Tree> =
            files.iter().map(|path| Tree::new(std::fs::read_to_string(path).unwrap())).collect();
        let clues: Vec<Clues> = trees.iter().map(|tree| Clues::new(tree, &|_| false)).collect();
        let shared = ProjectClues::new(clues.iter().copied());
        for ((path, tree), clues) in files.iter().zip(&trees).zip(&clues) {
            let parsed = Parse::new(tree, clues.dialect(&shared));
            assert!(!parsed.has_errors(), "{}: {:?}", path.display(), parsed.errors);
        }
    }
}
