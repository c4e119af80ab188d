//! Rules on the `+` lines at the top of a file.

use eo_syntax::{Annotation, AttrKind, Edit, Era, Expr, Fix, Meta, MetaSource, Name, TextRange};
use rustc_hash::FxHashSet;

use super::{Linter, edits, finding, with_fix};
use crate::diagnostic::Diagnostic;
use crate::globals::last_segment;
use crate::names::{Alias, Resolution};
use crate::suggest::nearest;

const KNOWN: &[&str] =
    &["alias", "architect", "home", "package", "probe", "rt", "spdx", "syntax", "unlint", "version"];
const FORMERLY_KNOWN: &[&str] = &["also", "junit", "tests", "decorator", "any"];

/// The objects that EO's own repository keeps outside any package.
const OWN_OBJECTS: &str = "bool buffer bytes chunk clock console dataized directory e eol false file getenv i16 i32 \
    i64 i8 input malloc map mktemp nan ninf nop number os output path pi pinf posix range recovered seq set socket \
    stderr stdin stdout string switch true tuple u16 u32 u64 u8 uri while win32";

fn all<'a>(linter: &Linter<'a>) -> impl Iterator<Item = (&'a Meta, &'a MetaSource)> + use<'a> {
    linter.module.metas.iter().zip(&linter.map.metas)
}

fn named<'a>(
    linter: &Linter<'a>,
    head: &'a str,
) -> impl Iterator<Item = (&'a Meta, &'a MetaSource)> + use<'a> {
    all(linter).filter(move |(meta, _)| meta.head == head)
}

/// A finding at each meta of that name whose parts are wrong.
fn each(
    linter: &Linter<'_>,
    head: &'static str,
    message: &str,
    is_wrong: impl Fn(&[Name]) -> bool,
) -> Vec<Diagnostic> {
    named(linter, head)
        .filter(|(meta, _)| is_wrong(&meta.parts))
        .map(|(_, source)| finding(source.range, message))
        .collect()
}

fn consists_of(text: &str, others: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || others.contains(c))
}

fn is_numbers(text: &str, count: usize) -> bool {
    text.split('.').count() == count
        && text.split('.').all(|part| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit()))
}

fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_lowercase()) && !text.contains(|c| "><.[]()!:\"@^$#&/".contains(c))
}

pub(super) fn empty(linter: &Linter<'_>, head: &'static str) -> Vec<Diagnostic> {
    let empty = each(linter, head, &format!("`+{head}` has nothing after it"), <[Name]>::is_empty);
    empty.into_iter().map(|found| removable(linter, found)).collect()
}

fn removable(linter: &Linter<'_>, found: Diagnostic) -> Diagnostic {
    let fix = edits::remove_meta(linter, found.range);
    with_fix(found, fix)
}

pub(super) fn alias_too_long(linter: &Linter<'_>) -> Vec<Diagnostic> {
    each(linter, "alias", "an alias has at most two parts: a name and a path", |parts| parts.len() > 2)
}

pub(super) fn broken_alias_first(linter: &Linter<'_>) -> Vec<Diagnostic> {
    each(linter, "alias", "the name of an alias is one plain name that starts with a small letter", |parts| {
        match parts {
            [] => false,
            [path] => !is_name(last_segment(path)),
            [name, ..] => !is_name(name),
        }
    })
}

pub(super) fn broken_alias_second(linter: &Linter<'_>) -> Vec<Diagnostic> {
    each(linter, "alias", "the path of an alias is plain names with dots between", |parts| {
        parts.last().is_some_and(|path| !path.strip_prefix("Q.").unwrap_or(path).split('.').all(is_name))
    })
}

pub(super) fn unused_alias(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let aliases = linter.names.aliases();
    if aliases.is_empty() || linter.is_broken {
        return Vec::new();
    }
    let last_segments: FxHashSet<&str> = aliases.iter().map(|alias| last_segment(&alias.path)).collect();
    let (mut words, mut paths) = (FxHashSet::default(), FxHashSet::default());
    for (id, expr) in linter.module.exprs.iter() {
        match expr {
            Expr::Name(name) if !matches!(linter.names.resolution(id), Some(Resolution::Attr { .. })) => {
                words.insert(name.as_str());
            }
            // The canonical layout writes an alias out in full, and the official linter takes that for a use.
            Expr::Dispatch { name, .. } if last_segments.contains(name.as_str()) => {
                paths.extend(linter.global_path(id))
            }
            Expr::Formation(formation) => words.extend(formation.atom.iter().map(|result| result.as_str())),
            _ => {}
        }
    }
    let types = linter.attrs().flat_map(|(_, attr)| match &attr.kind {
        AttrKind::Free { annotation: Some(Annotation::Type { name, .. }), .. } => std::slice::from_ref(name),
        AttrKind::Free { annotation: Some(Annotation::Callback(names)), .. } => names,
        _ => &[],
    });
    words.extend(types.chain(named(linter, "also").flat_map(|(meta, _)| &meta.parts)).map(Name::as_str));
    paths.extend(words.iter().map(|word| word.strip_prefix("Q.").unwrap_or(word).to_owned()));
    let unused = aliases
        .iter()
        .filter(|alias| !words.contains(alias.name.as_str()) && !paths.contains(alias.path.as_str()));
    let report = |alias: &Alias| {
        finding(linter.map.metas[alias.meta].range, format!("the alias `{}` is not used", alias.name))
    };
    unused.map(|alias| removable(linter, report(alias))).collect()
}

