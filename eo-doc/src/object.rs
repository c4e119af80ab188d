//! The page of a top-level object.

use std::collections::BTreeMap;

use eo_analysis::ide::{Description, describe, name_links};
use eo_analysis::{AttrRef, Member, MemberSource};
use eo_syntax::{AttrId, AttrKind, TextRange};

use crate::html::{self, comment, escaped, link, prose, summary};
use crate::source::Listing;
use crate::{Entry, Site, anchor, is_public, is_suite};

/// Of the tests that other files hold, no more than this many are shown.
const MOST_BORROWED_EXAMPLES: usize = 8;

pub fn page(site: &Site, entry: &Entry) -> String {
    let (attr, description) = (entry.attr, &entry.description);
    let package = if entry.package().is_empty() {
        String::new()
    } else {
        format!("<span class=\"package\">{}.</span><wbr>", escaped(entry.package()))
    };
    let mut body = format!("<h1>{package}{}</h1>\n", escaped(entry.name()));
    body += &declaration(site, attr, description, "");
    body += &(comment(&description.comment) + &origins(site, attr, description));
    let members = attr.attributes(site.db);
    let sections = [
        ("free", "Free attributes", attributes(site, attr, &[attr.attr], Some(true))),
        ("bound", "Bound attributes", attributes(site, attr, &[attr.attr], Some(false))),
        ("methods", "Methods from its package", methods(site, entry)),
        ("inherited", "Inherited attributes", inherited(site, entry, &members)),
        ("examples", "Examples", examples(site, entry)),
    ];
    let mut contents = Vec::new();
    for (id, title, text) in sections.into_iter().filter(|(.., text)| !text.is_empty()) {
        body += &format!("<h2 id=\"{id}\">{title}</h2>\n{text}");
        contents.push((id.to_owned(), title.to_owned()));
    }
    html::page(site, "../", &description.full_name, &contents, &body)
}

fn declaration(site: &Site, attr: AttrRef, description: &Description, id: &str) -> String {
    let source = site
        .source_address(attr)
        .map(|it| format!(" <a class=\"source\" href=\"{it}\">Source</a>"))
        .unwrap_or_default();
    let text = description.declaration.strip_prefix("? > ").unwrap_or(&description.declaration);
    format!("<div class=\"declaration\"{id}><code>{}</code>{source}</div>\n", escaped(text))
}

fn origins(site: &Site, attr: AttrRef, description: &Description) -> String {
    let module = attr.file.module(site.db);
    let verb = match attr.get(site.db).value() {
        None => "It is seen to get",
        Some(value) if module.formation(value).is_some() => "It decorates",
        Some(_) => "It is a copy of",
    };
    let names =
        description.origins.iter().map(|&it| link(&describe(site.db, it).full_name, site.address(it)));
    let needs = description.requirements.iter().map(|name| link(name, None));
    [("Its argument must offer", needs.collect::<Vec<_>>()), (verb, names.collect())]
        .into_iter()
        .filter(|(_, names)| !names.is_empty())
        .map(|(verb, names)| format!("<p class=\"fact\">{verb} {}.</p>\n", names.join(", ")))
        .collect()
}

/// The free attributes, the bound ones or all, of the formation at the end of `path`.
fn attributes(site: &Site, holder: AttrRef, path: &[AttrId], free: Option<bool>) -> String {
    let module = holder.file.module(site.db);
    let inner = holder.get(site.db).value().map_or(&[][..], |value| module.attrs_of(value));
    let is_wanted = |attr: &&AttrId| {
        is_public(&module.attrs[**attr]) && free.is_none_or(|it| it == module.attrs[**attr].is_free())
    };
    let item = |&attr: &AttrId| {
        let (own, path) = (AttrRef { attr, ..holder }, [path, &[attr]].concat());
        let description = describe(site.db, own);
        let head =
            declaration(site, own, &description, &format!(" id=\"{}\"", anchor(site.db, holder.file, &path)));
        let text = comment(&description.comment)
            + &origins(site, own, &description)
            + &attributes(site, own, &path, None);
        format!("<div class=\"attribute\">{head}<div class=\"about\">\n{text}</div></div>\n")
    };
    inner.iter().filter(is_wanted).map(item).collect()
}

/// The objects of the package that has the object's name.
fn methods(site: &Site, entry: &Entry) -> String {
    let row = |method: &Entry| {
        let summary = prose(&summary(&method.description.comment));
        format!("<dt>{}</dt><dd>{summary}</dd>\n", link(method.name(), site.address(method.attr)))
    };
    let rows: String =
        site.entries.iter().filter(|it| it.package() == entry.description.full_name).map(row).collect();
    if rows.is_empty() { rows } else { format!("<dl class=\"summaries\">\n{rows}</dl>\n") }
}

fn inherited(site: &Site, entry: &Entry, members: &[Member]) -> String {
    let mut by_owner = BTreeMap::<String, Vec<String>>::new();
    let is_formation = entry
        .attr
        .get(site.db)
        .value()
        .is_some_and(|it| entry.attr.file.module(site.db).formation(it).is_some());
    for member in members.iter().filter(|member| member.source != MemberSource::Own || !is_formation) {
        let full_name = describe(site.db, member.attr).full_name;
        let owner = full_name.rsplit_once('.').map_or("", |(owner, _)| owner);
        if owner != entry.description.full_name {
            by_owner.entry(owner.to_owned()).or_default().push(link(&member.name, site.address(member.attr)));
        }
    }
    let part = |(owner, names): (String, Vec<String>)| {
        format!("<h3>From {}</h3>\n<p class=\"names\">{}</p>\n", link(&owner, None), names.join(" "))
    };
    by_owner.into_iter().map(part).collect()
}

/// Its own tests, and then those of the project's files of tests that name it.
fn examples(site: &Site, entry: &Entry) -> String {
    let (db, file) = (site.db, entry.attr.file);
    let range = |attr: AttrRef| attr.file.source_map(db).attrs[attr.attr].range;
    let own = file
        .module(db)
        .attrs
        .iter()
        .filter(|(_, attr)| attr.is_test())
        .map(|(attr, _)| AttrRef { file, attr });
    let mut tests: Vec<AttrRef> = own.filter(|&test| range(entry.attr).contains_range(range(test))).collect();
    tests.sort_by_key(|&test| range(test).start());
    let suites = file
        .project_files(db)
        .iter()
        .filter(|it| !entry.is_library && site.sources.contains_key(it) && is_suite(db, **it));
    let borrowed = suites.filter(|suite| suite.text(db).contains(entry.name())).flat_map(|&file| {
        let uses: Vec<TextRange> =
            name_links(db, file).into_iter().filter(|it| it.1 == entry.attr).map(|it| it.0).collect();
        let objects = file.module(db).objects().iter().map(move |&attr| AttrRef { file, attr });
        objects.filter(move |&test| uses.iter().any(|&it| range(test).contains_range(it)))
    });
    tests.extend(borrowed.take(MOST_BORROWED_EXAMPLES));
    let mut text = String::new();
    for tests in tests.chunk_by(|left, right| left.file == right.file) {
        let listing = Listing::new(site, tests[0].file);
        for &test in tests {
            let must_fail = matches!(test.get(db).kind, AttrKind::Test { must_fail: true, .. });
            text += &format!(
                "<h3>{}{}</h3>\n",
                link(&test.get(db).name, site.source_address(test)),
                if must_fail { " must fail" } else { "" }
            );
            text += &format!("<pre tabindex=\"0\"><code>{}</code></pre>\n", listing.excerpt(range(test)));
        }
    }
    text
}
