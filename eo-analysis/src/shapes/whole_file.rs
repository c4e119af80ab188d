//! What only a look at the whole file tells: which object is a program, and what its cells hold.

use eo_syntax::{AttrKind, Expr, ExprId, Module, Name};
use rustc_hash::FxHashSet;

use crate::database::Db;
use crate::file::{File, Source};
use crate::names::Resolution;
use crate::users::is_used;

/// The top-level objects that are run and not used: nothing gets to their attributes but their own
/// `@` and their tests, and what they are given are the strings of a command line.
#[salsa::tracked(returns(deref))]
pub(crate) fn programs(db: &dyn Db, source: Source) -> Vec<Name> {
    let (file, module) = (File(source), File(source).module(db));
    let is_program = |&id: &eo_syntax::AttrId| {
        let attrs = module.attrs[id].value().map_or(&[][..], |value| module.attrs_of(value));
        let attrs = || attrs.iter().map(|&attr| &module.attrs[attr]);
        let mut free = attrs().filter(|attr| attr.is_free());
        let is_main = ["main", "app"].contains(&module.attrs[id].name.as_str());
        let is_named = |id: ExprId, attr| matches!(file.names(db).resolution(id), Some(&Resolution::Attr { attr: it, .. }) if it == attr);
        let is_applied = || {
            let mut exprs = module.exprs.values();
            exprs.any(|expr| matches!(*expr, Expr::Apply { head, .. } if is_named(head, id)))
                || is_used(db, source)
        };
        attrs().any(|attr| attr.name == "@" && !attr.is_free())
            && match (free.next(), free.next()) {
                (None, _) => is_main,
                (Some(only), None) => {
                    let is_rest = matches!(only.kind, AttrKind::Free { varargs: true, .. });
                    let has_name = ["args", "argv", "arguments"].contains(&only.name.as_str());
                    (has_name || is_main && is_rest) && !is_applied()
                }
                _ => false,
            }
    };
    module.objects().iter().copied().filter(is_program).map(|id| module.attrs[id].name.clone()).collect()
}

/// The names of the classic cells that may be given another sort of data than they start with; `None`
/// if any may. A cell keeps its sort when all that is written to it is arithmetic on itself.
#[salsa::tracked]
pub(super) fn changing_cells(db: &dyn Db, source: Source) -> Option<FxHashSet<Name>> {
    let (module, names) = (File(source).module(db), File(source).names(db));
    let mut changing = FxHashSet::default();
    for expr in module.exprs.values() {
        let Expr::Apply { head, args } = expr else { continue };
        let Expr::Dispatch { receiver, name, .. } = &module.exprs[*head] else { continue };
        if name != "write" {
            continue;
        }
        if matches!(names.resolution(*receiver), Some(&Resolution::Attr { attr, .. }) if module.attrs[attr].is_free())
        {
            return None;
        }
        let cell = name_of(module, *receiver)?;
        if computed_from(module, args[0].value) != Some(cell) {
            changing.insert(cell.clone());
        }
    }
    Some(changing)
}

fn name_of(module: &Module, id: ExprId) -> Option<&Name> {
    match &module.exprs[id] {
        Expr::Name(name) | Expr::Dispatch { name, .. } => Some(name),
        _ => None,
    }
}

/// The `x` of `(x.plus 1).times 2`.
fn computed_from(module: &Module, mut id: ExprId) -> Option<&Name> {
    while let Expr::Apply { head, .. } = module.exprs[id] {
        let Expr::Dispatch { receiver, name, .. } = &module.exprs[head] else { return None };
        if !["plus", "minus", "times", "div", "add", "sub", "mul"].contains(&name.as_str()) {
            return None;
        }
        id = *receiver;
    }
    name_of(module, id)
}
