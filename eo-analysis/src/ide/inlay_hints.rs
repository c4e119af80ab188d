//! The free attribute that each argument binds, the object that `^` or `&` is, and the kind of
//! data that a name holds.

use eo_syntax::{AttrKind, Expr, ExprId, Kind, Notation, TextRange, TextSize};

use super::source::{Source, distinct, split};
use crate::{Db, File};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum InlayHintKind {
    Binding,
    /// What something is: a `^` or a `&`, or the data under a name.
    Parent,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct InlayHint {
    pub offset: TextSize,
    pub label: String,
    pub kind: InlayHintKind,
}

/// In order of position. A binding is shown as EO would spell it, after the argument.
pub fn inlay_hints(db: &dyn Db, file: File, within: TextRange) -> Vec<InlayHint> {
    let source = Source::new(db, file);
    let mut hints = Vec::new();
    for (expr, place) in source.map.exprs.iter().filter(|(_, place)| within.intersect(place.range).is_some())
    {
        if matches!(source.module.exprs[expr], Expr::Apply { .. }) {
            bindings(source, expr, &mut hints);
        } else if matches!(&source.text[place.token], "^" | "&")
            && let [object] = source.objects(expr)[..]
        {
            let label = format!("‹{}›", object.name(db));
            hints.push(InlayHint { offset: place.token.end(), label, kind: InlayHintKind::Parent });
        }
    }
    for (attr, place) in
        source.map.attrs.iter().filter(|(_, place)| within.contains_inclusive(place.name.end()))
    {
        let declared = &source.module.attrs[attr];
        // A literal and a formation say what they are.
        let is_plain =
            |value: ExprId| matches!(source.module.exprs[value], Expr::Data(_) | Expr::Formation(_));
        let is_obvious =
            matches!(declared.kind, AttrKind::Bound { value, constant: false, .. } if is_plain(value));
        if is_obvious || declared.is_test() || declared.written_name().is_none_or(|name| name == "@") {
            continue;
        }
        let kinds = source.definition(attr).kinds(db);
        // A call of an object says what it makes.
        let head = declared.value().and_then(|value| match source.module.exprs[value] {
            Expr::Apply { head, .. } => Some(&source.text[source.map.exprs[head].token]),
            _ => None,
        });
        let is_said = |kind: &String| !kinds.is_plain() && head.is_some_and(|head| split(kind).1 == head);
        if let Some(kind) = kinds.in_words().map(|words| words.replace('`', "")).filter(|kind| !is_said(kind))
        {
            hints.push(InlayHint {
                offset: place.name.end(),
                label: format!("‹{kind}›"),
                kind: InlayHintKind::Parent,
            });
        }
    }
    hints.retain(|hint| within.contains_inclusive(hint.offset));
    hints.sort_by_key(|hint| (hint.offset, hint.kind == InlayHintKind::Binding));
    hints
}

fn bindings(source: Source<'_>, apply: ExprId, hints: &mut Vec<InlayHint>) {
    let Expr::Apply { args, .. } = &source.module.exprs[apply] else { return };
    let matchings = source.signatures(apply);
    for (index, arg) in args.iter().enumerate().filter(|(_, arg)| arg.binding.is_none()) {
        let free: Vec<_> = matchings.iter().filter_map(|matching| matching.bound[index]).collect();
        let [name] = distinct(free.iter().map(|attr| attr.name(source.db)))[..] else { continue };
        let place = source.map.exprs[arg.value];
        let is_varargs = matches!(free[0].data(source.db).kind, AttrKind::Free { varargs: true, .. });
        // The library's `x` in `a.plus b`, a name that repeats the argument, or a run of varargs tells nothing.
        let is_obvious =
            matchings[0].free.len() == 1 && name.len() == 1 && free[0].source(source.db).is_library()
                || &source.text[place.token] == name
                || is_varargs && index > 0 && matchings[0].bound[index - 1] == Some(free[0]);
        if !is_obvious && place.notation != Notation::CompactTuple {
            let offset = label_offset(source, arg.value);
            // At the end of a longer line, a label with no gap would seem to be that of the last word.
            let is_one_term =
                offset <= place.token.end() || !source.before(place.range.start()).trim().is_empty();
            let gap = if is_one_term { "" } else { " " };
            hints.push(InlayHint { offset, label: format!("{gap}:{name}"), kind: InlayHintKind::Binding });
        }
    }
}

/// The end of an argument with its parentheses, or of its first line.
fn label_offset(source: Source<'_>, argument: ExprId) -> TextSize {
    let range = source.grouped(argument);
    match source.tree.node_at(range.start()).ancestors().find(|node| node.kind() == Kind::Object) {
        Some(line) if line.range().start() == range.start() => line.line_range().end(),
        _ => range.end(),
    }
}
