//! The frame of every page, and text as HTML. Nothing that a user wrote becomes markup.

use eo_analysis::ide::Markup;

use crate::{MARK, Site};

pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A name as code, and as a link if it has an address.
pub fn link(name: &str, address: Option<String>) -> String {
    match address {
        Some(address) => format!("<a href=\"{address}\"><code>{}</code></a>", escaped(name)),
        None => format!("<code>{}</code>", escaped(name)),
    }
}

pub fn comment(markup: &Markup) -> String {
    let block = |(text, is_code): (&str, bool)| match is_code {
        true => format!("<pre tabindex=\"0\"><code>{}</code></pre>\n", escaped(text)),
        false => format!("<p>{}</p>\n", prose(text).replace("\n- ", "<br>\n- ")),
    };
    markup.blocks().map(block).collect()
}

/// The first sentence of a comment, as plain text.
pub fn summary(markup: &Markup) -> String {
    let first = markup.blocks().find(|(_, is_code)| !is_code).map_or("", |(text, _)| text);
    let words = first.split_whitespace().collect::<Vec<_>>().join(" ");
    words.split_inclusive(". ").next().unwrap_or_default().trim_end().to_owned()
}

/// Words, with names between backticks.
pub fn prose(text: &str) -> String {
    let has_pairs = text.matches('`').count().is_multiple_of(2);
    let part = |(index, part): (usize, &str)| match index % 2 {
        1 => format!("<code>{}</code>", escaped(part)),
        _ => escaped(part),
    };
    if has_pairs { text.split('`').enumerate().map(part).collect() } else { escaped(text) }
}

/// `root` leads from the page to the top folder. `contents` are the anchors and the titles of its sections.
pub fn page(site: &Site, root: &str, title: &str, contents: &[(String, String)], body: &str) -> String {
    let (title, name, version) = (escaped(title), escaped(site.title), site.version);
    let item = |(anchor, title): &(String, String)| {
        format!("<li><a href=\"#{anchor}\">{}</a></li>\n", escaped(title))
    };
    let contents = match contents {
        [] => String::new(),
        _ => format!(
            "<nav aria-label=\"On this page\"><ul>\n{}</ul></nav>\n",
            contents.iter().map(item).collect::<String>()
        ),
    };
    format!(
        r#"<!DOCTYPE html>
<html lang="en" data-root="{root}">
<head>
<meta charset="utf-8">
{MARK}
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title} · {name}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="{root}eo-doc.css">
<script src="{root}eo-doc-index.js" defer></script>
<script src="{root}eo-doc.js" defer></script>
</head>
<body>
<header>
<a class="home" href="{root}index.html">{name}</a>
<span class="version">EO {version}</span>
<form role="search"><input type="search" aria-label="Search" placeholder="Search (press /)" autocomplete="off"></form>
</header>
<div class="columns">
{contents}<main>
<section id="results" aria-label="Results" hidden></section>
<article>
{body}</article>
</main>
</div>
</body>
</html>
"#
    )
}
