//! Moves the arguments of a line under it, or beside it.
//!
//! ```text
//! max a (b.plus 1) > top   ↔   max > top
//!                                a
//!                                b.plus 1
//! ```

use eo_syntax::{Edit, Kind, Node, TextRange, TextSize};

use super::meaning::{Difference, keeps_meaning};
use super::{Assist, AssistKind};
use crate::ide::source::Source;

pub(super) fn to_vertical(source: Source<'_>, offset: TextSize) -> Option<Assist> {
    let line = source.line_at(offset).filter(|line| line.child(Kind::Block).is_none())?;
    let application = line.first_child().filter(|first| first.kind() == Kind::Application)?;
    let head = application.first_child()?;
    let break_line = format!("{}{}  ", source.newline(), source.indent(offset));
    let mut text = source.text[TextRange::new(application.range().end(), line.range().end())].to_owned();
    for argument in application.children().skip(1) {
        text += &break_line;
        text += &without_parentheses(argument);
    }
    let edit = Edit { range: TextRange::new(head.range().end(), line.range().end()), text };
    checked(source, "Put the arguments under the line", edit)
}

/// An argument as a line of its own, where a label goes after the head.
fn without_parentheses(argument: Node<'_>) -> String {
    let inside = |group: Node<'_>| Some(group.text().strip_prefix('(')?.strip_suffix(')')?.to_owned());
    let bare = Some(argument).filter(|node| node.kind() == Kind::Group).and_then(inside);
    bare.unwrap_or_else(|| argument.text().to_owned())
}

pub(super) fn to_horizontal(source: Source<'_>, offset: TextSize) -> Option<Assist> {
    let line = source.line_at(offset).filter(|line| line.child(Kind::Block).is_some())?;
    let phrase = line.first_child()?;
    let suffix = &source.text[TextRange::new(phrase.range().end(), line.line_range().end())];
    [true, false].into_iter().find_map(|direct| {
        let text = flattened(line, direct).filter(|text| !text.contains('\n'))? + suffix;
        checked(source, "Put the arguments on this line", Edit { range: line.range(), text })
    })
}

/// A line and those under it as one phrase, without its name. With `direct`, `f. a b` becomes `a.f b`.
fn flattened(line: Node<'_>, direct: bool) -> Option<String> {
    let phrase = line.first_child().filter(|first| first.kind() != Kind::Formation)?;
    let mut terms: Vec<String> = Vec::new();
    for inner in line.child(Kind::Block).into_iter().flat_map(Node::children) {
        let suffix = &inner.text()[inner.first_child()?.text().len()..usize::from(inner.line_range().len())];
        let text = flattened(inner, direct)? + suffix;
        let text = if text.starts_with('.') { terms.pop()? + &text } else { text };
        let is_phrase = inner.children().count() > 1 || inner.child(Kind::Application).is_some();
        terms.push(if is_phrase { format!("({text})") } else { text });
    }
    let head = match phrase.text().strip_suffix('.') {
        Some(name) if direct && phrase.kind() == Kind::Inverse && !terms.is_empty() => {
            match name.strip_suffix('?') {
                Some(name) => format!("{}?.{name}", terms.remove(0)),
                None => format!("{}.{name}", terms.remove(0)),
            }
        }
        _ => phrase.text().to_owned(),
    };
    Some(std::iter::once(head).chain(terms).collect::<Vec<_>>().join(" "))
}

fn checked(source: Source<'_>, title: &str, edit: Edit) -> Option<Assist> {
    let edits = vec![edit];
    keeps_meaning(source, &edits, Difference::None)
        .then(|| Assist::new(title, AssistKind::Rewrite, source, edits))
}
