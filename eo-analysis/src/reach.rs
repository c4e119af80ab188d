//! Whether anything in a file can get to an expression, by the names alone.

use eo_syntax::{Expr, ExprId};

use crate::database::Db;
use crate::file::File;

/// Whether `expr` stands in an attribute that nothing else in the file names. EO is lazy, so a fault there
/// shows only if another file asks for that attribute.
pub(crate) fn is_unasked(db: &dyn Db, file: File, expr: ExprId) -> bool {
    let (module, map) = (file.module(db), file.source_map(db));
    let place = map.exprs[expr].token;
    let around = module
        .attrs
        .iter()
        .filter(|&(id, attr)| attr.value().is_some() && map.attrs[id].range.contains_range(place));
    let Some((id, attr)) = around.min_by_key(|&(id, _)| map.attrs[id].range.len()) else { return false };
    let names_it = |(other, expr): (ExprId, &Expr)| {
        let resolution = file.names(db).resolution(other);
        let is_same = match (expr, resolution) {
            (_, Some(&crate::Resolution::Attr { attr: named, .. })) => named == id,
            (Expr::Dispatch { name, receiver, .. }, None) => {
                *name == attr.name
                    && crate::names::Outward::of(module, *receiver).is_none_or(|chain| {
                        file.names(db).scopes(other).nth(chain.levels()) == Some(attr.owner)
                    })
            }
            _ => false,
        };
        is_same && !map.attrs[id].range.contains_range(map.exprs[other].token)
    };
    attr.name != "@" && !attr.is_test() && attr.owner != module.root && !module.exprs.iter().any(names_it)
}