pub(super) fn duplicate_metas(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let mut seen = FxHashSet::default();
    let repeated = all(linter).filter(|(meta, _)| !seen.insert((&meta.head, &meta.parts)));
    repeated
        .map(|(meta, source)| {
            removable(linter, finding(source.range, format!("this `+{}` repeats an earlier one", meta.head)))
        })
        .collect()
}

pub(super) fn unique_metas(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let second = |head| {
        Some(finding(named(linter, head).nth(1)?.1.range, format!("a file has at most one `+{head}`")))
    };
    ["architect", "home", "package", "version"].into_iter().filter_map(second).collect()
}

/// Unless asked for, only names that look like a known one misspelled.
pub(super) fn unknown_metas(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let is_known = |head: &str| {
        KNOWN.contains(&head) || linter.version.era() != Era::Current && FORMERLY_KNOWN.contains(&head)
    };
    let report = |(meta, source): (&Meta, &MetaSource)| {
        let near = nearest(&meta.head, KNOWN.iter().copied());
        let head = TextRange::at(source.range.start(), eo_syntax::TextSize::of(meta.head.as_str()))
            + eo_syntax::TextSize::new(1);
        (linter.is_strict || near.is_some())
            .then(|| finding(head, format!("`+{}` has no effect", meta.head)).with_nearest(near))
    };
    all(linter)
        .filter(|(meta, _)| !meta.head.is_empty() && !is_known(&meta.head))
        .filter_map(report)
        .collect()
}

/// As in the official linter, a meta is out of order when it sorts before the first one.
pub(super) fn unsorted_metas(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let key = |meta: &Meta| match meta.parts.as_slice() {
        [path] if meta.head == "alias" => format!("alias {} {path}", last_segment(path)),
        parts => format!("{} {}", meta.head, parts.join(" ")),
    };
    let keyed: Vec<(String, TextRange)> =
        all(linter).map(|(meta, source)| (key(meta), source.range)).collect();
    let mut sorted: Vec<_> = keyed.iter().collect();
    sorted.sort_by_key(|(key, _)| key);
    let edits = keyed.iter().zip(sorted).filter(|(old, new)| old.1 != new.1);
    let edits = edits.map(|(old, new)| Edit { range: old.1, text: linter.text[new.1].to_owned() }).collect();
    let mut fix = Some(Fix { title: "Sort the metas".into(), edits });
    let early = keyed.iter().filter(|(key, _)| *key < keyed[0].0);
    early.map(|(_, range)| with_fix(finding(*range, "this meta is out of order"), fix.take())).collect()
}

pub(super) fn mandatory(linter: &Linter<'_>, head: &'static str) -> Vec<Diagnostic> {
    let is_absent = named(linter, head).next().is_none();
    is_absent
        .then(|| linter.at_top(&format!("The +{head} meta is mandatory, but is absent")))
        .into_iter()
        .collect()
}

pub(super) fn mandatory_package(linter: &Linter<'_>) -> Vec<Diagnostic> {
    if is_own_object(linter) { Vec::new() } else { mandatory(linter, "package") }
}

pub(super) fn prohibited_package(linter: &Linter<'_>) -> Vec<Diagnostic> {
    each(linter, "package", "the package `org.eolang` is for EO's own objects", |parts| {
        parts == ["org.eolang"] && !is_own_object(linter)
    })
}

fn is_own_object(linter: &Linter<'_>) -> bool {
    let name = linter.module.objects().first().map(|&object| linter.name(object));
    named(linter, "home").any(|(meta, _)| meta.parts == ["https://github.com/objectionary/eo"])
        && (linter.version.era() != Era::Current || OWN_OBJECTS.split(' ').any(|own| Some(own) == name))
}

