//! Adds, sorts and removes `+alias` lines.
//!
//! ```text
//!                            +alias org.eolang.io.stdout
//!
//! [] > app             →     [] > app
//!   QQ.io.stdout "hi" > @      stdout "hi" > @
//! ```

use eo_syntax::{Edit, Expr, Feature, TextRange, TextSize};

use super::{Assist, AssistKind};
use crate::ide::occurrences::{Alias, Role};
use crate::ide::source::{Source, split};

pub(in crate::ide) fn add_alias(source: Source<'_>, path: &str) -> Edit {
    add_meta(source, &format!("+alias {path}"))
}

/// Inserts a meta in alphabetical order, or starts the block of metas.
pub(in crate::ide) fn add_meta(source: Source<'_>, line: &str) -> Edit {
    let metas = &source.map.metas;
    if let Some(last) = metas.last() {
        let next = metas.iter().find(|meta| &source.text[meta.range] > line);
        let offset = next.map_or(source.line_end(last.range.end()), |meta| meta.range.start());
        return source.insert_lines(offset, line);
    }
    let first =
        source.tree.root().first_child().map_or(TextSize::of(source.text), |node| node.range().start());
    let mut offset = source.line_start(first);
    if source.has(Feature::CommentsAnywhere) {
        // A comment that touches the object is its own, and stays with it.
        for comment in source.tree.comments().iter().rev() {
            if source.line_end(comment.end()) == offset {
                offset = source.line_start(comment.start());
            }
        }
    }
    source.insert_lines(offset, &format!("{line}\n"))
}

/// For an unknown name, each object of that name in another package.
pub(super) fn import(source: Source<'_>, offset: TextSize) -> Vec<Assist> {
    let Some((_, name)) = super::create_attribute::unknown_name(source, offset) else { return Vec::new() };
    let candidates = source.globals_named(name, |path| split(path).1 == name);
    let assist = |(path, _): (String, _)| {
        Assist::new(format!("Add `+alias {path}`"), AssistKind::Fix, source, vec![add_alias(source, &path)])
    };
    candidates.map(assist).collect()
}

/// Replaces a full path, wherever the file has it, by an alias.
pub(super) fn shorten(source: Source<'_>, offset: TextSize) -> Option<Assist> {
    let qualified = |expr| {
        let Expr::Dispatch { receiver, name, .. } = &source.module.exprs[expr] else { return None };
        let range = source.map.exprs[expr].range;
        let package = source
            .package(*receiver)
            .filter(|it| !it.is_empty() && source.definitions(*receiver).is_empty())?;
        (!source.text[range].contains(char::is_whitespace)).then(|| (format!("{package}.{name}"), range))
    };
    let expr = source
        .innermost(offset, |expr| qualified(expr).is_some_and(|(path, _)| source.global(&path).is_some()))?;
    let (path, _) = qualified(expr)?;
    let name = split(&path).1;
    let existing = source.aliases().find(|alias| alias.name == name);
    let is_taken = source.occurrences_of(name).any(|occurrence| match occurrence.role {
        Role::Declaration(_) => true,
        Role::Use(other) => existing.is_none() && matches!(source.module.exprs[other], Expr::Name(_)),
        _ => false,
    });
    if is_taken || existing.as_ref().is_some_and(|alias| alias.path != path) {
        return None;
    }
    let spelled =
        source.module.exprs.iter().filter_map(|(other, _)| qualified(other)).filter(|(it, _)| *it == path);
    let mut edits: Vec<Edit> = spelled.map(|(_, range)| Edit { range, text: name.to_owned() }).collect();
    edits.extend(existing.is_none().then(|| add_alias(source, &path)));
    Some(Assist::new(format!("Use an alias for `{path}`"), AssistKind::Rewrite, source, edits))
}

pub(super) fn remove_unused(source: Source<'_>, offset: TextSize) -> Option<Assist> {
    source.aliases().find(|alias| alias.line.contains_inclusive(offset))?;
    let edits: Vec<Edit> =
        removals(source, source.aliases().filter(|alias| !is_used(source, alias)).collect());
    (!edits.is_empty()).then(|| Assist::new("Remove unused aliases", AssistKind::Rewrite, source, edits))
}

/// Any mention outside the metas counts, so that a broken line or an atom's type keeps its alias.
fn is_used(source: Source<'_>, alias: &Alias<'_>) -> bool {
    use eo_syntax::Kind;
    source.tree.nodes().any(|node| match node.kind() {
        Kind::Name => node.text() == alias.name && node.parent().is_some_and(|it| it.kind() != Kind::Method),
        Kind::Unexpected | Kind::Type => node.text().contains(alias.name),
        _ => false,
    })
}

fn removals(source: Source<'_>, aliases: Vec<Alias<'_>>) -> Vec<Edit> {
    let mut ranges: Vec<TextRange> = aliases.iter().map(|alias| source.whole_lines(alias.line)).collect();
    if let Some(last) = ranges.last_mut().filter(|_| aliases.len() == source.map.metas.len()) {
        let next = TextRange::new(last.end(), source.line_end(last.end()));
        if source.text[next].trim().is_empty() {
            *last = last.cover(next);
        }
    }
    ranges.into_iter().map(|range| Edit { range, text: String::new() }).collect()
}

/// Sorts the alias lines among the places that they have.
pub(super) fn sort(source: Source<'_>) -> Option<Assist> {
    let places: Vec<TextRange> = source.aliases().map(|alias| alias.line).collect();
    let mut lines: Vec<&str> = places.iter().map(|&range| &source.text[range]).collect();
    lines.sort_unstable();
    let moved = places.into_iter().zip(lines).filter(|&(range, line)| &source.text[range] != line);
    let edits: Vec<Edit> = moved.map(|(range, line)| Edit { range, text: line.to_owned() }).collect();
    (!edits.is_empty()).then(|| Assist::new("Sort aliases", AssistKind::OrganizeAliases, source, edits))
}
