//! Rules on where an object stands in its project.

use eo_syntax::{AttrId, Edit, Feature, Fix, TextRange};

use super::{Linter, edits, finding};
use crate::diagnostic::Diagnostic;
use crate::globals::{join, parent_package};
use crate::names::Resolution;
use crate::shapes::programs;
use crate::users::is_used;

pub(super) fn not_unique(linter: &Linter<'_>) -> Vec<Diagnostic> {
    const MOST_NAMED: usize = 3;
    let (db, file, package) = (linter.db, linter.file, linter.module.package());
    let check = |&attr: &AttrId| {
        let name = &linter.module.attrs[attr].name;
        let mut others = file.rivals(db, &join(package.map_or("", |it| it), name));
        // Exercises that are each run alone may all be called `main`.
        let is_named_so =
            |file: &crate::File| file.path(db).file_stem().is_some_and(|stem| stem == name.as_str());
        if !others.is_empty() && package.is_none() && programs(db, file.0).contains(name) {
            others.retain(|other| is_named_so(&file) && is_named_so(other));
        }
        let path = others.first()?.path(db);
        let shown = path.strip_prefix(file.project_root(db)).unwrap_or(path).display();
        let more = if others.len() > 1 { format!(" and {} more", others.len() - 1) } else { String::new() };
        let found = linter.at_name(attr, format!("`{name}` is also defined in {shown}{more}"));
        let found =
            found.with_hint("a build keeps only one of them: rename one, or give it another `+package`");
        let twins = others.iter().take(MOST_NAMED).filter_map(|other| other.object_named(db, name));
        Some(twins.fold(found, |found, twin| {
            found.with_related(twin.file, twin.file.source_map(db).attrs[twin.attr].name, "also defined here")
        }))
    };
    // Each test of a suite is a top-level object, and no code refers to it.
    let is_suite = linter.module.metas.iter().any(|meta| meta.head == "junit" || meta.head == "tests");
    linter.module.objects().iter().filter(|_| linter.is_strict || !is_suite).filter_map(check).collect()
}

/// Whether the official build would refuse the file for a name that is not its path. A script with no
/// package and no stated version is not taken for a part of a build.
fn follows_paths(linter: &Linter<'_>) -> bool {
    let (db, file) = (linter.db, linter.file);
    file.dialect(db).surely_has(Feature::NamesFollowFiles)
        && (linter.is_strict || file.stated_version(db).is_some() || linter.module.package().is_some())
        && file.path(db).is_absolute()
        && !linter.is_broken
}

fn is_name(word: &str) -> bool {
    word.starts_with(|char: char| char.is_ascii_lowercase())
        && word.chars().all(|char| char.is_ascii_alphanumeric() || "-_".contains(char))
}

pub(super) fn not_named_as_file(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let (db, module) = (linter.db, linter.module);
    let stem = linter.file.path(db).file_stem().unwrap_or_default().to_string_lossy();
    let [attr] = *module.objects() else { return Vec::new() };
    let name = linter.name(attr);
    if name == stem || module.attrs[attr].anonymous || !follows_paths(linter) {
        return Vec::new();
    }
    let message =
        format!("the object is `{name}`, and the official build needs it named as its file, `{stem}`");
    let found = linter.at_name(attr, message);
    let own = join(module.package().map_or("", |it| it), name);
    let is_use = |id| match linter.names.resolution(id) {
        Some(&Resolution::Attr { attr: used, .. }) => used == attr,
        Some(Resolution::Global(path)) => *path == own,
        _ => false,
    };
    // The new name must mean nothing yet, and no other file may be left with the old one.
    let mut words = linter.text.split(|char: char| !char.is_alphanumeric() && !"-_".contains(char));
    let is_free = is_name(&stem)
        && !words.any(|word| word == stem)
        && !linter.file.has_global(db, &join(parent_package(&own), &stem))
        && linter.names.aliases().iter().all(|alias| !alias.path.starts_with(own.as_str()))
        && !is_used(db, linter.file.0);
    if !is_free {
        return vec![found.with_hint(format!("rename the file to `{name}.eo`"))];
    }
    let uses = module.exprs.iter().filter(|&(id, _)| is_use(id)).map(|(id, _)| linter.map.exprs[id].token);
    let mut places: Vec<TextRange> =
        uses.chain([found.range]).filter(|&it| linter.text[it] == *name).collect();
    places.sort_by_key(|place| place.start());
    places.dedup();
    let edits = places.into_iter().map(|range| Edit { range, text: stem.to_string() }).collect();
    let fix = Some(Fix { title: format!("Rename the object to `{stem}`"), edits });
    vec![Diagnostic {
        fix,
        ..found.with_hint(format!("call it `{stem}`, or rename the file to `{name}.eo`"))
    }]
}

pub(super) fn not_in_package_folder(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let (db, file, module) = (linter.db, linter.file, linter.module);
    let Some(folder) = file.path(db).parent().filter(|_| follows_paths(linter)) else { return Vec::new() };
    let parts = |path: &std::path::Path| -> Vec<String> {
        path.iter().map(|it| it.to_string_lossy().into()).collect()
    };
    let (all, inner) = (parts(folder), parts(folder.strip_prefix(file.project_root(db)).unwrap_or(folder)));
    let package = module.package().map_or("", |it| it);
    let written: Vec<String> = package.split('.').filter(|it| !it.is_empty()).map(String::from).collect();
    // Only Maven's layout tells where the folders of packages begin.
    let root =
        all.windows(3).rposition(|it| it[0] == "src" && ["main", "test"].contains(&&*it[1]) && it[2] == "eo");
    let expected = match root {
        Some(root) => &all[root + 3..],
        None if all.ends_with(&written) => return Vec::new(),
        None => &inner[inner.len().saturating_sub(written.len())..],
    };
    if expected == written {
        return Vec::new();
    }
    let meta = module.metas.iter().position(|meta| meta.head == "package").map(|it| &linter.map.metas[it]);
    let (new, place) = (expected.join("."), written.join("/"));
    let Some((meta, &[part])) = meta.map(|meta| (meta, &meta.parts[..])) else {
        let found = linter
            .at_top(&format!("the file has no package, and the official build takes its folder for `{new}`"));
        return vec![found.with_hint(format!("add `+package {new}`"))];
    };
    let found = finding(
        part,
        format!("the official build needs a file of the package `{package}` in a folder `{place}`"),
    );
    let is_sibling =
        |id| matches!(linter.names.resolution(id), Some(Resolution::Global(it)) if it.starts_with(package));
    let is_alone = !is_used(db, file.0) && !module.exprs.iter().any(|(id, _)| is_sibling(id));
    let (fix, hint) = match expected {
        [] => (edits::remove_meta(linter, meta.range), "move the file there, or remove this line".into()),
        _ => (
            Fix::replace(format!("Change to `{new}`"), part, &new),
            format!("move the file there, or write `+package {new}`"),
        ),
    };
    match is_alone && expected.iter().all(|part| is_name(part)) {
        true => vec![Diagnostic { fix: Some(fix), ..found.with_hint(hint) }],
        false => vec![found.with_hint("move the file there")],
    }
}
