//! Puts the value of an attribute where its name is used, and removes the attribute.
//!
//! ```text
//! [x] > f                   [x] > f
//!   x.plus 1 > next    →      g (x.plus 1) > @
//!   g next > @
//! ```
//!
//! Only a literal goes to several places: any other object may have state or effects to share. Only a
//! literal or a path goes through `^.` into a formation further in, where its names get their own `^.`.

use eo_syntax::{AttrKind, Edit, Expr, ExprId, Feature, Kind, Node, TextRange, TextSize};

use super::meaning::{Difference, keeps_meaning};
use super::{Assist, AssistKind, reindented};
use crate::ide::navigation::uses;
use crate::ide::occurrences::{Role, Target};
use crate::ide::rename::check_complete;
use crate::ide::source::Source;
use crate::names::{Outward, Resolution};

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
    let mut inner_uses = Vec::new();
    for (user, occurrence) in uses(db, &source.project_files(), &[Target::Attribute(definition)]) {
        match occurrence.role {
            Role::Declaration(_) => {}
            Role::Use(expr)
                if user.file == source.file && matches!(source.module.exprs[expr], Expr::Name(_)) =>
            {
                if !is_literal && (edits.len() + inner_uses.len() > 1 || source.scope_of(expr) != attr.owner)
                    || line.range().contains_range(occurrence.range)
                {
                    return None;
                }
                edits.push(substitute(source, line, source.tree.node_at(occurrence.range.start()))?);
            }
            Role::Use(expr)
                if user.file == source.file
                    && (is_literal || edits.len() + inner_uses.len() == 1)
                    && !line.range().contains_range(occurrence.range) =>
            {
                inner_uses.push(substitute_inside(source, value, expr)?);
            }
            _ => return None,
        }
    }
    let name = definition.name(db);
    let is_safe = edits.len() + inner_uses.len() > 1
        && source.stays_the_same_when_named(value)
        && !source.is_declared_by_library(&definition.full_name(db))
        && check_complete(source, &[definition]).is_ok()
        && keeps_meaning(source, &edits, Difference::Removed(definition.attr));
    edits.append(&mut inner_uses);
    is_safe.then(|| Assist::new(format!("Inline `{name}`"), AssistKind::Inline, source, edits))
}

/// Writes a literal or a path in place of `^.name`, which is `used` in a formation further in.
fn substitute_inside(source: Source<'_>, value: ExprId, used: ExprId) -> Option<Edit> {
    let Expr::Dispatch { receiver, fragile: false, .. } = source.module.exprs[used] else { return None };
    let hops = Outward::of(source.module, receiver).filter(|chain| chain.homes == 0)?.levels();
    let (written, range) = (&source.text[source.map.exprs[value].range], source.map.exprs[used].range);
    if source.scopes(used).nth(hops) != Some(source.scope_of(value))
        || !source.has(Feature::ExplicitParents)
        || source.text[range].contains([' ', '\n', '('])
        || written.contains('\n')
    {
        return None;
    }
    let mut start = value;
    while let Expr::Dispatch { receiver, .. } = source.module.exprs[start] {
        start = receiver;
    }
    let parents = match (&source.module.exprs[start], source.file.names(source.db).resolution(start)) {
        (Expr::Data(_), _) if start == value => String::new(),
        _ if written.contains([' ', '(']) => return None,
        (Expr::Parent, _) => "^.".repeat(hops),
        (Expr::Root, _) => String::new(),
        (Expr::Name(_), Some(&Resolution::Attr { attr, hops: 0 }))
            if !source.module.is_in_sight_throughout(attr) =>
        {
            source.parents_for(attr, hops)
        }
        (Expr::Name(name), _)
            if source.scopes(used).take(hops).all(|it| source.attribute(it, name).is_none()) =>
        {
            String::new()
        }
        _ => return None,
    };
    Some(Edit { range, text: parents + written })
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
