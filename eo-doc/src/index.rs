//! The first page, and what the search looks through.

use eo_analysis::AttrRef;
use eo_analysis::ide::describe;

use crate::html::{self, escaped, link, prose, summary};
use crate::{Entry, Site, is_public, is_suite, safe, source};

pub fn page(site: &Site) -> String {
    let (mut body, mut contents) = (format!("<h1>{}</h1>\n", escaped(site.title)), Vec::new());
    for part in site.entries.chunk_by(|left, right| left.is_library == right.is_library) {
        let (id, title) =
            if part[0].is_library { ("library", "The built-in library") } else { ("project", "Objects") };
        body += &format!("<h2 id=\"{id}\">{title}</h2>\n");
        contents.push((id.to_owned(), title.to_owned()));
        for members in part.chunk_by(|left, right| left.package() == right.package()) {
            let package = members[0].package();
            if !package.is_empty() {
                let anchor = format!("{id}.{}", safe(package));
                body += &format!("<h3 id=\"{anchor}\">Package <code>{}</code></h3>\n", escaped(package));
                contents.push((anchor, format!("· {package}")));
            }
            body +=
                &format!("<dl class=\"summaries\">\n{}</dl>\n", members.iter().map(row).collect::<String>());
        }
        if !part[0].is_library {
            body += &suites(site);
        }
    }
    html::page(site, "", "All objects", &contents, &body)
}

fn row(entry: &Entry) -> String {
    let name = link(entry.name(), Some(format!("objects/{}.html", entry.page)));
    format!("<dt>{name}</dt><dd>{}</dd>\n", prose(&summary(&entry.description.comment)))
}

fn suites(site: &Site) -> String {
    let suites = site.sources.iter().filter(|(file, _)| is_suite(site.db, **file));
    let item = |(&file, page)| {
        format!(
            "<li>{}</li>\n",
            link(&source::shown_path(site.db, file), Some(format!("source/{page}.html")))
        )
    };
    let mut items: Vec<String> = suites.map(item).collect();
    items.sort();
    if items.is_empty() {
        String::new()
    } else {
        format!("<h3>Files of tests</h3>\n<ul>\n{}</ul>\n", items.concat())
    }
}

/// A script, since a page that is opened from a folder may fetch nothing.
pub fn search_index(site: &Site) -> String {
    let mut rows = Vec::new();
    for entry in &site.entries {
        let (file, mut pending) = (entry.attr.file, vec![entry.attr.attr]);
        let module = file.module(site.db);
        while let Some(attr) = pending.pop() {
            let description = describe(site.db, AttrRef { file, attr });
            let address = site.address(AttrRef { file, attr }).unwrap_or_default();
            rows.push((
                description.full_name,
                address.replace("../", ""),
                summary(&description.comment),
                entry.is_library,
            ));
            let inner = module.attrs[attr].value().map_or(&[][..], |value| module.attrs_of(value));
            pending.extend(
                inner.iter().rev().filter(|&&it| is_public(&module.attrs[it]) && !module.attrs[it].is_free()),
            );
        }
    }
    format!("window.EO_DOC_INDEX = {};\n", serde_json::json!(rows))
}