pub(super) fn incorrect_package(linter: &Linter<'_>) -> Vec<Diagnostic> {
    each(linter, "package", "a package is names with dots between", |parts| {
        parts
            .first()
            .is_some_and(|path| !path.ends_with(|c: char| c.is_alphanumeric() || matches!(c, '_' | '$')))
    })
}

pub(super) fn package_with_many_parts(linter: &Linter<'_>) -> Vec<Diagnostic> {
    each(linter, "package", "`+package` takes one path, with no space in it", |parts| {
        parts.len() > 1 || parts.is_empty() && linter.is_strict
    })
}

pub(super) fn incorrect_architect(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let is_address = |text: &str| {
        let Some(((user, host), zone)) =
            text.rsplit_once('.').and_then(|(rest, zone)| Some((rest.split_once('@')?, zone)))
        else {
            return false;
        };
        consists_of(user, "._%+-")
            && consists_of(host, ".-")
            && (2..=4).contains(&zone.len())
            && zone.bytes().all(|b| b.is_ascii_alphabetic())
    };
    each(
        linter,
        "architect",
        "`+architect` takes an email address",
        |parts| !matches!(parts, [only] if is_address(only)),
    )
}

pub(super) fn incorrect_home(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let is_address = |text: &str| {
        let rest = text.strip_prefix("https://").or_else(|| text.strip_prefix("http://")).unwrap_or(text);
        let host = rest.split(['/', ':', '?', '#']).next().unwrap_or_default();
        host.trim_matches('.').contains('.')
            && consists_of(host, "._-")
            && consists_of(rest, "-._~:/?#[]@!$&'()*+,;=")
    };
    each(linter, "home", "`+home` takes a web address", |parts| !matches!(parts, [only] if is_address(only)))
}

pub(super) fn incorrect_version(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let is_version = |text: &str| match text.split_once('-') {
        Some((numbers, label)) => {
            is_numbers(numbers, 3) && consists_of(label, "-") || is_numbers(numbers, 2) && label == "SNAPSHOT"
        }
        None => is_numbers(text, 3),
    };
    each(
        linter,
        "version",
        "`+version` takes a version such as 1.2.3",
        |parts| !matches!(parts, [only] if is_version(only)),
    )
}

pub(super) fn incorrect_spdx(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let message = "`+spdx` goes on with `SPDX-FileCopyrightText:` or `SPDX-License-Identifier:`";
    each(linter, "spdx", message, |parts| {
        parts.len() > 1
            && !matches!(parts[0].as_str(), "SPDX-FileCopyrightText:" | "SPDX-License-Identifier:")
    })
}

pub(super) fn incorrect_rt_parts(linter: &Linter<'_>) -> Vec<Diagnostic> {
    each(linter, "rt", "`+rt` takes two parts: a runtime and where to find it", |parts| parts.len() != 2)
}

pub(super) fn unknown_rt(linter: &Linter<'_>) -> Vec<Diagnostic> {
    each(linter, "rt", "the runtimes are `jvm` and `node`", |parts| {
        parts.first().is_some_and(|name| name != "jvm" && name != "node")
    })
}

/// The location must have as many fields as `example`, the last a version.
pub(super) fn incorrect_location(linter: &Linter<'_>, runtime: &str, example: &str) -> Vec<Diagnostic> {
    let is_location = |text: &str| {
        text.matches(':').count() == example.matches(':').count()
            && text.rsplit_once(':').is_some_and(|(names, version)| {
                names.split(':').all(|name| consists_of(name, "_.-")) && is_numbers(version, 3)
            })
    };
    each(
        linter,
        "rt",
        &format!("`+rt {runtime}` takes a location such as `{example}`"),
        |parts| match parts {
            [name, location] => name == runtime && !is_location(location),
            [name, _, ..] => name == runtime,
            _ => false,
        },
    )
}

pub(super) fn atom_without_rt(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let has_runtime = named(linter, "rt").next().is_some();
    let atoms =
        linter.named_formations().filter(|(_, _, formation)| formation.atom.is_some() && !has_runtime);
    atoms
        .map(|(attr, ..)| {
            linter
                .at_name(attr, format!("no `+rt` says where the atom `{}` is implemented", linter.name(attr)))
        })
        .collect()
}

pub(super) fn rt_without_atoms(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let has_atoms = linter.is_broken || linter.formations().any(|(_, formation)| formation.atom.is_some());
    let first = named(linter, "rt").next().filter(|_| !has_atoms);
    let found = first.map(|(_, source)| {
        removable(linter, finding(source.range, "`+rt` is for atoms, and this file has none"))
    });
    // The line may be all that tells which version of EO the file is in.
    found.map(|found| Diagnostic { fix_is_safe: false, ..found }).into_iter().collect()
}
