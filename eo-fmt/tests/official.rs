//! The official packs and sources.

use std::fs;

use eo_fmt::{Formatter, Options, Penalties, equivalent, format};
use eo_syntax::{Alone, Dialect, Parse, Tree, Version};
use eo_testing::{corpus, eo_files, packs};

fn formatted(text: &str, version: Version, options: &Options) -> Result<String, eo_fmt::Error> {
    format(&Tree::new(text), Dialect::pinned(version), options)
}

#[eo_testing::test_needing("$EO_CONFORMANCE/current/print")]
fn packs_of_0_62_print_as_given() {
    check_packs("current/print", Version::CURRENT);
}

#[eo_testing::test_needing("$EO_CONFORMANCE/next/print")]
fn packs_of_0_63_print_as_given() {
    check_packs("next/print", Version(0, 63, 0));
}

fn check_packs(folder: &str, version: Version) {
    let packs = packs(folder).unwrap();
    let mut failed = Vec::new();
    for pack in &packs {
        let weight = |key: &str, default: u16| {
            pack.fields["penalties"][key].as_u64().map_or(default, |value| value as u16)
        };
        let base = Penalties::default();
        let penalties = Penalties {
            indent: weight("INDENT", base.indent),
            bracket: weight("BRACKET", base.bracket),
            phi: weight("PHI", base.phi),
            trailing_if: weight("IF", base.trailing_if),
            excess: weight("EXCESS", base.excess),
            symbol: weight("SYMBOL", base.symbol),
            space: weight("SPACE", base.space),
            ..base
        };
        let options = Options { style: None, width: weight("WIDTH", 80), penalties };
        let (origin, printed) = (pack.text("origin"), pack.text("printed"));
        let formatter = Formatter { dialect: Dialect::pinned(version), options, project: &Alone };
        for result in [formatter.print_once(origin), formatter.format(&Tree::new(origin))] {
            if result.as_deref() != Ok(printed) {
                failed.push(format!(
                    "{}:\n{origin}--\n{printed}--\n{}",
                    pack.name,
                    result.unwrap_or_else(|error| format!("{error:?}"))
                ));
            }
        }
    }
    assert!(packs.len() > 100 && failed.is_empty(), "{}", failed.join("\n"));
}

#[eo_testing::test_needing("$EO_CORPUS/eo-0.62.1/eo-runtime/src/main/eo")]
fn the_library_of_0_62_is_canonical_and_comes_back_from_other_layouts() {
    check_library("eo-0.62.1", Version::CURRENT);
}

#[eo_testing::test_needing("$EO_CORPUS/eo-93e80c95c0/eo-runtime/src/main/eo")]
fn the_library_of_0_63_is_canonical_and_comes_back_from_other_layouts() {
    check_library("eo-93e80c95c0", Version(0, 63, 0));
}

fn check_library(sources: &str, version: Version) {
    let library = corpus(&format!("{sources}/eo-runtime/src/main/eo")).unwrap();
    let defaults = Options::default();
    let vertical = Penalties { indent: 0, symbol: 0, phi: 0, space: 1000, ..defaults.penalties };
    let horizontal =
        Penalties { indent: 1000, bracket: 0, excess: 0, space: 0, trailing_if: 0, ..defaults.penalties };
    let files = eo_files(&library);
    let mut rewritten = 0;
    for path in &files {
        let text = fs::read_to_string(path).unwrap();
        assert_eq!(formatted(&text, version, &defaults).as_ref(), Ok(&text), "{}", path.display());
        for penalties in [vertical, horizontal] {
            let other = formatted(&text, version, &Options { penalties, ..defaults }).unwrap();
            rewritten += usize::from(other != text);
            assert_eq!(formatted(&other, version, &defaults).as_ref(), Ok(&text), "{}", path.display());
        }
    }
    assert!(rewritten > files.len());
}

#[eo_testing::test_needing("$EO_CORPUS/home")]
fn every_release_of_the_library_keeps_its_meaning_and_settles() {
    let home = corpus("home").unwrap();
    let mut seen = std::collections::HashSet::new();
    for path in eo_files(&home) {
        let tag = path.strip_prefix(&home).unwrap().iter().next().unwrap().to_str().unwrap();
        let text = fs::read_to_string(&path).unwrap();
        if !seen.insert(text.clone()) {
            continue;
        }
        let tree = Tree::new(text.as_str());
        let pinned =
            tag.parse().map(Dialect::pinned).ok().filter(|&dialect| !Parse::new(&tree, dialect).has_errors());
        let dialect = pinned.unwrap_or_else(|| Dialect::detect(&tree));
        let is_broken = Parse::new(&tree, dialect).has_errors();
        match format(&tree, dialect, &Options::default()) {
            Ok(once) => {
                assert!(is_broken || equivalent(&text, &once, dialect), "{}", path.display());
                assert_eq!(
                    format(&Tree::new(once.as_str()), dialect, &Options::default()),
                    Ok(once),
                    "{}",
                    path.display()
                );
            }
            Err(error) => assert!(is_broken, "{}: {error}", path.display()),
        }
    }
    eprintln!("{} distinct files", seen.len());
}
