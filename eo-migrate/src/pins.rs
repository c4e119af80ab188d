//! The version in `eo.toml`, `pom.xml`, makefiles, `eo-version.txt` and `+rt`.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use eo_analysis::{Database, File, VersionSource};
use eo_syntax::Version;

use crate::Change;

const NAMES: [&str; 6] = ["eo.toml", "pom.xml", "Makefile", "makefile", "GNUmakefile", "eo-version.txt"];

/// The changes to the build files of a project. One that nothing pins gets an `eo.toml`, if it `owns_folder`.
pub fn changes(db: &Database, files: &[File], to: Version, owns_folder: bool) -> Vec<Change> {
    let Some(root) = files.first().map(|file| file.project_root(db)).filter(|root| root.is_absolute()) else {
        return Vec::new();
    };
    let folders: BTreeSet<&Path> = files
        .iter()
        .flat_map(|it| it.path(db).ancestors().skip(1))
        .filter(|it| it.starts_with(root))
        .collect();
    let mut paths: BTreeSet<PathBuf> =
        folders.iter().flat_map(|it| NAMES.map(|name| it.join(name))).collect();
    let stated = |file: &File| match file.version_source(db) {
        VersionSource::File(path) => Some(path),
        _ => None,
    };
    paths.extend(files.iter().filter_map(stated));
    let (mut changes, mut is_pinned) = (Vec::new(), files.iter().all(|file| stated(file).is_some()));
    let mut seen = BTreeSet::new();
    for path in paths {
        let Some((old, _)) = std::fs::read(&path).ok().and_then(|bytes| eo_syntax::decode(&bytes).ok())
        else {
            continue;
        };
        // Where letter case does not count, two names lead to one makefile.
        if !seen.insert((path.to_string_lossy().to_lowercase(), old.clone())) {
            continue;
        }
        let places = match path.file_name().and_then(|name| name.to_str()) {
            Some("eo.toml") => in_settings(&old),
            Some("eo-version.txt") => versions(&old, 0).collect(),
            Some(name) if name.ends_with(".xml") => in_pom(&old),
            _ => in_makefile(&old),
        };
        is_pinned |= !places.is_empty()
            && files.iter().all(|file| path.parent().is_some_and(|it| file.path(db).starts_with(it)));
        let new = replaced(&old, places, to);
        changes.extend((new != old).then_some(Change { path, old: Some(old), new }));
    }
    if !is_pinned && owns_folder {
        let path = root.join("eo.toml");
        let old = std::fs::read_to_string(&path).ok();
        changes.push(Change {
            new: format!("dialect = \"{to}\"\n{}", old.as_deref().unwrap_or_default()),
            path,
            old,
        });
    }
    changes
}

/// A source with the new version in its `+rt` metas of EO's own runtime.
pub fn in_source(text: &str, to: Version) -> String {
    let own =
        lines(text).filter(|(_, line)| line.starts_with("+rt ") && line.contains("org.eolang:eo-runtime:"));
    let places =
        own.flat_map(|(start, line)| versions(line, start)).filter(|it| &text[it.clone()] != "0.0.0");
    replaced(text, places.collect(), to)
}

fn replaced(text: &str, mut places: Vec<Range<usize>>, to: Version) -> String {
    places.sort_by_key(|place| place.start);
    places.dedup();
    let mut text = text.to_owned();
    places.into_iter().rev().for_each(|place| text.replace_range(place, &to.to_string()));
    text
}

fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.split_inclusive('\n').scan(0, |next, line| Some((std::mem::replace(next, *next + line.len()), line)))
}

/// The place of each `X.Y.Z` in a text that starts at `start`.
fn versions(text: &str, start: usize) -> impl Iterator<Item = Range<usize>> {
    let words = text.split(|char: char| !char.is_ascii_digit() && char != '.');
    let words = words.filter(|word| word.matches('.').count() == 2 && word.parse::<Version>().is_ok());
    words.map(move |word| within(text, word, start))
}

/// The place of `part`, which is a slice of `text`.
fn within(text: &str, part: &str, start: usize) -> Range<usize> {
    let from = start + (part.as_ptr() as usize - text.as_ptr() as usize);
    from..from + part.len()
}

fn in_settings(text: &str) -> Vec<Range<usize>> {
    let value = |line: &'_ str| {
        let rest = line.trim_start().trim_start_matches(['"', '\'']).strip_prefix("dialect")?;
        let (_, quoted) = rest.split_once('=')?;
        Some(within(text, quoted.split(['"', '\'']).nth(1)?, 0))
    };
    text.lines().take_while(|line| !line.trim_start().starts_with('[')).filter_map(value).collect()
}

/// The text of each `<tag>` element.
fn elements<'a>(text: &'a str, tag: &str) -> Vec<&'a str> {
    let (open, close) = (format!("<{tag}>"), format!("</{tag}>"));
    text.split(&open).skip(1).filter_map(|rest| Some(rest.split_once(&close)?.0.trim())).collect()
}

/// The versions of EO's plugin and runtime, through the properties that they name.
fn in_pom(text: &str) -> Vec<Range<usize>> {
    let is_eo =
        |artifact: &&str| ["eo-maven-plugin", "eo-runtime", "eo-parser", "eo-parent"].contains(artifact);
    let parts = ["plugin", "dependency", "parent"].into_iter().flat_map(|tag| elements(text, tag));
    let parts = parts.filter(|part| elements(part, "artifactId").first().is_some_and(is_eo));
    let mut pending: Vec<&str> = parts
        .flat_map(|part| {
            elements(part, "version")
                .into_iter()
                .take(1)
                .chain(elements(part, "tag"))
                .chain(elements(part, "hash"))
        })
        .collect();
    // A parent's POM may hold only the property.
    pending.extend(["eo.version", "eolang.version"].into_iter().flat_map(|name| elements(text, name)));
    let (mut places, mut followed) = (Vec::new(), BTreeSet::new());
    while let Some(value) = pending.pop() {
        match value.strip_prefix("${").and_then(|it| it.strip_suffix('}')) {
            Some(property) if followed.insert(property) => pending.extend(elements(text, property)),
            _ => places.extend(versions(value, within(text, value, 0).start)),
        }
    }
    places
}

/// The values of `--parser` and `--home-tag`, through the variables that they name.
fn in_makefile(text: &str) -> Vec<Range<usize>> {
    let code = || text.lines().map(|line| line.split('#').next().unwrap_or(line));
    let after = |flag: &'static str| {
        code()
            .flat_map(move |line| line.split(flag).skip(1))
            .filter_map(|rest| rest.split([' ', '=', '\t']).find(|it| !it.is_empty()))
    };
    let mut pending: Vec<&str> = after("--parser").chain(after("--home-tag")).collect();
    let (mut places, mut followed) = (Vec::new(), BTreeSet::new());
    while let Some(value) = pending.pop() {
        match value.split(['(', ')', '{', '}']).nth(1).filter(|_| value.contains('$')) {
            Some(name) if followed.insert(name) => pending.extend(code().filter_map(|line| {
                let (left, right) = line.split_once('=')?;
                (left.trim_end_matches([':', '?', ' ', '\t']).rsplit(' ').next() == Some(name))
                    .then_some(right)
            })),
            _ => places.extend(versions(value, within(text, value, 0).start)),
        }
    }
    places
}
