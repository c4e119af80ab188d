//! What the comments say about an attribute, and how its declaration reads.

use eo_syntax::{Annotation, AttrKind, Feature, TextRange, TextSize};

use super::source::{Definition, Source};
use crate::Db;

const LONGEST_DECLARATION: usize = 100;

/// The comment above the attribute; or else its part of the comment at the top of the file, where a
/// line ``- `name`: text`` documents an attribute, with the indented lines after it, and the rest
/// documents the object.
pub(super) fn documentation(db: &dyn Db, definition: Definition) -> Option<String> {
    let source = definition.source(db);
    let above = Some(definition)
        .filter(|_| !definition.data(db).is_free())
        .map(|_| comment_above(source, source.map.attrs[definition.attr].range.start()))
        .filter(|lines| !lines.is_empty());
    let lines: Vec<&str> = match (above, definition.is_top_level(db)) {
        (Some(lines), _) => lines,
        (None, true) if source.module.objects().len() == 1 || !source.has(Feature::CommentsAnywhere) => {
            let top = top_comment(source).map(|range| words(source, range));
            let mut is_entry = false;
            let is_prose = |line: &&str| {
                is_entry = entry(line).is_some() || is_entry && line.starts_with("  ");
                !is_entry && !line.starts_with("SPDX-")
            };
            let prose: Vec<&str> = top.filter(is_prose).collect();
            if prose.iter().any(|line| line.starts_with("Copyright")) { Vec::new() } else { prose }
        }
        _ => {
            let first = entry_line(db, definition)?;
            let later = top_comment(source).skip_while(|&range| range != first).skip(1);
            let more = later.map_while(|range| words(source, range).strip_prefix("  "));
            std::iter::once(entry(words(source, first))?.1).chain(more).collect()
        }
    };
    Some(lines.join("\n").trim().to_owned()).filter(|text| !text.is_empty())
}

/// The line of the top comment that documents an attribute.
pub(super) fn entry_line(db: &dyn Db, definition: Definition) -> Option<TextRange> {
    let source = definition.source(db);
    let nested = definition.nested_name(db);
    let path = nested.split_once('.')?.1;
    top_comment(source).find(|&range| entry(words(source, range)).is_some_and(|(name, _)| name == path))
}

fn entry(line: &str) -> Option<(&str, &str)> {
    line.strip_prefix("- `")?.split_once("`: ")
}

fn words(source: Source<'_>, comment: TextRange) -> &str {
    let text = &source.text[comment][1..];
    text.strip_prefix(' ').unwrap_or(text).trim_end()
}

fn top_comment(source: Source<'_>) -> impl Iterator<Item = TextRange> {
    let first = source.module.objects().first().map(|&attr| source.map.attrs[attr].range.start());
    source
        .tree
        .comments()
        .iter()
        .copied()
        .take_while(move |range| first.is_none_or(|first| range.start() < first))
}

fn comment_above(source: Source<'_>, start: TextSize) -> Vec<&str> {
    if !source.before(start).trim().is_empty() {
        return Vec::new();
    }
    let comments = source.tree.comments();
    let mut next = source.line_start(start);
    let earlier = comments[..comments.partition_point(|range| range.start() < start)].iter().rev();
    let adjacent = earlier.take_while(|range| {
        std::mem::replace(&mut next, source.line_start(range.start())) == source.line_end(range.end())
    });
    let mut lines: Vec<&str> = adjacent.map(|&range| words(source, range)).collect();
    lines.reverse();
    lines
}

/// Whether the library has this only for programs older than the one in `user`.
pub(super) fn is_older_name(user: Source<'_>, definition: Definition) -> bool {
    !user.has(Feature::CharLiterals)
        && definition.file.origin(user.db) == crate::Origin::BuiltIn
        && documentation(user.db, definition).is_some_and(|text| text.starts_with("Older "))
}

/// A free attribute as it stands between brackets.
pub(super) fn parameter(db: &dyn Db, free: Definition) -> String {
    let is_varargs = matches!(free.data(db).kind, AttrKind::Free { varargs: true, .. });
    let sign = if free.data(db).is_receiver() && free.name(db) != "^" { "^" } else { "" };
    format!("{sign}{}{}", free.name(db), if is_varargs { "..." } else { "" })
}

/// One line of EO that sums up the declaration.
pub(super) fn declaration(db: &dyn Db, definition: Definition) -> String {
    let source = definition.source(db);
    let name = definition.name(db);
    let (value, arrow, mark) = match &definition.data(db).kind {
        AttrKind::Free { annotation: None, .. } => return format!("? > {}", parameter(db, definition)),
        AttrKind::Free { annotation: Some(Annotation::Callback(types)), .. } => {
            return format!("? > {name} /{{{}}}", types.join(" "));
        }
        AttrKind::Free { annotation: Some(Annotation::Type { name: kind, optional }), .. } => {
            return format!("? > {name} /{kind}{}", if *optional { "?" } else { "" });
        }
        AttrKind::Bound { value, constant, .. } => (*value, ">", if *constant { "!" } else { "" }),
        AttrKind::Test { value, must_fail } => (*value, if *must_fail { "->" } else { "+>" }, ""),
    };
    if let Some(formation) = source.module.formation(value) {
        let atom = formation.atom.as_ref().map(|kind| format!(" /{kind}")).unwrap_or_default();
        return format!("{} {arrow} {name}{mark}{atom}", source.object(value).brackets(db));
    }
    let text = &source.text[source.range(value)];
    let first_line = text.lines().next().unwrap_or_default();
    let head = if first_line == text { text } else { first_line.split(" >").next().unwrap_or_default() };
    let shown: String = head.chars().take(LONGEST_DECLARATION).collect();
    format!("{shown}{} {arrow} {name}{mark}", if shown == text { "" } else { " …" })
}
