//! Declares a name that is used and does not exist.
//!
//! ```text
//! [] > app            [] > app
//!   greet name > @  →   greet name > @
//!                       [name] > greet
//!                         T > @
//! ```

use eo_syntax::{Edit, Expr, ExprId, Feature, Kind, Notation, TextRange, TextSize};

use super::{Assist, AssistKind};
use crate::ide::occurrences::Role;
use crate::ide::source::{Object, Source};

fn unresolved(source: Source<'_>, offset: TextSize) -> Option<ExprId> {
    let occurrence = source.occurrence_at(offset)?;
    let Role::Use(expr) = occurrence.role else { return None };
    let is_name = source.text[occurrence.range].starts_with(char::is_alphabetic);
    (is_name && source.targets(occurrence).is_empty()).then_some(expr)
}

pub(super) fn unknown_name(source: Source<'_>, offset: TextSize) -> Option<(ExprId, &str)> {
    let expr = unresolved(source, offset)?;
    let Expr::Name(name) = &source.module.exprs[expr] else { return None };
    Some((expr, name))
}

pub(super) fn bound(source: Source<'_>, offset: TextSize) -> Option<Assist> {
    let db = source.db;
    let expr = unresolved(source, offset)?;
    let (name, owner) = match &source.module.exprs[expr] {
        Expr::Name(name) => {
            (name, source.scopes(expr).map(|it| source.object(it)).find(|it| has_room(source, *it))?)
        }
        Expr::Dispatch { receiver, name, .. } => match source.objects(*receiver)[..] {
            [owner] if has_room(owner.source(db), owner) => (name, owner),
            _ => return None,
        },
        _ => return None,
    };
    let home = owner.source(db);
    let indent = format!("{}  ", home.indent(home.map.exprs[owner.formation].token.start()));
    let body = match home.has(Feature::Bottom) {
        true if home.file.bounding_versions(db).iter().all(|version| version.has(Feature::Bottom)) => "T",
        true => "\"not written yet\"",
        false => "error \"not written yet\"",
    };
    let lines = format!("{indent}[{}] > {name}\n{indent}  {body} > @", parameters(source, expr).join(" "));
    let last = owner
        .attributes(db)
        .filter(|attr| !attr.data(db).is_test())
        .map(|it| home.map.attrs[it.attr].range.end())
        .max();
    let end = last.unwrap_or(home.map.exprs[owner.formation].token.end());
    let title = format!("Create the attribute `{name}` in `{}`", owner.name(db));
    let mut edits = vec![home.insert_lines(home.line_end(end), &lines)];
    let hops = source.scopes(expr).take_while(|&scope| scope != owner.formation).count();
    if matches!(source.module.exprs[expr], Expr::Name(_)) && hops > 0 && source.has(Feature::ExplicitParents)
    {
        edits.insert(
            0,
            Edit { range: TextRange::empty(source.map.exprs[expr].token.start()), text: "^.".repeat(hops) },
        );
    }
    Some(Assist::new(title, AssistKind::Fix, home, edits))
}

/// Whether a line can be added to the formation's body.
pub(super) fn has_room(source: Source<'_>, object: Object) -> bool {
    let place = source.map.exprs[object.formation];
    !source.is_library()
        && object.formation != source.module.root
        && place.notation == Notation::Vertical
        && !object.is_atom(source.db)
        && source.before(place.token.start()).trim().is_empty()
}

/// A name for each argument that the expression is applied to.
fn parameters(source: Source<'_>, head: ExprId) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    if let Some(Expr::Apply { head: applied, args }) =
        source.parent(head).map(|outer| &source.module.exprs[outer])
        && *applied == head
    {
        for arg in args {
            let token = source.map.bindings.get(arg.value).unwrap_or(&source.map.exprs[arg.value].token);
            let written = &source.text[*token];
            let is_apt = written.starts_with(char::is_lowercase) && !names.iter().any(|name| name == written);
            names.push(if is_apt { written.to_owned() } else { format!("arg{}", names.len() + 1) });
        }
    }
    names
}

/// Adds the name between the brackets of the nearest formation.
pub(super) fn free(source: Source<'_>, offset: TextSize) -> Option<Assist> {
    let (expr, name) = unknown_name(source, offset)?;
    let owner = source.object(source.scope_of(expr));
    let brackets = source.map.exprs[owner.formation].token;
    let written = &source.text[brackets];
    let is_all = owner
        .attributes(source.db)
        .filter(|it| it.data(source.db).is_free())
        .all(|it| brackets.contains_range(it.place(source.db).range));
    if !written.ends_with(']')
        || written.contains("...")
        || !is_all
        || source.tree.node_at(brackets.start()).kind() != Kind::Formation
    {
        return None;
    }
    let text = if written == "[]" { name.to_owned() } else { format!(" {name}") };
    let edit = Edit { range: TextRange::empty(brackets.end() - TextSize::new(1)), text };
    let title = format!("Add `{name}` as a free attribute of `{}`", owner.name(source.db));
    Some(Assist::new(title, AssistKind::Fix, source, vec![edit]))
}
