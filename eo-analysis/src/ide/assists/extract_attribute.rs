//! Gives the selected expression a name in the formation that it stands in.
//!
//! ```text
//! [x] > f                     [x] > f
//!   g (x.plus 1) > @    →       x.plus 1 > extracted
//!                               g extracted > @
//! ```

use eo_syntax::{Edit, Expr, Kind, TextRange, TextSize};

use super::create_attribute::has_room;
use super::meaning::{Difference, keeps_meaning};
use super::{Assist, AssistKind, reindented};
use crate::ide::source::Source;

pub(super) fn assist(source: Source<'_>, selection: TextRange) -> Option<Assist> {
    let selected = &source.text[selection];
    let start = selection.end() - TextSize::of(selected.trim_start());
    let selection = TextRange::at(start, TextSize::of(selected.trim()));
    let node = source.tree.node_at(start).ancestors().find(|node| {
        let is_phrase = matches!(node.kind(), Kind::Group | Kind::Object);
        node.range().contains_range(selection)
            && (is_phrase || !selection.is_empty() && node.range() == selection)
    })?;
    let node = node
        .parent()
        .filter(|outer| outer.kind() == Kind::Group && outer.children().count() == 1)
        .unwrap_or(node);
    let inside = source.map.exprs.iter().filter(|(_, place)| node.range().contains_range(place.range));
    let (expr, _) = inside.max_by_key(|(id, place)| (place.range.len(), *id))?;
    let owner = source.object(source.scope_of(expr));
    // An object that still takes arguments could get another parent by being named.
    let is_value = matches!(
        source.module.exprs[expr],
        Expr::Apply { .. } | Expr::Dispatch { .. } | Expr::Tuple(_) | Expr::Data(_)
    ) && source
        .parent(expr)
        .is_some_and(|outer| !matches!(source.module.exprs[outer], Expr::Apply { head, .. } if head == expr));
    if !is_value
        || source.holder(expr).is_some()
        || !has_room(source, owner)
        || !source.stays_the_same_when_named(expr)
    {
        return None;
    }

    let name = fresh_name(source);
    let body =
        source.tree.node_at(source.map.exprs[owner.formation].token.start()).parent()?.child(Kind::Block)?;
    let earlier = body.children().take_while(|line| line.range().start() <= start);
    let statement = earlier.filter(|line| !line.text().starts_with(['.', '|', '?'])).last()?;
    let indent = source.indent(statement.range().start());
    let declaration = match node.kind() {
        Kind::Group => format!("{} > {name}", node.text().strip_prefix('(')?.strip_suffix(')')?),
        Kind::Object => {
            let (own, under) = node.text().split_at(node.line_range().len().into());
            reindented(&format!("{own} > {name}{under}"), source.indent(node.range().start()), indent)
        }
        _ => format!("{} > {name}", node.text()),
    };
    let mut offset = source.line_start(statement.range().start());
    for comment in source.tree.comments().iter().rev() {
        if source.line_end(comment.end()) == offset {
            offset = source.line_start(comment.start());
        }
    }
    let edits = vec![
        source.insert_lines(offset, &format!("{indent}{}", declaration.replace("\r\n", "\n"))),
        Edit { range: node.range(), text: name.clone() },
    ];
    let is_safe = keeps_meaning(source, &edits, Difference::Added(&name));
    is_safe.then(|| Assist::new("Extract into an attribute", AssistKind::Extract, source, edits))
}

/// A name that nothing in the project could be looking for.
fn fresh_name(source: Source<'_>) -> String {
    let texts: Vec<&str> =
        source.project_files().into_iter().map(|file| Source::new(source.db, file).text).collect();
    let mut names =
        (1..).map(|count| if count == 1 { "extracted".to_owned() } else { format!("extracted-{count}") });
    names.find(|name| !texts.iter().any(|text| text.contains(name))).unwrap_or_default()
}
