//! Finds the object in front of a dot that has no name after it yet.

use eo_syntax::{Expr, Kind, Node, TextSize};

use crate::ide::semantics::Receiver;
use crate::ide::source::{Source, joined};

pub(super) fn before_dot(source: Source<'_>, dot: TextSize) -> Option<Receiver> {
    let named = source.map.exprs.iter().find_map(|(id, place)| match source.module.exprs[id] {
        Expr::Dispatch { receiver, .. } if place.token.start() == dot + TextSize::new(1) => Some(receiver),
        _ => None,
    });
    if let Some(receiver) = named {
        return Some(of_expression(source, receiver));
    }
    let before = source.before(dot).trim_end_matches('?');
    if before.trim().is_empty() {
        let sibling = source.lines_above(dot).find(|line| source.indent(line.range().start()) == before)?;
        return Some(of_expression(source, source.expression_of(sibling)?));
    }
    let last = source.tree.node_at(source.line_start(dot) + TextSize::of(before) - TextSize::new(1));
    let inverse = last.ancestors().find(|node| node.kind() == Kind::Inverse && node.range().end() > dot)?;
    // Alone, `name.` is an inverse dispatch, and the name in it was never looked up.
    let only = inverse.first_child().filter(|first| first.next_sibling().is_none());
    only.and_then(|token| leading(source, token)).or_else(|| {
        let inside = source.map.exprs.iter().filter(|(id, place)| {
            inverse.range().contains_range(place.range) && source.module.exprs[*id] != Expr::Missing
        });
        let whole = inside
            .filter(|(_, place)| place.range.end() <= dot)
            .max_by_key(|(id, place)| (place.range.len(), *id));
        whole.map(|(id, _)| of_expression(source, id))
    })
}

/// The first line under the one at `offset`, which `name.` there would take for its receiver.
pub(super) fn under_inverse(source: Source<'_>, offset: TextSize) -> Option<Receiver> {
    let first = source.line_at(offset)?.child(Kind::Block)?.first_child()?;
    let continued = std::iter::successors(Some(first), |line| {
        line.next_sibling().filter(|it| it.text().starts_with('.'))
    });
    Some(Receiver::Expression(source.expression_of(continued.last()?)?))
}

fn of_expression(source: Source<'_>, expr: eo_syntax::ExprId) -> Receiver {
    match source.package(expr) {
        Some(package) if source.definitions(expr).is_empty() => Receiver::Package(package),
        _ => Receiver::Expression(expr),
    }
}

fn leading(source: Source<'_>, token: Node<'_>) -> Option<Receiver> {
    let mut scopes = source.scopes(source.scope_at(token.range().end()));
    match token.kind() {
        Kind::This => Some(Receiver::Object(source.object(scopes.next()?))),
        Kind::Parent | Kind::Home => {
            Some(Receiver::Object(source.object(scopes.nth(1).filter(|&outer| outer != source.module.root)?)))
        }
        Kind::Name | Kind::Decoratee => {
            let name = token.text();
            if let Some(attr) = scopes.find_map(|scope| source.attribute(scope, name)) {
                return Some(Receiver::Attribute(source.definition(attr)));
            }
            let aliased =
                source.aliases().find(|alias| alias.name == name).map(|alias| alias.path.to_owned());
            let near = source.near_packages().into_iter().map(|package| joined(package, name));
            aliased.into_iter().chain(near).find_map(|path| {
                let object = source.global(&path).map(Receiver::Attribute);
                object.or_else(|| source.is_package(&path).then_some(Receiver::Package(path)))
            })
        }
        _ => None,
    }
}
