//! Source text in colour, with each name a link to its definition.

use eo_analysis::ide::name_links;
use eo_analysis::{Database, File, Origin};
use eo_syntax::{Kind, TextRange, TextSize};
use rustc_hash::FxHashMap;

use crate::Site;
use crate::html::{self, escaped};

pub struct Listing<'a> {
    db: &'a Database,
    file: File,
    /// In order, each with the tag that opens it and the one that closes it.
    marks: Vec<(TextRange, String, &'static str)>,
}

/// From the folder of its project, or of the library.
pub fn shown_path(db: &Database, file: File) -> String {
    // Where a dependency lies on this machine is nothing for a site.
    if file.origin(db) == Origin::Dependency {
        let package = file.module(db).package().map(|it| it.replace('.', "/") + "/").unwrap_or_default();
        return format!("dependencies/{package}{}", file.path(db).file_name().unwrap_or_default().display());
    }
    let inner = file.path(db).strip_prefix(file.project_root(db)).unwrap_or(file.path(db));
    inner.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
}

pub fn page(site: &Site, file: File) -> String {
    let (db, listing, path) = (site.db, Listing::new(site, file), shown_path(site.db, file));
    let last = file.lines(db).line(TextSize::of(file.text(db).trim_end()));
    let line = |index: usize| {
        let (number, text) = (index + 1, listing.line(index, 0));
        format!(
            "<span class=\"line\" id=\"L{number}\"><a class=\"number\" href=\"#L{number}\" tabindex=\"-1\">{number}</a>{text}\n</span>"
        )
    };
    let origin = if file.origin(db) == Origin::BuiltIn {
        "<p class=\"fact\">A file of the built-in library.</p>\n"
    } else {
        ""
    };
    let lines: String = (0..=last).map(line).collect();
    let body = format!(
        "<h1>{}</h1>\n{origin}<pre class=\"listing\" tabindex=\"0\"><code>{lines}</code></pre>\n",
        escaped(&path)
    );
    html::page(site, "../", &path, &[], &body)
}

fn class(kind: Kind) -> Option<&'static str> {
    use Kind::*;
    Some(match kind {
        String | TextBlock | Character | Regex => "text",
        Integer | Float | Hex | Bytes | Boolean => "data",
        MetaName | Type => "meta",
        Decoratee | Parent | Home | Identity | This | Root | Eolang | Bottom | SelfReference
        | IdentityObject | Star | Void => "sign",
        _ => return None,
    })
}

impl<'a> Listing<'a> {
    pub fn new(site: &Site<'a>, file: File) -> Listing<'a> {
        let (db, tree) = (site.db, file.tree(site.db));
        let span = |range: TextRange, class: &str| {
            (range.start(), (range, format!("<span class=\"{class}\">"), "</span>"))
        };
        let colours = tree.nodes().filter_map(|node| Some(span(node.range(), class(node.kind())?)));
        let mut marks: FxHashMap<_, _> =
            colours.chain(tree.comments().iter().map(|&it| span(it, "comment"))).collect();
        for (range, attr) in name_links(db, file) {
            let is_declaration = attr.file == file && file.source_map(db).attrs[attr.attr].name == range;
            // A declaration leads to its documentation, and a use to the declaration.
            let address = if is_declaration { site.address(attr) } else { site.source_address(attr) };
            let class = if is_declaration { " class=\"declared\"" } else { "" };
            if let Some(address) = address.filter(|_| file.text(db)[range].starts_with(char::is_alphabetic)) {
                marks.insert(range.start(), (range, format!("<a{class} href=\"{address}\">"), "</a>"));
            }
        }
        let mut marks: Vec<_> = marks.into_values().collect();
        marks.sort_by_key(|(range, ..)| range.start());
        marks.dedup_by(|next, before| next.0.start() < before.0.end());
        Listing { db, file, marks }
    }

    /// The whole lines of a range, without the indent of the first.
    pub fn excerpt(&self, range: TextRange) -> String {
        let (lines, text) = (self.file.lines(self.db), self.file.text(self.db));
        let end = range.start() + TextSize::of(text[range].trim_end());
        let first = &text[lines.line_range(lines.line(range.start()))];
        let margin = first.len() - first.trim_start_matches(' ').len();
        (lines.line(range.start())..=lines.line(end))
            .map(|index| self.line(index, margin))
            .collect::<Vec<_>>()
            .join("\n")
    }

    /// One line, without up to `margin` spaces at its start.
    fn line(&self, index: usize, margin: usize) -> String {
        let (text, range) = (self.file.text(self.db), self.file.lines(self.db).line_range(index));
        let content = text[range].trim_end_matches(['\n', '\r']);
        let spaces = (content.len() - content.trim_start_matches(' ').len()).min(margin);
        let line = TextRange::new(
            range.start() + TextSize::of(&content[..spaces]),
            range.start() + TextSize::of(content),
        );
        let (mut html, mut done) = (String::new(), line.start());
        let marks = &self.marks[self.marks.partition_point(|(range, ..)| range.end() <= line.start())..];
        for (range, open, close) in marks.iter().take_while(|(range, ..)| range.start() < line.end()) {
            let part = range.intersect(line).unwrap_or(TextRange::empty(done));
            html += &format!(
                "{}{open}{}{close}",
                escaped(&text[TextRange::new(done, part.start())]),
                escaped(&text[part])
            );
            done = part.end();
        }
        html + &escaped(&text[TextRange::new(done, line.end())])
    }
}
