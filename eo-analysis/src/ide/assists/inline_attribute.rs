//! Puts the value of an attribute where its name is used, and removes the attribute.
//!
//! ```text
//! [x] > f                   [x] > f
//!   x.plus 1 > next    →      g (x.plus 1) > @
//!   g next > @
//! ```
//!
//! Only a literal goes to several places: any other object may have state or effects to share.

use eo_syntax::{AttrKind, Edit, Expr, Kind, Node, TextRange, TextSize};

use super::meaning::{Difference, keeps_meaning};
use super::{Assist, AssistKind, reindented};
use crate::ide::navigation::uses;
use crate::ide::occurrences::{Role, Target};
use crate::ide::rename::check_complete;
use crate::ide::source::Source;

pub(super) fn assist(source: Source<'_>, offset: TextSize) -> Option<Assist> {
    let db = source.db;
    let [definition] = source.definitions_at(offset)[..] else { return None };
    let attr = definition.data(db);
    let AttrKind::Bound { value, constant: false, floated: false } = attr.kind else { return None };
    if definition.file != source.file
        || definition.is_top_level(db)
        || definition.object(db).is_some()
        || attr.name == "@"
    {
        return None;
    }
    let line = source.line_at(definition.place(db).range.start())?;
    let is_literal = matches!(source.module.exprs[value], Expr::Data(_));
    let mut edits = vec![Edit { range: source.whole_lines(line.range()), text: String::new() }];
    for (user, occurrence) in uses(db, &source.project_files(), &[Target::Attribute(definition)]) {
        match occurrence.role {
            Role::Declaration(_) => {}
            Role::Use(expr)
                if user.file == source.file && matches!(source.module.exprs[expr], Expr::Name(_)) =>
            {
                if !is_literal && (edits.len() > 1 || source.scope_of(expr) != attr.owner)
                    || line.range().contains_range(occurrence.range)
                {
                    return None;
                }
                edits.push(substitute(source, line, source.tree.node_at(occurrence.range.start()))?);
            }
            _ => return None,
        }
    }
    let name = definition.name(db);
    let is_safe = edits.len() > 1
        && source.stays_the_same_when_named(value)
        && !source.is_declared_by_library(&definition.full_name(db))
        && check_complete(source, &[definition]).is_ok()
        && keeps_meaning(source, &edits, Difference::Removed(definition.attr));
    is_safe.then(|| Assist::new(format!("Inline `{name}`"), AssistKind::Inline, source, edits))
}

/// Writes the value declared on `line` in place of the name `used`.
fn substitute(source: Source<'_>, line: Node<'_>, used: Node<'_>) -> Option<Edit> {
    let phrase = line.first_child()?;
    let own_line =
        used.parent().filter(|outer| outer.kind() == Kind::Object && outer.child(Kind::Block).is_none());
    if line.child(Kind::Block).is_none() {
        let needs_parentheses = phrase.kind() == Kind::Application && own_line.is_none();
        let text = if needs_parentheses { format!("({})", phrase.text()) } else { phrase.text().to_owned() };
        return Some(Edit { range: used.range(), text });
    }
    let own_line = own_line?;
    let suffix = &source.text[TextRange::new(used.range().end(), own_line.range().end())];
    let under = &source.text[TextRange::new(line.line_range().end(), line.range().end())];
    let under =
        reindented(under, source.indent(line.range().start()), source.indent(own_line.range().start()));
    Some(Edit { range: own_line.range(), text: format!("{}{suffix}{under}", phrase.text()) })
}
